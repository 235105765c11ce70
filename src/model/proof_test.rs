//! A part with a proof test keeps its failures hidden until the next test.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::timetable::MOST_TESTS;
use super::{Component, Kind, Operation, Parts, System};
use super::{Mode, Table};
use crate::error::{Result, bail};
use crate::number::{Exact, TimeUnit};

#[derive(Clone, Debug, PartialEq)]
pub struct ProofTest {
    pub every: Exact,
    pub first: Exact,
    /// The copies of its row take turns, and `first` holds only for the last of them.
    pub is_staggered: bool,
    /// This share of the failures shows at once.
    pub detected: Exact,
    /// No repair figure was given, so the repair takes no time, whatever μ the part has.
    pub is_instant: bool,
    pub unit: TimeUnit,
}

/// Each system that has been laid out is kept with the result, so that the copies of a block stay one.
type Done = FxHashMap<*const System, Arc<System>>;

impl System {
    pub fn test_of(&self, part: u32) -> Option<&ProofTest> {
        self.table.parts.test_of(part)
    }

    pub fn all_tests(&self) -> impl Iterator<Item = &ProofTest> {
        self.all_operations().flat_map(|operation| &operation.test)
    }

    /// Gives a system of one copy of a tested part, without its window.
    pub fn tested_alone(&self, part: u32) -> Result<System> {
        let mut table = Table::new(1);
        let copy = table.parts.add(self.table.parts.get(part));
        let test = self.test_of(part).cloned();
        table.parts.operate(
            table.parts.pattern_of(copy),
            Operation {
                test,
                ..Operation::default()
            },
        );
        table.add_row(&[copy], 1, 0);
        System::new(
            Kind::OutOf {
                k: 1,
                mode: Mode::F,
            },
            table,
            Arc::default(),
        )
    }

    /// Gives the system in which each staggered copy is a part of its own, with its own first test. It
    /// has the same events, but its rows no longer have their names.
    pub fn with_turns(self: &Arc<System>) -> Result<Arc<System>> {
        self.with_turns_once(&mut Done::default())
    }

    fn with_turns_once(self: &Arc<System>, done: &mut Done) -> Result<Arc<System>> {
        if !self.operations.tests {
            return Ok(self.clone());
        } else if let Some(known) = done.get(&Arc::as_ptr(self)) {
            return Ok(known.clone());
        }
        let mut system = self.with_inner(|inner| inner.with_turns_once(done))?;
        let mut tests = self
            .table
            .parts
            .operations()
            .flat_map(|operation| &operation.test);
        if tests.any(|test| test.is_staggered) {
            system = Arc::new(system.with_own_turns()?);
        }
        done.insert(Arc::as_ptr(self), system.clone());
        Ok(system)
    }

    fn with_own_turns(&self) -> Result<System> {
        if matches!(self.kind, Kind::Strip(_) | Kind::Matrix(_)) {
            bail!(
                "`first_test: staggered` spreads the copies of a row, which a {} does not have; give each part the time of its first test",
                self.describe()
            );
        }
        let mut parts = self.table.parts.clone();
        let staggered = |part: u32| self.test_of(part).filter(|test| test.is_staggered);
        let mut turns = FxHashMap::default();
        for member in self.members() {
            let Some(test) = staggered(member.part()) else {
                continue;
            };
            let (copy, copies) = self.place_in_row(&member);
            if copies == 1 {
                continue;
            } else if copies > MOST_TESTS {
                bail!(
                    "{} has over 100,000 staggered tests in one interval; lower its count",
                    self.name_of(&member)
                );
            }
            let part = parts.add(parts.get(member.part()));
            let first = test
                .every
                .times(&Exact::fraction(copy as u128 + 1, copies as u128));
            self.retest(
                &mut parts,
                [member.part(), part],
                ProofTest {
                    first,
                    ..test.clone()
                },
            );
            turns.insert(self.event_at(member.position()).0, part);
        }
        // The test of any copy finds the common cause.
        for common in &self.table.lists.commons {
            if let Some((test, copy)) = staggered(common.part).zip(self.first_copy(common)) {
                let every = test
                    .every
                    .over(&Exact::whole(self.place_in_row(&copy).1 as u64));
                self.retest(
                    &mut parts,
                    [common.part; 2],
                    ProofTest {
                        first: every.clone(),
                        every,
                        ..test.clone()
                    },
                );
            }
        }
        let mut table = if turns.is_empty() {
            self.table.clone()
        } else {
            self.table.with_own_parts(&turns)
        };
        table.parts = parts;
        self.with_table(table)
    }

    /// Gives a member's place among the copies of its row, and their number.
    pub fn place_in_row(&self, member: &Component) -> (usize, usize) {
        match self.as_graph() {
            Some(graph) if member.slot < graph.edges.len() => {
                let row = graph.row_ends.partition_point(|&end| end <= member.slot);
                let first = row
                    .checked_sub(1)
                    .map_or(0, |before| graph.row_ends[before]);
                (member.slot - first, graph.row_ends[row] - first)
            }
            _ => (member.cell - member.run.first_cell, member.run.count),
        }
    }

    /// Runs the `new` part as the `old` one is run, but with another test.
    fn retest(&self, parts: &mut Parts, [old, new]: [u32; 2], test: ProofTest) {
        let operation = Operation {
            failover: None,
            window: self.window_of(old).cloned(),
            test: Some(ProofTest {
                is_staggered: false,
                ..test
            }),
        };
        parts.operate(parts.pattern_of(new), operation);
    }
}
