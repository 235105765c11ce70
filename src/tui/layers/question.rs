//! A question has a key for each answer.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::error::Result;
use crate::tui::app::{App, Layer, Response, Then, then};
use crate::tui::geometry::{after, line, split_rows};
use crate::tui::keys;
use crate::tui::paint::Painter;
use crate::tui::terminal::input::Input;
use crate::tui::theme::Role;

#[derive(Clone)]
pub struct Question {
    text: String,
    answers: Vec<(KeyEvent, &'static str, Then)>,
}

impl Question {
    pub fn new(text: String) -> Question {
        Question {
            text,
            answers: Vec::new(),
        }
    }

    /// Adds an answer. The key `'\n'` stands for Enter.
    pub fn answer(
        mut self,
        key: char,
        label: &'static str,
        next: impl Fn(&mut App) -> Result<()> + 'static,
    ) -> Question {
        let code = match key {
            '\n' => KeyCode::Enter,
            letter => KeyCode::Char(letter),
        };
        self.answers.push((code.into(), label, then(next)));
        self
    }

    /// Adds an answer that needs Ctrl, so that a word typed over an unexpected question cannot
    /// choose it.
    pub fn control(
        mut self,
        letter: char,
        label: &'static str,
        next: impl Fn(&mut App) -> Result<()> + 'static,
    ) -> Question {
        let key = KeyEvent::new(KeyCode::Char(letter), KeyModifiers::CONTROL);
        self.answers.push((key, label, then(next)));
        self
    }

    pub fn open(self, app: &mut App) {
        app.layers.open(self);
    }
}

impl Layer for Question {
    fn handle(&mut self, _: &mut App, input: &Input) -> Result<Response> {
        let Input::Key(key) = input else {
            return Ok(Response::Stay);
        };
        Ok(match self.answers.iter().find(|(own, ..)| own == key) {
            _ if keys::dismisses(key) => Response::Close,
            Some((.., next)) => Response::CloseThen(next.clone()),
            None => Response::Stay,
        })
    }

    fn draw(&self, painter: &mut Painter, _: &App) {
        let count = self.answers.len() as u16;
        let height = painter.wrap(&self.text, 54).len().min(6) as u16 + count + 4;
        let area = painter.dialog("nubar", 58, height);
        let (words, choices) = split_rows(area, area.height.saturating_sub(count + 1));
        painter.paragraph(words, &self.text, Role::Title);
        let answers = self.answers.iter().map(|&(code, label, _)| (code, label));
        for (y, (code, label)) in answers
            .chain([(KeyCode::Esc.into(), "not now")])
            .enumerate()
        {
            painter.text(line(choices, y), &keys::name(&code), Role::Focus);
            painter.text(after(line(choices, y), 7), label, Role::Text);
        }
    }

    fn hints(&self) -> &'static str {
        ""
    }
}
