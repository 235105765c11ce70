//! What the families that count components share.

use crate::engine::methods::chain::{DOWN, UP};
use crate::model::Mode;

/// The verdict once k components count, and the verdict if they never do.
pub fn verdicts(mode: Mode) -> (u32, u32) {
    if mode == Mode::G {
        (UP, DOWN)
    } else {
        (DOWN, UP)
    }
}

/// A branch's two targets, from where a component that counts and one that does not lead.
pub fn targets(mode: Mode, counted: u32, other: u32) -> [u32; 2] {
    if mode == Mode::G {
        [counted, other]
    } else {
        [other, counted]
    }
}
