//! The parts of a system: rows of slots, each row repeated some number of times.
//!
//! One repetition of a row is a cell. A list has one slot a row, a ladder five, and a network
//! is a single row with a slot for every edge and node.

use std::sync::Arc;

use super::Part;

#[derive(Clone, Copy, Debug)]
struct Row {
    /// Which stretch of `slots` is this row's.
    source: u32,
    count: u32,
    shape: u32,
}

#[derive(Clone, Debug)]
pub struct Table {
    parts: Arc<Vec<Part>>,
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
    /// The row as it was added.
    pub source: usize,
}

impl Table {
    /// A node that nobody described: perfect, and not counted as a component.
    pub const IMPLIED: u32 = 0;
    pub const PERFECT: u32 = 1;
    pub const MISSING: u32 = 2;
    /// A link that cell 0 does not need and that has no default, so the cell cannot repeat.
    pub const UNSET: u32 = 3;

    pub fn new(width: usize) -> Table {
        Table {
            parts: Arc::new(vec![
                Part::Perfect,
                Part::Perfect,
                Part::Missing,
                Part::Missing,
            ]),
            slots: Arc::default(),
            rows: Arc::default(),
            cells: 0,
            described: vec![false; width],
        }
    }

    pub fn add_part(&mut self, part: Part) -> u32 {
        match part {
            Part::Perfect => Table::PERFECT,
            Part::Missing => Table::MISSING,
            _ => {
                Arc::make_mut(&mut self.parts).push(part);
                self.parts.len() as u32 - 1
            }
        }
    }

    pub fn add_row(&mut self, slots: &[u32], count: usize, shape: usize) {
        for (described, &part) in self.described.iter_mut().zip(slots) {
            *described |= part != Table::IMPLIED;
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

    pub fn parts(&self) -> &[Part] {
        &self.parts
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
    fn run(&self, row: &Row, first_cell: usize, count: usize) -> Run<'_> {
        let source = row.source as usize;
        let slots = &self.slots[source * self.width()..][..self.width()];
        Run {
            slots,
            first_cell,
            count,
            shape: row.shape as usize,
            source,
        }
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
            (count > 0).then(|| self.run(row, next - count, count))
        })
    }

    /// The table's own cells, last run first.
    pub fn runs_reversed(&self) -> impl Iterator<Item = Run<'_>> {
        let mut end = self.cells;
        self.rows.iter().rev().map(move |row| {
            end -= row.count as usize;
            self.run(row, end, row.count as usize)
        })
    }

    pub fn run_at(&self, cell: usize) -> Option<Run<'_>> {
        if self.rows.len() == self.cells {
            return self.rows.get(cell).map(|row| self.run(row, cell, 1));
        }
        self.runs(self.cells)
            .find(|run| cell < run.first_cell + run.count)
    }

    /// The same table with one slot of one cell holding another of its parts.
    pub fn with_part(&self, cell: usize, slot: usize, part: u32) -> Table {
        let mut slots = Vec::with_capacity(self.slots.len() + self.width());
        slots.extend_from_slice(&self.slots);
        let mut rows = Vec::with_capacity(self.rows.len() + 2);
        for (row, run) in self.rows.iter().zip(self.runs(self.cells)) {
            let Some(before) = cell
                .checked_sub(run.first_cell)
                .filter(|&before| before < run.count)
            else {
                rows.push(*row);
                continue;
            };
            let source = (slots.len() / self.width()) as u32;
            slots.extend_from_slice(run.slots);
            slots[source as usize * self.width() + slot] = part;
            let pieces = [
                (row.source, before),
                (source, 1),
                (row.source, run.count - before - 1),
            ];
            let pieces = pieces.into_iter().filter(|(_, count)| *count > 0);
            rows.extend(pieces.map(|(source, count)| Row {
                source,
                count: count as u32,
                ..*row
            }));
        }
        Table {
            slots: Arc::new(slots),
            rows: Arc::new(rows),
            ..self.clone()
        }
    }
}
