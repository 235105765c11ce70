//! Commands on the node under the cursor, in the table of edges or of nodes.

use super::sharing;
use crate::error::{Result, bail};
use crate::text::listed;
use crate::tui::app::App;
use crate::tui::layers::prompt::Prompt;

fn node_here(app: &App) -> Result<usize> {
    let grid = app.grid();
    match grid.sheet.node_at(grid.row(), grid.column) {
        Some(node) => Ok(node),
        None => bail!("put the cursor on the name of a network's node"),
    }
}

pub fn toggle_terminal(app: &mut App) -> Result<()> {
    let mut sheet = app.tables.sheet().clone();
    sheet.toggle_terminal(node_here(app)?)?;
    app.commit_written(sheet);
    let sites = app.tables.sheet().sites();
    let chosen = sites
        .names
        .iter()
        .zip(&sites.terminals)
        .filter(|(_, is)| **is);
    app.status
        .say(match &Vec::from_iter(chosen.map(|(name, _)| name))[..] {
            [only] => format!("{only} is the only terminal; Ctrl-E on another node adds that"),
            names => format!("The terminals are {}", listed(names, 8)),
        });
    Ok(())
}

pub fn ask_for_name(app: &mut App) -> Result<()> {
    let shared = app.tables.shared_here(app.panes.focus);
    if let Some((row, old)) =
        shared.and_then(|name| Some((app.tables.sheet().shared_row(&name)?, name)))
    {
        sharing::ask_for_name(app, row, &old);
        return Ok(());
    }
    let node = node_here(app)?;
    let old = app.tables.sheet().sites().names[node].clone();
    let rename = move |app: &mut App, name: &str| {
        let mut sheet = app.tables.sheet().clone();
        sheet.rename_node(node, name)?;
        app.status.notify(&mut sheet.notices);
        app.commit_written(sheet);
        Ok(())
    };
    Prompt::new(&format!("Rename {old} everywhere"), rename)
        .offering(&old)
        .open(app);
    Ok(())
}

pub fn keep_largest_part(app: &mut App) -> Result<()> {
    let mut sheet = app.tables.sheet().clone();
    let note = sheet.keep_largest_part()?;
    app.commit_written(sheet);
    app.status.say(format!("Now {note}; Ctrl-Z undoes it"));
    Ok(())
}
