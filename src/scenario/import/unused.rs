//! This module asks about the columns that have no role, though they may change the result.

use std::collections::BTreeMap;

use super::table::titles;
use super::units::is_among;
use super::{Account, Answer, Column, Options, Subject, Table, vocabulary};
use crate::error::Error;
use crate::text::{listed, quoted};

/// A question offers answers for so many columns.
const MOST_OFFERED: usize = 4;
const ROW_NUMBERS: &str = "# no nr n° pos index idx row line ref s/n";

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
    let numbers_the_rows = |column: &Column| {
        let header = column.header.trim_end_matches('.').to_lowercase();
        let is_first = column.index == table.columns[0].index && !table.is_of_graph;
        let is_called_so = header.is_empty() || is_among(&header, ROW_NUMBERS);
        is_first && is_called_so && table.counts_rows(column.index)
    };
    tallies.retain(|_, (lead, has_bare)| *lead > 0 || *has_bare);
    let found = tallies.into_keys().map(|index| &table[index]);
    found.filter(|column| !numbers_the_rows(column)).collect()
}

/// Gives the answers that use these columns: in the role that a header mentions, or else in any.
pub fn uses_of(columns: &[&Column]) -> Vec<Answer> {
    let hinted = |column: &Column| {
        let role = vocabulary::mentioned(&column.header)?.role;
        let meaning = format!("use {}: {}", column.title(), role.about().to_lowercase());
        Some(column.is(role.key(), meaning))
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
    account.ask(text, uses_of(&numbers)).on(first).stop()
}

pub fn ask(tables: &[Table], options: &Options, account: &mut Account) {
    if options.ignore_rest {
        return;
    }
    // Links without figures take them from an option, so their other numbers are beside the point.
    let has_figures = |table: &Table| table.subject != Subject::Nodes && table.gives_failure();
    let has_figures = tables.iter().any(has_figures);
    let mut numbers = Vec::from_iter(tables.iter().flat_map(columns_of_numbers));
    numbers.retain(|column| {
        let mut asked = account.questions.iter().flat_map(|one| &one.column);
        let is_asked = asked.any(|selector| *selector == column.selector);
        !is_asked && (has_figures || vocabulary::mentioned(&column.header).is_some())
    });
    if let Some(first) = numbers.first() {
        let is_capacity = |column: &&&Column| vocabulary::hints_at_a_capacity(&column.header);
        let may_have_a_demand = tables[0].subject == Subject::Parts
            && options.demand.is_none()
            && options.pasted_into.is_none();
        let capacity = numbers
            .iter()
            .find(is_capacity)
            .filter(|_| may_have_a_demand);
        let meaning = capacity.map(|column| format!("{} must meet a demand", column.title()));
        let mut answers = Vec::from_iter(meaning.map(|text| Answer::typed(text, "demand", "100")));
        answers.push(Answer::new("none of them matters", "ignore-rest", ""));
        answers.extend(uses_of(&numbers));
        let titles = titles(&numbers);
        let text = format!("These numbers have no role: {titles}. Do they bear on the result?");
        account.ask(text, answers).on(first).with_a_draft();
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
                account.ask(text, answers).on(column).with_a_draft();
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
    let all = column.is("ignore", "all are in service");
    let leaving = |(text, lines): (&String, &Vec<usize>)| {
        Answer::skip(&format!("{} is out of service", quoted(text)), lines).and(all.clone())
    };
    let offered = if table.is_of_graph { 0 } else { MOST_OFFERED };
    let answers = groups
        .iter()
        .take(offered)
        .map(leaving)
        .chain([all.clone()]);
    let words = listed(&Vec::from_iter(groups.keys().map(|text| quoted(text))), 8);
    let (title, noun) = (column.title(), table.subject.noun());
    let text = format!("{title} has {words}. Are those {noun}s in service?");
    account.ask(text, answers).on(column).with_a_draft();
}
