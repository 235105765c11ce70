//! A standby group's spares wait to be called, and its failed units wait for a crew.

use std::sync::Arc;

use super::Capacity;
use crate::number::Exact;

#[derive(Clone, Debug)]
pub struct Standby {
    /// So many units must run.
    pub k: usize,
    /// A demand stands in place of `k`.
    pub capacity: Option<Capacity>,
    /// `None` is as many as needed.
    pub crews: Option<usize>,
    /// A row of the table has its index here as its shape.
    pub rows: Arc<Vec<Waiting>>,
}

/// This says how the units of one row behave as spares.
#[derive(Clone, Debug)]
pub struct Waiting {
    /// A waiting unit has this share of its failure rate.
    pub idle: Exact,
    /// A unit starts with this chance when it is called.
    pub start: Exact,
}
