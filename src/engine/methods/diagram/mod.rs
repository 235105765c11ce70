//! Binary decision diagrams, for blocks that are entangled by what they need, as in a fault tree.

mod bdd;
mod evaluation;
mod formula;
mod modules;

pub use bdd::{DOWN, UP};
pub use evaluation::{Diagram, DiagramJob, Diagrams, Input};
pub use formula::{Formula, Gate, Source};
pub use modules::{compile, stack_for};
