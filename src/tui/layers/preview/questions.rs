//! The preview asks what a file leaves open, one question at a time.

use ratatui::layout::Rect;

use super::session::Session;
use super::{Preview, ROLES, ROWS, UNITS, role_picker};
use crate::error::{Result, bail};
use crate::scenario::import::{Account, Answer, Question, Table};
use crate::tui::app::App;
use crate::tui::geometry::{after, line, split_rows, window};
use crate::tui::layers::prompt::Prompt;
use crate::tui::paint::Painter;
use crate::tui::theme::Role;

/// So many answers, and so many later questions, are in sight at once.
const ANSWERS_SHOWN: usize = 6;
const LATER_SHOWN: usize = 2;

impl Preview {
    /// Gives the question that has the keys.
    pub(super) fn question<'a>(&self, account: &'a Account) -> Option<&'a Question> {
        account.questions.first().filter(|_| self.is_answering)
    }

    /// Puts the table's cursor on what the question is about.
    pub(super) fn follow(&mut self, account: &Account) {
        let Some(question) = self.question(account) else {
            return;
        };
        let column_in = |table: &Table| {
            table
                .columns
                .iter()
                .position(|column| Some(&column.selector) == question.column.as_ref())
        };
        let row_in = |table: &Table| {
            table
                .rows
                .iter()
                .position(|row| Some(row.line) == question.line)
        };
        let is_it =
            |table: &Table| question.is_of(table) && column_in(table).or(row_in(table)).is_some();
        let Some(at) = account.tables.iter().position(|table| is_it(table)) else {
            return;
        };
        let table = &account.tables[at];
        self.table = at;
        self.column = column_in(table).unwrap_or(self.column);
        let lacks_unit = table
            .columns
            .get(self.column)
            .is_some_and(|column| column.lacks_unit());
        self.line = row_in(table).map_or(if lacks_unit { UNITS } else { ROLES }, |row| ROWS + row);
    }

    pub(super) fn give_answer(
        &mut self,
        app: &mut App,
        account: &Account,
        index: usize,
    ) -> Result<()> {
        let Some(question) = account.questions.first() else {
            return Ok(());
        };
        let Some(answer) = question.answers.get(index) else {
            bail!(
                "no answer has that number; Tab goes to the table, and Esc leaves the file to be mended"
            );
        };
        (self.is_answering, self.answer) = (true, 0);
        let Some(typed) = answer.edits.iter().find(|edit| edit.example.is_some()) else {
            return apply(app, &self.session, answer, "");
        };
        let tables = account.tables.iter().filter(|table| question.is_of(table));
        let mut columns =
            tables.flat_map(|table| table.columns.iter().map(move |column| (table, column)));
        if let Some((table, column)) =
            columns.find(|(_, column)| column.has_some_role().edits[0] == *typed)
        {
            role_picker(&self.session, table, column).open(app);
            return Ok(());
        }
        let title = format!(
            "{}, such as {}",
            capitalised(&answer.meaning),
            typed.example.as_deref().unwrap_or_default()
        );
        let (session, answer) = (self.session.clone(), answer.clone());
        let submit = move |app: &mut App, text: &str| match text {
            "" => bail!("type a value, or press Esc"),
            _ => apply(app, &session, &answer, text),
        };
        Prompt::new(&title, submit).open(app);
        Ok(())
    }
}

/// Sets an answer's options, with `text` for the first that the user supplies. A later one of those
/// comes back as a question of its own.
fn apply(app: &mut App, session: &Session, answer: &Answer, text: &str) -> Result<()> {
    let mut text = Some(text);
    session.change(app, |options| {
        for edit in &answer.edits {
            if let Some(end) = if edit.example.is_some() {
                text.take()
            } else {
                Some("")
            } {
                options.set(&edit.flag, &format!("{}{end}", edit.value))?;
            }
        }
        Ok(())
    })
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

/// Draws the first question with its answers, and the start of the next ones. Returns the area below.
pub fn draw(painter: &mut Painter, area: Rect, preview: &Preview, account: &Account) -> Rect {
    let Some((question, later)) = account.questions.split_first() else {
        return area;
    };
    let mut rest = split_rows(area, 1).1;
    for text in painter.wrap(&question.text, area.width).iter().take(4) {
        painter.text(line(rest, 0), text, Role::Title);
        rest = split_rows(rest, 1).1;
    }
    let first = window(preview.answer, question.answers.len(), ANSWERS_SHOWN);
    for (index, answer) in question
        .answers
        .iter()
        .enumerate()
        .skip(first)
        .take(ANSWERS_SHOWN)
    {
        let is_here = preview.is_answering && index == preview.answer;
        let key = if index < 9 {
            (index + 1).to_string()
        } else {
            " ".into()
        };
        let label = painter.text(
            line(rest, 0),
            &format!("{}{key}", super::draw::marker(is_here)),
            Role::Focus,
        );
        let goes_on = if answer.edits.iter().any(|edit| edit.example.is_some()) {
            "…"
        } else {
            ""
        };
        let text = format!("{}{goes_on}", capitalised(&answer.meaning));
        painter.text(
            after(label, 1),
            &text,
            Role::Text.unless(is_here, Role::Cursor),
        );
        if index + 1 == first + ANSWERS_SHOWN && index + 1 < question.answers.len() {
            painter.right(line(rest, 0), "↓ more", Role::Faint);
        }
        rest = split_rows(rest, 1).1;
    }
    for question in later.iter().take(LATER_SHOWN) {
        painter.text(
            line(rest, 0),
            &format!("Then: {}", question.text),
            Role::Faint,
        );
        rest = split_rows(rest, 1).1;
    }
    split_rows(rest, 1).1
}
