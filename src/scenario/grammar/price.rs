//! Prices, and the counts that a design may give a row.

use std::ops::RangeInclusive;

use super::amounts::split_unit;
use super::{Field, Form, Scope, mapping};
use crate::error::{Result, bail};
use crate::number::{Dimension, Exact};
use crate::scenario::Node;
use crate::text::quoted;

pub const COST: Field = Field::new("cost", Form::Price, "The price of one copy").wide(6);
pub const COST_PER_KM: Field = Field::new(
    "cost_per_km",
    Form::Price,
    "The price of each edge that has km and no cost",
)
.labelled("cost/km");
pub const COUNT_RANGE: Field = Field::new(
    "count_range",
    Form::Range,
    "The counts that a design may give it, such as 5..7",
)
.labelled("range")
.wide(5);

/// A range has at most so many counts.
const WIDEST: usize = 1000;

/// Returns a price and its unit, which may be a sign before the number, as in `$500`.
pub fn read<'a>(node: &'a Node, scope: &Scope) -> Result<(Exact, &'a str)> {
    let (amount, unit) = amount_and_unit(node, scope)?;
    if amount > Exact::power_of_ten(15) {
        bail!(
            "{} is over the limit of 1e15 for a price; give the costs in a larger unit",
            node.describe()
        );
    }
    Ok((amount, unit))
}

fn amount_and_unit<'a>(node: &'a Node, scope: &Scope) -> Result<(Exact, &'a str)> {
    let text = mapping::text(node)?;
    if scope.param_in(text).is_some() {
        return Ok((scope.value(node, Dimension::Plain)?, ""));
    }
    let is_a_sign = |letter: char| "$€£¥₹₩₽₺₪".contains(letter);
    let (before, rest) = text.split_at(text.len() - text.trim_start_matches(is_a_sign).len());
    let (number, after) = match rest.find(is_a_sign) {
        Some(sign) => rest.split_at(split_unit(&rest[..sign]).0.len()),
        None => split_unit(rest),
    };
    let after = after.trim();
    if ["k", "K", "m", "M", "G", "bn"].contains(&after) || !(before.is_empty() || after.is_empty())
    {
        bail!(
            "{} has a prefix or a second unit; write the number out, as in 120000 or 120000 EUR",
            quoted(text)
        );
    }
    Ok((
        scope.figure(number.trim(), Dimension::Plain)?,
        if after.is_empty() { before } else { after },
    ))
}

/// Reads `LOW..HIGH`, or one count.
pub fn range(node: &Node, scope: &Scope) -> Result<RangeInclusive<usize>> {
    let text = mapping::text(node)?;
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    let [low, high] = [low, high].map(|end| scope.count(&end.into(), 0));
    match (low?, high?) {
        (low, high) if low > high => bail!(
            "the range {} is empty; put the lower count first, as in {high}..{low}",
            quoted(text)
        ),
        (low, high) if high - low >= WIDEST => bail!(
            "the range {} is over the limit of 1,000 counts; narrow it",
            quoted(text)
        ),
        (low, high) => Ok(low..=high),
    }
}
