//! What is shown must not mislead.

use super::Rig;

#[test]
fn a_change_in_the_tenth_digit_is_a_flat_line_that_says_so() {
    let mut rig = Rig::open(
        "system: {kind: network, terminals: [A, C], defaults: {edge: {q: 1e-6, mttr: 1}}, \
        edges: [{from: A, to: B}, {from: A, to: B, count: 2}, {from: B, to: C, q: 0.01}]}",
    );
    assert!(!rig.shows("flat to within 0.01%").screen().contains('█'));
    assert!(!rig.keys("G").shows("█").screen().contains("flat"));
}

#[test]
fn probabilities_with_many_nines_look_different_in_a_ladder() {
    let mut rig = Rig::open(
        "system: {kind: ladder, defaults: {edge: {p: 0.9, mu: 1}, node: {q: 5.7e-6, mu: 1}}, cells: [{count: 3}]}",
    );
    rig.keys("j0.99999\rh0.99999999\rll0.999996\r")
        .shows("0.99999999     0.99999        0.999996       0.9999943");
    rig.keys("\r").shows("[0.999996");
}

#[test]
fn a_large_improvement_is_never_all_of_the_value() {
    Rig::open("system: {kind: series, components: [{p: 0.9, mu: 1}]}")
        .keys("0.99999")
        .shows("downtime -99.99%");
}

#[test]
fn a_copy_that_the_terminal_cannot_take_says_so() {
    let rows = "{mttf: 7, mttr: 3},".repeat(2000);
    let mut rig = Rig::open(&format!("system: {{kind: series, components: [{rows}]}}"));
    assert!(
        rig.keys("vGy")
            .shows("for Space p only")
            .app
            .host
            .effects
            .is_empty()
    );
    assert_eq!(rig.keys("p").app.tables.sheet().rows(), 4000);
}

#[test]
fn a_change_is_against_the_last_edit_whatever_made_it_and_says_so() {
    let mut rig = Rig::sample("ducted-ring");
    rig.keys("jh\x1b[3~")
        .shows("downtime -99.90%")
        .keys("I")
        .keys("\r");
    rig.keys("m").shows("downtime -70").shows("vs before edit");
    rig.keys("x").shows("vs real model").keys("X*").keys("u");
    rig.shows("vs baseline").shows("downtime +23");
}
