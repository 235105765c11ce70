//! Committing makes a written cell part of the document.

use crate::error::{Result, bail};
use crate::model::Part;
use crate::scenario::grammar::field::COUNT;
use crate::text::counted;
use crate::tui::app::{App, Draft, Level};
use crate::tui::document::Revision;
use crate::tui::panes::Pane;
use crate::tui::sheet::{Content, Sheet, Tab};
use crate::tui::work::SubjectChange;

/// Accepts the cell that is being typed in, if any.
pub fn accept(app: &mut App) -> Result<()> {
    if let Some(draft) = app.layers.draft().cloned() {
        accept_draft(app, &draft)?;
        app.layers.close(Level::Cell);
        app.tables.withdraw_row(app.document.current());
    }
    Ok(())
}

/// Accepts a draft. Text that is not valid stays in the cell, with its error.
pub(super) fn accept_draft(app: &mut App, draft: &Draft) -> Result<()> {
    if let Some(error) = &draft.error {
        bail!("{error} (Esc restores the field)");
    }
    match draft.sheet.clone() {
        Some(mut sheet) if draft.is_partial => {
            app.status.notify(&mut sheet.notices);
            app.tables.amend_offer(sheet.refreshed());
        }
        Some(sheet) => as_step(app, draft.extends_step, |app| commit(app, sheet)),
        None => {}
    }
    Ok(())
}

/// Makes an edit a step of undo, or a part of the last one.
pub(super) fn as_step(app: &mut App, extends_last: bool, edit: impl FnOnce(&mut App)) {
    let before: Revision = app.document.revision();
    edit(app);
    if extends_last && app.document.revision() != before {
        app.document.join_last_steps();
    }
}

/// Writes the cursor's cell as an edit of its own.
pub fn write(app: &mut App, text: &str) -> Result<()> {
    let (sheet, value) = app.grid().written(text)?;
    let change = change_to(app, value);
    commit(app, sheet);
    app.follow(None, change);
    Ok(())
}

pub fn write_setting(app: &mut App, row: usize, text: &str) -> Result<()> {
    let mut sheet = app.tables.settings().sheet.clone();
    sheet.write(row, 0, text)?;
    app.status.notify(&mut sheet.notices);
    app.commit_written(sheet);
    Ok(())
}

fn commit(app: &mut App, mut sheet: Sheet) {
    let old = &app.grid().sheet;
    let row = app.grid().row();
    let column = app.grid().column;
    let is_count = old.column_titled(COUNT.key) == Some(column);
    let is_renamed = sheet
        .part_at(row, column)
        .map(|part| part.reference(&sheet.document.root, &sheet.scope))
        != old
            .part_at(row, column)
            .map(|part| part.reference(&old.document.root, &old.scope));
    if is_count || is_renamed {
        sheet.note_copies(row, column);
    }
    app.status.notify(&mut sheet.notices);
    let field = app.grid().content();
    let n = app.tables.sheet().n();
    if matches!(field, Content::Part(_))
        && sheet.tab != Tab::Settings
        && !(is_renamed && sheet.tab == Tab::Shared)
    {
        return app.commit_sheet(sheet);
    }
    app.commit_written(sheet);
    let removed = n.saturating_sub(app.tables.sheet().n());
    if matches!(field, Content::Size) && removed > 0 {
        let rows = counted(removed, "row");
        app.status
            .say(format!("Removed the last {rows}; Ctrl-Z undoes it"));
    }
}

/// Returns what changes in the whole system when the cursor's cell gives its part this value.
pub(super) fn change_to(app: &App, value: Option<Part>) -> SubjectChange {
    let grid = app.tables.table();
    let is_outermost = !app.is_in(Pane::Settings)
        && (app.tables.trail().is_empty() || grid.sheet.tab == Tab::Shared)
        && !app.tables.has_offer();
    match (grid.content(), grid.member()) {
        (Content::Part(_), Some(address)) if is_outermost && grid.sheet.is_single(grid.row()) => {
            SubjectChange::OnePart { address, value }
        }
        _ => SubjectChange::Anything,
    }
}

/// Makes the results follow the cell as the document has it.
pub(super) fn revert(app: &mut App) {
    app.follow(None, change_to(app, app.tables.table().part()));
}
