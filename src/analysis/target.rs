//! A target is a requirement on one measure, such as `availability>=0.99999`.

use std::cmp::Ordering;

use super::{Study, lifetime};
use crate::engine::{ExactOutcome, Measure, Outcome};
use crate::error::{Result, bail};
use crate::number::{Dimension, Exact, Quantity, TimeUnit, Wide, format};
use crate::text::quoted;

const LIFETIME: [&str; 2] = ["mean_time_to_failure", "mttf"];

#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    /// `None` is the mean time to failure.
    measure: Option<Measure>,
    at_least: bool,
    bound: Quantity,
    /// The measure and the value are kept as they were typed.
    name: String,
    text: String,
}

/// This is a target in the scenario's units, on the measure that has the most digits to compare.
#[derive(Clone, Debug)]
pub struct Bound {
    measure: Option<Measure>,
    at_least: bool,
    value: Exact,
}

impl Target {
    /// A number alone is an availability.
    pub fn parse(text: &str) -> Result<Target> {
        if Quantity::parse(text).is_ok() {
            return Target::parse(&format!("availability>={text}"));
        }
        let text = text.replace('≥', ">=").replace('≤', "<=");
        let Some((name, bound)) = text.split_once(">=").or_else(|| text.split_once("<=")) else {
            bail!(
                "{} is not a target; write a measure, >= or <=, and a value, such as availability>=0.99999",
                quoted(&text)
            )
        };
        let is_lifetime = LIFETIME
            .iter()
            .any(|own| name.trim().eq_ignore_ascii_case(own));
        let measure = (!is_lifetime).then(|| Measure::parse(name)).transpose()?;
        let quantity: Quantity = match (measure, bound.rsplit_once('/')) {
            (Some(Measure::Downtime), Some((time, per)))
                if let Some(per) = TimeUnit::parse(per) =>
            {
                let times: Exact = TimeUnit::Year.measured_in(per);
                Quantity::parse(&Quantity::parse(time)?.retyped(|time| time.times(&times)))?
            }
            _ => Quantity::parse(bound)?,
        };
        Ok(Target {
            measure,
            at_least: text.contains(">="),
            bound: quantity,
            name: name.trim().into(),
            text: bound.trim().into(),
        })
    }

    pub fn bound_for_sites(&self, study: &Study) -> Result<Bound> {
        if self.measure.is_none() {
            bail!("sites have no mean time to failure; set a target such as availability>=0.9999");
        }
        self.check_against(study)?;
        self.bound(study.model.time_unit)
    }

    pub fn key(&self) -> &'static str {
        self.measure.map_or(LIFETIME[0], Measure::key)
    }

    /// Gives the measure's value in an outcome of this merit.
    pub fn reached(&self, outcome: &Outcome, merit: Wide) -> String {
        self.measure.map_or_else(
            || format::rounded(merit.abs(), 8),
            |measure| measure.text(outcome, 8),
        )
    }

    pub fn wants_few_outages(&self) -> bool {
        matches!(
            (self.measure, self.at_least),
            (Some(Measure::Frequency), false) | (Some(Measure::CycleTime), true)
        )
    }

    /// Fails if the measure says nothing about these results.
    pub fn check_against(&self, study: &Study) -> Result<()> {
        let key = self.key();
        let evaluator = study.evaluator;
        let is_spent = evaluator.system.is_never_repaired();
        match self.measure {
            None if !is_spent => {
                bail!("{key} is for a system in which nothing is repaired; for this one, use mtbf")
            }
            Some(measure) if measure.is_long_run() && evaluator.time().is_some() => {
                let instead = if is_spent {
                    "mttf, or availability for R(t)"
                } else {
                    "availability or failure_rate, or leave the time out"
                };
                bail!("{key} is a long-run average, so it has no value at a time; use {instead}")
            }
            Some(measure) if measure.needs_rates() => {
                match evaluator.instance.why_no_frequency(study.control)? {
                    Some(why) => bail!("{key} is unknown, as {why}"),
                    None => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }

    pub fn describe(&self) -> String {
        format!(
            "{} {} {}",
            self.key(),
            if self.at_least { ">=" } else { "<=" },
            self.text
        )
    }

    /// Writes the target for people. An availability is its value alone, and the rest is as it was
    /// typed.
    pub fn short(&self) -> String {
        match (self.measure, self.at_least) {
            (Some(Measure::Availability), true) => self.text.clone(),
            (Some(Measure::Downtime), false) if !self.text.contains('/') => {
                format!("{} <= {} a year", self.name, self.text)
            }
            (_, true) => format!("{} >= {}", self.name, self.text),
            (_, false) => format!("{} <= {}", self.name, self.text),
        }
    }

    pub fn bound(&self, unit: TimeUnit) -> Result<Bound> {
        let (dimension, unit) = match self.measure.unwrap_or(Measure::UpTime) {
            Measure::Availability | Measure::Unavailability => (Dimension::Probability, unit),
            Measure::Nines => (Dimension::Plain, unit),
            Measure::Downtime => (Dimension::Time, TimeUnit::Minute),
            Measure::Frequency | Measure::FailureRate => (Dimension::Rate, unit),
            Measure::UpTime | Measure::DownTime | Measure::CycleTime => (Dimension::Time, unit),
        };
        let value = self.bound.value(dimension, unit)?;
        let on_down = |value: Exact| Bound {
            measure: Some(Measure::Unavailability),
            at_least: !self.at_least,
            value,
        };
        Ok(match (self.measure, value.to_whole()) {
            (Some(Measure::Availability), _) if value > value.complement() => {
                on_down(value.complement())
            }
            (Some(Measure::Nines), Some(nines @ 1..=10_000)) => {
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
    pub fn is_lifetime(&self) -> bool {
        self.measure.is_none()
    }

    /// Tells whether the measure moves one way as the availability at every time does.
    pub fn follows_availability(&self) -> bool {
        self.measure.is_none_or(|measure| !measure.needs_rates())
    }

    /// Tells whether the target is met by an availability that is high enough, and by nothing else.
    pub fn wants_availability(&self) -> bool {
        let more_is_up = matches!(self.measure, Some(Measure::Availability | Measure::Nines));
        !self.is_lifetime() && self.follows_availability() && more_is_up == self.at_least
    }

    pub fn measure(&self) -> Option<Measure> {
        self.measure
    }

    /// Gives the U at which it is just met, if it is about the availability.
    pub fn limit_of_u(&self) -> Option<Exact> {
        let per_year: Exact = TimeUnit::Year.measured_in(TimeUnit::Minute);
        match self.measure? {
            Measure::Unavailability => Some(self.value.clone()),
            Measure::Availability => Some(self.value.complement()),
            Measure::Downtime => Some(self.value.over(&per_year)),
            Measure::Nines => {
                let down: Wide =
                    Wide::exp(-self.value.to_wide().to_f64() * std::f64::consts::LN_10);
                Some(Exact::nearest(down, 15))
            }
            _ => None,
        }
    }

    /// Gives the share of the time that the system may be down, if that is what it asks.
    pub fn budget(&self) -> Option<Exact> {
        self.wants_availability().then(|| self.limit_of_u())?
    }

    /// Gives the value of U, the frequency, the cycle time or the mean down time at which it is
    /// just met.
    pub fn limit_of(&self, measure: Measure) -> Option<Wide> {
        let own: Wide = self.value.to_wide();
        match (measure, self.measure?) {
            (Measure::Unavailability, _) => Some(self.limit_of_u()?.to_wide()),
            (Measure::Frequency, Measure::CycleTime) | (Measure::CycleTime, Measure::Frequency) => {
                Wide::ONE.ratio(own)
            }
            (wanted, given) => (wanted == given).then_some(own),
        }
    }

    /// Tells whether the mean time to failure meets the target, and gives its merit.
    pub fn judge_lifetime(&self, time: Wide) -> (bool, Wide) {
        // A value such as 1.5/λ that is the bound exactly is found only to within its error.
        let sign = Wide::from(if self.at_least { 1.0 } else { -1.0 });
        let bound = self.value.to_wide();
        (
            sign * time >= sign * bound - bound * (lifetime::ERROR / 100.0).into(),
            sign * time,
        )
    }

    /// Gives a number that is larger the better the outcome is.
    pub fn merit(&self, outcome: &Outcome) -> Option<Wide> {
        self.measure?
            .of(outcome)
            .map(|value| if self.at_least { value } else { -value })
    }

    /// Tells whether floats are too close to the bound to tell.
    pub fn is_close(&self, outcome: &Outcome) -> bool {
        let bound = self.value.to_wide();
        self.measure
            .and_then(|measure| measure.of(outcome))
            .is_some_and(|value| (value - bound).abs() < bound * (4.0 * outcome.error).into())
    }

    /// Tells whether the outcome has bounds, and they lie on both sides of this one.
    pub fn is_straddled(&self, outcome: &Outcome) -> bool {
        let own = self.value.to_wide();
        let bounds = self.measure.and_then(|measure| measure.bounds(outcome));
        bounds
            .map(|bounds| bounds.widened(1e-15))
            .is_some_and(|bounds| bounds.low <= own && own <= bounds.high)
    }

    pub fn is_met(&self, outcome: &Outcome, exact: Option<&ExactOutcome>) -> bool {
        let exactly = exact
            .and_then(|exact| exact.get(self.measure?))
            .map(|value| Exact::from(value).cmp(&self.value));
        let order = exactly.or_else(|| {
            self.measure?
                .of(outcome)?
                .partial_cmp(&self.value.to_wide())
        });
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
