//! Each kind of system is described once, beside its reader.

pub mod capacity;
mod description;
pub mod graph;
pub mod list;
pub mod matrix;
pub mod network;
pub mod standby;
pub mod strip;

pub use description::{Description, Family};
pub use graph::{GraphDefaults, Spot, read_node};

use super::Node;
use super::grammar::mapping;
use crate::error::{Result, Within, bail};

pub const KINDS: [&Description; 10] = [
    &list::SERIES,
    &list::PARALLEL,
    &list::OUT_OF,
    &list::CONSECUTIVE,
    &standby::STANDBY,
    &capacity::LIST,
    &strip::LADDER,
    &network::NETWORK,
    &strip::STRIP,
    &matrix::MATRIX,
];

pub fn names() -> [&'static str; KINDS.len()] {
    KINDS.map(|kind| kind.name)
}

pub fn kind_of(system: &Node) -> Result<&'static Description> {
    match system.get("kind") {
        Node::Null if !matches!(system, Node::Map(_)) => {
            bail!(
                "expected a mapping with a `kind`, but found {}",
                system.describe()
            )
        }
        kind if kind.is_null() => bail!("`kind` is missing; use one of {}", names().join(", ")),
        kind => mapping::choice(kind, "kind", &names())
            .map(|index| KINDS[index])
            .within("kind"),
    }
}
