//! Typing in a cell, and making a written cell part of the document.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::Rect;

use crate::error::{Result, bail};
use crate::model::Part;
use crate::text::counted;
use crate::tui::app::{App, Draft, Layer, Level, Response};
use crate::tui::draw::{settings, table};
use crate::tui::editor::Editor;
use crate::tui::keys::{self, Motion};
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::sheet::{Content, Sheet, Tab};
use crate::tui::terminal::input::Input;
use crate::tui::theme::Role;
use crate::tui::work::Change;

#[derive(Clone)]
struct CellEditor {
    editor: Editor,
    /// The cell's text before, if the edit began with it; left as it is, it changes nothing.
    initial: Option<String>,
    draft: Draft,
}

/// With a first key, the cell's text is replaced.
pub fn edit(app: &mut App, first: Option<KeyEvent>) -> Result<()> {
    if !app.is_in(Pane::Settings) {
        app.panes.zoomed &= app.is_in(Pane::Table);
        app.panes.focus = Pane::Table;
    }
    let grid = app.grid();
    if matches!(grid.content(), Content::Blank | Content::Block(_)) {
        bail!("there is nothing to edit here");
    }
    let initial = first
        .is_none()
        .then(|| grid.sheet.text(grid.row(), grid.column));
    let mut cell = CellEditor {
        editor: Editor::line(initial.as_deref().unwrap_or_default()),
        initial,
        draft: Draft::default(),
    };
    app.answers.note_before();
    if first.is_some_and(|key| cell.editor.key(key)) {
        cell.changed(app);
    }
    app.layers.open(cell);
    Ok(())
}

/// Accepts the cell that is being typed in, if any.
pub fn accept(app: &mut App) -> Result<()> {
    if let Some(draft) = app.layers.draft().cloned() {
        accept_draft(app, &draft)?;
        app.layers.close(Level::Cell);
    }
    Ok(())
}

/// Text that is not valid stays in the cell, with its error.
fn accept_draft(app: &mut App, draft: &Draft) -> Result<()> {
    if let Some(error) = &draft.error {
        bail!("{error} (Esc restores the cell)");
    }
    if let Some(sheet) = &draft.sheet {
        commit(app, sheet.clone());
    }
    Ok(())
}

/// Writes the cursor's cell as an edit of its own.
pub fn write(app: &mut App, text: &str) -> Result<()> {
    let (sheet, value) = app.grid().written(text)?;
    let change = change_to(app, value);
    app.answers.note_before();
    commit(app, sheet);
    app.follow(None, change);
    Ok(())
}

pub fn write_setting(app: &mut App, row: usize, text: &str) -> Result<()> {
    let mut sheet = app.tables.settings().sheet.clone();
    sheet.write(row, 0, text)?;
    app.answers.note_before();
    app.commit_written(sheet);
    Ok(())
}

fn commit(app: &mut App, sheet: Sheet) {
    let (field, n) = (app.grid().content(), app.tables.sheet().n());
    if matches!(field, Content::Part(_)) && sheet.tab != Tab::Settings {
        return app.commit_sheet(sheet);
    }
    app.commit_written(sheet);
    let removed = n.saturating_sub(app.tables.sheet().n());
    if matches!(field, Content::Size) && removed > 0 {
        let rows = counted(removed, "row");
        app.status
            .say(format!("Removed the last {rows}; u undoes it"));
    }
}

/// What changes in the whole system when the cursor's cell gives its part this value.
fn change_to(app: &App, value: Option<Part>) -> Change {
    let grid = app.tables.table();
    let is_outermost = !app.is_in(Pane::Settings) && app.tables.trail().is_empty();
    match (grid.content(), grid.member()) {
        (Content::Part(_), Some(address)) if is_outermost && grid.sheet.is_single(grid.row()) => {
            Change::OnePart { address, value }
        }
        _ => Change::Anything,
    }
}

/// Makes the results follow the cell as the document has it.
fn revert(app: &mut App) {
    app.follow(None, change_to(app, app.tables.table().part()));
}

impl CellEditor {
    fn changed(&mut self, app: &mut App) {
        let text = self.editor.text();
        if self.initial.as_ref() == Some(&text) {
            self.draft = Draft::default();
            return revert(app);
        }
        match app.grid().written(&text) {
            Ok((sheet, value)) => {
                (self.draft.sheet, self.draft.error) = (Some(sheet), None);
                app.follow(self.draft.document(), change_to(app, value));
            }
            Err(error) => self.draft.error = Some(error.cause().into()),
        }
    }

    fn leave(&self, app: &mut App, motion: Motion) -> Result<Response> {
        accept_draft(app, &self.draft)?;
        if !(motion == Motion::Right && app.is_in(Pane::Table) && app.tables.wrap_around()) {
            app.move_cursor(motion);
        }
        Ok(Response::Close)
    }
}

impl Layer for CellEditor {
    fn handle(&mut self, app: &mut App, input: &Input) -> Result<Response> {
        match input {
            Input::Key(key) if !keys::interrupts_typing(key) => match key.code {
                KeyCode::Enter => return accept_draft(app, &self.draft).map(|()| Response::Close),
                KeyCode::Esc => {
                    app.answers.forget_before();
                    revert(app);
                    return Ok(Response::Close);
                }
                KeyCode::Tab => return self.leave(app, Motion::Right),
                KeyCode::BackTab => return self.leave(app, Motion::Left),
                KeyCode::Up => return self.leave(app, Motion::Up),
                KeyCode::Down => return self.leave(app, Motion::Down),
                _ if self.editor.key(*key) => self.changed(app),
                _ => {}
            },
            Input::Paste(text) => {
                self.editor.paste(text);
                self.changed(app);
            }
            _ => return Ok(Response::Pass),
        }
        Ok(Response::Stay)
    }

    /// In brackets, grown over its neighbours as far as its text needs.
    fn draw(&self, painter: &mut Painter, app: &App) {
        let found = match app.panes.focus {
            Pane::Settings => settings::cursor_cell(painter, app),
            _ => table::cursor_cell(app),
        };
        let Some((cell, row)) = found else { return };
        let width = painter.width(&self.editor.text()).min(1000) as u16 + 4;
        let width = width.max(cell.width + 1).min(row.width);
        let x = cell.x.min(row.right() - width);
        let (brackets, text) = match self.draft.error {
            Some(_) => (Role::Error, Role::Error),
            None => (Role::Focus, Role::Given),
        };
        let rest = painter.text(Rect { x, width, ..cell }, "[", brackets);
        let rest = painter.right(rest, "]", brackets);
        painter.editor(rest, &self.editor, text);
    }

    fn hints(&self) -> &'static str {
        "Enter accept  Esc cancel  Tab next cell  Ctrl-U clear"
    }

    fn level(&self) -> Level {
        Level::Cell
    }

    fn draft(&self) -> Option<&Draft> {
        Some(&self.draft)
    }
}
