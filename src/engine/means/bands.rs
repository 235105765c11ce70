//! Means over the steps of a demand, from the results in each of its bands.

use crate::engine::bounds::Bounds;
use crate::engine::figure::Figure;
use crate::engine::measures::Outcome;
use crate::engine::methods::family::capacity::sums_below;
use crate::engine::rounding::ROUNDING;
use crate::error::Result;
use crate::model::{Band, Chance, Demand, System};
use crate::number::{Exact, Ring, Wide};

/// A system is evaluated in at most so many bands.
const MOST_BANDS: usize = 1_000_000;

/// Gives each band of the demand, with a demand that lies in it.
pub fn bands_of(system: &System, demand: &Demand) -> Result<Vec<(Band, Exact)>> {
    let peak = demand.peak();
    let mut ends = vec![Exact::ZERO];
    for system in system.with_blocks() {
        if let Some(capacity) = system.capacity().filter(|list| list.follows_scenario) {
            let limit = capacity.grains_for(&peak);
            let sums = sums_below(
                capacity,
                &system.table,
                system.table.cells(),
                limit,
                MOST_BANDS,
            )?;
            ends.extend(sums.into_iter().map(|sum| capacity.amount(sum)));
        }
    }
    ends.sort();
    ends.dedup();
    let floats: Vec<f64> = ends.iter().map(|end| end.to_wide().to_f64()).collect();
    let bands = demand.bands(&floats, |index| ends[index].clone());
    Ok(bands
        .into_iter()
        .zip(ends.into_iter().chain([peak]))
        .collect())
}

/// The means are what a system gives against the scenario's demand.
#[derive(Clone, Copy)]
pub struct Served {
    pub outcome: Outcome,
    pub shortfall: Figure,
    pub mean_demand: Wide,
}

/// The results in a band are each a value and its margin, in plain or in wide floats.
pub struct Means<N> {
    up: [N; 2],
    down: [N; 2],
    frequency: [N; 2],
    /// The rises of the demand add so much to U. The same is also found from A, for where U is near 1.
    starts: [[N; 2]; 2],
    shortfall: [N; 2],
    /// Rounding an end of a band moves the shortfall by a share of this.
    reach: N,
    amount: f64,
    bands: usize,
}

impl<N> Means<N>
where
    N: Copy + From<f64> + Into<Wide> + std::ops::Add<Output = N> + std::ops::Mul<Output = N>,
{
    pub fn new() -> Means<N> {
        let none: [N; 2] = [0.0.into(); 2];
        Means {
            up: none,
            down: none,
            frequency: none,
            starts: [none; 2],
            shortfall: none,
            reach: none[0],
            amount: 0.0,
            bands: 0,
        }
    }

    #[inline]
    pub fn add(&mut self, band: &Band, [values, margins]: [Chance<N>; 2]) {
        let add = |total: &mut [N; 2], weight: f64, value: N, margin: N| {
            *total = [
                total[0] + N::from(weight) * value,
                total[1] + N::from(weight.abs()) * margin,
            ];
        };
        add(&mut self.shortfall, band.span, values.q, margins.q);
        self.bands += 1;
        if band.steps == 0 {
            return;
        }
        let steps = band.steps as f64;
        add(&mut self.up, steps, values.p, margins.p);
        add(&mut self.down, steps, values.q, margins.q);
        add(&mut self.frequency, steps, values.f, margins.f);
        // These terms have both signs, so each brings the rounding of the sum so far.
        for (total, rises, value, margin) in [
            (0, band.rises, values.q, margins.q),
            (1, -band.rises, values.p, margins.p),
        ] {
            let rounding: N = N::from(2.0 * ROUNDING) * value;
            add(
                &mut self.starts[total],
                rises as f64,
                value,
                margin + rounding,
            );
        }
        self.reach = self.reach + N::from(band.amount) * values.q;
        self.amount += band.amount;
    }

    /// Gives the means. Each value of a band may be off by a further `slack`.
    pub fn finish(
        &self,
        demand: &Demand,
        slack: f64,
        has_frequency: bool,
        is_bounded: bool,
    ) -> Served {
        let steps: Wide = (demand.steps as f64).into();
        let rounding: Wide = (2.0 * ROUNDING * (self.bands + demand.levels.len()) as f64).into();
        let mean = |[value, margin]: [N; 2]| {
            let value: Wide = value.into() / steps;
            Figure {
                value,
                margin: margin.into() / steps + rounding * value.abs() + slack.into(),
            }
        };
        let [up, down, mut frequency] = [self.up, self.down, self.frequency].map(mean);
        if let Some(step) = &demand.step {
            let [of_down, of_up] = self.starts.map(mean);
            let starts = if of_down.margin <= of_up.margin {
                of_down
            } else {
                of_up
            };
            let value = if starts.value.is_negative() {
                Wide::ZERO
            } else {
                starts.value
            };
            frequency.value = frequency.value + value / step.to_wide();
            frequency.margin = frequency.margin + (starts.margin + slack.into()) / step.to_wide();
        }
        let mean_demand = Wide::from(self.amount) / steps;
        let mut shortfall = mean(self.shortfall);
        shortfall.margin = shortfall.margin
            + Wide::from(8.0 * ROUNDING) * self.reach.into() / steps
            + mean_demand * slack.into();
        let capped = |figure: Figure| {
            if figure.value > Wide::ONE {
                Wide::ONE
            } else {
                figure.value
            }
        };
        let error = |figure: Figure| {
            if figure.value.is_zero() && !figure.margin.is_zero() {
                1.0
            } else {
                figure.error()
            }
        };
        let outcome = if is_bounded {
            let bounds = Bounds {
                up: up.interval(),
                down: down.interval(),
                frequency: frequency.interval(),
            };
            Outcome::bounded(bounds.within(Bounds::UNKNOWN), has_frequency)
        } else {
            Outcome {
                up: capped(up),
                down: capped(down),
                frequency: has_frequency.then_some(frequency.value),
                error: error(up).max(error(down)).max(if has_frequency {
                    error(frequency)
                } else {
                    0.0
                }),
                bounds: None,
            }
        };
        Served {
            outcome,
            shortfall,
            mean_demand,
        }
    }
}
