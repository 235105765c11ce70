//! A number that a workbook stores becomes text, with the meaning that its format gives it.

use super::units::duration;
use super::{ColumnUnit, Role};
use crate::number::Exact;
use crate::scenario::grammar::Figure;

/// Rounds to the 15 digits that a spreadsheet keeps, so that 0.1 + 0.2 is 0.3.
fn exact(value: f64) -> Exact {
    let text = format!("{value:.14e}");
    let (digits, power) = text.split_once('e').unwrap_or_default();
    let whole = Exact::whole(digits.replace(['.', '-'], "").parse().unwrap_or(0));
    whole.times(&Exact::power_of_ten(power.parse().unwrap_or(0) - 14))
}

/// Returns the number, with what is `shown` after it if that is a unit, as in the format `0 "min"`.
pub fn number(value: f64, shown: &str) -> String {
    let rounded: f64 = format!("{value:.14e}").parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs());
    let text = if is_plain {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    };
    let roles = [
        Role::Figure(Figure::Mttr),
        Role::Figure(Figure::Lambda),
        Role::Figure(Figure::P),
        Role::Km,
    ];
    let is_unit = !shown.is_empty()
        && roles
            .into_iter()
            .any(|role| ColumnUnit::parse(shown, role).is_some());
    if is_unit {
        format!("{text} {}", shown.trim())
    } else {
        text
    }
}

pub fn percentage(fraction: f64) -> String {
    if !fraction.is_finite() || fraction < 0.0 {
        return number(fraction, "");
    }
    format!("{}%", exact(fraction).times(&Exact::whole(100)))
}

/// Writes a duration, rounded to the millisecond.
pub fn time(seconds: f64) -> String {
    if !(0.0..1e15).contains(&seconds) {
        return number(seconds, "s");
    }
    duration(&Exact::fraction((seconds * 1e3).round() as u128, 1000))
}
