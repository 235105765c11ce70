//! A requirement on one measure, such as `availability>=0.99999`.

use std::cmp::Ordering;

use crate::engine::{ExactOutcome, Measure, Outcome};
use crate::error::{Result, bail};
use crate::number::{Dimension, Exact, Quantity, TimeUnit, Wide};
use crate::text::quoted;

#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    pub measure: Measure,
    pub at_least: bool,
    bound: Quantity,
    text: String,
}

/// A target in the scenario's units, on the measure that has the most digits to compare.
pub struct Bound {
    measure: Measure,
    at_least: bool,
    value: Exact,
}

impl Target {
    pub fn parse(text: &str) -> Result<Target> {
        let text = text.replace('≥', ">=").replace('≤', "<=");
        let Some((name, bound)) = text.split_once(">=").or_else(|| text.split_once("<=")) else {
            bail!(
                "{} is not a target; write a measure, >= or <=, and a value, such as availability>=0.99999",
                quoted(&text)
            )
        };
        let measure = Measure::parse(name)?;
        let yearly = bound
            .trim()
            .strip_suffix("/y")
            .filter(|_| measure == Measure::Downtime);
        Ok(Target {
            measure,
            at_least: text.contains(">="),
            bound: Quantity::parse(yearly.unwrap_or(bound))?,
            text: bound.trim().into(),
        })
    }

    pub fn describe(&self) -> String {
        format!(
            "{} {} {}",
            self.measure.key(),
            if self.at_least { ">=" } else { "<=" },
            self.text
        )
    }

    pub fn bound(&self, unit: TimeUnit) -> Result<Bound> {
        let (dimension, unit) = match self.measure {
            Measure::Availability | Measure::Unavailability => (Dimension::Probability, unit),
            Measure::Nines => (Dimension::Plain, unit),
            Measure::Downtime => (Dimension::Time, TimeUnit::Minute),
            Measure::Frequency | Measure::FailureRate => (Dimension::Rate, unit),
            Measure::UpTime | Measure::DownTime | Measure::CycleTime => (Dimension::Time, unit),
        };
        let value = self.bound.value(dimension, unit)?;
        let on_down = |value: Exact| Bound {
            measure: Measure::Unavailability,
            at_least: !self.at_least,
            value,
        };
        Ok(match (self.measure, value.to_whole()) {
            (Measure::Availability, _) if value > value.complement() => on_down(value.complement()),
            (Measure::Nines, Some(nines @ 1..=10_000)) => {
                on_down(Exact::power_of_ten(-(nines as i64)))
            }
            (measure, _) => Bound {
                measure,
                at_least: self.at_least,
                value,
            },
        })
    }
}

impl Bound {
    /// A number that is larger the better the outcome is.
    pub fn merit(&self, outcome: &Outcome) -> Option<Wide> {
        self.measure
            .of(outcome)
            .map(|value| if self.at_least { value } else { -value })
    }

    /// Whether floats are too close to the bound to tell.
    pub fn is_close(&self, outcome: &Outcome) -> bool {
        let bound = self.value.to_wide();
        self.measure
            .of(outcome)
            .is_some_and(|value| (value - bound).abs() < bound * (4.0 * outcome.error).into())
    }

    pub fn is_met(&self, outcome: &Outcome, exact: Option<&ExactOutcome>) -> bool {
        let exactly = exact
            .and_then(|exact| exact.get(self.measure))
            .map(|value| Exact::from(value).cmp(&self.value));
        let order =
            exactly.or_else(|| self.measure.of(outcome)?.partial_cmp(&self.value.to_wide()));
        order.is_some_and(|order| {
            order
                != if self.at_least {
                    Ordering::Less
                } else {
                    Ordering::Greater
                }
        })
    }
}
