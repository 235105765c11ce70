//! The enumeration gives the cases of independent events, likeliest first, with what is left after
//! each.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::model::Chance;
use crate::number::Wide;

/// A weight holds the chance of a set of cases, and how often an event's failure or repair ends one
/// of them.
#[derive(Clone, Copy)]
pub struct Mass {
    pub chance: Wide,
    pub failing: Wide,
    pub mending: Wide,
}

impl Mass {
    const NONE: Mass = Mass {
        chance: Wide::ZERO,
        failing: Wide::ZERO,
        mending: Wide::ZERO,
    };
    const ALL: Mass = Mass {
        chance: Wide::ONE,
        ..Mass::NONE
    };

    fn of(Chance { p, q, f }: Chance, is_up: bool) -> Mass {
        if is_up {
            Mass {
                chance: p,
                failing: f,
                ..Mass::NONE
            }
        } else {
            Mass {
                chance: q,
                mending: f,
                ..Mass::NONE
            }
        }
    }

    fn plus(self, other: Mass) -> Mass {
        Mass {
            chance: self.chance + other.chance,
            failing: self.failing + other.failing,
            mending: self.mending + other.mending,
        }
    }

    fn times(self, other: Mass) -> Mass {
        Mass {
            chance: self.chance * other.chance,
            failing: self.failing * other.chance + self.chance * other.failing,
            mending: self.mending * other.chance + self.chance * other.mending,
        }
    }
}

/// A level is one event, in the order of the enumeration.
struct Level {
    index: usize,
    is_usually_up: bool,
    usual: Mass,
    rare: Mass,
    /// All the later events are in their usual states.
    rest_usual: Mass,
    /// This event or a later one is in its rare state.
    some_rare: Mass,
}

/// These cases have these levels before `next` in their rare states, and at least one more.
struct Branch {
    rare: Vec<u8>,
    next: usize,
    before: Mass,
    size: Wide,
}

impl Ord for Branch {
    fn cmp(&self, other: &Self) -> Ordering {
        self.size.total_cmp(&other.size)
    }
}

impl PartialOrd for Branch {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Branch {}

pub struct Enumeration {
    levels: Vec<Level>,
    /// The sum of the events' frequencies puts a frequency on the scale of a chance.
    frequency: Wide,
    ahead: BinaryHeap<Branch>,
    has_started: bool,
}

impl Enumeration {
    pub fn new(chances: &[Chance]) -> Enumeration {
        let level = |(index, &chance): (usize, &Chance)| {
            let is_usually_up: bool = chance.q <= chance.p;
            Level {
                index,
                is_usually_up,
                usual: Mass::of(chance, is_usually_up),
                rare: Mass::of(chance, !is_usually_up),
                rest_usual: Mass::ALL,
                some_rare: Mass::NONE,
            }
        };
        let mut levels: Vec<Level> = chances.iter().enumerate().map(level).collect();
        levels.sort_by(|one, other| other.rare.chance.total_cmp(&one.rare.chance));
        let mut usual: Mass = Mass::ALL;
        let mut some_rare: Mass = Mass::NONE;
        for level in levels.iter_mut().rev() {
            some_rare = level
                .rare
                .times(usual.plus(some_rare))
                .plus(level.usual.times(some_rare));
            level.rest_usual = usual;
            level.some_rare = some_rare;
            usual = usual.times(level.usual);
        }
        let mut enumeration: Enumeration = Enumeration {
            levels,
            frequency: chances
                .iter()
                .fold(Wide::ZERO, |sum, chance| sum + chance.f),
            ahead: BinaryHeap::new(),
            has_started: false,
        };
        enumeration.push(Vec::new(), 0, Mass::ALL);
        enumeration
    }

    fn push(&mut self, rare: Vec<u8>, next: usize, before: Mass) {
        let Some(level) = self.levels.get(next) else {
            return;
        };
        let mass: Mass = before.times(level.some_rare);
        let size: Wide = mass.chance
            + (mass.failing + mass.mending)
                .ratio(self.frequency)
                .unwrap_or(Wide::ZERO);
        if size > Wide::ZERO {
            self.ahead.push(Branch {
                rare,
                next,
                before,
                size,
            });
        }
    }

    /// Sums the cases that are still to come, with no subtraction.
    pub fn rest(&self) -> Mass {
        let mass = |branch: &Branch| branch.before.times(self.levels[branch.next].some_rare);
        self.ahead.iter().map(mass).fold(Mass::NONE, Mass::plus)
    }

    pub fn is_finished(&self) -> bool {
        self.has_started && self.ahead.is_empty()
    }

    /// Estimates the memory that the cases still to come take.
    pub fn bytes(&self) -> usize {
        self.ahead.capacity() * (size_of::<Branch>() + 32)
    }

    fn states(&self, rare: &[u8]) -> Vec<bool> {
        let mut are_up: Vec<bool> = vec![true; self.levels.len()];
        for (place, level) in (0..).zip(&self.levels) {
            are_up[level.index] = level.is_usually_up != rare.contains(&place);
        }
        are_up
    }
}

impl Iterator for Enumeration {
    /// A case says which events are up.
    type Item = (Vec<bool>, Mass);

    fn next(&mut self) -> Option<Self::Item> {
        if !std::mem::replace(&mut self.has_started, true) {
            let usual: Mass = self
                .levels
                .first()
                .map_or(Mass::ALL, |first| first.usual.times(first.rest_usual));
            return Some((self.states(&[]), usual));
        }
        let Branch {
            rare, next, before, ..
        } = self.ahead.pop()?;
        let level: &Level = &self.levels[next];
        let with: Mass = before.times(level.rare);
        let without: Mass = before.times(level.usual);
        let rarer: Vec<u8> = [&rare[..], &[next as u8]].concat();
        let case: Self::Item = (self.states(&rarer), with.times(level.rest_usual));
        self.push(rarer, next + 1, with);
        self.push(rare, next + 1, without);
        Some(case)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn each_case_comes_once_and_the_rest_is_what_remains() {
        let chance = |q: f64| Chance {
            p: (1.0 - q).into(),
            q: q.into(),
            f: (3.0 * q).into(),
        };
        let mut cases = Enumeration::new(&[0.1, 0.7, 0.25, 0.01].map(chance));
        let mut seen = std::collections::BTreeSet::new();
        let mut sum = Mass::NONE;
        while let Some((are_up, mass)) = cases.next() {
            assert!(seen.insert(are_up));
            sum = sum.plus(mass);
            let all = sum.plus(cases.rest());
            assert_close(all.chance, 1.0, 1e-14);
            assert_close(all.failing, 3.0 * 1.06, 1e-14);
            assert_close(all.mending, 3.0 * 1.06, 1e-14);
        }
        assert_eq!(seen.len(), 16);
    }
}
