//! This module estimates the chance that the downtime in one window of the steady state exceeds an
//! allowance.
//!
//! This is the one place for simulation. Work is counted and not timed, so a seed fixes the result.

mod calendar;
mod cut_index;
mod history;
mod model;
mod outage;
mod random;
mod splitting;
mod structure;
mod tally;
#[cfg(test)]
mod tests;

pub use model::check;
pub use tally::Estimate;

use std::sync::Arc;

use super::Study;
use crate::control::{Control, on_both_cores, with_stack};
use crate::engine::Outcome;
use crate::error::{Result, Within, bail};
use crate::number::{Dimension, Exact, Quantity, Ring, TimeUnit, Wide};
use history::{Biases, History, SimulationContext};
use model::SimulationModel;
use outage::Outages;
use random::Rng;
use splitting::{Problem, Splitting};

pub const SEED: u64 = 1;
/// The interval is meant to reach no further than this share of the estimate.
pub const PRECISION: f64 = 0.1;
const FEWEST_BATCHES: usize = 32;
const PILOT_BATCHES: usize = 4;
/// Shared parts may need each other in chains of a thousand.
const STACK: usize = 64 << 20;

/// The window and the allowance are in the model's unit of time.
#[derive(Clone, Debug, PartialEq)]
pub struct Agreement {
    pub window: Exact,
    pub allowance: Exact,
}

impl Agreement {
    /// Reads an agreement. The allowance is a time, or an availability as a percentage.
    pub fn new(window: &Quantity, allowed: &Quantity, unit: TimeUnit) -> Result<Agreement> {
        let window = window.value(Dimension::Time, unit).within("window")?;
        if !(1e-30..1e30).contains(&window.to_wide().to_f64()) {
            bail!("the window is empty or out of range; give a time such as 30d");
        }
        let allowance = match allowed.dimension() {
            Dimension::Probability => allowed
                .value(Dimension::Probability, unit)
                .map(|share| share.complement().times(&window)),
            // 0.9999 could be either.
            Dimension::Plain if !allowed.in_unit(unit).is_zero() => {
                bail!(
                    "the allowance has no unit; give a downtime such as 20min, or an availability such as 99.99%"
                )
            }
            _ => allowed.value(Dimension::Time, unit),
        };
        Ok(Agreement {
            allowance: allowance.within("allowance")?,
            window,
        })
    }
}

#[derive(Clone, Copy)]
pub struct Effort {
    /// The simulation stops at this spread, or at `enough` once a tenth of the work is done.
    wanted: f64,
    enough: f64,
    /// Work is counted in about nanoseconds of one core.
    work: u64,
    population: usize,
}

impl Effort {
    pub const FULL: Effort = Effort {
        wanted: 0.02,
        enough: PRECISION,
        work: 9_000_000_000,
        population: 500,
    };
    /// One point of a curve gets this effort.
    pub const SKETCH: Effort = Effort {
        wanted: 0.1,
        enough: 0.3,
        work: 600_000_000,
        population: 60,
    };
}

pub struct Simulation<'a> {
    /// There is no simulation if the system is always up or always down.
    model: Option<SimulationModel>,
    /// The steady state is exact.
    pub outcome: Outcome,
    /// So many windows are left out, if those that take the system down by themselves are excused.
    pub excused: Option<usize>,
    control: &'a Control,
}

impl<'a> Simulation<'a> {
    pub fn new(study: &Study<'a>, excuses_planned: bool) -> Result<Simulation<'a>> {
        let evaluator = &study.at(None)?;
        let control = study.control;
        check(evaluator)?;
        let _time = control.sharing_deadline(4);
        let mut outcome = evaluator.outcome(control)?;
        let least = if outcome.up < outcome.down {
            outcome.up
        } else {
            outcome.down
        };
        let rates = evaluator
            .system
            .rate_span()
            .map_or([1.0; 2], |(low, high)| [low, high].map(Wide::to_f64));
        if !least.is_zero() && (least < 1e-100.into() || rates[0] < 1e-100 || rates[1] > 1e100) {
            bail!(
                "the availability, the unavailability or a rate is beyond 1e-100 or 1e100, which is too extreme to simulate"
            );
        }
        let build = || SimulationModel::new(evaluator, excuses_planned, control);
        let model = (!least.is_zero())
            .then(|| with_stack(STACK, build)?)
            .transpose()?;
        let counted = model.as_ref().map_or(&[][..], |model| &model.counted);
        let excused = counted.iter().filter(|&&is_counted| !is_counted).count();
        if excused > 0 {
            outcome = evaluator.outcome_with_windows(counted, control)?;
        }
        Ok(Simulation {
            model: model.filter(|_| !outcome.down.is_zero()),
            outcome,
            excused: excuses_planned.then_some(excused),
            control,
        })
    }

    fn problem(&self, window: f64, allowance: f64) -> Problem {
        // For a wide network these have only bounds, of which the upper ones keep ours true.
        let limits = self.outcome.limits();
        let [up, down, frequency] =
            [limits.up, limits.down, limits.frequency].map(|own| own.high.to_f64());
        Problem {
            window,
            allowance,
            up,
            down,
            frequency,
        }
    }

    pub fn miss(&self, agreement: &Agreement, effort: Effort, seed: u64) -> Result<Estimate> {
        let [window, allowance] =
            [&agreement.window, &agreement.allowance].map(|own| own.to_wide().to_f64());
        self.control.begin("simulating");
        self.estimate(self.problem(window, allowance), effort, seed, (0, 1))
    }

    /// Gives the chances for other allowances, from well below this one to where a miss is remote.
    pub fn curve(&self, agreement: &Agreement, points: usize) -> Result<Vec<(f64, Estimate)>> {
        let [window, own] =
            [&agreement.window, &agreement.allowance].map(|own| own.to_wide().to_f64());
        let Problem {
            down, frequency, ..
        } = self.problem(window, own);
        let outage = (down / frequency).min(window);
        let remote = outage * ((frequency * window).sqrt() + 2.5).powi(2);
        let high = remote.max(1.2 * own).min(0.95 * window);
        let usual = if frequency * window > 10.0 {
            down * window / 2.0
        } else {
            high / 100.0
        };
        let low = if own > 0.0 {
            usual.min(own / 2.0)
        } else {
            usual
        };
        self.control.begin("simulating the curve");
        let point = |index: usize| {
            // The points lie closer together where the curve falls, and yet go as far down as is
            // asked.
            let allowance =
                high * (low / high).powf((1.0 - index as f64 / (points - 1) as f64).powf(1.5));
            Ok((
                allowance,
                self.estimate(
                    self.problem(window, allowance),
                    Effort::SKETCH,
                    SEED,
                    (index, points),
                )?,
            ))
        };
        (0..points).map(point).collect()
    }

    /// `share` is which of how many estimates this is, for the progress.
    fn estimate(
        &self,
        problem: Problem,
        effort: Effort,
        seed: u64,
        share: (usize, usize),
    ) -> Result<Estimate> {
        let Problem {
            window,
            allowance,
            down,
            frequency,
            ..
        } = problem;
        if allowance >= window {
            return Ok(Estimate::exactly(0.0));
        }
        let Some(model) = &self.model else {
            return Ok(Estimate::exactly(down.round()));
        };
        // A miss needs an outage, and Markov's inequality holds for the downtime.
        let any_outage = (down + frequency * window).min(1.0);
        let bound = any_outage.min(down * window / allowance);
        let mut run = Run {
            model,
            effort,
            seeds: Rng::with_seed(seed),
            biases: None,
            work: 0,
            share,
            control: self.control,
        };
        let windows = run.affordable_windows(window)?;
        let common = if bound > 0.1 || model.runs_only_forwards {
            run.count_misses(problem, windows)?
        } else {
            None
        };
        let estimate = match common {
            Some(estimate) => estimate,
            None => run.split(problem, windows, any_outage)?,
        };
        Ok(estimate.below(bound))
    }
}

/// This holds one estimate in the making.
struct Run<'a> {
    model: &'a SimulationModel,
    effort: Effort,
    seeds: Rng,
    biases: Option<Arc<Biases>>,
    work: u64,
    share: (usize, usize),
    control: &'a Control,
}

impl<'a> Run<'a> {
    fn context(&mut self) -> SimulationContext<'a> {
        SimulationContext {
            model: self.model,
            rng: self.seeds.fork(),
            scratch: Default::default(),
            biases: self.biases.clone(),
        }
    }

    /// Estimates how many windows the effort pays for.
    fn affordable_windows(&mut self, window: f64) -> Result<usize> {
        let mut context = self.context();
        let mut time = 0.0;
        let mut history = History::steady(&mut context, window);
        while history.left > 0.0 && context.scratch.work < 1_000_000 {
            let pause = random::wait(&mut context.rng);
            time += history.run_once(&mut context, pause);
        }
        let each = context.scratch.work as f64 * window / time;
        if each * 100.0 > Effort::FULL.work as f64 {
            bail!(
                "the parts fail too many times in one window to simulate it; choose a shorter window"
            );
        }
        Ok((self.effort.work as f64 / each) as usize)
    }

    /// Runs an even number of batches, half of them on each core.
    fn batches(
        &mut self,
        count: usize,
        batch: &(impl Fn(&mut SimulationContext) -> Result<f64> + Sync),
    ) -> Result<Vec<f64>> {
        let half = |mut context: SimulationContext| -> Result<(Vec<f64>, u64)> {
            let values = (0..count / 2)
                .map(|_| batch(&mut context))
                .collect::<Result<_>>()?;
            Ok((values, context.scratch.work))
        };
        let one = self.context();
        let other = self.context();
        let (one, other) = on_both_cores(|| half(one), || half(other));
        let one = one?;
        let other = other?;
        self.work += one.1 + other.1;
        let done = (self.work * 100 / self.effort.work).min(100) as usize;
        self.control
            .report(100 * self.share.0 + done, 100 * self.share.1)?;
        Ok([one.0, other.0].concat())
    }

    /// Adds batches until the estimate is good or the work is spent.
    fn refine(
        &mut self,
        batch: &(impl Fn(&mut SimulationContext) -> Result<f64> + Sync),
        of: impl Fn(&[f64]) -> Estimate,
    ) -> Result<Estimate> {
        let mut values = Vec::new();
        loop {
            values.extend(self.batches((values.len() / 16).max(2) * 2, batch)?);
            let estimate = of(&values);
            let effort = self.effort;
            let goal = if self.work < effort.work / 10 {
                effort.wanted
            } else {
                effort.enough
            };
            let is_late: bool = self.control.time_left() == Some(std::time::Duration::ZERO);
            if is_late
                || self.work > effort.work
                || (values.len() >= FEWEST_BATCHES && estimate.spread() <= goal)
            {
                return Ok(estimate);
            }
        }
    }

    /// Samples plainly, if a first look finds misses common enough for that, or there is no other way.
    fn count_misses(&mut self, problem: Problem, windows: usize) -> Result<Option<Estimate>> {
        let size = (windows / 1000).clamp(1, 50);
        let control = self.control;
        let batch = |context: &mut SimulationContext| {
            control.check()?;
            let misses = |_: &usize| {
                History::steady(context, problem.window).finish(context).0 > problem.allowance
            };
            Ok((0..size).filter(misses).count() as f64)
        };
        let of =
            |values: &[f64]| Estimate::of_trials(values.iter().sum(), (values.len() * size) as f64);
        let is_common =
            self.model.runs_only_forwards || of(&self.batches(10, &batch)?).chance >= 0.1;
        is_common.then(|| self.refine(&batch, of)).transpose()
    }

    /// A few batches, which are not counted, show how far the guess of the rarity is off.
    fn split(&mut self, problem: Problem, windows: usize, any_outage: f64) -> Result<Estimate> {
        let length = (problem.allowance - problem.down * problem.window).max(0.0);
        let control = self.control;
        let outages = &Outages::new(
            &mut self.context(),
            [problem.window, length],
            problem.down,
            control,
        )?;
        self.biases = Some(outages.biases.clone());
        let population = (windows / (2 * FEWEST_BATCHES)).clamp(1, self.effort.population);
        let pilot = Splitting {
            problem,
            outages,
            population,
            clustering: 1.5,
        };
        let chance = self
            .batches(PILOT_BATCHES, &|context| pilot.batch(context, control))?
            .iter()
            .sum::<f64>()
            / PILOT_BATCHES as f64;
        let rarity = ((any_outage / chance).ln() - 2.0 * any_outage).max(1.0);
        let clustering = match chance {
            0.0 => pilot.clustering,
            // One long outage explains the misses, so outages need not come in clusters.
            _ if chance < 2.0 * outages.rate_of_lasting(length) * problem.window => {
                pilot.clustering
            }
            // Too little splitting costs less than too much.
            _ => (1.2 * problem.rarity(problem.allowance, problem.window).0 / rarity).max(1.0),
        };
        let splitting = Splitting {
            clustering,
            ..pilot
        };
        self.refine(
            &|context| splitting.batch(context, control),
            Estimate::of_batches,
        )
    }
}
