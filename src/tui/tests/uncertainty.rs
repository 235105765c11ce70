//! Inputs are declared uncertain from the view and from a field, and the results follow.

use super::Rig;

const PUMP: &str = "target: 99.9%\nparams: {repair: 1 h}\nsystem: {kind: series, components: [{name: pump, mttf: 2000 h, mttr: repair}, {name: fan, q: 1e-5}]}";

#[test]
fn the_chance_and_the_input_that_decides_it_take_four_keys() {
    let mut rig = Rig::sample("data-hall");
    rig.app.host.keys = crate::tui::Keys::Standard;
    rig.keys(" Z")
        .shows("Nothing is uncertain yet")
        .shows("Meets if the MTTF of chiller is above 30");
    rig.keys("\x1b[C\r")
        .shows("Chance of meeting the target: 38%")
        .shows("Meets in 38%; 19 min to 5.1 h (90%)");
    assert_eq!(rig.top("uncertain"), "{all: {factor: 3}}");
    insta::assert_snapshot!(rig.screen());
    rig.keys("\x1a").shows("Nothing is uncertain yet");
    assert!(!rig.screen().contains("Meets in"));
}

#[test]
fn a_field_takes_a_factor_a_record_or_a_range() {
    let mut rig = Rig::open(PUMP);
    rig.keys("l^0.5\r")
        .shows("a factor cannot be below 1")
        .keys("\x153\r");
    assert_eq!(rig.top("uncertain"), "{pump: {factor: 3}}");
    rig.keys("^2 in 1 y\r");
    assert_eq!(rig.top("uncertain"), "{pump: {failures: 2, in: 1 y}}");
    rig.keys("^1000 h..4000 h\rl^2\r");
    assert_eq!(
        rig.top("uncertain"),
        "{pump.mttf: 1000 h..4000 h, pump.mttr: {factor: 2}}"
    );
    rig.keys("^\x15\rh^\x15\r");
    assert!(rig.app.document.root().get("uncertain").is_null());
}

#[test]
fn entries_follow_a_rename_and_a_stale_one_costs_no_other_result() {
    let mut rig = Rig::open(&format!(
        "uncertain: {{pump: {{factor: 3}}, pump.mttr: 1 h..2 h, fan: {{factor: 2}}}}\n{PUMP}"
    ));
    rig.keys("h\x7fmotor\r");
    assert_eq!(
        rig.top("uncertain"),
        "{motor: {factor: 3}, motor.mttr: 1 h..2 h, fan: {factor: 2}}"
    );
    rig.keys("G\x0b")
        .shows("Meets 99.9%")
        .shows("No range; Space Z says why");
    rig.keys("Z")
        .shows("neither a param nor a row")
        .keys("\r\x15\r")
        .shows("Chance of meeting the target");
}
