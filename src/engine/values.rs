//! The parts' values at one time, in whichever kind of number a pass asks for.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

use crate::model::{Chance, Part};
use crate::number::{Real, Ring, Wide};

/// Six such factors and a state of 1e-150 still make a normal `f64`.
const MODERATE: std::ops::Range<f64> = 1e-24..1e24;

#[derive(Debug, Default)]
pub struct Values {
    /// `[p, q, f]` for each part, or NaNs for one that is among `extreme`.
    plain: Vec<[f64; 3]>,
    extreme: FxHashMap<u32, Chance>,
    /// The time since start-up, or `None` for the steady state.
    pub time: Option<Wide>,
    /// The relative error that rounded inputs bring to a result.
    pub error: f64,
    /// Some part's chance of being up was too small even for a wide float, and became 0.
    pub has_vanished: bool,
}

impl Values {
    pub fn new(time: Option<Wide>, parts: usize) -> Values {
        Values {
            plain: Vec::with_capacity(parts),
            time,
            ..Values::default()
        }
    }

    #[inline]
    pub fn push(&mut self, chance: Chance) {
        let wide = [chance.p, chance.q, chance.f];
        let plain = wide.map(Wide::to_f64);
        if wide
            .iter()
            .zip(plain)
            .all(|(wide, plain)| MODERATE.contains(&plain) || wide.is_zero())
        {
            self.plain.push(plain);
        } else {
            self.extreme.insert(self.plain.len() as u32, chance);
            self.plain.push([f64::NAN; 3]);
        }
    }

    /// Every part as `[p, q, f]`, if none is so extreme that plain floats are unsafe.
    pub fn moderate(&self) -> Option<&[[f64; 3]]> {
        self.extreme.is_empty().then_some(&self.plain)
    }

    #[inline(always)]
    pub fn float(&self, part: u32) -> Chance {
        match self.plain[part as usize] {
            [p, ..] if p.is_nan() => *self.extreme(part),
            [p, q, f] => Chance {
                p: p.into(),
                q: q.into(),
                f: f.into(),
            },
        }
    }

    #[cold]
    fn extreme(&self, part: u32) -> &Chance {
        &self.extreme[&part]
    }

    /// The part from its typed digits where it has them, and otherwise from its floats.
    pub fn precise<N: Real>(&self, parts: &[Part], part: u32, bits: u32) -> Chance<N> {
        let typed = if self.time.is_none() {
            parts[part as usize].steady(bits)
        } else {
            None
        };
        typed.unwrap_or_else(|| {
            // The pass relies on p + q = 1 to its own precision, so only the smaller is taken.
            let Chance { p, q, f } = self.float(part);
            let smaller = N::from_wide(if p < q { p } else { q }, bits);
            let larger = N::one().minus(&smaller);
            let (p, q) = if p < q {
                (smaller, larger)
            } else {
                (larger, smaller)
            };
            Chance {
                p,
                q,
                f: N::from_wide(f, bits),
            }
        })
    }
}

/// The same chance as integers over the common denominator p + q.
///
/// Integers need no gcd until the end of the pass; fractions would take one at every operation.
pub fn scaled(chance: &Chance<BigRational>) -> Chance<BigInt> {
    let common = chance.p.denom().lcm(chance.f.denom());
    let scale = |value: &BigRational| value.numer() * (&common / value.denom());
    Chance {
        p: scale(&chance.p),
        q: scale(&chance.q),
        f: scale(&chance.f),
    }
}
