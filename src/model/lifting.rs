//! Lifts what a block needs in series onto the row that names it, so that the block stands as one
//! event. The events and their names stay as they were.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Kind, Mode, Need, Part, Sharing, System, Terminals};

/// This holds a block without its shared parts, and those parts.
type Lifted = (Arc<System>, Vec<Need>);

impl System {
    /// Gives the same system with no entangled block, if it has some and lifting frees them all.
    pub fn lifted(&self) -> Option<System> {
        if !self.has_entangled_blocks() {
            return None;
        }
        let mut known: Known = Known::default();
        let mut system: System = with_blocks_lifted(self, &mut known)?;
        if let Some(Sharing { system: shared, .. }) = &mut system.sharing {
            *shared = Arc::new(with_blocks_lifted(shared, &mut known)?);
        }
        Some(system)
    }

    /// Gives a block without its shared parts, and those parts, if it needs them only in series.
    pub fn without_needs(self: &Arc<System>) -> Option<(Arc<System>, Vec<Need>)> {
        lifted_block(self, &mut Known::default())
    }

    /// Tells whether the system is down whenever this need is, as far as that is plain to see.
    fn fails_without(&self, need: Need) -> bool {
        let table = &self.table;
        let cells: usize = table.cells();
        let has = |row: usize, slot: usize| table.needs_of(row, slot).contains(&need);
        let lost = || -> usize {
            table
                .runs(cells)
                .filter(|run| has(run.row, 0))
                .map(|run| run.count)
                .sum()
        };
        match &self.kind {
            Kind::OutOf { k, mode: Mode::F } => lost() >= *k,
            Kind::OutOf { k, mode: Mode::G } => cells - lost() < *k,
            Kind::Consecutive { k, .. } => lost() == cells && *k <= cells,
            Kind::Strip(strip) => match strip.terminals {
                Terminals::Ends { source, .. } => has(0, strip.node_slots()[source]),
                Terminals::All => strip.node_slots().into_iter().any(|slot| has(0, slot)),
            },
            Kind::Network(graph) => {
                let is_lost = |node: usize| has(0, graph.node_slot(node));
                let is_usable = |edge: usize| {
                    let (from, to): (usize, usize) = graph.edges[edge];
                    !(has(0, edge) || is_lost(from) || is_lost(to))
                };
                graph.terminals.iter().copied().any(is_lost)
                    || graph.stranded_terminals(is_usable).is_some()
            }
            // The scenario's demand may fall so low that the rest meet it.
            Kind::Capacity(own) => {
                !own.follows_scenario && !own.is_met_by(self, |member| !has(member.run.row, 0))
            }
            Kind::Matrix(_) | Kind::Standby(_) | Kind::Shared => false,
        }
    }
}

type Known = FxHashMap<*const System, Lifted>;

fn with_blocks_lifted(system: &System, known: &mut Known) -> Option<System> {
    let mut parts = system.table.parts.clone();
    let mut added: FxHashMap<u32, Vec<Need>> = FxHashMap::default();
    for (part, block) in system
        .used_blocks()
        .filter(|(_, block)| block.needs_shared_parts)
    {
        let (closed, needs): Lifted = lifted_block(block, known)?;
        parts.set_pattern(parts.pattern_of(part), Part::Block(closed));
        added.insert(part, needs);
    }
    let mut table = system.table.with_needs(|part, needs| {
        let more: &[Need] = added.get(&part).map_or(&[], Vec::as_slice);
        ([needs, more].concat(), false)
    });
    table.parts = parts;
    system.with_table(table).ok()
}

fn lifted_block(block: &Arc<System>, known: &mut Known) -> Option<Lifted> {
    if let Some(lifted) = known.get(&Arc::as_ptr(block)) {
        return Some(lifted.clone());
    }
    let flat: System = with_blocks_lifted(block, known)?;
    let needs: Vec<Need> = flat
        .table
        .lists
        .shared_rows()
        .into_iter()
        .map(Need::Shared)
        .collect();
    if !needs.iter().all(|&need| flat.fails_without(need)) {
        return None;
    }
    let table = flat.table.with_needs(|_, needs| {
        let commons = needs.iter().copied().filter(|need| need.shared().is_none());
        (commons.collect(), false)
    });
    let mut closed: System = flat.with_table(table).ok()?;
    closed.is_lifted = true;
    let lifted: Lifted = (Arc::new(closed), needs);
    known.insert(Arc::as_ptr(block), lifted.clone());
    Some(lifted)
}
