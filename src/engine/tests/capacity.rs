//! Capacities and demands, against enumeration.

use num_rational::BigRational;
use num_traits::Signed;
use proptest::prelude::*;

use super::operation::check;
use crate::analysis::solve::{self, Edge, Unknown};
use crate::analysis::target::Target;
use crate::analysis::{cuts, importance};
use crate::control::Control;
use crate::number::{Ring, Wide};
use crate::testing::*;

fn whole(value: usize) -> BigRational {
    BigRational::from_integer(value.into())
}

/// Gives U and ν for a profile whose steps last 2 h, straight from the definition.
fn over_profile(values: &[usize], steady: impl Fn(usize) -> [BigRational; 2]) -> [BigRational; 2] {
    let each: Vec<[BigRational; 2]> = values.iter().map(|&value| steady(value)).collect();
    let mut down = BigRational::zero();
    let mut frequency = BigRational::zero();
    for (step, [own, flow]) in each.iter().enumerate() {
        let rise = &each[(step + 1) % each.len()][0] - own;
        down += own;
        frequency += flow;
        if rise.is_positive() {
            frequency += rise / whole(2);
        }
    }
    [down, frequency].map(|sum| sum / whole(values.len()))
}

fn as_block(yaml: &str) -> String {
    yaml.replace("system:", "blocks: {inner:")
        + "}\nsystem: {kind: series, components: [{block: inner}]}"
}

fn weights(yaml: &str) -> Vec<[Wide; 3]> {
    let mut all = Vec::new();
    importance::each(&evaluator(yaml), &Control::default(), |_, own| {
        all.push([
            own.birnbaum(),
            own.criticality().unwrap(),
            own.raw().unwrap(),
        ]);
        Ok(())
    })
    .unwrap();
    all
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_steady_demand_equals_every_state_and_move(case in operated(4)) {
        let yaml = case.yaml(&format!("kind: capacity, demand: {}", case.demand));
        let truth = case.with_windows(|missing| case.steady(case.demand, missing));
        check(&yaml, truth.clone());
        check(&as_block(&yaml), truth);
    }

    #[test]
    fn a_profile_equals_the_means_of_its_steps(
        case in operated(3),
        values in prop::collection::vec(0..6usize, 2..4),
    ) {
        let yaml = format!(
            "demand: {{step: 2, values: {values:?}}}\n{}",
            case.yaml("kind: capacity")
        );
        let truth =
            case.with_windows(|missing| over_profile(&values, |value| case.steady(value, missing)));
        let [shortfall, _] = case.with_windows(|missing| {
            let each = values
                .iter()
                .flat_map(|&value| 1..=value)
                .map(|level| case.steady(level, missing)[0].clone());
            [
                each.sum::<BigRational>() / whole(values.len()),
                BigRational::zero(),
            ]
        });
        for yaml in [as_block(&yaml), yaml] {
            check(&yaml, truth.clone());
            let found = evaluator(&yaml).extras(&Control::default()).unwrap().shortfall
                .unwrap();
            assert_close(found.value, shortfall.approximate(), 1e-11);
        }
    }
}

const PUMPS: &str =
    "system: {kind: capacity, components: [{name: large, capacity: 500, count: 2, q: 0.1, mu: 1},
  {name: small, capacity: 250, q: 0.2, mu: 2}, {name: spare, capacity: 400, q: 0.3, mu: 1}]}";

#[test]
fn importances_over_a_profile_are_the_differences_of_held_parts() {
    let yaml = format!("demand: {{step: 1, values: [300, 900, 1150, 0]}}\n{PUMPS}");
    let down = |q: &str| outcome(&yaml.replace("q: 0.2, mu: 2", q)).down;
    let birnbaum = down("p: 0") - down("p: 1");
    for yaml in [as_block(&yaml), yaml.clone()] {
        let [own, criticality, raw] = weights(&yaml)[2];
        assert_close(own, birnbaum, 1e-12);
        assert_close(criticality, birnbaum * 0.2.into() / down("q: 0.2"), 1e-12);
        assert_close(raw, down("p: 0") / down("q: 0.2"), 1e-12);
    }
}

#[test]
fn equal_sizes_with_a_common_cause_are_k_out_of_n() {
    let model = |head: &str, size: &str| {
        format!(
            "system: {{{head}, components: [{{q: 0.1, mu: 1, count: 3, beta: 0.2{size}}}, {{q: 0.05, mu: 3, count: 3, required: 2{size}}}]}}"
        )
    };
    let sized = model("kind: capacity, demand: 0.25", ", capacity: 0.1");
    let counted = model("kind: k-out-of-n, k: 3", "");
    assert_outcomes_close(&outcome(&sized), &outcome(&counted), 1e-12);
    for (found, expected) in weights(&sized).into_iter().zip(weights(&counted)) {
        assert_close(found[0], expected[0], 1e-12);
    }
}

#[test]
fn the_cuts_of_a_profile_are_those_at_its_peak() {
    let yaml = format!("demand: {{step: 1, values: [300, 900]}}\n{PUMPS}");
    for order in [None, Some(3)] {
        let found = study(&yaml, |study| cuts::cuts(study, order, None)).unwrap();
        let names = |cut: &cuts::Cut| {
            Vec::from_iter(cut.parts.iter().map(|part| part.name.as_str())).join("+")
        };
        let mut all: Vec<String> = found.likeliest.iter().map(names).collect();
        all.sort();
        assert_eq!(
            all,
            ["large[1]+large[2]", "large[1]+spare", "large[2]+spare"]
        );
        assert_eq!(found.peak.as_deref(), Some("900"));
    }
}

#[test]
fn solve_finds_the_greatest_demand_that_meets_a_target() {
    let target = Target::parse("availability>=0.9").unwrap();
    let found = study(&format!("demand: 1200\n{PUMPS}"), |study| {
        solve::solve(study, &Unknown::Param("demand".into()), &target)
    })
    .unwrap();
    assert!(found.is_proven && found.edge == Edge::Largest);
    // Both large pumps, or all the others, give 1000 with a chance of 0.9108. More takes a third pump.
    assert_eq!(found.trial.value.to_string(), "1000");
}

#[test]
fn a_long_list_keeps_its_digits_far_in_the_tail() {
    let model =
        |head: &str| format!("system: {{{head}, components: [{{q: 0.01, mu: 1, count: 300}}]}}");
    for needed in [290, 240, 20] {
        let sized = outcome(&model(&format!("kind: capacity, demand: {needed}")));
        assert_outcomes_close(
            &sized,
            &outcome(&model(&format!("kind: k-out-of-n, k: {needed}"))),
            1e-11,
        );
    }
}

#[test]
fn what_cannot_be_meant_is_refused_with_its_fix() {
    let model = |demand: &str, size: &str| {
        format!("{demand}\nsystem: {{kind: capacity, components: [{{capacity: {size}, q: 0.1}}]}}")
    };
    let fine: Vec<String> = (1..60u64)
        .map(|row| {
            format!(
                "{{q: 0.4, capacity: 100.{:010}}}",
                row.pow(7) % 9_999_999_967
            )
        })
        .collect();
    for (yaml, expected) in [
        (model("demand: 1", "-5"), "capacity"),
        (model("demand: 1 MW", "5 kW"), "has another unit"),
        (model("demand: 1", "5k"), "a prefix without a unit"),
        (
            model("demand: {step: 1, values: []}", "5"),
            "the profile is empty",
        ),
        (model("demand: {values: [1]}", "5"), "`step` is missing"),
        (model("", "5"), "there is no demand to meet"),
        (
            "system: {kind: standby, components: [{capacity: 2, q: 0.1, mu: 1}]}".into(),
            "without a `demand`",
        ),
    ] {
        assert!(failure(&yaml).contains(expected), "{}", failure(&yaml));
    }
    let yaml = format!(
        "system: {{kind: capacity, demand: 3000, components: [{}]}}",
        fine.join(", ")
    );
    let small = crate::engine::Compiler::new(1 << 20);
    let system = evaluator(&yaml).system.clone();
    let control = Control::default();
    let error = small
        .prepare(&system, None, &control)
        .unwrap()
        .outcome(&control)
        .unwrap_err();
    assert!(
        error.cause().contains("round each to a multiple of 0.01"),
        "{error}"
    );
}

#[test]
fn solve_finds_the_fewest_units_whether_or_not_there_are_enough_now() {
    let target = Target::parse("availability>=0.99").unwrap();
    for count in [1, 9] {
        let yaml = format!(
            "demand: 900\nsystem: {{kind: capacity, components: [{{capacity: 500, q: 0.1, count: {count}}}]}}"
        );
        let found = study(&yaml, |study| solve::solve(study, &Unknown::N, &target)).unwrap();
        // Two of three give 0.972, and two of four 0.9963.
        assert!(found.is_proven && found.edge == Edge::Smallest);
        assert_eq!(found.trial.value.to_string(), "4");
    }
}
