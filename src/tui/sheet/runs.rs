//! Runs say which cells a list's rows stand for, given that a row may have a `count`.

use std::rc::Rc;

use crate::scenario::Node;
use crate::scenario::grammar::field::{BETA, COUNT, REQUIRED};
use crate::scenario::grammar::{Field, Scope};

#[derive(Clone, Copy, Debug)]
pub struct RowRun {
    pub row: usize,
    pub first: usize,
    pub count: usize,
}

/// Only a list's rows of more than one cell are recorded, so a million single rows cost nothing.
#[derive(Clone, Debug, Default)]
pub struct Runs {
    repeated: Rc<Vec<RowRun>>,
    pub cells: usize,
    /// Some row has a `count` or a `beta`, so a common cause is of interest.
    pub has_copies: bool,
}

impl Runs {
    pub fn of_list(rows: &Node, scope: &Scope) -> Runs {
        // `Node::get` would search each of a million rows twice.
        let mut has_copies = false;
        let count = |row: &Node| {
            let mut count = None;
            let mut is_one_member: bool = false;
            for (key, value) in row.entries() {
                let is = |field: Field| key.trim().eq_ignore_ascii_case(field.key);
                has_copies |= is(COUNT) || is(BETA);
                count = count.or(is(COUNT).then_some(value));
                is_one_member |= is(REQUIRED) && !value.is_null();
            }
            if is_one_member {
                return 1;
            }
            count
                .and_then(|count| COUNT.count(count, scope).ok())
                .unwrap_or(1)
        };
        let runs = Runs::of_counts(rows.iter().map(count));
        Runs { has_copies, ..runs }
    }

    pub fn of_counts(counts: impl Iterator<Item = usize>) -> Runs {
        let mut repeated = Vec::new();
        let mut cells = 0;
        for (row, count) in counts
            .map(|count| count.clamp(1, crate::limits::COMPONENTS))
            .enumerate()
        {
            repeated.extend((count > 1).then_some(RowRun {
                row,
                first: cells,
                count,
            }));
            cells += count;
        }
        Runs {
            repeated: Rc::new(repeated),
            cells,
            has_copies: false,
        }
    }

    fn last_where(&self, precedes: impl Fn(&RowRun) -> bool) -> Option<RowRun> {
        self.repeated
            .partition_point(precedes)
            .checked_sub(1)
            .map(|index| self.repeated[index])
    }

    pub fn at_cell(&self, cell: usize) -> RowRun {
        match self.last_where(|run| run.first <= cell) {
            Some(run) if cell < run.first + run.count => run,
            Some(run) => RowRun {
                row: run.row + 1 + cell - (run.first + run.count),
                first: cell,
                count: 1,
            },
            None => RowRun {
                row: cell,
                first: cell,
                count: 1,
            },
        }
    }

    pub fn at_row(&self, row: usize) -> RowRun {
        match self.last_where(|run| run.row <= row) {
            Some(run) if run.row == row => run,
            Some(run) => RowRun {
                row,
                first: run.first + run.count + row - (run.row + 1),
                count: 1,
            },
            None => RowRun {
                row,
                first: row,
                count: 1,
            },
        }
    }

    /// Records that a run has become two rows, the first of `head` cells.
    pub fn split(&mut self, run: RowRun, head: usize) {
        let repeated = Rc::make_mut(&mut self.repeated);
        let index = repeated.partition_point(|other| other.row < run.row);
        repeated[index + 1..]
            .iter_mut()
            .for_each(|later| later.row += 1);
        let halves = [
            RowRun { count: head, ..run },
            RowRun {
                row: run.row + 1,
                first: run.first + head,
                count: run.count - head,
            },
        ];
        repeated.splice(
            index..=index,
            halves.into_iter().filter(|half| half.count > 1),
        );
    }
}
