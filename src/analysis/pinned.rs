//! Every result is linear in any one component. With the results for that component held up
//! and held down, a new value for it costs a few multiplications, whatever the model's size.

use crate::control::Control;
use crate::engine::{Evaluator, Outcome};
use crate::error::Result;
use crate::model::{Chance, Part};
use crate::number::Wide;

#[derive(Clone, Copy, Debug)]
pub struct Pinned {
    working: Outcome,
    failed: Outcome,
    time: Option<Wide>,
}

impl Pinned {
    pub fn new(
        evaluator: &Evaluator,
        cell: usize,
        slot: usize,
        control: &Control,
    ) -> Result<Pinned> {
        let given = |up: bool| evaluator.outcome_given(cell, slot, up, control);
        Ok(Pinned {
            working: given(true)?,
            failed: given(false)?,
            time: evaluator.time(),
        })
    }

    pub fn chance_of(&self, part: &Part) -> Option<Chance> {
        self.time
            .map_or_else(|| part.steady(0), |time| part.at(time))
    }

    /// The outcome with this part in the pinned place, if its digits are as sure as a full pass's.
    pub fn with_part(&self, part: &Part) -> Option<Outcome> {
        let rated = !matches!(part, Part::Unrated { .. });
        let chance = self
            .time
            .map_or_else(|| part.steady(0), |time| part.at(time).filter(|_| rated))?;
        let outcome = self.with_chance(chance);
        let sure = outcome.error <= (20.0 * self.working.error.max(self.failed.error)).max(5e-12);
        sure.then_some(Outcome {
            frequency: outcome.frequency.filter(|_| rated),
            ..outcome
        })
    }

    /// The outcomes as the part's failure rate goes from a hundredth of its own to a hundred
    /// times that, at the same repair rate. Each comes with its factor.
    pub fn against_rate(&self, own: Chance, points: usize) -> Vec<(Wide, Outcome)> {
        let point = |step: usize| {
            let factor = Wide::from(100f64.powf(2.0 * step as f64 / (points - 1) as f64 - 1.0));
            let whole = own.p + factor * own.q;
            (
                factor,
                self.with_chance(Chance {
                    p: own.p / whole,
                    q: factor * own.q / whole,
                    f: factor * own.f / whole,
                }),
            )
        };
        (0..if own.is_certain() { 0 } else { points })
            .map(point)
            .collect()
    }

    fn with_chance(&self, Chance { p, q, f }: Chance) -> Outcome {
        let (working, failed) = (&self.working, &self.failed);
        let (larger, smaller) = if working.up < failed.down {
            (working.up, failed.up)
        } else {
            (failed.down, working.down)
        };
        let frequency = working
            .frequency
            .zip(failed.frequency)
            .map(|(one, other)| p * one + q * other + f * (larger - smaller));
        let cancelled = frequency
            .and_then(|frequency| (f * smaller).ratio(frequency.abs()))
            .map_or(0.0, Wide::to_f64);
        let error =
            (working.error.max(failed.error) + 4.0 * f64::EPSILON) * (1.0 + 2.0 * cancelled);
        Outcome {
            up: p * working.up + q * failed.up,
            down: p * working.down + q * failed.down,
            frequency,
            error,
        }
    }
}
