//! Finds the rows that are plainly neither part nor link: titles, comments, headings and footnotes.

use super::totals::{self, TOTAL};
use super::{Cell, Column, Options, Role, Row, Subject, Table};

pub const TITLE: &str = "above the header";

/// Leaves out the rows that are plainly comments, before the columns are known.
pub fn mark_comments(table: &mut Table, options: &Options) {
    let is_numbered = |row: &Row| row.cells[0].text.bytes().all(|byte| byte.is_ascii_digit());
    let has_numbered = table.rows[table.head.end..].iter().any(is_numbered);
    // "#2 pump" is a name, unless the rows start with plain numbers.
    let is_name = |row: &Row| {
        let word = row.cells[0].text[1..].split(' ').next().unwrap_or_default();
        !has_numbered && row.cells.len() > 1 && word.parse::<u32>().is_ok()
    };
    // Dashes alone are a rule, or a row of units where there are none.
    let is_void = |cell: &Cell| {
        cell.text
            .chars()
            .all(|letter| "-–—=_:[]()".contains(letter))
    };
    let header = table.header().map(|row| row.cells.clone());
    for (at, row) in table.rows.iter().enumerate() {
        let why = match () {
            () if table.head.contains(&at) => continue,
            () if options.skips(row.line) => "as told",
            () if at >= table.head.end && options.keeps(row.line) => continue,
            () if row.is_commented() && (at < table.head.start || !is_name(row)) => "a comment",
            () if at < table.head.start => TITLE,
            () if row.cells.iter().all(is_void) && row.width > 1 => "it has no values",
            () if header.as_ref() == Some(&row.cells) => "the header again",
            () => continue,
        };
        table.left_out.insert(at, why);
    }
}

/// Tells whether the row has what makes it a part or a link.
fn has_substance(table: &Table, row: &Row) -> bool {
    let has = |test: fn(&Column) -> bool| {
        let is_filled = |cell: &&Cell| !cell.is_placeholder();
        row.cells
            .iter()
            .filter(is_filled)
            .any(|cell| table.column(cell.column as usize).is_some_and(test))
    };
    match table.subject {
        Subject::Links => {
            has(|column| column.role == Role::From) && has(|column| column.role == Role::To)
        }
        _ => has(Column::gives_failure),
    }
}

/// Leaves out the totals without figures, and the rows of words alone.
pub fn mark_remarks(table: &mut Table, options: &Options) {
    let Some((last, _)) = table.body().rfind(|(_, row)| has_substance(table, row)) else {
        return;
    };
    let naming = |column: &&Column| matches!(column.role, Role::Name | Role::From | Role::To);
    let naming = Vec::from_iter(
        table
            .columns
            .iter()
            .filter(naming)
            .map(|column| column.index),
    );
    let has_sections = table
        .body()
        .any(|(at, row)| at < last && totals::is_named_so(table, row));
    let width = table.header().map_or(2, |header| header.width);
    let remark = |(at, row): (usize, &Row)| {
        let first = &row.cells[0];
        let is_wordy = row.cells.len() == 1
            && !first
                .text
                .starts_with(|letter: char| letter.is_ascii_digit() || letter == '.');
        let is_aside = table
            .column(first.column as usize)
            .is_some_and(|column| column.role == Role::Ignore);
        let is_nameless =
            !naming.is_empty() && naming.iter().all(|index| row.cell(*index).is_none());
        // A lone word or two in a full row is more likely a part whose figures are missing.
        let is_prose = (table.delimiter.is_some() && row.width < width)
            || first.text.split_whitespace().count() > 2;
        let why = match () {
            () if options.keeps(row.line) => return None,
            () if naming
                .first()
                .is_some_and(|index| row.text(*index).starts_with("# ")) =>
            {
                "a comment"
            }
            () if has_substance(table, row) => return None,
            () if totals::is_named_so(table, row)
                || (at > last && is_nameless && row.has_numbers()) =>
            {
                TOTAL
            }
            () if is_wordy && at > last && (is_prose || is_aside) => "a footnote",
            () if is_wordy && at < last && (has_sections || is_aside) => "a heading",
            () => return None,
        };
        Some((at, why))
    };
    let remarks = Vec::from_iter(table.body().filter_map(remark));
    table.left_out.extend(remarks);
}
