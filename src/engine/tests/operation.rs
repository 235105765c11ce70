//! These tests check failover and maintenance against enumeration and closed forms.

use num_rational::BigRational;
use proptest::prelude::*;

use crate::analysis::solve::{self, Edge, Unknown};
use crate::analysis::target::Target;
use crate::analysis::{cuts, importance, sites};
use crate::control::Control;
use crate::number::{Ring, Wide};
use crate::testing::*;

pub fn check(yaml: &str, [down, frequency]: [BigRational; 2]) {
    let evaluator = evaluator(yaml);
    let found = evaluator.outcome(&Control::default()).unwrap();
    assert!(
        found.bounds.is_none() && found.error < 1e-9,
        "{}\n{yaml}",
        found.error
    );
    assert_close(found.down, down.approximate(), 1e-11);
    assert_close(
        found.frequency.unwrap(),
        frequency.approximate(),
        1e-11f64.max(found.error),
    );
    let exact = evaluator.exact(&Control::default()).unwrap();
    assert_eq!(
        [exact.down, exact.frequency.unwrap()],
        [down, frequency],
        "{yaml}"
    );
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_list_equals_every_state_and_move_of_its_parts(case in operated(1)) {
        let yaml = case.yaml(&format!("kind: k-out-of-n, k: {}", case.demand));
        let truth = case.with_windows(|missing| case.steady(case.demand, missing));
        check(&yaml, truth.clone());
        let as_block = yaml.replace("system:", "blocks: {inner:")
            + "}\nsystem: {kind: series, components: [{block: inner}]}";
        check(&as_block, truth);
    }

    #[test]
    fn the_shares_of_the_frequency_add_up(case in operated(1)) {
        let yaml = case.yaml("kind: k-out-of-n, k: 1");
        let mut sum = Wide::ZERO;
        importance::each(&evaluator(&yaml), &Control::default(), |_, own| {
            sum = sum + own.frequency_share().unwrap();
            Ok(())
        })
        .unwrap();
        assert_close(sum, 1.0, 1e-9);
    }
}

const PAIR: &str = "params: {switch: 90 s}
system: {kind: series, components: [{name: db, mttf: 5000 h, mttr: 4 h, count: 2, required: 1, failover: switch}]}";

#[test]
fn all_windows_in_one_pass_equal_each_by_itself() {
    let evaluator = evaluator(
        "shared: {duct: {q: 1e-3, mu: 1, maintenance: 3}}
blocks: {site: {kind: parallel, components: [{q: 0.01, mu: 2, count: 2, maintenance: 5, every: 900}]}}
system: {kind: ladder, defaults: {edge: {q: 0.02, mu: 1, maintenance: 4}, node: {block: site, maintenance: 1}},
  cells: [{count: 2}, {a: {needs: [duct]}, c: {needs: [duct]}}]}",
    );
    let control = Control::default();
    let found = evaluator.outcome(&control).unwrap();
    let exact = evaluator.exact(&control).unwrap();
    assert_close(found.down, exact.down.approximate(), 1e-13);
    assert_close(
        found.frequency.unwrap(),
        exact.frequency.unwrap().approximate(),
        1e-13,
    );
}

#[test]
fn each_size_of_a_sweep_has_the_failovers_and_windows_of_its_rows() {
    let model = |count: usize| {
        format!(
            "system: {{kind: parallel, components: [{{q: 0.1, mu: 1, count: {count}, failover: 0.2, maintenance: 9}}]}}"
        )
    };
    let swept = evaluator(&model(2))
        .outcomes(&[1, 5], &Control::default())
        .unwrap();
    for (found, count) in swept.into_iter().zip([1, 5]) {
        assert_outcomes_close(&found.unwrap(), &outcome(&model(count)), 1e-12);
    }
}

#[test]
fn an_active_and_a_passive_unit_fail_over_only_when_the_active_one_fails() {
    let group = |more: &str| {
        outcome(&format!(
            "system: {{kind: standby, components: [{{lambda: 0.01, mu: 1, count: 2, idle: 1{more}}}]}}"
        ))
    };
    let plain = group("");
    let found = group(", failover: 0.5");
    let odds = plain.up * (0.01 * 0.5).into();
    assert_close(found.up, plain.up / (Wide::ONE + odds), 1e-13);
    assert_close(
        found.frequency.unwrap(),
        plain.up * 0.01.into() / (Wide::ONE + odds),
        1e-13,
    );
}

#[test]
fn in_time_a_part_that_is_never_repaired_fails_over_once() {
    let yaml = "system: {kind: parallel, components: [{lambda: 0.2, mu: 0, failover: 2}, {p: 1}]}";
    let found = study(yaml, |study| {
        study
            .at(Some(3.0.into()))
            .unwrap()
            .outcome(study.control)
            .unwrap()
    });
    assert_close(
        found.down,
        0.2 / 0.3 * ((-0.6f64).exp() - (-1.5f64).exp()),
        1e-13,
    );
    assert_close(found.frequency.unwrap(), 0.2 * (-0.6f64).exp(), 1e-13);
}

#[test]
fn cuts_name_failovers_and_hold_at_most_one_window() {
    let yaml = PAIR.replace(
        "switch}]",
        "switch, maintenance: 8}, {name: lb, p: 1, maintenance: 1}]",
    );
    let found = study(&yaml, |study| cuts::cuts(study, None, None)).unwrap();
    let names = |cut: &cuts::Cut| {
        Vec::from_iter(cut.parts.iter().map(|part| part.name.as_str())).join(" + ")
    };
    let mut all: Vec<String> = found.likeliest.iter().map(names).collect();
    all.sort();
    assert_eq!(
        all,
        [
            "db[1] + db[2]",
            "db[1] + db[2][maintenance]",
            "db[1][failover]",
            "db[2] + db[1][maintenance]",
            "db[2][failover]",
            "lb[maintenance]"
        ]
    );
    assert_eq!(found.unserviceable, ["lb"]);
}

#[test]
fn solve_finds_the_longest_failover_that_meets_a_target() {
    let target = Target::parse("U<=1e-5").unwrap();
    let found = study(PAIR, |study| {
        solve::solve(study, &Unknown::Param("switch".into()), &target)
    })
    .unwrap();
    assert!(found.is_proven && found.edge == Edge::Largest);
    let q: f64 = 4.0 / 5004.0;
    let odds = ((1.0 - q * q) / (1.0 - 1e-5)).sqrt() - 1.0;
    assert_close(found.trial.value.to_wide(), odds * 5004.0, 1e-8);
}

#[test]
fn a_site_behind_one_link_loses_that_links_window() {
    let yaml =
        "system: {kind: network, terminals: [A, B], defaults: {edge: {p: 1, maintenance: 8.76}},
      edges: [{from: A, to: B, count: 2}, {from: B, to: C}]}";
    let found = study(yaml, |study| sites::sites(study, None, Some("A"))).unwrap();
    assert_close(found.all[0].outcome.down, 1e-3, 1e-13);
    assert!(found.all[1].outcome.down.is_zero());
}

#[test]
fn what_has_no_meaning_is_refused_with_its_place() {
    let row = |fields: &str| format!("system: {{kind: parallel, components: [{{{fields}}}]}}");
    for (yaml, expected) in [
        (row("q: 0.1, mu: 1, failover: -1"), "failover"),
        (row("q: 0.1, mu: 1, failover: 1, coverage: 1.5"), "coverage"),
        (
            row("q: 0.1, mu: 1, coverage: 0.5"),
            "means nothing without a `failover`",
        ),
        (
            row("q: 0.1, every: 5"),
            "means nothing without `maintenance`",
        ),
        (
            row("q: 0.1, failover: 1"),
            "how often this fails is unknown",
        ),
        (
            row("q: 0.1, maintenance: 5000, count: 2"),
            "add up to 10000 h a year",
        ),
        (
            "system: {kind: ladder, n: 2, defaults: {edge: {q: 0.1, mu: 1, failover: 1}}}".into(),
            "this part has none",
        ),
    ] {
        assert!(failure(&yaml).contains(expected), "{}", failure(&yaml));
    }
}
