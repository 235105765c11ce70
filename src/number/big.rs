//! This is a float of any precision whose rounding is deliberately noisy.
//!
//! Every inexact result gets random guard bits. Digits that were lost therefore never agree between
//! two runs, not even where plain rounding would absorb a small term both times.

use std::cell::Cell;

use num_bigint::BigInt;
use num_traits::Zero;

use super::{Exact, Real, Ring, Wide};

const GUARD_BITS: u64 = 24;

/// The value is `mantissa × 2^exponent`. A result takes the higher precision of its operands, and a
/// precision of 0 marks an integer constant that has none of its own.
#[derive(Clone, Debug)]
pub struct Big {
    mantissa: BigInt,
    exponent: i64,
    bits: u32,
}

fn noise() -> i64 {
    thread_local!(static STATE: Cell<u64> = const { Cell::new(1) });
    let next = STATE
        .get()
        .wrapping_mul(0x5851_f42d_4c95_7f2d)
        .wrapping_add(1);
    STATE.set(next);
    (next as i64 >> (64 - GUARD_BITS + 2)) | 1
}

impl Big {
    fn rounded(mantissa: BigInt, exponent: i64, bits: u32, already_inexact: bool) -> Big {
        let excess = mantissa.bits() as i64 - (bits as u64 + GUARD_BITS) as i64;
        if bits == 0 || Zero::is_zero(&mantissa) || (excess <= 0 && !already_inexact) {
            return Big {
                mantissa,
                exponent,
                bits,
            };
        }
        let inexact = already_inexact || (mantissa.trailing_zeros().unwrap_or(0) as i64) < excess;
        let mut mantissa = if excess > 0 {
            mantissa >> excess
        } else {
            mantissa << -excess
        };
        if inexact {
            mantissa += noise();
        }
        Big {
            mantissa,
            exponent: exponent + excess,
            bits,
        }
    }

    fn top(&self) -> i64 {
        self.exponent + self.mantissa.bits() as i64
    }
}

impl Ring for Big {
    const ROUNDS: bool = true;

    fn zero() -> Self {
        Big {
            mantissa: BigInt::ZERO,
            exponent: 0,
            bits: 0,
        }
    }
    fn from_integer(integer: &BigInt) -> Self {
        Big {
            mantissa: integer.clone(),
            exponent: 0,
            bits: 0,
        }
    }
    fn is_zero(&self) -> bool {
        Zero::is_zero(&self.mantissa)
    }
    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() {
                other.clone()
            } else {
                self.clone()
            };
        }
        let bits = self.bits.max(other.bits);
        let (large, small) = if self.top() > other.top() {
            (self, other)
        } else {
            (other, self)
        };
        if bits > 0 && large.top() - small.top() > (bits as u64 + GUARD_BITS) as i64 {
            return Big::rounded(large.mantissa.clone(), large.exponent, bits, true);
        }
        let (coarse, fine) = if self.exponent > other.exponent {
            (self, other)
        } else {
            (other, self)
        };
        let sum = (&coarse.mantissa << (coarse.exponent - fine.exponent)) + &fine.mantissa;
        Big::rounded(sum, fine.exponent, bits, false)
    }
    fn minus(&self, other: &Self) -> Self {
        self.plus(&Big {
            mantissa: -&other.mantissa,
            ..*other
        })
    }
    fn times(&self, other: &Self) -> Self {
        let bits = self.bits.max(other.bits);
        Big::rounded(
            &self.mantissa * &other.mantissa,
            self.exponent + other.exponent,
            bits,
            false,
        )
    }
    fn approximate(&self) -> Wide {
        <Wide>::from_integer(&self.mantissa).shifted(self.exponent)
    }
}

impl Real for Big {
    fn from_exact(value: &Exact, bits: u32) -> Self {
        let (top, bottom) = value.terms();
        Big {
            mantissa: top,
            exponent: 0,
            bits,
        }
        .over(&Big::from_integer(&bottom))
    }
    fn from_wide(value: Wide, bits: u32) -> Self {
        let (mantissa, exponent) = value.to_dyadic();
        Big {
            mantissa: mantissa.into(),
            exponent,
            bits,
        }
    }
    fn over(&self, divisor: &Self) -> Self {
        let bits = self.bits.max(divisor.bits);
        let lift = bits as u64 + GUARD_BITS + divisor.mantissa.bits();
        let (quotient, rest) =
            num_integer::Integer::div_rem(&(&self.mantissa << lift), &divisor.mantissa);
        Big::rounded(
            quotient,
            self.exponent - divisor.exponent - lift as i64,
            bits,
            !Zero::is_zero(&rest),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn recovered(bits: u32) -> f64 {
        let one = Big::from_exact(&Exact::ONE, bits);
        one.plus(&Big::from_wide(1e-60.into(), bits))
            .minus(&one)
            .approximate()
            .to_f64()
    }

    #[test]
    fn an_absorbed_term_leaves_noise_and_a_kept_one_is_exact() {
        assert_ne!(recovered(64), recovered(128));
        assert_eq!(recovered(256), 1e-60);
    }
}
