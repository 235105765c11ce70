//! A grid is a sheet with a cursor, a scroll position and perhaps a sorted view.

use std::sync::Arc;

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use crate::error::Result;
use crate::model::Address;
use crate::model::Part;
use crate::tui::geometry::{inside, split_columns};
use crate::tui::sheet::{Column, Content, Origin, Sheet, Tab};

#[derive(Clone)]
pub struct Sorting {
    pub column: usize,
    pub descending: bool,
    /// Each line has this row of the sheet.
    pub rows: Arc<Vec<usize>>,
}

#[derive(Clone)]
pub struct Grid {
    pub sheet: Sheet,
    /// The cursor is on this line of the view, which is its row unless the view is sorted.
    pub line: usize,
    pub column: usize,
    pub top: usize,
    pub left: usize,
    pub sorting: Option<Sorting>,
    /// Each column's width is set when the table opens, so that editing figures never shifts
    /// columns.
    pub widths: Vec<usize>,
}

/// Returns the widest that a column grows for its texts. A list has one name a row, and so more
/// room for it.
fn longest(sheet: &Sheet, column: usize) -> usize {
    if column == 0 && sheet.name_columns() == 1 {
        14
    } else {
        11
    }
}

/// Returns column widths that fit what is typed in the first rows, within reason.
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
            .min(longest(sheet, index))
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

    pub fn content(&self) -> Content {
        self.sheet.content(self.row(), self.column)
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
        let titles =
            |sheet: &Sheet| Vec::from_iter(sheet.columns.iter().map(|own| own.title.clone()));
        let old = titles(&self.sheet);
        let new = titles(&sheet);
        // Columns come, go and move as the model changes, and the cursor follows its own column.
        let moved = old
            .get(self.column)
            .filter(|&own| new.get(self.column) != Some(own))
            .and_then(|own| sheet.column_titled(own));
        if moved.is_some()
            || old.len() != new.len()
            || sheet.column_titled("needs") != self.sheet.column_titled("needs")
        {
            self.widths = widths(&sheet);
        }
        self.column = moved.unwrap_or(self.column);
        for (column, width) in self
            .widths
            .iter_mut()
            .enumerate()
            .take(sheet.name_columns())
        {
            *width = sheet
                .text(row, column)
                .width()
                .min(longest(&sheet, column))
                .max(*width);
        }
        self.sheet = sheet;
        self.go_to(row, self.column);
    }

    /// Returns the part of the system on show that the cursor is on.
    pub fn member(&self) -> Option<Address> {
        self.sheet.address(self.row(), self.column)
    }

    /// Returns the address of the number under the cursor.
    pub fn field(&self) -> Option<String> {
        self.sheet.field_at(self.row(), self.column)
    }

    /// Returns the value of the part under the cursor.
    pub fn part(&self) -> Option<Part> {
        let sheet = &self.sheet;
        let Content::Part(field) = self.content() else {
            return None;
        };
        field
            .resolve(&field.row(&sheet.document.root), &sheet.scope)
            .ok()?
    }

    /// Returns the sheet with this text under the cursor, and the value that it gives the part
    /// there.
    pub fn written(&self, text: &str) -> Result<(Sheet, Option<Part>)> {
        let mut sheet = self.sheet.clone();
        let value = sheet.write(self.row(), self.column, text)?;
        Ok((sheet, value))
    }

    /// Scrolls until the cursor is within `height` lines of the screen, with `per_line` rows on
    /// each.
    pub fn scroll_down(&mut self, per_line: usize, height: usize) {
        let line = self.line / per_line;
        let lines = self.sheet.rows().div_ceil(per_line);
        let top = self.top.clamp((line + 1).saturating_sub(height), line);
        self.top = top.min(lines.saturating_sub(height));
    }

    pub fn scroll_across(&mut self, pane: Rect) {
        let shows = |left: usize, column: usize| {
            let columns = self.columns_in(pane, left);
            columns.iter().any(|(own, _)| *own == column)
        };
        let last = self.sheet.columns.len().saturating_sub(1);
        let start = if shows(self.left.saturating_sub(1), last) {
            0
        } else {
            self.left.min(self.column)
        };
        let left = (start..=self.column).find(|&left| shows(left, self.column));
        self.left = left.unwrap_or(self.column);
    }

    /// Returns where the rows' shares of the downtime go. Only a wide table whose rows are parts
    /// has them.
    pub fn shares_in(&self, pane: Rect) -> Rect {
        let area: Rect = inside(pane);
        let has_parts: bool = matches!(
            self.sheet.tab,
            Tab::Components | Tab::Edges | Tab::Nodes | Tab::Shared
        );
        let width: u16 = match area.width {
            _ if !has_parts => 0,
            ..70 => 0,
            70..100 => 11,
            _ => 18,
        };
        split_columns(area, area.width - width).1
    }

    /// Returns the area of each of the table's columns that fits: the names, and the others from
    /// `first` on.
    pub fn columns_in(&self, pane: Rect, first: usize) -> Vec<(usize, Rect)> {
        let sheet: &Sheet = &self.sheet;
        let (area, _) = split_columns(
            inside(pane),
            inside(pane).width - self.shares_in(pane).width,
        );
        let label_width = sheet.row_label(sheet.rows().saturating_sub(1)).len() as u16;
        let (_, mut rest) = split_columns(area, label_width);
        let needed: usize = self.widths.iter().map(|width| width + 1).sum();
        let extra =
            (usize::from(rest.width).saturating_sub(needed) / sheet.columns.len().max(1)).min(6);
        let mut columns = Vec::new();
        let names = sheet.name_columns();
        let taken: usize = self.widths[..names].iter().map(|width| width + 1).sum();
        // The names scroll too where they would leave no room for a figure.
        let fixed = if taken + 9 <= usize::from(rest.width) {
            names
        } else {
            0
        };
        let all = self.widths.iter().enumerate();
        for (index, width) in all.filter(|(index, _)| *index < fixed || *index >= first) {
            let width = (width + 1 + extra) as u16;
            if rest.width < width && columns.len() > fixed {
                break;
            }
            let (own, after) = split_columns(rest, width);
            columns.push((index, own));
            rest = after;
        }
        columns
    }
}
