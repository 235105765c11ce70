//! A mass is the probability of a set of the components' states, with the derivative that ν needs.

use std::ops::{Add, AddAssign, Mul};

use crate::number::{Double, Ring, Wide};

pub type Precise = Wide<Double>;

/// A mass is a dual number in which nothing is negative: an event that is up is (p, 0), and one
/// that is down is (q, λ). So the gain is ∂P + ΛP, and no sum cancels before the very end.
#[derive(Clone, Copy, Debug)]
pub struct Mass {
    pub weight: Precise,
    pub gain: Precise,
}

impl Mass {
    pub fn zero() -> Mass {
        Mass::plain(Precise::zero())
    }

    pub fn plain(weight: Precise) -> Mass {
        Mass {
            weight,
            gain: Precise::zero(),
        }
    }

    /// Gives the negative logarithm of the mass's size. The rarer a mass is, the less it costs to
    /// drop.
    pub fn rarity(&self) -> f64 {
        -(self.weight.approximate() + self.gain.approximate()).ln()
    }
}

impl Add for Mass {
    type Output = Mass;
    #[inline(always)]
    fn add(self, other: Mass) -> Mass {
        Mass {
            weight: self.weight + other.weight,
            gain: self.gain + other.gain,
        }
    }
}

impl AddAssign for Mass {
    #[inline(always)]
    fn add_assign(&mut self, other: Mass) {
        *self = *self + other;
    }
}

impl Mul for Mass {
    type Output = Mass;
    #[inline(always)]
    fn mul(self, other: Mass) -> Mass {
        Mass {
            weight: self.weight * other.weight,
            gain: self.weight * other.gain + self.gain * other.weight,
        }
    }
}
