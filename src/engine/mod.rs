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
mod layers;
mod measures;
mod methods;
mod precision;
mod questions;
mod rounding;
mod route;
mod sensitivity;
pub mod structure;
mod unrated;
mod values;

#[cfg(test)]
mod tests;

pub use bounds::FULL;
pub use compiler::Compiler;
pub use evaluator::Evaluator;
pub use layers::{During, Extras, Figure};
pub use measures::{ExactOutcome, Measure, Outcome};
pub use methods::decomposition::Influence;
pub use methods::markov::Stay;
pub use questions::cuts::{Floors, Term};
pub use questions::pairs::at_once;
pub use questions::sites::Reach;
pub use rounding::decay_error;
pub use sensitivity::Sensitivity;
