//! A proof shows that the values that were not tried miss the target.

use std::cmp::Ordering;

use super::search::{Edge, Found};
use super::survey::Surveyed;
use super::trials::{Domain, Trials, Unknown};
use crate::engine::Evaluator;
use crate::error::Result;
use crate::model::{Arrangement, Kind, Mode, Part, System};
use crate::number::Wide;

pub fn holds(trials: &Trials, found: &Found, surveyed: Surveyed) -> Result<bool> {
    let is_hopeless_past = |end: Option<u64>| match (end, trials.domain) {
        (Some(end), Domain::Whole { most, .. }) if end >= most => Ok(true),
        (Some(end), _) => is_cut_for_good(trials, end as usize),
        (None, _) => Ok(false),
    };
    match found {
        _ if moves_one_way(trials)? => Ok(true),
        Found::Met(trial, Edge::Smallest) => Ok(trial
            .value
            .to_whole()
            .zip(surveyed.from_least_to)
            .is_some_and(|(own, end)| own <= end + 1)),
        Found::Met(_, Edge::Largest) => is_hopeless_past(surveyed.from_answer_to),
        Found::Met(_, Edge::Unbounded) => Ok(false),
        Found::Unmet(_) => is_hopeless_past(surveyed.from_least_to),
    }
}

/// Tells whether the measure can only rise, or only fall, as the unknown grows.
pub fn moves_one_way(trials: &Trials) -> Result<bool> {
    let system = &trials.study.model.system;
    // A spare that fails to start, or a unit that keeps the crew, can make more of a good thing bad.
    if (system.has_interacting_units() && !matches!(trials.unknown, Unknown::Param(_)))
        || !trials.bound.follows_availability()
        || !trials.study.evaluator.instance.is_coherent_by_kind()
    {
        return Ok(false);
    }
    Ok(match (trials.unknown, trials.domain) {
        (Unknown::K, _) => true,
        // One more spare also brings its own failovers and windows.
        (Unknown::N, _)
            if system.operations != Default::default()
                && !system
                    .k()
                    .is_some_and(|(k, mode)| k == 1 && mode == Mode::F) =>
        {
            false
        }
        (Unknown::Crews, _) => false,
        (Unknown::N, _) => matches!(
            system.kind,
            Kind::OutOf { .. }
                | Kind::Capacity(_)
                | Kind::Consecutive {
                    circular: false,
                    ..
                }
        ),
        (Unknown::Param(_), Domain::Whole { .. }) => false,
        // A shorter interval can bring two tests together that were the better for being apart.
        (Unknown::Param(_), _) if system.operations.tests => false,
        (Unknown::Param(name), _) => {
            let at = |place: f64| {
                trials
                    .study
                    .with_param(name, &trials.value_at(place, 4))
                    .ok()
            };
            let ends = at(-1.0).zip(at(1.0));
            trials.study.control.check()?;
            ends.is_some_and(|(low, high)| {
                all_parts_move_alike(&low, &high, trials.bound.is_lifetime())
            })
        }
    })
}

/// Each part's availability moves one way with a param, so two values of it tell which way.
fn all_parts_move_alike(low: &Evaluator, high: &Evaluator, over_a_life: bool) -> bool {
    let time = low.time().or(over_a_life.then_some(Wide::from(1e-200)));
    let chances = |evaluator: &Evaluator| -> Vec<(Wide, Wide)> {
        let examples = evaluator.system.examples();
        examples
            .filter_map(|part| part.at(time))
            .map(|chance| (-chance.q, chance.p))
            .collect()
    };
    let [parts, failovers, windows]: [Ways; 3] = [
        ways(&chances(low), &chances(high)),
        ways(
            &failover_merits(&low.system),
            &failover_merits(&high.system),
        ),
        ways(&window_merits(&low.system), &window_merits(&high.system)),
    ];
    let system: &System = &low.system;
    let supply: Ways = ways(&supply_merits(&low.system), &supply_merits(&high.system));
    let has_same_parts: bool = system
        .examples()
        .zip(high.system.examples())
        .all(|(one, other)| matches!(one, Part::Block(_)) || one == other);
    // A part that is down longer fails over less often, and so does one that is serviced.
    let still: Ways = [false; 2];
    let has_failover_alone: bool =
        has_same_parts && [windows, supply] == [still; 2] && failovers != still;
    // A block that fails less often with more demand, as it is mostly down, fails over less often too.
    let has_supply_alone: bool = has_same_parts
        && [windows, failovers] == [still; 2]
        && supply != still
        && system
            .with_blocks()
            .into_iter()
            .zip(high.system.with_blocks())
            .all(|(own, other)| {
                own.used_blocks()
                    .all(|(part, _)| own.failover_of(part).is_none())
                    && (!own.kind.units_interact() || own.capacity() == other.capacity())
            });
    if (system.operations.failover || system.has_interacting_units())
        && !((has_failover_alone || has_supply_alone) && time.is_none())
    {
        return false;
    }
    (0..2).any(|way| !(parts[way] || failovers[way] || windows[way] || supply[way]))
}

/// Gives each capacity, and each demand with its sign changed.
fn supply_merits(system: &System) -> Vec<Wide> {
    let mut merits: Vec<Wide> = Vec::new();
    for (own, capacity) in system
        .with_blocks()
        .into_iter()
        .filter_map(|own| Some((own, own.capacity()?)))
    {
        let runs = own.table.runs(own.table.cells());
        merits.extend(runs.map(|run| capacity.amount(capacity.sizes[run.shape]).to_wide()));
        merits.push(-capacity.demand.to_wide());
    }
    merits
}

/// These say whether some value rises, and whether some falls. Unequal lists do both.
type Ways = [bool; 2];

fn ways<T: PartialOrd>(low: &[T], high: &[T]) -> Ways {
    let moves = |way: Ordering| {
        low.iter()
            .zip(high)
            .any(|(low, high)| low.partial_cmp(high) == Some(way))
    };
    [Ordering::Less, Ordering::Greater].map(|way| low.len() != high.len() || moves(way))
}

/// Gives a value for each failover that is larger the less downtime it adds.
fn failover_merits(system: &System) -> Vec<Wide> {
    let failovers = system.all_operations().flat_map(|own| &own.failover);
    failovers
        .map(|own| -own.length.times(&own.coverage.complement()).to_wide())
        .collect()
}

fn window_merits(system: &System) -> Vec<Wide> {
    let windows = system.all_operations().flat_map(|own| &own.window);
    windows.map(|own| -own.share().to_wide()).collect()
}

/// Tells whether a strip of this n is so often cut before its end that every longer one misses the
/// target.
fn is_cut_for_good(trials: &Trials, n: usize) -> Result<bool> {
    let study = trials.study;
    let system = &trials.study.model.system;
    if *trials.unknown != Unknown::N
        || !matches!(system.kind.arrangement(), Arrangement::Strip(_))
        || system.is_dependent()
        || study.evaluator.work_per_cell() == usize::MAX
        || !trials.bound.wants_availability()
    {
        return Ok(false);
    }
    let best = study
        .evaluator
        .instance
        .best_past(system.cells_for(&[n])?[0], study.control)?;
    Ok(!trials.bound.is_met(&best, None) && !trials.bound.is_close(&best))
}
