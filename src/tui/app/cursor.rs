//! Moving the cursor among cells, panes and tables.

use super::{App, Grid, Pane, View};
use crate::error::{Error, Result};
use crate::scenario::build::Figure;
use crate::text::quoted;
use crate::tui::keys::Motion;
use crate::tui::layout::{Layout, inside, settings_per_line, table_columns};
use crate::tui::sheet::Tab;

/// The index after a motion through `count` things, `step` to a line and `page` lines to a page.
pub fn moved(index: usize, motion: Motion, count: usize, step: usize, page: usize) -> usize {
    let last = count.saturating_sub(1);
    match motion {
        Motion::Up => index.checked_sub(step).unwrap_or(index),
        Motion::Down => index + step,
        Motion::Left => index.saturating_sub(1),
        Motion::Right => index + 1,
        Motion::PageUp => index.saturating_sub(step * page),
        Motion::PageDown => index + step * page,
        Motion::Top => 0,
        Motion::Bottom => last,
    }
    .min(last)
}

impl App {
    /// The grid that editing keys act on.
    pub fn grid(&self) -> &Grid {
        if self.mode.focus == Pane::Settings {
            &self.settings
        } else {
            &self.table
        }
    }

    pub(super) fn move_cursor(&mut self, motion: Motion) {
        let (layout, table) = (Layout::of(self), &mut self.table);
        if self.mode.focus == Pane::Settings {
            let page = usize::from(inside(layout.settings).height);
            self.settings.line = moved(
                self.settings.line,
                motion,
                self.settings.sheet.rows(),
                settings_per_line(layout.settings),
                page,
            );
        } else if matches!(motion, Motion::Left | Motion::Right) {
            table.column = moved(table.column, motion, table.sheet.columns.len(), 1, 1);
        } else {
            table.line = moved(
                table.line,
                motion,
                table.sheet.rows(),
                1,
                layout.table_rows(),
            );
        }
    }

    pub(super) fn keep_cursor_in_view(&mut self) {
        let layout = Layout::of(self);
        let follow = |top: usize, line: usize, lines: usize, height: usize| {
            top.clamp((line + 1).saturating_sub(height), line)
                .min(lines.saturating_sub(height))
        };
        self.table.top = follow(
            self.table.top,
            self.table.line,
            self.table.sheet.rows(),
            layout.table_rows(),
        );
        let (per_line, height) = (
            settings_per_line(layout.settings),
            usize::from(inside(layout.settings).height).max(1),
        );
        self.settings.top = follow(
            self.settings.top,
            self.settings.line / per_line,
            self.settings.sheet.rows().div_ceil(per_line),
            height,
        );
        let shows_cursor = |left: &usize| {
            table_columns(self, layout.table, *left)
                .iter()
                .any(|(column, _)| *column == self.table.column)
        };
        let last_shown = table_columns(self, layout.table, self.table.left.saturating_sub(1))
            .last()
            .map(|(column, _)| column + 1);
        let start = if last_shown == Some(self.table.sheet.columns.len()) {
            0
        } else {
            self.table.left.min(self.table.column)
        };
        self.table.left = (start..=self.table.column)
            .find(shows_cursor)
            .unwrap_or(self.table.column);
    }

    pub(super) fn cycle_panes(&mut self, forwards: bool) {
        let panes = [
            Pane::Table,
            Pane::Settings,
            if self.mode.view == View::Model {
                Pane::Diagram
            } else {
                Pane::View
            },
        ];
        let now = panes
            .iter()
            .position(|pane| *pane == self.mode.focus)
            .unwrap_or(0);
        self.mode.focus = panes[(now + if forwards { 1 } else { 2 }) % 3];
    }

    pub(super) fn show_table(&mut self, tab: &Tab) {
        self.table = Grid::new(self.table.sheet.showing(tab));
        (self.mode.focus, self.mode.anchor) = (Pane::Table, None);
    }

    pub(super) fn next_table(&mut self) {
        let tabs = self.table.sheet.tabs();
        match tabs.iter().position(|tab| *tab == self.table.sheet.tab) {
            Some(now) if tabs.len() > 1 => self.show_table(&tabs[(now + 1) % tabs.len()]),
            _ => self.say("This kind of system has only one table"),
        }
    }

    pub(super) fn next_figure(&mut self) {
        const SHOWN: [Figure; 6] = [
            Figure::P,
            Figure::Mttf,
            Figure::Mttr,
            Figure::Q,
            Figure::Lambda,
            Figure::Mu,
        ];
        let now = SHOWN
            .iter()
            .position(|figure| *figure == self.table.sheet.figure)
            .unwrap_or(0);
        match self
            .table
            .sheet
            .columns
            .iter()
            .any(|column| column.is_whole_part())
        {
            true => self.table.sheet.figure = SHOWN[(now + 1) % SHOWN.len()],
            false => {
                self.say("This table has a column for each figure; move right to see them all")
            }
        }
    }

    pub(super) fn go_to_row(&mut self, text: &str) -> Result<()> {
        let number: usize = text
            .trim()
            .parse()
            .map_err(|_| Error::new(format!("{} is not a row's number", quoted(text))))?;
        let sheet = &self.table.sheet;
        let (mut low, mut high) = (0, sheet.rows());
        while high - low > 1 {
            let middle = low.midpoint(high);
            if sheet
                .row_label(middle)
                .parse()
                .is_ok_and(|label: usize| label <= number)
            {
                low = middle
            } else {
                high = middle
            }
        }
        self.table.go_to(low, self.table.column);
        self.mode.focus = Pane::Table;
        Ok(())
    }
}
