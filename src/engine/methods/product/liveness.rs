//! When each shared event is first and last needed, as a chain goes through a table.

use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::engine::methods::chain::Chain;
use crate::error::Result;
use crate::model::{Closures, Need, System};

/// Marks the index of a part as one in the table of shared parts.
pub const SHARED: u32 = 1 << 31;

/// This says what one step of the plain chain has to do with shared events, each of which has a bit
/// while it is remembered.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct StepUses {
    /// These events are drawn just before the step.
    pub opens: Vec<u8>,
    pub needs: u64,
    /// These events can be forgotten after the step.
    pub closes: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct CellUses {
    pub is_first: bool,
    pub shape: usize,
    pub steps: Vec<StepUses>,
}

/// Cells that are alike, as a stretch of one of the table's rows.
#[derive(Clone, Copy, PartialEq)]
pub struct Stretch {
    pub row: u32,
    shape: u32,
    pub count: u32,
    pub uses: u32,
}

/// This says where a shared event is drawn.
#[derive(Clone, Copy, PartialEq)]
pub struct Opening {
    pub need: Need,
    pub stretch: u32,
    pub cell: usize,
    /// The event has this number among that cell's openings.
    pub rank: usize,
}

#[derive(Default, PartialEq)]
pub struct Liveness {
    pub cell_uses: Vec<CellUses>,
    pub stretches: Vec<Stretch>,
    pub openings: Vec<Opening>,
    /// At most so many events are remembered at once.
    pub most_open: usize,
}

impl Liveness {
    /// Finds when each event is live, or gives `None` if more than 64 would have to be remembered
    /// at once.
    pub fn new(system: &System, chain: &Chain, control: &Control) -> Result<Option<Liveness>> {
        let table = &system.table;
        let closures = Closures::of(system);
        let mut liveness = Liveness {
            stretches: stretches(system),
            ..Liveness::default()
        };
        let slots_of = |index: usize| chain.stage(index, 0).steps.iter().map(|step| step.slot());
        let list_at = |row: u32, slot: Option<usize>| {
            slot.map_or(0, |slot| table.list_of(row as usize, slot)) as usize
        };
        let mut last_of_list = vec![(0, 0); closures.events.len()];
        let mut last_use = vec![(0, 0); closures.needs.len()];
        for (index, stretch) in liveness.stretches.iter().enumerate() {
            // The last stretch of a system that has a size goes on for ever.
            let at = if index + 1 == liveness.stretches.len() && system.n().is_some() {
                usize::MAX
            } else {
                index
            };
            slots_of(index)
                .enumerate()
                .for_each(|(step, slot)| last_of_list[list_at(stretch.row, slot)] = (at, step));
        }
        for (events, &last) in closures.events.iter().zip(&last_of_list) {
            events
                .iter()
                .for_each(|&event| last_use[event as usize] = last.max(last_use[event as usize]));
        }
        let mut bits = vec![None; closures.needs.len()];
        let mut taken = 0u64;
        let mut cell = 0;
        let mut known = FxHashMap::default();
        let mut uses = CellUses {
            is_first: true,
            shape: 0,
            steps: Vec::new(),
        };
        for (index, stretch) in liveness.stretches.iter_mut().enumerate() {
            control.check()?;
            let mut rank = 0;
            uses.is_first = index == 0;
            uses.shape = stretch.shape as usize;
            uses.steps.clear();
            for (step, slot) in slots_of(index).enumerate() {
                let mut step_uses = StepUses::default();
                for &event in &closures.events[list_at(stretch.row, slot)] {
                    let event = event as usize;
                    if bits[event].is_none() {
                        let bit @ ..64 = taken.trailing_ones() as u8 else {
                            return Ok(None);
                        };
                        bits[event] = Some(bit);
                        taken |= 1 << bit;
                        step_uses.opens.push(bit);
                        liveness.openings.push(Opening {
                            need: closures.needs[event],
                            stretch: index as u32,
                            cell,
                            rank,
                        });
                        rank += 1;
                    }
                    let mask = 1 << bits[event].unwrap_or(0);
                    step_uses.needs |= mask;
                    step_uses.closes |= if last_use[event] == (index, step) {
                        mask
                    } else {
                        0
                    };
                }
                liveness.most_open = liveness.most_open.max(taken.count_ones() as usize);
                taken &= !step_uses.closes;
                uses.steps.push(step_uses);
            }
            stretch.uses = known.get(&uses).copied().unwrap_or_else(|| {
                liveness.cell_uses.push(uses.clone());
                *known
                    .entry(uses.clone())
                    .or_insert(liveness.cell_uses.len() as u32 - 1)
            });
            cell += stretch.count as usize;
        }
        Ok(Some(liveness))
    }
}

/// Gives the table's rows, cut so that an event is drawn or forgotten only in a stretch of one
/// cell.
fn stretches(system: &System) -> Vec<Stretch> {
    let table = &system.table;
    let mut stretches = Vec::with_capacity(system.table.row_count() + 4);
    for run in table.runs(table.cells()) {
        let mut add = |count: usize| {
            stretches.extend((count > 0).then_some(Stretch {
                row: run.row as u32,
                shape: run.shape as u32,
                count: count as u32,
                uses: 0,
            }))
        };
        // Cell 1 of a strip has links that cell 0 has not.
        let leading = if run.first_cell == 0 { 2 } else { 1 };
        if run.cells().end == table.cells() && system.n().is_some() {
            (0..leading).for_each(|_| add(1));
            add(run.count.saturating_sub(leading).max(1));
        } else {
            (0..leading.min(run.count)).for_each(|_| add(1));
            add(run.count.saturating_sub(leading + 1));
            add(usize::from(run.count > leading));
        }
    }
    stretches
}
