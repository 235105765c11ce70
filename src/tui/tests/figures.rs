//! What is shown must not mislead.

use super::Rig;

#[test]
fn probabilities_with_many_nines_look_different_in_a_ladder() {
    let mut rig = Rig::open(
        "system: {kind: ladder, defaults: {edge: {p: 0.9, mu: 1}, node: {q: 5.7e-6, mu: 1}}, cells: [{count: 3}]}",
    );
    rig.keys("j0.99999\rh0.99999999\rll0.999996\r")
        .shows("0.99999999  0.99999    0.999996   0.9999943");
    rig.keys("\r").shows("[0.999996");
}

#[test]
fn a_large_improvement_is_never_all_of_the_value() {
    Rig::open("system: {kind: series, components: [{p: 0.9, mu: 1}]}")
        .keys("0.99999")
        .shows(" -99.99%");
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
    rig.keys("jh\x1b[3~").shows(" -99.90%").keys("I").keys("\r");
    rig.keys("m").shows(" -70").shows("vs before edit");
    rig.keys("x").shows("vs real model").keys("X*").keys("u");
    rig.shows("vs baseline").shows(" +23");
}

#[test]
fn the_sparkline_is_over_the_group_or_row_under_the_cursor() {
    let hall = |generators: usize, chillers: usize, pumps: &str| {
        format!(
            "blocks: {{source: {{kind: standby, components: [{{mttf: 40, mttr: 2}}, {{mttf: 10, mttr: 1, count: {generators}}}]}}}}
system: {{kind: series, components: [{{block: source}}, {{name: chiller, p: 0.9, mu: 1, count: {chillers}, required: 4}},
  {{name: pump, p: 0.99, mu: 1{pumps}}}]}}"
        )
    };
    let mut rig = Rig::open(&hall(2, 5, ""));
    for (keys, title, one_more) in [
        ("", "vs n of source", hall(3, 5, "")),
        ("\r", "vs n of source", hall(3, 5, "")),
        ("<j", "vs n of chiller", hall(2, 6, "")),
        ("j", "vs n of pump", hall(2, 5, ", count: 2, required: 1")),
    ] {
        rig.keys(keys).shows(title);
        let course = rig
            .app
            .answers
            .get::<crate::tui::work::queries::Trend>()
            .unwrap();
        let next = course
            .points
            .iter()
            .find(|(n, _)| Some(*n) > course.present)
            .unwrap()
            .1
            .unwrap();
        crate::testing::assert_outcomes_close(&next, &crate::testing::outcome(&one_more), 1e-13);
    }
}

#[test]
fn the_chart_and_solve_are_about_the_spares_under_the_cursor() {
    let fans = |count: usize| {
        format!(
            "target: 99%\nsystem: {{kind: series, components: [{{name: fan, p: 0.9, mu: 1, count: {count}, required: 2}}]}}"
        )
    };
    let mut rig = Rig::open(&fans(3));
    rig.keys("c").shows("vs fan.p");
    rig.keys("o").shows("vs n of fan");
    // Two of three are up 97.2% of the time, and two of four 99.63%.
    rig.keys("scount\r\r")
        .shows("fan.count = 4 is the smallest")
        .keys("A")
        .gives(&fans(4));
}

#[test]
fn the_screen_hides_no_cause_and_takes_no_impossible_required() {
    Rig::sample("web-service").shows("shared parts: zone A 12%, zone B 0.1%");
    let mut rig = Rig::sample("data-hall");
    rig.keys("llll6\r")
        .shows("6 cannot be required of 5")
        .keys("\x1bh3\r")
        .shows("4 cannot be required of 3");
    rig.keys("\x1bx")
        .shows("holds all 5 copies")
        .keys("X%downtime<=1h\r");
    rig.shows("Misses target by 30 min a year")
        .keys("L")
        .shows("misses downtime <= 1h a year");
}
