//! A survey tries the values that a search strides over, as a measure may rise and fall again.

use super::search::{self, Edge, Found};
use super::trials::{Domain, Trial, Trials, Unknown};
use crate::error::Result;
use crate::number::Exact;

/// A survey tries up to `IN_ONE_PASS` whole values in a row if one pass serves them all, and up to
/// `ONE_BY_ONE` if not.
const IN_ONE_PASS: u64 = 4096;
const ONE_BY_ONE: u64 = 48;
/// The survey may visit this many states.
const MOST_WORK: usize = 20_000_000;

/// Every whole value has been tried up to these two, from the least value and from the answer.
#[derive(Clone, Copy, Default)]
pub struct Surveyed {
    pub from_least_to: Option<u64>,
    pub from_answer_to: Option<u64>,
}

pub fn corrected(trials: &Trials, found: Found) -> Result<(Found, Surveyed)> {
    let Domain::Whole { least, most } = trials.domain else {
        return Ok((climbed(trials, found)?, Surveyed::default()));
    };
    if super::proof::moves_one_way(trials)? {
        return Ok((found, Surveyed::default()));
    }
    let affordable = (MOST_WORK / trials.study.evaluator.work_per_cell().max(1)) as u64;
    let span = match trials.unknown {
        Unknown::N if !trials.bound.is_lifetime() => affordable.clamp(ONE_BY_ONE, IN_ONE_PASS),
        _ if trials.bound.is_lifetime() => 8,
        _ => (affordable / (ONE_BY_ONE + trials.study.model.system.table.cells() as u64))
            .clamp(8, ONE_BY_ONE),
    };
    let low_end = most.min(least + span);
    let low = trials.all(least..=low_end)?;
    let first = low.iter().find(|trial| trial.is_met);
    let last = low.iter().rfind(|trial| trial.is_met);
    let mut found = match (found, first.zip(last)) {
        (Found::Unmet(best), None) => Found::Unmet(low.iter().cloned().fold(best, Trial::better)),
        (Found::Unmet(_), Some((_, last))) if trials.seeks_largest => {
            search::from(trials, last.clone())?
        }
        (Found::Unmet(_), Some((first, _))) => Found::Met(first.clone(), Edge::Smallest),
        (Found::Met(trial, Edge::Largest), Some((_, last))) if last.value > trial.value => {
            search::from(trials, last.clone())?
        }
        (found, _) => found,
    };
    let mut surveyed = Surveyed {
        from_least_to: Some(low_end),
        from_answer_to: None,
    };
    // A bad last cell can hide a good one behind it.
    while let Found::Met(trial, Edge::Largest) = &found {
        let answer = trial.value.to_whole().unwrap_or(most);
        let end = most.min(
            answer
                + if answer > IN_ONE_PASS && *trials.unknown != Unknown::N {
                    2
                } else {
                    span
                },
        );
        surveyed.from_answer_to = Some(end);
        match trials
            .all(answer + 1..=end)?
            .into_iter()
            .rfind(|trial| trial.is_met)
        {
            Some(later) => found = search::largest_from(trials, later)?,
            None => break,
        }
    }
    // Whichever search ended on a smallest value, none that was surveyed may lie below it.
    if let (Found::Met(trial, Edge::Smallest), Some(first)) = (&found, first)
        && first.value < trial.value
    {
        found = Found::Met(first.clone(), Edge::Smallest);
    }
    Ok((found, surveyed))
}

/// Looks for a narrow peak around the best real value, in ever finer steps.
fn climbed(trials: &Trials, found: Found) -> Result<Found> {
    let Found::Unmet(mut best) = found else {
        return Ok(found);
    };
    if super::proof::moves_one_way(trials)? {
        return Ok(Found::Unmet(best));
    }
    for spacing in [1.0, 0.2, 0.04, 0.008, 0.0016] {
        let centre = trials.place(&best.value);
        if !centre.is_finite() {
            break;
        }
        let around = (-6..=6).map(|step| centre + spacing * f64::from(step));
        for value in around
            .map(|place| trials.value_at(place, 6))
            .collect::<Vec<Exact>>()
        {
            match trials.at(value)? {
                Some(trial) if trial.is_met => return search::from(trials, trial),
                Some(trial) => best = best.better(trial),
                None => {}
            }
        }
    }
    Ok(Found::Unmet(best))
}
