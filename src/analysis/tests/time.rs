use crate::analysis::lifetime::mean_time_to_failure;
use crate::engine::Outcome;
use crate::number::Wide;
use crate::testing::*;

fn at(yaml: &str, time: f64) -> Outcome {
    study(yaml, |study| {
        study
            .at(Some(time.into()))
            .unwrap()
            .outcome(study.control)
            .unwrap()
    })
}

fn lifetime(yaml: &str) -> Option<Wide> {
    study(yaml, |study| {
        mean_time_to_failure(
            study.evaluator,
            study.model.system.table.cells(),
            study.compiler,
            study.control,
        )
        .unwrap()
    })
}

#[test]
fn a_repaired_pair_follows_its_closed_form_from_start_up_to_the_steady_state() {
    let pair = "system: {kind: parallel, components: [{lambda: 0.01, mu: 0.5, count: 2}]}";
    let in_a_block = format!(
        "{}}}\nsystem: {{kind: series, components: [{{block: pair}}]}}",
        pair.replace("system:", "blocks: {pair:")
    );
    for (yaml, time) in [(pair, 0.0), (pair, 1e-18), (pair, 3.0), (&in_a_block, 3.0)] {
        let q = -0.01 / 0.51 * f64::exp_m1(-0.51 * time);
        assert_close(at(yaml, time).down, q * q, 1e-13);
        assert_close(
            at(yaml, time).frequency.unwrap(),
            2.0 * 0.01 * (1.0 - q) * q,
            1e-13,
        );
    }
    assert_outcomes_close(&at(pair, 1e6), &outcome(pair), 1e-13);
    assert_eq!(lifetime(pair), None);
}

#[test]
fn without_repair_a_series_has_a_constant_hazard_even_when_nearly_surely_dead() {
    let series =
        "system: {kind: series, defaults: {mu: 0}, components: [{lambda: 1}, {lambda: 2}, 1]}";
    for time in [0.0, 0.5, 2000.0] {
        assert_close(at(series, time).up, Wide::exp(-3.0 * time), 1e-11);
        assert_close(at(series, time).failure_rate().unwrap(), 3.0, 1e-13);
    }
}

#[test]
fn the_mean_time_to_failure_matches_closed_forms() {
    let harmonic =
        |from: u32, to: u32| (from..=to).map(|count| 1.0 / f64::from(count)).sum::<f64>();
    let cases = [
        ("series, components: [{lambda: 1}, {lambda: 3}]", 0.25),
        ("parallel, components: [{lambda: 1e-9}, {lambda: 1e3}]", 1e9),
        (
            "k-out-of-n, k: 3, components: [{mttf: 40, count: 4}]",
            40.0 * harmonic(3, 4),
        ),
        (
            "k-out-of-n, k: 500, components: [{lambda: 1, count: 1000}]",
            harmonic(500, 1000),
        ),
        (
            "parallel, components: [{lambda: 1, count: 100000}]",
            harmonic(1, 100_000),
        ),
        ("series, components: [{lambda: 1}, 0]", 0.0),
        ("parallel, components: [{lambda: 1}, 1]", f64::INFINITY),
    ];
    for (system, expected) in cases {
        assert_close(
            lifetime(&format!("system: {{defaults: {{mu: 0}}, kind: {system}}}")).unwrap(),
            expected,
            1e-10,
        );
    }
}

#[test]
fn a_part_without_rates_has_no_course_in_time() {
    let error = study(
        "system: {kind: series, components: [{name: fan, p: 0.9}]}",
        |study| study.at(Some(Wide::ONE)).err().unwrap(),
    );
    assert!(
        error
            .to_string()
            .starts_with("fan has no failure or repair rate")
    );
}

#[test]
fn at_absurd_times_only_the_sure_digits_are_shown() {
    let part = "system: {kind: series, components: [{mttf: 3, mu: 0}]}";
    // The truth is 9.7535019e-1447648274.
    assert_eq!(
        crate::engine::Measure::Availability.text(&at(part, 1e10), 10),
        "9.7535e-1447648274"
    );
    assert!(study(part, |study| study
        .at(Some(1e15.into()))
        .unwrap()
        .outcome(study.control)
        .is_err()));
}
