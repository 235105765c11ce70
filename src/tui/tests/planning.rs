use super::Rig;
use crate::testing::{assert_outcomes_close, outcome};

const RING: &str = "shared: {duct: {q: 0.001, mu: 1}}
system: {kind: network, terminals: [Oslo, Voss], defaults: {edge: {q: 0.01, mu: 1}}, edges: [
  {from: Oslo, to: Geilo, needs: [duct]}, {from: Geilo, to: Voss}, {from: Oslo, to: Odda, needs: [duct]},
  {from: Odda, to: Voss}, {from: Voss, to: Flam}]}";

#[test]
fn a_cut_is_tried_as_a_what_if_and_the_list_follows_the_order() {
    let mut rig = Rig::open(RING);
    rig.keys("f")
        .shows("Cuts: 1 of order 1, 4 of order 2.")
        .shows(">duct");
    rig.keys("\r").shows("down with no failure");
    rig.keys("X").keys("j\r").shows("down with no failure");
    rig.keys("Xhh").shows("Cuts: 1 of order 1.");
    assert!(!rig.app.document.is_unsaved());
}

#[test]
fn sites_are_ranked_to_the_chosen_nodes_against_a_target() {
    let mut rig = Rig::open(RING);
    rig.keys("N").shows("4 sites, each to Oslo").shows(">Flam");
    rig.keys("\rFlam,Geilo\r99.9%\r")
        .shows("3 sites, each to Flam or Geilo")
        .shows("missed by 1 of");
    rig.keys("\rBergen\r\r").shows("unknown node");
}

#[test]
fn the_best_new_link_is_added_and_can_be_undone() {
    let mut rig = Rig::open(RING);
    rig.keys("I")
        .shows(">Oslo-Voss")
        .keys("\r")
        .shows("Added Oslo-Voss");
    let added = RING.replace("Flam}", "Flam}, {from: Oslo, to: Voss}");
    assert_outcomes_close(
        &rig.app.answers.outcome().unwrap().0,
        &outcome(&added),
        1e-12,
    );
    assert_outcomes_close(
        &rig.keys("u").app.answers.outcome().unwrap().0,
        &outcome(RING),
        1e-12,
    );
}

#[test]
fn a_report_has_the_pinned_baseline() {
    let mut rig = Rig::open(RING);
    rig.keys("*I").keys("\r").keys("Rmodel.md\r");
    assert!(
        rig.read("model.md")
            .contains("The baseline is model.yaml as pinned")
    );
    assert!(rig.read("model.system.svg").contains(">Geilo<"));
}

#[test]
fn a_comparison_says_what_changed_and_the_map_marks_a_new_link() {
    let mut rig = Rig::open(RING);
    rig.keys("*=").shows("No row or field differs");
    rig.keys("I").keys("\r").keys("m").shows("+ new");
    rig.keys("g0.9\r=")
        .shows("link Oslo-Geilo: ")
        .shows("Added link Oslo-Voss");
    rig.keys("Rmodel.md\r");
    assert!(rig.read("model.md").contains("Added link Oslo-Voss"));
    assert_eq!(
        rig.read("model.system.svg")
            .matches("stroke-width=\"4\"")
            .count(),
        1
    );
}
