//! A target is a requirement on one measure, such as `availability>=0.99999`.

use std::cmp::Ordering;

use super::{Study, lifetime};
use crate::control::Control;
use crate::engine::Compiler;
use crate::engine::{Evaluator, ExactOutcome, Measure, Outcome};
use crate::error::{Error, Result, bail};
use crate::number::{Dimension, Exact, Quantity, TimeUnit, Wide, format};
use crate::text::quoted;

/// Functional safety has these names for U, and for ν in an hour.
const PFD: &str = "pfd";
const PFH: &str = "pfh";

/// A target is on one of these.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Aim {
    Of(Measure),
    Lifetime,
    Shortfall,
    Served,
}

impl Aim {
    const OTHERS: [(Aim, &str); 4] = [
        (Aim::Lifetime, "mean_time_to_failure"),
        (Aim::Lifetime, "mttf"),
        (Aim::Shortfall, "mean_shortfall"),
        (Aim::Served, "demand_served"),
    ];

    fn parse(name: &str) -> Result<Aim> {
        let is_it = |(_, key): &&(Aim, &str)| name.trim().eq_ignore_ascii_case(key);
        match Aim::OTHERS.iter().find(is_it) {
            Some((aim, _)) => Ok(*aim),
            None if name.trim().eq_ignore_ascii_case(PFD) => Ok(Aim::Of(Measure::Unavailability)),
            None if name.trim().eq_ignore_ascii_case(PFH) => Ok(Aim::Of(Measure::Frequency)),
            None => Measure::parse(name).map(Aim::Of),
        }
    }

    fn key(self) -> &'static str {
        let other = Aim::OTHERS.iter().find(|(aim, _)| *aim == self);
        (self.measure().map(Measure::key))
            .or(other.map(|(_, key)| *key))
            .unwrap_or_default()
    }

    fn measure(self) -> Option<Measure> {
        match self {
            Aim::Of(measure) => Some(measure),
            _ => None,
        }
    }

    fn is_delivery(self) -> bool {
        matches!(self, Aim::Shortfall | Aim::Served)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    aim: Aim,
    at_least: bool,
    bound: Quantity,
    /// The measure and the value are kept as they were typed.
    name: String,
    text: String,
}

/// This is a target in the scenario's units, on the measure that has the most digits to compare.
#[derive(Clone, Debug)]
pub struct Bound {
    aim: Aim,
    at_least: bool,
    value: Exact,
}

/// Splits an amount such as `2 MW`.
fn number_and_unit(amount: &str) -> (&str, &str) {
    let amount = amount.trim();
    let starts_unit = |letter: char| letter.is_alphabetic() && !matches!(letter, 'e' | 'E');
    amount.split_at(amount.find(starts_unit).unwrap_or(amount.len()))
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
        let aim = Aim::parse(name)?;
        let quantity = match (aim, bound.rsplit_once('/')) {
            (Aim::Shortfall, _) => Quantity::parse(number_and_unit(bound).0)?,
            _ if name.trim().eq_ignore_ascii_case(PFH)
                && Quantity::parse(bound)?.dimension() == Dimension::Plain =>
            {
                Quantity::parse(&format!("{bound} /h"))?
            }
            (Aim::Of(Measure::Downtime), Some((time, per)))
                if let Some(per) = TimeUnit::parse(per) =>
            {
                let times: Exact = TimeUnit::Year.measured_in(per);
                Quantity::parse(&Quantity::parse(time)?.retyped(|time| time.times(&times)))?
            }
            _ => Quantity::parse(bound)?,
        };
        Ok(Target {
            aim,
            at_least: text.contains(">="),
            bound: quantity,
            name: name.trim().into(),
            text: bound.trim().into(),
        })
    }

    pub fn bound_for_sites(&self, study: &Study) -> Result<Bound> {
        if self.aim.measure().is_none() {
            bail!(
                "sites are not judged by {}; set a target such as availability>=0.9999",
                self.key()
            );
        }
        self.check_against(study)?;
        self.bound(study.model.time_unit)
    }

    pub fn key(&self) -> &'static str {
        self.aim.key()
    }

    /// Gives the measure's value in an outcome of this merit.
    pub fn reached(&self, outcome: &Outcome, merit: Wide) -> String {
        self.aim.measure().map_or_else(
            || format::rounded(merit.abs(), 8),
            |measure| measure.text(outcome, 8),
        )
    }

    pub fn wants_few_outages(&self) -> bool {
        matches!(
            (self.aim.measure(), self.at_least),
            (Some(Measure::Frequency), false) | (Some(Measure::CycleTime), true)
        )
    }

    /// Fails if the measure says nothing about these results.
    pub fn check_against(&self, study: &Study) -> Result<()> {
        let key = self.key();
        let evaluator = study.evaluator;
        let is_spent = evaluator.system.is_never_repaired();
        let unit = number_and_unit(&self.text).1;
        match (self.aim, &evaluator.system.demand) {
            (aim, None) if aim.is_delivery() => {
                bail!("{key} is for a scenario with a `demand`; for this one, use availability")
            }
            (Aim::Shortfall, Some(demand)) if !unit.is_empty() && unit != demand.unit => {
                bail!(
                    "the demand is not in {unit}, and units are not converted; give {key} in the demand's unit"
                )
            }
            (Aim::Lifetime, _) if !is_spent => {
                bail!("{key} is for a system in which nothing is repaired; for this one, use mtbf")
            }
            (Aim::Of(measure), _) if measure.is_long_run() && evaluator.time().is_some() => {
                let instead = if is_spent {
                    "mttf, or availability for R(t)"
                } else {
                    "availability or failure_rate, or leave the time out"
                };
                bail!("{key} is a long-run average, so it has no value at a time; use {instead}")
            }
            (Aim::Of(measure), _) if measure.needs_rates() => {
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
            // The value of a pfh is for an hour, whatever the scenario's unit of time is.
            [PFD, PFH]
                .into_iter()
                .find(|name| self.name.eq_ignore_ascii_case(name))
                .unwrap_or(self.key()),
            if self.at_least { ">=" } else { "<=" },
            self.text
        )
    }

    /// Writes the target for people. An availability is its value alone, and the rest is as it was
    /// typed.
    pub fn short(&self) -> String {
        match (self.aim.measure(), self.at_least) {
            (Some(Measure::Availability), true) => self.text.clone(),
            (Some(Measure::Downtime), false) if !self.text.contains('/') => {
                format!("{} <= {} a year", self.name, self.text)
            }
            (_, true) => format!("{} >= {}", self.name, self.text),
            (_, false) => format!("{} <= {}", self.name, self.text),
        }
    }

    pub fn bound(&self, unit: TimeUnit) -> Result<Bound> {
        let measured_like = match self.aim {
            Aim::Of(measure) => measure,
            Aim::Lifetime => Measure::UpTime,
            Aim::Shortfall => Measure::Nines,
            Aim::Served => Measure::Availability,
        };
        let (dimension, unit) = match measured_like {
            Measure::Availability | Measure::Unavailability => (Dimension::Probability, unit),
            Measure::Nines => (Dimension::Plain, unit),
            Measure::Downtime => (Dimension::Time, TimeUnit::Minute),
            Measure::Frequency | Measure::FailureRate => (Dimension::Rate, unit),
            Measure::UpTime | Measure::DownTime | Measure::CycleTime => (Dimension::Time, unit),
        };
        let value = self.bound.value(dimension, unit)?;
        let on_down = |value: Exact| Bound {
            aim: Aim::Of(Measure::Unavailability),
            at_least: !self.at_least,
            value,
        };
        Ok(match (self.aim.measure(), value.to_whole()) {
            (Some(Measure::Availability), _) if value > value.complement() => {
                on_down(value.complement())
            }
            (Some(Measure::Nines), Some(nines @ 1..=10_000)) => {
                on_down(Exact::power_of_ten(-(nines as i64)))
            }
            _ => Bound {
                aim: self.aim,
                at_least: self.at_least,
                value,
            },
        })
    }
}

impl Bound {
    pub fn is_lifetime(&self) -> bool {
        self.aim == Aim::Lifetime
    }

    /// Tells whether the target is on how much of the demand is delivered.
    pub fn is_delivery(&self) -> bool {
        self.aim.is_delivery()
    }

    /// Tells whether so many cells of the system meet a target on the delivery, and gives their merit.
    /// A result that lies on the target, as far as its digits are sure, meets it.
    pub fn judge_delivery(
        &self,
        evaluator: &Evaluator,
        cells: usize,
        control: &Control,
    ) -> Result<Option<(bool, Wide)>> {
        let shortfall = evaluator.extras_at(cells, control)?.shortfall;
        let Some((shortfall, demand)) = shortfall.zip(evaluator.system.demand.as_ref()) else {
            return Ok(None);
        };
        let (value, allowed, wants_less) = match self.aim {
            Aim::Served => (
                shortfall
                    .value
                    .ratio(demand.mean())
                    .map(|missed| Wide::ONE - missed),
                self.value.complement().to_wide() * demand.mean(),
                self.at_least,
            ),
            _ => (Some(shortfall.value), self.value.to_wide(), !self.at_least),
        };
        let is_on_it = (shortfall.value - allowed).abs() <= shortfall.margin;
        if is_on_it && shortfall.error() > 1e-9 {
            let cause =
                "the bounds lie on both sides of the target; raise --time-limit or --digits";
            return Err(Error::unsure(cause));
        }
        let is_met = is_on_it || (shortfall.value < allowed) == wants_less;
        Ok(value.map(|value| (is_met, if self.at_least { value } else { -value })))
    }

    /// Tells whether the measure moves one way as the availability at every time does.
    pub fn follows_availability(&self) -> bool {
        !self.is_delivery() && self.measure().is_none_or(|measure| !measure.needs_rates())
    }

    /// Tells whether the target is met by an availability that is high enough, and by nothing else.
    pub fn wants_availability(&self) -> bool {
        let more_is_up = matches!(
            self.aim.measure(),
            Some(Measure::Availability | Measure::Nines)
        );
        !self.is_lifetime() && self.follows_availability() && more_is_up == self.at_least
    }

    pub fn measure(&self) -> Option<Measure> {
        self.aim.measure()
    }

    /// Gives the U at which it is just met, if it is about the availability.
    pub fn limit_of_u(&self) -> Option<Exact> {
        let per_year: Exact = TimeUnit::Year.measured_in(TimeUnit::Minute);
        match self.aim.measure()? {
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
        match (measure, self.aim.measure()?) {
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

    /// Gives the logarithm of the factor by which a result is better than it must be, or `None` where
    /// an outcome has no such result.
    #[inline]
    pub fn margin(&self, outcome: &Outcome) -> Option<f64> {
        Some(self.margin_at(self.aim.measure()?.of(outcome)?))
    }

    fn margin_at(&self, value: Wide) -> f64 {
        let above = value.ratio(self.value.to_wide()).map_or(0.0, Wide::ln);
        if self.at_least { above } else { -above }
    }

    /// Gives the [margin](Bound::margin) for any target, where the system has this outcome.
    pub fn margin_of(
        &self,
        evaluator: &Evaluator,
        outcome: &Outcome,
        compiler: &Compiler,
        control: &Control,
    ) -> Result<Option<f64>> {
        let cells = evaluator.system.table.cells();
        let merit = match self.aim {
            Aim::Of(_) => return Ok(self.margin(outcome)),
            Aim::Lifetime => lifetime::mean_time_to_failure(evaluator, cells, compiler, control)?,
            Aim::Shortfall | Aim::Served => self
                .judge_delivery(evaluator, cells, control)?
                .map(|(_, merit)| merit),
        };
        Ok(merit.map(|merit| self.margin_at(merit.abs())))
    }

    /// Gives a number that is larger the better the outcome is.
    pub fn merit(&self, outcome: &Outcome) -> Option<Wide> {
        self.aim
            .measure()?
            .of(outcome)
            .map(|value| if self.at_least { value } else { -value })
    }

    /// Tells whether floats are too close to the bound to tell.
    pub fn is_close(&self, outcome: &Outcome) -> bool {
        let bound = self.value.to_wide();
        self.aim
            .measure()
            .and_then(|measure| measure.of(outcome))
            .is_some_and(|value| (value - bound).abs() < bound * (4.0 * outcome.error).into())
    }

    /// Tells whether the outcome has bounds, and they lie on both sides of this one.
    pub fn is_straddled(&self, outcome: &Outcome) -> bool {
        let own = self.value.to_wide();
        let bounds = self
            .aim
            .measure()
            .and_then(|measure| measure.bounds(outcome));
        bounds
            .map(|bounds| bounds.widened(1e-15))
            .is_some_and(|bounds| bounds.low <= own && own <= bounds.high)
    }

    pub fn is_met(&self, outcome: &Outcome, exact: Option<&ExactOutcome>) -> bool {
        let exactly = exact
            .and_then(|exact| exact.get(self.aim.measure()?))
            .map(|value| Exact::from(value).cmp(&self.value));
        let order = exactly.or_else(|| {
            self.aim
                .measure()?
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
