//! These commands write the entries under `uncertain`.

use crate::error::{Result, bail};
use crate::model::{Aspect, Figure};
use crate::scenario::Node;
use crate::scenario::uncertain::{self, ALL, UNCERTAIN};
use crate::tui::app::App;
use crate::tui::layers::prompt::Prompt;
use crate::tui::panes::Pane;

pub fn ask_for_factor(app: &mut App) {
    let known = uncertain::entry_text(UNCERTAIN.of(app.document.root()).get(ALL));
    let title = "Every failure rate is known to a factor of; empty if they are certain";
    Prompt::new(title, |app, text| write(app, &[ALL.into()], ALL, text))
        .offering(if known.is_empty() { "3" } else { &known })
        .open(app);
}

/// Asks how well the field or the param under the cursor is known.
pub fn declare(app: &mut App) -> Result<()> {
    let grid = app.tables.grid(app.panes.focus);
    let name = match app.is_in(Pane::Settings) {
        true => grid.sheet.param_at(grid.row()).map(String::from),
        false => grid.field(),
    };
    let Some(name) = name else {
        bail!(
            "put the cursor on a number of a row or on a param; to draw a default, let it name a param"
        );
    };
    ask_for_entry(app, &name);
    Ok(())
}

/// Asks for the entry of a row, a field or a param. A factor or a record that is typed for a figure of
/// failure is about the row, so that it is the failure rate that is drawn.
pub fn ask_for_entry(app: &mut App, name: &str) {
    let is_of_failures = |(_, key): &(&str, &str)| {
        Figure::from_key(key).is_some_and(|figure| figure.aspect() != Aspect::Repair)
    };
    let row = name
        .rsplit_once('.')
        .filter(is_of_failures)
        .filter(|_| !app.tables.sheet().scope.is_param(name));
    let names = [
        name.to_string(),
        row.map_or(name, |(row, _)| row).to_string(),
    ];
    let entries = UNCERTAIN.of(app.document.root());
    let known = names
        .iter()
        .map(|name| uncertain::entry_text(entries.get(name)))
        .find(|text| !text.is_empty());
    let title = format!("{name}: a factor, as 3; a range, LOW..HIGH; failures seen, as 2 in 40 y");
    let submit = move |app: &mut App, text: &str| {
        write(app, &names, &names[usize::from(!text.contains(".."))], text)
    };
    Prompt::new(&title, submit)
        .offering(&known.unwrap_or_default())
        .open(app);
}

/// Puts an entry in place of the `earlier` ones.
fn write(app: &mut App, earlier: &[String], name: &str, text: &str) -> Result<()> {
    let entry = uncertain::parse_entry(text);
    if !entry.is_null() {
        uncertain::knowledge(name, &entry, &app.tables.sheet().scope)?;
    }
    let others = earlier.iter().filter(|other| *other != name);
    let root = others.fold(app.document.root().clone(), |root, other| {
        uncertain::with_entry(&root, other, Node::Null)
    });
    let root = uncertain::with_entry(&root, name, entry);
    if root != *app.document.root() {
        app.commit(root);
    }
    Ok(())
}
