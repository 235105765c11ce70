//! This module finds which two columns hold the ends of links, by their headers or by the network
//! that they make.

use super::account::Account;
use super::grid::{Cell, Row};
use super::message::advised;
use super::names::Linkage;
use super::options::Options;
use super::role::{Role, Subject};
use super::table::{Column, Table, UnitSource};
use super::units::clock_time;
use super::vocabulary::{self, Sureness};

/// Finds the ends of links, and so whether a sheet's rows are links or parts.
pub fn find(table: &mut Table, options: &Options, account: &mut Account) {
    let free = table.columns.iter().filter(|column| !column.is_told());
    let headers: Vec<(usize, &str)> = free
        .map(|column| (column.index, column.header.as_str()))
        .collect();
    let all: Vec<(usize, &str)> = table
        .columns
        .iter()
        .map(|column| (column.index, column.header.as_str()))
        .collect();
    let is_missing = [Role::From, Role::To].map(|end| table.with_role(end).is_none());
    let mut pairs = vocabulary::ends(if is_missing == [true; 2] {
        &headers
    } else {
        &all
    });
    let is_told: bool = is_missing != [true; 2];
    let are_false = |pair: &mut [usize; 2]| !is_told && hold_no_nodes(table, *pair);
    let false_pairs: Vec<[usize; 2]> = pairs.extract_if(.., are_false).collect();
    if pairs.is_empty()
        && !options.ignore_rest
        && let Some(pair) = false_pairs.first()
    {
        let [from, to]: [String; 2] =
            pair.map(|end| table.column(end).map(Column::title).unwrap_or_default());
        account.has_rest = true;
        account.doubt(advised(
            format!(
                "{from} and {to} hold dates or measures, so they are not taken for the ends \
            of links"
            ),
            "--column to say what they are, or with --ignore-rest",
        ));
    }
    if is_missing == [true; 2] && pairs.is_empty() && false_pairs.is_empty() {
        pairs.extend(bare_ends(table, options, account));
    }
    let wants_parts = options
        .kind
        .as_deref()
        .is_some_and(|kind| !kind.eq_ignore_ascii_case("network"));
    let may_be_links = !wants_parts
        || table
            .columns
            .iter()
            .all(|column| column.role.aspect().is_none());
    let pair = if may_be_links { pairs.first() } else { None };
    for (end, role) in [Role::From, Role::To].into_iter().enumerate() {
        let is_end = |column: &&mut Column| {
            pair.is_some_and(|pair| pair[end] == column.index) && !column.is_told()
        };
        if is_missing[end]
            && let Some(column) = table.columns.iter_mut().find(is_end)
        {
            column.role = role;
            column.sureness = Sureness::Named;
            column.unit = None;
            column.source = UnitSource::Cells;
        }
    }
    if table.with_role(Role::From).is_some() && table.with_role(Role::To).is_some() {
        table.subject = Subject::Links;
    }
}

/// Returns whether one of the columns is mostly of dates or percentages. Months, times of day and
/// decimals count too, unless a link ends where another starts, as nodes may be called 1.1 and 1.2.
fn hold_no_nodes(table: &Table, pair: [usize; 2]) -> bool {
    let is_mostly = |test: fn(&Cell) -> bool| {
        pair.iter().any(|end| {
            let cells: Vec<&Cell> = table.values(*end).take(100).collect();
            2 * cells.iter().filter(|cell| test(cell)).count() > cells.len()
        })
    };
    let is_measure = |cell: &Cell| {
        cell.rough_value().is_some_and(|value| value.fract() != 0.0)
            || clock_time(&cell.text, true).is_some()
            || cell.is_month()
    };
    let has_figures: bool = table
        .columns
        .iter()
        .any(|column| column.role.aspect().is_some());
    is_mostly(|cell| cell.is_date() || (cell.looks_numeric() && cell.text.ends_with('%')))
        || (has_figures && is_mostly(is_measure) && !linkage(table, pair).overlap)
}

/// Leaves out a first link that is a second row of the header: it has words where the other rows
/// have numbers, or one word for both ends, and no other link meets it.
pub fn mark_second_header(table: &mut Table, options: &Options, account: &mut Account) {
    let [Some(from), Some(to)] =
        [Role::From, Role::To].map(|end| table.with_role(end).map(|column| column.index))
    else {
        return;
    };
    let rows: Vec<(usize, &Row)> = table.body().take(3).collect();
    let [(at, first), (_, second), (_, third)] = rows[..] else {
        return;
    };
    let own: [&str; 2] = [first.text(from), first.text(to)];
    let is_over_numbers = |cell: &Cell| {
        !cell.is_placeholder()
            && [second, third].iter().all(|row| {
                row.cell(cell.column as usize)
                    .is_some_and(Cell::looks_numeric)
            })
    };
    let is_met =
        |(_, row): (usize, &Row)| [from, to].iter().any(|end| own.contains(&row.text(*end)));
    let line: usize = first.line;
    if table.head.is_empty()
        || options.keeps(line)
        || first.has_numbers()
        || !(own[0] == own[1] || first.cells.iter().any(is_over_numbers))
        || own.contains(&"")
        || table.body().skip(1).any(is_met)
    {
        return;
    }
    table.left_out.insert(at, "a second header");
    account.doubt(advised(
        format!("line {line} is taken for a second row of the header"),
        format!("--keep {line} if it is a link, or --skip {line}"),
    ));
}

pub fn linkage(table: &Table, ends: [usize; 2]) -> Linkage {
    let pairs = table.body().map(|(_, row)| ends.map(|end| row.text(end)));
    Linkage::of(pairs.filter(|pair| !pair.contains(&"")))
}

/// Returns the first two columns, if nothing names them and their values make a network.
fn bare_ends(table: &Table, options: &Options, account: &mut Account) -> Option<[usize; 2]> {
    let [one, other, ..] = &table.columns[..] else {
        return None;
    };
    let ends = [one.index, other.index];
    let has_figures = table
        .columns
        .iter()
        .any(|column| column.role.aspect().is_some() && !column.is_told());
    if has_figures
        || [one, other]
            .iter()
            .any(|column| column.is_told() || column.role != Role::Ignore)
    {
        return None;
    }
    if let Some(kind) = &options.kind {
        return kind.eq_ignore_ascii_case("network").then_some(ends);
    }
    let rows: Vec<_> = table
        .body()
        .map(|(_, row)| row)
        .filter(|row| row.cells.len() > 1)
        .collect();
    let is_numeric = ends.map(|end| table.values(end).all(Cell::looks_numeric));
    let is_measure = |cell: &Cell| {
        cell.text.ends_with('%') || (cell.text.contains(['.', ',']) && cell.rough_value().is_some())
    };
    let widths = rows.iter().map(|row| row.width);
    let is_ragged = table.delimiter == Some(b' ') && widths.clone().min() != widths.clone().max();
    let is_weight = |cell: &Cell| cell.column == 2 && cell.looks_numeric();
    let linkage = linkage(table, ends);
    let is_network = match table.header() {
        Some(_) => linkage.overlap && 2 * linkage.largest_island > linkage.nodes,
        None if rows.len() == 1 => {
            rows[0].cells.len() == 2
                && table.rows.len() == 1
                && !rows[0].texts().any(|(_, text)| text.contains(' '))
                && (table.delimiter != Some(b' ') || is_numeric[0])
        }
        None => linkage.is_connected() || (linkage.overlap && linkage.largest_island > 2),
    };
    let is_other = (is_numeric[0] != is_numeric[1] && !linkage.overlap)
        || ends.iter().any(|end| table.values(*end).any(is_measure))
        || (is_ragged && !rows.iter().all(|row| row.cells[2..].iter().all(is_weight)));
    if !is_network || is_other || rows.is_empty() {
        return None;
    }
    if [linkage.nodes, rows.len() - 1].map(|count| count.to_string())
        == ends.map(|end| rows[0].text(end))
        && rows.len() > 3
    {
        account.doubt(advised(
            format!(
                "line {} is read as a link, but may count the nodes and links",
                rows[0].line
            ),
            format!("--skip {} if it does", rows[0].line),
        ));
    }
    match table.header() {
        Some(header) => account.doubt(advised(
            format!(
                "line {} is taken for a header, and its first two columns for the ends of links",
                header.line
            ),
            "--header 0 if it is a link",
        )),
        None => account.note("there is no header, so every row is read as a link"),
    }
    Some(ends)
}
