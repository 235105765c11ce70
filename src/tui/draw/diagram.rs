//! A picture of the system around the selected part.

use ratatui::layout::Rect;

use super::graph;
use crate::model::Terminals;
use crate::tui::app::App;
use crate::tui::geometry::{after, line, split_columns, split_rows, window};
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::picture::Picture;
use crate::tui::sheet::{Sheet, Tab};
use crate::tui::theme::Role;

pub fn draw(painter: &mut Painter, app: &App, pane: Rect) {
    let area = painter.pane(pane, "Diagram", app.is_in(Pane::Diagram));
    let strip_of_three = split_rows(split_rows(area, area.height.saturating_sub(3) / 2).1, 3).0;
    match Picture::of(app.tables.sheet()) {
        Picture::Ladder(terminals) => ladder(painter, app, strip_of_three, terminals),
        Picture::Strip(strip) => graph::strip(painter, app, area, strip),
        Picture::Network => graph::network(painter, app, area),
        Picture::Chain { rule, side_by_side } => {
            painter.corner(pane, &rule, Role::Faint);
            chain(painter, app, strip_of_three, side_by_side);
        }
    }
}

fn ladder(painter: &mut Painter, app: &App, area: Rect, terminals: Terminals) {
    let table = app.tables.table();
    let (cells, selected) = (table.sheet.rows(), (table.row(), table.column));
    let room = usize::from(area.width).saturating_sub(6);
    let pitch = (room / cells.saturating_sub(1).max(1)).clamp(3, 6);
    let shown = cells.min(room / pitch + 1);
    let first = window(selected.0, cells, shown);
    let weak = super::table::weakest(app);
    let margin = (usize::from(area.width).saturating_sub(shown.saturating_sub(1) * pitch + 1)) / 2;
    for (offset, cell) in (first..first + shown).enumerate() {
        let x = margin + offset * pitch;
        let mut put = |slot: usize, y: usize, x: usize, plain: &str, marked: &str| {
            let role = if (cell, slot) == selected {
                Role::Cursor
            } else if weak.contains(&(cell, slot)) {
                Role::Weak
            } else {
                Role::Text
            };
            painter.text(
                after(line(area, y), x),
                if role == Role::Cursor { marked } else { plain },
                role,
            );
        };
        put(1, 1, x, "│", "┃");
        for (side, (link, node)) in [(0, 3), (2, 4)].into_iter().enumerate() {
            if offset > 0 {
                put(
                    link,
                    2 * side,
                    x + 1 - pitch,
                    &"─".repeat(pitch - 1),
                    &"━".repeat(pitch - 1),
                );
            }
            let is_terminal = match terminals {
                Terminals::All => true,
                Terminals::Ends { target, .. } => {
                    (cell, side) == (0, 0) || (cell + 1, side) == (cells, target)
                }
            };
            let glyph = if is_terminal { "●" } else { "○" };
            put(node, 2 * side, x, glyph, glyph);
        }
    }
    for (y, rail) in [(0, "S"), (2, "T")] {
        painter.text(
            after(line(area, y), margin.saturating_sub(2)),
            if first > 0 { "⋯" } else { rail },
            Role::Faint,
        );
        painter.text(
            after(line(area, y), margin + shown.saturating_sub(1) * pitch + 2),
            if first + shown < cells { "⋯" } else { "" },
            Role::Faint,
        );
    }
}

fn label(sheet: &Sheet, row: usize) -> String {
    let count = sheet
        .columns
        .iter()
        .position(|column| column.title == "count")
        .map(|column| sheet.text(row, column));
    let name = Some(sheet.text(row, 0))
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| format!("#{}", sheet.row_label(row)));
    format!(
        "{name}{}",
        count
            .filter(|count| count != "1")
            .map(|count| format!("×{count}"))
            .unwrap_or_default()
    )
}

/// A list's rows in a line, or side by side between two bars.
fn chain(painter: &mut Painter, app: &App, area: Rect, side_by_side: bool) {
    let table = app.tables.table();
    let is_entries = matches!(table.sheet.tab, Tab::Matrix(_));
    let sheet = if is_entries {
        table.sheet.showing(&Tab::MatrixCells)
    } else {
        table.sheet.clone()
    };
    let selected = if is_entries { 0 } else { table.row() };
    let nearby = window(selected, sheet.rows(), 40);
    let pitch = (nearby..sheet.rows().min(nearby + 40))
        .map(|row| painter.width(&label(&sheet, row)))
        .max()
        .unwrap_or(0)
        .clamp(2, 9)
        + if side_by_side { 1 } else { 3 };
    let shown = sheet
        .rows()
        .min(usize::from(area.width).saturating_sub(3) / pitch);
    let first = window(selected, sheet.rows(), shown);
    let margin = usize::from(area.width).saturating_sub(shown * pitch) / 2;
    for (offset, row) in (first..first + shown).enumerate() {
        let own = split_columns(after(area, margin + offset * pitch), pitch as u16).0;
        let role = if row == selected && !is_entries {
            Role::Cursor
        } else {
            Role::Text
        };
        if side_by_side {
            let is_last = row + 1 == sheet.rows();
            let bar = |corner: &str| {
                format!(
                    "{corner}{}",
                    if corner == "╮" {
                        String::new()
                    } else {
                        "─".repeat(pitch - 1)
                    }
                )
            };
            painter.text(
                line(own, 0),
                &bar(if is_last { "╮" } else { "┬" }),
                Role::Text,
            );
            painter.text(
                line(own, 2),
                &bar(if row == 0 { "╰" } else { "┴" }),
                Role::Text,
            );
            painter.text(
                split_columns(line(own, 1), own.width - 1).0,
                &label(&sheet, row),
                role,
            );
        } else {
            painter.text(line(own, 1), &"─".repeat(pitch), Role::Text);
            let rest = painter.text(line(own, 1), "[", Role::Text);
            let used = painter.text(
                split_columns(rest, rest.width.saturating_sub(2)).0,
                &label(&sheet, row),
                role,
            );
            painter.text(Rect { width: 1, ..used }, "]", Role::Text);
        }
    }
    let (entry, exit) = if side_by_side { (0, 2) } else { (1, 1) };
    painter.text(
        after(line(area, entry), margin.saturating_sub(1)),
        if first > 0 { "⋯" } else { "●" },
        Role::Text,
    );
    painter.text(
        after(line(area, exit), margin + shown * pitch),
        if first + shown < sheet.rows() {
            "⋯"
        } else {
            "●"
        },
        Role::Text,
    );
}
