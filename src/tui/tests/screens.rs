use super::Rig;

#[test]
fn each_kind_of_model_at_80_by_24() {
    for name in [
        "backbone",
        "pump-station",
        "relay-chain",
        "metro-network",
        "data-centre",
        "street",
        "ladder-matrix",
        "satellite",
    ] {
        insta::assert_snapshot!(name, Rig::sample(name).keys("jk").screen());
    }
}

#[test]
fn each_view_at_80_by_24() {
    let views = [
        ("half-typed", "0.95e"),
        ("importance", "w"),
        ("chart", "cozl"),
        ("time", ":over time\r"),
        ("growth", ":growth\r"),
        ("formula", ":formula\r"),
        ("solve", "s\x1b[B\r\x15availability>=0.995\r"),
        ("compare", "*0.5\r="),
        ("exact", ":exact\r"),
        ("source", "E\x1b[B\x1b[B\x1b[B\x1b[B\x1b[F5x"),
        ("palette", ":exp"),
        ("help", "?"),
    ];
    for (name, keys) in views {
        insta::assert_snapshot!(name, Rig::sample("uniform-ladder").keys(keys).screen());
    }
}

#[test]
fn a_wider_screen_shows_more_and_ascii_shows_the_same() {
    let mut rig = Rig::sample("redundant-power");
    rig.app.host.size = (130, 34);
    insta::assert_snapshot!("wide", rig.keys("lll\r").screen());
    rig.app.host.size = (80, 24);
    rig.app.host.environment.ascii = true;
    insta::assert_snapshot!("ascii", rig.keys("<").screen());
}

#[test]
fn the_readme_opens_with_the_first_screen() {
    let mut rig = Rig::sample(crate::scenario::samples::ALL[0].0);
    rig.app.host.keys = crate::tui::Keys::Standard;
    let screen = rig.screen();
    let below_the_title = screen.split_once('\n').unwrap().1;
    let first_picture = include_str!("../../../README.md")
        .split("```")
        .nth(1)
        .unwrap();
    assert!(first_picture.contains(below_the_title), "{screen}");
}

#[test]
fn no_key_that_edits_or_moves_sends_more_than_two_kilobytes() {
    use crate::tui::terminal::{Depth, Screen};
    for (name, _) in crate::scenario::samples::ALL {
        let mut rig = Rig::sample(name);
        let mut screen = Screen::new(Depth::Indexed);
        screen.update(crate::tui::draw::frame(&rig.app));
        for key in "0.9\rjl+-a\r\x0buG\tj\t\tgvj\x1bxX".split_inclusive(|_| true) {
            rig.press(key);
            let at_once = screen.update(crate::tui::draw::frame(&rig.app)).len();
            rig.settle();
            let bytes = at_once + screen.update(crate::tui::draw::frame(&rig.app)).len();
            assert!(bytes <= 2048, "{name}: {key:?} sent {bytes}");
        }
    }
}

#[test]
fn the_readme_shows_the_real_data_hall() {
    let mut rig = Rig::sample("data-hall");
    rig.app.host.keys = crate::tui::Keys::Standard;
    let screen = rig.screen();
    let below_the_title = screen.split_once('\n').unwrap().1;
    assert!(
        include_str!("../../../README.md").contains(below_the_title),
        "{screen}"
    );
}
