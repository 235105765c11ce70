//! A tree decomposition answers for networks that are too wide for one frontier. It joins tables
//! along the tree, and drops light states but counts their weight, so its results have proven
//! bounds.

mod answers;
mod elimination;
mod forward;
mod join;
mod lowered;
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
mod sites;
mod table;

#[cfg(test)]
mod tests;

pub use answers::Decomposer;
pub use network::Network;

pub use proof::Influence;
pub use search::Decomposition;
