//! Systems whose parts need shared parts or have common causes.
//!
//! The events stay independent, so there are two ways to the same results. A chain is widened to
//! remember each shared event from its first use to its last. Where blocks are entangled by what
//! they need, as in a fault tree, the system becomes a formula and that a decision diagram.

mod bdd;
mod diagram;
mod formula;
mod modules;
mod script;
mod widen;

use std::sync::Arc;

pub use bdd::{DOWN, UP};
pub use diagram::{Diagram, Diagrams, Input, Weighing};
pub use formula::{Formula, Gate, Source, leaves_of};
pub use modules::{compile, stack_for};
pub use script::{Closures, SHARED, Script};
pub use widen::{Widened, too_entangled, widen};

/// Which of the two ways a system takes. `S` holds its values.
pub enum Plan<S> {
    Widened(Arc<Widened>),
    Diagrams(Arc<(Formula<S>, Arc<Diagrams>)>),
}

impl<S> Clone for Plan<S> {
    fn clone(&self) -> Self {
        match self {
            Plan::Widened(widened) => Plan::Widened(widened.clone()),
            Plan::Diagrams(diagrams) => Plan::Diagrams(diagrams.clone()),
        }
    }
}
