//! The engine answers questions about a system, by the method that its route chooses.
//!
//! Nothing here knows of files or terminals.

mod bounds;
mod budget;
mod cache;
mod coherence;
mod compiler;
mod doubts;
mod evaluator;
mod failover;
mod figure;
mod instance;
mod means;
mod measures;
mod methods;
mod plan;
mod precision;
mod questions;
mod rounding;
mod route;

mod sensitivity;
mod slopes;
pub mod structure;
mod unrated;
mod values;

#[cfg(test)]
mod tests;

pub use bounds::FULL;
pub use budget::over_budget;
pub use compiler::Compiler;
pub use evaluator::Evaluator;
pub use failover::group_events;
pub use figure::{Extras, Figure};
pub use instance::Instance;
pub use means::birnbaum::{Birnbaums, Drifted};
pub use means::{During, demand, during_window, periodic::Period, results::Results};
pub use measures::{ExactOutcome, Measure, Outcome};
pub use methods::decomposition::Influence;
pub use methods::diagram::{Circuit, Registers};
pub use methods::markov::{Stay, Stays, Tested, stays_of};
pub use questions::cuts::{Floors, Term};
pub use questions::outcome::{assume, or_zero};
pub use questions::sites::Reach;
pub use rounding::decay_error;
pub use route::{may_be_bounded, pays_to_condition};
pub use sensitivity::Sensitivity;
pub use values::MODERATE;
