//! Holding parts down or perfect, without changing the model.

use super::{App, Pane};
use crate::error::{Result, bail};
use crate::tui::sheet::{Field, Sheet};
use crate::tui::work::Forced;

impl Sheet {
    pub fn is_forced(&self, forced: &Forced, row: usize, column: usize) -> bool {
        let same_part = self.columns.get(column).is_some_and(|own| {
            own.holds_parts() && (column == forced.column || !own.is_whole_part())
        });
        forced.row == row && forced.tab == self.tab && forced.home == self.home && same_part
    }
}

impl App {
    /// Holds the cursor's part down, then perfect, then lets it be.
    pub(super) fn cycle_forced(&mut self) -> Result<()> {
        let (sheet, row) = (&self.table.sheet, self.table.row());
        let column = if matches!(self.table.field(), Field::Part(_)) {
            self.table.column
        } else {
            sheet.first_column()
        };
        if !matches!(sheet.field(row, column), Field::Part(_)) || self.mode.focus == Pane::Settings
        {
            bail!("put the cursor on a part in the table");
        }
        let mut forced = self.forced.clone();
        match forced
            .iter()
            .position(|forced| sheet.is_forced(forced, row, column))
        {
            Some(index) if forced[index].perfect => drop(forced.remove(index)),
            Some(index) => forced[index].perfect = true,
            None => forced.push(Forced {
                home: sheet.home.clone(),
                tab: sheet.tab.clone(),
                row,
                column,
                perfect: false,
            }),
        }
        self.set_forced(forced);
        Ok(())
    }

    pub(super) fn set_forced(&mut self, forced: Vec<Forced>) {
        // Every what-if is measured against the real model.
        if self.forced.is_empty() {
            self.note_results();
        }
        self.forced = forced;
    }
}
