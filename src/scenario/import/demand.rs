//! The demand of an import is a value, or a table of loads with a row for each step.

use std::path::Path;
use std::sync::Arc;

use super::marks::Marks;
use super::options::LoadRows;
use super::table::titles;
use super::units::is_among;
use super::vocabulary::{has_word, words};
use super::{
    Account, Answer, Cell, Column, Options, Role, Row, Subject, Table, columns, format, layout,
    loads, packed, sheet, stamps, unused, workbook,
};
use crate::error::{Error, Result, bail};
use crate::scenario::encoding::decode;
use crate::scenario::grammar::amounts::split_unit;
use crate::scenario::{Node, file};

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
        let path = folder.join(text);
        let starts_as_one = |first: char| first.is_ascii_digit() || first == '-' || first == '.';
        let is_amount = text.starts_with(starts_as_one) && !split_unit(text).1.contains('.');
        if is_amount && text != "-" && !path.is_file() {
            return Ok(DemandSource::Value(text.into()));
        }
        let bytes = file::read(if text == "-" { text.as_ref() } else { &path });
        let (name, bytes) = (
            text.into(),
            bytes.map_err(|error| error.in_file(text))?.into(),
        );
        Ok(DemandSource::File { name, bytes })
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
    let notes = told.notes.iter().map(|note| format!("{name}: {note}"));
    account.notes.extend(notes);
    for mut question in told.questions {
        let edits = question.answers.iter_mut().flat_map(|one| &mut one.edits);
        for edit in edits.filter(|edit| OF_A_TABLE.contains(&edit.flag.as_str())) {
            edit.flag.insert_str(0, "demand-");
        }
        (question.text, question.is_of_loads) = (format!("{name}: {}", question.text), true);
        account.questions.push(question);
    }
    profile.map_err(|error| Error::new(format!("the loads in {name}: {error}")))
}

fn profile(bytes: &[u8], options: &Options, account: &mut Account) -> Result<Node> {
    let unpacked = packed::is_gzipped(bytes).then(|| packed::gunzip(bytes));
    let unpacked = unpacked.transpose()?;
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    let (grid, marks) = if bytes.starts_with(b"PK\x03\x04") {
        workbook::read(bytes, options, account)?
    } else if options.sheet.is_some() {
        bail!("this file has no sheets; leave out --demand-sheet")
    } else {
        format::refuse_binary(bytes)?;
        let text = decode(bytes)?.0;
        (layout::split_loads(&text, options), Marks::default())
    };
    let grid = sheet::retyped(grid, options, account);
    let mut table = layout::tables(grid, true, options)?.remove(0);
    (table.subject, table.key) = (Subject::Loads, "load".into());
    let mut read = || {
        join_units(&mut table);
        sheet::read_head(&mut table, true, options, account)?;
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

/// Where the row that was taken for the header holds the units of the one above, joins the two.
fn join_units(table: &mut Table) {
    let [.., names, units] = &mut table.rows[..table.head.end] else {
        return;
    };
    let are_units = units.cells[0].column > 0 || units.joined().contains(['(', '[']);
    let is_named = |unit: &Cell| names.cell(unit.index()).is_some() && !unit.text.contains(' ');
    if are_units && !table.head.is_empty() && units.cells.iter().all(is_named) {
        for mut cell in units.cells.clone() {
            let unit = cell.text.trim_matches(['(', ')', '[', ']']);
            cell.text = format!("{} ({unit})", names.text(cell.index())).into();
            names.replace(cell);
        }
        table.head.start -= 1;
    }
}

/// Gives their roles to the times and to the loads. Those are the column that is headed `load`, or else
/// the only one with other numbers than times.
fn propose(table: &mut Table, options: &Options, account: &mut Account) -> Result<()> {
    let is_remark = |row: &Row| !options.keeps(row.line) && !row.cells.iter().any(Cell::is_value);
    let remarks = table.body().rev().take_while(|(_, row)| is_remark(row));
    let remarks = Vec::from_iter(remarks.map(|(at, _)| (at, "a footnote")));
    table.left_out.extend(remarks);
    let mentions = |column: &&Column| has_word(&column.header, "load demand");
    let may_count = table.columns.len() > 1 && table.rows.len() > 1;
    for at in 0..table.columns.len() {
        let column = &table.columns[at];
        let counts = at == 0 && may_count && table.counts_rows(column.index) && !mentions(&column);
        let role = match column.role {
            role if column.is_told && role.suits(Subject::Loads) => role,
            role if column.is_told => {
                bail!("a load has no {}; use load, time or ignore", role.key())
            }
            _ if counts || stamps::is_time(table, column) => Role::Time,
            _ => Role::Ignore,
        };
        table.columns[at].set_role(role);
    }
    let numbers = unused::columns_of_numbers(table);
    // "Load zone" and "Load factor" are no loads, where "Net load" is one.
    let ending_in_load = |most_words: usize| {
        let is_one = |column: &&Column| {
            let stem = words(column.header.split(['(', '[']).next().unwrap_or_default());
            let last = stem.last().filter(|_| stem.len() <= most_words);
            last.is_some_and(|(word, _)| is_among(word, "load loads demand"))
        };
        Vec::from_iter(
            table
                .columns
                .iter()
                .filter(|one| one.has_no_role())
                .filter(is_one),
        )
    };
    let chosen = match (
        &ending_in_load(1)[..],
        &ending_in_load(99)[..],
        &numbers[..],
    ) {
        _ if table.with_role(Role::Load).is_some() => Vec::new(),
        (_, _, [_, _, ..]) if options.rows.contains(&LoadRows::Across) => numbers.clone(),
        ([only], ..) | (_, _, [only]) => vec![*only],
        (_, [only], _) if numbers.iter().copied().filter(mentions).count() <= 1 => vec![*only],
        (_, _, []) => bail!("there are no loads in it; give a column with a number for each step"),
        _ => return Err(ask_for_column(&numbers, account)),
    };
    let chosen = Vec::from_iter(chosen.iter().map(|column| column.index));
    let mut others = numbers;
    others.retain(|column| !chosen.contains(&column.index) && !options.ignore_rest);
    // Beside times, other numbers are other things at the same time. Without, they may say how long a load lasts.
    let lengths = "hours days duration weight weights probability frequency";
    let has_times = table.with_role(Role::Time).is_some();
    if let Some(column) = others
        .iter()
        .find(|one| !has_times || has_word(&one.header, lengths))
    {
        let text = format!(
            "These numbers have no role: {}. Do they bear on the result? Each row lasts one step, so write a load that lasts longer on several rows.",
            titles(&others)
        );
        let answers = [Answer::new("none of them matters", "ignore-rest", "")];
        account.ask(text, answers).on(column).with_a_draft();
    }
    for column in table
        .columns
        .iter_mut()
        .filter(|one| chosen.contains(&one.index))
    {
        column.role = Role::Load;
    }
    Ok(())
}

fn ask_for_column(numbers: &[&Column], account: &mut Account) -> Error {
    let using = |column: &Column, meaning: &str| Answer::new(meaning, "column", &column.selector);
    let alone = |column: &&Column| using(column, &format!("{} alone", column.title()));
    let mut answers = Vec::from_iter(numbers.iter().take(6).map(alone));
    let each = numbers
        .iter()
        .map(|one| using(one, "their sum, as of several zones"));
    answers.extend(each.reduce(Answer::and));
    let meaning = "all, one after another, as in a matrix with a row for each day";
    answers.push(Answer::new(meaning, "rows", "across"));
    let is_hourly = |column: &&Column| column.header.contains(char::is_numeric);
    answers.rotate_right(usize::from(
        numbers.len() > 2 && numbers.iter().all(is_hourly),
    ));
    let text = format!("Which of {} has the loads?", titles(numbers));
    account.ask(text, answers).on(numbers[0]).stop()
}
