//! This module reads what a file says of how a part is run: its failover, its maintenance and its tests.

use super::field::{Field, Form};
use super::scope::Scope;
use crate::error::{Result, Within};
use crate::model::{Figures, Practice};
use crate::number::Exact;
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
pub const TEST: Field = Field::new(
    "test",
    Form::Time { usual: "" },
    "The time between tests; a failure stays hidden until the next one",
)
.wide(7);
pub const DETECTED: Field = Field::new(
    "detected",
    Form::Share { usual: "0" },
    "The share of a tested part's failures that show at once",
)
.wide(8);
pub const FIRST_TEST: Field = Field::new("first_test", Form::Time { usual: "" }, "When the first test is, or staggered for copies that take turns; after one interval unless told").wide(10);
pub const FIELDS: [Field; Practice::KEYS.len()] = [
    FAILOVER,
    COVERAGE,
    MAINTENANCE,
    EVERY,
    TEST,
    DETECTED,
    FIRST_TEST,
];
pub const OF_A_TEST: [Field; 3] = [TEST, DETECTED, FIRST_TEST];
pub const OF_A_WINDOW: [Field; 2] = [MAINTENANCE, EVERY];
pub const STAGGERED: &str = "staggered";

pub fn is_staggered(key: &str, value: &Node) -> bool {
    key == FIRST_TEST.key
        && value
            .as_text()
            .is_some_and(|word| word.trim().eq_ignore_ascii_case(STAGGERED))
}

/// Reads the values of [`FIELDS`], unless there is none.
#[inline]
pub fn read(nodes: &[Option<&Node>], scope: &Scope) -> Result<Option<Box<Practice>>> {
    if nodes.iter().all(Option::is_none) {
        return Ok(None);
    }
    let mut practice = Practice::default();
    for ((value, node), (key, dimension)) in
        practice.values.iter_mut().zip(nodes).zip(Practice::KEYS)
    {
        if node.is_some_and(|node| is_staggered(key, node)) {
            (*value, practice.is_staggered) = (Some(Exact::ZERO.into()), true);
        } else {
            *value = node
                .map(|node| scope.bound(node, dimension))
                .transpose()
                .within(key)?;
        }
    }
    practice.check()?;
    Ok(Some(Box::new(practice)))
}

/// Gives the value that one of [`FIELDS`] takes from these defaults.
pub fn inherited(field: &Field, defaults: &Figures) -> Option<String> {
    let index = FIELDS.iter().position(|known| known.key == field.key)?;
    let practice = defaults.practice.as_ref()?;
    let value = practice.values[index].as_ref()?;
    Some(if practice.is_staggered && field.key == FIRST_TEST.key {
        STAGGERED.into()
    } else {
        value.number.to_string()
    })
}

/// Gives the `new` part these fields of the `old` one, which may have them from its defaults.
pub fn carried(fields: &[Field], (old, defaults): (&Node, &Figures), new: Node) -> Node {
    fields.iter().fold(new, |new, field| {
        match (field.of(old), inherited(field, defaults)) {
            (Node::Null, None) => new,
            (Node::Null, Some(value)) => new.with(field.key, Node::text(value)),
            (value, _) => new.with(field.key, value.clone()),
        }
    })
}

pub fn without(fields: &[Field], part: Node) -> Node {
    fields
        .iter()
        .fold(part, |part, field| part.with(field.key, Node::Null))
}
