//! The transfer-matrix pass, and the families that turn a system into its steps.
//!
//! Nothing here knows of files or terminals.

mod backward;
mod budget;
mod chain;
mod coherence;
mod compiler;
mod dependent;
mod doubts;
mod dual;
mod evaluator;
mod exact;
mod family;
mod frontier;
mod importance;
mod kernel;
mod measures;
mod memory;
mod order;
mod pass;
mod precision;
mod rounding;
mod sensitivity;
mod sharing;
mod standby;
mod unrated;
mod values;

#[cfg(test)]
mod tests;

pub use compiler::Compiler;
pub use evaluator::Evaluator;
pub use measures::{ExactOutcome, Measure, Outcome};
pub use rounding::decay_error;
pub use sensitivity::Sensitivity;
