//! A table holds the parts of a system in rows of slots, each row repeated some number of times.
//!
//! One repetition of a row is a cell. A list has one slot a row, a ladder five, and a network is a
//! single row with a slot for every edge and node. A row with a count of 0 keeps its place among
//! the rows, but is in no run.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Common, Need, NeedLists, Parts};

#[derive(Clone, Copy, Debug)]
struct Row {
    /// The row has this stretch of `slots`.
    source: u32,
    count: u32,
    shape: u32,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub parts: Parts,
    pub lists: Arc<NeedLists>,
    slots: Arc<Vec<u32>>,
    /// Beside each of `slots`, its list of needs. It ends after the last slot that has any.
    needs: Arc<Vec<u32>>,
    rows: Arc<Vec<Row>>,
    cells: usize,
    /// Some row has a count of 0.
    has_gaps: bool,
    /// Each slot's entry says whether any row has a component in it.
    described: Arc<[bool]>,
}

/// This says what is in one slot.
#[derive(Clone, Copy, Debug, Default)]
pub struct Filling {
    pub part: u32,
    /// The slot has this one of the table's lists of needs.
    pub needs: u32,
}

/// A run is consecutive cells that are alike.
#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    /// Each slot has its index among the table's parts.
    pub slots: &'a [u32],
    pub first_cell: usize,
    pub count: usize,
    /// The cells use this one of the system's matrices.
    pub shape: usize,
    /// The run has this place among the table's rows.
    pub row: usize,
}

impl Run<'_> {
    pub fn cells(&self) -> Range<usize> {
        self.first_cell..self.first_cell + self.count
    }
}

impl Table {
    pub fn new(width: usize) -> Table {
        Table {
            parts: Parts::default(),
            lists: Arc::default(),
            slots: Arc::default(),
            needs: Arc::default(),
            rows: Arc::default(),
            cells: 0,
            has_gaps: false,
            described: vec![false; width].into(),
        }
    }

    /// Gives a table without parts of its own. Each row comes as its count and shape.
    pub fn of_slots(
        width: usize,
        slots: Vec<u32>,
        rows: impl Iterator<Item = (u32, u32)>,
    ) -> Table {
        let rows: Vec<Row> = (0..)
            .zip(rows)
            .map(|(source, (count, shape))| Row {
                source,
                count,
                shape,
            })
            .collect();
        let cells = rows.iter().map(|row| row.count as usize).sum();
        Table {
            slots: Arc::new(slots),
            rows: Arc::new(rows),
            cells,
            ..Table::new(width)
        }
    }

    pub fn add_row(&mut self, slots: &[u32], count: usize, shape: usize) {
        let fillings: Vec<Filling> = slots
            .iter()
            .map(|&part| Filling { part, needs: 0 })
            .collect();
        self.add_filled_row(&fillings, count, shape);
    }

    #[inline]
    pub fn add_filled_row(&mut self, fillings: &[Filling], count: usize, shape: usize) {
        let start = self.slots.len();
        if fillings.iter().any(|filling| filling.needs != 0) {
            let needs = Arc::make_mut(&mut self.needs);
            needs.resize(start, 0);
            needs.extend(fillings.iter().map(|filling| filling.needs));
        }
        for (slot, filling) in fillings.iter().enumerate() {
            if !self.described[slot] && (filling.part != Parts::IMPLIED || filling.needs != 0) {
                Arc::make_mut(&mut self.described)[slot] = true;
            }
        }
        Arc::make_mut(&mut self.slots).extend(fillings.iter().map(|filling| filling.part));
        let source = self.rows.len() as u32;
        let count = count as u32;
        let shape = shape as u32;
        Arc::make_mut(&mut self.rows).push(Row {
            source,
            count,
            shape,
        });
        self.cells += count as usize;
        self.has_gaps |= count == 0;
    }

    /// Tells whether any part depends on something besides itself.
    pub fn has_needs(&self) -> bool {
        self.lists.count() > 1
    }

    /// Gives the list of needs that a slot of a row has.
    #[inline]
    pub fn list_of(&self, row: usize, slot: usize) -> u32 {
        self.needs
            .get(self.rows[row].source as usize * self.width() + slot)
            .copied()
            .unwrap_or(0)
    }

    #[inline]
    pub fn needs_of(&self, row: usize, slot: usize) -> &[Need] {
        self.lists.get(self.list_of(row, slot))
    }

    /// Gives a table of one slot a row, with another of its parts in some rows.
    pub fn with_column(&self, part_for: impl Fn(usize, u32) -> u32) -> Table {
        let mut slots = self.slots.to_vec();
        // A row that is held has its part elsewhere than at its own index.
        for (row, listed) in self.rows.iter().enumerate() {
            let part = &mut slots[listed.source as usize];
            *part = part_for(row, *part);
        }
        Table {
            slots: Arc::new(slots),
            ..self.clone()
        }
    }

    /// Gives each slot other needs. `revise` gets its part, if that is a block, and its needs. It
    /// gives the new ones, and whether the slot is cut off from something that it needed.
    pub fn with_needs(&self, mut revise: impl FnMut(u32, &[Need]) -> (Vec<Need>, bool)) -> Table {
        let mut table: Table = self.clone();
        let mut lists: NeedLists = NeedLists::default();
        lists.commons.clone_from(&self.lists.commons);
        lists.of_the_whole.clone_from(&self.lists.of_the_whole);
        let mut known: FxHashMap<(u32, u32), (u32, bool)> = FxHashMap::default();
        let mut needs: Vec<u32> = Vec::with_capacity(self.slots.len());
        for (index, &part) in self.slots.iter().enumerate() {
            let list: u32 = self.needs.get(index).copied().unwrap_or(0);
            let block: u32 = self
                .parts
                .variant(part)
                .as_block()
                .map_or(Parts::IMPLIED, |_| part);
            let (list, is_cut_off) = *known.entry((block, list)).or_insert_with(|| {
                let (needs, is_cut_off): (Vec<Need>, bool) = revise(block, self.lists.get(list));
                (
                    if needs.is_empty() {
                        0
                    } else {
                        lists.add(&needs, 0)
                    },
                    is_cut_off,
                )
            });
            needs.push(list);
            if is_cut_off {
                Arc::make_mut(&mut table.slots)[index] = Parts::CUT_OFF;
            }
        }
        table.lists = Arc::new(lists);
        table.needs = Arc::new(needs);
        table
    }

    /// Gives the slots that hold each of these blocks further needs.
    pub fn with_more_needs(&self, added: &FxHashMap<u32, Vec<Need>>) -> Table {
        self.with_needs(|part, needs| {
            let more = added.get(&part).into_iter().flatten();
            let new = more.filter(|need| !needs.contains(need));
            (needs.iter().chain(new).copied().collect(), false)
        })
    }

    /// Gives the parts added so far as one row, however wide that turned out to be.
    pub fn into_single_row(self, slots: &[Filling]) -> Table {
        let mut table = Table {
            parts: self.parts,
            lists: self.lists,
            ..Table::new(slots.len())
        };
        table.add_filled_row(slots, 1, 0);
        table
    }

    pub fn width(&self) -> usize {
        self.described.len()
    }

    pub fn described(&self) -> &[bool] {
        &self.described
    }

    pub fn cells(&self) -> usize {
        self.cells
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    fn run(&self, row: usize, first_cell: usize, count: usize) -> Run<'_> {
        Run {
            slots: self.slots_of(row),
            first_cell,
            count,
            shape: self.rows[row].shape as usize,
            row,
        }
    }

    #[inline]
    pub fn slots_of(&self, row: usize) -> &[u32] {
        &self.slots[self.rows[row].source as usize * self.width()..][..self.width()]
    }

    /// Gives the first `cells` cells. Past the end, the last one repeats.
    #[inline]
    pub fn runs(&self, cells: usize) -> impl Iterator<Item = Run<'_>> {
        let mut next = 0;
        let installed = self
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| row.count > 0);
        installed.map_while(move |(index, row)| {
            let left = cells - next;
            let count = if next + row.count as usize == self.cells {
                left
            } else {
                left.min(row.count as usize)
            };
            next += count;
            (count > 0).then(|| self.run(index, next - count, count))
        })
    }

    /// Gives the table's own cells, last run first.
    pub fn runs_reversed(&self) -> impl Iterator<Item = Run<'_>> {
        let mut end = self.cells;
        self.rows
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, row)| row.count > 0)
            .map(move |(index, row)| {
                end -= row.count as usize;
                self.run(index, end, row.count as usize)
            })
    }

    pub fn resized(&self, cells: usize) -> Table {
        let mut rows = Vec::new();
        for run in self.runs(cells) {
            rows.extend_from_slice(&self.rows[rows.len()..=run.row]);
            rows[run.row].count = run.count as u32;
        }
        Table {
            rows: Arc::new(rows),
            cells,
            ..self.clone()
        }
    }

    pub fn fillings(&self, row: usize) -> impl Iterator<Item = Filling> {
        let parts = self.slots_of(row).iter().enumerate();
        parts.map(move |(slot, &part)| Filling {
            part,
            needs: self.list_of(row, slot),
        })
    }

    /// Gives each row's count and shape, installed or not.
    pub fn rows(&self) -> impl Iterator<Item = (usize, usize)> {
        self.rows
            .iter()
            .map(|row| (row.count as usize, row.shape as usize))
    }

    /// Gives the table with other counts in some rows.
    pub fn with_counts(&self, counts: impl Iterator<Item = (usize, u32)>) -> Table {
        let mut rows = self.rows.to_vec();
        counts.for_each(|(row, count)| rows[row].count = count);
        Table {
            cells: rows.iter().map(|row| row.count as usize).sum(),
            has_gaps: rows.iter().any(|row| row.count == 0),
            rows: Arc::new(rows),
            ..self.clone()
        }
    }

    /// Keeps only the parts, needs and common causes of what is installed, each with the first cell
    /// that has it now. `more` gives what a part needs besides.
    pub fn installed<'a>(mut self, more: impl Fn(u32) -> &'a [Need]) -> Table {
        let mut lists = NeedLists::default();
        let mut known = FxHashMap::default();
        let mut causes = FxHashMap::default();
        let mut needs = Vec::new();
        for run in self.runs(self.cells) {
            for (slot, Filling { part, needs: list }) in self.fillings(run.row).enumerate() {
                if list == 0 && more(part).is_empty() {
                    continue;
                }
                let renumbered = || {
                    let mut all = [self.lists.get(list), more(part)].concat();
                    for need in &mut all {
                        if let Need::Common(cause) = need {
                            *cause = *causes.entry(*cause).or_insert_with(|| {
                                let common = self.lists.commons[*cause as usize];
                                lists.commons.push(Common {
                                    first_cell: run.first_cell,
                                    ..common
                                });
                                lists.commons.len() as u32 - 1
                            });
                        }
                    }
                    lists.add(&all, run.first_cell)
                };
                needs.resize(self.slots.len(), 0);
                needs[self.rows[run.row].source as usize * self.width() + slot] =
                    *known.entry((list, more(part))).or_insert_with(renumbered);
            }
        }
        let mut parts = self.parts.clone();
        let in_slots = self
            .runs(self.cells)
            .flat_map(|run| run.slots.iter().copied());
        parts.install(in_slots.chain(lists.commons.iter().map(|common| common.part)));
        (self.parts, self.lists, self.needs) = (parts, Arc::new(lists), Arc::new(needs));
        self
    }

    pub fn run_at(&self, cell: usize) -> Option<Run<'_>> {
        if self.rows.len() == self.cells && !self.has_gaps {
            return (cell < self.cells).then(|| self.run(cell, cell, 1));
        }
        self.runs(self.cells)
            .find(|run| cell < run.first_cell + run.count)
    }

    /// Gives the same table with some slots of some cells holding another of its parts. Their needs
    /// stay.
    pub fn with_part(&self, cells: Range<usize>, slots: Range<usize>, part: u32) -> Table {
        let width = self.width();
        let mut described = self.described.to_vec();
        described[slots.clone()].fill(true);
        let mut all = Vec::with_capacity(self.slots.len() + width);
        all.extend_from_slice(&self.slots);
        let mut rows = Vec::with_capacity(self.rows.len() + 2);
        let mut needs = self.needs.clone();
        let mut end = 0;
        for (index, row) in self.rows.iter().enumerate() {
            let run = self.run(index, end, row.count as usize);
            let of_row = run.cells();
            end = of_row.end;
            let inside = of_row.start.max(cells.start)..of_row.end.min(cells.end);
            if inside.is_empty() {
                rows.push(*row);
                continue;
            }
            let start = all.len();
            all.extend_from_slice(run.slots);
            all[start..][slots.clone()].fill(part);
            if self.has_needs() {
                let needs = Arc::make_mut(&mut needs);
                needs.resize(start, 0);
                needs.extend((0..width).map(|slot| self.list_of(run.row, slot)));
            }
            let pieces = [
                (row.source, inside.start - of_row.start),
                ((start / width) as u32, inside.len()),
                (row.source, of_row.end - inside.end),
            ];
            let pieces = pieces.into_iter().filter(|(_, count)| *count > 0);
            rows.extend(pieces.map(|(source, count)| Row {
                source,
                count: count as u32,
                ..*row
            }));
        }
        Table {
            parts: self.parts.clone(),
            lists: self.lists.clone(),
            needs,
            slots: Arc::new(all),
            rows: Arc::new(rows),
            cells: self.cells,
            has_gaps: self.has_gaps,
            described: described.into(),
        }
    }

    /// Gives the same table with other parts in the slots of these events. Each copy in a row that has
    /// such a slot becomes a row of its own.
    pub fn with_own_parts(&self, parts: &FxHashMap<usize, u32>) -> Table {
        let mut table = Table {
            parts: self.parts.clone(),
            lists: self.lists.clone(),
            described: self.described.clone(),
            ..Table::new(0)
        };
        for run in self.runs(self.cells) {
            let events = |cell: usize| cell * self.width()..(cell + 1) * self.width();
            let is_split = events(run.first_cell).any(|event| parts.contains_key(&event));
            let copies = if is_split { 1 } else { run.count };
            for cell in run.cells().step_by(copies) {
                let filling = |(old, event): (Filling, usize)| Filling {
                    part: parts.get(&event).copied().unwrap_or(old.part),
                    ..old
                };
                let fillings =
                    Vec::from_iter(self.fillings(run.row).zip(events(cell)).map(filling));
                table.add_filled_row(&fillings, copies, run.shape);
            }
        }
        table
    }

    /// Tells whether the two have the same parts in the same places, decided without looking
    /// inside.
    pub fn has_layout_of(&self, other: &Table) -> bool {
        Arc::ptr_eq(&self.slots, &other.slots)
            && Arc::ptr_eq(&self.needs, &other.needs)
            && Arc::ptr_eq(&self.rows, &other.rows)
    }
}
