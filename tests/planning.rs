//! The planner's commands, and the report that has their answers.

#[path = "support/command.rs"]
mod command;

use command::{json, shell};

/// One degree along the equator is 111.2 km.
const LINE: &str =
    "system: {kind: network, terminals: [A, C], cuts: 2, defaults: {edge: {mttr: 10}},
  nodes: [{name: A, lon: 0, lat: 0}, {name: '=B, <i>', lon: 1, lat: 0}, {name: C, lon: 3, lat: 0}],
  edges: [{from: A, to: '=B, <i>', q: 0.01}, {from: '=B, <i>', to: C, q: 0.02}]}";

fn is_close(found: &serde_json::Value, truth: f64) -> bool {
    (found.as_f64().unwrap() / truth - 1.0).abs() < 1e-12
}

#[test]
fn cuts_come_likeliest_first_with_their_chance_and_frequency() {
    let model = "system: {kind: k-out-of-n, k: 2, components: [{name: a, q: 0.1, mu: 1}, {name: b, q: 0.2, mu: 2}, {name: '=c', q: 0.3, mu: 4}]}";
    let cuts = json("nubar cuts - --top 2", model);
    assert_eq!(
        (cuts.as_array().unwrap().len(), cuts[0]["parts"].to_string()),
        (2, r#"["b","=c"]"#.into())
    );
    assert!(
        is_close(&cuts[0]["unavailability"], 0.06) && is_close(&cuts[0]["failure_frequency"], 0.36)
    );
    assert!(shell("nubar cuts -", model).out.contains(
        "3 cuts up to order 3. Their U adds up to 0.11, which is 112.245% of the exact U of 0.098"
    ));
    assert_eq!(json("nubar cuts - --order 1", model).to_string(), "[]");
    assert!(
        shell("nubar cuts - --format csv", model)
            .out
            .starts_with("parts,unavailability,failure_frequency\nb + =c,")
    );
    assert_eq!(shell("nubar cuts - --order 0", model).code, Some(2));
}

#[test]
fn sites_come_worst_first_against_a_target() {
    let sites = json("nubar sites - --to a --target 98%", LINE);
    assert_eq!([&sites[0]["from"], &sites[0]["to"]], ["C", "A"]);
    assert!(
        is_close(&sites[0]["availability"], 0.99 * 0.98)
            && is_close(&sites[1]["failure_frequency"], 0.001)
    );
    assert_eq!(
        [&sites[0]["meets_target"], &sites[1]["meets_target"]],
        [false, true]
    );
    assert!(is_close(
        &json("nubar sites - --to '=B, <i>,A'", LINE)[0]["unavailability"],
        0.02
    ));
    assert_eq!(json("nubar sites -", LINE).as_array().unwrap().len(), 1);
    assert!(
        shell("nubar sites - --to A --format csv", LINE)
            .out
            .contains("'=B")
    );
    assert!(
        shell("nubar sites - --to D", LINE)
            .err
            .contains("unknown node")
    );
}

#[test]
fn a_new_link_fails_by_its_great_circle_length() {
    let links = json("nubar improve -", LINE);
    let odds = 333.6 * 2.0 / 1000.0 / 8760.0 * 10.0;
    assert_eq!(
        (
            links[0]["from"].as_str(),
            links[0]["to"].as_str(),
            links[0]["km"].as_f64()
        ),
        (Some("A"), Some("C"), Some(333.6))
    );
    assert!(is_close(
        &links[0]["unavailability"],
        (1.0 - 0.99 * 0.98) * odds / (1.0 + odds)
    ));
    assert_eq!(json("nubar improve - --max-km 250", LINE)[0]["km"], 222.4);
    assert!(
        shell("nubar improve - --top 1", LINE)
            .out
            .contains("Gain/km")
    );
    assert!(
        shell("nubar improve - --max-km 1", LINE)
            .err
            .contains("allow a greater length")
    );
}

#[test]
fn a_report_as_a_web_page_has_every_section_and_keeps_names_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(
        path("old.yaml"),
        "time_unit: d\nsystem: {kind: series, components: [{q: 0.5, mu: 48}]}",
    )
    .unwrap();
    let line = format!(
        "nubar report - --baseline {} -o {}",
        path("old.yaml").display(),
        path("out.html").display()
    );
    assert_eq!(shell(&line, LINE).code, Some(0));
    let page = std::fs::read_to_string(path("out.html")).unwrap();
    for part in [
        "connected: A, C.",
        "<h2>Assumptions",
        "<circle",
        "2 cuts up to order 3",
        "each to A",
        "<td>Failure frequency</td><td>1 /h</td>",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert!(!page.contains("<i>"));
}

#[test]
#[ignore = "needs FAULT_TREES, a folder with the Aralia benchmark in the Open-PSA format"]
fn fault_trees_have_their_published_numbers_of_cuts() {
    let counts = [
        ("baobab1", "46,188"),
        ("baobab2", "4,805"),
        ("chinese", "392"),
        ("das9201", "14,217"),
        ("ftr10", "305"),
        ("isp9606", "1,776"),
    ];
    for (tree, count) in counts {
        let text = shell(
            &format!("nubar cuts \"$FAULT_TREES/{tree}.xml\" --order all"),
            "",
        )
        .out;
        assert!(
            text.contains(&format!("\n{count} cuts in all")),
            "{tree}: {text}"
        );
    }
}

#[test]
fn a_report_guesses_nothing_and_names_its_first_terminal_and_its_smallest_cuts() {
    let report = |file: &str, input: &str| shell(&format!("nubar report {file}"), input).out;
    assert!(report("-", "from,to\nA,B\nB,C\n").is_empty());
    let line = "system: {kind: network, terminals: [Z, A], defaults: {edge: 0.9}, edges: [{from: A, to: Z}]}";
    assert!(report("-", line).contains("each to Z"));
    assert!(report("sample:five-of-eight", "").contains("70 cuts up to order 4"));
    assert!(report("sample:backbone", "").contains("each to S0"));
}

#[test]
fn a_second_link_between_nodes_at_one_place_is_as_long_as_the_first() {
    let pair = "system: {kind: network, terminals: all, cuts: 3, defaults: {edge: {mttr: 12}},
  nodes: [{name: A, lon: 5, lat: 50}, {name: B, lon: 5, lat: 50}], edges: [{from: A, to: B, km: 500}]}";
    assert_eq!(json("nubar improve -", pair)[0]["km"].as_f64(), Some(500.0));
}

#[test]
fn links_of_unknown_length_are_marked_and_ranked_by_their_gain() {
    // D has no place, and C has that of A.
    let ring =
        "system: {kind: network, terminals: [A, D], cuts: 3, defaults: {edge: {q: 0.01, mttr: 12}},
  nodes: [{name: A, lon: 0, lat: 0}, {name: B, lon: 1, lat: 0}, {name: C, lon: 0, lat: 0}],
  edges: [{from: A, to: B}, {from: B, to: C}, {from: C, to: D}]}";
    let links = json("nubar improve -", ring);
    let links = links.as_array().unwrap();
    assert_eq!([&links[0]["from"], &links[0]["to"]], ["A", "D"]);
    assert!(is_close(
        &links[0]["unavailability"],
        0.01 * (1.0 - 0.99f64.powi(3))
    ));
    assert!(links.is_sorted_by_key(|link| link["unavailability"].as_f64()));
    let in_town = links
        .iter()
        .find(|link| link["from"] == "A" && link["to"] == "C")
        .unwrap();
    assert!(in_town["km"].is_null());
    assert!(is_close(
        &in_town["unavailability"],
        1.0 - 0.99 * (1.0 - 0.01 * 0.0199)
    ));
    let text = shell("nubar improve - --top 1", ring).out;
    assert!(
        text.lines()
            .any(|line| line.starts_with("A-D") && line.contains("unknown")),
        "{text}"
    );
}

#[test]
fn a_new_link_is_a_default_edge_with_its_needs_and_its_window() {
    let network = |more: &str| {
        format!(
            "shared: {{control: {{q: 0.001, mttr: 1}}}}
system: {{kind: network, terminals: [A, C], defaults: {{edge: {{q: 0.01, mttr: 5, needs: [control], maintenance: 80}}}},
  edges: [{{from: A, to: B}}, {{from: B, to: C}}{more}]}}"
        )
    };
    for model in [str::to_string, |text: &str| {
        text.replace(", needs: [control]", "")
    }] {
        for moment in ["", "--at 3"] {
            let best = &json(&format!("nubar improve - {moment}"), &model(&network("")))[0];
            let typed = model(&network(", {from: A, to: C}"));
            let typed = json(&format!("nubar eval - {moment}"), &typed);
            for key in ["unavailability", "failure_frequency"] {
                assert!(
                    is_close(&best[key], typed[key].as_f64().unwrap()),
                    "{best} {typed}"
                );
            }
        }
    }
}

#[test]
fn a_report_has_the_model_and_nothing_private() {
    let private = "# Secret: we quote 40% over cost
x-secret: {pump: &pump {mttf: 900, mttr: 4}, price: secret}
system:
  kind: parallel # a secret too
  components: [*pump, {<<: *pump, name: spare}]
";
    let report = shell("nubar report -", private).out;
    assert!(!report.to_lowercase().contains("secret"), "{report}");
    let model = report
        .split("```")
        .nth(1)
        .unwrap()
        .trim_start_matches("yaml");
    assert_eq!(json("nubar eval -", model), json("nubar eval -", private));
}

#[test]
fn a_report_replaces_an_earlier_report_and_no_scenario() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| shell(&format!("cd '{}' && {line}", folder.path().display()), LINE);
    run("cat > b.yaml && cp b.yaml plain && ln -s b.yaml link.md");
    for name in ["b.yaml", "plain", "link.md"] {
        let refused = run(&format!("nubar report - -o {name}"));
        assert!(refused.code == Some(1) && refused.err.contains("not a report"));
        assert_eq!(run(&format!("cat {name}")).out, LINE);
    }
    for name in ["out.md", "out.html", "v1.2"] {
        let twice = [(); 2].map(|()| run(&format!("nubar report - -o {name}")).code);
        assert_eq!(twice, [Some(0); 2]);
    }
}
