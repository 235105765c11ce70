//! Exact values are a compact fraction for what people type, and big integers and rationals
//! otherwise.

use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroU64;
use std::sync::Arc;

use dashu_int::UBig;
use dashu_int::ops::Gcd;
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{Pow, ToPrimitive};

use super::{Real, Ring, Wide};

/// This holds a non-negative fraction in 16 bytes. The small form is not kept in lowest terms.
#[derive(Clone, Debug)]
pub enum Exact {
    Small(u64, NonZeroU64),
    Large(Arc<BigRational>),
}

/// Returns the fraction in lowest terms, for a positive `bottom`.
///
/// `BigRational::new` takes a binary gcd, which on long numbers costs more than a whole pass.
pub fn lowest_terms(top: BigInt, bottom: BigInt) -> BigRational {
    let convert = |integer: &BigInt| UBig::from_le_bytes(&integer.magnitude().to_bytes_le());
    let common = convert(&top).gcd(convert(&bottom));
    let common = BigInt::from(BigUint::from_bytes_le(&common.to_le_bytes()));
    BigRational::new_raw(top / &common, bottom / &common)
}

impl Exact {
    pub const ZERO: Exact = Exact::whole(0);
    pub const ONE: Exact = Exact::whole(1);

    pub const fn whole(value: u64) -> Exact {
        Exact::Small(value, NonZeroU64::MIN)
    }

    pub fn fraction(top: u128, bottom: u128) -> Exact {
        match (
            u64::try_from(top),
            u64::try_from(bottom).ok().and_then(NonZeroU64::new),
        ) {
            (Ok(top), Some(bottom)) => Exact::Small(top, bottom),
            _ => lowest_terms(top.into(), bottom.into()).into(),
        }
    }

    pub fn power_of_ten(power: i64) -> Exact {
        let size = match 10u64.checked_pow(power.unsigned_abs().min(99) as u32) {
            Some(size) => Exact::whole(size),
            None => BigRational::from(Pow::pow(BigInt::from(10), power.unsigned_abs())).into(),
        };
        if power < 0 { size.reciprocal() } else { size }
    }

    /// Returns the numerator and denominator, perhaps with a common factor.
    pub fn terms(&self) -> (BigInt, BigInt) {
        match self {
            Exact::Small(top, bottom) => ((*top).into(), bottom.get().into()),
            Exact::Large(ratio) => (ratio.numer().clone(), ratio.denom().clone()),
        }
    }

    pub fn to_rational(&self) -> BigRational {
        match self {
            Exact::Small(top, bottom) => {
                let common = num_integer::gcd(*top, bottom.get());
                BigRational::new_raw((top / common).into(), (bottom.get() / common).into())
            }
            Exact::Large(ratio) => (**ratio).clone(),
        }
    }

    pub fn to_wide(&self) -> Wide {
        Wide::from_exact(self, 0)
    }

    pub fn to_whole(&self) -> Option<u64> {
        match self {
            Exact::Small(top, bottom) => (*top % *bottom == 0).then(|| *top / *bottom),
            Exact::Large(_) => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Exact::Small(0, _))
    }

    pub fn times(&self, other: &Exact) -> Exact {
        match (self, other) {
            (Exact::Small(a, b), Exact::Small(c, d)) => {
                Exact::fraction(*a as u128 * *c as u128, b.get() as u128 * d.get() as u128)
            }
            _ => self.to_rational().times(&other.to_rational()).into(),
        }
    }

    /// Returns the reciprocal of a value that is not zero.
    pub fn reciprocal(&self) -> Exact {
        match self {
            Exact::Small(top, bottom) => Exact::fraction(bottom.get() as u128, *top as u128),
            Exact::Large(ratio) => ratio.recip().into(),
        }
    }

    pub fn over(&self, divisor: &Exact) -> Exact {
        self.times(&divisor.reciprocal())
    }

    pub fn plus(&self, other: &Exact) -> Exact {
        if let (Exact::Small(a, b), Exact::Small(c, d)) = (self, other)
            && b == d
        {
            return Exact::fraction(*a as u128 + *c as u128, b.get() as u128);
        }
        self.to_rational().plus(&other.to_rational()).into()
    }

    /// Tells whether its decimal has an end.
    pub fn is_decimal(&self) -> bool {
        let Exact::Small(top, bottom) = self else {
            return !self.to_string().contains('/');
        };
        let mut odd = bottom.get() >> bottom.trailing_zeros();
        while odd.is_multiple_of(5) {
            odd /= 5;
        }
        top.is_multiple_of(odd)
    }

    /// Returns the absolute difference.
    pub fn distance(&self, other: &Exact) -> Exact {
        num_traits::Signed::abs(&self.to_rational().minus(&other.to_rational())).into()
    }

    /// Returns one minus a probability.
    #[inline]
    pub fn complement(&self) -> Exact {
        match self {
            Exact::Small(top, bottom) => Exact::Small(bottom.get() - top, *bottom),
            Exact::Large(ratio) => {
                BigRational::new_raw(ratio.denom() - ratio.numer(), ratio.denom().clone()).into()
            }
        }
    }

    /// Returns the nearest whole number.
    pub fn rounded(&self) -> Exact {
        self.to_rational().round().into()
    }

    /// Returns the nearest decimal with this many significant digits.
    pub fn nearest(value: Wide, digits: usize) -> Exact {
        if value.is_zero() {
            return Exact::ZERO;
        }
        let (mantissa, power) = value.to_decimal();
        let places = digits as i64 - 1;
        let whole = (mantissa * 10f64.powi(places as i32)).round() as u64;
        Exact::whole(whole).times(&Exact::power_of_ten(power - places))
    }
}

impl From<BigRational> for Exact {
    fn from(ratio: BigRational) -> Self {
        match (
            ratio.numer().to_u64(),
            ratio.denom().to_u64().and_then(NonZeroU64::new),
        ) {
            (Some(top), Some(bottom)) => Exact::Small(top, bottom),
            _ => Exact::Large(Arc::new(ratio)),
        }
    }
}

impl Ord for Exact {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Exact::Small(a, b), Exact::Small(c, d)) = (self, other) {
            return (*a as u128 * d.get() as u128).cmp(&(*c as u128 * b.get() as u128));
        }
        let (a, b) = self.terms();
        let (c, d) = other.terms();
        (a * d).cmp(&(c * b))
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Exact {}

/// Writes text that reads back as the same value: a decimal where one ends, and otherwise a
/// fraction.
impl fmt::Display for Exact {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(whole @ ..1_000_000_000_000_000) = self.to_whole() {
            return write!(out, "{whole}");
        }
        let ratio = self.to_rational();
        let places = ratio.denom().bits();
        let scaled = ratio.numer() * Pow::pow(BigInt::from(10), places);
        if self.is_zero() || !Ring::is_zero(&(&scaled % ratio.denom())) {
            return write!(out, "{ratio}");
        }
        let digits = (scaled / ratio.denom()).to_string();
        let power = digits.len() as i64 - 1 - places as i64;
        let kept = digits
            .trim_end_matches('0')
            .len()
            .max((power + 1).clamp(0, 15) as usize);
        let text = super::format::place_point(&digits[..kept], power, -6..15);
        out.write_str(&super::format::without_trailing_zeros(text))
    }
}

impl Ring for BigInt {
    const ROUNDS: bool = false;

    fn zero() -> Self {
        BigInt::ZERO
    }
    fn from_integer(integer: &BigInt) -> Self {
        integer.clone()
    }
    fn is_zero(&self) -> bool {
        num_traits::Zero::is_zero(self)
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn minus(&self, other: &Self) -> Self {
        self - other
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn increase(&mut self, other: &Self) {
        *self += other;
    }
    fn approximate(&self) -> Wide {
        Wide::from_integer(self)
    }
}

impl Ring for BigRational {
    const ROUNDS: bool = false;

    fn zero() -> Self {
        BigInt::ZERO.into()
    }
    fn from_integer(integer: &BigInt) -> Self {
        integer.clone().into()
    }
    fn is_zero(&self) -> bool {
        self.numer().is_zero()
    }
    fn plus(&self, other: &Self) -> Self {
        lowest_terms(
            self.numer() * other.denom() + other.numer() * self.denom(),
            self.denom() * other.denom(),
        )
    }
    fn minus(&self, other: &Self) -> Self {
        self.plus(&-other)
    }
    fn times(&self, other: &Self) -> Self {
        lowest_terms(self.numer() * other.numer(), self.denom() * other.denom())
    }
    fn approximate(&self) -> Wide {
        let precise = Wide::<super::Double>::from_integer;
        (precise(self.numer()) / precise(self.denom())).approximate()
    }
}

impl Real for BigRational {
    fn from_exact(value: &Exact, _bits: u32) -> Self {
        value.to_rational()
    }
    fn from_wide(value: Wide, _bits: u32) -> Self {
        let (mantissa, power) = value.to_dyadic();
        lowest_terms(
            BigInt::from(mantissa) << power.max(0),
            BigInt::from(1) << (-power).max(0),
        )
    }
    fn over(&self, divisor: &Self) -> Self {
        self.times(&divisor.recip())
    }
}
