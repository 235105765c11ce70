//! This module asks about the columns that have no role, though they may change the result.

use std::collections::BTreeMap;

use super::account::Account;
use super::options::Options;
use super::question::{Answer, Question};
use super::role::{Role, Subject};
use super::table::{Column, Table};
use super::units::is_among;
use super::vocabulary;
use crate::error::Error;
use crate::text::{listed, quoted};

/// A question offers answers for so many columns.
const MOST_OFFERED: usize = 4;

/// Returns the columns without a role that hold a bare number, or numbers in half of their cells.
pub fn columns_of_numbers(table: &Table) -> Vec<&Column> {
    let mut tallies = BTreeMap::<usize, (i64, bool)>::new();
    for cell in table.body().flat_map(|(_, row)| &row.cells) {
        let index = cell.column as usize;
        if !cell.is_placeholder() && table.column(index).is_some_and(Column::has_no_role) {
            let (lead, has_bare) = tallies.entry(index).or_default();
            *lead += if cell.holds_a_number() { 1 } else { -1 };
            *has_bare |= cell.rough_value().is_some() && !cell.is_date();
        }
    }
    let found = tallies
        .into_iter()
        .filter(|(_, (lead, has_bare))| *lead > 0 || *has_bare);
    let numbers_the_rows = |column: &&Column| {
        let header = column.header.to_lowercase();
        (column.index == table.columns[0].index && !table.is_of_graph)
            && (header.is_empty()
                || is_among(
                    header.trim_end_matches('.'),
                    "# no nr n° pos index idx row line ref s/n",
                ))
            && table.counts_rows(column.index)
    };
    found
        .filter_map(|(index, _)| table.column(index))
        .filter(|column| !numbers_the_rows(column))
        .collect()
}

/// Gives the answers that use these columns: in the role that a header mentions, or else in any.
pub fn uses_of(columns: &[&Column]) -> Vec<Answer> {
    let hinted = |column: &Column| {
        let role = vocabulary::mentioned(&column.header)?.role;
        Some(column.is(
            role.key(),
            format!("use {}: {}", column.title(), role.about().to_lowercase()),
        ))
    };
    let mut answers = Vec::from_iter(columns.iter().filter_map(|column| hinted(column)));
    let others = columns.iter().filter(|column| hinted(column).is_none());
    answers.extend(others.map(|column| column.has_some_role()));
    answers.truncate(MOST_OFFERED);
    answers
}

/// Asks which column says how much the parts fail, where no header does.
pub fn ask_for_figures(table: &Table, account: &mut Account) -> Error {
    let numbers = columns_of_numbers(table);
    let Some(first) = numbers.first() else {
        return Error::new(
            "there is no table of figures or links in it; give one with headers such as MTBF (h), MTTR (h) or From, To",
        );
    };
    let text = "No header names how much the parts fail, as MTBF (h) does, or the ends of links, as From and To do. Which column is what?";
    account.stop(Question::new(text, uses_of(&numbers)).on(first))
}

pub fn ask(tables: &[Table], options: &Options, account: &mut Account) {
    if options.ignore_rest {
        return;
    }
    // Links without figures take them from an option, so their other numbers are beside the point.
    let has_figures = tables
        .iter()
        .any(|table| table.subject != Subject::Nodes && table.gives_failure());
    let is_asked = |column: &&Column| {
        account
            .questions
            .iter()
            .any(|question| question.column.as_ref() == Some(&column.selector))
    };
    let numbers = tables
        .iter()
        .flat_map(columns_of_numbers)
        .filter(|column| !is_asked(column));
    let numbers = Vec::from_iter(
        numbers.filter(|column| has_figures || vocabulary::mentioned(&column.header).is_some()),
    );
    if let Some(first) = numbers.first() {
        let titles = listed(
            &Vec::from_iter(numbers.iter().map(|column| column.title())),
            40,
        );
        let mut answers = vec![Answer::new("none of them matters", "ignore-rest", "")];
        let may_have_a_demand = tables[0].subject == Subject::Parts
            && options.demand.is_none()
            && options.pasted_into.is_none();
        if let Some(column) = numbers
            .iter()
            .find(|column| may_have_a_demand && vocabulary::hints_at_a_capacity(&column.header))
        {
            answers.insert(
                0,
                Answer::typed(
                    format!("{} must meet a demand", column.title()),
                    "demand",
                    "100",
                ),
            );
        }
        answers.extend(uses_of(&numbers));
        let text = format!("These numbers have no role: {titles}. Do they bear on the result?");
        account.ask(Question::new(text, answers).on(first).with_a_draft());
    }
    for table in tables {
        for column in table.columns.iter().filter(|column| column.has_no_role()) {
            if vocabulary::hints_at_a_risk(&column.header)
                && table.values(column.index).next().is_some()
            {
                let text = format!("Does {} name shared risks?", column.title());
                let answers = [
                    column.is("needs", "rows with the same name in it fail together"),
                    column.is_unwanted(),
                ];
                account.ask(Question::new(text, answers).on(column).with_a_draft());
            } else if vocabulary::hints_at_a_status(&column.header) {
                ask_about_status(table, column, options, account);
            }
        }
    }
}

/// Asks about the rows that a column such as `Status` may say are not in service.
fn ask_about_status(table: &Table, column: &Column, options: &Options, account: &mut Account) {
    // An open switch is out of service, and so is a closed pipe.
    let off = "0 0.0 false no n off out inactive disabled planned future retired removed decommissioned open closed";
    let mut groups = BTreeMap::<String, Vec<usize>>::new();
    for (_, row) in table.body().filter(|(_, row)| !options.keeps(row.line)) {
        let text = row.text(column.index).to_lowercase();
        if is_among(text.split(' ').next().unwrap_or_default(), off) {
            groups.entry(text).or_default().push(row.line);
        }
    }
    let mut values = table.values(column.index);
    let first = values.next();
    if groups.is_empty() || values.all(|cell| Some(&cell.text) == first.map(|first| &first.text)) {
        return;
    }
    let leaving = groups
        .iter()
        .filter(|_| !table.is_of_graph)
        .take(MOST_OFFERED);
    let leaving = leaving
        .map(|(text, lines)| Answer::skip(&format!("{} is out of service", quoted(text)), lines));
    let leaving = leaving.map(|answer| answer.and(column.is(Role::Ignore.key(), "")));
    let words = listed(&Vec::from_iter(groups.keys().map(|text| quoted(text))), 8);
    let text = format!(
        "{} has {words}. Are those {}s in service?",
        column.title(),
        table.subject.noun()
    );
    let answers = leaving.chain([column.is("ignore", "all are in service")]);
    account.ask(Question::new(text, answers).on(column).with_a_draft());
}
