//! The two ways to point at a part: where the engine has it, and where its description stands.

use compact_str::CompactString;

/// One slot of one cell of a system's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub cell: usize,
    pub slot: usize,
}

/// A part as its system's description has it. Unlike a position, it owes nothing to the counts of
/// other rows or to the order in which nodes are met.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    /// A row of components or edges, with all its copies.
    Row(usize),
    /// A named part of a strip's cell, or a variable of a row of matrix cells.
    InRow(usize, CompactString),
    /// A named part of every cell of a strip.
    InEveryCell(CompactString),
    Node(CompactString),
    /// A shared part, by its name. It belongs to the scenario, not to a block.
    Shared(CompactString),
}

/// A part that is held down or perfect, whatever its figures say.
#[derive(Clone, Debug, PartialEq)]
pub struct Hold {
    /// It is in every copy of this block, or with `None` in the system itself.
    pub block: Option<CompactString>,
    pub address: Address,
    pub is_up: bool,
}
