//! These commands add and remove params, blocks and matrices.

use std::rc::Rc;

use super::cursor::{show_table, step_in};
use super::rows::{ascending_rows, restructure};
use super::starting::start_typing;
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::scenario::demand::DEMAND;
use crate::scenario::kinds::{Family, kind_of};
use crate::scenario::templates;
use crate::text::{counted, quoted};
use crate::tui::app::{App, Then, then};
use crate::tui::completion;
use crate::tui::layers::cell;
use crate::tui::layers::picker::{Picker, item};
use crate::tui::layers::prompt::Prompt;
use crate::tui::panes::Pane;
use crate::tui::sheet::{Content, Tab, without_definition};

pub fn add_param(app: &mut App, text: &str) -> Result<()> {
    let Some((name, value)) = text
        .split_once(['=', ':'])
        .map(|(name, value)| (name.trim(), value.trim()))
    else {
        bail!("write a name, = and a value, such as repair = 8 h")
    };
    let root = app.document.root();
    if !root.get("params").get(name).is_null() {
        bail!(
            "there is already a param {}; choose another name",
            quoted(name)
        );
    }
    let root = root.with_at(&["params".into(), name.into()], value.into());
    crate::scenario::grammar::Scope::read(&root, &[])?;
    app.commit(root);
    app.status
        .say(format!("To use it, type {name} over a value"));
    Ok(())
}

/// Removes a param or a block, or returns any other setting to its default.
pub fn delete_setting(app: &mut App) -> Result<()> {
    let (group, name) = match (
        app.tables.settings().content(),
        app.tables
            .settings()
            .sheet
            .param_at(app.tables.settings().row()),
    ) {
        (Content::Block(name), _) => ("blocks", name.to_string()),
        (_, Some(name)) => ("params", name.into()),
        _ => return cell::write(app, ""),
    };
    let root = app.document.root();
    app.commit(without_definition(root, group, &name));
    Ok(())
}

pub fn ask_for_block(app: &mut App) {
    let blocks = app.document.root().get("blocks").clone();
    let row: usize = app.grid().row();
    let column: usize = app.grid().column;
    let sheet = &app.grid().sheet;
    let own: Option<Node> = sheet
        .part_at(row, column)
        .map(|part| part.row(&sheet.document.root));
    let own: Node = own.unwrap_or_default();
    Prompt::new("Name of a new or existing block", |app, name| {
        make_block(app, name, 0)
    })
    .offering(own.get("name").as_text().unwrap_or(""))
    .completing(Rc::new(move |typed| {
        completion::names(typed, blocks.keys())
    }))
    .open(app);
}

/// Makes the row that is being typed a block of its name, and goes on typing inside it.
pub fn type_block(app: &mut App, depth: usize) -> Result<()> {
    let name = app.grid().sheet.text(app.grid().row(), 0);
    if name.is_empty() || app.grid().sheet.name_columns() != 1 {
        ask_for_block(app);
        return Ok(());
    }
    make_block(app, &name, depth)
}

/// Makes a block that starts as the part itself, so that no result changes. For a part that has no
/// figures yet, it starts empty.
fn make_block(app: &mut App, name: &str, depth: usize) -> Result<()> {
    if !matches!(app.grid().content(), Content::Part(_)) && !app.is_in(Pane::Settings) {
        app.tables.go_to_figures(app.grid().row());
    }
    let (Content::Part(field), false) = (app.grid().content(), name.is_empty()) else {
        bail!("put the cursor on a part's figure, and give the block a name")
    };
    let root = app.document.root();
    let scope = &app.grid().sheet.scope;
    if !root.get("blocks").get(name).is_null() {
        return use_block(app, name, None, depth);
    }
    if field.resolve(&field.row(root), scope).is_ok() {
        let part = field.written_out(root, scope).unwrap_or_else(|| "1".into());
        let block = Node::map([
            ("kind", "parallel".into()),
            ("components", Node::list([part])),
        ]);
        return use_block(app, name, Some(block), depth);
    }
    // The repair time that the user gave for these rows holds for those of the new block too.
    let repair = app
        .grid()
        .sheet
        .system()
        .get("defaults")
        .get("mttr")
        .clone();
    let entry = |start: String| {
        let name = name.to_string();
        let mut block = templates::blank(&start);
        if !repair.is_null()
            && kind_of(&block).is_ok_and(|kind| matches!(kind.family, Family::List { .. }))
        {
            block = block.with("defaults", Node::map([("mttr", repair.clone())]));
        }
        item(&start, "", move |app| {
            use_block(app, &name, Some(block.clone()), depth)
        })
        .about(templates::about(&start), "")
    };
    Picker::new(&format!("Kind of {name}"), templates::starts().map(entry)).open(app);
    Ok(())
}

/// Makes the cursor's part this block, defining it if it is `new`, and steps in.
fn use_block(app: &mut App, name: &str, new: Option<Node>, depth: usize) -> Result<()> {
    let mut sheet = app.grid().sheet.clone();
    let is_new = new.is_some();
    if let Some(block) = new {
        sheet.document.root = sheet
            .document
            .root
            .with_at(&["blocks".into(), name.into()], block);
    }
    sheet.write(
        app.grid().row(),
        app.grid().column,
        &format!("block={name}"),
    )?;
    sheet.note_copies(app.grid().row(), app.grid().column);
    let is_another_copy = !sheet.notices.is_empty();
    if !is_new {
        app.status.notify(&mut sheet.notices);
    }
    app.commit_written(sheet);
    // The cursor stays on the row, where the user can accept the offer to share the block.
    if is_another_copy && !is_new {
        return Ok(());
    }
    step_in(app)?;
    start_typing(app, depth)
}

pub fn ask_for_group(app: &mut App) -> Result<()> {
    let rows = ascending_rows(app)?;
    app.tables.sheet().check_group(&rows)?;
    let title = format!("Name of the block for {}", counted(rows.len(), "row"));
    let group = move |app: &mut App, name: &str| {
        let before = app.document.current().clone();
        let home = app.tables.sheet().clone();
        restructure(app, |sheet, _, _| sheet.group(&rows, name))?;
        app.what_ifs
            .carry([&before, app.document.current()], |block, row| {
                if block != home.block() {
                    return None;
                }
                let place = rows.binary_search(&row).ok()?;
                Some((Some(name), place..place + 1))
            });
        app.tables.go_to_figures(rows[0]);
        app.status.say(format!(
            "Grouped as {name}, with the same results; Enter steps in, and Space ) ungroups"
        ));
        Ok(())
    };
    Prompt::new(&title, group).open(app);
    Ok(())
}

pub fn ungroup(app: &mut App) -> Result<()> {
    let [row] = ascending_rows(app)?[..] else {
        bail!("blocks are ungrouped one by one; Esc ends the selection")
    };
    let before = app.document.current().clone();
    let home = app.tables.sheet().clone();
    let mut name = String::new();
    restructure(app, |sheet, _, _| {
        name = sheet.ungroup(row)?;
        Ok(row)
    })?;
    let lifted = row..row + app.tables.sheet().rows() + 1 - home.rows();
    app.what_ifs.carry(
        [&before, app.document.current()],
        |block, own| match block {
            Some(block) if block.eq_ignore_ascii_case(&name) => {
                Some((home.block(), row + own..row + own + 1))
            }
            _ => (block == home.block() && own == row).then(|| (home.block(), lifted.clone())),
        },
    );
    app.status.say(format!(
        "Ungrouped {name}, with the same results; Ctrl-Z undoes it"
    ));
    Ok(())
}

pub fn add_matrix(app: &mut App) -> Result<()> {
    let sheet = app.tables.sheet();
    let matrices = sheet.system().get("matrices");
    let Some((first, entries)) = matrices.entries().first() else {
        bail!("only a system of kind matrix has matrices")
    };
    let name = templates::fresh_name("matrix", 2, |name| !matrices.get(name).is_null());
    // With two matrices, every cell must say which one it uses.
    let named = |cell: &Node| {
        if cell.get("matrix").is_null() {
            cell.with("matrix", Node::text(first))
        } else {
            cell.clone()
        }
    };
    let system = sheet
        .system()
        .with("matrices", matrices.with(&name, entries.clone()))
        .with(
            "cells",
            Node::list(sheet.system().get("cells").iter().map(named)),
        );
    app.commit(sheet.document.root.with_at(&sheet.home, system));
    show_table(app, &Tab::Matrix(name.into()));
    Ok(())
}

/// Shows the table of the demand's values, and first makes a steady demand a profile.
pub fn show_profile(app: &mut App) -> Result<()> {
    let sheet = app.tables.sheet();
    if !sheet.has_profile() {
        app.commit(sheet.document.root.with(DEMAND.key, sheet.as_profile()));
        app.status
            .say("Each value lasts 1 h, as the setting step says; type or paste a column here");
    }
    show_table(app, &Tab::Profile);
    if app.tables.sheet().rows() == 0 {
        cell::add_row(app, "")
    } else {
        Ok(())
    }
}

/// Asks for the scenario's targets, and then goes on.
pub fn target_prompt(offered: &str, next: Then) -> Prompt {
    let set = move |app: &mut App, text: &str| {
        let row: usize = app.tables.settings().sheet.target_row();
        cell::write_setting(app, row, text)?;
        next(app)
    };
    Prompt::new(
        "Target, such as 99.99% or downtime <= 1 h; empty for none",
        set,
    )
    .offering(offered)
}

pub fn ask_for_target(app: &mut App) {
    let settings = &app.tables.settings().sheet;
    let now: String = settings.text(settings.target_row(), 0);
    target_prompt(&now, then(|_| Ok(()))).open(app);
}
