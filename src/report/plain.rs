//! Results in the words that people use: the verdict, the percentage, the downtime and the outages.
//!
//! Values are rounded to the nearest, with as many more digits as keep them on their own side of
//! every target.

use super::results::Regime;
use crate::analysis::verdict::Verdict;
use crate::engine::{Measure, Outcome};
use crate::number::{Exact, Interval, Quantity, Ring, TimeUnit, Wide, format};

const FEWEST_DIGITS: usize = 2;
const MOST_DIGITS: usize = 12;

/// This holds a value with what is sure of it, and the values at which a target is just met.
#[derive(Clone)]
pub struct Amount {
    value: Wide,
    error: f64,
    bounds: Option<Interval>,
    limits: Vec<Wide>,
}

impl Amount {
    pub fn new(value: Wide, error: f64) -> Amount {
        Amount {
            value,
            error,
            bounds: None,
            limits: Vec::new(),
        }
    }

    fn times(&self, factor: Wide) -> Amount {
        Amount {
            value: self.value * factor,
            error: self.error + 4.0 * f64::EPSILON,
            bounds: self.bounds.map(|bounds| bounds * Interval::exactly(factor)),
            limits: self.limits.iter().map(|&limit| limit * factor).collect(),
        }
    }

    fn keeps_its_side(&self, text: &str) -> bool {
        let Ok(shown) = Quantity::parse(text) else {
            // Both ends of a range are rounded outwards.
            return self.limits.is_empty();
        };
        let shown: Wide = shown.in_unit(TimeUnit::default()).to_wide();
        let side = |value: Wide, limit: Wide| {
            let is_on_it: bool = (value - limit).abs() <= limit * 1e-14.into();
            (!is_on_it).then_some(value < limit)
        };
        self.limits
            .iter()
            .all(|&limit| side(shown, limit) == side(self.value, limit))
    }

    /// Returns the digits alone. If the bounds share none on the right side of the targets, it
    /// returns both ends.
    fn digits(&self) -> String {
        let whole: f64 = (self.value * 1.005.into()).log10().floor() + 1.0;
        let fewest: usize = match whole {
            ..=6.0 => (whole as usize).max(FEWEST_DIGITS),
            _ => FEWEST_DIGITS,
        };
        let text = |digits: usize| match self.bounds {
            // An exponent as in 9e1 is hard to read, and 90 would claim a digit that is not sure.
            Some(bounds) => match format::bounded(bounds, digits) {
                short if short.contains('e') && (1.0..=6.0).contains(&whole) => {
                    format::range(bounds, digits)
                }
                text => text,
            },
            None => format::sure(self.value, digits, self.error),
        };
        // A value halfway between two roundings takes a digit more, and not one less.
        let is_clear = |&digits: &usize| {
            self.bounds.is_some() || text(digits) == format::rounded(self.value, digits)
        };
        let found = (fewest..=MOST_DIGITS)
            .filter(is_clear)
            .map(text)
            .find(|own| self.keeps_its_side(own));
        found.unwrap_or_else(|| match self.bounds {
            Some(bounds) => format::range(bounds, 3),
            None => text(MOST_DIGITS),
        })
    }

    fn mark(&self) -> &'static str {
        self.bounds.map_or("", |_| format::BOUNDED)
    }

    pub fn text(&self) -> String {
        format!("{}{}", self.mark(), self.digits())
    }

    /// Gives the amount that is written with enough digits to differ from this value.
    pub fn apart_from(mut self, other: Option<Wide>) -> Amount {
        self.limits.extend(other);
        self
    }

    /// Gives the unit that suits a time that is given in `unit`.
    pub fn unit_that_suits(&self, unit: TimeUnit) -> TimeUnit {
        use TimeUnit::{Day, Hour, Minute, Second, Year};
        let suits = |&(other, least): &(TimeUnit, f64)| {
            self.value * unit.measured_in(other).to_wide() >= least.into()
        };
        let larger = [(Year, 2.0), (Day, 3.0), (Hour, 2.0), (Minute, 1.0)];
        larger
            .into_iter()
            .find(suits)
            .map_or(Second, |(other, _)| other)
    }

    /// Writes a time that is given in `unit`, in the unit that suits it.
    pub fn as_time(&self, unit: TimeUnit) -> String {
        self.in_unit(unit, self.unit_that_suits(unit))
    }

    pub fn in_unit(&self, given: TimeUnit, shown: TimeUnit) -> String {
        format!(
            "{} {}",
            self.times(given.measured_in(shown).to_wide()).text(),
            shown.symbol()
        )
    }
}

pub struct Plain<'a> {
    pub outcome: &'a Outcome,
    pub regime: Regime,
    pub unit: TimeUnit,
    pub verdicts: &'a [Verdict],
}

impl Plain<'_> {
    fn amount(&self, measure: Measure) -> Option<Amount> {
        let limits = self
            .verdicts
            .iter()
            .filter_map(|own| own.bound.limit_of(measure));
        Some(Amount {
            value: measure.of(self.outcome)?,
            error: 2.0 * self.outcome.error,
            bounds: measure.bounds(self.outcome),
            limits: limits.collect(),
        })
    }

    fn down(&self) -> Amount {
        self.amount(Measure::Unavailability)
            .expect("every outcome has a U")
    }

    /// Returns the availability. Near 100% it owes its digits to U, and it is never 100% unless it
    /// is.
    pub fn percent(&self) -> String {
        let mut down: Amount = self.down();
        if down.value.to_normal().is_some() && !down.value.is_zero() && down.bounds.is_none() {
            // Even without a target, a reader takes 99.99% for four nines, so rounding must not
            // cross that.
            let nines: Wide = Exact::power_of_ten(down.value.log10().round() as i64).to_wide();
            down.limits.extend((down.value > nines).then_some(nines));
        }
        if self.outcome.up < self.outcome.down {
            let up: Amount = Amount {
                value: self.outcome.up,
                bounds: Measure::Availability.bounds(self.outcome),
                limits: down.limits.iter().map(|&limit| Wide::ONE - limit).collect(),
                ..down
            };
            return format!("{}%", up.times(100.0.into()).text());
        }
        let most: Wide = down.bounds.map_or(down.value, |bounds| bounds.high);
        if !most.is_zero() && most < 1e-12.into() {
            return "over 99.9999999999%".into();
        }
        let percent = |down: &str| {
            let down: Exact = Quantity::parse(down).ok()?.in_unit(self.unit);
            Some(down.complement().times(&Exact::whole(100)).to_string())
        };
        let digits: String = down.digits();
        let ends: Vec<String> = digits.rsplit("..").filter_map(percent).collect();
        format!("{}{}%", down.mark(), ends.join(".."))
    }

    /// Returns the downtime in a year, as text.
    pub fn downtime(&self) -> String {
        self.down().as_time(TimeUnit::Year)
    }

    /// Returns a phrase such as "99.983%, down 90 min a year".
    pub fn availability(&self) -> String {
        if self.outcome.down.is_zero() {
            "100%, never down".into()
        } else {
            format!("{}, down {} a year", self.percent(), self.downtime())
        }
    }

    /// Returns a phrase such as "1 outage in 25 y, of 37 h", unless the frequency is unknown.
    pub fn outages(&self) -> Option<String> {
        let frequency: Amount = self.amount(Measure::Frequency)?;
        if frequency.value.is_zero() {
            return Some(
                if self.outcome.down.is_zero() {
                    "no outage"
                } else {
                    "no outage ends"
                }
                .into(),
            );
        }
        let yearly: Amount = frequency.times(TimeUnit::Year.measured_in(self.unit).to_wide());
        let length: String = self.amount(Measure::DownTime)?.as_time(self.unit);
        Some(if yearly.value < 1.05.into() {
            let cycle: String = self.amount(Measure::CycleTime)?.as_time(self.unit);
            format!("1 outage in {cycle}, of {length}")
        } else {
            format!("{} outages a year, of {length}", yearly.text())
        })
    }

    /// Returns how much of a year lies between the downtime and a target's budget.
    fn margin(&self, verdict: &Verdict) -> Option<String> {
        let is_met: bool = *verdict.is_met.as_ref().ok()?;
        let budget: Wide = verdict.bound.budget()?.to_wide();
        let down: Amount = self.down();
        let gap: Wide = (down.value - budget).abs();
        let noise: Wide = down.value * down.error.into() + budget * f64::EPSILON.into();
        let ends = |bounds: Interval| {
            if is_met {
                Interval {
                    low: budget - bounds.high,
                    high: budget - bounds.low,
                }
            } else {
                Interval {
                    low: bounds.low - budget,
                    high: bounds.high - budget,
                }
            }
        };
        if self.regime != Regime::Steady {
            return None;
        } else if down.bounds.is_none() && gap <= noise * 100.0.into() {
            let hair: bool = noise < 1e-10.into();
            return hair.then(|| "under 1 s".into());
        }
        let margin: Amount = Amount {
            bounds: down.bounds.map(ends),
            ..Amount::new(gap, (noise / gap).to_f64())
        };
        Some(margin.as_time(TimeUnit::Year))
    }

    /// Returns the verdict on one line of at most `width`, if that can be done.
    pub fn headline(&self, verdict: &Verdict, width: usize) -> String {
        let margin: Option<String> = self.margin(verdict);
        let line = |target: &str| match (&verdict.is_met, &margin) {
            (Ok(true), Some(margin)) => format!("Meets {target}: {margin} a year left"),
            (Ok(false), Some(margin)) => format!("Misses {target} by {margin} a year"),
            (Ok(true), None) => format!("Meets {target}"),
            (Ok(false), None) => format!("Misses {target}"),
            (Err(_), _) => format!("Cannot tell if it meets {target}"),
        };
        match line(&verdict.target.short()) {
            full if full.chars().count() > width => line("target"),
            full => full,
        }
    }

    pub fn sentence(&self, verdict: &Verdict) -> String {
        let target: String = verdict.target.short();
        let margin = self
            .margin(verdict)
            .map(|margin| format!("{margin} a year"));
        match (&verdict.is_met, margin) {
            (Ok(true), Some(margin)) => {
                format!("Meets the target of {target}, with {margin} of its budget left.")
            }
            (Ok(false), Some(margin)) => {
                format!("Misses the target of {target}: it is over its budget by {margin}.")
            }
            (Ok(true), None) => format!("Meets the target of {target}."),
            (Ok(false), None) => format!("Misses the target of {target}."),
            (Err(why), _) => {
                format!("Cannot tell whether it meets the target of {target}, as {why}.")
            }
        }
    }

    /// Returns the verdicts, and then the results.
    pub fn sentences(&self) -> Vec<String> {
        let mut all: Vec<String> = self.verdicts.iter().map(|own| self.sentence(own)).collect();
        let percent: String = self.percent();
        if self.regime != Regime::Steady {
            all.push(format!(
                "The chance that it is up at that time is {percent}."
            ));
            return all;
        }
        all.push(format!(
            "Up {percent} of the time, and down {} a year.",
            self.downtime()
        ));
        all.push(match self.outages() {
            Some(outages) => format!("On average: {outages}."),
            None => "How often it fails, and for how long, is unknown.".into(),
        });
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::verdict;
    use crate::testing::study;

    fn sentences(target: &str, part: &str) -> Vec<String> {
        let model = format!("target: {target}\nsystem: {{kind: series, components: [{part}]}}");
        study(&model, |study| {
            let plain = Plain {
                outcome: &study.evaluator.outcome(study.control).unwrap(),
                regime: Regime::Steady,
                unit: study.model.time_unit,
                verdicts: &verdict::all(study).unwrap(),
            };
            plain.sentences()
        })
    }

    #[test]
    fn results_come_rounded_and_in_fitting_units() {
        // A ten-thousandth of a year is 52.56 minutes.
        assert_eq!(
            sentences("99.99%", "{q: 0.0003, mttr: 30}"),
            [
                "Misses the target of 99.99%: it is over its budget by 105 min a year.",
                "Up 99.97% of the time, and down 2.6 h a year.",
                "On average: 1 outage in 11 y, of 30 h."
            ]
        );
        assert_eq!(
            sentences("99.9%", "{q: 0.0005, mttr: 90 s}")[0],
            "Meets the target of 99.9%, with 4.4 h a year of its budget left."
        );
        assert_eq!(
            sentences("", "{q: 0.0005, mttr: 90 s}")[1],
            "On average: 175 outages a year, of 1.5 min."
        );
        assert!(sentences("", "{q: 1e-30}")[0].starts_with("Up over 99.9999999999% "));
        assert!(sentences("", "0.25")[0].starts_with("Up 25% of the time, and down 274 d"));
    }

    #[test]
    fn rounding_never_turns_a_miss_into_a_pass() {
        assert!(sentences("", "{q: 0.000101}")[0].starts_with("Up 99.9899% "));
        assert_eq!(
            sentences("99.99%", "{q: 0.00010001}")[1],
            "Up 99.989999% of the time, and down 53 min a year."
        );
        assert!(sentences("downtime <= 5 min", "{q: 501/52560000}")[1].contains("down 5.01 min"));
        assert!(sentences("mttr <= 4 h", "{p: 0.9, mttr: 4.004}")[2].ends_with("of 4.004 h."));
        assert!(
            sentences("frequency <= 2/y", "{mttf: 0.499 y, mttr: 1 s}")[2]
                .contains("2.004 outages")
        );
    }
}
