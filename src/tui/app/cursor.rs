//! Moving about: the cursor, the panes, the tables, and in and out of blocks.

use ratatui::layout::Position;

use super::{App, Entered, Grid, Pane, Place, View};
use crate::error::{Error, Key, Result, bail};
use crate::scenario::build::Figure;
use crate::text::quoted;
use crate::tui::keys::Motion;
use crate::tui::layout::{Layout, inside, settings_per_line, table_columns};
use crate::tui::sheet::{Field, Member, Origin, Sheet, Tab};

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

    pub(super) fn sort(&mut self) {
        self.mode.anchor = None;
        self.table.cycle_sorting();
        self.say(if self.table.sorting.is_some() {
            "The view is sorted; the model keeps its order"
        } else {
            "The view is in the model's order"
        });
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

    /// Goes to the next cell whose typed text has the search text, or whose part is so named.
    pub(super) fn find_next(&mut self) -> Result<()> {
        let (table, wanted) = (&self.table, self.search.to_lowercase());
        let (sheet, width) = (&table.sheet, table.sheet.columns.len());
        let named = sheet
            .cell_shape()
            .filter(|_| sheet.tab == Tab::Cells)
            .and_then(|shape| {
                let cell = self.search[self
                    .search
                    .trim_end_matches(|letter: char| letter.is_ascii_digit())
                    .len()..]
                    .parse()
                    .ok()
                    .filter(|cell| *cell < sheet.rows())?;
                Some((
                    cell,
                    (0..width)
                        .find(|&slot| shape.strip.part_name(cell, slot).to_lowercase() == wanted)?,
                ))
            });
        let matches = |row: usize, column: usize| {
            let shown = sheet.show(row, column, 24);
            shown.origin == Origin::Given && shown.text.to_lowercase().contains(&wanted)
        };
        let lines = (0..=sheet.rows()).map(|ahead| {
            (
                ahead,
                table.row_at((table.line + ahead) % sheet.rows().max(1)),
            )
        });
        let mut candidates =
            lines.filter(|&(_, row)| !wanted.is_empty() && sheet.might_contain(row, &wanted));
        let found = named.or_else(|| {
            candidates.find_map(|(ahead, row)| {
                Some((
                    row,
                    (if ahead == 0 { table.column + 1 } else { 0 }..width)
                        .find(|&column| matches(row, column))?,
                ))
            })
        });
        let Some((row, column)) = found else {
            bail!("{} is not in this table", quoted(&self.search))
        };
        self.table.go_to(row, column);
        self.mode.focus = Pane::Table;
        Ok(())
    }

    pub(super) fn place(&self) -> Place {
        let sheet = &self.table.sheet;
        Place {
            home: sheet.home.clone(),
            tab: sheet.tab.clone(),
            row: self.table.row(),
            column: self.table.column,
            trail: self.trail.clone(),
        }
    }

    /// Lays the sheets out anew from the document, for the system at `home` if it still exists.
    pub(super) fn lay_out(&mut self, home: Vec<Key>, tab: &Tab) {
        let root = self.document().root.clone();
        let home = if root.at(&home).is_null() {
            vec!["system".into()]
        } else {
            home
        };
        if home.len() == 1 {
            self.trail.clear();
        }
        self.adopt(Sheet::new(root, home, tab, self.table.sheet.figure));
    }

    /// Shows a sheet that is already laid out.
    pub(super) fn adopt(&mut self, sheet: Sheet) {
        self.settings.replace(sheet.showing(&Tab::Settings));
        if sheet.tab == self.table.sheet.tab && sheet.home == self.table.sheet.home {
            self.table.replace(sheet);
        } else {
            self.table = Grid::new(sheet);
        }
        self.mode.anchor = self
            .mode
            .anchor
            .filter(|&line| line < self.table.sheet.rows());
    }

    pub(super) fn return_to(&mut self, place: Place) {
        self.trail = place.trail;
        self.lay_out(place.home, &place.tab);
        self.table.go_to(place.row, place.column);
    }

    /// The block that the cursor is on.
    pub(super) fn block_here(&self) -> Option<String> {
        let sheet = &self.grid().sheet;
        match self.grid().field() {
            Field::Block(name) => Some(name.into()),
            Field::Part(part) => part.block(&sheet.root, &sheet.scope),
            _ => None,
        }
    }

    pub(super) fn step_in(&mut self) -> Result<()> {
        let Some(name) = self.block_here() else {
            bail!("this part is not a block; B makes it one")
        };
        if self.document().root.get("blocks").get(&name).is_null() {
            bail!("there is no block {}; B makes one", quoted(&name));
        }
        let Place {
            home,
            tab,
            row,
            column,
            ..
        } = self.place();
        let member = self
            .table
            .sheet
            .member(row, column)
            .filter(|_| self.mode.focus != Pane::Settings)
            .map(|(member, _)| member);
        self.trail.push(Entered {
            name: name.clone(),
            member,
            from: (home, tab, row, column),
        });
        self.lay_out(
            vec!["blocks".into(), name.as_str().into()],
            &Tab::Components,
        );
        (self.mode.focus, self.mode.anchor, self.settings.line) = (Pane::Table, None, 0);
        Ok(())
    }

    pub(super) fn step_out(&mut self) {
        if let Some(Entered {
            from: (home, tab, row, column),
            ..
        }) = self.trail.pop()
        {
            self.return_to(Place {
                home,
                tab,
                row,
                column,
                trail: self.trail.clone(),
            });
        }
    }

    /// Puts the cursor on a component, stepping into the blocks on the way to it.
    pub(super) fn jump_to(&mut self, path: &[Member]) -> Result<()> {
        self.lay_out(vec!["system".into()], &self.table.sheet.tab.clone());
        for (depth, &member) in path.iter().enumerate() {
            let Some((tab, row, column)) = self.table.sheet.find(member) else {
                bail!("that part is no longer in the model")
            };
            self.show_table(&tab);
            self.table.go_to(row, column);
            if depth + 1 < path.len() {
                self.step_in()?;
            }
        }
        Ok(())
    }

    pub(super) fn click(&mut self, x: u16, y: u16) -> Result<()> {
        if self.mode.overlay.is_some() || self.mode.source.is_some() {
            return Ok(());
        }
        self.accept_edit()?;
        let (layout, at) = (Layout::of(self), Position::new(x, y));
        if let Some(action) = crate::tui::draw::tab_at(x).filter(|_| y == 1) {
            return self.act(action);
        }
        let panes = [
            (Pane::Table, layout.table),
            (Pane::Settings, layout.settings),
            (Pane::Diagram, layout.diagram),
            (Pane::View, layout.view),
        ];
        let Some((pane, area)) = panes
            .into_iter()
            .find(|(_, area)| inside(*area).contains(at))
        else {
            return Ok(());
        };
        let (inner, line) = (inside(area), usize::from(y - inside(area).y));
        self.mode.focus = pane;
        if let (Pane::Table, Some(line)) = (pane, line.checked_sub(1)) {
            let column = table_columns(self, area, self.table.left)
                .into_iter()
                .find(|(_, own)| own.contains(at));
            self.table.go_to(
                self.table.row_at(self.table.top + line),
                column.map_or(self.table.column, |(column, _)| column),
            );
        } else if pane == Pane::Settings {
            let per_line = settings_per_line(area);
            self.settings.go_to(
                (self.settings.top + line) * per_line
                    + usize::from(x - inner.x) * per_line / usize::from(inner.width),
                0,
            );
        }
        Ok(())
    }
}
