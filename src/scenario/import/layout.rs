//! A layout says where a file's tables are: its delimiter, its headers, and the titles above them.

use std::cmp::Reverse;

use super::delimited;
use super::grid::{Cell, CellGrid, Row};
use super::names::{Linkage, as_seen};
use super::options::Options;
use super::role::{Role, Subject};
use super::table::Table;
use super::vocabulary::{self, recognise};
use crate::error::{Result, bail};

/// A first header is looked for this far down.
const TITLE_ROWS: usize = 50;

/// This is what a row's words say, if it is taken for a header.
struct Heading {
    known: usize,
    figures: Vec<usize>,
    ends: Option<[usize; 2]>,
}

impl Heading {
    /// Reads a row as a header. Returns `None` unless it names a figure, the two ends of a link, or
    /// a column that the user names.
    fn of(row: &Row, options: &Options) -> Option<Heading> {
        let texts: Vec<(usize, &str)> = row.texts().collect();
        let mut known = 0;
        let mut figures = Vec::new();
        let mut is_told = false;
        for &(index, text) in &texts {
            let is_named = |name: &str| name.parse::<usize>().is_err() && is_called(text, name);
            let told = options
                .columns
                .iter()
                .rfind(|choice| is_named(&choice.column));
            let role = recognise(text).map(|meaning| meaning.role);
            let role = role
                .or(told.map(|choice| choice.role))
                .filter(|role| !role.is_coordinate());
            is_told |= told.is_some();
            known += usize::from(role.is_some());
            figures.extend(role.and_then(Role::aspect).map(|_| index));
        }
        let ends = vocabulary::ends(&texts).first().copied();
        known += ends.map_or(0, |ends| ends.len());
        (is_told || ends.is_some() || !figures.is_empty()).then_some(Heading {
            known,
            figures,
            ends,
        })
    }

    /// Returns whether the next rows, of which one may hold units, have what the header announces.
    fn is_borne_out(&self, row: &Row, below: &[Row]) -> bool {
        let fits = |next: &Row| {
            let has_figure =
                |index: &usize| next.cell(*index).is_some_and(|cell| cell.looks_numeric());
            let has_ends = self
                .ends
                .is_some_and(|ends| ends.iter().all(|end| next.cell(*end).is_some()));
            let is_alike = next.cells.len() == row.cells.len();
            (has_ends || self.figures.iter().any(has_figure))
                && (is_alike || (self.known > 1 && !row.is_commented()))
        };
        below
            .iter()
            .take(TITLE_ROWS)
            .filter(|row| !row.is_commented())
            .take(2)
            .any(fits)
    }
}

/// Returns whether the user may mean this header by that name, which may lack the header's unit.
pub fn is_called(header: &str, name: &str) -> bool {
    let header = as_seen(header).to_lowercase();
    let name = as_seen(name).to_lowercase();
    let stem = header.split(['(', '[']).next().unwrap_or_default();
    !name.is_empty() && (header == name || stem.trim() == name)
}

/// Returns whether a name in these two cells is also an end of another link, as a header's is not.
fn recurs(rows: &[Row], at: usize, ends: [usize; 2]) -> bool {
    let own = ends.map(|end| rows[at].text(end));
    let others = rows.iter().map(|row| ends.map(|end| row.text(end)));
    let mut others = others.filter(|pair| *pair != own && !pair.contains(&""));
    // Another table's header may share a word with this one.
    others.any(|pair| {
        pair.iter().any(|name| own.contains(name))
            && (pair == [own[1], own[0]]
                || vocabulary::ends(&[(0, pair[0]), (1, pair[1])]).is_empty())
    })
}

/// Returns the likeliest header near the top, with a score that is higher for a likelier one.
fn best_header(
    rows: &[Row],
    delimiter: Option<u8>,
    options: &Options,
) -> Option<(impl Ord + use<>, usize)> {
    let scored = rows
        .iter()
        .enumerate()
        .take(TITLE_ROWS)
        .filter_map(|(at, row)| {
            if options.skips(row.line) {
                return None;
            }
            let heading = Heading::of(row, options)?;
            let is_borne_out = heading.is_borne_out(row, &rows[at + 1..]);
            let is_link = heading.figures.is_empty()
                && heading.ends.is_some_and(|ends| recurs(rows, at, ends));
            // Any sentence splits at its spaces, and may have "from" and "to" in it.
            let is_prose = (delimiter == Some(b' ')
                || (row.is_commented() && row.cells[0].text != "#"))
                && !(is_borne_out
                    && rows[at + 1..]
                        .iter()
                        .find(|next| !next.is_commented())
                        .is_some_and(|next| next.width == row.width));
            let is_remark = row.is_commented() && row.cells[0].text != "#";
            let score = (
                is_borne_out,
                delimiter != Some(b' '),
                !is_remark,
                heading.known,
                Reverse(row.line),
            );
            (!is_link && !is_prose).then_some((score, at))
        });
    scored.max()
}

pub fn has_header(rows: &[Row]) -> bool {
    best_header(rows, None, &Options::default()).is_some()
}

/// Returns whether the rows hold figures or links, under whatever header.
pub fn holds_a_table(rows: &[Row]) -> bool {
    let top: Vec<&Row> = rows
        .iter()
        .filter(|row| row.cells.len() > 1)
        .take(1000)
        .collect();
    let has_numbers_below = |pair: &[&Row]| {
        let is_below = |cell: &Cell| {
            pair[0]
                .cell(cell.column as usize)
                .is_some_and(Cell::holds_a_number)
        };
        let numbers: Vec<&Cell> = pair[1]
            .cells
            .iter()
            .filter(|cell| cell.holds_a_number())
            .collect();
        // One number below two words is as likely a cover's "Revision, 3".
        numbers.len() > 1
            || numbers.iter().any(|cell| {
                is_below(cell) || pair[0].cells.len() > 2 || cell.text.starts_with("0.")
            })
    };
    let are_ends = |first: usize| {
        let pairs = top
            .iter()
            .filter_map(|row| Some([row.cells.get(first)?, row.cells.get(first + 1)?]));
        Linkage::of(pairs.map(|pair| pair.map(|cell| cell.text.as_str()))).overlap
    };
    has_header(rows) || top.windows(2).any(has_numbers_below) || (0..8).any(are_ends)
}

/// Returns whether the rows are of one width, and their first two cells are links that meet.
fn makes_a_network(rows: &[Row]) -> bool {
    let rows: Vec<&Row> = rows.iter().filter(|row| !row.is_commented()).collect();
    let linkage: Linkage = Linkage::of(rows.iter().map(|row| [row.text(0), row.text(1)]));
    linkage.overlap
        && rows
            .iter()
            .all(|row| row.width > 1 && row.width == rows[0].width)
}

/// Splits the text at the delimiter that gives the best header, or else the most rows of several cells.
pub fn split(text: &str, options: &Options) -> CellGrid {
    let top = |delimiter: u8| {
        let rows = delimited::rows(text, delimiter).filter(|row| !options.skips(row.line));
        let rows = rows.skip_while(|row| options.header.is_some_and(|line| row.line < line));
        rows.take(2 * TITLE_ROWS).collect::<Vec<Row>>()
    };
    let by_header = |delimiter: u8| {
        let rows = top(delimiter);
        let (score, at) = best_header(&rows, Some(delimiter), options)?;
        // A whole line of another delimiter may start with a known word.
        let is_split = rows[at].width > 1 || !rows[at].joined().contains([',', ';', '\t', '|']);
        is_split.then_some((score, delimiter))
    };
    let by_shape = |delimiter: &u8| {
        let is_split =
            |row: &Row| matches!(&row.cells[..], [one, next, ..] if one.column + 1 == next.column);
        let rows = delimited::rows(text, *delimiter).filter(|row| !row.is_commented());
        let rows = rows.take(2 * TITLE_ROWS).filter(is_split).count();
        // A title has spaces in it, whatever is between the cells.
        if *delimiter == b' ' && text.contains([',', ';', '|']) {
            rows / 2
        } else {
            rows
        }
    };
    // Of equally good delimiters, the last is taken.
    let headed = b" |\t;,"
        .iter()
        .filter_map(|delimiter| by_header(*delimiter));
    let delimiter = match headed.max_by(|one, other| one.0.cmp(&other.0)) {
        Some((_, delimiter)) => delimiter,
        None => match b" ,|;\t".iter().copied().max_by_key(by_shape) {
            // Names may have commas in them, where spaces are between the cells.
            Some(likeliest) if !makes_a_network(&top(likeliest)) && makes_a_network(&top(b' ')) => {
                b' '
            }
            likeliest => likeliest.unwrap_or(b','),
        },
    };
    CellGrid {
        rows: delimited::rows(text, delimiter).collect(),
        delimiter: Some(delimiter),
    }
}

/// Returns where a table without a known header starts, and whether that row is a header all the
/// same.
fn unknown_start(rows: &[Row], options: &Options) -> (usize, bool) {
    let is_live = |row: &Row| !row.is_commented() && !options.skips(row.line);
    let start = rows
        .iter()
        .position(|row| is_live(row) && row.cells.len() > 1);
    let Some(start) = start.or_else(|| rows.iter().position(is_live)) else {
        return (0, false);
    };
    let first = &rows[start];
    let ends = [0, 1].map(|end| {
        first
            .cells
            .get(end)
            .map_or(end, |cell| cell.column as usize)
    });
    let is_header = !first.has_numbers()
        && rows[start + 1..].iter().any(is_live)
        && !recurs(rows, start, ends)
        && !options.keeps(first.line);
    (start, is_header && options.header != Some(0))
}

/// Returns the headers of the other tables, above or below the one at `main`.
fn other_headers(rows: &[Row], main: usize, options: &Options) -> Vec<usize> {
    let of_links = Heading::of(&rows[main], options).and_then(|heading| heading.ends);
    let mut checks_left = TITLE_ROWS;
    let mut is_header = |at: usize, row: &Row| {
        let is_apart = at == 0 || rows[at - 1].line + 1 < row.line || rows[at - 1].cells.len() == 1;
        if options.skips(row.line)
            || row.has_numbers()
            || row.is_commented()
            || (of_links.is_some() && !is_apart)
        {
            return false;
        }
        Heading::of(row, options).is_some_and(|heading| {
            let mut is_link = |ends| {
                checks_left = checks_left.saturating_sub(1);
                checks_left > 0 && recurs(rows, at, ends)
            };
            heading.is_borne_out(row, &rows[at + 1..])
                && (heading.known > 1 || is_apart)
                && !(heading.figures.is_empty() && heading.ends.is_some_and(&mut is_link))
        })
    };
    if options.header.is_some() {
        return vec![main];
    }
    let mut found: Vec<usize> = Vec::new();
    for (at, row) in rows.iter().enumerate() {
        let previous = found.last().copied();
        let is_repeat = previous.is_some_and(|last| rows[last].cells == row.cells);
        // The second line of a header, such as "h, FIT", is no header of its own.
        let is_second_line = previous.is_some_and(|last| last + 1 == at) || at + 1 == main;
        if at == main && !is_repeat || (!is_repeat && !is_second_line && is_header(at, row)) {
            found.push(at);
        }
    }
    found
}

fn header_on(rows: &[Row], line: usize) -> Result<usize> {
    match rows.iter().position(|row| row.line == line) {
        Some(at) => Ok(at),
        None => bail!("line {line} is empty, so it cannot be the header; name another"),
    }
}

/// Returns the first row with a word above a value. No word need be known in a table of loads.
fn header_of_loads(rows: &[Row]) -> Option<usize> {
    let is_value = |cell: &Cell| {
        cell.holds_a_number() || cell.is_date() || cell.is_month() || cell.is_placeholder()
    };
    let heads = |pair: &[Row]| {
        let is_above_a_value =
            |cell: &Cell| pair[1].cell(cell.column as usize).is_some_and(is_value);
        !pair[0].is_commented()
            && pair[0]
                .cells
                .iter()
                .any(|cell| !is_value(cell) && is_above_a_value(cell))
    };
    let is_data = |row: &Row| row.cells.iter().all(is_value);
    rows.windows(2)
        .take(TITLE_ROWS)
        .take_while(|pair| !is_data(&pair[0]) || !is_data(&pair[1]))
        .position(heads)
}

/// Splits loads at the delimiter that splits their header as it does the row below. In one column, a
/// comma is part of a number.
pub fn split_loads(text: &str) -> CellGrid {
    let top = |delimiter: u8| {
        Vec::from_iter(
            delimited::rows(text, delimiter)
                .filter(|row| !row.is_commented())
                .take(TITLE_ROWS),
        )
    };
    let splits = |delimiter: &u8| {
        let rows = top(*delimiter);
        match header_of_loads(&rows) {
            Some(at) => {
                let is_unit = |cell: &Cell| cell.text.starts_with(['(', '[']);
                let is_prose = *delimiter == b','
                    && text
                        .lines()
                        .nth(rows[at].line - 1)
                        .is_some_and(|line| line.contains(", "))
                    && rows[at].width == 2
                    && !text
                        .lines()
                        .nth(rows[at + 1].line - 1)
                        .is_some_and(|line| line.contains(", "));
                rows[at].width > 1
                    && rows[at + 1].cells.len() > 1
                    && !is_prose
                    && (*delimiter != b' '
                        || (rows[at].width == rows[at + 1].width
                            && !rows[at].cells.iter().any(is_unit)))
            }
            None => *delimiter != b' ' && rows.last().is_some_and(|row| row.width > 1),
        }
    };
    let delimiter = b"\t;|, ".iter().copied().find(splits).unwrap_or(b'\t');
    CellGrid {
        rows: delimited::rows(text, delimiter).collect(),
        delimiter: Some(delimiter),
    }
}

/// Returns a table of loads, with its head found and no columns yet.
pub fn table_of_loads(
    CellGrid {
        mut rows,
        delimiter,
    }: CellGrid,
    options: &Options,
) -> Result<Table> {
    let header = match options.header {
        Some(0) => None,
        Some(line) => Some(header_on(&rows, line)?),
        None => header_of_loads(&rows),
    };
    let mut head = header.map_or(0..0, |at| at..at + 1);
    let is_units = |row: &Row| {
        row.cells
            .iter()
            .any(|cell| cell.text.starts_with(['(', '[']))
            || row.cells[0].column > 0
    };
    if let Some(at @ 1..) = header.filter(|_| options.header.is_none())
        && is_units(&rows[at])
        && rows[at]
            .cells
            .iter()
            .all(|cell| rows[at - 1].cell(cell.column as usize).is_some())
    {
        // The row that was found holds the units of the header above it.
        for unit in rows[at].cells.clone() {
            let name = rows[at - 1].text(unit.column as usize);
            let text = format!("{name} ({})", unit.text.trim_matches(['(', ')', '[', ']'])).into();
            rows[at - 1].replace(Cell { text, ..unit });
        }
        head.start -= 1;
    }
    Ok(Table {
        subject: Subject::Loads,
        key: "load".into(),
        rows,
        head,
        delimiter,
        ..Table::default()
    })
}

/// Returns the grid's tables, with their heads found and no columns yet.
pub fn tables(
    CellGrid {
        mut rows,
        delimiter,
    }: CellGrid,
    options: &Options,
) -> Result<Vec<Table>> {
    let main = match options.header {
        Some(0) => None,
        Some(line) => Some(header_on(&rows, line)?),
        None => best_header(&rows, delimiter, options).map(|(_, at)| at),
    };
    let Some(main) = main else {
        let (start, is_header) = unknown_start(&rows, options);
        let head = start..start + usize::from(is_header);
        return Ok(vec![Table {
            key: "1".into(),
            rows,
            head,
            delimiter,
            ..Table::default()
        }]);
    };
    let headers = other_headers(&rows, main, options);
    let mut tables = Vec::new();
    for (number, &header) in headers.iter().enumerate().rev() {
        let is_title = |row: &&Row| row.cells.len() == 1 && !row.has_numbers();
        let start = match number.checked_sub(1) {
            Some(above) => {
                header
                    - rows[headers[above] + 1..header]
                        .iter()
                        .rev()
                        .take_while(is_title)
                        .count()
            }
            None => 0,
        };
        tables.push(Table {
            key: (number + 1).to_string(),
            rows: rows.split_off(start),
            head: header - start..header - start + 1,
            delimiter,
            ..Table::default()
        });
    }
    tables.reverse();
    Ok(tables)
}
