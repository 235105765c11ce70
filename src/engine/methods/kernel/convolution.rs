//! A convolution builds the chance of each sum of capacities, one unit at a time in plain floats.
//!
//! Each sum also carries the flows of the failures and the repairs that leave it. All three are
//! sums of positive terms, and the frequency of a shortfall is one difference of them at the very
//! end.

use std::ops::{Add, Mul};

use crate::engine::means::drift;
use crate::model::Chance;
use crate::number::{Ring, Wide};

#[derive(Clone, Copy, Debug, Default)]
pub struct Mass {
    pub weight: f64,
    pub failing: f64,
    pub mending: f64,
}

impl Mass {
    pub const CERTAIN: Mass = Mass {
        weight: 1.0,
        failing: 0.0,
        mending: 0.0,
    };

    /// Gives an event as up and as down, unless products of its values might leave a float's range.
    pub fn of(Chance { p, q, f }: Chance) -> Option<[Mass; 2]> {
        let float = |value: Wide| {
            Some(value.to_f64()).filter(|own| value.is_zero() || (1e-45..1e30).contains(own))
        };
        let flow = float(f)?;
        Some([
            Mass {
                weight: float(p)?,
                failing: flow,
                mending: 0.0,
            },
            Mass {
                weight: float(q)?,
                failing: 0.0,
                mending: flow,
            },
        ])
    }
}

/// What a convolution needs of a mass.
pub trait Weight: Copy + Add<Output = Self> + Mul<Output = Self> + Send + Sync {
    const ONE: Self;

    fn size(self) -> f64;
    /// Gives the long-run mass, where the time between the windows has this `share`.
    fn in_the_long_run(self, share: f64) -> Mass;
    /// Gives the share of the time that this mass has in windows.
    fn share(self) -> f64;
    /// Gives the total mass of events that make no difference, whose windows have this share.
    fn idle(share: f64) -> Self;
}

impl Weight for Mass {
    const ONE: Mass = Mass::CERTAIN;

    #[inline(always)]
    fn size(self) -> f64 {
        self.weight + self.failing + self.mending
    }

    fn in_the_long_run(self, _: f64) -> Mass {
        self
    }

    fn share(self) -> f64 {
        0.0
    }

    fn idle(_: f64) -> Mass {
        Mass::CERTAIN
    }
}

pub type Drifting = drift::Drifting<Mass>;

impl Weight for Drifting {
    const ONE: Drifting = Drifting {
        usual: Mass::CERTAIN,
        during: Mass {
            weight: 0.0,
            ..Mass::CERTAIN
        },
    };

    #[inline(always)]
    fn size(self) -> f64 {
        self.usual.size() + self.during.size()
    }

    fn in_the_long_run(self, share: f64) -> Mass {
        self.usual
            * Mass {
                weight: share,
                ..Mass::CERTAIN
            }
            + self.during
    }

    fn share(self) -> f64 {
        self.during.weight
    }

    fn idle(share: f64) -> Drifting {
        Drifting {
            usual: Mass::CERTAIN,
            during: Mass {
                weight: share,
                ..Mass::CERTAIN
            },
        }
    }
}

impl Add for Mass {
    type Output = Mass;

    #[inline(always)]
    fn add(self, other: Mass) -> Mass {
        Mass {
            weight: self.weight + other.weight,
            failing: self.failing + other.failing,
            mending: self.mending + other.mending,
        }
    }
}

impl Mul for Mass {
    type Output = Mass;

    #[inline(always)]
    fn mul(self, other: Mass) -> Mass {
        Mass {
            weight: self.weight * other.weight,
            failing: self.failing * other.weight + self.weight * other.failing,
            mending: self.mending * other.weight + self.weight * other.mending,
        }
    }
}

/// The sums ascend.
pub type Sums<M = Mass> = Vec<(u64, M)>;

/// Drops the sums that are less likely than a floor, and keeps count of what they held.
pub struct Convolver {
    pub floor: f64,
    pub dropped: f64,
    pub work: usize,
}

impl Convolver {
    /// Writes the first sums times their factor, together with the second shifted and times theirs.
    pub fn mix<M: Weight>(
        &mut self,
        (one, factor): (&[(u64, M)], M),
        (other, shift, other_factor): (&[(u64, M)], u64, M),
        mixed: &mut Sums<M>,
    ) {
        mixed.clear();
        mixed.reserve(one.len() + other.len());
        let floor = self.floor;
        let mut dropped: f64 = 0.0;
        let mut keep = |sum: u64, mass: M| {
            if mass.size() >= floor {
                mixed.push((sum, mass));
            } else {
                dropped += mass.size();
            }
        };
        let mut next: usize = 0;
        for &(sum, mass) in other {
            let sum = sum + shift;
            let mut mass = mass * other_factor;
            while let Some(&(own_sum, own)) = one.get(next).filter(|(own_sum, _)| *own_sum <= sum) {
                next += 1;
                if own_sum == sum {
                    mass = mass + own * factor;
                    break;
                }
                keep(own_sum, own * factor);
            }
            keep(sum, mass);
        }
        for &(sum, mass) in &one[next..] {
            keep(sum, mass * factor);
        }
        self.dropped += dropped;
        self.work += mixed.len();
    }
}

/// Gives the total of none of the masses, of the first, of the first two and so on, each rounded only once.
pub fn running_totals(masses: impl Iterator<Item = Mass>) -> Vec<Mass> {
    let mut sums: [f64; 3] = [0.0; 3];
    let mut carries: [f64; 3] = [0.0; 3];
    let total = |mass: Mass| {
        for (index, term) in [mass.weight, mass.failing, mass.mending]
            .into_iter()
            .enumerate()
        {
            let term = term - carries[index];
            let sum = sums[index] + term;
            carries[index] = (sum - sums[index]) - term;
            sums[index] = sum;
        }
        Mass {
            weight: sums[0],
            failing: sums[1],
            mending: sums[2],
        }
    };
    std::iter::once(Mass::default())
        .chain(masses.map(total))
        .collect()
}
