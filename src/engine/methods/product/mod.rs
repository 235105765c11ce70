//! A product chain remembers each shared event from its first use to its last, beside the state of
//! the system's own chain.

mod answers;
mod liveness;
mod states;

pub use answers::{chain, outcomes, sensitivity};
pub use liveness::{Liveness, SHARED};
pub use states::{ProductChain, widen};
