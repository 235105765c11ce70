//! Whether the values that were not tried are known to miss the target.

use std::cmp::Ordering;

use super::search::{Edge, Found};
use super::survey::Surveyed;
use super::trials::{Domain, Trials, Unknown};
use crate::engine::Evaluator;
use crate::error::Result;
use crate::model::{Arrangement, Kind};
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

/// Whether the measure can only rise, or only fall, as the unknown grows.
pub fn moves_one_way(trials: &Trials) -> Result<bool> {
    let system = &trials.study.model.system;
    // A spare that fails to start, or a unit that keeps the crew, can make more of a good thing bad.
    if system.has_standby()
        || !trials.bound.follows_availability()
        || !trials.study.evaluator.is_coherent_by_kind()
    {
        return Ok(false);
    }
    Ok(match (trials.unknown, trials.domain) {
        (Unknown::K, _) => true,
        (Unknown::Crews, _) => false,
        (Unknown::N, _) => matches!(
            system.kind,
            Kind::OutOf { .. }
                | Kind::Consecutive {
                    circular: false,
                    ..
                }
        ),
        (Unknown::Param(_), Domain::Whole { .. }) => false,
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
        evaluator
            .system
            .examples()
            .filter_map(|part| part.at(time))
            .map(|chance| (-chance.q, chance.p))
            .collect()
    };
    let low = chances(low);
    let high = chances(high);
    let some_move = |way: Ordering| {
        low.iter()
            .zip(&high)
            .any(|(low, high)| low.partial_cmp(high) == Some(way))
    };
    low.len() == high.len() && !(some_move(Ordering::Less) && some_move(Ordering::Greater))
}

/// Whether a strip of this n is so often cut before its end that every longer one misses the target.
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
        .best_past(system.cells_for(&[n])?[0], study.control)?;
    Ok(!trials.bound.is_met(&best, None) && !trials.bound.is_close(&best))
}
