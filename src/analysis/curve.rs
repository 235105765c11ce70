//! Results against n, against a param, or against time.

use num_integer::Integer;
use num_rational::BigRational;

use super::Study;
use crate::control::Control;
use crate::engine::{Evaluator, Outcome};
use crate::error::ErrorKind;
use crate::error::{Result, bail};
use crate::model::Param;
use crate::model::timetable::Timetable;
use crate::number::{Dimension, Exact, Real, Ring, Wide, format};
use std::collections::BTreeSet;

#[derive(Clone, Debug, PartialEq)]
pub enum Axis {
    N,
    Param(String),
    Time,
}

impl Axis {
    pub fn name(&self) -> &str {
        match self {
            Axis::N => "n",
            Axis::Param(name) => name,
            Axis::Time => "time",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Curve {
    pub axis: Axis,
    /// This goes after a value on the axis, with a space before it.
    pub unit: String,
    /// The value is `None` where the system does not exist or is not valid.
    pub points: Vec<(Exact, Option<Outcome>)>,
    /// This point is the model itself.
    pub own: Option<usize>,
}

impl Curve {
    pub fn is_bounded(&self) -> bool {
        let mut outcomes = self.points.iter().flat_map(|(_, outcome)| outcome);
        outcomes.any(|outcome| outcome.bounds.is_some())
    }
}

/// Both ends belong to the range.
#[derive(Clone, Debug, PartialEq)]
pub struct Range {
    pub low: Exact,
    pub high: Exact,
    pub by_ratio: bool,
}

impl Range {
    pub fn spaced(&self, steps: usize) -> Result<Vec<Exact>> {
        if self.by_ratio && (self.low.is_zero() || self.high.is_zero()) {
            bail!("a range spaced by ratio cannot touch 0; start it above 0");
        }
        let low = self.low.to_rational();
        let high = self.high.to_rational();
        // Over one denominator, the ends' shares add up without a gcd.
        let last = steps.max(2) as u64 - 1;
        let common = Exact::from(BigRational::from(low.denom().lcm(high.denom())));
        let [from, to] =
            [&self.low, &self.high].map(|end| Exact::from(end.times(&common).to_rational()));
        let unit = common.times(&Exact::whole(last));
        let value = |step: usize| {
            if self.by_ratio && 0 < step && step + 1 < steps {
                let share = Exact::fraction(step as u128, last.into());
                let growth =
                    Wide::exp(high.over(&low).approximate().ln() * share.to_wide().to_f64());
                return Exact::nearest(self.low.to_wide() * growth, 14);
            }
            let [of_low, of_high] = [last - step as u64, step as u64].map(Exact::whole);
            from.times(&of_low).plus(&to.times(&of_high)).over(&unit)
        };
        Ok((0..steps).map(value).collect())
    }
}

/// Gives what a chart shows when the user has not said: the model's own value and its surroundings.
pub fn usual_range(study: &Study, axis: &Axis) -> Result<Range> {
    let system = &study.model.system;
    let even = |low: Exact, high: Exact| Range {
        low,
        high,
        by_ratio: false,
    };
    let whole = |value: usize| Exact::whole(value as u64);
    Ok(match axis {
        Axis::N => {
            system.cells_for(&[])?;
            let n = system.n().unwrap_or(0);
            even(
                whole(1.min(n)),
                whole((n + (n / 2).max(4)).min(system.greatest_n()).max(n)),
            )
        }
        Axis::Time if let Some(longest) = system.all_tests().map(|test| &test.every).max() => {
            even(Exact::ZERO, longest.times(&whole(3)))
        }
        Axis::Time => even(Exact::ZERO, Exact::nearest(settling_time(study)?, 1)),
        Axis::Param(name) => match study.model.param(name)? {
            Param {
                value,
                used_as: Some(Dimension::Count),
                ..
            } => even(
                value.clone().min(Exact::ONE),
                value.times(&whole(2)).plus(&whole(2)),
            ),
            Param {
                value,
                used_as: Some(Dimension::Probability),
                ..
            } => {
                let five_times = |small: &Exact| {
                    if small.is_zero() {
                        Exact::ONE
                    } else {
                        small.times(&whole(5)).min(Exact::ONE)
                    }
                };
                if *value > value.complement() {
                    even(five_times(&value.complement()).complement(), Exact::ONE)
                } else {
                    even(Exact::ZERO, five_times(value))
                }
            }
            Param { value, .. } if value.is_zero() => even(Exact::ZERO, Exact::ONE),
            Param { value, name, .. } if name == "demand" => {
                even(value.over(&whole(2)), value.times(&Exact::fraction(3, 2)))
            }
            Param { value, .. } => even(value.over(&whole(10)), value.times(&whole(3))),
        },
    })
}

/// Gives the times of the tests in a range, where each tooth of the curve has its tip. With more teeth
/// than the `steps` can show, the most frequent are left out.
fn times_of_tests(study: &Study, range: &Range, steps: usize) -> Result<Vec<Exact>> {
    let system = study.model.system.with_turns()?;
    let schedules = BTreeSet::from_iter(system.all_tests().map(|test| (&test.every, &test.first)));
    let mut times = Vec::new();
    for (every, first) in schedules.into_iter().rev() {
        let passed = if range.low > *first {
            range.low.distance(first).over(every).rounded()
        } else {
            Exact::ZERO
        };
        let all = std::iter::successors(Some(first.plus(&passed.times(every))), |time| {
            Some(time.plus(every))
        });
        let inside = Vec::from_iter(
            all.skip_while(|time| *time < range.low)
                .take_while(|time| *time <= range.high)
                .take(steps),
        );
        if times.len() + inside.len() < steps / 2 {
            times.extend(inside);
        }
    }
    Ok(times)
}

/// Gives a value of a param, with fewer digits if it is an interval that has too long a period in common with the others.
pub fn with_a_short_period(study: &Study, name: &str, value: &Exact) -> Exact {
    let is_short = |value: &Exact| {
        let system = study
            .model
            .with_param(name, value)
            .and_then(|system| system.with_turns());
        system
            .and_then(|system| Timetable::of(&system))
            .err()
            .is_none_or(|error| error.kind() != ErrorKind::LongPeriod)
    };
    let rounded = [3, 2]
        .into_iter()
        .map(|digits| Exact::nearest(value.to_wide(), digits));
    [value.clone()]
        .into_iter()
        .chain(rounded)
        .find(is_short)
        .unwrap_or(value.clone())
}

/// Estimates how long the system takes to reach its steady state.
fn settling_time(study: &Study) -> Result<Wide> {
    let slowest = study
        .model
        .system
        .rate_span()
        .map_or(Wide::ONE, |(slowest, _)| slowest);
    let mut time = Wide::from(5.0) / slowest;
    let _share = study.control.sharing_time(60);
    // Without repair, a large system is gone long before its slowest part.
    for _ in 0..if study.evaluator.system.is_never_repaired() {
        60
    } else {
        0
    } {
        let half = time * 0.5.into();
        if study.at(Some(half))?.outcome(study.control)?.up > 0.02.into() {
            break;
        }
        time = half;
    }
    Ok(time)
}

/// Gives the curve over n at these ascending sizes.
pub fn over_n(evaluator: &Evaluator, sizes: &[usize], control: &Control) -> Result<Curve> {
    let system = &evaluator.system;
    let cells = system.cells_for(sizes)?;
    if sizes.first().is_some_and(|&n| n < system.least_n()) {
        bail!("n = 0 has no components; start at 1");
    }
    let points = sizes
        .iter()
        .map(|&n| Exact::whole(n as u64))
        .zip(evaluator.outcomes(&cells, control)?)
        .collect();
    Ok(Curve {
        axis: Axis::N,
        unit: String::new(),
        points,
        own: sizes.iter().position(|&n| Some(n) == system.n()),
    })
}

/// Gives at most about `steps` points for a chart, with the model's own among them.
pub fn sample(study: &Study, axis: &Axis, range: Option<&Range>, steps: usize) -> Result<Curve> {
    let range = range
        .cloned()
        .map_or_else(|| usual_range(study, axis), Ok)?;
    let (own, whole) = match axis {
        Axis::N => (study.model.system.n().map(|n| Exact::whole(n as u64)), true),
        Axis::Param(name) => study.model.param(name).map(|param| {
            (
                Some(param.value.clone()),
                param.used_as == Some(Dimension::Count),
            )
        })?,
        Axis::Time => (
            study.evaluator.time().map(|time| Exact::nearest(time, 14)),
            false,
        ),
    };
    let mut values = range.spaced(steps)?;
    if whole {
        values = values.iter().map(Exact::rounded).collect();
    }
    match axis {
        Axis::Time => values.extend(times_of_tests(study, &range, steps)?),
        // An interval with many digits would have too long a period in common with the others.
        Axis::Param(name)
            if study.model.system.operations.tests
                && study.model.param(name)?.used_as == Some(Dimension::Time) =>
        {
            values = values
                .iter()
                .map(|value| Exact::nearest(value.to_wide(), 2))
                .collect();
        }
        _ => {}
    }
    values.extend(
        own.clone()
            .filter(|own| range.low <= *own && *own <= range.high),
    );
    values.sort();
    values.dedup();
    let own = values.iter().position(|value| Some(value) == own.as_ref());
    // The points share the time that one result would have.
    let _share = study.control.sharing_time(values.len());
    let known = match axis {
        Axis::Param(name) => super::variation::outcomes(study, name, &values)?,
        _ => vec![None; values.len()],
    };
    let point = |(value, known): (Exact, Option<Outcome>)| {
        if known.is_some() {
            return Ok((value, known));
        }
        let evaluator = match axis {
            Axis::Param(name) => study.with_param(name, &value),
            _ => study.at(Some(value.to_wide())),
        };
        match evaluator.and_then(|evaluator| evaluator.outcome(study.control)) {
            Err(error) if error.is_cancelled() || *axis == Axis::Time => Err(error),
            outcome => Ok((value, outcome.ok())),
        }
    };
    if *axis == Axis::N {
        let sizes: Vec<usize> = values
            .iter()
            .map(|n| n.to_whole().map_or(usize::MAX / 4, |n| n as usize))
            .collect();
        return over_n(study.evaluator, &sizes, study.control);
    }
    Ok(Curve {
        axis: axis.clone(),
        unit: match axis {
            Axis::Param(name) => study.model.param(name)?.unit(study.model.time_unit),
            _ => format!(" {}", study.model.time_unit.symbol()),
        },
        points: values
            .into_iter()
            .zip(known)
            .map(point)
            .collect::<Result<_>>()?,
        own,
    })
}

/// Writes a value for an axis briefly, but with all the digits that tell it from 1.
pub fn label(value: &Exact) -> String {
    match value.to_string() {
        text if text.len() <= 9 && !text.contains('/') => text,
        _ if *value < Exact::ONE && value.to_wide() > 0.9.into() => format::without_trailing_zeros(
            format::probability(value.to_wide(), value.complement().to_wide(), (4, 6), 0.0),
        ),
        _ => format::rounded(value.to_wide(), 6),
    }
}
