//! A grid is a sheet with a cursor, a scroll position and perhaps a sorted view.

use std::sync::Arc;

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use crate::error::Result;
use crate::model::Address;
use crate::model::Part;
use crate::tui::geometry::after;
use crate::tui::geometry::{inside, split_columns};
use crate::tui::sheet::{Column, Content, Origin, Sheet, Tab};

/// A share's digits and bar take at most this width.
const LONGEST_SHARE: u16 = 40;
/// Columns are spaced out only beyond this much room, which goes to the bars or a hidden column.
const SPARE: usize = 10;
/// A column is shown if it has so much room, however wide it would like to be.
const MOST_NEEDED: usize = 28;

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

    pub sorting: Option<Sorting>,
    /// A column's width is set when the table opens, and grows only for a longer text.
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

/// Returns the room that a cell's typed text takes, within reason.
fn given_width(sheet: &Sheet, row: usize, column: usize) -> usize {
    let most = longest(sheet, column);
    let shown = sheet.show(row, column, most);
    if shown.origin == Origin::Given {
        shown.text.width().min(most)
    } else {
        0
    }
}

/// Returns column widths that fit what is typed in the first rows.
fn widths(sheet: &Sheet) -> Vec<usize> {
    let rows = 0..sheet.rows().min(400 / sheet.columns.len().max(1)).min(40);
    let width = |(index, column): (usize, &Column)| {
        rows.clone()
            .map(|row| given_width(sheet, row, index))
            .fold(column.width, usize::max)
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
        for (column, width) in self.widths.iter_mut().enumerate().take(40) {
            *width = given_width(&sheet, row, column).max(*width);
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

    /// Returns the least room for the rows' shares of the downtime. Only a wide table of parts has any.
    fn share_width(&self, pane: Rect) -> u16 {
        let has_parts = matches!(
            self.sheet.tab,
            Tab::Components | Tab::Cells | Tab::Edges | Tab::Nodes | Tab::Shared
        );
        match inside(pane).width {
            70..100 if has_parts => 11,
            100.. if has_parts => 18,
            _ => 0,
        }
    }

    /// Returns where the shares go, which is straight after the last column.
    pub fn shares_in(&self, pane: Rect) -> Rect {
        let area = inside(pane);
        let end = self
            .columns_in(pane)
            .last()
            .map_or(area.x, |(_, last)| last.right());
        let width = if self.share_width(pane) == 0 {
            0
        } else {
            LONGEST_SHARE
        };
        split_columns(after(area, usize::from(end - area.x)), width).0
    }

    /// Returns the area of each column that fits. To bring the cursor's into sight, those at its left
    /// give way: first the empty ones, and last the names.
    pub fn columns_in(&self, pane: Rect) -> Vec<(usize, Rect)> {
        let sheet = &self.sheet;
        let area = split_columns(inside(pane), inside(pane).width - self.share_width(pane)).0;
        let label_width = sheet.row_label(sheet.rows().saturating_sub(1)).len() as u16;
        let mut rest = split_columns(area, label_width).1;
        let room = usize::from(rest.width);
        let usual = || (0..sheet.columns.len()).filter(|&index| !sheet.columns[index].is_hidden);
        let needed = usual().map(|index| self.widths[index] + 1).sum::<usize>();
        let padding = (room.saturating_sub(needed + SPARE) / usual().count().max(1)).min(4);
        let width = |index: usize| self.widths[index] + 1 + padding;
        let mut at_left = Vec::from_iter(usual().take_while(|&index| index < self.column));
        let names = sheet.name_columns();
        at_left.sort_by_key(|&index| (index < names, !sheet.columns[index].is_empty));
        let from_cursor = (self.column..sheet.columns.len()).take(1);
        let at_cursor = from_cursor
            .clone()
            .map(|index| width(index).min(MOST_NEEDED));
        let mut taken = at_left
            .iter()
            .copied()
            .map(width)
            .chain(at_cursor)
            .sum::<usize>();
        at_left.retain(|&index| {
            let stays = taken <= room;
            taken -= if stays { 0 } else { width(index) };
            stays
        });
        at_left.sort_unstable();
        let at_right = usual().filter(|&index| index > self.column);
        let mut columns = Vec::new();
        for index in at_left.into_iter().chain(from_cursor).chain(at_right) {
            // A wide column of words is of use even in part.
            if usize::from(rest.width) < width(index).min(MOST_NEEDED) && index > self.column {
                break;
            }
            let (column, remainder) = split_columns(rest, width(index) as u16);
            columns.push((index, column));
            rest = remainder;
        }
        columns
    }
}
