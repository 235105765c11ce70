//! The source pane edits the YAML text itself, with the line of its error marked.

use crossterm::event::KeyCode;

use super::question::Question;
use crate::error::{Result, bail};
use crate::tui::app::{App, Layer, Level, Response};
use crate::tui::editor::Editor;
use crate::tui::geometry::{after, line, split_columns};
use crate::tui::keys;
use crate::tui::paint::Painter;
use crate::tui::terminal::input::Input;
use crate::tui::theme::Role;

/// Beyond these limits, parsing the text on every key would be noticeably slow.
pub const MOST_BYTES: usize = 2 << 20;
const MOST_ROWS: usize = 40_000;

#[derive(Clone)]
pub struct SourcePane {
    editor: Editor,
}

impl SourcePane {
    /// Opens the text with the cursor on `line`, counted from 1.
    pub fn new(text: &str, line: usize) -> SourcePane {
        let mut editor = Editor::page(text);
        editor.move_lines(line as isize - 1);
        SourcePane { editor }
    }

    fn changed(&self, app: &mut App) {
        app.document.set_typing(Some(self.editor.text()));
    }
}

pub fn open(app: &mut App) -> Result<()> {
    let document = app.document.current();
    let lists = document.root.get("system").entries();
    let rows: usize = lists.iter().map(|(_, value)| value.len()).sum();
    if document.source().len() > MOST_BYTES || rows > MOST_ROWS {
        bail!("the source pane takes up to 2 MB and 40,000 rows; use the table, or a text editor");
    }
    let (rendered, _) = document.rendered()?;
    let fault = app.read(rendered.clone()).err();
    let line = fault.and_then(|error| error.line()).unwrap_or(1);
    app.layers.open(SourcePane::new(rendered.source(), line));
    Ok(())
}

/// Makes what was typed one step of undo.
pub fn accept(app: &mut App) -> Result<()> {
    if let Some(document) = app.document.take_typed()? {
        app.commit_document(document);
    }
    Ok(())
}

fn discard(app: &mut App) -> Result<()> {
    app.layers.close(Level::Source);
    if let Some(unreadable) = app.document.drop_typing() {
        app.layers.open(SourcePane::new(unreadable, 1));
    }
    app.status.say("Discarded; :recover has it for a week");
    Ok(())
}

impl Layer for SourcePane {
    fn handle(&mut self, app: &mut App, input: &Input) -> Result<Response> {
        let page = app.host.size.1 as isize - 6;
        match input {
            Input::Key(key) if keys::interrupts_typing(key) => return Ok(Response::Pass),
            Input::Key(key) => match key.code {
                KeyCode::Esc => match accept(app) {
                    Ok(()) => return Ok(Response::Close),
                    Err(error) => Question::new(error.to_string())
                        .answer('\n', "keep editing", |_| Ok(()))
                        .control('d', "discard this text", discard)
                        .open(app),
                },
                KeyCode::PageUp => self.editor.move_lines(-page),
                KeyCode::PageDown => self.editor.move_lines(page),
                _ if self.editor.key(*key) => self.changed(app),
                _ => {}
            },
            Input::Paste(text) => {
                self.editor.paste(text);
                self.changed(app);
            }
            _ => {}
        }
        Ok(Response::Stay)
    }

    fn draw(&self, painter: &mut Painter, app: &App) {
        let editor = &self.editor;
        let pane = app.areas().source;
        let area = painter.pane(pane, "YAML source", true);
        let lines = editor.lines();
        let (cursor, column) = editor.cursor();
        painter.corner(pane, &format!("{}:{}", cursor + 1, column + 1), Role::Faint);
        let faulty = app
            .answers
            .problem()
            .and_then(|error| error.line())
            .map(|line| line.min(lines.len()) - 1);
        // Scrolling by half pages keeps most cursor moves from repainting the text.
        let half = (usize::from(area.height) / 2).max(1);
        let first = (cursor.saturating_sub(half / 2) / half * half)
            .min(lines.len().saturating_sub(usize::from(area.height)));
        let (numbers, body) = split_columns(area, lines.len().to_string().len() as u16 + 1);
        for (y, index) in (0..usize::from(area.height)).zip(first..lines.len()) {
            let text = &lines[index];
            let is_faulty = faulty == Some(index);
            let number = format!("{}{}", if is_faulty { "!" } else { "" }, index + 1);
            let [faint, role] =
                [Role::Faint, Role::Text].map(|own| own.unless(is_faulty, Role::Error));
            painter.right(line(numbers, y), &number, faint);
            let own = after(line(body, y), 1);
            if index == cursor {
                painter.editor(own, editor, role);
            } else {
                let comment = text.starts_with('#').then_some(0).or(text.find(" #"));
                let (code, comment) = text.split_at(comment.unwrap_or(text.len()));
                let rest = painter.text(own, code, role);
                painter.text(rest, comment, Role::Faint);
            }
        }
    }

    fn hints(&self) -> &'static str {
        "Esc accept and leave  Ctrl-S save  Ctrl-Z undo  Ctrl-Y redo"
    }

    fn level(&self) -> Level {
        Level::Source
    }
}
