//! These tests check standby groups against a Markov chain with a state for each set of failed
//! units.

use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};
use proptest::prelude::*;

use crate::control::Control;
use crate::testing::*;

/// A unit has λ, μ, idle and start.
type Unit = [BigRational; 4];
type Rates = Vec<Vec<BigRational>>;

fn rates(units: &[Unit], k: usize, crews: usize) -> Rates {
    let mut rates = vec![vec![BigRational::zero(); 1 << units.len()]; 1 << units.len()];
    for (state, out) in rates.iter_mut().enumerate() {
        let (failed, sound): (Vec<usize>, Vec<usize>) =
            (0..units.len()).partition(|unit| state >> unit & 1 == 1);
        for &unit in failed.iter().take(crews) {
            out[state & !(1 << unit)] += &units[unit][1];
        }
        let (running, waiting) = sound.split_at(k.min(sound.len()));
        for &unit in waiting {
            out[state | 1 << unit] += &units[unit][0] * &units[unit][2];
        }
        for &unit in running {
            let mut rate = units[unit][0].clone();
            let mut next = state | 1 << unit;
            for &spare in waiting {
                out[next] += &rate * &units[spare][3];
                rate *= BigRational::one() - &units[spare][3];
                next |= 1 << spare;
            }
            out[next] += rate;
        }
    }
    rates
}

/// Solves by Gauss-Jordan elimination. Each row ends with its right-hand side.
fn solved(mut rows: Rates) -> Vec<BigRational> {
    for column in 0..rows.len() {
        let pivot = (column..rows.len())
            .find(|&row| !rows[row][column].is_zero())
            .unwrap();
        rows.swap(column, pivot);
        let pivot: Vec<BigRational> = rows[column]
            .iter()
            .map(|value| value / &rows[column][column])
            .collect();
        for row in &mut rows {
            let factor = row[column].clone();
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(value, pivot)| *value -= &factor * pivot);
        }
        rows[column] = pivot;
    }
    rows.into_iter().map(|mut row| row.pop().unwrap()).collect()
}

fn generator(rates: &Rates, from: usize, to: usize) -> BigRational {
    if from == to {
        -rates[from].iter().sum::<BigRational>()
    } else {
        rates[from][to].clone()
    }
}

fn steady(rates: &Rates) -> Vec<BigRational> {
    let balance = |to: usize| {
        (0..rates.len())
            .map(|from| generator(rates, from, to))
            .chain([Zero::zero()])
            .collect()
    };
    solved(
        (1..rates.len())
            .map(balance)
            .chain([vec![One::one(); rates.len() + 1]])
            .collect(),
    )
}

/// Moves the weights through time by many small Taylor steps.
fn after(rates: &Rates, time: f64) -> Vec<f64> {
    let states = 0..rates.len();
    let matrix: Vec<Vec<f64>> = states
        .clone()
        .map(|to| {
            states
                .clone()
                .map(|from| generator(rates, from, to).to_f64().unwrap())
                .collect()
        })
        .collect();
    let mut chances: Vec<f64> = states.map(|state| f64::from(state == 0)).collect();
    for _ in 0..50 {
        let mut term = chances.clone();
        for order in 1..16 {
            let flow = |row: &Vec<f64>| {
                row.iter()
                    .zip(&term)
                    .map(|(rate, chance)| rate * chance)
                    .sum::<f64>()
            };
            term = matrix
                .iter()
                .map(|row| flow(row) * time / 50.0 / f64::from(order))
                .collect();
            chances
                .iter_mut()
                .zip(&term)
                .for_each(|(chance, term)| *chance += term);
        }
    }
    chances
}

fn row() -> impl Strategy<Value = ([&'static str; 4], usize)> {
    let choices: [&[&str]; 4] = [
        &["0.5", "0.01", "2"],
        &["1", "0.1", "3"],
        &["0", "1", "0.1"],
        &["1", "0.9", "0.5"],
    ];
    (choices.map(prop::sample::select), 1..3usize)
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_group_equals_its_unlumped_chain(
        rows in prop::collection::vec(row(), 1..4),
        k in 1..4usize,
        crews in 1..5usize,
    ) {
        let units: Vec<Unit> = rows
            .iter()
            .flat_map(|(row, count)| vec![row.map(number); *count])
            .collect();
        prop_assume!(k <= units.len() && units.len() <= 4);
        let row = |([lambda, mu, idle, start], count): &([&str; 4], usize)| {
            format!("{{lambda: {lambda}, mu: {mu}, idle: {idle}, start: {start}, count: {count}}}")
        };
        let yaml = format!(
            "system: {{kind: standby, k: {k}, crews: {crews}, components: [{}]}}",
            rows.iter().map(row).collect::<Vec<_>>().join(", ")
        );
        let rates = rates(&units, k, crews);
        let evaluator = evaluator(&yaml);
        let control = Control::default();
        let (up, down): (Vec<usize>, Vec<usize>) =
            (0..rates.len()).partition(|state| units.len() - state.count_ones() as usize >= k);
        let failing = |from: usize| down.iter().map(|&to| &rates[from][to]).sum::<BigRational>();

        let chances = steady(&rates);
        let unavailability: BigRational = down.iter().map(|&state| &chances[state]).sum();
        let frequency: BigRational = up
            .iter()
            .map(|&state| &chances[state] * failing(state))
            .sum();
        let found = evaluator.outcome(&control).unwrap();
        let exact = evaluator.exact(&control).unwrap();
        assert_close(found.down, unavailability.to_f64().unwrap(), 1e-14);
        assert_close(found.frequency.unwrap(), frequency.to_f64().unwrap(), 1e-14);
        prop_assert_eq!(
            (exact.down, exact.frequency),
            (unavailability, Some(frequency))
        );

        let waits = solved(
            up.iter()
                .map(|&from| {
                    up.iter()
                        .map(|&to| -generator(&rates, from, to))
                        .chain([One::one()])
                        .collect()
                })
                .collect(),
        );
        assert_close(
            evaluator
                .time_to_first_failure(units.len(), &control)
                .unwrap()
                .unwrap(),
            waits[0].to_f64().unwrap(),
            1e-13,
        );

        let chances = after(&rates, 1.5);
        let found = study(&yaml, |study| {
            study
                .at(Some(1.5.into()))
                .unwrap()
                .outcome(&control)
                .unwrap()
        });
        assert_close(
            found.down,
            down.iter().map(|&state| chances[state]).sum::<f64>(),
            1e-11,
        );
        assert_close(
            found.frequency.unwrap(),
            up.iter()
                .map(|&state| chances[state] * failing(state).to_f64().unwrap())
                .sum::<f64>(),
            1e-11,
        );
    }
}

#[test]
fn a_cold_pair_with_one_crew_has_its_closed_form_however_small() {
    for r in [0.1, 1e-9, 1e-140] {
        let found = outcome(&format!(
            "system: {{kind: standby, crews: 1, components: [{{lambda: {r:e}, mu: 1, count: 2}}]}}"
        ));
        assert_close(found.down, r * r / (1.0 + r + r * r), 1e-14);
    }
}

#[test]
fn hot_spares_with_enough_crews_are_k_out_of_n_at_any_size() {
    for (k, rows) in [
        (9_900, vec![10_000]),
        (30, vec![12, 12, 11]),
        (2, vec![3, 4]),
    ] {
        let rows = |extra: &str| {
            (1..)
                .zip(&rows)
                .map(|(row, count)| format!("{{lambda: 0.00{row}, mu: 1, count: {count}{extra}}}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let group = outcome(&format!(
            "system: {{kind: standby, k: {k}, components: [{}]}}",
            rows(", idle: 1")
        ));
        assert_outcomes_close(
            &group,
            &outcome(&format!(
                "system: {{kind: k-out-of-n, k: {k}, components: [{}]}}",
                rows("")
            )),
            1e-10,
        );
    }
}

#[test]
fn many_different_hot_spares_are_k_out_of_n_too() {
    let rows = |extra: &str| {
        (1..=13)
            .map(|unit| format!("{{mttf: {}, mttr: {unit}{extra}}}", 850 + 50 * unit))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let group = outcome(&format!(
        "system: {{kind: standby, k: 9, components: [{}]}}",
        rows(", idle: 1")
    ));
    let list = outcome(&format!(
        "system: {{kind: k-out-of-n, k: 9, components: [{}]}}",
        rows("")
    ));
    assert!(group.error < 1e-11, "{}", group.error);
    assert_outcomes_close(&group, &list, group.error);
}

#[test]
fn a_group_with_too_many_states_is_refused_with_the_fix() {
    let rows = ["{lambda: 1, mu: 9, count: 9}"; 12].join(", ");
    let refusal = failure(&format!("system: {{kind: standby, components: [{rows}]}}"));
    assert!(refusal.contains("200,000"), "{refusal}");
}

#[test]
fn a_unit_that_can_only_fail_to_start_is_never_taken_for_perfect() {
    let group = |rate: &str| {
        format!(
            "params: {{rate: {rate}}}
system: {{kind: standby, components: [{{mttf: 10, mttr: 1}}, {{lambda: rate, mttr: 5, start: 0.9}}]}}"
        )
    };
    assert_close(outcome(&group("1e-30")).down, 1.0 / 99.0, 1e-12);
    assert!(failure(&group("0")).contains("a very long mttf"));
    let swept = project(&group("1e-30"))
        .unwrap()
        .model
        .with_param("rate", &crate::number::Exact::ZERO);
    assert!(swept.is_err_and(|error| error.cause().contains("a very long mttf")));
}

#[test]
fn a_unit_that_holds_a_crew_for_ever_is_told_of() {
    let warnings = |units: &str| {
        let yaml = format!("system: {{kind: standby, crews: 1, components: [{units}]}}");
        project(&yaml).unwrap().model.warnings()
    };
    assert!(
        warnings("{name: cell, mttf: 9, mu: 0}, {mttf: 9, mu: 1}")[0]
            .starts_with("cell is never repaired")
    );
    assert!(warnings("{mttf: 9, mu: 1}, {mttf: 9, mu: 0}").is_empty());
}
