//! A sheet's rows are exported as delimited text that a spreadsheet reads as it is meant.

use super::{Content, Origin, Sheet};
use crate::number::{Dimension, format};
use crate::report::record::{csv_line, inert};
use crate::scenario::grammar::Reference;
use crate::scenario::grammar::field::BETA;
use crate::scenario::grammar::operation::DETECTED;
use crate::scenario::grammar::operation::{COVERAGE, EVERY};

impl Sheet {
    /// Returns a part's figure as a bare number in the column's unit, and anything else as inert
    /// text.
    fn exported(&self, row: usize, column: usize) -> String {
        let root = &self.document.root;
        let part = match self.content(row, column) {
            Content::Part(part) => part,
            // The word for no needs would be read back as a name.
            Content::Needs(part) => return inert(&part.needs(root).join(", ")),
            Content::Value { path, field }
                if [BETA.key, COVERAGE.key, EVERY.key, DETECTED.key].contains(&field.key)
                    && root.at(&path).is_null() =>
            {
                return String::new();
            }
            _ => return inert(&self.text(row, column)),
        };
        let Some(value) = part.value(&self.document.root, &self.scope) else {
            return match part.reference(&self.document.root, &self.scope) {
                Some(Reference::Block(name)) => inert(&format!("block={name}")),
                Some(Reference::Shared(name)) => inert(&format!("shared={name}")),
                None => String::new(),
            };
        };
        match value.to_string() {
            decimal if !decimal.contains('/') => decimal,
            // A probability gets fewer digits than the rates beside it, so that the three still
            // agree when read back.
            _ if part.figure.dimension() == Dimension::Probability
                && self.show(row, column, 8).origin == Origin::Derived =>
            {
                Some(format::rounded(value.to_wide(), 12))
                    .filter(|text| text != "1")
                    .unwrap_or_else(|| format::full(value.to_wide()))
            }
            _ => format::full(value.to_wide()),
        }
    }

    pub fn delimited(
        &self,
        rows: impl Iterator<Item = usize>,
        with_header: bool,
        delimiter: u8,
    ) -> Vec<u8> {
        let line = |cells: Vec<String>| csv_line(cells.iter().map(String::as_str), delimiter);
        let title = |column: &super::Column| {
            inert(&if column.is_whole_part() {
                format!("{} {}", column.title, self.figure_title(self.figure))
            } else {
                column.title.clone()
            })
        };
        // In a file the tests come last, where they move no other column.
        let mut order = Vec::from_iter(0..self.columns.len());
        order.sort_by_key(|&column| with_header && self.columns[column].is_of_a_test());
        let header = with_header.then(|| {
            line(
                order
                    .iter()
                    .map(|&column| title(&self.columns[column]))
                    .collect(),
            )
        });
        let rows = rows.map(|row| {
            line(
                order
                    .iter()
                    .map(|&column| self.exported(row, column))
                    .collect(),
            )
        });
        header.into_iter().chain(rows).flatten().collect()
    }
}
