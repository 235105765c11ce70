//! Which two columns hold the ends of links, by their headers or by the network that they make.

use super::account::Account;
use super::grid::Cell;
use super::message::advised;
use super::names::Linkage;
use super::options::Options;
use super::role::{Role, Subject};
use super::table::{Column, Table, UnitSource};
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
    let needs_shared_parts = [Role::From, Role::To].map(|end| table.with_role(end).is_none());
    let mut pairs = vocabulary::ends(if needs_shared_parts == [true; 2] {
        &headers
    } else {
        &all
    });
    if needs_shared_parts == [true; 2] && pairs.is_empty() {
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
        if needs_shared_parts[end]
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
    let is_zero = |cell: &Cell| cell.rough_value() == Some(0.0);
    let is_matrix = rows.len() > 2
        && rows
            .iter()
            .enumerate()
            .all(|(at, row)| row.width == rows.len() && row.cell(at).is_some_and(is_zero));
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
    let is_other = is_matrix
        || (is_numeric[0] != is_numeric[1] && !linkage.overlap)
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
