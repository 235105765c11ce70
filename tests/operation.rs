//! Results of spares, failover, maintenance and capacity, from the true Markov processes.

#[path = "support/command.rs"]
mod command;

#[test]
fn every_case_has_its_reference_values() {
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("fixtures/operation-values.json")).unwrap();
    assert_eq!(cases.len(), 17);
    for case in cases {
        let found = command::json("nubar eval -", &case["scenario"].to_string());
        for (key, truth) in case.as_object().unwrap() {
            let Some(truth) = truth.as_str().and_then(|text| text.parse::<f64>().ok()) else {
                continue;
            };
            let value = found[key].as_f64().unwrap();
            assert!(
                (value - truth).abs() <= 1e-11 * truth.abs(),
                "{}: {key} is {value}, not {truth}",
                case["name"]
            );
        }
    }
}
