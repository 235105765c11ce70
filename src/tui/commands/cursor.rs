//! These commands go to another table, figure, row or block.

use crate::error::{Error, Result, bail};
use crate::scenario::grammar::Figure;
use crate::text::quoted;
use crate::tui::app::App;
use crate::tui::panes::Pane;
use crate::tui::sheet::FaultyRow;
use crate::tui::sheet::{Facet, Tab};

pub fn step_in(app: &mut App) -> Result<()> {
    app.tables
        .step_in(app.document.current(), app.panes.focus)?;
    app.panes.focus = Pane::Table;
    Ok(())
}

pub fn show_table(app: &mut App, tab: &Tab) {
    app.tables.show_tab(tab);
    app.panes.focus = Pane::Table;
}

pub fn next_table(app: &mut App) {
    let tabs = app.tables.sheet().tabs();
    match tabs.iter().position(|tab| *tab == app.tables.sheet().tab) {
        Some(now) if tabs.len() > 1 => show_table(app, &tabs[(now + 1) % tabs.len()]),
        None => show_table(app, &tabs[0]),
        _ => app
            .status
            .say("This kind of system has only one table; Space $ shows the shared parts"),
    }
}

pub fn next_figure(app: &mut App) {
    use Figure::{Lambda, Mttf, Mttr, Mu, P, Q};
    const SHOWN: [Figure; 6] = [P, Mttf, Mttr, Q, Lambda, Mu];
    let sheet = app.tables.sheet();
    if sheet.columns.iter().any(|column| column.is_whole_part()) {
        let mut shown = Vec::from(SHOWN.map(Facet::Figure));
        shown.extend(sheet.check_can_share().is_ok().then_some(Facet::Needs));
        let now = shown.iter().position(|figure| *figure == sheet.figure);
        app.tables
            .show_figure(shown[(now.unwrap_or(0) + 1) % shown.len()]);
    } else {
        app.status
            .say("This table has a column for each figure; move right to see them all");
    }
}

pub fn go_to_row(app: &mut App, text: &str) -> Result<()> {
    let refused = |_| Error::new(format!("{} is not a row's number", quoted(text)));
    let number: usize = text.parse().map_err(refused)?;
    let sheet = app.tables.sheet();
    let mut low = 0;
    let mut high = sheet.rows();
    while high - low > 1 {
        let middle = low.midpoint(high);
        match sheet.row_label(middle).parse::<usize>() {
            Ok(label) if label <= number => low = middle,
            _ => high = middle,
        }
    }
    app.tables.go_to_row(low);
    app.panes.focus = Pane::Table;
    Ok(())
}

/// Goes to the column whose title starts with this word.
pub fn go_to_column(app: &mut App, title: &str) -> Result<()> {
    let columns = &app.tables.sheet().columns;
    let found: Option<usize> = columns
        .iter()
        .position(|column| column.title.split(' ').next() == Some(title));
    let Some(column) = found else {
        match title {
            "beta" => bail!(
                "a common cause needs like parts, so give a row a count of 2 or more; for unlike ones, Space & makes them need one shared part"
            ),
            "failover" | "coverage" => bail!(
                "a failover goes on a row of a list or a standby group, or on a link with `required`"
            ),
            "maintenance" | "every" | "test" | "detected" | "first_test" => bail!(
                "this table has no such column; the settings have the default edge's and node's"
            ),
            "cost" | "range" => bail!(
                "this table has no such column; the settings have the default edge's and node's cost"
            ),
            "per" => bail!(
                "only a shared part can be per block; Space $ shows those, once there is a block"
            ),
            "capacity" => {
                bail!("only the rows of a capacity list have one; Space Y changes the kind")
            }
            "count" | "required" => {
                bail!("this table has no such column; the settings have its size")
            }
            _ => {
                bail!("this table has one field for each part; Space M shows another figure in it")
            }
        }
    };
    app.tables.go_to(app.tables.table().row(), column);
    app.panes.focus = Pane::Table;
    Ok(())
}

/// Goes to the row that keeps the model from having results.
pub fn go_to_fault(app: &mut App) -> Result<()> {
    let Err(error) = app.model() else {
        bail!("no row is unfinished or wrong")
    };
    let row = FaultyRow::of(&error, app.document.root()).ok_or(error)?;
    app.tables.go_to_fault(app.document.current(), row);
    (app.panes.focus, app.panes.zoomed) = (Pane::Table, false);
    Ok(())
}
