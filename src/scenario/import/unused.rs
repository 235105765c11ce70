//! This module names the columns and sheets that are not used, though they may change the result.

use rustc_hash::{FxHashMap, FxHashSet};

use super::account::{Account, ImportQuestion};
use super::ends::linkage;
use super::grid::Cell;

use super::message::advised;
use super::options::Options;
use super::role::{Role, Subject};
use super::table::{Column, Table};
use super::units::is_among;
use super::{redundancy, vocabulary};
use crate::error::Result;

use crate::text::{counted, listed, quoted};

pub fn is_unused(column: &Column) -> bool {
    column.role == Role::Ignore && !column.is_told() && column.objection.is_none()
}

pub fn is_numeric(table: &Table, column: &Column) -> bool {
    let first = table.values(column.index).next();
    first.is_some_and(Cell::may_be_a_number)
}

/// Warns of rows that a column such as `Status` says are not in service.
pub fn doubt_status(table: &Table, options: &Options, account: &mut Account) {
    let is_off = |cell: &Cell| {
        let off = "0 0.0 false no n off out inactive disabled planned future retired removed \
            decommissioned";
        let text = cell.text.to_lowercase();
        is_among(&text, off) || text == "out of service"
    };
    let tells = |column: &&Column| {
        !options.ignore_rest && is_unused(column) && vocabulary::hints_at_a_status(&column.header)
    };
    for column in table.columns.iter().filter(tells).take(8) {
        let rows = table.body().filter(|(_, row)| {
            !options.keeps(row.line) && row.cell(column.index).is_some_and(is_off)
        });
        let lines = Vec::from_iter(rows.map(|(_, row)| row.line));
        // An open switch is out of service, and an open pipe is in it.
        let is_open = |cell: &Cell| cell.text.eq_ignore_ascii_case("open");
        if table.values(column.index).any(is_open) && !table.values(column.index).all(is_open) {
            account.has_rest = true;
            account.doubt(advised(
                format!(
                    "{} says that some rows are open and some are not, and all are used",
                    column.title()
                ),
                format!(
                    "--skip for those out of service, or with {}",
                    column.option("ignore")
                ),
            ));
        }
        let what = format!("out of service by {}", column.title());
        match lines.len() {
            count @ 1.. if table.is_of_graph => account.doubt(format!(
                "{}: used, though {what}",
                counted(count, table.subject.noun())
            )),
            _ => account.doubt_rows(&lines, &what),
        }
    }
}

/// Returns the columns without a role that hold a bare number, or numbers in half of their cells.
pub fn columns_of_numbers(table: &Table) -> FxHashSet<usize> {
    let mut leads: FxHashMap<usize, i64> = FxHashMap::default();
    let mut found: FxHashSet<usize> = FxHashSet::default();
    for cell in table.body().flat_map(|(_, row)| &row.cells) {
        let index: usize = cell.column as usize;
        if cell.is_placeholder()
            || table
                .column(index)
                .is_none_or(|column| column.role != Role::Ignore)
        {
            continue;
        }
        *leads.entry(index).or_default() += if cell.holds_a_number() { 1 } else { -1 };
        if cell.rough_value().is_some() && !cell.is_date() {
            found.insert(index);
        }
    }
    found.extend(
        leads
            .into_iter()
            .filter(|(_, lead)| *lead >= 0)
            .map(|(index, _)| index),
    );
    found
}

/// Names, in one warning, the unused columns of numbers and the other sheets with tables.
pub fn doubt(tables: &[Table], options: &Options, account: &mut Account) {
    let mut titles: Vec<String> = Vec::new();
    let mut first: Option<&Column> = None;
    for table in tables {
        let numbers: FxHashSet<usize> = columns_of_numbers(table);
        for column in table
            .columns
            .iter()
            .filter(|column| !column.is_told() || column.objection.is_some())
        {
            if numbers.contains(&column.index)
                || (is_unused(column) && redundancy::is_announced(table, column))
            {
                first.get_or_insert(column);
                titles.push(if table.is_of_graph {
                    format!("{} attribute {}", table.subject.noun(), column.title())
                } else {
                    column.title()
                });
            } else if is_unused(column)
                && !options.ignore_rest
                && vocabulary::hints_at_a_risk(&column.header)
            {
                account.has_rest = true;
                account.doubt(advised(
                    format!(
                        "{} is not used, though it may name shared risks",
                        column.title()
                    ),
                    format!("{} or {}", column.option("needs"), column.option("ignore")),
                ));
            }
        }
    }
    titles.extend(
        account
            .other_tables
            .iter()
            .map(|sheet| format!("the sheet {}", quoted(sheet))),
    );
    if titles.is_empty() {
        return;
    }
    account.has_rest = true;
    let all: String = listed(&titles, 100);
    if options.ignore_rest {
        return account.note(format!("ignored, as told: {all}"));
    }
    let using: String = first.map_or(String::new(), |column| {
        format!("{} to use a column, or with ", column.option("ROLE"))
    });
    account.doubt(advised(
        format!("not used, and so not in the result: {all}"),
        format!("{using}--ignore-rest if none of this matters"),
    ));
}

/// Fails if two unused columns of a list of parts may be the ends of links.
pub fn check_ends(table: &Table, account: &mut Account) -> Result<()> {
    if table.subject != Subject::Parts
        || table
            .columns
            .iter()
            .all(|column| column.role.aspect().is_none())
    {
        return Ok(());
    }
    let is_network = |pair: &&[Column]| {
        pair.iter().all(is_unused) && {
            let linkage = linkage(table, [pair[0].index, pair[1].index]);
            linkage.nodes > 2 && linkage.overlap && linkage.is_connected() && !linkage.has_loops
        }
    };
    let Some([from, to]) = table.columns.windows(2).take(16).find(is_network) else {
        return Ok(());
    };
    let cause = advised(
        format!(
            "{} and {} look like the ends of links, but the rows would be parts",
            from.title(),
            to.title()
        ),
        format!(
            "{} {}, or {} for parts",
            from.option("from"),
            to.option("to"),
            from.option("ignore")
        ),
    );
    if table.with_role(Role::Name).is_some() && is_numeric(table, from) {
        account.doubt(cause);
        return Ok(());
    }
    Err(account.ask(ImportQuestion::Column(from.index), cause))
}
