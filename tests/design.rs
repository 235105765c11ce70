//! The `design` command, and prices in the other commands.

#[path = "support/command.rs"]
mod command;

use command::{json, shell};
use serde_json::json;

#[test]
fn the_answer_is_an_eval_object_with_the_design() {
    let found = json("nubar design sample:data-hall", "");
    let bought = json("nubar eval sample:data-hall --set chiller.mttr=4", "");
    assert!(
        bought
            .as_object()
            .unwrap()
            .iter()
            .all(|(key, value)| key == "cost" || found[key] == *value),
        "{found}"
    );
    assert_eq!(
        ["cost", "extra_cost", "counts", "options", "links", "proven"]
            .map(|key| found[key].clone()),
        [
            json!(1_100_000),
            json!(20_000),
            json!({"chiller.count": 5, "generator.count": 2}),
            json!(["four-hour contract"]),
            json!([]),
            json!(true)
        ]
    );
    assert_eq!(bought["cost"], 1_080_000);
    let front = json("nubar design sample:data-hall --front --budget 30000", "");
    assert_eq!(
        Vec::from_iter(
            front
                .as_array()
                .unwrap()
                .iter()
                .map(|design| design["extra_cost"].clone())
        ),
        [0, 8000, 20_000, 28_000]
    );
    assert_eq!(
        json("nubar design sample:data-hall --budget 30000", ""),
        front[3]
    );
}

#[test]
fn a_cheaper_design_saves_and_a_target_out_of_reach_fails() {
    let fans = "system: {kind: parallel, components: [{name: fan, p: 0.9, cost: 5, count: 4, count_range: 1..5}]}";
    // Two fans lie on the target exactly.
    assert_eq!(
        json("nubar design - --target 0.99", fans)["extra_cost"],
        -10.0
    );
    for (options, code, cause) in [
        ("--target 0.999999", 1, "no design meets"),
        ("", 2, "no target"),
        ("--budget -1", 1, "negative"),
    ] {
        let finished = shell(&format!("nubar design - {options}"), fans);
        assert!(
            finished.code == Some(code) && finished.err.contains(cause) && finished.out.is_empty(),
            "{}",
            finished.err
        );
    }
    assert!(
        shell("nubar design sample:backbone", "")
            .err
            .contains("nothing to choose")
    );
}

#[test]
fn the_saved_design_keeps_its_comments_and_the_options_that_are_left() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("bought.yaml");
    let found = json(
        &format!(
            "nubar design sample:data-hall --budget 140000 -o {}",
            file.display()
        ),
        "",
    );
    let text = std::fs::read_to_string(&file).unwrap();
    assert_eq!(
        json("nubar eval -", &text)["unavailability"],
        found["unavailability"]
    );
    assert!(text.starts_with("# An invented hall"));
    for option in [
        "four-hour contract",
        "separate controls",
        "starter overhaul",
    ] {
        assert_ne!(
            text.contains(option),
            found["options"]
                .as_array()
                .unwrap()
                .contains(&json!(option))
        );
    }
}

#[test]
fn new_links_serve_the_worst_site_at_their_price_or_their_length() {
    let line = "system: {kind: network, terminals: all, cuts: 3, defaults: {edge: {mttr: 12}}, edges: [{from: A, to: B, km: 111.2}, {from: B, to: C, km: 111.2}],
  nodes: [{name: A, lon: 0, lat: 0}, {name: B, lon: 1, lat: 0}, {name: C, lon: 2, lat: 0}]}";
    let asked = "nubar design - --new-links --to A --target 99.999%";
    let found = json(asked, line);
    assert_eq!(
        (&found["extra_cost"], &found["proven"]),
        (&json!(222.4), &json!(true))
    );
    let short = json(
        &format!("{asked} --max-km 200"),
        &line.replace("cuts: 3", "cuts: 3, cost_per_km: 10"),
    );
    assert_eq!(
        (&short["cost"], &short["links"][1]),
        (&json!(4448), &json!({"from": "B", "to": "C", "km": 111.2}))
    );
    let doubled = json(
        "nubar sites - --to A",
        &line.replace("km: 111.2", "km: 111.2, count: 2"),
    );
    assert_eq!(short["unavailability"], doubled[0]["unavailability"]);
}

#[test]
fn a_report_has_prices_only_if_it_is_asked_for_a_design() {
    let plain = shell(
        "nubar report sample:data-hall --set chiller.cost=77777 --baseline sample:metro-network",
        "",
    )
    .out;
    assert!(plain.contains("## Model"));
    for secret in [
        "77777",
        "120000",
        "count_range",
        "four-hour",
        "EUR",
        "mountain crew",
    ] {
        assert!(!plain.contains(secret), "{secret}");
    }
    let advised = shell("nubar report sample:data-hall --design", "").out;
    assert!(
        advised.contains("meets the target is four-hour contract: +20,000")
            && advised.contains("cost: 120000"),
        "{advised}"
    );
}

#[test]
fn a_field_that_is_set_differs_from_the_baseline() {
    let report = shell(
        "nubar report sample:data-hall --set chiller.count=6 --baseline sample:data-hall",
        "",
    )
    .out;
    assert!(report.contains("chiller: count 5 → 6"), "{report}");
}
