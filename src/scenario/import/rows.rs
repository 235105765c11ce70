//! This module reads all the rows of a table, and asks one question for all that have the same fault.

use std::collections::{BTreeMap, BTreeSet};

use super::names::as_seen;
use super::record::{Fault, Obstacle, Read, RoughFigures, RowReader, describes, lacks_repair};
use super::table::UnitSource;
use super::{
    Account, Answer, Cell, Column, Options, Role, Row, Subject, Table, measures, totals, typeset,
};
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

impl Record {
    pub fn name(&self) -> &str {
        self.fields.get("name").as_text().unwrap_or_default()
    }
}

/// Each kind of fault has the first one's cause, and the rows that have it.
#[derive(Default)]
pub struct Faults(BTreeMap<(Obstacle, String), (String, Vec<usize>)>);

impl Faults {
    pub fn add(&mut self, at: usize, Fault(obstacle, cause): Fault) {
        let counts = |letter: &char| obstacle == Obstacle::Row && letter.is_alphabetic();
        let wording = cause.chars().filter(counts).take(24).collect();
        let (_, rows) = self.0.entry((obstacle, wording)).or_insert((cause, vec![]));
        rows.push(at);
    }

    pub fn ask(self, table: &Table, options: &Options, account: &mut Account) {
        // Figures in a unit that is still open cannot be compared, and a retyped cell may settle the mark.
        let is_open = |column: &Column| column.role.aspect().is_some() && column.lacks_unit();
        let has_bad_cell = self.0.keys().any(|key| matches!(key.0, Obstacle::Cell(_)));
        for ((obstacle, _), (cause, mut rows)) in self.0 {
            match obstacle {
                Obstacle::Rivals(..) if table.columns.iter().any(is_open) => continue,
                Obstacle::Decimal if has_bad_cell => continue,
                _ => rows.sort_unstable(),
            }
            let rows = Vec::from_iter(rows.iter().map(|at| &table.rows[*at]));
            let lines = Vec::from_iter(rows.iter().map(|row| row.line));
            let [one, other] = [0, 1].map(|end| rows[0].text(end));
            let first = match table.subject {
                Subject::Links if table.is_of_graph => format!(", first from {one} to {other}"),
                _ if table.is_of_graph => format!(", first {one}"),
                _ => String::new(),
            };
            let (asked, answers) = remedies(table, obstacle, &rows, options);
            let text = format!("{}{first}: {cause}. {asked}", table.place(&lines));
            let question = account.ask(text.trim_end(), answers);
            question.line = Some(lines[0]).filter(|line| *line > 0);
            if let Obstacle::Cell(at) | Obstacle::Scale(at) | Obstacle::Rivals(_, at) = obstacle {
                question.on(&table[at]);
            }
        }
    }
}

pub fn repair_answer() -> Answer {
    Answer::typed("the repair time of whatever has none", "repair", "4h")
}

/// Returns what to ask of rows with this obstacle, and the answers.
fn remedies(
    table: &Table,
    obstacle: Obstacle,
    rows: &[&Row],
    options: &Options,
) -> (&'static str, Vec<Answer>) {
    let lines = Vec::from_iter(rows.iter().map(|row| row.line));
    let may_skip = !table.is_of_graph && table.body().count() > rows.len();
    let mut answers = Vec::from_iter(may_skip.then(|| Answer::skip("leave that out", &lines)));
    let asked = match obstacle {
        Obstacle::Cell(index) => {
            let first = rows[0].text(index);
            let example = if table[index].role == Role::Unit {
                "h"
            } else {
                "1"
            };
            let meaning = format!("another text in place of {}", quoted(first));
            let typed = Answer::new(meaning, "read", format!("{first}=")).ending_like(example);
            match numbers_in_sight(&table[index], rows, options) {
                Some(reading) => answers = vec![reading],
                None => _ = answers.splice(..0, (!first.is_empty()).then_some(typed)),
            }
            answers.extend(table.without(&table[index]));
            "What does it stand for?"
        }
        Obstacle::Scale(index) => {
            let is_up = table[index].role == Role::Figure(Figure::P);
            let units = &["%", "h/y", "ppm"][..if is_up { 1 } else { 3 }];
            answers = measures::unit_answers(&table[index], units);
            answers.extend(table.without(&table[index]));
            "What is its unit?"
        }
        Obstacle::Rivals(one, other) => {
            answers = vec![table[other].is_unwanted(), table[one].is_unwanted()];
            "Which is wrong?"
        }
        Obstacle::Decimal => {
            answers = vec![
                Answer::new("1.000 is one, and 1,000 a thousand", "decimal", "point"),
                Answer::new("1,000 is one, and 1.000 a thousand", "decimal", "comma"),
            ];
            "Which is the decimal mark?"
        }
        Obstacle::Repair => return ("How long does a repair take?", vec![repair_answer()]),
        Obstacle::ZeroTimes => {
            answers.push(Answer::keep("it never fails", &lines));
            "Does the part fail?"
        }
        Obstacle::Row => "",
    };
    (asked, answers)
}

/// Offers to read each cell as the number that stands in it, if all have one.
fn numbers_in_sight(column: &Column, rows: &[&Row], options: &Options) -> Option<Answer> {
    let texts = BTreeSet::from_iter(rows.iter().map(|row| row.text(column.index)));
    if texts.len() > MOST_TEXTS || column.role == Role::Required {
        return None;
    }
    let in_sight = |text: &str| {
        let number = typeset::number_in(text).filter(|number| number != options.reading(text))?;
        let meaning = format!("read it as {}", quoted(&number));
        Some(Answer::new(meaning, "read", format!("{text}={number}")))
    };
    let answers = texts.into_iter().map(in_sight).collect::<Option<Vec<_>>>();
    answers?.into_iter().reduce(Answer::and)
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
    let absent = absent.map(|record| (record.at, "its quantity is 0"));
    table.left_out.extend(absent);
    totals::settle(table, &mut records, options, account);
    let mut notes = BTreeMap::<&str, Vec<usize>>::new();
    records.retain_mut(|record| {
        let note = complete(table, record, options).map_err(|fault| faults.add(record.at, fault));
        if let Ok(Some(note)) = note {
            notes.entry(note).or_default().push(record.line);
        }
        note.is_ok()
    });
    if notes.contains_key(MOSTLY_DOWN) && options.pasted_into.is_none() {
        let doubt = "has no unit, and in hours a part would be down most of the time";
        let by_custom = |column: &&Column| column.source == UnitSource::Custom;
        for column in table.columns.iter().filter(by_custom) {
            measures::ask_for_unit(table, column, doubt, account);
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
    let (fields, rough, row) = (&mut record.fields, record.rough, &table.rows[record.at]);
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
        if is_part && !options.keeps(row.line) {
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
        let mut figures = fields.entries().to_vec();
        figures.retain(|(key, _)| Figure::from_key(key).is_some());
        Spec::read(&Node::Map(figures.into()), &Scope::default())
    };
    if let Some((p, implied)) = rough.p.zip(rough.implied())
        && let rates = without(fields, &["p", "q"])
        && (read(fields).is_err() || (p == 1.0 && implied < 1.0))
        && read(&rates).is_ok()
    {
        // A spreadsheet's own arithmetic is good to some 15 digits.
        if (p - implied).abs() >= (2.0 * rough.margin).max(1e-14) || implied <= 0.5 {
            let [failure, availability] = [Aspect::Failure, Aspect::Availability].map(|aspect| {
                let mut filled = row.cells.iter().map(Cell::index);
                let found = filled.find(|index| table[*index].role.aspect() == Some(aspect));
                found.unwrap_or(table.columns[0].index)
            });
            let cause =
                format!("failure and repair give an availability of {implied:.9}, and not {p}");
            return Err(Fault(Obstacle::Rivals(failure, availability), cause));
        }
        *fields = rates;
        note = Some("the availability is off in its last digit, so failure and repair decide");
    }
    read(fields)?;
    COUNT.count(COUNT.of(fields), &Scope::default())?;
    let lacks = |key: &str| as_seen(fields.get(key).as_text().unwrap_or_default()).is_empty();
    let cause = if table.subject == Subject::Links && (lacks("from") || lacks("to")) {
        "this link lacks an end; name both"
    } else if is_part && !describes(fields) {
        "this row does not say how much its part fails; fill that in"
    } else if is_part && table.has_capacities() && lacks(Role::Capacity.key()) {
        "this row has no capacity; fill it in"
    } else if is_part && lacks_repair(fields) && options.repair.is_none() {
        return Err(Fault(Obstacle::Repair, "there is no repair time".into()));
    } else {
        let is_mostly_down = rough.implied().or(rough.p).is_some_and(|p| p < 0.5);
        return Ok(note.or(is_mostly_down.then_some(MOSTLY_DOWN)));
    };
    Err(Fault::of_row(cause))
}

pub fn check_width(table: &Table, row: &Row) -> Read<()> {
    let width = table.header().map_or(usize::MAX, |row| row.width.max(2));
    let is_stray = |cell: &Cell| cell.index() >= width && !table[cell.index()].is_told;
    match table.delimiter.map(char::from) {
        Some(delimiter) if row.cells.iter().any(is_stray) => Err(Fault::of_row(format!(
            "this row has more cells than the header; put names and numbers that contain \"{delimiter}\" in quotes"
        ))),
        _ => Ok(()),
    }
}
