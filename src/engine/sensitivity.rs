//! How the system depends on each of its components.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::backward::Backward;
use super::evaluator::Evaluator;
use super::family::{out_of, over_budget};
use super::kernel::{ladder::Ladder, tilted};
use super::precision::{FINAL_ROUNDING, Precision, SMALL_WORK, agree, out_of_precision};
use crate::control::Control;
use crate::error::Result;
use crate::model::Kind;
use crate::number::Wide;

/// From this criticality up, `U − qB` cancels too much to give U with the part perfect.
pub(super) const DOMINANT: f64 = 0.95;
/// How many dominant parts are worth an evaluation each, before a backward pass is cheaper.
const FEW: usize = 6;

/// Entries are indexed by `cell × width + slot`.
#[derive(Debug, Default)]
pub struct Sensitivity {
    pub birnbaum: Vec<Wide>,
    /// The system's U with the part perfect, for the dominant parts.
    pub(super) improved: FxHashMap<usize, Wide>,
    pub error: f64,
}

impl Sensitivity {
    /// The system's U if the part at `index`, now down with probability `q`, were perfect.
    #[inline(always)]
    pub fn unavailability_without(&self, index: usize, q: Wide, system_down: Wide) -> Wide {
        self.improved
            .get(&index)
            .copied()
            .unwrap_or_else(|| system_down - q * self.birnbaum[index])
    }

    fn agrees_with(&self, fine: &Sensitivity) -> bool {
        let same = |(index, fine): (&usize, &Wide)| {
            self.improved
                .get(index)
                .is_some_and(|rough| agree(*rough, *fine))
        };
        self.birnbaum
            .iter()
            .zip(&fine.birnbaum)
            .all(|(rough, fine)| agree(*rough, *fine))
            && fine.improved.iter().all(same)
    }
}

impl Evaluator {
    pub fn sensitivity(&self, control: &Control) -> Result<Arc<Sensitivity>> {
        if let Some(known) = self.sensitivity.get() {
            return Ok(known.clone());
        }
        if self.system.table.cells() * self.system.table.width() * size_of::<Wide>() > self.budget {
            return Err(over_budget("the importance table", self.budget));
        }
        let mut sensitivity = match self.sensitivity_by_kernel(control)? {
            Some(sensitivity) => sensitivity,
            None => self.sensitivity_by_pass(control)?,
        };
        sensitivity.error += self.values.error;
        Ok(self
            .sensitivity
            .get_or_init(|| Arc::new(sensitivity))
            .clone())
    }

    pub(super) fn sensitivity_by_kernel(&self, control: &Control) -> Result<Option<Sensitivity>> {
        let (table, cells) = (&self.system.table, self.system.table.cells());
        control.begin("importance");
        let found = match (Ladder::of(&self.system, &self.values), &self.system.kind) {
            (Some(ladder), _) if cells > 500 => std::thread::scope(|scope| {
                // The outcome is needed next, and is kept once the other core has found it.
                scope.spawn(|| self.outcome(control));
                ladder.birnbaum(control)
            })?,
            (_, &Kind::OutOf { k, mode })
                if out_of::work(k, &[cells]) > SMALL_WORK.max(tilted::work(k, cells)) =>
            {
                let tilted = tilted::Tilted::new(k, mode, table, cells, &self.values, control)?;
                tilted.map(|tilted| tilted.birnbaum(control)).transpose()?
            }
            _ => None,
        };
        let Some(mut sensitivity) = found else {
            return Ok(None);
        };
        let threshold = self.outcome(control)?.down * DOMINANT.into();
        // Few parts pass the first test, which spares looking up the others.
        let candidates = (0..)
            .zip(&sensitivity.birnbaum)
            .filter(|(_, birnbaum)| **birnbaum > threshold);
        let mut runs = table.runs(cells).peekable();
        let is_dominant = |&(index, birnbaum): &(usize, &Wide)| {
            while runs
                .next_if(|run| (run.first_cell + run.count) * table.width() <= index)
                .is_some()
            {}
            runs.peek().is_some_and(|run| {
                self.chance(run.slots[index % table.width()]).q * *birnbaum > threshold
            })
        };
        let dominant: Vec<usize> = candidates
            .filter(is_dominant)
            .map(|(index, _)| index)
            .take(FEW + 1)
            .collect();
        if dominant.len() > FEW {
            return Ok(None);
        }
        for index in dominant {
            let perfect =
                self.outcome_given(index / table.width(), index % table.width(), true, control)?;
            sensitivity.improved.insert(index, perfect.down);
        }
        Ok(Some(sensitivity))
    }

    pub(super) fn sensitivity_by_pass(&self, control: &Control) -> Result<Sensitivity> {
        let table = &self.system.table;
        let chain = self.chain(&[table.cells()])?;
        control.begin("importance");
        let job = Backward::new(&chain, table, control);
        let run = |precision: Precision| precision.run(&job, table.parts(), &self.values);
        if chain.signed {
            for (rough, fine) in Precision::WITNESSES {
                let (rough, fine) = (run(rough)?, run(fine)?);
                if rough.agrees_with(&fine) {
                    return Ok(Sensitivity {
                        error: FINAL_ROUNDING,
                        ..fine
                    });
                }
            }
            return run(Precision::Exact);
        }
        // Plain floats are skipped: nearly every system has a part that barely matters.
        for &precision in &Precision::RISING[1..] {
            let sensitivity = run(precision)?;
            if sensitivity.error <= 1e-12 {
                return Ok(sensitivity);
            }
        }
        out_of_precision()
    }
}
