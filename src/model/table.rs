//! The parts of a system: rows of slots, each row repeated some number of times.
//!
//! One repetition of a row is a cell. A list has one slot a row, a ladder five, and a network
//! is a single row with a slot for every edge and node.

use std::ops::Range;
use std::sync::Arc;

use super::Parts;

#[derive(Clone, Copy, Debug)]
struct Row {
    /// Which stretch of `slots` is this row's.
    source: u32,
    count: u32,
    shape: u32,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub parts: Parts,
    slots: Arc<Vec<u32>>,
    rows: Arc<Vec<Row>>,
    cells: usize,
    /// For each slot, whether any row has a component in it.
    described: Vec<bool>,
}

/// Consecutive cells that are alike.
#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    /// Each slot's index among the table's parts.
    pub slots: &'a [u32],
    pub first_cell: usize,
    pub count: usize,
    /// Which of the system's matrices the cells use.
    pub shape: usize,
    /// Its place among the table's rows.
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
            slots: Arc::default(),
            rows: Arc::default(),
            cells: 0,
            described: vec![false; width],
        }
    }

    pub fn add_row(&mut self, slots: &[u32], count: usize, shape: usize) {
        for (described, &part) in self.described.iter_mut().zip(slots) {
            *described |= part != Parts::IMPLIED;
        }
        let source = self.rows.len() as u32;
        Arc::make_mut(&mut self.slots).extend_from_slice(slots);
        Arc::make_mut(&mut self.rows).push(Row {
            source,
            count: count as u32,
            shape: shape as u32,
        });
        self.cells += count;
    }

    /// The parts added so far as one row, however wide that turned out to be.
    pub fn into_single_row(self, slots: &[u32]) -> Table {
        let mut table = Table {
            parts: self.parts,
            ..Table::new(slots.len())
        };
        table.add_row(slots, 1, 0);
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

    /// The first `cells` cells. Past the end, the last one repeats.
    #[inline]
    pub fn runs(&self, cells: usize) -> impl Iterator<Item = Run<'_>> {
        let mut next = 0;
        self.rows.iter().enumerate().map_while(move |(index, row)| {
            let left = cells - next;
            let count = if index + 1 == self.rows.len() {
                left
            } else {
                left.min(row.count as usize)
            };
            next += count;
            (count > 0).then(|| self.run(index, next - count, count))
        })
    }

    /// The table's own cells, last run first.
    pub fn runs_reversed(&self) -> impl Iterator<Item = Run<'_>> {
        let mut end = self.cells;
        self.rows.iter().enumerate().rev().map(move |(index, row)| {
            end -= row.count as usize;
            self.run(index, end, row.count as usize)
        })
    }

    pub fn run_at(&self, cell: usize) -> Option<Run<'_>> {
        if self.rows.len() == self.cells {
            return (cell < self.cells).then(|| self.run(cell, cell, 1));
        }
        self.runs(self.cells)
            .find(|run| cell < run.first_cell + run.count)
    }

    /// The same table with some slots of some cells holding another of its parts.
    pub fn with_part(&self, cells: Range<usize>, slots: Range<usize>, part: u32) -> Table {
        let (width, mut described) = (self.width(), self.described.clone());
        described[slots.clone()].fill(true);
        let mut all = Vec::with_capacity(self.slots.len() + width);
        all.extend_from_slice(&self.slots);
        let mut rows = Vec::with_capacity(self.rows.len() + 2);
        for (row, run) in self.rows.iter().zip(self.runs(self.cells)) {
            let own = run.cells();
            let inside = own.start.max(cells.start)..own.end.min(cells.end);
            if inside.is_empty() {
                rows.push(*row);
                continue;
            }
            let start = all.len();
            all.extend_from_slice(run.slots);
            all[start..][slots.clone()].fill(part);
            let pieces = [
                (row.source, inside.start - own.start),
                ((start / width) as u32, inside.len()),
                (row.source, own.end - inside.end),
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
            slots: Arc::new(all),
            rows: Arc::new(rows),
            cells: self.cells,
            described,
        }
    }

    /// Whether the two have the same parts in the same places, decided without looking inside.
    pub fn has_layout_of(&self, other: &Table) -> bool {
        Arc::ptr_eq(&self.slots, &other.slots) && Arc::ptr_eq(&self.rows, &other.rows)
    }
}
