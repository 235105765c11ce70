//! Networks whose results come from the tree, against the chain and against closed forms.

use std::sync::Arc;
use std::time::Duration;

use num_rational::BigRational;
use proptest::prelude::*;

use crate::analysis::ranking;
use crate::analysis::ranking::Ranked;
use crate::control::{Control, Effort, TimeLimit};
use crate::engine::{Compiler, Evaluator, Measure, Outcome};
use crate::number::{Interval, Ring, Wide};
use crate::testing::*;

/// Gives time for the first run alone, which drops a lot.
fn hasty() -> Control {
    Control::with(Effort {
        digits: None,
        time_limit: TimeLimit::Set(Duration::from_nanos(1)),
    })
}

fn prepared(yaml: &str, time: Option<f64>, control: &Control) -> Arc<Evaluator> {
    let system = project(yaml).unwrap().model.system;
    let time = time.map(Wide::from);
    Compiler::default().prepare(&system, time, control).unwrap()
}

fn links(pairs: impl Iterator<Item = (usize, usize)>, figures: &str) -> String {
    let link = |(from, to)| format!("{{from: n{from}, to: n{to}, {figures}}}");
    pairs.map(link).collect::<Vec<_>>().join(", ")
}

fn complete(nodes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..nodes).flat_map(|one| (0..one).map(move |other| (one, other)))
}

fn leaf_spine(spines: usize, leaves: usize) -> String {
    let pairs = (0..leaves).flat_map(|leaf| (0..spines).map(move |spine| (spines + leaf, spine)));
    let links = links(pairs, "p: 0.99, mu: 1");
    format!(
        "system: {{kind: network, terminals: [n{spines}, n{}], edges: [{links}]}}",
        spines + 1
    )
}

/// Gives a few links that always fail together, in a network whose other links are many and poor.
fn entangled() -> impl Strategy<Value = String> {
    let needs = || prop::sample::select(vec!["", "", "", "duct", "feed", "duct, river"]);
    let figure = prop::sample::select(vec![
        "p: 0.9, mu: 1",
        "p: 0.6, mu: 7",
        "block: pair",
        "p: 1",
    ]);
    let edges = prop::collection::vec((figure, needs()), 21);
    let nodes = prop::collection::vec((any::<bool>(), needs()), 7);
    (edges, nodes, 2..=7usize).prop_map(|(edges, nodes, terminals)| {
        let edge = |(pair, (figure, needs))| links([pair].into_iter(), &format!("{figure}, needs: [{needs}]"));
        let node = |(node, (fails, needs))| {
            let figures = if fails { "p: 0.95, mu: 3," } else { "" };
            format!("{{name: n{node}, {figures} needs: [{needs}]}}")
        };
        let list = |items: Vec<String>| items.join(", ");
        format!(
            "shared: {{duct: {{q: 0.02, mu: 2}}, feed: {{block: pair}}, river: {{q: 0.1, mu: 5, needs: [feed]}}}}
blocks: {{pair: {{kind: parallel, components: [{{p: 0.7, mu: 1, count: 2}}]}}}}
system: {{kind: network, terminals: [{}], nodes: [{}], edges: [{}, {{from: n0, to: n1, p: 0.5, mu: 1, count: 2, beta: 0.1}}]}}",
            list((0..terminals).map(|node| format!("n{node}")).collect()),
            list(nodes.into_iter().enumerate().map(node).collect()),
            list(complete(7).zip(edges).map(edge).collect()),
        )
    })
}

fn assert_holds(bounds: Interval, truth: Wide) {
    // The truth itself is known to about twelve digits.
    let Interval { low, high } = bounds.widened(2e-12);
    assert!(
        low <= truth && truth <= high,
        "{truth:?} is outside {bounds:?}"
    );
}

fn assert_within(found: &Outcome, truth: &Outcome) {
    assert!(truth.bounds.is_none());
    for measure in Measure::ALL {
        match (measure.bounds(found), measure.of(truth)) {
            (Some(bounds), Some(truth)) => assert_holds(bounds, truth),
            (None, Some(truth)) => assert_close(measure.of(found).unwrap(), truth, 3e-11),
            (_, None) => {}
        }
    }
}

/// Gives whether any was bounded.
fn check_importances(yaml: &str, time: Option<f64>) -> bool {
    let all = |control: Control| {
        let evaluator = prepared(yaml, time, &control);
        let mut ranked = ranking::ranked(&evaluator, 0, usize::MAX, &control).unwrap();
        ranked.sort_by(|one, other| one.name.cmp(&other.name));
        ranked
    };
    let found = all(hasty());
    for (found, truth) in found.iter().zip(all(patient())) {
        assert!(!truth.is_bounded());
        for pair in found.limits.iter().flatten().zip(truth.importance.all()) {
            if let (Some(bounds), Some(truth)) = pair {
                assert_holds(bounds.widened(1e-9), truth);
            }
        }
    }
    found.iter().any(Ranked::is_bounded)
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn with_shared_parts_and_failing_nodes_the_bounds_hold_the_fractions(yaml in entangled()) {
        let evaluator = prepared(&yaml, None, &hasty());
        let exact = evaluator.exact(&Control::default()).unwrap();
        let truth = Outcome {
            up: exact.up.approximate(),
            down: exact.down.approximate(),
            frequency: exact.frequency.as_ref().map(BigRational::approximate),
            error: 0.0,
            bounds: None,
        };
        assert_within(&evaluator.outcome(&hasty()).unwrap(), &truth);
        let full = prepared(&yaml, None, &patient())
            .outcome(&patient())
            .unwrap();
        assert!(full.bounds.is_none());
        assert_within(&full, &truth);
        check_importances(&yaml, None);
    }
}

#[test]
fn a_bounded_block_bounds_the_system_around_it_at_any_time() {
    let yaml = format!(
        "blocks: {{mesh: {{kind: network, terminals: all, edges: [{}]}}}}
system: {{kind: k-out-of-n, k: 2, components: [{{block: mesh, count: 2}}, {{p: 0.9, mu: 1}}]}}",
        links(complete(10), "p: 0.5, mu: 2")
    );
    for time in [None, Some(0.4)] {
        let [found, truth] = [hasty(), patient()]
            .map(|control| prepared(&yaml, time, &control).outcome(&control).unwrap());
        assert!(found.bounds.is_some());
        assert!(Measure::Frequency.text(&found, 10).starts_with('~'));
        assert_within(&found, &truth);
    }
    assert!(check_importances(&yaml, None));
}

#[test]
fn a_fabric_of_any_size_has_its_closed_form_by_either_route() {
    // Each leaf's links alone decide, up to far less than the accuracy.
    let mut methods = Vec::new();
    for (spines, leaves) in [(4, 29), (4, 100), (7, 40)] {
        let evaluator = evaluator(&leaf_spine(spines, leaves));
        let control = patient();
        let alone = 0.01f64.powi(spines as i32);
        let found = evaluator.outcome(&control).unwrap();
        assert!(found.bounds.is_none());
        methods.extend(evaluator.method());
        assert_close(found.down, 2.0 * alone - alone * alone, 1e-11);
        let frequency = 2.0 * spines as f64 * alone * (1.0 - alone);
        assert_close(found.frequency.unwrap(), frequency, 1e-11);
        assert_close(
            evaluator.exact(&control).unwrap().down.approximate(),
            found.down,
            1e-11,
        );
    }
    // The fractions always come from the chain, so the other route must have run for the floats.
    assert!(methods.contains(&"decomposition"), "{methods:?}");
}

#[test]
fn a_bounded_network_with_a_duct_and_failing_nodes_holds_its_full_result() {
    let yaml = format!(
        "shared: {{duct: {{q: 0.02, mu: 2}}}}
system: {{kind: network, terminals: all, defaults: {{node: {{p: 0.95, mu: 3}}}}, edges: [{}, {}]}}",
        links(complete(10).take(3), "p: 0.5, mu: 2, needs: [duct]"),
        links(complete(10).skip(3), "p: 0.5, mu: 2")
    );
    let [found, truth] = [hasty(), patient()]
        .map(|control| prepared(&yaml, None, &control).outcome(&control).unwrap());
    assert!(found.bounds.is_some());
    assert_within(&found, &truth);
}

#[test]
fn a_network_beyond_any_frontier_has_every_digit_but_no_fractions() {
    let links = links(complete(17), "q: 1e-6, mu: 1");
    let evaluator = evaluator(&format!(
        "system: {{kind: network, terminals: all, edges: [{links}]}}"
    ));
    let patient = patient();
    let found = evaluator.outcome(&patient).unwrap();
    assert!(found.bounds.is_none());
    assert_close(found.down, 17e-96, 1e-11);
    assert_close(found.frequency.unwrap(), 17e-96 * 16.0, 1e-11);
    let refusal = evaluator.exact(&patient).unwrap_err().to_string();
    assert!(refusal.contains("too wide"), "{refusal}");
}

#[test]
fn at_the_start_only_single_cuts_can_fail() {
    let spur = links([(0, 99)].into_iter(), "lambda: 3, mu: 1");
    let mesh = links(complete(17), "lambda: 1, mu: 1");
    let yaml = format!("system: {{kind: network, terminals: all, edges: [{spur}, {mesh}]}}");
    let control = patient();
    let found = prepared(&yaml, Some(0.0), &control)
        .outcome(&control)
        .unwrap();
    assert!(found.bounds.is_none() && found.down.is_zero());
    assert_close(found.frequency.unwrap(), 3.0, 1e-11);
}

#[test]
fn a_network_whose_tables_hold_hundreds_of_nodes_has_its_closed_form() {
    // Three hubs are each linked to every node of an expander, whose tables hold over 256 nodes.
    let nodes = 809;
    let mesh = (0..nodes).flat_map(|node| [2, 3, 7].map(|step| (node, (node * step + 1) % nodes)));
    let spokes = (0..nodes).flat_map(|node| (0..3).map(move |hub| (node, nodes + hub)));
    let edges = links(mesh.chain(spokes), "q: 1e-9, mu: 1");
    let spur = links([(nodes, 9999)].into_iter(), "q: 1e-3, mu: 2");
    let evaluator = evaluator(&format!(
        "system: {{kind: network, terminals: all, edges: [{edges}, {spur}]}}"
    ));
    let found = evaluator.outcome(&patient()).unwrap();
    assert!(found.bounds.is_none());
    assert_eq!(evaluator.method(), Some("decomposition"));
    assert_close(found.down, 1e-3, 1e-11);
    assert_close(found.frequency.unwrap(), 2e-3, 1e-11);
}
