//! Integers modulo the prime 2^127 − 1: exact algebra at the speed of machine words.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{Ring, Wide};

const PRIME: u128 = (1 << 127) - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modular(u128);

impl Modular {
    pub fn new(value: u128) -> Self {
        let folded = (value & PRIME) + (value >> 127);
        Modular(if folded >= PRIME {
            folded - PRIME
        } else {
            folded
        })
    }

    pub fn inverse(self) -> Self {
        (0..127).rev().fold(Modular(1), |result, bit| {
            let square = result.times(&result);
            if (PRIME - 2) >> bit & 1 == 1 {
                square.times(&self)
            } else {
                square
            }
        })
    }

    /// Returns the fraction with this remainder whose terms are both below 2^60, if there is one.
    pub fn to_fraction(self) -> Option<BigRational> {
        const SMALL: i128 = 1 << 60;
        let mut older = (PRIME as i128, 0i128);
        let mut old = (self.0 as i128, 1i128);
        while old.0 >= SMALL {
            let times = older.0 / old.0;
            (older, old) = (
                old,
                (
                    older.0 - times * old.0,
                    older.1.checked_sub(times.checked_mul(old.1)?)?,
                ),
            );
        }
        (old.1.abs() < SMALL).then(|| BigRational::new(old.0.into(), old.1.into()))
    }
}

impl Ring for Modular {
    const ROUNDS: bool = false;

    fn zero() -> Self {
        Modular(0)
    }
    fn one() -> Self {
        Modular(1)
    }
    fn from_integer(integer: &BigInt) -> Self {
        Modular(
            integer
                .mod_floor(&PRIME.into())
                .to_u128()
                .unwrap_or_default(),
        )
    }
    fn is_zero(&self) -> bool {
        self.0 == 0
    }
    fn plus(&self, other: &Self) -> Self {
        Modular::new(self.0 + other.0)
    }
    fn minus(&self, other: &Self) -> Self {
        Modular::new(self.0 + (PRIME - other.0))
    }
    fn times(&self, other: &Self) -> Self {
        let halves = |value: u128| (value >> 64, value as u64 as u128);
        let (a, b) = halves(self.0);
        let (c, d) = halves(other.0);
        let middle = a * d + b * c;
        let (low, carry) = (b * d).overflowing_add(middle << 64);
        let high = a * c + (middle >> 64) + carry as u128;
        // 2^128 leaves a remainder of 2.
        Modular::new(low).plus(&Modular::new(high << 1))
    }
    fn approximate(&self) -> Wide {
        (self.0 as f64).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_match_big_integers_and_invert() {
        let a = BigInt::from(3).pow(79);
        let b = -BigInt::from(7).pow(45);
        let product = Modular::from_integer(&a).times(&Modular::from_integer(&b));
        assert_eq!(product, Modular::from_integer(&(a * b)));
        assert_eq!(product.times(&product.inverse()), Modular::one());
        let fraction = Modular::from_integer(&BigInt::from(-22)).times(&Modular::new(7).inverse());
        assert_eq!(fraction.to_fraction().unwrap().to_string(), "-22/7");
    }
}
