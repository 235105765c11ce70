//! The same pass without rounding: in fractions, or in any ring that a formula needs.

use crate::control::Control;
use crate::engine::evaluator::{Evaluator, no_ending};
use crate::engine::measures::ExactOutcome;
use crate::engine::methods::pass::{Chances, Pass, Totals};
use crate::engine::values::scaled;
use crate::error::{Result, bail};
use crate::model::Chance;
use crate::number::{Ring, lowest_terms};
use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

impl Evaluator {
    /// The weights of up and down at each stop, for any values of the parts in any ring.
    pub fn weights<N: Ring>(
        &self,
        sizes: &[usize],
        chances: Chances<N>,
        control: &Control,
    ) -> Result<Vec<Option<(N, N)>>> {
        self.compile_chain(control)?;
        let chain = self.chain(sizes)?;
        let totals = Pass {
            chain: &chain,
            table: &self.system.table,
            sizes,
        }
        .run(chances, control)?;
        Ok(totals
            .into_iter()
            .map(|totals| totals.map(|totals| (totals.up.weight, totals.down.weight)))
            .collect())
    }

    /// A part's steady state as fractions.
    pub fn exact_chance(&self, part: u32, control: &Control) -> Result<Chance<BigRational>> {
        let Some(block) = self.block(part) else {
            return Ok(self.values.precise(part, 0));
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
        self.compile_chain(control)?;
        control.begin("exact fractions");
        let chances = if self.system.as_standby().is_some() {
            let one = |&cells: &usize| {
                self.group(cells, control)
                    .map(|group| group.exact())
                    .transpose()
            };
            return sizes.iter().map(one).collect();
        } else if self.system.is_dependent() {
            let by_product = || {
                let product = self.product_chain(sizes, control)?;
                self.exact_pass(
                    Pass {
                        chain: &product.chain,
                        table: &product.table,
                        sizes,
                    },
                    control,
                )
            };
            let one = |&cells: &usize| {
                crate::engine::methods::diagram::Diagrammed::new(self, cells, control)?
                    .exact(control)
                    .map(Some)
            };
            self.by_product_or(by_product, || sizes.iter().map(one).collect())?
        } else {
            let chain = self.chain(sizes)?;
            let table = &self.system.table;
            self.exact_pass(
                Pass {
                    chain: &chain,
                    table,
                    sizes,
                },
                control,
            )?
        };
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

    pub(in crate::engine) fn exact_pass(
        &self,
        pass: Pass,
        control: &Control,
    ) -> Result<Vec<Option<Chance<BigRational>>>> {
        let mut blocks = FxHashMap::default();
        for owner in std::iter::once(self).chain(self.shared.as_deref()) {
            for (&part, _) in owner
                .blocks
                .iter()
                .filter(|(_, block)| !block.system.needs_shared_parts)
            {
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
