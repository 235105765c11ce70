//! This module draws the system's settings, the params and the defaults.

use ratatui::layout::Rect;

use super::table::role_of;
use crate::tui::app::App;
use crate::tui::geometry::{after, inside, line, split_columns};
use crate::tui::paint::Painter;
use crate::tui::panes::{Pane, settings_per_line};
use crate::tui::sheet::{Content, Origin};
use crate::tui::tables::Grid;
use crate::tui::theme::Role;

/// Draws on one line the kind, n and the settings that are given, as far as they fit whole.
pub fn draw_line(painter: &mut Painter, app: &App, area: Rect) {
    let sheet = &app.tables.settings().sheet;
    let mut rest = after(area, 1);
    if !app.is_in(Pane::Settings) {
        let key = if app.is_in(Pane::Table) {
            "Tab"
        } else {
            "Shift-Tab"
        };
        rest = painter.right(rest, " settings ", Role::Faint);
        rest = painter.right(rest, key, Role::Focus);
    }
    for row in 0..sheet.rows().min(100) {
        let shown = sheet.show(row, 0, 12);
        let label = match sheet.content(row, 0) {
            Content::Kind => String::new(),
            Content::Size => "n ".into(),
            // The results have the target, and the title has the name and the unit.
            Content::Value { path, .. } if path.len() == 1 && sheet.row_label(row) != "demand" => {
                continue;
            }
            _ if shown.origin != Origin::Given => continue,
            _ => sheet.row_label(row) + " ",
        };
        if painter.width(&label) + painter.width(&shown.text) + 2 <= rest.width.into() {
            rest = painter.text(rest, &label, Role::Faint);
            rest = after(painter.text(rest, &shown.text, Role::Text), 2);
        }
    }
}

pub fn draw(painter: &mut Painter, app: &App, pane: Rect) {
    let grid = app.tables.settings();
    let focused = app.is_in(Pane::Settings);
    let sheet = &grid.sheet;
    let area = painter.pane(pane, "Settings", focused);
    let per_line = settings_per_line(pane);
    let first = grid.top * per_line;
    let end = first + per_line * usize::from(area.height);
    let shown = first..sheet.rows().min(end);
    if shown.len() < sheet.rows() {
        let more = format!("{} more", sheet.rows() - shown.len());
        painter.corner(pane, &more, Role::Faint);
    }
    for row in shown {
        let (_, label, value) = place(painter, grid, pane, row);
        let role = Role::Faint.unless(sheet.param_at(row).is_some(), Role::Focus);
        painter.text(label, &sheet.row_label(row), role);
        let cell = split_columns(after(value, 1), value.width.saturating_sub(2)).0;
        let shown = sheet.show(row, 0, usize::from(cell.width));
        let role = role_of(shown.origin).unless(focused && row == grid.line, Role::Cursor);
        painter.cell(cell, &shown.text, role);
    }
    if focused && grid.line < sheet.rows() {
        let label = sheet.row_label(grid.line);
        let text = sheet.text(grid.line, 0);
        painter.footer(pane, &format!("{label}: {text}"), Role::Text);
    }
}

/// Returns the line that a setting on show is on, and the areas of its label and its value.
fn place(painter: &Painter, grid: &Grid, pane: Rect, row: usize) -> (Rect, Rect, Rect) {
    let area = inside(pane);
    let per_line = settings_per_line(pane);
    let whole = line(area, (row / per_line).wrapping_sub(grid.top));
    let field = fields_on(pane, whole)[row % per_line];
    let width = field.width.max(12);
    let needed = painter.width(&grid.sheet.row_label(row));
    let usual = (width / 2).min(16);
    let (label, value) = split_columns(
        field,
        usual.max(needed.clamp(4, usize::from(width) - 7) as u16),
    );
    (whole, label, value)
}

/// Returns the cursor's cell and its line.
pub fn cursor_cell(painter: &Painter, app: &App) -> Option<(Rect, Rect)> {
    let grid = app.tables.settings();
    let (whole, _, value) = place(painter, grid, app.areas().settings, grid.line);
    (!whole.is_empty()).then_some((value, whole))
}

/// Returns the area of each setting, with its label, on one line of the pane.
pub fn fields_on(pane: Rect, whole: Rect) -> Vec<Rect> {
    let count = settings_per_line(pane);
    let width = whole.width / count as u16;
    let field = |index: usize| split_columns(after(whole, index * usize::from(width)), width).0;
    (0..count).map(field).collect()
}
