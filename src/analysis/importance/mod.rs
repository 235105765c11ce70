//! This module finds the importance of every component, those inside blocks included.

mod drifting;
mod measures;
mod mixture;
mod terms;
#[cfg(test)]
mod tests;
mod walk;

pub(super) use measures::Proven;
pub use measures::{CRITICALITY, Importance, KEYS, LABELS, Limits};

use std::sync::Arc;

use super::nested::Nested;
use crate::control::Control;
use crate::engine::{
    Evaluator, FULL, Figure, Instance, Outcome, Sensitivity, demand, may_be_bounded,
};
use crate::error::{Error, Result};
use crate::model::Event;
use drifting::Drifts;
use terms::Terms;
use walk::Walk;

/// U with a part perfect is evaluated anew where the difference that gave it has this relative error.
const MOST_DOUBT: f64 = 1e-10;

type Visit<'a> = &'a mut dyn FnMut(&Nested, Terms) -> Result<()>;

/// Visits every component in model order, then the shared parts, then the windows, and last the rises
/// of a profile. A block is visited as its parts, but as one if its units interact.
pub fn each(
    evaluator: &Evaluator,
    control: &Control,
    mut visit: impl FnMut(&Nested, &Importance) -> Result<()>,
) -> Result<()> {
    let instance = &*evaluator.instance;
    if !evaluator.is_a_mean() {
        return plain(instance, None, measured(instance, control)?, control, visit);
    }
    let outcome = evaluator.outcome(control)?;
    let system = Importance {
        error: outcome.bounds.map_or(2.0 * outcome.error, |_| FULL),
        ..Importance::of_system(&outcome, evaluator.time().is_some())
    };
    let mut is_bounded = outcome.bounds.is_some();
    let mut outages = Some(Figure::default());
    let mut show = |nested: &Nested, mut terms: Terms| {
        is_bounded |= terms.is_bounded;
        // All that a dominant part leaves of U may be lost in the difference.
        if !is_bounded
            && terms.corners[0].error() > MOST_DOUBT
            && let Some(path) = nested.events(&evaluator.system)
        {
            terms.corners[0] = evaluator
                .outcome_with_perfect(&path, control)?
                .limits()
                .down
                .into();
        }
        outages = outages
            .filter(|_| !terms.lacks_frequency)
            .map(|sum| sum + terms.products[2]);
        let (importance, proven) =
            terms.measures(&system, is_bounded.then(|| Proven::of_system(&outcome)));
        let nested = Nested {
            proven: proven.as_ref(),
            between_windows: terms.share_between_windows(),
            ..*nested
        };
        visit(&nested, &importance)
    };
    means(instance, control, &mut show)?;
    let proven = is_bounded.then(|| Proven::of_system(&outcome));
    let between = demand::outcome(instance, control)?;
    for during in evaluator.during_windows(control)?.iter() {
        outages = outages.map(|sum| sum + during.effect.starts());
        let (importance, proven) = system.of_window((during, &between), proven);
        let path = evaluator.system.path_of(&during.serviced);
        let visited = Nested::at(&evaluator.system, &path, |nested| {
            visit(
                &Nested {
                    proven: proven.as_ref(),
                    ..*nested
                },
                &importance,
            )
        });
        visited.transpose()?;
    }
    // Each outage is started by a failure, by a window, or else by a rise of the demand.
    let rises =
        outages.filter(|_| outcome.frequency.is_some() && evaluator.system.profile().is_some());
    let rises = rises.map(|others| Figure::from(outcome.limits().frequency) - others);
    if let Some(rises) = rises.filter(|rises| rises.value > rises.margin) {
        let mut terms = Terms::of_idle(&outcome);
        terms.products[2] = rises;
        let (importance, proven) = terms.measures(&system, proven);
        let nested = Nested::new(&evaluator.system, Event::Rise, None);
        visit(
            &Nested {
                proven: proven.as_ref(),
                ..nested
            },
            &importance,
        )?;
    }
    Ok(())
}

/// Visits the terms of each part, as means over the tests, the windows and the demand.
fn means(instance: &Instance, control: &Control, visit: Visit) -> Result<()> {
    let system = &instance.system;
    if instance.is_periodic() {
        return mixture::over_the_period(instance, control, means, visit);
    }
    if !system.operations.windows
        && let Some(mean) = demand::mean_sensitivity(instance, control)?
    {
        let outcome = demand::outcome(instance, control)?;
        return plain(
            instance,
            None,
            (outcome, mean),
            control,
            |nested, importance| visit(nested, Terms::of(nested, importance, &outcome)),
        );
    }
    let is_cheap = mixture::is_cheap(instance)?;
    if !is_cheap && let Some(drifts) = Drifts::of(instance, control)? {
        drifts.each(&instance.whole_outcome(control)?, visit)
    } else if system.profile().is_some() || (system.demand.is_some() && !is_cheap) {
        let at_level = |steady: &Instance, visit: Visit| means(steady, control, visit);
        mixture::over_demand(instance, control, at_level, visit)
    } else {
        mixture::over_windows(instance, control, visit)
    }
}

/// Visits the parts of a system between its windows, and against the demand that it has.
fn plain(
    instance: &Instance,
    outer: Option<&Nested>,
    measured: Measured,
    control: &Control,
    mut visit: impl FnMut(&Nested, &Importance) -> Result<()>,
) -> Result<()> {
    let outcome = measured.0;
    let is_bounded = outcome.bounds.is_some() || is_bounded(instance, control)?;
    if is_bounded && !instance.is_coherent_by_kind() {
        return Err(Error::unsure(
            "a network's importances have only bounds, which a matrix need not preserve; ask for those of the network by itself",
        ));
    }
    let proven = is_bounded.then(|| Proven::of_system(&outcome));
    let whole = Importance::of_system(&outcome, instance.time().is_some());
    let mut walk = Walk {
        control,
        visit: &mut visit,
    };
    match instance.system.kind.units_interact() {
        true => walk.group(instance, outer, (&whole, proven.as_ref())),
        false => walk.whole(instance, measured, outer, (&whole, proven.as_ref())),
    }
}

/// A system's sensitivities, with the outcome that goes with them.
type Measured = (Outcome, Arc<Sensitivity>);

fn measured(instance: &Instance, control: &Control) -> Result<Measured> {
    let sensitivity = instance.sensitivity(control)?;
    let outcome = sensitivity
        .outcome
        .map_or_else(|| instance.outcome(control), Ok)?;
    Ok((outcome, sensitivity))
}

/// Tells whether the importances come with bounds.
pub fn is_bounded(instance: &Instance, control: &Control) -> Result<bool> {
    if instance.system.profile().is_some() {
        // Bounded importances over a profile are refused.
        return Ok(false);
    } else if instance.is_periodic() {
        return is_bounded(&*instance.for_naming(control)?, control);
    }
    let mut is_bounded = instance.has_bounded_blocks();
    if !instance.system.needs_shared_parts {
        let (outcome, sensitivity) = measured(instance, control)?;
        is_bounded |= outcome.bounds.is_some() || sensitivity.is_bounded();
    }
    let shared = instance.shared.iter().flat_map(|shared| shared.blocks());
    for block in instance
        .blocks()
        .chain(shared)
        .filter(|block| may_be_bounded(block))
    {
        is_bounded = is_bounded || self::is_bounded(block, control)?;
    }
    Ok(is_bounded)
}
