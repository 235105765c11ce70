//! One pass forwards and one backwards together give every Birnbaum importance.

use std::hash::BuildHasher;
use std::ops::Range;

use super::chain::{Chain, START, Step};
use super::pass::Chances;
use crate::control::Control;
use crate::engine::precision::Job;
use crate::engine::rounding::FINAL_ROUNDING;
use crate::engine::sensitivity::{DOMINANT, Sensitivity};
use crate::error::Result;
use crate::model::{Chance, EventId, Parts, Table};
use crate::number::{Ring, Wide};

/// Up to this many forward states are all kept, with no checkpoints.
const KEPT_STATES: usize = 1 << 20;

struct Visit<'a> {
    step: &'a Step,
    part: u32,
    /// The component has this index in the result.
    index: u32,
}

/// An adjoint holds the chances that the system ends up, and down, from one state.
#[derive(Clone)]
struct Adjoint<N> {
    up: N,
    down: N,
    /// States have equal fingerprints if their outcomes are the same function of the remaining
    /// parts. Their difference is then exactly zero, which no amount of precision could establish.
    fingerprint: u64,
}

pub struct Backward<'a> {
    visits: Vec<Visit<'a>>,
    entries: usize,
    signed: bool,
    control: &'a Control,
}

impl<'a> Backward<'a> {
    pub fn new(chain: &'a Chain, table: &Table, cells: usize, control: &'a Control) -> Self {
        let constant = |step| Visit {
            step,
            part: Parts::PERFECT,
            index: 0,
        };
        let mut visits: Vec<Visit> = chain.opening.steps.iter().map(constant).collect();
        let mut last = &chain.opening;
        for run in table.runs(cells) {
            for cell in run.first_cell..run.first_cell + run.count {
                last = chain.stage(cell, run.shape);
                visits.extend(last.steps.iter().map(|step| match step.slot() {
                    Some(slot) => Visit {
                        step,
                        part: run.slots[slot],
                        index: (cell * table.width() + slot) as u32,
                    },
                    None => constant(step),
                }));
            }
        }
        visits.extend(last.closing.iter().map(constant));
        Backward {
            visits,
            entries: cells * table.width(),
            signed: chain.signed,
            control,
        }
    }

    /// Splits the steps into segments. The states of one segment are held at once, and are computed
    /// again from its checkpoint.
    fn segments(&self) -> Vec<Range<usize>> {
        let sizes = || self.visits.iter().map(|visit| visit.step.states() + 2);
        let balanced = (sizes().sum::<usize>() as f64 * sizes().max().unwrap_or(0) as f64).sqrt();
        let mut segments = Vec::new();
        let mut start = 0;
        let mut held = 0;
        for (position, size) in sizes().enumerate() {
            held += size;
            if held > KEPT_STATES.max(balanced as usize) || position + 1 == self.visits.len() {
                segments.push(start..position + 1);
                start = position + 1;
                held = 0;
            }
        }
        segments
    }

    /// Gives the part's Birnbaum importance, the sum of the sizes of its terms, and U with the part
    /// perfect.
    fn importance<N: Ring>(
        &self,
        next: &[[u32; 2]],
        reached: &[N],
        ahead: &[Adjoint<N>],
    ) -> (N, Wide, N) {
        let mut birnbaum = N::zero();
        let mut size = Wide::ZERO;
        let mut improved = N::zero();
        for (weight, &[up, down]) in reached
            .iter()
            .zip(next)
            .filter(|(weight, _)| !weight.is_zero())
        {
            let good = &ahead[up as usize];
            let bad = &ahead[down as usize];
            improved.increase(&weight.times(&good.down));
            if up == down || (!self.signed && good.fingerprint == bad.fingerprint) {
                continue;
            }
            let from_up = self.signed || good.up.approximate() < bad.down.approximate();
            let (larger, smaller) = if from_up {
                (&good.up, &bad.up)
            } else {
                (&bad.down, &good.down)
            };
            birnbaum.increase(&weight.times(&larger.minus(smaller)));
            size = size + weight.approximate() * larger.approximate();
        }
        (birnbaum, size, improved)
    }
}

impl Job for Backward<'_> {
    type Output = Sensitivity;

    fn run<N: Ring>(&self, chances: Chances<N>, unit: Wide) -> Result<Sensitivity> {
        let segments = self.segments();
        let steps = self.visits.len();
        let step_forward = |position: usize, vector: &[N]| {
            forward(
                self.visits[position].step,
                &chances(self.visits[position].part),
                vector,
            )
        };
        let mut vector = vec![N::zero(); START as usize];
        vector.push(N::one());
        let mut checkpoints = Vec::new();
        for segment in &segments {
            checkpoints.push(vector.clone());
            for position in segment.clone() {
                self.control.report(position, 4 * steps)?;
                vector = step_forward(position, &vector);
            }
        }
        let whole = vector[0].plus(&vector[1]).approximate();
        let dominant = vector[1].approximate() / whole * DOMINANT.into();
        let mut result = Sensitivity {
            birnbaum: vec![Wide::ZERO; self.entries],
            ..Sensitivity::default()
        };
        let mut cancellation = Wide::ONE;
        let mut ahead = vec![
            Adjoint {
                up: N::one(),
                down: N::zero(),
                fingerprint: 1,
            },
            Adjoint {
                up: N::zero(),
                down: N::one(),
                fingerprint: 2,
            },
        ];
        for (segment, checkpoint) in segments.into_iter().zip(checkpoints).rev() {
            let mut reached = vec![checkpoint];
            for position in segment.start..segment.end - 1 {
                self.control.check()?;
                reached.push(step_forward(position, &reached[position - segment.start]));
            }
            for (position, reached) in segment.zip(reached).rev() {
                self.control.report(4 * steps - 3 * position, 4 * steps)?;
                let Visit { step, part, index } = self.visits[position];
                let chance = chances(part);
                if let Step::Branch {
                    slot: Some(_),
                    next,
                    ..
                } = step
                {
                    let (birnbaum, size, improved) = self.importance(next, &reached, &ahead);
                    let own = chance.p.plus(&chance.q).approximate();
                    let value = birnbaum.approximate() * own / whole;
                    result.birnbaum[index as usize] = value;
                    if self.signed && value.is_negative() {
                        let lost = |sum: N, (weight, [_, down]): (&N, &[u32; 2])| {
                            sum.plus(&weight.times(&ahead[*down as usize].down))
                        };
                        let worsened = reached.iter().zip(next).fold(N::zero(), lost).approximate();
                        result
                            .worsened
                            .insert(EventId(index as usize), worsened * own / whole);
                    }
                    if chance.q.approximate() / own * value > dominant {
                        result.improved.insert(
                            EventId(index as usize),
                            improved.approximate() * own / whole,
                        );
                    }
                    if let Some(lost) = size
                        .ratio(birnbaum.approximate().abs())
                        .filter(|lost| *lost > cancellation)
                    {
                        cancellation = lost;
                    }
                }
                ahead = backward(step, &chance, &ahead, position);
            }
        }
        let lost = if N::ROUNDS {
            (cancellation * unit).to_f64() * 8.0 * steps as f64
        } else {
            0.0
        };
        Ok(Sensitivity {
            error: lost + 2.0 * FINAL_ROUNDING,
            ..result
        })
    }
}

fn forward<N: Ring>(step: &Step, chance: &Chance<N>, before: &[N]) -> Vec<N> {
    let mut after = vec![N::zero(); step.states()];
    match step {
        Step::Branch { next, .. } => {
            for (weight, &[up, down]) in before
                .iter()
                .zip(next)
                .filter(|(weight, _)| !weight.is_zero())
            {
                after[up as usize].increase(&weight.times(&chance.p));
                after[down as usize].increase(&weight.times(&chance.q));
            }
        }
        Step::Linear { terms, .. } => {
            for (from, to, weight) in terms {
                after[*to as usize]
                    .increase(&before[*from as usize].times(&N::from_integer(weight)));
            }
        }
    }
    after
}

fn backward<N: Ring>(
    step: &Step,
    chance: &Chance<N>,
    ahead: &[Adjoint<N>],
    position: usize,
) -> Vec<Adjoint<N>> {
    match step {
        Step::Branch { next, .. } => {
            let mix = |good: &N, bad: &N| chance.p.times(good).plus(&chance.q.times(bad));
            let before = |&[up, down]: &[u32; 2]| {
                let good = &ahead[up as usize];
                let bad = &ahead[down as usize];
                if up == down && N::ROUNDS {
                    return good.clone();
                }
                let fingerprint = match (good.fingerprint, bad.fingerprint) {
                    (good, bad) if good == bad || chance.q.is_zero() => good,
                    (_, bad) if chance.p.is_zero() => bad,
                    (good, bad) => rustc_hash::FxBuildHasher.hash_one((
                        good,
                        bad.rotate_left(29).wrapping_mul(good | 1),
                        bad,
                        position,
                    )),
                };
                Adjoint {
                    up: mix(&good.up, &bad.up),
                    down: mix(&good.down, &bad.down),
                    fingerprint,
                }
            };
            next.iter().map(before).collect()
        }
        Step::Linear { terms, inputs, .. } => {
            let mut before = vec![
                Adjoint {
                    up: N::zero(),
                    down: N::zero(),
                    fingerprint: 0
                };
                *inputs
            ];
            for (from, to, weight) in terms {
                let weight = N::from_integer(weight);
                let target = &ahead[*to as usize];
                before[*from as usize]
                    .up
                    .increase(&weight.times(&target.up));
                before[*from as usize]
                    .down
                    .increase(&weight.times(&target.down));
            }
            before
        }
    }
}
