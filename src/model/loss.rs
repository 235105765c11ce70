//! A loss is all that goes down with one shared part, while everything else works.

use rustc_hash::FxHashMap;

use super::{Graph, Kind, Mode, System, Terminals};

/// Of a strip with more slots than this, only the terminals in cell 0 are looked at.
const LONGEST_STRIP: usize = 20_000;

pub struct Loss<'a> {
    /// Needs are followed through the rows of these tables of shared parts.
    tables: &'a [&'a System],
    rows: FxHashMap<u32, bool>,
    blocks: FxHashMap<*const System, bool>,
}

impl<'a> Loss<'a> {
    pub fn of(row: u32, tables: &'a [&'a System]) -> Self {
        Loss {
            tables,
            rows: FxHashMap::from_iter([(row, true)]),
            blocks: FxHashMap::default(),
        }
    }

    fn takes_shared(&mut self, row: u32) -> bool {
        if let Some(&known) = self.rows.get(&row) {
            return known;
        }
        let owner = self.tables.iter().find(|shared| shared.owns(row));
        let is_lost = owner.is_some_and(|shared| self.takes_slot(shared, row as usize, 0));
        self.rows.insert(row, is_lost);
        is_lost
    }

    pub fn takes_slot(&mut self, system: &System, row: usize, slot: usize) -> bool {
        let table = &system.table;
        let mut needs = table
            .needs_of(row, slot)
            .iter()
            .filter_map(|need| need.shared());
        let block = table.parts.variant(table.slots_of(row)[slot]).as_block();
        needs.any(|need| self.takes_shared(need))
            || block.is_some_and(|block| block.needs_shared_parts && self.takes(block))
    }

    pub fn takes(&mut self, system: &System) -> bool {
        if let Some(&known) = self.blocks.get(&std::ptr::from_ref(system)) {
            return known;
        }
        let table = &system.table;
        let cells = table.cells();
        let is_long = matches!(system.kind, Kind::Strip(_)) && system.slot_events() > LONGEST_STRIP;
        let rows = if is_long { 1 } else { table.row_count() };
        let width = table.width();
        let slots = (0..rows * width).map(|at| self.takes_slot(system, at / width, at % width));
        let are_lost = Vec::from_iter(slots);
        let lost = || -> usize {
            let runs = table.runs(cells).filter(|run| are_lost[run.row]);
            runs.map(|run| run.count).sum()
        };
        let is_lost = match &system.kind {
            Kind::OutOf { k, mode: Mode::F } => lost() >= *k,
            Kind::OutOf { k, mode: Mode::G } => cells - lost() < *k,
            &Kind::Consecutive { k, mode, circular } => {
                let each = table
                    .runs(cells)
                    .flat_map(|run| std::iter::repeat_n(are_lost[run.row], run.count));
                let line = Vec::from_iter(each).repeat(1 + usize::from(circular));
                let mut runs = line.split(|&is_lost| is_lost != (mode == Mode::F));
                (k <= cells && runs.any(|run| run.len() >= k)) == (mode == Mode::F)
            }
            Kind::Strip(strip) if is_long => match strip.terminals {
                Terminals::Ends { source, .. } => are_lost[strip.node_slots()[source]],
                Terminals::All => strip.node_slots().into_iter().any(|slot| are_lost[slot]),
            },
            Kind::Strip(strip) => {
                let (graph, places) = strip.unrolled(cells);
                let runs = table.runs(cells);
                let rows =
                    Vec::from_iter(runs.flat_map(|run| std::iter::repeat_n(run.row, run.count)));
                is_cut(&graph, |slot| {
                    are_lost[rows[places[slot].cell] * width + places[slot].slot]
                })
            }
            Kind::Network(graph) => is_cut(graph, |slot| are_lost[slot]),
            // The scenario's demand may fall so low that the rest meet it.
            Kind::Capacity(list) => {
                !list.follows_scenario && !list.is_met_by(system, |unit| !are_lost[unit.run.row])
            }
            Kind::Matrix(_) | Kind::Standby(_) | Kind::Shared => false,
        };
        self.blocks.insert(system, is_lost);
        is_lost
    }
}

fn is_cut(graph: &Graph, is_lost: impl Fn(usize) -> bool) -> bool {
    let lacks = |node: usize| is_lost(graph.node_slot(node));
    let is_usable = |edge: usize| {
        let (from, to) = graph.edges[edge];
        !(is_lost(edge) || lacks(from) || lacks(to))
    };
    graph.terminals.iter().copied().any(lacks) || graph.stranded_terminals(is_usable).is_some()
}
