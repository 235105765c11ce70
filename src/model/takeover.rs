//! A list also fails over when it loses some of its rows at once, with a shared part or a common cause.
//!
//! That cause then has a failover of its own, and so becomes two events. The second is one more shared
//! part or common cause, which the list needs as a whole.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::loss::Loss;
use super::needs::needed_by;
use super::{Common, Failover, Filling, Kind, Need, Operation, Part, Parts, System, Table};
use crate::error::{Result, Within, bail};

/// The lists of a scenario with the causes that start their failovers.
#[derive(Default)]
struct Takeovers {
    /// Each such shared part has the longest failover and the least coverage of the rows that need it.
    failovers: BTreeMap<u32, Failover>,
    /// Each list has the shared parts that start its failover.
    shared: FxHashMap<*const System, BTreeSet<u32>>,
    /// Each list has the common causes that do.
    commons: FxHashMap<*const System, Vec<(u32, Failover)>>,
    /// The system that has such a shared part is itself down in its failovers. Nothing else then has
    /// to need them.
    stop_their_owner: FxHashSet<u32>,
    /// There are so many shared parts as written.
    rows: usize,
    /// Each entry keeps its key's system, whose address might otherwise be used again.
    done: FxHashMap<*const System, [Arc<System>; 2]>,
}

impl System {
    /// Gives the system with the failovers that its shared parts and common causes start. It is the
    /// same one if there are none.
    pub fn with_takeovers(self: &Arc<System>) -> Result<Arc<System>> {
        let mut takeovers = Takeovers::default();
        if self.operations.failover {
            let tables = self.shared_tables();
            takeovers.rows = tables.first().map_or(0, |shared| shared.table.row_count());
            self.with_blocks()
                .into_iter()
                .for_each(|list| takeovers.find_in(list, &tables));
        }
        if takeovers.failovers.is_empty() && takeovers.commons.is_empty() {
            return Ok(self.clone());
        }
        takeovers.applied(self)
    }

    /// Tells whether this part only stands for the failovers of another.
    pub fn is_failover_event(&self, part: u32) -> bool {
        let parts = &self.table.parts;
        self.splits_parts()
            && *parts.variant(part) == Part::Perfect
            && parts
                .failovers()
                .any(|(_, failover)| failover.event == part)
    }
}

/// Tells whether a part is an event that can happen.
fn can_fail(parts: &Parts, part: u32) -> bool {
    !matches!(parts.variant(part), Part::Perfect | Part::Missing)
}

/// Gives these rows of the shared parts, and all that they name in turn.
fn behind(tables: &[&System], mut ahead: Vec<u32>) -> Vec<u32> {
    let mut seen = FxHashSet::default();
    let mut rows = Vec::new();
    while let Some(row) = ahead.pop() {
        if let Some(shared) = tables
            .iter()
            .find(|shared| shared.owns(row))
            .filter(|_| seen.insert(row))
        {
            rows.extend(
                can_fail(&shared.table.parts, shared.table.slots_of(row as usize)[0])
                    .then_some(row),
            );
            ahead.extend(needed_by(shared, row));
        }
    }
    rows
}

impl Takeovers {
    fn find_in(&mut self, list: &System, tables: &[&System]) {
        // A lifted block is down with each part that it needed, and only lends those its failovers.
        for inner in list
            .unlifted
            .iter()
            .flat_map(|written| written.with_blocks())
        {
            self.find_in(inner, tables);
        }
        self.find_shared(list, tables);
        let table = &list.table;
        let mut commons = Vec::new();
        for (index, common) in (0..).zip(&table.lists.commons) {
            let runs = || table.runs(table.cells());
            let has_it = |row: usize| table.needs_of(row, 0).contains(&Need::Common(index));
            if list.has_failover_events()
                && can_fail(&table.parts, common.part)
                && let Some(run) = runs().find(|run| has_it(run.row))
                && let Some(failover) = list.failover_of(run.slots[0])
                && runs().any(|run| !has_it(run.row))
            {
                commons.push((index, failover.clone()));
            }
        }
        if !commons.is_empty() {
            self.commons.insert(list, commons);
        }
    }

    fn find_shared(&mut self, list: &System, tables: &[&System]) {
        if !list.has_failover_events() || !list.table.lists.names_a_shared_part() {
            return;
        }
        let runs = || list.table.runs(list.table.cells());
        // Each cause has its loss, if that spares some row.
        let mut losses = FxHashMap::default();
        for run in runs() {
            let Some(failover) = list.failover_of(run.slots[0]) else {
                continue;
            };
            let named = list
                .table
                .needs_of(run.row, 0)
                .iter()
                .filter_map(|need| need.shared());
            for cause in behind(tables, named.collect()) {
                let partial = losses.entry(cause).or_insert_with(|| {
                    let mut loss = Loss::of(cause, tables);
                    runs()
                        .any(|other| !loss.takes_slot(list, other.row, 0))
                        .then_some(loss)
                });
                if partial
                    .as_mut()
                    .is_some_and(|loss| loss.takes_slot(list, run.row, 0))
                {
                    let worst = self
                        .failovers
                        .entry(cause)
                        .or_insert_with(|| failover.clone());
                    worst.length = worst.length.clone().max(failover.length.clone());
                    worst.coverage = worst.coverage.clone().min(failover.coverage.clone());
                    self.shared.entry(list).or_default().insert(cause);
                    if list.shared().is_some_and(|shared| shared.owns(cause)) {
                        self.stop_their_owner.insert(cause);
                    }
                }
            }
        }
    }

    /// Gives the row that stands for the failovers of a shared part. Such rows follow all the others.
    fn row_for(&self, cause: u32) -> Need {
        Need::Shared((self.rows + self.failovers.range(..cause).count()) as u32)
    }

    fn causes_of(&self, list: &System) -> impl Iterator<Item = u32> {
        self.shared
            .get(&std::ptr::from_ref(list))
            .into_iter()
            .flatten()
            .copied()
    }

    fn applied(&mut self, written: &Arc<System>) -> Result<Arc<System>> {
        let address = Arc::as_ptr(written);
        if !(written.operations.failover || written.sharing.is_some() || written.has_sharing_blocks)
        {
            return Ok(written.clone());
        } else if let Some([_, known]) = self.done.get(&address) {
            return Ok(known.clone());
        }
        let mut system = (**written).clone();
        system.sharing = None;
        let mut system =
            Arc::unwrap_or_clone(Arc::new(system).with_inner(|block| self.applied(block))?);
        let needs_of = |(part, block): (u32, &Arc<System>)| {
            let causes = self
                .causes_of(block)
                .filter(|cause| !self.stop_their_owner.contains(cause));
            (
                part,
                Vec::from_iter(causes.map(|cause| self.row_for(cause))),
            )
        };
        let mut added = FxHashMap::from_iter(written.used_blocks().map(needs_of));
        added.retain(|_, needs| !needs.is_empty());
        if !added.is_empty() {
            system.table = system.table.with_more_needs(&added);
        }
        let table = &mut system.table;
        let owns = |&cause: &u32| written.shared().is_some_and(|shared| shared.owns(cause));
        for cause in self.causes_of(written).filter(owns) {
            Arc::make_mut(&mut table.lists)
                .of_the_whole
                .push(self.row_for(cause));
        }
        for (index, failover) in self.commons.get(&address).into_iter().flatten() {
            let lists = Arc::make_mut(&mut table.lists);
            let common = lists.commons[*index as usize];
            let part = table.parts.add_failover(common.part, failover);
            lists
                .of_the_whole
                .push(Need::Common(lists.commons.len() as u32));
            lists.commons.push(Common { part, ..common });
        }
        let mut system = system.with_table(system.table.clone())?;
        if let Some(shared) = written.shared() {
            system = system.with_shared(&self.extended(shared)?)?;
        }
        let system = Arc::new(system);
        self.done.insert(address, [written.clone(), system.clone()]);
        Ok(system)
    }

    /// Gives a table of shared parts with a further row for each one that starts failovers.
    fn extended(&mut self, written: &Arc<System>) -> Result<Arc<System>> {
        let shared = self.applied(written)?;
        let mut table = Table::new(1);
        (table.parts, table.lists) = (shared.table.parts.clone(), shared.table.lists.clone());
        let mut rows = Vec::from_iter((0..self.rows).flat_map(|row| shared.table.fillings(row)));
        let mut names = Vec::from_iter((0..self.rows).map(|row| shared.given_name(row).into()));
        for (cause, failover) in self.failovers.clone() {
            let name = shared.given_name(cause as usize);
            names.push(name.into());
            rows.push(Filling::default());
            if !shared.owns(cause) {
                continue;
            }
            let old = written.table.slots_of(cause as usize)[0];
            let (part, lifted) = self
                .as_one_event(written, old)
                .within(name)
                .within("shared")?;
            let part = table.parts.add(part);
            let window = written.window_of(old).cloned();
            table.parts.operate(
                table.parts.pattern_of(part),
                Operation {
                    window,
                    ..Operation::default()
                },
            );
            let last = rows.len() - 1;
            rows[last].part = table.parts.add_failover(part, &failover);
            // While it fails over it is down for all that need it.
            let itself = (!self.stop_their_owner.contains(&cause)).then(|| self.row_for(cause));
            let mut needs = [
                shared.table.needs_of(cause as usize, 0),
                &lifted,
                itself.as_slice(),
            ]
            .concat();
            needs.sort_unstable();
            needs.dedup();
            let needs = Arc::make_mut(&mut table.lists).add(&needs, 0);
            rows[cause as usize] = Filling { part, needs };
        }
        rows.iter()
            .for_each(|&row| table.add_filled_row(&[row], 1, 0));
        System::new(Kind::Shared, table, Arc::new(names)).map(Arc::new)
    }

    /// Gives a shared part as one event whose failures can be counted, with what it then needs.
    fn as_one_event(&mut self, shared: &System, index: u32) -> Result<(Part, Vec<Need>)> {
        let part = shared.table.parts.get(index);
        if shared.test_of(index).is_some()
            || part.as_block().is_some_and(|block| block.operations.tests)
        {
            bail!(
                "its loss starts a failover, which cannot follow a failure that stays hidden until a test; remove its `test`, or the `failover` of the rows that need it"
            );
        }
        if !part.has_rates() {
            bail!(
                "its loss starts a failover, but how often it fails is unknown; give an mttr or an mttf beside each availability"
            );
        }
        let Part::Block(mut block) = part else {
            return Ok((part, Vec::new()));
        };
        let mut needs = Vec::new();
        if block.needs_shared_parts {
            let Some(lifted) = block.without_needs() else {
                bail!(
                    "its loss starts a failover, but it needs shared parts other than in series, so its own failures are not defined; give it figures, or its block's parts their own"
                );
            };
            (block, needs) = lifted;
            let tables = block.shared_tables();
            for list in block.with_blocks() {
                self.find_in(list, &tables);
            }
        }
        Ok((Part::Block(self.applied(&block)?), needs))
    }
}
