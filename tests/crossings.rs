//! Models in which several features meet, each with its right figures.

#[path = "support/command.rs"]
mod command;

use command::{json, shell};
use serde_json::Value;

const HERE: &str = "cd tests/fixtures/faults; nubar";

fn result(words: &str) -> Value {
    json(&format!("{HERE} {words}"), "")
}

#[track_caller]
fn assert_close(found: &Value, truth: f64, tolerance: f64) {
    let found = found.as_f64().unwrap();
    assert!(
        (found - truth).abs() <= tolerance * truth.abs(),
        "{found} is not {truth}"
    );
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
