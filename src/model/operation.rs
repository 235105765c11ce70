//! Running a part adds a failover after its failures, windows for maintenance, and tests.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    Chance, Component, EventId, Given, Kind, Need, Part, Parts, Position, ProofTest, System, Table,
};
use crate::error::{Result, bail};
use crate::number::{Exact, Real, format};

/// At most so many windows are listed one by one.
const MOST_WINDOWS: usize = 1_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Operation {
    pub failover: Option<Failover>,
    pub window: Option<Window>,
    pub test: Option<ProofTest>,
}

/// After each failure that is not covered, the part's group is down for this mean length.
#[derive(Clone, Debug, PartialEq)]
pub struct Failover {
    pub length: Exact,
    pub coverage: Exact,
    /// This part of the same table stands for the event of not failing over.
    pub event: u32,
}

/// The part is taken out for this length of time once in `every`.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    pub length: Exact,
    pub every: Exact,
}

impl Window {
    pub fn share(&self) -> Exact {
        self.length.over(&self.every)
    }
}

impl Failover {
    /// Splits a part's steady state into two independent events: the part, and not failing over.
    pub fn split<N: Real>(&self, Chance { p, q, f }: Chance<N>) -> [Chance<N>; 2] {
        let uncovered: N = N::from_exact(&self.coverage.complement(), 0);
        let starts: N = uncovered.times(&f);
        let odds: N = starts.times(&N::from_exact(&self.length, 0));
        let whole: N = N::one().plus(&odds);
        let kept: N = N::from_exact(&self.coverage, 0).plus(&uncovered.times(&q));
        let event: Chance<N> = Chance {
            p: N::one().over(&whole),
            q: odds.over(&whole),
            f: starts.over(&whole),
        };
        [
            Chance {
                f: f.times(&kept),
                p,
                q,
            },
            event,
        ]
    }
}

/// This says whether a system has failovers, windows and tests, in its own rows or in its blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Operations {
    pub failover: bool,
    pub windows: bool,
    /// Some window is on a standby unit.
    pub standby_windows: bool,
    pub tests: bool,
}

impl Operations {
    /// Gives those of the parts themselves, without their blocks'.
    pub fn of(parts: &Parts) -> Operations {
        let each = parts.operations().map(|operation| Operations {
            failover: operation.failover.is_some(),
            windows: operation.window.is_some(),
            standby_windows: false,
            tests: operation.test.is_some(),
        });
        each.fold(Operations::default(), Operations::with)
    }

    fn with(self, other: Operations) -> Operations {
        Operations {
            failover: self.failover || other.failover,
            windows: self.windows || other.windows,
            standby_windows: self.standby_windows || other.standby_windows,
            tests: self.tests || other.tests,
        }
    }
}

/// This is one copy of a part that has a window.
#[derive(Clone, Debug)]
pub struct Serviced {
    /// The path has the event of each block around the part, outermost first, and then its own.
    pub path: Vec<EventId>,
    pub window: Window,
    /// It is a standby unit, so its group feels the window for longer than that lasts.
    pub lingers: bool,
    /// This is the first in the list whose absence has the same effect.
    pub like: usize,
}

impl Serviced {
    /// Counts the windows that are not like an earlier one.
    pub fn count_different(all: &[Serviced]) -> usize {
        let is_first = |(index, serviced): &(usize, &Serviced)| serviced.like == *index;
        all.iter().enumerate().filter(is_first).count()
    }
}

impl System {
    pub(super) fn find_operations(&self) -> Operations {
        let blocks = self.used_blocks().map(|(_, block)| block.operations);
        let shared = self.sharing.iter().map(|sharing| sharing.system.operations);
        let of_rows = Operations {
            standby_windows: self.own_operations.windows && self.kind.units_interact(),
            ..self.own_operations
        };
        blocks.chain(shared).fold(of_rows, Operations::with)
    }

    /// Tells whether its rows have failovers that are events of its own. Those of units that
    /// interact are states of their Markov chain, and those of shared parts are further rows.
    pub fn has_failover_events(&self) -> bool {
        self.splits_parts() && !matches!(self.kind, Kind::Shared)
    }

    /// Tells whether a failover makes two events of some part of its own.
    pub fn splits_parts(&self) -> bool {
        self.own_operations.failover && !self.kind.units_interact()
    }

    /// Tells whether the loss of one of its shared parts starts a failover.
    pub fn has_shared_failovers(&self) -> bool {
        self.shared().is_some_and(|shared| shared.splits_parts())
    }

    /// Gives the failovers that its shared parts and common causes start, which count with those of its rows.
    pub fn needs_of_the_whole(&self) -> &[Need] {
        if self.has_failover_events() {
            &self.table.lists.of_the_whole
        } else {
            &[]
        }
    }

    /// Gives the event of not failing over, of a member that has a failover.
    pub fn failover_event(&self, member: &Component) -> Option<EventId> {
        let event = self.failover_of(member.part())?.event;
        match self.kind {
            Kind::Shared => (0..self.table.row_count())
                .rfind(|&row| self.table.slots_of(row)[0] == event)
                .map(EventId),
            _ => Some(self.failover_at(member.cell)),
        }
    }

    pub fn failover_of(&self, part: u32) -> Option<&Failover> {
        self.table.parts.operation(part)?.failover.as_ref()
    }

    pub fn window_of(&self, part: u32) -> Option<&Window> {
        self.table.parts.operation(part)?.window.as_ref()
    }

    /// Gives the share of the time in which some part is out for maintenance.
    pub fn share_of_windows(&self) -> f64 {
        if !self.operations.windows {
            return 0.0;
        }
        let inside: FxHashMap<u32, f64> = self
            .used_blocks()
            .map(|(part, block)| (part, block.share_of_windows()))
            .collect();
        let of = |member: Component| {
            let own: f64 = self
                .window_of(member.part())
                .map_or(0.0, |own| own.share().to_wide().to_f64());
            own + inside.get(&member.part()).unwrap_or(&0.0)
        };
        let shared = self
            .sharing
            .iter()
            .map(|sharing| sharing.system.share_of_windows());
        self.members().map(of).chain(shared).sum()
    }

    /// Gives how each part is run, here, in the blocks and among the shared parts.
    pub fn all_operations(&self) -> impl Iterator<Item = &Operation> {
        self.with_blocks()
            .into_iter()
            .chain(self.shared_tables())
            .flat_map(|own| own.table.parts.operations())
    }

    /// Tells whether a standby group is down without this unit, though all the others are sound.
    pub fn needs_unit(&self, unit: &Component) -> bool {
        self.is_short_with(|other| other.cell != unit.cell)
    }

    /// Tells whether a standby group is down while just the units that `is_sound` picks are sound.
    pub fn is_short_with(&self, is_sound: impl Fn(&Component) -> bool) -> bool {
        let serves = |unit: &Component| {
            is_sound(unit) && *self.table.parts.variant(unit.part()) != Part::Missing
        };
        match self.capacity() {
            Some(capacity) => !capacity.is_met_by(self, serves),
            None => self
                .k()
                .is_some_and(|(k, _)| self.members().filter(serves).count() < k),
        }
    }

    pub fn check_windows_fit(&self) -> Result<()> {
        let share: f64 = self.share_of_windows();
        if share > 1.0 + 1e-9 {
            bail!(
                "one part is out at a time, but the maintenance windows add up to {} h a year, which has 8,760; \
                 shorten `maintenance`, or lengthen `every`",
                format::rounded((8760.0 * share).into(), 6)
            );
        }
        Ok(())
    }

    /// Tells whether the copies of a row have windows of one effect. Standby units run in their order.
    pub fn has_like_windows(&self) -> bool {
        self.kind.is_symmetric() && !self.kind.units_interact()
    }

    /// Counts the copies that have a window, without listing them.
    pub fn count_windows(&self) -> usize {
        self.count_copies(|all| all.windows, |operation| operation.window.is_some())
    }

    /// Counts the copies that have a test.
    pub fn count_tested(&self) -> usize {
        self.count_copies(|all| all.tests, |operation| operation.test.is_some())
    }

    /// Counts the copies that are run in some way, here, in the blocks and among the shared parts.
    fn count_copies(
        &self,
        has_any: fn(Operations) -> bool,
        counts: fn(&Operation) -> bool,
    ) -> usize {
        if !has_any(self.operations) {
            return 0;
        }
        let in_part = |&part: &u32| {
            let block = self.table.parts.variant(part).as_block();
            usize::from(self.table.parts.operation(part).is_some_and(counts))
                + block.map_or(0, |block| block.count_copies(has_any, counts))
        };
        let runs = self.table.runs(self.table.cells());
        let in_rows = runs.map(|run| run.count * run.slots.iter().map(in_part).sum::<usize>());
        in_rows.sum::<usize>()
            + self
                .shared()
                .map_or(0, |shared| shared.count_copies(has_any, counts))
    }

    /// Lists every copy that has a window, in model order and then the shared parts.
    pub fn serviced(&self) -> Result<Vec<Serviced>> {
        let mut all: Vec<Serviced> = Vec::new();
        self.list_serviced(&[], 0, &mut all)?;
        Ok(all)
    }

    /// Its events start at `first_event`, within the `outer` blocks.
    fn list_serviced(
        &self,
        outer: &[EventId],
        first_event: usize,
        all: &mut Vec<Serviced>,
    ) -> Result<()> {
        if !self.operations.windows {
            return Ok(());
        }
        let mut before: usize = 0;
        for member in self.members() {
            let first: usize = all.len();
            let path = [
                outer,
                &[self.event_at(member.position()).after(first_event)],
            ]
            .concat();
            if let Some(block) = self.table.parts.variant(member.part()).as_block() {
                block.list_serviced(&path, 0, all)?;
            }
            if let Some(window) = self.window_of(member.part()) {
                all.push(Serviced {
                    path,
                    window: window.clone(),
                    lingers: self.kind.units_interact(),
                    like: all.len(),
                });
            }
            if self.has_like_windows() && member.cell > member.run.first_cell {
                for index in first..all.len() {
                    all[index].like = all[index - before].like;
                }
            }
            before = all.len() - first;
            if all.len() > MOST_WINDOWS {
                bail!(
                    "the model is over the limit of a million maintenance windows; lower a count"
                );
            }
        }
        self.shared().map_or(Ok(()), |shared| {
            shared.list_serviced(outer, self.events, all)
        })
    }

    /// Gives the system with that one copy missing. A standby group has its long-run results with that
    /// one window instead.
    pub fn during(&self, serviced: &Serviced) -> Result<System> {
        self.changed_at(&serviced.path, &|owner, member| {
            if owner.kind.units_interact() {
                let window = owner.window_of(member.part());
                return Ok(
                    owner.with_window_counted(window.map(|window| (member.cell, window.clone())))
                );
            }
            owner.with_slot(
                owner.table.clone(),
                member.position(),
                [Parts::SERVICED, Parts::ALIAS],
            )
        })
    }

    /// Gives the system in which the one copy at the end of a path never fails.
    pub fn with_perfect(&self, path: &[EventId]) -> Result<System> {
        self.changed_at(path, &|owner, member| {
            owner.with_part_at(member.position(), Part::Perfect)
        })
    }

    /// Lets `change` make anew the system that has the member at the end of a path.
    fn changed_at(
        &self,
        path: &[EventId],
        change: &dyn Fn(&System, Component) -> Result<System>,
    ) -> Result<System> {
        let Some(member) = self.member_of(path[0]) else {
            let mut system = self.clone();
            if let Some(sharing) = &mut system.sharing {
                let path = [&[EventId(path[0].0 - self.events)], &path[1..]].concat();
                sharing.system = Arc::new(sharing.system.changed_at(&path, change)?);
            }
            return Ok(system);
        };
        match self.table.parts.variant(member.part()).as_block() {
            Some(block) if path.len() > 1 => {
                let block = Arc::new(block.changed_at(&path[1..], change)?);
                self.with_part_at(member.position(), Part::Block(block))
            }
            _ => change(self, member),
        }
    }

    /// Gives the system with another part in one slot, which is run as the old one was.
    pub fn with_part_at(&self, at: Position, part: Part) -> Result<System> {
        let mut table = self.table.clone();
        let old = self
            .member_of(self.event_at(at))
            .map_or(Parts::IMPLIED, |member| member.part());
        let new = table.parts.add(part);
        let window = self.window_of(old).cloned();
        table.parts.operate(
            table.parts.pattern_of(new),
            Operation {
                window,
                ..Operation::default()
            },
        );
        // The old part's other copies keep its failover event, whose chance is theirs.
        let event = self
            .failover_of(old)
            .map(|like| table.parts.add_failover(new, like));
        self.with_slot(table, at, [new, event.unwrap_or(Parts::PERFECT)])
    }

    /// Puts a part of the table in one slot. A shared part's failover has a slot too, which gets `event`.
    fn with_slot(&self, mut table: Table, at: Position, [part, event]: [u32; 2]) -> Result<System> {
        let old = self
            .member_of(self.event_at(at))
            .filter(|_| matches!(self.kind, Kind::Shared));
        if let Some(EventId(row)) = old.and_then(|old| self.failover_event(&old)) {
            table = table.with_part(row..row + 1, 0..1, event);
        }
        self.with_table(table.with_part(at.cell..at.cell + 1, at.slot..at.slot + 1, part))
    }

    /// Gives the system with some of its own slots and shared parts held. They keep their windows.
    pub fn given(&self, given: &[Given]) -> Result<System> {
        let mut system: System = self.clone();
        for &Given { event, is_up } in given {
            let part: Part = if is_up { Part::Perfect } else { Part::Missing };
            match (self.position_of(event), &mut system.sharing) {
                (Some(at), _) => system = system.with_part_at(at, part)?,
                (None, Some(sharing)) => {
                    let at: Position = Position {
                        cell: event.0 - self.events,
                        slot: 0,
                    };
                    sharing.system = Arc::new(sharing.system.with_part_at(at, part)?);
                }
                (None, None) => {}
            }
        }
        Ok(system)
    }

    /// Gives the system in which every spare takes over at once.
    pub fn without_failover(self: &Arc<System>) -> Result<Arc<System>> {
        if !self.operations.failover {
            return Ok(self.clone());
        }
        let system = self.with_inner(System::without_failover)?;
        let mut table = system.table.clone();
        table.parts.drop_failovers();
        let mut system = system.with_table(table)?;
        system.unlifted = None;
        Ok(Arc::new(system))
    }
}
