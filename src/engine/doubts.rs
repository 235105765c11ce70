//! This module tells where the failure frequency cannot be had, or rests on an assumption.

use super::coherence::{self, Coherence};
use super::instance::Instance;
use super::methods::transfer;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Arrangement, Component, Position};
use crate::number::Ring;

/// Beyond so many parts, the signs of their importances are not worth waiting for.
const MOST_SIGNS: usize = 100_000;

impl Instance {
    /// Tells whether no failure can help, whatever the figures are.
    pub fn is_coherent_by_kind(&self) -> bool {
        !self.has_matrices
    }

    /// Gives the part, if any, whose failure can bring the system up.
    pub fn helping_part(&self, control: &Control) -> Result<Option<String>> {
        let (verdict, name) = deep_coherence(self, true, control)?;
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
        Ok(deep_coherence(self, true, control)?.0 == Coherence::Unchecked)
    }
}

fn check_matrices(instance: &Instance, sizes: &[usize]) -> Vec<Coherence> {
    let Arrangement::Matrix(product) = instance.system.kind.arrangement() else {
        return vec![Coherence::Proven; sizes.len()];
    };
    let fixed = |part: u32| {
        let chance = instance.chance(part);
        (chance.is_certain() && chance.f.is_zero()).then(|| chance.q.is_zero())
    };
    coherence::check(product, &instance.system.table, sizes, fixed)
}

/// Gives the coherence of the system itself at its own size. It is checked whole, or failing
/// that by the Birnbaum signs.
fn own_coherence(instance: &Instance, control: &Control) -> Result<Coherence> {
    if let Some(&known) = instance.known.coherence.get() {
        return Ok(known);
    }
    let table = &instance.system.table;
    let mut verdict = check_matrices(instance, &[table.cells()])[0];
    if verdict == Coherence::Unchecked && table.cells() * table.width() <= MOST_SIGNS {
        let sensitivity = transfer::sensitivity(instance, control)?;
        let helps = |member: &Component| {
            let is_negative =
                sensitivity.birnbaum[instance.system.event_at(member.position()).0].is_negative();
            is_negative && !instance.chance(member.part()).is_certain()
        };
        verdict = instance
            .system
            .members()
            .find(helps)
            .map_or(verdict, |member| Coherence::Broken(member.position()));
    }
    Ok(*instance.known.coherence.get_or_init(|| verdict))
}

/// Gives the least assuring verdict on the system or a block, with the name of a part that
/// helps.
fn deep_coherence(
    instance: &Instance,
    with_own: bool,
    control: &Control,
) -> Result<(Coherence, String)> {
    let mut worst = (Coherence::Proven, String::new());
    let mut open = Vec::from_iter(instance.has_matrices.then_some(instance));
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(current) = open.pop() {
        let blocks = current.inner().map(|block| &**block);
        open.extend(blocks.filter(|&block| seen.insert(std::ptr::from_ref(block))));
        let system = &current.system;
        if !with_own && std::ptr::eq(current, instance) {
            continue;
        }
        match own_coherence(current, control)? {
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
pub fn has_frequency(instance: &Instance, sizes: &[usize], control: &Control) -> Result<Vec<bool>> {
    let is_broken = |verdict: Coherence| matches!(verdict, Coherence::Broken(_));
    let in_a_block = is_broken(deep_coherence(instance, false, control)?.0);
    let verdicts = if sizes == [instance.system.table.cells()] {
        vec![own_coherence(instance, control)?]
    } else {
        check_matrices(instance, sizes)
    };
    let by_signs =
        verdicts.contains(&Coherence::Unchecked) && is_broken(own_coherence(instance, control)?);
    let is_sound = |verdict: Coherence| {
        verdict == Coherence::Proven || (verdict == Coherence::Unchecked && !by_signs)
    };
    let has = |(verdict, &cells): (Coherence, &usize)| {
        !in_a_block && is_sound(verdict) && instance.is_rated(cells)
    };
    Ok(verdicts.into_iter().zip(sizes).map(has).collect())
}
