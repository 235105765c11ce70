//! Maintenance windows and a demand profile make each result a weighted sum of evaluations.

mod bands;
pub mod demand;
mod tangent;
pub mod windows;

use std::sync::{Arc, OnceLock};

pub use windows::During;

/// The means that have been found for one instance.
#[derive(Default)]
pub struct KnownMeans {
    served: OnceLock<bands::Served>,
    maintained: OnceLock<windows::Maintained>,
    sensitivity: OnceLock<Arc<super::sensitivity::Sensitivity>>,
    during: OnceLock<Arc<[During]>>,
}
