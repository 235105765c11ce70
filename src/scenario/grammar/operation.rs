//! This module reads what a file says of how a part is run: its failover and its maintenance.

use super::field::{Field, Form};
use super::scope::Scope;
use crate::error::{Result, Within};
use crate::model::{Figures, Practice};
use crate::scenario::Node;

pub const FAILOVER: Field = Field::new(
    "failover",
    Form::Time { usual: "" },
    "The mean time for which its group is down after each of its failures",
)
.wide(8);
pub const COVERAGE: Field = Field::new(
    "coverage",
    Form::Share { usual: "0" },
    "The share of its failures that need no failover",
)
.wide(8);
pub const MAINTENANCE: Field = Field::new(
    "maintenance",
    Form::Time { usual: "" },
    "The time for which each copy is taken out for service",
)
.wide(11);
pub const EVERY: Field = Field::new(
    "every",
    Form::Time { usual: "1 y" },
    "The time from one service to the next",
)
.wide(6);
pub const FIELDS: [Field; 4] = [FAILOVER, COVERAGE, MAINTENANCE, EVERY];

/// Reads the values of [`FIELDS`], unless there is none.
#[inline]
pub fn read(nodes: &[Option<&Node>], scope: &Scope) -> Result<Option<Box<Practice>>> {
    if nodes.iter().all(Option::is_none) {
        return Ok(None);
    }
    let mut practice = Practice::default();
    for ((value, node), (key, dimension)) in practice.0.iter_mut().zip(nodes).zip(Practice::KEYS) {
        *value = node
            .map(|node| scope.bound(node, dimension))
            .transpose()
            .within(key)?;
    }
    practice.check()?;
    Ok(Some(Box::new(practice)))
}

/// Gives the value that one of [`FIELDS`] takes from these defaults.
pub fn inherited(field: &Field, defaults: &Figures) -> Option<String> {
    let index = FIELDS.iter().position(|known| known.key == field.key)?;
    let value = defaults.practice.as_ref()?.0[index].as_ref()?;
    Some(value.number.to_string())
}
