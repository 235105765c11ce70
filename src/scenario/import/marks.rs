//! Marks are what a workbook shows besides its cells' contents: merged cells, and hidden or
//! struck-out rows.

use std::collections::BTreeSet;
use std::ops::Range;

use super::account::{Account, line_option, line_ranges};
use super::grid::Allowance;
use super::hints;
use super::message::advised;
use super::options::Options;
use super::remarks::TOTAL;
use super::role::Role;
use super::table::{Table, UnitSource};
use super::units::ColumnUnit;
use crate::error::Result;
use crate::scenario::grammar::Aspect;

#[derive(Clone, Debug, Default)]
pub struct Marks {
    /// Each cell that spans several lines has its column and those lines.
    pub merged: Vec<(usize, Range<usize>)>,
    /// The hidden rows have these lines, in order.
    pub hidden: Vec<usize>,
    pub struck: Vec<usize>,
    /// In these columns a format shows a number in thousands or millions.
    pub scaled: BTreeSet<usize>,
    /// Each formula whose saved result is 0 has its line and column.
    pub zero_results: Vec<(usize, usize)>,
    pub is_hidden_sheet: bool,
}

impl Marks {
    /// Gives a merged cell of the body to each row that it spans.
    pub fn spread(&self, table: &mut Table, account: &mut Account) -> Result<()> {
        let mut allowance = Allowance::default();
        let mut filled = Vec::new();
        for (column, lines) in &self.merged {
            let [first, end] = [lines.start, lines.end]
                .map(|line| table.rows.partition_point(|row| row.line < line));
            let top = table
                .rows
                .get(first)
                .filter(|row| row.line == lines.start && first >= table.head.end);
            let Some(cell) = top.and_then(|row| row.cell(*column)).cloned() else {
                continue;
            };
            allowance.spend(end - first, &cell.text)?;
            for row in &mut table.rows[first..end] {
                if row.fill(cell.clone()) {
                    filled.push((*column, row.line));
                }
            }
        }
        filled.sort_unstable();
        for cells in filled.chunk_by(|one, other| one.0 == other.0) {
            let Some(column) = table
                .column(cells[0].0)
                .filter(|column| column.role != Role::Ignore)
            else {
                continue;
            };
            let lines = line_ranges(&Vec::from_iter(cells.iter().map(|cell| cell.1)));
            let said = format!(
                "{lines}: {} is that of the merged cell above",
                column.title()
            );
            // A merged count or failure figure may just as well be the sum for all its rows.
            if matches!(column.role, Role::Count | Role::Required)
                || column.role.aspect() == Some(Aspect::Failure)
            {
                account.doubt(said)
            } else {
                account.note(said)
            }
        }
        Ok(())
    }

    /// Warns of the formulas that give 0 in a column that is used. A spreadsheet may keep the
    /// placeholder that another program saved, and then nothing else tells it from a result.
    fn doubt_zeros(&self, table: &Table, options: &Options, account: &mut Account) {
        let is_used = |&&(line, column): &&(usize, usize)| {
            let at: Option<usize> = table.rows.binary_search_by_key(&line, |row| row.line).ok();
            at.is_some_and(|at| at >= table.head.end && table.left_out.get(&at) != Some(&TOTAL))
                && table
                    .column(column)
                    .is_some_and(|column| column.role.is_numeric())
                && !options.keeps(line)
                && !options.skips(line)
        };
        let mut lines: Vec<usize> = self
            .zero_results
            .iter()
            .filter(is_used)
            .map(|(line, _)| *line)
            .collect();
        lines.dedup();
        if !lines.is_empty() {
            account.doubt(advised(
                format!(
                    "{}: a formula's saved result is 0, as if it was never calculated; \
                recalculate the whole workbook",
                    line_ranges(&lines)
                ),
                format!("--keep {} if 0 is right", line_option(&lines)),
            ));
        }
    }

    /// Warns of the rows that are used although the sheet hides them or strikes them out, and of
    /// units that may be those of the numbers as they are shown.
    pub fn doubt(&self, table: &Table, options: &Options, account: &mut Account) {
        for column in self.scaled.iter().filter_map(|index| table.column(*index)) {
            if column.source != UnitSource::Told
                && column.unit.as_ref().is_some_and(ColumnUnit::is_multiple)
            {
                account.doubt(advised(
                    format!(
                        "{} shows its numbers scaled, and its unit is applied to them as they \
                    are stored",
                        column.title()
                    ),
                    hints::units(column),
                ));
            }
        }
        self.doubt_zeros(table, options, account);
        for (lines, how) in [(&self.hidden, "hidden"), (&self.struck, "struck out")] {
            let used = table.body().map(|(_, row)| row.line);
            let used =
                used.filter(|line| lines.binary_search(line).is_ok() && !options.keeps(*line));
            account.doubt_rows(&Vec::from_iter(used), &format!("{how} in the sheet"));
        }
    }
}
