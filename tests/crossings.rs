//! Models in which several features meet, each with its right figures.

#[path = "support/command.rs"]
mod command;
#[path = "support/faults.rs"]
mod faults;

use command::{json, shell};
use faults::{HERE, assert_close};
use serde_json::Value;

fn result(words: &str) -> Value {
    json(&format!("{HERE} {words}"), "")
}

#[test]
fn a_window_inside_a_block_changes_how_often_the_block_fails_over() {
    let found = result("eval block-failover-window.yaml");
    assert_close(&found["unavailability"], 2.3085e-6, 1e-4);
    assert!(found["maintenance_downtime_minutes_per_year"].as_f64() > Some(0.0));
    assert_eq!(found["meets_target"], false);
    let copies = std::fs::read_to_string("tests/fixtures/faults/block-failover-copies.yaml");
    let copies = copies.unwrap();
    let (blocks, _) = copies.split_once("system:").unwrap();
    let host = "{block: host, failover: 0.05}";
    let rows = format!("{blocks}system: {{kind: parallel, components: [{host}, {host}]}}");
    for yaml in [copies, rows] {
        let found = json("nubar eval -", &yaml);
        assert_close(&found["unavailability"], 2.100258e-5, 1e-6);
    }
}

#[test]
fn a_smaller_n_may_leave_out_a_block_that_follows_the_demand() {
    let rows = result("sweep sample:water-works --n 1..3");
    let shortfall = |n: usize| rows[n - 1]["mean_shortfall"].as_f64().unwrap();
    assert!(0.0 < shortfall(1) && shortfall(1) < shortfall(2));
    assert_eq!(
        result("solve solve-panic.yaml --for n --target 0.999")["value"],
        2
    );
    let report = shell(&format!("{HERE} report report-panic.yaml"), "");
    assert!(report.out.contains("## Results"), "{}", report.err);
}

#[test]
fn the_bounds_of_a_windows_raw_may_lie_below_one() {
    let parts = result("importance window-raw-bounds.yaml --digits 1");
    let is_it = |part: &&Value| part["name"] == "x[maintenance]";
    let window = parts.as_array().unwrap().iter().find(is_it).unwrap();
    let [low, high] = [0, 1].map(|end| window["bounds"]["raw"][end].as_f64().unwrap());
    // Only the spur matters. It is down for 0.1% of the time, and serviced for 8 h a year.
    let truth = 0.001 / (0.001 + 0.999 * 8.0 / 8760.0);
    assert!(
        low <= truth * (1.0 + 1e-12) && truth <= high && high < 0.53,
        "{window}"
    );
}

#[test]
fn short_failovers_that_break_an_agreement_are_found() {
    let holds_truth = |seed: &u32| {
        let found = result(&format!("sla sla-rare-failover.yaml --seed {seed}"));
        // The truth is from the Markov process.
        assert_close(&found["miss_probability"], 1.110e-5, 0.05);
        found["low"].as_f64() <= Some(1.110e-5) && Some(1.110e-5) <= found["high"].as_f64()
    };
    assert!((1..=5).filter(holds_truth).count() >= 4);
}

#[test]
fn a_site_and_a_new_link_have_every_key_of_eval() {
    let yaml = "{target: 99%, demand: 5, system: {kind: network, terminals: [A, C],
        defaults: {edge: {p: 0.99, mttr: 8, maintenance: 4}}, edges: [{from: A, to: B}, {from: B, to: C}]}}";
    let whole = json("nubar eval -", yaml);
    let site = &json("nubar sites - --to A", yaml)[0];
    let link = &json("nubar improve -", yaml)[0];
    for (key, value) in whole.as_object().unwrap() {
        assert!(link.get(key).is_some(), "a link has no {key}");
        match value.as_f64() {
            Some(number) => assert_close(&site[key], number, 1e-11),
            None => assert_eq!(&site[key], value, "{key}"),
        }
    }
}

#[test]
fn a_swept_k_is_not_answered_by_the_diagram_of_another() {
    let yaml = "{params: {k: 1}, shared: {feed: 0.9},
        blocks: {pair: {kind: parallel, components: [{p: 0.5, needs: [feed]}, 0.5]}},
        system: {kind: k-out-of-n, mode: F, k: k, components: [{block: pair}]}}";
    let rows = json("nubar sweep - --param k=1..2 --steps 2", yaml);
    assert_close(&rows[0]["unavailability"], 0.55 * 0.5, 1e-14);
    assert_eq!(rows[1]["unavailability"], 0.0);
}

#[test]
fn a_search_ends_where_larger_counts_change_nothing() {
    let found = result("solve solve-slow.yaml --for cnt --target 'mttr<=2.52339'");
    assert_eq!(found["value"], 1);
}

const LARGE: &str = "cd benches/scenarios; nubar";

/// The figures are the last release's, which took an evaluation for each window.
#[test]
fn hundreds_of_windows_add_up_as_they_do_one_by_one() {
    for (name, down) in [
        ("operator", 3.47044609253429e-05),
        ("ladder", 7.25573265707906e-05),
        ("pairs", 2.42364505726439e-05),
        ("campus", 9.70396073427472e-05),
        ("units", 4.63849014960791e-10),
    ] {
        // It took a standby group as settled during a window.
        let set = if name == "campus" {
            "--set gen.maintenance=0 --set db/db.maintenance=0"
        } else {
            ""
        };
        let found = json(&format!("{LARGE} eval {name}.yaml {set}"), "");
        assert_close(&found["unavailability"], down, 1e-10);
    }
}

#[test]
fn a_report_leaves_out_what_does_not_fit_in_the_time_limit() {
    let report = shell(&format!("{LARGE} report units.yaml --time-limit 2"), "");
    assert!(report.out.contains("## Results"), "{}", report.err);
    assert!(
        report
            .out
            .contains("Left out: it does not fit in the time limit.")
    );
}

#[test]
fn a_ranking_of_links_gives_those_that_there_was_time_for() {
    // With two copies of the network, each of its 780 possible links takes an evaluation of its own.
    let ring =
        |node: usize| [1, 7].map(|step| format!("{{from: n{node}, to: n{}}}", (node + step) % 40));
    let edges = Vec::from_iter((0..40).flat_map(ring)).join(", ");
    let yaml = format!(
        "blocks: {{mesh: {{kind: network, terminals: [n0, n20], defaults: {{edge: {{q: 0.01, mu: 1}}}}, edges: [{edges}]}}}}
system: {{kind: parallel, components: [{{block: mesh, count: 2}}]}}"
    );
    let ranking = shell(
        "nubar improve - --top 3 --time-limit 0.5 --format csv",
        &yaml,
    );
    assert_eq!(ranking.out.lines().count(), 4, "{}", ranking.err);
    assert!(
        ranking
            .err
            .contains("possible links were tried in the time"),
        "{}",
        ranking.err
    );
}

#[test]
fn an_rrw_has_only_the_digits_that_the_windows_leave_sure() {
    let yaml = "system: {kind: series, components: [{name: weak, q: 1e-3, mu: 1},
        {name: fans, q: 1e-7, mu: 1, count: 3, required: 1, maintenance: 1}]}";
    let weak = json("nubar importance -", yaml)[0]["rrw"].to_string();
    // Without it, two fans must fail while the third is serviced, or all three.
    let rest = 1e-21 + 3.0 / 8760.0 * (1e-14 - 1e-21);
    let digits = weak
        .split('e')
        .next()
        .unwrap()
        .replace('.', "")
        .trim_end_matches('0')
        .len();
    assert_close(
        &weak.parse().unwrap(),
        1e-3 / rest,
        10f64.powi(1 - digits as i32).max(1e-9),
    );
}

#[test]
fn a_standby_group_that_is_always_short_of_units_is_in_no_cut() {
    let yaml = "blocks: {group: {kind: standby, k: 2, components: [{mttf: 50, mttr: 10, maintenance: 24}]}}
system: {kind: parallel, components: [{block: group}, {name: spare, mttf: 900, mttr: 2}]}";
    let cuts = json("nubar cuts -", yaml);
    assert_eq!(cuts.as_array().unwrap().len(), 1);
    assert_eq!(cuts[0]["parts"], serde_json::json!(["spare"]));
}
