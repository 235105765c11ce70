//! These tests check `kind: matrix`, and the ladder against its published 3 by 3 matrix.

use num_rational::BigRational;
use proptest::prelude::*;

use crate::control::Control;
use crate::number::Ring;
use crate::scenario::samples;
use crate::testing::*;

const MATRIX: &str =
    "[[a*S, b*c*S*T, a*b*c*S*T], [a*b*S*T, c*T, a*b*c*S*T], [-a*b*S*T, -b*c*S*T, a*(1-2*b)*c*S*T]]";

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_ladder_equals_the_published_matrix(
        cells in prop::collection::vec(prop::collection::vec(piece(), 5), 1..7),
        terminal in 0..2usize,
    ) {
        let mut vector = [BigRational::one(), BigRational::zero(), BigRational::zero()];
        let one = BigRational::one();
        let mut ladder = Vec::new();
        let mut product = Vec::new();
        for (cell, pieces) in cells.iter().enumerate() {
            let [mut a, b, mut c, s, t] =
                [0, 1, 2, 3, 4].map(|slot| &one - number(&pieces[slot].q));
            if cell == 0 {
                a = one.clone();
                c = BigRational::zero();
            }
            let rung = &b * &s * &t;
            let [x, y, z] = vector;
            let crossed = &a * &c * &rung * &z;
            vector = [
                &a * &s * &x + &c * &rung * &y + &crossed,
                &a * &rung * &x + &c * &t * &y + &crossed,
                &a * (&one - &b - &b) * &c * &s * &t * &z - &a * &rung * &x - &c * &rung * &y,
            ];
            let slots = ["a", "b", "c", "S", "T"]
                .iter()
                .zip(pieces)
                .filter(|(slot, _)| cell > 0 || !["a", "c"].contains(slot));
            let slots: String = slots
                .map(|(slot, piece)| format!("{slot}: {{{}}}, ", piece.fields()))
                .collect();
            ladder.push(format!("{{{slots}}}"));
            product.push(format!(
                "{{with: {{{slots}{}}}}}",
                if cell == 0 { "a: 1, c: 0" } else { "" }
            ));
        }
        let ladder = evaluator(&format!(
            "system: {{kind: ladder, terminal: {}, cells: [{}]}}",
            ["S", "T"][terminal],
            ladder.join(", ")
        ));
        let product = evaluator(&format!(
            "system: {{kind: matrix, left: [{}, {terminal}, 0], right: [1, 0, 0], matrices: {{m: {MATRIX}}}, cells: [{}]}}",
            1 - terminal,
            product.join(", ")
        ));
        let control = Control::default();
        prop_assert_eq!(&ladder.exact(&control).unwrap().up, &vector[terminal]);
        prop_assert_eq!(
            product.exact(&control).unwrap(),
            ladder.exact(&control).unwrap()
        );
        assert_outcomes_close(
            &product.outcome(&control).unwrap(),
            &ladder.outcome(&control).unwrap(),
            1e-11,
        );
        let of_product = product.instance.sensitivity(&control).unwrap();
        let of_ladder = ladder.instance.sensitivity(&control).unwrap();
        for member in ladder.system.members() {
            // The matrix names its variables in the order a, S, b, c, T.
            assert_close(
                of_product.birnbaum[5 * member.cell + [0, 2, 3, 1, 4][member.slot]],
                of_ladder.birnbaum[5 * member.cell + member.slot],
                1e-9,
            );
        }
    }
}

#[test]
fn the_matrix_sample_equals_the_ladder_sample() {
    let exact = |name| {
        evaluator(samples::find(name).unwrap())
            .exact(&Control::default())
            .unwrap()
    };
    assert_eq!(exact("ladder-matrix"), exact("uniform-ladder"));
}

#[test]
fn negative_entries_lose_no_digits() {
    for (q, n) in [("1e-20", 199), ("1e-400", 5), ("1e-4", 1_000_000)] {
        let cells =
            format!("[{{with: {{a: 1, c: 0, S: 1, T: 1}}}}, {{count: {n}, with: {{S: 1, T: 1}}}}]");
        let product = outcome(&format!(
            "system: {{kind: matrix, left: [0, 1, 0], right: [1, 0, 0], defaults: {{q: {q}, mu: 1}}, matrices: {{m: {MATRIX}}}, cells: {cells}}}"
        ));
        assert_outcomes_close(
            &product,
            &outcome(&format!(
                "system: {{kind: ladder, n: {n}, defaults: {{edge: {{q: {q}, mu: 1}}}}}}"
            )),
            1e-11,
        );
    }
}

#[test]
fn fractions_rectangles_and_unavailability_work() {
    // U = ½(1 − x)(1 − y) + ½(1 − x) = 0.06, and ν = 0.6 × 0.1 + 0.05 × 0.2.
    let yaml =
        "system: {kind: matrix, result: unavailability, left: [1], right: [1], defaults: {mu: 1},
        matrices: {open: [[(1 - x)/2], [0.5 - 0.5*x]], close: [[1 - y, 1]]},
        cells: [{matrix: open, with: {x: 0.9}}, {matrix: close, with: {y: 0.8}}]}";
    let exact = evaluator(yaml).exact(&Control::default()).unwrap();
    assert_eq!(
        (exact.down, exact.frequency),
        (number("0.06"), Some(number("0.07")))
    );
}

#[test]
fn bad_matrices_get_clear_errors() {
    let cases = [
        ("[[x*x]]", "[1]", "not multilinear, as it multiplies x by x"),
        ("[[x^2]]", "[1]", "not multilinear"),
        ("[[1/x]]", "[1]", "not multilinear"),
        ("[[x, 1]]", "[1]", "size mismatch"),
        ("[[x], [x, 1]]", "[1]", "size mismatch"),
        ("[[x]]", "[1, 0]", "left: size mismatch"),
        ("[[2*x]]", "[1]", "outside [0, 1] (A = 1.8, U = -0.8)"),
        ("[[1 - x]]", "[1]", "frequency is negative"),
        ("[[(x]]", "[1]", "close its brackets"),
    ];
    for (matrix, left, cause) in cases {
        let error = failure(&format!(
            "system: {{kind: matrix, left: {left}, right: [1], defaults: {{p: 0.9, mu: 1}}, matrices: {{m: {matrix}}}, cells: [{{}}]}}"
        ));
        assert!(error.contains(cause), "{matrix}: {error}");
    }
}
