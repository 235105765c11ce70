//! This module finds which two columns hold the ends of links.

use rustc_hash::FxHashSet;

use super::names::Linkage;
use super::{Account, Cell, Column, Options, Role, Subject, Table, vocabulary};

const ENDS: [Role; 2] = [Role::From, Role::To];

fn ends_of(table: &Table) -> [Option<usize>; 2] {
    ENDS.map(|end| table.with_role(end).map(|column| column.index))
}

/// Finds the ends of links, and so whether a sheet's rows are links or parts.
pub fn find(table: &mut Table, options: &Options, account: &mut Account) {
    let is_open = |column: &&Column| !column.is_told || ENDS.contains(&column.role);
    let headers = table.columns.iter().filter(is_open);
    let headers = Vec::from_iter(headers.map(|column| (column.index, column.header.as_str())));
    let mut named = vocabulary::ends(&headers).into_iter();
    let wants_links = options
        .kind
        .as_ref()
        .map(|kind| kind.eq_ignore_ascii_case("network"));
    let pair = match ends_of(table) {
        [Some(from), Some(to)] => Some([from, to]),
        _ if wants_links == Some(false) && table.gives_failure() => None,
        [None, None] => named
            .find(|pair| hold_nodes(table, *pair))
            .or_else(|| unnamed_ends(table, wants_links, options, account)),
        [from, to] => named
            .next()
            .map(|[one, other]| [from.unwrap_or(one), to.unwrap_or(other)]),
    };
    for (index, end) in pair.into_iter().flatten().zip(ENDS) {
        let at = table.columns.partition_point(|column| column.index < index);
        table.columns[at].set_role(end);
        table.subject = Subject::Links;
    }
}

fn is_decimal(cell: &Cell) -> bool {
    cell.text.contains(['.', ',']) && cell.rough_value().is_some()
}

/// Tells whether neither column is mostly of dates or measures. Nodes may be called 1.1 and 1.2, if a
/// link ends where another starts.
fn hold_nodes(table: &Table, pair: [usize; 2]) -> bool {
    let may_be_parts = table.gives_failure() && !linkage(table, pair).overlap;
    let is_other = |cell: &&Cell| {
        let is_measure = is_decimal(cell)
            || cell.is_month()
            || (cell.looks_numeric() && cell.text.contains(':'));
        cell.is_date() || cell.text.ends_with('%') || (may_be_parts && is_measure)
    };
    let holds_nodes =
        |end: &usize| 2 * table.values(*end).filter(is_other).count() <= table.values(*end).count();
    pair.iter().all(holds_nodes)
}

fn linkage(table: &Table, ends: [usize; 2]) -> Linkage {
    let pairs = table.body().map(|(_, row)| ends.map(|end| row.text(end)));
    Linkage::of(pairs.filter(|pair| !pair.contains(&"")))
}

/// Returns the ends where no header names them. A plain edge list has them in its first two columns,
/// and any others that make a network are asked about.
fn unnamed_ends(
    table: &Table,
    wants_links: Option<bool>,
    options: &Options,
    account: &mut Account,
) -> Option<[usize; 2]> {
    let indices = |pair: &[Column]| [pair[0].index, pair[1].index];
    let are_names =
        |column: &Column| column.has_no_role() && !table.values(column.index).any(is_decimal);
    let first = table
        .columns
        .get(..2)
        .filter(|pair| pair.iter().all(are_names));
    if let Some(wants_links) = wants_links {
        return first.filter(|_| wants_links).map(indices);
    }
    let make_a_network = |pair: &&[Column]| {
        let linkage = pair
            .iter()
            .all(are_names)
            .then(|| linkage(table, indices(pair)));
        linkage.is_some_and(|linkage| linkage.overlap && linkage.largest_island > 2)
    };
    let mut pairs = Vec::from_iter(table.columns.windows(2).take(16).filter(make_a_network));
    if let Some(first) = first.filter(|_| table.head.is_empty()).map(indices) {
        let is_one_link = table.rows.len() == 1 && table.columns.len() == 2;
        // More than a weight after the ends, in some rows only, makes it an adjacency list.
        let widths = || table.body().map(|(_, row)| row.width);
        let is_ragged = widths().max() > Some(3) && widths().skip(1).min() != widths().max();
        let is_numbered = pairs.len() > 1 && table.counts_rows(first[0]);
        let is_first = pairs.first().is_some_and(|pair| indices(pair) == first);
        if is_one_link || (is_first && !is_ragged && !is_numbered) {
            account.note("there is no header, so every row is read as a link");
            return Some(first);
        }
        pairs.rotate_left(usize::from(is_numbered && is_first));
    }
    let has_figures = table.gives_failure();
    let likeliest = *pairs
        .first()
        .filter(|_| !(has_figures && options.ignore_rest))?;
    let both = |pair: &[Column], roles: [&str; 2], meaning: &str| {
        pair[0].is(roles[0], meaning).and(pair[1].is(roles[1], ""))
    };
    let titles = |pair: &[Column]| format!("from {} to {}", pair[0].title(), pair[1].title());
    let as_ends = pairs
        .iter()
        .take(4)
        .map(|pair| both(pair, ["from", "to"], &titles(pair)));
    let as_parts = has_figures.then(|| both(likeliest, ["ignore"; 2], "none: the rows are parts"));
    let text = "Which columns are the ends of links?";
    account.ask(text, as_ends.chain(as_parts)).on(&likeliest[0]);
    Some(indices(likeliest))
}

/// Asks about a first link that may count the nodes and links, or be a header, as no other meets it.
pub fn check_first_link(table: &Table, options: &Options, account: &mut Account) {
    let rows = Vec::from_iter(table.body().map(|(_, row)| row));
    let ([Some(from), Some(to)], [first, rest @ ..]) = (ends_of(table), &rows[..]) else {
        return;
    };
    let nodes = FxHashSet::from_iter(rest.iter().flat_map(|row| [row.text(from), row.text(to)]));
    let number = |cell: Option<&Cell>| cell?.text.parse::<usize>().ok();
    let counts_links = table.head.is_empty() && number(first.cells.last()) == Some(rest.len());
    let is_apart = |end: &usize| first.cell(*end).is_some() && !nodes.contains(first.text(*end));
    let is_unlike =
        first.text(from) == first.text(to) || rest.iter().take(2).all(|row| row.has_numbers());
    let may_head = !first.has_numbers() && (table.head.is_empty() || is_unlike);
    let other = match () {
        () if rest.len() < 2 || options.keeps(first.line) => return,
        () if counts_links && number(first.cells.first()) >= Some(nodes.len()) => {
            "it counts the nodes and links"
        }
        () if may_head && [from, to].iter().all(is_apart) => "it is a header",
        () => return,
    };
    let meanings = ["it is a link", other];
    account.ask_about_rows(&[first.line], "Is this row a link?", meanings);
}
