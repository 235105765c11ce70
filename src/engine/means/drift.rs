//! One part is out at a time, so the sum over all the windows is a first-order term: the derivative
//! of the results as each event drifts by what its own windows add to it. One pass carries it.

use std::ops::{Add, AddAssign, Mul};

use rustc_hash::FxHashMap;

use super::effects::rates_of;
use super::windows;
use crate::control::Control;
use crate::engine::instance::Instance;
use crate::error::Result;
use crate::model::{Chance, System};
use crate::number::{Ring, Tangent, Wide};

/// Where the windows take more of the time than this, the derivative cancels the value.
const MOST_SHARE: f64 = 0.99;

/// What the windows of one event add to it in the long run.
#[derive(Clone, Copy, Default)]
pub struct Drift {
    /// The windows' share of the time.
    pub share: Wide,
    pub down: Wide,
    /// The outages that start as a window opens are part of this.
    pub frequency: Wide,
}

/// The drifts of the events of one system, whose blocks all stand as one event each.
pub struct Drifts {
    /// The drifts of the blocks, by the address of their instance.
    blocks: FxHashMap<usize, Drift>,
    /// The relative error that those bring to a result.
    pub error: f64,
}

fn address(block: &Instance) -> usize {
    std::ptr::from_ref(block).addr()
}

/// Tells whether no window can help the system, and each changes just one of its events.
pub fn is_first_order(system: &System) -> bool {
    !(system.has_failover_events()
        || system.has_shared_failovers()
        || system.has_entangled_blocks()
        || system.is_opaque()
        || (system.demand.is_some() && system.has_following_blocks()))
}

impl Drifts {
    /// Gives `None` where the windows must be taken one at a time.
    pub fn of(instance: &Instance, control: &Control) -> Result<Option<Drifts>> {
        if !is_first_order(&instance.system)
            || instance.has_bounded_blocks()
            || instance.system.share_of_windows() > MOST_SHARE
        {
            return Ok(None);
        }
        let mut drifts = Drifts {
            blocks: FxHashMap::default(),
            error: 0.0,
        };
        for owner in std::iter::once(instance).chain(instance.shared.as_deref()) {
            let with_windows = owner
                .blocks
                .iter()
                .filter(|(_, block)| block.system.operations.windows);
            for (part, block) in with_windows {
                let windows::Maintained { outcome, added } = windows::maintained(block, control)?;
                let between = block.outcome(control)?;
                if outcome.bounds.is_some()
                    || outcome.frequency.is_some() != between.frequency.is_some()
                {
                    return Ok(None);
                }
                let copies = owner
                    .system
                    .copies
                    .get(part)
                    .map_or(1, |copies| copies.count);
                drifts.error += outcome.error * copies as f64;
                let drift = Drift {
                    share: block.system.share_of_windows().into(),
                    down: added.down.value,
                    frequency: outcome
                        .frequency
                        .map_or(Wide::ZERO, |_| added.frequency.value),
                };
                if block.system.operations.standby_windows && !drift.fits(between.as_chance()) {
                    return Ok(None);
                }
                drifts.blocks.insert(address(block), drift);
            }
        }
        Ok(Some(drifts))
    }

    pub fn of_part(&self, owner: &Instance, part: u32) -> Drift {
        let inner = owner
            .block(part)
            .and_then(|block| self.blocks.get(&address(block)));
        let mut drift = inner.copied().unwrap_or_default();
        if let Some(window) = owner.system.window_of(part) {
            let [share, openings] = rates_of(window);
            let Chance { p, f, .. } = owner.chance(part);
            drift.share = drift.share + share;
            drift.down = drift.down + share * p;
            drift.frequency = drift.frequency + (openings * p - share * f);
        }
        drift
    }
}

impl Drift {
    /// Tells whether the event has chances during its windows. What lingers after one may be too much.
    fn fits(self, Chance { p, q, f }: Chance) -> bool {
        let sums = [(p, -self.down), (q, self.down), (f, self.frequency)];
        sums.iter()
            .all(|&(usual, by)| !(self.share * usual + by).is_negative())
    }

    /// Sums the event's chances during its windows, each times the window's share of the time.
    pub fn during(self, Chance { p, q, f }: Chance) -> Chance {
        // Rounding leaves a trace of a chance that is 0, such as that of a part being up in its window.
        let cleaned = |usual: Wide, by: Wide| {
            let sum = self.share * usual + by;
            if sum > by.abs() * 1e-13.into() {
                sum
            } else {
                Wide::ZERO
            }
        };
        Chance {
            p: cleaned(p, -self.down),
            q: cleaned(q, self.down),
            f: cleaned(f, self.frequency),
        }
    }

    /// Gives an event's chance with this drift as its slope. `number` converts a float.
    pub fn applied<N: Ring>(
        self,
        Chance { p, q, f }: Chance<N>,
        number: impl Fn(Wide) -> N,
    ) -> Chance<Tangent<N>> {
        let tangent = |value: N, slope: Wide| Tangent {
            value,
            slope: number(slope),
        };
        Chance {
            p: tangent(p, -self.down),
            q: tangent(q, self.down),
            f: tangent(f, self.frequency),
        }
    }
}

/// A mass between the windows, with one more dual part for the time during them. Two windows never
/// meet, so a product drops the term that has both.
#[derive(Clone, Copy, Debug, Default)]
pub struct Drifting<M> {
    pub usual: M,
    pub during: M,
}

impl<M: Add<Output = M>> Add for Drifting<M> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Drifting {
            usual: self.usual + other.usual,
            during: self.during + other.during,
        }
    }
}

impl<M: Copy + Add<Output = M>> AddAssign for Drifting<M> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<M: Copy + Add<Output = M> + Mul<Output = M>> Mul for Drifting<M> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Drifting {
            usual: self.usual * other.usual,
            during: self.usual * other.during + self.during * other.usual,
        }
    }
}
