//! A word changes only the cell that it is typed in.

use proptest::prelude::*;

use super::Rig;
use crate::testing::seeded;
use crate::tui::Keys;
use crate::tui::app::Level;

const WORDS: &str = "Aachen Abu-Dhabi Addis Adelaide Aix-en-Provence Amsterdam Ankara Aquitaine Athens Auckland \
    Baghdad Bangkok Barcelona Basel Belgrade Berlin Bern Bogotá Bordeaux Boston Budapest Cairo Cardiff Chad \
    Chicago Clermont-Ferrand Cologne Copenhagen Cork Dakar Dallas Delhi Denver Djibouti Doha Dresden Dubai Dublin \
    Düsseldorf Edinburgh Edmonton Eindhoven Essen Exeter Fiji Florence Frankfurt Galway Gdansk Geneva Genoa Ghent \
    Glasgow Graz Guadalajara Haag Hamburg Hanoi Helsinki Huddersfield Hull Ibiza Innsbruck Iraq Istanbul Jakarta \
    Jeddah Jersey Johannesburg Juba Kabul Kharkiv Kiel Klagenfurt Köln Kraków Kuwait Kyiv Lagos Leeds Lille Lisbon \
    Ljubljana Llandudno Lodz London Lund Lyon Madrid Malmö Marseille Milan Milton Moscow Munich Nairobi Nantes Nice \
    Novgorod Odense Omsk Oslo Ottawa Oxford Paris Perth Plovdiv Porto Prague Qatar Qingdao Quebec Quito Raqqa \
    Reykjavik Riga Rome Rotterdam Seoul Sofia St.Gallen Stockholm Sydney Taipei Tallinn Tokyo Trinidad Turin Udine \
    Ulm Uppsala Utrecht Vaduz Valencia Vienna Vladivostok Warsaw Wellington Wrocław Xanthi Xiamen York Ypres Zagreb \
    Zürich Århus Évry DE DK HU LU PL UK HQ Actuator Adapter Alarm Amplifier Battery Bearing Boiler Breaker Bus \
    Cable Card Chiller Compressor Condenser Damper DDR4 Diesel Diode Disk Drive Duct Dynamo Encoder Engine Exchanger \
    Fan Fan2 Feeder Fibre Filter Firewall Fuse Gateway Gearbox Generator Genset GPS Grid HDD Heater Hub Hydrant \
    Impeller Inverter Jack Joint Junction Keypad Kiln Ladder Laser LED Link Load Lug Matrix Modem Motor Mux Network \
    Node Nozzle Oil Optic P-101A Parallel PDU Pipe Probe PSU Pump QNAP Quad Queue Rack Radio RAID Rectifier Relay \
    RJ45 Rod Router Seal Sensor Series Server Splice SSD Strip Switch Tank Timer Transformer Turbine Uplink UPS \
    Utility Valve VGA Vent Weld Winch Wire Yoke Zener";

const NETWORK: &str = "{params: {cut: 3}, system: {kind: network, terminals: [N1, N3], cuts: cut, \
    defaults: {edge: {p: 0.9, mttr: 8}}, edges: [{from: N1, to: N2, km: 5}, {from: N2, to: N3}, {from: N3, to: N1}]}}";
const LIST: &str =
    "system: {kind: series, defaults: {mttr: 8}, components: [{name: x1, p: 0.9}, 0.8, 0.7]}";
const LADDER: &str = "system: {kind: ladder, n: 3, defaults: {edge: {p: 0.9, mttr: 8}}}";

const BLOCKS: &str = "{blocks: {b: {kind: series, components: [0.9]}}, system: {kind: series, components: [{block: b}, 0.8]}}";

/// Each model has the vi keys that make an edit to undo, and then go to a cell, pane or view.
const PLACES: [(&str, &str); 12] = [
    (NETWORK, "0.5\rjhhh"),
    (NETWORK, "0.5\rj"),
    (NETWORK, "0.5\rtjh"),
    (NETWORK, "0.5\r\t"),
    (NETWORK, "0.5\r\t\t"),
    (LIST, "0.5\rh"),
    (LIST, "0.5\rvj"),
    (LIST, "0.5\r\tl"),
    (LIST, "0.5\rw"),
    (LADDER, "0.5\r"),
    (LADDER, "0.5\rh"),
    (BLOCKS, "j0.5\rkll"),
];

fn at((model, keys): (&str, &str)) -> Rig {
    let mut rig = Rig::open(model);
    rig.keys(keys).app.host.keys = Keys::Standard;
    rig
}

/// Checks that only the cell's own text has changed, so that Esc leaves all as it was.
fn assert_stays_in_its_cell(rig: &mut Rig, word: &str) {
    let state = |rig: &Rig| {
        let app = &rig.app;
        let grid = rig.app.grid();
        let held = app.what_ifs.is_empty();
        (
            app.document.root().clone(),
            grid.row(),
            grid.column,
            app.panes.view,
            held,
        )
    };
    let before = state(rig);
    rig.press(word);
    assert!(
        rig.app
            .layers
            .top()
            .is_some_and(|top| top.level() == Level::Cell),
        "{word}"
    );
    assert_eq!(state(rig), before, "{word}");
    rig.press("\x1b");
    assert_eq!(state(rig), before, "{word}");
    assert!(
        rig.app.host.effects.is_empty() && rig.app.layers.top().is_none(),
        "{word}"
    );
}

#[test]
fn names_of_places_and_parts_stay_in_their_cell_in_every_case() {
    for place in PLACES {
        let mut rig = at(place);
        for word in WORDS.split_whitespace() {
            for spelled in [word.into(), word.to_lowercase(), word.to_uppercase()] {
                assert_stays_in_its_cell(&mut rig, &spelled);
            }
        }
    }
}

#[test]
fn a_word_on_a_name_becomes_that_name_at_any_pace() {
    for word in [
        "aux",
        "pump",
        "Gen",
        "uk",
        "xi",
        "qq",
        "k8s",
        "R",
        "load balancer",
    ] {
        let mut rig = at((LIST, "0.5\rh"));
        word.chars().for_each(|letter| {
            rig.keys(&letter.to_string());
        });
        let expected = format!("[{{name: {word}, p: 0.5}}, 0.8, 0.7]");
        assert_eq!(rig.keys("\r").yaml("components"), expected);
        let mut rig = at((LIST, "0.5\rh"));
        assert_eq!(rig.keys(&format!("{word}\r")).yaml("components"), expected);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_word_stays_in_its_cell(
        place in 0..PLACES.len(),
        words in prop::collection::vec(r"[\pL0-9][\pL0-9 ./:?+-]{0,9}|[a-zA-Z]{1,6}", 20),
    ) {
        let mut rig = at(PLACES[place]);
        for word in words {
            assert_stays_in_its_cell(&mut rig, &word);
        }
    }
}
