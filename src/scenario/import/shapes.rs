//! Tables that are not one row for each part or link, named so that the user can convert them.

use super::question::line_ranges;
use super::vocabulary::recognise;
use super::{Account, Answer, Cell, Options, Row, Table};
use crate::error::{Error, Result, bail};
use crate::text::quoted;

fn live<'a>(table: &'a Table, options: &Options) -> Vec<&'a Row> {
    let is_live = |row: &&Row| !row.is_commented() && !options.skips(row.line);
    table.rows.iter().filter(is_live).collect()
}

/// Fails if the table has a column for each part, or a row and a column for each node.
pub fn refuse(table: &Table, options: &Options) -> Result<()> {
    if !options.columns.is_empty() {
        return Ok(());
    }
    let mut rows = live(table, options);
    transposed(&rows).map_or(Ok(()), Err)?;
    rows.drain(..rows.iter().take_while(|row| row.cells.len() == 1).count());
    let [top, below @ ..] = &rows[..] else {
        return Ok(());
    };
    let labels: &[Cell] = &top.cells[top.cells.len().saturating_sub(below.len())..];
    let is_labelled = labels.len() == below.len()
        && labels.iter().zip(below).all(|(label, row)| {
            label.text == row.cells[0].text && row.cells[0].column < labels[0].column
        });
    let is_bare = rows
        .iter()
        .enumerate()
        .all(|(at, row)| row.cells.len() == rows.len() && row.cells[at].rough_value() == Some(0.0));
    if options.kind.is_none() && ((is_labelled && below.len() > 2) || (is_bare && rows.len() > 2)) {
        bail!(
            "this is an adjacency matrix, which nubar does not read; list its links \
                under From and To, as NetworkX's from_pandas_adjacency and \
                to_pandas_edgelist do, or name its columns with --column if it is none"
        );
    }
    Ok(())
}

fn transposed(rows: &[&Row]) -> Option<Error> {
    let is_figure =
        |cell: &Cell| recognise(&cell.text).is_some_and(|it| it.role.aspect().is_some());
    let is_of_values = |row: &&&Row| {
        // The figure's unit may stand between its name and its values.
        is_figure(&row.cells[0])
            && row.cells[0].text.len() > 1
            && row.has_numbers()
            && row.cells.iter().skip(2).all(Cell::looks_numeric)
    };
    let top: &[&Row] = &rows[..rows.len().min(50)];
    let first = top.iter().find(is_of_values)?;
    // A list may have a row for its own result, below a header that names a figure.
    let has_header = top
        .iter()
        .any(|row| !row.has_numbers() && row.cells.iter().any(is_figure));
    let cause = "this table has a column for each part, where nubar reads a row for each; \
        transpose it, as a spreadsheet's Paste Special does";
    (!has_header).then(|| Error::new(cause).on_line(first.line))
}

/// Asks which section to read, if a file without a header has several under headings of their own.
pub fn ask_for_section(table: &Table, options: &Options, account: &mut Account) -> Result<()> {
    let rows = live(table, options);
    let is_heading = |pair: &&[&Row]| {
        pair[0].cells.len() == 1 && !pair[0].has_numbers() && pair[1].cells.len() > 1
    };
    let headings = Vec::from_iter(rows.windows(2).filter(is_heading).map(|pair| pair[0]));
    let lines = Vec::from_iter(headings.iter().map(|row| row.line));
    if lines.len() < 2 || !table.head.is_empty() || !options.columns.is_empty() {
        return Ok(());
    }
    let last = rows[rows.len() - 1].line;
    let alone = |(index, heading): (usize, &&Row)| {
        let after = lines.get(index + 1).map(|next| format!(",{next}..{last}"));
        let others = format!("1..{}{}", heading.line, after.unwrap_or_default());
        Answer::new(quoted(&heading.joined()), "skip", others)
    };
    let answers = headings.iter().enumerate().take(8).map(alone);
    let text = format!(
        "There are {} sections, with headings on {}. Which has the parts or links?",
        lines.len(),
        line_ranges(&lines)
    );
    Err(account.ask(text, answers).stop())
}
