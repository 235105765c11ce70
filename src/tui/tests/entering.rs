//! These tests build models from nothing.

use super::Rig;
use crate::testing::{assert_outcomes_close, outcome};

const TRIANGLE: &str = "system: {kind: network, terminals: 'london, Lyon', cuts: 3, defaults: {edge: {p: 0.99, mttr: 8}}, \
    edges: [{from: London, to: Paris, km: 450}, {from: Paris, to: Lyon, km: 470}, {from: Lyon, to: London}]}";

fn bytes_of(key: char) -> String {
    match key {
        '⇤' => "\x1b[Z".into(),
        '⇱' => "\x1b[H".into(),
        '↑' => "\x1b[A".into(),
        '↓' => "\x1b[B".into(),
        '←' => "\x1b[D".into(),
        _ => key.to_string(),
    }
}

/// Presses the keys in one burst, and gives how many they were.
fn count(rig: &mut Rig, keys: &str) -> usize {
    rig.keys(&String::from_iter(keys.chars().map(bytes_of)));
    keys.chars().count()
}

/// Presses each key, with no error on the screen after any, and gives how many they were.
fn enter(rig: &mut Rig, keys: &str) -> usize {
    for key in keys.chars() {
        let screen = rig.keys(&bytes_of(key)).screen();
        assert!(
            !screen.contains("\n ! ") && !screen.contains("last valid"),
            "at {key:?}:\n{screen}"
        );
    }
    keys.chars().count()
}

#[test]
fn a_ring_with_two_chords_takes_at_most_130_keys_and_shows_no_error() {
    let mut rig = Rig::open(TRIANGLE);
    rig.app.host.keys = crate::tui::Keys::Standard;
    let keys = "\x0en\rLondon\tParis\t450\rLyon\t470\rMilan\t440\rMunich\t500\rBerlin\t580\rHamburg\t290\r\
        Amsterdam\t460\rLo\t520\r⇤P\tMu\t840\r⇤Ly\tH\t1100↓/b\r\x05⇱←\x05\t↓↓3\t8\r";
    assert!(enter(&mut rig, keys) <= 130);
    let links = "London Paris 450,Paris Lyon 470,Lyon Milan 440,Milan Munich 500,Munich Berlin 580,Berlin Hamburg 290,\
        Hamburg Amsterdam 460,Amsterdam London 520,Paris Munich 840,Lyon Hamburg 1100";
    let edge = |link: &str| {
        format!(
            "{{from: {}}}",
            link.replacen(' ', "|", 1)
                .replace(' ', ", km: ")
                .replace('|', ", to: ")
        )
    };
    let edges = Vec::from_iter(links.split(',').map(edge)).join(", ");
    assert_eq!(
        ["edges", "terminals", "cuts"].map(|key| rig.yaml(key)),
        [&format!("[{edges}]"), "[London, Berlin]", "3"]
    );
}

#[test]
fn two_power_trains_are_built_from_the_top_down() {
    let mut rig = Rig::open(TRIANGLE);
    enter(
        &mut rig,
        "\x0epa\r\t\t\t\t2\r\x1bBtrain\rs\r\t\t\t\t1\r\x1bBsource\rp\rutility\t\t4380\t2\rgenset\t\t2000\t24\r\x1b<\
        aPDU\t\t500000\t4\r\x1b",
    );
    let by_hand = "{system: {kind: parallel, components: [{block: train, count: 2}]}, blocks: {\
        train: {kind: series, components: [{block: source}, {mttf: 500000, mttr: 4}]}, \
        source: {kind: parallel, components: [{mttf: 4380, mttr: 2}, {mttf: 2000, mttr: 24}]}}}";
    assert_outcomes_close(
        &rig.app.answers.outcome().unwrap().0,
        &outcome(by_hand),
        1e-13,
    );
}

#[test]
fn a_new_row_takes_its_name_in_one_step_of_undo_or_leaves_no_trace() {
    let mut rig = Rig::open(TRIANGLE);
    let before = rig.yaml("edges");
    assert_eq!(rig.keys("aNice\x1b").yaml("edges"), before);
    assert!(!rig.app.document.is_unsaved() && rig.app.tables.sheet().rows() == 3);
    assert!(
        rig.keys("GaAquitaine\r")
            .yaml("edges")
            .ends_with("{from: London, to: Aquitaine}]")
    );
    assert_eq!(rig.keys("u").yaml("edges"), before);
}

#[test]
fn tab_goes_on_typing_across_the_row_and_into_a_new_one() {
    let mut rig = Rig::open(TRIANGLE);
    rig.keys("Ghhh")
        .keys("\x7fOslo\tParis\t9\t\t\t\t\t\t\t\tRome\r")
        .keys("\x1b");
    assert!(
        rig.yaml("edges")
            .ends_with("{from: Oslo, to: Paris, km: 9}, {from: Paris, to: Rome}]")
    );
}

#[test]
fn a_model_that_is_only_unfinished_says_what_comes_next() {
    let mut rig = Rig::open(
        "system: {kind: series, components: [{block: b}]}\nblocks: {b: {kind: series, components: [1]}}",
    );
    enter(rig.keys("\x1b[3~"), "l100\t");
    rig.shows("needs its MTTR")
        .keys("4\r")
        .shows("0.9615384615");
    enter(&mut rig, "uuu\x0es\r");
    rig.keys("\x1b").shows("with the first row");
    enter(&mut rig, "afan\r");
    rig.shows("needs its p, or its MTTF")
        .keys("\x13\r")
        .shows("not saved");
}

#[test]
fn names_complete_and_a_name_that_is_typed_in_full_stays() {
    let mut rig = Rig::open(TRIANGLE);
    rig.keys("aL")
        .shows("London, Lyon")
        .keys("y")
        .shows("[Lyon")
        .keys("\t\x1b");
    rig.keys("aPar\x1b[3~\t\x1b").keys("aparis\t\x1b");
    assert!(
        rig.yaml("edges")
            .contains("{from: Paris, to: Lyon}, {from: Lyon, to: Par}, {from: Par, to: Paris}")
    );
    let mut rig = Rig::open(
        "{params: {good: 0.5}, blocks: {pair: {kind: series, components: [0.5]}}, system: {kind: series, components: [0.9, 0.9, 0.9]}}",
    );
    enter(&mut rig, "\x7fgo\rj\x7fp\rjBp\t\r<");
    assert_eq!(
        rig.yaml("components"),
        "[good, {block: pair}, {block: pair}]"
    );
}

#[test]
fn a_near_name_is_warned_of_while_the_typing_goes_on() {
    let mut rig = Rig::open(TRIANGLE);
    rig.keys("aLodnon\t12\rHall A\t\rHall B\t")
        .shows("Lodnon is a new node; did you mean London?");
    assert!(!rig.screen().contains("did you mean Hall"));
    rig.keys("\x1b")
        .keys("/Lodnon\r\x1bOQLodon\r")
        .shows("did you mean London?");
    rig.keys("GaLyom\t7\r\x1b")
        .keys("\x7fLyon\r")
        .shows("now spelled Lyon");
    assert!(rig.yaml("edges").ends_with("to: Lyon, km: 7}]"));
}

#[test]
fn a_renamed_node_stays_a_terminal_however_those_are_listed() {
    let mut rig = Rig::open(TRIANGLE);
    rig.keys("hhh\x1bOQLondres\r");
    assert_eq!(rig.yaml("terminals"), "[Londres, Lyon]");
    assert_eq!(rig.yaml("edges").matches("Londres").count(), 2);
    assert_eq!(
        rig.keys("l\x05").yaml("terminals"),
        "[Londres, Paris, Lyon]"
    );
    assert_eq!(rig.keys("tG\x05").yaml("terminals"), "[Londres, Paris]");
}

#[test]
fn a_changed_end_never_keeps_the_old_length() {
    let mut rig = Rig::open(TRIANGLE);
    rig.keys("hh\x7fRome\r")
        .shows("London-Rome has no length now");
    assert!(rig.yaml("edges").starts_with("[{from: London, to: Rome}, "));
    rig.keys("l9\rh\x7fRoma\r");
    assert!(
        rig.yaml("edges")
            .starts_with("[{from: London, to: Roma, km: 9}, ")
    );
    assert!(
        rig.keys("ta\r")
            .yaml("edges")
            .ends_with("{from: London, to: N5}]")
    );
    // A quarter of the equator is 10,007.5 km.
    let places = "nodes: [{name: London, lon: 0, lat: 0}, {name: Lyon, lon: 90, lat: 0}], edges";
    let mut rig = Rig::open(&TRIANGLE.replace("edges", places));
    rig.keys("hh\x7fLyon\r").shows("taken as 10007.5 km");
    assert!(
        rig.yaml("edges")
            .starts_with("[{from: London, to: Lyon, km: 10007.5}, ")
    );
}

#[test]
fn names_stay_in_view_while_the_table_scrolls() {
    Rig::open(TRIANGLE)
        .keys(&"l".repeat(16))
        .shows("μ /h")
        .shows("1 London    Paris");
}

#[test]
fn a_paste_is_asked_what_its_columns_and_its_commas_mean() {
    let mut rig = Rig::open(TRIANGLE);
    rig.keys("\x0es\r\x1b[200~4\tfan\t20,000\n\x1b[201~")
        .shows("name, p, MTTF h");
    rig.keys("MTTR, name, MTBF\r")
        .shows("could mean 20000 or 20.000")
        .keys("1\r");
    assert_eq!(
        rig.yaml("components"),
        "[{mttr: 4, name: fan, mtbf: 20000}]"
    );
    let mut rig = Rig::open(TRIANGLE);
    rig.keys("a\x1b[200~Oslo\tLyon\t1,500\nOslo\tParis\t7\n\x1b[201~")
        .shows("from, to, km")
        .keys("\r,");
    assert!(rig.yaml("edges").ends_with(
        "to: London}, {from: Oslo, to: Lyon, km: 1.500}, {from: Oslo, to: Paris, km: 7}]"
    ));
}

#[test]
fn an_edit_that_breaks_the_model_says_so_at_once_and_cannot_be_pinned() {
    let mut rig = Rig::open(
        "system: {kind: network, terminals: [A, B], defaults: {edge: 0.9}, edges: [{from: A, to: C}, {from: C, to: B}]}",
    );
    rig.keys("\x0b")
        .shows("unknown node \"A\"")
        .shows("undoes it");
    rig.keys("*").shows("no results to compare with");
}

#[test]
fn a_row_that_is_typed_across_is_one_step_of_undo() {
    let mut rig = Rig::open(TRIANGLE);
    let before = rig.yaml("edges");
    rig.keys("GaOslo\t900\rRome\t2000\r\x1b");
    assert!(rig.keys("u").yaml("edges").ends_with("to: Oslo, km: 900}]"));
    assert_eq!(rig.keys("u").yaml("edges"), before);
    let mut rig = Rig::open("system: {kind: series, components: [0.9]}");
    rig.keys("afan\t\t1000\t4\t2\r\x1b");
    assert_eq!(rig.keys("u").yaml("components"), "[0.9]");
}

#[test]
fn a_typed_value_that_equals_the_default_stays_when_that_changes() {
    for keys in ["\r\t\t8\r", "ll\r\x7f8\r", "ll8\r"] {
        let mut rig = Rig::open("system: {kind: series, defaults: {mttr: 8}, components: [0.9]}");
        assert_eq!(rig.keys(keys).yaml("components"), "[{p: 0.9, mttr: 8}]");
    }
}

fn from_nothing(keys: &str) -> (Rig, usize) {
    let mut rig = Rig::open(TRIANGLE);
    rig.app.host.keys = crate::tui::Keys::Standard;
    let keys = count(&mut rig, keys);
    (rig, keys)
}

#[test]
fn a_data_hall_and_its_questions_take_at_most_140_keys() {
    let (mut rig, mut keys) = from_nothing(
        "\x0e\r\rchiller\t\t20000\t48\t5\t4\t5%\rtrain\t\t\t\t2\t1\t>\rUPS\t\t1e5\t8\rPDU\t\t50y\t4\r\x1b\
         source\t>st\rutility\t\t0.5y\t2\rgenerator\t\t1000\t24\t2\t\t98%↓",
    );
    let hall = crate::scenario::samples::find("data-hall").unwrap();
    rig.gives(hall).shows("Misses 99.99%");
    for (more, shown) in [
        (" *←←3\r", "vs baseline"),
        (" w", ">chiller"),
        (" L", "a month misses 99.99%"),
        ("\x13\r", "Saved"),
        (" R\r", "Exported"),
    ] {
        keys += count(&mut rig, more);
        rig.shows(shown);
    }
    rig.gives(&hall.replace("count: 2, start", "count: 3, start"));
    assert!(keys <= 140, "{keys}");
}

#[test]
fn a_web_service_takes_at_most_110_keys() {
    let (mut rig, mut keys) = from_nothing(
        "\x0ew\r\r.5\rDNS\t1\rCDN\t3n\rload balancer\t4n\rapps\t>k\r2\r\
         app1\t.995\t\t\t\t\tzoneA\r4n,1\r\x04\x04zoneB\r\r\x1b",
    );
    keys += count(&mut rig, "database\t>st\rdb\t.9995\t\t\t2\r");
    rig.gives("system: {kind: series, defaults: {mttr: 0.5}, components: [100%, 99.9%, 99.99%, {block: apps}, {block: database}]}
shared: {zoneA: {p: 99.99%, mttr: 1}, zoneB: {p: 99.99%, mttr: 1}}
blocks:
  apps: {kind: k-out-of-n, k: 2, defaults: {p: 99.5%, mttr: 0.5}, components: [{needs: [zoneA], count: 2}, {needs: [zoneB]}]}
  database: {kind: standby, components: [{p: 99.95%, mttr: 0.5, count: 2}]}",
    );
    assert!(rig.top("blocks").contains("name: app3"));
    rig.shows("Misses 99.9%");
    assert!(keys <= 110, "{keys}");
}

#[test]
fn a_job_assumes_no_repair_time() {
    from_nothing("\x0ew\r\r\rCDN\t99.9%\r\x1b")
        .0
        .shows("ν unknown");
}

#[test]
fn tab_visits_the_columns_on_show_and_empty_ones_give_way() {
    let mut rig =
        Rig::open("system: {kind: series, components: [{name: pump, mttf: 1000, mttr: 8}]}");
    rig.keys("avalve\t0.9\t\t\t\t\tfeed\r0.99\r\x1b");
    assert!(
        rig.yaml("components")
            .ends_with("{name: valve, p: 0.9, needs: [feed]}]")
    );
    rig.keys("g")
        .keys(&"h".repeat(20))
        .keys(&"l".repeat(9))
        .shows("maintenance")
        .shows(" 1000 ")
        .shows(" 8 ");
}

#[test]
fn a_profile_starts_empty_and_enter_adds_its_rows() {
    let mut rig = Rig::open(TRIANGLE);
    rig.keys("\x0ecap\rpump\t9\t0.9\r\x1b:profile\r")
        .shows("Results come with the first row");
    assert_eq!(
        rig.keys("5\r5\r7\r\r").top("demand"),
        "{step: 1 h, values: [5, 5, 7]}"
    );
}

#[test]
fn a_long_number_is_rounded_and_never_cut() {
    Rig::open(
        "system: {kind: series, components: [{mttf: 123456.789012345 h, mttr: 0.12345678901234}]}",
    )
    .shows("≈123456.79h")
    .shows("≈0.12345679");
}
