//! A kernel answers where it applies and beats the general pass. Otherwise it declines.

use super::capacity::{Convolution, FLOORS, ROUGH};
use super::ladder::Ladder;
use super::{plain, tilted};
use crate::control::{Control, on_both_cores};
use crate::engine::bounds::Bounds;
use crate::engine::failover;
use crate::engine::instance::Instance;
use crate::engine::means::demand;
use crate::engine::means::drift::Drifts;
use crate::engine::means::windows::Maintained;
use crate::engine::measures::Outcome;
use crate::engine::methods::family::{Steps, out_of};
use crate::engine::methods::pass::Pass;
use crate::engine::methods::transfer;
use crate::engine::precision::SMALL_WORK;
use crate::engine::questions::outcome::{Outcomes, all_completed, completed};
use crate::engine::rounding::tolerance;
use crate::engine::sensitivity::{DOMINANT, Sensitivity};
use crate::engine::slopes::Change;
use crate::error::Result;
use crate::model::{Demand, EventId, Given, Kind, Mode};
use crate::number::Wide;

/// So many dominant parts are worth an evaluation each. With more, a backward pass is cheaper.
const FEW: usize = 6;

pub fn outcomes(
    instance: &Instance,
    sizes: &[usize],
    control: &Control,
) -> Result<Option<Vec<Option<Outcome>>>> {
    let table = &instance.system.table;
    let cells = sizes.last().copied().unwrap_or(0);
    if let Steps::Capacity = instance.plan.steps {
        let one = |&cells: &usize| match Convolution::of(instance, cells, control) {
            Some(convolution) if cells > 0 => Ok(convolution.outcome()?.map(Some)),
            _ => Ok(None),
        };
        return sizes.iter().map(one).collect();
    }
    if let Some(kernel) = Ladder::of(&instance.system, &instance.values) {
        let chain = instance.plan.chain(sizes)?;
        let mostly_distinct =
            table.row_count() > 1000 && cells < 50 * table.row_count() && cells > 1000;
        if mostly_distinct
            || (Pass {
                chain: &chain,
                table,
                sizes,
            })
            .work()
                > SMALL_WORK.max(2 * cells)
        {
            return Ok(kernel
                .outcomes(sizes, control)?
                .map(|outcomes| outcomes.into_iter().map(Some).collect()));
        }
    }
    let Kind::OutOf { k, mode } = instance.system.kind else {
        return Ok(None);
    };
    let separately: usize = sizes
        .iter()
        .map(|&cells| tilted::work(k, cells).min(out_of::work(k, &[cells])))
        .sum();
    if separately >= out_of::work(k, sizes) || out_of::work(k, sizes) <= SMALL_WORK {
        return Ok(None);
    }
    let one = |&cells: &usize| {
        let pays = tilted::work(k, cells) < out_of::work(k, &[cells]);
        match pays
            .then(|| tilted::Tilted::new(k, mode, table, cells, &instance.values, control))
            .transpose()?
            .flatten()
        {
            Some(tilted) => Ok(Some(tilted.outcome())),
            None => Ok(transfer::outcomes(instance, &[cells], control)?[0]),
        }
    };
    sizes.iter().map(one).collect::<Result<_>>().map(Some)
}

/// Gives the outcomes of a short list of independent parts quickly, if plain floats keep their digits.
pub fn in_plain_floats(
    instance: &Instance,
    sizes: &[usize],
    control: &Control,
) -> Result<Option<Outcomes>> {
    let is_suited = matches!(instance.plan.steps, Steps::BySize(_))
        && !instance.system.is_dependent()
        && !instance.system.has_failover_events()
        && instance.system.table.cells() <= 1000;
    if !is_suited {
        return Ok(None);
    }
    let Some(floats) = instance.values.moderate() else {
        return Ok(None);
    };
    if let (Kind::OutOf { k, mode: Mode::G }, &[cells]) = (&instance.system.kind, sizes) {
        let runs = instance.system.table.runs(cells);
        let possible = runs.filter(|run| floats[run.slots[0] as usize][0] > 0.0);
        if possible.map(|run| run.count).sum::<usize>() < *k {
            return Ok(Some(vec![Some(Outcome::within(Bounds::certain(false)))]));
        }
    }
    let chain = instance.plan.chain(sizes)?;
    let pass = instance.plan.pass(&chain, sizes);
    let found = plain::outcomes(pass, |part| floats[part as usize], control)?;
    found
        .map(|outcomes| {
            all_completed(
                instance,
                outcomes.into_iter().map(Some).collect(),
                sizes,
                control,
            )
        })
        .transpose()
}

pub fn sensitivity(instance: &Instance, control: &Control) -> Result<Option<Sensitivity>> {
    if instance.system.has_failover_events() {
        return sensitivity(&failover::structure_of(instance)?, control);
    }
    let table = &instance.system.table;
    let cells = instance.system.table.cells();
    control.begin("importance");
    if let Some((convolution, capacity)) =
        Convolution::of(instance, cells, control).zip(instance.system.capacity())
    {
        return convolution.sensitivity(&Demand::steady(capacity.demand.clone()));
    }
    let found = match (
        Ladder::of(&instance.system, &instance.values),
        &instance.system.kind,
    ) {
        (Some(ladder), _) if cells > 500 => std::thread::scope(|scope| {
            // The outcome is needed next, and is kept once the other core has found it.
            scope.spawn(|| instance.outcome(control));
            ladder.birnbaum(control)
        })?,
        (_, &Kind::OutOf { k, mode })
            if out_of::work(k, &[cells]) > SMALL_WORK.max(tilted::work(k, cells)) =>
        {
            let tilted = tilted::Tilted::new(k, mode, table, cells, &instance.values, control)?;
            tilted.map(|tilted| tilted.birnbaum(control)).transpose()?
        }
        _ => None,
    };
    let Some(mut found) = found else {
        return Ok(None);
    };
    let threshold = instance.outcome(control)?.down * DOMINANT.into();
    let (front, back) = found.birnbaum.split_at(found.birnbaum.len() / 2);
    let (mut events, later) = on_both_cores(
        || dominant(instance, 0, front, threshold),
        || dominant(instance, front.len(), back, threshold),
    );
    events.extend(later);
    if events.len() > FEW {
        return Ok(None);
    }
    for event in events {
        let perfect = instance.outcome_given(&[Given { event, is_up: true }], control)?;
        found.improved.insert(event, perfect.down);
    }
    Ok(Some(found))
}

/// Finds the events whose qB is above the threshold, among those from `first` on with these
/// Birnbaum importances. It stops at one more than [`FEW`].
fn dominant(instance: &Instance, first: usize, birnbaum: &[Wide], threshold: Wide) -> Vec<EventId> {
    let table = &instance.system.table;
    // Few parts pass the first test, which spares looking up the others.
    let candidates = (first..)
        .zip(birnbaum)
        .filter(|(_, birnbaum)| **birnbaum > threshold);
    let mut runs = table.runs(table.cells()).peekable();
    let is_dominant = |&(index, birnbaum): &(usize, &Wide)| {
        while runs
            .next_if(|run| (run.first_cell + run.count) * table.width() <= index)
            .is_some()
        {}
        runs.peek().is_some_and(|run| {
            instance.chance(run.slots[index % table.width()]).q * *birnbaum > threshold
        })
    };
    candidates
        .filter(is_dominant)
        .map(|(index, _)| EventId(index))
        .take(FEW + 1)
        .collect()
}

/// Gives the results of a capacity list with all the windows, if one convolution keeps their digits.
pub fn maintained(
    instance: &Instance,
    drifts: &Drifts,
    control: &Control,
) -> Result<Option<Maintained>> {
    let system = &*instance.system;
    let Some((convolution, capacity)) =
        Convolution::drifting(instance, drifts, control).zip(system.capacity())
    else {
        return Ok(None);
    };
    let (cells, between) = (system.table.cells(), demand::outcome(instance, control)?);
    let share = system.share_of_windows();
    // An error in a share of the windows is also one in the time between them.
    let error = drifts.error + convolution.error() * share / (1.0 - share);
    for floor in FLOORS {
        let distribution = convolution.distribution(floor)?;
        let demand = system.demand.as_ref().filter(|_| system.follows_demand);
        let served =
            demand.map(|demand| distribution.means(capacity, demand, instance.is_rated(cells)));
        let outcome = match served.filter(|_| system.profile().is_some()) {
            Some(served) => served.outcome,
            None => distribution.outcome(capacity.needed, distribution.dropped),
        };
        let is_sure = outcome.error <= (20.0 * between.error).max(tolerance(cells))
            && served.is_none_or(|served| served.shortfall.error() <= ROUGH);
        if is_sure {
            let outcome = outcome.widened(error, Default::default());
            let outcome = completed(instance, outcome, cells, control)?;
            let mut added = Change::between(&between.limits(), &outcome.limits());
            if let Some(served) = served {
                let usual = demand::shortfall(instance, control)?.unwrap_or_default();
                added.shortfall = served.shortfall.widened(error + instance.values.error) - usual;
            }
            return Ok(Some(Maintained { outcome, added }));
        }
    }
    Ok(None)
}
