//! Needs are what the parts of one system depend on besides themselves.

use std::sync::Arc;

use super::{Component, Parts, System, Table};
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
}

impl Default for NeedLists {
    fn default() -> Self {
        NeedLists {
            ends: vec![0],
            needs: Vec::new(),
            first_cells: vec![0],
            commons: Vec::new(),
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

/// This holds a scenario's shared parts, as its system uses them.
#[derive(Clone, Debug)]
pub struct Sharing {
    /// Each shared part has a row. A row that nothing uses holds no component.
    pub system: Arc<System>,
    /// Each shared part has the first cell of the system that depends on it.
    pub first_cells: Arc<Vec<Option<u32>>>,
}

/// Gives the shared parts that a system names, directly or in its blocks, each with a cell that
/// does.
fn named_by(system: &System) -> Vec<(u32, u32)> {
    let mut named: Vec<(u32, u32)> = system.table.lists.shared().collect();
    for (part, block) in system
        .used_blocks()
        .filter(|(_, block)| block.needs_shared_parts)
    {
        let cell = system.copies[&part].first_cell as u32;
        let inner = block
            .with_blocks()
            .into_iter()
            .flat_map(|inner| inner.table.lists.shared());
        named.extend(inner.map(|(row, _)| (row, cell)));
    }
    named
}

/// Gives the shared parts that one of them needs directly, or through its block.
fn needed_by(shared: &System, row: u32) -> Vec<u32> {
    let table = &shared.table;
    let row = row as usize;
    let own = table
        .needs_of(row, 0)
        .iter()
        .filter_map(|need| need.shared());
    let block = table
        .parts
        .variant(table.slots_of(row)[0])
        .as_block()
        .filter(|block| block.needs_shared_parts);
    own.chain(
        block
            .into_iter()
            .flat_map(|block| named_by(block))
            .map(|(row, _)| row),
    )
    .collect()
}

/// Gives the first shared part that needs itself, or lies too deep, with what is wrong.
pub fn check_circles(shared: &System) -> std::result::Result<(), (usize, Error)> {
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
                    return Err((next as usize, refuse_circle(shared, circle)));
                }
                Some((next, 0)) => {
                    heights[next as usize] = OPEN;
                    path.push((next, needed_by(shared, next), 1));
                }
                Some((_, below)) => {
                    *height = (*height).max(below + 1);
                    ahead.pop();
                }
                None if *height > DEEPEST => return Err((*row as usize, refuse_depth())),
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
        let first_cells = Arc::new(first_cells);
        if first_cells.iter().all(Option::is_some) {
            return Ok(Sharing {
                system: shared.clone(),
                first_cells,
            });
        }
        let used = |row: usize, part: u32| {
            if first_cells[row].is_some() {
                part
            } else {
                Parts::IMPLIED
            }
        };
        let table: Table = shared.table.with_column(used);
        Ok(Sharing {
            system: Arc::new(shared.with_table(table)?),
            first_cells,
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
        let unused = (0..self.first_cells.len()).filter(|&row| self.first_cells[row].is_none());
        let names: Vec<&str> = unused.map(|row| self.system.given_name(row)).collect();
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
    /// Bounds how many blocks and shared parts lie on one way down from the system.
    pub fn deepest_need(&self) -> usize {
        let through = |shared: &System| shared.table.row_count().min(DEEPEST) * (shared.depth + 1);
        self.depth + self.sharing.as_ref().map_or(0, |own| through(&own.system))
    }
}
