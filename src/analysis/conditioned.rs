//! Every result is linear in any one component. With the results for a few components held up
//! and down in every way, new values for them cost a few multiplications, whatever the model's size.

use std::sync::{Arc, Mutex};

use crate::control::{Control, locked};
use crate::engine::may_be_bounded;
use crate::engine::{Evaluator, Outcome, pays_to_condition};
use crate::error::{Error, Result, bail};
use crate::model::{Address, Chance, Component, EventId, Given, Operations, Part};
use crate::number::Wide;

/// Each component that a param sets doubles the evaluations that conditioning takes.
const FEW: usize = 3;

#[derive(Clone, Debug)]
pub struct Conditioned {
    pub events: Vec<EventId>,
    /// Bit `i` of an index says whether the component at event `i` is down.
    corners: Vec<Outcome>,
    time: Option<Wide>,
    /// The corners may lack a frequency only for want of these components' rates.
    awaits_rates: bool,
}

/// A response gives the results as a function of one component.
pub struct Isolated {
    pub conditioned: Conditioned,
    pub chance: Chance,
    pub label: String,
}

impl Isolated {
    pub fn new(evaluator: &Evaluator, address: &Address, control: &Control) -> Result<Isolated> {
        let (owner, first) = match (address, &evaluator.instance.shared) {
            (Address::Shared(_), Some(shared)) => (&**shared, evaluator.system.events),
            _ => (&*evaluator.instance, 0),
        };
        let system = &owner.system;
        let Some(member) = system.member_at(address) else {
            bail!("this has no figures of its own that bear on the results; choose another part")
        };
        let needs_shared_parts = owner.block(member.part()).is_some_and(|block| {
            block.system.needs_shared_parts || block.system.unlifted.is_some()
        });
        if needs_shared_parts || system.common_at(address).is_some() {
            bail!(
                "this row fails together with others, so it cannot be varied alone; give it a param and sweep that"
            );
        }
        if owner
            .block(member.part())
            .is_some_and(|block| block.system.follows_demand)
            && evaluator.system.profile().is_some()
        {
            bail!(
                "this block follows the demand, so it cannot be varied alone; step into it and choose a part"
            );
        }
        let is_tested = owner
            .block(member.part())
            .is_some_and(|block| block.system.operations.tests);
        if is_tested || system.test_of(member.part()).is_some() {
            bail!(
                "between its tests this has no one availability, so it cannot be varied alone; give it a param and sweep that"
            );
        }
        let Operations {
            failover, windows, ..
        } = evaluator.system.operations;
        if system.failover_of(member.part()).is_some() || (failover && windows) {
            bail!(
                "with a failover the results are not linear in a part, so it cannot be varied alone; give it a param and sweep that"
            );
        }
        let event = system.event_at(member.position()).after(first);
        Ok(Isolated {
            conditioned: Conditioned::new(evaluator, vec![event], control)?,
            chance: owner.chance(member.part()),
            label: system.label_of(&member),
        })
    }
}

impl Conditioned {
    pub fn new(
        evaluator: &Evaluator,
        events: Vec<EventId>,
        control: &Control,
    ) -> Result<Conditioned> {
        if let Some(cause) = evaluator.system.kind.why_not_linear() {
            return Err(Error::new(cause));
        }
        let full = |outcome: Outcome| match outcome.bounds {
            Some(_) => Err(Error::unsure(
                "the results are bounded, so one part cannot be varied alone; give it a param and sweep that",
            )),
            None => Ok(outcome),
        };
        let corner = |down: usize| {
            let given: Vec<Given> = (0..)
                .zip(&events)
                .map(|(bit, &event)| Given {
                    event,
                    is_up: down >> bit & 1 == 0,
                })
                .collect();
            full(evaluator.outcome_given(&given, control)?)
        };
        if may_be_bounded(&evaluator.instance) {
            full(evaluator.outcome(control)?)?;
        }
        Ok(Conditioned {
            corners: (0..1 << events.len()).map(corner).collect::<Result<_>>()?,
            events,
            time: evaluator.time(),
            awaits_rates: evaluator.system.is_dependent() && evaluator.instance.unrated.is_some(),
        })
    }

    pub fn chance_of(&self, part: &Part) -> Option<Chance> {
        part.at(self.time)
    }

    /// Gives the outcome with this part in the one position, if its digits are as sure as a full
    /// pass's.
    pub fn with_part(&self, part: &Part) -> Option<Outcome> {
        let is_rated = !matches!(part, Part::Unrated { .. });
        let is_known: bool = if is_rated {
            !self.awaits_rates
        } else {
            self.time.is_none()
        };
        if !is_known {
            return None;
        }
        let mut outcome = self.with_chances(&[self.chance_of(part)?])?;
        if !is_rated {
            outcome.frequency = None;
        }
        Some(outcome)
    }

    /// Gives the outcome with these in the positions, if its digits are as sure as a full pass's.
    pub fn with_chances(&self, chances: &[Chance]) -> Option<Outcome> {
        let worst = self
            .corners
            .iter()
            .map(|corner| corner.error)
            .fold(0.0, f64::max);
        Some(mixed(&self.corners, chances))
            .filter(|outcome| outcome.error <= (20.0 * worst).max(5e-12))
    }

    /// Gives the outcomes as the one part's failure rate goes from a hundredth of its own to a
    /// hundred times that, at the same repair rate. Each comes with its factor.
    pub fn against_rate(&self, own: Chance, points: usize) -> Vec<(Wide, Outcome)> {
        let point = |step: usize| {
            let factor = Wide::from(100f64.powf(2.0 * step as f64 / (points - 1) as f64 - 1.0));
            let whole = own.p + factor * own.q;
            let chance = Chance {
                p: own.p / whole,
                q: factor * own.q / whole,
                f: factor * own.f / whole,
            };
            (factor, mixed(&self.corners, &[chance]))
        };
        (0..if own.is_certain() { 0 } else { points })
            .map(point)
            .collect()
    }
}

/// The corners of the components of the patterns that the last param changed, if those are few.
#[derive(Default)]
pub struct Corners(Mutex<(Vec<bool>, Option<Conditioned>)>);

impl Corners {
    /// Gives the outcome of a large system that differs from the `usual` one in a few components,
    /// without a pass.
    pub fn outcome_of(
        &self,
        varied: &Evaluator,
        usual: &Evaluator,
        control: &Control,
    ) -> Result<Option<Outcome>> {
        let system = &*varied.system;
        let has_same_plan = Arc::ptr_eq(&varied.instance.plan, &usual.instance.plan);
        let has_tests = system.operations.tests || usual.system.operations.tests;
        if !has_same_plan
            || has_tests
            || usual.has_windows()
            || !pays_to_condition(&varied.instance)
        {
            return Ok(None);
        }
        let changes = system.table.parts.changes_since(&usual.system.table.parts);
        let Some(changes) = changes.filter(|changes| changes.contains(&true)) else {
            return Ok(None);
        };
        let mut known = locked(&self.0);
        if known.0 != changes {
            let has_changed =
                |member: &Component| changes[system.table.parts.pattern_of(member.part()) as usize];
            let changed = system.members().filter(has_changed).take(FEW + 1);
            let events = Vec::from_iter(changed.map(|member| system.event_at(member.position())));
            let conditioned =
                (events.len() <= FEW).then(|| Conditioned::new(usual, events, control));
            *known = (changes, conditioned.transpose()?);
        }
        // The results are not linear in a part that has a failover.
        let chance = |&event: &EventId| {
            let part = system.member_of(event)?.part();
            system
                .failover_of(part)
                .is_none()
                .then(|| varied.instance.chance(part))
        };
        let mixed = |conditioned: &Conditioned| {
            conditioned.with_chances(
                &conditioned
                    .events
                    .iter()
                    .map(chance)
                    .collect::<Option<Vec<_>>>()?,
            )
        };
        Ok(known.1.as_ref().and_then(mixed))
    }
}

pub(super) fn mixed(corners: &[Outcome], chances: &[Chance]) -> Outcome {
    let Some((&Chance { p, q, f }, rest)) = chances.split_last() else {
        return corners[0];
    };
    let (working, failed) = corners.split_at(corners.len() / 2);
    let working = mixed(working, rest);
    let failed = mixed(failed, rest);
    let (larger, smaller) = if working.up < failed.down {
        (working.up, failed.up)
    } else {
        (failed.down, working.down)
    };
    let frequency = working
        .frequency
        .zip(failed.frequency)
        .map(|(one, other)| p * one + q * other + f * (larger - smaller));
    let cancelled = frequency
        .and_then(|frequency| (f * smaller).ratio(frequency.abs()))
        .map_or(0.0, Wide::to_f64);
    Outcome {
        up: p * working.up + q * failed.up,
        down: p * working.down + q * failed.down,
        frequency,
        error: (working.error.max(failed.error) + 4.0 * f64::EPSILON) * (1.0 + 2.0 * cancelled),
        bounds: None,
    }
}
