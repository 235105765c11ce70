//! nubar finds the exact availability and failure frequency of repairable systems.
//!
//! A [`Scenario`] is read from the same YAML that the `nubar` program edits.
//!
//! ```
//! let scenario = nubar::Scenario::from_yaml(
//!     "system:
//!        kind: k-out-of-n
//!        k: 2
//!        components:
//!          - {name: pump, p: 0.9, mttr: 4 h, count: 3}",
//! )?;
//!
//! let measures = scenario.evaluate()?;
//! assert_eq!(measures.availability.to_string(), "0.972");
//! assert_eq!(measures.failure_frequency.unwrap().to_string(), "0.0135");
//!
//! let exact = scenario.evaluate_exact()?;
//! assert_eq!(exact.unavailability.to_string(), "7/250");
//! # Ok::<(), nubar::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
mod api;
mod cli;
mod control;
mod engine;
mod error;
mod limits;
mod memory;
mod model;
mod number;
mod project;
mod report;
mod scenario;
mod text;
mod tui;

#[cfg(test)]
mod testing;

pub use api::{ExactMeasures, Importance, Measures, Scenario, Value};
pub use cli::run;
pub use error::Error;
