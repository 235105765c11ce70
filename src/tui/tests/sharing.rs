//! Shared parts, needs, common causes and standby groups, entered by keys.

use super::{Keys, Rig};
use crate::scenario::samples;

const PAIR: &str = "system: {kind: parallel, defaults: {mu: 1}, components: [0.9, 0.8]}";
const DUCTED_PAIR: &str = "{blocks: {pair: {kind: parallel, defaults: {mu: 1}, components: [0.9, 0.8]}}, \
    system: {kind: series, components: [{block: pair}, {mttf: 99, mttr: 1}]}}";

#[test]
fn selected_rows_go_into_a_new_duct_in_one_step_of_undo() {
    let mut rig = Rig::open(PAIR);
    rig.keys("vj&duct\r99 h\r")
        .shows("MTTF and MTTR with a comma")
        .keys(", 1\r")
        .gives(DUCTED_PAIR)
        .shows("2 rows now need duct");
    assert_eq!(
        rig.yaml("components"),
        "[{p: 0.9, needs: [duct]}, {p: 0.8, needs: [duct]}]"
    );
    rig.keys("$")
        .shows("duct      2")
        .shows("× down with duct")
        .shows("×#1 ×#2");
    assert!(
        rig.keys("u")
            .gives(PAIR)
            .app
            .document
            .root()
            .get("shared")
            .is_null()
    );
}

#[test]
fn an_unknown_need_is_offered_and_a_known_one_completes() {
    let mut rig = Rig::open(PAIR);
    rig.keys("lllll").keys("\x7fDuct").shows("Enter creates it");
    rig.keys("\r\x1b").shows("[Duct").keys("\r99, 1\r");
    rig.keys("j\x7fd\r").gives(DUCTED_PAIR);
    assert_eq!(rig.top("shared"), "{Duct: {mttf: 99, mttr: 1}}");
    // The start of a name can be a new one's.
    rig.keys("\x7fDuct, D\x1b[3~\r1\r");
    assert_eq!(
        rig.yaml("components"),
        "[{p: 0.9, needs: [Duct]}, {p: 0.8, needs: [Duct, D]}]"
    );
}

const EVERYWHERE: &str = "
params: {needs: 0.9}
shared: {x: {p: 0.9, mu: 1, needs: z}, y: {p: 0.8, mu: 1, needs: [x]}, z: {p: 0.7, mu: 1}}
blocks:
  net: {kind: network, terminals: all, defaults: {edge: {p: needs, mu: 1, needs: X}},
    nodes: [{name: A, needs: [x, y]}], edges: [{from: A, to: B, count: 2}, {from: A, to: B, needs: [y]}]}
  rails: {kind: ladder, defaults: {edge: {p: 0.9, mu: 1, needs: [z]}}, cells: [{}, {a: {needs: [x]}}]}
system: {kind: parallel, components: [{shared: x}, {block: net}, {block: rails}]}
";

#[test]
fn a_rename_reaches_every_use_and_keeps_a_what_if() {
    let mut rig = Rig::open(EVERYWHERE);
    rig.keys("$").shows("x         6").shows("z         4");
    let held = EVERYWHERE.replace("x: {p: 0.9", "x: {p: 0");
    rig.keys("x\x1bOQfeed\r")
        .gives(&held)
        .shows("DOWN")
        .keys("X")
        .gives(EVERYWHERE)
        .shows("feed      6");
    rig.keys("hh\x7fy\r").shows("already a shared part");
}

#[test]
fn a_deleted_shared_part_leaves_no_name_behind() {
    let mut rig = Rig::open(EVERYWHERE);
    // Needs of the removed part become needs of a perfect one, and the row that was it keeps its
    // figures and needs.
    let without = EVERYWHERE
        .replace("x: {p: 0.9, mu: 1, needs: z}", "x: 1")
        .replace("{shared: x}", "{p: 0.9, mu: 1, needs: z}");
    rig.keys("$\x0b")
        .gives(&without)
        .shows("an independent copy takes its place");
    rig.keys("vj\x0b").shows("No rows yet");
    assert!(rig.app.answers.problem().is_none() && rig.app.document.root().get("shared").is_null());
    rig.keys("uu").gives(EVERYWHERE);
}

#[test]
fn a_shared_part_marks_what_it_takes_down_through_chains_and_blocks() {
    let mut rig = Rig::open(EVERYWHERE);
    rig.keys("$jj")
        .shows("[×&x]")
        .shows("[×▸net]")
        .shows("[×▸rails]");
    rig.keys("gj")
        .shows("[&x]")
        .shows("[×▸net]")
        .shows("[▸rails]");
    rig.keys("g").shows("[!▸rails]");
    insta::assert_snapshot!("ducts", Rig::sample("ducted-ring").keys("$").screen());
}

#[test]
fn typing_in_a_shared_part_or_a_needy_one_needs_no_pass() {
    let ring = samples::find("ducted-ring").unwrap();
    for (keys, old, new) in [("$", "mttf: 8 y", "p: 0.5"), ("jk", "km: 30,", "p: 0.5,")] {
        let mut rig = Rig::sample("ducted-ring");
        rig.keys(keys).press("0.5");
        assert!(rig.app.answers.outcome().unwrap().1);
        rig.gives(&ring.replace(old, new));
    }
}

#[test]
fn a_ladders_parts_and_defaults_take_needs() {
    let ladder = |rest: &str| {
        format!("{{shared: {{duct: {{p: 0.5, mu: 1}}}}, system: {{kind: ladder, {rest}}}}}")
    };
    let mut rig = Rig::open(&ladder("n: 2, defaults: {edge: {p: 0.9, mu: 1}}"));
    rig.keys("vj&duct\r").gives(&ladder(
        "defaults: {edge: {p: 0.9, mu: 1}}, cells: [{b: {needs: duct}, count: 2}, {}]",
    ));
    rig.keys("uMMMMMM")
        .shows("Cells: needs")
        .keys("\tllllll\x7fduct\r\x1b[ZG\x7fnone\r");
    rig.gives(&ladder(
        "defaults: {edge: {p: 0.9, mu: 1, needs: duct}}, cells: [{count: 2}, {b: {needs: []}}]",
    ));
}

#[test]
fn the_shared_table_adds_duplicates_and_moves_rows() {
    let mut rig = Rig::open(PAIR);
    rig.keys("$afeed\t0.9\r\x1b").keys("gDK");
    assert_eq!(rig.top("shared"), "{feed2: {p: 0.9}, feed: {p: 0.9}}");
    rig.keys("&feed2\r")
        .shows("cannot need itself")
        .keys("\x1b")
        .keys("$\x7f&feed\r")
        .shows("shared");
    assert_eq!(rig.yaml("components"), "[{shared: feed}, 0.8]");
}

#[test]
fn beta_has_a_column_once_a_row_has_copies_and_importance_leads_there() {
    let mut rig =
        Rig::open("system: {kind: parallel, components: [{name: pump, mttf: 99, mttr: 1}]}");
    assert_eq!(rig.app.tables.sheet().column_titled("beta"), None);
    rig.keys("lll3\t\t10%\r")
        .gives("system: {kind: parallel, components: [{mttf: 99, mttr: 1, count: 3, beta: 0.1}]}");
    rig.keys("hhhw\r");
    assert_eq!(
        Some(rig.app.tables.table().column),
        rig.app.tables.sheet().column_titled("beta")
    );
    Rig::sample("ducted-ring")
        .keys("w\r")
        .shows("▸Shared parts");
}

#[test]
fn a_standby_pair_is_entered_from_nothing() {
    let mut rig = Rig::open(PAIR);
    rig.keys("\x0estandby\rpump\t\t100\t10\t2\r\x1b")
        .keys("\tlll1\r");
    // U = r²/(1 + r + r²) with r = 0.1, and the first failure comes after (2λ + μ)/λ².
    rig.shows("A 0.9909909910").shows("First outage 1200 h");
    rig.keys("\x7fany\r");
    assert!(rig.app.document.root().get("system").get("crews").is_null());
    rig.keys("screws\r\x15availability>=0.995\r")
        .keys("A")
        .shows("crews is now 2");
}

#[test]
fn a_change_of_kind_says_what_it_drops() {
    let mut rig = Rig::open(
        "system: {kind: standby, crews: 1, components: [{mttf: 9, mttr: 1, count: 2, idle: 0.5}]}",
    );
    rig.keys("\t\rk-out\r").shows("Dropped crews, idle");
    rig.gives("system: {kind: parallel, components: [{mttf: 9, mttr: 1, count: 2}]}");
    Rig::open(PAIR)
        .keys("&duct\r0.9\r\t\rstandby\r")
        .shows("Dropped needs");
    Rig::sample("data-centre")
        .keys("\t\rstandby\r")
        .shows("a row here is a block");
}

#[test]
fn the_spares_of_a_block_are_solved_for() {
    let mut rig = Rig::sample("data-centre");
    rig.keys("scount\r\x15downtime<=0.006\r")
        .keys("A")
        .shows("is now 3");
    rig.gives(
        &samples::find("data-centre")
            .unwrap()
            .replace("count: 2", "count: 3"),
    );
}

#[test]
fn new_keys_survive_duplicating_exporting_and_saving() {
    let text = "shared:\n  duct: 0.9   # kept\nsystem:\n  kind: parallel\n  components:\n    - {p: 0.5, count: 2, beta: 10%, needs: [duct]}\n    - {shared: duct}\n";
    let mut rig = Rig::open(text);
    rig.keys("D$0.8\r\x1bOQpipe\r$\x13:export the table\r\r");
    let row = "    - {p: 0.5, count: 2, beta: 10%, needs: [duct]}\n";
    assert_eq!(
        rig.read("model.yaml"),
        text.replace(row, &row.repeat(2))
            .replace("duct", "pipe")
            .replace("0.9", "0.8")
    );
    let table = rig.read("model.csv");
    assert!(
        table.contains("count,required,beta,needs")
            && table.contains("2,,10%,pipe")
            && table.contains("shared=pipe"),
        "{table}"
    );
}

#[test]
fn a_what_if_may_leave_shared_parts_that_nothing_depends_on() {
    let unused = format!("shared: {{duct: 0.5}}\n{PAIR}");
    Rig::open(&unused)
        .keys("$x")
        .gives(PAIR)
        .keys("w")
        .shows("#2");
    let gone = "system: {kind: series, components: [0]}";
    Rig::sample("data-centre")
        .keys("xjx")
        .gives(gone)
        .keys("T")
        .shows("shared parts");
}

#[test]
fn a_second_region_gets_its_own_zones_and_a_failover_in_forty_keys() {
    let mut rig = Rig::sample("web-service");
    rig.app.host.keys = Keys::default();
    let (down, right) = ("\x1b[B", "\x1b[C");
    let group = format!("{down}{down} v{down}{down} (region\r");
    let copies = format!("{right}{right}{right}2\t");
    let rest = "y1\r:fai\r5min\r";
    let typed = [&*group, &copies, rest].concat();
    assert!(typed.replace("\x1b[", "").len() <= 40);
    rig.keys(&group).keys(&copies);
    rig.shows("Does each copy of region have its own zone A, zone B?");
    rig.keys(rest).gives(
        "{shared: {a: {p: 0.9999, mttr: 1, per: region}, b: {p: 0.9999, mttr: 1, per: region}},
        blocks: {
          servers: {kind: k-out-of-n, k: 2, defaults: {p: 0.995, mttr: 2},
            components: [{count: 2, needs: a}, {needs: b}]},
          region: {kind: series, components: [{p: 0.9999, mttr: 0.5}, {block: servers},
            {p: 0.9995, mttr: 1, count: 2, required: 1, failover: 90 s, maintenance: 2}]}},
        system: {kind: series,
          components: [0.99999, 0.9995, {block: region, count: 2, required: 1, failover: 5 min}]}}",
    );
}

const ZONED: &str = "{shared: {zone: 0.9, grid: 0.8},
    blocks: {site: {kind: parallel, components: [{p: 0.5, needs: [zone, grid]}, 0.5]}},
    system: {kind: parallel, components: [{block: site}, {p: 0.5, needs: grid}]}}";

#[test]
fn a_copied_block_says_what_its_copies_share() {
    let mut rig = Rig::open(ZONED);
    rig.keys("D").shows("have its own zone?").keys("n");
    rig.shows("All copies of site share zone;");
    rig.keys("D")
        .shows("3 copies of site share zone, grid")
        .keys("u");
    assert_eq!(rig.top("shared"), "{zone: 0.9, grid: 0.8}");
    rig.keys("uDy");
    assert_eq!(rig.top("shared"), "{zone: {p: 0.9, per: site}, grid: 0.8}");
    rig.keys(")").shows("shared parts of its own");
    rig.keys("u").gives(ZONED);
}

#[test]
fn per_is_a_column_and_ends_with_its_block() {
    let mut rig = Rig::open(ZONED);
    rig.keys("$:per which\r")
        .keys("\x7fsight\r")
        .shows("unknown block");
    rig.keys("\x15si\r");
    assert_eq!(rig.top("shared"), "{zone: {p: 0.9, per: site}, grid: 0.8}");
    rig.keys("$)").gives(ZONED);
    assert_eq!(rig.top("shared"), "{zone: {p: 0.9}, grid: 0.8}");
}
