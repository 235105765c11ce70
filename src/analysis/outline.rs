//! The outline shows the whole system as a tree, in which each block and part has its own results.

use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::FxHashSet;

use super::Study;
use crate::engine::{Instance, Outcome, or_zero};
use crate::error::Result;
use crate::model::{Address, Arrangement, Component, Hold, Need, Operations, Part, Parts, System};
use crate::text::listed;

/// At most so many rows of one system are listed.
const WIDEST: usize = 200;
/// Once there are so many lines, blocks are no longer opened.
const LONGEST: usize = 3000;

pub struct Line {
    /// The path is empty for a heading, and for a line that stands for rows that are left out.
    pub path: Vec<Address>,
    pub depth: usize,
    pub name: String,
    /// The text says what the entry is, and after a + what its figures leave out.
    pub about: String,
    pub figures: Figures,
}

pub enum Figures {
    None,
    Known(Outcome),
    /// A block that needs shared parts, follows the demand, fails over, is serviced or is tested takes
    /// an evaluation of its own.
    Open(Arc<System>),
}

/// Gives the outcome of a block as if it were the whole system, with the shared parts that it
/// needs.
pub fn alone(study: &Study, block: &Arc<System>, holds: &[Hold]) -> Result<Outcome> {
    let system = study.model.system.alone(block)?;
    let system: Arc<System> = Arc::new(system.with_demand(study.model.system.demand.clone()));
    study.outcome_of(&system.holding(holds)?)
}

/// Lists the system, its rows and those of its blocks, and then the shared parts that it uses.
pub fn lines(study: &Study) -> Result<Vec<Line>> {
    let outcome = study.evaluator.outcome(study.control)?;
    let mut walk = Walk {
        study,
        error: outcome.error,
        shared: Vec::new(),
        lines: Vec::new(),
    };
    walk.note(0, "system", study.model.system.describe())
        .figures = Figures::Known(outcome);
    let time = study.evaluator.time();
    let written = (study.compiler)
        .prepare_as_written(
            Some(study.evaluator),
            &study.model.system,
            time,
            study.control,
        )?
        .instance
        .clone();
    walk.shared.extend(written.shared.clone());
    walk.rows(&written, &[])?;
    if let Some(shared) = written
        .shared
        .as_ref()
        .filter(|shared| shared.system.components > 0)
    {
        walk.note(0, "shared parts", String::new());
        walk.rows(shared, &[])?;
    }
    Ok(walk.lines)
}

struct Walk<'a> {
    study: &'a Study<'a>,
    /// The whole system has this error, which no single part's exceeds.
    error: f64,
    /// These are the shared parts of the system, and of each block around the present row.
    shared: Vec<Arc<Instance>>,
    lines: Vec<Line>,
}

/// Adds a list's rows. A diagram shows the parts of any other system, so only the first copy of
/// each of its blocks is added.
fn members(system: &System) -> Box<dyn Iterator<Item = Component<'_>> + '_> {
    let rows = system
        .table
        .runs(system.table.cells())
        .map(|run| Component {
            run,
            cell: run.first_cell,
            slot: 0,
        });
    match system.kind.arrangement() {
        Arrangement::List => Box::new(rows),
        Arrangement::Shared => Box::new(rows.filter(|row| row.part() != Parts::IMPLIED)),
        _ => {
            let mut seen = FxHashSet::<Option<CompactString>>::default();
            let blocks =
                FxHashSet::from_iter(system.used_blocks().map(|(_, block)| &block.name)).len();
            let is_first = move |member: &Component| {
                system
                    .table
                    .parts
                    .variant(member.part())
                    .as_block()
                    .is_some_and(|block| seen.insert(block.name.clone()))
            };
            Box::new(system.members().filter(is_first).take(blocks))
        }
    }
}

/// Gives the scenario's block that a part is a copy of, or with `required` several copies.
fn block_behind(instance: &Instance, part: u32) -> Option<&Arc<Instance>> {
    let block = instance.block(part)?;
    if block.system.is_row {
        block.blocks().next()
    } else {
        Some(block)
    }
}

impl Walk<'_> {
    fn note(&mut self, depth: usize, name: &str, about: String) -> &mut Line {
        self.lines.push(Line {
            path: Vec::new(),
            depth,
            name: name.into(),
            about,
            figures: Figures::None,
        });
        self.lines.last_mut().expect("one was just added")
    }

    fn rows(&mut self, instance: &Instance, outer: &[Address]) -> Result<()> {
        let mut members = members(&instance.system);
        for member in members.by_ref().take(WIDEST) {
            self.study.control.check()?;
            let path = [outer, &[instance.system.address_of(&member)]].concat();
            let line = self.line(instance, &member, path.clone())?;
            self.lines.push(line);
            if let Some(inner) = block_behind(instance, member.part())
                && self.lines.len() < LONGEST
            {
                let outer = self.shared.len();
                self.shared.extend(inner.shared.clone());
                for table in std::iter::once(inner).chain(&inner.shared) {
                    self.rows(table, &path)?;
                }
                self.shared.truncate(outer);
            }
        }
        if let more @ 1.. = members.count() {
            self.note(outer.len() + 1, &format!("and {more} more"), String::new());
        }
        Ok(())
    }

    fn line(&self, instance: &Instance, member: &Component, path: Vec<Address>) -> Result<Line> {
        let system = &instance.system;
        let run = &member.run;
        let mut needs = system.table.needs_of(run.row, member.slot);
        let owner_of = |need: &Need| {
            let row = need.shared()?;
            self.shared.iter().rfind(|shared| shared.system.owns(row))
        };
        let name_of = |need: &Need| match need.shared().zip(owner_of(need)) {
            Some((row, shared)) => shared.system.given_name(row as usize),
            None => "common cause",
        };
        let mut owner = instance;
        let mut part = member.part();
        let mut unnamed = None;
        let mut about = Vec::new();
        if let (Parts::ALIAS, [itself @ Need::Shared(row), rest @ ..]) = (part, needs)
            && let Some(shared) = owner_of(itself)
        {
            owner = shared;
            part = shared.system.table.slots_of(*row as usize)[0];
            needs = rest;
            unnamed = Some(name_of(itself));
            about.push(format!("the shared {}", name_of(itself)));
        }
        let block = if about.is_empty() {
            owner.block(part)
        } else {
            None
        };
        unnamed =
            unnamed.or(block_behind(owner, part).and_then(|block| block.system.name.as_deref()));
        about.extend(block.map(|block| block.system.describe()));
        let name = match (system.kind.arrangement(), system.given_name(run.row)) {
            (Arrangement::List | Arrangement::Shared, "") => {
                unnamed.map_or(format!("#{}", member.cell + 1), String::from)
            }
            (Arrangement::List | Arrangement::Shared, given) => given.into(),
            _ => format!(
                "{}, as at {}",
                unnamed.unwrap_or_default(),
                system.label_of(member)
            ),
        };
        let is_counted = run.count > 1 && matches!(system.kind.arrangement(), Arrangement::List);
        let mut beyond = Vec::from_iter(needs.iter().map(name_of));
        if part != member.part() {
            let row = system.table.needs_of(run.row, member.slot)[0]
                .shared()
                .unwrap_or(0);
            beyond.extend(
                owner
                    .system
                    .table
                    .needs_of(row as usize, 0)
                    .iter()
                    .map(name_of),
            );
        }
        beyond.extend(owner.system.failover_of(part).map(|_| "failover"));
        beyond.extend(owner.system.window_of(part).map(|_| "maintenance"));
        about.extend((!beyond.is_empty()).then(|| format!("+ {}", listed(&beyond, 5))));
        Ok(Line {
            depth: path.len(),
            path,
            name: if is_counted {
                format!("{name} ×{}", run.count)
            } else {
                name
            },
            about: about.join(" "),
            figures: self.figures(owner, part)?,
        })
    }

    fn figures(&self, owner: &Instance, part: u32) -> Result<Figures> {
        Ok(match owner.block(part) {
            Some(block)
                if block.system.needs_shared_parts
                    || block.system.follows_demand
                    || block.system.operations != Operations::default() =>
            {
                Figures::Open(block.system.clone())
            }
            Some(block) => Figures::Known(or_zero(
                block,
                block.system.table.cells(),
                self.study.control,
            )?),
            // A unit's time down depends on the others' waiting and repair.
            None if owner.system.kind.units_interact() || part == Parts::ALIAS => Figures::None,
            None if owner.system.test_of(part).is_some() => {
                Figures::Open(Arc::new(owner.system.tested_alone(part)?))
            }
            None => {
                let as_given = owner
                    .system
                    .failover_of(part)
                    .and_then(|_| owner.system.table.parts.get(part).at(owner.time()));
                let chance = as_given.unwrap_or_else(|| owner.chance(part));
                let variant = owner.system.table.parts.variant(part);
                let frequency = (!matches!(variant, Part::Unrated { .. })).then_some(chance.f);
                Figures::Known(Outcome {
                    up: chance.p,
                    down: chance.q,
                    frequency,
                    error: self.error,
                    bounds: None,
                })
            }
        })
    }
}
