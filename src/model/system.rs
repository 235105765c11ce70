//! A system holds its components, what they are called, and what size n means.

use std::ops::Range;
use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Address, Arrangement, Common, Demand, Hold, Kind, Mode, Operations, Part, Parts, Position, Run,
    Sharing, Table,
};
use crate::error::{Result, bail};
use crate::limits;
use crate::number::Wide;

#[derive(Clone, Debug)]
pub struct System {
    /// A block has its name here.
    pub name: Option<CompactString>,
    /// The system is the copies of one row with `required`, which the scenario has no block for.
    pub is_row: bool,
    pub kind: Kind,
    pub table: Table,
    /// A list has its names by row, and a network by edge. A name is empty where none was given.
    names: Arc<Vec<CompactString>>,
    /// There are so many components, with those inside blocks.
    pub components: usize,
    /// The table of events is this long, without the shared parts.
    pub events: usize,
    /// So many levels of blocks lie below.
    pub depth: usize,
    /// Each part that is a block, and that some slot holds, has an entry.
    pub copies: Arc<FxHashMap<u32, Copies>>,
    /// The system needs a shared part that is not its own, and so cannot be evaluated alone.
    pub needs_shared_parts: bool,
    /// It needs some shared part, here or in a block.
    names_shared_parts: bool,
    /// Some block, at any depth, has shared parts of its own.
    pub has_sharing_blocks: bool,
    /// The block was written so, with shared parts that now stand on the rows that name it.
    pub unlifted: Option<Arc<System>>,
    pub operations: Operations,
    /// Those of its own rows, without their blocks'.
    pub(super) own_operations: Operations,
    /// A capacity list, here or in a block, takes the scenario's demand.
    pub follows_demand: bool,
    /// Only a scenario's own system has the scenario's demand.
    pub demand: Option<Demand>,
    /// The scenario's own system has its shared parts, and a block those that are `per` that block.
    pub sharing: Option<Sharing>,
    /// The warnings say what the reader had to assume.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub struct Copies {
    pub count: usize,
    pub first_cell: usize,
}

/// A system is the same only as itself: comparing two would cost as much as evaluating them.
impl PartialEq for System {
    fn eq(&self, other: &System) -> bool {
        std::ptr::eq(self, other)
    }
}

/// A component is one slot of one cell, with the run that it is in.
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
    pub fn new(kind: Kind, table: Table, names: Arc<Vec<CompactString>>) -> Result<System> {
        let system = System {
            name: None,
            is_row: false,
            kind,
            table,
            names,
            components: 0,
            events: 0,
            depth: 0,
            copies: Arc::default(),
            needs_shared_parts: false,
            names_shared_parts: false,
            has_sharing_blocks: false,
            unlifted: None,
            operations: Operations::default(),
            own_operations: Operations::default(),
            follows_demand: false,
            demand: None,
            sharing: None,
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
                let first = Copies {
                    count: 0,
                    first_cell: run.first_cell,
                };
                copies.entry(part).or_insert(first).count += run.count;
            }
        }
        self.copies = Arc::new(copies);
        self.names_shared_parts =
            self.table.lists.names_a_shared_part() || self.entangled_blocks().next().is_some();
        self.components = self.components_at(&[self.table.cells()])[0];
        if self.components > limits::COMPONENTS {
            bail!("{}; lower a count", limits::TOO_MANY_COMPONENTS);
        }
        if self.depth > limits::NESTING {
            bail!("blocks are {}", limits::TOO_DEEP);
        }
        self.own_operations = Operations::of(&self.table.parts);
        self.events = self.count_events();
        Ok(self.with_inner_traits())
    }

    /// Finds what follows from its blocks and its shared parts together.
    fn with_inner_traits(mut self) -> System {
        let has_some = |block: &System| block.sharing.is_some() || block.has_sharing_blocks;
        self.has_sharing_blocks = self.used_blocks().any(|(_, block)| has_some(block))
            || self
                .shared()
                .is_some_and(|shared| shared.has_sharing_blocks);
        self.needs_shared_parts = match &self.sharing {
            Some(sharing) => !sharing.outer.is_empty(),
            None => self.names_shared_parts,
        };
        self.operations = self.find_operations();
        self.follows_demand = self.find_follower();
        self
    }

    pub fn with_table(&self, table: Table) -> Result<System> {
        System {
            table,
            ..self.clone()
        }
        .counted()
    }

    /// Gives the system with so many cells. Past the end, the last one repeats.
    pub fn resized(&self, cells: usize) -> Result<System> {
        self.with_table(self.table.resized(cells))
    }

    /// Gives the system with the shared parts that it needs.
    pub fn sharing(&self, sharing: Sharing) -> Result<System> {
        let components = self.components + sharing.components_at(&[self.table.cells()])[0];
        if components > limits::COMPONENTS {
            bail!("{}; lower a count", limits::TOO_MANY_COMPONENTS);
        }
        let system = System {
            components,
            sharing: Some(sharing),
            ..self.clone()
        };
        Ok(system.with_inner_traits())
    }

    /// Gives the system with each block, and its table of shared parts, as `change` makes them. It is
    /// the same one if they all are.
    pub(super) fn with_inner(
        self: &Arc<System>,
        mut change: impl FnMut(&Arc<System>) -> Result<Arc<System>>,
    ) -> Result<Arc<System>> {
        let mut system = (**self).clone();
        let mut is_changed = false;
        for (part, block) in self.used_blocks() {
            let changed = change(block)?;
            is_changed |= !Arc::ptr_eq(&changed, block);
            let pattern = self.table.parts.pattern_of(part);
            system
                .table
                .parts
                .set_pattern(pattern, Part::Block(changed));
        }
        if let Some(sharing) = &mut system.sharing {
            let changed = change(&sharing.system)?;
            is_changed |= !Arc::ptr_eq(&changed, &sharing.system);
            sharing.system = changed;
        }
        Ok(if is_changed {
            Arc::new(system.counted()?)
        } else {
            self.clone()
        })
    }

    /// Tells whether the parts fail together in any way.
    pub fn is_dependent(&self) -> bool {
        self.names_shared_parts || self.table.has_needs()
    }

    /// Tells whether the same parts need the same things in the same places, without looking
    /// inside.
    pub fn has_layout_of(&self, other: &System) -> bool {
        let shared = self.sharing.as_ref().zip(other.sharing.as_ref());
        self.table.has_layout_of(&other.table)
            && shared.is_none_or(|(own, other)| own.system.table.has_layout_of(&other.system.table))
    }

    /// Gives the parts that are blocks and that some slot holds, each with its index.
    pub fn used_blocks(&self) -> impl Iterator<Item = (u32, &Arc<System>)> {
        self.table
            .parts
            .blocks()
            .filter(|(part, _)| self.copies.contains_key(part))
    }

    /// Gives the same arrangement of the same parts, with other figures or blocks.
    pub fn with_parts(&self, parts: Parts) -> Result<System> {
        let size = |(part, block): (u32, &Arc<System>)| {
            let counts = [block.components, block.all_events(), block.depth];
            (
                part,
                counts,
                [
                    block.needs_shared_parts,
                    block.sharing.is_some(),
                    block.has_sharing_blocks,
                ],
                block.follows_demand,
                block.operations,
            )
        };
        let is_alike = parts
            .blocks()
            .map(size)
            .eq(self.table.parts.blocks().map(size))
            && Operations::of(&parts) == self.own_operations;
        let mut system = self.clone();
        system.table.parts = parts;
        if is_alike {
            Ok(system)
        } else {
            system.counted()
        }
    }

    /// Gives the system with some parts held down or perfect. A hold with no part there has no
    /// effect.
    pub fn holding(self: &Arc<System>, holds: &[Hold]) -> Result<Arc<System>> {
        if holds.is_empty() {
            return Ok(self.clone());
        }
        // A row that stands for a shared part holds that part, wherever else it is named.
        let resolved = |hold: &Hold| {
            self.shared_part_at(hold).map_or_else(
                || hold.clone(),
                |name| Hold {
                    block: None,
                    address: Address::Shared(name.into()),
                    is_up: hold.is_up,
                },
            )
        };
        self.holding_once(
            &holds.iter().map(resolved).collect::<Vec<Hold>>(),
            &mut FxHashMap::default(),
        )
    }

    fn shared_part_at(&self, hold: &Hold) -> Option<&str> {
        let tables = self.shared_tables();
        let owner = |row: usize| {
            tables
                .iter()
                .copied()
                .find(|shared| shared.owns(row as u32))
        };
        let mut system = match hold.address {
            Address::Shared(_) => owner(tables.first()?.locate(&hold.address)?.0.start)?,
            _ => self
                .with_blocks()
                .into_iter()
                .find(|system| system.name == hold.block)?,
        };
        let (cells, slots) = system.locate(&hold.address)?;
        let mut row = system.table.run_at(cells.start)?.row;
        let mut slot = slots.start;
        let mut found = None;
        while system.table.slots_of(row)[slot] == Parts::ALIAS {
            row = system.table.needs_of(row, slot).first()?.shared()? as usize;
            system = owner(row)?;
            slot = 0;
            found = Some(system.given_name(row));
        }
        found
    }

    fn locate(&self, address: &Address) -> Option<(Range<usize>, Range<usize>)> {
        self.kind
            .arrangement()
            .locate(&self.names, &self.table, address)
    }

    fn holding_once(
        self: &Arc<System>,
        holds: &[Hold],
        done: &mut FxHashMap<*const System, Arc<System>>,
    ) -> Result<Arc<System>> {
        if let Some(held) = done.get(&Arc::as_ptr(self)) {
            return Ok(held.clone());
        }
        let mut system = (**self).clone();
        let mut is_changed = false;
        for (part, block) in self.table.parts.blocks() {
            let held = block.holding_once(holds, done)?;
            if !Arc::ptr_eq(&held, block) {
                let pattern = self.table.parts.pattern_of(part);
                system.table.parts.set_pattern(pattern, Part::Block(held));
                is_changed = true;
            }
        }
        for hold in holds
            .iter()
            .filter(|hold| hold.block == self.name && !self.is_row)
        {
            let is_here = |(cells, _): &(Range<usize>, _)| {
                !matches!(self.kind, Kind::Shared) || self.owns(cells.start as u32)
            };
            if let Some((cells, slots)) = self.locate(&hold.address).filter(is_here) {
                if hold.is_up
                    && let Some(common) = self.common_at(&hold.address)
                {
                    system
                        .table
                        .parts
                        .set_pattern(self.table.parts.pattern_of(common.part), Part::Perfect);
                }
                let mut part = Parts::held(hold.is_up);
                // A row that never fails is still lost with what it needs, and then fails over.
                if let Some(member) = self.member_at(&hold.address).filter(|_| hold.is_up)
                    && let Some(failover) = self.failover_of(member.part())
                    && self
                        .table
                        .needs_of(member.run.row, member.slot)
                        .iter()
                        .any(|need| need.shared().is_some())
                {
                    part = system.table.parts.add(Part::Perfect);
                    system.table.parts.add_failover(part, failover);
                }
                system.table = system.table.with_part(cells, slots, part);
                is_changed = true;
            }
        }
        if let Some(sharing) = &mut system.sharing {
            let held = sharing.system.holding_once(holds, done)?;
            is_changed |= !Arc::ptr_eq(&held, &sharing.system);
            sharing.system = held;
        }
        let held = if is_changed {
            Arc::new(system.counted()?)
        } else {
            self.clone()
        };
        done.insert(Arc::as_ptr(self), held.clone());
        Ok(held)
    }

    /// Tells whether this slot of this cell holds a component.
    #[inline]
    pub fn holds_component(&self, run: &Run, cell: usize, slot: usize) -> bool {
        let exists = if let Kind::Strip(strip) = &self.kind {
            strip.slots[slot].exists_in(cell)
        } else {
            true
        };
        exists && run.slots[slot] > Parts::ALIAS
    }

    /// Gives the components in model order, with a block as one.
    pub fn members(&self) -> impl Iterator<Item = Component<'_>> {
        let runs = self.table.runs(self.table.cells());
        let cells = runs.flat_map(|run| run.cells().map(move |cell| (run, cell)));
        let slots = cells.flat_map(|(run, cell)| {
            (0..run.slots.len()).map(move |slot| Component { run, cell, slot })
        });
        slots.filter(|member| self.holds_component(&member.run, member.cell, member.slot))
    }

    /// Gives the first component at an address.
    pub fn member_at(&self, address: &Address) -> Option<Component<'_>> {
        let (cells, slots) = self.locate(address)?;
        let run = self.table.run_at(cells.start)?;
        let cell = cells.start;
        let slot = slots.start;
        self.holds_component(&run, cell, slot)
            .then_some(Component { run, cell, slot })
    }

    /// Gives the common cause of the row at an address.
    pub fn common_at(&self, address: &Address) -> Option<&Common> {
        self.table
            .lists
            .commons
            .iter()
            .find(|common| *address == Address::Row(common.row))
    }

    /// Gives the first of the copies that a common cause fails.
    pub fn first_copy(&self, common: &Common) -> Option<Component<'_>> {
        let (cells, slots) = self.locate(&Address::Row(common.row))?;
        Some(Component {
            run: self.table.run_at(cells.start)?,
            cell: cells.start,
            slot: slots.start,
        })
    }

    pub fn name_of_common(&self, common: &Common) -> String {
        let name = self
            .first_copy(common)
            .map(|copy| self.name_of(&copy))
            .unwrap_or_default();
        format!("{}[common]", name.strip_suffix("[1]").unwrap_or(&name))
    }

    /// Gives the copies of a member that is a row with `required`.
    pub fn spares_at(&self, member: &Component) -> Option<&Arc<System>> {
        let block: &Arc<System> = self.table.parts.variant(member.part()).as_block()?;
        block.is_row.then_some(block)
    }

    /// Gives a row's name as it was given, or nothing.
    pub fn given_name(&self, row: usize) -> &str {
        self.names.get(row).map_or("", CompactString::as_str)
    }

    pub fn address_of(&self, member: &Component) -> Address {
        self.kind
            .arrangement()
            .address(&self.names, &member.run, member.position())
    }

    /// Gives the number of components for each of the ascending numbers of cells.
    pub fn components_at(&self, sizes: &[usize]) -> Vec<usize> {
        let mut counts = self.own_components_at(sizes);
        let commons = &self.table.lists.commons;
        for (count, &cells) in counts.iter_mut().zip(sizes) {
            *count += commons.partition_point(|common| common.first_cell < cells);
        }
        let shared = self
            .sharing
            .iter()
            .flat_map(|sharing| sharing.components_at(sizes));
        counts
            .iter_mut()
            .zip(shared)
            .for_each(|(count, shared)| *count += shared);
        counts
    }

    #[inline]
    fn components_in(&self, run: &Run, cell: usize) -> usize {
        let held = (0..run.slots.len()).filter(|&slot| self.holds_component(run, cell, slot));
        match self.depth {
            0 => held.count(),
            _ => held
                .map(|slot| self.table.parts.variant(run.slots[slot]).components())
                .sum(),
        }
    }

    fn own_components_at(&self, sizes: &[usize]) -> Vec<usize> {
        let mut counts = vec![0; sizes.iter().take_while(|&&cells| cells == 0).count()];
        let mut before = 0usize;
        for run in self.table.runs(sizes.last().copied().unwrap_or(0)) {
            let first = self.components_in(&run, run.first_cell);
            let later = if run.count > 1 {
                self.components_in(&run, 1)
            } else {
                0
            };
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

    /// Gives the name for people, in which a network's edge also shows its ends.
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

    /// Gives the smallest n that has a component.
    pub fn least_n(&self) -> usize {
        1 - self.uncounted_cells().unwrap_or(0)
    }

    /// Gives the largest n that the last cell can be repeated to.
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
        let per_cell = self.components_in(&last, self.table.cells());
        if repeats {
            n + (limits::COMPONENTS - self.components) / per_cell.max(1)
        } else {
            n
        }
    }

    /// Gives the numbers of cells for these ascending values of n.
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

    /// Gives this system, and then each block that it uses, once.
    pub fn with_blocks(&self) -> Vec<&System> {
        let mut systems = vec![self];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&system) = systems.get(next) {
            let shared = system
                .sharing
                .iter()
                .flat_map(|sharing| sharing.system.used_blocks());
            let blocks = system.used_blocks().chain(shared).map(|(_, block)| block);
            systems.extend(
                blocks
                    .filter(|block| seen.insert(Arc::as_ptr(block)))
                    .map(|block| &**block),
            );
            next += 1;
        }
        systems
    }

    /// Gives a part of each pattern, here, in the blocks and among the shared parts that are used.
    pub fn examples(&self) -> impl Iterator<Item = &Part> {
        let in_tables = self
            .with_blocks()
            .into_iter()
            .flat_map(|system| system.table.parts.examples());
        in_tables.chain(self.shared_tables().into_iter().flat_map(|shared| {
            shared
                .members()
                .map(|member| shared.table.parts.variant(member.part()))
        }))
    }

    /// Tells whether some part can fail and the system, once down, never comes back.
    pub fn is_never_repaired(&self) -> bool {
        let mut failing = self
            .examples()
            .filter(|part| !matches!(part, Part::Perfect | Part::Missing | Part::Block(_)))
            .peekable();
        self.operations == Operations::default()
            && self.profile().is_none()
            && failing.peek().is_some()
            && failing.all(Part::is_never_repaired)
    }

    /// Gives the smallest and largest λ + μ among the parts.
    pub fn rate_span(&self) -> Option<(Wide, Wide)> {
        let mut systems = self.with_blocks();
        systems.extend(self.shared_tables());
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

    /// Tells whether it can only stand as one event, as no gate over its parts describes it.
    pub fn is_opaque(&self) -> bool {
        self.kind.why_not_linear().is_some()
    }

    /// Tells whether units interact in the system, or in any of its blocks.
    pub fn has_interacting_units(&self) -> bool {
        self.with_blocks()
            .iter()
            .any(|system| system.kind.units_interact())
    }

    pub fn describe(&self) -> String {
        match self.k() {
            Some((required, _)) if self.is_row => {
                format!("{required} of {} required", self.table.cells())
            }
            _ => self.kind.describe(self.n().unwrap_or(0)),
        }
    }
}
