//! These tests cover blocks: copies against shared ones, grouping, the tree and the block diagram.

use super::Rig;
use crate::scenario::samples;

const TRAINS: &str = "
blocks:
  feed: {kind: parallel, components: [{name: grid, p: 0.9, mu: 1}, {p: 0.5, mu: 2}]}
system: {kind: parallel, components: [{block: feed}]}
";

#[test]
fn a_second_copy_says_so_and_can_be_shared() {
    let twice = TRAINS.replace("{block: feed}", "{block: feed, count: 2}");
    let mut rig = Rig::open(TRAINS);
    rig.shows("copy")
        .keys("D")
        .shows("2 copies of feed fail independently")
        .gives(&twice);
    rig.keys("~").shows("&feed    shared").gives(TRAINS);
    rig.keys("\r").shows("› feed").keys("<~").gives(&twice);
    assert!(rig.app.document.root().get("shared").is_null());
    Rig::open(TRAINS).keys("lll2\r").shows("2 copies of feed");
}

#[test]
fn a_part_of_a_block_becomes_one_for_all_its_copies() {
    let mut rig = Rig::open(&TRAINS.replace("{block: feed}", "{block: feed, count: 2}"));
    rig.keys("\r~\r$").shows("grid      2").gives(
        "system: {kind: parallel, components: [{p: 0.9, mu: 1}, {p: 0.5, mu: 2, count: 2}]}",
    );
}

#[test]
fn grouping_and_ungrouping_keep_the_results() {
    for kind in ["series", "parallel"] {
        let text = format!(
            "{{shared: {{x: {{p: 0.7, mu: 3}}}}, system: {{kind: {kind}, defaults: {{mu: 2, needs: x}}, \
            components: [0.9, {{p: 0.8, needs: []}}, {{p: 0.6, count: 2, beta: 0.1}}]}}}}"
        );
        let mut rig = Rig::open(&text);
        let start = rig.app.document.root().clone();
        rig.keys("jvj(rest\r").gives(&text).shows("▸rest");
        rig.keys(")").gives(&text);
        assert_eq!(rig.app.document.root(), &start);
    }
}

#[test]
fn ungrouped_rows_keep_the_blocks_defaults_and_needs() {
    let text = "{shared: {x: {p: 0.7, mu: 3}}, blocks: {b: {kind: parallel, defaults: {mttf: 9, mttr: 2}, components: [{}, 0.5]}}, \
        system: {kind: parallel, defaults: {mttr: 5}, components: [{block: b, needs: x}, 0.6]}}";
    let mut rig = Rig::open(text);
    assert_eq!(rig.keys(")").gives(text).app.tables.sheet().rows(), 3);
}

#[test]
fn what_would_change_the_results_is_refused() {
    let text = "system: {kind: k-out-of-n, k: 2, defaults: {mu: 1}, components: [0.9, 0.8, 0.7]}";
    let mut rig = Rig::open(text);
    rig.keys("vj(").shows("would change the");
    rig.keys("j(all\r")
        .gives(text)
        .keys("D)")
        .shows("ungrouping it would");
    assert_eq!(rig.keys("u)").gives(text).yaml("k"), "2");
}

#[test]
fn the_tree_shows_each_block_by_itself_and_moves_the_cursor() {
    let mut rig = Rig::sample("data-centre");
    insta::assert_snapshot!("tree", rig.keys("T").keys("jj").screen());
    let train = samples::find("data-centre")
        .unwrap()
        .replace("    - {name: B, block: train}\n", "");
    let down = crate::testing::outcome(&train).down.to_f64();
    let screen = rig.keys("z").screen();
    let line = screen
        .lines()
        .find(|line| line.contains("A  series of 3"))
        .unwrap();
    let figures = line.split("min/y").nth(1).unwrap();
    let shown: f64 = figures.split_whitespace().next().unwrap().parse().unwrap();
    assert!((shown / down - 1.0).abs() < 1e-7, "{line}");
    rig.keys("j\r").shows("› train › ups").shows("▸Components");
    rig.keys("w").shows("module in ups");
    rig.keys("ll").shows("A/ups/module[common]");
}

const COMMENTED: &str = "system:
  kind: parallel
  components:
    # from the vendor's sheet
    - {name: pump, p: 0.8}   # measured
    - {name: valve, p: 0.6}  # a guess
    # new this year
    - {name: fan, p: 0.7}
";

#[test]
fn comments_follow_their_rows_into_a_block_and_out_of_it() {
    let mut rig = Rig::open(COMMENTED);
    rig.keys("vj(pair\r\x13");
    let saved = rig.read("model.yaml");
    let lines: Vec<&str> = saved.lines().map(str::trim).collect();
    for run in [
        ["components:", "- {block: pair}", "# new this year"],
        [
            "# from the vendor's sheet",
            "- {name: pump, p: 0.8}   # measured",
            "- {name: valve, p: 0.6}  # a guess",
        ],
    ] {
        assert!(lines.windows(3).any(|own| own == run), "{saved}");
    }
    rig.keys(")\x13");
    assert_eq!(rig.read("model.yaml"), COMMENTED);
}

#[test]
fn a_what_if_follows_its_row_into_a_block_and_out_of_it() {
    let parallel = |parts: &str| format!("system: {{kind: parallel, components: [{parts}]}}");
    let shows_down = |rig: &mut Rig, parts: &str| {
        let shown = rig.app.answers.outcome().unwrap().0;
        let truth = crate::testing::outcome(&parallel(parts));
        crate::testing::assert_close(shown.down, truth.down, 1e-12);
    };
    let mut rig = Rig::open(COMMENTED);
    for keys in ["xvj(pair\r", ")", "u", "u"] {
        shows_down(rig.keys(keys), "0.6, 0.7");
        assert_eq!(rig.app.what_ifs.count(rig.app.tables.sheet()), 1);
    }
    shows_down(rig.keys("Xgvj(pair\rx)"), "0.7");
}

#[test]
fn a_cut_is_marked_on_the_parts_inside_open_blocks() {
    let mut rig = Rig::sample("data-centre");
    rig.app.host.size = (160, 50);
    rig.keys("f").shows("[×&source]");
    let screen = rig.keys("j").screen();
    assert!(
        screen.matches("[×PDU]").count() == 2 && !screen.contains("×A"),
        "{screen}"
    );
}

#[test]
fn only_delete_on_its_name_drops_a_block_or_a_shared_part() {
    for row in ["{block: feed}", "{shared: x}"] {
        let text = format!("shared: {{x: 0.5}}{}", TRAINS.replace("{block: feed}", row));
        for keys in [
            "0.5\r",
            "l100\r",
            "ll4\r",
            "ll\x1b[3~",
            "l\x1b[200~7\x1b[201~",
        ] {
            let mut rig = Rig::open(&text);
            rig.keys(keys).shows("its figures");
            assert_eq!(rig.yaml("components"), format!("[{row}]"), "{keys:?}");
        }
        Rig::open(&text).keys("\x1b[3~").shows("This is no longer");
    }
}

#[test]
fn required_is_typed_beside_the_count_and_survives_a_round_trip_as_csv() {
    let model = |row: &str| {
        format!("system: {{kind: series, components: [{{name: fan, p: 0.9, mttr: 2{row}}}]}}")
    };
    let mut rig = Rig::open(&model(""));
    let spares = model(", count: 5, required: 4");
    rig.keys("lll5\t4\r").gives(&spares);
    rig.keys(":export table\r\r")
        .keys("\x13\x0fmodel.csv\r\r")
        .gives(&spares);
    rig.keys("x")
        .gives("system: {kind: series, components: [0]}");
}

#[test]
fn redundancy_is_drawn_as_branches() {
    let screen = |kind: &str, more: &str| {
        let rows = format!("[{{name: fan, p: 0.9, count: 2{more}}}]");
        Rig::open(&format!("system: {{kind: {kind}, components: {rows}}}")).screen()
    };
    assert!(screen("series", "").contains("●─[fan×2]─●"));
    for branched in [screen("parallel", ""), screen("series", ", required: 1")] {
        assert!(
            branched.contains("┬[fan]┬") && branched.contains("╰[fan]╯"),
            "{branched}"
        );
    }
}

#[test]
fn an_unfinished_row_in_another_block_is_named_and_one_key_away() {
    let model = TRAINS.replace("name: grid, p: 0.9, mu: 1", "name: grid, mttf: 9");
    let mut rig = Rig::open(&model);
    rig.shows("grid in feed needs its MTTR").shows("Ctrl-G");
    rig.keys("\x07").shows("› feed").keys("ll1\r").gives(TRAINS);
    rig.keys("<")
        .shows("▸feed")
        .keys("\x07")
        .shows("no row is unfinished");
}
