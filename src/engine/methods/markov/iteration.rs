//! A chain that is too wide to reduce is solved by regenerative Gauss–Seidel iteration.
//!
//! A mass of one leaves a reference state, and is pushed along the transitions until it has come
//! back. What it accrues on the way is one cycle. Nothing is ever subtracted. Where a sweep shrinks
//! the mass at every state by a factor between α and β, so does each later one (Collatz and
//! Wielandt), which bounds all that is still to come by two geometric series.

use super::Solved;
use super::reduction::Cycle;
use super::states::{State, States};
use crate::control::Control;
use crate::engine::rounding::ROUNDING;
use crate::error::Result;
use crate::number::{Interval, Ring, Wide};

/// The search for a reference ends when a sweep changes its visits by less than this share.
const STEADY: f64 = 1e-3;
/// Sums are taken in pieces of this length, so that few roundings touch any one term.
const PIECE: usize = 256;
/// A rate is rounded at most so often before it gets here.
const RATE_ROUNDINGS: usize = 6;

/// This is the chain of jumps, in which the chances out of each state add up to one.
struct Jumps {
    chances: Vec<Vec<(u32, Wide)>>,
    /// One visit to a state accrues this time up, time down and number of failures.
    rewards: Vec<[Wide; 3]>,
}

/// Iterates until the error is within the `tolerance`, or until `most_work` transitions have been
/// followed. A chain with a state that is never left has no cycle.
pub fn cycle(
    states: States<Wide>,
    tolerance: f64,
    most_work: usize,
    control: &Control,
) -> Result<Option<Solved>> {
    let Some(jumps) = Jumps::of(states) else {
        return Ok(None);
    };
    control.begin("standby group");
    let most_sweeps: usize = most_work / (2 * jumps.transitions()).max(1);
    let reference: usize = jumps.busiest(most_sweeps / 4, control)?;
    let sweep_error: f64 = jumps.sweep_roundings() as f64 * ROUNDING;
    let sum_error: f64 = (PIECE + jumps.len() / PIECE) as f64 * ROUNDING;
    let mut waiting: Vec<Wide> = vec![Wide::ZERO; jumps.len()];
    for &(to, chance) in &jumps.chances[reference] {
        waiting[to as usize].increase(&chance);
    }
    let mut accrued: [Interval; 3] =
        jumps.rewards[reference].map(|own| Interval::exactly(own).widened(sweep_error));
    let mut totals: [Interval; 3] = [Interval::ANYTHING; 3];
    for sweep in 0..most_sweeps {
        let before: Vec<Wide> = waiting.clone();
        let visits: Vec<Wide> = jumps.sweep(&mut waiting, Some(reference));
        let shrinkage: Interval = shrinkage(&before, &waiting, reference);
        let to_come: Interval = geometric_tail(shrinkage.widened(sweep_error));
        let term_error: f64 = (sweep + 3) as f64 * sweep_error + sum_error;
        let mut is_tail_negligible: bool = true;
        for (index, term) in jumps.reward(&visits).into_iter().enumerate() {
            let term: Interval = Interval::exactly(term).widened(term_error);
            accrued[index] = accrued[index] + term;
            let tail: Interval = term * to_come;
            totals[index] = totals[index].within(accrued[index] + tail);
            is_tail_negligible &= tail.high <= accrued[index].low * sweep_error.into();
        }
        let error: f64 = worst_error(&totals);
        // Once only rounding is left, more sweeps gain nothing.
        if error <= tolerance || is_tail_negligible || shrinkage.error() <= sweep_error {
            break;
        }
        let by_digits: f64 = error.ln() / tolerance.ln();
        let by_work: f64 = sweep as f64 / most_sweeps as f64;
        control.report((100.0 * by_digits.max(by_work)) as usize, 100)?;
    }
    let [up, down, failures]: [Wide; 3] = totals.map(Interval::middle);
    Ok(Some(Solved {
        cycle: Cycle { up, down, failures },
        error: worst_error(&totals),
    }))
}

/// Gives the relative error of any ratio of the totals, which is at most one.
fn worst_error(totals: &[Interval; 3]) -> f64 {
    if totals.iter().any(|total| total.high == Wide::INFINITY) {
        return 1.0;
    }
    let worst: f64 = totals.iter().map(|total| total.error()).fold(0.0, f64::max);
    (2.0 * worst / (1.0 - worst)).min(1.0)
}

/// Gives the least and the greatest factor by which the waiting mass has changed at any state.
fn shrinkage(before: &[Wide], after: &[Wide], reference: usize) -> Interval {
    let mut low: Wide = Wide::ONE;
    let mut high: Wide = Wide::ZERO;
    for (state, (&before, &after)) in before.iter().zip(after).enumerate() {
        if state == reference || (before.is_zero() && after.is_zero()) {
            continue;
        }
        let factor: Wide = after.ratio(before).unwrap_or(Wide::ONE);
        if factor < low {
            low = factor;
        }
        if factor > high {
            high = factor;
        }
    }
    Interval::rounded(low, high).within(Interval::PROBABILITY)
}

/// Gives x + x² + …, which has no upper bound unless x is below one.
fn geometric_tail(ratio: Interval) -> Interval {
    if ratio.high.is_zero() {
        Interval::exactly(Wide::ZERO)
    } else if ratio.high < Wide::ONE {
        ratio / ratio.complement()
    } else {
        Interval::ANYTHING
    }
}

impl Jumps {
    fn of(States(states): States<Wide>) -> Option<Jumps> {
        // A group that is followed only until it fails has no down state, and starts afresh.
        let restarts: bool = states.iter().all(|state| state.is_up);
        let mut jumps: Jumps = Jumps {
            chances: Vec::with_capacity(states.len()),
            rewards: Vec::with_capacity(states.len()),
        };
        for state in states {
            let State {
                is_call,
                is_up,
                mut transitions,
                failing,
                ..
            } = state;
            if restarts && !failing.is_zero() {
                transitions.reserve_exact(1);
                transitions.push((0, failing));
            }
            let leaving: Wide = transitions
                .iter()
                .fold(Wide::ZERO, |sum, &(_, rate)| sum + rate);
            let stay: Wide = Wide::ONE.ratio(leaving)?;
            for (_, rate) in &mut transitions {
                *rate = *rate * stay;
            }
            let [up, down]: [Wide; 2] = match (is_call, is_up) {
                (true, _) => [Wide::ZERO, Wide::ZERO],
                (false, true) => [stay, Wide::ZERO],
                (false, false) => [Wide::ZERO, stay],
            };
            jumps.chances.push(transitions);
            jumps.rewards.push([up, down, failing * stay]);
        }
        Some(jumps)
    }

    fn len(&self) -> usize {
        self.chances.len()
    }

    fn transitions(&self) -> usize {
        self.chances.iter().map(Vec::len).sum()
    }

    /// A sweep goes with the failures, and then back with the repairs.
    fn order(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.len()).chain((0..self.len()).rev())
    }

    /// Moves on the mass that waits at each state but the reference, and gives each state's visits.
    fn sweep(&self, waiting: &mut [Wide], reference: Option<usize>) -> Vec<Wide> {
        let mut visits: Vec<Wide> = vec![Wide::ZERO; self.len()];
        for state in self.order() {
            let mass: Wide = std::mem::replace(&mut waiting[state], Wide::ZERO);
            if mass.is_zero() || Some(state) == reference {
                continue;
            }
            visits[state].increase(&mass);
            for &(to, chance) in &self.chances[state] {
                waiting[to as usize].increase(&(mass * chance));
            }
        }
        visits
    }

    /// The mass comes back soonest to the state that it visits most.
    fn busiest(&self, most_sweeps: usize, control: &Control) -> Result<usize> {
        let mut waiting: Vec<Wide> = vec![Wide::ZERO; self.len()];
        waiting[0] = Wide::ONE;
        let mut before: Vec<Wide> = vec![Wide::ZERO; self.len()];
        let mut busiest: usize = 0;
        for _ in 0..most_sweeps {
            control.check()?;
            let visits: Vec<Wide> = self.sweep(&mut waiting, None);
            busiest = (0..self.len())
                .max_by(|&one, &other| visits[one].total_cmp(&visits[other]))
                .unwrap_or(0);
            if (visits[busiest] - before[busiest]).abs() <= visits[busiest] * STEADY.into() {
                break;
            }
            before = visits;
        }
        Ok(busiest)
    }

    fn reward(&self, visits: &[Wide]) -> [Wide; 3] {
        let mut totals: [Wide; 3] = [Wide::ZERO; 3];
        for (visits, rewards) in visits.chunks(PIECE).zip(self.rewards.chunks(PIECE)) {
            for (index, total) in totals.iter_mut().enumerate() {
                let terms = visits.iter().zip(rewards);
                total.increase(
                    &terms.fold(Wide::ZERO, |sum, (&visits, own)| sum + visits * own[index]),
                );
            }
        }
        totals
    }

    /// Gives the most roundings that touch any share of the mass in one sweep.
    fn sweep_roundings(&self) -> usize {
        let mut arrivals: Vec<usize> = vec![0; self.len()];
        for &(to, _) in self.chances.iter().flatten() {
            arrivals[to as usize] += 1;
        }
        let mut roundings: Vec<usize> = vec![0; self.len()];
        let mut most: usize = 0;
        for state in self.order() {
            // The mass is a sum of arrivals, and a chance is a rate over a sum of rates.
            let own: usize = arrivals[state] + self.chances[state].len() + 2 * RATE_ROUNDINGS + 3;
            let through: usize = std::mem::take(&mut roundings[state]) + own;
            most = most.max(through);
            for &(to, _) in &self.chances[state] {
                roundings[to as usize] = roundings[to as usize].max(through);
            }
        }
        most
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::states::Span;
    use super::*;
    use crate::testing::*;

    fn row() -> impl Strategy<Value = String> {
        let choices: [&[&str]; 6] = [
            &["1e-90", "0.01", "2"],
            &["1", "0.1", "3"],
            &["0", "1", "0.1"],
            &["1", "0.9", "0.5"],
            &["1", "2", "3"],
            &["", ", failover: 0.1, coverage: 0.9"],
        ];
        choices
            .map(prop::sample::select)
            .prop_map(|[lambda, mu, idle, start, count, failover]| {
                format!(
                    "{{lambda: {lambda}, mu: {mu}, idle: {idle}, start: {start}, \
                     count: {count}{failover}}}"
                )
            })
    }

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn the_reduced_chain_lies_within_the_error_however_early_the_iteration_ends(
            rows in prop::collection::vec(row(), 2..4),
            k in 1..3usize,
            crews in 1..4usize,
            span in prop::sample::select(vec![Span::LongRun, Span::UntilFailure]),
            tolerance in prop::sample::select(vec![0.1, 1e-4, 1e-9]),
        ) {
            let evaluator = evaluator(&format!(
                "system: {{kind: standby, k: {k}, crews: {crews}, components: [{}]}}",
                rows.join(", ")
            ));
            let control = Control::default();
            let group = super::super::Group::of(&evaluator.instance, evaluator.system.table.cells(), &control).unwrap();
            let states = group.units().unwrap().keeping_calls().states(span, &control).unwrap();
            let found = cycle(states, tolerance, 100_000_000, &control).unwrap().unwrap();
            let reduced = group.reduced(span).unwrap();
            prop_assert!(found.error <= tolerance, "{}", found.error);
            let ratios = |cycle: &Cycle<Wide>| [cycle.down / cycle.up, cycle.failures / cycle.up];
            for (own, other) in ratios(&found.cycle).into_iter().zip(ratios(&reduced.cycle)) {
                prop_assert!((own - other).abs() <= other * (found.error + reduced.error).into());
            }
        }
    }
}
