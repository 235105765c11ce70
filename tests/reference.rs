//! Results against values that were computed apart from nubar.

#[path = "support/command.rs"]
mod command;

use std::collections::HashMap;

use nubar::{Scenario, Value};
use num_rational::BigRational;
use num_traits::ToPrimitive;

/// A decimal as its digits and its power of ten, so that 7e-5142 can be compared.
fn split(text: &str) -> (f64, i32) {
    if text.contains('/') {
        return (text.parse::<BigRational>().unwrap().to_f64().unwrap(), 0);
    }
    let (digits, power) = text.split_once('e').unwrap_or((text, "0"));
    (digits.parse().unwrap(), power.parse().unwrap())
}

fn relative_error(found: Value, truth: &str) -> f64 {
    let (found, power) = split(&found.to_string());
    let (truth, true_power) = split(truth);
    (found * 10f64.powi(power - true_power) / truth - 1.0).abs()
}

#[test]
fn every_reference_value_is_reproduced() {
    let cases: Vec<HashMap<String, String>> =
        serde_yaml::from_str(include_str!("fixtures/reference-values.yaml")).unwrap();
    assert_eq!(cases.len(), 26);
    for case in cases {
        let scenario = Scenario::from_yaml(&format!("system: {}", case["system"])).unwrap();
        let keys = ["availability", "unavailability", "failure_frequency"];
        let measures = scenario.evaluate().unwrap();
        for (key, found) in keys.into_iter().zip([
            measures.availability,
            measures.unavailability,
            measures.failure_frequency.unwrap(),
        ]) {
            assert!(
                case.get(key)
                    .is_none_or(|truth| relative_error(found, truth) < 1e-11),
                "{}: {key} is {found}",
                case["name"]
            );
        }
        if case["method"].ends_with("exact") {
            let exact = scenario.evaluate_exact().unwrap();
            let found = [
                exact.availability,
                exact.unavailability,
                exact.failure_frequency.unwrap(),
            ]
            .map(|value| value.to_string());
            assert_eq!(found, keys.map(|key| case[key].clone()), "{}", case["name"]);
        }
    }
}

#[test]
fn the_published_examples_are_samples() {
    let cases = [
        (
            "five-of-eight",
            "615925280183/625000000000",
            "8012914359/156250000000",
        ),
        (
            "consecutive-four-of-eleven",
            "30105385968617/30517578125000",
            "155495836041/3051757812500",
        ),
    ];
    for (name, availability, frequency) in cases {
        let exact = Scenario::load(format!("sample-models/{name}.yaml"))
            .unwrap()
            .evaluate_exact()
            .unwrap();
        assert_eq!(
            (
                exact.availability.to_string(),
                exact.failure_frequency.unwrap().to_string()
            ),
            (availability.into(), frequency.into())
        );
    }
}

#[test]
fn importance_and_errors_reach_a_program() {
    let scenario = Scenario::from_yaml(
        "name: Pair\nsystem: {kind: parallel, components: [{name: fan, p: 0.9, mu: 1, count: 2}]}",
    )
    .unwrap();
    let mut rows = Vec::new();
    scenario
        .for_each_importance(|part| {
            rows.push(format!(
                "{} {} {} {}",
                part.name(),
                part.birnbaum(),
                part.raw().unwrap(),
                part.rrw().unwrap()
            ))
        })
        .unwrap();
    assert_eq!((scenario.name(), scenario.time_unit()), (Some("Pair"), "h"));
    assert_eq!(rows, ["fan[1] 0.1 10 inf", "fan[2] 0.1 10 inf"]);
    assert_eq!(
        Scenario::from_yaml("system:\n  kind: nonsense")
            .unwrap_err()
            .line(),
        Some(2)
    );
}

#[test]
fn every_value_for_dependent_parts_is_reproduced() {
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("fixtures/dependence-values.json")).unwrap();
    let keys = ["availability", "unavailability", "failure_frequency"];
    let cases: Vec<_> = cases
        .iter()
        .filter(|case| case.get(keys[0]).is_some())
        .collect();
    assert_eq!(cases.len(), 10);
    for case in cases {
        let scenario = case["scenario"].to_string();
        let is_close = |found: &serde_json::Value, truth: &serde_json::Value| {
            let (found, power) = split(&found.to_string());
            let (truth, true_power) = split(truth.as_str().unwrap());
            (found * 10f64.powi(power - true_power) / truth - 1.0).abs() < 1e-12
        };
        let found = command::json("nubar eval - --exact", &scenario);
        for key in keys {
            assert_eq!(found["exact"][key], case[key], "{scenario}");
            assert!(is_close(&found[key], &case[key]), "{key} of {scenario}");
        }
        if let Some(truth) = case.get("mean_time_to_first_failure") {
            assert!(
                is_close(&found["mean_time_to_first_failure"], truth),
                "{scenario}"
            );
        }
        if let Some(truth) = case.get("at_2_h") {
            let found = command::json("nubar eval - --at 2", &scenario);
            assert!(
                keys.iter().all(|key| is_close(&found[key], &truth[key])),
                "{scenario}"
            );
        }
    }
}
