//! Splits text into rows, with commas, semicolons, tabs, bars or spaces between the cells.

use super::Row;
use super::grid::{Quoting, trimmed};

/// Returns the rows that are not empty.
pub fn rows(text: &str, delimiter: u8) -> Box<dyn Iterator<Item = Row> + '_> {
    let is_filled = |row: &Row| !row.cells.is_empty();
    if delimiter == b' ' {
        return Box::new((1..).zip(text.lines()).map(spaced).filter(is_filled));
    }
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let next = move || {
        reader
            .read_record(&mut record)
            .ok()
            .filter(|is_read| *is_read)?;
        let start = record.position()?;
        let raw = text.get(start.byte() as usize..reader.position().byte() as usize)?;
        let empty_lines = raw.len() - raw.trim_start_matches('\n').len();
        let mut row = Row::on_line(start.line() as usize + empty_lines);
        for (column, cell) in record.iter().enumerate() {
            let text = if delimiter == b'|' {
                without_emphasis(clean(cell))
            } else {
                clean(cell)
            };
            row.push(column, text, false);
        }
        if raw.trim().contains('\n') {
            row.quoting = quoting(raw.trim_matches('\n'), delimiter as char, row.width);
        }
        Some(row)
    };
    Box::new(std::iter::from_fn(next).filter(is_filled))
}

/// Returns a cell of a Markdown table without the signs that make it bold, italic or code.
fn without_emphasis(cell: &str) -> &str {
    ["**", "__", "*", "`"].into_iter().fold(cell, |text, sign| {
        text.strip_prefix(sign)
            .and_then(|rest| rest.strip_suffix(sign))
            .unwrap_or(text)
    })
}

fn clean(cell: &str) -> &str {
    let bare = trimmed(cell);
    // Quotes after a stray space are not seen by the CSV reader.
    let inner = bare
        .strip_prefix('"')
        .and_then(|inner| inner.strip_suffix('"'));
    let unquoted = match inner {
        Some(inner) if bare.len() < cell.len() => inner,
        _ => bare,
    };
    // An apostrophe keeps a spreadsheet from taking a name for a formula.
    unquoted
        .strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
        .unwrap_or(unquoted)
}

/// Checks the quotes of a record that spans lines, as the CSV reader takes any quoting without
/// complaint.
fn quoting(raw: &str, delimiter: char, width: usize) -> Quoting {
    let mut rest = raw;
    loop {
        if let Some(inner) = rest.strip_prefix('"') {
            rest = inner;
            loop {
                let Some((_, after)) = rest.split_once('"') else {
                    return Quoting::Unclosed;
                };
                rest = after.strip_prefix('"').unwrap_or(after);
                if rest.len() == after.len() {
                    break;
                }
            }
            let stray = rest.split(delimiter).next().unwrap_or_default();
            if !stray.trim().is_empty() {
                return Quoting::Unclosed;
            }
        }
        match rest.split_once(delimiter) {
            Some((_, after)) => rest = after,
            None => break,
        }
    }
    let mut lines = raw.lines().filter(|line| !line.trim().is_empty());
    if lines.all(|line| line.split(delimiter).count() >= width.max(2)) {
        Quoting::HoldsRows
    } else {
        Quoting::Sound
    }
}

/// Splits a line into words. Quotes may join them, and a `#` ends the line.
fn spaced((line, text): (usize, &str)) -> Row {
    let mut row = Row::on_line(line);
    let mut rest = trimmed(text);
    let is_gap = |letter: char| matches!(letter, ' ' | '\t');
    while !rest.is_empty() && (row.width == 0 || !rest.starts_with('#')) {
        // A comment sign stays with its first word, so that a header behind one keeps its columns.
        let sign = if row.width == 0 {
            rest.len() - rest.trim_start_matches(['#', '%', ' ', '\t']).len()
        } else {
            0
        };
        let end = rest[sign..]
            .find(is_gap)
            .map_or(rest.len(), |end| sign + end);
        let (word, after) = match rest.strip_prefix('"').map(|inner| inner.split_once('"')) {
            Some(Some(quoted)) => quoted,
            Some(None) if !row.is_commented() => {
                row.quoting = Quoting::Unclosed;
                (rest, "")
            }
            _ => rest.split_at(end),
        };
        row.push(row.width, word, false);
        rest = after.trim_start_matches(is_gap);
    }
    row
}
