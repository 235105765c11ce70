//! The same keys give the same document, however fast they come and whenever results arrive.

use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::Rig;
use crate::scenario::Node;
use crate::testing::seeded;
use crate::tui::terminal::input::Decoder;
use crate::tui::{Keys, input};

const SAMPLES: [&str; 4] = [
    "pump-station",
    "ducted-ring",
    "data-centre",
    "uniform-ladder",
];

/// Generates keys. Saving, exporting and quitting are left out, as a random name could lead
/// anywhere.
fn keys() -> impl Strategy<Value = Vec<String>> {
    let single = [
        "\r", "\r", "\r", "\x1b", "\x1b", "\t", "\x1b[Z", "\x7f", "\x1b[3~", "\x1b[A", "\x1b[B",
        "\x1b[B", "\x1b[C", "\x1b[D", "\x0b", "\x05", "\x1a", "\x19", "\x04", "+", "-",
    ];
    let phrases = [
        " I\r", " w\r7\r", " s\r\r A", " f\r", " Tjj\r", "0.5\r", "3\r", "Oslo\t", "aux\r", "uk",
    ];
    let letters = |text: &str| Vec::from_iter(text.chars().map(String::from));
    prop_oneof![
        3 => prop::sample::select(single.to_vec()).prop_map(|key| vec![key.to_string()]),
        2 => prop::sample::select(phrases.to_vec()).prop_map(letters),
        3 => " ?[abcdefghijklmnopstuvwxyzABCDFGIJKMNOSTUXY$&~<>*]".prop_map(move |text| letters(&text)),
    ]
}

/// Types the keys, and returns the document. With no gap they are one packet. Results are awaited
/// after each `time_limit` keys.
fn document_after(sample: &str, set: Keys, keys: &[String], gap: u64, time_limit: usize) -> Node {
    let mut rig = Rig::sample(sample);
    rig.app.host.keys = set;
    let packets = if gap == 0 {
        vec![keys.concat()]
    } else {
        keys.to_vec()
    };
    let mut decoder = Decoder::default();
    let mut now = Instant::now();
    for (index, packet) in packets.iter().enumerate() {
        let mut inputs = decoder.feed(packet.as_bytes(), now);
        now += Duration::from_millis(gap);
        inputs.extend(decoder.expire(now));
        inputs
            .into_iter()
            .for_each(|own| input::handle(&mut rig.app, own));
        if index % time_limit == 0 {
            rig.settle();
        }
    }
    let last = decoder.expire(now + Duration::from_secs(60));
    last.into_iter()
        .for_each(|own| input::handle(&mut rig.app, own));
    rig.settle();
    rig.app.document.root().clone()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn random_keys_give_one_document_at_every_pace(
        sample in prop::sample::select(SAMPLES.to_vec()),
        is_vi in any::<bool>(),
        keys in prop::collection::vec(keys(), 30),
    ) {
        let keys = keys.concat();
        let set = if is_vi { Keys::Vi } else { Keys::Standard };
        let in_one_burst = document_after(sample, set, &keys, 0, 1);
        for (gap, time_limit) in [(5, 1000), (150, 7), (3000, 1)] {
            prop_assert_eq!(
                &document_after(sample, set, &keys, gap, time_limit),
                &in_one_burst,
                "{} ms",
                gap
            );
        }
    }
}

#[test]
fn a_key_acts_on_the_result_that_it_came_ahead_of() {
    let mut rig = Rig::sample("ducted-ring");
    rig.press("I\r\r");
    rig.settle();
    assert_eq!(rig.app.tables.sheet().rows(), 9);
    let edges = rig.yaml("edges");
    assert_eq!(
        Rig::sample("ducted-ring")
            .keys("I")
            .keys("\r")
            .keys("\r")
            .yaml("edges"),
        edges
    );
}
