//! A system: its components, what they are called, and what size n means.

use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Address, Arrangement, Hold, Kind, Mode, Part, Parts, Position, Run, Table};
use crate::error::{Result, bail};
use crate::limits;
use crate::number::Wide;

#[derive(Clone, Debug)]
pub struct System {
    /// Its name among the blocks, if it is one.
    pub name: Option<CompactString>,
    pub kind: Kind,
    pub table: Table,
    /// A list's names by row, or a network's by edge; empty where none was given.
    names: Arc<Vec<CompactString>>,
    /// How many components there are, with those inside blocks.
    pub components: usize,
    /// How many levels of blocks lie below.
    pub depth: usize,
    /// For each part that is a block, how many slots hold it.
    pub copies: Arc<FxHashMap<u32, usize>>,
    /// What its reader had to assume.
    pub notes: Vec<String>,
}

/// A system is the same only as itself: comparing two would cost as much as evaluating them.
impl PartialEq for System {
    fn eq(&self, other: &System) -> bool {
        std::ptr::eq(self, other)
    }
}

/// One slot of one cell, with the run that it is in.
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

    pub fn position(&self) -> Position {
        Position {
            cell: self.cell,
            slot: self.slot,
        }
    }
}

impl System {
    pub fn new(kind: Kind, table: Table, names: Vec<CompactString>) -> Result<System> {
        let system = System {
            name: None,
            kind,
            table,
            names: Arc::new(names),
            components: 0,
            depth: 0,
            copies: Arc::default(),
            notes: Vec::new(),
        };
        system.counted()
    }

    fn counted(mut self) -> Result<System> {
        let parts = &self.table.parts;
        self.depth = parts
            .blocks()
            .map(|(_, block)| block.depth + 1)
            .max()
            .unwrap_or(0);
        let mut copies = FxHashMap::default();
        for run in self.table.runs(if self.depth > 0 {
            self.table.cells()
        } else {
            0
        }) {
            for &part in run
                .slots
                .iter()
                .filter(|&&part| parts.variant(part).as_block().is_some())
            {
                *copies.entry(part).or_default() += run.count;
            }
        }
        self.copies = Arc::new(copies);
        self.components = self.components_at(&[self.table.cells()])[0];
        if self.components > limits::COMPONENTS {
            bail!("{}; lower a count", limits::TOO_MANY_COMPONENTS);
        }
        if self.depth > limits::NESTING {
            bail!("blocks are {}", limits::TOO_DEEP);
        }
        Ok(self)
    }

    /// The same arrangement of the same parts, with other figures or blocks.
    pub fn with_parts(&self, parts: Parts) -> Result<System> {
        let sizes = |parts: &Parts| -> Vec<(u32, usize, usize)> {
            parts
                .blocks()
                .map(|(part, block)| (part, block.components, block.depth))
                .collect()
        };
        let mut system = self.clone();
        system.table.parts = parts;
        if sizes(&system.table.parts) == sizes(&self.table.parts) {
            Ok(system)
        } else {
            system.counted()
        }
    }

    /// The system with some parts held down or perfect. A hold with no part there has no effect.
    pub fn holding(self: &Arc<System>, holds: &[Hold]) -> Result<Arc<System>> {
        if holds.is_empty() {
            return Ok(self.clone());
        }
        self.holding_once(holds, &mut FxHashMap::default())
    }

    fn holding_once(
        self: &Arc<System>,
        holds: &[Hold],
        done: &mut FxHashMap<*const System, Arc<System>>,
    ) -> Result<Arc<System>> {
        if let Some(held) = done.get(&Arc::as_ptr(self)) {
            return Ok(held.clone());
        }
        let (mut system, mut is_changed) = ((**self).clone(), false);
        for (part, block) in self.table.parts.blocks() {
            let held = block.holding_once(holds, done)?;
            if !Arc::ptr_eq(&held, block) {
                let pattern = self.table.parts.pattern_of(part);
                system.table.parts.set_pattern(pattern, Part::Block(held));
                is_changed = true;
            }
        }
        for hold in holds.iter().filter(|hold| hold.block == self.name) {
            if let Some((cells, slots)) = self.kind.arrangement().locate(&self.table, &hold.address)
            {
                let part = if hold.is_up {
                    Parts::PERFECT
                } else {
                    Parts::MISSING
                };
                (system.table, is_changed) = (system.table.with_part(cells, slots, part), true);
            }
        }
        let held = if is_changed {
            Arc::new(system.counted()?)
        } else {
            self.clone()
        };
        done.insert(Arc::as_ptr(self), held.clone());
        Ok(held)
    }

    /// Whether this slot of this cell holds a component.
    #[inline]
    pub fn holds_component(&self, run: &Run, cell: usize, slot: usize) -> bool {
        let exists = if let Kind::Strip(strip) = &self.kind {
            strip.slots[slot].exists_in(cell)
        } else {
            true
        };
        exists && run.slots[slot] != Parts::IMPLIED
    }

    /// The components in model order, with a block as one.
    pub fn members(&self) -> impl Iterator<Item = Component<'_>> {
        let runs = self.table.runs(self.table.cells());
        let cells = runs.flat_map(|run| run.cells().map(move |cell| (run, cell)));
        let slots = cells.flat_map(|(run, cell)| {
            (0..run.slots.len()).map(move |slot| Component { run, cell, slot })
        });
        slots.filter(|member| self.holds_component(&member.run, member.cell, member.slot))
    }

    /// The first component at an address.
    pub fn member_at(&self, address: &Address) -> Option<Component<'_>> {
        let (cells, slots) = self.kind.arrangement().locate(&self.table, address)?;
        let (run, cell, slot) = (self.table.run_at(cells.start)?, cells.start, slots.start);
        self.holds_component(&run, cell, slot)
            .then_some(Component { run, cell, slot })
    }

    pub fn address_of(&self, member: &Component) -> Address {
        self.kind
            .arrangement()
            .address(&member.run, member.position())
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
                        self.table.parts.variant(run.slots[slot]).components()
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
        self.kind
            .arrangement()
            .name(&self.names, &member.run, member.position())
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

    fn uncounted_cells(&self) -> Option<usize> {
        self.kind.arrangement().uncounted_cells()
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
        let repeats = match self.kind.arrangement() {
            Arrangement::Matrix(product) => {
                product.matrices[last.shape].rows() == product.matrices[last.shape].columns()
            }
            _ => !last.slots.contains(&Parts::UNSET),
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

    /// This system, and then each block that it uses, once.
    pub fn with_blocks(&self) -> Vec<&System> {
        let (mut systems, mut seen, mut next) = (vec![self], FxHashSet::default(), 0);
        while let Some(&system) = systems.get(next) {
            let blocks = system.table.parts.blocks().map(|(_, block)| block);
            systems.extend(
                blocks
                    .filter(|block| seen.insert(Arc::as_ptr(block)))
                    .map(|block| &**block),
            );
            next += 1;
        }
        systems
    }

    /// Whether some part can fail and none is ever repaired.
    pub fn is_never_repaired(&self) -> bool {
        let systems = self.with_blocks();
        let parts = systems
            .iter()
            .flat_map(|system| system.table.parts.examples());
        let mut failing = parts
            .filter(|part| !matches!(part, Part::Perfect | Part::Missing | Part::Block(_)))
            .peekable();
        failing.peek().is_some()
            && failing.all(|part| matches!(part, Part::Rates { mu, .. } if mu.is_zero()))
    }

    /// The smallest and largest λ + μ among the parts.
    pub fn rate_span(&self) -> Option<(Wide, Wide)> {
        let systems = self.with_blocks();
        let rates = || {
            let parts = systems.iter().flat_map(|system| system.table.parts.iter());
            parts
                .filter_map(|part| part.rates::<Wide>())
                .map(|(lambda, mu)| lambda + mu)
        };
        rates()
            .min_by(Wide::total_cmp)
            .zip(rates().max_by(Wide::total_cmp))
    }

    pub fn k(&self) -> Option<(usize, Mode)> {
        self.kind.clone().k_mut().map(|(k, mode)| (*k, mode))
    }

    pub fn with_k(&self, new: usize) -> System {
        let mut system = self.clone();
        if let Some((k, _)) = system.kind.k_mut() {
            *k = new;
        }
        system
    }

    pub fn describe(&self) -> String {
        self.kind.describe(self.n().unwrap_or(0))
    }
}
