//! This module finds which two columns hold the ends of links.

use rustc_hash::FxHashSet;

use super::account::Account;
use super::grid::{Cell, Row};
use super::names::Linkage;
use super::options::Options;
use super::question::{Answer, Question};
use super::role::{Role, Subject};
use super::table::{Column, Table};
use super::units::clock_time;
use super::vocabulary;

const ENDS: [Role; 2] = [Role::From, Role::To];

/// Finds the ends of links, and so whether a sheet's rows are links or parts.
pub fn find(table: &mut Table, options: &Options, account: &mut Account) {
    let told = ENDS.map(|end| table.with_role(end).map(|column| column.index));
    let is_open = |column: &&Column| !column.is_told || ENDS.contains(&column.role);
    let headers = table.columns.iter().filter(is_open);
    let headers = Vec::from_iter(headers.map(|column| (column.index, column.header.as_str())));
    let named = vocabulary::ends(&headers).into_iter();
    let wants_parts = options
        .kind
        .as_ref()
        .is_some_and(|kind| !kind.eq_ignore_ascii_case("network"));
    let pair = match told {
        [Some(from), Some(to)] => Some([from, to]),
        _ if wants_parts && table.gives_failure() => None,
        [None, None] => (named.into_iter().find(|pair| !hold_no_nodes(table, *pair)))
            .or_else(|| unnamed_ends(table, options, account)),
        [from, to] => named
            .map(|pair| [from.unwrap_or(pair[0]), to.unwrap_or(pair[1])])
            .next(),
    };
    for column in &mut table.columns {
        if let Some(end) =
            pair.and_then(|pair| pair.iter().position(|index| *index == column.index))
        {
            column.set_role(ENDS[end]);
            table.subject = Subject::Links;
        }
    }
}

/// Returns whether one of the columns is mostly of dates or percentages. Months, times of day and
/// decimals count too, unless a link ends where another starts, as nodes may be called 1.1 and 1.2.
fn hold_no_nodes(table: &Table, pair: [usize; 2]) -> bool {
    let is_mostly = |test: fn(&Cell) -> bool| {
        pair.iter().any(|end| {
            let cells = Vec::from_iter(table.values(*end).take(100));
            2 * cells.iter().filter(|cell| test(cell)).count() > cells.len()
        })
    };
    let is_measure =
        |cell: &Cell| is_decimal(cell) || clock_time(&cell.text, true).is_some() || cell.is_month();
    is_mostly(|cell| cell.is_date() || (cell.looks_numeric() && cell.text.ends_with('%')))
        || (table.gives_failure() && is_mostly(is_measure) && !linkage(table, pair).overlap)
}

fn is_decimal(cell: &Cell) -> bool {
    cell.text.contains(['.', ',']) && cell.rough_value().is_some()
}

fn linkage(table: &Table, ends: [usize; 2]) -> Linkage {
    let pairs = table.body().map(|(_, row)| ends.map(|end| row.text(end)));
    Linkage::of(pairs.filter(|pair| !pair.contains(&"")))
}

fn make_a_network(table: &Table, pair: &[Column]) -> bool {
    let ends = [pair[0].index, pair[1].index];
    pair.iter()
        .all(|column| column.has_no_role() && !table.values(column.index).any(is_decimal))
        && {
            let linkage = linkage(table, ends);
            let is_first = table.head.is_empty() && ends[0] == table.columns[0].index;
            linkage.overlap
                && linkage.largest_island > 2
                && (is_first || (2 * linkage.largest_island > linkage.nodes && !linkage.has_loops))
        }
}

/// Returns the ends where no header names them. A plain edge list has them in its first two columns,
/// and any others that make a network are asked about.
fn unnamed_ends(table: &Table, options: &Options, account: &mut Account) -> Option<[usize; 2]> {
    let indices = |pair: &[Column]| [pair[0].index, pair[1].index];
    let first = table
        .columns
        .get(..2)
        .filter(|pair| pair.iter().all(Column::has_no_role));
    let has_figures = table
        .columns
        .iter()
        .any(|column| column.gives_failure() && !column.is_told);
    if let Some(kind) = &options.kind {
        return first
            .filter(|_| kind.eq_ignore_ascii_case("network") && !has_figures)
            .map(indices);
    }
    let pairs = table
        .columns
        .windows(2)
        .take(16)
        .filter(|pair| make_a_network(table, pair));
    let mut pairs = Vec::from_iter(pairs);
    if let Some(first) = first.filter(|_| table.head.is_empty()) {
        let is_name = |cell: &Cell| !cell.text.contains(' ') && !is_decimal(cell);
        let is_one_link = matches!(&table.rows[..], [row] if row.cells.len() == 2 && row.cells.iter().all(is_name));
        // More than a weight after the ends, in some rows only, makes it an adjacency list.
        let widths = || {
            table
                .body()
                .skip(1)
                .map(|(_, row)| row.width)
                .chain(table.body().next().map(|(_, row)| row.width.max(3)))
        };
        let is_ragged = table.delimiter == Some(b' ')
            && widths().max() > Some(3)
            && widths().min() != widths().max();
        let is_numbered = pairs.len() > 1 && table.counts_rows(first[0].index);
        if is_one_link
            || (pairs
                .first()
                .is_some_and(|pair| indices(pair) == indices(first))
                && !is_ragged
                && !is_numbered)
        {
            account.note("there is no header, so every row is read as a link");
            return Some(indices(first));
        }
        pairs.sort_by_key(|pair| is_numbered && indices(pair) == indices(first));
    }
    let likeliest = *pairs
        .first()
        .filter(|_| !(has_figures && options.ignore_rest))?;
    let as_ends = |pair: &&[Column]| {
        let meaning = format!("links from {} to {}", pair[0].title(), pair[1].title());
        pair[0].is("from", meaning).and(pair[1].is("to", ""))
    };
    let mut answers = Vec::from_iter(pairs.iter().take(4).map(as_ends));
    if has_figures {
        answers.push(
            likeliest[0]
                .is("ignore", "none: the rows are parts")
                .and(likeliest[1].is("ignore", "")),
        );
    } else if let Some(header) = table.header() {
        answers.push(Answer::new(
            format!("line {} is a link too", header.line),
            "header",
            "0",
        ));
    }
    account.ask(Question::new("Which columns are the ends of links?", answers).on(&likeliest[0]));
    Some(indices(likeliest))
}

/// Asks about a first link that may count the nodes and links, or be a second row of the header.
pub fn check_first_link(table: &Table, options: &Options, account: &mut Account) {
    let [Some(from), Some(to)] = ENDS.map(|end| table.with_role(end).map(|column| column.index))
    else {
        return;
    };
    let rows = Vec::from_iter(table.body().map(|(_, row)| row));
    let [first, rest @ ..] = &rows[..] else {
        return;
    };
    if rest.len() < 2 || options.keeps(first.line) {
        return;
    }
    let nodes = FxHashSet::from_iter(rest.iter().flat_map(|row| [row.text(from), row.text(to)]));
    let number = |row: &Row, at: usize| row.cells.get(at)?.text.parse::<usize>().ok();
    let may_count = table.head.is_empty()
        && number(first, 0) >= Some(nodes.len())
        && number(first, first.cells.len() - 1) == Some(rest.len());
    let is_over_numbers = |cell: &Cell| {
        let is_number = |row: &&Row| {
            row.cell(cell.column as usize)
                .is_some_and(Cell::looks_numeric)
        };
        !cell.is_placeholder() && rest[..2].iter().all(is_number)
    };
    let may_be_a_header = !first.has_numbers()
        && [from, to]
            .iter()
            .all(|end| first.cell(*end).is_some() && !nodes.contains(first.text(*end)))
        && (first.text(from) == first.text(to) || first.cells.iter().any(is_over_numbers));
    let other = match (may_count, may_be_a_header) {
        (true, _) => "it counts the nodes and links",
        (_, true) => "it belongs to the header",
        _ => return,
    };
    account.ask_about_rows(
        &[first.line],
        "Is this row a link?",
        ["it is a link", other],
    );
}
