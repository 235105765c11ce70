//! Needs are what the parts of one system depend on besides themselves.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Component, Kind, Mode, Part, Parts, System, Table};
use crate::error::{Error, Result};
use crate::text::counted;

/// A chain of shared parts and blocks that need each other may be this long.
const DEEPEST: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Need {
    /// The need is a row of the scenario's table of shared parts.
    Shared(u32),
    /// The need is one of this system's own common causes.
    Common(u32),
}

/// A common cause is the event that fails all the copies of a row at once.
#[derive(Clone, Copy, Debug)]
pub struct Common {
    pub part: u32,
    pub row: usize,
    pub first_cell: usize,
}

/// Each different list of needs in a system, once. List 0 is the empty one.
#[derive(Clone, Debug)]
pub struct NeedLists {
    ends: Vec<u32>,
    needs: Vec<Need>,
    /// Each list has the first cell that uses it.
    first_cells: Vec<u32>,
    pub commons: Vec<Common>,
    /// The system is down without each of these, whatever its rows do. None of its rows needs them.
    pub of_the_whole: Vec<Need>,
    /// This is the list of the default row or edge, if it has needs and a row takes them.
    pub of_the_default: Option<u32>,
}

impl Default for NeedLists {
    fn default() -> Self {
        NeedLists {
            ends: vec![0],
            needs: Vec::new(),
            first_cells: vec![0],
            commons: Vec::new(),
            of_the_whole: Vec::new(),
            of_the_default: None,
        }
    }
}

impl NeedLists {
    pub fn add(&mut self, needs: &[Need], cell: usize) -> u32 {
        self.needs.extend(needs);
        self.ends.push(self.needs.len() as u32);
        self.first_cells.push(cell as u32);
        self.ends.len() as u32 - 1
    }

    #[inline]
    pub fn get(&self, list: u32) -> &[Need] {
        let start = list
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize]);
        &self.needs[start as usize..self.ends[list as usize] as usize]
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// Gives each shared part that a list names, with the first cell that has the list.
    fn shared(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.count()).flat_map(|list| {
            let cell = self.first_cells[list];
            self.get(list as u32)
                .iter()
                .filter_map(move |need| need.shared().map(|row| (row, cell)))
        })
    }

    /// Gives each shared part that a list names, once and in order.
    pub fn shared_rows(&self) -> Vec<u32> {
        let mut rows: Vec<u32> = self.shared().map(|(row, _)| row).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    pub fn names_a_shared_part(&self) -> bool {
        self.shared().next().is_some()
    }
}

impl Need {
    pub fn common(self) -> Option<u32> {
        match self {
            Need::Common(common) => Some(common),
            Need::Shared(_) => None,
        }
    }

    pub fn shared(self) -> Option<u32> {
        if let Need::Shared(row) = self {
            Some(row)
        } else {
            None
        }
    }
}

/// This holds the shared parts that are a system's own: the scenario's, or those that each copy of a
/// block has to itself.
#[derive(Clone, Debug)]
pub struct Sharing {
    /// Each of the scenario's shared parts has a row. One that is another system's, or that nothing
    /// uses, holds no component.
    pub system: Arc<System>,
    /// Each shared part has the first cell of the system that depends on it.
    pub first_cells: Arc<Vec<Option<u32>>>,
    /// Nothing needs these of its own rows.
    unused: Arc<[u32]>,
    /// The system also needs these rows, which must be those of a system around it.
    pub outer: Arc<[u32]>,
}

/// Gives the shared parts that a system names, directly or in its blocks, each with a cell that
/// does.
fn named_by(system: &System) -> Vec<(u32, u32)> {
    let mut named: Vec<(u32, u32)> = system.table.lists.shared().collect();
    let of_the_whole = system.table.lists.of_the_whole.iter();
    named.extend(of_the_whole.filter_map(|need| Some((need.shared()?, 0))));
    for (part, block) in system.entangled_blocks() {
        let cell = system.copies[&part].first_cell as u32;
        named.extend(block.outer_needs().into_iter().map(|row| (row, cell)));
    }
    named
}

/// Gives the shared parts that one of them needs directly, or through its block.
pub(super) fn needed_by(shared: &System, row: u32) -> Vec<u32> {
    let table = &shared.table;
    let row = row as usize;
    let direct = table
        .needs_of(row, 0)
        .iter()
        .filter_map(|need| need.shared());
    let block = table.parts.variant(table.slots_of(row)[0]).as_block();
    direct
        .chain(block.into_iter().flat_map(|block| block.outer_needs()))
        .collect()
}

/// Fails at the first shared part that needs itself, or lies too deep.
pub fn check_circles(shared: &System) -> Result<()> {
    let at = |row: u32, error: Error| {
        Err(error
            .within(shared.given_name(row as usize))
            .within("shared"))
    };
    const OPEN: usize = usize::MAX;
    let mut heights = vec![0; shared.table.row_count()];
    for start in 0..heights.len() as u32 {
        if heights[start as usize] > 0 {
            continue;
        }
        let mut path = vec![(start, needed_by(shared, start), 1)];
        heights[start as usize] = OPEN;
        while let Some((row, ahead, height)) = path.last_mut() {
            match ahead.last().map(|&next| (next, heights[next as usize])) {
                Some((next, OPEN)) => {
                    let circle = path
                        .iter()
                        .map(|(row, ..)| *row)
                        .skip_while(|&row| row != next)
                        .chain([next]);
                    return at(next, refuse_circle(shared, circle));
                }
                Some((next, 0)) => {
                    heights[next as usize] = OPEN;
                    path.push((next, needed_by(shared, next), 1));
                }
                Some((_, below)) => {
                    *height = (*height).max(below + 1);
                    ahead.pop();
                }
                None if *height > DEEPEST => return at(*row, refuse_depth()),
                None => {
                    heights[*row as usize] = *height;
                    path.pop();
                }
            }
        }
    }
    Ok(())
}

fn refuse_circle(shared: &System, rows: impl Iterator<Item = u32>) -> Error {
    let names: Vec<&str> = rows
        .take(50)
        .map(|row| shared.given_name(row as usize))
        .collect();
    Error::new(format!(
        "shared parts need each other: {}; break the circle",
        names.join(" -> ")
    ))
}

fn refuse_depth() -> Error {
    Error::new(
        "it starts a chain of needs over the limit of 1,000; let it name the parts themselves",
    )
}

impl Sharing {
    pub fn new(user: &System, shared: &Arc<System>) -> Result<Sharing> {
        let mut first_cells = vec![None; shared.table.row_count()];
        let mut open = named_by(user);
        open.sort_unstable_by_key(|&(_, cell)| std::cmp::Reverse(cell));
        while let Some((row, cell)) = open.pop() {
            if first_cells[row as usize].is_none() {
                first_cells[row as usize] = Some(cell);
                open.extend(needed_by(shared, row).into_iter().map(|row| (row, cell)));
            }
        }
        let rows_where = |is_used: bool, is_owned: bool| {
            let fits = |&row: &u32| {
                first_cells[row as usize].is_some() == is_used && shared.owns(row) == is_owned
            };
            (0..first_cells.len() as u32)
                .filter(fits)
                .collect::<Arc<[u32]>>()
        };
        let (unused, outer) = (rows_where(false, true), rows_where(true, false));
        let used = |row: usize, part: u32| first_cells[row].map_or(Parts::IMPLIED, |_| part);
        let system = match unused.is_empty() {
            true => shared.clone(),
            false => Arc::new(shared.with_table(shared.table.with_column(used))?),
        };
        Ok(Sharing {
            system,
            first_cells: Arc::new(first_cells),
            unused,
            outer,
        })
    }

    /// Counts the components that the first cells of the system bring in with the shared parts they
    /// need.
    pub fn components_at(&self, sizes: &[usize]) -> Vec<usize> {
        let mut added = vec![0; sizes.len() + 1];
        for member in self.system.members() {
            let first = self.first_cells[member.cell].unwrap_or(0) as usize;
            added[sizes.partition_point(|&cells| cells <= first)] += self.size_of(&member);
        }
        let sums = added[..sizes.len()].iter().scan(0, |sum, added| {
            *sum += added;
            Some(*sum)
        });
        sums.collect()
    }

    fn size_of(&self, member: &Component) -> usize {
        self.system.table.parts.variant(member.part()).components()
    }

    pub fn note_on_unused(&self) -> Option<String> {
        let names = Vec::from_iter(
            self.unused
                .iter()
                .map(|&row| self.system.given_name(row as usize)),
        );
        let count = names.len();
        let names = crate::text::listed(&names, 10);
        (count > 0).then(|| {
            format!(
                "nothing in the system needs {}, which has no effect: {names}",
                counted(count, "shared part")
            )
        })
    }
}

impl System {
    /// Tells whether a row of this table of shared parts is its own, and no placeholder.
    pub fn owns(&self, row: u32) -> bool {
        self.table.slots_of(row as usize)[0] != Parts::IMPLIED
    }

    /// Gives the table of its own shared parts.
    pub fn shared(&self) -> Option<&Arc<System>> {
        self.sharing.as_ref().map(|sharing| &sharing.system)
    }

    /// Gives every table of shared parts: its own, and then those of its blocks.
    pub fn shared_tables(&self) -> Vec<&System> {
        let owners = if self.has_sharing_blocks {
            self.with_blocks()
        } else {
            vec![self]
        };
        owners
            .into_iter()
            .filter_map(|owner| Some(&**owner.shared()?))
            .collect()
    }

    /// Gives the blocks that need shared parts from outside them.
    pub fn entangled_blocks(&self) -> impl Iterator<Item = (u32, &Arc<System>)> {
        self.used_blocks()
            .filter(|(_, block)| block.needs_shared_parts)
    }

    /// Gives this system and the blocks through which it needs shared parts from outside, once each.
    fn with_entangled_blocks(&self) -> Vec<&System> {
        let mut systems = vec![self];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&system) = systems.get(next) {
            let blocks = system
                .entangled_blocks()
                .filter(|_| system.sharing.is_none());
            systems.extend(
                blocks
                    .map(|(_, block)| &**block)
                    .filter(|&block| seen.insert(std::ptr::from_ref(block))),
            );
            next += 1;
        }
        systems
    }

    /// Gives the shared parts that a block needs from outside, once and in order.
    pub fn outer_needs(&self) -> Vec<u32> {
        let mut rows = Vec::new();
        for system in self.with_entangled_blocks() {
            match &system.sharing {
                Some(sharing) => rows.extend(sharing.outer.iter()),
                None => rows.extend(system.table.lists.shared().map(|(row, _)| row)),
            }
        }
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// Gives one of this system's blocks as a whole system, with the shared parts that it needs.
    pub fn alone(&self, block: &Arc<System>) -> Result<Arc<System>> {
        let mut owners = if self.has_sharing_blocks {
            self.with_blocks()
        } else {
            vec![self]
        };
        // An inner block's shared parts may need those further out, and so are added first.
        owners.sort_by_cached_key(|owner| owner.with_blocks().len());
        let mut system = block.clone();
        for shared in owners.into_iter().filter_map(System::shared) {
            if system.outer_needs().into_iter().any(|row| shared.owns(row)) {
                if system.sharing.is_some() {
                    let mut table = Table::new(1);
                    let only = table.parts.add(Part::Block(system));
                    table.add_row(&[only], 1, 0);
                    let kind = Kind::OutOf {
                        k: 1,
                        mode: Mode::F,
                    };
                    system = Arc::new(System::new(kind, table, Arc::default())?);
                }
                system = Arc::new(system.with_shared(shared)?);
            }
        }
        Ok(system)
    }

    /// Gives the system with those of these shared parts that it needs.
    pub fn with_shared(&self, shared: &Arc<System>) -> Result<System> {
        self.sharing(Sharing::new(self, shared)?)
    }

    /// Bounds how many blocks and shared parts lie on one way down from the system.
    pub fn deepest_need(&self) -> usize {
        let through = |shared: &System| shared.table.row_count().min(DEEPEST) * (shared.depth + 1);
        self.depth + self.shared_tables().into_iter().map(through).sum::<usize>()
    }
}
