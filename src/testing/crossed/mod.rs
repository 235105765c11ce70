//! Small random scenarios in which every feature can meet every other, with the truth from all the
//! states of their Markov process. Nothing here uses the rest of the crate.
//!
//! A new key of the format goes into `scenario`, `generator` and `process`.

mod atom;
mod generator;
mod periodic;
mod process;
mod scenario;

pub use generator::generate;
pub use process::{Effect, Truth};
pub use scenario::{Kind, Member, Row, Scenario};
