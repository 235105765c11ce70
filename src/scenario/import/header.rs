//! Finding a delimited file's header, and reading a row by it.

use super::columns::Column;
use super::numerals::{DecimalMark, normalise};
use crate::error::{Error, Result, Within, bail};
use crate::number::Quantity;
use crate::scenario::Node;
use crate::scenario::grammar::field::COUNT;
use crate::scenario::grammar::{Aspect, Figure, Scope, Spec};
use crate::text::{listed, quoted};

const DELIMITERS: [u8; 4] = *b",;\t|";

/// How far down a header is looked for.
const TITLE_ROWS: usize = 50;

pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

/// The rows that are not empty.
pub fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        let skipped = |start: &csv::Position| {
            text.as_bytes()[start.byte() as usize..]
                .iter()
                .take_while(|byte| **byte == b'\n')
                .count()
        };
        let line = record
            .position()
            .map_or(0, |start| start.line() as usize + skipped(start));
        Row {
            line,
            cells: record.iter().map(clean).collect(),
        }
    };
    reader
        .into_records()
        .map_while(std::result::Result::ok)
        .map(row)
        .filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}

fn clean(cell: &str) -> String {
    let trimmed = cell.trim_matches(|letter: char| {
        letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{feff}')
    });
    // Quotes after a stray space are not seen by the CSV reader.
    let unquoted = trimmed
        .strip_prefix('"')
        .and_then(|inner| inner.strip_suffix('"'))
        .filter(|_| trimmed.len() < cell.len())
        .unwrap_or(trimmed);
    // An apostrophe keeps a spreadsheet from taking a name for a formula.
    unquoted
        .strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
        .unwrap_or(unquoted)
        .into()
}

/// Which cell holds what.
pub struct Header {
    pub delimiter: u8,
    /// The header's own row, or an empty one for a bare edge list.
    pub row: Row,
    columns: Vec<(usize, Column)>,
}

impl Header {
    fn of(row: Row, delimiter: u8) -> Option<Header> {
        let columns: Vec<(usize, Column)> = row
            .cells
            .iter()
            .enumerate()
            .filter_map(|(index, cell)| Some((index, Column::recognise(cell)?)))
            .collect();
        let header = Header {
            delimiter,
            row,
            columns,
        };
        (header.is_edge_list()
            || header
                .columns
                .iter()
                .any(|(_, column)| Figure::from_key(column.key).is_some()))
        .then_some(header)
    }

    pub fn find(text: &str) -> Option<Header> {
        let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
            rows(text, delimiter)
                .take(TITLE_ROWS)
                .filter_map(move |row| Header::of(row, delimiter))
        });
        candidates.min_by_key(|header| (usize::MAX - header.columns.len(), header.row.line))
    }

    /// For a file of just two names a row.
    pub fn of_bare_edges(text: &str) -> Option<Header> {
        let is_fraction = |cell: &String| cell.contains('.') && cell.parse::<f64>().is_ok();
        let pairs = |&delimiter: &u8| {
            rows(text, delimiter)
                .all(|row| row.cells.len() == 2 && !row.cells.iter().any(is_fraction))
        };
        let delimiter = DELIMITERS.into_iter().find(pairs)?;
        let columns = ["from", "to"]
            .into_iter()
            .filter_map(Column::recognise)
            .enumerate()
            .collect();
        Some(Header {
            delimiter,
            row: Row {
                line: 0,
                cells: Vec::new(),
            },
            columns,
        })
    }

    pub fn is_edge_list(&self) -> bool {
        ["from", "to"]
            .iter()
            .all(|end| self.columns.iter().any(|(_, column)| column.key == *end))
    }

    /// Takes in the row below the header if it holds nothing but units.
    pub fn add_units(&mut self, row: &Row) {
        let mut columns = self.columns.clone();
        for (index, column) in &mut columns {
            let Some(unit) = row.cells.get(*index).filter(|cell| !cell.is_empty()) else {
                continue;
            };
            let Some(with_unit) = column.with_unit(unit).filter(|_| is_numeric(column)) else {
                return;
            };
            *column = with_unit;
        }
        if self.cells(row).next().is_some() {
            (self.columns, self.row.line) = (columns, row.line);
        }
    }

    /// Keeps one column for each key, and notes the rest.
    pub fn settle(&mut self, notes: &mut Vec<String>) -> Result<()> {
        let (edges, all) = (self.is_edge_list(), self.columns.clone());
        let outranked = |index: usize, column: &Column| {
            all.iter().any(|(other, rival)| {
                rival.key == column.key && (rival.rank, *other) < (column.rank, index)
            })
        };
        if let Some((index, _)) = all
            .iter()
            .find(|(index, column)| column.key != "name" && outranked(*index, column))
        {
            bail!(
                "the column {} repeats an earlier one; remove or rename one of them",
                quoted(&self.row.cells[*index])
            );
        }
        self.columns.retain(|(index, column)| {
            !outranked(*index, column) && (edges || !matches!(column.key, "from" | "to" | "km"))
        });
        let figures: Vec<(usize, Aspect)> = self
            .columns
            .iter()
            .filter_map(|(index, column)| Some((*index, Figure::from_key(column.key)?.aspect())))
            .collect();
        for (later, aspect) in &figures {
            if let Some((first, _)) = figures
                .iter()
                .find(|(first, same)| same == aspect && first < later)
            {
                notes.push(format!(
                    "{} is used only in rows that have no {}",
                    self.row.cells[*later], self.row.cells[*first]
                ));
            }
        }
        let is_used = |index: usize| self.columns.iter().any(|(used, _)| *used == index);
        let unused: Vec<&String> = self
            .row
            .cells
            .iter()
            .enumerate()
            .filter(|(index, cell)| !cell.is_empty() && !is_used(*index))
            .map(|(_, cell)| cell)
            .collect();
        if !unused.is_empty() {
            notes.push(format!("columns not used: {}", listed(&unused, 12)));
        }
        Ok(())
    }

    pub fn cells<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = (usize, &'a Column, &'a str)> {
        let cells = self
            .columns
            .iter()
            .filter_map(|(index, column)| Some((*index, column, row.cells.get(*index)?.as_str())));
        cells.filter(|(_, column, cell)| {
            let is_placeholder =
                is_numeric(column) && ["-", "n/a", "na"].contains(&cell.to_lowercase().as_str());
            !cell.is_empty() && !is_placeholder
        })
    }

    /// The row as a scenario's mapping, checked as far as it can be alone.
    pub fn read(&self, row: &Row, mark: Option<DecimalMark>) -> Result<Node> {
        if row
            .cells
            .iter()
            .skip(self.row.cells.len().max(2))
            .any(|cell| !cell.is_empty())
        {
            bail!(
                "this row has more cells than the header; put names and numbers that contain \"{}\" in quotes",
                self.delimiter as char
            );
        }
        if row.cells.iter().any(|cell| {
            cell.contains('\n')
                && cell.contains(self.delimiter as char)
                && row.cells.len() < self.row.cells.len()
        }) {
            bail!("a quote opens here and is never closed; close it");
        }
        let mut entries = Vec::new();
        for (index, column, cell) in self.cells(row) {
            let (key, suffix) = column
                .key_and_suffix()
                .map_err(|error| error.on_line(self.row.line))?;
            // Data sheets often give an MTBF and the failure rate that follows from it.
            let aspect = |key: &str| Figure::from_key(key).map(Figure::aspect);
            if aspect(key).is_some()
                && entries
                    .iter()
                    .any(|(earlier, _): &(&str, Node)| aspect(earlier) == aspect(key))
            {
                continue;
            }
            let text = if is_numeric(column) {
                normalise(cell, mark, self.delimiter != b';')
                    .within(self.row.cells[index].as_str())?
            } else {
                cell.into()
            };
            let text = text
                .strip_suffix("km")
                .filter(|_| key == "km")
                .map_or(text.clone(), |number| number.trim().into());
            if is_numeric(column) {
                Quantity::parse(&text).within(self.row.cells[index].as_str())?;
            }
            let bare = text.ends_with(|letter: char| letter.is_ascii_digit() || letter == '.');
            entries.push((key, Node::text(if bare { text + &suffix } else { text })));
        }
        let (fields, scope) = (Node::map(entries), Scope::default());
        let spec = Spec::read(&Spec::split(&fields).0, &scope)?;
        COUNT.count(COUNT.of(&fields), &scope)?;
        if !self.is_edge_list() {
            spec.part(&Spec::default()).map_err(|error| {
                Error::new(error.cause().replace(", here or under `defaults`", ""))
            })?;
        }
        Ok(fields)
    }

    /// A repeated header, a total, a comment, or a remark below the table.
    pub fn is_remark(&self, row: &Row, below_the_table: bool) -> bool {
        let filled: Vec<&String> = row.cells.iter().filter(|cell| !cell.is_empty()).collect();
        let first = filled[0].to_lowercase();
        let total = below_the_table
            && ["total", "totals", "sum", "grand total"].contains(&first.trim_end_matches(':'));
        let wordy = filled.len() == 1
            && !first.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.');
        // A lone word or two in a full row is more likely a component whose figures are missing.
        let is_footnote = below_the_table
            && (row.cells.len() < self.row.cells.len() || first.split_whitespace().count() > 2);
        row.cells == self.row.cells || total || (wordy && (is_footnote || first.starts_with('#')))
    }
}

pub fn is_numeric(column: &Column) -> bool {
    !matches!(column.key, "name" | "from" | "to")
}

/// Whether the text starts with a row that names its columns.
pub fn has_header(text: &str) -> bool {
    Header::find(text).is_some_and(|header| {
        header.row.line == 1
            && header
                .row
                .cells
                .iter()
                .all(|cell| cell.parse::<f64>().is_err())
    })
}
