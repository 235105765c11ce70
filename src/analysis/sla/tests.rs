use proptest::prelude::*;

use super::*;
use crate::testing::{
    self, any_case, assert_close, nested_sharing_case, piece, seeded, sharing_case,
};

const QUICK: Effort = Effort {
    wanted: 0.1,
    enough: 0.1,
    work: 4_000_000_000,
    population: 60,
};
const PAIR: &str = "system: {kind: parallel, components: [{lambda: 0.002, mu: 0.125, count: 2}]}";
/// This model has every feature at once, with failures so common that plain sampling sees them.
const MIXED: &str = "
shared: {duct: {lambda: 0.02, mu: 0.5}}
blocks:
  power: {kind: standby, crews: 1, components: [{lambda: 0.2, mu: 1}, {lambda: 0.4, mu: 0.6, count: 2, idle: 0.1, start: 0.8}]}
  fans: {kind: k-out-of-n, k: 2, components: [{lambda: 0.1, mu: 1, count: 3, beta: 20%}]}
system:
  kind: network
  terminals: [A, C]
  defaults: {edge: {lambda: 0.2, mu: 1}}
  nodes: [{name: A, block: power}, {name: B, block: fans}]
  edges: [{from: A, to: B, needs: [duct]}, {from: B, to: C}, {from: A, to: C, needs: [duct]}]";

fn simulate<T>(yaml: &str, work: impl FnOnce(&Simulation) -> T) -> T {
    testing::study(yaml, |study| work(&Simulation::new(study, false).unwrap()))
}

fn miss(
    simulation: &Simulation,
    [window, allowance]: [f64; 2],
    effort: Effort,
    seed: u64,
) -> Estimate {
    simulation
        .estimate(simulation.problem(window, allowance), effort, seed, (0, 1))
        .unwrap()
}

fn context<'a>(simulation: &'a Simulation) -> Option<SimulationContext<'a>> {
    Some(SimulationContext {
        model: simulation.model.as_ref()?,
        rng: random::Rng::with_seed(7),
        scratch: Default::default(),
        biases: None,
    })
}

/// Checks that the truth is within twice the interval's reach, which chance alone exceeds once in
/// 10,000 times.
#[track_caller]
fn assert_agrees(found: Estimate, truth: f64) {
    assert!(found.spread() <= PRECISION, "{found:?} for {truth}");
    assert_close(found.chance, truth, 2.0 * found.spread());
}

fn poisson(mean: f64) -> Vec<f64> {
    let mut log = -mean;
    let chance = |count: usize| {
        log += if count > 0 {
            (mean / count as f64).ln()
        } else {
            0.0
        };
        log.exp()
    };
    (0..(2.0 * mean) as usize + 60).map(chance).collect()
}

/// By Takács's formula, the downtime exceeds a if fewer repairs end within a of time down than
/// failures come within T - a of time up, counting one more failure for a start in the down state.
fn one_part(lambda: f64, mu: f64, [window, allowance]: [f64; 2]) -> f64 {
    let failures = poisson(lambda * (window - allowance));
    let repairs = poisson(mu * allowance);
    let fewer_than = |count: usize| repairs.iter().take(count).sum::<f64>();
    let given =
        |count: usize| (mu * fewer_than(count) + lambda * fewer_than(count + 1)) / (lambda + mu);
    failures
        .iter()
        .enumerate()
        .map(|(count, chance)| chance * given(count))
        .sum()
}

/// Gives the chance of a miss for any small chain, by Sericola's count of the visits to down states
/// in the uniformised chain. `rates[i][j]` leads from state i to j.
fn by_chain(
    rates: &[Vec<f64>],
    is_down: impl Fn(usize) -> bool,
    [window, allowance]: [f64; 2],
) -> f64 {
    let states = rates.len();
    let pace = 1.01
        * rates
            .iter()
            .map(|row| row.iter().sum::<f64>())
            .fold(0.0, f64::max);
    let step = |now: &[f64]| {
        let change = |to: usize| {
            (0..states)
                .map(|from| now[from] * rates[from][to] - now[to] * rates[to][from])
                .sum::<f64>()
        };
        Vec::from_iter((0..states).map(|to| now[to] + change(to) / pace))
    };
    let steady = (0..20_000).fold(vec![1.0 / states as f64; states], |now, _| step(&now));
    let within = poisson(pace * allowance);
    let beyond = poisson(pace * (window - allowance));
    let mut by_visits = vec![steady];
    let mut total = 0.0;
    for steps in 0..within.len() + beyond.len() {
        let mut counted = vec![vec![0.0; states]; steps + 2];
        for (visits, chances) in by_visits.iter().enumerate() {
            (0..states).for_each(|state| {
                counted[visits + usize::from(is_down(state))][state] += chances[state]
            });
        }
        // The downtime exceeds a if fewer of the steps fall within a than there were visits.
        let mut fewer = 0.0;
        for (visits, chances) in counted.iter().enumerate().skip(1) {
            fewer += within.get(visits - 1).unwrap_or(&0.0)
                * beyond.get(steps + 1 - visits).unwrap_or(&0.0);
            total += fewer * chances.iter().sum::<f64>();
        }
        by_visits = counted.iter().map(|chances| step(chances)).collect();
    }
    total
}

/// Gives the rates of independent parts. Each has a bit of the state, from bit 0 on, which says
/// that it is down.
fn independent<const N: usize>(parts: [(f64, f64); N]) -> Vec<Vec<f64>> {
    let mut rates = vec![vec![0.0; 1 << N]; 1 << N];
    for (state, row) in rates.iter_mut().enumerate() {
        for (part, (lambda, mu)) in parts.into_iter().enumerate() {
            row[state ^ 1 << part] = if state >> part & 1 == 0 { lambda } else { mu };
        }
    }
    rates
}

fn single(lambda: f64, mu: f64) -> String {
    format!("system: {{kind: series, components: [{{lambda: {lambda}, mu: {mu}}}]}}")
}

#[test]
fn one_part_agrees_with_its_closed_form() {
    let cases = [
        ("a common miss", 0.01, 0.5, [720.0, 10.0]),
        ("any outage at all", 2e-8, 0.1, [720.0, 0.0]),
        ("a rare outage", 2e-8, 0.1, [720.0, 1.0 / 3.0]),
        ("a long outage", 1e-4, 0.125, [720.0, 75.0]),
        ("many outages", 0.05, 1.0, [720.0, 75.0]),
        ("a window shorter than a repair", 1e-7, 0.01, [24.0, 12.0]),
    ];
    for (name, lambda, mu, terms) in cases {
        let truth = one_part(lambda, mu, terms);
        assert!(truth < 1e-4 || name == "a common miss", "{name}: {truth}");
        assert_agrees(
            simulate(&single(lambda, mu), |own| miss(own, terms, QUICK, 1)),
            truth,
        );
    }
}

#[test]
fn a_pair_agrees_with_the_reference_value() {
    let cases: serde_json::Value = serde_json::from_str(include_str!(
        "../../../tests/fixtures/dependence-values.json"
    ))
    .unwrap();
    let case = cases.as_array().unwrap().last().unwrap();
    let [window, allowance, truth] =
        ["window_h", "allowed_h", "miss_probability"].map(|key| case[key].as_f64().unwrap());
    let effort = Effort {
        wanted: 0.03,
        ..QUICK
    };
    assert_agrees(
        simulate(&case["scenario"].to_string(), |own| {
            miss(own, [window, allowance], effort, 1)
        }),
        truth,
    );
    assert_close(
        by_chain(
            &independent([(0.002, 0.125); 2]),
            |state| state == 3,
            [window, allowance],
        ),
        truth,
        1e-7,
    );
}

#[test]
fn a_rare_long_outage_is_found_among_many_short_ones() {
    let yaml =
        "system: {kind: series, components: [{lambda: 0.1, mu: 1}, {lambda: 1e-7, mu: 0.02}]}";
    let truth = by_chain(
        &independent([(0.1, 1.0), (1e-7, 0.02)]),
        |state| state > 0,
        [100.0, 45.0],
    );
    assert!((1e-6..1e-5).contains(&truth), "{truth}");
    assert_agrees(
        simulate(yaml, |own| miss(own, [100.0, 45.0], QUICK, 1)),
        truth,
    );
}

#[test]
fn a_slow_part_that_only_makes_short_outages_frequent_is_found() {
    let yaml = "
blocks: {pair: {kind: parallel, components: [{lambda: 0.3, mu: 1}, {lambda: 1e-7, mu: 0.003}]}}
system: {kind: series, components: [{lambda: 0.01, mu: 1}, {block: pair}]}";
    let truth = by_chain(
        &independent([(0.01, 1.0), (0.3, 1.0), (1e-7, 0.003)]),
        |state| state & 1 == 1 || state == 6,
        [150.0, 22.0],
    );
    assert!((1e-5..1e-4).contains(&truth), "{truth}");
    assert_agrees(
        simulate(yaml, |own| miss(own, [150.0, 22.0], QUICK, 1)),
        truth,
    );
}

#[test]
fn short_outages_that_top_up_a_rare_long_one_leave_no_bias() {
    let yaml =
        "system: {kind: series, components: [{lambda: 0.1, mu: 1}, {lambda: 1e-7, mu: 0.02}]}";
    let rates = independent([(0.1, 1.0), (1e-7, 0.02)]);
    let truth = by_chain(&rates, |state| state > 0, [200.0, 70.0]);
    let effort = Effort {
        wanted: 0.02,
        ..QUICK
    };
    for seed in 1..6 {
        let found = simulate(yaml, |own| miss(own, [200.0, 70.0], effort, seed));
        assert!(found.spread() <= 0.03, "{found:?}");
        assert_agrees(found, truth);
    }
}

#[test]
fn a_standby_group_that_differs_backwards_in_time_agrees_with_its_chain() {
    let yaml = "system: {kind: standby, crews: 1, components: [{lambda: 0.002, mu: 0.1}, {lambda: 0.01, mu: 1, start: 0.9}]}";
    // Bit 0 is the first unit, which the crew always serves first.
    let rates = [
        [0.0, 0.0018, 0.0, 0.0002],
        [0.1, 0.0, 0.0, 0.01],
        [1.0, 0.0, 0.0, 0.002],
        [0.0, 0.0, 0.1, 0.0],
    ];
    for terms in [[50.0, 2.0], [100.0, 70.0]] {
        let truth = by_chain(&rates.map(Vec::from), |state| state == 3, terms);
        assert_agrees(simulate(yaml, |own| miss(own, terms, QUICK, 1)), truth);
    }
}

#[test]
fn the_interval_covers_the_truth_as_often_as_it_claims() {
    let effort = Effort {
        wanted: 0.25,
        enough: 0.25,
        population: 8,
        ..QUICK
    };
    let pair = by_chain(
        &independent([(0.002, 0.125); 2]),
        |state| state == 3,
        [720.0, 20.0],
    );
    let cases = [
        (
            single(0.01, 0.5),
            [100.0, 2.0],
            one_part(0.01, 0.5, [100.0, 2.0]),
        ),
        (
            single(1e-6, 0.1),
            [720.0, 0.0],
            one_part(1e-6, 0.1, [720.0, 0.0]),
        ),
        (PAIR.into(), [720.0, 20.0], pair),
    ];
    for (yaml, terms, truth) in cases {
        let covers = |own: &Estimate| (own.low..=own.high).contains(&truth);
        let covered = simulate(&yaml, |own| {
            (0..200)
                .map(|seed| miss(own, terms, effort, seed))
                .filter(covers)
                .count()
        });
        // The mean is 190, and the range is three standard deviations either way.
        assert!(
            (181..=199).contains(&covered),
            "{covered} of 200 for {yaml}"
        );
    }
}

#[test]
fn histories_have_the_exact_availability_and_frequency_in_both_directions() {
    simulate(MIXED, |simulation| {
        let mut context = context(simulation).unwrap();
        let problem = simulation.problem(5.0, 0.0);
        for is_reversed in [false, true] {
            let mut downtime = 0.0;
            let mut outages = 0;
            for _ in 0..20_000 {
                let start = History::steady(&mut context, 5.0);
                let own = if is_reversed {
                    start.reversed(context.model, 5.0)
                } else {
                    start
                }
                .finish(&mut context);
                downtime += own.0;
                outages += own.1;
            }
            assert_close(downtime / 1e5, problem.down, 0.04);
            assert_close(outages as f64 / 1e5, problem.frequency, 0.04);
        }
    })
}

#[test]
fn splitting_agrees_with_plain_sampling() {
    simulate(MIXED, |simulation| {
        let mut context = context(simulation).unwrap();
        let misses = (0..40_000)
            .filter(|_| History::steady(&mut context, 10.0).finish(&mut context).0 > 6.0);
        let plain = Estimate::of_trials(misses.count() as f64, 40_000.0);
        let split = miss(simulation, [10.0, 6.0], QUICK, 1);
        assert!(
            plain.high < 0.05 && split.low < plain.high && plain.low < split.high,
            "{plain:?} {split:?}"
        );
    })
}

#[test]
fn a_seed_fixes_the_result_and_too_little_work_shows_in_the_interval() {
    simulate(PAIR, |own| {
        let [one, again, other] = [1, 1, 2].map(|seed| miss(own, [720.0, 20.0], QUICK, seed));
        assert!(one == again && one != other);
        let hurried = miss(
            own,
            [720.0, 20.0],
            Effort {
                work: 100_000,
                ..QUICK
            },
            1,
        );
        assert!(
            hurried.spread() > PRECISION && hurried.low < one.chance && hurried.high > one.chance
        );
        assert_eq!(miss(own, [720.0, 720.0], QUICK, 1), Estimate::exactly(0.0));
    })
}

#[test]
fn a_slow_unit_that_is_down_while_a_quick_one_blinks_is_counted() {
    let group = "system: {kind: standby, k: 3, components: [{lambda: 0.006, mu: 60}, {lambda: 1e-7, mu: 0.001, count: 3}]}";
    // The truth is from the Markov process. Without the blinking it would be 3.69e-7.
    let found = simulate(group, |simulation| {
        miss(simulation, [8760.0, 1.0], Effort::FULL, 2)
    });
    assert!((found.low..found.high).contains(&4.4267e-7), "{found:?}");
}

/// Goes through every state of the simulated structure, unless it is not simulated or too large.
fn enumerated_down(study: &Study) -> Option<[Wide; 2]> {
    check(study.evaluator).ok()?;
    let simulation = match Simulation::new(study, false) {
        Err(error) if error.cause().contains("too extreme") => return None,
        set_up => set_up.unwrap(),
    };
    let SimulationContext {
        model, mut scratch, ..
    } = context(&simulation).filter(|context| context.model.units.len() <= 12)?;
    let mut levels = model.sound.clone();
    let mut down = 0.0;
    // A Gray code goes through every state by one change at a time.
    for step in 0..1usize << model.units.len() {
        if let Some(unit) = model.units.get(step.trailing_zeros() as usize) {
            let is_up = levels.is_up(unit.gate);
            model
                .structure
                .set(&mut levels, unit.gate, !is_up, &mut scratch);
        }
        let chance = model.units.iter().map(|unit| {
            if levels.is_up(unit.gate) {
                1.0 - unit.q
            } else {
                unit.q
            }
        });
        down += if model.structure.is_up(&levels) {
            0.0
        } else {
            chance.product()
        };
    }
    Some([down.into(), simulation.outcome.down])
}

#[test]
fn the_structure_is_up_in_the_states_that_make_the_exact_availability() {
    let compared = std::cell::Cell::new(0);
    proptest!(seeded(240), |(case in prop_oneof![any_case(piece()), sharing_case(), nested_sharing_case()])| {
        if let Some([enumerated, exact]) = testing::study(&case.yaml, enumerated_down) {
            assert_close(enumerated, exact, 1e-9);
            compared.set(compared.get() + 1);
        }
    });
    assert!(
        compared.get() >= 60,
        "only {} cases were compared",
        compared.get()
    );
}

#[test]
fn a_failover_and_the_repair_after_it_are_one_outage() {
    let yaml =
        "system: {kind: series, components: [{lambda: 1e-4, mu: 1, failover: 0.5, coverage: 0.2}]}";
    let agreement = Agreement {
        window: Exact::whole(100),
        allowance: Exact::ZERO,
    };
    let found = crate::testing::study(yaml, |study| {
        Simulation::new(study, false)?.miss(&agreement, Effort::SKETCH, SEED)
    })
    .unwrap();
    let truth = 1.0 - (-0.01f64).exp() / (1.0 + 1e-4 * 1.4);
    assert!(
        (found.chance / truth - 1.0).abs() < 0.15,
        "{} against {truth}",
        found.chance
    );
}
