use super::Rig;
use crate::scenario::templates::starts;
use crate::testing::{assert_outcomes_close, outcome};
use crate::tui::terminal::input::Input;

fn series(components: &str) -> Rig {
    Rig::open(&format!(
        "system: {{kind: series, defaults: {{mu: 1}}, components: [{components}]}}"
    ))
}

#[test]
fn results_follow_each_key_and_bad_text_keeps_the_last_valid_ones() {
    let mut rig = series("0.9, 0.5");
    rig.keys("0.4").shows("0.2000000000").shows("+45.5%");
    rig.keys("2").shows("0.2100000000");
    rig.keys("x\r")
        .shows("0.2100000000")
        .shows("! last valid")
        .shows("\"0.42x\" is not a number");
    rig.keys("\x1b").shows("0.4500000000");
    assert!(!rig.app.document.is_unsaved());
}

#[test]
fn a_pinned_part_needs_no_pass_and_lagging_results_are_marked() {
    let ladder = |b: &str| {
        format!(
            "system: {{kind: ladder, defaults: {{edge: {{p: 0.9999, mu: 1}}}}, cells: [{{count: 500000}}, {{b: {b}}}, {{count: 500000}}]}}"
        )
    };
    let mut rig = Rig::open(&ladder("0.9999"));
    rig.keys("#500000\r").press("0.25");
    let (at_once, is_fresh) = rig.app.answers.outcome().unwrap();
    assert!(is_fresh && rig.screen().contains("updating"));
    assert_outcomes_close(&at_once, &outcome(&ladder("0.25")), 1e-11);
    rig.press("\r\x0b");
    assert!(!rig.app.answers.outcome().unwrap().1);
}

#[test]
fn editing_one_figure_keeps_the_right_other_one() {
    let cases = [
        ("{mttf: 9, mttr: 30 min}", "0.5\r", "{p: 0.5, mttr: 30 min}"),
        ("{p: 0.9, mu: 2}", "l100\r", "{mttf: 100, mu: 2}"),
        ("{p: 0.9, MTBF: 18}", "l100\r", "{MTBF: 100, mttr: 2}"),
        ("{p: 0.9, lambda: 0.1}", "0.5\r", "{p: 0.5, mttr: 10/9}"),
        ("{p: 0.9, lambda: 0.1}", "ll4\r", "{mttr: 4, lambda: 0.1}"),
        ("0.9", "ll4 min\r", "{p: 0.9, mttr: 4 min}"),
        ("0.9", "e\x15fit=250\r", "{fit: 250}"),
        ("{p: 0.9, mttr: 4}", "ll\x1b[3~", "{p: 0.9}"),
        ("{mttf: 7, mttr: 4}", "e\r", "{mttf: 7, mttr: 4}"),
        ("0.9", "he\x15pump\r", "{p: 0.9, name: pump}"),
    ];
    for (before, keys, after) in cases {
        assert_eq!(
            series(before).keys(keys).yaml("components"),
            format!("[{after}]"),
            "{before} {keys:?}"
        );
    }
}

#[test]
fn row_actions_change_what_they_say_and_each_is_one_undo() {
    let cases = [
        ("a\r", "0.9, {}, 0.89, 0.5, 0.7"),
        ("jvj\x0b", "0.9, 0.7"),
        ("vjD", "0.9, 0.89, 0.9, 0.89, 0.5, 0.7"),
        ("vjJ", "0.5, 0.9, 0.89, 0.7"),
        ("GK", "0.9, 0.89, 0.7, 0.5"),
        ("yGp", "0.9, 0.89, 0.5, 0.7, 0.9"),
        ("jvG\x04", "0.9, 0.89, 0.89, 0.89"),
        ("vGF", "0.9, 0.89, 0.88, 0.87"),
        ("+", "0.91, 0.89, 0.5, 0.7"),
        ("-", "0.8, 0.89, 0.5, 0.7"),
        ("Sg0.1\r", "0.9, 0.89, 0.1, 0.7"),
        ("/.7\r0.1\r", "0.9, 0.89, 0.5, 0.1"),
        ("\tl6\r", "0.9, 0.89, 0.5, {p: 0.7, count: 3}"),
        (
            "G\x1b[200~0,1\t\t2 h\n0,2\n\x1b[201~\r",
            "0.9, 0.89, 0.5, {p: 0.1, mttr: 2 h}, {p: 0.2}",
        ),
        (
            "G\x1b[200~Name\tMTBF (y)\tMTTR\nfan\t2\t4\n\x1b[201~",
            "0.9, 0.89, 0.5, 0.7, {name: fan, mtbf: 2 y, mttr: 4}",
        ),
    ];
    for (keys, after) in cases {
        let mut rig = series("0.9, 0.89, 0.5, 0.7");
        assert_eq!(
            rig.keys(keys).yaml("components"),
            format!("[{after}]"),
            "{keys:?}"
        );
        assert_eq!(
            rig.keys("u").yaml("components"),
            "[0.9, 0.89, 0.5, 0.7]",
            "{keys:?}"
        );
        assert!(!rig.app.document.is_unsaved());
        assert_eq!(
            rig.keys("\x19").yaml("components"),
            format!("[{after}]"),
            "{keys:?}"
        );
    }
}

#[test]
fn a_ladder_cell_is_edited_alone_and_cell_0_never_gets_links() {
    let mut rig = Rig::sample("uniform-ladder");
    assert_eq!(
        rig.keys("jh0.5\r").yaml("cells"),
        "[{}, {a: 0.5}, {count: 9}]"
    );
    assert_eq!(
        rig.keys("GlM100\r").yaml("cells"),
        "[{}, {a: 0.5}, {count: 8}, {b: {mttf: 100}}]"
    );
    assert_eq!(
        rig.keys("g\x0b").shows("T9").yaml("cells"),
        "[{}, {count: 8}, {b: {mttf: 100}}]"
    );
}

#[test]
fn what_ifs_change_the_results_but_not_the_model() {
    let mut rig = series("0.9, 0.5");
    rig.keys("x").shows("DOWN").shows("│A 0 ");
    rig.keys("x").shows("perfect").shows("0.5000000000");
    rig.keys("x").shows("0.4500000000");
    assert!(!rig.app.document.is_unsaved());
}

#[test]
fn a_model_of_every_kind_can_be_started_grown_and_saved() {
    for start in starts() {
        let mut rig = series("0.9");
        rig.keys(&format!("\x0e{start}\r"))
            .keys(match start.as_str() {
                "network" => "A\tB\t\t0.5\t\t2\r\x1b",
                "ladder" | "matrix" => "0.5\x1b[Z2\r\x1b[Z",
                strip if strip.starts_with("strip") => "0.5\x1b[Z2\r\x1b[Za",
                "capacity" => "x\t5\t0.5\t\t2\r\x1bkD\tl8\r",
                "k-out-of-n" | "consecutive" => "2\rx\t0.5\t\t2\r\x1bkD",
                _ => "x\t0.5\t\t2\r\x1bkD",
            })
            .keys("\x13\r");
        assert_outcomes_close(
            &outcome(&rig.read("untitled.yaml")),
            &rig.app.answers.outcome().unwrap().0,
            1e-14,
        );
        assert!(rig.read("untitled.yaml").contains("0.5"), "{start}");
    }
}

#[test]
fn settings_params_and_kinds_are_editable() {
    let mut rig = series("0.9, 0.9");
    rig.keys("Pgood = 50%\re\x15good\r").shows("0.4500000000");
    rig.keys("+")
        .shows("The param good is now 60%")
        .shows("0.5400000000");
    rig.keys("\t\rpar\r")
        .shows("parallel of 2")
        .shows("0.9600000000");
}

#[test]
fn a_network_is_rewired_renamed_and_given_terminals() {
    let mut rig = Rig::open(
        "system: {kind: network, terminals: [A, B], defaults: {edge: {p: 0.5, mu: 1}}, edges: [{from: A, to: B}]}",
    );
    rig.keys("aA\r").shows("0.7500000000");
    rig.keys("\x7fC\r").shows("0.5000000000");
    rig.keys("tGh\r").shows("3 terminals").shows("0.2500000000");
    rig.keys("ghe\x15Oslo\rll0.5\r").shows("0.1250000000");
    assert_eq!(
        [rig.yaml("terminals"), rig.yaml("nodes")],
        ["[Oslo, B, C]", "[{name: Oslo, p: 0.5}]"]
    );
    assert_eq!(rig.keys("G\x0b").yaml("edges"), "[{from: Oslo, to: B}]");
}

#[test]
fn inside_a_block_the_whole_system_follows() {
    let mut rig = series("0.9, 0.5");
    rig.keys("jBpair\r").shows("› pair").shows("0.4500000000");
    rig.keys("D").shows("Whole system").shows("0.6750000000");
    rig.keys("<").shows("▸pair");
    rig.keys("gw").keys("\r").shows("› pair");
    rig.keys("e\x15block=pair\r")
        .shows("pair -> pair")
        .shows("! last valid");
}

#[test]
fn a_matrix_entry_is_edited_live() {
    let mut rig = Rig::open(
        "system: {kind: matrix, left: [1], right: [1], defaults: {p: 0.9, mu: 1}, matrices: {m: [[x]]}, cells: [{}]}",
    );
    rig.keys("te*y").shows("0.8100000000");
    rig.keys("*x")
        .shows("not multilinear")
        .shows("0.8100000000");
}

#[test]
fn a_solved_value_is_applied_to_the_param_that_k_names() {
    let mut rig = Rig::sample("pump-station");
    rig.keys("sk\r0.99999\r")
        .shows("k = 3 is the largest")
        .keys("A")
        .shows("3-out-of-6");
    assert_eq!(
        (
            rig.yaml("k"),
            rig.app
                .document
                .current()
                .root
                .get("params")
                .get("needed")
                .as_text()
        ),
        ("needed".into(), Some("3"))
    );
}

#[test]
fn the_source_pane_is_live_marks_its_error_and_keeps_new_comments() {
    let mut rig = Rig::open("system:\n  kind: series\n  components:\n  - 0.9\n");
    rig.keys("E\x1b[B\x1b[B\x1b[B\x1b[F5").shows("0.9500000000");
    rig.keys("x").shows("!4").shows("line 4");
    rig.keys("\x7f # new\x1b").keys("+\x13");
    assert_eq!(
        rig.read("model.yaml"),
        "system:\n  kind: series\n  components:\n  - 0.96 # new\n"
    );
    rig.keys("E[\x1b").shows("keep editing");
}

#[test]
fn the_mouse_selects_cells_and_views() {
    let mut rig = series("0.9, 0.5");
    assert_eq!(
        rig.keys("\x1b[<0;13;6M0.1\r").yaml("components"),
        "[0.9, 0.1]"
    );
    rig.keys("\x1b[<0;17;2M").shows("Weakest rows");
}

#[test]
fn no_figure_is_dropped_without_a_word() {
    let mut rig = Rig::open(
        "system: {kind: ladder, defaults: {edge: {p: 0.9, mu: 1}}, cells: [{}, {a: 0.5}, {}]}",
    );
    rig.keys("J").shows("would drop figures");
    rig.keys("\tl1\r").shows("Removed the last 1 row");
    rig.keys("\t\t\x0b").shows("some figures were dropped");
    rig.keys("\tg\rseries\r").shows("Ctrl-Z brings them");
    series("0.9")
        .keys("\x1b[200~0.9\t1000\t10\x1b[201~\r")
        .shows("disagrees");
}

#[test]
fn keys_wait_for_a_long_table_to_be_sorted_or_searched() {
    let mut rig = Rig::open(
        "system: {kind: ladder, defaults: {edge: {p: 0.9, mu: 1}}, cells: [{count: 9000}, {b: 0.25}, {}]}",
    );
    rig.press("Sjj");
    rig.shows("Sorting…").settle();
    assert_eq!(rig.app.tables.table().line, 3);
    rig.keys("g").shows("0.25").keys("G/.25\r").shows(" 1/9002");
}

#[test]
fn an_escape_that_was_half_a_key_gives_back_each_layer_and_view() {
    for keys in [
        "0.4", "E#", "Pa = 1", ":und", "?", "0.4\rq", "afan", "vj", "wz", "w",
    ] {
        let mut rig = series("0.9, 0.5");
        let before = rig.keys(keys).screen();
        assert_ne!(rig.keys("\x1b").screen(), before, "{keys:?}");
        crate::tui::input::handle(&mut rig.app, Input::Unescape);
        // Only the status line is compared, as the results may have lost their comparison.
        let after = rig.keys("").screen();
        assert_eq!(after.lines().last(), before.lines().last(), "{keys:?}");
    }
}
