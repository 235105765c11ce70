//! No word that is typed on a cell does anything but go into it.

use proptest::prelude::*;

use super::Rig;
use crate::scenario::Node;
use crate::testing::seeded;
use crate::tui::app::Effect;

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

/// Each model with the keys that make an unsaved edit and then go to a cell, pane or view.
const PLACES: [(&str, &str); 14] = [
    (NETWORK, "0.5\rjhhh"),
    (NETWORK, "0.5\rjhh"),
    (NETWORK, "0.5\rj"),
    (NETWORK, "0.5\rtj"),
    (NETWORK, "0.5\rtjh"),
    (NETWORK, "0.5\r\t"),
    (NETWORK, "0.5\r\t\t"),
    (LIST, "a\rh"),
    (LIST, "a\r"),
    (LIST, "0.5\rvj"),
    (LIST, "0.5\r\tl"),
    (LIST, "0.5\ri"),
    (LADDER, "a"),
    (LIST, ""),
];

fn spellings() -> Vec<String> {
    let cases = |word: &str| [word.into(), word.to_lowercase(), word.to_uppercase()];
    WORDS.split_whitespace().flat_map(cases).collect()
}

fn at((model, keys): (&str, &str)) -> Rig {
    let mut rig = Rig::open(model);
    rig.keys(keys);
    rig
}

/// Counts cells for a ladder, and otherwise rows of the system's own list.
fn rows(rig: &Rig) -> usize {
    let system = rig.app.document.root().get("system");
    let count = |row: &Node| row.get("count").as_text().map_or(1, |n| n.parse().unwrap());
    let n = system
        .get("n")
        .as_text()
        .map_or(0, |n| n.parse::<usize>().unwrap() + 1);
    n + system.get("edges").len()
        + system.get("components").len()
        + system.get("cells").iter().map(count).sum::<usize>()
}

/// How many of the tree's rows, and values outside rows, the other one lacks.
fn differences(one: &Node, other: &Node) -> usize {
    match one {
        Node::Map(entries) => entries
            .iter()
            .map(|(key, own)| differences(own, other.get(key)))
            .sum(),
        Node::List(_) => one
            .iter()
            .filter(|row| other.iter().all(|own| own != *row))
            .count(),
        _ => usize::from(one != other),
    }
}

#[test]
fn a_word_typed_on_a_name_becomes_that_name() {
    let mut rig = at(PLACES[0]);
    // A word that starts as the key for a new row does cannot be told from that key and a name.
    for word in spellings().iter().filter(|word| !word.starts_with('a')) {
        rig.types(&format!("{word}\r"));
        // Where only the Enter told it from commands, the word is shown first.
        if rig.app.layers.top().is_some() {
            assert!(word.len() <= 3, "{word}");
            rig.keys("\r");
        }
        assert_eq!(
            rig.yaml("edges").replace(['"', '\''], ""),
            format!(
                "[{{from: N1, to: N2, km: 5, p: 0.5}}, {{from: {word}, to: N3}}, {{from: N3, to: N1}}]"
            )
        );
        rig.keys("\x15");
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn no_word_deletes_quits_or_discards(
        word in prop::sample::select(spellings()),
        place in prop::sample::select(&PLACES[..]),
        ending in prop::sample::select(&["", "\r", "\t"][..]),
    ) {
        let mut rig = at(place);
        let (before, count) = (rig.app.document.root().clone(), rows(&rig));
        let is_on_name = rig.app.grid().content().is_name();
        rig.types(&format!("{word}{ending}"));
        prop_assert!(rows(&rig) >= count && !rig.app.host.effects.contains(&Effect::Quit));
        prop_assert_eq!(rig.app.document.title(), "model.yaml");
        prop_assert!(rig.path(".").read_dir().unwrap().count() <= 2, "a file was written");
        let after = rig.app.document.root().clone();
        if rows(&rig) > count {
            prop_assert!(word.trim_start_matches(['G', 'j']).starts_with('a'));
            prop_assert_eq!(differences(&before, &after), 0);
        } else if is_on_name {
            // The name itself, which a node has in two edges.
            prop_assert!(differences(&before, &after) <= 2);
        } else {
            prop_assert_eq!(before, after);
        }
    }

    #[test]
    fn typed_slowly_no_word_quits_or_deletes_a_saved_row(
        word in prop::sample::select(spellings()),
        place in prop::sample::select(&PLACES[..]),
    ) {
        let mut rig = at(place);
        let least = rows(&Rig::open(place.0));
        rig.keys(&format!("{word}\r"));
        prop_assert!(rows(&rig) >= least && !rig.app.host.effects.contains(&Effect::Quit));
    }
}

#[test]
fn quick_commands_are_still_commands() {
    for (keys, after) in [
        ("jj0.1\r", "{name: x1, p: 0.9}, 0.8, 0.1"),
        ("Gk\x0b", "{name: x1, p: 0.9}, 0.7"),
        ("jvjD", "{name: x1, p: 0.9}, 0.8, 0.7, 0.8, 0.7"),
        ("jJ", "{name: x1, p: 0.9}, 0.7, 0.8"),
        ("jyp", "{name: x1, p: 0.9}, 0.8, 0.8, 0.7"),
        ("icwm0.5\r", "{name: x1, p: 0.5}, 0.8, 0.7"),
        ("0.1\r0.2\ruu", "{name: x1, p: 0.9}, 0.8, 0.7"),
        (
            "Gaaquitaine\r",
            "{name: x1, p: 0.9}, 0.8, 0.7, {p: 0.7, name: aquitaine}",
        ),
        ("jBpair\r\r", "{name: x1, p: 0.9}, {block: pair}, 0.7"),
    ] {
        assert_eq!(
            Rig::open(LIST).types(keys).yaml("components"),
            format!("[{after}]"),
            "{keys:?}"
        );
    }
    assert_eq!(Rig::open(LIST).types("qq").app.host.effects, [Effect::Quit]);
    Rig::open(LIST)
        .keys("d")
        .shows("Ctrl-K deletes")
        .keys("q")
        .shows("q again");
}

#[test]
fn a_word_that_began_as_an_undo_leaves_the_history_as_it_was() {
    let mut rig = Rig::open(LIST);
    rig.keys("0.1\r0.2\ru")
        .types("utility")
        .keys("\x1b")
        .keys("\x12");
    assert_eq!(rig.yaml("components"), "[{name: x1, p: 0.2}, 0.8, 0.7]");
}
