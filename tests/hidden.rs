//! Failures that stay hidden until a test, against closed forms and separate Markov processes.

#[path = "support/command.rs"]
mod command;

#[path = "support/faults.rs"]
#[expect(dead_code, reason = "the scenarios here are written out")]
mod faults;

use command::{json, shell};
use faults::assert_close;
use serde_json::Value;

fn series(rows: &str) -> String {
    format!("system: {{kind: series, components: [{rows}]}}")
}

fn standby(spare: &str) -> String {
    format!(
        "system: {{kind: standby, crews: 1, components: [{{name: mains, lambda: 0.01, mu: 0.5}}, {{name: diesel, lambda: 0.02, {spare}}}]}}"
    )
}

fn number(found: &Value, key: &str) -> f64 {
    found[key].as_f64().unwrap()
}

/// The mean of (1 − e⁻ᵗ)ᵏ from 0 to x, from the binomial theorem.
fn mean_of_power(x: f64, power: i32) -> f64 {
    let (mut sum, mut factor) = (1.0, 1.0);
    for term in (1..=power).map(f64::from) {
        factor *= -(f64::from(power) - term + 1.0) / term;
        sum += factor * -(-term * x).exp_m1() / (term * x);
    }
    sum
}

const PAIR: &str = "{name: valve, lambda: 1e-3, count: 2, required: 1, test: 500}";
const SERVICED: &str = "mu: 0.2, count: 2, idle: 0.3, start: 0.9, test: 48, first_test: staggered, maintenance: 10, every: 1000";

#[test]
fn results_are_those_of_separate_markov_processes() {
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("fixtures/hidden-values.json")).unwrap();
    assert_eq!(cases.len(), 4);
    for case in cases {
        let found = json("nubar eval -", &case["scenario"].to_string());
        for key in ["unavailability", "failure_frequency"] {
            assert_close(&found[key], number(&case, key), 1e-10);
        }
    }
    let pair = series("{lambda: 5e-6, mttr: 8 h, count: 2, required: 1, beta: 2%, test: 1 y}");
    assert_close(
        &json("nubar eval -", &pair)["unavailability"],
        1.0337972e-3,
        5e-8,
    );
}

#[test]
fn a_pair_has_the_mean_of_its_product_and_peaks_just_before_the_test() {
    let found = json("nubar eval -", &series(PAIR));
    let tip = (-0.5f64).exp_m1().powi(2);
    assert_close(&found["unavailability"], mean_of_power(0.5, 2), 1e-11);
    assert_close(&found["peak_unavailability"], tip, 1e-11);
    // It fails at most once in an interval.
    assert_close(&found["failure_frequency"], tip / 500.0, 1e-11);
    for (time, age) in [(200, 0.2f64), (500, 0.5), (501, 0.001), (5000, 0.5)] {
        let found = json(&format!("nubar eval - --at {time}"), &series(PAIR));
        assert_close(&found["unavailability"], (-age).exp_m1().powi(2), 1e-11);
    }
    let far = json(
        "nubar eval -",
        &series("{lambda: 1e-12, count: 40, required: 1, test: 1}"),
    );
    assert!(
        far["unavailability"]
            .as_str()
            .is_some_and(|text| text.starts_with("2.439024390") && text.ends_with("e-482")),
        "{far}"
    );
}

#[test]
fn a_peak_between_two_tests_is_found() {
    // The second part's repair goes on long after its test, while the failures of the others mount up.
    let yaml = "system: {kind: parallel, components: [{lambda: 0.01, mttr: 30, test: 1000, first_test: 200},
        {lambda: 0.001, mttr: 1000, test: 1000, first_test: 500}, {lambda: 0.01, count: 2, test: 1000, first_test: 800}]}";
    let peak = number(&json("nubar eval -", yaml), "peak_unavailability");
    let course = json("nubar sweep - --time 50000..51000 --steps 2001", yaml);
    let downs = Vec::from_iter(
        course
            .as_array()
            .unwrap()
            .iter()
            .map(|row| number(row, "unavailability")),
    );
    let highest = downs.iter().copied().fold(0.0, f64::max);
    assert!(
        downs[1100..1300].contains(&highest),
        "the peak is at a test"
    );
    assert!(
        highest <= peak * (1.0 + 1e-9) && peak < highest * (1.0 + 1e-4),
        "{peak} is not {highest}"
    );
}

/// The figures are from matrix exponentials of the 18 states, with a quadrature over the time of opening.
#[test]
fn a_window_in_a_standby_group_opens_at_any_time_between_its_tests() {
    let found = json("nubar eval -", &standby(SERVICED));
    assert_close(&found["unavailability"], 0.001_399_694_123_700_72, 1e-10);
    assert_close(
        &found["failure_frequency"],
        0.000_709_324_204_035_217,
        1e-10,
    );
    let [hardly_hidden, shown] = ["0.999999999999", "1"].map(|share| {
        json(
            "nubar eval -",
            &standby(&format!("{SERVICED}, detected: {share}")),
        )
    });
    for key in [
        "unavailability",
        "failure_frequency",
        "maintenance_downtime_minutes_per_year",
    ] {
        assert_close(&hardly_hidden[key], number(&shown, key), 1e-9);
    }
}

#[test]
fn a_group_of_many_states_settles() {
    let spares = |detected: &str| {
        json(
            "nubar eval -",
            &standby(&format!(
                "mu: 0.05, idle: 0.02, test: 730, count: 5, detected: {detected}"
            )),
        )
    };
    assert_close(
        &spares("0.9999999999999")["unavailability"],
        number(&spares("1"), "unavailability"),
        1e-9,
    );
}

#[test]
fn a_group_may_be_left_without_its_tested_unit() {
    let rows = json(
        "nubar sweep - --n 1..2",
        &standby("mu: 1, idle: 1, test: 48"),
    );
    assert_close(&rows[0]["unavailability"], 0.01 / 0.51, 1e-11);
    assert!(
        shell("nubar importance sample:data-centre", "")
            .out
            .contains("source/generator (all 2)")
    );
}

#[test]
fn a_key_without_its_effect_gets_a_note() {
    let cases = [
("system: {kind: series, defaults: {detected: 60%}, components: [{lambda: 1e-3, mttr: 8}]}".into(), "the default `detected` has no effect"),
(series("{name: a, lambda: 1e-3, test: 100, first_test: staggered}"), "no effect on a;"),
(series("{name: a, p: 99.99%, mttr: 8, test: 100}"), "availability of a only fixes its rates"),
];
    for (yaml, note) in cases {
        assert!(shell("nubar eval -", &yaml).err.contains(note), "{yaml}");
    }
}

#[test]
fn a_cut_has_the_mean_of_its_product_and_the_likeliest_comes_first() {
    // By its parts' means the tested pair would be the less likely cut.
    let yaml = series(&format!(
        "{{name: pump, q: 0.225, mu: 1, count: 2, required: 1}}, {PAIR}"
    ));
    let cuts = json("nubar cuts - --top 1", &yaml);
    assert_eq!(
        cuts[0]["parts"],
        serde_json::json!(["valve[1]", "valve[2]"])
    );
    assert_close(&cuts[0]["unavailability"], mean_of_power(0.5, 2), 1e-11);
    assert!(mean_of_power(0.5, 1) < 0.225);
}

#[test]
fn the_longest_interval_is_solved_for_and_a_shorter_one_is_bought() {
    let found = json(
        "nubar solve - --for valve.test --target 'pfd<=0.01'",
        &series(PAIR),
    );
    assert!(
        (mean_of_power(1e-3 * number(&found, "value"), 2) / 0.01 - 1.0).abs() < 1e-8,
        "{found}"
    );
    let check = format!("nubar eval - --check --set valve.test={}", found["value"]);
    assert_eq!(
        shell(&check, format!("target: pfd<=0.01\n{}", series(PAIR))).code,
        Some(0)
    );
    // Beside another interval, it has only the digits that keep their common period short.
    let beside = series(&format!("{PAIR}, {{lambda: 1e-6, test: 1 y}}"));
    let found = json(
        "nubar solve - --for valve.test --target 'pfd<=0.02'",
        &beside,
    );
    assert!(
        (0.0198..=0.02).contains(&number(&found, "unavailability")),
        "{found}"
    );
    let rows = json(
        "nubar sweep - --param valve.test=100..20000 --log --steps 6",
        &beside,
    );
    assert_eq!(rows[1]["valve.test"], 289);
    let drawn = shell(
        "nubar uncertainty -",
        format!("uncertain: {{valve.test: 400..600}}\n{beside}"),
    );
    assert!(drawn.err.contains("sweep it instead"), "{}", drawn.err);
    let bought = json(
        "nubar design sample:protection-loop --target 'pfd<=6e-4'",
        "",
    );
    assert_eq!(
        bought["options"],
        serde_json::json!(["valve tests twice a year"])
    );
}

#[test]
fn a_pfh_is_for_an_hour_in_any_unit_of_time() {
    let yaml = |limit: &str| {
        format!(
            "time_unit: y\ntarget: pfh <= {limit}\n{}",
            series("{lambda: 1e-6 /h, test: 1 h}")
        )
    };
    let codes = ["1.1e-6", "0.9e-6"].map(|limit| shell("nubar eval - --check", yaml(limit)).code);
    assert_eq!(codes, [Some(0), Some(3)]);
}

#[test]
fn a_simulated_window_has_the_chance_of_an_outage_that_the_tests_leave() {
    let holds = |yaml: &str, options: &str, truth: f64| {
        let found = json(&format!("nubar sla - {options}"), yaml);
        assert!(
            (number(&found, "miss_probability") / truth - 1.0).abs() < 0.04,
            "{found} is not {truth}"
        );
    };
    // The window starts at any age of the part, and has a failure from then or from since the last test.
    let truth = 1.0 - (-0.7f64).exp() * (1.0 - mean_of_power(0.5, 1));
    holds(
        &series("{lambda: 1e-3, test: 500}"),
        "--window 700h --allow 0",
        truth,
    );
    let busy = [
        standby(
            &SERVICED
                .replace("1000", "200")
                .replace("mu: 0.2", "mu: 0.05"),
        )
        .replace("0.01, mu: 0.5", "0.2, mu: 0.1"),
        series(
            "{lambda: 0.02, mttr: 20, count: 3, required: 2, beta: 20%, test: 60, detected: 30%, first_test: staggered}",
        ),
    ];
    for yaml in busy {
        let found = json("nubar eval -", &yaml);
        holds(
            &yaml,
            "--window 0.01h --allow 0.005h",
            number(&found, "unavailability"),
        );
    }
}

#[test]
fn what_cannot_be_tested_is_refused_with_its_place_and_a_fix() {
    let tested = "lambda: 1e-3, mttr: 8, test: 100";
    let cases = [
        (
            series("{lambda: 1e-3, test: 0}"),
            "test: the time between tests cannot be 0",
        ),
        (series(&format!("{{{tested}, detected: 1.5}}")), "detected"),
        (series("{p: 0.99, test: 1 y}"), "needs a failure rate"),
        (series("{p: 1, test: 1 y}"), "needs a failure rate"),
        (series("{mttr: 8, test: 1 y}"), "needs a failure rate"),
        (series("{lambda: 1e-3, mu: 0, test: 1 y}"), "never repaired"),
        (
            series("{lambda: 1e-3, test: 1 y, detected: 60%}"),
            "add mttr",
        ),
        (
            series("{lambda: 1e-3, mttr: 8, detected: 60%}"),
            "nothing without a `test`",
        ),
        (
            series("{lambda: 1e-3, mttr: 8, first_test: staggered}"),
            "nothing without a `test`",
        ),
        (
            series(&format!("{{{tested}, count: 2, required: 1, failover: 1}}")),
            "remove `failover` or `test`",
        ),
        (
            format!(
                "blocks: {{b: {{kind: series, components: [0.9]}}}}\n{}",
                series("{block: b, test: 1 y}")
            ),
            "put this on its parts",
        ),
        (
            format!(
                "demand: {{step: 1, values: [1, 2]}}\nsystem: {{kind: capacity, components: [{{{tested}, capacity: 2}}]}}"
            ),
            "give a steady demand",
        ),
        (
            series("{lambda: 1e-6, test: 1 y}, {lambda: 1e-6, test: 730.001}"),
            "it would do to take 730 h for 730.001 h",
        ),
        (standby("mu: 1, test: 48"), "`idle` above 0"),
        (standby("idle: 1, test: 48"), "add mttr"),
        (
            standby("mu: 1, idle: 1, test: 48, count: 30"),
            "limit of 1,000 states",
        ),
        (
            format!(
                "system: {{kind: ladder, n: 2, defaults: {{edge: {{{tested}, first_test: staggered}}}}}}"
            ),
            "the time of its first test",
        ),
    ];
    for (yaml, cause) in cases {
        let finished = shell("nubar eval -", &yaml);
        assert!(
            finished.code == Some(1) && finished.err.contains(cause),
            "{yaml}: {}",
            finished.err
        );
    }
    for (line, cause) in [
        ("nubar eval - --exact", "not fractions"),
        ("nubar formula -", "there is no formula"),
    ] {
        assert!(shell(line, series(PAIR)).err.contains(cause), "{line}");
    }
}

#[test]
fn a_table_has_its_tests_imported() {
    let table =
        "Name,Lambda (1/h),Qty,Voting,Proof test interval (months),DC,MTTR (h),First test,Test duration (h)
sensor,2e-6,3,2oo3,12,60%,8,,2
valve,4e-6,2,1oo2,6,,,staggered,3
";
    let written = series(
        "{lambda: 2e-6, count: 3, required: 2, test: 1 y, detected: 60%, mttr: 8},
        {lambda: 4e-6, count: 2, required: 1, test: 6 month, first_test: staggered}",
    );
    let found = json("nubar import - --ignore-rest | nubar eval -", table);
    assert_close(
        &found["unavailability"],
        number(&json("nubar eval -", &written), "unavailability"),
        1e-13,
    );
}
