//! The system's settings, the params and the defaults.

use ratatui::layout::Rect;

use super::painter::{Painter, after, line};
use super::table::role_of;
use crate::tui::app::Pane;
use crate::tui::layout::{settings_per_line, split_columns};
use crate::tui::theme::Role;

pub fn draw(painter: &mut Painter, pane: Rect) {
    let app = painter.app;
    let (grid, sheet, focused) = (
        &app.settings,
        &app.settings.sheet,
        app.mode.focus == Pane::Settings,
    );
    let area = painter.pane(pane, "Settings", focused);
    let per_line = settings_per_line(pane);
    let (width, first) = (area.width / per_line as u16, grid.top * per_line);
    let shown = first
        ..sheet
            .rows()
            .min(first + per_line * usize::from(area.height));
    if shown.len() < sheet.rows() {
        painter.corner(
            pane,
            &format!("{} more", sheet.rows() - shown.len()),
            Role::Faint,
        );
    }
    let place = |row: usize| {
        let whole = line(area, (row - first) / per_line);
        let own = split_columns(after(whole, usize::from(width) * (row % per_line)), width).0;
        let label_width = painter
            .width(&sheet.row_label(row))
            .clamp(4, usize::from(width) - 7);
        let usual = if row == 0 {
            5
        } else {
            usize::from(width / 2).min(14)
        };
        (whole, split_columns(own, label_width.max(usual) as u16))
    };
    let places: Vec<_> = shown.clone().map(place).collect();
    for (row, (_, (label, value))) in shown.clone().zip(&places) {
        painter.text(
            *label,
            &sheet.row_label(row),
            if sheet.param_at(row).is_some() {
                Role::Focus
            } else {
                Role::Faint
            },
        );
        let cell = split_columns(after(*value, 1), value.width.saturating_sub(2)).0;
        let shown = sheet.show(row, 0, usize::from(cell.width));
        let role = if focused && row == grid.line {
            Role::Cursor
        } else {
            role_of(shown.origin)
        };
        painter.clear(
            cell,
            if role == Role::Cursor {
                role
            } else {
                Role::Text
            },
        );
        painter.text(cell, &shown.text, role);
    }
    if let Some((whole, (_, value))) = grid
        .line
        .checked_sub(first)
        .and_then(|index| places.get(index))
        .filter(|_| focused)
    {
        painter.edited_cell(*value, *whole);
        painter.footer(
            pane,
            &format!(
                "{}: {}",
                sheet.row_label(grid.line),
                sheet.text(grid.line, 0)
            ),
            Role::Text,
        );
    }
}
