//! No sequence of keys panics, at any size, and undo always leads back to the start.

use proptest::prelude::*;

use super::Rig;
use crate::control::Effort;
use crate::scenario::samples;
use crate::testing::seeded;
use crate::tui::keys::ViewName;

fn keys() -> impl Strategy<Value = String> {
    let named = [
        "\r",
        "\r",
        "\r",
        "\x1b",
        "\x1b",
        "\t",
        "\t",
        "\x1b[Z",
        "\x7f",
        "\x1b[3~",
        "\x1b[A",
        "\x1b[B",
        "\x1b[6~",
        "\x04",
        "\x0b",
        "\x05",
        "\x1bOQ",
        "Oslo\t",
        "\x19",
        "\x1a",
        "\x07",
        ":growth\r",
        ":formula\r",
        ":exact\r",
        ":over time\r",
        "\x14",
        "0.5\r",
        "1\r",
        "0\r",
        "2\r",
        "e\x15x\r",
        "Bb\r",
        "&duct\r0.9\r",
        "&duct\r",
        "&river\r",
        "~own\r",
        "(group\r",
        "\x7f&duct\r",
        "\x7fduct, feed\r9, 1\r",
        "\tg\rstandby\r\x1b[Z",
        "Pv=2\r",
        "@1\r",
        "r0..9\r",
        "r1..5 log\r",
        "s\r\r",
        "水",
        ":add a matrix\r",
        ":delete a matrix\r",
        "\x1b[200~0.5\tx\n0,25\n\x1b[201~",
        "\x1b[200~0.3\n0.4\n\x1b[201~",
        "\x1b[<0;9;7M",
        "\x1b[<0;30;15M",
        "\x1b[<65;1;1M",
    ];
    // Saving and exporting are left out, as a random name could lead anywhere.
    prop_oneof![
        prop::sample::select(named.to_vec()).prop_map(String::from),
        "[hjkljlgGtnSe<>+adDKJvypFu|micTwfsb=zMoLAxX*?E#/$$&~()OVCNIU -]"
    ]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn no_sequence_of_keys_panics(
        sample in 0..samples::ALL.len(),
        steps in prop::collection::vec((keys(), 0..40u16), 60),
        size in (50..140u16, 12..45u16),
        ascii in any::<bool>(),
    ) {
        // One digit is little work on any machine, and no time limit decides what is drawn.
        let effort = Effort { digits: Some(1), ..Effort::default() };
        let mut rig = Rig::with_effort(samples::find(samples::ALL[sample].0).unwrap(), effort);
        let start = rig.app.document.current().root.clone();
        rig.app.host.size = size;
        rig.app.host.environment.ascii = ascii;
        for (keys, chance) in steps {
            rig.press(&keys);
            crate::tui::input::ask(&mut rig.app);
            // Half the steps draw stale answers, and so do those that start a long simulation.
            if chance >= 20 && rig.app.panes.view != ViewName::Sla {
                rig.settle();
            }
            rig.screen();
            if chance == 0 {
                rig.app.host.size = (rig.app.host.size.1 * 3 % 150, rig.app.host.size.0 / 3);
                rig.app.conclude(Ok(()));
            }
        }
        let _ = rig.app.document.current().rendered().unwrap();
        rig.app.ahead.give_up();
        (rig.app.layers, rig.app.panes) = Default::default();
        rig.press(&"\x1a".repeat(130));
        prop_assert_eq!(&rig.app.document.current().root, &start);
    }
}
