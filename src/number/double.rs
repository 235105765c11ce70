//! A double holds a mantissa of about 104 bits, as the sum of two `f64`s.

use std::ops::{Add, Div, Mul, Neg};

use super::wide::Mantissa;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Double {
    high: f64,
    low: f64,
}

/// Returns the rounded sum and what the rounding lost.
#[inline(always)]
fn sum(a: f64, b: f64) -> Double {
    let high = a + b;
    let from_b = high - a;
    Double {
        high,
        low: (a - (high - from_b)) + (b - from_b),
    }
}

/// Acts as [`sum`], where `a` is known to be the larger.
#[inline(always)]
fn ordered_sum(a: f64, b: f64) -> Double {
    let high = a + b;
    Double {
        high,
        low: b - (high - a),
    }
}

/// Splits a value into halves whose products are exact. A fused multiply-add is a slow call on
/// baseline x86-64.
#[inline(always)]
fn halves(value: f64) -> (f64, f64) {
    let spread = value * 134_217_729.0;
    let high = spread - (spread - value);
    (high, value - high)
}

impl Add for Double {
    type Output = Double;
    #[inline(always)]
    fn add(self, other: Double) -> Double {
        let high = sum(self.high, other.high);
        sum(high.high, high.low + (self.low + other.low))
    }
}

impl Neg for Double {
    type Output = Double;
    #[inline(always)]
    fn neg(self) -> Double {
        Double {
            high: -self.high,
            low: -self.low,
        }
    }
}

impl Mul for Double {
    type Output = Double;
    #[inline(always)]
    fn mul(self, other: Double) -> Double {
        let high = self.high * other.high;
        let (a, b) = halves(self.high);
        let (c, d) = halves(other.high);
        let lost = ((a * c - high) + a * d + b * c) + b * d;
        ordered_sum(high, lost + (self.high * other.low + self.low * other.high))
    }
}

impl Div for Double {
    type Output = Double;
    fn div(self, divisor: Double) -> Double {
        let first = self.high / divisor.high;
        let rest = self + -(divisor * Double::from_f64(first));
        ordered_sum(first, rest.high / divisor.high)
    }
}

impl Mantissa for Double {
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        Double {
            high: value,
            low: 0.0,
        }
    }
    fn from_u64(value: u64) -> Self {
        sum((value & !0xffff_ffff) as f64, (value & 0xffff_ffff) as f64)
    }
    #[inline(always)]
    fn leading(self) -> f64 {
        self.high
    }
    fn scaled(self, power_of_two: f64) -> Self {
        Double {
            high: self.high * power_of_two,
            low: self.low * power_of_two,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn carries_about_thirty_digits() {
        let third = Double::from_u64(1) / Double::from_u64(3);
        let tiny = Double::from_f64(1e-25);
        let rest = (third + tiny) * Double::from_u64(3) + -Double::from_u64(1);
        assert!((rest.leading() - 3e-25).abs() < 1e-31, "{rest:?}");
    }
}
