//! Every command is put to seeded scenarios that cross every feature, and its answer is compared
//! with the enumeration of the true process. `PROPTEST_CASES` asks for a longer search.

#[path = "support/command.rs"]
mod command;
#[path = "../src/testing/crossed/mod.rs"]
mod crossed;

use std::cell::Cell;

use crossed::{Effect, Kind, Member, Row, Scenario, Truth, generate};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde_json::Value;

const MINUTES_A_YEAR: f64 = 525_600.0;

struct Case {
    seed: u64,
    scenario: Scenario,
    yaml: String,
    /// So many figures have been compared with the truth.
    compared: Cell<usize>,
}

/// Checks so many scenarios that `adapt` keeps, and wants so many comparisons from each on average.
fn each_case(
    [cases, comparisons]: [usize; 2],
    adapt: impl Fn(Scenario) -> Option<Scenario>,
    check: impl Fn(&Case),
) {
    let asked = std::env::var("PROPTEST_CASES").ok();
    let cases = asked.map_or(cases, |cases| cases.parse().unwrap());
    let kept = (0..).filter_map(|seed| Some((seed, adapt(generate(seed))?)));
    let compare = |(seed, scenario): (u64, Scenario)| {
        let yaml = scenario.yaml();
        let case = Case {
            seed,
            scenario,
            yaml,
            compared: Cell::new(0),
        };
        check(&case);
        case.compared.get()
    };
    let compared: usize = kept.take(cases).map(compare).sum();
    assert!(
        compared >= cases * comparisons,
        "only {compared} comparisons in {cases} cases"
    );
}

impl Case {
    #[track_caller]
    fn assert(&self, holds: bool, what: std::fmt::Arguments) {
        self.compared.set(self.compared.get() + 1);
        assert!(holds, "{what}, with seed {}:\n{}", self.seed, self.yaml);
    }

    /// Runs a command, which may refuse but never panic.
    #[track_caller]
    fn run(&self, words: &str) -> command::Finished {
        let (name, options) = words.split_once(' ').unwrap_or((words, ""));
        let finished = command::shell(&format!("nubar {name} - {options}"), &self.yaml);
        let is_orderly = matches!(finished.code, Some(0..=3)) && !finished.err.contains("panicked");
        self.assert(
            is_orderly,
            format_args!("`{words}` ends with {}", finished.err),
        );
        finished
    }

    /// Gives the answer of a command, or `None` if it refuses with one of these causes.
    #[track_caller]
    fn answer_unless(&self, words: &str, causes: &[&str]) -> Option<Value> {
        let finished = self.run(&format!("{words} --format json"));
        let answer = serde_json::from_str(&finished.out).ok();
        let is_expected =
            answer.is_some() || causes.iter().any(|cause| finished.err.contains(cause));
        self.assert(
            is_expected,
            format_args!("`{words}` is refused: {}", finished.err),
        );
        answer
    }

    #[track_caller]
    fn answer(&self, words: &str) -> Value {
        self.answer_unless(words, &[]).unwrap()
    }

    /// The enumeration subtracts values of the size `scale`, and so is no surer than their rounding.
    /// A bounded figure must hold the truth instead.
    #[track_caller]
    fn compare(&self, what: &str, found: &Value, key: &str, truth: f64, scale: f64) {
        let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
        let margin = 1e-9 * truth.abs() + 1e-13 * scale;
        let [low, high] = match &found["bounds"][key] {
            Value::Array(ends) if ends[0].is_number() => [number(&ends[0]), number(&ends[1])],
            // A bounded result may leave a figure open.
            _ if found.get("bounds").is_some()
                || (found[key].is_null() && what.contains("--digits")) =>
            {
                return;
            }
            // A difference that is lost in the rounding has no sure digit.
            _ if found[key].is_null() && truth.abs() < 1e-13 * scale => return,
            _ => [number(&found[key]); 2],
        };
        // A small difference of large values is written with only its sure digits.
        let is_rounded = |digits: usize| {
            format!("{truth:.digits$e}").parse() == Ok(low) && (low - truth).abs() < 1e-11 * scale
        };
        let holds = (low - margin <= truth && truth <= high + margin) || (0..9).any(is_rounded);
        self.assert(
            holds,
            format_args!("`{what}` gives {key} = {low:e}..{high:e}, not {truth:e}"),
        );
    }

    #[track_caller]
    fn compare_results(&self, what: &str, found: &Value, scenario: &Scenario) {
        let truth = scenario.truth();
        self.compare_outcome(what, found, &truth);
        if !scenario.demand.is_empty() {
            self.compare(what, found, "mean_shortfall", truth.shortfall, 0.0);
        }
        if !scenario.windows().is_empty() {
            let [excess, down] = [truth.excess, truth.down].map(|share| share * MINUTES_A_YEAR);
            self.compare(
                what,
                found,
                "maintenance_downtime_minutes_per_year",
                excess,
                down,
            );
        }
    }

    #[track_caller]
    fn compare_outcome(&self, what: &str, found: &Value, truth: &Truth) {
        self.compare(what, found, "availability", truth.up, 0.0);
        self.compare(what, found, "unavailability", truth.down, 0.0);
        self.compare(
            what,
            found,
            "failure_frequency",
            truth.frequency,
            truth.down / 100.0,
        );
    }

    fn compare_fractions(&self) {
        self.compare_results("eval", &self.answer("eval"), &self.scenario);
        let Some(found) = self.answer_unless("eval --exact", &["a window on a standby unit"])
        else {
            return;
        };
        for key in ["availability", "unavailability", "failure_frequency"] {
            let fraction: BigRational = found["exact"][key].as_str().unwrap().parse().unwrap();
            let (exact, float) = (fraction.to_f64().unwrap(), found[key].as_f64().unwrap());
            let is_equal = (float - exact).abs() <= 1e-11 * exact;
            self.assert(
                is_equal,
                format_args!("{key} is {float:e}, but {exact:e} as a fraction"),
            );
        }
    }

    fn compare_sizes(&self) {
        for found in self.answer("sweep --n 1..3").as_array().unwrap() {
            let scenario = resized(&self.scenario, found["n"].as_u64().unwrap() as usize);
            if scenario.states() < 3000 {
                self.compare_results(&format!("sweep --n: {}", found["n"]), found, &scenario);
            }
        }
    }

    fn compare_importances(&self, words: &str) {
        let parts = self.answer_unless(words, &["over a profile need full digits"]);
        let scenario = &self.scenario;
        let (whole, (between, effects)) = (scenario.truth(), scenario.effects(&[], None));
        let named = |name: &str| {
            parts
                .as_ref()?
                .as_array()?
                .iter()
                .find(|part| part["name"] == name)
        };
        for name in scenario.plain_parts().iter().step_by(2) {
            let [up, down] =
                [true, false].map(|is_up| scenario.with_windows(&[(name, is_up)], None).down);
            let what = format!("{words}: {name}");
            self.assert(
                parts.is_none() || named(name).is_some(),
                format_args!("`{what}` is missing"),
            );
            let Some(found) = named(name) else { continue };
            self.compare(&what, found, "birnbaum", down - up, down);
            if whole.down > 0.0 {
                self.compare(&what, found, "criticality", 1.0 - up / whole.down, 1.0);
                self.compare(&what, found, "raw", down / whole.down, 1.0);
            }
            if up > 1e-6 * whole.down {
                self.compare(&what, found, "rrw", whole.down / up, 1e3 * whole.down / up);
            }
        }
        let lines = parts.iter().flat_map(|parts| parts.as_array().unwrap());
        let shares = lines.map(|part| {
            part["frequency_share"]
                .as_f64()
                .filter(|_| part.get("bounds").is_none())
        });
        if let Some(sum) = shares
            .sum::<Option<f64>>()
            .filter(|_| parts.is_some() && whole.frequency > 1e-15)
        {
            self.assert(
                (sum - 1.0).abs() < 1e-8,
                format_args!("the shares of `{words}` add up to {sum}"),
            );
        }
        for Effect {
            name,
            share,
            added,
            starts,
        } in effects
        {
            let what = format!("{words}: the window of {name}");
            let Some(found) = named(&format!("{name}[maintenance]")) else {
                self.assert(parts.is_none(), format_args!("`{what}` is missing"));
                continue;
            };
            let rise = added.excess / share;
            let during = between.down + rise;
            let scale = during.max(between.down / share);
            self.compare(&what, found, "birnbaum", rise, scale);
            if whole.down > 0.0 && during >= 0.0 {
                self.compare(&what, found, "raw", during / whole.down, 1.0 / share);
            }
            if whole.frequency > 1e-15 {
                let scale = 1.0 + scale * share / whole.frequency;
                self.compare(
                    &what,
                    found,
                    "frequency_share",
                    starts / whole.frequency,
                    scale,
                );
            }
        }
    }

    fn compare_sites(&self, words: &str) {
        for found in self.answer(words).as_array().unwrap() {
            let mut scenario = self.scenario.clone();
            if let Kind::Network {
                nodes, terminals, ..
            } = &mut scenario.system.kind
                && ends(found).iter().all(|&end| end < nodes.len())
            {
                *terminals = ends(found).into();
                self.compare_results(&format!("{words}: {:?}", ends(found)), found, &scenario);
            }
        }
    }

    fn compare_links(&self, words: &str) {
        let all = self.answer(words);
        let best = self.answer(&format!("{words} --top 1"));
        let Kind::Network { nodes, .. } = &self.scenario.system.kind else {
            unreachable!()
        };
        let is_real = |found: &&Value| ends(found).iter().all(|&end| end < nodes.len());
        let links = all.as_array().unwrap().iter().filter(is_real).step_by(2);
        for found in links.chain(best.get(0).filter(is_real)) {
            let mut scenario = self.scenario.clone();
            scenario
                .system
                .rows
                .push(scenario.system.new_link(ends(found)));
            self.compare_results(&format!("{words}: {:?}", ends(found)), found, &scenario);
        }
        if all[0].get("bounds").is_none() {
            let least = all[0]["unavailability"].as_f64().unwrap();
            self.compare(
                &format!("{words} --top 1"),
                &best[0],
                "unavailability",
                least,
                0.0,
            );
        }
    }
}

fn ends(found: &Value) -> [usize; 2] {
    ["from", "to"].map(|end| found[end].as_str().unwrap()[1..].parse().unwrap())
}

fn is_a_list(scenario: &Scenario) -> bool {
    !matches!(
        scenario.system.kind,
        Kind::Network { .. } | Kind::Ladder { .. }
    )
}

fn network(scenario: Scenario) -> Option<Scenario> {
    matches!(scenario.system.kind, Kind::Network { .. }).then_some(scenario)
}

#[test]
fn floats_and_fractions_are_those_of_the_true_process() {
    each_case([300, 8], Some, Case::compare_fractions);
}

/// Few scenarios of the generator have a row that fails over and needs what another does not.
#[test]
fn a_shared_loss_starts_a_failover_in_every_question() {
    let with_takeovers = |scenario: Scenario| scenario.has_takeovers().then_some(scenario);
    each_case([60, 12], with_takeovers, |case| {
        case.compare_fractions();
        case.compare_importances("importance");
        if is_a_list(&case.scenario) {
            case.compare_sizes();
        }
    });
}

#[test]
fn results_at_a_time_are_those_of_the_true_process() {
    each_case([80, 3], Some, |case| {
        if let Some(found) = case.answer_unless(
            "eval --at 1.5",
            &[
                "a demand profile",
                "a failover on a block",
                "a window on a standby unit",
            ],
        ) {
            case.compare_outcome(
                "eval --at",
                &found,
                &case.scenario.with_windows(&[], Some(1.5)),
            );
        }
    });
}

#[test]
fn importances_are_differences_of_true_results() {
    each_case([150, 6], Some, |case| {
        case.compare_importances("importance")
    });
}

/// With so many windows the importances come from the events' slopes.
#[test]
fn importances_with_many_windows_are_differences_of_true_results() {
    let serviced = |scenario: Scenario| {
        let scenario = scenario.with_many_windows();
        let windows = scenario.windows().len();
        (windows > 5 && scenario.demand.len() > 2 && scenario.states() * windows < 3000)
            .then_some(scenario)
    };
    each_case([25, 20], serviced, |case| {
        case.compare_importances("importance")
    });
}

#[test]
fn each_cut_brings_the_system_down_and_has_no_part_to_spare() {
    let works = |scenario: Scenario| (!scenario.is_cut_by(&[])).then_some(scenario);
    each_case([100, 4], works, |case| {
        let windows = case
            .scenario
            .windows()
            .into_iter()
            .map(|(name, ..)| name + "[maintenance]");
        let known = Vec::from_iter(windows.chain(case.scenario.plain_parts()));
        for cut in case.answer("cuts --top 6").as_array().unwrap() {
            let names = cut["parts"]
                .as_array()
                .unwrap()
                .iter()
                .map(|name| name.as_str().unwrap());
            if names
                .clone()
                .all(|name| known.iter().any(|known| known == name))
            {
                let names =
                    Vec::from_iter(names.map(|name| name.trim_end_matches("[maintenance]")));
                let is_minimal = names.is_empty() || !case.scenario.is_cut_by(&names[1..]);
                case.assert(
                    case.scenario.is_cut_by(&names) && is_minimal,
                    format_args!("{cut} is no minimal cut"),
                );
            }
        }
    });
}

#[test]
fn a_sweep_over_any_param_gives_the_true_results() {
    let ranges = [
        ("repair", "1..3"),
        ("switch", "0..2"),
        ("service", "0..40"),
        ("share", "0..0.5"),
        ("copies", "0..3"),
        ("few", "1..2"),
        ("size", "1..3"),
    ];
    each_case([60, 25], Some, |case| {
        for (name, range) in ranges {
            let words = format!("sweep --param {name}={range} --steps 2");
            let rows = case.answer_unless(&words, &["nothing names the param"]);
            for found in rows.iter().flat_map(|rows| rows.as_array().unwrap()) {
                let scenario = case
                    .scenario
                    .with_param(name, found[name].as_f64().unwrap());
                if scenario.states() < 3000 {
                    case.compare_results(&words, found, &scenario);
                }
            }
        }
    });
}

/// So many values are enough to be evaluated in one circuit.
#[test]
fn a_long_sweep_gives_the_true_results() {
    let steady = |mut scenario: Scenario| {
        all_rows(&mut scenario).for_each(|row| row.window = None);
        scenario.demand.is_empty().then_some(scenario)
    };
    each_case([100, 6], steady, |case| {
        for (name, range) in [("repair", "1..5"), ("switch", "0..2"), ("share", "0..0.5")] {
            let words = format!("sweep --param {name}={range} --steps 41");
            let rows = case.answer_unless(&words, &["nothing names the param"]);
            for found in rows
                .iter()
                .flat_map(|rows| rows.as_array().unwrap())
                .step_by(13)
            {
                let scenario = case
                    .scenario
                    .with_param(name, found[name].as_f64().unwrap());
                if scenario.states() < 3000 {
                    case.compare_results(&words, found, &scenario);
                }
            }
        }
    });
}

fn all_rows(scenario: &mut Scenario) -> impl Iterator<Item = &mut Row> {
    let systems = scenario.blocks.iter_mut().chain([&mut scenario.system]);
    systems
        .flat_map(|system| &mut system.rows)
        .chain(&mut scenario.shared)
}

fn addressed_parts<'a>(case: &Case, scenario: &'a mut Scenario) -> Vec<&'a mut Row> {
    // A ladder's row is written as its default edge, which has no name.
    let is_written = |row: &Row| {
        case.yaml.contains(&format!("name: {},", row.name))
            || case.yaml.contains(&format!("{}: {{", row.name))
    };
    all_rows(scenario)
        .filter(|row| matches!(row.member, Member::Part { .. }) && is_written(row))
        .collect()
}

#[test]
fn any_field_is_set_and_swept_by_its_address() {
    each_case([60, 10], Some, |case| {
        let mut changed = case.scenario.clone();
        let mut parts = addressed_parts(case, &mut changed);
        let chosen = case.seed as usize % parts.len().max(1);
        let Some(Row {
            name,
            member: Member::Part { mttr, .. },
            ..
        }) = parts.get_mut(chosen)
        else {
            return;
        };
        *mttr = "7".into();
        let (set, sweep) = (
            format!("eval --set {name}.mttr=7"),
            format!("sweep --param {name}.mttr=5..7 --steps 2"),
        );
        case.compare_results(&set, &case.answer_unless(&set, &[]).unwrap(), &changed);
        if let Some(rows) = case.answer_unless(&sweep, &["every row would be the same"]) {
            case.compare_results(&sweep, &rows[1], &changed);
        }
    });
}

#[test]
fn the_front_of_options_has_the_true_results_and_leaves_out_no_better_design() {
    each_case([30, 10], Some, |case| {
        let mut scenario = case.scenario.clone();
        let names = Vec::from_iter(
            addressed_parts(case, &mut scenario)
                .iter()
                .take(3)
                .map(|row| row.name.clone()),
        );
        if names.is_empty() {
            return;
        }
        let option = |(index, name): (usize, &String)| {
            format!(
                "{{name: {name}, cost: {}, set: {{{name}.mttr: 0.5}}}}",
                1 << index
            )
        };
        let options = Vec::from_iter(names.iter().enumerate().map(option)).join(", ");
        let offered = Case {
            seed: case.seed,
            scenario,
            yaml: format!("{}\noptions: [{options}]", case.yaml),
            compared: Cell::new(0),
        };
        let front = offered.answer("design --front");
        let mut best = f64::INFINITY;
        // The options cost 1, 2 and 4, so a cost's bits say which are taken.
        for cost in 0..1u64 << names.len() {
            let mut changed = case.scenario.clone();
            let mut words = String::from("eval");
            for (_, row) in addressed_parts(case, &mut changed)
                .into_iter()
                .enumerate()
                .filter(|(index, _)| *index < 3 && cost >> index & 1 == 1)
            {
                if let Member::Part { mttr, .. } = &mut row.member {
                    *mttr = "0.5".into();
                }
                words += &format!(" --set {}.mttr=0.5", row.name);
            }
            let down = case.answer(&words)["unavailability"].as_f64().unwrap();
            match front
                .as_array()
                .unwrap()
                .iter()
                .find(|design| design["cost"] == cost)
            {
                Some(design) => case.compare_results("design", design, &changed),
                None => case.assert(
                    down >= best * (1.0 - 1e-9),
                    format_args!("the front lacks the design of {cost} among {options}"),
                ),
            }
            best = best.min(down);
        }
    });
}

#[test]
fn uncertain_inputs_have_their_true_results() {
    each_case([40, 5], Some, |case| {
        let with_rate = |name: &str, rate: &Value| {
            let mut changed = case.scenario.clone();
            let row = addressed_parts(case, &mut changed)
                .into_iter()
                .find(|row| row.name == name)?;
            if let Member::Part { lambda, .. } = &mut row.member {
                *lambda = rate.to_string();
            }
            Some(changed.truth())
        };
        let is_near = |found: &Value, truth: f64| {
            (found.as_f64().unwrap() - truth).abs() <= 1e-5 * truth + 1e-15
        };
        let found = case.answer("uncertainty --factor 3 --draws 32");
        for input in found["inputs"].as_array().unwrap().iter().take(3) {
            let name = input["name"].as_str().unwrap();
            let Some(truth) = with_rate(name, &input["p95"]) else {
                continue;
            };
            case.assert(
                is_near(&input["unavailability_at_p95"], truth.down),
                format_args!("{input} is not at {}", truth.down),
            );
            // Every draw of a range without a width is that one value.
            let yaml = format!(
                "{}uncertain: {{{name}.lambda: {1}..{1}}}",
                case.yaml, input["p95"]
            );
            let drawn = command::json("nubar uncertainty - --draws 32", &yaml);
            let is_true = is_near(&drawn["unavailability"]["p50"], truth.down)
                && is_near(&drawn["failure_frequency"]["mean"], truth.frequency);
            case.assert(is_true, format_args!("{drawn} is not {truth:?}"));
        }
    });
}

/// Gives the first `n` members of a list, whose last row repeats.
fn resized(scenario: &Scenario, n: usize) -> Scenario {
    let mut rows = Vec::new();
    let mut left = n;
    let listed = scenario.system.rows.iter();
    let listed = Vec::from_iter(listed.filter(|row| scenario.whole(&row.count) > 0));
    for (index, &row) in listed.iter().enumerate() {
        let count = if row.required.is_some() {
            1
        } else {
            scenario.whole(&row.count)
        };
        let count = if index + 1 == listed.len() {
            left
        } else {
            count.min(left)
        };
        left -= count;
        if row.required.is_some() || matches!(row.member, Member::Shared(_)) {
            let copy = |copy| Row {
                name: format!("{}x{copy}", row.name),
                ..row.clone()
            };
            rows.extend((0..count).map(copy));
        } else if count > 0 {
            rows.push(Row {
                count: count.to_string(),
                ..row.clone()
            });
        }
    }
    let mut scenario = scenario.clone();
    scenario.system.rows = rows;
    scenario
}

#[test]
fn a_sweep_over_n_gives_the_true_results() {
    let list = |scenario: Scenario| is_a_list(&scenario).then_some(scenario);
    each_case([80, 9], list, Case::compare_sizes);
}

#[test]
fn what_is_solved_for_gives_its_true_results_and_meets_the_target() {
    let refusals = ["nothing names the param", "out of reach", "that was tried"];
    each_case(
        [30, 5],
        |scenario| (scenario.truth().up > 0.5).then_some(scenario),
        |case| {
            let target = 0.8 * case.scenario.truth().down;
            for name in ["repair", "copies"] {
                let words = format!("solve --for {name} --target 'U<={target:e}'");
                let Some(found) = case.answer_unless(&words, &refusals) else {
                    continue;
                };
                let value = found["value"].as_f64().unwrap_or(0.0);
                let scenario = case.scenario.with_param(name, value);
                if (1e-6..5.0).contains(&value) && scenario.states() < 3000 {
                    case.compare_results(&words, &found, &scenario);
                    case.assert(
                        scenario.truth().down <= target * (1.0 + 1e-9),
                        format_args!("`{words}` misses"),
                    );
                }
            }
        },
    );
}

#[test]
fn sites_and_new_links_have_their_true_results() {
    each_case([40, 30], network, |case| {
        case.compare_sites("sites --to v0");
        case.compare_links("improve");
    });
}

#[test]
fn the_bounds_of_a_wide_network_hold_the_truth() {
    let widened = |scenario: Scenario| {
        let mut scenario = network(scenario)?;
        if let Kind::Network { nodes, padding, .. } = &mut scenario.system.kind {
            *padding = 11 - nodes.len();
        }
        Some(scenario)
    };
    let bounded = Cell::new(0);
    each_case([16, 10], widened, |case| {
        for digits in ["", "--digits 1"] {
            let words = format!("eval {digits}");
            let found = case.answer(&words);
            bounded.set(bounded.get() + usize::from(found.get("bounds").is_some()));
            case.compare_results(&words, &found, &case.scenario);
        }
        case.compare_importances("importance --digits 2");
        case.compare_sites("sites --to v0 --digits 2");
    });
    assert!(
        bounded.get() >= 3,
        "only {} results had bounds",
        bounded.get()
    );
}

/// Keeps a scenario with tests that is small, and in which no hidden failure would start a failover.
fn tested(scenario: Scenario) -> Option<Scenario> {
    let scenario = scenario.with_tests();
    let yaml = scenario.yaml();
    let is_small = scenario
        .states()
        .saturating_mul(1 + scenario.windows().len())
        <= 1500;
    let is_refused = || {
        command::shell("nubar eval - --at 0", &yaml)
            .err
            .contains("hidden until a test")
    };
    (yaml.contains("first_test") && is_small && !is_refused()).then_some(scenario)
}

#[test]
fn results_with_tests_are_those_of_the_periodic_process() {
    each_case([100, 7], tested, |case| {
        let found = case.answer("eval");
        case.compare_results("eval", &found, &case.scenario);
        if let Some(peak) = found.get("peak_unavailability") {
            let is_above =
                peak.as_f64().unwrap() >= found["unavailability"].as_f64().unwrap() * (1.0 - 1e-9);
            case.assert(is_above, format_args!("the peak is only {peak}"));
        }
        for time in [13.0, 26.5] {
            let causes = ["a failover on a block", "a window on a standby unit"];
            if let Some(found) = case.answer_unless(&format!("eval --at {time}"), &causes) {
                case.compare_outcome(
                    "eval --at",
                    &found,
                    &case.scenario.with_windows(&[], Some(time)),
                );
            }
        }
    });
}

#[test]
fn every_question_with_tests_has_the_answer_of_the_periodic_process() {
    each_case([30, 15], tested, |case| {
        case.compare_importances("importance");
        match case.scenario.system.kind {
            Kind::Network { .. } => {
                case.compare_sites("sites --to v0");
                case.compare_links("improve");
            }
            Kind::Ladder { .. } => {}
            _ => case.compare_sizes(),
        }
        if let Some(rows) =
            case.answer_unless("sweep --param copies=2..3", &["nothing names the param"])
        {
            let scenario = case.scenario.with_param("copies", 3.0);
            if scenario.states() < 3000 {
                case.compare_results("sweep", &rows[1], &scenario);
            }
        }
        for words in [
            "cuts",
            "report",
            "formula",
            "eval --exact",
            "sla --window 20h --allow 0 --time-limit 1",
        ] {
            case.run(words);
        }
    });
}

#[test]
fn no_other_command_panics() {
    each_case([30, 5], Some, |case| {
        let report = case.run("report");
        case.assert(
            report.out.contains("## Results"),
            format_args!("there is no report: {}", report.err),
        );
        for words in [
            "formula",
            "sla --window 2h --allow 0",
            "solve --for n --target 0.99",
        ] {
            case.run(words);
        }
    });
}
