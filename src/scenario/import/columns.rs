//! Each column's role is as the user says, or else as its header names it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::is_called;
use super::options::Choice;
use super::table::UnitSource;
use super::vocabulary::{self, recognise};
use super::{Account, Cell, Column, ColumnUnit, Options, Role, Subject, Table, redundancy};
use crate::error::{Result, bail, unknown};
use crate::scenario::grammar::Aspect;

/// Gives a sheet's table a column wherever it has a header or a value.
pub fn from_header(table: &mut Table) {
    let mut headers = BTreeMap::from_iter(table.header().into_iter().flat_map(|row| row.texts()));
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
        let in_table = self.column.strip_prefix(&format!("{}.", table.key));
        let is_meant = |name: &str| match name.parse::<usize>() {
            Ok(number) if table.column(number.wrapping_sub(1)).is_some() => {
                number == column.index + 1 && (in_table.is_some() || !table.is_of_graph)
            }
            _ if column.header == name => true,
            _ => {
                is_called(&column.header, name)
                    && table.columns.iter().all(|other| other.header != name)
            }
        };
        is_meant(&self.column) || in_table.is_some_and(is_meant)
    }
}

/// Fails if the user has named a column that no table has.
pub fn check_choices(tables: &[Table], options: &Options) -> Result<()> {
    for choice in &options.columns {
        let has_it = |table: &Table| table.columns.iter().any(|one| choice.names(one, table));
        if !tables.iter().any(has_it) {
            let columns = tables.iter().flat_map(|table| &table.columns);
            let known = columns.map(|column| column.selector.as_str());
            return Err(unknown("column", &choice.column, known));
        }
    }
    Ok(())
}

/// Gives each column the role that the user or its header names, with the header's unit.
pub fn propose(table: &mut Table, is_alone: bool, options: &Options) {
    let mut uses = FxHashMap::<String, usize>::default();
    for column in &table.columns {
        *uses.entry(column.header.to_lowercase()).or_default() += 1;
    }
    for at in 0..table.columns.len() {
        let names_it = |choice: &&Choice| choice.names(&table.columns[at], table);
        let told = options.columns.iter().rfind(names_it);
        let column = &mut table.columns[at];
        let header = column.header.clone();
        let is_plain = (1..=40).contains(&header.len())
            && !header.contains(char::is_control)
            && header.parse::<usize>().is_err()
            && uses[&header.to_lowercase()] == 1;
        let number = (column.index + 1).to_string();
        column.selector = if is_plain { header.clone() } else { number };
        if !is_alone {
            column.selector.insert_str(0, &format!("{}.", table.key));
        }
        let unit = match (told, recognise(&header)) {
            (Some(choice), meaning) => {
                (column.role, column.is_told) = (choice.role, true);
                let suits = |unit: &String| ColumnUnit::parse(unit, choice.role).is_some();
                let named = meaning.or_else(|| vocabulary::mentioned(&header));
                let stated = named.filter(|named| named.role == choice.role || suits(&named.unit));
                let bracketed = header.find(['(', '[']).map_or("", |start| &header[start..]);
                stated.map_or(bracketed.into(), |named| named.unit)
            }
            (None, Some(meaning)) => {
                (column.role, column.rank) = (meaning.role, meaning.rank + 1);
                meaning.unit
            }
            (None, None) => continue,
        };
        let told = told.and_then(|told| told.unit.clone());
        let is_blank = ColumnUnit::is_blank(&unit) || !column.role.takes_unit();
        (column.unit, column.source) = match (told, ColumnUnit::parse(&unit, column.role)) {
            (Some(unit), _) => (Some(unit), UnitSource::Told),
            (None, Some(unit)) => (Some(unit), UnitSource::Header),
            _ if is_blank => (None, UnitSource::Cells),
            _ => (None, UnitSource::Unknown),
        };
    }
    redundancy::find_columns(table);
}

/// Takes the role from each column that the rest of the table speaks against, and asks about those
/// that may be something else.
pub fn settle(table: &mut Table, options: &Options, account: &mut Account) -> Result<()> {
    let subject = table.subject;
    let has_rate_per_km = table.has_rates_per_km();
    for at in 0..table.columns.len() {
        let column = &table.columns[at];
        let suits = column.role.suits(subject) || (column.role == Role::Km && has_rate_per_km);
        let mut values = table.values(column.index).peekable();
        // Words in place of a count or a test, or of a figure that is needed, are asked about instead.
        let is_needed = match column.role.aspect() {
            Some(Aspect::Availability) => table.without(column).is_none(),
            Some(_) => !column.lacks_unit(),
            None => matches!(
                column.role,
                Role::Count | Role::Required | Role::Test | Role::FirstTest
            ),
        };
        let is_wordy = column.role.is_numeric()
            && (table.is_of_graph || !is_needed)
            && values.peek().is_some()
            && !values.any(|cell| cell.text.contains(char::is_numeric) || cell.may_be_a_number());
        drop(values);
        match (column.is_told, column.role) {
            (true, Role::From | Role::To) if !suits && !table.is_of_graph => {
                bail!(
                    "a link has two ends, but only one column is named as such; give both from and to"
                )
            }
            (true, role) if !suits => {
                table.columns[at].ignore(format!("a {} has no {}", subject.noun(), role.key()))
            }
            (true, _) => {}
            _ if !suits || is_beside_the_point(table, column) => {
                table.columns[at].set_role(Role::Ignore)
            }
            _ if is_wordy => table.columns[at].ignore("it holds no numbers"),
            _ => ask_if_unclear(table, column, account),
        }
    }
    if subject == Subject::Parts && options.wants_capacities() {
        find_capacity(table);
    }
    drop_rivals(table, account);
    choose_names(table);
    Ok(())
}

/// Tells whether a header names its role too loosely to count, beside the table's other columns.
fn is_beside_the_point(table: &Table, column: &Column) -> bool {
    let is_other = |other: &&Column| other.index != column.index && !other.lacks_unit();
    let others = || table.columns.iter().filter(is_other);
    let is_loose = recognise(&column.header).is_some_and(|meaning| meaning.is_loose);
    let is_high = |value: f64| (0.5..=1.0).contains(&value) || (50.0..=100.0).contains(&value);
    let is_availability =
        |cell: &Cell| cell.text.ends_with('%') || cell.rough_value().is_some_and(is_high);
    match column.role {
        Role::Coverage => table.with_role(Role::Failover).is_none(),
        Role::Every => table.with_role(Role::Maintenance).is_none(),
        // A DC is as often a data centre.
        Role::Detected if column.header.trim().eq_ignore_ascii_case("dc") => {
            table.with_role(Role::Test).is_none()
                || !table
                    .values(column.index)
                    .all(|cell| cell.looks_numeric() || cell.is_placeholder())
        }
        // "Test pressure" is no interval, and neither is a "Test" that says "passed".
        Role::Test => {
            let is_a_result = column.header.trim().eq_ignore_ascii_case("test")
                && !table.values(column.index).any(Cell::looks_numeric);
            is_a_result || recognise(&column.header).is_some_and(|meaning| !meaning.is_plain())
        }
        // A link's cost is as often its routing metric.
        Role::Cost => {
            table.subject != Subject::Parts && column.header.trim().eq_ignore_ascii_case("cost")
        }
        // An SLA is as often a target, or a time to respond.
        role if is_loose && role.aspect().is_some() => {
            others().any(Column::gives_failure) || !table.values(column.index).all(is_availability)
        }
        // "MTBF target" is no second MTBF.
        role => {
            let says_it = |other: &Column| match role.aspect() {
                Some(Aspect::Availability) => other.gives_failure(),
                Some(aspect) => other.role.aspect() == Some(aspect),
                None => other.role == role,
            };
            column.lacks_unit() && others().any(says_it)
        }
    }
}

fn ask_if_unclear(table: &Table, column: &Column, account: &mut Account) {
    let title = column.title();
    let is_capital = matches!(column.header.split([' ', '(', '[']).next(), Some("P" | "Q"));
    let is_mixed = |other: &Column| other.header.contains(char::is_lowercase);
    let is_low = |cell: &Cell| cell.rough_value().is_some_and(|value| value < 0.5);
    let is_symbol = is_capital && column.role.aspect().is_some();
    let either = |meaning: &str| vec![column.is_unwanted(), column.is(column.role.key(), meaning)];
    let (text, answers) = if table.values(column.index).next().is_none() {
        return;
    } else if column.role == Role::Maintenance && table.with_role(Role::Every).is_none() {
        let text = "how long each part is out for service, or the time between services";
        (
            format!("Is {title} {text}?"),
            either("it is out for so long once a year"),
        )
    } else if is_symbol && table.subject != Subject::Parts && table.columns.iter().any(is_mixed) {
        (
            format!("Is {title} a probability, or a power?"),
            either(column.role.about()),
        )
    } else if is_symbol && column.header.starts_with('P') && table.values(column.index).all(is_low)
    {
        let mut answers = vec![column.is("q", "the chance that it is down")];
        answers.push(column.is("p", "the chance that it is up"));
        answers.extend(table.without(column));
        (
            format!("{title} is low for an availability. What is it?"),
            answers,
        )
    } else {
        return;
    };
    account.ask(text, answers).on(column);
}

/// Gives its role to the one column whose header plainly names the capacity of each copy.
fn find_capacity(table: &mut Table) {
    let is_it =
        |column: &&mut Column| column.has_no_role() && vocabulary::names_a_capacity(&column.header);
    let is_told = table.has_capacities();
    if let [only] = &mut Vec::from_iter(table.columns.iter_mut().filter(is_it))[..]
        && !is_told
    {
        only.role = Role::Capacity;
    }
}

/// Lets a column that the user names displace others that say the same. Two for one figure are
/// compared row by row, and any other two are asked about.
fn drop_rivals(table: &mut Table, account: &mut Account) {
    use Role::{Ignore, Name, Needs, Required, Unit};
    let may_repeat = |role: Role| matches!(role, Ignore | Name | Unit | Needs | Required);
    let mut order =
        Vec::from_iter((0..table.columns.len()).filter(|at| !may_repeat(table.columns[*at].role)));
    order.sort_by_key(|at| !table.columns[*at].is_told);
    let mut kept = Vec::<usize>::new();
    for at in order {
        let column = &table.columns[at];
        let mut earlier = kept.iter().map(|other| &table.columns[*other]);
        let Some(rival) = earlier.find(|other| other.role.says_the_same(column.role)) else {
            kept.push(at);
            continue;
        };
        if rival.is_told == column.is_told {
            if column.role.aspect().is_some() || column.role.is_coordinate() {
                continue;
            }
            let (one, other, role) = (rival.title(), column.title(), column.role.key());
            let text = format!("{one} and {other} could both be {role}. Which is not?");
            let answers = [column.is_unwanted(), rival.is_unwanted()];
            account.ask(text, answers).on(column);
        }
        let objection = format!("{} is", rival.title());
        table.columns[at].ignore(objection);
    }
}

/// Leaves a sheet one column of names. Of several that are headed so, words that tell the rows apart
/// win. Without any, it is the first column of words.
fn choose_names(table: &mut Table) {
    if table.is_of_graph {
        return;
    }
    let is_word = |cell: &Cell| !(cell.rough_value().is_some() || cell.is_date());
    let merit = |column: &&Column| {
        let mut seen = FxHashSet::default();
        let are_words = table.values(column.index).all(is_word);
        let are_apart = table
            .values(column.index)
            .all(|cell| seen.insert(&cell.text));
        (!column.is_told, !are_words, !are_apart, column.rank)
    };
    let may_name = |column: &&Column| {
        let mut values = table.values(column.index).peekable();
        table.subject == Subject::Parts
            && column.has_no_role()
            && !vocabulary::hints_at_a_status(&column.header)
            && !vocabulary::hints_at_a_risk(&column.header)
            && values.peek().is_some()
            && values.all(|cell| is_word(cell) && !cell.holds_a_number())
    };
    let headed = table
        .all_with_role(Role::Name)
        .into_iter()
        .min_by_key(merit);
    let is_numbered = headed.is_none_or(|column| !column.is_told && merit(&column).1);
    let first = table.columns.iter().find(may_name).filter(|_| is_numbered);
    let chosen = first.or(headed).map(|column| column.index);
    for column in &mut table.columns {
        if Some(column.index) == chosen {
            column.role = Role::Name;
        } else if column.role == Role::Name {
            column.ignore("another column has the names");
        }
    }
}
