//! Binary decision diagrams serve blocks that are entangled by what they need, as in a fault tree.

mod answers;
mod bdd;
mod circuit;
mod evaluation;
mod formula;
mod modules;
mod slopes;

pub use answers::Diagrammed;
pub use bdd::{ONE, ZERO};
pub use circuit::{Circuit, Registers};
pub use evaluation::{Diagram, Diagrams, Input};
pub use formula::Gate;
pub use slopes::Evaluation;
