//! A prompt asks for one line of text.

use std::rc::Rc;

use crossterm::event::KeyCode;
use ratatui::layout::Rect;

use crate::error::Result;
use crate::text::listed;
use crate::tui::app::{App, Layer, Response};
use crate::tui::completion::{Completer, shared_start};
use crate::tui::draw::footer;
use crate::tui::editor::Editor;
use crate::tui::geometry::{after, line};
use crate::tui::keys;
use crate::tui::paint::Painter;
use crate::tui::terminal::input::Input;
use crate::tui::theme::Role;

type Submit = Rc<dyn Fn(&mut App, &str) -> Result<()>>;

#[derive(Clone)]
pub struct Prompt {
    title: String,
    editor: Editor,
    submit: Submit,
    /// The prompt tries its text while it is being typed.
    is_live: bool,
    completer: Option<Completer>,
    /// The text has these completions.
    choices: Vec<String>,
}

impl Prompt {
    /// Makes a prompt. Text that `submit` refuses stays, so that it can be mended.
    pub fn new(title: &str, submit: impl Fn(&mut App, &str) -> Result<()> + 'static) -> Prompt {
        Prompt {
            title: title.into(),
            editor: Editor::line(""),
            submit: Rc::new(submit),
            is_live: false,
            completer: None,
            choices: Vec::new(),
        }
    }

    /// Starts with a text that typing replaces.
    pub fn offering(mut self, text: &str) -> Prompt {
        self.editor = Editor::suggesting(text);
        self
    }

    /// Starts with what has been typed already, if anything, in place of the offered text.
    pub fn typed_over(mut self, typed: Option<&str>) -> Prompt {
        self.editor = typed.map_or(self.editor, Editor::line);
        self
    }

    /// Lists what the text may become, and lets Tab complete it.
    pub fn completing(mut self, completer: Completer) -> Prompt {
        self.choices = completer("");
        self.completer = Some(completer);
        self
    }

    pub fn live(mut self) -> Prompt {
        self.is_live = true;
        self
    }

    pub fn open(self, app: &mut App) {
        self.try_out(app);
        app.layers.open(self);
    }

    fn try_out(&self, app: &mut App) {
        if self.is_live {
            let _ = (self.submit)(app, &self.editor.text());
        }
    }
}

impl Layer for Prompt {
    fn handle(&mut self, app: &mut App, input: &Input) -> Result<Response> {
        match input {
            Input::Key(key) if keys::dismisses(key) => return Ok(Response::Close),
            Input::Key(key) if key.code == KeyCode::Enter => {
                (self.submit)(app, self.editor.text().trim())?;
                return Ok(Response::Close);
            }
            Input::Key(key) if key.code == KeyCode::Tab && self.completer.is_some() => {
                let text = self.editor.text();
                let shared = shared_start(&self.choices);
                let grows = !self.editor.is_suggestion() && shared.len() >= text.len();
                self.editor = Editor::line(if grows { shared } else { &text });
            }
            Input::Key(key) => drop(self.editor.key(*key)),
            Input::Paste(text) => self.editor.paste(text),
            _ => {}
        }
        if let Some(complete) = &self.completer {
            self.choices = complete(&self.editor.text());
        }
        self.try_out(app);
        Ok(Response::Stay)
    }

    /// Draws the prompt at the bottom, so that the view that it changes stays in sight.
    fn draw(&self, painter: &mut Painter, app: &App) {
        let (width, height): (u16, u16) = app.host.size;
        let below: u16 = 1 + footer::messages(painter, app).len() as u16;
        let names = self
            .choices
            .iter()
            .map(|own| own.split_inclusive('/').next_back().unwrap_or(own));
        let mut lines = painter.wrap(&listed(&Vec::from_iter(names), 40), width - 4);
        lines.truncate(if self.choices.is_empty() { 0 } else { 5 });
        let rows = 3 + lines.len() as u16;
        let area = Rect::new(0, height.saturating_sub(rows + below), width, rows);
        painter.clear(area, Role::Text);
        let inner = painter.pane(area, &self.title, true);
        for (y, text) in lines.iter().enumerate() {
            painter.put(inner, (1, y), text, Role::Faint);
        }
        painter.editor(
            after(line(inner, lines.len()), 1),
            &self.editor,
            Role::Given,
        );
    }

    fn hints(&self) -> &'static str {
        match self.completer {
            Some(_) => "Enter accept  Tab complete  Esc cancel  Ctrl-U clear",
            None => "Enter accept  Esc cancel  Ctrl-U clear",
        }
    }
}
