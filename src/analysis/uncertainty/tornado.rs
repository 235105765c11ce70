//! A tornado varies each input alone: how far it moves U, and where it changes the verdict.

use std::time::Instant;

use super::input::Input;
use super::sampler::{Sample, Sampler};
use crate::control::on_all_cores;
use crate::error::Result;
use crate::number::Wide;

/// A break-even is sought within this factor of the typed value, either way.
pub const REACH: f64 = 1000.0;
/// It is found to this relative error.
const TOLERANCE: f64 = 1e-8;

#[derive(Clone, Debug)]
pub struct Bar {
    pub input: Input,
    /// The input's setting at its 5th and at its 95th percentile, each with the U that it gives.
    pub ends: Option<[(f64, Wide); 2]>,
    /// The factor on the input, nearest to 1, at which the verdict changes.
    pub break_even: Option<f64>,
    /// The relative error of its results.
    pub error: f64,
}

impl Bar {
    pub fn swing(&self) -> Wide {
        self.ends
            .map_or(Wide::ZERO, |[(_, one), (_, other)]| (one - other).abs())
    }
}

pub struct Tornado<'a> {
    pub sampler: &'a Sampler<'a>,
    pub typed: Sample,
    /// A search for a break-even goes outwards in so many equal steps on a log scale.
    pub steps: usize,
}

impl Tornado<'_> {
    /// Gives the bars that are found before the deadline: the widest first, and of equal ones that
    /// with the nearest break-even.
    pub fn bars(&self, deadline: Option<Instant>) -> Result<Vec<Bar>> {
        let (inputs, control) = (self.sampler.inputs, self.sampler.control);
        control.begin("varying each input");
        let bar = |index: usize| {
            control
                .report(index, inputs.len())
                .and_then(|()| self.bar(index))
        };
        let mut bars = on_all_cores(inputs.len(), deadline, || bar)?;
        let distance = |bar: &Bar| {
            bar.break_even
                .map_or(f64::INFINITY, |factor| factor.ln().abs())
        };
        bars.sort_by(|one, other| {
            other
                .swing()
                .coarse()
                .total_cmp(&one.swing().coarse())
                .then(distance(one).total_cmp(&distance(other)))
        });
        Ok(bars)
    }

    fn bar(&self, index: usize) -> Result<Bar> {
        let input = &self.sampler.inputs[index];
        let mut error = self.typed.error;
        let mut end = |setting: f64| {
            let sample = self
                .sampler
                .at([(index, setting)].into_iter())
                .map_err(super::draws::in_a_draw)?;
            error = error.max(sample.error);
            Ok((setting, sample.down))
        };
        let ends = input
            .distribution
            .map(|law| Ok([end(law.quantile(0.05))?, end(law.quantile(0.95))?]));
        Ok(Bar {
            ends: ends.transpose()?,
            break_even: self.break_even(index)?,
            input: input.clone(),
            error,
        })
    }

    /// Gives the sample where the logarithm of the factor on an input is `shift`, unless that is no valid model.
    fn shifted(&self, index: usize, shift: f64) -> Result<Option<Sample>> {
        let setting = self.sampler.inputs[index].as_typed() * shift.exp();
        match self.sampler.at([(index, setting)].into_iter()) {
            Err(error) if error.is_cancelled() || error.is_too_large() => Err(error),
            found => Ok(found.ok()),
        }
    }

    fn break_even(&self, index: usize) -> Result<Option<f64>> {
        let input = &self.sampler.inputs[index];
        if self.sampler.bounds.is_empty() || input.as_typed() == 0.0 {
            return Ok(None);
        }
        let highest = (input.most() / input.as_typed()).ln();
        // Each way has the furthest point so far, until it ends.
        let mut ways = [1.0, -1.0].map(|sign| (sign, Some((0.0, self.typed))));
        for step in 1..=self.steps {
            let mut found = Vec::new();
            for (sign, reached) in &mut ways {
                let shift = (*sign * REACH.ln() * step as f64 / self.steps as f64).min(highest);
                let Some(near) = reached.take().filter(|(near, _)| *near != shift) else {
                    continue;
                };
                let far = self.shifted(index, shift)?;
                match far {
                    Some(far) if far.is_met() == self.typed.is_met() => {
                        *reached = Some((shift, far))
                    }
                    _ => found.extend(self.crossing(index, near, (shift, far))?),
                }
            }
            if let Some(nearest) = found
                .into_iter()
                .min_by(|one, other| one.abs().total_cmp(&other.abs()))
            {
                return Ok(Some(nearest.exp()));
            }
        }
        Ok(None)
    }

    /// Narrows a stretch whose far end has the other verdict, by the Illinois method. Where the far
    /// end is no valid model it is halved, and the verdict may turn out not to change.
    fn crossing(
        &self,
        index: usize,
        near: (f64, Sample),
        far: (f64, Option<Sample>),
    ) -> Result<Option<f64>> {
        let (mut near, mut far) = (
            (near.0, near.1.margin),
            (far.0, far.1.map(|sample| sample.margin)),
        );
        let mut moved_near = None;
        for _ in 0..100 {
            let secant = far.1.map(|margin| near.1 / (near.1 - margin));
            let shift = near.0
                + (far.0 - near.0)
                    * secant
                        .filter(|share| *share > 0.0 && *share < 1.0)
                        .unwrap_or(0.5);
            if (far.0 - near.0).abs() < TOLERANCE {
                return Ok(far.1.map(|_| shift));
            }
            let sample = self.shifted(index, shift)?;
            let slope = far
                .1
                .map_or(0.0, |margin| ((margin - near.1) / (far.0 - near.0)).abs());
            if sample.is_some_and(|sample| {
                slope.is_finite()
                    && sample.margin.abs() < (TOLERANCE * slope).max(sample.error.min(slope))
            }) {
                return Ok(Some(shift));
            }
            let same = sample.filter(|sample| sample.is_met() == self.typed.is_met());
            // An end that stays twice in a row has its margin halved, which draws the next point to it.
            let damping = if moved_near.replace(same.is_some()) == Some(same.is_some()) {
                0.5
            } else {
                1.0
            };
            (near, far) = match same {
                Some(same) => (
                    (shift, same.margin),
                    (far.0, far.1.map(|margin| margin * damping)),
                ),
                None => (
                    (near.0, near.1 * damping),
                    (shift, sample.map(|sample| sample.margin)),
                ),
            };
        }
        Ok(far.1.map(|_| far.0))
    }
}
