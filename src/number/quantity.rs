//! Typed decimals, fractions, percentages and units are read without rounding.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::Exact;
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::text::quoted;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TimeUnit {
    Second,
    Minute,
    #[default]
    Hour,
    Day,
    Week,
    /// A month is a twelfth of a year, which is 730 hours.
    Month,
    Year,
}

impl TimeUnit {
    pub const SYMBOLS: [&str; 7] = ["s", "min", "h", "d", "week", "month", "y"];

    /// Each unit has these spellings.
    pub const WORDS: [&[&str]; 7] = [
        &["s", "sec", "secs", "second", "seconds"],
        &["min", "mins", "minute", "minutes"],
        &["h", "hr", "hrs", "hour", "hours"],
        &["d", "day", "days"],
        &["week", "weeks", "wk", "wks"],
        &["month", "months"],
        &["y", "yr", "yrs", "year", "years"],
    ];

    pub fn parse(text: &str) -> Option<TimeUnit> {
        use TimeUnit::{Day, Hour, Minute, Month, Second, Week, Year};
        let spells = |words: &&[&str]| {
            words
                .iter()
                .any(|word| word.eq_ignore_ascii_case(text.trim()))
        };
        Some([Second, Minute, Hour, Day, Week, Month, Year][Self::WORDS.iter().position(spells)?])
    }

    pub fn symbol(self) -> &'static str {
        Self::SYMBOLS[self as usize]
    }

    /// Returns how many of `other` make one of this unit.
    pub fn measured_in(self, other: TimeUnit) -> Exact {
        const SECONDS: [u128; 7] = [1, 60, 3600, 86_400, 168 * 3600, 730 * 3600, 8760 * 3600];
        let top = SECONDS[self as usize];
        let bottom = SECONDS[other as usize];
        let common = num_integer::gcd(top, bottom);
        Exact::fraction(top / common, bottom / common)
    }
}

/// A dimension says what a field expects, from the least demanding to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dimension {
    Plain,
    Rate,
    Time,
    Probability,
    Count,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Unit {
    None,
    Percent,
    Time(TimeUnit),
    Per(TimeUnit),
}

/// A quantity is a non-negative number with the unit that was typed after it.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantity {
    number: Exact,
    unit: Unit,
    /// This is the power of ten of the last typed digit. A fraction has none.
    last_digit: Option<i64>,
}

impl From<Exact> for Quantity {
    fn from(number: Exact) -> Self {
        Quantity {
            number,
            unit: Unit::None,
            last_digit: None,
        }
    }
}

impl Quantity {
    pub fn parse(text: &str) -> Result<Quantity> {
        let text = text.trim();
        let not_a_number =
            || Error::new(format!("{} is not a number; {}", quoted(text), hint(text)));
        let (mut number, last_digit, mut rest) = decimal(text)?.ok_or_else(not_a_number)?;
        let mut last_digit = Some(last_digit);
        if let Some((divisor, _, after)) =
            rest.strip_prefix('/').map(decimal).transpose()?.flatten()
        {
            if divisor.is_zero() {
                bail!("{} divides by zero; change the denominator", quoted(text));
            }
            number = number.over(&divisor);
            last_digit = None;
            rest = after;
        }
        let unit = match (
            rest,
            rest.strip_prefix('/').or_else(|| rest.strip_prefix("per ")),
        ) {
            ("", _) => Unit::None,
            ("%", _) => Unit::Percent,
            (_, Some(per)) => Unit::Per(TimeUnit::parse(per).ok_or_else(not_a_number)?),
            (time, None) => Unit::Time(TimeUnit::parse(time).ok_or_else(not_a_number)?),
        };
        Ok(Quantity {
            number,
            unit,
            last_digit,
        })
    }

    pub fn one(unit: TimeUnit) -> Quantity {
        Quantity {
            unit: Unit::Time(unit),
            ..Exact::ONE.into()
        }
    }

    pub fn percent(share: &Exact) -> Quantity {
        Quantity {
            unit: Unit::Percent,
            ..share.times(&Exact::whole(100)).into()
        }
    }

    /// Parses a time. A unit without a number means one of that unit.
    pub fn parse_span(text: &str) -> Result<Quantity> {
        match TimeUnit::parse(text) {
            Some(unit) => Ok(Quantity::one(unit)),
            None => Quantity::parse(text),
        }
    }

    pub fn parse_range(text: &str) -> Result<[Quantity; 2]> {
        let Some((low, high)) = text.split_once("..") else {
            bail!("{} is not a range; write it as LO..HI", quoted(text))
        };
        Ok([Quantity::parse(low)?, Quantity::parse(high)?])
    }

    /// Returns the unit of a time, or the one that a rate is per.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        if let Unit::Time(unit) | Unit::Per(unit) = self.unit {
            Some(unit)
        } else {
            None
        }
    }

    /// Returns the dimension that the unit implies.
    pub fn dimension(&self) -> Dimension {
        match self.unit {
            Unit::None => Dimension::Plain,
            Unit::Percent => Dimension::Probability,
            Unit::Time(_) => Dimension::Time,
            Unit::Per(_) => Dimension::Rate,
        }
    }

    /// Returns the value in the scenario's time unit, whatever it measures.
    pub fn in_unit(&self, base: TimeUnit) -> Exact {
        match self.unit {
            Unit::None => self.number.clone(),
            Unit::Percent => self.number.times(&Exact::fraction(1, 100)),
            Unit::Time(unit) => self.number.times(&unit.measured_in(base)),
            Unit::Per(unit) => self.number.times(&base.measured_in(unit)),
        }
    }

    /// Returns the value for a field of this dimension.
    pub fn value(&self, wanted: Dimension, base: TimeUnit) -> Result<Exact> {
        let value = self.in_unit(base);
        let fits = self.unit == Unit::None || self.dimension() == wanted;
        let expected = match wanted {
            Dimension::Probability if fits && value > Exact::ONE => {
                bail!(
                    "{} is above 1; give a probability such as 0.99, or a percentage such as 99%",
                    quoted(&self.retyped(Exact::clone))
                )
            }
            Dimension::Count if !fits || !value.to_rational().is_integer() => {
                "a whole number such as 3"
            }
            _ if fits => return Ok(value),
            Dimension::Probability => "a probability such as 0.99 or 99%",
            Dimension::Time => "a time such as 4 h or 2.5 y",
            Dimension::Rate => "a rate such as 0.3/y or 1e-5/h",
            _ => "a number without a unit",
        };
        bail!(
            "{} does not fit here; give {expected}",
            quoted(&self.retyped(Exact::clone))
        )
    }

    /// Returns how far a value may lie from this probability and still round to its typed digits.
    pub fn rounding_margin(&self) -> Exact {
        let percent = if self.unit == Unit::Percent { 2 } else { 0 };
        let half = |power| Exact::power_of_ten(power - percent).times(&Exact::fraction(1, 2));
        self.last_digit.map_or(Exact::ZERO, half)
    }

    /// Returns the text of this quantity with its number changed and its unit kept.
    pub fn retyped(&self, change: impl FnOnce(&Exact) -> Exact) -> String {
        let number = change(&self.number);
        match self.unit {
            Unit::None => number.to_string(),
            Unit::Percent => format!("{number}%"),
            Unit::Time(unit) => format!("{number} {}", unit.symbol()),
            Unit::Per(unit) => format!("{number}/{}", unit.symbol()),
        }
    }
}

fn hint(text: &str) -> &'static str {
    if text.starts_with(['-', '−']) {
        "it cannot be negative"
    } else if text.contains(',') {
        "use a decimal point and no commas"
    } else {
        "write it as 0.99, 1e-5, 99.9%, 2/3, 4 h or 0.3/y (units: s, min, h, d, week, month, y)"
    }
}

/// Reads a leading decimal: its value, the power of ten of its last digit, and the rest.
fn decimal(text: &str) -> Result<Option<(Exact, i64, &str)>> {
    fn digits(text: &str) -> (&str, &str) {
        text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
    }
    let text = text.trim_start();
    let (whole, rest) = digits(text.strip_prefix('+').unwrap_or(text));
    let (places, mut rest) = rest.strip_prefix('.').map_or(("", rest), digits);
    let length = whole.len() + places.len();
    if length == 0 {
        return Ok(None);
    }
    if length > limits::DIGITS {
        bail!(
            "{} is over the limit of 20,000 digits; shorten it",
            quoted(text)
        );
    }
    let mut exponent = 0;
    if let Some(signed) = rest.strip_prefix(['e', 'E']) {
        let (size, after) = digits(signed.strip_prefix(['-', '+']).unwrap_or(signed));
        if size.is_empty() {
            return Ok(None);
        }
        exponent = size.parse().unwrap_or(i64::MAX);
        if exponent > limits::DECIMAL_EXPONENT {
            bail!(
                "{} is over the limit of ±10,000 for a decimal exponent",
                quoted(text)
            );
        }
        exponent *= if signed.starts_with('-') { -1 } else { 1 };
        rest = after;
    }
    let all = whole.bytes().chain(places.bytes());
    let mantissa = if length <= 19 {
        Exact::whole(all.fold(0, |value, digit| value * 10 + u64::from(digit - b'0')))
    } else {
        let integer = BigInt::parse_bytes(&all.collect::<Vec<u8>>(), 10).unwrap_or_default();
        BigRational::from(integer).into()
    };
    let last_digit = exponent - places.len() as i64;
    Ok(Some((
        mantissa.times(&Exact::power_of_ten(last_digit)),
        last_digit,
        rest.trim_start(),
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hours(text: &str) -> String {
        Quantity::parse(text)
            .unwrap()
            .in_unit(TimeUnit::Hour)
            .to_string()
    }

    #[test]
    fn reads_every_form_without_rounding() {
        let cases = [
            ("0.99999999999999999999", "0.99999999999999999999"),
            ("1e-400", "1e-400"),
            ("99.999 %", "0.99999"),
            ("2/3", "2/3"),
            (".5", "0.5"),
            ("30 min", "0.5"),
            ("2.5Y", "21900"),
            ("0.3/y", "1/29200"),
            ("1/4/d", "1/96"),
            ("1E3", "1000"),
            ("0e5", "0"),
        ];
        for (text, value) in cases {
            assert_eq!(hours(text), value, "{text}");
        }
    }

    #[test]
    fn names_the_cause_of_bad_text() {
        let cases = [
            ("-1", "negative"),
            ("0,9", "decimal point"),
            ("1e", "not a number"),
            ("1/0", "zero"),
            ("1e-10001", "limit"),
            ("4 fortnights", "units"),
        ];
        for (text, cause) in cases {
            assert!(
                Quantity::parse(text)
                    .unwrap_err()
                    .to_string()
                    .contains(cause),
                "{text}"
            );
        }
    }
}
