//! This module draws the system's settings, the params and the defaults.

use ratatui::layout::Rect;

use super::table::role_of;
use crate::tui::app::App;
use crate::tui::geometry::{after, inside, line, split_columns};
use crate::tui::paint::Painter;
use crate::tui::panes::{Pane, settings_per_line};
use crate::tui::tables::Grid;
use crate::tui::theme::Role;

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
    let whole = line(area, row / per_line - grid.top);
    let width = area.width / per_line as u16;
    let own = split_columns(after(whole, usize::from(width) * (row % per_line)), width).0;
    let needed = painter.width(&grid.sheet.row_label(row));
    let usual = if row == 0 { 5 } else { (width / 2).min(14) };
    let (label, value) = split_columns(
        own,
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
