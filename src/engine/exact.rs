//! The same pass without rounding: in fractions, or in any ring that a formula needs.

use super::evaluator::{Evaluator, no_ending};
use super::measures::ExactOutcome;
use super::pass::{Chances, Pass, Totals};
use super::values::scaled;
use crate::control::Control;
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
        stops: &[usize],
        chances: Chances<N>,
        control: &Control,
    ) -> Result<Vec<Option<(N, N)>>> {
        let chain = self.chain(stops)?;
        let totals = Pass {
            chain: &chain,
            table: &self.system.table,
            stops,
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
            return Ok(self.values.precise(&self.system.table.parts, part, 0));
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
        stops: &[usize],
        control: &Control,
    ) -> Result<Vec<Option<ExactOutcome>>> {
        if self.time().is_some() {
            bail!(
                "values at a time involve exponentials, so they are not fractions; ask for one or the other"
            );
        }
        let mut blocks = FxHashMap::default();
        for &part in self.blocks.keys() {
            blocks.insert(part, scaled(&self.exact_chance(part, control)?));
        }
        let parts = &self.system.table.parts;
        let chances = |part: u32| {
            blocks
                .get(&part)
                .cloned()
                .unwrap_or_else(|| scaled(&self.values.precise(parts, part, 0)))
        };
        control.begin("exact fractions");
        let chain = self.chain(stops)?;
        let totals = Pass {
            chain: &chain,
            table: &self.system.table,
            stops,
        }
        .run::<BigInt>(&chances, control)?;
        let reduce = |(totals, has_frequency): (Option<Totals<BigInt>>, bool)| {
            control.check()?;
            Ok(totals.map(|Totals { up, down, .. }| {
                let whole = &up.weight + down.weight;
                let frequency = has_frequency.then(|| lowest_terms(up.flow, whole.clone()));
                let up = lowest_terms(up.weight, whole);
                ExactOutcome {
                    down: BigRational::new_raw(up.denom() - up.numer(), up.denom().clone()),
                    up,
                    frequency,
                }
            }))
        };
        totals
            .into_iter()
            .zip(self.has_frequency(stops, control)?)
            .map(reduce)
            .collect()
    }
}
