//! Hints advise on roles and units, and pick none that the header does not support.

use super::account::{Account, ImportQuestion};
use super::message::advised;
use super::role::{Role, Subject};
use super::table::{Column, Table};
use super::units::ColumnUnit;
use super::unused::is_numeric;
use super::vocabulary::mentioned;
use crate::error::{Result, bail};
use crate::scenario::grammar::Aspect;

/// Returns the option that gives the column a unit, with the usual units to choose from.
pub fn units(column: &Column) -> String {
    format!(
        "{}, with a UNIT such as {}",
        column.option(&format!("{}:UNIT", column.role.key())),
        ColumnUnit::offered(column.role).join(", ")
    )
}

/// Fails unless the table has the ends of links, or says how much its parts fail.
pub fn check_enough(table: &Table, account: &mut Account) -> Result<()> {
    let says_failure = |role: Role| role.aspect().is_some_and(|aspect| aspect != Aspect::Repair);
    if table.subject == Subject::Links
        || table.columns.iter().any(|column| says_failure(column.role))
    {
        return Ok(());
    }
    let free = || {
        table
            .columns
            .iter()
            .filter(|column| column.role == Role::Ignore && !column.is_told())
    };
    let numeric = || free().filter(|column| is_numeric(table, column));
    let named: Option<(&Column, Role)> = numeric()
        .filter_map(|column| Some((column, mentioned(&column.header)?.role)))
        .find(|(_, role)| says_failure(*role));
    let Some(column) = named
        .map(|(column, _)| column)
        .or_else(|| numeric().find(|column| column.index > 0))
        .or(free().next_back())
        .or(table.columns.first())
    else {
        bail!("there is no table in it; give a list of parts or links")
    };
    let cause: &str = if table
        .columns
        .iter()
        .any(|column| column.role.aspect().is_some())
    {
        "a column gives the repairs, but none says how much the parts fail"
    } else {
        "no header row names a figure or the ends of links, as MTBF (h), MTTR (h) or From, To do"
    };
    let roles: Vec<&str> = Role::all()
        .filter(|role| !role.is_coordinate())
        .map(Role::key)
        .collect();
    let advice: String = match named {
        Some((_, role)) => format!("{} if that is the parts' figure", column.option(role.key())),
        None => format!(
            "{} and the like for each column to use, where ROLE is one of {}",
            column.option("ROLE"),
            roles.join(", ")
        ),
    };
    Err(account.ask(ImportQuestion::Column(column.index), advised(cause, advice)))
}
