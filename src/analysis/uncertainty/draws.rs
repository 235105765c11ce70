//! The draws of all the inputs together, on all cores, until their percentiles are sure enough.

use std::ops::Range;
use std::time::Instant;

use super::lanes::{LANES, Lanes};
use super::sampler::{Sample, Sampler};
use super::sequence::{POINTS, Sequence};
use super::spread::{Estimate, LEAST_DRAWS, Spread};
use crate::control::{on_all_cores, on_both_cores};
use crate::engine::Registers;
use crate::error::ErrorKind;
use crate::error::{Error, Result};
use crate::number::Packed;
use crate::number::Wide;

/// By default draws are added until every percentile has at most this relative error.
pub const TOLERANCE: f64 = 0.02;
/// They start at so many, or in lanes, which cost far less, at as many as take a few milliseconds.
const FIRST: usize = 1 << 10;
const FIRST_WORK_IN_LANES: usize = 1 << 21;
const MOST_BY_DEFAULT: usize = 1 << 21;
const SAMPLE: usize = 1 << 14;
/// One draw in so many hardly moves a percentile, however loose its bounds are.
const STRAYS: usize = 2000;
/// Up to so many inputs are worth an evaluation each, to put them in order.
const MOST_ORDERED: usize = 200;
const DRAWS_A_JOB_IN_LANES: usize = 32 * LANES;

#[derive(Clone, Debug)]
pub struct Draws {
    pub count: usize,
    /// The time limit ended them.
    pub are_cut_short: bool,
    pub down: Spread,
    pub frequency: Option<Spread>,
    /// The share that meets all the targets, if there are any.
    pub chance: Option<Estimate>,
    /// The U of the first draws, which are an even sample of all.
    pub sample: Vec<Wide>,
}

/// The results of the draws so far.
#[derive(Clone, Default)]
struct Tally {
    downs: Vec<Packed>,
    frequencies: Vec<Packed>,
    are_met: Vec<bool>,
    /// So many have bounds on both sides of a target.
    undecided: usize,
    /// These are the relative errors of the draws that have only bounds.
    errors: Vec<f64>,
}

impl Tally {
    fn with_room(draws: usize) -> Tally {
        Tally {
            downs: Vec::with_capacity(draws),
            frequencies: Vec::with_capacity(draws),
            are_met: Vec::with_capacity(draws),
            ..Tally::default()
        }
    }

    #[inline(always)]
    fn push(&mut self, sample: Sample) {
        self.downs.push(sample.down.into());
        if let Some(frequency) = sample.frequency {
            self.frequencies.push(frequency.into());
        }
        self.are_met.push(sample.is_met());
        if sample.error > 1e-9 {
            self.undecided += usize::from(sample.margin.abs() < 2.0 * sample.error);
            self.errors.push(sample.error);
        }
    }

    fn append(&mut self, later: Tally) {
        self.downs.extend(later.downs);
        self.frequencies.extend(later.frequencies);
        self.are_met.extend(later.are_met);
        self.undecided += later.undecided;
        self.errors.extend(later.errors);
    }

    fn summed(mut self, has_target: bool, are_cut_short: bool) -> Draws {
        let count = self.downs.len();
        let sample = self
            .downs
            .iter()
            .take(SAMPLE)
            .map(|&down| down.into())
            .collect();
        self.errors.sort_by(|one, other| other.total_cmp(one));
        let error = self.errors.get(count / STRAYS).copied().unwrap_or(0.0);
        let spread = |values: Vec<Packed>| Spread::of(values, error);
        let (down, frequency) = on_both_cores(
            || spread(self.downs),
            || (self.frequencies.len() == count).then(|| spread(self.frequencies)),
        );
        let chance = has_target.then(|| {
            let share = Estimate::mean(count, |draw| f64::from(self.are_met[draw]).into());
            // Blocks that all agree still say nothing of what is rarer than one draw.
            let unseen = (1 + self.undecided) as f64 / count as f64;
            Estimate {
                margin: share.margin + unseen.into(),
                ..share
            }
        });
        Draws {
            count,
            are_cut_short,
            down,
            frequency,
            chance,
            sample,
        }
    }
}

pub struct Drawing<'a> {
    pub sampler: &'a Sampler<'a>,
    pub lanes: Option<Lanes<'a>>,
    /// Each dimension of the sequence draws the input of this index.
    pub order: Vec<usize>,
    pub seed: u64,
    pub deadline: Option<Instant>,
}

/// A Sobol sequence is most even in its first dimensions, so the inputs that weigh most get those.
/// That saves draws, which matters where each takes an evaluation.
pub fn weightiest_first(sampler: &Sampler, typed: &Sample) -> Result<Vec<usize>> {
    let mut order = Vec::from_iter(0..sampler.inputs.len());
    if !(3..=MOST_ORDERED).contains(&order.len()) {
        return Ok(order);
    }
    let weight = |index: usize| {
        let distribution = sampler.inputs[index].distribution.as_ref()?;
        let high = sampler
            .at([(index, distribution.quantile(0.95))].into_iter())
            .ok()?;
        let change = |one: Wide, other: Wide| {
            one.ratio(other)
                .map_or(0.0, |ratio| (ratio.to_f64() - 1.0).abs())
        };
        let frequency = high
            .frequency
            .zip(typed.frequency)
            .map_or(0.0, |(one, other)| change(one, other));
        Some(change(high.down, typed.down) + frequency)
    };
    let weights = on_all_cores(order.len(), None, || {
        |index: usize| {
            sampler
                .control
                .check()
                .map(|()| weight(index).unwrap_or(0.0))
        }
    })?;
    order.sort_by(|&one, &other| weights[other].total_cmp(&weights[one]));
    Ok(order)
}

impl Drawing<'_> {
    /// Makes so many draws, or as many as the tolerance needs.
    pub fn run(&self, asked: Option<usize>) -> Result<Draws> {
        let first = self.lanes.as_ref().map_or(FIRST, |lanes| {
            (FIRST_WORK_IN_LANES / lanes.work())
                .next_power_of_two()
                .clamp(FIRST, POINTS)
        });
        let (mut tally, mut wanted) = (
            Tally::with_room(asked.unwrap_or(first)),
            asked.unwrap_or(first),
        );
        self.sampler.control.begin("drawing");
        loop {
            self.add(tally.downs.len()..wanted, &mut tally)?;
            let count = tally.downs.len();
            if count < wanted {
                self.sampler.control.note_bounded();
            }
            if count < LEAST_DRAWS {
                return Err(Error::too_large(format!(
                    "only {count} draws fit in the time limit, which are too few for a percentile; raise --time-limit"
                )));
            }
            let has_target = !self.sampler.bounds.is_empty();
            if count < wanted || asked.is_some() || count >= MOST_BY_DEFAULT {
                return Ok(tally.summed(has_target, count < wanted));
            }
            let draws = tally.clone().summed(has_target, false);
            if draws.error() <= TOLERANCE {
                return Ok(draws);
            }
            // A draw that is evaluated alone is too dear to make twice as many as are needed.
            wanted += if self.lanes.is_some() {
                wanted
            } else {
                (wanted / 8).next_power_of_two().max(FIRST / 4)
            };
        }
    }

    fn add(&self, draws: Range<usize>, tally: &mut Tally) -> Result<()> {
        let step = if self.lanes.is_some() {
            DRAWS_A_JOB_IN_LANES
        } else {
            1
        };
        for stretch in draws.start / POINTS..draws.end.div_ceil(POINTS) {
            let sequence = &Sequence::new(self.sampler.inputs.len(), self.seed, stretch);
            let (start, end) = (
                draws.start.max(stretch * POINTS),
                draws.end.min((stretch + 1) * POINTS),
            );
            let worker = || {
                let mut registers = self.lanes.as_ref().map(|lanes| lanes.registers.clone());
                move |job: usize| {
                    let first = start + job * step;
                    self.sampler.control.report(first, draws.end)?;
                    self.job(first..end.min(first + step), sequence, registers.as_mut())
                }
            };
            let jobs = on_all_cores((end - start).div_ceil(step), self.deadline, worker)?;
            jobs.into_iter().for_each(|job| tally.append(job));
        }
        Ok(())
    }

    fn job(
        &self,
        draws: Range<usize>,
        sequence: &Sequence,
        mut registers: Option<&mut Registers<LANES>>,
    ) -> Result<Tally> {
        let Sampler { inputs, bounds, .. } = self.sampler;
        let mut tally = Tally::with_room(draws.len());
        let mut settings = vec![[0.0; LANES]; inputs.len()];
        for first in draws.clone().step_by(LANES) {
            let used = LANES.min(draws.end - first);
            for (set, indices) in self.order.chunks(4).enumerate() {
                for (lane, draw) in (first..first + used).enumerate() {
                    for (&index, share) in indices.iter().zip(sequence.shares(draw, set)) {
                        let input = &inputs[index];
                        settings[index][lane] = input.distribution.as_ref().map_or_else(
                            || input.as_typed(),
                            |distribution| distribution.quantile(share),
                        );
                    }
                }
            }
            let run = self
                .lanes
                .as_ref()
                .zip(registers.as_mut())
                .map(|(lanes, registers)| (lanes.run(&settings, registers), lanes, registers));
            for lane in 0..used {
                let quick = run
                    .as_ref()
                    .filter(|(are_sure, ..)| are_sure[lane])
                    .and_then(|(_, lanes, registers)| lanes.sample(registers, lane, bounds));
                tally.push(match quick {
                    Some(sample) => sample,
                    None => self
                        .sampler
                        .at(settings.iter().map(|lanes| lanes[lane]).enumerate())
                        .map_err(in_a_draw)?,
                });
            }
        }
        Ok(tally)
    }
}

impl Draws {
    /// Gives the largest relative error of a percentile.
    pub fn error(&self) -> f64 {
        self.frequency
            .map_or(0.0, |spread| spread.error())
            .max(self.down.error())
    }
}

pub(super) fn in_a_draw(error: Error) -> Error {
    if error.is_cancelled() || error.is_too_large() {
        return error;
    } else if error.kind() == ErrorKind::LongPeriod {
        return Error::new(
            "a test interval that is drawn has no common period with the others; remove its entry under `uncertain`, and sweep it instead",
        );
    }
    Error::new(format!(
        "in one of the draws, {}; narrow the ranges under `uncertain`",
        error.cause_without_advice()
    ))
}
