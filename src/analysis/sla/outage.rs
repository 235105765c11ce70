//! Importance sampling draws states in which the system is down, with weights that restore their
//! steady-state chances.
//!
//! Half the draws force down one of a list of cuts, and the rest make each unit fail about as often
//! as it does in outages. The list only has to be good, not complete: the weights stay right.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cut_index::CutIndex;
use super::history::{Biases, History, SimulationContext};
use super::model::{SimulationModel, Unit};
use super::random::WeightedSampler;
use crate::control::Control;
use crate::error::Result;

const SEARCHES: usize = 3000;
const SEARCH_WORK: u64 = 200_000_000;
/// So many of the likeliest cuts are kept, and so many of those likeliest to outlast the allowance.
const KEPT: usize = 1000;
/// A cut gets a bias if it is drawn this many times more often than its share of the downtime.
const FAVOURED: f64 = 2.0;
/// The rate of long outages is tabulated for so many lengths.
const LENGTHS: usize = 128;

struct Cut {
    units: Vec<u32>,
    /// This is the logarithm of the chance that all the units are down.
    log_chance: f64,
    /// The first unit is repaired at this rate, unless a [`SlowCut`] among them has a lower one.
    mu: f64,
}

/// A slow cut is a unit that causes no outage itself, but makes short ones frequent while it is
/// down.
struct SlowCut {
    unit: u32,
    /// The unit is repaired at this rate, where time is counted in the downtime that it adds.
    mu: f64,
}

pub struct Outages {
    pub biases: Arc<Biases>,
    /// No window scores less than this, as it may yet meet a biased cut. The floor is the root
    /// mean square of its score then, which keeps the rare window that does from outweighing all others.
    pub score_floor: f64,
    slow_cuts: Vec<SlowCut>,
    /// The listed cuts start outages that last for at least i times `length_step` at rate i.
    long_rates: Vec<f64>,
    length_step: f64,
    /// This is the system's U.
    down: f64,
    cuts: Vec<Cut>,
    /// Each cut is filed with its place in `cuts`.
    index: CutIndex<usize>,
    sampler: WeightedSampler,
    /// A cut's boost is its share of the draws from the list, over its chance.
    boosts: Vec<f64>,
    /// This is the logarithm of the raised chance over the true one, with every unit up.
    log_ratio: f64,
    /// Each unit adds its entry to `log_ratio` when it is down.
    log_ratios: Vec<f64>,
    /// This draws the open window by its raised chance, or past them all none.
    raised_window: WeightedSampler,
}

/// Gives the true and the raised chance that each window is open, and last that none is.
fn chances_of_windows(model: &SimulationModel) -> Vec<[f64; 2]> {
    let windows = &model.units[model.failing_units().len()..];
    let with_rest = |of: fn(&Unit) -> f64| {
        let sum = windows.iter().map(of).sum::<f64>();
        windows
            .iter()
            .map(move |unit| of(unit) / sum.max(1.0))
            .chain([(1.0 - sum).max(0.0)])
    };
    let pairs = with_rest(|unit| unit.q).zip(with_rest(|unit| unit.down_given_outage));
    pairs
        .map(|(usual, in_outage)| [usual, 0.2 * usual + 0.8 * in_outage])
        .collect()
}

fn raised(unit: &Unit) -> f64 {
    unit.down_given_outage.min(0.8).max(unit.q)
}

impl Outages {
    /// `length` is how long one outage must last to break the allowance, and `down` is U.
    pub fn new(
        context: &mut SimulationContext,
        [window, length]: [f64; 2],
        down: f64,
        control: &Control,
    ) -> Result<Outages> {
        let mut found = search(context, length, control)?;
        let slow_cuts = slow_cuts(&mut found, &context.model.units, down);
        // A cut breaks an agreement as often as it begins and then lasts, whatever its downtime.
        let lasting = |cut: &Cut| cut.log_chance + (1.0 + cut.mu * window).ln() - cut.mu * length;
        found.sort_by(|one, other| other.log_chance.total_cmp(&one.log_chance));
        let mut rest = found.split_off(KEPT.min(found.len()));
        rest.sort_by(|one, other| lasting(other).total_cmp(&lasting(one)));
        found.extend(rest.into_iter().take(KEPT));
        let shares = |log: &dyn Fn(&Cut) -> f64| {
            let most = found.iter().map(log).fold(f64::MIN, f64::max);
            let sum: f64 = found.iter().map(|cut| (log(cut) - most).exp()).sum();
            Vec::from_iter(found.iter().map(|cut| (log(cut) - most).exp() / sum))
        };
        let likely = shares(&|cut| cut.log_chance);
        let long = shares(&lasting);
        let mut biases = Vec::new();
        let mut mean_square = 0.0;
        for (cut, share) in found.iter().zip(&long) {
            let extra = (share.ln() + down.ln() - cut.log_chance).exp();
            if extra > FAVOURED {
                mean_square += (lasting(cut) - cut.mu * length).exp().min(1.0) / (extra * extra);
                biases.push((cut.units.clone(), extra));
            }
        }
        let shares = Vec::from_iter(
            likely
                .iter()
                .zip(long)
                .map(|(likely, long)| likely.midpoint(long)),
        );
        let units = &context.model.units;
        let failing = context.model.failing_units();
        let windows = chances_of_windows(context.model);
        let log_ratio = |[usual, raised]: [f64; 2]| {
            if usual > 0.0 {
                (raised / usual).ln()
            } else {
                0.0
            }
        };
        let between = log_ratio(windows[windows.len() - 1]);
        let when_up = |unit: &Unit| match raised(unit) - unit.q {
            0.0 => 0.0,
            more => (-more / (1.0 - unit.q)).ln_1p(),
        };
        let length_step = length / LENGTHS as f64;
        let long_rate = |steps: usize| {
            let length = steps as f64 * length_step;
            let rates = found
                .iter()
                .map(|cut| cut.mu * (cut.log_chance - cut.mu * length).exp());
            rates.sum()
        };
        Ok(Outages {
            long_rates: (0..=LENGTHS).map(long_rate).collect(),
            length_step,
            biases: Arc::new(CutIndex::new(units.len(), biases)),
            index: CutIndex::new(
                units.len(),
                found.iter().map(|cut| cut.units.clone()).zip(0..),
            ),
            score_floor: f64::sqrt(mean_square),
            slow_cuts,
            down,
            boosts: shares
                .iter()
                .zip(&found)
                .map(|(share, cut)| (share.ln() - cut.log_chance).exp())
                .collect(),
            sampler: WeightedSampler::new(shares),
            cuts: found,
            log_ratio: between + failing.iter().map(when_up).sum::<f64>(),
            log_ratios: failing
                .iter()
                .map(|unit| (raised(unit) / unit.q).ln() - when_up(unit))
                .chain(windows.iter().map(|&chances| log_ratio(chances) - between))
                .collect(),
            raised_window: WeightedSampler::new(windows.iter().map(|[_, raised]| *raised)),
        })
    }

    /// Draws a state and its weight, or gives `None` if the system is up in it. The weights' mean
    /// is U.
    pub fn draw(&self, context: &mut SimulationContext, left: f64) -> Option<(History, f64)> {
        let model = context.model;
        let by_cut = if self.cuts.is_empty() { 0.0 } else { 0.5 };
        let cut =
            (context.rng.f64() < by_cut).then(|| &self.cuts[self.sampler.spin(&mut context.rng)]);
        let mut down = cut.map_or(Vec::new(), |cut| cut.units.clone());
        for (number, unit) in (0..).zip(model.failing_units()) {
            let chance = if cut.is_some() { unit.q } else { raised(unit) };
            if context.rng.f64() < chance
                && cut.is_none_or(|cut| cut.units.binary_search(&number).is_err())
            {
                down.push(number);
            }
        }
        if !model.windows.is_empty() && down.iter().all(|&unit| model.window_of(unit).is_none()) {
            let sampler = cut.map_or(&self.raised_window, |_| &model.open_window);
            down.extend(
                model
                    .windows
                    .get(sampler.spin(&mut context.rng))
                    .map(|window| window.unit),
            );
        }
        context.scratch.work += 3 * model.units.len() as u64;
        let history: History = History::new(context, &down, left);
        if history.is_up {
            return None;
        }
        let mut boost = 0.0;
        self.index
            .each_down(model, &history, &mut context.scratch.work, |&cut| {
                boost += self.boosts[cut]
            });
        let log_ratio = self.log_ratio
            + down
                .iter()
                .map(|&unit| self.log_ratios[unit as usize])
                .sum::<f64>();
        Some((
            history,
            1.0 / (by_cut * boost + (1.0 - by_cut) * log_ratio.exp()),
        ))
    }

    /// Gives about how often one outage lasts for at least so long.
    pub fn rate_of_lasting(&self, length: f64) -> f64 {
        self.long_rates[((length / self.length_step).round() as usize).min(LENGTHS)]
    }

    /// Gives the lowest repair rate among the listed cuts and slow cuts that are down.
    pub fn slowest_end(&self, context: &mut SimulationContext, history: &History) -> f64 {
        let model = context.model;
        let mut slowest = f64::INFINITY;
        context.scratch.work += 2 * self.slow_cuts.len() as u64;
        for slow_cut in &self.slow_cuts {
            if history.has_failed(model, slow_cut.unit) {
                slowest = slowest.min(slow_cut.mu);
            }
        }
        // A standby group can have a slow cut inside it, which its own unit does not show.
        for (unit, backlog) in history.backlogs(model) {
            let Unit {
                q,
                down_given_outage,
                ..
            } = model.units[unit];
            let birnbaum: f64 = (self.down * (down_given_outage / q - 1.0)).clamp(0.0, 1.0);
            slowest = slowest.min(1.0 / (birnbaum * backlog));
        }
        if history.is_up {
            return slowest;
        }
        self.index
            .each_down(model, history, &mut context.scratch.work, |&cut| {
                slowest = slowest.min(self.cuts[cut].mu)
            });
        slowest
    }
}

/// Finds the units through which a cut adds more downtime by recurring than by lasting. Such a cut
/// takes on the unit's rate.
fn slow_cuts(cuts: &mut [Cut], units: &[Unit], down: f64) -> Vec<SlowCut> {
    let rate = |unit: u32| {
        let Unit {
            q,
            mu,
            down_given_outage,
            ..
        } = units[unit as usize];
        mu / (down * (down_given_outage / q - 1.0))
    };
    let mut found = BTreeSet::new();
    for cut in cuts.iter_mut().filter(|cut| cut.units.len() > 1) {
        for &unit in &cut.units {
            if 2.0 * rate(unit) < cut.mu {
                cut.mu = rate(unit);
                found.insert(unit);
            }
        }
    }
    let slow_cut = |unit: u32| SlowCut {
        unit,
        mu: rate(unit),
    };
    found.into_iter().map(slow_cut).collect()
}

/// Finds cuts by failing units in a random order until the system is down, and then repairing those
/// that were not needed.
fn search(context: &mut SimulationContext, length: f64, control: &Control) -> Result<Vec<Cut>> {
    let model = context.model;
    let structure = &context.model.structure;
    let start = context.scratch.work;
    // The later weights also find cuts with little downtime, which matter if they are slow to
    // repair, or if they are frequent and only just too short.
    let slowest = model
        .units
        .iter()
        .map(|unit| unit.mu)
        .fold(f64::INFINITY, f64::min);
    let lasting = |unit: &Unit| ((slowest - unit.mu) * length).exp().max(1e-3);
    let weights: [&dyn Fn(&Unit) -> f64; 4] = [
        &|unit| unit.down_given_outage,
        &|unit| unit.down_given_outage.powf(0.3),
        &lasting,
        &|unit| unit.down_given_outage * unit.mu * lasting(unit),
    ];
    let samplers = weights.map(|weight| WeightedSampler::new(model.units.iter().map(weight)));
    let mut seen = FxHashSet::default();
    let mut cuts = Vec::new();
    // A unit that is a cut by itself is in no other, and would end nearly every search.
    let mut is_a_cut = vec![false; model.units.len()];
    for sampler in samplers
        .iter()
        .cycle()
        .take(SEARCHES.min(50 * model.units.len().pow(2)))
    {
        control.check()?;
        if context.scratch.work - start > SEARCH_WORK {
            break;
        }
        let mut levels = model.sound.clone();
        let mut units = Vec::new();
        for draw in 0..40 * model.units.len() {
            // A slow part may need quick ones beside it.
            let sampler = if draw % 2 == 0 { sampler } else { &samplers[1] };
            let unit = sampler.spin(&mut context.rng);
            context.scratch.work += 10;
            let is_window = |unit: u32| model.window_of(unit).is_some();
            let is_second_window = is_window(unit as u32) && units.iter().copied().any(is_window);
            if !is_a_cut[unit] && !is_second_window && levels.is_up(model.units[unit].gate) {
                structure.set(
                    &mut levels,
                    model.units[unit].gate,
                    false,
                    &mut context.scratch,
                );
                units.push(unit as u32);
            }
            if !structure.is_up(&levels) {
                break;
            }
        }
        if structure.is_up(&levels) {
            continue;
        }
        units.retain(|&unit| {
            let gate = model.units[unit as usize].gate;
            structure.set(&mut levels, gate, true, &mut context.scratch);
            let is_needed = structure.is_up(&levels);
            if is_needed {
                structure.set(&mut levels, gate, false, &mut context.scratch);
            }
            is_needed
        });
        units.sort_unstable();
        if let [only] = units[..] {
            is_a_cut[only as usize] = true;
        }
        let own = || units.iter().map(|&unit| &model.units[unit as usize]);
        let log_chance = own().map(|unit| unit.q.ln()).sum::<f64>();
        let mu = own().map(|unit| unit.mu).sum();
        if log_chance.exp().is_normal() && seen.insert(units.clone()) {
            cuts.push(Cut {
                units,
                log_chance,
                mu,
            });
        }
    }
    Ok(cuts)
}
