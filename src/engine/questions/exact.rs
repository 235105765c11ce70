//! The exact pass runs without rounding: in fractions, or in any ring that a formula needs.

use super::outcome::no_ending;
use crate::control::Control;
use crate::engine::evaluator::Evaluator;
use crate::engine::layers::Layer;
use crate::engine::measures::ExactOutcome;
use crate::engine::methods::conditioning::Cases;
use crate::engine::methods::diagram::Diagrammed;
use crate::engine::methods::pass::{Chances, Pass, Totals};
use crate::engine::methods::unrolling::Unrolled;
use crate::engine::route::{Attempt, Method, Question, Reply};
use crate::engine::values::scaled;
use crate::error::{Result, bail};
use crate::model::{Chance, Demand};
use crate::number::{Ring, lowest_terms};
use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

/// Each number of cells has its fractions, unless the system cannot end there.
pub type Fractions = Vec<Option<Chance<BigRational>>>;

impl Evaluator {
    /// Gives the weights of up and down at each size, for any values of the parts in any ring.
    pub fn weights<N: Ring>(
        &self,
        sizes: &[usize],
        chances: Chances<N>,
        control: &Control,
    ) -> Result<Vec<Option<(N, N)>>> {
        self.compile_chain(control)?;
        let chain = self.chain(sizes)?;
        let totals = self.pass(&chain, sizes).run(chances, control)?;
        Ok(totals
            .into_iter()
            .map(|totals| totals.map(|totals| (totals.up.weight, totals.down.weight)))
            .collect())
    }

    /// Gives a part's steady state as fractions.
    pub fn exact_chance(&self, part: u32, control: &Control) -> Result<Chance<BigRational>> {
        if self.values.derived.contains(&part) {
            for (own, failover) in self.system.table.parts.failovers() {
                if let Some(side) = [own, failover.event]
                    .iter()
                    .position(|&known| known == part)
                {
                    return Ok(
                        failover.split(self.exact_without_failover(own, control)?)[side].clone(),
                    );
                }
            }
        }
        self.exact_without_failover(part, control)
    }

    fn exact_without_failover(&self, part: u32, control: &Control) -> Result<Chance<BigRational>> {
        let Some(block) = self.block(part) else {
            let typed: Option<Chance<BigRational>> = self.system.table.parts.get(part).steady(0);
            return Ok(typed.unwrap_or_else(|| self.values.precise(part, 0)));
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

    pub fn exact(&self, control: &Control) -> Result<ExactOutcome> {
        if let Some(exact) = self.exact.get() {
            return Ok(exact.clone());
        }
        let exact = self.exact_at(self.system.table.cells(), control)?;
        Ok(self.exact.get_or_init(|| exact).clone())
    }

    pub fn exact_at(&self, cells: usize, control: &Control) -> Result<ExactOutcome> {
        self.exact_outcomes(&[cells], control)?
            .remove(0)
            .ok_or_else(|| no_ending(cells))
    }

    pub fn exact_outcomes(
        &self,
        sizes: &[usize],
        control: &Control,
    ) -> Result<Vec<Option<ExactOutcome>>> {
        if self.time().is_some() {
            bail!(
                "values at a time involve exponentials, so they are not fractions; ask for one or the other"
            );
        }
        let chances: Fractions = self.fractions(sizes, control)?;
        let outcome = |(chance, has_frequency): (Option<Chance<BigRational>>, bool)| {
            chance.map(|Chance { p, q, f }| ExactOutcome {
                up: p,
                down: q,
                frequency: has_frequency.then_some(f),
            })
        };
        Ok(chances
            .into_iter()
            .zip(self.has_frequency(sizes, control)?)
            .map(outcome)
            .collect())
    }

    /// Gives the fractions, with a frequency even where it is not the system's.
    pub(in crate::engine) fn fractions(
        &self,
        sizes: &[usize],
        control: &Control,
    ) -> Result<Fractions> {
        control.begin("exact fractions");
        let run = |(method, allowance): Attempt, control: &Control| -> Result<Reply<Fractions>> {
            let each = |one: &dyn Fn(usize) -> Result<Option<Chance<BigRational>>>| {
                let fractions: Result<Fractions> = sizes.iter().map(|&cells| one(cells)).collect();
                fractions.map(Reply::Settled)
            };
            match method {
                Method::MarkovChain => each(&|cells| {
                    self.group(cells, control)
                        .map(|group| group.exact())
                        .transpose()
                }),
                Method::TransferMatrix => {
                    self.compile_chain(control)?;
                    let chain = self.chain(sizes)?;
                    let pass: Pass = self.pass(&chain, sizes);
                    self.exact_pass(pass, control).map(Reply::Settled)
                }
                Method::ProductChain => {
                    let product = self.product_chain(sizes, control)?;
                    let pass: Pass = Pass {
                        chain: &product.chain,
                        table: &product.table,
                        sizes,
                    };
                    self.exact_pass(pass, control).map(Reply::Settled)
                }
                Method::DecisionDiagram => each(&|cells| {
                    Diagrammed::new(self, cells, allowance, control)?
                        .exact(control)
                        .map(Some)
                }),
                Method::Conditioning => match Cases::new(self) {
                    Some(mut cases) => cases.exact(sizes, control).map(Reply::from),
                    None => Ok(Reply::Declined),
                },
                Method::Unrolling => each(&|cells| {
                    Ok(Unrolled::new(self, cells, control)?
                        .network
                        .fractions(&[1], control)?
                        .remove(0))
                }),
                Method::Layer(Layer::Windows) => each(&|cells| {
                    self.at_size(cells, |own| {
                        own.system
                            .check_windows_fit()
                            .is_ok()
                            .then(|| own.fractions_with_windows(control))
                            .transpose()
                    })
                }),
                Method::Layer(Layer::Profile) => each(&|cells| {
                    let mean = |demand: &Demand| {
                        self.at_size(cells, |own| own.fractions_over_profile(demand, control))
                    };
                    self.system.profile().map(mean).transpose()
                }),
                Method::Layer(Layer::Failover) => self
                    .fractions_with_failover(sizes, control)
                    .map(Reply::Settled),
                Method::Layer(Layer::Structure)
                | Method::Kernel
                | Method::Decomposition
                | Method::CutSearch => Ok(Reply::Declined),
            }
        };
        Ok(self
            .answer(
                Question::Exact,
                sizes.last().copied().unwrap_or(0),
                control,
                run,
            )?
            .0)
    }

    pub(in crate::engine) fn exact_pass(
        &self,
        pass: Pass,
        control: &Control,
    ) -> Result<Vec<Option<Chance<BigRational>>>> {
        let mut blocks = FxHashMap::default();
        for owner in std::iter::once(self).chain(self.shared.as_deref()) {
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
            let (owner, part) = self.owner_of(part);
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
}
