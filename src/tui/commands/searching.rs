//! Sorting and searching read every row, so for a long table they leave the input thread.

use std::cmp::Ordering;
use std::sync::Arc;

use super::readiness::is_a_list;
use crate::error::{Result, bail};
use crate::number::{Exact, Quantity, Wide};
use crate::text::quoted;
use crate::tui::app::{App, Level};
use crate::tui::panes::Pane;
use crate::tui::sheet::{Content, Origin, Sheet, Tab};
use crate::tui::tables::Sorting;

/// Up to this many rows are read within a frame or two.
const SHORT: usize = 5000;

/// Runs `work` on the table and then `finish`, unless the table has changed in the meantime.
fn read_table<T: Send + 'static>(
    app: &mut App,
    doing: &str,
    work: impl FnOnce(&Sheet) -> T + Send + 'static,
    finish: impl FnOnce(&mut App, T) -> Result<()> + Send + 'static,
) -> Result<()> {
    if app.tables.sheet().rows() <= SHORT {
        let found = work(app.tables.sheet());
        return finish(app, found);
    }
    let Sheet {
        document,
        home,
        tab,
        figure,
        ..
    } = app.tables.sheet().clone();
    app.status.say(doing);
    let work = move || {
        let sheet = Sheet::new(document, home, &tab, figure);
        Ok((work(&sheet), sheet.document.root, sheet.home, tab))
    };
    app.in_background(work, |app, (found, root, home, tab)| {
        let now = app.tables.sheet();
        let is_current = now.document.root.is_same(&root)
            && now.home == home
            && now.tab == tab
            && !app.layers.has(Level::Cell);
        if is_current {
            finish(app, found)
        } else {
            Ok(())
        }
    });
    Ok(())
}

/// Sorts by the cursor's column: ascending, then descending, then not at all.
pub fn sort(app: &mut App) -> Result<()> {
    let grid = app.tables.table();
    let column = app.tables.table().column;
    let now = grid.sorting.as_ref().filter(|now| now.column == column);
    if now.is_some_and(|now| now.descending) {
        app.tables.sort(None);
        app.status.say("The view is in the model's order");
        return Ok(());
    }
    let descending = now.is_some();
    let work = move |sheet: &Sheet| Sorting {
        column,
        descending,
        rows: Arc::new(sorted_rows(sheet, column, descending)),
    };
    read_table(app, "Sorting…", work, |app, sorting| {
        app.tables.sort(Some(sorting));
        app.status
            .say("The view is sorted; the model keeps its order");
        Ok(())
    })
}

pub fn find(app: &mut App, text: &str) -> Result<()> {
    app.tables.search_for(text);
    find_next(app)
}

fn find_in_view(app: &mut App) -> Result<()> {
    let view = app.views.named(app.panes.view);
    let lines: Vec<String> = view.map_or_else(Vec::new, |view| view.lines_now(app));
    let wanted: String = app.tables.search().to_lowercase();
    let found: Option<usize> = (1..=lines.len())
        .map(|ahead| (app.views.scroll.line + ahead) % lines.len())
        .find(|&line| lines[line].to_lowercase().contains(&wanted));
    let Some(line) = found else {
        bail!("{} is not in this view", quoted(app.tables.search()))
    };
    app.views.scroll.line = line;
    app.views.has_moved = true;
    Ok(())
}

pub fn find_next(app: &mut App) -> Result<()> {
    if app.is_in(Pane::View) && is_a_list(app.panes.view) {
        return find_in_view(app);
    }
    let grid = app.tables.table();
    let wanted = app.tables.search().to_lowercase();
    let from = (grid.line, grid.column);
    let order = grid.sorting.as_ref().map(|sorting| sorting.rows.clone());
    let search = move |sheet: &Sheet| {
        named_part(sheet, &wanted).or_else(|| next_match(sheet, &wanted, from, order.as_deref()))
    };
    read_table(app, "Searching…", search, |app, found| {
        let Some((row, column)) = found else {
            bail!("{} is not in this table", quoted(app.tables.search()))
        };
        app.tables.go_to(row, column);
        app.panes.focus = Pane::Table;
        Ok(())
    })
}

fn sorted_rows(sheet: &Sheet, column: usize, descending: bool) -> Vec<usize> {
    // A probability is compared by its complement too, which keeps apart those near 1.
    let lacking = |value: &Exact| {
        if *value <= Exact::ONE {
            -value.complement().to_wide()
        } else {
            Wide::ZERO
        }
    };
    let key = |row: usize| {
        let value = match sheet.content(row, column) {
            Content::Part(part) => part.value(&sheet.document.root, &sheet.scope),
            _ => Quantity::parse(&sheet.text(row, column))
                .ok()
                .map(|quantity| quantity.in_unit(sheet.scope.unit)),
        };
        value.map_or_else(
            || (None, sheet.text(row, column).to_lowercase()),
            |value| (Some((value.to_wide(), lacking(&value))), String::new()),
        )
    };
    let keys: Vec<_> = (0..sheet.rows()).map(key).collect();
    let mut rows: Vec<usize> = (0..keys.len()).collect();
    rows.sort_by(|&one, &other| {
        let order = keys[one]
            .partial_cmp(&keys[other])
            .unwrap_or(Ordering::Equal);
        if descending { order.reverse() } else { order }
    });
    rows
}

/// Returns the cell of a ladder's or strip's part with this lower-case name, such as `b12`.
fn named_part(sheet: &Sheet, wanted: &str) -> Option<(usize, usize)> {
    if sheet.tab != Tab::Cells {
        return None;
    }
    let shape = sheet.cell_shape()?;
    let letters = wanted.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let cell = wanted[letters.len()..]
        .parse()
        .ok()
        .filter(|cell| *cell < sheet.rows())?;
    let is_it = |&slot: &usize| shape.strip.part_name(cell, slot).to_lowercase() == wanted;
    Some((cell, (0..sheet.columns.len()).find(is_it)?))
}

/// Returns the first cell after a line and column whose typed text has the lower-case text.
fn next_match(
    sheet: &Sheet,
    wanted: &str,
    (line, column): (usize, usize),
    order: Option<&Vec<usize>>,
) -> Option<(usize, usize)> {
    let matches = |row: usize, column: usize| {
        let shown = sheet.show(row, column, 24);
        shown.origin == Origin::Given && shown.text.to_lowercase().contains(wanted)
    };
    let row_at = |line: usize| {
        order
            .and_then(|rows| rows.get(line).copied())
            .unwrap_or(line)
    };
    let rows =
        (0..=sheet.rows()).map(|ahead| (ahead, row_at((line + ahead) % sheet.rows().max(1))));
    let mut candidates =
        rows.filter(|&(_, row)| !wanted.is_empty() && sheet.might_contain(row, wanted));
    candidates.find_map(|(ahead, row)| {
        let mut columns = if ahead == 0 { column + 1 } else { 0 }..sheet.columns.len();
        Some((row, columns.find(|&column| matches(row, column))?))
    })
}
