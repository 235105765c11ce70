//! A refinement repeats a run, and drops less each time, until the result is good enough.
//!
//! Effort is counted, not timed, until the time runs short. So a network that is solved in time
//! always gets the same digits.

use std::time::{Duration, Instant};

use super::meter::{Limits, Meter, Stop};
use super::plan::Plan;
use super::plans::Plans;
use crate::control::Control;
use crate::error::Result;

/// The first run drops what has less than a millionth of the weight.
const FIRST_DEPTH: f64 = 13.8;
const DEEPEST: f64 = 9e5;
/// A smaller step than this is not worth a run.
const LEAST_STEP: f64 = 0.7;
/// Each run should take about so many times the work of the last.
const GROWTH: f64 = 5.0;
/// Below this much work, any plan will do.
const SMALL_WORK: usize = 100_000;
/// About so much work fits in the usual time.
const USUAL_WORK: f64 = 1e8;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// This relative error is good enough.
    pub tolerance: f64,
    /// All runs together may take this long.
    pub time: Duration,
    /// All runs together may do this much work. The refinement gives up as soon as it forecasts
    /// more.
    pub work: Option<usize>,
    pub bytes: usize,
}

/// A run reports its progress to the refinement.
pub struct Progress {
    /// All runs so far leave this relative error.
    pub error: f64,
    /// This is the negative logarithm of the mass that the run dropped.
    pub rarity: f64,
}

#[derive(Clone, Copy)]
struct Finished {
    depth: f64,
    work: f64,
    seconds: f64,
    bytes: f64,
    rarity: f64,
}

/// An end says why a refinement has stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Reached,
    /// More time or work would help.
    OutOfEffort,
    /// The memory budget, or the precision of the numbers, allows no better.
    Exhausted,
}

/// A refinement can be resumed after it was cancelled, or with a stricter goal.
pub struct Refinement {
    variant: u32,
    variants_tried: u32,
    last: Option<Finished>,
    /// Each unit of depth adds `growth` to the logarithm of the work, and takes `decay` from that
    /// of the dropped mass.
    growth: f64,
    decay: f64,
    stride: f64,
    /// No run goes this deep, as the memory ran out here or nothing more was dropped.
    ceiling: f64,
    error: f64,
    time: Duration,
    work: usize,
}

pub type Attempt<'a> =
    &'a mut dyn FnMut(&Plan, f64, &mut Meter) -> std::result::Result<Progress, Stop>;

impl Refinement {
    pub fn new() -> Refinement {
        Refinement {
            variant: 0,
            variants_tried: 1,
            last: None,
            growth: 0.25,
            decay: 0.85,
            stride: FIRST_DEPTH,
            ceiling: DEEPEST,
            error: 1.0,
            time: Duration::ZERO,
            work: 0,
        }
    }

    pub fn refine(
        &mut self,
        plans: &Plans,
        goal: Goal,
        attempt: Attempt,
        control: &Control,
    ) -> Result<End> {
        while self.error > goal.tolerance {
            let done = self.error.ln() / goal.tolerance.ln();
            control.report((done * 100.0) as usize, 100)?;
            let step = match self.next_step(goal) {
                Ok(step) => step,
                Err(end) => return Ok(end),
            };
            let depth = self.last.map_or(0.0, |last| last.depth) + step;
            let usual = self
                .last
                .map_or(plans.least_work() as f64, |last| last.work);
            let allowed = (usual * GROWTH * GROWTH) as usize + 10 * SMALL_WORK;
            match self.run(
                plans,
                (self.variant, depth, allowed),
                goal,
                attempt,
                control,
            )? {
                Ok(run) => {
                    self.learn(run);
                    self.try_other_plans(plans, goal, attempt, control)?;
                }
                Err(Stop::Work) if self.last.is_none() || self.work_left(goal) > 0 => {
                    self.stride = step / 2.0
                }
                Err(Stop::Memory) => self.ceiling = depth,
                Err(_) => return Ok(End::OutOfEffort),
            }
        }
        Ok(End::Reached)
    }

    fn run(
        &mut self,
        plans: &Plans,
        (variant, depth, work): (u32, f64, usize),
        goal: Goal,
        attempt: Attempt,
        control: &Control,
    ) -> Result<std::result::Result<Finished, Stop>> {
        let asked = Instant::now();
        let Some(plan) = plans.get(variant, control)? else {
            self.time += asked.elapsed();
            return Ok(Err(Stop::Memory));
        };
        let time_left = goal.time.saturating_sub(self.time);
        let limits = Limits {
            // Without one run there would be no bounds at all.
            deadline: self.last.and(asked.checked_add(time_left)),
            work: self.last.map_or(work, |_| work.min(self.work_left(goal))),
            bytes: goal.bytes,
        };
        let started = Instant::now();
        let mut meter = Meter::new(limits, control);
        let progress = attempt(&plan, depth, &mut meter);
        control.check()?;
        self.time += asked.elapsed();
        self.work += meter.work.min(limits.work);
        Ok(progress.map(|Progress { error, rarity }| {
            self.error = error;
            Finished {
                depth,
                work: meter.work as f64,
                seconds: started.elapsed().as_secs_f64(),
                bytes: meter.peak() as f64,
                rarity,
            }
        }))
    }

    fn work_left(&self, goal: Goal) -> usize {
        goal.work
            .map_or(usize::MAX, |work| work.saturating_sub(self.work))
    }

    fn learn(&mut self, run: Finished) {
        self.stride = FIRST_DEPTH / 2.0;
        if let Some(last) = self.last {
            let step = run.depth - last.depth;
            // Weights come in steps, so a short stretch says little about the next.
            let trust = (step / 5.0).min(1.0);
            let growth = (run.work / last.work).ln().max(0.0) / step;
            self.growth += trust * (growth - self.growth);
            let decay = ((run.rarity - last.rarity) / step).clamp(0.5, 1.0);
            self.decay += trust * (decay - self.decay);
            self.stride = (1.5 * step).max(FIRST_DEPTH / 3.0);
        }
        if run.rarity == f64::INFINITY {
            self.ceiling = run.depth;
        }
        self.last = Some(run);
    }

    /// Gives how much deeper a run should be to reach the goal, or infinity if that is not known
    /// yet.
    fn step_to(&self, goal: Goal) -> f64 {
        if self.error < 0.9 {
            (4.0 * self.error / goal.tolerance).ln() / self.decay
        } else {
            f64::INFINITY
        }
    }

    fn next_step(&self, goal: Goal) -> std::result::Result<f64, End> {
        let worthwhile = |step: f64, end| (step >= LEAST_STEP).then_some(step).ok_or(end);
        let Some(last) = self.last else {
            return worthwhile(self.stride.min(self.ceiling / 2.0), End::Exhausted);
        };
        // Early on, the fixed work of small tables hides how fast the large ones grow.
        let step_for = |factor: f64| factor.ln() / (1.1 * self.growth + 0.03);
        let wanted = self.step_to(goal);
        let usual = step_for(GROWTH).min(self.stride);
        let step = if wanted < 1.5 * usual { wanted } else { usual };
        let room = step_for(0.9 * goal.bytes as f64 / last.bytes).max(LEAST_STEP);
        let below_ceiling = (self.ceiling - last.depth) / 2.0;
        let step = worthwhile(step.min(room).min(below_ceiling), End::Exhausted)?;
        let needed = last.work * (self.growth * wanted).exp();
        // A forecast from the first, cheap runs is too rough to give up on.
        let is_informed = goal.work.is_some_and(|work| self.work > work / 5);
        if is_informed && wanted.is_finite() && needed > self.work_left(goal) as f64 {
            return Err(End::OutOfEffort);
        }

        // The last run gets most of the time, but not so much that missing it loses everything.
        let runs_left = goal.time.saturating_sub(self.time).as_secs_f64() / last.seconds;
        let affordable = step_for(0.75 * runs_left);
        let paced = if runs_left > 12.0 && wanted > affordable {
            step_for(runs_left / 6.0)
        } else {
            affordable
        };
        worthwhile(step.min(paced), End::OutOfEffort)
    }

    /// While far more work lies ahead, repeats the last run by other plans, and keeps the best.
    fn try_other_plans(
        &mut self,
        plans: &Plans,
        goal: Goal,
        attempt: Attempt,
        control: &Control,
    ) -> Result<()> {
        for _ in 0..2 {
            let Some(best) = self.last else { break };
            let ahead = best.work * (self.growth.max(0.15) * self.step_to(goal)).exp();
            let ahead = ahead.min(USUAL_WORK).min(self.work_left(goal) as f64);
            let time_left = goal.time.saturating_sub(self.time);
            // The second plan is of another kind, which can be better by far.
            let margin = if self.variants_tried == 1 { 8.0 } else { 30.0 };
            if best.work < (SMALL_WORK + 2 * plans.least_work()) as f64
                || ahead < margin * best.work
                || time_left.as_secs_f64() < margin * best.seconds
            {
                break;
            }
            let variant = self.variants_tried;
            let trial = (variant, best.depth, (1.2 * best.work) as usize);
            let run = self.run(plans, trial, goal, attempt, control)?;
            self.variants_tried += 1;
            // A plan that drops less need not go as deep.
            let merit = |run: &Finished| run.work.ln() - 0.3 * run.rarity;
            if let Some(run) = run.ok().filter(|run| merit(run) < merit(&best)) {
                self.variant = variant;
                self.last = Some(run);
            }
        }
        Ok(())
    }
}
