//! A layout says where a file's tables are: its delimiter, its headers, and the titles above them.

use std::cmp::Reverse;

use super::names::{Linkage, as_seen};
use super::vocabulary::{self, recognise};
use super::{Cell, CellGrid, Options, Role, Row, Table, delimited};
use crate::error::{Error, Result};

/// A first header is looked for this far down.
const TITLE_ROWS: usize = 50;
/// Of equally good delimiters, the first is taken.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// Returns whether the user may mean this header by that name, which may lack the header's unit.
pub fn is_called(header: &str, name: &str) -> bool {
    let [header, name] = [header, name].map(|text| as_seen(text).to_lowercase());
    let stem = header.split(['(', '[']).next().unwrap_or_default();
    !name.is_empty() && (header == name || stem.trim() == name)
}

/// Reads a row as a header that names a figure, the ends of links, or a column that the user names.
/// Gives whether the rows below bear that out, and how many of its words are known.
fn heading(rows: &[Row], at: usize, options: &Options) -> Option<(bool, usize)> {
    let row = Some(&rows[at]).filter(|row| !options.skips(row.line))?;
    let mut names = options.columns.iter().map(|choice| &choice.column);
    let is_named = |name: &str| row.texts().any(|(_, text)| is_called(text, name));
    let is_told = names.any(|name| name.parse::<usize>().is_err() && is_named(name));
    let role = |(index, text)| Some((index, recognise(text)?.role));
    let known = Vec::from_iter(row.texts().filter_map(role));
    let is_figure = |(_, role): &&(usize, Role)| role.aspect().is_some();
    let figures = Vec::from_iter(known.iter().filter(is_figure).map(|(index, _)| *index));
    let ends = vocabulary::ends(&Vec::from_iter(row.texts()));
    let ends = ends.first().filter(|ends| !recurs(rows, at, **ends));
    // A comment is a header only if it has a word for each column.
    let fits = |next: &Row| {
        let has_number = |index: &usize| next.cell(*index).is_some_and(Cell::looks_numeric);
        let has_ends = |ends: &[usize; 2]| ends.iter().all(|end| next.cell(*end).is_some());
        let is_full = 2 * row.cells.len() > next.cells.len() && !row.is_commented();
        (ends.is_some_and(has_ends) || figures.iter().any(has_number))
            && (is_full || next.width == row.width)
    };
    let below = rows[at + 1..].iter().take(TITLE_ROWS);
    let is_borne_out = below.filter(|row| !row.is_commented()).take(2).any(fits);
    let names_something = is_told || ends.is_some() || !figures.is_empty();
    let count = known.len() + ends.map_or(0, |ends| ends.len());
    (names_something && (is_borne_out || !row.is_commented())).then_some((is_borne_out, count))
}

/// Returns whether a name in these two cells is also an end of another link, as a header's is not.
fn recurs(rows: &[Row], at: usize, ends: [usize; 2]) -> bool {
    let names = ends.map(|end| rows[at].text(end));
    let meets = |[from, to]: [&str; 2]| {
        // Another table's header may share a word with this one.
        let is_link = || [to, from] == names || vocabulary::ends(&[(0, from), (1, to)]).is_empty();
        (names.contains(&from) || names.contains(&to)) && ![from, to].contains(&"") && is_link()
    };
    let mut top = rows.iter().take(1000);
    top.any(|row| meets(ends.map(|end| row.text(end))))
}

fn known_header(rows: &[Row], options: &Options) -> Option<usize> {
    let scored = |at: usize| Some((heading(rows, at, options)?, Reverse(at)));
    let best = (0..rows.len().min(TITLE_ROWS)).filter_map(scored).max();
    best.map(|(_, Reverse(at))| at)
}

/// Returns the first row with a word above a value, whatever its words are.
fn any_header(rows: &[Row], options: &Options) -> Option<usize> {
    let is_live = |at: &usize| !rows[*at].is_commented() && !options.skips(rows[*at].line);
    let live = Vec::from_iter((0..rows.len()).filter(is_live).take(TITLE_ROWS));
    for pair in live.windows(2) {
        let [row, next] = [&rows[pair[0]], &rows[pair[1]]];
        let below = |cell: &Cell| next.cell(cell.column as usize);
        let heads = |cell: &Cell| !cell.is_value() && below(cell).is_some_and(Cell::is_value);
        if row.cells.iter().any(heads) && (row.width > 1 || next.width == 1) {
            return Some(pair[0]);
        } else if row.cells.iter().chain(&next.cells).all(Cell::is_value) {
            break;
        }
    }
    None
}

pub fn has_header(rows: &[Row]) -> bool {
    known_header(rows, &Options::default()).is_some()
}

/// Returns whether the rows hold figures or links, under whatever header.
pub fn holds_a_table(rows: &[Row]) -> bool {
    // One number below two words is as likely a cover's "Revision, 3".
    let goes_on = |pair: &[Row]| {
        let above = |cell: &Cell| pair[0].cell(cell.column as usize);
        let mut numbers = pair[1].cells.iter().filter(|cell| cell.holds_a_number());
        numbers.any(|cell| pair[0].cells.len() > 2 || above(cell).is_some_and(Cell::holds_a_number))
    };
    let top = &rows[..rows.len().min(1000)];
    has_header(top) || top.windows(2).any(goes_on) || have_links_that_meet(top)
}

fn have_links_that_meet(rows: &[Row]) -> bool {
    let rows = rows.iter().filter(|row| row.cells.len() > 1);
    Linkage::of(rows.map(|row| [0, 1].map(|end| row.cells[end].text.as_str()))).overlap
}

/// Splits the text at the delimiter that gives a header of several cells, or else the most such rows.
pub fn split(text: &str, options: &Options) -> CellGrid {
    let merit = |delimiter: &u8| {
        let rows = delimited::rows(text, *delimiter).filter(|row| !options.skips(row.line));
        let rows = rows.skip_while(|row| options.header.is_some_and(|line| row.line < line));
        let rows = Vec::from_iter(rows.take(2 * TITLE_ROWS));
        let known = known_header(&rows, options);
        let header = known.or(any_header(&rows, options));
        let widths = header.and_then(|at| Some([rows[at].width, rows.get(at + 1)?.width]));
        // Any sentence splits at its spaces, and one column may have decimal commas.
        let is_headed =
            widths.map(|[top, next]| top > 1 && next > 1 && (*delimiter != b' ' || top == next));
        let is_split = |row: &&Row| row.cells.len() > 1 && !row.is_commented();
        let count = rows.iter().filter(is_split).count();
        let is_spaced = *delimiter == b' ' && !have_links_that_meet(&rows);
        match is_headed {
            Some(true) => (2 + usize::from(known.is_some()), 0, true),
            Some(false) => (0, 0, false),
            None if is_spaced => (usize::from(count > 0), count / 2, false),
            None => (usize::from(count > 0), count, have_links_that_meet(&rows)),
        }
    };
    let best = DELIMITERS.into_iter().rev().max_by_key(merit);
    let delimiter = best.unwrap_or(b',');
    let rows = delimited::rows(text, delimiter).collect();
    CellGrid {
        rows,
        delimiter: best,
    }
}

/// Splits as [`split`] does, but in one column below a header such as `Load, MW` a comma is part of a number.
pub fn split_loads(text: &str, options: &Options) -> CellGrid {
    let mut grid = split(text, options);
    let lines = Vec::from_iter(delimited::rows(text, b'\t').take(TITLE_ROWS));
    let is_one_column = any_header(&lines, options).is_some_and(|at| {
        let first = |row: &Row| row.text(0).split_once(',')?.0.parse::<usize>().ok();
        let goes_on = |pair: &[Row]| first(&pair[0]).map(|n| n + 1) == first(&pair[1]).or(Some(0));
        let [header, next] = [at, at + 1].map(|at| lines[at].joined());
        let counts = lines[at + 1..].windows(2).all(goes_on);
        !header.replace(", ", "").contains(',') && !next.contains(", ") && !counts
    });
    if grid.delimiter == Some(b',') && is_one_column {
        (grid.rows, grid.delimiter) = (delimited::rows(text, b'\t').collect(), Some(b'\t'));
    }
    grid
}

/// Returns the headers of all the tables, above or below the one at `main`.
fn all_headers(rows: &[Row], main: usize, options: &Options) -> Vec<usize> {
    let is_of_links = !vocabulary::ends(&Vec::from_iter(rows[main].texts())).is_empty();
    let mut found = Vec::<usize>::new();
    for (at, row) in rows.iter().enumerate() {
        let is_apart = at == 0 || rows[at - 1].line + 1 < row.line || rows[at - 1].cells.len() == 1;
        // Neither a header's second line, such as "h, FIT", nor its repeat starts a table.
        let goes_on = |last: &usize| last + 1 == at || rows[*last].cells == row.cells;
        let is_wordy = !row.has_numbers() && !row.is_commented() && (is_apart || !is_of_links);
        let is_other = || heading(rows, at, options) >= Some((true, if is_apart { 0 } else { 2 }));
        if !found.last().is_some_and(goes_on)
            && (at == main || (is_wordy && at + 1 != main && is_other()))
        {
            found.push(at);
        }
    }
    found
}

/// Returns the grid's tables, with their heads found and no columns yet. Loads are one table.
pub fn tables(grid: CellGrid, are_loads: bool, options: &Options) -> Result<Vec<Table>> {
    let mut rows = grid.rows;
    let empty = |line| Error::new(format!("line {line} is empty, so it cannot be the header"));
    let headers = match (options.header, known_header(&rows, options)) {
        (Some(0), _) => Vec::new(),
        (Some(line), _) => {
            let at = rows.iter().position(|row| row.line == line);
            vec![at.ok_or_else(|| empty(line))?]
        }
        (None, Some(main)) if !are_loads => all_headers(&rows, main, options),
        (None, _) => Vec::from_iter(any_header(&rows, options)),
    };
    let is_title = |row: &&Row| row.cells.len() == 1 && !row.has_numbers();
    let table = |number: usize, rows, head| Table {
        key: (number + 1).to_string(),
        rows,
        head,
        delimiter: grid.delimiter,
        ..Table::default()
    };
    let mut tables = Vec::new();
    for (number, pair) in headers.windows(2).enumerate().rev() {
        let between = rows[pair[0] + 1..pair[1]].iter();
        let titles = between.rev().take_while(is_title).count();
        let rows = rows.split_off(pair[1] - titles);
        tables.push(table(number + 1, rows, titles..titles + 1));
    }
    // A lone number above an edge list counts its nodes.
    let is_first = |row: &Row| row.cells.len() > 1 || (are_loads && row.cells[0].is_value());
    let start = rows.iter().position(is_first).unwrap_or(0);
    let head = headers.first().map_or(start..start, |at| *at..at + 1);
    tables.push(table(0, rows, head));
    tables.reverse();
    Ok(tables)
}
