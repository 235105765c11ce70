//! Holding parts down or perfect, without changing the model. What-ifs are never saved.

use super::sheet::{Field, Sheet, Tab};
use crate::error::{Key, Result, bail};
use crate::scenario::Document;
use crate::scenario::build::Figure;

#[derive(Clone, PartialEq)]
struct Forced {
    home: Vec<Key>,
    tab: Tab,
    row: usize,
    column: usize,
    perfect: bool,
}

#[derive(Clone, Default, PartialEq)]
pub struct WhatIfs(Vec<Forced>);

impl WhatIfs {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn position(&self, sheet: &Sheet, row: usize, column: usize) -> Option<usize> {
        let own = sheet.columns.get(column).filter(|own| own.holds_parts())?;
        self.0.iter().position(|forced| {
            let same_row =
                forced.row == row && forced.tab == sheet.tab && forced.home == sheet.home;
            same_row && (column == forced.column || !own.is_whole_part())
        })
    }

    /// What a cell shows in place of its figure, if its part is held.
    pub fn label(&self, sheet: &Sheet, row: usize, column: usize) -> Option<&'static str> {
        let forced = &self.0[self.position(sheet, row, column)?];
        Some(if forced.perfect { "perfect" } else { "DOWN" })
    }

    /// Holds the cell's or its row's part down, then perfect, then lets it be.
    pub fn cycle(&mut self, sheet: &Sheet, row: usize, column: usize) -> Result<()> {
        let is_part = |column: &usize| matches!(sheet.field(row, *column), Field::Part(_));
        let Some(column) = [column, sheet.first_column()].into_iter().find(is_part) else {
            bail!("put the cursor on a part in the table")
        };
        match self.position(sheet, row, column) {
            Some(index) if self.0[index].perfect => drop(self.0.remove(index)),
            Some(index) => self.0[index].perfect = true,
            None => self.0.push(Forced {
                home: sheet.home.clone(),
                tab: sheet.tab.clone(),
                row,
                column,
                perfect: false,
            }),
        }
        Ok(())
    }

    /// A what-if names its part by position, which may now be another part's.
    pub fn rows_moved(&mut self) {
        self.0.clear();
    }

    pub fn apply(&self, mut document: Document) -> Result<Document> {
        for forced in &self.0 {
            let (root, home) = (document.root.clone(), forced.home.clone());
            let mut sheet = Sheet::new(root, home, &forced.tab, Figure::P);
            let figure = if forced.perfect { "p=1" } else { "p=0" };
            sheet.write(forced.row, forced.column, figure)?;
            document = document.with_root(sheet.root);
        }
        Ok(document)
    }
}
