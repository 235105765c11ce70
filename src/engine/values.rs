//! This module holds the parts' values at one time, in whichever kind of number a pass asks for.

use std::sync::{Arc, Mutex};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::bounds::Spread;
use crate::control::{Control, locked, on_both_cores};
use crate::error::Result;
use crate::model::Sawtooth;
use crate::model::System;
use crate::model::{Chance, Part, Parts};
use crate::number::{Real, Ring, Wide};

/// Six such factors and a state of 1e-150 still make a normal `f64`.
pub const MODERATE: std::ops::Range<f64> = 1e-24..1e24;

/// From so many parts on, a second thread pays.
const SHARED_FROM: usize = 200_000;

/// Gives the values that a table's part is among, and its index there.
pub type Lookup<'a> = &'a dyn Fn(u32) -> (&'a Values, u32);
/// This keeps the last values of very many parts after they are dropped. Fresh pages cost more than
/// computing values, and after most edits nearly all of them still hold.
pub type BufferPool = Arc<Mutex<CachedValues>>;

#[derive(Debug, Default)]
pub struct CachedValues {
    plain: Vec<[f64; 3]>,
    /// The values were computed from these parts at this time. It is `None` if anything else went
    /// into them.
    source: Option<(Parts, Option<Wide>)>,
}

#[derive(Debug)]
pub struct Values {
    parts: Parts,
    /// `plain` goes here when these values are dropped.
    pool: Option<BufferPool>,
    /// Each part has `[p, q, f]`, or NaNs if it is among `extreme`.
    plain: Vec<[f64; 3]>,
    /// Every part that is no block has been given its values.
    is_filled: bool,
    extreme: FxHashMap<u32, Chance>,
    /// A failover or a test has changed the values of these parts, so that their typed digits do not give them.
    pub derived: rustc_hash::FxHashSet<u32>,
    /// This is the time since start-up, or `None` for the steady state.
    pub time: Option<Wide>,
    /// The tested parts have their chances at this time: that since start-up, or else one of the timetable.
    pub moment: Option<f64>,
    /// Rounded inputs bring this relative error to a result.
    pub error: f64,
    /// Bounded blocks bring this relative error to a result.
    pub spread: Spread,
    /// Some part's chance of being up was too small even for a wide float, and became 0.
    pub has_vanished: bool,
    /// Each part has its drift in place of its frequency, and the slope of every event is wanted.
    pub is_probe: bool,
}

impl Values {
    /// A block has no values until they are [set](Values::set).
    pub fn new(
        parts: &Parts,
        time: Option<Wide>,
        pool: &BufferPool,
        control: &Control,
    ) -> Result<Values> {
        let pool = (parts.count() >= SHARED_FROM).then(|| pool.clone());
        let cached = pool.as_ref().map(|pool| std::mem::take(&mut *locked(pool)));
        let CachedValues { plain, source } = cached
            .filter(|cached| cached.plain.len() == parts.count())
            .unwrap_or_else(|| CachedValues {
                plain: vec![[0.0; 3]; parts.count()],
                source: None,
            });
        let changed = source
            .filter(|(_, then)| *then == time)
            .and_then(|(earlier, _)| parts.few_changed_since(&earlier));
        let mut values = Values {
            parts: parts.clone(),
            pool,
            plain,
            is_filled: false,
            extreme: FxHashMap::default(),
            derived: Default::default(),
            time,
            moment: None,
            error: 0.0,
            spread: Spread::default(),
            has_vanished: false,
            is_probe: false,
        };
        let fill_from =
            |first: usize, plain: &mut [[f64; 3]]| fill(parts, time, first, plain, control);
        let doubtful = if let Some(changed) = changed {
            let one = |part: u32| fill_from(part as usize, &mut values.plain[part as usize..][..1]);
            changed
                .into_iter()
                .map(one)
                .collect::<Result<Vec<_>>>()?
                .concat()
        } else if parts.count() < SHARED_FROM {
            fill_from(0, &mut values.plain)?
        } else {
            let (early, late) = values.plain.split_at_mut(parts.count() / 2);
            let (early, late) = on_both_cores(
                || fill_from(0, early),
                || fill_from(parts.count() / 2, late),
            );
            [early?, late?].concat()
        };
        for index in doubtful {
            control.check()?;
            let part = parts.get(index);
            if let Some(chance) = part.at(time) {
                values.has_vanished |=
                    time.is_some() && chance.p.is_zero() && matches!(part, Part::Rates { .. });
                values.set(index, chance);
            }
        }
        values.is_filled = true;
        Ok(values)
    }

    /// Gives each tested part its chances at a moment.
    pub fn set_moment(&mut self, system: &System, moment: f64) -> Result<()> {
        self.moment = Some(moment);
        let mut error = 0.0f64;
        for part in (0..self.parts.count() as u32).filter(|_| !system.kind.units_interact()) {
            let law = system
                .test_of(part)
                .map(|test| Sawtooth::of(&self.parts.get(part), test));
            if let Some(law) = law.transpose()?.flatten() {
                let Chance { p, q, f } = match self.time {
                    Some(_) => law.after_start(moment),
                    None => law.in_the_long_run(moment),
                };
                self.set(
                    part,
                    Chance {
                        p: p.into(),
                        q: q.into(),
                        f: f.into(),
                    },
                );
                self.derived.insert(part);
                let of_time = self.time.map_or(0.0, |_| law.error_at(moment));
                error = error.max(8.0 * f64::EPSILON + of_time);
            }
        }
        self.error += error * system.count_tested() as f64;
        Ok(())
    }

    /// Gives the values of a probe, in which the parts have these chances.
    pub fn of_probe(&self, chances: &[Chance]) -> Values {
        let mut values = Values {
            parts: self.parts.clone(),
            pool: None,
            plain: vec![[0.0; 3]; chances.len()],
            extreme: FxHashMap::default(),
            derived: Default::default(),
            is_probe: true,
            ..*self
        };
        (0..)
            .zip(chances)
            .for_each(|(part, &chance)| values.set(part, chance));
        values
    }

    pub fn set(&mut self, part: u32, chance: Chance) {
        let wide = [chance.p, chance.q, chance.f];
        let plain = wide.map(Wide::to_f64);
        let fits = |(wide, plain): (&Wide, f64)| MODERATE.contains(&plain) || wide.is_zero();
        self.plain[part as usize] = if wide.iter().zip(plain).all(fits) {
            plain
        } else {
            self.extreme.insert(part, chance);
            [f64::NAN; 3]
        };
    }

    /// Gives every part as `[p, q, f]`, if none is so extreme that plain floats are unsafe.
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

    /// Gives the part from its typed digits where it has them, and otherwise from its floats.
    pub fn precise<N: Real>(&self, part: u32, bits: u32) -> Chance<N> {
        let typed = if self.time.is_none() && !self.is_probe && !self.derived.contains(&part) {
            self.parts.get(part).steady(bits)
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

impl Drop for Values {
    fn drop(&mut self) {
        if let Some(pool) = &self.pool {
            let tells_all = self.is_filled
                && self.extreme.is_empty()
                && self.derived.is_empty()
                && !self.has_vanished;
            *locked(pool) = CachedValues {
                plain: std::mem::take(&mut self.plain),
                source: tells_all.then(|| (self.parts.clone(), self.time)),
            };
        }
    }
}

/// Finds the values of the parts from `first` on. Gives those that plain floats cannot be trusted
/// with, which are left at zero.
fn fill(
    parts: &Parts,
    time: Option<Wide>,
    first: usize,
    plain: &mut [[f64; 3]],
    control: &Control,
) -> Result<Vec<u32>> {
    let mut doubtful = Vec::new();
    for (index, plain) in (first as u32..).zip(plain) {
        control.check()?;
        let floats = match time {
            None => parts.steady(index).map(|Chance { p, q, f }| [p, q, f]),
            Some(_) => floats_at(&parts.get(index), time),
        };
        let is_moderate = |[p, q, f]: &[f64; 3]| {
            MODERATE.contains(p)
                && MODERATE.contains(q)
                && (MODERATE.contains(f) || matches!(parts.variant(index), Part::Unrated { .. }))
        };
        match floats {
            Some(floats) if is_moderate(&floats) => *plain = floats,
            _ => {
                *plain = [0.0; 3];
                doubtful.push(index);
            }
        }
    }
    Ok(doubtful)
}

fn floats_at(part: &Part, time: Option<Wide>) -> Option<[f64; 3]> {
    let Chance { p, q, f } = part.at(time)?;
    Some([p, q, f].map(Wide::to_f64))
}

/// Gives the same chance as integers over the common denominator p + q.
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
