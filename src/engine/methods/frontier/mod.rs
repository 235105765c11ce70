//! The frontier method derives steps from a graph. A state is how the frontier's nodes are
//! connected.

mod compile;
mod schedule;
mod state;

pub use compile::{Layer, too_wide};
pub use schedule::{Action, Move, Schedule, Test, in_order};
pub use state::{Frontier, WIDEST};
