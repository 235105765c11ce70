//! The decomposer gives a network's results from its decomposition.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::lowered::{Lowered, no_network, too_wide};
use super::mass::Precise;
use super::proof::{Events, Proven};
use super::refinement::{End, Goal};
use super::search::{Decomposition, Minor};
use super::sites;
use crate::control::Control;
use crate::engine::bounds::{Bounds, FULL};
use crate::engine::budget::over_budget;
use crate::engine::figure::{Extras, Figure};
use crate::engine::instance::Instance;
use crate::engine::means::drift::{Drift, Drifts};
use crate::engine::means::windows::Maintained;
use crate::engine::measures::Outcome;
use crate::engine::methods::family::Steps;
use crate::engine::methods::network::Routes;
use crate::engine::questions::outcome::completed;
use crate::engine::rounding::FINAL_ROUNDING;
use crate::engine::route::{Allowance, Reply};
use crate::engine::sensitivity::{FULL_INFLUENCE, Sensitivity};
use crate::engine::slopes::{Change, Slopes};
use crate::error::{Error, Result};
use crate::model::{Chance, EventId, Given};
use crate::number::{Interval, Ring, Wide};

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
    laws: Vec<(&'a Instance, u32)>,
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
        let time = control.time().mul_f64(share);
        let lost = self.started.elapsed().saturating_sub(self.spent.get());
        Goal {
            tolerance: control.effort().tolerance(full),
            time: time.saturating_sub(lost).max(time / 4),
            work,
            bytes: self.instance.plan.budget,
        }
    }

    fn timed<T>(&self, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let found = work();
        self.spent.set(self.spent.get() + started.elapsed());
        found
    }

    fn within(&self, bounds: Bounds) -> Result<Outcome> {
        if bounds == Bounds::UNKNOWN {
            return Err(over_budget("this network", self.instance.plan.budget));
        }
        Ok(Outcome::within(bounds))
    }

    fn full_accuracy(&self) -> f64 {
        let system = &self.instance.system;
        match system.name {
            Some(_) => FULL.min(ERROR_A_COMPONENT * system.components as f64),
            None => FULL,
        }
    }

    fn drifts_of(&self, laws: &[(&Instance, u32)], drifts: &Drifts) -> Vec<Drift> {
        let drift = |&(owner, part): &(&Instance, u32)| {
            let drift = drifts.of_part(owner, part);
            let frequency = if self.instance.is_rated(1) {
                drift.frequency
            } else {
                Wide::ZERO
            };
            Drift { frequency, ..drift }
        };
        laws.iter().map(drift).collect()
    }

    /// Completes what a run has proven, where the drifts have this relative `error`.
    fn evaluated(
        &self,
        Proven { bounds, excess }: Proven,
        error: f64,
        control: &Control,
    ) -> Result<(Outcome, Figure)> {
        let outcome = Outcome::within(bounds).widened(error, Default::default());
        let outcome = completed(self.instance, outcome, 1, control)?;
        let mut excess = excess
            .unwrap_or(Interval::PROBABILITY.into())
            .widened(self.instance.values.error);
        excess.margin = excess.margin + outcome.down * error.into();
        Ok((outcome, excess))
    }

    /// Gives the results with all the windows.
    pub fn maintained(&self, drifts: &Drifts, control: &Control) -> Result<Reply<Maintained>> {
        let input = self.input(control)?;
        let goal = self.goal(self.full_accuracy(), 1.0, None, control);
        let of_events = self.drifts_of(&input.laws, drifts);
        let (proven, _) =
            input
                .decomposition
                .maintained(&input.chances, &of_events, goal, control)?;
        self.within(proven.bounds)?;
        let (outcome, down) = self.evaluated(proven, drifts.error + FINAL_ROUNDING, control)?;
        let between = self.instance.known.outcome.get().unwrap_or(&outcome);
        let added = Change {
            down,
            ..Change::between(&between.limits(), &outcome.limits())
        };
        Ok(Reply::Settled(Maintained { outcome, added }))
    }

    /// Gives the slopes of the events that a window can change.
    pub fn slopes(&self, control: &Control) -> Result<Reply<Slopes>> {
        let input = self.input(control)?;
        let can_change = |&event: &usize| {
            let (owner, part) = input.laws[event];
            owner.wants_slope(part) && (owner.values.is_probe || !owner.chance(part).p.is_zero())
        };
        let wanted = Vec::from_iter((0..input.laws.len()).filter(can_change));
        // No run follows the other state of a part that is always up or always down.
        if wanted
            .iter()
            .any(|&event| input.chances[event].is_certain())
        {
            return Ok(Reply::Declined);
        }
        let goal = self.goal(FULL, 1.0, None, control);
        let (found, end) = input
            .decomposition
            .slopes(&input.chances, &wanted, goal, control)?;
        let mut slopes = Slopes::default();
        slopes.is_bounded = end != End::Reached || goal.tolerance > FULL;
        for (&event, slope) in wanted.iter().zip(found) {
            slopes.add(
                &[],
                EventId(event),
                slope.widened(self.instance.values.error),
            );
        }
        Ok(Reply::Settled(slopes))
    }

    pub fn outcome(&self, allowance: Allowance, control: &Control) -> Result<Reply<Outcome>> {
        let Input {
            routes,
            decomposition,
            chances,
            live,
            ..
        } = self.input(control)?;
        let work = match allowance {
            Allowance::Trial => routes.trial_work(*live),
            Allowance::Share | Allowance::InTime => routes.share_of_work(*live, control)?,
            // A preview adds no work where the chain will follow it, so as not to delay that.
            Allowance::Full => {
                (control.is_preview() && *live == 0 && routes.awaits_chain()).then_some(0)
            }
        };
        let is_last = allowance == Allowance::Full;
        if work.is_none() && !is_last {
            return Ok(Reply::Declined);
        }
        let goal = self.goal(self.full_accuracy(), 1.0, work, control);
        let (bounds, end) = self.timed(|| decomposition.bounds(chances, goal, control))?;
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
        let seconds = input.routes.chain_seconds(input.live, control)?;
        if allowance == Allowance::Trial
            || seconds.is_none_or(|seconds| seconds < QUICK_CHAIN_SECONDS)
        {
            return Ok(Reply::Declined);
        }
        let work = input.routes.share_of_work(input.live, control)?;
        let goal: Goal = self.goal(EVERY_DIGIT, 0.4, work, control);
        let (influences, end) =
            input
                .decomposition
                .influences(&input.chances, goal, Minor::Counts, control)?;
        Ok((end == End::Reached)
            .then(|| Sensitivity::of_middles(&influences, EVERY_DIGIT))
            .into())
    }

    /// Gives the results of each site's reaching at least one of the sources, with the windows if
    /// they have `drifts`.
    pub fn sites(
        &self,
        (sources, sites): (&[usize], &[usize]),
        drifts: Option<&Drifts>,
        control: &Control,
    ) -> Result<Reply<Vec<(Outcome, Extras)>>> {
        let Lowered {
            network,
            numbers,
            chances,
            laws,
        } = Lowered::new(self.instance, self.given)?;
        let [sources, sites] =
            [sources, sites].map(|nodes| Vec::from_iter(nodes.iter().map(|&node| numbers[node])));
        control.begin("bounding all sites");
        let goal = self.goal(FULL, 1.0 - BESIDE_SITES, None, control);
        let found = match drifts {
            Some(drifts) => {
                let events = Events::with_drifts(&chances, &self.drifts_of(&laws, drifts));
                sites::bounds(network, &sources, &sites, &events, goal, control)?
            }
            None => sites::bounds(
                network,
                &sources,
                &sites,
                &Events::with_rates(&chances),
                goal,
                control,
            )?,
        };
        let (all, end) = found.ok_or_else(too_wide)?;
        if end == End::Exhausted && all.iter().any(|proven| proven.bounds.error() > ROUGH_SITES) {
            return Ok(Reply::Declined);
        }
        let complete = |proven: Proven| {
            let (outcome, excess) = self.evaluated(
                proven,
                drifts.map_or(0.0, |drifts| drifts.error + FINAL_ROUNDING),
                control,
            )?;
            Ok((
                outcome,
                Extras {
                    excess: drifts.map(|_| excess),
                    shortfall: None,
                },
            ))
        };
        all.into_iter()
            .map(complete)
            .collect::<Result<_>>()
            .map(Reply::Settled)
    }

    fn bounded_sensitivity(&self, input: &Input, control: &Control) -> Result<Sensitivity> {
        let Input {
            routes,
            decomposition,
            chances,
            ..
        } = input;
        let goal: Goal = self.goal(FULL, FOR_THE_OUTCOME, None, control);
        let (bounds, end) = self.timed(|| decomposition.bounds(chances, goal, control))?;
        let outcome = Some(completed(self.instance, self.within(bounds)?, 1, control)?);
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
            network,
            chances,
            laws,
            ..
        } = Lowered::new(instance, given)?;
        let decomposition = routes.decomposition(network);
        if !decomposition.has_plan(control)? {
            return Err(too_wide());
        }
        Ok(Input {
            routes,
            decomposition,
            chances,
            laws,
            live: instance.plan.live_events(control)?,
        })
    }
}
