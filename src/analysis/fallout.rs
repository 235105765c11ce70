//! The fallout is all that one shared part takes down, through chains of needs and through blocks.

use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::Study;
use super::outline::alone;
use crate::error::Result;
use crate::model::{Address, Arrangement, Component, Hold, Kind, Logic, Mode, System};
use crate::number::Ring;

/// Of one list or strip, no more parts than this are listed. No diagram shows so many at once.
const LISTED: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Harm {
    None,
    /// A block loses a part, but works on.
    Weakened,
    Down,
}

#[derive(Default)]
pub struct Fallout {
    /// Each block has its harmed parts under its name, and the system has its own under `None`.
    parts: FxHashMap<Option<CompactString>, Vec<(Address, Harm)>>,
}

impl Fallout {
    /// While the named shared part is down, and every other part works.
    pub fn of(study: &Study, name: &str) -> Result<Fallout> {
        let system = &study.model.system;
        let tables = system.shared_tables();
        let Some(shared) = tables.first() else {
            return Ok(Fallout::default());
        };
        let mut rows = vec![None; shared.table.row_count()];
        let names = (0..rows.len()).map(|row| shared.given_name(row));
        let Some(origin) = crate::text::position(names, name) else {
            return Ok(Fallout::default());
        };
        rows[origin] = Some(Harm::Down);
        let mut search = Search {
            study,
            name,
            tables,
            rows,
            blocks: FxHashMap::default(),
            found: Fallout::default(),
        };
        search.scan(system)?;
        Ok(search.found)
    }

    pub fn within(&self, block: Option<&str>) -> &[(Address, Harm)] {
        self.parts
            .get(&block.map(Into::into))
            .map_or(&[], Vec::as_slice)
    }
}

struct Search<'a> {
    study: &'a Study<'a>,
    name: &'a str,
    /// The scenario's own table of shared parts comes first.
    tables: Vec<&'a System>,
    rows: Vec<Option<Harm>>,
    blocks: FxHashMap<*const System, Harm>,
    found: Fallout,
}

impl Logic for Search<'_> {
    type State = Harm;

    fn resolved(&mut self, row: u32) -> &mut Option<Harm> {
        &mut self.rows[row as usize]
    }

    fn without_needs(&mut self, row: u32) -> Result<Harm> {
        let owner = self.tables.iter().find(|shared| shared.owns(row));
        owner
            .copied()
            .map_or(Ok(Harm::None), |shared| self.part(shared, row as usize, 0))
    }

    fn all_of(&mut self, harms: Vec<Harm>) -> Harm {
        harms.into_iter().max().unwrap_or(Harm::None)
    }
}

impl Search<'_> {
    fn part(&mut self, system: &System, row: usize, slot: usize) -> Result<Harm> {
        let mut harm = Harm::None;
        for need in system
            .table
            .needs_of(row, slot)
            .iter()
            .filter_map(|need| need.shared())
        {
            harm = harm.max(self.resolve(&self.tables[0].table, need)?);
        }
        Ok(harm.max(self.inside(system, row, slot)?))
    }

    /// Gives the harm to the block in a slot, if there is one.
    fn inside(&mut self, system: &System, row: usize, slot: usize) -> Result<Harm> {
        let table = &system.table;
        let block =
            (system.depth > 0).then(|| table.parts.variant(table.slots_of(row)[slot]).as_block());
        match block
            .flatten()
            .filter(|block| block.is_dependent() || block.has_sharing_blocks)
        {
            Some(block) => self.block(block),
            None => Ok(Harm::None),
        }
    }

    /// Lists the system's harmed parts. Gives how many are down, if any is harmed at all.
    fn scan(&mut self, system: &System) -> Result<Option<usize>> {
        let mut listed = Vec::new();
        let mut down = 0;
        let is_strip = matches!(system.kind.arrangement(), Arrangement::Strip(_));
        for run in system.table.runs(system.table.cells()) {
            self.study.control.check()?;
            let has_room = listed.len() < LISTED;
            for slot in 0..run.slots.len() {
                let harm = self.part(system, run.row, slot)?;
                down += usize::from(harm == Harm::Down) * run.count;
                if harm != Harm::None && has_room {
                    let cells = run.cells().take(if is_strip {
                        LISTED / run.slots.len().min(LISTED)
                    } else {
                        1
                    });
                    listed.extend(
                        cells.map(|cell| (system.address_of(&Component { run, cell, slot }), harm)),
                    );
                }
            }
        }
        let is_harmed = !listed.is_empty();
        if !system.is_row {
            self.found.parts.insert(system.name.clone(), listed);
        }
        Ok(is_harmed.then_some(down))
    }

    fn block(&mut self, block: &Arc<System>) -> Result<Harm> {
        if let Some(&known) = self.blocks.get(&Arc::as_ptr(block)) {
            return Ok(known);
        }
        let harm = match self.scan(block)? {
            None => Harm::None,
            Some(down) if down > 0 && self.fails(block, down)? => Harm::Down,
            Some(_) => Harm::Weakened,
        };
        self.blocks.insert(Arc::as_ptr(block), harm);
        Ok(harm)
    }

    fn fails(&self, block: &Arc<System>, down: usize) -> Result<bool> {
        match block.kind {
            Kind::OutOf { k, mode: Mode::F } => Ok(down >= k),
            Kind::OutOf { k, mode: Mode::G } => Ok(block.table.cells() - down < k),
            _ => {
                let hold = Hold {
                    block: None,
                    address: Address::Shared(self.name.into()),
                    is_up: false,
                };
                Ok(alone(self.study, block, &[hold])?.up.is_zero())
            }
        }
    }
}
