use super::Rig;

const MODEL: &str = "system: {kind: series, components: [0.9]}";
const DOWN: &str = "\x1b[B";
const RIGHT: &str = "\x1b[C";

fn previewing(name: &str, text: impl AsRef<[u8]>) -> Rig {
    let mut rig = Rig::open(MODEL);
    std::fs::write(rig.path(name), text).unwrap();
    rig.keys(&format!("\x0f{name}\r"));
    rig
}

#[test]
fn a_clean_file_costs_one_enter_and_esc_leaves_the_model() {
    let file = "Name,MTBF (h),MTTR (h)\nPump,99,1\n";
    let mut rig = previewing("parts.csv", file);
    rig.shows("1 part   A 0.99")
        .keys("\r")
        .shows("parts.csv  series of 1");
    assert_eq!(
        rig.yaml("components"),
        "[{name: Pump, mtbf: 99 h, mttr: 1 h}]"
    );
    previewing("parts.csv", file)
        .keys("\x1b")
        .shows("model.yaml  series");
}

#[test]
fn roles_units_and_rows_are_changed_while_the_result_follows() {
    let mut rig = previewing("parts.csv", "Teil,Rate,Dauer\nPumpe,1,0.25\nAlt,4,0.25\n");
    rig.shows("No header names how much").keys("\rlambda\r");
    rig.shows("\"Rate\" has no unit").keys("2");
    rig.keys(&format!("\tgj{RIGHT}{RIGHT} emttr\rj ey\r"))
        .shows("2 parts   A 0.4");
    rig.keys("k");
    rig.keys(&format!("{DOWN}{DOWN}{DOWN}{DOWN} x"))
        .shows("1 part, 1 row left out   A 0.8");
    rig.keys("?")
        .shows("\"Rate\": lambda per year")
        .keys("\x1b");
    // Enter need not wait for the reading.
    rig.keys("\x0b\r");
    assert_eq!(
        rig.yaml("components"),
        "[{name: Pumpe, lambda: 1/y, mttr: 0.25 y}, {name: Alt, lambda: 4/y, mttr: 0.25 y}]"
    );
}

#[test]
fn what_is_missing_is_asked_for() {
    let mut rig = previewing("parts.csv", "Part,MTBF (h)\nFan,396\n");
    rig.shows("How long does a repair take?")
        .keys("\rsoon\r")
        .shows("not a number");
    rig.keys("\x154 h\r").shows("A 0.99").keys("\r");
    assert_eq!(rig.yaml("defaults"), "{mttr: 4 h}");
    let mut rig = previewing("parts.tsv", "MTBF (h)\tMTTR (h)\n9.000\t1000\n");
    rig.shows("Which is the decimal mark?")
        .keys("2")
        .shows("A 0.9000000");
    let two = "graph [ label \"old\" node [ id 0 ] ] graph [ label \"new\" node [ id 0 p 0.7 ] ]";
    previewing("two.gml", two).keys("j\r").shows("A 0.7");
}

#[test]
fn a_paste_in_doubt_is_previewed_and_a_plain_one_is_not() {
    let paste = |text: &str| format!("\x1b[200~{text}\x1b[201~");
    let mut rig = Rig::open(MODEL);
    rig.keys(&paste("Name\tMTBF (h)\nFan\t9\nTotal\t9\n"))
        .keys("\r1h\r");
    rig.shows("left out (a total)").shows("A 0.81").keys("\r");
    assert_eq!(
        rig.yaml("components"),
        "[0.9, {name: Fan, mtbf: 9 h, mttr: 1h}]"
    );
    let mut rig =
        Rig::open("{time_unit: d, system: {kind: series, defaults: {mttr: 1}, components: [0.9]}}");
    rig.keys(&paste("Name\tMTBF\nFan\t9\n"))
        .shows("mtbf in days");
    assert_eq!(rig.yaml("components"), "[0.9, {name: Fan, mtbf: 9 d}]");
}

#[test]
fn the_reason_for_a_zero_stays_until_the_largest_part_is_kept() {
    let file = include_str!("../../../tests/fixtures/import/kinds/21-isolated-a.gml");
    let mut rig = previewing("net.gml", file);
    rig.keys("\rp=0.999,mttr=12h\r\r");
    rig.keys(DOWN).shows("Planned").shows(":largest");
    rig.keys(":largest\r")
        .shows("0 links and 1 node left out")
        .shows("0.999997002");
    rig.keys("u").shows(":largest");
}

#[test]
fn a_topology_with_places_needs_a_cut_rate_and_a_repair_time() {
    let file = "graph [ node [ id 0 Internal 1 Longitude 0 Latitude 0 ] node [ id 1 Longitude 1 Latitude 0 ] edge [ source 0 target 1 ] ]";
    let mut rig = previewing("net.gml", file);
    rig.shows("1 question open   no result yet")
        .shows("1 Cuts per 1,000 km a year");
    let keys = ["\r3\r", "\r12h\r", "\r"];
    assert!(keys.concat().len() <= 15);
    rig.keys(keys[0]).shows("How long does a repair take?");
    rig.keys(keys[1])
        .shows("1 link   A 0.9995432")
        .keys(keys[2]);
    rig.gives("system: {kind: series, components: [{lambda: 0.3336/y, mttr: 12}]}");
}

#[test]
fn loads_are_previewed_as_a_table_of_their_own() {
    let mut rig = previewing("units.csv", "Unit,Size (MW),q\nG1,100,0.1\n");
    std::fs::write(rig.path("loads.csv"), "Hour,east,west\n1,50,60\n2,70,120\n").unwrap();
    rig.shows("must meet a demand").keys("1loads.csv\r");
    rig.shows("loads.csv: Which of")
        .shows("time")
        .keys("2")
        .shows("A 0.45");
    rig.keys("\r");
    assert_eq!(
        crate::scenario::emit::inline(rig.app.document.root().get("demand")),
        "{step: 1 h, values: [60, 120]}"
    );
}

#[test]
fn an_answer_can_be_taken_back() {
    let mut rig = previewing("parts.csv", "Name,MTBF (h),MTTR\nFan,99,60\n");
    rig.keys("1")
        .shows("A 0.6226415")
        .keys("\x1a")
        .shows("1 question open");
    rig.keys("2").shows("A 0.99");
}

#[test]
fn the_preview_draws_at_any_size_under_any_keys() {
    let wide = format!("From,To,{}\nA,B,{}\n", "長い,".repeat(60), "1,".repeat(60));
    let book = include_bytes!("../../../tests/fixtures/import/plant.xlsx");
    for (name, file) in [
        ("wide.csv", wide.as_bytes()),
        ("odd.csv", b"p\n"),
        ("plant.xlsx", book),
    ] {
        let mut rig = previewing(name, file);
        let keys = format!("{}GHxkeignore\rg e\r\x1bt?j\x1b", "l".repeat(70));
        for (key, size) in keys.chars().zip(
            [(80, 24), crate::tui::panes::SMALLEST, (200, 60)]
                .into_iter()
                .cycle(),
        ) {
            rig.app.host.size = size;
            assert!(!rig.keys(&key.to_string()).screen().trim().is_empty());
        }
    }
}

#[test]
fn pasted_links_bring_their_shared_parts_and_keep_the_models_own() {
    let model = "{shared: {D1: {p: 0.5}}, system: {kind: network, terminals: all, edges: [{from: A, to: B, p: 1}]}}";
    let mut rig = Rig::open(model);
    rig.keys("\x1b[200~From\tTo\tp\tDuct\nB\tC\t1\td1; D2\n\x1b[201~");
    rig.shows("1 shared part without figures: D2")
        .keys("\rp=0.8\r");
    rig.shows("A 0.4000000").keys("\r").shows("│A 0.4");
    let shared = crate::scenario::emit::inline(rig.app.document.root().get("shared"));
    assert_eq!(shared, "{D1: {p: 0.5}, D2: {p: 0.8}}");
    assert!(
        rig.keys("u")
            .app
            .document
            .root()
            .get("shared")
            .get("D2")
            .is_null()
    );
}

#[test]
fn one_key_ignores_the_unused_numbers() {
    let mut rig = previewing("parts.csv", "Name,p,Mass\nFan,0.9,12\n");
    rig.shows("These numbers have no role: \"Mass\"")
        .shows("1 question open   so far: A 0.9");
    rig.keys("\r").shows("1 part   A 0.9");
}

#[test]
fn a_bad_cell_is_retyped() {
    let mut rig = previewing("parts.csv", "Name,MTBF (h),MTTR (h)\nFan,TBD,1\n");
    rig.shows("line 2: \"TBD\" is no value")
        .keys("e")
        .shows("\"MTBF (h)\" on line 2");
    rig.keys("99\r")
        .shows("A 0.99")
        .shows("\"TBD\" is retyped as \"99\"");
    rig.keys(&format!("jjj{RIGHT}{RIGHT}11\r"))
        .shows("A 0.9000000")
        .keys("\r");
    assert_eq!(
        rig.yaml("components"),
        "[{name: Fan, mtbf: 99 h, mttr: 11 h}]"
    );
}

#[test]
fn the_preview_is_typed_in_as_any_table() {
    let mut rig = previewing("parts.csv", "Name,MTBF (h),MTTR (h)\nFan,99,60\n");
    rig.app.host.keys = crate::tui::Keys::Standard;
    rig.keys(&format!("{RIGHT}mttf\r{RIGHT}{DOWN}min\r"))
        .shows("A 0.99");
    rig.keys(&format!("{DOWN}{DOWN}660\r")).shows("A 0.9000000");
    rig.keys(" ").shows("x Use the row").keys("\x1b\r");
    assert_eq!(
        rig.yaml("components"),
        "[{name: Fan, mttf: 99 h, mttr: 660 min}]"
    );
}
