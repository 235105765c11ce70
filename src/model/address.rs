//! A position says where the engine has a part, and an address says where its description stands.

use compact_str::CompactString;

/// A position is one slot of one cell of a system's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub cell: usize,
    pub slot: usize,
}

/// An address names a part as its system's description does. Unlike a position, it does not depend
/// on the counts of other rows or on the order in which nodes are met.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    /// This names a row of components or edges, with all its copies.
    Row(usize),
    /// This names a part of a strip's cell, or a variable of a matrix, in one row.
    InRow(usize, CompactString),
    /// This names a part in every cell of a strip.
    InEveryCell(CompactString),
    Node(CompactString),
    /// This names a shared part, which belongs to the scenario and not to a block.
    Shared(CompactString),
}

/// A hold keeps a part down or perfect, whatever its figures say.
#[derive(Clone, Debug, PartialEq)]
pub struct Hold {
    /// The part is in every copy of this block, or with `None` in the system itself.
    pub block: Option<CompactString>,
    pub address: Address,
    pub is_up: bool,
}
