//! The table of components, cells, edges, nodes or matrix entries. Only visible rows are touched.

use ratatui::layout::Rect;

use crate::scenario::build::Figure;
use crate::tui::app::App;
use crate::tui::geometry::{after, inside, line, split_columns};
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::sheet::{Field, Member, Origin, PartField, Tab};
use crate::tui::theme::Role;
use crate::tui::work::queries::Ranking;

/// How many parts are marked as the weakest, not counting ties.
const MARKED: usize = 3;

pub fn role_of(origin: Origin) -> Role {
    match origin {
        Origin::Given => Role::Given,
        Origin::Inherited => Role::Inherited,
        Origin::Derived => Role::Derived,
        Origin::Absent => Role::Faint,
    }
}

/// The parts of the system on show that are, or hold, the weakest of the whole.
pub fn weakest(app: &App) -> Vec<Member> {
    let ranked = app.answers.get::<Ranking>().map_or(&[][..], Vec::as_slice);
    let Some(last) = ranked.last() else {
        return Vec::new();
    };
    // Where all are equally weak, none stands out.
    let floor = ranked[(MARKED.min(ranked.len().div_ceil(3))) - 1].key;
    let standing_out = ranked
        .iter()
        .filter(|part| part.key >= floor && part.key > last.key);
    let inside = standing_out.filter(|part| {
        app.tables
            .trail()
            .iter()
            .zip(&part.path)
            .all(|(entered, member)| entered.member == Some(*member))
    });
    inside
        .filter_map(|part| part.path.get(app.tables.trail().len()).copied())
        .collect()
}

pub fn draw(painter: &mut Painter, app: &App, pane: Rect) {
    let (grid, sheet, focused) = (
        app.tables.table(),
        app.tables.sheet(),
        app.is_in(Pane::Table),
    );
    let by_figure = sheet.columns.iter().any(|column| column.is_whole_part());
    let title = if by_figure {
        format!(
            "{}: {}",
            sheet.tab.title(),
            sheet.figure_title(sheet.figure)
        )
    } else {
        sheet.tab.title()
    };
    let area = painter.pane(pane, &title, focused);
    let columns = grid.columns_in(pane, grid.left);
    let more_right = columns
        .last()
        .is_some_and(|(last, _)| last + 1 < sheet.columns.len());
    let position = format!(
        "{}{}/{}{}",
        if grid.left > 0 { "‹ " } else { "" },
        (grid.line + 1).min(sheet.rows()),
        sheet.rows(),
        if more_right { " ›" } else { "" }
    );
    painter.corner(pane, &position, Role::Faint);
    for &(column, own) in &columns {
        let sorted = grid
            .sorting
            .as_ref()
            .filter(|sorting| sorting.column == column)
            .map_or("", |sorting| if sorting.descending { "↓" } else { "↑" });
        painter.text(
            after(line(own, 0), 1),
            &format!("{}{sorted}", sheet.columns[column].title),
            Role::Faint,
        );
    }
    if sheet.rows() == 0 {
        painter.text(line(area, 1), " No rows yet; a adds one", Role::Faint);
    }
    let (weak, first_figure) = (weakest(app), sheet.first_column());
    let label_width = columns.first().map_or(0, |(_, own)| own.x - area.x);
    for (index, shown_line) in (1..usize::from(area.height)).zip(grid.top..sheet.rows()) {
        let (row, is_selected) = (
            grid.row_at(shown_line),
            app.tables.anchor().is_some() && app.tables.selected_lines().contains(&shown_line),
        );
        let label = split_columns(line(area, index), label_width).0;
        painter.right(label, &sheet.row_label(row), Role::Faint);
        let border = Rect {
            x: pane.x,
            width: 1,
            ..label
        };
        painter.text(
            border,
            if shown_line == grid.line {
                ">"
            } else if is_selected {
                "+"
            } else {
                ""
            },
            Role::Focus,
        );
        for &(column, own) in &columns {
            let cell = after(line(own, index), 1);
            let shown = sheet.show(row, column, usize::from(cell.width));
            let forced = app.what_ifs.label(sheet, row, column);
            let role = match () {
                () if shown_line == grid.line
                    && column == grid.column
                    && !app.is_in(Pane::Settings) =>
                {
                    Role::Cursor
                }
                () if is_selected => Role::Selection,
                () if forced.is_some() => Role::Weak,
                () => role_of(shown.origin),
            };
            painter.clear(
                cell,
                if matches!(role, Role::Cursor | Role::Selection) {
                    role
                } else {
                    Role::Text
                },
            );
            painter.text(cell, forced.unwrap_or(&shown.text), role);
            let marks = sheet.columns[column].is_whole_part() || column == first_figure;
            if marks
                && sheet
                    .member(row, column)
                    .is_some_and(|(member, _)| weak.contains(&member))
            {
                painter.text(line(own, index), "!", Role::Weak);
            }
        }
    }

    if let Some(detail) = detail(app, usize::from(area.width)) {
        painter.footer(pane, &detail, Role::Text);
    }
}

/// The cursor's cell and its line.
pub fn cursor_cell(app: &App) -> Option<(Rect, Rect)> {
    let (grid, pane) = (app.tables.table(), app.areas().table);
    let mut columns = grid.columns_in(pane, grid.left).into_iter();
    let (_, own) = columns.find(|(column, _)| *column == grid.column)?;
    let index = 1 + grid.line - grid.top;
    Some((line(own, index), line(inside(pane), index)))
}

/// All the figures of the part under the cursor, as they stand while it is typed.
fn detail(app: &App, width: usize) -> Option<String> {
    let (grid, row) = (app.tables.table(), app.tables.table().row());
    let preview = app
        .layers
        .draft()
        .and_then(|draft| draft.sheet.as_ref())
        .filter(|_| matches!(app.grid().field(), Field::Part(_)));
    let sheet = preview
        .filter(|sheet| sheet.tab == grid.sheet.tab)
        .unwrap_or(&grid.sheet);
    let Field::Part(part) = sheet.field(row, grid.column) else {
        return Some(sheet.text(row, grid.column)).filter(|text| text.len() > 7);
    };
    let name = match (&sheet.tab, sheet.cell_shape()) {
        (Tab::Cells, Some(shape)) => format!("{}: ", shape.strip.part_name(row, grid.column)),
        _ => String::new(),
    };
    if let Some(block) = part.block(&sheet.root, &sheet.scope) {
        return Some(format!("{name}block {block}; Enter steps in"));
    }
    let unit = sheet.scope.unit.symbol();
    let figure = |figure: Figure, label: &str, suffix: String| {
        let value = PartField {
            figure,
            ..part.clone()
        }
        .value(&sheet.root, &sheet.scope)?;
        Some(format!(
            "{label} {}{suffix}",
            crate::tui::sheet::fitted(&value, figure.dimension(), if width < 60 { 7 } else { 10 })
        ))
    };
    let figures = [
        figure(Figure::P, "p", String::new()).filter(|_| width >= 60 || part.figure != Figure::P),
        figure(Figure::Q, "q", String::new()).filter(|_| width >= 60 || part.figure == Figure::P),
        figure(Figure::Mttf, "MTTF", format!(" {unit}")),
        figure(Figure::Mttr, "MTTR", format!(" {unit}")),
        figure(Figure::Lambda, "λ", format!("/{unit}")).filter(|_| width >= 76),
    ];
    Some(
        name + &figures
            .into_iter()
            .flatten()
            .collect::<Vec<String>>()
            .join("  "),
    )
}
