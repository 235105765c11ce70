//! These tests check shared parts and common causes against enumeration, and against the same thing
//! written out.

use proptest::prelude::*;

use super::enumeration::check_results;
use crate::analysis::conditioned::Isolated;
use crate::control::Control;
use crate::model::Address;
use crate::number::Ring;
use crate::testing::*;

fn check(case: &Case) {
    let (evaluator, _) = check_results(case);
    let truth = case.enumerate();
    let control = Control::default();
    // A shared part that is typed in takes a shortcut to the same results.
    for ((name, _), (failed, _)) in case
        .parts
        .iter()
        .zip(&truth.conditional)
        .filter(|((name, _), _)| name.starts_with('s'))
    {
        let isolated = Isolated::new(&evaluator, &Address::Shared(name.into()), &control).unwrap();
        let down = isolated
            .conditioned
            .with_part(&crate::model::Part::Missing)
            .unwrap()
            .down;
        assert_close(down, failed.approximate(), 1e-11);
    }
}

fn exact(yaml: &str) -> [String; 2] {
    let exact = evaluator(yaml).exact(&Control::default()).unwrap();
    [exact.down, exact.frequency.unwrap()].map(|value| value.to_string())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_kind_with_shared_parts_equals_enumeration(case in sharing_case()) {
        check(&case);
    }

    #[test]
    fn blocks_that_need_shared_parts_equal_enumeration(case in nested_sharing_case()) {
        check(&case);
    }

    #[test]
    fn each_size_of_a_sweep_equals_the_system_of_that_size(
        edge in piece(),
        duct in piece(),
        n in 0..12usize,
    ) {
        let ladder = |rest: usize| {
            format!(
            "shared: {{feed: {{q: 0.01, mu: 2}}, duct: {{{}}}}}
system: {{kind: ladder, defaults: {{edge: {{{}, needs: [feed]}}}}, cells: [{{count: 2}}, {{a: {{needs: [duct]}}, c: {{needs: [duct, feed]}}}}, {{b: {{needs: [duct]}}, count: {rest}}}]}}",
            duct.fields(), edge.fields())
        };
        let swept = evaluator(&ladder(5))
            .outcomes(&[2, 4 + n, 40], &Control::default())
            .unwrap();
        assert_outcomes_close(&swept[1].unwrap(), &outcome(&ladder(1 + n)), 1e-11);
    }
}

#[test]
fn a_beta_factor_equals_its_common_event_written_out() {
    let written = |count: usize| {
        format!(
        "shared: {{common: {{lambda: 0.001, mu: 0.5}}}}
system: {{kind: k-out-of-n, k: 2, components: [{{lambda: 0.009, mu: 0.5, count: {count}, needs: [common]}}]}}")
    };
    let beta = "system: {kind: k-out-of-n, k: 2, components: [{lambda: 0.01, mu: 0.5, count: 3, beta: 10%}]}";
    assert_eq!(exact(beta), exact(&written(3)));
    let grown = evaluator(beta).outcome_at(7, &Control::default()).unwrap();
    assert_outcomes_close(&grown, &outcome(&written(7)), 1e-12);
}

#[test]
fn each_copy_of_a_block_has_its_own_common_event() {
    let pair = "{kind: parallel, components: [{q: 0.1, count: 2, beta: 0.2}]}";
    let one = outcome(&format!("system: {pair}")).down;
    assert_close(one, 0.02 + 0.98 * 0.08 * 0.08, 1e-14);
    let both = outcome(&format!(
        "blocks: {{pair: {pair}}}\nsystem: {{kind: parallel, components: [{{block: pair, count: 2}}]}}"
    ));
    assert_close(both.down, one * one, 1e-14);
}

#[test]
fn a_shared_block_exists_once_however_often_it_is_named() {
    let model = |system: &str| {
        format!(
            "shared: {{grid: {{block: lines}}}}
blocks:
  lines: {{kind: parallel, components: [{{q: 0.1, mu: 1, count: 2}}]}}
  train: {{kind: series, components: [{{shared: grid}}, {{q: 0.2, mu: 3}}]}}
  pair: {{kind: parallel, components: [{{q: 0.2, mu: 3, count: 2}}]}}
system: {system}"
        )
    };
    assert_eq!(
        exact(&model(
            "{kind: parallel, components: [{block: train, count: 2}]}"
        )),
        exact(&model(
            "{kind: series, components: [{block: lines}, {block: pair}]}"
        ))
    );
}

#[test]
fn a_long_ladder_with_ducts_equals_its_exact_fraction() {
    let cell = |cell: usize| match cell % 10 {
        5 => format!("{{a: {{needs: [d{cell}, feed]}}, c: {{needs: [d{cell}, feed]}}}}"),
        other => format!("{{b: {{q: 0.0{}}}}}", other + 1),
    };
    let ducts: String = (5..1200)
        .step_by(10)
        .map(|cell| format!(", d{cell}: {{q: 0.001, mu: 1}}"))
        .collect();
    let cells: Vec<String> = (0..1200).map(cell).collect();
    let evaluator = evaluator(&format!(
        "shared: {{feed: {{q: 0.01, mu: 2}}{ducts}}}
system: {{kind: ladder, defaults: {{edge: {{q: 0.01, mu: 1, needs: [feed]}}}}, cells: [{}]}}",
        cells.join(", ")
    ));
    let found = evaluator.outcome(&Control::default()).unwrap();
    let exact = evaluator.exact(&Control::default()).unwrap();
    assert_close(found.down, exact.down.approximate(), found.error);
    assert_close(
        found.frequency.unwrap(),
        exact.frequency.unwrap().approximate(),
        found.error,
    );
    assert!(found.error < 1e-10);
}

#[test]
fn at_a_time_a_shared_feed_multiplies_the_rest() {
    let at = |yaml: &str| {
        study(yaml, |study| {
            study
                .at(Some(3.0.into()))
                .unwrap()
                .outcome(study.control)
                .unwrap()
        })
    };
    let shared = at("shared: {feed: {lambda: 0.1, mu: 0.4}}
system: {kind: parallel, components: [{lambda: 0.2, mu: 1, count: 2, needs: [feed]}]}");
    let down = |lambda: f64, mu: f64| lambda / (lambda + mu) * (1.0 - (-3.0 * (lambda + mu)).exp());
    assert_close(
        shared.up,
        (1.0 - down(0.1, 0.4)) * (1.0 - down(0.2, 1.0).powi(2)),
        1e-13,
    );
}

#[test]
fn what_cannot_be_meant_is_refused_with_its_fix() {
    let refusals = [
        (
            "shared: {a: {p: 0.9}}\nsystem: {kind: series, components: [{p: 0.9, needs: [b]}]}",
            "unknown shared part \"b\"",
        ),
        (
            "shared: {a: {p: 0.9, needs: [b]}, b: {p: 0.9, needs: [a]}}\nsystem: {kind: series, components: [{shared: a}]}",
            "a -> b -> a",
        ),
        (
            "shared: {a: {block: x}}\nblocks: {x: {kind: series, components: [{shared: a}]}}\nsystem: {kind: series, components: [{shared: a}]}",
            "a -> a",
        ),
        (
            "system: {kind: standby, components: [{p: 0.9, count: 2}]}",
            "rate",
        ),
    ];
    for (yaml, expected) in refusals {
        assert!(failure(yaml).contains(expected), "{}", failure(yaml));
    }
}
