//! Plain floats serve as a kind of number, for values that are then checked to be far from their
//! limits.

use num_bigint::BigInt;

use super::{Exact, Real, Ring, Wide};

impl Ring for f64 {
    const ROUNDS: bool = true;

    #[inline(always)]
    fn zero() -> Self {
        0.0
    }
    #[inline(always)]
    fn one() -> Self {
        1.0
    }
    fn from_integer(integer: &BigInt) -> Self {
        Wide::from_integer(integer).to_f64()
    }
    #[inline(always)]
    fn is_zero(&self) -> bool {
        *self == 0.0
    }
    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    #[inline(always)]
    fn minus(&self, other: &Self) -> Self {
        self - other
    }
    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn approximate(&self) -> Wide {
        (*self).into()
    }
}

impl Real for f64 {
    #[inline(always)]
    fn from_exact(value: &Exact, _bits: u32) -> Self {
        match value {
            Exact::Small(top, bottom) => *top as f64 / bottom.get() as f64,
            Exact::Large(_) => value.to_wide().to_f64(),
        }
    }
    fn from_wide(value: Wide, _bits: u32) -> Self {
        value.to_f64()
    }
    #[inline(always)]
    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }
}
