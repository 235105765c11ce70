//! Rows of cells, before anything is known of their meaning.

use compact_str::CompactString;

use super::units::is_among;
use crate::error::{Result, bail};
use crate::limits;

/// A formula that a workbook holds without its result gets this text.
pub const UNCOMPUTED: &str = "=?";

#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    pub column: u32,
    pub text: CompactString,
    /// The file stores the cell as a number, so its point is a decimal point.
    pub is_number: bool,
}

/// This says how a quoted cell that spans lines looks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Quoting {
    #[default]
    Sound,
    /// The quote is closed, but the lines in it look like rows.
    HoldsRows,
    Unclosed,
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// The row's line is counted from 1, and is 0 in a format without lines.
    pub line: usize,
    /// The filled cells are listed from the left.
    pub cells: Vec<Cell>,
    /// The row has so many cells, empty ones included.
    pub width: usize,
    pub quoting: Quoting,
}

#[derive(Clone, Debug, Default)]
pub struct CellGrid {
    /// Only the rows that have a filled cell are kept.
    pub rows: Vec<Row>,
    /// A workbook's sheet has no delimiter.
    pub delimiter: Option<u8>,
}

pub fn trimmed(text: &str) -> &str {
    text.trim_matches(|letter: char| {
        letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{feff}')
    })
}

fn is_year(piece: &str) -> bool {
    piece.len() == 4
        && piece
            .parse()
            .is_ok_and(|year: u32| (1900..2200).contains(&year))
}

fn is_day(piece: &str) -> bool {
    piece.len() <= 2 && piece.parse().is_ok_and(|day: u32| (1..=31).contains(&day))
}

fn is_month(piece: &str) -> bool {
    let months = "jan feb mar apr may jun jul aug sep oct nov dec";
    piece
        .get(..3)
        .is_some_and(|start| is_among(&start.to_lowercase(), months))
}

impl Cell {
    pub fn index(&self) -> usize {
        self.column as usize
    }

    /// Returns whether the cell starts as a number does and has at most a short unit.
    pub fn looks_numeric(&self) -> bool {
        let text = self.text.trim_start_matches(['-', '+', '.']);
        let letters = text.chars().filter(|letter| letter.is_alphabetic());
        text.starts_with(|letter: char| letter.is_ascii_digit()) && letters.count() <= 8
    }

    /// Returns whether the cell looks numeric, or is a formula that may give a number.
    pub fn may_be_a_number(&self) -> bool {
        self.looks_numeric() || self.text == UNCOMPUTED
    }

    /// Returns whether the cell may be a number and is no date, whatever sign stands before it.
    pub fn holds_a_number(&self) -> bool {
        let unsigned = self
            .text
            .trim_start_matches(['<', '>', '=', '≤', '≥', '~', '≈', '−', '$', '€', '£', ' ']);
        let is_signed = unsigned.len() < self.text.len()
            && unsigned.starts_with(|letter: char| letter.is_ascii_digit());
        (self.may_be_a_number() || is_signed) && !self.is_date()
    }

    /// Returns whether the cell starts as `2031-01-30`, `30.1.2031`, `01/30/31` or `30 Jan 2031` do.
    pub fn is_date(&self) -> bool {
        let mut pieces = self.text.split(['-', '/', '.', ' ', 'T']);
        let [Some(first), Some(second), Some(third)] = [(); 3].map(|()| pieces.next()) else {
            return false;
        };
        let is_padded =
            self.text.len() == 8 && [first, second, third].iter().all(|piece| piece.len() == 2);
        (is_year(first) && is_day(second) && is_day(third))
            || (is_day(first)
                && (is_day(second) || is_month(second))
                && (is_year(third) || is_month(second) || (is_padded && self.text.contains('/'))))
    }

    /// Returns whether the cell is like `2031-01`, `01/2031` or `Jan 2031`.
    pub fn is_month(&self) -> bool {
        self.text
            .split_once(['-', '/', ' '])
            .is_some_and(|(first, second)| {
                (is_year(first) && is_day(second))
                    || ((is_day(first) || is_month(first)) && is_year(second))
            })
    }

    /// Returns the cell's value if it is a bare number, whichever its decimal mark.
    pub fn rough_value(&self) -> Option<f64> {
        if !self.looks_numeric() {
            return None;
        }
        self.text.replace(',', ".").parse().ok()
    }

    pub fn is_value(&self) -> bool {
        self.holds_a_number() || self.is_date() || self.is_month() || self.is_placeholder()
    }

    /// Returns whether the cell only says that there is no value.
    pub fn is_placeholder(&self) -> bool {
        let none = ["-", "–", "—", "n/a", "na", "nan", "null", "none"];
        none.iter().any(|word| self.text.eq_ignore_ascii_case(word))
    }
}

impl Row {
    pub fn on_line(line: usize) -> Row {
        Row {
            line,
            ..Row::default()
        }
    }

    pub fn push(&mut self, column: usize, text: &str, is_number: bool) {
        self.width = self.width.max(column + 1);
        let column = column as u32;
        let text = trimmed(text);
        if !text.is_empty() {
            self.cells.push(Cell {
                column,
                text: text.into(),
                is_number,
            });
        }
    }

    /// Puts a cell in its column, unless that is filled already.
    pub fn fill(&mut self, cell: Cell) -> bool {
        let is_empty = self.cell(cell.column as usize).is_none();
        if is_empty {
            self.replace(cell);
        }
        is_empty
    }

    /// Puts a cell in its column, in place of any that is there. One without text empties the column.
    pub fn replace(&mut self, cell: Cell) {
        let column = cell.column as usize;
        let start = self.position(column);
        let end = start + usize::from(self.cell(column).is_some());
        self.width = self.width.max(column + 1);
        let filled = Some(cell).filter(|cell| !cell.text.is_empty());
        self.cells.splice(start..end, filled);
    }

    fn position(&self, column: usize) -> usize {
        let is_left = |cell: &Cell| (cell.column as usize) < column;
        self.cells.partition_point(is_left)
    }

    pub fn cell(&self, column: usize) -> Option<&Cell> {
        let cell = self.cells.get(self.position(column));
        cell.filter(|cell| cell.column as usize == column)
    }

    pub fn text(&self, column: usize) -> &str {
        self.cell(column).map_or("", |cell| &cell.text)
    }

    pub fn texts(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells
            .iter()
            .map(|cell| (cell.column as usize, cell.text.as_str()))
    }

    pub fn joined(&self) -> String {
        let texts: Vec<&str> = self.texts().map(|(_, text)| text).collect();
        texts.join(" ")
    }

    pub fn has_numbers(&self) -> bool {
        self.cells.iter().any(Cell::looks_numeric)
    }

    /// Returns whether the row starts with a comment sign. A spreadsheet's `#REF!` and a lone `#`
    /// heading do not.
    pub fn is_commented(&self) -> bool {
        self.cells.first().is_some_and(|Cell { text, .. }| {
            let is_error = text == "#N/A" || (text.ends_with(['!', '?']) && !text.contains(' '));
            (text.starts_with('#') && !is_error) || text.starts_with("//") || text.starts_with("% ")
        })
    }
}

/// Counts the cells that a small file unfolds into.
#[derive(Default)]
pub struct Allowance {
    bytes: usize,
}

impl Allowance {
    pub fn spend(&mut self, copies: usize, text: &str) -> Result<()> {
        let bytes = copies.saturating_mul(size_of::<Cell>().max(text.len()));
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > limits::FILE_BYTES {
            bail!(
                "with its cells written out it is {}; keep only the table that is needed",
                limits::TOO_LARGE
            );
        }
        Ok(())
    }
}
