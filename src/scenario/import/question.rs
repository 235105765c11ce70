//! A question is something that a file leaves open. Each of its answers is a set of options, which
//! the command line prints and the preview applies.

use super::{Column, Role, Subject, Table};
use crate::error::{Error, ErrorKind};
use crate::text::{counted, listed};

/// A message names at most so many runs of lines.
const MOST_RUNS: usize = 20;

/// This is one option of `nubar import`.
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub flag: String,
    pub value: String,
    /// The user supplies the rest of the value, of which this is an example.
    pub example: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    pub meaning: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, Default)]
pub struct Question {
    pub text: String,
    /// The likeliest answer comes first. Without any, the file itself must be mended.
    pub answers: Vec<Answer>,
    pub line: Option<usize>,
    /// The question is about the column with this selector.
    pub column: Option<String>,
    pub is_of_loads: bool,
    /// No figure is missing, so the rest of the reading has a result meanwhile.
    pub leaves_a_draft: bool,
}

/// Spells rising line numbers as runs, with `through` between the two ends of each.
fn runs(lines: &[usize], through: &str) -> Vec<String> {
    let spelled = |run: &[usize]| match run {
        [first, .., last] => format!("{first}{through}{last}"),
        _ => run[0].to_string(),
    };
    let runs = lines.chunk_by(|one, next| one + 1 == *next);
    runs.map(spelled).collect()
}

/// Spells rising line numbers as "line 4" or "lines 2 to 5, 9".
pub fn line_ranges(lines: &[usize]) -> String {
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    format!("{noun} {}", listed(&runs(lines, " to "), MOST_RUNS))
}

pub fn for_shell(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_.,:/=%+-".contains(letter);
    if word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

impl Answer {
    pub fn new(meaning: impl Into<String>, flag: &str, value: impl Into<String>) -> Answer {
        let edit = Edit {
            flag: flag.into(),
            value: value.into(),
            example: None,
        };
        Answer {
            meaning: meaning.into(),
            edits: vec![edit],
        }
    }

    /// Makes an answer whose value the user supplies.
    pub fn typed(meaning: impl Into<String>, flag: &str, example: &str) -> Answer {
        Answer::new(meaning, flag, "").ending_like(example)
    }

    pub fn ending_like(mut self, example: &str) -> Answer {
        self.edits[0].example = Some(example.into());
        self
    }

    pub fn skip(meaning: &str, lines: &[usize]) -> Answer {
        Answer::new(meaning, "skip", runs(lines, "..").join(","))
    }

    pub fn keep(meaning: &str, lines: &[usize]) -> Answer {
        Answer::new(meaning, "keep", runs(lines, "..").join(","))
    }

    pub fn and(mut self, other: Answer) -> Answer {
        self.edits.extend(other.edits);
        self
    }

    pub fn options(&self) -> String {
        let spelled = |edit: &Edit| {
            let value = edit.value.clone() + edit.example.as_deref().unwrap_or_default();
            let option = format!("--{} {}", edit.flag, for_shell(&value));
            option.trim_end().to_string()
        };
        Vec::from_iter(self.edits.iter().map(spelled)).join(" ")
    }
}

impl Column {
    /// Gives the answer that this column has a role, such as `mttr:h`.
    pub fn is(&self, role: &str, meaning: impl Into<String>) -> Answer {
        Answer::new(meaning, "column", format!("{}={role}", self.selector))
    }

    pub fn is_unwanted(&self) -> Answer {
        self.is("ignore", format!("do not use {}", self.title()))
    }

    pub fn has_some_role(&self) -> Answer {
        self.is("", format!("give {} a role", self.title()))
            .ending_like("ROLE")
    }
}

impl Table {
    /// Gives the answer that a column is not to be used, unless the parts would lack a figure without it.
    pub fn without(&self, column: &Column) -> Option<Answer> {
        let is_other = |other: &Column| other.index != column.index && other.gives_failure();
        let has_figures = self.subject != Subject::Parts || self.columns.iter().any(is_other);
        (has_figures && !column.role.is_capacity() && column.role != Role::Load)
            .then(|| column.is_unwanted())
    }
}

impl Question {
    pub fn on(&mut self, column: &Column) -> &mut Question {
        self.column = Some(column.selector.clone());
        self
    }

    pub fn with_a_draft(&mut self) {
        self.leaves_a_draft = true;
    }

    /// Gives the error that ends a reading which cannot go on. The questions take its place.
    pub fn stop(&self) -> Error {
        Error::new(&self.text)
    }

    pub fn is_of(&self, table: &Table) -> bool {
        self.is_of_loads == (table.subject == Subject::Loads)
    }
}

/// Lists all the questions, each with its answers.
pub fn refusal(questions: &[Question]) -> Error {
    let mut lines = Vec::new();
    for (number, question) in (1..).zip(questions) {
        lines.push(format!("  {number}. {}", question.text));
        let options = Vec::from_iter(question.answers.iter().map(Answer::options));
        let widths = options.iter().map(|options| options.chars().count());
        let width = widths.filter(|width| *width < 48).max().unwrap_or(0);
        for (options, answer) in options.iter().zip(&question.answers) {
            lines.push(format!("       {options:width$}   {}", answer.meaning));
        }
    }
    if lines.iter().any(|line| line.contains("=ROLE")) {
        lines.push("  `nubar import --help` lists the roles.".into());
    }
    let count = counted(questions.len(), "question");
    let cause = format!("the file leaves {count} open");
    Error::of_kind(ErrorKind::OpenQuestions, cause).followed_by(lines)
}
