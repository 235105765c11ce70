//! Each column's role is as the user says, or else as its header and its values suggest.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::account::{Account, ImportQuestion};
use super::demand;
use super::grid::{Cell, Row};
use super::layout::is_called;
use super::message::advised;
use super::options::{Choice, Options};
use super::role::{Role, Subject};
use super::table::{Column, Table, UnitSource};
use super::units::{ColumnUnit, is_among};
use super::vocabulary::{self, Sureness, recognise};
use super::{redundancy, unused};
use crate::error::{Result, unknown};
use crate::scenario::grammar::{Aspect, Figure};

/// So many of a column's values are looked at to judge its role.
const SAMPLE: usize = 1000;

/// Gives a sheet's table a column wherever it has a header or a value.
pub fn from_header(table: &mut Table) {
    let mut headers: BTreeMap<usize, &str> =
        table.header().iter().flat_map(|row| row.texts()).collect();
    for (index, _) in table.body().flat_map(|(_, row)| row.texts()) {
        headers.entry(index).or_default();
    }
    let column = |(index, header): (usize, &str)| Column {
        index,
        header: header.into(),
        ..Column::default()
    };
    table.columns = headers.into_iter().map(column).collect();
}

impl Choice {
    fn names(&self, column: &Column, table: &Table) -> bool {
        let own = self
            .column
            .strip_prefix(&table.key)
            .and_then(|rest| rest.strip_prefix('.'));
        let is_meant = |name: &str| match name.parse::<usize>() {
            Ok(number) if table.column(number.wrapping_sub(1)).is_some() => {
                number == column.index + 1 && (own.is_some() || !table.is_of_graph)
            }
            _ if column.header == name => true,
            _ => {
                is_called(&column.header, name)
                    && table.columns.iter().all(|other| other.header != name)
            }
        };
        is_meant(&self.column) || own.is_some_and(is_meant)
    }
}

/// Fails if the user has named a column that no table has.
pub fn check_choices(tables: &[Table], options: &Options) -> Result<()> {
    let columns = || {
        tables
            .iter()
            .flat_map(|table| table.columns.iter().map(move |column| (column, table)))
    };
    for choice in &options.columns {
        if !columns().any(|(column, table)| choice.names(column, table)) {
            let known = columns().map(|(column, _)| column.selector.as_str());
            return Err(unknown("column", &choice.column, known));
        }
    }
    Ok(())
}

/// Gives each column the role that its header or the user names.
pub fn propose(table: &mut Table, is_alone: bool, options: &Options) {
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    for column in &table.columns {
        *uses.entry(column.header.to_lowercase()).or_default() += 1;
    }
    for at in 0..table.columns.len() {
        let column = &table.columns[at];
        let told = options
            .columns
            .iter()
            .rfind(|choice| choice.names(column, table));
        let column = &mut table.columns[at];
        let header = column.header.clone();
        let is_plain = (1..=40).contains(&header.len())
            && !header.contains(char::is_control)
            && header.parse::<usize>().is_err();
        let name = if is_plain && uses[&header.to_lowercase()] == 1 {
            header.clone()
        } else {
            (column.index + 1).to_string()
        };
        column.selector = if is_alone {
            name
        } else {
            format!("{}.{name}", table.key)
        };
        let meaning = recognise(&header);
        let unit = match (told, meaning) {
            (Some(choice), meaning) => {
                column.role = choice.role;
                column.sureness = Sureness::Told;
                let bracketed = header
                    .find(['(', '['])
                    .map(|start| header[start..].to_string());
                let own = meaning.filter(|own| {
                    own.role == choice.role || ColumnUnit::parse(&own.unit, choice.role).is_some()
                });
                let among_words = || {
                    vocabulary::mentioned(&header)
                        .filter(|own| own.role == choice.role && !own.unit.is_empty())
                };
                own.or_else(among_words)
                    .map(|own| own.unit)
                    .or(bracketed)
                    .unwrap_or_default()
            }
            (None, Some(meaning)) => {
                column.role = meaning.role;
                column.sureness = meaning.sureness;
                column.rank = meaning.rank;
                meaning.unit
            }
            (None, None) => continue,
        };
        (column.unit, column.source) = match (
            told.and_then(|told| told.unit.clone()),
            ColumnUnit::parse(&unit, column.role),
        ) {
            (Some(unit), _) => (Some(unit), UnitSource::Told),
            (None, Some(unit)) => (Some(unit), UnitSource::Header),
            _ if ColumnUnit::is_blank(&unit) || !column.role.takes_unit() => {
                (None, UnitSource::Cells)
            }
            _ => (None, UnitSource::Unknown(unit)),
        };
    }
    // These two say nothing without the column that they qualify.
    for (role, qualified) in [
        (Role::Coverage, Role::Failover),
        (Role::Every, Role::Maintenance),
    ] {
        if table.with_role(qualified).is_none() {
            for column in table
                .columns
                .iter_mut()
                .filter(|own| own.role == role && !own.is_told())
            {
                (column.role, column.unit, column.source) = Default::default();
            }
        }
    }
    demand::find_capacity(table, options);
    redundancy::find_columns(table);
}

/// Takes the role from each column whose values or rivals speak against it.
pub fn settle(table: &mut Table, account: &mut Account) -> Result<()> {
    let subject = table.subject;
    let mut units = table
        .columns
        .iter()
        .filter_map(|column| column.unit.as_ref());
    let needs_lengths = subject == Subject::Parts && units.any(|unit| unit.is_per_km);
    for column in table.columns.iter_mut().filter(|column| {
        !(column.role.suits(subject) || (needs_lengths && column.role == Role::Km))
    }) {
        if column.is_told() && matches!(column.role, Role::From | Role::To) && !table.is_of_graph {
            let cause = advised(
                "a link has two ends, but only one column is named as such",
                "--column for both from and to",
            );
            return Err(account.ask(ImportQuestion::Column(column.index), cause));
        }
        let objection = column
            .is_told()
            .then(|| format!("a {} has no {}", subject.noun(), column.role.key()));
        column.ignore("");
        column.objection = objection;
    }
    doubt_values(table, account);
    drop_rivals(table, account)?;
    let givers = table
        .columns
        .iter()
        .filter(|column| column.role.aspect().is_some());
    let givers: Vec<&Column> = givers.collect();
    for (at, later) in givers.iter().enumerate() {
        if let Some(first) = givers[..at]
            .iter()
            .find(|first| first.role.aspect() == later.role.aspect())
        {
            account.note(format!(
                "{} is used only in rows that have no {}",
                later.title(),
                first.title()
            ));
        }
    }

    Ok(())
}

/// Where no header says which column names the parts, takes the first that has a different text in
/// every row.
pub fn find_names(table: &mut Table) {
    if table.subject != Subject::Parts || table.with_role(Role::Name).is_some() {
        return;
    }
    let tells_apart = |column: &Column| {
        let mut seen: FxHashSet<&str> = FxHashSet::default();
        let is_name =
            |cell: &&Cell| !(cell.holds_a_number() || cell.is_date() || cell.is_placeholder());
        unused::is_unused(column)
            && !vocabulary::hints_at_a_status(&column.header)
            && !vocabulary::hints_at_a_risk(&column.header)
            && table.body().all(|(_, row)| {
                row.cell(column.index)
                    .filter(is_name)
                    .is_some_and(|cell| seen.insert(&cell.text))
            })
    };
    if let Some(at) = table.columns.iter().position(tells_apart) {
        table.columns[at].role = Role::Name;
    }
}

/// Returns whether the cell is a word, a percentage, or a number from a half up in either scale.
fn may_be_an_availability(cell: &Cell) -> bool {
    let is_high = |value: f64| (0.5..=1.0).contains(&value) || (50.0..=100.0).contains(&value);
    !cell.looks_numeric() || cell.text.ends_with('%') || cell.rough_value().is_some_and(is_high)
}

/// Ignores numeric columns that hold words, and a `P` or `Q` that is no probability.
fn doubt_values(table: &mut Table, account: &mut Account) {
    let is_letter = |column: &Column| {
        // Powers are given per unit too, so that unit says nothing for a probability.
        let words: Vec<(String, usize)> = vocabulary::words(&column.header);
        let is_bare: bool = words.len() == 2 && words[0].0.len() == 1 && words[1].0 == "pu";
        column.role.aspect() == Some(Aspect::Availability) && (column.header.len() == 1 || is_bare)
    };
    let may_be_a_power = |column: &Column| {
        let symbol: &str = column
            .header
            .split([' ', '(', '['])
            .next()
            .unwrap_or_default();
        matches!(symbol, "P" | "Q") || (is_letter(column) && column.header.len() > 1)
    };
    let letter = |figure| {
        table
            .with_role(Role::Figure(figure))
            .filter(|column| is_letter(column))
    };
    let disagree = letter(Figure::P)
        .zip(letter(Figure::Q))
        .is_some_and(|(p, q)| {
            let value = |row: &Row, column: &Column| row.cell(column.index)?.rough_value();
            let mut sums = table
                .body()
                .filter_map(|(_, row)| Some(value(row, p)? + value(row, q)?));
            sums.any(|sum| (sum - 1.0).abs() > 0.011)
        });
    let is_electric = |column: &Column| {
        let words = vocabulary::words(&column.header);
        let is_reactance =
            table.subject != Subject::Nodes && words.first().is_some_and(|(word, _)| word == "x");
        is_reactance
            || words
                .iter()
                .any(|(word, _)| is_among(word, "mvar kvar reactance"))
    };
    let is_power_flow = disagree || table.columns.iter().any(is_electric);
    let figures = table
        .columns
        .iter()
        .filter(|column| column.role.aspect().is_some() && !is_letter(column));
    let can_do_without = table.subject != Subject::Parts || figures.count() > 0;
    for at in 0..table.columns.len() {
        let column = &table.columns[at];
        if column.is_told() || column.role == Role::Required || !column.role.is_numeric() {
            continue;
        }
        let values: Vec<&Cell> = table.values(column.index).take(SAMPLE).collect();
        let is_wordy = !values.is_empty() && !values.iter().any(|cell| cell.may_be_a_number());
        let is_out_of_range = |cell: &&Cell| {
            cell.rough_value()
                .is_some_and(|value| !(0.0..=1.0).contains(&value))
        };
        let is_low = |cell: &&Cell| cell.rough_value().is_some_and(|value| value < 0.5);
        let is_unlikely = values.iter().any(is_out_of_range)
            || (column.header.starts_with('P') && !values.is_empty() && values.iter().all(is_low));
        if is_wordy && (table.is_of_graph || column.sureness > Sureness::Named) {
            table.columns[at].ignore("it holds no numbers");
        } else if column.sureness == Sureness::Loose
            && !values.iter().all(|cell| may_be_an_availability(cell))
        {
            table.columns[at].ignore("it does not look like an availability");
        } else if is_letter(column)
            && ((is_power_flow && (disagree || column.header != "p"))
                || (can_do_without && is_unlikely))
        {
            table.columns[at].ignore("it does not look like a probability");
        } else if column.role == Role::Count
            && column.sureness == Sureness::Unclear
            && column.header.contains(['(', '['])
        {
            account.doubt(advised(
                format!(
                    "{} is taken for a count, though its header may give a unit",
                    column.title()
                ),
                format!("{} or {}", column.option("count"), column.option("ignore")),
            ));
        } else if table.subject == Subject::Links && may_be_a_power(column) {
            account.doubt(advised(
                format!(
                    "{} is taken for a probability, though on a line it may be a power",
                    column.title()
                ),
                format!(
                    "{} if it is, or {}",
                    column.option("ignore"),
                    column.option(column.role.key())
                ),
            ));
        }
    }
}

fn drop_rivals(table: &mut Table, account: &mut Account) -> Result<()> {
    let mut order: Vec<usize> = (0..table.columns.len()).collect();
    order.sort_by_key(|at| (table.columns[*at].sureness, table.columns[*at].rank));
    let mut kept: Vec<usize> = Vec::new();
    for at in order {
        let column = &table.columns[at];
        let is_named_alike =
            table.is_of_graph && (column.role == Role::Name || column.role.is_coordinate());
        if matches!(
            column.role,
            Role::Ignore | Role::Unit | Role::Needs | Role::Required
        ) || (is_named_alike && !column.is_told())
        {
            continue;
        }
        let others = || kept.iter().map(|other| &table.columns[*other]);
        let surer = || others().filter(|other| other.sureness < column.sureness);
        let aspect = column.role.aspect();
        let has = |aspect| surer().any(|other| other.role.aspect() == Some(aspect));
        let is_last_resort: bool = column.sureness == Sureness::Loose && has(Aspect::Failure);
        let is_needless = aspect.is_some()
            && column.sureness > Sureness::Named
            && [Aspect::Availability, Aspect::Failure, Aspect::Repair]
                .into_iter()
                .filter(|aspect| has(*aspect))
                .count()
                > 1;
        let displacer = surer().find(|other| {
            other.role == column.role || (aspect.is_some() && other.role.aspect() == aspect)
        });
        let equal = others().find(|other| other.role == column.role);
        match (displacer, equal) {
            (_, Some(_)) if column.role == Role::Name => table.columns[at].role = Role::Ignore,
            (Some(other), _) => {
                let objection = format!("{} is", other.title());
                table.columns[at].ignore(objection);
            }
            _ if is_needless || is_last_resort => {
                table.columns[at].ignore("the other figures suffice")
            }
            (None, Some(other)) => {
                let cause = advised(
                    format!(
                        "{} and {} could both be {}, and only one can be used",
                        other.title(),
                        column.title(),
                        column.role.key()
                    ),
                    format!("{} or {}", other.option("ignore"), column.option("ignore")),
                );
                return Err(account.ask(ImportQuestion::Column(column.index), cause));
            }
            (None, None) => kept.push(at),
        }
    }
    Ok(())
}
