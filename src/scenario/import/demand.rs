//! The demand of an import is a value, or a table of loads with a row for each step.

use std::path::Path;
use std::sync::Arc;

use super::account::Account;
use super::grid::Row;
use super::options::{LoadRows, Options};
use super::question::{Answer, Question};
use super::role::{Role, Subject};
use super::table::{Column, Table};
use super::vocabulary::{has_word, words};
use super::{columns, format, layout, loads, packed, remarks, sheet, stamps, unused, workbook};
use crate::error::{Error, Result, bail};
use crate::scenario::encoding::decode;
use crate::scenario::grammar::amounts::split_unit;
use crate::scenario::{Node, file};
use crate::text::listed;

/// These options are about one table, and start with `demand-` where that is the table of loads.
const OF_A_TABLE: [&str; 7] = ["column", "sheet", "header", "skip", "keep", "read", "rows"];

#[derive(Clone, Debug)]
pub enum DemandSource {
    Value(String),
    File { name: String, bytes: Arc<[u8]> },
}

impl DemandSource {
    /// Takes the text for an amount if it looks like one and names no file.
    pub fn of(text: &str, folder: &Path) -> Result<DemandSource> {
        let path = if text == "-" {
            text.into()
        } else {
            folder.join(text)
        };
        let is_amount = text
            .starts_with(|first: char| first.is_ascii_digit() || first == '-' || first == '.')
            && !split_unit(text).1.contains('.');
        if is_amount && text != "-" && !path.is_file() {
            return Ok(DemandSource::Value(text.into()));
        }
        let bytes = file::read(&path)
            .map_err(|error| error.in_file(text))?
            .into();
        Ok(DemandSource::File {
            name: text.into(),
            bytes,
        })
    }

    pub fn name(&self) -> &str {
        match self {
            DemandSource::Value(name) | DemandSource::File { name, .. } => name,
        }
    }
}

/// Gives the scenario's `demand`, or null.
pub fn read(options: &Options, account: &mut Account) -> Result<Node> {
    let (name, bytes) = match &options.demand {
        Some(DemandSource::File { name, bytes }) => (name, bytes),
        _ if options.step.is_some() || options.scale.is_some() || options.loads.is_some() => {
            bail!(
                "--step, --scale and the options that start with --demand- are for a profile; give --demand a file of loads, or leave them out"
            )
        }
        Some(DemandSource::Value(value)) => return Ok(Node::text(value)),
        None => return Ok(Node::Null),
    };
    let of_loads = Options {
        step: options.step.clone(),
        scale: options.scale.clone(),
        decimal: options.decimal,
        ignore_rest: options.ignore_rest,
        ..options.loads.as_deref().cloned().unwrap_or_default()
    };
    let mut told = Account::default();
    let profile = profile(bytes, &of_loads, &mut told);
    account.tables.extend(told.tables);
    account
        .notes
        .extend(told.notes.iter().map(|note| format!("{name}: {note}")));
    for mut question in told.questions {
        let edits = question
            .answers
            .iter_mut()
            .flat_map(|answer| &mut answer.edits);
        edits
            .filter(|edit| OF_A_TABLE.contains(&edit.flag.as_str()))
            .for_each(|edit| edit.flag.insert_str(0, "demand-"));
        account.ask(Question {
            text: format!("{name}: {}", question.text),
            is_of_loads: true,
            ..question
        });
    }
    profile.map_err(|error| Error::new(format!("the loads in {name}: {error}")))
}

fn profile(bytes: &[u8], options: &Options, account: &mut Account) -> Result<Node> {
    let unpacked = packed::is_gzipped(bytes)
        .then(|| packed::gunzip(bytes))
        .transpose()?;
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    let (grid, marks) = if bytes.starts_with(b"PK\x03\x04") {
        workbook::read(bytes, options, account)?
    } else if options.sheet.is_some() {
        bail!("this file has no sheets; leave out --demand-sheet")
    } else {
        format::refuse_binary(bytes)?;
        (layout::split_loads(&decode(bytes)?.0), Default::default())
    };
    let mut table = layout::table_of_loads(sheet::retyped(grid, options, account), options)?;
    let mut read = || {
        sheet::check_quotes(&table, options, account)?;
        remarks::mark_comments(&mut table, options);
        columns::from_header(&mut table);
        columns::propose(&mut table, true, options);
        columns::check_choices(std::slice::from_ref(&table), options)?;
        marks.spread(&mut table, options, account)?;
        propose(&mut table, options, account)?;
        marks.ask(&table, options, account);
        loads::apply(&mut table, options, account)
    };
    let profile = read();
    account.tables.push(Arc::new(table));
    profile
}

/// Gives their roles to the times and to the loads. Those are the column that is headed `load`, or else
/// the only one with other numbers than times.
fn propose(table: &mut Table, options: &Options, account: &mut Account) -> Result<()> {
    let last = table.columns.len().saturating_sub(1);
    for at in 0..table.columns.len() {
        let column = &table.columns[at];
        let is_counter = at == 0
            && at < last
            && (table.body().nth(1).is_some() || !table.head.is_empty())
            && table.counts_rows(column.index);
        match column.role {
            role if column.is_told && !role.suits(Subject::Loads) => {
                bail!("a load has no {}; use load, time or ignore", role.key())
            }
            _ if column.is_told => {}
            _ if stamps::is_time(table, column)
                || (is_counter && !has_word(&column.header, "load demand")) =>
            {
                table.columns[at].set_role(Role::Time)
            }
            _ => table.columns[at].set_role(Role::Ignore),
        }
    }
    let numbers = unused::columns_of_numbers(table);
    let stem = |column: &Column| {
        Vec::from_iter(
            words(column.header.split(['(', '[']).next().unwrap_or_default())
                .into_iter()
                .map(|(word, _)| word),
        )
    };
    let with = |test: &dyn Fn(&[String]) -> bool| {
        Vec::from_iter(
            table
                .columns
                .iter()
                .filter(|column| column.has_no_role() && test(&stem(column))),
        )
    };
    let headed = with(&|stem| matches!(stem, [word] if word == "load" || word == "loads"));
    // "Load zone" and "Load factor" are no loads, where "Net load" is one.
    let named = with(&|stem| {
        stem.last()
            .is_some_and(|word| word == "load" || word == "demand")
    });
    let mentions = numbers
        .iter()
        .filter(|column| has_word(&column.header, "load demand"))
        .count();
    let chosen = match (&headed[..], &named[..], &numbers[..]) {
        _ if table.with_role(Role::Load).is_some() => Vec::new(),
        (_, _, [_, _, ..]) if options.rows.contains(&LoadRows::Across) => numbers.clone(),
        ([only], ..) | (_, _, [only]) => vec![*only],
        (_, [only], _) if mentions <= 1 => vec![*only],
        (_, _, []) => bail!("there are no loads in it; give a column with a number for each step"),
        _ => return Err(account.stop(which_column(&numbers))),
    };
    let chosen = Vec::from_iter(chosen.iter().map(|column| column.index));
    // Beside times, other numbers are other things at the same time. Without, they may say how long a load lasts.
    let may_be_a_length = |column: &&&Column| {
        table.with_role(Role::Time).is_none()
            || has_word(
                &column.header,
                "hours days duration weight weights probability frequency",
            )
    };
    let others = numbers
        .iter()
        .filter(|column| !chosen.contains(&column.index) && !options.ignore_rest);
    if let Some(column) = others.clone().find(may_be_a_length) {
        let titles = listed(&Vec::from_iter(others.map(|column| column.title())), 20);
        let text = format!(
            "These numbers have no role: {titles}. Do they bear on the result? Each row lasts one step, so write a load that lasts longer on several rows."
        );
        account.ask(
            Question::new(
                text,
                [Answer::new("none of them matters", "ignore-rest", "")],
            )
            .on(column)
            .with_a_draft(),
        );
    }
    for column in table
        .columns
        .iter_mut()
        .filter(|column| chosen.contains(&column.index))
    {
        column.role = Role::Load;
    }
    Ok(())
}

fn which_column(numbers: &[&Column]) -> Question {
    let only = |column: &&Column| {
        Answer::new(
            format!("{} alone", column.title()),
            "column",
            column.selector.clone(),
        )
    };
    let each = numbers.iter().map(|column| {
        Answer::new(
            "their sum, as of several zones",
            "column",
            column.selector.clone(),
        )
    });
    let across = Answer::new(
        "all, one after another, as in a matrix with a row for each day",
        "rows",
        "across",
    );
    let is_hourly = |column: &&Column| column.header.contains(char::is_numeric);
    let mut answers = Vec::from_iter(
        numbers
            .iter()
            .take(6)
            .map(only)
            .chain(each.reduce(Answer::and)),
    );
    answers.insert(
        if numbers.len() > 2 && numbers.iter().all(is_hourly) {
            0
        } else {
            answers.len()
        },
        across,
    );
    let titles = listed(
        &Vec::from_iter(numbers.iter().map(|column| column.title())),
        12,
    );
    Question::new(format!("Which of {titles} has the loads?"), answers).on(numbers[0])
}

/// Tells whether a row among the loads is named as a summary of them.
pub fn is_summary(row: &Row) -> bool {
    row.cells.iter().any(|cell| {
        !cell.looks_numeric()
            && has_word(
                &cell.text,
                "total sum mean average avg max maximum min minimum peak",
            )
    })
}
