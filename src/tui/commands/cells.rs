//! These commands change a cell without typing in it.

use super::cursor::step_in;
use crate::error::{Result, bail};
use crate::scenario::kinds::{Description, KINDS};
use crate::scenario::templates;
use crate::tui::app::App;
use crate::tui::layers::cell;
use crate::tui::layers::picker::{Picker, item};
use crate::tui::sheet::{Content, Nudged, Tab};

/// Handles Enter, which opens a block, steps through a choice, and otherwise edits.
pub fn enter(app: &mut App) -> Result<()> {
    match app.grid().content() {
        _ if app.tables.block_here(app.panes.focus).is_some() => step_in(app),
        Content::Kind => {
            pick_kind(app);
            Ok(())
        }
        content if app.grid().sheet.choices(&content).is_some() => nudge(app, true),
        _ => cell::edit(app),
    }
}

pub fn pick_kind(app: &mut App) {
    let entry = |kind: &'static Description| {
        item(kind.name, "", move |app| change_kind(app, kind)).about(kind.about, "")
    };
    let now: String = app.tables.settings().sheet.text(0, 0);
    Picker::new("Kind", KINDS.map(entry))
        .starting_at(&now)
        .open(app);
}

fn change_kind(app: &mut App, kind: &Description) -> Result<()> {
    let keeps_rows = templates::keeps_rows(app.tables.sheet().system(), kind);
    let kind = kind.name;
    cell::write_setting(app, 0, kind)?;
    if !keeps_rows {
        app.status.say(format!(
            "The old rows do not fit this kind, so this is a new {kind}; Ctrl-Z brings them back"
        ));
    }
    Ok(())
}

pub fn nudge(app: &mut App, up: bool) -> Result<()> {
    let grid = app.grid();
    let settings = &app.tables.settings().sheet;
    let used_as = |row: usize| {
        let name = settings.param_at(row)?;
        let mut params = app.params().into_iter();
        params.find(|param| param.name == name)?.used_as
    };
    let dimension = if grid.sheet.tab == Tab::Settings {
        used_as(grid.row())
    } else {
        None
    };
    let name = match grid.sheet.nudged(grid.row(), grid.column, up, dimension)? {
        Nudged::Text(text) => return cell::write(app, &text),
        Nudged::Param(name) => name,
    };
    let row = settings.param_row(&name).unwrap_or(0);
    let Nudged::Text(text) = settings.nudged(row, 0, up, used_as(row))? else {
        bail!("{name} names another param; nudge that one")
    };
    cell::write_setting(app, row, &text)?;
    app.status.say(format!(
        "The param {name} is now {text}, wherever it is used"
    ));
    Ok(())
}
