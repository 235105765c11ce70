//! Cells pasted from a spreadsheet.

use std::rc::Rc;

use super::importing::add_rows;
use super::rows::{MOST_ROWS, restructure, write_unless_blank};
use crate::error::{ErrorKind, Result, bail};
use crate::scenario::Node;
use crate::scenario::grammar::{Figure, Spec};
use crate::scenario::import::{self, DecimalMark, normalise};
use crate::text::counted;
use crate::tui::app::{App, Level};
use crate::tui::layers::cell;
use crate::tui::layers::prompt::Prompt;
use crate::tui::layers::question::Question;
use crate::tui::panes::Pane;
use crate::tui::sheet::{Content, Sheet, Tab};

/// Returns whether the text is several cells, pasted while a cell of the table is open for typing.
pub fn is_for_table(app: &App, text: &str) -> bool {
    let is_typing = app
        .layers
        .top()
        .is_some_and(|layer| layer.level() == Level::Cell);
    is_typing && app.is_in(Pane::Table) && text.trim_end().contains(['\t', '\n'])
}

/// Pastes cells from a spreadsheet, starting at the cursor. With a header, they are added as rows.
pub fn paste_block(app: &mut App, text: &str) -> Result<()> {
    if app.is_in(Pane::Settings) {
        return cell::write(app, text.trim());
    }
    let is_new = app.tables.has_offer() || app.tables.sheet().rows() == 0;
    app.layers.close(Level::Cell);
    app.tables.withdraw_row(app.document.current());
    let grid = app.tables.table();
    let text = text.to_string();
    let at = if is_new {
        (grid.sheet.rows(), 0)
    } else {
        (grid.row(), grid.column)
    };
    let takes_header = matches!(grid.sheet.tab, Tab::Components | Tab::Edges);
    if takes_header && import::seems_headed(&text) {
        return add_rows(app, &text);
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
    if block.len() > MOST_ROWS || grid.sorting.is_some() {
        bail!("a paste takes at most 100,000 rows, and a view in the model's order");
    }
    let width = block.iter().map(csv::StringRecord::len).max().unwrap_or(0);
    let titles = grid
        .sheet
        .columns
        .iter()
        .skip(at.1)
        .take(width)
        .map(|own| own.title.as_str());
    let titles = Vec::from_iter(titles).join(", ");
    let in_place: Paste = Rc::new(move |app, mark| write_cells(app, &block, at, mark));
    if width < 2 || !takes_header {
        return settle_mark(app, in_place);
    }
    let suggested = titles.clone();
    let submit = move |app: &mut App, typed: &str| {
        if typed == suggested {
            return settle_mark(app, in_place.clone());
        }
        let headed = format!("{}\n{text}", typed.replace(',', "\t"));
        if typed.split(',').count() != width || !import::has_header(&headed) {
            bail!(
                "name all {width} columns with commas between, such as name, MTBF (y), MTTR or from, to, km"
            );
        }
        add_rows(app, &headed)
    };
    Prompt::new(
        "The pasted columns; name others to add the rows as those",
        submit,
    )
    .offering(&titles)
    .open(app);
    Ok(())
}

type Paste = Rc<dyn Fn(&mut App, Option<DecimalMark>) -> Result<()>>;

/// Pastes, and asks what the comma means if a number such as 20,000 leaves that open.
fn settle_mark(app: &mut App, paste: Paste) -> Result<()> {
    let doubt = match paste(app, None) {
        Err(error) if error.kind() == ErrorKind::AmbiguousDecimal => error,
        done => return done,
    };
    let with = |mark: DecimalMark| {
        let paste = paste.clone();
        move |app: &mut App| paste(app, Some(mark))
    };
    Question::new(format!("{}.", doubt.without_hint().cause()))
        .answer(
            '.',
            "1.000 is one, and 1,000 a thousand",
            with(DecimalMark::Point),
        )
        .answer(
            ',',
            "1,000 is one, and 1.000 a thousand",
            with(DecimalMark::Comma),
        )
        .open(app);
    Ok(())
}

fn write_cells(
    app: &mut App,
    block: &[csv::StringRecord],
    (top, left): (usize, usize),
    mark: Option<DecimalMark>,
) -> Result<()> {
    let mark = mark.or_else(|| DecimalMark::detect(block.iter().flatten()));
    restructure(app, |sheet, _, _| {
        sheet.grow_to(top + block.len())?;
        for (row, cells) in (top..).zip(block) {
            paste_row(sheet, (row, left), cells, mark)?;
        }
        sheet.refresh();
        Ok(top)
    })?;
    let title = app
        .tables
        .sheet()
        .columns
        .get(left)
        .map_or("", |own| &own.title);
    app.status.say(format!(
        "Pasted {}, from the column {title} on",
        counted(block.len(), "row")
    ));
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
            normalise(cell.trim(), mark, false)?
        } else {
            cell.into()
        };
        let is_one_figure = !own.is_whole_part() && !text.contains('=');
        if is_one_figure && let Content::Part(part) = sheet.content(row, column) {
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
