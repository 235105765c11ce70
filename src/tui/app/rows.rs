//! Spreadsheet work on whole rows and blocks of cells. Each action is one step of undo.

use std::ops::RangeInclusive;

use super::{App, Effect, Pane};
use crate::error::{Error, Result, bail};
use crate::text::counted;
use crate::tui::sheet::{Field, Sheet, Tab, series};

/// The most rows that one action copies or fills.
pub const MOST_ROWS: usize = 100_000;

impl App {
    pub fn selected_lines(&self) -> RangeInclusive<usize> {
        let (line, anchor) = (self.table.line, self.mode.anchor.unwrap_or(self.table.line));
        line.min(anchor)..=line.max(anchor)
    }

    pub(super) fn toggle_selection(&mut self) {
        self.mode.anchor = self.mode.anchor.xor(Some(self.table.line));
        self.mode.focus = Pane::Table;
    }

    /// The selected rows, or the cursor's, in the order of the view.
    fn selected_rows(&self) -> Result<Vec<usize>> {
        if self.mode.focus == Pane::Settings || self.table.sheet.rows() == 0 {
            bail!("this works on rows of the table; Tab goes there, and a adds one");
        }
        Ok(self
            .selected_lines()
            .map(|line| self.table.row_at(line))
            .collect())
    }

    fn ascending_rows(&self) -> Result<Vec<usize>> {
        let mut rows = self.selected_rows()?;
        rows.sort_unstable();
        Ok(rows)
    }

    /// Changes which rows there are. `change` gets the cursor, and gives the row to go to.
    pub(super) fn restructure(
        &mut self,
        change: impl FnOnce(&mut Sheet, usize, usize) -> Result<usize>,
    ) -> Result<()> {
        let mut sheet = self.table.sheet.clone();
        let row = change(&mut sheet, self.table.row(), self.table.column)?;
        self.note_results();
        self.record(self.document().with_root(sheet.root.clone()));
        if std::mem::take(&mut sheet.has_lost_parts) {
            self.say("Cell 0 has no links and only it has hubs, so some figures were dropped; u undoes it");
        }
        self.table.unsort();
        self.adopt(sheet);
        self.table.go_to(row, self.table.column);
        // A what-if names its part by position, which may now be another part's.
        self.forced.clear();
        (self.mode.anchor, self.mode.focus) = (None, Pane::Table);
        Ok(())
    }

    pub(super) fn add_row(&mut self) -> Result<()> {
        self.restructure(|sheet, row, _| sheet.add_row(row))?;
        if self.table.sheet.tab == Tab::Edges {
            self.table.column = 1;
            self.say("Added a parallel link; Backspace retypes this end, and a new name makes a new node");
        }
        Ok(())
    }

    pub(super) fn delete_rows(&mut self) -> Result<()> {
        let rows = self.ascending_rows()?;
        let what = if self.table.sheet.tab == Tab::Nodes {
            format!("{} with their links", counted(rows.len(), "node"))
        } else {
            counted(rows.len(), "row")
        };
        self.restructure(|sheet, _, _| sheet.delete_rows(&rows).map(|()| rows[0]))?;
        self.message
            .get_or_insert((format!("Deleted {what}; u undoes it"), false));
        Ok(())
    }

    pub(super) fn duplicate_rows(&mut self) -> Result<()> {
        let rows = self.ascending_rows()?;
        let after = rows[rows.len() - 1] + 1;
        self.restructure(|sheet, _, _| {
            sheet
                .splice(after..after, sheet.copy_rows(&rows)?)
                .map(|()| after)
        })
    }

    pub(super) fn move_rows(&mut self, up: bool) -> Result<()> {
        if self.table.sorting.is_some() {
            bail!("rows cannot move in a sorted view; press S until it is in the model's order");
        }
        let (rows, anchor) = (self.ascending_rows()?, self.mode.anchor);
        let (first, end) = (rows[0], rows[0] + rows.len());
        let Some(passed) = (if up {
            first.checked_sub(1)
        } else {
            Some(end).filter(|&row| row < self.table.sheet.rows())
        }) else {
            return Ok(());
        };
        let shift = |line: usize| if up { line - 1 } else { line + 1 };
        self.restructure(|sheet, row, _| {
            let (moved, other) = (sheet.copy_rows(&rows)?, sheet.copy_rows(&[passed])?);
            sheet
                .splice(
                    first.min(passed)..end.max(passed + 1),
                    if up { [moved, other] } else { [other, moved] }.concat())?;
if sheet.has_lost_parts {
    bail!("cell 0 has no links and only it has hubs, so this move would drop figures; reset them first");
}
Ok(shift(row))
        })?;
        self.mode.anchor = anchor.map(shift);
        Ok(())
    }

    /// The rows go to nubar's own clipboard, and as tab-separated text to the terminal's.
    pub(super) fn copy_rows(&mut self) -> Result<()> {
        let (rows, sheet) = (self.ascending_rows()?, &self.table.sheet);
        self.clipboard = sheet
            .copy_rows(&rows)
            .ok()
            .map(|copied| (sheet.tab.clone(), copied));
        let text = (rows.len() <= 2000).then(|| {
            String::from_utf8_lossy(&sheet.delimited(rows.iter().copied(), false, b'\t'))
                .into_owned()
        });
        self.say(format!(
            "Copied {}{}",
            counted(rows.len(), "row"),
            if text.is_none() {
                ", too many for the terminal's clipboard"
            } else {
                ""
            }
        ));
        self.effects.extend(text.map(Effect::Copy));
        self.mode.anchor = None;
        Ok(())
    }

    pub(super) fn paste_rows(&mut self) -> Result<()> {
        let Some((_, rows)) = self
            .clipboard
            .clone()
            .filter(|(tab, _)| *tab == self.table.sheet.tab)
        else {
            bail!(
                "no rows of such a table were copied; y copies, and the terminal's own paste takes cells from a spreadsheet"
            )
        };
        self.restructure(|sheet, row, _| {
            let after = (row + 1).min(sheet.rows());
            sheet.splice(after..after, rows).map(|()| after)
        })
    }

    /// Writes the cursor's column in the selected rows, from the one at `skipped` on.
    pub(super) fn fill(
        &mut self,
        text: impl Fn(usize) -> Result<String>,
        skipped: usize,
    ) -> Result<()> {
        if self.mode.anchor.is_none() || self.mode.focus == Pane::Settings {
            return self.write_cell(&text(skipped)?);
        }
        let (rows, mut sheet, column) = (
            self.selected_rows()?,
            self.table.sheet.clone(),
            self.table.column,
        );
        if rows.len() > MOST_ROWS {
            bail!(
                "that is over the limit of 100,000 rows at once; change the default or use a param"
            );
        }
        for (index, &row) in rows.iter().enumerate().skip(skipped) {
            write_unless_blank(&mut sheet, row, column, &text(index)?)?;
        }
        self.note_results();
        self.commit(sheet.root);
        self.mode.anchor = None;
        Ok(())
    }

    /// The text in the cursor's column of the first `count` selected rows, or of those above it.
    fn leading_texts(&self, count: usize) -> Result<Vec<String>> {
        let lines = self.selected_lines();
        let first = if self.mode.anchor.is_some() {
            Some(*lines.start()).filter(|_| lines.count() > count)
        } else {
            self.table.line.checked_sub(count)
        };
        let Some(first) = first.filter(|_| self.mode.focus != Pane::Settings) else {
            bail!(
                "select the rows with v: the first {} what follows",
                if count == 1 { "gives" } else { "two give" }
            )
        };
        Ok((first..first + count)
            .map(|line| {
                self.table
                    .sheet
                    .text(self.table.row_at(line), self.table.column)
            })
            .collect())
    }

    pub(super) fn fill_down(&mut self) -> Result<()> {
        let first = self.leading_texts(1)?.remove(0);
        self.fill(|_| Ok(first.clone()), 1)
    }

    pub(super) fn fill_series(&mut self) -> Result<()> {
        let first = self.leading_texts(2)?;
        self.fill(|index| series(&first[0], &first[1], index), 2)
    }
}

pub fn write_unless_blank(sheet: &mut Sheet, row: usize, column: usize, text: &str) -> Result<()> {
    let field = sheet.field(row, column);
    if matches!(field, Field::Blank) {
        return Ok(());
    }
    let place = format!(
        "row {}, {}",
        sheet.row_label(row),
        sheet.columns[column].title
    );
    sheet
        .write(row, column, text)
        .map_err(|error| Error::new(format!("{place}: {}; nothing was changed", error.cause())))?;
    if matches!(field, Field::NodeName(_) | Field::Terminal(_)) {
        *sheet = sheet.refreshed();
    }
    Ok(())
}
