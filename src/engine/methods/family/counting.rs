//! The families that count components share these rules for modes G and F.

use crate::engine::methods::chain::{DOWN, UP};
use crate::model::Mode;

/// Gives the verdict once k components count, and the verdict if they never do.
pub fn verdicts(mode: Mode) -> (u32, u32) {
    if mode == Mode::G {
        (UP, DOWN)
    } else {
        (DOWN, UP)
    }
}

/// Orders a branch's targets as up and down, given where a component leads if it counts and if not.
pub fn targets(mode: Mode, counted: u32, other: u32) -> [u32; 2] {
    if mode == Mode::G {
        [counted, other]
    } else {
        [other, counted]
    }
}
