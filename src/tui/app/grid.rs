//! A sheet with a cursor, a scroll position and perhaps a sorted view.

use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use crate::tui::sheet::{Column, Field, Origin, Sheet};

#[derive(Clone)]
pub struct Sorting {
    pub column: usize,
    pub descending: bool,
    /// The sheet's row on each line.
    pub rows: Arc<Vec<usize>>,
}

#[derive(Clone)]
pub struct Grid {
    pub sheet: Sheet,
    /// The cursor's line in the view, which is its row unless the view is sorted.
    pub line: usize,
    pub column: usize,
    pub top: usize,
    pub left: usize,
    pub sorting: Option<Sorting>,
    /// Each column's width. It is set when the table opens, so that editing never shifts columns.
    pub widths: Vec<usize>,
}

/// Wide enough for what is typed in the first rows, within reason.
fn widths(sheet: &Sheet) -> Vec<usize> {
    let rows = 0..sheet.rows().min(400 / sheet.columns.len().max(1)).min(40);
    let width = |(index, column): (usize, &Column)| {
        let typed = rows
            .clone()
            .map(|row| sheet.show(row, index, column.width))
            .filter(|shown| shown.origin == Origin::Given);
        typed
            .map(|shown| shown.text.width())
            .max()
            .unwrap_or(0)
            .min(11)
            .max(column.width)
    };
    sheet.columns.iter().enumerate().map(width).collect()
}

impl Grid {
    pub fn new(sheet: Sheet) -> Grid {
        Grid {
            column: sheet.first_column(),
            widths: widths(&sheet),
            sheet,
            line: 0,
            top: 0,
            left: 0,
            sorting: None,
        }
    }

    pub fn row_at(&self, line: usize) -> usize {
        self.sorting
            .as_ref()
            .and_then(|sorting| sorting.rows.get(line).copied())
            .unwrap_or(line)
    }

    pub fn row(&self) -> usize {
        self.row_at(self.line)
    }

    pub fn field(&self) -> Field {
        self.sheet.field(self.row(), self.column)
    }

    pub fn go_to(&mut self, row: usize, column: usize) {
        let line = self
            .sorting
            .as_ref()
            .and_then(|sorting| sorting.rows.iter().position(|&own| own == row));
        self.line = line.unwrap_or(row).min(self.sheet.rows().saturating_sub(1));
        self.column = column.min(self.sheet.columns.len().saturating_sub(1));
    }

    /// Shows another version of the sheet. A sorted view lasts while the rows are the same ones.
    pub fn replace(&mut self, sheet: Sheet) {
        let row = self.row();
        if sheet.rows() != self.sheet.rows()
            || sheet.tab != self.sheet.tab
            || sheet.home != self.sheet.home
        {
            self.sorting = None;
        }
        if sheet.columns.len() != self.widths.len() {
            self.widths = widths(&sheet);
        }
        self.sheet = sheet;
        self.go_to(row, self.column);
    }

    pub fn unsort(&mut self) {
        self.line = self.row();
        self.sorting = None;
    }
}
