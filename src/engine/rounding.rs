//! The sizes of rounding errors.

use crate::number::Wide;

/// Half the spacing of `f64`s near 1.
pub const ROUNDING: f64 = f64::EPSILON / 2.0;
/// The error of a result that was right before it was rounded to floats.
pub const FINAL_ROUNDING: f64 = 4.0 * ROUNDING;

/// Whether two runs with independent rounding noise gave the same value.
pub fn agree(rough: Wide, fine: Wide) -> bool {
    (rough - fine).abs() <= fine.abs() * 1e-14.into()
}

/// The relative error of a value that comes of exponentials, from the rounding of their arguments.
pub fn decay_error(value: Wide) -> f64 {
    if value == Wide::ZERO || !value.is_finite() {
        0.0
    } else {
        4.0 * ROUNDING * value.abs().ln().abs()
    }
}

/// The relative error that a result of so many steps may have.
pub fn tolerance(steps: usize) -> f64 {
    (2e-15 * steps as f64).max(5e-12)
}
