//! The diagram shows the system around the selected part.

use ratatui::layout::Rect;

use super::{graph, nested, tinting};
use crate::model::{Address, Terminals};
use crate::tui::app::App;
use crate::tui::geometry::{after, line, split_columns, split_rows, window};
use crate::tui::paint::Painter;
use crate::tui::panes::FLAT_DIAGRAM;
use crate::tui::panes::Pane;
use crate::tui::picture::Picture;
use crate::tui::sheet::{Sheet, Tab};
use crate::tui::theme::Role;
use crate::tui::tint::{Look, Tint};

pub fn draw(painter: &mut Painter, app: &App, pane: Rect) {
    let tint = &tinting::current(app);
    let picture = Picture::of(app.tables.sheet());
    let rule = match &picture {
        Picture::Nested => nested::rule(app),
        Picture::Chain { rule, .. } => rule.clone(),
        _ => String::new(),
    };
    let area = if pane.height >= FLAT_DIAGRAM + 2 {
        let area = painter.pane(pane, "Diagram", app.is_in(Pane::Diagram));
        tinting::legend(painter, pane, tint);
        (!rule.is_empty()).then(|| painter.corner(pane, &rule, Role::Faint));
        area
    } else {
        // The table has the border's lines.
        painter.put(
            pane,
            (0, 1),
            if app.is_in(Pane::Diagram) { "▸" } else { "" },
            Role::Focus,
        );
        let width = painter
            .right(line(pane, 1), &format!(" {rule} "), Role::Faint)
            .width;
        after(Rect { width, ..pane }, 1)
    };
    let strip_of_three = split_rows(split_rows(area, area.height.saturating_sub(3) / 2).1, 3).0;
    match picture {
        Picture::Ladder(terminals) => ladder(painter, app, strip_of_three, terminals, tint),
        Picture::Strip(strip) => graph::strip(painter, app, area, strip, tint),
        Picture::Network => graph::network(painter, app, pane, tint),
        Picture::Nested => nested::draw(painter, app, area, tint),
        Picture::Chain { side_by_side, .. } => {
            chain(painter, app, strip_of_three, side_by_side, tint)
        }
    }
}

fn ladder(painter: &mut Painter, app: &App, area: Rect, terminals: Terminals, tint: &Tint) {
    let table = app.tables.pictured();
    let cells = table.sheet.rows();
    let room = usize::from(area.width).saturating_sub(6 + cells.to_string().len());
    // A cell's number stands inside it, before its rung.
    let narrowest = (cells.saturating_sub(1).to_string().len() + 2).max(4);
    let pitch = (room / cells.saturating_sub(1).max(1)).clamp(narrowest, narrowest.max(10));
    let shown = cells.min(room / pitch + 1);
    let followed = graph::followed_cell(tint).unwrap_or(table.row());
    let first = window(followed, cells, shown);
    let margin = (usize::from(area.width).saturating_sub(shown.saturating_sub(1) * pitch + 1)) / 2;
    for (offset, cell) in (first..first + shown).enumerate() {
        let x = margin + offset * pitch;
        let number = cell.to_string();
        let role = Role::Faint.unless(cell == followed, Role::Focus);
        let start = x.checked_sub(number.len() + usize::from(pitch > number.len() + 2));
        start.inspect(|start| painter.put(area, (*start, 1), &number, role));
        let mut put = |slot: usize, y: usize, x: usize, plain: &str, marked: &str| {
            let address = table.sheet.address(cell, slot);
            let look = address.map_or(Look::Plain, |own| tint.look(&own));
            painter.put(
                area,
                (x, y),
                if look == Look::Chosen { marked } else { plain },
                look.role().unless(look == Look::Chosen, Role::Focus),
            );
            if !matches!(look, Look::Chosen | Look::Weak)
                && let Some(sign) = look.sign()
            {
                painter.put(area, (x + plain.chars().count() / 2, y), sign, look.role());
            }
        };
        put(1, 1, x, "│", "┃");
        for (side, (link, node)) in [(0, 3), (2, 4)].into_iter().enumerate() {
            if offset > 0 {
                let [plain, marked] = ["─", "━"].map(|rail| rail.repeat(pitch - 1));
                put(link, 2 * side, x + 1 - pitch, &plain, &marked);
            }
            let is_terminal = match terminals {
                Terminals::All => true,
                Terminals::Ends { target, .. } => {
                    (cell, side) == (0, 0) || (cell + 1, side) == (cells, target)
                }
            };
            put(node, 2 * side, x, if is_terminal { "●" } else { "○" }, "◆");
        }
    }
    let end = margin + shown.saturating_sub(1) * pitch + 2;
    for (y, rail) in [(0, "S"), (2, "T")] {
        let left = if first > 0 { "⋯" } else { rail };
        let right = if first + shown < cells { "⋯" } else { "" };
        painter.put(area, (margin.saturating_sub(2), y), left, Role::Faint);
        painter.put(area, (end, y), right, Role::Faint);
    }
}

fn label(sheet: &Sheet, row: usize) -> String {
    let mut name = sheet.text(row, 0);
    if name.is_empty() {
        let block = sheet
            .copied_block(row, 0)
            .or_else(|| sheet.shared_at(row, sheet.first_column()));
        name = block.unwrap_or_else(|| format!("#{}", sheet.row_label(row)));
    }
    match sheet.copies_in(row) {
        1 => name,
        count => format!("{name}×{count}"),
    }
}

/// Draws a list's rows in a line, or side by side between two bars.
fn chain(painter: &mut Painter, app: &App, area: Rect, side_by_side: bool, tint: &Tint) {
    let table = app.tables.pictured();
    let is_entries = matches!(table.sheet.tab, Tab::Matrix(_));
    let sheet = if is_entries {
        table.sheet.showing(&Tab::MatrixCells)
    } else {
        table.sheet.clone()
    };
    let selected = graph::followed_cell(tint).unwrap_or(if is_entries { 0 } else { table.row() });
    let nearby = window(selected, sheet.rows(), 40);
    let widths =
        (nearby..sheet.rows().min(nearby + 40)).map(|row| painter.width(&label(&sheet, row)));
    let longest = (usize::from(area.width) / sheet.rows().max(1))
        .saturating_sub(4)
        .max(14);
    let pitch = widths.fold(2, usize::max).min(longest)
        + usize::from(!tint.marked.is_empty())
        + if side_by_side { 1 } else { 3 };
    let room = usize::from(area.width).saturating_sub(3);
    let shown = sheet.rows().min(room / pitch);
    let first = window(selected, sheet.rows(), shown);
    let margin = usize::from(area.width).saturating_sub(shown * pitch) / 2;
    for (offset, row) in (first..first + shown).enumerate() {
        let own = split_columns(after(area, margin + offset * pitch), pitch as u16).0;
        let look = match tint.chosen {
            Some(Address::InRow(chosen, _)) if chosen == row => Look::Chosen,
            _ => tint.look(&Address::Row(row)),
        };
        let role = look.role();
        let sign = if look == Look::Marked {
            look.sign().unwrap_or("")
        } else {
            ""
        };
        let label = format!("{sign}{}", label(&sheet, row));
        let rail = "─".repeat(pitch - 1);
        if side_by_side {
            let top = if row + 1 == sheet.rows() {
                "╮".into()
            } else {
                format!("┬{rail}")
            };
            let bottom = format!("{}{rail}", if row == 0 { "╰" } else { "┴" });
            painter.text(line(own, 0), &top, Role::Text);
            painter.text(line(own, 2), &bottom, Role::Text);
            painter.text(split_columns(line(own, 1), own.width - 1).0, &label, role);
        } else {
            let rest = after(line(own, 1), 1);
            painter.text(line(own, 1), &format!("[{rail}"), Role::Text);
            let room = split_columns(rest, rest.width.saturating_sub(2)).0;
            let used = painter.text(room, &label, role);
            painter.text(Rect { width: 1, ..used }, "]", Role::Text);
        }
    }
    let (entry, exit) = if side_by_side { (0, 2) } else { (1, 1) };
    let [left, right] =
        [first > 0, first + shown < sheet.rows()].map(|more| if more { "⋯" } else { "●" });
    painter.put(area, (margin.saturating_sub(1), entry), left, Role::Text);
    painter.put(area, (margin + shown * pitch, exit), right, Role::Text);
}
