//! Which system and table are on show, and stepping in and out of blocks.

use super::{App, Entered, Grid, Pane, Place};
use crate::error::{Key, Result, bail};
use crate::text::quoted;
use crate::tui::sheet::{Field, Member, Sheet, Tab};

impl App {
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
}
