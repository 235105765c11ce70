//! This module builds the system for each case of its pivots. What a case shares with earlier ones
//! is made only once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pivots::{Pivots, named_in};
use crate::control::Control;
use crate::engine::compiler::inner_instances;
use crate::engine::compiler::{Compiler, Prepared};
use crate::engine::instance::Instance;
use crate::error::Result;
use crate::model::{Logic, Need, Part, Parts, System, Table};

/// So many versions of blocks are kept for later cases.
const MOST_KEPT: usize = 20_000;

/// Each shared part is up, down, or still open.
type States = Vec<Option<bool>>;
type Versions = FxHashMap<States, Arc<System>>;

pub struct Cases<'a> {
    pub(super) instance: &'a Instance,
    pub(super) pivots: Pivots,
    compiler: Compiler,
    prepared: Prepared,
    /// Each entangled block has the shared parts that it names, and its versions by their states.
    blocks: FxHashMap<*const System, (Vec<u32>, Versions)>,
}

impl<'a> Cases<'a> {
    pub fn new(instance: &'a Instance) -> Option<Cases<'a>> {
        Some(Cases {
            pivots: Pivots::of(instance)?,
            compiler: Compiler::of(instance),
            prepared: inner_instances(instance),
            blocks: FxHashMap::default(),
            instance,
        })
    }

    /// Prepares the system with each pivot's own event up or down.
    pub(super) fn prepare(&mut self, are_up: &[bool], control: &Control) -> Result<Arc<Instance>> {
        if self.prepared.len() > MOST_KEPT + self.instance.system.components {
            self.prepared = inner_instances(self.instance);
            self.blocks.clear();
        }
        let written = &self.instance.system;
        let Some(shared) = written.shared() else {
            return self.compiler.instance(
                &self.instance.system,
                self.instance.time(),
                control,
                &mut self.prepared,
            );
        };
        let mut fixed = vec![None; shared.table.row_count()];
        for (&row, &is_up) in self.pivots.rows.iter().zip(are_up) {
            fixed[row as usize] = Some(is_up);
        }
        let mut deduction = Deduction {
            shared: &shared.table,
            pivots: &fixed,
            resolved: vec![None; fixed.len()],
        };
        let states = (0..fixed.len() as u32).map(|row| deduction.resolve(&shared.table, row));
        let states: States = states.collect::<Result<_>>()?;
        let mut system = self.given(written, &states)?;
        if system.needs_shared_parts {
            // A pivot is no longer an event: what needs one that is down has been cut off.
            let mut rest = self.given(shared, &states)?;
            rest.table = rest
                .table
                .with_column(|row, part| fixed[row].map_or(part, |_| Parts::ALIAS));
            system.sharing.clone_from(&written.sharing);
            if let Some(sharing) = &mut system.sharing {
                sharing.system = Arc::new(rest.with_table(rest.table.clone())?);
            }
        }
        let system = Arc::new(system);
        let case =
            self.compiler
                .instance(&system, self.instance.time(), control, &mut self.prepared)?;
        self.prepared.remove(&Arc::as_ptr(&system));
        Ok(case)
    }

    /// Drops each need that is up, and cuts off each slot that has one that is down.
    fn given(&mut self, system: &System, states: &States) -> Result<System> {
        let state = |need: &Need| need.shared().and_then(|row| states[row as usize]);
        let mut table: Table = system.table.clone();
        if system.table.lists.names_a_shared_part() {
            table = table.with_needs(|_, needs| {
                let open: Vec<Need> = needs
                    .iter()
                    .copied()
                    .filter(|need| state(need).is_none())
                    .collect();
                (open, needs.iter().any(|need| state(need) == Some(false)))
            });
        }
        for (part, block) in system
            .used_blocks()
            .filter(|(_, block)| block.needs_shared_parts)
        {
            let version = self.version(block, states)?;
            table
                .parts
                .set_pattern(table.parts.pattern_of(part), Part::Block(version));
        }
        let mut alone: System = system.clone();
        alone.sharing = None;
        alone.with_table(table)
    }

    fn version(&mut self, block: &Arc<System>, states: &States) -> Result<Arc<System>> {
        let address = Arc::as_ptr(block);
        let (named, versions) = self
            .blocks
            .entry(address)
            .or_insert_with(|| (named_in(block), FxHashMap::default()));
        let key: States = named.iter().map(|&row| states[row as usize]).collect();
        if let Some(known) = versions.get(&key) {
            return Ok(known.clone());
        }
        let version = Arc::new(self.given(block, states)?);
        self.blocks
            .entry(address)
            .or_default()
            .1
            .insert(key, version.clone());
        Ok(version)
    }
}

/// This logic tells from the pivots which shared parts are up, which are down, and which are open.
struct Deduction<'a> {
    shared: &'a Table,
    pivots: &'a States,
    resolved: Vec<Option<Option<bool>>>,
}

impl Logic for Deduction<'_> {
    type State = Option<bool>;

    fn resolved(&mut self, row: u32) -> &mut Option<Option<bool>> {
        &mut self.resolved[row as usize]
    }

    fn without_needs(&mut self, row: u32) -> Result<Option<bool>> {
        let is_alias = self.shared.slots_of(row as usize)[0] == Parts::ALIAS;
        Ok(self.pivots[row as usize].or(is_alias.then_some(true)))
    }

    fn all_of(&mut self, states: States) -> Option<bool> {
        if states.contains(&Some(false)) {
            return Some(false);
        }
        (!states.contains(&None)).then_some(true)
    }
}
