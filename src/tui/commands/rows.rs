//! These commands do spreadsheet work on whole rows and blocks of cells. Each action is one step of
//! undo.

use crate::error::{Error, Result, bail};
use crate::scenario::Node;
use crate::scenario::grammar::field::BETA;
use crate::text::counted;
use crate::tui::app::App;
use crate::tui::layers::cell;
use crate::tui::panes::Pane;
use crate::tui::sheet::{Content, Sheet, Tab, series};

/// One action copies or fills at most so many rows.
pub const MOST_ROWS: usize = 100_000;

pub fn toggle_selection(app: &mut App) {
    let anchor = app.tables.anchor().xor(Some(app.tables.table().line));
    app.tables.select_from(anchor);
    app.panes.focus = Pane::Table;
}

/// Returns the selected rows, or the cursor's, in the order of the view.
fn selected_rows(app: &App) -> Result<Vec<usize>> {
    if app.is_in(Pane::Settings) || app.tables.sheet().rows() == 0 {
        bail!("this works on rows of the table; Tab goes there, and Space a adds one");
    }
    let grid = app.tables.table();
    let lines = app.tables.selected_lines();
    Ok(lines.map(|line| grid.row_at(line)).collect())
}

pub fn ascending_rows(app: &App) -> Result<Vec<usize>> {
    let mut rows = selected_rows(app)?;
    rows.sort_unstable();
    Ok(rows)
}

/// Changes which rows there are. `change` gets the cursor, and gives the row to go to.
pub fn restructure(
    app: &mut App,
    change: impl FnOnce(&mut Sheet, usize, usize) -> Result<usize>,
) -> Result<()> {
    let grid = app.tables.table();
    let mut sheet = app.tables.sheet().clone();
    let row = change(&mut sheet, grid.row(), grid.column)?;
    if std::mem::take(&mut sheet.has_lost_parts) {
        app.status.say(
            "Cell 0 has no links and only it has hubs, so some figures were dropped; Ctrl-Z undoes it",
        );
    }
    app.status.notify(&mut sheet.notices);
    app.tables.sort(None);
    app.commit_sheet(sheet);
    app.tables.go_to_row(row);
    app.panes.focus = Pane::Table;
    Ok(())
}

/// Adds a row, and opens its first cell if that is a name.
pub fn add_row(app: &mut App) -> Result<()> {
    match app.tables.sheet().tab {
        Tab::Components
        | Tab::Edges
        | Tab::Nodes
        | Tab::Shared
        | Tab::Profile
        | Tab::Options
        | Tab::CellList("nodes" | "hubs") => cell::add_row(app, ""),
        _ => restructure(app, |sheet, row, _| sheet.add_row(row)),
    }
}

pub fn delete_rows(app: &mut App) -> Result<()> {
    let rows = ascending_rows(app)?;
    let what = if app.tables.sheet().tab == Tab::Nodes {
        format!("{} with their links", counted(rows.len(), "node"))
    } else {
        counted(rows.len(), "row")
    };
    restructure(app, |sheet, _, _| {
        sheet.delete_rows(&rows).map(|()| rows[0])
    })?;
    app.status
        .mention(format!("Deleted {what}; Ctrl-Z undoes it"));
    Ok(())
}

fn insert_copies(sheet: &mut Sheet, at: usize, rows: Vec<Node>) -> Result<usize> {
    let block = rows.iter().position(|row| !row.get("block").is_null());
    if rows.iter().any(|row| !BETA.of(row).is_null()) {
        sheet
            .notices
            .push("The copy has a common cause of its own; to share one, raise the count".into());
    }
    sheet.splice(at..at, rows)?;
    block
        .into_iter()
        .for_each(|block| sheet.note_copies(at + block, 0));
    Ok(at)
}

pub fn duplicate_rows(app: &mut App) -> Result<()> {
    let rows = ascending_rows(app)?;
    let after = rows[rows.len() - 1] + 1;
    restructure(app, |sheet, _, _| {
        let copies = sheet.renumbered(sheet.copy_rows(&rows)?);
        insert_copies(sheet, after, copies)
    })
}

pub fn move_rows(app: &mut App, up: bool) -> Result<()> {
    if app.tables.table().sorting.is_some() {
        bail!("rows cannot move in a sorted view; press Space S until it is in the model's order");
    }
    let rows = ascending_rows(app)?;
    let anchor = app.tables.anchor();
    let first = rows[0];
    let end = rows[0] + rows.len();
    let Some(passed) = (if up {
        first.checked_sub(1)
    } else {
        Some(end).filter(|&row| row < app.tables.sheet().rows())
    }) else {
        return Ok(());
    };
    let shift = |line: usize| if up { line - 1 } else { line + 1 };
    let replaced = first.min(passed)..end.max(passed + 1);
    restructure(app, |sheet, row, _| {
        sheet.swap_rows(replaced, if up { first } else { end })?;
        Ok(shift(row))
    })?;
    app.tables.select_from(anchor.map(shift));
    Ok(())
}

/// Copies the rows to nubar's own clipboard, and as tab-separated text to the terminal's.
pub fn copy_rows(app: &mut App) -> Result<()> {
    let rows = ascending_rows(app)?;
    let sheet = app.tables.sheet();
    let copied = sheet.copy_rows(&rows).ok();
    let text = (rows.len() <= 2000).then(|| {
        String::from_utf8_lossy(&sheet.delimited(rows.iter().copied(), false, b'\t')).into_owned()
    });
    let told = if text.is_some_and(|text| app.host.copy(text)) {
        "for Space p, and sent to the terminal's clipboard"
    } else {
        "for Space p only: the terminal's clipboard cannot take so much, but :export can"
    };
    app.status
        .say(format!("Copied {} {told}", counted(rows.len(), "row")));
    app.tables.copy(copied);
    app.tables.select_from(None);
    Ok(())
}

pub fn paste_rows(app: &mut App) -> Result<()> {
    let Some(rows) = app.tables.copied() else {
        bail!(
            "no rows of such a table were copied; Space y copies, and the terminal's own paste takes values from a spreadsheet"
        )
    };
    restructure(app, |sheet, row, _| {
        insert_copies(sheet, (row + 1).min(sheet.rows()), rows)
    })
}

/// Writes the cursor's column in the selected rows, from the one at `skipped` on.
fn fill(app: &mut App, text: impl Fn(usize) -> Result<String>, skipped: usize) -> Result<()> {
    if app.tables.anchor().is_none() || app.is_in(Pane::Settings) {
        return cell::write(app, &text(skipped)?);
    }
    let rows = selected_rows(app)?;
    let column = app.tables.table().column;
    let mut sheet = app.tables.sheet().clone();
    if rows.len() > MOST_ROWS {
        bail!("that is over the limit of 100,000 rows at once; change the default or use a param");
    }
    sheet.check_amount(rows.len())?;
    for (index, &row) in rows.iter().enumerate().skip(skipped) {
        write_unless_blank(&mut sheet, row, column, &text(index)?)?;
    }
    rows.last()
        .into_iter()
        .for_each(|&row| sheet.note_copies(row, column));
    app.status.notify(&mut sheet.notices);
    app.commit_written(sheet);
    app.tables.select_from(None);
    Ok(())
}

/// Returns the text in the cursor's column of the first `count` selected rows, or of those above
/// it.
fn leading_texts(app: &App, count: usize) -> Result<Vec<String>> {
    let lines = app.tables.selected_lines();
    let first = if app.is_in(Pane::Settings) {
        None
    } else if app.tables.anchor().is_some() {
        let start = *lines.start();
        (lines.count() > count).then_some(start)
    } else {
        app.tables.table().line.checked_sub(count)
    };
    let Some(first) = first else {
        bail!(
            "select the rows with Space v: the first {} what follows",
            if count == 1 { "gives" } else { "two give" }
        )
    };
    let grid = app.tables.table();
    let text = |line| grid.sheet.text(grid.row_at(line), grid.column);
    Ok((first..first + count).map(text).collect())
}

pub fn clear(app: &mut App) -> Result<()> {
    let revision = app.document.revision();
    fill(app, |_| Ok(String::new()), 0)?;
    if revision == app.document.revision() {
        app.status
            .say("This value is not given here, so there is nothing to reset");
    }
    Ok(())
}

pub fn fill_down(app: &mut App) -> Result<()> {
    let first = leading_texts(app, 1)?.remove(0);
    fill(app, |_| Ok(first.clone()), 1)
}

pub fn fill_series(app: &mut App) -> Result<()> {
    let first = leading_texts(app, 2)?;
    fill(app, |index| series(&first[0], &first[1], index), 2)
}

pub fn write_unless_blank(sheet: &mut Sheet, row: usize, column: usize, text: &str) -> Result<()> {
    let field = sheet.content(row, column);
    if matches!(field, Content::Blank | Content::Uses(_)) {
        return Ok(());
    }
    let place = format!(
        "row {}, {}",
        sheet.row_label(row),
        sheet.columns[column].title
    );
    sheet
        .write(row, column, text)
        .map_err(|error| Error::new(format!("{place}: {}; nothing was changed", error.cause())))?;
    if matches!(field, Content::NodeName(_) | Content::Terminal(_)) {
        sheet.refresh();
    }
    Ok(())
}
