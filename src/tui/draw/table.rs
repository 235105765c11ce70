//! This module draws the table of components, cells, edges, nodes or matrix entries. Only visible
//! rows are touched.

use ratatui::layout::Rect;

use crate::analysis::ranking::Ranked;
use crate::model::Address;
use crate::scenario::grammar::field::REQUIRED;
use crate::scenario::grammar::{Figure, NEEDS, Reference};
use crate::text::listed;
use crate::tui::app::App;
use crate::tui::geometry::{after, inside, line, split_columns};
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::sheet::{Content, Origin, Sheet, Tab, fitted, names_in};
use crate::tui::theme::Role;
use crate::tui::work::queries::Ranking;

/// So many parts are marked as the weakest, not counting ties.
const MARKED: usize = 3;

pub fn role_of(origin: Origin) -> Role {
    match origin {
        Origin::Given => Role::Given,
        Origin::Inherited => Role::Inherited,
        Origin::Derived => Role::Derived,
        Origin::Absent => Role::Faint,
    }
}

/// Returns the parts of the system on show that are, or hold, the weakest of the whole.
pub fn weakest(app: &App) -> Vec<Address> {
    let lines = app.answers.get::<Ranking>().into_iter().flatten();
    let ranked: Vec<&Ranked> = lines.filter(|line| !line.is_unit).collect();
    // A new row that is not yet in the document shifts the rows below it.
    if app.tables.has_offer() {
        return Vec::new();
    }
    let Some(last) = ranked.last() else {
        return Vec::new();
    };
    // Where all parts are equally weak, none is marked.
    let floor = ranked[(MARKED.min(ranked.len().div_ceil(3))) - 1].key;
    let here = app.tables.path();
    let stands_out = |part: &&Ranked| part.key >= floor && part.key > last.key;
    let member_here = |part: &Ranked| part.path.strip_prefix(here.as_deref()?)?.first().cloned();
    Vec::from_iter(
        ranked
            .iter()
            .copied()
            .filter(stands_out)
            .filter_map(member_here),
    )
}

/// Returns a column's heading. A ladder's parts are named by single letters, so theirs say what
/// they are.
fn heading(sheet: &Sheet, column: usize) -> String {
    const PARTS: [&str; 5] = ["upper", "rung", "lower", "node", "node"];
    let title = &sheet.columns[column].title;
    let is_ladder = sheet
        .cell_shape()
        .is_some_and(|shape| shape.strip.is_ladder);
    match PARTS.get(column) {
        Some(part) if is_ladder && sheet.tab == Tab::Cells => format!("{title} {part}"),
        _ => title.into(),
    }
}

pub fn draw(painter: &mut Painter, app: &App, pane: Rect) {
    let grid = app.tables.table();
    let sheet = app.tables.sheet();
    let mut title = sheet.tab.title();
    if sheet.columns.iter().any(|column| column.is_whole_part()) {
        title = format!("{title}: {}", sheet.figure_title(sheet.figure));
    }
    let area = painter.pane(pane, &title, app.is_in(Pane::Table));
    let columns = grid.columns_in(pane);
    let more_right = columns
        .last()
        .is_some_and(|(last, _)| last + 1 < sheet.columns.len());
    let is_left_out = |index: usize| {
        !sheet.columns[index].is_hidden && columns.iter().all(|(shown, _)| *shown != index)
    };
    let more_left = (0..grid.column).any(is_left_out);
    let position = format!(
        "{}{}/{}{}",
        if more_left { "‹ " } else { "" },
        (grid.line + 1).min(sheet.rows()),
        sheet.rows(),
        if more_right { " ›" } else { "" }
    );
    painter.corner(pane, &position, Role::Faint);
    for &(column, own) in &columns {
        let arrow = match &grid.sorting {
            Some(by) if by.column == column && by.descending => "↓",
            Some(by) if by.column == column => "↑",
            _ => "",
        };
        let title = format!("{}{arrow}", heading(sheet, column));
        painter.put(own, (1, 0), &title, Role::Faint);
    }
    if sheet.rows() == 0 {
        painter.text(line(area, 1), " No rows yet; Space a adds one", Role::Faint);
    }
    // A row's share says more than a mark, but it cannot tell the parts of a cell apart.
    let weak = if grid.shares_in(pane).is_empty() || sheet.tab == Tab::Cells {
        weakest(app)
    } else {
        Vec::new()
    };
    let first_figure = sheet.first_column();
    let shows_needs = columns
        .iter()
        .any(|(column, _)| sheet.columns[*column].title == NEEDS.key);
    let label_width = columns.first().map_or(0, |(_, own)| own.x - area.x);
    for (index, shown_line) in (1..usize::from(area.height)).zip(grid.top..sheet.rows()) {
        let row = grid.row_at(shown_line);
        let is_cursor = shown_line == grid.line;
        let is_selected =
            app.tables.anchor().is_some() && app.tables.selected_lines().contains(&shown_line);
        let label = split_columns(line(area, index), label_width).0;
        painter.right(label, &sheet.row_label(row), Role::Faint);
        let marker = if is_cursor {
            ">"
        } else if is_selected {
            "+"
        } else {
            ""
        };
        painter.put(pane, (0, index + 1), marker, Role::Focus);
        for &(column, own) in &columns {
            let cell = after(line(own, index), 1);
            // Where the columns are spaced out, the last place stays free.
            let room = usize::from(cell.width);
            let shown = sheet.show(row, column, room - usize::from(room > grid.widths[column]));
            let forced = app.what_ifs.label(sheet, row, column);
            let role = match () {
                () if is_cursor && column == grid.column && !app.is_in(Pane::Settings) => {
                    Role::Cursor
                }
                () if is_selected => Role::Selection,
                () if forced.is_some() => Role::Weak,
                () => role_of(shown.origin),
            };
            painter.cell(cell, forced.unwrap_or(&shown.text), role);
            let marks = sheet.columns[column].is_whole_part() || column == first_figure;
            let is_weak = |own| weak.contains(&own);
            if marks && sheet.address(row, column).is_some_and(is_weak) {
                painter.text(line(own, index), "!", Role::Weak);
            } else if marks && !shows_needs && has_own_needs(sheet, row, column) {
                painter.text(line(own, index), "+", Role::Faint);
            }
        }
    }

    super::shares::draw(painter, app, pane);
    if let Some(detail) = detail(app, usize::from(area.width))
        && !detail.is_empty()
    {
        painter.footer(pane, &detail, Role::Text);
    }
}

/// Returns whether the cell's figure leaves out shared parts that its part names.
fn has_own_needs(sheet: &Sheet, row: usize, column: usize) -> bool {
    let Content::Part(part) = sheet.content(row, column) else {
        return false;
    };
    names_in(NEEDS.of(sheet.document.root.at(&part.path)))
        .next()
        .is_some()
}

/// Returns the cursor's cell and its line.
pub fn cursor_cell(app: &App) -> Option<(Rect, Rect)> {
    let grid = app.tables.table();
    let pane = app.areas().table;
    let mut columns = grid.columns_in(pane).into_iter();
    let (_, own) = columns.find(|(column, _)| *column == grid.column)?;
    let index = 1 + grid.line - grid.top;
    Some((line(own, index), line(inside(pane), index)))
}

/// Returns all the figures of the part under the cursor, as they stand while it is typed.
fn detail(app: &App, width: usize) -> Option<String> {
    let grid = app.tables.table();
    let row = app.tables.table().row();
    let draft = app.layers.draft().and_then(|draft| draft.sheet.as_ref());
    let is_part = matches!(app.grid().content(), Content::Part(_));
    let draft = draft.filter(|sheet| is_part && sheet.tab == grid.sheet.tab);
    let sheet = draft.unwrap_or(&grid.sheet);
    let Content::Part(part) = sheet.content(row, grid.column) else {
        return Some(sheet.text(row, grid.column)).filter(|text| text.len() > 7);
    };
    let name = match (&sheet.tab, sheet.cell_shape()) {
        (Tab::Cells, Some(shape)) => format!("{}: ", shape.strip.part_name(row, grid.column)),
        // A narrow table may have scrolled the count and `required` out of sight.
        _ => match REQUIRED.of(sheet.document.root.at(&part.path)).as_text() {
            Some(required) if width < 70 || sheet.tab == Tab::Edges => {
                format!("{required} of {} required; ", sheet.copies_in(row))
            }
            _ => String::new(),
        },
    };
    let needs = Some(part.needs(&sheet.document.root)).filter(|needs| !needs.is_empty());
    let name = needs.map_or(name.clone(), |needs| {
        format!("{name}needs {}; ", listed(&needs, 3))
    });
    let is_block = app.tables.block_here(Pane::Table).is_some();
    match part.reference(&sheet.document.root, &sheet.scope) {
        Some(Reference::Block(block)) if sheet.tab == Tab::Shared => {
            return Some(format!("{name}block {block}; Enter steps in"));
        }
        Some(Reference::Block(block)) => {
            return Some(format!("{name}a copy of {block}; Enter steps in"));
        }
        Some(Reference::Shared(own)) if is_block => {
            return Some(format!("{name}the shared {own}; Enter steps in"));
        }
        Some(Reference::Shared(own)) => {
            return Some(format!("{name}the shared {own}; Space $ goes there"));
        }
        None => {}
    }
    let unit = sheet.scope.unit.symbol();
    let figure = |figure: Figure, label: &str, suffix: String| {
        let mut part = part.clone();
        part.figure = figure;
        let value = part.value(&sheet.document.root, &sheet.scope)?;
        let text = fitted(&value, figure.dimension(), if width < 60 { 7 } else { 10 });
        Some(format!("{label} {text}{suffix}"))
    };
    let shows_p = width >= 60 || part.figure != Figure::P;
    let shows_q = width >= 60 || part.figure == Figure::P;
    let figures = [
        if shows_p {
            figure(Figure::P, "p", String::new())
        } else {
            None
        },
        if shows_q {
            figure(Figure::Q, "q", String::new())
        } else {
            None
        },
        figure(Figure::Mttf, "MTTF", format!(" {unit}")),
        figure(Figure::Mttr, "MTTR", format!(" {unit}")),
        if width >= 76 {
            figure(Figure::Lambda, "λ", format!("/{unit}"))
        } else {
            None
        },
    ];
    Some(name + &Vec::from_iter(figures.into_iter().flatten()).join("  "))
}
