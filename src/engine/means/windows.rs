//! With planned maintenance, each result is a weighted sum of those with each serviced part missing.

use num_rational::BigRational;
use num_traits::Signed;

use super::demand;
use super::effects::{Effect, Effects, effects, in_each_window};
use super::periodic::Period;
use crate::control::{Control, locked};
use crate::engine::bounds::Bounds;
use crate::engine::figure::{Extras, Figure};
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::questions::maintained::{fractions_in_one_pass, in_one_pass};
use crate::engine::rounding::{FINAL_ROUNDING, tolerance};
use crate::engine::route;
use crate::engine::slopes::Change;
use crate::error::{Result, bail};
use crate::model::{Chance, Demand, Serviced};
use crate::number::{Interval, Ring, Wide};

/// The results with all the windows.
#[derive(Clone, Copy)]
pub struct Maintained {
    pub outcome: Outcome,
    /// What the windows add to the results between them.
    pub added: Change,
}

/// Gives the results at a number of cells if they are known already.
pub fn known(instance: &Instance, cells: usize) -> Option<Maintained> {
    locked(&instance.known.means().maintained)
        .get(&cells)
        .copied()
}

pub fn maintained(instance: &Instance, control: &Control) -> Result<Maintained> {
    let cells = instance.system.table.cells();
    if let Some(known) = known(instance, cells) {
        return Ok(known);
    }
    instance.system.check_windows_fit()?;
    if instance.is_periodic() {
        return Ok(Period::of(instance, control)?.maintained());
    }
    let between = demand::outcome(instance, &control.piece_of(4))?;
    let at_once = match route::prefers_effects(instance) {
        true => None,
        false => in_one_pass(instance, &[cells], control)?.and_then(|found| found[0]),
    };
    let found = match at_once {
        Some(found) => found,
        None => summed(&between, &*effects(instance, control)?),
    };
    if found.outcome.bounds.is_none() || !control.is_preview() {
        locked(&instance.known.means().maintained).insert(cells, found);
    }
    Ok(found)
}

/// Gives the outcome with only the windows that are `counted`.
pub fn with_some(instance: &Instance, counted: &[bool], control: &Control) -> Result<Outcome> {
    let effects = effects(instance, control)?;
    let kept = effects
        .all
        .iter()
        .zip(counted)
        .filter(|&(_, &is_counted)| is_counted);
    let some = Effects {
        all: kept.map(|(&effect, _)| effect).collect(),
        ..*effects
    };
    Ok(summed(&demand::outcome(instance, control)?, &some).outcome)
}

/// Finds the results at as many of these ascending numbers of cells as one pass can serve.
pub fn find_at_sizes(instance: &Instance, sizes: &[usize], control: &Control) -> Result<()> {
    let fits = |&cells: &usize| {
        instance
            .system
            .resized(cells)
            .is_ok_and(|sized| sized.check_windows_fit().is_ok())
    };
    let sizes = &sizes[..sizes.partition_point(fits)];
    if sizes.len() > 1
        && !instance.is_periodic()
        && route::has_one_pass_for_all_sizes(&instance.plan)
    {
        let found = in_one_pass(instance, sizes, control)?.into_iter().flatten();
        let sure = sizes
            .iter()
            .zip(found)
            .filter_map(|(&cells, found)| Some((cells, found?)));
        locked(&instance.known.means().maintained).extend(sure);
    }
    Ok(())
}

pub fn extras(
    instance: &Instance,
    Maintained { outcome, added }: Maintained,
    control: &Control,
) -> Result<Extras> {
    let shortfall = match instance.system.varies_with_demand() {
        true => demand::shortfall(instance, control)?.map(|between| between + added.shortfall),
        // A system in which nothing follows the demand delivers all of it or none.
        false => {
            let all_or_none =
                |demand: &Demand| Figure::from(outcome.limits().down).times(demand.mean());
            instance.system.demand.as_ref().map(all_or_none)
        }
    };
    Ok(Extras {
        excess: Some(added.down),
        shortfall,
    })
}

pub fn fractions(instance: &Instance, control: &Control) -> Result<Chance<BigRational>> {
    if instance.system.operations.standby_windows {
        bail!(
            "a window on a standby unit involves exponentials, so the results are not fractions; go by their digits"
        );
    }
    if let Some(found) = fractions_in_one_pass(instance, control)? {
        return Ok(found);
    }
    let between = demand::fractions(instance, control)?;
    let mut all = between.clone();
    let windows = instance.system.serviced()?;
    let found = in_each_window(instance, &windows, control, demand::fractions)?;
    for (Serviced { window, .. }, during) in windows.iter().zip(found) {
        let share = window.share().to_rational();
        let rise = during.q.minus(&between.q);
        let starts = rise.abs().times(&window.every.reciprocal().to_rational());
        all.f
            .increase(&share.times(&during.f.minus(&between.f)).plus(&starts));
        all.q.increase(&share.times(&rise));
    }
    all.p = BigRational::one().minus(&all.q);
    Ok(all)
}

/// Tells whether the sum of these effects is about as accurate as the results between the windows.
pub(super) fn keeps_digits(instance: &Instance, between: &Outcome, effects: &Effects) -> bool {
    let allowed = (4.0 * tolerance(instance.system.components)).max(20.0 * between.error);
    // A window that ends the failovers can leave too little of U to find by a subtraction.
    let has_own_digits =
        |effect: &Effect| effect.lingers || effect.during.down.error() <= 100.0 * allowed;
    effects.all.iter().all(has_own_digits) && summed(between, effects).outcome.error <= allowed
}

pub(super) fn summed(between: &Outcome, effects: &Effects) -> Maintained {
    let (lingering, passing): (Vec<&Effect>, Vec<&Effect>) =
        effects.all.iter().partition(|effect| effect.lingers);
    let shares = passing.iter().map(|effect| Interval::exactly(effect.share));
    let rest = shares
        .fold(Interval::exactly(Wide::ZERO), |sum, share| sum + share)
        .complement();
    let usual = between.limits();
    let mut all = Bounds {
        up: rest * usual.up,
        down: rest * usual.down,
        frequency: rest * usual.frequency,
    };
    let mut added = Change::default();
    for effect in passing {
        let share = Interval::exactly(effect.share);
        let starts = effect.starts().interval();
        all.up = all.up + share * effect.during.up;
        all.down = all.down + share * effect.during.down;
        all.frequency = all.frequency + share * effect.during.frequency + starts;
        added = added + effect.added();
    }
    // A window that lingers has no results of its own that are chances.
    for effect in lingering {
        all = effect.added().applied_to(&all);
        added = added + effect.added();
    }
    let mut outcome = Outcome::bounded(
        all.widened(2.0 * FINAL_ROUNDING, Default::default()),
        effects.has_frequency,
    );
    if !effects.is_bounded {
        outcome.bounds = None;
    }
    Maintained { outcome, added }
}
