//! These constants and functions bound rounding errors.

use crate::number::Wide;

/// The unit roundoff is half the spacing of `f64`s near 1.
pub const ROUNDING: f64 = f64::EPSILON / 2.0;
/// A result that is exact until its conversion to floats has at most this relative error.
pub const FINAL_ROUNDING: f64 = 4.0 * ROUNDING;
/// Whatever underflows is far too small to count beside a result above this.
pub const SMALLEST_RESULT: f64 = 1e-250;

/// Tells whether two runs with independent rounding errors gave the same value.
pub fn agree(rough: Wide, fine: Wide) -> bool {
    (rough - fine).abs() <= fine.abs() * 1e-14.into()
}

/// Gives the relative error that an exponential takes on from the rounding of its argument.
pub fn decay_error(value: Wide) -> f64 {
    if value == Wide::ZERO || !value.is_finite() {
        0.0
    } else {
        4.0 * ROUNDING * value.abs().ln().abs()
    }
}

/// Gives the relative error that is accepted in a result of so many steps.
pub fn tolerance(steps: usize) -> f64 {
    (2e-15 * steps as f64).max(5e-12)
}
