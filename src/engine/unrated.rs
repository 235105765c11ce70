//! Finds the first component that has no rate, and so keeps the frequency unknown.

use super::evaluator::Evaluator;
use crate::model::{Component, Part};

impl Evaluator {
    /// Gives the first cell that depends on such a component, and its name.
    pub(super) fn first_unrated(&self) -> Option<(usize, String)> {
        let own = self.own_first_unrated();
        let shared = self
            .shared
            .as_ref()
            .zip(self.system.sharing.as_ref())
            .and_then(|(shared, sharing)| {
                shared.unrated.as_ref()?;
                let lacking = shared
                    .system
                    .members()
                    .filter(|member| shared.lacks_rate(member.part()));
                let first = lacking.min_by_key(|member| sharing.first_cells[member.cell])?;
                Some((
                    sharing.first_cells[first.cell]? as usize,
                    shared.unrated_name(&first),
                ))
            });
        own.into_iter().chain(shared).min_by_key(|(cell, _)| *cell)
    }

    fn unrated_inside(&self, part: u32) -> Option<&str> {
        let block = self.block(part)?;
        let (cell, name) = block.unrated.as_ref()?;
        (*cell < block.system.table.cells()).then_some(name)
    }

    fn lacks_rate(&self, part: u32) -> bool {
        matches!(self.system.table.parts.variant(part), Part::Unrated { .. })
            || (!self.blocks.is_empty() && self.unrated_inside(part).is_some())
    }

    fn unrated_name(&self, member: &Component) -> String {
        let name = self.system.name_of(member);
        match self.unrated_inside(member.part()) {
            Some(copy) if self.system.spares_at(member).is_some() => copy.into(),
            Some(inner) => format!("{name}/{inner}"),
            None => name,
        }
    }

    fn own_first_unrated(&self) -> Option<(usize, String)> {
        let system = &self.system;
        let table = &self.system.table;
        let is_unrated = |part: &Part| matches!(part, Part::Unrated { .. });
        if !table.parts.examples().any(is_unrated)
            && !self.blocks.keys().any(|&part| self.lacks_rate(part))
        {
            return None;
        }
        // One cell past the end shows the links that cell 0 does without.
        table.runs(table.cells() + 1).find_map(|run| {
            let cells = run.first_cell..run.first_cell + run.count.min(2);
            let mut members =
                cells.flat_map(|cell| (0..run.slots.len()).map(move |slot| (cell, slot)));
            let (cell, slot) = members.find(|&(cell, slot)| {
                self.lacks_rate(run.slots[slot]) && system.holds_component(&run, cell, slot)
            })?;
            let run = table.run_at(cell).unwrap_or(run);
            Some((cell, self.unrated_name(&Component { run, cell, slot })))
        })
    }
}
