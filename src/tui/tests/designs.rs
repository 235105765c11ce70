//! Options are made by editing, and a design is applied from its view.

use super::Rig;
use crate::scenario::{costs, emit, samples, yaml};

fn hall_without_prices() -> String {
    emit::document(&costs::left_out(
        &yaml::parse(samples::find("data-hall").unwrap()).unwrap(),
    ))
}

#[test]
fn four_priced_upgrades_and_the_best_buy_take_at_most_120_keys() {
    let hall = hall_without_prices();
    let mut rig = Rig::open(&hall);
    rig.app.host.keys = crate::tui::Keys::Standard;
    let keys = [
        " *→→4\r Ocontract\r20000\r",
        "→6\r Ochiller\r120000\r",
        "→→1%\r Ocontrols\r35000\r",
        "←←←←4y\r Obetter\r90000\r",
        " H→60000\r",
    ];
    for keys in keys {
        rig.keys(&keys.replace('→', "\x1b[C").replace('←', "\x1b[D"));
    }
    rig.gives(&hall)
        .shows("Best for the budget: contract, controls: +55,000");
    assert!(keys.concat().chars().count() <= 120);
    let bought = hall
        .replace("mttr: 48 h", "mttr: 4")
        .replace("beta: 5%", "beta: 1%");
    rig.keys("\r")
        .gives(&bought)
        .shows("Applied contract, controls");
    assert!(
        rig.top("options")
            .starts_with("[{name: chiller, cost: 120000, set: {chiller.count: 6}}, {name: better")
    );
    rig.keys("\x1a").gives(&hall);
    assert_eq!(rig.app.document.root().get("options").len(), 4);
}

#[test]
fn the_view_follows_edits_and_starts_on_the_cheapest_design_that_meets() {
    let mut rig = Rig::sample("data-hall");
    rig.shows("Cost 1,")
        .keys("H")
        .shows("Cheapest that meets: four-hour contract: +20,000")
        .shows("proven");
    insta::assert_snapshot!("design", rig.screen());
    rig.keys(":options\r")
        .shows("starter overhaul")
        .keys("l50000\r")
        .shows("meets: separate controls: +35,000");
    rig.keys("l\x7fchiler.beta = 0")
        .shows("the nearest are chiller.beta")
        .keys("\x1b");
    insta::assert_snapshot!("options", rig.keys("m").screen());
}

#[test]
fn options_follow_a_renamed_row_and_need_a_baseline() {
    let mut rig = Rig::sample("data-hall");
    rig.keys("h\x7fcooler\r");
    assert!(rig.top("options").contains("cooler.mttr") && !rig.top("options").contains("chiller."));
    rig.keys("O")
        .shows("pin the model")
        .keys("*O")
        .shows("nothing differs");
    Rig::open(&hall_without_prices())
        .keys("H")
        .shows("nothing to choose");
}

#[test]
fn cost_and_range_are_columns() {
    let mut rig = Rig::open("system: {kind: parallel, components: [{name: fan, p: 0.9}]}");
    rig.keys(":cost\r12 EUR\r:range of\r3..1")
        .shows("is empty")
        .keys("\x151..3\r")
        .shows("Cost 12 EUR");
    rig.keys("HG").shows("+24 EUR").keys("\r");
    assert_eq!(
        rig.yaml("components"),
        "[{name: fan, p: 0.9, cost: 12 EUR, count_range: 1..3, count: 3}]"
    );
}

#[test]
fn no_action_in_the_table_of_options_changes_the_system() {
    let hall = samples::find("data-hall").unwrap();
    let keys = [
        "x",
        "Bb\r\r",
        "(g\r",
        ")",
        "&d\r0.9\r",
        "~",
        "D",
        "J",
        "yp",
        "S",
        "+",
        "l+",
        "\x05",
        "\x1bOQz\r",
        "vG\x0b",
        "\x1b[3~",
        "ax\t1\tUPS.mttr=1\r",
        ">",
        "M",
    ];
    for keys in keys {
        let mut rig = Rig::sample("data-hall");
        let before = ["system", "blocks", "shared"].map(|key| rig.top(key));
        rig.keys(":options\r").keys(keys).keys("\x1b").screen();
        assert_eq!(
            ["system", "blocks", "shared"].map(|key| rig.top(key)),
            before,
            "{keys:?}"
        );
        if rig.app.answers.problem().is_none() {
            rig.gives(hall);
        }
    }
    let mut rig = Rig::sample("data-hall");
    rig.keys(":options\rGaspare UPS\t500\tUPS.mttr = 1 h\r\x1b")
        .gives(hall);
    assert!(
        rig.top("options")
            .ends_with("{name: spare UPS, cost: 500, set: {UPS.mttr: 1 h}}]")
    );
    assert!(!rig.keys("gvG\x0b").gives(hall).screen().contains("Options"));
}
