//! Cells pasted from a spreadsheet.

use std::path::Path;

use super::rows::{MOST_ROWS, paste_rows, restructure, write_unless_blank};
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::scenario::grammar::{Figure, Spec};
use crate::scenario::import::{self, DecimalMark, normalise};
use crate::text::counted;
use crate::tui::app::App;
use crate::tui::layers::cell;
use crate::tui::panes::Pane;
use crate::tui::sheet::{Content, Sheet, Tab};

/// Cells from a spreadsheet go in from the cursor on. With a header, they are added as rows.
pub fn paste_block(app: &mut App, text: &str) -> Result<()> {
    if app.is_in(Pane::Settings) {
        return cell::write(app, text.trim());
    }
    let list = if app.tables.sheet().tab == Tab::Edges {
        "edges"
    } else {
        "components"
    };
    if matches!(app.tables.sheet().tab, Tab::Components | Tab::Edges) && import::has_header(text) {
        let (root, _) =
            import::convert(Path::new("pasted.csv"), text, &import::Options::default())?
                .unwrap_or_default();
        let rows = root.get("system").get(list).iter().cloned().collect();
        app.tables.copy(Some(rows));
        return paste_rows(app);
    }
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(b'\t')
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let block: Vec<csv::StringRecord> = reader
        .records()
        .map_while(std::result::Result::ok)
        .take(MOST_ROWS + 1)
        .collect();
    if block.len() > MOST_ROWS || app.tables.table().sorting.is_some() {
        bail!("a paste takes at most 100,000 rows, and a view in the model's order");
    }
    let mark = DecimalMark::detect(block.iter().flatten());
    restructure(app, |sheet, top, left| {
        sheet.grow_to(top + block.len())?;
        for (row, cells) in (top..).zip(&block) {
            paste_row(sheet, (row, left), cells, mark)?;
        }
        *sheet = sheet.refreshed();
        Ok(top)
    })?;
    app.status
        .say(format!("Pasted {}", counted(block.len(), "row")));
    Ok(())
}

fn paste_row(
    sheet: &mut Sheet,
    (row, left): (usize, usize),
    cells: &csv::StringRecord,
    mark: Option<DecimalMark>,
) -> Result<()> {
    let mut figures: Vec<(Figure, Node)> = Vec::new();
    for (column, cell) in (left..)
        .zip(cells)
        .filter(|(_, cell)| !cell.trim().is_empty())
    {
        let Some(own) = sheet.columns.get(column) else {
            bail!("the block is wider than the table from here; paste it further left")
        };
        let text = if own.is_numeric() {
            normalise(cell.trim(), mark, true)?
        } else {
            cell.into()
        };
        if let (Content::Part(part), false) = (
            sheet.content(row, column),
            own.is_whole_part() || text.contains('='),
        ) {
            if figures
                .iter()
                .any(|(earlier, _)| earlier.aspect() == part.figure.aspect())
            {
                continue;
            }
            figures.push((part.figure, text.as_str().into()));
        }
        write_unless_blank(sheet, row, column, &text)?;
    }
    // Of three figures only two are kept, so the third must agree with them.
    let part = Node::map(figures.into_iter().map(|(own, text)| (own.key(), text)));
    if let Err(error) = Spec::read(&part, &sheet.scope) {
        bail!("row {}, {error}; nothing was changed", sheet.row_label(row));
    }
    Ok(())
}
