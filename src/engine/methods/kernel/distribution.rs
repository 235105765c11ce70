//! The distribution of a capacity list's supply gives its results at any demand.

use super::convolution::{Mass, Sums, Weight, running_totals};
use crate::engine::means::bands::{Means, Served};
use crate::engine::measures::Outcome;
use crate::model::{Capacity, Chance, Demand};

/// These are the chances and flows on both sides of each sum.
pub struct Distribution {
    pub sums: Vec<u64>,
    below: Vec<Mass>,
    /// These totals start from the largest sum.
    above: Vec<Mass>,
    /// Rounding has moved each total by at most this share.
    error: f64,
    /// The dropped sums can move a result by so much.
    pub dropped: f64,
}

impl Distribution {
    /// The masses have this relative `error`, and the time `between` the windows has this share.
    pub(super) fn new<M: Weight>(all: &Sums<M>, between: f64, error: f64) -> Distribution {
        let masses = || all.iter().map(|(_, mass)| mass.in_the_long_run(between));
        Distribution {
            sums: all.iter().map(|(sum, _)| *sum).collect(),
            below: running_totals(masses()),
            above: running_totals(masses().rev()),
            error,
            dropped: 0.0,
        }
    }

    /// Gives the results where the demand passes just so many of the sums, and how far rounding may have moved each.
    #[inline]
    pub fn at(&self, passed: usize) -> [Chance<f64>; 2] {
        let short = self.below[passed];
        let enough = self.above[self.sums.len() - passed];
        // The flows within one side cancel, and leave those that cross to the other.
        let (out, back) = if short.mending < enough.failing {
            (short.mending, short.failing)
        } else {
            (enough.failing, enough.mending)
        };
        let p = if passed == 0 {
            1.0
        } else {
            enough.weight.min(1.0)
        };
        let q = if passed == self.sums.len() {
            1.0
        } else {
            short.weight.min(1.0)
        };
        [
            Chance {
                p,
                q,
                f: (out - back).max(0.0),
            },
            Chance {
                p: self.error * p,
                q: self.error * q,
                f: self.error * (out + back),
            },
        ]
    }

    /// Gives the outcome where so many grains are needed, with a further absolute `margin` on each value.
    pub fn outcome(&self, needed: u64, margin: f64) -> Outcome {
        let [values, margins] = self.at(self.sums.partition_point(|&sum| sum < needed));
        let share = |value: f64, rounding: f64| {
            if rounding + margin == 0.0 {
                0.0
            } else {
                (rounding + margin) / value
            }
        };
        Outcome {
            up: values.p.into(),
            down: values.q.into(),
            frequency: Some(values.f.into()),
            error: share(values.p, margins.p)
                .max(share(values.q, margins.q))
                .max(share(values.f, margins.f)),
            bounds: None,
        }
    }

    /// Tells whether its least or its greatest sum is less likely than this.
    pub fn has_below(&self, chance: f64) -> bool {
        [&self.below, &self.above].iter().any(|totals| {
            totals
                .get(1)
                .is_some_and(|mass| 0.0 < mass.weight && mass.weight < chance)
        })
    }

    pub fn means(&self, capacity: &Capacity, demand: &Demand, has_frequency: bool) -> Served {
        let grain = capacity.grain.to_wide().to_f64();
        let ends: Vec<f64> = self.sums.iter().map(|&sum| sum as f64 * grain).collect();
        let mut means = Means::<f64>::new();
        for (passed, band) in demand
            .bands(&ends, |index| capacity.amount(self.sums[index]))
            .iter()
            .enumerate()
        {
            means.add(band, self.at(passed));
        }
        means.finish(demand, self.dropped, has_frequency, false)
    }
}
