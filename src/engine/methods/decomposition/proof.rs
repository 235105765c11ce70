//! The events' values become masses, and the masses of a run's ends become proven bounds.

use super::mass::{Mass, Precise};
use super::reverse::{Adjoint, Given};
use super::table::{DOWN, DROPPED, UP};
use crate::engine::bounds::Bounds;
use crate::model::Chance;
use crate::number::{Interval, Real, Ring, Wide};

/// A unit of work has far fewer than 256 operations, and each rounds by less than 2^-100.
/// As nothing is negative, the relative errors at most add up.
const ROUNDING_A_WORK: f64 = 256.0 / (1u128 << 100) as f64;
/// An impossible state of an event gets this gain, so that it is followed all the same.
const GAIN_IF_IMPOSSIBLE: f64 = 1e-3;

fn precise(value: Wide) -> Precise {
    Precise::from_wide(value, 0)
}

pub struct Events {
    /// Each event has a mass for when it is up, and one for when it is down.
    pub masses: Vec<[Mass; 2]>,
    /// A gain of 1 stands for this rate.
    unit: Wide,
}

impl Events {
    pub fn with_rates(chances: &[Chance<Precise>]) -> Events {
        let rate = |chance: &Chance<Precise>| {
            if chance.p.is_zero() {
                Precise::zero()
            } else {
                chance.f / chance.p
            }
        };
        let mut rates = Wide::ZERO;
        let mut failed = Wide::ZERO;
        for chance in chances.iter().filter(|chance| !chance.f.is_zero()) {
            rates = rates + rate(chance).approximate();
            failed = failed + chance.q.approximate();
        }
        // In this unit a state's gain is mostly below its weight, which decides what is dropped.
        let unit = if rates.is_zero() {
            Wide::ONE
        } else {
            rates * (4.0 / failed.to_f64().clamp(1e-30, 1.0)).into()
        };
        let masses = |chance: &Chance<Precise>| {
            let weight = chance.q;
            let gain = rate(chance) / precise(unit);
            [Mass::plain(chance.p), Mass { weight, gain }]
        };
        let masses = chances.iter().map(masses).collect();
        Events { masses, unit }
    }

    /// Makes the masses for importances, which also ask what happens if a perfect part fails.
    pub fn for_importance(chances: &[Chance<Precise>]) -> Events {
        let mass = |weight: Precise| Mass {
            weight,
            gain: precise((GAIN_IF_IMPOSSIBLE * f64::from(weight.is_zero())).into()),
        };
        let masses = chances.iter().map(|chance| [chance.p, chance.q].map(mass));
        Events {
            masses: masses.collect(),
            unit: Wide::ONE,
        }
    }

    /// Gives the bounds from a run that took so much work.
    pub fn bounds(&self, ends: [Mass; 3], work: usize) -> Bounds {
        let rounding = Rounding::after(work);
        let up = ends[UP];
        let down = ends[DOWN];
        let dropped = ends[DROPPED];
        // For any set of states, ∂P is its gain less ΛP, and so between −ΛP and its gain.
        let rates = up.gain + down.gain + dropped.gain;
        let lost = rates * dropped.weight;
        let from_down = rounding.difference([down.gain, dropped.gain], [rates * down.weight, lost]);
        let from_up = rounding.difference([rates * up.weight, lost], [up.gain, dropped.gain]);
        let bounds = Bounds {
            up: rounding.between(up.weight, dropped.weight),
            down: rounding.between(down.weight, dropped.weight),
            frequency: from_down.within(from_up) * Interval::exactly(self.unit),
        };
        bounds.within(Bounds::UNKNOWN)
    }
}

/// Any sum or product of a run's results has at most this relative error.
#[derive(Clone, Copy)]
struct Rounding(f64);

impl Rounding {
    fn after(work: usize) -> Rounding {
        Rounding(work as f64 * ROUNDING_A_WORK)
    }

    /// Gives the interval from `least` to `least + more`.
    fn between(self, least: Precise, more: Precise) -> Interval {
        self.difference([least, more], [Precise::zero(); 2])
    }

    /// Bounds the difference of two values, each given as its least and how much more it may be.
    fn difference(self, one: [Precise; 2], other: [Precise; 2]) -> Interval {
        let slack = (one[0] + one[1] + other[0] + other[1]) * precise(self.0.into());
        let least = one[0] - other[0];
        Interval::rounded(
            (least - other[1] - slack).approximate(),
            (least + one[1] + slack).approximate(),
        )
    }
}

/// An influence bounds how the system depends on one event.
#[derive(Clone, Copy, Debug)]
pub struct Influence {
    pub birnbaum: Interval,
    /// This is U with the event up.
    pub improved: Interval,
    /// This is U with the event down.
    pub worsened: Interval,
}

impl Influence {
    pub const UNKNOWN: Influence = Influence {
        birnbaum: Interval::PROBABILITY,
        improved: Interval::PROBABILITY,
        worsened: Interval::PROBABILITY,
    };

    /// A system has this influence on itself.
    pub const WHOLE: Influence = Influence {
        birnbaum: Interval::exactly(Wide::ONE),
        improved: Interval::exactly(Wide::ZERO),
        worsened: Interval::exactly(Wide::ONE),
    };

    /// Gives each event's influence from a run that took so much work.
    pub fn all(ends: [Mass; 3], given: Given, work: usize) -> Vec<Influence> {
        let whole = Adjoint(ends.map(|mass| mass.weight));
        // The reverse pass takes three times the operations of the forward one.
        let rounding = Rounding::after(4 * work);
        let at_least = |Adjoint(ends): Adjoint, end: usize| [ends[end], ends[DROPPED]];
        let down = |Adjoint(ends): Adjoint| rounding.between(ends[DOWN], ends[DROPPED]);
        let influence = |given: Option<[Adjoint; 2]>| {
            let [good, bad] = given.unwrap_or([whole; 2]);
            let from_down = rounding.difference(at_least(bad, DOWN), at_least(good, DOWN));
            let from_up = rounding.difference(at_least(good, UP), at_least(bad, UP));
            Influence {
                birnbaum: match given {
                    Some(_) => from_down.within(from_up),
                    None => Interval::exactly(Wide::ZERO),
                },
                improved: down(good),
                worsened: down(bad),
            }
        };
        given.into_iter().map(influence).collect()
    }

    /// Gives an event's influence on the system, from its block's influence on the system and its
    /// own `inner` influence on the block.
    pub fn through(self, inner: Influence) -> Influence {
        Influence {
            birnbaum: self.birnbaum * inner.birnbaum,
            improved: self.improved + self.birnbaum * inner.improved,
            worsened: self.improved + self.birnbaum * inner.worsened,
        }
    }

    pub fn widened(self, error: f64) -> Influence {
        Influence {
            birnbaum: self.birnbaum.widened(error),
            improved: self.improved.widened(error),
            worsened: self.worsened.widened(error),
        }
    }

    /// Gives the largest relative error of the three.
    pub fn error(self) -> f64 {
        self.birnbaum
            .error()
            .max(self.improved.error())
            .max(self.worsened.error())
    }

    pub fn within(self, other: Influence) -> Influence {
        Influence {
            birnbaum: self.birnbaum.within(other.birnbaum),
            improved: self.improved.within(other.improved),
            worsened: self.worsened.within(other.worsened),
        }
    }
}
