//! The analyses answer the questions that follow the first result. Nothing here knows of files or
//! terminals.

pub mod conditioned;
pub mod curve;
pub mod cuts;
pub mod design;
pub mod fallout;
pub mod formula;
pub mod growth;
pub mod importance;
pub mod improve;
pub mod ladder;
pub mod lifetime;
pub mod nested;
pub mod outline;
pub mod ranking;

mod roots;
pub mod shares;
pub mod sites;
pub mod sla;
pub mod solve;
pub mod sources;
mod study;
mod subject;
pub mod target;
pub mod uncertainty;
pub mod uniform;
pub mod variation;
pub mod verdict;

#[cfg(test)]
mod tests;

pub use study::{Origin, Study};
