//! This module reports the chance of missing an agreement, beside the exact figures for one window.

use super::record::{Field, Record};
use crate::analysis::sla::{Agreement, Effort, Estimate, PRECISION, Simulation};
use crate::engine::Outcome;
use crate::error::Result;
use crate::model::Model;
use crate::number::{Exact, Interval, TimeUnit, Wide, format};
use crate::text::counted;

pub struct Verdict {
    pub agreement: Agreement,
    pub estimate: Estimate,
    outcome: Outcome,
    unit: TimeUnit,
    seed: u64,
    excused: Option<usize>,
}

/// Returns a time in the unit that suits it.
pub fn duration(time: Wide, unit: TimeUnit, digits: usize) -> String {
    use TimeUnit::{Day, Hour, Minute, Second};
    let within = |other: TimeUnit| time * unit.measured_in(other).to_wide();
    if time * unit.measured_in(TimeUnit::Month).to_wide() == Wide::ONE {
        return "1 month".into();
    }
    let mut larger = [(Day, 7.0), (Hour, 2.0), (Minute, 1.0)].into_iter();
    let own = larger
        .find(|&(other, least)| within(other) >= least.into())
        .map_or(Second, |own| own.0);
    format!("{} {}", format::rounded(within(own), digits), own.symbol())
}

impl Verdict {
    pub fn new(
        simulation: &Simulation,
        agreement: Agreement,
        unit: TimeUnit,
        seed: u64,
    ) -> Result<Verdict> {
        let estimate = simulation.miss(&agreement, Effort::FULL, seed)?;
        Ok(Verdict {
            agreement,
            estimate,
            outcome: simulation.outcome,
            unit,
            seed,
            excused: simulation.excused,
        })
    }

    fn is_exact(&self) -> bool {
        self.estimate.low == self.estimate.high
    }

    fn is_precise(&self) -> bool {
        self.estimate.spread() <= PRECISION
    }

    /// Returns the mean downtime in a window, and the mean number of outages that begin in it.
    fn means(&self) -> [Wide; 2] {
        [
            self.outcome.down,
            self.outcome.frequency.unwrap_or(Wide::ZERO),
        ]
        .map(|own| own * self.agreement.window.to_wide())
    }

    pub fn caveat(&self) -> Option<&'static str> {
        match self.estimate.low {
            _ if self.is_precise() => None,
            0.0 => Some(
                "too few misses were seen to estimate the chance; the interval's upper end is a sure bound",
            ),
            _ => {
                Some("the estimate did not reach ±10% within the limit of work; go by its interval")
            }
        }
    }

    /// States the chance in a sentence, with `window` as the noun for the window.
    pub fn sentence(&self, window: &str) -> String {
        let Estimate { chance, low, high } = self.estimate;
        let [chance, low, high]: [String; 3] =
            [chance, low, high].map(|own| format!("{}%", format::rounded((100.0 * own).into(), 3)));
        let chance: String = match () {
            () if self.is_exact() => chance,
            () if self.estimate.low == 0.0 => format!("at most {high}"),
            () if chance == "100%" => format!("at least {low} (simulated; 95% sure)"),
            () => format!("about {chance} (simulated; 95% sure to be from {low} to {high})"),
        };
        let allowed: String = duration(self.agreement.allowance.to_wide(), self.unit, 4);
        format!(
            "A {window} allows {allowed} of downtime. The chance of going over that is {chance}."
        )
    }

    pub fn rows(&self) -> Vec<Vec<String>> {
        let Estimate { chance, low, high } = self.estimate;
        let [chance, low, high] = [chance, low, high].map(|own| format::rounded(own.into(), 3));
        let limits = self.outcome.limits();
        let window = self.agreement.window.to_wide();
        let mean = |exact: Wide, limits: Interval, text: &dyn Fn(Wide, usize) -> String| match self
            .outcome
            .bounds
        {
            None => format!("{} in a window, exact", text(exact, 6)),
            // The limits are widened, so that rounding cannot narrow them.
            Some(_) => {
                let Interval { low, high } = limits.widened(5e-4);
                format!(
                    "{} to {} in a window",
                    text(low * window, 4),
                    text(high * window, 4)
                )
            }
        };
        let [downtime, outages] = self.means();
        let time = |time: &Exact| duration(time.to_wide(), self.unit, 6);
        let chance = match () {
            () if self.is_exact() => format!("{chance}, exactly"),
            () if self.estimate.low == 0.0 => format!("at most {high}"),
            () => format!("{chance}, a simulated estimate (95%: {low} to {high})"),
        };
        let rows = [
            (
                "Allowed",
                format!(
                    "{} in {}",
                    time(&self.agreement.allowance),
                    time(&self.agreement.window)
                ),
            ),
            ("Chance of a miss", chance),
            (
                "Mean downtime",
                mean(downtime, limits.down, &|time, digits| {
                    duration(time, self.unit, digits)
                }),
            ),
            (
                "Mean outages",
                mean(outages, limits.frequency, &format::rounded),
            ),
        ];
        let excused = self.excused.map(|count| match count {
            0 => (
                "Excused",
                "nothing, as no window takes the service down by itself".into(),
            ),
            _ => (
                "Excused",
                format!("the planned outages of {}", counted(count, "window")),
            ),
        });
        rows.into_iter()
            .chain(excused)
            .map(|(label, text)| vec![label.into(), text])
            .collect()
    }

    pub fn record(&self, model: &Model) -> Record {
        let estimated = |value: f64| Field::Number(Some(value.into()));
        let [downtime, outages] = self
            .means()
            .map(|mean| Field::within(Some(mean), self.outcome.error, 1e-9));
        let quality = match () {
            () if self.is_exact() => "exact",
            () if self.is_precise() => "estimate",
            () => "rough",
        };
        Record::default()
            .with("name", Field::Text(model.name.clone()))
            .with("time_unit", Field::text(self.unit.symbol()))
            .with("window", Field::Given(self.agreement.window.clone()))
            .with("allowance", Field::Given(self.agreement.allowance.clone()))
            .with("miss_probability", estimated(self.estimate.chance))
            .with("low", estimated(self.estimate.low))
            .with("high", estimated(self.estimate.high))
            .with("quality", Field::text(quality))
            .with("seed", Field::Given(Exact::whole(self.seed)))
            .with("mean_downtime", downtime)
            .with("mean_outages", outages)
            .with("excuse_planned", Field::Flag(Some(self.excused.is_some())))
    }
}
