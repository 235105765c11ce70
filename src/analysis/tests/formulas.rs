use num_rational::BigRational;

use crate::analysis::formula::Notation;
use crate::analysis::growth::{Growth, growth};
use crate::analysis::ladder;
use crate::control::Control;
use crate::engine::Compiler;
use crate::number::Ring;
use crate::scenario::samples;
use crate::testing::*;

const LADDER: &str = "system: {kind: ladder, n: 6, defaults: {edge: {p: 0.9, lambda: 2}, node: {p: 0.95, lambda: 3}}}";

fn list(head: &str) -> String {
    format!("system: {{kind: {head}, components: [{{p: 0.8, lambda: 3, count: 5}}]}}")
}

fn growth_of(yaml: &str) -> Growth {
    growth(&evaluator(yaml), &Control::default()).unwrap()
}

#[test]
fn generating_functions_expand_to_the_pass_exactly() {
    let heads = [
        "series",
        "parallel",
        "k-out-of-n, k: 3",
        "k-out-of-n, k: 3, mode: F",
        "consecutive, k: 3",
        "consecutive, k: 2, mode: G",
        "consecutive, k: 3, circular: true",
    ];
    let own = [
        LADDER.to_string(),
        LADDER.replace("n: 6", "n: 0, terminal: S"),
        LADDER.replace("n: 6", "n: 2, terminal: all"),
        LADDER.replace("n: 6", "cells: [{count: 3, b: {p: 0.5, mu: 1}}]"),
        "system: {kind: matrix, left: [1/3, 0.5], right: [1, 1], matrices: {m: [[x, (1 - x)/7], [0.9*x, 0]]}, cells: [{with: {x: {p: 0.9, mu: 2}}}]}".into(),
    ];
    let samples = [
        "ladder-matrix",
        "street",
        "k4-ladder",
        "fan",
        "redundant-power",
    ]
    .map(|name| samples::find(name).unwrap().to_string());
    for yaml in heads.map(list).into_iter().chain(own).chain(samples) {
        let evaluator = evaluator(&yaml);
        let formula = growth_of(&yaml).formula.unwrap();
        // The check goes further than the terms that the formula was found from.
        let cells = evaluator
            .system
            .cells_for(&(0..26).collect::<Vec<_>>())
            .unwrap();
        let exact = evaluator
            .exact_outcomes(&cells, &Control::default())
            .unwrap();
        let (up, frequency): (Vec<BigRational>, Vec<BigRational>) = exact
            .into_iter()
            .flatten()
            .map(|exact| (exact.up, exact.frequency.unwrap()))
            .unzip();
        assert_eq!(
            formula.availability.series(&formula.values, 26),
            up,
            "{yaml}"
        );
        assert_eq!(
            formula.frequency.series(&formula.values, 26),
            frequency,
            "{yaml}"
        );
    }
}

#[test]
fn formulas_are_written_as_published() {
    let formula = growth_of(&list("k-out-of-n, k: 3")).formula.unwrap();
    let written = |notation| {
        [&formula.availability, &formula.frequency]
            .map(|function| function.write(notation, &formula.symbols))
    };
    assert_eq!(
        written(Notation::Plain),
        [
            "p^3 z^3 / ((1 - z) (1 - q z)^3)",
            "3 λ p^3 z^3 / (1 - q z)^4"
        ]
    );
    assert_eq!(
        written(Notation::SymPy),
        [
            "p**3*z**3 / ((1 - z)*(1 - (1 - p)*z)**3)",
            "3*lam*p**3*z**3 / (1 - (1 - p)*z)**4"
        ]
    );
    assert_eq!(
        written(Notation::Latex)[1],
        r"\frac{3 \lambda p^{3} z^{3}}{\left(1 - \left(1 - p\right) z\right)^{4}}"
    );
    let formula = growth_of(&list("consecutive, k: 2")).formula.unwrap();
    assert_eq!(
        formula
            .availability
            .write(Notation::Plain, &formula.symbols),
        "(1 - q^2 z^2) / (1 - z + p q^2 z^3)"
    );
}

#[test]
fn differing_components_are_named() {
    let error = growth(
        &evaluator(samples::find("five-of-eight").unwrap()),
        &Control::default(),
    )
    .unwrap_err()
    .to_string();
    assert!(error.contains("components differ (#7 and #8)"), "{error}");
}

#[test]
fn the_ladders_eigenvalues_and_slope_match_the_closed_form() {
    let plus = |p: f64, rho: f64, sign: f64| {
        p * rho / 2.0
            * (1.0
                + 2.0 * p * (1.0 - p) * rho
                + sign
                    * (1.0 + 4.0 * p * p * rho - 8.0 * p.powi(3) * rho * rho
                        + 4.0 * p.powi(4) * rho * rho)
                        .sqrt())
    };
    let found = growth_of(LADDER);
    assert_eq!(found.eigenvalues.len(), 3);
    for (found, expected) in found.eigenvalues.iter().zip([
        plus(0.9, 0.95, 1.0),
        0.855 * 0.145,
        plus(0.9, 0.95, -1.0).abs(),
    ]) {
        assert_close(*found, expected, 1e-13);
    }
    let moved = |step: f64| plus(0.9 * (2.0 * step).exp(), 0.95 * (3.0 * step).exp(), 1.0).ln();
    assert_close(
        found.asymptote.unwrap().slope,
        (moved(1e-5) - moved(-1e-5)) / 2e-5,
        1e-8,
    );

    for yaml in [
        LADDER.to_string(),
        LADDER.replace("n: 6", "n: 300, terminal: S"),
        LADDER.replace("p: 0.9,", "p: 1e-30,"),
    ] {
        let closed = ladder::closed_form(&evaluator(&yaml), &Control::default())
            .unwrap()
            .unwrap();
        assert_close(closed.availability, outcome(&yaml).up, 1e-12);
    }
}

#[test]
fn a_nearly_perfect_ladder_follows_the_small_q_rule() {
    let yaml = "system: {kind: ladder, n: 199, defaults: {edge: {q: 1e-20, lambda: 1}}}";
    let (rule, error) = ladder::closed_form(&evaluator(yaml), &Control::default())
        .unwrap()
        .unwrap()
        .approximation
        .unwrap();
    assert_close(rule, 402e-20, 1e-14);
    assert!(error.abs() < 1e-14.into());
    let found = growth_of(yaml);
    assert_close(found.eigenvalues[2], 1e-20, 1e-12);
    let line = found.asymptote.unwrap();
    assert_close(line.slope, 2e-20, 1e-12);
    assert_close(line.intercept, 4e-20, 1e-12);
}

#[test]
fn the_elasticities_and_their_peaks_come_from_the_general_code() {
    let curves = ladder::elasticity_curves(&Compiler::default(), &Control::default()).unwrap();
    for (p, [slope, intercept]) in curves.points {
        let s = (1.0 + 4.0 * (p * (1.0 - p)).powi(2)).sqrt();
        assert_close(
            slope,
            (-1.0 + 4.0 * p - 6.0 * p * p + 4.0 * p.powi(3) + (3.0 - 4.0 * p) * s)
                / (2.0 * (1.0 - p) * s),
            1e-9,
        );
        let polynomial =
            4.0 - 5.0 * p + 8.0 * p * p - 20.0 * p.powi(3) + 16.0 * p.powi(4) - 4.0 * p.powi(5);
        assert_close(
            intercept,
            (polynomial - (4.0 - 7.0 * p + 4.0 * p * p - 2.0 * p.powi(3)) * s)
                / (2.0 * (1.0 - p) * s * s),
            1e-8,
        );
    }
    assert_eq!(
        format!("{:.7?}", curves.peaks),
        "[(0.2516413, 1.1382709), (0.7099016, 0.4588251)]"
    );
}

#[test]
fn a_line_exists_only_where_one_eigenvalue_below_one_prevails() {
    // For consecutive 2-out-of-n:F, ζ² = pζ + pq.
    let root = |p: f64| (p + (p * p + 4.0 * p * (1.0 - p)).sqrt()) / 2.0;
    let slope = 3.0 * (root(0.8 * 1e-5f64.exp()) / root(0.8 * (-1e-5f64).exp())).ln() / 2e-5;
    let linear = growth_of(&list("consecutive, k: 2"));
    let circular = growth_of(&list("consecutive, k: 2, circular: true"))
        .asymptote
        .unwrap();
    assert_eq!(linear.eigenvalues.len(), 2);
    assert_close(linear.eigenvalues[0], root(0.8), 1e-14);
    assert_close(linear.asymptote.unwrap().slope, slope, 1e-8);
    assert_close(circular.slope, slope, 1e-8);
    assert!(circular.intercept.is_zero());
    assert_close(
        growth_of(&list("series")).asymptote.unwrap().slope,
        3.0,
        1e-13,
    );

    let voting = growth_of(&list("k-out-of-n, k: 2"));
    assert_eq!(
        voting
            .eigenvalues
            .iter()
            .map(|value| value.to_f64())
            .collect::<Vec<_>>(),
        [1.0, 0.2, 0.2]
    );
    assert!(
        voting.asymptote.is_err()
            && growth_of(&list("k-out-of-n, k: 2, mode: F"))
                .asymptote
                .is_err()
    );
    assert!(
        growth_of(
            &samples::find("fan")
                .unwrap()
                .replace("terminals: all", "terminals: ends")
        )
        .asymptote
        .is_err()
    );
}

#[test]
fn a_wide_street_has_a_line_but_no_formula() {
    let yaml =
        "system: {kind: strip, shape: street, width: 6, n: 50, defaults: {edge: {p: 0.9, mu: 1}}}";
    let found = growth_of(yaml);
    assert!(found.formula.unwrap_err().contains("too large"));
    assert_close(
        found.asymptote.unwrap().at(50.0.into()),
        outcome(yaml).failure_rate().unwrap(),
        1e-9,
    );
}

#[test]
fn eigenvalues_that_are_close_still_give_their_line() {
    let line = growth_of("system: {kind: ladder, n: 3, defaults: {edge: {p: 1e-6, lambda: 1}}}")
        .asymptote
        .unwrap();
    // For small p, ζ₊ = p(1 + p + O(p³)).
    assert_close(line.slope, 1.0 + 1e-6 / (1.0 + 1e-6), 1e-11);
}
