//! Results of spares, failover, maintenance and capacity, from the true Markov processes.

#[path = "support/command.rs"]
mod command;

#[test]
#[ignore = "needs OPERATION_VALUES"]
fn every_case_has_its_reference_values() {
    let file = std::env::var("OPERATION_VALUES").expect("OPERATION_VALUES names a JSON file");
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(&std::fs::read_to_string(file).unwrap()).unwrap();
    assert!(!cases.is_empty());
    for case in cases {
        let found = command::json("nubar eval -", &case["scenario"].to_string());
        for (key, truth) in case.as_object().unwrap() {
            let Some(truth) = truth.as_str().and_then(|text| text.parse::<f64>().ok()) else {
                continue;
            };
            let own = found[key].as_f64().unwrap_or(0.0);
            assert!(
                (own - truth).abs() <= 1e-11 * truth.abs(),
                "{}: {key} is {own}, not {truth}",
                case["name"]
            );
        }
    }
}
