//! Numbers as text, with no more digits than are known to be right.

use std::fmt::Write;
use std::ops::Range;

use super::{Interval, Ring, Wide};

/// This mark stands before a value of which only bounds are known.
pub const BOUNDED: &str = "~";

/// Returns the rounded digits of a finite, positive value, and the power of ten of the first.
fn decimal_digits(value: Wide, digits: usize) -> (String, i64) {
    let (mantissa, power) = value
        .to_normal()
        .map_or_else(|| value.to_decimal(), |normal| (normal, 0));
    let mut text = String::with_capacity(digits + 8);
    // Writing to memory cannot fail.
    let _ = write!(text, "{:.*e}", digits.max(1) - 1, mantissa);
    let end = text
        .bytes()
        .rposition(|letter| letter == b'e')
        .unwrap_or(text.len());
    let carry = text
        .get(end + 1..)
        .and_then(|carry| carry.parse::<i64>().ok());
    text.truncate(end);
    if text.as_bytes().get(1) == Some(&b'.') {
        text.remove(1);
    }
    (text, power + carry.unwrap_or(0))
}

/// Writes digits plainly where the power is in `plain` and no zeros must be invented.
pub fn place_point(digits: &str, power: i64, plain: Range<i64>) -> String {
    let mut text = String::with_capacity(digits.len() + 8);
    let has_exponent = !plain.contains(&power) || power >= digits.len() as i64;
    let (whole, fraction) = match power {
        _ if has_exponent => digits.split_at(1),
        0.. => digits.split_at(power as usize + 1),
        _ => ("0", digits),
    };
    text.push_str(whole);
    text.extend((!fraction.is_empty()).then_some('.'));
    let zeros = if has_exponent { 0 } else { -power - 1 };
    text.extend((0..zeros).map(|_| '0'));
    text.push_str(fraction);
    if has_exponent {
        let _ = write!(text, "e{power}");
    }
    text
}

pub fn without_trailing_zeros(mut text: String) -> String {
    let end = text
        .bytes()
        .position(|letter| letter == b'e')
        .unwrap_or(text.len());
    let number = &text[..end];
    if number.ends_with(['0', '.']) && number.contains('.') {
        let kept = number.trim_end_matches('0').trim_end_matches('.').len();
        text.replace_range(kept..end, "");
    }
    text
}

/// Returns the most digits, up to `most`, that every value within the relative `error` rounds to.
fn sure_digits(value: Wide, most: usize, error: f64) -> usize {
    if error == 0.0 {
        return most.max(1);
    }
    let end = |sign: f64, digits| decimal_digits(value * (1.0 + sign * error).into(), digits);
    (2..=most)
        .rev()
        .find(|&digits| end(-1.0, digits) == end(1.0, digits))
        .unwrap_or(1)
}

/// Returns up to `most` significant digits of a value whose relative error is at most `error`.
pub fn sure(value: Wide, most: usize, error: f64) -> String {
    let sign = if value.is_negative() { "-" } else { "" };
    if value.is_zero() || !value.is_finite() {
        return if value.is_zero() {
            "0".into()
        } else {
            format!("{sign}inf")
        };
    }
    let (digits, power) = decimal_digits(value.abs(), sure_digits(value.abs(), most, error));
    let mut text = without_trailing_zeros(place_point(&digits, power, -3..9));
    text.insert_str(0, sign);
    text
}

/// Rounds a value to `digits` significant digits. The value must be far more precise than that.
pub fn rounded(value: Wide, digits: usize) -> String {
    sure(value, digits, 0.0)
}

/// Writes as many digits as fit in `width` columns, up to `most`.
pub fn fitted(value: Wide, width: usize, most: usize, error: f64) -> String {
    let mut texts = (1..=most).rev().map(|digits| sure(value, digits, error));
    texts
        .find(|text| text.len() <= width)
        .unwrap_or_else(|| rounded(value, 1))
}

/// Returns a probability to at least `least` and normally `most` digits, and never 1 unless it is.
///
/// Near 1 the digits come from the complement, which is where the information is.
pub fn probability(
    value: Wide,
    complement: Wide,
    (least, most): (usize, usize),
    error: f64,
) -> String {
    if complement.is_zero() || value.is_zero() {
        return if value.is_zero() { "0" } else { "1" }.into();
    }
    // The `least` digits are guaranteed only while the error is below one unit of the last of them.
    let least = if error < 1e-8 { least } else { 1 };
    if complement > 0.1.into() {
        let (digits, power) = decimal_digits(value, sure_digits(value, most, error).max(least));
        return place_point(&digits, power, -3..1);
    }
    let nines = (-complement.log10()).floor() as usize;
    if nines > 14 {
        return format!(
            "1 - {}",
            sure(complement, most.saturating_sub(4).max(3), error)
        );
    }
    let lacking = |places: usize, sign: f64| {
        (complement.to_f64() * (1.0 + sign * error) * 10f64.powi(places as i32)).round() as u64
    };
    let fewest = least.max(nines + 2);
    let mut candidates = (fewest..=most.max(nines + 3)).rev();
    let places = candidates
        .find(|&places| lacking(places, -1.0) == lacking(places, 1.0))
        .unwrap_or(fewest);
    format!("0.{}", 10u64.pow(places as u32) - lacking(places, 0.0))
}

/// Returns the digits, up to `most`, that both ends round to, unless there are none.
pub fn shared(value: Interval, most: usize) -> Option<String> {
    let Interval { low, high } = value;
    if high.is_zero() || !low.is_finite() {
        return Some(rounded(low, 1));
    }
    if low.is_zero() || !high.is_finite() {
        return None;
    }
    let (digits, power) = (1..=most)
        .rev()
        .map(|digits| [low, high].map(|end| decimal_digits(end, digits)))
        .find_map(|[low, high]| (low == high).then_some(low))?;
    Some(place_point(&digits, power, -3..9))
}

/// Writes both ends to this many digits, each rounded away from the other.
pub fn range(value: Interval, digits: usize) -> String {
    let outwards = |end: Wide, sign: f64| {
        if end.is_zero() || end == Wide::ONE || !end.is_finite() {
            return rounded(end, 1);
        }
        let half_a_step = 0.501 * 0.1f64.powi(digits as i32 - 1) / end.to_decimal().0;
        rounded(end * (1.0 + sign * half_a_step).into(), digits)
    };
    format!(
        "{}..{}",
        outwards(value.low, -1.0),
        outwards(value.high, 1.0)
    )
}

/// Returns the shared digits, or failing those both ends.
pub fn bounded(value: Interval, most: usize) -> String {
    shared(value, most).unwrap_or_else(|| range(value, 2))
}

/// Acts as [`bounded`] for a probability, which near 1 owes its digits to the complement.
pub fn bounded_probability(value: Interval, complement: Interval, most: usize) -> String {
    if complement.high.is_zero() {
        return "1".into();
    } else if complement.high > 0.5.into() {
        return bounded(value, most);
    }
    let nines = (-complement.high.log10()).floor() as usize;
    let lacking = |places: usize| {
        let ends = [complement.low, complement.high];
        let [low, high] = ends.map(|end| (end.to_f64() * 10f64.powi(places as i32)).round() as u64);
        (low == high && low > 0).then(|| format!("0.{}", 10u64.pow(places as u32) - low))
    };
    let decimal = if nines <= 14 {
        (1..=most.max(nines + 1)).rev().find_map(lacking)
    } else {
        None
    };
    decimal
        .or_else(|| {
            shared(complement, most.saturating_sub(4).max(3)).map(|text| format!("1 - {text}"))
        })
        .unwrap_or_else(|| format!("1 - ({})", range(complement, 2)))
}

/// Returns a relative change as a signed percentage, or as so many times once it is a large rise.
///
/// `factor` is new over old, which `relative` has no digits of when it is near -1.
pub fn change(relative: Wide, factor: Wide) -> String {
    let sign = if relative.is_negative() { "-" } else { "+" };
    match relative.abs().to_f64() {
        _ if relative.is_zero() => "0%".into(),
        size if size >= 9.995 && !relative.is_negative() => {
            let text: String = match factor.to_f64() {
                times @ 999.0..1e5 => format!("{times:.0}"),
                _ => rounded(factor, 3),
            };
            format!("{text} times")
        }
        ..1e-5 => "<0.001%".into(),
        // A fall is never shown as 100% unless it is.
        size if size > 0.99 && relative.is_negative() && factor > Wide::ZERO => {
            match (-factor.log10()).ceil() as usize {
                places @ ..=6 => format!(
                    "-{:.*}%",
                    places.max(3) - 2,
                    100.0 * (1.0 - factor.to_f64())
                ),
                _ => "-99.9999…%".into(),
            }
        }
        size => format!(
            "{sign}{}%",
            rounded(
                relative.abs() * 100.0.into(),
                if size < 1e-3 { 1 } else { 3 }
            )
        ),
    }
}

/// Puts commas between the thousands of a whole number's digits.
pub fn grouped(digits: &str) -> String {
    Vec::from_iter(
        digits
            .as_bytes()
            .rchunks(3)
            .rev()
            .map(String::from_utf8_lossy),
    )
    .join(",")
}

/// Writes fifteen digits, for other programs, or more where fifteen would round a value to 1.
pub fn full(value: Wide) -> String {
    match rounded(value, 15) {
        one if one == "1" && value < Wide::ONE => value.to_f64().to_string(),
        text => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drops_digits_that_the_error_could_change() {
        assert_eq!(sure(0.123_456_789.into(), 9, 1e-15), "0.123456789");
        assert_eq!(sure(0.123_456_789.into(), 9, 1e-6), "0.123457");
        assert_eq!(rounded(123_456.0.into(), 3), "1.23e5");
        assert_eq!(rounded(9.9999.into(), 3), "10");
        assert_eq!(
            rounded(Wide::from(0.1).power(5000) * 7.25.into(), 5),
            "7.25e-5000"
        );
    }

    #[test]
    fn a_large_change_needs_no_manual() {
        let shown = |factor: f64| change((factor - 1.0).into(), factor.into());
        assert_eq!(
            [2550.0, 1.5, 0.5, 0.0004, 2e-30, 0.0].map(shown),
            [
                "2550 times",
                "+50%",
                "-50%",
                "-99.96%",
                "-99.9999…%",
                "-100%"
            ]
        );
    }

    #[test]
    fn bounds_give_only_what_both_ends_agree_on() {
        let between = |low: f64, high: f64| Interval {
            low: low.into(),
            high: high.into(),
        };
        assert_eq!(bounded(between(0.038_020_88, 0.038_021_34), 10), "0.038021");
        assert_eq!(bounded(between(1.999_96e-7, 2.000_04e-7), 10), "2.0000e-7");
        assert_eq!(bounded(between(0.0, 3.01e-20), 10), "0..3.1e-20");
        assert_eq!(bounded(between(0.129, 0.371), 10), "0.12..0.38");
        let up = |low, high| {
            let down = between(low, high);
            bounded_probability(down.complement(), down, 10)
        };
        assert_eq!(up(1.231e-4, 1.234e-4), "0.999877");
        assert_eq!(up(2.01e-38, 2.04e-38), "1 - 2.0e-38");
        assert_eq!(up(1.29e-9, 3.51e-9), "1 - (1.2e-9..3.6e-9)");
    }

    #[test]
    fn availability_is_never_one_while_something_can_fail() {
        let shown = |q: f64| probability((1.0 - q).into(), q.into(), (8, 10), 1e-16);
        assert_eq!(shown(0.02), "0.9800000000");
        assert_eq!(shown(0.5), "0.5000000000");
        assert_eq!(shown(1.234e-12), "0.99999999999877");
        assert_eq!(shown(2.01e-38), "1 - 2.01e-38");
        assert_eq!(shown(0.0), "1");
    }
}
