//! A chain's pass in tangents gives the results with all the windows.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::pass::{Pass, Totals};
use crate::control::Control;
use crate::engine::figure::Figure;
use crate::engine::instance::Instance;
use crate::engine::means::drift::Drifts;
use crate::engine::means::windows::{self, Maintained};
use crate::engine::measures::Outcome;
use crate::engine::precision::SMALL_WORK;
use crate::engine::questions::outcome::all_completed;
use crate::engine::rounding::{FINAL_ROUNDING, ROUNDING, tolerance};
use crate::engine::slopes::Change;
use crate::error::Result;
use crate::model::{Chance, Parts};
use crate::number::{Double, Real, Ring, Tangent, Wide, lowest_terms};

/// Gives the results at each of the pass's sizes, or `None` where they have lost digits.
pub fn maintained(
    instance: &Instance,
    pass: Pass,
    drifts: &Drifts,
    control: &Control,
) -> Result<Vec<Option<Maintained>>> {
    if pass.work() > SMALL_WORK {
        let found = in_numbers::<Wide>(instance, pass, (drifts, ROUNDING), control)?;
        if found.iter().all(Option::is_some) {
            return Ok(found);
        }
    }
    in_numbers::<Wide<Double>>(instance, pass, (drifts, 1e-30), control)
}

/// `unit` is the relative error of one operation.
fn in_numbers<N: Real>(
    instance: &Instance,
    pass: Pass,
    (drifts, unit): (&Drifts, f64),
    control: &Control,
) -> Result<Vec<Option<Maintained>>> {
    let chance = |part: u32| {
        let (owner, part) = instance.owner_of(part);
        drifts
            .of_part(owner, part)
            .applied(owner.values.precise::<N>(part, 0), |slope| {
                N::from_wide(slope, 0)
            })
    };
    let all = pass.run(&chance, control)?;
    let of_size = |(totals, &cells): (Option<Totals<Tangent<N>>>, &usize)| {
        let steps = pass.chain.steps(cells);
        let found = from_totals(totals?, 4.0 * unit, steps, instance.is_rated(cells));
        let is_sure = (0.0..=4.0 * tolerance(steps)).contains(&found.outcome.error);
        is_sure.then_some(found)
    };
    let found = Vec::from_iter(all.into_iter().zip(pass.sizes).map(of_size));
    let outcomes = found
        .iter()
        .map(|found| found.map(|found| found.outcome.widened(drifts.error, Default::default())));
    let outcomes = all_completed(instance, outcomes.collect(), pass.sizes, control)?;
    let complete = |(found, outcome): (Option<Maintained>, Option<Outcome>)| {
        let (Maintained { mut added, .. }, outcome) = found.zip(outcome)?;
        let smaller = if outcome.up < outcome.down {
            outcome.up
        } else {
            outcome.down
        };
        added.down = added.down.widened(outcome.error);
        added.down.margin = added.down.margin + smaller * drifts.error.into();
        added.frequency.margin = outcome.as_chance().f * outcome.error.into();
        Some(Maintained { outcome, added })
    };
    Ok(found.into_iter().zip(outcomes).map(complete).collect())
}

fn from_totals<N: Ring>(
    Totals { up, down, .. }: Totals<Tangent<N>>,
    unit: f64,
    steps: usize,
    is_rated: bool,
) -> Maintained {
    let (flow, slack) = match up.slack.abs() <= down.slack.abs() {
        true => (up.flow, up.slack.abs()),
        false => (Tangent::zero().minus(&down.flow), down.slack.abs()),
    };
    let flow = if is_rated { flow } else { Tangent::zero() };
    // The factor by which a sum of a value and its slope magnifies their errors.
    let magnified = |sum: &Tangent<N>| {
        let size = sum.value.approximate().abs() * 2.0.into() + sum.slope.approximate().abs();
        size.ratio(sum.approximate()).map_or(1.0, |ratio| {
            if ratio.is_negative() {
                f64::INFINITY
            } else {
                ratio.to_f64()
            }
        })
    };
    let cancelled = slack
        .ratio(flow.approximate().abs())
        .filter(|_| is_rated)
        .map_or(0.0, Wide::to_f64);
    let error = unit * (steps as f64 + cancelled) + FINAL_ROUNDING;
    let outcome = Outcome {
        up: up.weight.approximate(),
        down: down.weight.approximate(),
        frequency: Some(flow.approximate()),
        error: error
            * magnified(&up.weight)
                .max(magnified(&down.weight))
                .max(magnified(&flow)),
        bounds: None,
    };
    let (smaller, excess) = match outcome.up < outcome.down {
        true => (outcome.up, -up.weight.slope.approximate()),
        false => (outcome.down, down.weight.slope.approximate()),
    };
    let added = Change {
        down: Figure {
            value: excess,
            margin: smaller * (unit * steps as f64).into(),
        },
        frequency: Figure::around(flow.slope.approximate(), outcome.error),
        shortfall: Figure::default(),
    };
    Maintained { outcome, added }
}

/// Gives the fractions with all the windows, at the pass's one size.
pub fn fractions(
    instance: &Instance,
    pass: Pass,
    control: &Control,
) -> Result<Option<Chance<BigRational>>> {
    let mut scaled = FxHashMap::default();
    let mut of_blocks = FxHashMap::default();
    for &slot in pass
        .table
        .runs(pass.cells())
        .flat_map(|run| run.slots)
        .chain(&[Parts::PERFECT])
    {
        if let Entry::Vacant(entry) = scaled.entry(slot) {
            let (owner, part) = instance.owner_of(slot);
            let usual = owner.exact_chance(part, control)?;
            let mut drift = [BigRational::zero(), BigRational::zero()];
            if let Some(block) = owner
                .block(part)
                .filter(|block| block.system.operations.windows)
            {
                let whole = match of_blocks.entry(Arc::as_ptr(block)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(windows::fractions(block, control)?),
                };
                drift = [whole.q.minus(&usual.q), whole.f.minus(&usual.f)];
            }
            if let Some(window) = owner.system.window_of(part) {
                let [share, openings] =
                    [window.share(), window.every.reciprocal()].map(|rate| rate.to_rational());
                drift[0].increase(&share.times(&usual.p));
                drift[1].increase(&openings.times(&usual.p).minus(&share.times(&usual.f)));
            }
            entry.insert(over_one_denominator(usual, drift));
        }
    }
    let totals = pass.run(&|slot| scaled[&slot].clone(), control)?.remove(0);
    Ok(totals.map(|Totals { up, down, .. }| {
        let whole = &up.weight.value + &down.weight.value;
        let [p, q, f] = [up.weight, down.weight, up.flow]
            .map(|sum| lowest_terms(sum.value + sum.slope, whole.clone()));
        Chance { p, q, f }
    }))
}

/// Gives a chance and the drift of its q and f as integers, which need no gcd until the pass ends.
fn over_one_denominator(
    Chance { p, q, f }: Chance<BigRational>,
    [down, frequency]: [BigRational; 2],
) -> Chance<Tangent<BigInt>> {
    let common = [&f, &down, &frequency]
        .iter()
        .fold(p.denom().clone(), |common, value| common.lcm(value.denom()));
    let scale = |value: &BigRational| value.numer() * (&common / value.denom());
    let tangent = |value: &BigRational, slope: &BigRational| Tangent {
        value: scale(value),
        slope: scale(slope),
    };
    Chance {
        p: tangent(&p, &-&down),
        q: tangent(&q, &down),
        f: tangent(&f, &frequency),
    }
}
