//! Networks that are too wide for one frontier: tables joined along a tree, with the light states
//! dropped and counted, so that the results have proven bounds.

mod elimination;
mod forward;
mod join;
mod mass;
mod meter;
mod network;
mod plan;
mod plans;
mod proof;
mod refinement;
mod reverse;
mod search;
mod set;
mod table;

#[cfg(test)]
mod tests;

pub use mass::Precise;
pub use network::{Edge, Network};
pub use refinement::{End, Goal};

pub use proof::Influence;
pub use search::Decomposition;
