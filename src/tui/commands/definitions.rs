//! Adding and removing params, blocks and matrices.

use super::cursor::{show_table, step_in};
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::scenario::templates;
use crate::text::quoted;
use crate::tui::app::App;
use crate::tui::layers::cell;
use crate::tui::sheet::{Content, Tab};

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
        .say(format!("To use it, edit a value with e and type {name}"));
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
    let rest = root.get(group).with(&name, Node::Null);
    app.commit(root.with(
        group,
        if rest.entries().is_empty() {
            Node::Null
        } else {
            rest
        },
    ));
    Ok(())
}

/// A new block starts as the part itself, so that no result changes.
pub fn make_block(app: &mut App, name: &str) -> Result<()> {
    let (Content::Part(field), false) = (app.grid().content(), name.is_empty()) else {
        bail!("put the cursor on a part's figure, and give the block a name")
    };
    let mut sheet = app.grid().sheet.clone();
    if sheet.document.root.get("blocks").get(name).is_null() {
        let part = field
            .written_out(&sheet.document.root, &sheet.scope)
            .unwrap_or_else(|| "1".into());
        let block = Node::map([
            ("kind", "parallel".into()),
            ("components", Node::list([part])),
        ]);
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
    app.answers.note_before();
    app.commit_written(sheet);
    step_in(app)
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
