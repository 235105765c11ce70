//! A group whose spares wait to be called, and whose failed units wait for a crew.

use std::sync::Arc;

use super::Capacity;
use crate::number::Exact;

#[derive(Clone, Debug)]
pub struct Standby {
    /// How many units must run.
    pub k: usize,
    /// A demand stands in place of `k`.
    pub capacity: Option<Capacity>,
    /// `None` is as many as needed.
    pub crews: Option<usize>,
    /// A row of the table has its index here as its shape.
    pub rows: Arc<Vec<Waiting>>,
}

/// How the units of one row behave as spares.
#[derive(Clone, Debug)]
pub struct Waiting {
    /// The share of its failure rate that a waiting unit has.
    pub idle: Exact,
    /// The chance that it starts when it is called.
    pub start: Exact,
}
