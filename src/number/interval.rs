//! A value that is known only to lie between two others.

use std::ops::{Add, Div, Mul};

use super::{Ring, Wide};

/// More than one operation on floats can move a result, as a share of it.
const SLACK: f64 = 2.0 * f64::EPSILON;

/// Neither end is negative, and every operation rounds outwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: Wide,
    pub high: Wide,
}

fn larger(one: Wide, other: Wide) -> Wide {
    if other > one { other } else { one }
}

fn smaller(one: Wide, other: Wide) -> Wide {
    if other < one { other } else { one }
}

impl Interval {
    pub const PROBABILITY: Interval = Interval {
        low: Wide::ZERO,
        high: Wide::ONE,
    };
    pub const ANYTHING: Interval = Interval {
        low: Wide::ZERO,
        high: Wide::INFINITY,
    };

    /// From ends that may each have been rounded once or twice. An undefined end says nothing.
    pub fn rounded(low: Wide, high: Wide) -> Interval {
        Interval {
            low: larger(Wide::ZERO, low * (1.0 - SLACK).into()),
            high: larger(
                Wide::ZERO,
                smaller(Wide::INFINITY, high * (1.0 + SLACK).into()),
            ),
        }
    }

    pub const fn exactly(value: Wide) -> Interval {
        let low = value;
        let high = value;
        Interval { low, high }
    }

    /// With all that is within a relative `error` of it.
    pub fn widened(self, error: f64) -> Interval {
        if self.high.is_zero() {
            return self;
        }
        Interval::rounded(
            self.low * (1.0 - error).into(),
            self.high * (1.0 + error).into(),
        )
    }

    /// What is left where the value lies in both.
    pub fn within(self, other: Interval) -> Interval {
        Interval {
            low: larger(self.low, other.low),
            high: smaller(self.high, other.high),
        }
    }

    /// Of a probability.
    pub fn complement(self) -> Interval {
        Interval::rounded(Wide::ONE - self.high, Wide::ONE - self.low).within(Self::PROBABILITY)
    }

    pub fn middle(self) -> Wide {
        (self.low + self.high) * 0.5.into()
    }

    /// How far the value can be from the middle, as a share of that: at most 1.
    pub fn error(self) -> f64 {
        let share = (self.high - self.low).ratio(self.high + self.low);
        share.map_or(f64::from(self.low != self.high), Wide::to_f64)
    }
}

impl Add for Interval {
    type Output = Interval;
    fn add(self, other: Interval) -> Interval {
        Interval::rounded(self.low + other.low, self.high + other.high)
    }
}

impl Mul for Interval {
    type Output = Interval;
    fn mul(self, other: Interval) -> Interval {
        Interval::rounded(self.low * other.low, self.high * other.high)
    }
}

impl Div for Interval {
    type Output = Interval;
    fn div(self, divisor: Interval) -> Interval {
        let high = if self.high.is_zero() {
            Wide::ZERO
        } else {
            self.high / divisor.low
        };
        Interval::rounded(self.low / divisor.high, high)
    }
}
