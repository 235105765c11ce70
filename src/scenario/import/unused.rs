//! The columns that got no role, but look as if they mattered.

use super::account::{Account, ImportQuestion};
use super::ends::linkage;
use super::grid::Cell;
use super::layout::is_called;
use super::message::advised;
use super::options::Options;
use super::role::{Role, Subject};
use super::table::{Column, Table};
use super::units::is_among;
use super::vocabulary;
use crate::error::Result;

use crate::text::counted;

fn is_unused(column: &Column) -> bool {
    column.role == Role::Ignore && !column.is_told() && column.objection.is_none()
}

pub fn is_numeric(table: &Table, column: &Column) -> bool {
    let first = table.values(column.index).next();
    first.is_some_and(Cell::may_be_a_number)
}

/// Warns of rows that a column such as `Status` says are not in service.
pub fn doubt_status(table: &Table, options: &Options, account: &mut Account) {
    let is_off = |cell: &Cell| {
        let off = "0 0.0 false no n off out open inactive disabled planned future retired removed \
            decommissioned";
        let text = cell.text.to_lowercase();
        is_among(&text, off) || text == "out of service"
    };
    let tells =
        |column: &&Column| is_unused(column) && vocabulary::hints_at_a_status(&column.header);
    for column in table.columns.iter().filter(tells).take(8) {
        let rows = table.body().filter(|(_, row)| {
            !options.keeps(row.line) && row.cell(column.index).is_some_and(is_off)
        });
        let lines = Vec::from_iter(rows.map(|(_, row)| row.line));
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

/// Warns of unused columns that may hold figures or shared risks, and fails if two may be the ends
/// of links.
pub fn doubt(table: &Table, account: &mut Account) -> Result<()> {
    let mut say = |may: &str, column: &Column, meaning: &str| {
        account.doubt(advised(
            format!("{} is not used, though it may {may}", column.title()),
            format!("{} or {}", column.option(meaning), column.option("ignore")),
        ))
    };
    let is_risk =
        |column: &&Column| is_unused(column) && vocabulary::hints_at_a_risk(&column.header);
    for column in table.columns.iter().filter(is_risk).take(8) {
        say("name shared risks", column, "needs");
    }
    for column in table
        .columns
        .iter()
        .filter(|column| is_unused(column) && is_numeric(table, column))
    {
        let is_named =
            |role: &Role| is_called(&column.header, role.key()) && role.suits(table.subject);
        if let Some(role) = Role::SHARES.into_iter().find(is_named) {
            say(
                &format!("be {}", role.about().to_lowercase()),
                column,
                role.key(),
            );
        }
    }
    let wants_figures = table
        .columns
        .iter()
        .filter(|column| column.role.aspect().is_some())
        .count()
        < 2;
    let hinting = table.columns.iter().filter(|column| {
        is_unused(column) && vocabulary::hints_at_a_figure(&column.header, wants_figures)
    });
    for column in hinting.take(8).filter(|column| is_numeric(table, column)) {
        say("hold a figure or a count", column, "ROLE:UNIT");
    }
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
