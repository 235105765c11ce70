//! This module reads all the rows of a table, and asks one question for all that have the same fault.

use std::collections::BTreeMap;

use super::account::Account;
use super::grid::Row;
use super::names::as_seen;
use super::options::Options;
use super::question::{Answer, Question};
use super::record::{Fault, Obstacle, Read, RoughFigures, RowReader, describes, lacks_repair};
use super::role::{Role, Subject};
use super::table::{Column, Table, UnitSource};
use super::{measures, totals, typeset};
use crate::scenario::Node;
use crate::scenario::grammar::field::COUNT;
use crate::scenario::grammar::{Aspect, Figure, Scope, Spec};
use crate::text::quoted;

/// A question offers readings for at most so many different texts.
const MOST_TEXTS: usize = 12;

/// This row has been read. `at` is its index in its table.
pub struct Record {
    pub at: usize,
    pub line: usize,
    pub fields: Node,
    pub rough: RoughFigures,
}

/// Each kind of fault has the first one's cause, and the rows that have it.
#[derive(Default)]
pub struct Faults(BTreeMap<(Obstacle, String), (String, Vec<usize>)>);

impl Faults {
    pub fn add(&mut self, at: usize, Fault(obstacle, cause): Fault) {
        let wording = cause
            .chars()
            .filter(|letter| obstacle == Obstacle::Row && letter.is_alphabetic())
            .take(24);
        self.0
            .entry((obstacle, wording.collect()))
            .or_insert((cause, Vec::new()))
            .1
            .push(at);
    }

    pub fn ask(self, table: &Table, options: &Options, account: &mut Account) {
        // Figures in a unit that is still open cannot be compared, and a retyped cell may settle the mark.
        let has_open_unit = table
            .columns
            .iter()
            .any(|column| column.role.aspect().is_some() && column.lacks_unit());
        let has_bad_cell = self
            .0
            .keys()
            .any(|(obstacle, _)| matches!(obstacle, Obstacle::Cell(_)));
        for ((obstacle, _), (cause, mut rows)) in self.0 {
            match obstacle {
                Obstacle::Rivals(..) if has_open_unit => continue,
                Obstacle::Decimal if has_bad_cell => continue,
                _ => rows.sort_unstable(),
            }
            let rows = Vec::from_iter(rows.iter().map(|at| &table.rows[*at]));
            account.ask(question(table, obstacle, &cause, &rows, options));
        }
    }
}

pub fn repair_answer() -> Answer {
    Answer::typed("the repair time of whatever has none", "repair", "4h")
}

fn question(
    table: &Table,
    obstacle: Obstacle,
    cause: &str,
    rows: &[&Row],
    options: &Options,
) -> Question {
    let lines = Vec::from_iter(rows.iter().map(|row| row.line));
    let skip = (!table.is_of_graph && table.body().count() > rows.len())
        .then(|| Answer::skip("leave that out", &lines));
    let unused = Column::default();
    let column = |index: usize| table.column(index).unwrap_or(&unused);
    let (asked, answers, about) = match obstacle {
        Obstacle::Cell(index) => {
            let (readings, is_in_sight) = readings(column(index), rows, options);
            let others = skip
                .filter(|_| !is_in_sight)
                .into_iter()
                .chain(table.without(column(index)));
            (
                ". What does it stand for?",
                readings.into_iter().chain(others).collect(),
                Some(index),
            )
        }
        Obstacle::Scale(index) => {
            let units = if column(index).role == Role::Figure(Figure::P) {
                &["%"][..]
            } else {
                &["%", "h/y", "ppm"]
            };
            let answers =
                measures::unit_answers(column(index), units).chain(table.without(column(index)));
            (". What is its unit?", answers.collect(), Some(index))
        }
        Obstacle::Rivals(one, other) => (
            ". Which is wrong?",
            [other, one].map(|index| column(index).is_unwanted()).into(),
            Some(other),
        ),
        Obstacle::Decimal => {
            let marks = [
                ("point", "1.000 is one, and 1,000 a thousand"),
                ("comma", "1,000 is one, and 1.000 a thousand"),
            ];
            (
                ". Which is the decimal mark?",
                marks
                    .map(|(mark, meaning)| Answer::new(meaning, "decimal", mark))
                    .into(),
                None,
            )
        }
        Obstacle::Repair => (
            ". How long does a repair take?",
            vec![repair_answer()],
            None,
        ),
        Obstacle::ZeroTimes => (
            ". Does the part fail?",
            skip.into_iter()
                .chain([Answer::keep("it never fails", &lines)])
                .collect(),
            None,
        ),
        Obstacle::Row => (".", Vec::from_iter(skip), None),
    };
    let first = match table.subject {
        Subject::Links if table.is_of_graph => {
            format!(", first from {} to {}", rows[0].text(0), rows[0].text(1))
        }
        _ if table.is_of_graph => format!(", first {}", rows[0].text(0)),
        _ => String::new(),
    };
    Question {
        line: Some(lines[0]).filter(|line| *line > 0),
        column: about.map(|index| column(index).selector.clone()),
        ..Question::new(
            format!("{}{first}: {cause}{asked}", table.place(&lines)),
            answers,
        )
    }
}

/// Offers to read the cells as other texts, and tells whether each has a number in sight.
fn readings(column: &Column, rows: &[&Row], options: &Options) -> (Option<Answer>, bool) {
    let mut texts = Vec::new();
    for text in rows.iter().map(|row| row.text(column.index)) {
        texts.extend((texts.len() <= MOST_TEXTS && !texts.contains(&text)).then_some(text));
    }
    let in_sight = |text: &&str| {
        let number = typeset::number_in(text).filter(|number| number != options.reading(text))?;
        Some(Answer::new(
            format!("read it as {}", quoted(&number)),
            "read",
            format!("{text}={number}"),
        ))
    };
    let all = texts.iter().map(in_sight).collect::<Option<Vec<Answer>>>();
    if let Some(all) = all.filter(|all| all.len() <= MOST_TEXTS && column.role != Role::Required) {
        return (all.into_iter().reduce(Answer::and), true);
    }
    let example = if column.role == Role::Unit { "h" } else { "1" };
    let typed = Answer::new(
        format!("another text in place of {}", quoted(texts[0])),
        "read",
        format!("{}=", texts[0]),
    );
    (
        Some(typed.ending_like(example)).filter(|_| !texts[0].is_empty()),
        false,
    )
}

/// Returns the rows that are used.
pub fn read(table: &mut Table, options: &Options, account: &mut Account) -> Vec<Record> {
    let mut faults = Faults::default();
    let mut records = Vec::new();
    let reader = RowReader::new(table, options);
    for (at, row) in table.body() {
        match check_width(table, row).and_then(|()| reader.fields(row)) {
            Ok(fields) => records.push(Record {
                at,
                line: row.line,
                rough: RoughFigures::of(&fields),
                fields,
            }),
            Err(fault) => faults.add(at, fault),
        }
    }
    let absent = records.extract_if(.., |record| record.rough.count == Some(0.0));
    table
        .left_out
        .extend(absent.map(|record| (record.at, "its quantity is 0")));
    totals::settle(table, &mut records, options, account);
    let mut notes = BTreeMap::<&str, Vec<usize>>::new();
    records.retain_mut(|record| match complete(table, record, options) {
        Ok(note) => {
            note.into_iter()
                .for_each(|note| notes.entry(note).or_default().push(record.line));
            true
        }
        Err(fault) => {
            faults.add(record.at, fault);
            false
        }
    });
    if notes.contains_key(MOSTLY_DOWN) {
        let by_custom =
            |column: &&Column| column.source == UnitSource::Custom && options.pasted_into.is_none();
        for column in table.columns.iter().filter(by_custom) {
            measures::ask_for_unit(
                table,
                column,
                "has no unit, and in hours a part would be down most of the time",
                account,
            );
        }
    }
    for (note, lines) in notes {
        account.note(format!("{}: {note}", table.place(&lines)));
    }
    faults.ask(table, options, account);
    records
}

const MOSTLY_DOWN: &str = "down most of the time";

/// Cleans a row of what a spreadsheet's habits add, and checks it as far as one row allows. Returns a
/// note if it has one.
fn complete(table: &Table, record: &mut Record, options: &Options) -> Read<Option<&'static str>> {
    let Record {
        fields,
        rough,
        line,
        at,
    } = record;
    let is_part = table.subject == Subject::Parts;
    let without = |fields: &Node, keys: &[&str]| {
        keys.iter()
            .fold(fields.clone(), |fields, key| fields.with(key, Node::Null))
    };
    let perfect =
        |fields: &Node| without(fields, &Figure::ALL.map(Figure::key)).with("p", "1".into());
    let mut note = None;
    let has_no_repair = rough.mu.is_none_or(f64::is_infinite);
    if rough.lambda.is_some_and(f64::is_infinite) && has_no_repair {
        // Programs write 0 for a figure that was never entered.
        if is_part && !options.keeps(*line) {
            return Err(Fault(Obstacle::ZeroTimes, "the mean times are 0".into()));
        }
        *fields = if is_part {
            perfect(fields)
        } else {
            without(fields, &["mttf", "mtbf", "mttr"])
        };
        note = (!is_part).then_some("mean times of 0 count as not given");
    } else if has_no_repair
        && rough.lambda.is_none_or(|rate| rate == 0.0)
        && rough.p.or(rough.lambda.map(|_| 1.0)) == Some(1.0)
        && rough.mu.or(rough.lambda).is_some()
    {
        *fields = perfect(fields);
    }
    let read = |fields: &Node| {
        let figures = fields
            .entries()
            .iter()
            .filter(|(key, _)| Figure::from_key(key).is_some());
        Spec::read(&Node::Map(figures.cloned().collect()), &Scope::default())
    };
    if let Some((p, implied)) = rough.p.zip(rough.implied())
        && let rates = without(fields, &["p", "q"])
        && (read(fields).is_err() || (p == 1.0 && implied < 1.0))
        && read(&rates).is_ok()
    {
        // A spreadsheet's own arithmetic is good to some 15 digits.
        if (p - implied).abs() >= (2.0 * rough.margin).max(1e-14) || implied <= 0.5 {
            let filled = |aspect| {
                let is_it = |column: &&Column| {
                    column.role.aspect() == Some(aspect)
                        && table.rows[*at].cell(column.index).is_some()
                };
                table
                    .columns
                    .iter()
                    .find(is_it)
                    .map_or(0, |column| column.index)
            };
            let cause =
                format!("failure and repair give an availability of {implied:.9}, and not {p}");
            return Err(Fault(
                Obstacle::Rivals(filled(Aspect::Failure), filled(Aspect::Availability)),
                cause,
            ));
        }
        *fields = rates;
        note = Some("the availability is off in its last digit, so failure and repair decide");
    }
    read(fields)?;
    COUNT.count(COUNT.of(fields), &Scope::default())?;
    let lacks = |key: &str| as_seen(fields.get(key).as_text().unwrap_or_default()).is_empty();
    let has_capacities = table.columns.iter().any(|column| column.role.is_capacity());
    let (obstacle, cause) = match table.subject {
        Subject::Links if lacks("from") || lacks("to") => {
            (Obstacle::Row, "this link lacks an end; name both")
        }
        Subject::Parts if !describes(fields) => (
            Obstacle::Row,
            "this row does not say how much its part fails; fill that in",
        ),
        Subject::Parts if has_capacities && lacks(Role::Capacity.key()) => {
            (Obstacle::Row, "this row has no capacity; fill it in")
        }
        Subject::Parts if lacks_repair(fields) && options.repair.is_none() => {
            (Obstacle::Repair, "there is no repair time")
        }
        _ => {
            let is_mostly_down = rough.implied().or(rough.p).is_some_and(|p| p < 0.5);
            return Ok(note.or(is_mostly_down.then_some(MOSTLY_DOWN)));
        }
    };
    Err(Fault(obstacle, cause.into()))
}

pub fn check_width(table: &Table, row: &Row) -> Read<()> {
    let width = table
        .header()
        .map_or(usize::MAX, |header| header.width.max(2));
    let is_stray = |(index, _): (usize, &str)| {
        index >= width && !table.column(index).is_some_and(|column| column.is_told)
    };
    match table.delimiter.filter(|_| row.texts().any(is_stray)) {
        Some(delimiter) => {
            let cause = format!(
                "this row has more cells than the header; put names and numbers that contain \"{}\" in quotes",
                delimiter as char
            );
            Err(Fault(Obstacle::Row, cause))
        }
        None => Ok(()),
    }
}
