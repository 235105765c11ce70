//! A tangent is a value with its derivative in one direction.

use num_bigint::BigInt;

use super::{Ring, Wide};

#[derive(Clone, Copy)]
pub struct Tangent<N> {
    pub value: N,
    pub slope: N,
}

impl<N: Ring> Ring for Tangent<N> {
    const ROUNDS: bool = N::ROUNDS;

    fn zero() -> Self {
        Tangent {
            value: N::zero(),
            slope: N::zero(),
        }
    }

    fn from_integer(integer: &BigInt) -> Self {
        Tangent {
            value: N::from_integer(integer),
            slope: N::zero(),
        }
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.value.is_zero() && self.slope.is_zero()
    }

    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        Tangent {
            value: self.value.plus(&other.value),
            slope: self.slope.plus(&other.slope),
        }
    }

    #[inline(always)]
    fn minus(&self, other: &Self) -> Self {
        Tangent {
            value: self.value.minus(&other.value),
            slope: self.slope.minus(&other.slope),
        }
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        Tangent {
            value: self.value.times(&other.value),
            slope: self
                .value
                .times(&other.slope)
                .plus(&self.slope.times(&other.value)),
        }
    }

    /// Gives the value after a whole step along the slope.
    #[inline(always)]
    fn approximate(&self) -> Wide {
        self.value.plus(&self.slope).approximate()
    }
}
