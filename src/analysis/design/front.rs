//! A front holds the designs that no other beats in both cost and availability.

use super::Picks;
use crate::engine::Outcome;
use crate::number::Wide;

/// Costs, or odds of being down, that differ by less than this share count as equal.
const TIE: f64 = 1e-12;

pub fn is_at_most(cost: f64, limit: f64) -> bool {
    cost <= limit + TIE * limit.abs()
}

/// The chances of being up and down, each with its own digits.
#[derive(Clone, Copy, Debug)]
pub struct Chance {
    pub up: Wide,
    pub down: Wide,
}

impl Chance {
    pub const PERFECT: Chance = Chance {
        up: Wide::ONE,
        down: Wide::ZERO,
    };

    pub const NEVER: Chance = Chance {
        up: Wide::ZERO,
        down: Wide::ONE,
    };

    pub fn of(outcome: &Outcome) -> Chance {
        Chance {
            up: outcome.up,
            down: outcome.down,
        }
    }

    pub fn beats(self, other: Chance) -> bool {
        self.down * other.up < other.down * self.up * (1.0 - TIE).into()
    }

    /// Tells whether U may be within the limit. Only a verdict can tell where it is very close.
    pub fn may_meet(self, limit: Option<Wide>) -> bool {
        limit.is_none_or(|limit| self.down <= limit * (1.0 + 1e-9).into())
    }

    pub fn in_series(self, other: Chance) -> Chance {
        Chance {
            up: self.up * other.up,
            down: self.down + self.up * other.down,
        }
    }

    pub fn in_parallel(self, other: Chance) -> Chance {
        Chance {
            up: self.up + self.down * other.up,
            down: self.down * other.down,
        }
    }

    pub fn mean(levels: &[Chance], weights: &[Wide]) -> Chance {
        let add = |sum: Chance, (level, &weight): (&Chance, &Wide)| Chance {
            up: sum.up + weight * level.up,
            down: sum.down + weight * level.down,
        };
        levels.iter().zip(weights).fold(
            Chance {
                up: Wide::ZERO,
                down: Wide::ZERO,
            },
            add,
        )
    }
}

#[derive(Clone, Debug)]
pub struct Point {
    pub cost: f64,
    pub levels: Vec<Chance>,
    pub picks: Picks,
    /// For these stages the point has no design, but a bound on all that have not been tried.
    pub open: Vec<usize>,
}

fn is_no_worse(one: &[Chance], other: &[Chance]) -> bool {
    one.iter().zip(other).all(|(one, other)| !other.beats(*one))
}

/// The points are in the order of their costs.
#[derive(Clone, Debug, Default)]
pub struct Front(pub Vec<Point>);

impl Front {
    pub fn within(&self, cap: f64) -> &[Point] {
        &self.0[..self.0.partition_point(|point| is_at_most(point.cost, cap))]
    }

    /// Tells whether some point is as cheap, and as good at every level.
    pub fn covers(&self, cost: f64, levels: &[Chance]) -> bool {
        // With one level, the dearest of the points is the best.
        let rivals =
            self.within(cost)
                .iter()
                .rev()
                .take(if levels.len() == 1 { 1 } else { usize::MAX });
        rivals
            .into_iter()
            .any(|point| is_no_worse(&point.levels, levels))
    }

    pub fn add(&mut self, point: Point) {
        if self.covers(point.cost, &point.levels) {
            return;
        }
        let first = self
            .0
            .partition_point(|other| !is_at_most(point.cost, other.cost));
        let is_beaten = |other: &Point| is_no_worse(&point.levels, &other.levels);
        let end = match point.levels.len() {
            1 => {
                first
                    + self.0[first..]
                        .iter()
                        .take_while(|other| is_beaten(other))
                        .count()
            }
            _ => self.0.len(),
        };
        self.0
            .extract_if(first..end, |other| is_beaten(other))
            .for_each(drop);
        self.0.insert(first, point);
    }
}
