//! Every result is linear in any one component. With the results for a few components held up
//! and down in every way, new values for them cost a few multiplications, whatever the model's size.

use crate::control::Control;
use crate::engine::{Evaluator, Outcome};
use crate::error::{Result, bail};
use crate::model::{Arrangement, Chance, Part, Position, System};
use crate::number::Wide;

#[derive(Clone, Debug)]
pub struct Conditioned {
    pub positions: Vec<Position>,
    /// Bit `i` of an index says whether the component at position `i` is down.
    corners: Vec<Outcome>,
    time: Option<Wide>,
}

impl Conditioned {
    pub fn suits(system: &System) -> bool {
        !matches!(system.kind.arrangement(), Arrangement::Matrix(_))
    }

    pub fn new(
        evaluator: &Evaluator,
        positions: Vec<Position>,
        control: &Control,
    ) -> Result<Conditioned> {
        if !Conditioned::suits(&evaluator.system) {
            bail!(
                "a failure may help in a matrix product, so the frequency is not linear in its parts"
            );
        }
        let corner = |down: usize| {
            let given = positions
                .iter()
                .enumerate()
                .map(|(bit, &at)| (at, down >> bit & 1 == 0));
            evaluator.outcome_given(given, control)
        };
        let corners = (0..1 << positions.len())
            .map(corner)
            .collect::<Result<_>>()?;
        Ok(Conditioned {
            positions,
            corners,
            time: evaluator.time(),
        })
    }

    pub fn chance_of(&self, part: &Part) -> Option<Chance> {
        part.at(self.time)
    }

    /// The outcome with this part in the one position, if its digits are as sure as a full pass's.
    pub fn with_part(&self, part: &Part) -> Option<Outcome> {
        let is_rated = !matches!(part, Part::Unrated { .. });
        let chance = self
            .chance_of(part)
            .filter(|_| is_rated || self.time.is_none())?;
        let outcome = self.with_chances(&[chance])?;
        Some(Outcome {
            frequency: outcome.frequency.filter(|_| is_rated),
            ..outcome
        })
    }

    /// The outcome with these in the positions, if its digits are as sure as a full pass's.
    pub fn with_chances(&self, chances: &[Chance]) -> Option<Outcome> {
        let worst = self
            .corners
            .iter()
            .map(|corner| corner.error)
            .fold(0.0, f64::max);
        Some(mixed(&self.corners, chances))
            .filter(|outcome| outcome.error <= (20.0 * worst).max(5e-12))
    }

    /// The outcomes as the one part's failure rate goes from a hundredth of its own to a hundred
    /// times that, at the same repair rate. Each comes with its factor.
    pub fn against_rate(&self, own: Chance, points: usize) -> Vec<(Wide, Outcome)> {
        let point = |step: usize| {
            let factor = Wide::from(100f64.powf(2.0 * step as f64 / (points - 1) as f64 - 1.0));
            let whole = own.p + factor * own.q;
            let chance = Chance {
                p: own.p / whole,
                q: factor * own.q / whole,
                f: factor * own.f / whole,
            };
            (factor, mixed(&self.corners, &[chance]))
        };
        (0..if own.is_certain() { 0 } else { points })
            .map(point)
            .collect()
    }
}

fn mixed(corners: &[Outcome], chances: &[Chance]) -> Outcome {
    let Some((&Chance { p, q, f }, rest)) = chances.split_last() else {
        return corners[0];
    };
    let (working, failed) = corners.split_at(corners.len() / 2);
    let (working, failed) = (mixed(working, rest), mixed(failed, rest));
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
    Outcome {
        up: p * working.up + q * failed.up,
        down: p * working.down + q * failed.down,
        frequency,
        error: (working.error.max(failed.error) + 4.0 * f64::EPSILON) * (1.0 + 2.0 * cancelled),
    }
}
