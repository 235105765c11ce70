use crate::control::Control;
use crate::error::Result;
use crate::number::Quantity;
use crate::project::{Assignment, Project};
use crate::scenario::Document;
use crate::testing::{assert_outcomes_close, outcome};

const PLANT: &str = "
params: {repair: 4, pump.p: 0.5}
shared: {zone A: 0.999}
blocks:
  source: {kind: standby, components: [{name: generator, mttf: 900, mttr: 20, count: 2}]}
  spare: {kind: parallel, components: [{name: generator, p: 0.9, mu: 1}, {name: v1.2, p: pump.p, mu: 1}]}
system:
  kind: series
  components:
    - {name: chiller, mttf: 2000, mttr: repair, count: 3, required: 2, needs: [zone A]}
    - {name: feed, block: source}
    - {block: spare}
    - {p: 0.99, mu: 1}";

fn with(yaml: &str, set: &str) -> Result<Project> {
    let (name, value) = set.split_once('=').unwrap();
    let assignment = Assignment {
        params: vec![(name.into(), Quantity::parse(value)?)],
        ..Assignment::default()
    };
    Project::new(
        Document::parse(yaml.into())?,
        assignment,
        1 << 24,
        &Control::default(),
    )
}

/// Setting the field, and varying it to that value, must both give the edited scenario.
#[track_caller]
fn assert_edits(yaml: &str, set: &str, [old, new]: [&str; 2]) {
    assert!(yaml.contains(old));
    let mut truth = outcome(&yaml.replacen(old, new, 1));
    truth.frequency.get_or_insert(0.0.into());
    let control = Control::default();
    let found = with(yaml, set)
        .unwrap()
        .study(&control, |study| study.evaluator.outcome(&control));
    let (name, value) = set.split_once('=').unwrap();
    let value = Quantity::parse(value).unwrap().in_unit(Default::default());
    let project = crate::testing::project(yaml).unwrap();
    let varied = project.study_varying(name, &control, |study| {
        study.with_param(name, &value)?.outcome(&control)
    });
    for mut found in [found.unwrap(), varied.unwrap()] {
        found.frequency.get_or_insert(0.0.into());
        assert_outcomes_close(&found, &truth, 1e-13);
    }
}

#[test]
fn an_address_changes_a_row_as_typing_would() {
    for (set, edit) in [
        ("chiller.count=5", ["count: 3", "count: 5"]),
        ("chiller.count=0", ["count: 3", "count: 0"]),
        ("Chiller.MTTR=1 d", ["mttr: repair", "mttr: 24"]),
        ("chiller.mu=2", ["mttr: repair", "mttr: 0.5"]),
        ("chiller.p=0.9", ["mttf: 2000", "p: 0.9"]),
        ("chiller.beta=10%", ["count: 3", "count: 3, beta: 0.1"]),
        (
            "chiller.failover=90 s",
            ["count: 3", "count: 3, failover: 90 s"],
        ),
        (
            "chiller.maintenance=8",
            ["count: 3", "count: 3, maintenance: 8"],
        ),
        ("zone A.q=0.25", ["zone A: 0.999", "zone A: 0.75"]),
        ("source/generator.count=3", ["count: 2}", "count: 3}"]),
        (
            "feed/generator.start=0.9",
            ["count: 2}", "count: 2, start: 0.9}"],
        ),
        (
            "source.crews=1",
            ["kind: standby", "kind: standby, crews: 1"],
        ),
        ("v1.2.p=0.7", ["p: pump.p", "p: 0.7"]),
        ("pump.p=0.7", ["pump.p: 0.5", "pump.p: 0.7"]),
        ("#4.p=0.8", ["p: 0.99,", "p: 0.8,"]),
    ] {
        assert_edits(PLANT, set, edit);
    }
}

#[test]
fn an_address_reaches_edges_nodes_and_the_parts_of_cells() {
    let ladder = "system: {kind: ladder, defaults: {edge: {mttf: 100, mttr: 2}}, n: 5}";
    assert_edits(
        ladder,
        "a4.mttr=9",
        ["n: 5", "cells: [{count: 4}, {a: {mttr: 9}}, {}]"],
    );
    assert_edits(
        ladder,
        "T5.p=0.9",
        ["n: 5", "cells: [{count: 5}, {T: 0.9}]"],
    );
    assert_edits(ladder, "system.n=2", ["n: 5", "n: 2"]);
    let street = "system: {kind: strip, shape: street, width: 2, defaults: {edge: 0.9}, cells: [{v1: 0.8}, {count: 2}]}";
    assert_edits(street, "h2@1.p=0.5", ["{count: 2}", "{h2: 0.5}, {}"]);
    assert_edits(street, "system.width=3", ["width: 2", "width: 3"]);
    let network = "system: {kind: network, terminals: [A, C], cuts: 3, defaults: {edge: {p: 0.9, mttr: 8}},
        edges: [{name: west, from: A, to: B, km: 100}, {from: B, to: C}, {name: new, from: A, to: C, count: 0}]}";
    assert_edits(network, "west.km=900", ["km: 100", "km: 900"]);
    assert_edits(network, "new.count=2", ["count: 0", "count: 2"]);
    assert_edits(
        network,
        "B.p=0.5",
        ["cuts: 3", "cuts: 3, nodes: [{name: B, p: 0.5}]"],
    );
    let matrix = "system: {kind: matrix, left: [1], right: [1], matrices: {m: [[up]]}, defaults: {p: 0.9}, cells: [{count: 3}]}";
    assert_edits(
        matrix,
        "up@2.p=0.5",
        ["{count: 3}", "{}, {with: {up: 0.5}}, {}"],
    );
}

#[test]
fn an_address_that_fails_lists_the_near_ones() {
    for (set, message) in [
        ("chiler.count=1", "the nearest are chiller.count, "),
        (
            "generator.count=1",
            "ambiguous; use one of source/generator.count, spare/generator.count",
        ),
        ("chiller.cuont=1", "did you mean \"count\"?"),
        ("chiller.needs=1", "use one of p, q, lambda"),
        ("chiller.count=1", "2 are required, but the count is 1"),
    ] {
        let error = with(PLANT, set).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
}
