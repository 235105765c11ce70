//! The scenario's `target` says what it must achieve.

use super::Node;
use super::grammar::{Field, Form, mapping};
use crate::analysis::target::Target;
use crate::error::{Result, Within, bail};
use crate::number::TimeUnit;

pub const TARGET: Field = Field::new(
    "target",
    Form::Targets,
    "What it must achieve, such as availability >= 99.99%, or a list of those",
);

/// Reads one target, a list of them, or none.
pub fn read(value: &Node, unit: TimeUnit) -> Result<Vec<Target>> {
    let one = |value: &Node| {
        let target: Target = Target::parse(mapping::text(value)?)?;
        target.bound(unit).map(|_| target)
    };
    match value {
        Node::Map(_) => {
            bail!("expected a target such as `availability >= 99.99%`, but found a mapping")
        }
        Node::List(_) => (value.iter().enumerate())
            .map(|(index, own)| one(own).within(index))
            .collect(),
        _ if mapping::optional_text(value)?.is_none() => Ok(Vec::new()),
        _ => Ok(vec![one(value)?]),
    }
}
