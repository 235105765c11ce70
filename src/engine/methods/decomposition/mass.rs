//! A mass is the probability of a set of the components' states, with the derivative that ν needs.

use std::ops::{Add, AddAssign, Mul};

use crate::engine::means::drift;
use crate::number::{Double, Ring, Wide};

pub type Precise = Wide<Double>;

/// What a run needs of a mass.
pub trait Measure:
    Copy + Add<Output = Self> + AddAssign + Mul<Output = Self> + Send + Sync
{
    /// Only the usual mass is compiled for every width of a set, which keeps the build short.
    const IS_USUAL: bool;

    fn zero() -> Self;
    fn one() -> Self;
    /// Gives the negative logarithm of the mass's size. The rarer a mass is, the less it costs to
    /// drop.
    fn rarity(&self) -> f64;
}

/// A mass is a dual number in which nothing is negative: an event that is up is (p, 0), and one
/// that is down is (q, λ). So the gain is ∂P + ΛP, and no sum cancels before the very end.
#[derive(Clone, Copy, Debug)]
pub struct Mass {
    pub weight: Precise,
    pub gain: Precise,
}

impl Mass {
    pub fn plain(weight: Precise) -> Mass {
        Mass {
            weight,
            gain: Precise::zero(),
        }
    }

    fn size(&self) -> Wide {
        self.weight.approximate() + self.gain.approximate()
    }
}

impl Measure for Mass {
    const IS_USUAL: bool = true;

    fn zero() -> Mass {
        Mass::plain(Precise::zero())
    }

    fn one() -> Mass {
        Mass::plain(Precise::one())
    }

    fn rarity(&self) -> f64 {
        -self.size().ln()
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

pub type Drifting = drift::Drifting<Mass>;

impl Measure for Drifting {
    const IS_USUAL: bool = false;

    fn zero() -> Drifting {
        Drifting {
            usual: Mass::zero(),
            during: Mass::zero(),
        }
    }

    fn one() -> Drifting {
        Drifting {
            usual: Mass::one(),
            during: Mass::zero(),
        }
    }

    fn rarity(&self) -> f64 {
        -(self.usual.size() + self.during.size()).ln()
    }
}
