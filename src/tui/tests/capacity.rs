//! These tests hold a plant against its demand.

use super::*;

const PUMPS: &str = "demand: 900 kW
system: {kind: capacity, components: [{name: large, capacity: 500, mttf: 99, mttr: 1, count: 2}]}";

#[test]
fn the_results_say_what_is_not_delivered() {
    let mut rig = Rig::open(PUMPS);
    // One unit is down 1.98% of the time and 400 kW are lacking, and both 0.01% with 900 kW.
    rig.shows("70168 kWh a year")
        .shows("short 7.3 d a year")
        .shows("173 shortfalls a year");
}

#[test]
fn a_steady_demand_becomes_a_profile_that_takes_a_column() {
    let mut rig = Rig::open(PUMPS);
    rig.keys(":demand profile\r").shows("▸Demand profile");
    rig.keys("\x1b[200~400\n900\n450\n\x1b[201~")
        .shows("0 to 900")
        .shows("kWh a year");
    rig.gives(&PUMPS.replace("900 kW", "{step: 1 h, values: [400, 900, 450]}"));
}

#[test]
fn the_chart_and_solve_take_the_demand() {
    let mut rig = Rig::open(PUMPS);
    rig.keys(":chart\ro").shows("vs demand");
    rig.keys("sdemand\r\x15availability>=0.999\r")
        .keys("A")
        .shows("now peaks at 500");
    rig.gives(&PUMPS.replace("900 kW", "500 kW"));
}

#[test]
fn a_file_that_lacks_a_capacity_opens_and_asks_for_it() {
    let mut rig = Rig::open(include_str!(
        "../../../tests/fixtures/faults/capacity-forgotten.yaml"
    ));
    rig.shows("needs its capacity. Ctrl");
    rig.keys("jh2\r").gives(
        "demand: 3
system: {kind: capacity, components: [{capacity: 2, mttf: 1 y, mttr: 2 d, count: 3}]}",
    );
}
