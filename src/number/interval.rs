//! An interval holds a value that is known only to lie between two others.

use std::ops::{Add, Div, Mul};

use super::{Ring, Wide};

/// One operation on floats moves a result by less than this share of it.
const SLACK: f64 = 2.0 * f64::EPSILON;

/// The ends of an interval are not negative. Every operation rounds outwards.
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

    /// Makes an interval from ends that may each have been rounded once or twice. An undefined end
    /// sets no bound.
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

    /// Widens the interval by a relative `error` at each end.
    pub fn widened(self, error: f64) -> Interval {
        if self.high.is_zero() {
            return self;
        }
        Interval::rounded(
            self.low * (1.0 - error).into(),
            self.high * (1.0 + error).into(),
        )
    }

    /// Returns the intersection of the two intervals.
    pub fn within(self, other: Interval) -> Interval {
        Interval {
            low: larger(self.low, other.low),
            high: smaller(self.high, other.high),
        }
    }

    /// Returns one minus an interval of probability.
    pub fn complement(self) -> Interval {
        Interval::rounded(Wide::ONE - self.high, Wide::ONE - self.low).within(Self::PROBABILITY)
    }

    pub fn middle(self) -> Wide {
        (self.low + self.high) * 0.5.into()
    }

    /// Returns how far the value can be from the middle, as a share of that: at most 1.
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
