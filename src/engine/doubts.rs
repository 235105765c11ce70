//! This module tells where the failure frequency cannot be had, or rests on an assumption.

use super::coherence::{self, Coherence};
use super::evaluator::Evaluator;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Arrangement, Component, Position};
use crate::number::Ring;

/// Beyond so many parts, the signs of their importances are not worth waiting for.
const MOST_SIGNS: usize = 100_000;

impl Evaluator {
    /// Tells whether no failure can help, whatever the figures are.
    pub fn is_coherent_by_kind(&self) -> bool {
        !self.has_matrices
    }

    fn check_matrices(&self, sizes: &[usize]) -> Vec<Coherence> {
        let Arrangement::Matrix(product) = self.system.kind.arrangement() else {
            return vec![Coherence::Proven; sizes.len()];
        };
        let fixed = |part: u32| {
            let chance = self.chance(part);
            (chance.is_certain() && chance.f.is_zero()).then(|| chance.q.is_zero())
        };
        coherence::check(product, &self.system.table, sizes, fixed)
    }

    /// Gives the coherence of the system itself at its own size. It is checked whole, or failing
    /// that by the Birnbaum signs.
    fn own_coherence(&self, control: &Control) -> Result<Coherence> {
        if let Some(&known) = self.coherence.get() {
            return Ok(known);
        }
        let table = &self.system.table;
        let mut verdict = self.check_matrices(&[table.cells()])[0];
        if verdict == Coherence::Unchecked && table.cells() * table.width() <= MOST_SIGNS {
            let sensitivity = self.sensitivity_by_pass(control)?;
            let helps = |member: &Component| {
                let is_negative =
                    sensitivity.birnbaum[self.system.event_at(member.position()).0].is_negative();
                is_negative && !self.chance(member.part()).is_certain()
            };
            verdict = self
                .system
                .members()
                .find(helps)
                .map_or(verdict, |member| Coherence::Broken(member.position()));
        }
        Ok(*self.coherence.get_or_init(|| verdict))
    }

    /// Gives the least assuring verdict on the system or a block, with the name of a part that
    /// helps.
    fn deep_coherence(&self, with_own: bool, control: &Control) -> Result<(Coherence, String)> {
        let mut worst = (Coherence::Proven, String::new());
        let mut open: Vec<&Evaluator> = Vec::from_iter(self.has_matrices.then_some(self));
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(evaluator) = open.pop() {
            let blocks = evaluator
                .blocks
                .values()
                .chain(&evaluator.shared)
                .map(|block| &**block);
            open.extend(blocks.filter(|&block| seen.insert(std::ptr::from_ref(block))));
            let system = &evaluator.system;
            if !with_own && std::ptr::eq(evaluator, self) {
                continue;
            }
            match evaluator.own_coherence(control)? {
                Coherence::Proven => {}
                Coherence::Unchecked => worst.0 = Coherence::Unchecked,
                broken @ Coherence::Broken(Position { cell, slot }) => {
                    let name = system
                        .table
                        .run_at(cell)
                        .map(|run| system.name_of(&Component { run, cell, slot }));
                    let block = system
                        .name
                        .as_ref()
                        .map(|block| format!(" in block {block}"));
                    return Ok((
                        broken,
                        name.unwrap_or_default() + &block.unwrap_or_default(),
                    ));
                }
            }
        }
        Ok(worst)
    }

    /// Tells, for each of the ascending numbers of cells, whether the pass gives the failure
    /// frequency.
    pub(super) fn has_frequency(&self, sizes: &[usize], control: &Control) -> Result<Vec<bool>> {
        let is_broken = |verdict: Coherence| matches!(verdict, Coherence::Broken(_));
        let in_a_block = is_broken(self.deep_coherence(false, control)?.0);
        let verdicts = if sizes == [self.system.table.cells()] {
            vec![self.own_coherence(control)?]
        } else {
            self.check_matrices(sizes)
        };
        let by_signs =
            verdicts.contains(&Coherence::Unchecked) && is_broken(self.own_coherence(control)?);
        let is_sound = |verdict: Coherence| {
            verdict == Coherence::Proven || (verdict == Coherence::Unchecked && !by_signs)
        };
        let has = |(verdict, &cells): (Coherence, &usize)| {
            !in_a_block && is_sound(verdict) && self.is_rated(cells)
        };
        Ok(verdicts.into_iter().zip(sizes).map(has).collect())
    }

    /// Gives the part, if any, whose failure can bring the system up.
    pub fn helping_part(&self, control: &Control) -> Result<Option<String>> {
        let (verdict, name) = self.deep_coherence(true, control)?;
        Ok(matches!(verdict, Coherence::Broken(_)).then_some(name))
    }

    /// Gives the reason and the fix, to follow "unknown, as".
    pub fn why_no_frequency(&self, control: &Control) -> Result<Option<String>> {
        Ok(match &self.unrated {
            Some((cell, name)) if *cell < self.system.table.cells() => Some(format!(
                "{name} has no failure or repair rate; give it an mttr or an mttf"
            )),
            _ => self.helping_part(control)?.map(|name| {
                format!(
                    "a failure of {name} can bring the system up; check `result` and the matrices"
                )
            }),
        })
    }

    /// Tells whether the frequency is given although the matrices have too many states to check
    /// whole.
    pub fn presumes_coherence(&self, control: &Control) -> Result<bool> {
        Ok(self.deep_coherence(true, control)?.0 == Coherence::Unchecked)
    }
}
