//! The `uncertainty` command against quadrature and known quantiles, and what it adds to a verdict.

#[path = "support/command.rs"]
mod command;

#[path = "support/faults.rs"]
#[expect(dead_code, reason = "the scenarios here are written out")]
mod faults;

use command::{json, shell};
use faults::assert_close;
use serde_json::Value;

const Z95: f64 = 1.644_853_626_951_472_7;

fn drawn(yaml: &str) -> Value {
    json("nubar uncertainty -", yaml)
}

fn series(uncertain: &str, rows: &str) -> String {
    format!("uncertain: {{{uncertain}}}\nsystem: {{kind: series, components: [{rows}]}}")
}

/// The lognormal factor with a mean of 1, at a point of the standard normal distribution.
fn factor_at(factor: f64, point: f64) -> f64 {
    let deviation = factor.ln() / Z95;
    (deviation * point - deviation * deviation / 2.0).exp()
}

/// The mean over the standard normal distribution, by the trapezoid rule.
fn mean(of: impl Fn(f64) -> f64) -> f64 {
    let term = |step: i32| f64::from(step) / 50.0;
    (-500..=500)
        .map(term)
        .map(|point| of(point) * (-point * point / 2.0).exp())
        .sum::<f64>()
        / 50.0
        / std::f64::consts::TAU.sqrt()
}

/// Compares a result that rises with one normal variable.
#[track_caller]
fn follows(spread: &Value, of: impl Fn(f64) -> f64, tolerance: f64) {
    for (key, point) in [("p5", -Z95), ("p50", 0.0), ("p95", Z95)] {
        assert_close(&spread[key], of(point), tolerance);
    }
    assert_close(&spread["mean"], mean(of), 5.0 * tolerance);
}

fn down(lambda: f64, mttr: f64) -> f64 {
    lambda * mttr / (1.0 + lambda * mttr)
}

fn names(found: &Value) -> Vec<&str> {
    let mut names = Vec::from_iter(
        found["inputs"]
            .as_array()
            .unwrap()
            .iter()
            .map(|input| input["name"].as_str().unwrap()),
    );
    names.sort_unstable();
    names
}

#[test]
fn a_factor_is_on_the_failure_rate_however_that_is_typed() {
    let rows = [
        "lambda: 0.01, mttr: 25",
        "mttf: 100, mu: 0.04",
        "fit: 1e7, mttr: 25",
        "p: 0.8, mttr: 25",
        "q: 0.2, mttf: 100",
        "p: 0.8, mttf: 100, mttr: 25",
    ];
    for (row, name) in rows.iter().flat_map(|row| [(row, "a"), (row, "all")]) {
        let found = drawn(&series(
            &format!("{name}: {{factor: 3}}"),
            &format!("{{name: a, {row}}}"),
        ));
        let lambda = |point| 0.01 * factor_at(3.0, point);
        follows(
            &found["unavailability"],
            |point| down(lambda(point), 25.0),
            1e-3,
        );
        follows(
            &found["failure_frequency"],
            |point| down(lambda(point), 25.0) / 25.0,
            1e-3,
        );
        assert_close(&found["inputs"][0]["p95"], lambda(Z95), 1e-6);
        assert_close(
            &found["inputs"][0]["unavailability_at_p5"],
            down(lambda(-Z95), 25.0),
            1e-6,
        );
        assert_eq!(found["chance_of_meeting_target"], Value::Null);
    }
}

#[test]
fn without_a_rate_q_is_drawn_and_stops_at_1() {
    let found = drawn(&series("a: {factor: 10}", "{name: a, p: 0.6}"));
    follows(
        &found["unavailability"],
        |point| (0.4 * factor_at(10.0, point)).min(1.0),
        1e-3,
    );
    assert_eq!(
        (
            &found["inputs"][0]["p95"],
            &found["failure_frequency"]["p50"]
        ),
        (&1.into(), &Value::Null)
    );
}

#[test]
fn a_param_is_drawn_itself_and_under_all_its_rate_is() {
    let model = |entry: &str| {
        format!(
            "params: {{life: 100, alias: life}}\n{}",
            series(entry, "{mttf: alias, mttr: 1}")
        )
    };
    follows(
        &drawn(&model("life: {factor: 3}"))["unavailability"],
        |point| down(0.01 / factor_at(3.0, -point), 1.0),
        1e-3,
    );
    let under_all = drawn(&model("all: {factor: 3}"));
    follows(
        &under_all["unavailability"],
        |point| down(0.01 * factor_at(3.0, point), 1.0),
        1e-3,
    );
    assert_eq!(names(&under_all), ["life"]);
    // An entry of its own cuts the tie.
    let apart = drawn(&model("life: {factor: 3}, alias: 100..100"));
    follows(&apart["unavailability"], |_| down(0.01, 1.0), 1e-6);
}

#[test]
fn a_record_of_failures_has_the_quantiles_of_chi_squared() {
    // Twice a gamma of shape N + ½ is chi-squared with 2N + 1 degrees of freedom.
    for (failures, quantiles) in [
        (3, [2.167_349_9, 6.345_811_2, 14.067_140]),
        (0, [0.003_932_140, 0.454_936_42, 3.841_458_8]),
    ] {
        let found = drawn(&series(
            &format!("pump: {{failures: {failures}, in: 40 y}}"),
            "{name: pump, p: 0.999, mttr: 8}",
        ));
        let rates = quantiles.map(|quantile| quantile / 2.0 / (40.0 * 8760.0));
        for (key, rate) in ["p5", "p50", "p95"].into_iter().zip(rates) {
            assert_close(&found["unavailability"][key], down(rate, 8.0), 2e-3);
        }
        assert_close(&found["inputs"][0]["p5"], rates[0], 1e-6);
    }
}

#[test]
fn a_range_is_normal_on_a_log_scale_or_in_its_odds() {
    let between = |low: f64, high: f64, point: f64| {
        (low * high).sqrt() * (high / low).powf(point / Z95 / 2.0)
    };
    let repair = drawn(&series(
        "a.mttr: 12 h..4 d",
        "{name: a, mttf: 1000, mttr: 48}",
    ));
    follows(
        &repair["unavailability"],
        |point| down(0.001, between(12.0, 96.0, point)),
        0.01,
    );
    assert_close(&repair["inputs"][0]["p95"], 96.0, 1e-6);
    let share = drawn(&series("a.p: 50%..99.9%", "{name: a, p: 0.9}"));
    follows(
        &share["unavailability"],
        |point| down(between(1.0 / 999.0, 1.0, point), 1.0),
        0.01,
    );
}

#[test]
fn copies_share_one_draw_and_rows_do_not() {
    let parallel = |rest: &str| {
        drawn(&format!(
            "params: {{rate: 1e-6}}\nuncertain: {{all: {{factor: 3}}}}\nsystem: {{kind: parallel, {rest}}}"
        ))
    };
    for shared in [
        "components: [{lambda: 1e-6, mttr: 1, count: 3}]",
        "defaults: {lambda: 1e-6}, components: [{mttr: 1}, {mu: 1, count: 2}]",
        "components: [{lambda: rate, mttr: 1}, {lambda: rate, mttr: 1, count: 2}]",
    ] {
        let found = parallel(shared);
        follows(
            &found["unavailability"],
            |point| down(1e-6 * factor_at(3.0, point), 1.0).powi(3),
            4e-3,
        );
        assert_close(&found["unavailability"]["mean"], 3.8e-18, 0.02);
    }
    let apart = parallel(
        "defaults: {mttr: 1}, components: [{lambda: 1e-6}, {lambda: 1e-6}, {lambda: 1e-6}]",
    );
    follows(
        &apart["unavailability"],
        |point| 1e-18 * factor_at(3f64.powf(3f64.sqrt()), point),
        0.01,
    );
}

#[test]
fn all_finds_every_place_of_every_kind_that_counts() {
    let found = drawn(
        "uncertain: {all: {factor: 2}, a1: {factor: 5}}
shared: {feed: 0.99, spare feed: 0.99}
blocks:
  unused: {kind: series, components: [0.9]}
  line: {kind: ladder, defaults: {edge: 0.9, node: 0.99}, cells: [{count: 3}, {b: 0.8}]}
  mesh: {kind: network, terminals: all, cuts: 3, defaults: {edge: {p: 0.9, mttr: 9}}, nodes: [A, {name: B, q: 0.01}], edges: [{from: A, to: B, km: 10}, {from: B, to: C, mttf: 1 y}, {from: A, to: C, km: 5}]}
  own: {kind: strip, n: 2, cell: {nodes: [A], links: [{from: A, to: A, p: 0.99}]}}
  product: {kind: matrix, left: [1], right: [1], matrices: {m: [[up]]}, cells: [{with: {up: 0.9}}]}
system: {kind: series, components: [{block: line}, {block: mesh}, {block: own}, {block: product}, {name: B, q: 0.1, needs: [feed]}, 1, {p: 0.5, count: 0}, 0.7]}",
    );
    assert_eq!(
        names(&found),
        [
            "#7",
            "A-A",
            "B-C",
            "a1",
            "b3",
            "cuts",
            "default node",
            "feed",
            "line/default edge",
            "mesh/B",
            "system/B",
            "up@1"
        ]
    );
    assert!(
        found["inputs"]
            .as_array()
            .unwrap()
            .iter()
            .all(|input| input["unavailability_at_p5"].as_f64()
                < input["unavailability_at_p95"].as_f64())
    );
}

#[test]
fn the_chance_and_the_break_even_are_those_of_a_closed_form() {
    let model = |target: &str, entry: &str| {
        format!(
            "target: '{target}'\n{}",
            series(
                entry,
                "{name: a, mttf: 1000, mttr: 1}, {name: b, lambda: 1e-15, mttr: 1}"
            )
        )
    };
    // The target is just met at the factor's 95th percentile.
    let factor = factor_at(3.0, Z95);
    for target in [
        format!("U <= {}", down(1e-3 * factor, 1.0)),
        format!("mtbf >= {}", 1000.0 / factor),
    ] {
        let found = drawn(&model(&target, "all: {factor: 3}"));
        assert_close(&found["chance_of_meeting_target"], 0.95, 1e-3);
        assert_close(&found["inputs"][0]["break_even"], factor, 1e-6);
        assert_eq!(found["inputs"][1]["break_even"], Value::Null);
    }
    let undeclared = drawn(&model("U <= 1/4001", ""));
    assert_close(&undeclared["inputs"][0]["break_even"], 0.25, 1e-6);
    assert_eq!(
        (&undeclared["draws"], &undeclared["inputs"][0]["p5"]),
        (&0.into(), &Value::Null)
    );
    assert!(
        shell("nubar uncertainty -", model("U <= 1/4001", ""))
            .out
            .ends_with("Meets if the MTTF of a is above 4000 h.\n")
    );
}

#[test]
fn targets_on_a_lifetime_and_on_a_shortfall_are_judged() {
    let lifetime = format!(
        "target: mttf >= 1000\n{}",
        series("a: {factor: 3}", "{name: a, mttf: 2000, mu: 0}")
    );
    assert_close(
        &json("nubar uncertainty - --at 1 --draws 32", &lifetime)["inputs"][0]["break_even"],
        2.0,
        1e-6,
    );
    let supply = "demand: 10 kW\ntarget: mean_shortfall <= 2\nuncertain: {demand: 5 kW..20 kW}\nsystem: {kind: capacity, components: [{p: 0.9, capacity: 100 kW}]}";
    let found = drawn(supply);
    assert_close(&found["inputs"][0]["break_even"], 2.0, 1e-6);
    assert_close(&found["chance_of_meeting_target"], 0.95, 2e-3);
}

#[test]
fn results_beyond_the_range_of_floats_keep_their_spread() {
    let found = drawn(
        "uncertain: {all: {factor: 1.1}}\nsystem: {kind: parallel, components: [{q: 0.01, count: 300}]}",
    );
    let (digits, power) = found["unavailability"]["p95"]
        .as_str()
        .unwrap()
        .split_once('e')
        .unwrap();
    let logarithm = digits.parse::<f64>().unwrap().log10() + power.parse::<f64>().unwrap();
    assert!(
        (logarithm - 300.0 * (0.01 * factor_at(1.1, Z95)).log10()).abs() < 0.01,
        "{found}"
    );
}

#[test]
fn two_pairs_of_a_fault_tree_have_the_figures_that_scram_gives() {
    let event = |name: &str| {
        format!(
            "<define-basic-event name='{name}'><exponential><parameter name='of-{name}'/><system-mission-time/></exponential></define-basic-event>"
        )
    };
    let rate = |name: &str, mean: f64| {
        format!(
            "<define-parameter name='of-{name}'><lognormal-deviate><float value='{mean}'/><float value='3'/><float value='0.95'/></lognormal-deviate></define-parameter>"
        )
    };
    let tree = format!(
        "<opsa-mef><define-fault-tree name='pairs'><define-gate name='top'><or><and><event name='a'/><event name='b'/></and><and><event name='c'/><event name='d'/></and></or></define-gate>{}{}<define-parameter name='of-d'><parameter name='of-b'/></define-parameter></define-fault-tree></opsa-mef>",
        ["a", "b", "c", "d"].map(event).concat(),
        [rate("a", 2e-5), rate("b", 1e-5), rate("c", 2e-5)].concat(),
    );
    let found = json("nubar import - | nubar uncertainty - --at 8760", &tree);
    for (key, published) in [
        ("mean", 0.0250),
        ("p5", 0.00517),
        ("p50", 0.0189),
        ("p95", 0.0655),
    ] {
        assert_close(&found["unavailability"][key], published, 5e-3);
    }
    assert_eq!(names(&found), ["of-a", "of-b", "of-c"]);
}

#[test]
fn the_seed_alone_decides_the_draws() {
    let run = |options: &str| {
        json(
            &format!("nubar uncertainty sample:uncertain-hall --draws 100 {options}"),
            "",
        )
    };
    assert_eq!(run("--seed 7"), run("--seed 7"));
    assert_ne!(
        run("--seed 7")["unavailability"],
        run("--seed 8")["unavailability"]
    );
    assert_eq!(
        (&run("--seed 7")["draws"], &run("")["seed"]),
        (&100.into(), &1.into())
    );
    #[cfg(target_os = "linux")]
    assert_eq!(
        json(
            "taskset -cp $(taskset -cp $$ | sed 's/.*: //; s/[-,].*//') $$ >/dev/null; nubar uncertainty sample:uncertain-hall --draws 100",
            ""
        ),
        run("")
    );
}

#[test]
fn the_time_limit_ends_the_draws() {
    let finished = shell(
        "nubar uncertainty sample:uncertain-hall --draws 1e7 --time-limit 2 --format json",
        "",
    );
    let found: Value = serde_json::from_str(&finished.out).unwrap();
    assert!(
        found["draws"].as_u64() < Some(10_000_000)
            && finished.err.contains("The time limit ended the draws at"),
        "{}",
        finished.err
    );
}

#[test]
fn the_verdict_of_eval_and_of_a_report_carries_the_range() {
    // U is 1e-4 at the median, and a third of that and three times it at the ends.
    let model = format!(
        "target: U <= 3e-4\n{}",
        series("a.q: 0.0000333..0.0003", "{name: a, q: 1e-4}")
    );
    let sentence = "With the uncertain inputs, the downtime is 18 min to 2.6 h a year (90% range), and the chance of meeting the target is 95%.";
    assert!(
        shell("nubar eval -", &model)
            .out
            .trim_end()
            .ends_with(sentence)
    );
    assert!(
        shell("nubar report -", &model)
            .out
            .split("##")
            .next()
            .unwrap()
            .replace('\\', "")
            .contains(sentence)
    );
    assert_eq!(json("nubar eval -", &model)["unavailability"], 1e-4);
}

#[test]
fn a_bad_entry_is_refused_with_its_place_and_its_cause() {
    for (entry, cause) in [
        ("pump: {factor: 0.5}", "a factor cannot be below 1"),
        ("pump.mttr: 96 h..12 h", "as in 12 h..96 h"),
        ("pumpp: {factor: 3}", "the nearest are pump"),
        ("pumpp.mttr: 1..2", "the nearest are pump.mttr"),
        ("pump.mttr: 0..2", "cannot touch 0"),
        ("pump.mttf: 1..4 y", "write the unit at both ends"),
        ("pump.mttr: 1%..2%", "does not fit here"),
        ("pump.p: 0.9..1", "cannot touch 1"),
        ("pump: 1..2", "such as pump.mttf"),
        ("pump: 3", "is no distribution"),
        ("pump: {failures: 3}", "make no distribution"),
        ("pump: {failures: 3, in: 0}", "in no time"),
        ("fan: {failures: 3, in: 1 y}", "has no failure rate"),
        ("pair: {factor: 3}", "as it is a block"),
        ("pump.count: 1..3", "a whole number cannot be drawn"),
        ("pump.beta: {factor: 3}", "a value of 0"),
        ("pump.cost: 1..3", "a price"),
        (
            "pump: {factor: 2}, pump.lambda: 1e-3..1e-2",
            "the same figure",
        ),
        ("all: 1..2", "takes only a factor"),
    ] {
        let model = format!(
            "blocks: {{two: {{kind: parallel, components: [0.9, 0.9]}}}}\n{}",
            series(
                entry,
                "{name: pump, mttf: 100, mttr: 1}, {name: fan, p: 0.9}, {name: pair, block: two}"
            )
        );
        for command in ["nubar uncertainty -", "nubar eval -"] {
            let finished = shell(command, &model);
            assert!(
                finished.code == Some(1)
                    && finished.err.contains(cause)
                    && finished.err.contains("uncertain")
                    && finished.err.contains("line 2"),
                "{entry}: {}",
                finished.err
            );
        }
    }
    let serviced = series(
        "a.maintenance: 1 d..300 d",
        "{name: a, p: 0.9, maintenance: 1 d}",
    );
    assert!(
        shell("nubar uncertainty -", serviced)
            .err
            .contains("in one of the draws, the window is longer")
    );
    assert_eq!(
        shell("nubar uncertainty sample:data-hall --factor 0.5", "").code,
        Some(2)
    );
}
