//! The transfer-matrix pass, and the families that turn a system into its steps.
//!
//! Nothing here knows of files or terminals.

mod backward;
mod bounds;
mod budget;
mod chain;
mod coherence;
mod compiler;
mod cuts;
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
mod network;
mod order;
mod pass;
mod precision;
mod probing;
mod rounding;
mod routes;
mod sensitivity;
mod sharing;
mod standby;
mod tree;
mod unrated;
mod values;

#[cfg(test)]
mod tests;

pub use bounds::FULL;
pub use compiler::Compiler;
pub use cuts::Term;
pub use evaluator::Evaluator;
pub use measures::{ExactOutcome, Measure, Outcome};
pub use rounding::decay_error;
pub use sensitivity::Sensitivity;
pub use sharing::{Closures, leaves_of};
pub use standby::{Stay, stays};
pub use tree::Influence;
