//! The decomposer gives a network's results from its decomposition.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::lowered::{Lowered, no_network, too_wide};
use super::mass::Precise;
use super::refinement::{End, Goal};
use super::search::{Decomposition, Minor};
use super::sites;
use crate::control::Control;
use crate::engine::bounds::{Bounds, FULL};
use crate::engine::budget::over_budget;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::methods::family::Steps;
use crate::engine::methods::network::Routes;
use crate::engine::questions::outcome::completed;
use crate::engine::route::{Allowance, Reply};
use crate::engine::sensitivity::{FULL_INFLUENCE, Sensitivity};
use crate::error::{Error, Result};
use crate::model::{Chance, Given};

/// Importances that are found in place of a chain's are held to the chain's accuracy.
const EVERY_DIGIT: f64 = 1e-12;
/// A chain that is forecast to take less than this finds the importances itself.
const QUICK_CHAIN_SECONDS: f64 = 0.5;
/// A block may be used many times, so each of its components may add only this to its error.
const ERROR_A_COMPONENT: f64 = 5e-15;
/// This share of the time for importances goes to the results that they are measured against.
const FOR_THE_OUTCOME: f64 = 0.25;
/// This share of the time for sites is left for the work around them.
const BESIDE_SITES: f64 = 0.1;
/// Sites that the memory holds to no better than this may do better one by one.
const ROUGH_SITES: f64 = 1e-5;

/// The input is a network in the form that its decomposition needs.
struct Input<'a> {
    routes: &'a Routes,
    decomposition: Arc<Decomposition>,
    /// Each event of the system has an entry.
    chances: Vec<Chance<Precise>>,
    /// The network's chain would have to remember at most so many shared events at once.
    live: usize,
}

/// A decomposer makes the attempts at one question. Each goes on from where the last one stopped.
pub struct Decomposer<'a> {
    instance: &'a Instance,
    given: &'a [Given],
    input: OnceCell<Result<Input<'a>>>,
    started: Instant,
    /// The decomposition itself has had this much of the time since the start.
    spent: Cell<Duration>,
}

impl<'a> Decomposer<'a> {
    pub fn new(instance: &'a Instance, given: &'a [Given]) -> Self {
        Decomposer {
            instance,
            given,
            input: OnceCell::new(),
            started: Instant::now(),
            spent: Cell::default(),
        }
    }

    fn input(&self, control: &Control) -> Result<&Input<'a>> {
        let input = self
            .input
            .get_or_init(|| Input::new(self.instance, self.given, control));
        input.as_ref().map_err(Error::clone)
    }

    fn goal(&self, full: f64, share: f64, work: Option<usize>, control: &Control) -> Goal {
        let time: Duration = control.time().mul_f64(share);
        let lost: Duration = self.started.elapsed().saturating_sub(self.spent.get());
        Goal {
            tolerance: control.effort().tolerance(full),
            time: time.saturating_sub(lost).max(time / 4),
            work,
            bytes: self.instance.plan.budget,
        }
    }

    fn timed<T>(&self, work: impl FnOnce() -> T) -> T {
        let started: Instant = Instant::now();
        let found: T = work();
        self.spent.set(self.spent.get() + started.elapsed());
        found
    }

    fn within(&self, bounds: Bounds) -> Result<Outcome> {
        if bounds == Bounds::UNKNOWN {
            return Err(over_budget("this network", self.instance.plan.budget));
        }
        Ok(Outcome::within(bounds))
    }

    pub fn outcome(&self, allowance: Allowance, control: &Control) -> Result<Reply<Outcome>> {
        let Input {
            routes,
            decomposition,
            chances,
            live,
        } = self.input(control)?;
        let work: Option<usize> = match allowance {
            Allowance::Trial => routes.trial_work(*live),
            Allowance::Share | Allowance::InTime => routes.share_of_work(*live, control)?,
            // A preview adds no work where the chain will follow it, so as not to delay that.
            Allowance::Full => {
                (control.is_preview() && *live == 0 && routes.awaits_chain()).then_some(0)
            }
        };
        let is_last: bool = allowance == Allowance::Full;
        if work.is_none() && !is_last {
            return Ok(Reply::Declined);
        }
        let system = &self.instance.system;
        let full: f64 = match system.name {
            Some(_) => FULL.min(ERROR_A_COMPONENT * system.components as f64),
            None => FULL,
        };
        let goal: Goal = self.goal(full, 1.0, work, control);
        let (bounds, end): (Bounds, End) =
            self.timed(|| decomposition.bounds(chances, goal, control))?;
        if end != End::Reached && !is_last {
            return Ok(Reply::Declined);
        }
        self.within(bounds).map(Reply::Settled)
    }

    pub fn sensitivity(
        &self,
        allowance: Allowance,
        control: &Control,
    ) -> Result<Reply<Sensitivity>> {
        let input: &Input = self.input(control)?;
        control.begin("importance");
        if allowance == Allowance::Full || control.effort().digits.is_some() {
            return self.bounded_sensitivity(input, control).map(Reply::Settled);
        }
        let seconds: Option<f64> = input.routes.chain_seconds(input.live, control)?;
        if allowance == Allowance::Trial
            || seconds.is_none_or(|seconds| seconds < QUICK_CHAIN_SECONDS)
        {
            return Ok(Reply::Declined);
        }
        let work: Option<usize> = input.routes.share_of_work(input.live, control)?;
        let goal: Goal = self.goal(EVERY_DIGIT, 0.4, work, control);
        let (influences, end) =
            input
                .decomposition
                .influences(&input.chances, goal, Minor::Counts, control)?;
        Ok((end == End::Reached)
            .then(|| Sensitivity::of_middles(&influences, EVERY_DIGIT))
            .into())
    }

    /// Gives the outcome of each site's reaching at least one of the sources.
    pub fn sites(
        &self,
        sources: &[usize],
        sites: &[usize],
        control: &Control,
    ) -> Result<Reply<Vec<Outcome>>> {
        let Lowered {
            network,
            numbers,
            chances,
        } = Lowered::new(self.instance, self.given)?;
        let numbered =
            |nodes: &[usize]| -> Vec<u32> { nodes.iter().map(|&node| numbers[node]).collect() };
        control.begin("bounding all sites");
        let goal: Goal = self.goal(FULL, 1.0 - BESIDE_SITES, None, control);
        let found: Option<(Vec<Bounds>, End)> = sites::bounds(
            network,
            &numbered(sources),
            &numbered(sites),
            &chances,
            goal,
            control,
        )?;
        let (bounds, end): (Vec<Bounds>, End) = found.ok_or_else(too_wide)?;
        let worst: f64 = bounds.iter().map(Bounds::error).fold(0.0, f64::max);
        if end == End::Exhausted && worst > ROUGH_SITES {
            return Ok(Reply::Declined);
        }
        let complete = |own: Bounds| {
            let outcome: Outcome = Outcome::within(own);
            Ok(completed(self.instance, vec![Some(outcome)], &[1], control)?[0].unwrap_or(outcome))
        };
        let outcomes: Result<Vec<Outcome>> = bounds.into_iter().map(complete).collect();
        outcomes.map(Reply::Settled)
    }

    fn bounded_sensitivity(&self, input: &Input, control: &Control) -> Result<Sensitivity> {
        let Input {
            routes,
            decomposition,
            chances,
            ..
        } = input;
        let goal: Goal = self.goal(FULL, FOR_THE_OUTCOME, None, control);
        let (bounds, end): (Bounds, End) =
            self.timed(|| decomposition.bounds(chances, goal, control))?;
        let outcome: Option<Outcome> = completed(
            self.instance,
            vec![Some(self.within(bounds)?)],
            &[1],
            control,
        )?[0];
        let share: f64 = if end == End::Reached {
            0.9
        } else {
            1.0 - FOR_THE_OUTCOME
        };
        let goal: Goal = self.goal(FULL_INFLUENCE, share, None, control);
        let (influences, end) =
            decomposition.influences(chances, goal, Minor::IsSpared, control)?;
        if end != End::Reached || routes.may_have_chain() {
            control.note_bounded();
        }
        Ok(Sensitivity::bounded(influences, outcome))
    }
}

impl<'a> Input<'a> {
    fn new(instance: &'a Instance, given: &[Given], control: &Control) -> Result<Input<'a>> {
        let Steps::Network(routes) = &instance.plan.steps else {
            return Err(no_network());
        };
        let Lowered {
            network, chances, ..
        } = Lowered::new(instance, given)?;
        let decomposition: Arc<Decomposition> = routes.decomposition(network);
        if !decomposition.has_plan(control)? {
            return Err(too_wide());
        }
        Ok(Input {
            routes,
            decomposition,
            chances,
            live: instance.plan.live_events(control)?,
        })
    }
}
