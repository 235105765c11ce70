//! Splitting gives an unbiased estimate of a small chance from one batch of windows.
//!
//! Each window is built around an outage: a random moment gets a state in which the system is down,
//! and time runs forwards and backwards from there. That draws windows in proportion to their
//! exposure E, which is their downtime with that of rare, lasting cuts counted many times. So each
//! that breaks the allowance counts for 1/E, and one that meets such a cut by luck is no outlier.
//! On the way, windows that look likely to break it are copied and others dropped, with weights
//! that keep the mean.

use super::history::{History, SimulationContext};
use super::outage::Outages;
use super::random::{Rng, wait};
use crate::control::Control;
use crate::error::Result;

/// A problem holds the question and the exact long-run figures, all in one unit of time.
#[derive(Clone, Copy)]
pub struct Problem {
    pub window: f64,
    pub allowance: f64,
    pub up: f64,
    pub down: f64,
    pub frequency: f64,
}

impl Problem {
    /// Takes the system as one part, and gives about the negative logarithm of the chance that it
    /// is down for `needed` more within `left`. The second value scales that chance if the part is
    /// now up.
    pub fn rarity(&self, needed: f64, left: f64) -> (f64, f64) {
        let repairs = (needed * self.frequency / self.down).sqrt();
        let failures = ((left - needed).max(0.0) * self.frequency / self.up).sqrt();
        (
            (repairs - failures).max(0.0).powi(2),
            (failures / repairs).min(1.0),
        )
    }
}

#[derive(Clone)]
struct Window {
    /// The first side runs on from the chosen moment, and the second runs back from it.
    sides: [History; 2],
    downtime: f64,
    weight: f64,
}

pub struct Splitting<'a> {
    pub problem: Problem,
    pub outages: &'a Outages,
    /// About this many windows are kept going.
    pub population: usize,
    /// [`Problem::rarity`] overstates by this factor, as it does when outages come in clusters.
    pub clustering: f64,
}

impl Splitting<'_> {
    pub fn batch(&self, context: &mut SimulationContext, control: &Control) -> Result<f64> {
        let Problem {
            window, allowance, ..
        } = self.problem;
        let rarity = self.problem.rarity(allowance, window).0 / self.clustering;
        let stages = (4.0 * rarity).clamp(1.0, 80.0).ceil();
        let draws = 2 * self.population;
        let mut windows = Vec::from_iter((0..draws).filter_map(|_| self.start(context)));
        // Of the windows that have broken the allowance, `broken` sums the unbiased weights, and
        // `score` the weights over exposure.
        let mut broken = 0.0;
        let mut score = 0.0;
        // Windows are scored before they are resampled, as the shortest outages have little weight
        // but count most.
        while !windows.is_empty() {
            let mut going = Vec::with_capacity(windows.len());
            for mut own in windows {
                control.check()?;
                if own.downtime > allowance {
                    broken += own.unbiased_weight(allowance);
                    for side in &mut own.sides {
                        side.finish(context);
                    }
                    score += own.weight / own.exposure();
                } else if own.left() > allowance - own.downtime {
                    going.push(own);
                }
            }
            windows = self.resample(context, going, broken);
            for own in &mut windows {
                control.check()?;
                own.advance(context, window / stages, allowance / stages);
            }
        }
        Ok(score * window / draws as f64)
    }

    fn start(&self, context: &mut SimulationContext) -> Option<Window> {
        let Problem {
            window,
            allowance,
            down,
            frequency,
            ..
        } = self.problem;
        let before = window * context.rng.f64();
        let (after, weight) = self.outages.draw(context, window - before)?;
        let before = after.reversed(context.model, before);
        let weight = weight * after.bias;
        let mut own = Window {
            sides: [after, before],
            downtime: 0.0,
            weight,
        };
        // With next to no allowance the shortest outages count most, so more of them are drawn.
        if allowance < 0.1 * (down / frequency).min(window) {
            for side in &mut own.sides {
                let (pause, weight) = biased_wait(&mut context.rng);
                own.downtime += side.run_once(context, pause);
                own.weight *= weight;
            }
        }
        Some(own)
    }

    /// Guesses a window's chance of breaking the allowance. A poor guess costs only precision.
    fn breach_chance(&self, context: &mut SimulationContext, own: &Window) -> f64 {
        let needed = (self.problem.allowance - own.downtime).max(0.0);
        let left = own.left();
        let (rarity, if_up) = self.problem.rarity(needed, left);
        let usual = (-rarity / self.clustering).exp().max(1e-250);
        let open = || own.sides.iter().filter(|side| side.left > 0.0);
        let mu = open()
            .map(|side| self.outages.slowest_end(context, side))
            .fold(f64::INFINITY, f64::min);
        let beyond_usual = (needed - self.problem.down * left).max(0.0);
        let lasting = if mu.is_finite() {
            (-mu * beyond_usual).exp()
        } else {
            0.0
        };
        let is_up = open().all(|side| side.is_up);
        let usual = if is_up {
            usual * if_up.max(0.03)
        } else {
            usual
        };
        let anew = (self.outages.rate_of_lasting(beyond_usual) * left).min(1.0);
        usual.max(lasting).max(anew).max(self.outages.score_floor)
    }

    /// Copies each window in proportion to its weight and its chance of breaking the allowance.
    fn resample(
        &self,
        context: &mut SimulationContext,
        windows: Vec<Window>,
        broken: f64,
    ) -> Vec<Window> {
        let values = Vec::from_iter(windows.iter().map(|own| {
            own.unbiased_weight(self.problem.allowance) * self.breach_chance(context, own)
        }));
        let each = (broken + values.iter().sum::<f64>()) / self.population as f64;
        let mut kept = Vec::with_capacity(self.population);
        let mut due = context.rng.f64();
        for (mut own, value) in windows.into_iter().zip(values) {
            let expected = match value / each {
                share if (0.5..2.0).contains(&share) || !share.is_finite() => 1.0,
                share => share.max(0.01),
            };
            due += expected;
            own.weight /= expected;
            let copies = due as usize;
            due -= copies as f64;
            context.scratch.work +=
                100 + (copies.saturating_sub(1) * (300 + context.model.structure.size())) as u64;
            kept.extend(std::iter::repeat_n(own, copies));
        }
        kept
    }
}

impl Window {
    fn left(&self) -> f64 {
        self.sides[0].left + self.sides[1].left
    }

    fn exposure(&self) -> f64 {
        self.sides[0].exposure + self.sides[1].exposure
    }

    /// Divides the window's weight by the mean bias that its downtime would have if it broke the
    /// allowance in its present state.
    fn unbiased_weight(&self, allowance: f64) -> f64 {
        let bias = self.sides[0].bias.max(self.sides[1].bias).max(1.0);
        let needed = (allowance - self.downtime).max(0.0);
        match self.exposure() + needed * bias {
            0.0 => self.weight / bias,
            exposure => self.weight * (self.downtime + needed) / exposure,
        }
    }

    /// Goes on until so much time has passed, or so much of it down. A side that is down goes first.
    fn advance(&mut self, context: &mut SimulationContext, mut time: f64, downtime: f64) {
        let mut downtime = if downtime > 0.0 { downtime } else { time };
        while time > 0.0 && downtime > 0.0 {
            let open = self.sides.iter_mut().filter(|side| side.left > 0.0);
            let Some(side) = open.min_by_key(|side| side.is_up) else {
                return;
            };
            let was_up = side.is_up;
            let passed = side.run(context, if was_up { time } else { time.min(downtime) });
            time -= passed;
            if !was_up {
                downtime -= passed;
                self.downtime += passed;
            }
        }
    }
}

/// Draws a wait that is more often very short, with the likelihood ratio that corrects for that.
fn biased_wait(rng: &mut Rng) -> (f64, f64) {
    let pause = if rng.bool() {
        wait(rng)
    } else {
        (1.0 - rng.f64()).powi(2)
    };
    let short_density = if pause <= 1.0 {
        0.5 / pause.sqrt()
    } else {
        0.0
    };
    (pause, 2.0 / (1.0 + short_density * pause.exp().min(3.0)))
}
