//! This kernel evaluates k-out-of-n for large k by exponential tilting, on a narrow band of counts.
//!
//! Multiplying every component's odds of counting by θ multiplies the weight of a count j by θ^j.
//! With θ chosen to put the mean count at k − ½, the counts that decide the system are the
//! likeliest ones: they fit in plain floats, and the far tails can be dropped.

use super::band::{self, Band};
use crate::control::Control;
use crate::engine::measures::Outcome;
use crate::engine::rounding::ROUNDING;
use crate::engine::sensitivity::Sensitivity;
use crate::engine::values::Values;
use crate::error::Result;
use crate::model::{Mode, Table};
use crate::number::{Ring, Wide};

/// Gives the cost in the general pass's unit, which is one state visited.
pub fn work(k: usize, n: usize) -> usize {
    let smaller = k.min((n + 1).saturating_sub(k));
    n * (12 + smaller.isqrt())
}

/// A group holds equal components that are neither certainly up nor certainly down.
struct Group {
    first_cell: usize,
    count: usize,
    /// These are the tilted chances of counting and of not counting.
    hit: f64,
    miss: f64,
    /// The two chances were divided by this, so that they sum to 1.
    norm: Wide,
    frequency: Wide,
}

pub struct Tilted {
    mode: Mode,
    /// This many must still count once the certain components are taken out.
    needed: usize,
    tilt: Wide,
    groups: Vec<Group>,
    /// Each run of certain components has its cells, and whether they count.
    certain: Vec<(std::ops::Range<usize>, bool)>,
    cells: usize,
    band: Band,
    /// This factor turns the tilted weight of the count `needed − 1` into its true one.
    untilt: Wide,
    /// The tilted frequencies are divided by this, which is the largest of them.
    flow_scale: Wide,
}

impl Tilted {
    /// Gives `None` if the certain components decide the system, or if one of them can still fail.
    pub fn new(
        k: usize,
        mode: Mode,
        table: &Table,
        cells: usize,
        values: &Values,
        control: &Control,
    ) -> Result<Option<Tilted>> {
        let mut uncertain = Vec::new();
        let mut certain = Vec::new();
        let mut needed = k;
        let mut left = 0;
        for run in table.runs(cells) {
            let chance = values.float(run.slots[0]);
            let (hit, miss) = if mode == Mode::G {
                (chance.p, chance.q)
            } else {
                (chance.q, chance.p)
            };
            if !chance.is_certain() {
                left += run.count;
                uncertain.push((run.first_cell, run.count, hit, miss, chance.f));
            } else if chance.f.is_zero() {
                needed = needed.saturating_sub(if miss.is_zero() { run.count } else { 0 });
                certain.push((run.first_cell..run.first_cell + run.count, miss.is_zero()));
            } else {
                return Ok(None);
            }
        }
        if needed == 0 || needed > left {
            return Ok(None);
        }
        let log_odds: Vec<(f64, f64)> = uncertain
            .iter()
            .map(|&(_, count, hit, miss, _)| ((hit / miss).ln(), count as f64))
            .collect();
        let Some(tilt) = log_tilt(&log_odds, needed as f64 - 0.5).map(Wide::exp) else {
            return Ok(None);
        };
        let mut untilt = Wide::ONE / tilt.power(needed as u64 - 1);
        let mut flow_scale = Wide::ZERO;
        let group =
            |(first_cell, count, hit, miss, frequency): (usize, usize, Wide, Wide, Wide)| {
                let norm = miss + tilt * hit;
                let frequency = frequency / norm;
                untilt = untilt * norm.power(count as u64);
                flow_scale = if frequency > flow_scale {
                    frequency
                } else {
                    flow_scale
                };
                Group {
                    first_cell,
                    count,
                    hit: plain(tilt * hit / norm),
                    miss: plain(miss / norm),
                    norm,
                    frequency,
                }
            };
        let groups: Vec<Group> = uncertain.into_iter().map(group).collect();
        let copies = |group: &Group| {
            let frequency = group.frequency.ratio(flow_scale).map_or(0.0, plain);
            std::iter::repeat_n([group.hit, group.miss, frequency], group.count)
        };
        let band = band::of_all(groups.iter().flat_map(copies), left, control)?;
        Ok(Some(Tilted {
            mode,
            needed,
            tilt,
            groups,
            certain,
            cells,
            band,
            untilt,
            flow_scale,
        }))
    }

    fn error(&self) -> f64 {
        10.0 * ROUNDING * self.cells as f64
    }

    /// Gives the index of the count `needed − 1` in the band.
    fn edge(&self) -> usize {
        self.needed - 1 - self.band.first
    }

    pub fn outcome(&self) -> Outcome {
        // The tail on the far side of the true mean is the smaller, so its complement is safe.
        let (below, above) = self.band.weights.split_at(self.edge() + 1);
        let decayed = |weights: &mut dyn Iterator<Item = &f64>, decay: Wide| {
            Wide::from(weights.fold(0.0, |sum, weight| sum * plain(decay) + weight))
        };
        let (reached, missed) = if self.tilt > Wide::ONE {
            let reached =
                self.untilt / self.tilt * decayed(&mut above.iter().rev(), Wide::ONE / self.tilt);
            (reached, Wide::ONE - reached)
        } else {
            let missed = self.untilt * decayed(&mut below.iter(), self.tilt);
            (Wide::ONE - missed, missed)
        };
        let (up, down) = if self.mode == Mode::G {
            (reached, missed)
        } else {
            (missed, reached)
        };
        let frequency = self.untilt * self.flow_scale * self.band.flows[self.edge()].into();
        Outcome {
            up,
            down,
            frequency: Some(frequency),
            error: self.error(),
            bounds: None,
        }
    }

    /// Each part is divided out of the whole distribution, from the end where that is stable.
    pub fn birnbaum(&self, control: &Control) -> Result<Sensitivity> {
        let mut birnbaum = vec![Wide::ZERO; self.cells];
        let (below, above) = self.band.weights.split_at(self.edge() + 1);
        for group in &self.groups {
            control.report(group.first_cell, self.cells)?;
            let larger = group.hit.max(group.miss);
            let smaller = group.hit.min(group.miss);
            let ratio = smaller / larger;
            let divide = |rest: f64, weight: &f64| weight - ratio * rest;
            let without = if group.hit <= group.miss {
                below.iter().fold(0.0, divide)
            } else {
                above.iter().rev().fold(0.0, divide)
            };
            birnbaum[group.first_cell..][..group.count]
                .fill(self.untilt / group.norm * (without / larger).into());
        }
        for (cells, counts) in &self.certain {
            let value = if *counts {
                self.untilt / self.tilt * above[0].into()
            } else {
                self.untilt * below[self.edge()].into()
            };
            birnbaum[cells.clone()].fill(value);
        }
        let error = self.error() / below[self.edge()].min(above[0]);
        Ok(Sensitivity {
            birnbaum,
            error,
            ..Sensitivity::default()
        })
    }
}

/// Converts to a float, and flushes tiny values to zero, as their products would be slow
/// subnormals.
fn plain(value: Wide) -> f64 {
    let plain = value.to_f64();
    if plain > 1e-100 { plain } else { 0.0 }
}

/// Finds the ln θ that puts the mean count near `target`, by Newton's method within a bracket.
fn log_tilt(log_odds: &[(f64, f64)], target: f64) -> Option<f64> {
    let reach = log_odds
        .iter()
        .fold(0.0f64, |most, (odds, _)| most.max(odds.abs()))
        + 40.0;
    let mut low = -reach;
    let mut high = reach;
    let mut guess = 0.0;
    for _ in 0..200 {
        let mut mean = 0.0;
        let mut variance = 0.0;
        for (odds, count) in log_odds {
            let hit = 1.0 / (1.0 + (-(odds + guess)).exp());
            mean += count * hit;
            variance += count * hit * (1.0 - hit);
        }
        if (mean - target).abs() < 0.15 {
            return Some(guess);
        }
        (low, high) = if mean < target {
            (guess, high)
        } else {
            (low, guess)
        };
        let newton = guess + (target - mean) / variance;
        guess = if low < newton && newton < high {
            newton
        } else {
            (low + high) / 2.0
        };
    }
    None
}
