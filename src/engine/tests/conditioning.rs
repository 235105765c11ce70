//! These tests check conditioning against enumeration and closed forms.

use std::time::Duration;

use proptest::prelude::*;

use crate::control::{Control, Effort, TimeLimit};
use crate::engine::methods::conditioning::Cases;
use crate::engine::methods::diagram::Diagrammed;
use crate::engine::route::{Allowance, Reply};
use crate::engine::{Compiler, Evaluator};
use crate::model::EventId;
use crate::number::{Interval, Ring, Wide};
use crate::testing::*;

fn found<T>(reply: Reply<T>) -> T {
    match reply {
        Reply::Settled(found) | Reply::Provisional(found) => found,
        Reply::Declined => panic!("conditioning declined"),
    }
}

#[track_caller]
fn assert_holds(bounds: Interval, truth: Wide) {
    let Interval { low, high } = bounds.widened(1e-9);
    assert!(
        low <= truth && truth <= high,
        "{truth:?} is outside {bounds:?}"
    );
}

fn hasty() -> Control {
    Control::with(Effort {
        digits: None,
        time_limit: TimeLimit::Set(Duration::from_nanos(1)),
    })
}

fn check(case: &Case, evaluator: &Evaluator, control: &Control) {
    let Some(mut cases) = Cases::new(&evaluator.instance) else {
        return assert!(
            evaluator
                .system
                .sharing
                .as_ref()
                .is_none_or(|own| own.system.components == 0)
        );
    };
    let truth = case.enumerate();
    let cells = evaluator.system.table.cells();
    let limits = found(cases.outcomes(&[cells], &[], control).unwrap())[0]
        .unwrap()
        .limits();
    assert_holds(limits.up, truth.up.approximate());
    assert_holds(limits.down, truth.down.approximate());
    assert_holds(limits.frequency, truth.frequency.approximate());
    let exact = cases
        .exact(&[cells], control)
        .unwrap()
        .unwrap()
        .remove(0)
        .unwrap();
    assert_eq!((exact.q, exact.f), (truth.down.clone(), truth.frequency));

    let conditioned = found(cases.sensitivity(control).unwrap());
    let diagram = Diagrammed::new(&evaluator.instance, cells, Allowance::Full, control).unwrap();
    let whole = diagram
        .sensitivity(evaluator.system.all_events(), control)
        .unwrap();
    for event in &diagram.structure.events {
        let of = |own: &crate::engine::Sensitivity, id: EventId| {
            own.influence(
                id,
                event.owner.chance(event.part).q,
                truth.down.approximate(),
            )
        };
        assert_holds(
            of(&conditioned, event.id).birnbaum,
            of(&whole, event.id).birnbaum.low,
        );
        assert_holds(
            of(&conditioned, event.id).worsened,
            of(&whole, event.id).worsened.low,
        );
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn all_the_cases_or_a_few_hold_the_truth(
        case in prop_oneof![nested_sharing_case(), sharing_case()],
    ) {
        let system = project(&case.yaml).unwrap().model.system;
        let evaluator = Compiler::default()
            .prepare_as_written(None, &system, None, &Control::default())
            .unwrap();
        check(&case, &evaluator, &Control::default());
        check(&case, &evaluator, &hasty());
    }
}

#[test]
fn a_long_series_on_one_feed_has_its_two_cases() {
    let evaluator = evaluator(
        "shared: {feed: {q: 1e-7, mu: 3}}
blocks: {pair: {kind: parallel, components: [{q: 1e-3, mu: 1}, {q: 1e-3, mu: 1, needs: [feed]}]}}
system: {kind: series, components: [{block: pair, count: 100000}]}",
    );
    let outcome = evaluator.outcome(&Control::default()).unwrap();
    assert_eq!(evaluator.method(), Some("conditioning"));
    let all_up = |q: f64| (1e5 * (-q).ln_1p()).exp();
    assert_close(
        outcome.up,
        (1.0 - 1e-7) * all_up(1e-6) + 1e-7 * all_up(1e-3),
        1e-11,
    );
    assert!(outcome.bounds.is_none());
}

#[test]
fn a_chain_of_shared_blocks_as_deep_as_the_limits_allow_has_its_closed_form() {
    let links = 150;
    let depth = 60;
    let mut yaml = String::from("system: {kind: series, components: [{shared: s0}]}\nshared:\n");
    yaml.extend((0..links).map(|link| format!("  s{link}: {{block: b{link}x0}}\n")));
    yaml += &format!("  s{links}: {{q: 0.5}}\nblocks:\n");
    for (link, level) in (0..links).flat_map(|link| (0..depth).map(move |level| (link, level))) {
        let kind = if level % 2 == 0 { "series" } else { "parallel" };
        let next = if level + 1 < depth {
            format!("block: b{link}x{}", level + 1)
        } else {
            format!("shared: s{}", link + 1)
        };
        yaml +=
            &format!("  b{link}x{level}: {{kind: {kind}, components: [{{q: 0.1}}, {{{next}}}]}}\n");
    }
    // Two levels map U to 0.1 + 0.9 × 0.1 × U, whose fixed point this is.
    assert_close(outcome(&yaml).down, 0.1 / 0.91, 1e-10);
}

#[test]
fn a_failover_beside_entangled_blocks_counts_once() {
    let evaluator = evaluator(
        "shared: {feed: {q: 1e-7, mu: 3}}
blocks: {pair: {kind: parallel, components: [{q: 1e-4, mu: 1}, {q: 1e-4, mu: 1, needs: [feed]}]}}
system: {kind: series, components: [{block: pair, count: 100000}, {lambda: 0.01, mu: 1, failover: 2}]}",
    );
    let outcome = evaluator.outcome(&Control::default()).unwrap();
    assert_eq!(evaluator.method(), Some("conditioning"));
    let all_up = |q: f64| (1e5 * (-q).ln_1p()).exp();
    let pairs = (1.0 - 1e-7) * all_up(1e-8) + 1e-7 * all_up(1e-4);
    // The last part is up for 100 h, and then down for its failover and its repair.
    assert_close(outcome.up, pairs * 100.0 / 103.0, 1e-11);
}
