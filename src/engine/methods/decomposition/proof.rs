//! The events' values become masses, and the masses of a run's ends become proven bounds.

use super::mass::{Drifting, Mass, Measure, Precise};
use super::reverse::{Adjoint, Given};
use super::table::{DOWN, DROPPED, UP};
use crate::engine::bounds::Bounds;
use crate::engine::figure::Figure;
use crate::engine::means::drift::Drift;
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

/// Bounds on the results, and on what the windows add to U.
#[derive(Clone, Copy)]
pub struct Proven {
    pub bounds: Bounds,
    pub excess: Option<Figure>,
}

impl Proven {
    pub const UNKNOWN: Proven = Proven {
        bounds: Bounds::UNKNOWN,
        excess: None,
    };

    pub fn certain(is_up: bool) -> Proven {
        Proven {
            bounds: Bounds::certain(is_up),
            excess: Some(Figure::default()),
        }
    }

    pub fn within(self, other: Proven) -> Proven {
        Proven {
            bounds: self.bounds.within(other.bounds),
            excess: narrowest(self.excess.into_iter().chain(other.excess)),
        }
    }
}

fn narrowest(figures: impl IntoIterator<Item = Figure>) -> Option<Figure> {
    figures
        .into_iter()
        .min_by(|one, other| one.margin.total_cmp(&other.margin))
}

pub trait Proof: Measure {
    /// Gives the bounds from the ends of a run that took so much work. A gain of 1 stands for a `unit` of rate.
    fn prove(ends: [Self; 3], unit: Wide, work: usize) -> Proven;
}

pub struct Events<M = Mass> {
    /// Each event has a mass for when it is up, and one for when it is down.
    pub masses: Vec<[M; 2]>,
    /// A gain of 1 stands for this rate.
    unit: Wide,
}

impl<M: Proof> Events<M> {
    pub fn is_always_up(&self, event: u32) -> bool {
        self.masses[event as usize][1].rarity() == f64::INFINITY
    }

    pub fn may_be_up(&self, event: u32) -> bool {
        self.masses[event as usize][0].rarity() != f64::INFINITY
    }

    pub fn prove(&self, ends: [M; 3], work: usize) -> Proven {
        M::prove(ends, self.unit, work)
    }
}

fn failure_rate(chance: &Chance<Precise>) -> Precise {
    if chance.p.is_zero() {
        Precise::zero()
    } else {
        chance.f / chance.p
    }
}

/// Gives a unit of rate in which a state's gain is mostly below its weight, which decides what is
/// dropped. Each event has its rate and its chance of being down.
fn unit_for(events: impl Iterator<Item = [Wide; 2]>) -> Wide {
    let failing = events.filter(|[rate, _]| !rate.is_zero());
    let [rates, failed] = failing.fold([Wide::ZERO; 2], |[rates, failed], [rate, q]| {
        [rates + rate, failed + q]
    });
    if rates.is_zero() {
        return Wide::ONE;
    }
    rates * (4.0 / failed.to_f64().clamp(1e-30, 1.0)).into()
}

impl Events<Drifting> {
    /// With δ for the windows and ε for time, an event is up with (p − εf) − δ(Δq + εΔf). Both its
    /// masses are multiplied by (1 + δw)(1 + ε(λ + δκ)), with the w and κ that leave no term negative.
    pub fn with_drifts(chances: &[Chance<Precise>], drifts: &[Drift]) -> Events<Drifting> {
        let sizes = |(chance, drift): (&Chance<Precise>, &Drift)| {
            [
                failure_rate(chance).approximate() + drift.frequency.abs(),
                chance.q.approximate() + drift.down.abs(),
            ]
        };
        let unit = unit_for(chances.iter().zip(drifts).map(sizes));
        let masses = |(chance @ &Chance { p, q, f }, drift): (&Chance<Precise>, &Drift)| {
            let positive = |value: Precise| {
                if value.approximate().is_negative() {
                    Precise::zero()
                } else {
                    value
                }
            };
            // A little more than the windows' share keeps rounding from making a term negative.
            let share = precise(drift.share * (1.0 + 1e-9).into());
            let (rate, down) = (failure_rate(chance), precise(drift.down));
            let during = Chance {
                p: positive(share * p - down),
                q: positive(share * q + down),
                f: positive(share * f + precise(drift.frequency)),
            };
            let surplus = during.f - rate * during.p;
            let kappa = failure_rate(&Chance {
                f: positive(surplus),
                ..*chance
            });
            let mass = |weight: Precise, gain: Precise| Mass {
                weight,
                gain: gain / precise(unit),
            };
            [
                Drifting {
                    usual: Mass::plain(p),
                    during: mass(during.p, positive(-surplus)),
                },
                Drifting {
                    usual: mass(q, rate),
                    during: mass(during.q, during.f + rate * during.q + kappa * q),
                },
            ]
        };
        Events {
            masses: chances.iter().zip(drifts).map(masses).collect(),
            unit,
        }
    }
}

impl Events {
    pub fn with_rates(chances: &[Chance<Precise>]) -> Events {
        let unit = unit_for(
            chances
                .iter()
                .map(|chance| [failure_rate(chance).approximate(), chance.q.approximate()]),
        );
        let masses = |chance: &Chance<Precise>| {
            let gain = failure_rate(chance) / precise(unit);
            [
                Mass::plain(chance.p),
                Mass {
                    weight: chance.q,
                    gain,
                },
            ]
        };
        Events {
            masses: chances.iter().map(masses).collect(),
            unit,
        }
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
}

impl Proof for Mass {
    fn prove(ends: [Mass; 3], unit: Wide, work: usize) -> Proven {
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
            frequency: from_down.within(from_up) * Interval::exactly(unit),
        };
        Proven {
            bounds: bounds.within(Bounds::UNKNOWN),
            excess: None,
        }
    }
}

impl Proof for Drifting {
    fn prove([up, down, dropped]: [Drifting; 3], unit: Wide, work: usize) -> Proven {
        let rounding = Rounding::after(4 * work);
        // The ends add up to the factor that the masses were given, which is divided out here.
        let factor = up + down + dropped;
        let (share, rates) = (factor.during.weight, factor.usual.gain);
        let rest = Precise::one() - share;
        let of_usual = rates + factor.during.gain - (share + share) * rates;
        let chance = |end: Drifting| rest * end.usual.weight + end.during.weight;
        let gained =
            |end: Drifting| [end, dropped].map(|end| rest * end.usual.gain + end.during.gain);
        let lost = |end: Drifting| {
            [end, dropped].map(|end| of_usual * end.usual.weight + rates * end.during.weight)
        };
        let from_down = rounding.difference(gained(down), lost(down));
        let from_up = rounding.difference(lost(up), gained(up));
        let bounds = Bounds {
            up: rounding.between(chance(up), chance(dropped)),
            down: rounding.between(chance(down), chance(dropped)),
            frequency: from_down.within(from_up) * Interval::exactly(unit),
        };
        let during = |end: Drifting| [end, dropped].map(|end| end.during.weight);
        let usual = |end: Drifting| [end, dropped].map(|end| share * end.usual.weight);
        // A window that takes a failover away can lower U, so this difference has a sign.
        let excesses = [
            rounding.signed(during(down), usual(down)),
            rounding.signed(usual(up), during(up)),
        ];
        Proven {
            bounds: bounds.within(Bounds::UNKNOWN),
            excess: narrowest(excesses),
        }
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

    /// Gives what [`Rounding::difference`] does, for a difference that may be negative.
    fn signed(self, one: [Precise; 2], other: [Precise; 2]) -> Figure {
        let slack = (one[0] + one[1] + other[0] + other[1]) * precise(self.0.into());
        let half = precise(0.5.into());
        let middle = Figure {
            value: (one[0] - other[0] + (one[1] - other[1]) * half).approximate(),
            margin: ((one[1] + other[1]) * half + slack).approximate(),
        };
        middle.widened(f64::EPSILON)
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
