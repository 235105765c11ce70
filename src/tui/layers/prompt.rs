//! A line to type.

use std::rc::Rc;

use crossterm::event::KeyCode;
use ratatui::layout::Rect;

use crate::error::Result;
use crate::tui::app::{App, Layer, Response};
use crate::tui::editor::Editor;
use crate::tui::geometry::after;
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
    /// The text is tried while it is typed.
    is_live: bool,
}

impl Prompt {
    /// Text that `submit` refuses stays, so that it can be mended.
    pub fn new(title: &str, submit: impl Fn(&mut App, &str) -> Result<()> + 'static) -> Prompt {
        Prompt {
            title: title.into(),
            editor: Editor::line(""),
            submit: Rc::new(submit),
            is_live: false,
        }
    }

    pub fn suggesting(mut self, text: &str) -> Prompt {
        self.editor.paste(text);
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
            Input::Key(key) => drop(self.editor.key(*key)),
            Input::Paste(text) => self.editor.paste(text),
            _ => {}
        }
        self.try_out(app);
        Ok(Response::Stay)
    }

    /// At the bottom, so that the view that it changes stays in sight.
    fn draw(&self, painter: &mut Painter, app: &App) {
        let ((width, height), has_message) = (app.host.size, app.status.message().is_some());
        let area = Rect::new(0, height - 4 - 2 * u16::from(has_message), width, 3);
        painter.clear(area, Role::Text);
        let inner = painter.pane(area, &self.title, true);
        painter.editor(after(inner, 1), &self.editor, Role::Given);
    }

    fn hints(&self) -> &'static str {
        "Enter accept  Esc cancel  Ctrl-U clear"
    }
}
