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
