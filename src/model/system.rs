//! A system: how its components are arranged, what they are called, and what size n means.

use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::FxHashSet;

use super::{Graph, Part, Product, Run, Strip, Table};
use crate::error::{Result, bail};
use crate::limits;
use crate::number::Wide;

/// Whether k counts working components (`G`) or failed ones (`F`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    G,
    F,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Series is 1-out-of-n:F and parallel is 1-out-of-n:G.
    OutOf {
        k: usize,
        mode: Mode,
    },
    Consecutive {
        k: usize,
        mode: Mode,
        circular: bool,
    },
    Strip(Arc<Strip>),
    Network(Arc<Graph>),
    Matrix(Arc<Product>),
}

#[derive(Clone, Debug)]
pub struct System {
    pub kind: Kind,
    pub table: Table,
    /// A list's names by row, or a network's by edge; empty where none was given.
    names: Arc<Vec<CompactString>>,
    /// How many components there are, with those inside blocks.
    pub components: usize,
    /// How many levels of blocks lie below.
    pub depth: usize,
}

/// One slot of one cell.
#[derive(Clone, Copy, Debug)]
pub struct Component<'a> {
    pub run: Run<'a>,
    pub cell: usize,
    pub slot: usize,
}

impl Component<'_> {
    pub fn part(&self) -> u32 {
        self.run.slots[self.slot]
    }
}

impl System {
    pub fn new(kind: Kind, table: Table, names: Vec<CompactString>) -> Result<System> {
        let depth = |part: &Part| {
            if let Part::Block(block) = part {
                block.depth + 1
            } else {
                0
            }
        };
        let depth = table.parts().iter().map(depth).max().unwrap_or(0);
        let mut system = System {
            kind,
            table,
            names: Arc::new(names),
            components: 0,
            depth,
        };
        system.components = system.components_at(&[system.table.cells()])[0];
        if system.components > limits::COMPONENTS {
            bail!("{}; lower a count", limits::TOO_MANY_COMPONENTS);
        }
        if depth > limits::NESTING {
            bail!("blocks are {}", limits::TOO_DEEP);
        }
        Ok(system)
    }

    /// Whether this slot of this cell holds a component.
    #[inline]
    pub fn holds_component(&self, run: &Run, cell: usize, slot: usize) -> bool {
        let exists = if let Kind::Strip(strip) = &self.kind {
            strip.slots[slot].exists_in(cell)
        } else {
            true
        };
        exists && run.slots[slot] != Table::IMPLIED
    }

    /// The components in model order, with a block as one.
    #[cfg(test)]
    pub fn members(&self) -> impl Iterator<Item = Component<'_>> {
        let cells = self
            .table
            .runs(self.table.cells())
            .flat_map(|run| (0..run.count).map(move |copy| (run, run.first_cell + copy)));
        let slots = cells.flat_map(|(run, cell)| {
            (0..run.slots.len()).map(move |slot| Component { run, cell, slot })
        });
        slots.filter(|member| self.holds_component(&member.run, member.cell, member.slot))
    }

    pub fn member(&self, cell: usize, slot: usize) -> Option<Component<'_>> {
        let run = self
            .table
            .run_at(cell)
            .filter(|run| slot < run.slots.len())?;
        self.holds_component(&run, cell, slot)
            .then_some(Component { run, cell, slot })
    }

    /// The number of components for each of the ascending numbers of cells.
    pub fn components_at(&self, sizes: &[usize]) -> Vec<usize> {
        let mut counts = vec![0; sizes.iter().take_while(|&&cells| cells == 0).count()];
        let mut before = 0usize;
        for run in self.table.runs(sizes.last().copied().unwrap_or(0)) {
            let in_cell = |cell: usize| -> usize {
                let held =
                    (0..run.slots.len()).filter(|&slot| self.holds_component(&run, cell, slot));
                held.map(|slot| {
                    if self.depth == 0 {
                        1
                    } else {
                        self.table.parts()[run.slots[slot] as usize].components()
                    }
                })
                .sum()
            };
            let (first, later) = (
                in_cell(run.first_cell),
                if run.count > 1 { in_cell(1) } else { 0 },
            );
            let through =
                |copies: usize| (before + first).saturating_add(later.saturating_mul(copies - 1));
            while let Some(&cells) = sizes
                .get(counts.len())
                .filter(|&&cells| cells <= run.first_cell + run.count)
            {
                counts.push(through(cells - run.first_cell));
            }
            before = through(run.count);
        }
        counts
    }

    pub fn name_of(&self, member: &Component) -> String {
        let Component { run, cell, slot } = *member;
        let given = |index: usize| self.names.get(index).filter(|name| !name.is_empty());
        match &self.kind {
            Kind::Strip(strip) => strip.part_name(cell, slot),
            Kind::Matrix(product) => format!(
                "{}@{}",
                product.matrices[run.shape].variables[slot],
                cell + 1
            ),
            Kind::Network(graph) if slot >= graph.edges.len() => {
                graph.nodes[slot - graph.edges.len()].to_string()
            }
            Kind::Network(_) => {
                given(slot).map_or_else(|| format!("#{}", slot + 1), |name| name.to_string())
            }
            _ => match given(run.source) {
                Some(name) if run.count > 1 => format!("{name}[{}]", cell - run.first_cell + 1),
                Some(name) => name.to_string(),
                None => format!("#{}", cell + 1),
            },
        }
    }

    /// The name for people: a network's edge also shows its ends.
    pub fn label_of(&self, member: &Component) -> String {
        let name = self.name_of(member);
        match &self.kind {
            Kind::Network(graph) if member.slot < graph.edges.len() => {
                let (from, to) = graph.edges[member.slot];
                format!("{name} {}-{}", graph.nodes[from], graph.nodes[to])
            }
            _ => name,
        }
    }

    /// How many cells there are besides the n that size n counts. A network has no n.
    fn uncounted_cells(&self) -> Option<usize> {
        match self.kind {
            Kind::Network(_) => None,
            Kind::Strip(_) => Some(1),
            _ => Some(0),
        }
    }

    pub fn n(&self) -> Option<usize> {
        Some(self.table.cells() - self.uncounted_cells()?)
    }

    /// The smallest n that has a component.
    pub fn least_n(&self) -> usize {
        1 - self.uncounted_cells().unwrap_or(0)
    }

    /// The largest n that the last cell can be repeated to.
    pub fn greatest_n(&self) -> usize {
        let (Some(n), Some(last)) = (self.n(), self.table.runs_reversed().next()) else {
            return 0;
        };
        let repeats = match &self.kind {
            Kind::Matrix(product) => {
                product.matrices[last.shape].rows() == product.matrices[last.shape].columns()
            }
            _ => !last.slots.contains(&Table::UNSET),
        };
        let per_cell = self.components_at(&[self.table.cells() + 1])[0] - self.components;
        if repeats {
            n + (limits::COMPONENTS - self.components) / per_cell.max(1)
        } else {
            n
        }
    }

    /// The numbers of cells for these ascending values of n.
    pub fn cells_for(&self, sizes: &[usize]) -> Result<Vec<usize>> {
        let Some(uncounted) = self.uncounted_cells() else {
            bail!("a network has no size n; vary a param instead, or describe it as a strip")
        };
        if let Some(n) = sizes
            .last()
            .filter(|&&n| Some(n) > self.n() && n > self.greatest_n())
        {
            if Some(self.greatest_n()) == self.n() && self.components < limits::COMPONENTS / 2 {
                bail!(
                    "the last cell cannot repeat to n = {n}; it needs default edges, or a square matrix"
                );
            }
            bail!(
                "n = {n} is {}; the largest is {}",
                limits::TOO_MANY_COMPONENTS,
                self.greatest_n()
            );
        }
        Ok(sizes.iter().map(|n| n + uncounted).collect())
    }

    /// The parts of this system and of each block that it uses, every block once.
    fn plain_parts(&self) -> impl Iterator<Item = &Part> {
        let (mut systems, mut seen) = (vec![self], FxHashSet::default());
        let mut next = 0;
        while let Some(system) = systems.get(next) {
            let parts = if system.depth > 0 {
                system.table.parts()
            } else {
                &[]
            }
            .iter();
            let blocks: Vec<&System> = parts
                .filter_map(|part| {
                    if let Part::Block(block) = part {
                        Some(&**block)
                    } else {
                        None
                    }
                })
                .collect();
            systems.extend(
                blocks
                    .into_iter()
                    .filter(|block| seen.insert(std::ptr::from_ref(*block))),
            );
            next += 1;
        }
        systems
            .into_iter()
            .flat_map(|system| system.table.parts())
            .filter(|part| !matches!(part, Part::Block(_)))
    }

    /// Whether some part can fail and none is ever repaired.
    pub fn is_never_repaired(&self) -> bool {
        let mut failing = self
            .plain_parts()
            .filter(|part| !matches!(part, Part::Perfect | Part::Missing))
            .peekable();
        failing.peek().is_some()
            && failing.all(|part| matches!(part, Part::Rates { mu, .. } if mu.is_zero()))
    }

    /// The smallest and largest λ + μ among the parts.
    pub fn rate_span(&self) -> Option<(Wide, Wide)> {
        let rates = || {
            self.plain_parts()
                .filter_map(Part::rates::<Wide>)
                .map(|(lambda, mu)| lambda + mu)
        };
        rates()
            .min_by(Wide::total_cmp)
            .zip(rates().max_by(Wide::total_cmp))
    }

    pub fn k(&self) -> Option<(usize, Mode)> {
        match self.kind {
            Kind::OutOf { k, mode } | Kind::Consecutive { k, mode, .. } => Some((k, mode)),
            _ => None,
        }
    }

    pub fn with_k(&self, new: usize) -> System {
        let mut system = self.clone();
        if let Kind::OutOf { k, .. } | Kind::Consecutive { k, .. } = &mut system.kind {
            *k = new;
        }
        system
    }

    /// The arrangement in a few words: "5-out-of-8:G".
    pub fn describe(&self) -> String {
        let n = self.n().unwrap_or(0);
        match &self.kind {
            Kind::OutOf {
                k: 1,
                mode: Mode::F,
            } => format!("series of {n}"),
            Kind::OutOf {
                k: 1,
                mode: Mode::G,
            } => format!("parallel of {n}"),
            Kind::OutOf { k, mode } => format!("{k}-out-of-{n}:{mode:?}"),
            Kind::Consecutive { k, mode, circular } => {
                format!(
                    "{}consecutive {k}-out-of-{n}:{mode:?}",
                    if *circular { "circular " } else { "" }
                )
            }
            Kind::Strip(strip) => {
                let shape = if strip.is_ladder { "ladder" } else { "strip" };
                let name = |cell, node: usize| strip.part_name(cell, strip.node_slots()[node]);
                match strip.terminals {
                    super::Terminals::All => format!("{shape} of cells 0..{n}, all terminals"),
                    super::Terminals::Ends { source, target } => {
                        format!("{shape} {} to {}", name(0, source), name(n, target))
                    }
                }
            }
            Kind::Network(graph) => {
                format!(
                    "network of {} nodes, {} links, {} terminals",
                    graph.nodes.len(),
                    graph.edges.len(),
                    graph.terminals.len()
                )
            }
            Kind::Matrix(_) => format!("matrix product of {}", crate::text::counted(n, "cell")),
        }
    }
}
