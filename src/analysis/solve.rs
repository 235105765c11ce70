//! The n, k or param value at which a target is just met.
//!
//! The search walks outwards from the model's own value in growing strides, so it learns which
//! way the measure moves, and then halves the stride in which the verdict changes.

use std::sync::Arc;

use super::target::{Bound, Target};
use super::{Study, curve};
use crate::engine::{Evaluator, Measure, Outcome};
use crate::error::{Result, bail};
use crate::limits;
use crate::model::Mode;
use crate::number::{Dimension, Exact, Wide};

/// The significant digits of an answer that is not a whole number.
const DIGITS: usize = 10;
/// Beyond so many components, a tie is not worth exact fractions.
const EXACT_TIES_UP_TO: usize = 20_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Unknown {
    N,
    K,
    Param(String),
}

impl Unknown {
    /// A param's name wins over `n` and `k`, as it is what the file's own n or k would name.
    pub fn parse(text: &str, study: &Study) -> Result<Unknown> {
        match (study.model.param(text), text.trim()) {
            (Ok(param), _) => Ok(Unknown::Param(param.name.clone())),
            (_, "n" | "N") => Ok(Unknown::N),
            (_, "k" | "K") => Ok(Unknown::K),
            (Err(error), _) => bail!(
                "cannot solve for that; give n, k or a param ({})",
                error.cause()
            ),
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Unknown::N => "n",
            Unknown::K => "k",
            Unknown::Param(name) => name,
        }
    }
}

/// How the answer stands among the values that meet the target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Smallest,
    Largest,
    /// No value that was tried fails; this is the last one tried on the worse side.
    Unbounded,
}

#[derive(Clone)]
pub struct Trial {
    pub value: Exact,
    pub evaluator: Arc<Evaluator>,
    pub cells: usize,
    pub outcome: Outcome,
    met: bool,
    merit: Wide,
}

#[derive(Clone)]
pub struct Solution {
    pub unknown: Unknown,
    pub trial: Trial,
    pub edge: Edge,
}

#[derive(Clone, Copy, PartialEq)]
enum Domain {
    Whole { least: u64, most: u64 },
    Probability,
    Positive,
}

/// Where a walk in one direction ended.
struct Walk {
    /// The last trial with the start's verdict.
    last: Trial,
    /// The first with the other verdict.
    changed: Option<Trial>,
    best: Trial,
}

struct Search<'a> {
    study: &'a Study<'a>,
    unknown: &'a Unknown,
    bound: Bound,
    domain: Domain,
    /// A system that is mostly down seldom fails, but that is no way to meet a frequency target.
    must_be_mostly_up: bool,
}

pub fn solve(study: &Study, unknown: &Unknown, target: &Target) -> Result<Solution> {
    let system = &study.model.system;
    let own = study.evaluator.outcome(study.control)?;
    if let Some((_, name)) = study
        .evaluator
        .unrated
        .as_ref()
        .filter(|_| target.measure.needs_rates())
    {
        bail!(
            "{} is unknown, as {name} has no failure or repair rate; give it one",
            target.measure.key()
        );
    }
    let (domain, start) = domain(study, unknown)?;
    let must_be_mostly_up =
        matches!(target.measure, Measure::Frequency | Measure::CycleTime) && own.up > own.down;
    let search = Search {
        study,
        unknown,
        bound: target.bound(study.model.time_unit)?,
        domain,
        must_be_mostly_up,
    };
    let neighbours = || {
        [true, false]
            .into_iter()
            .flat_map(|up| search.strides(&start, up))
    };
    let Some(start) = [start.clone()]
        .into_iter()
        .chain(neighbours())
        .find_map(|value| search.try_value(value).transpose())
        .transpose()?
    else {
        bail!(
            "{} is undefined for every value of {}; choose another measure",
            target.measure.key(),
            unknown.name()
        )
    };
    // Unless more components help, the question about n is how large it may be.
    let seeks_largest =
        *unknown == Unknown::N && system.k().is_none_or(|(_, mode)| mode == Mode::F);
    let better_up = search.improves_upwards(&start)?;
    let solution = |trial: Trial, edge: Edge| {
        Ok(Solution {
            unknown: unknown.clone(),
            trial,
            edge,
        })
    };
    let edge = |failing_side_up: bool| {
        if failing_side_up {
            Edge::Largest
        } else {
            Edge::Smallest
        }
    };
    let first = if start.met {
        seeks_largest || !better_up
    } else {
        !seeks_largest && better_up
    };
    let mut walks = Vec::new();
    for up in [first, !first] {
        let walk = search.walk(&start, up)?;
        match walk.changed {
            Some(failing) if start.met => {
                return solution(search.narrow(walk.last, failing)?, edge(up));
            }
            Some(meeting) => {
                if seeks_largest
                    && up
                    && let Walk {
                        last,
                        changed: Some(failing),
                        ..
                    } = search.walk(&meeting, true)?
                {
                    return solution(search.narrow(last, failing)?, Edge::Largest);
                }
                return solution(search.narrow(meeting, walk.last)?, edge(!up));
            }
            None => walks.push(walk),
        }
    }
    if start.met {
        let worst = walks
            .into_iter()
            .map(|walk| walk.last)
            .min_by(|one, other| one.merit.total_cmp(&other.merit))
            .unwrap_or(start);
        let is_least =
            matches!(domain, Domain::Whole { least, .. } if worst.value == Exact::whole(least));
        return solution(
            worst,
            if is_least {
                Edge::Smallest
            } else {
                Edge::Unbounded
            },
        );
    }
    let best = walks
        .into_iter()
        .map(|walk| walk.best)
        .max_by(|one, other| one.merit.total_cmp(&other.merit))
        .unwrap_or(start);
    let (name, reached) = (unknown.name(), target.measure.text(&best.outcome, 8));
    bail!(
        "{} is out of reach by changing {name}: the best found is {reached}, at {name} = {}",
        target.describe(),
        curve::label(&best.value)
    )
}

fn domain(study: &Study, unknown: &Unknown) -> Result<(Domain, Exact)> {
    let system = &study.model.system;
    let whole = |least: usize, most: usize, own: usize| {
        (
            Domain::Whole {
                least: least as u64,
                most: most as u64,
            },
            Exact::whole(own.clamp(least, most) as u64),
        )
    };
    Ok(match (unknown, system.k()) {
        (Unknown::N, k) => {
            system.cells_for(&[])?;
            // Below k the result does not move, which would hide the way to go, and a G system is dead.
            whole(
                k.filter(|(_, mode)| *mode == Mode::G)
                    .map_or(system.least_n(), |(k, _)| k)
                    .min(system.greatest_n()),
                system.greatest_n(),
                system.n().max(k.map(|(k, _)| k)).unwrap_or(0),
            )
        }
        (Unknown::K, Some((k, _))) => whole(1, system.table.cells(), k),
        (Unknown::K, None) => bail!("this system has no k; solve for n or a param"),
        (Unknown::Param(name), _) => {
            let param = study.model.param(name)?;
            match param.used_as {
                None => bail!(
                    "nothing names the param {name}, so it cannot move the result; use it in place of a value"
                ),
                Some(Dimension::Count) => (
                    Domain::Whole {
                        least: 0,
                        most: limits::COMPONENTS as u64,
                    },
                    param.value.clone(),
                ),
                Some(Dimension::Probability) => (Domain::Probability, param.value.clone()),
                Some(_) => (Domain::Positive, param.value.clone()),
            }
        }
    })
}

impl Search<'_> {
    /// `None` where the model is not valid or the measure has no value.
    fn try_value(&self, value: Exact) -> Result<Option<Trial>> {
        let (study, whole) = (self.study, value.to_whole().unwrap_or(0) as usize);
        let attempt = || {
            let evaluator = match self.unknown {
                Unknown::N => study.evaluator.clone(),
                Unknown::K => Arc::new(
                    study
                        .evaluator
                        .for_variant(study.model.system.with_k(whole)),
                ),
                Unknown::Param(name) => study.with_param(name, &value)?,
            };
            let system = &evaluator.system;
            let cells = if *self.unknown == Unknown::N {
                system.cells_for(&[whole])?[0]
            } else {
                system.table.cells()
            };
            let outcome = evaluator.outcome_at(cells, study.control)?;
            let tied = self.bound.is_close(&outcome)
                && evaluator.time().is_none()
                && system.components_at(&[cells])[0] <= EXACT_TIES_UP_TO;
            let met = self.bound.is_met(
                &outcome,
                tied.then(|| evaluator.exact_at(cells, study.control))
                    .transpose()?
                    .as_ref(),
            );
            let merit = self
                .bound
                .merit(&outcome)
                .filter(|_| !self.must_be_mostly_up || outcome.up > outcome.down);
            Ok(merit.map(|merit| Trial {
                value: value.clone(),
                evaluator,
                cells,
                outcome,
                met,
                merit,
            }))
        };
        attempt().or_else(|error: crate::error::Error| {
            if error.is_cancelled() {
                Err(error)
            } else {
                Ok(None)
            }
        })
    }

    /// A real value's place on the line along which strides are even: its log, or its log odds.
    fn place(&self, value: &Exact) -> f64 {
        let odds = if self.domain == Domain::Probability {
            value.to_wide() / value.complement().to_wide()
        } else {
            value.to_wide()
        };
        odds.ln()
    }

    fn value_at(&self, place: f64, digits: usize) -> Exact {
        if self.domain != Domain::Probability {
            return Exact::nearest(Wide::exp(place), digits);
        }
        let smaller = Exact::nearest(Wide::ONE / (Wide::ONE + Wide::exp(place.abs())), digits);
        if place > 0.0 {
            smaller.complement()
        } else {
            smaller
        }
    }

    fn strides(&self, from: &Exact, up: bool) -> Vec<Exact> {
        if let Domain::Whole { least, most } = self.domain {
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
        let from = self.place(from).clamp(-20_000.0, 20_000.0);
        let from = if from.abs() == 20_000.0 {
            70f64.copysign(from)
        } else {
            from
        };
        let lengths = [
            0.25, 0.7, 1.4, 2.3, 3.5, 4.6, 7.0, 9.2, 14.0, 20.0, 28.0, 40.0, 55.0, 70.0, 90.0,
            115.0,
        ];
        lengths
            .into_iter()
            .map(|length| self.value_at(if up { from + length } else { from - length }, 4))
            .collect()
    }

    fn improves_upwards(&self, start: &Trial) -> Result<bool> {
        for up in [true, false] {
            for value in self.strides(&start.value, up).into_iter().take(3) {
                if let Some(trial) = self
                    .try_value(value)?
                    .filter(|trial| trial.merit != start.merit)
                {
                    return Ok((trial.merit > start.merit) == up);
                }
            }
        }
        Ok(true)
    }

    fn walk(&self, start: &Trial, up: bool) -> Result<Walk> {
        let mut walk = Walk {
            last: start.clone(),
            changed: None,
            best: start.clone(),
        };
        let mut fruitless = 0;
        for value in self.strides(&start.value, up) {
            let Some(trial) = self.try_value(value)? else {
                continue;
            };
            if trial.met != start.met {
                walk.changed = Some(trial);
                break;
            }
            let approaches = if start.met {
                trial.merit < walk.last.merit
            } else {
                trial.merit > walk.last.merit
            };
            fruitless = if approaches { 0 } else { fruitless + 1 };
            if trial.merit > walk.best.merit {
                walk.best = trial.clone();
            }
            walk.last = trial;
            // Ever larger systems take ever longer, so they are tried only while they bring hope.
            if up && fruitless >= 8 && matches!(self.domain, Domain::Whole { .. }) {
                break;
            }
        }
        Ok(walk)
    }

    /// The value next to the boundary between the two, on the side that meets the target.
    fn narrow(&self, mut meeting: Trial, failing: Trial) -> Result<Trial> {
        let mut failing = failing.value;
        for _ in 0..200 {
            let middle = match self.domain {
                Domain::Whole { .. } => meeting
                    .value
                    .plus(&failing)
                    .over(&Exact::whole(2))
                    .rounded(),
                _ => {
                    let (one, other) = (self.place(&meeting.value), self.place(&failing));
                    // An end at 0 or 1 is infinitely far, so the other end strides towards it.
                    let middle = if one.is_infinite() {
                        other + 10f64.copysign(one)
                    } else if other.is_infinite() {
                        one + 10f64.copysign(other)
                    } else {
                        (one + other) / 2.0
                    };
                    self.value_at(middle, DIGITS)
                }
            };
            if middle == meeting.value || middle == failing {
                break;
            }
            match self.try_value(middle.clone())? {
                Some(trial) if trial.met => meeting = trial,
                _ => failing = middle,
            }
        }
        Ok(meeting)
    }
}
