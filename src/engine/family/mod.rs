//! One file for each family of systems, each turning its structure into a chain of steps.

pub mod consecutive;
pub mod matrix;
pub mod network;
pub mod out_of;
pub mod strip;

use super::chain::{DOWN, UP};
use crate::error::Error;
use crate::model::Mode;

/// What one state costs while it is compiled or evaluated, beside its row in each step.
pub const BYTES_A_STATE: usize = 160;

pub fn over_budget(what: &str, budget: usize) -> Error {
    Error::new(format!(
        "{what} needs more than the memory budget of {} MB; raise it with --memory",
        budget >> 20
    ))
}

/// The verdict once k components count, and the verdict if they never do.
fn verdicts(mode: Mode) -> (u32, u32) {
    if mode == Mode::G {
        (UP, DOWN)
    } else {
        (DOWN, UP)
    }
}

/// A branch's two targets, from where a component that counts and one that does not lead.
fn targets(mode: Mode, counted: u32, other: u32) -> [u32; 2] {
    if mode == Mode::G {
        [counted, other]
    } else {
        [other, counted]
    }
}
