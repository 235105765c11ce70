//! Loops in plain `f64` for the two families that are used at great size.
//!
//! Each adds only non-negative terms, so nothing cancels. Each declines values that it cannot
//! keep in range, and the general pass then takes over.

pub mod ladder;
mod ladder_cell;
pub mod plain;
pub mod tilted;
