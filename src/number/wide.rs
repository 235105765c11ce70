//! A float with a separate exponent holds values such as 7e-5142.

use std::cmp::Ordering;
use std::f64::consts::{LN_2, LN_10};
use std::ops::{Add, Div, Mul, Neg, Sub};

use bytemuck::Zeroable;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Double, Exact, Real, Ring};

pub trait Mantissa:
    Copy + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    fn from_f64(value: f64) -> Self;
    fn from_u64(value: u64) -> Self;
    fn leading(self) -> f64;
    /// Multiplies by a power of two, which does not round.
    fn scaled(self, power_of_two: f64) -> Self;
}

impl Mantissa for f64 {
    fn from_f64(value: f64) -> Self {
        value
    }
    fn from_u64(value: u64) -> Self {
        value as f64
    }
    fn leading(self) -> f64 {
        self
    }
    fn scaled(self, power_of_two: f64) -> Self {
        self * power_of_two
    }
}

/// The value is `mantissa × 2^(256 × exponent)`, with the mantissa zero or within 2^±128.
///
/// The coarse exponent keeps it at 0 for everyday values, so most operations are one instruction
/// and one well-predicted branch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Zeroable)]
pub struct Wide<M = f64> {
    mantissa: M,
    exponent: i64,
}

const STEP_BITS: i64 = 256;

const fn two_to(power: i64) -> f64 {
    f64::from_bits(((1023 + power) as u64) << 52)
}

#[inline(always)]
fn in_window(value: f64) -> bool {
    // The window's 256 exponents, counted from its least, leave the top three bits of the field clear.
    value.to_bits().wrapping_sub((1023 - 128) << 52) & (0x700 << 52) == 0
}

impl<M: Mantissa> Wide<M> {
    #[inline(always)]
    fn new(mantissa: M, exponent: i64) -> Self {
        if in_window(mantissa.leading()) {
            return Wide { mantissa, exponent };
        }
        std::hint::cold_path();
        if mantissa.leading() == 0.0 {
            Self::zero()
        } else {
            Self::shift_into_window(mantissa, exponent)
        }
    }

    #[cold]
    fn shift_into_window(mut mantissa: M, mut exponent: i64) -> Self {
        if !mantissa.leading().is_finite() {
            return Wide {
                mantissa,
                exponent: 0,
            };
        }
        let direction = if mantissa.leading().abs() < 1.0 {
            -1
        } else {
            1
        };
        while !in_window(mantissa.leading()) {
            mantissa = mantissa.scaled(two_to(-direction * STEP_BITS));
            exponent += direction;
        }
        Wide { mantissa, exponent }
    }

    fn add_unaligned(self, other: Self) -> Self {
        if self.is_zero() || !other.mantissa.leading().is_finite() {
            return other;
        }
        if other.is_zero() || !self.mantissa.leading().is_finite() {
            return self;
        }
        let (large, small) = if self.exponent > other.exponent {
            (self, other)
        } else {
            (other, self)
        };
        if large.exponent - small.exponent > 1 {
            return large;
        }
        Self::new(
            large.mantissa + small.mantissa.scaled(two_to(-STEP_BITS)),
            large.exponent,
        )
    }

    /// Returns `self × 2^power`.
    pub fn shifted(self, power: i64) -> Self {
        let mantissa = self.mantissa.scaled(two_to(power.rem_euclid(STEP_BITS)));
        Self::new(mantissa, self.exponent + power.div_euclid(STEP_BITS))
    }
}

impl Wide {
    pub const ZERO: Wide = Wide {
        mantissa: 0.0,
        exponent: 0,
    };
    pub const ONE: Wide = Wide {
        mantissa: 1.0,
        exponent: 0,
    };
    pub const INFINITY: Wide = Wide {
        mantissa: f64::INFINITY,
        exponent: 0,
    };

    /// Returns the nearest `f64`: zero or infinite outside its range.
    #[inline]
    pub fn to_f64(self) -> f64 {
        if self.exponent == 0 {
            return self.mantissa;
        }
        let step = two_to(self.exponent.signum() * STEP_BITS);
        (0..self.exponent.abs().min(6)).fold(self.mantissa, |value, _| value * step)
    }

    /// Returns the value as an `f64`, if that loses nothing.
    pub fn to_normal(self) -> Option<f64> {
        Some(self.to_f64()).filter(|value| value.is_normal() || self.is_zero())
    }

    pub fn is_finite(self) -> bool {
        self.mantissa.is_finite()
    }

    pub fn is_negative(self) -> bool {
        self.mantissa < 0.0
    }

    #[inline(always)]
    pub fn abs(self) -> Wide {
        Wide {
            mantissa: self.mantissa.abs(),
            ..self
        }
    }

    /// Returns the quotient: infinite over zero, and undefined for 0/0.
    #[inline(always)]
    pub fn ratio(self, divisor: Wide) -> Option<Wide> {
        Wide::ONE.times_ratio(self, divisor)
    }

    /// Returns `(self × factor).ratio(divisor)`. Three mantissas cannot leave the range of a
    /// float, so only the result is tested against the window.
    #[inline(always)]
    pub fn times_ratio(self, factor: Wide, divisor: Wide) -> Option<Wide> {
        let mantissa: f64 = self.mantissa * factor.mantissa / divisor.mantissa;
        let exponent: i64 = self.exponent + factor.exponent - divisor.exponent;
        if in_window(mantissa) {
            Some(Wide { mantissa, exponent })
        } else {
            Wide::if_defined(mantissa, exponent)
        }
    }

    #[cold]
    #[inline(never)]
    fn if_defined(mantissa: f64, exponent: i64) -> Option<Wide> {
        (!mantissa.is_nan()).then(|| Wide::new(mantissa, exponent))
    }

    pub fn sqrt(self) -> Wide {
        Wide::from(self.mantissa.sqrt()).shifted(self.exponent * STEP_BITS / 2)
    }

    pub fn ln(self) -> f64 {
        self.mantissa.ln() + (self.exponent * STEP_BITS) as f64 * LN_2
    }

    pub fn log10(self) -> f64 {
        self.to_normal()
            .map_or_else(|| self.ln() / LN_10, f64::log10)
    }

    pub fn exp(power: f64) -> Wide {
        /// `LN_2` is too short to hold this part of ln 2.
        const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
        if power.abs() < 700.0 {
            return power.exp().into();
        }
        // Past this, ten million factors would overflow the exponent.
        if power.abs() > 1e13 {
            return if power < 0.0 {
                Wide::ZERO
            } else {
                Wide::INFINITY
            };
        }
        let twos = (power / LN_2).round();
        let rest = (-twos).mul_add(LN_2, power) - twos * LN_2_REST;
        Wide::from(rest.exp()).shifted(twos as i64)
    }

    /// Returns the integer and the power of two whose product is this finite value.
    pub fn to_dyadic(self) -> (i64, i64) {
        let (bits, power, sign) = num_traits::Float::integer_decode(self.mantissa);
        let power = if bits == 0 || self.is_zero() {
            0
        } else {
            power as i64 + self.exponent * STEP_BITS
        };
        (bits as i64 * sign as i64, power)
    }

    /// Returns a mantissa near 1 and the power of ten whose product is this finite, non-zero value.
    pub fn to_decimal(self) -> (f64, i64) {
        let power = self.abs().log10().floor() as i64;
        let scale = Wide::<Double>::from_wide(10.0.into(), 0).power(power.unsigned_abs());
        let value = Wide::<Double>::from_wide(self, 0);
        let mantissa = if power < 0 {
            value * scale
        } else {
            value / scale
        };
        (mantissa.approximate().to_f64(), power)
    }

    /// Returns the value rounded to about twelve digits.
    pub fn coarse(self) -> Wide {
        Wide::new(
            f64::from_bits((self.mantissa.to_bits() + 0x1000) & !0x1fff),
            self.exponent,
        )
    }

    pub fn total_cmp(&self, other: &Wide) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}

impl From<f64> for Wide {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Wide::new(value, 0)
    }
}

/// A value that is not negative, with eight digits in one word. The words have the order of their
/// values, so millions are quick to keep and to rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Packed(u64);

impl Packed {
    /// So many of a float's lowest bits make room for more of an exponent.
    const DROPPED: u32 = 24;
    const FRACTION_BITS: u32 = 52 - Packed::DROPPED;
    const BIAS: i64 = 1 << 34;
}

impl From<Wide> for Packed {
    #[inline(always)]
    fn from(Wide { mantissa, exponent }: Wide) -> Packed {
        let rounded = (mantissa.to_bits() + (1 << (Packed::DROPPED - 1))) >> Packed::DROPPED;
        let steps = (exponent
            .saturating_mul(STEP_BITS)
            .clamp(-Packed::BIAS, Packed::BIAS)
            + Packed::BIAS) as u64;
        Packed(if mantissa > 0.0 {
            rounded + (steps << Packed::FRACTION_BITS)
        } else {
            0
        })
    }
}

impl From<Packed> for Wide {
    #[inline(always)]
    fn from(Packed(word): Packed) -> Wide {
        if word == 0 {
            return Wide::ZERO;
        }
        // The mantissa's own exponent takes what brings it into the window.
        let exponent = ((word >> Packed::FRACTION_BITS) as i64 - Packed::BIAS - 1023 + 128)
            .div_euclid(STEP_BITS);
        let steps = (exponent * STEP_BITS + Packed::BIAS) << Packed::FRACTION_BITS;
        Wide {
            mantissa: f64::from_bits(((word as i64 - steps) as u64) << Packed::DROPPED),
            exponent,
        }
    }
}

impl PartialOrd for Wide {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if self.exponent == other.exponent {
            self.mantissa.partial_cmp(&other.mantissa)
        } else {
            (*self - *other).mantissa.partial_cmp(&0.0)
        }
    }
}

impl<M: Mantissa> Add for Wide<M> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        if self.exponent == other.exponent {
            Self::new(self.mantissa + other.mantissa, self.exponent)
        } else {
            self.add_unaligned(other)
        }
    }
}

impl<M: Mantissa> Neg for Wide<M> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Wide {
            mantissa: -self.mantissa,
            ..self
        }
    }
}

impl<M: Mantissa> Sub for Wide<M> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<M: Mantissa> Mul for Wide<M> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(
            self.mantissa * other.mantissa,
            self.exponent + other.exponent,
        )
    }
}

impl<M: Mantissa> Div for Wide<M> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self::new(
            self.mantissa / other.mantissa,
            self.exponent - other.exponent,
        )
    }
}

impl<M: Mantissa> Ring for Wide<M> {
    const ROUNDS: bool = true;

    #[inline(always)]
    fn zero() -> Self {
        Wide {
            mantissa: M::from_f64(0.0),
            exponent: 0,
        }
    }
    fn one() -> Self {
        Wide {
            mantissa: M::from_f64(1.0),
            exponent: 0,
        }
    }
    fn from_integer(integer: &BigInt) -> Self {
        let dropped = integer.bits().saturating_sub(126);
        let top = (integer >> dropped).to_i128().unwrap_or_default();
        let size = top.unsigned_abs();
        let size = M::from_u64((size >> 64) as u64).scaled(two_to(64)) + M::from_u64(size as u64);
        Self::new(if top < 0 { -size } else { size }, 0).shifted(dropped as i64)
    }
    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.mantissa.leading() == 0.0
    }
    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        *self + *other
    }
    #[inline(always)]
    fn minus(&self, other: &Self) -> Self {
        *self - *other
    }
    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        *self * *other
    }
    #[inline(always)]
    fn approximate(&self) -> Wide {
        Wide {
            mantissa: self.mantissa.leading(),
            exponent: self.exponent,
        }
    }
}

impl<M: Mantissa> Real for Wide<M> {
    #[inline]
    fn from_exact(value: &Exact, _bits: u32) -> Self {
        match value {
            Exact::Small(top, bottom) => {
                Self::new(M::from_u64(*top) / M::from_u64(bottom.get()), 0)
            }
            Exact::Large(ratio) => {
                Self::from_integer(ratio.numer()) / Self::from_integer(ratio.denom())
            }
        }
    }
    fn from_wide(value: Wide, _bits: u32) -> Self {
        Wide {
            mantissa: M::from_f64(value.mantissa),
            exponent: value.exponent,
        }
    }
    #[inline]
    fn over(&self, divisor: &Self) -> Self {
        *self / *divisor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_digits_far_below_the_range_of_f64() {
        let tiny = Wide::from(0.5).power(100_000);
        let (mantissa, power) = (tiny + tiny + tiny).to_decimal();
        // The expected value is 3 × 2^-100000 = 3.00299671139608...e-30103.
        assert_eq!(power, -30103);
        assert!(
            (mantissa - 3.002_996_711_396_08).abs() < 1e-13,
            "{mantissa}"
        );
        assert_eq!(tiny.to_normal(), None);
        assert!(Wide::ZERO < tiny && tiny < Wide::ONE && -Wide::ONE < tiny);
    }

    #[test]
    fn the_window_holds_the_magnitudes_from_its_least_to_below_its_greatest() {
        let window = two_to(-128)..two_to(128);
        for field in 0..2048_u64 {
            for fraction in [0, 1, (1 << 52) - 1] {
                let value = f64::from_bits(field << 52 | fraction);
                assert_eq!(in_window(value), window.contains(&value), "{value:e}");
                assert_eq!(in_window(-value), window.contains(&value), "{value:e}");
            }
        }
    }

    #[test]
    fn exp_of_a_large_power_equals_the_product_of_its_parts() {
        let ratio = Wide::exp(-5000.0) / Wide::exp(-500.0).power(10);
        assert!((ratio.to_f64() - 1.0).abs() < 3e-15);
    }

    #[test]
    fn a_product_in_a_ratio_is_the_same_taken_in_one_step_or_two() {
        let values = [0.0, 1e-300, 3e-39, -0.7, 3e38, 1e300].map(Wide::from);
        for one in values {
            for other in values {
                for &divisor in &values[1..] {
                    assert_eq!(one.times_ratio(other, divisor), Some(one * other / divisor));
                }
            }
        }
    }

    #[test]
    fn division_by_zero_is_infinite_or_undefined() {
        assert_eq!(Wide::from(1e-300).ratio(Wide::ZERO), Some(Wide::INFINITY));
        assert_eq!(Wide::ZERO.ratio(Wide::ZERO), None);
    }
}
