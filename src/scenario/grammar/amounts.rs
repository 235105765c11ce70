//! Capacities and demands: plain numbers, which may all have one unit that is only shown.

use std::cell::RefCell;

use compact_str::CompactString;

use super::field::{Field, Form};
use super::mapping;
use super::scope::Scope;
use crate::error::{Error, Missing, Result, Within, bail};
use crate::model::{Value, check_amount};
use crate::number::{Dimension, Exact, Quantity};
use crate::scenario::Node;
use crate::text::quoted;

pub const CAPACITY: Field = Field::new(
    "capacity",
    Form::Amount { usual: "" },
    "What each copy delivers while it works",
)
.wide(8);

/// Splits a text such as `900 m³/h` into its number and its unit.
pub fn split_unit(text: &str) -> (&str, &str) {
    let starts_unit = |&(index, letter): &(usize, char)| {
        let after: &str = &text[index + letter.len_utf8()..];
        let goes_on: bool = after
            .trim_start_matches(['+', '-'])
            .starts_with(|next: char| next.is_ascii_digit());
        let is_in_number: bool =
            matches!(letter, 'e' | 'E' | '/') && goes_on && !text[..index].ends_with(' ');
        (letter.is_alphabetic() || letter == '/' || letter == '_') && !is_in_number
    };
    match text.char_indices().find(starts_unit) {
        Some((index @ 1.., _)) => (text[..index].trim_end(), &text[index..]),
        _ => (text, ""),
    }
}

/// The capacities and demands of one file have this in common.
#[derive(Default)]
pub struct Amounts {
    pub unit: RefCell<CompactString>,
    /// The scenario's demand is at most this, if there is one.
    pub peak: Option<Exact>,
}

impl Amounts {
    pub fn read(&self, node: &Node, scope: &Scope) -> Result<Exact> {
        let text: &str = mapping::text(node)?;
        let (number, unit): (&str, &str) = split_unit(text);
        self.note_unit(unit, text)?;
        let value: Exact = if number.ends_with('%') {
            Quantity::parse(number)?.in_unit(scope.unit)
        } else if unit.is_empty() {
            scope.value(node, Dimension::Plain)?
        } else {
            scope.figure(number, Dimension::Plain)?
        };
        check_amount(&value, || text.into()).map(|()| value)
    }

    /// Reads an amount with the param that it names.
    pub fn bound(&self, node: &Node, scope: &Scope) -> Result<Value> {
        Ok(Value {
            number: self.read(node, scope)?,
            param: scope.param_in(mapping::text(node)?),
        })
    }

    /// Reads a field that may be left out.
    pub fn of(&self, field: &Field, node: &Node, scope: &Scope) -> Result<Option<Value>> {
        (!node.is_null())
            .then(|| self.bound(node, scope))
            .transpose()
            .within(field.key)
    }

    /// Tells whether a list only counts its `rows`, as none has a capacity and what it must meet has
    /// no unit. `demand` is the list's own, if it has one.
    pub fn only_counts(&self, rows: &Node, demand: &Node) -> bool {
        let is_bare = match demand.as_text() {
            Some(text) => split_unit(text).1.is_empty(),
            None => self.unit.borrow().is_empty(),
        };
        is_bare && rows.iter().all(|row| CAPACITY.of(row).is_null())
    }

    /// Reads a row's capacity, which only a list that just counts its rows can do without.
    pub fn capacity(&self, node: &Node, only_counts: bool, scope: &Scope) -> Result<Value> {
        match self.of(&CAPACITY, node, scope)? {
            Some(size) => Ok(size),
            None if only_counts => Ok(Exact::ONE.into()),
            None => Err(Error::missing(
                Missing::Capacity,
                "this row has no `capacity`, and none is assumed; give what each copy delivers",
            )),
        }
    }

    pub fn note_unit(&self, unit: &str, text: &str) -> Result<()> {
        let mut known = self.unit.borrow_mut();
        if ["k", "K", "M", "G"].contains(&unit) {
            bail!(
                "{} ends in a prefix without a unit; write the number out, or give the whole unit, such as kW",
                quoted(text)
            );
        } else if known.is_empty() {
            *known = unit.into();
        } else if !unit.is_empty() && *known != unit {
            bail!(
                "{} has another unit than the {} before it, and units are shown but not converted; give every capacity and demand in one",
                quoted(text),
                quoted(&known)
            );
        }
        Ok(())
    }
}
