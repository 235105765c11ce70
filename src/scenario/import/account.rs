//! An account records how a file was imported. It lies behind both the command line's notes and the
//! preview.

use std::sync::Arc;

use super::message::{Message, advised};
use super::role::Role;
use super::table::{Column, Table, UnitSource};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::text::{counted, listed, position, quoted};

/// A message names at most so many runs of lines.
const MOST_RUNS: usize = 40;

/// This choice would let a refused import go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ImportQuestion {
    /// The choice is the role or unit of the column of this index.
    Column(usize),
    Repair,
    Decimal,
    Sheet,
}

#[derive(Clone, Debug, Default)]
pub struct Account {
    pub tables: Vec<Arc<Table>>,
    /// These are a workbook's sheets or a file's graphs, and the one that was read.
    pub sheets: Vec<String>,
    pub sheet: Option<usize>,
    /// These sheets hold a table and are not read.
    pub other_tables: Vec<String>,
    /// Something is unused that `--ignore-rest` is for.
    pub has_rest: bool,
    pub notes: Vec<Message>,
    /// Guesses that change the result if they are wrong.
    pub doubts: Vec<Message>,
    pub question: Option<ImportQuestion>,
}

/// Spells rising line numbers as runs, with `through` between the two ends of each.
fn runs(lines: &[usize], through: &str) -> Vec<String> {
    let spelled = |run: &[usize]| match run {
        [first, .., last] => format!("{first}{through}{last}"),
        _ => run[0].to_string(),
    };
    lines
        .chunk_by(|one, next| one + 1 == *next)
        .map(spelled)
        .collect()
}

/// Spells rising line numbers as "line 4" or "lines 2 to 5, 9".
pub fn line_ranges(lines: &[usize]) -> String {
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    format!("{noun} {}", listed(&runs(lines, " to "), MOST_RUNS))
}

/// Spells rising line numbers as `--skip` takes them.
pub fn line_option(lines: &[usize]) -> String {
    runs(lines, "..").join(",")
}

impl Account {
    pub fn note(&mut self, note: impl Into<Message>) {
        self.notes.push(note.into());
    }

    pub fn doubt(&mut self, doubt: impl Into<Message>) {
        self.doubts.push(doubt.into());
    }

    /// Adds a doubt that these rows, if there are any, are used in spite of `what` they are.
    pub fn doubt_rows(&mut self, lines: &[usize], what: &str) {
        if !lines.is_empty() {
            self.doubt(advised(
                format!("{}: used, though {what}", line_ranges(lines)),
                format!("--skip {} to leave that out", line_option(lines)),
            ));
        }
    }

    pub fn ask(&mut self, question: ImportQuestion, cause: impl Into<Message>) -> Error {
        self.question = Some(question);
        cause.into().refusal(ErrorKind::NeedsImportOption)
    }

    /// Returns which of the sheets or graphs to read: the one that is `told`, or the only `likely`
    /// one.
    pub fn choose(
        &mut self,
        noun: &str,
        names: Vec<String>,
        likely: &[usize],
        told: Option<&str>,
    ) -> Result<usize> {
        self.sheets = names.clone();
        let by_name = |told| position(names.iter().map(String::as_str), told);
        let by_number = |told: &str| told.parse::<usize>().ok()?.checked_sub(1);
        let all = listed(
            &names.iter().map(|name| quoted(name)).collect::<Vec<_>>(),
            20,
        );
        let chosen = match (told, likely) {
            _ if names.is_empty() => bail!("the file has no {noun}; check that it is whole"),
            (Some(told), _) => by_name(told)
                .or_else(|| by_number(told).filter(|index| *index < names.len()))
                .ok_or_else(|| {
                    format!("there is no {noun} {}; use one of {all}", quoted(told)).into()
                }),
            (None, [only]) => Ok(*only),
            (None, _) => Err(advised(
                format!(
                    "which of the {} is meant: {all}",
                    counted(names.len(), noun)
                ),
                format!(
                    "--{noun} {}, or a name",
                    likely.first().map_or(1, |first| first + 1)
                ),
            )),
        };
        let chosen = chosen.map_err(|cause| self.ask(ImportQuestion::Sheet, cause))?;
        if names.len() > 1 {
            self.note(format!(
                "only the {noun} {} is read, of {all}",
                quoted(&names[chosen])
            ));
        }
        self.sheet = Some(chosen);
        Ok(chosen)
    }

    pub fn choose_graph<'a>(
        &mut self,
        titles: impl Iterator<Item = Option<&'a str>>,
        told: Option<&str>,
    ) -> Result<usize> {
        let name =
            |(number, title): (usize, Option<&str>)| title.map_or(number.to_string(), String::from);
        let names: Vec<String> = (1..).zip(titles).map(name).collect();
        let all: Vec<usize> = (0..names.len()).collect();
        self.choose("graph", names, &all, told)
    }

    /// Returns whether every row was used, and nothing is in doubt.
    pub fn is_plain(&self) -> bool {
        self.doubts.is_empty() && self.tables.iter().all(|table| table.left_out.is_empty())
    }

    /// Returns what became of every column and row, and then the other notes.
    pub fn lines(&self) -> Vec<Message> {
        let tables = self.tables.iter().flat_map(|table| describe(table));
        tables.chain(self.notes.iter().cloned()).collect()
    }
}

impl Column {
    /// Describes the column's role and unit in words.
    pub fn reading(&self, table: &Table) -> String {
        let unit = self
            .unit
            .as_ref()
            .map_or(String::new(), |unit| format!(" {}", unit.phrase()));
        let source = match &self.source {
            UnitSource::Line(line) | UnitSource::Title(line) => format!(", as line {line} says"),
            UnitSource::Column(index) => {
                let title = table.column(*index).map(Column::title);
                format!(" in the unit under {}", title.unwrap_or_default())
            }
            UnitSource::Assumed => " (assumed)".into(),
            UnitSource::Unknown(_) => " in an unknown unit".into(),
            UnitSource::Cells if self.role.takes_unit() && unit.is_empty() => {
                " as each cell has it".into()
            }
            _ => String::new(),
        };
        match (self.role, &self.objection) {
            (Role::Ignore, Some(objection)) => format!("not used, as {objection}"),
            (Role::Ignore, None) => "not used".into(),
            (Role::Km, _) => format!("length{unit}{source}"),
            (role, _) => format!("{}{unit}{source}", role.key()),
        }
    }
}

fn describe(table: &Table) -> Vec<Message> {
    let noun = table.subject.noun();
    let used = table.body().count();
    let mut lines: Vec<Message> = Vec::new();
    if !table.is_of_graph {
        let header = table
            .header()
            .map(|row| format!("below the header on line {}", row.line));
        let place = header.unwrap_or("with no header".into());
        lines.push(format!("{} read as {noun}s, {place}", counted(used, "row")).into());
    }
    let is_explained = |column: &&Column| column.role != Role::Ignore || column.objection.is_some();
    let (explained, unused): (Vec<&Column>, Vec<&Column>) =
        table.columns.iter().partition(is_explained);
    // A graph's format says which attributes are its ends and its ids.
    let is_given = |column: &&Column| {
        table.is_of_graph
            && !column.is_told()
            && matches!(column.header.as_str(), "source" | "target" | "id")
    };
    lines.extend(
        explained
            .into_iter()
            .filter(|column| !is_given(column))
            .map(|column| {
                let title = match (table.is_of_graph, column.header.is_empty()) {
                    (true, _) => format!("{noun} attribute {}", column.title()),
                    (false, true) => column.title(),
                    (false, false) => format!("column {} {}", column.index + 1, column.title()),
                };
                format!("{title}: {}", column.reading(table)).into()
            }),
    );
    if let Some(first) = unused.first() {
        let name = |column: &&Column| {
            if column.header.is_empty() {
                column.title()
            } else {
                column.header.replace('\n', " ")
            }
        };
        let names = listed(&unused.iter().map(name).collect::<Vec<String>>(), 40);
        let what = if table.is_of_graph {
            format!("{noun} attributes")
        } else {
            "columns".into()
        };
        lines.push(advised(
            format!("{what} not used: {names}"),
            format!("{} to use one", first.option("ROLE")),
        ));
    }
    let mut reasons: Vec<&str> = Vec::new();
    for why in table.left_out.values() {
        if !reasons.contains(why) {
            reasons.push(why);
        }
    }
    for why in reasons {
        let rows = table.left_out.iter().filter(|(_, own)| **own == why);
        let rows: Vec<_> = rows.map(|(index, _)| &table.rows[*index]).collect();
        let texts: Vec<String> = rows
            .iter()
            .take(3)
            .map(|row| quoted(&row.joined()))
            .collect();
        let place = if table.is_of_graph {
            counted(rows.len(), noun)
        } else {
            line_ranges(&rows.iter().map(|row| row.line).collect::<Vec<usize>>())
        };
        let more = if rows.len() > texts.len() {
            ", ..."
        } else {
            ""
        };
        lines.push(format!("{place} left out ({why}): {}{more}", texts.join(", ")).into());
    }
    lines
}
