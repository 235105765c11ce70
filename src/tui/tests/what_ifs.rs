use super::Rig;
use crate::testing::{assert_outcomes_close, outcome};

#[track_caller]
fn assert_is_like(rig: &Rig, yaml: &str) {
    assert_outcomes_close(&rig.app.answers.outcome().unwrap().0, &outcome(yaml), 1e-12);
}

#[test]
fn a_node_stays_down_while_edges_change_and_it_is_renamed() {
    let network = |first: &str, nodes: &str| {
        format!(
            "system: {{kind: network, terminals: [A, D], defaults: {{edge: {{p: 0.9, mu: 1}}}}, \
            nodes: [{nodes}], edges: [{{from: A, to: {first}}}, {{from: A, to: C}}, \
            {{from: B, to: D, p: 0.5}}, {{from: C, to: D}}, {{from: A, to: B}}]}}"
        )
    };
    let b_down = |first: &str| network(first, "{name: B, p: 0}");
    let mut rig = Rig::open(&network("B", ""));
    assert_is_like(rig.keys("tjx"), &b_down("B"));
    assert_is_like(rig.keys("thh\x7fC\r"), &b_down("C"));
    assert_is_like(rig.keys("tjjhh\x7fBern\r").shows("DOWN"), &b_down("C"));
    assert_is_like(rig.keys("uu"), &b_down("B"));
}

#[test]
fn a_row_stays_down_through_sorting_moving_deleting_and_undo() {
    let parallel = |rows: &str| {
        format!("system: {{kind: parallel, defaults: {{mu: 1}}, components: [{rows}]}}")
    };
    let mut rig = Rig::open(&parallel("0.9, {p: 0.7, count: 2}, 0.5"));
    let steps = [
        ("jx", "0.9, 0.5"),
        ("S", "0.9, 0.5"),
        ("SSK", "0.9, 0.5"),
        ("jJ", "0.9, 0.5"),
        ("gD", "0.9, 0.5, {p: 0.7, count: 2}"),
        ("g\x0b", "0.9, 0.5, {p: 0.7, count: 2}"),
        ("u", "0.9, 0.5, {p: 0.7, count: 2}"),
        ("uuu", "0.9, 0.5"),
        ("g\x0b", "0.5"),
    ];
    for (keys, left) in steps {
        assert_is_like(rig.keys(keys), &parallel(left));
        assert_eq!(
            rig.screen().contains("What if"),
            keys != "g\x0b" || left == "0.5",
            "{keys}"
        );
    }
}

#[test]
fn a_cell_of_a_counted_ladder_stays_down_as_cells_come_and_go_before_it() {
    let ladder = |cells: &str| {
        format!("system: {{kind: ladder, defaults: {{edge: {{p: 0.9, mu: 1}}}}, {cells}}}")
    };
    let down_at = |cell: usize| {
        ladder(&format!(
            "cells: [{{count: {cell}}}, {{b: 0}}, {{count: 2}}]"
        ))
    };
    let mut rig = Rig::open(&ladder("n: 5"));
    assert_is_like(rig.keys("jjjx"), &down_at(3));
    assert_is_like(rig.keys("ga"), &down_at(4));
    assert_is_like(rig.keys("0.9\r\x0b\x0b"), &down_at(2));
    assert_is_like(rig.keys("uu"), &down_at(4));
}

#[test]
fn a_part_of_a_block_is_down_in_every_copy() {
    let system = |pair: &str| {
        format!(
            "{{blocks: {{pair: {{kind: parallel, defaults: {{mu: 1}}, components: [{pair}]}}}}, \
            system: {{kind: series, components: [{{block: PAIR, count: 2}}]}}}}"
        )
    };
    assert_is_like(Rig::open(&system("0.9, 0.5")).keys("\rx<"), &system("0.5"));
}

#[test]
fn a_place_without_a_part_takes_no_what_if() {
    // A hub exists only in cell 0, and a link only after it.
    for (sample, keys) in [("fan", "ljx"), ("uniform-ladder", "hx")] {
        let mut rig = Rig::sample(sample);
        assert!(rig.keys(keys).shows("no part here").app.what_ifs.is_empty());
    }
    Rig::sample("fan").keys("lx").shows("DOWN").shows("│A 0 ");
}
