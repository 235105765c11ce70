//! What-ifs hold parts down or perfect, without changing the model. They are never saved.

use std::ops::Range;

use super::sheet::Sheet;
use crate::error::{Result, bail};
use crate::model::{Address, Hold};
use crate::scenario::Document;
use crate::scenario::identity::PartId;

/// Each held part is listed with whether it is held perfect. A deleted part stays listed, in case
/// of an undo.
#[derive(Clone, Default, PartialEq)]
pub struct WhatIfs(Vec<(PartId, bool)>);

impl WhatIfs {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn holds(&self, document: &Document) -> Vec<Hold> {
        let hold = |(part, is_up): &(PartId, bool)| {
            Some(Hold {
                block: part.block.clone(),
                address: document.identities.address(part)?,
                is_up: *is_up,
            })
        };
        self.0.iter().filter_map(hold).collect()
    }

    /// Counts the what-ifs whose part still exists. A node is gone once no row names it.
    pub fn count(&self, sheet: &Sheet) -> usize {
        let is_gone = |hold: &Hold| match &hold.address {
            Address::Node(_) => {
                hold.block.as_deref() == sheet.block() && sheet.find(&hold.address).is_none()
            }
            Address::Shared(name) => sheet.shared_row(name).is_none(),
            _ => false,
        };
        self.holds(&sheet.document)
            .iter()
            .filter(|hold| !is_gone(hold))
            .count()
    }

    fn position(&self, part: &PartId) -> Option<usize> {
        self.0.iter().position(|(own, _)| own == part)
    }

    /// Returns what a cell shows in place of its figure, if its part is held.
    pub fn label(&self, sheet: &Sheet, row: usize, column: usize) -> Option<&'static str> {
        let part = (!self.is_empty()).then(|| sheet.part_id(row, column))??;
        Some(if self.0[self.position(&part)?].1 {
            "perfect"
        } else {
            "DOWN"
        })
    }

    pub fn hold_down(&mut self, part: PartId) {
        self.0.retain(|(own, _)| *own != part);
        self.0.push((part, false));
    }

    /// Holds also the rows that each held row of `before` has become in `after`. The old ones stay
    /// listed, in case of an undo.
    pub fn carry<'a>(
        &mut self,
        [before, after]: [&Document; 2],
        becomes: impl Fn(Option<&str>, usize) -> Option<(Option<&'a str>, Range<usize>)>,
    ) {
        for hold in self.holds(before) {
            let Address::Row(row) = hold.address else {
                continue;
            };
            let Some((block, rows)) = becomes(hold.block.as_deref(), row) else {
                continue;
            };
            let parts = rows.filter_map(|row| after.identities.id(block, &Address::Row(row)));
            self.0.extend(parts.map(|part| (part, hold.is_up)));
        }
    }

    /// Holds the cell's or its row's part down, then perfect, and then releases it.
    pub fn cycle(&mut self, sheet: &Sheet, row: usize, column: usize) -> Result<()> {
        let Some(part) = sheet.part_id_near(row, column) else {
            bail!("there is no part here; put the cursor on one in the table")
        };
        match self.position(&part) {
            Some(index) if self.0[index].1 => drop(self.0.remove(index)),
            Some(index) => self.0[index].1 = true,
            None => self.0.push((part, false)),
        }
        Ok(())
    }
}
