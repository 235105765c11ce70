//! The kernels are loops in plain `f64` for systems that are used at great size.
//!
//! The ladder's and the tilted kernel sum non-negative terms, so nothing cancels. Each kernel
//! declines values that it cannot keep in range, and the general pass then takes over.

mod answers;
mod band;
pub mod capacity;
mod convolution;
pub mod distribution;
pub mod ladder;
pub mod plain;
pub mod tilted;
pub mod units;

pub use answers::{in_plain_floats, maintained, outcomes, sensitivity};
