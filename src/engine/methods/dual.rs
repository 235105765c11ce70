//! A dual number carries a probability with its frequency. A step acts on a vector of them.

use super::chain::{START, Step};
use crate::model::Chance;
use crate::number::{Ring, Wide};

/// Sums over more states than this are taken in pieces, so that small terms are not absorbed.
const PIECE: usize = 512;

#[derive(Clone, Debug)]
pub struct Dual<N> {
    pub weight: N,
    /// The flow is the weight's derivative, with each part's p moving at its failure frequency.
    pub flow: N,
    /// The slack sums the sizes of all that was rounded on the way to `flow`, each weighted by its
    /// effect here. Times the unit roundoff, it bounds the error from cancellation.
    pub slack: Wide,
}

impl<N: Ring> Dual<N> {
    pub fn zero() -> Self {
        Dual {
            weight: N::zero(),
            flow: N::zero(),
            slack: Wide::ZERO,
        }
    }

    pub fn one() -> Self {
        Dual {
            weight: N::one(),
            ..Dual::zero()
        }
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.weight.is_zero() && self.flow.is_zero() && self.slack.is_zero()
    }

    #[inline(always)]
    fn carried_slack(&self) -> Wide {
        self.slack + self.flow.approximate().abs()
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        self.weight.increase(&other.weight);
        self.flow.increase(&other.flow);
        if N::ROUNDS {
            self.slack = self.slack + other.carried_slack();
        }
    }

    /// Adds `source` times the dual number `(weight, slope)`.
    #[inline(always)]
    fn add_scaled(&mut self, source: &Self, weight: &N, slope: &N) {
        self.weight.increase(&weight.times(&source.weight));
        let flow = slope.times(&source.weight);
        if N::ROUNDS {
            self.slack = self.slack
                + (weight.approximate() * source.carried_slack() + flow.approximate().abs());
        }
        self.flow.increase(&weight.times(&source.flow).plus(&flow));
    }

    pub fn add_product(&mut self, source: &Self, factor: &Self) {
        self.add_scaled(source, &factor.weight, &factor.flow);
        if N::ROUNDS {
            self.slack = self.slack + source.weight.approximate() * factor.slack;
        }
    }
}

/// Writes to `after` the result of one step on `before`: `flow ← M flow + M′ weight`, and `weight ← M weight`.
pub fn advance<N: Ring>(
    step: &Step,
    chance: &Chance<N>,
    before: &[Dual<N>],
    after: &mut Vec<Dual<N>>,
) {
    after.clear();
    after.resize(step.states(), Dual::zero());
    match step {
        Step::Branch { next, .. } => branch(next, chance, before, after),
        Step::Linear { terms, .. } => {
            for (from, to, weight) in terms {
                after[*to as usize].add_scaled(
                    &before[*from as usize],
                    &N::from_integer(weight),
                    &N::zero(),
                );
            }
        }
    }
}

fn branch<N: Ring>(
    next: &[[u32; 2]],
    chance: &Chance<N>,
    before: &[Dual<N>],
    after: &mut [Dual<N>],
) {
    // Exact values are integers over the denominator p + q, which every path must take on.
    let whole = (!N::ROUNDS).then(|| chance.p.plus(&chance.q));
    let recovery = N::zero().minus(&chance.f);
    let zero = N::zero();
    let follow = |source: &Dual<N>, [up, down]: [u32; 2], after: &mut [Dual<N>]| match &whole {
        _ if source.is_zero() => {}
        _ if up != down => {
            after[up as usize].add_scaled(source, &chance.p, &chance.f);
            after[down as usize].add_scaled(source, &chance.q, &recovery);
        }
        Some(whole) => after[up as usize].add_scaled(source, whole, &zero),
        None => after[up as usize].add(source),
    };
    let first = START as usize;
    let mut decided = [Dual::zero(), Dual::zero()];
    for (sources, targets) in before[first..]
        .chunks(PIECE)
        .zip(next[first..].chunks(PIECE))
    {
        for (source, target) in sources.iter().zip(targets) {
            follow(source, *target, after);
        }
        if before.len() > PIECE {
            for (total, piece) in decided.iter_mut().zip(after.iter_mut()) {
                total.add(&std::mem::replace(piece, Dual::zero()));
            }
        }
    }
    if before.len() > PIECE {
        after[..first].swap_with_slice(&mut decided);
    }
    for state in 0..first {
        follow(&before[state], next[state], after);
    }
}
