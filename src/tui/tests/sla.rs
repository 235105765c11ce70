use super::Rig;

#[test]
fn the_view_takes_new_terms_draws_the_curve_and_follows_edits() {
    let mut rig = Rig::open("system: {kind: series, components: [{mttf: 1000 h, mttr: 1 h}]}");
    rig.keys("L")
        .shows("4.38 min in 1 month")
        .shows("0.729271 in a window");
    rig.keys("\r20 in 10 d\r").shows("has no unit");
    rig.keys("\x151 h in 10 d\r")
        .shows("60 min in 10 d")
        .shows("simulated estimate")
        .shows("against the allowance in h")
        .shows("●");
    rig.keys("l").shows("2 h in 10 d");
    rig.keys("\r99.9%\r").shows("14.4 min in 10 d");
    rig.keys("\txx").shows("0, exactly");
}

#[test]
fn a_key_excuses_the_planned_outages() {
    let mut rig = Rig::open(include_str!(
        "../../../tests/fixtures/faults/serviced-single.yaml"
    ));
    rig.keys("L").shows("2.00831 h in a window");
    rig.keys("!")
        .shows("the planned outages of 1 window")
        .shows("29.9997 s in a window");
    rig.keys("!").shows("2.00831 h in a window");
}
