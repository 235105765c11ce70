//! These tests use the menu, the palette, the help, the bar and the preferences, with the standard
//! keys.

use super::Rig;
use crate::scenario::samples;
use crate::tui::Keys;
use crate::tui::app::Effect;
use crate::tui::commands::choices;
use crate::tui::keys::bindings;

fn standard(sample: &str) -> Rig {
    let mut rig = Rig::sample(sample);
    rig.app.host.keys = Keys::Standard;
    rig
}

fn bar(rig: &Rig) -> String {
    rig.screen().lines().nth(1).unwrap().into()
}

#[test]
fn the_menu_lists_what_applies_and_always_fits() {
    insta::assert_snapshot!("menu", standard("pump-station").keys(" ").screen());
    assert!(
        !standard("pump-station")
            .keys(" ")
            .screen()
            .contains("Improve")
    );
    standard("ducted-ring").keys(" ").shows("I Improve");
    for (name, _) in samples::ALL {
        let screen = standard(name).keys(" ").shows("? Help").screen();
        assert!(!screen.contains("has the rest"), "{screen}");
    }
}

#[test]
fn the_menu_is_short_and_has_no_pair_of_unrelated_letters() {
    let listed = Vec::from_iter(bindings().filter(|binding| binding.is_listed));
    assert!(listed.len() <= 30, "{}", listed.len());
    let letters = Vec::from_iter(listed.iter().filter_map(|binding| binding.letter));
    let is_paired =
        |letter: &&char| letter.is_uppercase() && letters.contains(&letter.to_ascii_lowercase());
    assert_eq!(String::from_iter(letters.iter().filter(is_paired)), "X");
}

#[test]
fn a_new_model_is_a_job_or_else_a_kind() {
    let mut rig = standard("pump-station");
    assert!(
        !rig.keys("\x0e")
            .shows("another kind")
            .screen()
            .contains("consecutive")
    );
    assert_eq!(rig.keys("ano\rcons\r").yaml("kind"), "consecutive");
}

#[test]
fn the_bar_stays_as_it_is_while_rows_are_typed() {
    let mut rig = standard("pump-station");
    let first = bar(rig.keys("\x0e\r\r"));
    for key in "fan\t0.9\t\t4\t3\rpump\t\t100\t1\t2\t1\r\x1b B\r".chars() {
        assert_eq!(bar(rig.keys(&key.to_string())), first, "{key:?}");
    }
}

#[test]
fn the_bar_has_the_views_that_apply_and_the_palette_says_why_not_the_others() {
    let mut rig = standard("ducted-ring");
    assert!(bar(&rig).contains("Sites") && !bar(&rig).contains("Growth"));
    rig.keys(":growth").shows("a network has no size n");
    let mut rig = standard("pump-station");
    assert!(!bar(&rig).contains("Improve"));
    rig.keys(":improve\r")
        .shows("! only a network, a ladder or a strip has sites");
}

#[test]
fn the_palette_and_the_help_know_the_words_of_the_trade() {
    for (word, first) in [
        ("html", "Report"),
        ("excel", "Open"),
        ("xlsx", "Open"),
        ("budget", "SLA"),
        ("target", "Set the target"),
        ("SLO", "Solve"),
        ("weakest", "Weakest parts"),
        ("common cause", "Set a common cause"),
        ("beta", "Set a common cause"),
        ("standby", "Make it a block"),
        ("undo", "Undo"),
        ("quit", "Quit"),
    ] {
        standard("pump-station")
            .keys(&format!(":{word}"))
            .shows(&format!("> {first} "));
    }
    for word in [
        "target",
        "spare",
        "redundancy",
        "N+1",
        "percent",
        "MTTR",
        "gazebo",
    ] {
        for opener in [":", "?"] {
            let screen = standard("pump-station")
                .keys(&format!("{opener}{word}"))
                .screen();
            assert_eq!(
                screen.contains("Nothing matches"),
                word == "gazebo",
                "{screen}"
            );
        }
    }
}

#[test]
fn the_way_out_is_always_shown_and_always_works() {
    for keys in [
        "", "0.", " ", ":", "?", " E", " w", "/", "\x0f", " Y", "\x1a",
    ] {
        let mut rig = standard("pump-station");
        rig.keys(keys).shows("Space menu  Ctrl-Q quit").keys("\x11");
        let is_asked = rig.screen().contains("unsaved changes");
        assert!(
            is_asked || rig.app.host.effects == [Effect::Quit],
            "{keys:?}"
        );
    }
}

#[test]
fn control_z_and_y_undo_and_redo_in_a_cell_too() {
    let mut rig = standard("pump-station");
    let before = rig.yaml("components");
    let edited = rig.keys("0.5\r").yaml("components");
    assert_eq!(rig.keys("0.7\x1a").yaml("components"), edited);
    assert_eq!(rig.keys("\x1a").yaml("components"), before);
    assert_eq!(rig.keys("\x19").yaml("components"), edited);
    assert_eq!(rig.keys("0.7\t\x1a").yaml("components"), edited);
    assert_eq!(rig.keys(" u").yaml("components"), before);
}

#[test]
fn sorting_searching_and_what_ifs_act_on_the_view_that_has_the_keys() {
    let mut rig = standard("ducted-ring");
    rig.keys(" I S")
        .shows(">Campus-Quarry")
        .keys(" S")
        .shows("Sorted by km");
    assert!(rig.app.tables.table().sorting.is_none());
    rig.keys("/Ridge-Oslo\r")
        .shows("is not in this view")
        .keys("\x15mill-r\r\r");
    assert!(
        rig.yaml("edges")
            .ends_with("{from: Mill, to: Ridge, km: 45}]")
    );
    rig.keys("\x0b").shows("this works in the table");
    standard("ducted-ring")
        .keys(" w x")
        .shows("1 what-if")
        .shows("DOWN");
}

#[test]
fn picks_are_remembered_and_a_broken_file_gets_a_note_and_the_defaults() {
    let mut rig = standard("pump-station");
    rig.keys(":keys\rvi\r\x14light\r:mouse\r\x14mono\x1b");
    let file = ".config/preferences.yaml";
    assert_eq!(rig.read(file), "keys: vi\ntheme: light\nmouse: true\n");
    let restored = |text: &str| {
        let mut rig = standard("pump-station");
        std::fs::create_dir(rig.path(".config")).unwrap();
        std::fs::write(rig.path(file), text).unwrap();
        let note = choices::restore(&mut rig.app);
        let host = &rig.app.host;
        (
            note.is_some(),
            host.keys,
            host.theme.name.clone(),
            host.has_mouse(),
        )
    };
    for text in [
        &rig.read(file),
        "\u{feff}Keys: VI\r\ntheme: light\r\nmouse: on # mine\r\n",
    ] {
        assert_eq!(restored(text), (false, Keys::Vi, "light".into(), true));
    }
    for text in [
        "keys: [",
        "keys: emacs",
        "- a",
        "mouse: maybe",
        "theme: gone",
        "keys: [vi]",
    ] {
        assert_eq!(
            restored(text),
            (true, Keys::Standard, "default".into(), false),
            "{text}"
        );
    }
}

#[test]
fn vi_keys_show_when_a_cell_is_being_typed() {
    let mut rig = Rig::sample("pump-station");
    assert!(!rig.keys("j").screen().contains("TYPING"));
    rig.keys("e").shows("-- TYPING --");
}
