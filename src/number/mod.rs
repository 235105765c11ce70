//! These are the kinds of number that the pass runs on, and their text forms.

mod big;
mod double;
mod exact;
mod float;
pub mod format;
mod interval;
mod modular;
mod quantity;
mod tangent;
mod wide;

pub use big::Big;
pub use double::Double;
pub use exact::{Exact, lowest_terms};
pub use interval::Interval;
pub use modular::Modular;
pub use quantity::{Dimension, Quantity, TimeUnit};
pub use tangent::Tangent;
pub use wide::{Packed, Wide};

use num_bigint::BigInt;

/// A ring is what the pass needs of a number.
pub trait Ring: Clone {
    /// Operations round, so their error is worth tracking.
    const ROUNDS: bool;

    fn zero() -> Self;
    fn from_integer(integer: &BigInt) -> Self;
    fn is_zero(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn approximate(&self) -> Wide;

    fn one() -> Self {
        Self::from_integer(&BigInt::from(1))
    }

    #[inline(always)]
    fn increase(&mut self, other: &Self) {
        *self = self.plus(other);
    }

    fn power(&self, mut exponent: u64) -> Self {
        let mut result = Self::one();
        let mut square = self.clone();
        while exponent > 0 {
            if exponent & 1 == 1 {
                result = result.times(&square);
            }
            exponent >>= 1;
            if exponent > 0 {
                square = square.times(&square);
            }
        }
        result
    }
}

/// A real is a ring that can also divide and take in any value. `bits` matters only to [`Big`].
pub trait Real: Ring {
    fn from_exact(value: &Exact, bits: u32) -> Self;
    fn from_wide(value: Wide, bits: u32) -> Self;
    fn over(&self, divisor: &Self) -> Self;
}
