//! Finds the first component that has no rate, and so keeps the frequency unknown.

use super::instance::Instance;
use crate::model::{Component, Part};

/// Gives the first cell that depends on such a component, and its name.
pub fn first(instance: &Instance) -> Option<(usize, String)> {
    let in_table = own_first_unrated(instance);
    let shared = instance
        .shared
        .as_ref()
        .zip(instance.system.sharing.as_ref())
        .and_then(|(shared, sharing)| {
            shared.unrated.as_ref()?;
            let lacking = shared
                .system
                .members()
                .filter(|member| lacks_rate(shared, member.part()));
            let first = lacking.min_by_key(|member| sharing.first_cells[member.cell])?;
            Some((
                sharing.first_cells[first.cell]? as usize,
                unrated_name(shared, &first),
            ))
        });
    in_table
        .into_iter()
        .chain(shared)
        .min_by_key(|(cell, _)| *cell)
}

fn unrated_inside(instance: &Instance, part: u32) -> Option<&str> {
    let block = instance.block(part)?;
    let (cell, name) = block.unrated.as_ref()?;
    (*cell < block.system.table.cells()).then_some(name)
}

fn lacks_rate(instance: &Instance, part: u32) -> bool {
    matches!(
        instance.system.table.parts.variant(part),
        Part::Unrated { .. }
    ) || (!instance.blocks.is_empty() && unrated_inside(instance, part).is_some())
}

fn unrated_name(instance: &Instance, member: &Component) -> String {
    let name = instance.system.name_of(member);
    match unrated_inside(instance, member.part()) {
        Some(copy) if instance.system.spares_at(member).is_some() => copy.into(),
        Some(inner) => format!("{name}/{inner}"),
        None => name,
    }
}

fn own_first_unrated(instance: &Instance) -> Option<(usize, String)> {
    let system = &instance.system;
    let table = &instance.system.table;
    let is_unrated = |part: &Part| matches!(part, Part::Unrated { .. });
    if !table.parts.examples().any(is_unrated)
        && !instance
            .blocks
            .keys()
            .any(|&part| lacks_rate(instance, part))
    {
        return None;
    }
    // One cell past the end shows the links that cell 0 does without.
    table.runs(table.cells() + 1).find_map(|run| {
        let cells = run.first_cell..run.first_cell + run.count.min(2);
        let mut members = cells.flat_map(|cell| (0..run.slots.len()).map(move |slot| (cell, slot)));
        let (cell, slot) = members.find(|&(cell, slot)| {
            lacks_rate(instance, run.slots[slot]) && system.holds_component(&run, cell, slot)
        })?;
        let run = table.run_at(cell).unwrap_or(run);
        Some((cell, unrated_name(instance, &Component { run, cell, slot })))
    })
}
