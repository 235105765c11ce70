//! Tables that are not one row for each part or link, named so that the user can convert them.

use super::account::line_ranges;
use super::grid::{Cell, Row};
use super::message::advised;
use super::options::Options;
use super::table::Table;
use super::vocabulary::recognise;
use crate::error::{Error, Result, bail};

fn live<'a>(table: &'a Table, options: &Options) -> Vec<&'a Row> {
    table
        .rows
        .iter()
        .filter(|row| !row.is_commented() && !options.skips(row.line))
        .collect()
}

/// Fails if the table has a row and a column for each node.
pub fn refuse_matrix(table: &Table, options: &Options) -> Result<()> {
    let mut rows: Vec<&Row> = live(table, options);
    rows.drain(..rows.iter().take_while(|row| row.cells.len() == 1).count());
    let [top, below @ ..] = &rows[..] else {
        return Ok(());
    };
    let labels: &[Cell] = &top.cells[top.cells.len().saturating_sub(below.len())..];
    let is_labelled: bool = labels.len() == below.len()
        && labels.iter().zip(below).all(|(label, row)| {
            label.text == row.cells[0].text && row.cells[0].column < labels[0].column
        });
    let is_bare: bool = rows
        .iter()
        .enumerate()
        .all(|(at, row)| row.cells.len() == rows.len() && row.cells[at].rough_value() == Some(0.0));
    let is_told: bool = !options.columns.is_empty() || options.kind.is_some();
    if !is_told && ((is_labelled && below.len() > 2) || (is_bare && rows.len() > 2)) {
        bail!(
            "this is an adjacency matrix, which nubar does not read; list its links \
                under From and To, as NetworkX's from_pandas_adjacency and \
                to_pandas_edgelist do, or name its columns with --column if it is none"
        );
    }
    Ok(())
}

/// Returns a better refusal for a table that could not be read, if its shape is the cause.
pub fn explain(table: &Table, options: &Options) -> Option<Error> {
    let rows: Vec<&Row> = live(table, options);
    transposed(&rows).or_else(|| sections(table, &rows))
}

fn transposed(rows: &[&Row]) -> Option<Error> {
    let is_figure =
        |cell: &Cell| recognise(&cell.text).is_some_and(|meaning| meaning.role.aspect().is_some());
    let is_of_values = |row: &&&Row| {
        // The figure's unit may stand between its name and its values.
        is_figure(&row.cells[0])
            && row.has_numbers()
            && row.cells.iter().skip(2).all(Cell::looks_numeric)
    };
    let top: &[&Row] = &rows[..rows.len().min(50)];
    let first: &Row = top.iter().find(is_of_values)?;
    // A list may have a row for its own result, below a header that names a figure.
    let has_header: bool = top
        .iter()
        .any(|row| !row.has_numbers() && row.cells.iter().any(is_figure));
    (!has_header).then(|| {
        Error::new(
            "this table has a column for each part, where nubar reads a row for each; \
            transpose it, as a spreadsheet's Paste Special does",
        )
        .on_line(first.line)
    })
}

fn sections(table: &Table, rows: &[&Row]) -> Option<Error> {
    let is_heading = |at: &usize| {
        rows[*at].cells.len() == 1 && !rows[*at].has_numbers() && rows[at + 1].cells.len() > 1
    };
    let headings: Vec<usize> = (0..rows.len().saturating_sub(1))
        .filter(is_heading)
        .collect();
    let [first, .., last] = headings[..] else {
        return None;
    };
    if !table.head.is_empty() || rows[..first].iter().any(|row| row.cells.len() > 1) {
        return None;
    }
    let lines: Vec<usize> = headings.iter().map(|at| rows[*at].line).collect();
    let cause: String = format!(
        "the file has {} sections, with headings on {}, and only one can be read",
        lines.len(),
        line_ranges(&lines)
    );
    let advice: String = format!(
        "--skip {}..{} to read the last, or --skip {}..{} to read the first",
        lines[0],
        rows[last].line - 1,
        lines[1],
        rows[rows.len() - 1].line
    );
    Some(advised(cause, advice).error())
}
