//! Maintenance windows, a demand profile and tests make each result a weighted sum of evaluations.

pub mod bands;
pub mod birnbaum;
pub mod demand;
pub mod drift;
mod effects;
mod from_slopes;
mod moments;
mod peak;
pub mod periodic;
pub mod quadrature;
pub mod results;
pub mod windows;

#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

pub use effects::{During, during, during_window};

use super::sensitivity::Sensitivity;

/// The means that have been found for one instance.
#[derive(Default)]
pub struct KnownMeans {
    served: OnceLock<bands::Served>,
    sensitivity: OnceLock<Arc<Sensitivity>>,
    /// The results with all the windows, by the number of cells.
    maintained: Mutex<FxHashMap<usize, windows::Maintained>>,
    effects: OnceLock<Arc<effects::Effects>>,
    period: OnceLock<Arc<periodic::Period>>,
}
