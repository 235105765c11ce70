//! Steps derived from a graph. The state is how the nodes on the frontier are connected.

mod schedule;
mod state;

pub use schedule::{Action, Layer, Schedule, too_wide};
pub use state::{Frontier, WIDEST};
