//! The search walks outwards from a start in growing strides, so it learns which way the measure
//! moves, and then halves the stride in which the verdict changes.

use super::trials::{Domain, Trial, Trials};
use crate::error::Result;
use crate::number::{Exact, Wide};

/// An answer that is not a whole number has this many significant digits.
const DIGITS: usize = 10;
/// A stride that changes the merit by less than this share has gained nothing.
const SETTLED: f64 = 1e-12;
/// The near strides are distances on a logarithmic scale. The far places are tried after them, but
/// only while the measure approaches the target.
const NEAR: [f64; 16] = [
    0.25, 0.7, 1.4, 2.3, 3.5, 4.6, 7.0, 9.2, 14.0, 20.0, 28.0, 40.0, 55.0, 70.0, 90.0, 115.0,
];
const FAR: [f64; 7] = [230.0, 460.0, 920.0, 2300.0, 4600.0, 9200.0, 23_000.0];

/// An edge says where the answer stands among the values that meet the target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Smallest,
    Largest,
    /// No value that was tried fails; this is the last one tried on the worse side.
    Unbounded,
}

pub enum Found {
    Met(Trial, Edge),
    /// No value meets the target, and this trial came closest.
    Unmet(Trial),
}

/// A walk records where the search in one direction ended.
struct Walk {
    /// This is the last trial with the start's verdict.
    last: Trial,
    /// This is the first trial with the other verdict.
    changed: Option<Trial>,
    best: Trial,
}

/// Tries the model's own value, or else the nearest at which the measure is defined.
pub fn start(trials: &Trials) -> Result<Option<Trial>> {
    let neighbours = [true, false]
        .into_iter()
        .flat_map(|up| strides(trials, &trials.own, up));
    let mut values = [trials.own.clone()].into_iter().chain(neighbours);
    values
        .find_map(|value| trials.at(value).transpose())
        .transpose()
}

pub fn from(trials: &Trials, start: Trial) -> Result<Found> {
    let edge = |fails_above: bool| {
        if fails_above {
            Edge::Largest
        } else {
            Edge::Smallest
        }
    };
    let better_up = improves_upwards(trials, &start)?;
    let first = if start.is_met {
        trials.seeks_largest || !better_up
    } else {
        !trials.seeks_largest && better_up
    };
    let mut walks = Vec::new();
    for up in [first, !first] {
        let walked = walk(trials, &start, up)?;
        match walked.changed {
            Some(failing) if start.is_met => {
                return Ok(Found::Met(bisect(trials, walked.last, failing)?, edge(up)));
            }
            Some(meeting) => {
                if trials.seeks_largest
                    && up
                    && let found @ Found::Met(_, Edge::Largest) =
                        largest_from(trials, meeting.clone())?
                {
                    return Ok(found);
                }
                return Ok(Found::Met(bisect(trials, meeting, walked.last)?, edge(!up)));
            }
            None => walks.push(walked),
        }
    }
    if !start.is_met {
        let bests = walks.into_iter().map(|walk| walk.best);
        return Ok(Found::Unmet(
            bests
                .max_by(|one, other| one.merit.total_cmp(&other.merit))
                .unwrap_or(start),
        ));
    }
    let worst = walks
        .into_iter()
        .map(|walk| walk.last)
        .min_by(|one, other| one.merit.total_cmp(&other.merit))
        .unwrap_or(start);
    let is_least =
        matches!(trials.domain, Domain::Whole { least, .. } if worst.value == Exact::whole(least));
    Ok(Found::Met(
        worst,
        if is_least {
            Edge::Smallest
        } else {
            Edge::Unbounded
        },
    ))
}

/// Searches upwards from a value that meets the target for the last one that does.
pub fn largest_from(trials: &Trials, meeting: Trial) -> Result<Found> {
    let Walk { last, changed, .. } = walk(trials, &meeting, true)?;
    Ok(match changed {
        Some(failing) => Found::Met(bisect(trials, last, failing)?, Edge::Largest),
        None => Found::Met(last, Edge::Unbounded),
    })
}

fn strides(trials: &Trials, from: &Exact, up: bool) -> Vec<Exact> {
    if let Domain::Whole { least, most } = trials.domain {
        let from = from.to_whole().unwrap_or(most).min(most);
        let away = (0..25).map(|doubling| {
            if up {
                (from + (1 << doubling)).min(most)
            } else {
                from.saturating_sub(1 << doubling).max(least)
            }
        });
        // Small sizes behave unlike the rest, so a long stride must not jump them.
        let small = (least..least + 4).filter(|&value| !up && value < from);
        let mut values: Vec<u64> = away.chain(small).filter(|&value| value != from).collect();
        values.sort_by_key(|value| value.abs_diff(from));
        values.dedup();
        return values.into_iter().map(Exact::whole).collect();
    }
    let from = trials.place(from).clamp(-20_000.0, 20_000.0);
    let from = if from.abs() == 20_000.0 {
        70f64.copysign(from)
    } else {
        from
    };
    // A start far from everyday values must not keep the search from them.
    let sign = if up { 1.0 } else { -1.0 };
    let reach = sign * from + NEAR[NEAR.len() - 1];
    let everyday = NEAR[..14]
        .iter()
        .rev()
        .map(|place| -place)
        .chain(NEAR[..14].iter().copied());
    let places = NEAR
        .iter()
        .map(|length| sign * from + length)
        .chain(everyday.filter(|&place| place > reach));
    places
        .map(|place| trials.value_at(sign * place, 4))
        .collect()
}

fn improves_upwards(trials: &Trials, start: &Trial) -> Result<bool> {
    for up in [true, false] {
        for value in strides(trials, &start.value, up).into_iter().take(3) {
            if let Some(trial) = trials.at(value)?.filter(|trial| trial.merit != start.merit) {
                return Ok((trial.merit > start.merit) == up);
            }
        }
    }
    Ok(true)
}

fn walk(trials: &Trials, start: &Trial, up: bool) -> Result<Walk> {
    let mut walk = Walk {
        last: start.clone(),
        changed: None,
        best: start.clone(),
    };
    let mut fruitless = 0;
    let near = strides(trials, &start.value, up);
    let is_whole = matches!(trials.domain, Domain::Whole { .. });
    let sign = if up { 1.0 } else { -1.0 };
    let reach = near.last().map_or(0.0, |last| trials.place(last));
    let far = FAR
        .into_iter()
        .filter(|&place| !is_whole && place > sign * reach)
        .map(|place| (trials.value_at(sign * place, 4), true));
    for (value, is_far) in near.into_iter().map(|value| (value, false)).chain(far) {
        if is_far && fruitless > 0 {
            break;
        }
        let Some(trial) = trials.at(value)? else {
            fruitless += usize::from(is_far);
            continue;
        };
        if trial.is_met != start.is_met {
            walk.changed = Some(trial);
            break;
        }
        let gain = match start.is_met {
            true => walk.last.merit - trial.merit,
            false => trial.merit - walk.last.merit,
        };
        // A measure that has settled still moves by its rounding, which must not lead the walk on.
        let has_settled = is_whole && gain.abs() < trial.merit.abs() * SETTLED.into();
        let approaches = gain > Wide::ZERO && !has_settled;
        fruitless = if approaches { 0 } else { fruitless + 1 };
        walk.best = walk.best.better(trial.clone());
        walk.last = trial;
        // Larger systems take longer, so the walk stops once they no longer approach the target.
        if up && fruitless >= 8 && is_whole {
            break;
        }
    }
    Ok(walk)
}

/// Bisects between the two trials, and gives the value next to the boundary that meets the target.
fn bisect(trials: &Trials, mut meeting: Trial, failing: Trial) -> Result<Trial> {
    if trials.prefers_round_values() {
        return digit_by_digit(trials, meeting, failing.value);
    }
    let mut failing = failing.value;
    for _ in 0..200 {
        let middle = match trials.domain {
            Domain::Whole { .. } => meeting
                .value
                .plus(&failing)
                .over(&Exact::whole(2))
                .rounded(),
            _ => {
                let one = trials.place(&meeting.value);
                let other = trials.place(&failing);
                // An end at 0 or 1 is infinitely far, so the other end strides towards it.
                let middle = if one.is_infinite() {
                    other + 10f64.copysign(one)
                } else if other.is_infinite() {
                    one + 10f64.copysign(other)
                } else {
                    (one + other) / 2.0
                };
                trials.value_at(middle, DIGITS)
            }
        };
        if middle == meeting.value || middle == failing {
            break;
        }
        match trials.at(middle.clone())? {
            Some(trial) if trial.is_met => meeting = trial,
            _ => failing = middle,
        }
    }
    Ok(meeting)
}

/// Narrows down as [`bisect`] does, but always by a value with the fewest digits. It ends early where
/// no value with one more digit can be tried.
fn digit_by_digit(trials: &Trials, mut meeting: Trial, mut failing: Exact) -> Result<Trial> {
    loop {
        let [low, high] = [
            meeting.value.clone().min(failing.clone()),
            meeting.value.clone().max(failing.clone()),
        ];
        let [from, to] = [&low, &high].map(Exact::to_wide);
        let between = |digits: usize| {
            let shares =
                [5.0, 4.0, 6.0, 3.0, 7.0, 2.0, 8.0, 1.0, 9.0].map(|tenths: f64| tenths / 10.0);
            let values =
                shares.map(|share| Exact::nearest(from + (to - from) * share.into(), digits));
            Vec::from_iter(
                values
                    .into_iter()
                    .filter(|value| low < *value && *value < high),
            )
        };
        let mut grids = (1..=DIGITS)
            .map(between)
            .filter(|values| !values.is_empty())
            .take(2)
            .flatten();
        match grids
            .find_map(|value| trials.at(value).transpose())
            .transpose()?
        {
            Some(trial) if trial.is_met => meeting = trial,
            Some(trial) => failing = trial.value,
            None => return Ok(meeting),
        }
    }
}
