//! The frontier method derives steps from a graph. A state is how the frontier's nodes are
//! connected.

mod schedule;
mod state;

pub use schedule::{Action, Layer, Schedule, too_wide};
pub use state::{Frontier, WIDEST};
