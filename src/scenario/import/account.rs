//! An account records how a file was read, and what it leaves open. It lies behind both the command
//! line's messages and the preview.

use std::sync::Arc;

use super::question::line_ranges;
use super::table::UnitSource;
use super::{Answer, Column, Question, Role, Table};
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::text::{counted, listed, position, quoted};

#[derive(Clone, Debug, Default)]
pub struct Account {
    pub tables: Vec<Arc<Table>>,
    /// These are a workbook's sheets or a file's graphs, and the one that was read.
    pub sheets: Vec<String>,
    pub sheet: Option<usize>,
    /// A note tells of a reading that is certain.
    pub notes: Vec<String>,
    pub questions: Vec<Question>,
    /// This is the scenario so far, where every open question leaves one.
    pub draft: Option<Node>,
}

impl Account {
    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub fn ask(
        &mut self,
        text: impl Into<String>,
        answers: impl IntoIterator<Item = Answer>,
    ) -> &mut Question {
        self.questions.push_mut(Question {
            text: text.into(),
            answers: answers.into_iter().collect(),
            ..Question::default()
        })
    }

    pub fn ask_at(
        &mut self,
        lines: &[usize],
        text: &str,
        answers: impl IntoIterator<Item = Answer>,
    ) -> &mut Question {
        let question = self.ask(format!("{}: {text}", line_ranges(lines)), answers);
        question.line = lines.first().copied();
        question
    }

    /// Asks whether these rows, if there are any, are to be used.
    pub fn ask_about_rows(&mut self, lines: &[usize], text: &str, [yes, no]: [&str; 2]) {
        if !lines.is_empty() {
            let answers = [Answer::skip(no, lines), Answer::keep(yes, lines)];
            self.ask_at(lines, text, answers).with_a_draft();
        }
    }

    /// Gives the answer that the sheet or graph of this index is meant.
    pub fn sheet_answer(&self, noun: &str, index: usize) -> Answer {
        let name = &self.sheets[index];
        let is_unique = position(self.sheets.iter().map(String::as_str), name) == Some(index);
        let value = if is_unique {
            name.clone()
        } else {
            (index + 1).to_string()
        };
        Answer::new(format!("read {} alone", quoted(name)), noun, value)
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
        let count = names.len();
        let all = listed(&Vec::from_iter(names.iter().map(|name| quoted(name))), 20);
        self.sheets = names;
        let by_name = |told| position(self.sheets.iter().map(String::as_str), told);
        let by_number = |told: &str| told.parse::<usize>().ok()?.checked_sub(1);
        let chosen = match (told, likely) {
            _ if count == 0 => bail!("the file has no {noun}; check that it is whole"),
            (Some(told), _) => match by_name(told).or_else(|| by_number(told)) {
                Some(index) if index < count => index,
                _ => bail!("there is no {noun} {}; use one of {all}", quoted(told)),
            },
            (None, [only]) => *only,
            (None, _) => {
                let answer = |index: &usize| self.sheet_answer(noun, *index);
                let answers = Vec::from_iter(likely.iter().take(20).map(answer));
                let text = format!("Which of the {} is meant: {all}?", counted(count, noun));
                return Err(self.ask(text, answers).stop());
            }
        };
        if count > 1 {
            let name = quoted(&self.sheets[chosen]);
            self.note(format!("only the {noun} {name} is read, of {all}"));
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
        let names = Vec::from_iter((1..).zip(titles).map(name));
        let all = Vec::from_iter(0..names.len());
        self.choose("graph", names, &all, told)
    }

    /// Returns what became of every column and row, and then the other notes.
    pub fn lines(&self) -> Vec<String> {
        let tables = self.tables.iter().flat_map(|table| describe(table));
        tables.chain(self.notes.iter().cloned()).collect()
    }
}

impl Column {
    /// Describes the column's role and unit in words.
    fn reading(&self, table: &Table) -> String {
        let unit = self.unit.as_ref().map(|unit| format!(" {}", unit.phrase()));
        let unit = unit.unwrap_or_default();
        let unit = match self.source {
            UnitSource::Line(line) => format!("{unit}, as line {line} says"),
            UnitSource::Column(index) => format!(" in the unit under {}", table[index].title()),
            UnitSource::Custom => format!("{unit}, as no unit is given"),
            UnitSource::Unknown => " in an unknown unit, so not used".into(),
            UnitSource::Cells if self.role.takes_unit() && unit.is_empty() => {
                " as each cell has it".into()
            }
            _ => unit,
        };
        match (self.role, &self.objection) {
            (Role::Ignore, Some(objection)) => format!("not used, as {objection}"),
            (Role::Km, _) => format!("length{unit}"),
            (role, _) => format!("{}{unit}", role.key()),
        }
    }
}

fn describe(table: &Table) -> Vec<String> {
    let noun = table.subject.noun();
    let mut lines = Vec::new();
    if !table.is_of_graph {
        let place = match table.header() {
            Some(row) => format!("below the header on line {}", row.line),
            None => "with no header".into(),
        };
        let rows = counted(table.body().count(), "row");
        lines.push(format!("{rows} read as {noun}s, {place}"));
    }
    let mut unused = Vec::new();
    for column in &table.columns {
        // A graph's format says which attributes are its ends and its ids.
        let is_given =
            !column.is_told && matches!(column.header.as_str(), "source" | "target" | "id");
        let title = match (table.is_of_graph, column.header.is_empty()) {
            _ if column.role == Role::Ignore && column.objection.is_none() => {
                unused.push(column.title());
                continue;
            }
            (true, _) if is_given => continue,
            (true, _) => format!("{noun} attribute {}", column.title()),
            (false, true) => column.title(),
            (false, false) => format!("column {} {}", column.index + 1, column.title()),
        };
        lines.push(format!("{title}: {}", column.reading(table)));
    }
    if !unused.is_empty() {
        let what = if table.is_of_graph {
            format!("{noun} attributes")
        } else {
            "columns".into()
        };
        lines.push(format!("{what} not used: {}", listed(&unused, 40)));
    }
    let mut reasons = Vec::new();
    for why in table.left_out.values() {
        reasons.extend((!reasons.contains(why)).then_some(*why));
    }
    for why in reasons {
        let rows = table.left_out.iter().filter(|(_, reason)| **reason == why);
        let rows = Vec::from_iter(rows.map(|(index, _)| &table.rows[*index]));
        let texts = Vec::from_iter(rows.iter().take(3).map(|row| quoted(&row.joined())));
        let texts = texts.join(", ") + if rows.len() > 3 { ", ..." } else { "" };
        let place = table.place(&Vec::from_iter(rows.iter().map(|row| row.line)));
        lines.push(format!("{place} left out ({why}): {texts}"));
    }
    lines
}

impl Table {
    /// Names the rows on these lines, or counts them where a graph has no lines to go by.
    pub fn place(&self, lines: &[usize]) -> String {
        if self.is_of_graph {
            counted(lines.len(), self.subject.noun())
        } else {
            line_ranges(lines)
        }
    }
}
