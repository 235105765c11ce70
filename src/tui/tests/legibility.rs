//! No text is drawn over other text, and no number is cut short.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::Rig;
use crate::scenario::samples;
use crate::tui::draw;

const SIZES: [(u16, u16); 3] = [(80, 24), (120, 36), (200, 55)];

/// Returns each blemish at the three sizes, with the screen that has it.
fn blemishes(rig: &mut Rig) -> Vec<String> {
    let mut found = Vec::new();
    for size in SIZES {
        rig.app.host.size = size;
        rig.keys("\x0c");
        let blemishes = draw::frame(&rig.app).blemishes;
        found
            .extend((!blemishes.is_empty()).then(|| format!("{blemishes:?} in\n{}", rig.screen())));
    }
    found
}

#[test]
fn every_sample_is_legible_in_every_view() {
    let views = [
        "",
        "\t",
        "\t\t",
        "w",
        "wl",
        "f",
        "N",
        "I",
        "c",
        "s",
        "L",
        "T",
        "H",
        "Z",
        ":options\r",
        "d",
        "*0.97\r=",
        ":growth\r",
        ":formula\r",
        ":exact\r",
    ];
    let mut found = Vec::new();
    for (name, _) in samples::ALL {
        let mut rig = Rig::sample(name);
        for view in views {
            found.extend(blemishes(rig.keys(view)));
            rig.keys("\x1b").keys("\x1b").keys("m");
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn every_sample_is_legible_after_seeded_edits() {
    let edits = [
        "0.9972\r",
        "0.99999123456\r",
        "123456.789\r",
        "0.5",
        "1e-7\r",
        "12\r",
        "j",
        "l",
        "lll",
        "h",
        "G",
        "+",
        "D",
        "x",
        ">",
        "<",
        "t",
        "\t",
        "*",
        "B\r\r",
    ];
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut found = Vec::new();
    for (name, _) in samples::ALL {
        let mut rig = Rig::sample(name);
        for _ in 0..12 {
            rig.keys(edits[random.next_u32() as usize % edits.len()]);
            found.extend(blemishes(&mut rig));
            rig.keys("\x1b");
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}
