//! Marks are what a workbook shows besides its cells' contents: merged cells, and hidden or
//! struck-out rows.

use std::collections::BTreeSet;
use std::ops::Range;

use super::grid::Allowance;
use super::question::line_ranges;
use super::table::UnitSource;
use super::totals::TOTAL;
use super::{Account, ColumnUnit, Options, Role, Table, measures};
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
    pub fn spread(
        &self,
        table: &mut Table,
        options: &Options,
        account: &mut Account,
    ) -> Result<()> {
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
            let mut lines = Vec::from_iter(cells.iter().map(|cell| cell.1));
            let said = format!("{} is that of the merged cell above", column.title());
            account.note(format!("{}: {said}", line_ranges(&lines)));
            // A merged count or failure figure may just as well be the sum for all its rows.
            let may_be_a_sum = matches!(column.role, Role::Count | Role::Required)
                || column.role.aspect() == Some(Aspect::Failure);
            lines.retain(|line| may_be_a_sum && !options.keeps(*line) && !options.skips(*line));
            let meanings = [
                "it holds for each row",
                "it is their sum, so the first row stands for all",
            ];
            account.ask_about_rows(
                &lines,
                &format!("{said}. Does it hold for each row?"),
                meanings,
            );
        }
        Ok(())
    }

    /// Asks about the rows that the sheet hides or strikes out, the formulas that may never have been
    /// calculated, and the units that may be those of the numbers as they are shown.
    pub fn ask(&self, table: &Table, options: &Options, account: &mut Account) {
        for column in self.scaled.iter().filter_map(|index| table.column(*index)) {
            if column.source != UnitSource::Told
                && column.unit.as_ref().is_some_and(ColumnUnit::is_multiple)
            {
                measures::ask_for_unit(
                    table,
                    column,
                    "shows its numbers scaled, and is read as they are stored",
                    account,
                );
            }
        }
        // A spreadsheet may keep the 0 that another program saved, and nothing else tells it from a result.
        let is_used = |&&(line, column): &&(usize, usize)| {
            let at = table.rows.binary_search_by_key(&line, |row| row.line).ok();
            at.is_some_and(|at| at >= table.head.end && table.left_out.get(&at) != Some(&TOTAL))
                && table
                    .column(column)
                    .is_some_and(|column| column.role.is_numeric())
                && !options.keeps(line)
                && !options.skips(line)
        };
        let mut zeros = Vec::from_iter(
            self.zero_results
                .iter()
                .filter(is_used)
                .map(|(line, _)| *line),
        );
        zeros.dedup();
        let text = "A formula's saved result is 0, as if it was never calculated. Is 0 right? If not, recalculate the whole workbook.";
        account.ask_about_rows(&zeros, text, ["0 is right", "leave that out"]);
        for (lines, how) in [(&self.hidden, "hidden"), (&self.struck, "struck out")] {
            let used = table.body().map(|(_, row)| row.line);
            let used = Vec::from_iter(
                used.filter(|line| lines.binary_search(line).is_ok() && !options.keeps(*line)),
            );
            account.ask_about_rows(
                &used,
                &format!("This is {how} in the sheet. Does it count?"),
                ["it counts", "leave that out"],
            );
        }
    }
}
