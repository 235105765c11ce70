//! These commands put parts in a duct, and switch between copies and a shared part.

use std::rc::Rc;

use super::cursor::show_table;
use super::rows::{MOST_ROWS, ascending_rows};
use crate::error::{Result, bail};
use crate::scenario::grammar::Reference;
use crate::text::{counted, listed};
use crate::tui::app::App;
use crate::tui::completion;
use crate::tui::layers::new_shared;
use crate::tui::layers::prompt::Prompt;
use crate::tui::layers::question::Question;
use crate::tui::sheet::{Sheet, SoleUse, Tab};

/// Toggles between the system's table and the shared parts, where it goes to the one that the
/// cursor's part names.
pub fn toggle_table(app: &mut App) {
    let grid = app.tables.table();
    let sheet = app.tables.sheet();
    if sheet.tab == Tab::Shared {
        return show_table(app, &app.tables.pictured().sheet.tab.clone());
    }
    let needed = || {
        sheet
            .part_at(grid.row(), grid.column)?
            .needs(&sheet.document.root)
            .into_iter()
            .next()
    };
    let row = app
        .tables
        .shared_here(app.panes.focus)
        .or_else(needed)
        .and_then(|name| sheet.shared_row(&name));
    show_table(app, &Tab::Shared);
    app.tables.go_to_row(row.unwrap_or(0));
}

pub fn ask_for_need(app: &mut App) -> Result<()> {
    let rows = ascending_rows(app)?;
    let column = app.tables.table().column;
    app.tables.sheet().check_can_share()?;
    if rows.len() > MOST_ROWS {
        bail!(
            "that is over the limit of 100,000 rows at once; give the defaults a need in the settings"
        );
    }
    app.tables.sheet().check_amount(rows.len())?;
    let title = format!(
        "Duct or other shared part for {}, new or existing",
        counted(rows.len(), "row")
    );
    let submit = move |app: &mut App, name: &str| {
        let rows = rows.clone();
        let own = name.to_string();
        let finish = move |app: &mut App, sheet: Sheet| add_need(app, sheet, (&rows, column), &own);
        new_shared::define(
            app,
            app.tables.sheet().clone(),
            &[name.into()],
            Rc::new(finish),
        )
    };
    let shared = app.document.root().get("shared").clone();
    Prompt::new(&title, submit)
        .completing(Rc::new(move |typed| {
            completion::names(typed, shared.keys())
        }))
        .open(app);
    Ok(())
}

fn add_need(
    app: &mut App,
    mut sheet: Sheet,
    (rows, column): (&[usize], usize),
    name: &str,
) -> Result<()> {
    let mut parts = 0;
    for &row in rows {
        parts += usize::from(sheet.add_need(row, column, name)?);
    }
    if parts == 0 {
        bail!("there is no part in this column of those rows; nothing was changed");
    }
    app.commit_written(sheet);
    app.tables.select_from(None);
    let verb = if parts == 1 { "needs" } else { "need" };
    app.status.say(format!(
        "{} now {verb} {name}; Space $ shows the shared parts",
        counted(parts, "row")
    ));
    Ok(())
}

/// Makes all copies of the cursor's block or part one shared part, or a shared part copies again.
pub fn switch(app: &mut App) -> Result<()> {
    let mut sheet = app.grid().sheet.clone();
    let row = app.grid().row();
    let column = app.grid().column;
    let part = match sheet.part_at(row, column) {
        Some(part) if sheet.tab != Tab::Shared => part,
        _ => bail!("put the cursor on a part or block of the system"),
    };
    sheet.check_can_share()?;
    let told = match part.reference(&sheet.document.root, &sheet.scope) {
        Some(Reference::Block(block)) => {
            let name = sheet.share_block(&block);
            format!(
                "Every copy of {block} is now the one shared part {name}; Space ~ makes them copies again"
            )
        }
        Some(Reference::Shared(name)) if sheet.shared_row(&name).is_some() => {
            sheet.unshare(&name);
            format!("Every part that was {name} is now an independent copy; Ctrl-Z undoes it")
        }
        Some(Reference::Shared(name)) => {
            bail!("there is no shared part {name}; type figures here, or Space & and a name")
        }
        None if sheet.tab == Tab::Settings => bail!("put the cursor on a part in the table"),
        None => {
            let name = part
                .row(&sheet.document.root)
                .get("name")
                .as_text()
                .unwrap_or_default()
                .to_string();
            let submit = move |app: &mut App, name: &str| {
                let mut sheet = app.tables.sheet().clone();
                sheet.share_part(row, column, name)?;
                commit(
                    app,
                    sheet,
                    format!(
                        "{name} now exists once, for all copies of this row; Space ~ makes them independent again"
                    ),
                );
                Ok(())
            };
            Prompt::new("Name of this part as a shared one", submit)
                .offering(&name)
                .open(app);
            return Ok(());
        }
    };
    commit(app, sheet, told);
    Ok(())
}

fn commit(app: &mut App, sheet: Sheet, told: String) {
    app.commit_written(sheet);
    app.status.say(told);
}

/// Asks whether each copy of a block has its own shared parts, if this sheet gives it a second copy and
/// nothing else needs them.
pub fn ask_about_copies(app: &mut App, sheet: &mut Sheet) {
    let is_new = |sole: &SoleUse| sole.is_new_since(app.tables.sheet());
    let Some(sole) = sheet.sole_use.take().filter(is_new) else {
        return;
    };
    let (block, parts) = (sole.block.clone(), listed(&sole.parts, 6));
    let text = format!("Does each copy of {block} have its own {parts}?");
    let shared = format!("All copies of {block} share {parts}; the column per can change that");
    let apart = move |app: &mut App| {
        app.commit(sole.per_copy(app.document.root()));
        app.document.join_last_steps();
        app.status
            .say(format!("Each copy of {block} now has its own {parts}"));
        Ok(())
    };
    let together = move |app: &mut App| {
        app.status.say(shared.clone());
        Ok(())
    };
    Question::new(text)
        .answer('y', "yes, each has its own", apart)
        .answer('n', "no, they all share them", together)
        .open(app);
}

pub fn ask_for_name(app: &mut App, row: usize, old: &str) {
    let rename = move |app: &mut App, name: &str| {
        let mut sheet = app.tables.sheet().clone();
        sheet.rename_shared(row, name)?;
        app.commit_written(sheet);
        Ok(())
    };
    Prompt::new(&format!("Rename {old} everywhere"), rename)
        .offering(old)
        .open(app);
}
