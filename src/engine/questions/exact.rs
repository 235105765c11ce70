//! The exact pass runs without rounding: in fractions, or in any ring that a formula needs.

use super::outcome::no_ending;
use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::measures::ExactOutcome;
use crate::engine::methods::conditioning::Cases;
use crate::engine::methods::diagram::Diagrammed;
use crate::engine::methods::pass::{Chances, Pass, Totals};
use crate::engine::methods::unrolling::Unrolled;
use crate::engine::methods::{markov::Group, transfer::with_pass};
use crate::engine::route::{self, Attempt, Method, Question, Reply};
use crate::engine::values::scaled;
use crate::engine::{doubts, failover};
use crate::error::{Result, bail};
use crate::model::Chance;
use crate::number::{Ring, lowest_terms};
use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

/// Each number of cells has its fractions, unless the system cannot end there.
pub type Fractions = Vec<Option<Chance<BigRational>>>;

impl Instance {
    /// Gives the weights of up and down at each size, for any values of the parts in any ring.
    pub fn weights<N: Ring>(
        &self,
        sizes: &[usize],
        chances: Chances<N>,
        control: &Control,
    ) -> Result<Vec<Option<(N, N)>>> {
        self.plan.compile_chain(control)?;
        let chain = self.plan.chain(sizes)?;
        let totals = self.plan.pass(&chain, sizes).run(chances, control)?;
        Ok(totals
            .into_iter()
            .map(|totals| totals.map(|totals| (totals.up.weight, totals.down.weight)))
            .collect())
    }

    /// Gives a part's steady state as fractions.
    pub fn exact_chance(&self, part: u32, control: &Control) -> Result<Chance<BigRational>> {
        if self.values.derived.contains(&part) {
            for (with_failover, failover) in self.system.table.parts.failovers() {
                if let Some(side) = [with_failover, failover.event]
                    .iter()
                    .position(|&known| known == part)
                {
                    return Ok(failover.split(exact_without_failover(
                        self,
                        with_failover,
                        control,
                    )?)[side]
                        .clone());
                }
            }
        }
        exact_without_failover(self, part, control)
    }

    pub fn exact(&self, control: &Control) -> Result<ExactOutcome> {
        if let Some(exact) = self.known.exact.get() {
            return Ok((**exact).clone());
        }
        let sizes = [self.system.table.cells()];
        let exact = outcomes(self, &sizes, || fractions(self, &sizes, control), control)?.remove(0);
        let exact = exact.ok_or_else(|| no_ending(sizes[0]))?;
        Ok((**self.known.exact.get_or_init(|| Box::new(exact))).clone())
    }
}

/// Makes outcomes of the `fractions` at each size, and leaves out a frequency that is not known.
pub fn outcomes(
    instance: &Instance,
    sizes: &[usize],
    fractions: impl FnOnce() -> Result<Fractions>,
    control: &Control,
) -> Result<Vec<Option<ExactOutcome>>> {
    if instance.time().is_some() {
        bail!(
            "values at a time involve exponentials, so they are not fractions; ask for one or the other"
        );
    }
    let outcome = |(chance, has_frequency): (Option<Chance<BigRational>>, bool)| {
        chance.map(|Chance { p, q, f }| ExactOutcome {
            up: p,
            down: q,
            frequency: has_frequency.then_some(f),
        })
    };
    let fractions = fractions()?.into_iter();
    Ok(fractions
        .zip(doubts::has_frequency(instance, sizes, control)?)
        .map(outcome)
        .collect())
}

fn exact_without_failover(
    instance: &Instance,
    part: u32,
    control: &Control,
) -> Result<Chance<BigRational>> {
    let Some(block) = instance.block(part) else {
        let typed = instance.system.table.parts.get(part).steady(0);
        return Ok(typed.unwrap_or_else(|| instance.values.precise(part, 0)));
    };
    let ExactOutcome {
        up,
        down,
        frequency,
    } = block.exact(control)?;
    Ok(Chance {
        p: up,
        q: down,
        f: frequency.unwrap_or_else(Ring::zero),
    })
}

/// Gives the fractions, with a frequency even where it is not the system's.
pub fn fractions(instance: &Instance, sizes: &[usize], control: &Control) -> Result<Fractions> {
    control.begin("exact fractions");
    let run = |(method, allowance): Attempt, control: &Control| -> Result<Reply<Fractions>> {
        let each = |one: &dyn Fn(usize) -> Result<Option<Chance<BigRational>>>| {
            let fractions: Result<Fractions> = sizes.iter().map(|&cells| one(cells)).collect();
            fractions.map(Reply::Settled)
        };
        match method {
            Method::MarkovChain => each(&|cells| {
                Group::of(instance, cells, control)
                    .map(|group| group.exact())
                    .transpose()
            }),
            Method::TransferMatrix | Method::ProductChain => {
                let run = |pass: Pass| exact_pass(instance, pass, control);
                with_pass(&instance.plan, method, sizes, control, run).map(Reply::Settled)
            }
            Method::DecisionDiagram => each(&|cells| {
                Diagrammed::new(instance, cells, allowance, control)?
                    .exact(control)
                    .map(Some)
            }),
            Method::Conditioning => match Cases::new(instance) {
                Some(mut cases) => cases.exact(sizes, control).map(Reply::from),
                None => Ok(Reply::Declined),
            },
            Method::Unrolling => each(&|cells| {
                Ok(fractions(
                    &Unrolled::new(instance, cells, control)?.network,
                    &[1],
                    control,
                )?
                .remove(0))
            }),
            _ => Ok(Reply::Declined),
        }
    };
    let cells = sizes.last().copied().unwrap_or(0);
    let (fractions, method) = route::answer(instance, Question::Exact, cells, control, run)?;
    match method.leaves_out_failovers() {
        true => failover::fractions(instance, fractions, sizes, control),
        false => Ok(fractions),
    }
}

fn exact_pass(
    instance: &Instance,
    pass: Pass,
    control: &Control,
) -> Result<Vec<Option<Chance<BigRational>>>> {
    let mut blocks = FxHashMap::default();
    for owner in std::iter::once(instance).chain(instance.shared.as_deref()) {
        let closed = owner
            .blocks
            .iter()
            .filter(|(_, block)| !block.system.needs_shared_parts);
        for &part in closed.map(|(part, _)| part).chain(&owner.values.derived) {
            blocks.insert(
                (std::ptr::from_ref(owner), part),
                scaled(&owner.exact_chance(part, control)?),
            );
        }
    }
    let chances = |part: u32| {
        let (owner, part) = instance.owner_of(part);
        let block = blocks.get(&(std::ptr::from_ref(owner), part)).cloned();
        block.unwrap_or_else(|| scaled(&owner.values.precise(part, 0)))
    };
    let reduce = |totals: Option<Totals<BigInt>>| {
        control.check()?;
        Ok(totals.map(|Totals { up, down, .. }| {
            let whole = &up.weight + down.weight;
            let f = lowest_terms(up.flow, whole.clone());
            let p = lowest_terms(up.weight, whole);
            Chance {
                q: BigRational::new_raw(p.denom() - p.numer(), p.denom().clone()),
                p,
                f,
            }
        }))
    };
    pass.run::<BigInt>(&chances, control)?
        .into_iter()
        .map(reduce)
        .collect()
}
