//! These tests check what the format's rules make of a file, and what a bad one is told.

use crate::control::Control;
use crate::scenario::{Document, Opened, samples};
use crate::testing::*;

/// Returns a, and ν if it is known, of a series of this one component.
fn alone(component: &str, defaults: &str) -> (String, Option<String>) {
    let yaml = format!(
        "params: {{fix: 30 min, same: fix}}\nsystem: {{kind: series, defaults: {{{defaults}}}, components: [{component}]}}"
    );
    let exact = evaluator(&yaml).exact(&Control::default()).unwrap();
    (
        exact.up.to_string(),
        exact.frequency.map(|value| value.to_string()),
    )
}

#[test]
fn two_quantities_fix_the_third_and_defaults_fill_in_in_order() {
    let cases = [
        ("{mttf: 9, mttr: 1}", "", "9/10", Some("1/10")),
        ("{MTBF: 4.5, mttr: same}", "", "9/10", Some("1/5")),
        ("{q: 10%, lambda: 24/d}", "", "9/10", Some("9/10")),
        ("{fit: 1e9, mu: 3}", "", "3/4", Some("3/4")),
        ("'2/3'", "mu: 3, lambda: 5", "2/3", Some("1")),
        ("{mu: 1}", "p: 0.5, lambda: 3", "1/4", Some("3/4")),
        ("{}", "p: 0.5, lambda: 3", "1/2", Some("3/2")),
        ("{p: 0.67, lambda: 1, mu: 2}", "", "2/3", Some("2/3")),
        (
            "0.99999999999999999999",
            "",
            "99999999999999999999/100000000000000000000",
            None,
        ),
        ("1", "lambda: 3", "1", Some("0")),
        ("{p: 0, lambda: 1, mu: 1}", "", "0", Some("0")),
        ("{lambda: 1, mu: 0}", "", "0", Some("0")),
    ];
    for (component, defaults, up, frequency) in cases {
        assert_eq!(
            alone(component, defaults),
            (up.into(), frequency.map(String::from)),
            "{component}"
        );
    }
}

#[test]
fn results_are_in_the_scenarios_time_unit() {
    let yaml = "Time_Unit: Y\nSYSTEM: {Kind: Series, Components: [{MTTF: 8759 h, mttr: 1 h}]}";
    assert_close(outcome(yaml).frequency.unwrap(), 1.0, 1e-15);
}

#[test]
fn a_links_length_gives_its_failure_rate() {
    let yaml = "time_unit: y\nsystem: {kind: network, terminals: all, cuts: 4, defaults: {edge: {mu: 2, p: 1}}, edges: [{from: A, to: B, km: 500}, {from: B, to: C}]}";
    assert_close(outcome(yaml).up, 0.5, 1e-15);
    assert!(study(yaml, |study| study.model.system.warnings()[0]
        .starts_with("1 link of unknown length")));
}

#[test]
fn stranded_terminals_are_named() {
    let yaml = "system: {kind: network, terminals: all, nodes: [Oslo], defaults: {edge: 0.9}, edges: [{from: A, to: B}, {from: B, to: Rome, p: 0}]}";
    assert_eq!(
        study(yaml, |study| study.model.system.warnings()),
        ["availability is 0, as no path joins A to 2 terminals: Oslo, Rome"]
    );
    assert_close(outcome(yaml).up, 0.0, 0.0);
}

#[test]
fn anchors_and_merge_keys_give_the_plain_files_result() {
    let merged = "x-pump: &pump {p: 0.9, mu: 1}\nsystem: {kind: series, components: [*pump, {<<: *pump, P: 0.5}, {<<: [{mu: 3}, *pump]}]}";
    assert_eq!(
        outcome(merged),
        outcome(
            "system: {kind: series, components: [{p: 0.9, mu: 1}, {p: 0.5, mu: 1}, {p: 0.9, mu: 3}]}"
        )
    );
}

#[test]
fn every_sample_file_is_built_in_and_evaluates() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/sample-models")).unwrap();
    assert_eq!(files.count(), samples::ALL.len());
    for (name, text) in samples::ALL {
        // Vendors' percentages say nothing of how often a service fails.
        let has_rates = *name != "web-service";
        assert_eq!(outcome(text).frequency.is_some(), has_rates, "{name}");
        assert_eq!(
            Document::parse(text.to_string())
                .unwrap()
                .rendered()
                .unwrap()
                .0
                .source(),
            *text
        );
    }
}

#[test]
fn errors_name_the_line_the_field_the_cause_and_the_fix() {
    let rows = [
        "p: 1.2",
        "p: -0.1",
        "p: 0,9",
        "{p: 0,9}",
        "{p:0.9}",
        "mtff: 3",
        "{p: 0.9, P: 0.8}",
        "{p: 0.9, q: 0.1}",
        "mttr: 4",
        "{p: 0.9, mttr: 0}",
        "{p: 0.9, mttr: 4/h}",
        "{p: 1, lambda: 2}",
        "{p: 0.9, mu: 0}",
        "{p: 0.9, mttf: 99, mttr: 1}",
        "p: spar",
        "{p: 0.9, count: 2.5}",
        "{p: 0.9, count: 1e8}",
        "p: 1e-10001",
        "block: none",
        "[0.9]",
        "{p: 0.9",
        "name: \"\\e[31m\\u202e\"\n      \"\\e\": 1",
    ];
    let lists = rows.map(|row| format!("params: {{spare: 0.5}}\nsystem:\n  kind: series # é\n  components:\n    - 0.9\n    - {row}\n"));
    let others = [
        "",
        "just words",
        "version: 2\nfuture: yes",
        "system:\n  kind: lader",
        "system:\n  kind: k-out-of-n\n  k: 0\n  components: [0.9]",
        "system:\n  kind: ladder\n  n: 3",
        "system:\n  kind: ladder\n  defaults: {edge: 0.9}\n  cells:\n  - {a: 0.9}",
        "system:\n  kind: network\n  terminals: [Lyon, Nize]\n  edges: [{from: Lyon, to: Nice, p: 0.9}]",
        "blocks:\n  a: {kind: series, components: [{block: b}]}\n  b: {kind: series, components: [{block: a}]}\nsystem: {kind: series, components: [{block: a}]}",
        "system: {kind: series, components: [0.9]}\n---\nsystem: {}",
        "system: &loop {kind: series, components: [*loop]}",
    ];
    let errors: Vec<String> = lists
        .iter()
        .map(String::as_str)
        .chain(others)
        .map(failure)
        .collect();
    insta::assert_snapshot!(errors.join("\n"));
}

#[test]
fn a_file_as_people_save_it_gives_the_clean_files_result() {
    let clean = "# Zürich\nname: \"a,\u{a0}b\"\nsystem:\n  kind: series\n  components:\n    - {p: 0.9, mttr: 4 h}\n";
    let utf16 = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect::<Vec<u8>>()
    };
    let open = |bytes: &[u8]| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), bytes).unwrap();
        Opened::open(file.path(), &Default::default())
    };
    let variants = [
        format!("\u{feff}{clean}").into_bytes(),
        utf16(&format!("\u{feff}{}", clean.replace('\n', " \r\n\r\n"))),
        encoding_rs::WINDOWS_1252.encode(clean).0.into_owned(),
        clean.replace(' ', "\u{a0}").into_bytes(),
        clean
            .to_uppercase()
            .replace("A,\u{a0}B", "a,\u{a0}b")
            .into_bytes(),
    ];
    for bytes in &variants {
        let document = open(bytes).unwrap().document;
        assert_eq!(outcome(document.source()), outcome(clean));
        assert_eq!(document.root.get("name").as_text(), Some("a,\u{a0}b"));
    }
    assert!(open(&variants[2]).unwrap().account.notes[0].contains("read as windows-1252"));
    assert!(failure(&clean.replace("  ", "\t")).contains("indented with a tab"));
}

#[test]
fn names_keep_their_letters_in_a_code_page() {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
    let western = [
        "é",
        "Ø",
        "Århus",
        "Tromsø – Bodø",
        "Kühlwasserpumpe Süd",
        "São João",
        "Þórshöfn",
        "20 °C ± 2",
        "€ 5",
        "m³",
        "Crème brûlée à Nîmes",
        "Señal",
        "“A”",
        "µs",
        "Æble",
    ];
    let others = [
        (WINDOWS_1251, "Насосная станция водоснабжения"),
        (SHIFT_JIS, "れいきゃくポンプの設備"),
    ];
    for (encoding, name) in western
        .map(|name| (WINDOWS_1252, name))
        .into_iter()
        .chain(others)
    {
        let yaml = format!("name: {name}\nsystem: {{kind: series, components: [0.9]}}\n");
        let bytes = encoding.encode(&yaml).0;
        let (text, format) = crate::scenario::encoding::decode(&bytes).unwrap();
        assert_eq!(
            (&text, &format.encode(&text, &bytes)[..]),
            (&yaml, &bytes[..])
        );
    }
}

#[test]
fn nodes_that_differ_only_in_case_get_a_warning() {
    let yaml = "system: {kind: network, terminals: all, defaults: {edge: 0.9}, edges: [{from: Lyon, to: B}, {from: B, to: lyon}]}";
    assert!(study(yaml, |study| study.model.system.warnings()[0]
        .contains("only in letter case")));
}
