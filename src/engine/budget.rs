//! The memory budget limits how many states a method may hold.

use crate::error::Error;

/// A state takes this much while it is compiled or evaluated, beside its row in each step.
pub const BYTES_A_STATE: usize = 160;

pub fn over_budget(what: &str, budget: usize) -> Error {
    Error::too_large(format!(
        "{what} needs more than the memory budget of {} MB; raise it with --memory",
        budget >> 20
    ))
}

/// A maintenance window takes about this much, with its effect and its importances.
pub const BYTES_A_WINDOW: usize = 1024;
