//! This module reports how much of the demand is delivered.

use compact_str::CompactString;

use super::operation::text;
use super::record::{Field, Record};
use super::results::LARGEST_PROMISED_ERROR;
use crate::engine::Figure;
use crate::number::{Ring, Wide, format};

const HOURS_A_YEAR: f64 = 8760.0;

#[derive(Clone, Debug)]
pub struct Delivery {
    pub shortfall: Figure,
    pub mean_demand: Wide,
    pub unit: CompactString,
}

impl Delivery {
    /// Gives the share of the demand that is missed, unless there is no demand at all.
    fn missed(&self) -> Option<Figure> {
        (!self.mean_demand.is_zero()).then(|| self.shortfall.times(Wide::ONE / self.mean_demand))
    }

    fn rest_of(missed: Figure) -> Wide {
        if missed.value < Wide::ONE {
            Wide::ONE - missed.value
        } else {
            Wide::ZERO
        }
    }

    pub fn added_to(&self, record: Record) -> Record {
        record
            .with(
                "mean_shortfall",
                Field::within(
                    Some(self.shortfall.value),
                    self.shortfall.error(),
                    LARGEST_PROMISED_ERROR,
                ),
            )
            .with(
                "demand_served",
                Field::Number(
                    self.missed()
                        .filter(|own| own.margin < LARGEST_PROMISED_ERROR.into())
                        .map(Delivery::rest_of),
                ),
            )
    }

    /// Writes the amount that is not delivered in a year: kWh for kW, and m³ for m³/h.
    pub fn yearly(&self, digits: usize) -> String {
        let unit: String = match self.unit.strip_suffix("/h") {
            Some(amount) => amount.into(),
            None if self.unit.is_empty() => "unit·h".into(),
            None if self.unit.ends_with('W') => format!("{}h", self.unit),
            None => format!("{}·h", self.unit),
        };
        let amount: Figure = self.shortfall.times(HOURS_A_YEAR.into());
        // A few digits more are easier to read than an exponent.
        let whole: usize = ((amount.value.to_f64() + 0.5).log10() + 1.0) as usize;
        let amount: String = text(
            amount,
            if whole <= 8 {
                digits.max(whole)
            } else {
                digits
            },
        );
        format!("{amount} {unit}").trim_end().into()
    }

    pub fn served(&self, digits: usize) -> Option<String> {
        let missed: Figure = self.missed()?;
        let served: Wide = Delivery::rest_of(missed);
        if missed.value.is_zero() || missed.error() >= 0.01 || served < 0.5.into() {
            let margin: Wide = if missed.value.is_zero() {
                missed.margin
            } else {
                missed.margin + 1e-15.into()
            };
            return Some(text(
                Figure {
                    value: served,
                    margin,
                },
                digits,
            ));
        }
        Some(format::probability(
            served,
            missed.value,
            (4, digits),
            missed.error(),
        ))
    }

    pub fn rows(&self, digits: usize, is_steady: bool) -> Vec<Vec<String>> {
        let mean: String = format!("{} {}", text(self.shortfall, digits), self.unit);
        let rows: [(&str, Option<String>); 3] = [
            ("Mean shortfall", Some(mean.trim_end().into())),
            (
                "Not delivered",
                is_steady.then(|| format!("{} a year", self.yearly(digits))),
            ),
            ("Demand served", self.served(digits)),
        ];
        rows.into_iter()
            .filter_map(|(label, value)| Some(vec![label.into(), value?]))
            .collect()
    }
}
