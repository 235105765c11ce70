//! Typing starts in a cell, and goes on from there across its row and into new ones.

mod commit;

pub use commit::{accept, write, write_setting};

use std::rc::Rc;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::Rect;

use crate::error::{Result, bail};
use crate::text::listed;
use crate::tui::app::{App, Draft, Layer, Level, Response, then};
use crate::tui::commands::act;
use crate::tui::commands::{definitions, rows};
use crate::tui::completion;
use crate::tui::draw::{settings, table};
use crate::tui::editor::Editor;
use crate::tui::keys::{self, Action, Motion};
use crate::tui::layers::new_shared;
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::sheet::{Content, Origin, Sheet, Tab};
use crate::tui::terminal::input::Input;
use crate::tui::theme::Role;
use commit::{accept_draft, as_step, change_to, revert};

/// This says how the typing came to this cell, which decides where Enter leads.
#[derive(Clone, Copy, PartialEq)]
enum EntryMode {
    Cell,
    /// The cell is the first of a new row.
    Row,
    /// New rows are being typed across, so Enter starts the next.
    Rows,
}

#[derive(Clone)]
struct CellEditor {
    editor: Editor,
    /// The cell had this text of its own when it was opened. Typing that again changes nothing.
    initial: Option<String>,
    draft: Draft,
    entry: EntryMode,
    /// The text may become one of these names.
    choices: Vec<String>,
    /// The text is only valid as the start of one of the `choices`.
    is_half_typed: bool,
    /// The typing went into so many blocks, and Esc takes it out of one.
    depth: usize,
}

const NO_TEXT: &str = "there is nothing to edit here";

fn takes_no_text(app: &App) -> bool {
    matches!(
        app.grid().content(),
        Content::Blank | Content::Block(_) | Content::Uses(_)
    )
}

fn focus(app: &mut App) {
    if !app.is_in(Pane::Settings) {
        app.panes.zoomed &= app.is_in(Pane::Table);
        app.panes.focus = Pane::Table;
    }
}

/// Starts editing the cell's text.
pub fn edit(app: &mut App) -> Result<()> {
    open(app, None)
}

/// Starts typing over the cell's text.
pub fn replace(app: &mut App, text: &str) -> Result<()> {
    open(app, Some(text))
}

fn open(app: &mut App, text: Option<&str>) -> Result<()> {
    focus(app);
    if app.grid().sheet.rows() == 0 {
        return add_row(app, text.unwrap_or_default());
    }
    // Typing opens even a cell that takes no text, so that the rest of a word stays in it.
    if takes_no_text(app) && text.is_none_or(str::is_empty) {
        bail!("{NO_TEXT}");
    }
    let mut cell = CellEditor::here(app, EntryMode::Cell);
    cell.editor = Editor::line(text.unwrap_or(&cell.editor.text()));
    if let Some(text) = text {
        cell.initial = None;
        if !text.is_empty() {
            cell.changed(app);
        }
    }
    app.layers.open(cell);
    Ok(())
}

/// Opens a new row for its first name, which starts with `text`.
pub fn add_row(app: &mut App, text: &str) -> Result<()> {
    add_row_within(app, text, 0)
}

/// Opens a new row, where the typing has gone into so many blocks.
pub fn add_row_within(app: &mut App, text: &str, depth: usize) -> Result<()> {
    focus(app);
    if app.tables.sheet().kind.is_none() {
        bail!("the system has no known kind; choose one in the settings, or mend it with Space E");
    }
    if app.tables.sheet().tab == Tab::Nodes && app.tables.sheet().rows() == 0 {
        app.tables.show_tab(&Tab::Edges);
    }
    app.tables.offer_row()?;
    let mut cell = CellEditor {
        depth,
        ..CellEditor::here(app, EntryMode::Row)
    };
    if !text.is_empty() {
        cell.editor.paste(text);
        cell.changed(app);
    } else if app.tables.sheet().tab != Tab::Profile {
        // The row was asked for, so Enter keeps it even without a name.
        cell.draft.sheet = Some(app.tables.sheet().clone());
    }
    app.layers.open(cell);
    Ok(())
}

/// Opens the cursor's cell as if Tab had led to it.
pub fn offer(app: &mut App) {
    let cell: CellEditor = CellEditor::here(app, EntryMode::Cell);
    app.layers.open(cell);
}

/// Leaves the cell as it was, and goes on with something else.
fn go_on(app: &mut App, next: impl Fn(&mut App) -> Result<()> + 'static) -> Response {
    revert(app);
    Response::CloseThen(then(move |app| {
        app.tables.withdraw_row(app.document.current());
        next(app)
    }))
}

impl CellEditor {
    /// Makes an editor on the cursor's cell, with a text that typing replaces.
    fn here(app: &mut App, entry: EntryMode) -> CellEditor {
        let grid = app.grid();
        let text = grid.sheet.text(grid.row(), grid.column);
        // A value that only came from the defaults becomes the cell's own once it is typed.
        let origin: Origin = grid.sheet.show(grid.row(), grid.column, 24).origin;
        let is_given: bool = matches!(origin, Origin::Given | Origin::Absent);
        let is_partial = app.tables.has_offer() && grid.sheet.lacking_end(grid.row()).is_some();
        CellEditor {
            editor: Editor::suggesting(&text),
            initial: is_given.then_some(text),
            draft: Draft {
                is_partial,
                ..Draft::default()
            },
            entry,
            choices: Vec::new(),
            is_half_typed: false,
            depth: 0,
        }
    }

    /// Goes on typing in the cursor's cell.
    fn reopen(&mut self, app: &mut App, entry: EntryMode) {
        *self = CellEditor {
            depth: self.depth,
            ..CellEditor::here(app, entry)
        };
    }

    fn changed(&mut self, app: &mut App) {
        let text = self.editor.text();
        let grid = app.grid();
        self.choices = Vec::new();
        self.is_half_typed = false;
        if takes_no_text(app) {
            self.draft.error = Some(NO_TEXT.into());
            return;
        }
        if self.initial.as_ref() == Some(&text) {
            self.draft = Draft {
                is_partial: app.tables.has_offer() && grid.sheet.lacking_end(grid.row()).is_some(),
                extends_step: self.draft.extends_step,
                ..Draft::default()
            };
            return revert(app);
        }
        if !text.trim().is_empty() {
            self.choices = completion::names(
                &text,
                grid.sheet.known_names(grid.row(), grid.column, &text),
            );
        }
        let mut written = grid.written(&text);
        self.is_half_typed = written.is_err() && !self.choices.is_empty();
        if self.is_half_typed
            && let [only] = &self.choices[..]
        {
            written = grid.written(only);
        }
        match written {
            Ok((sheet, value)) => {
                self.draft.is_partial =
                    app.tables.has_offer() && sheet.lacking_end(grid.row()).is_some();
                self.draft.sheet = Some(sheet);
                self.draft.error = None;
                app.follow(self.draft.document(), change_to(app, value));
            }
            Err(error) => self.draft.error = Some(error.cause().into()),
        }
        match &self.choices[..] {
            [] => {
                if let Some(name) = self
                    .unknown_shared(app)
                    .iter()
                    .find(|name| !name.is_empty())
                {
                    app.status.say(format!(
                        "There is no shared part {name} yet; Enter creates it"
                    ))
                }
            }
            [only] if self.is_half_typed => app
                .status
                .say(format!("Enter or Tab completes it to {only}")),
            [only] => app.status.say(format!(
                "Tab completes it to {only}; Delete keeps it as typed"
            )),
            several => app.status.say(listed(several, 8)),
        }
    }

    /// Completes the text if only one name fits, and returns whether one did.
    fn complete(&mut self, app: &mut App) -> bool {
        let [only] = &self.choices[..] else {
            return false;
        };
        self.editor = Editor::line(only);
        self.changed(app);
        true
    }

    /// Returns the shared parts that the text names, and that do not exist yet.
    fn unknown_shared(&self, app: &App) -> Vec<String> {
        let grid = app.grid();
        match self.draft.error {
            Some(_) => grid
                .sheet
                .unknown_shared(grid.row(), grid.column, &self.editor.text()),
            None => Vec::new(),
        }
    }

    /// Takes the start of a shared part's name as the name of a new one. Returns false if the text
    /// is not such a start.
    fn keep_new_name(&mut self, app: &mut App) -> bool {
        let grid = app.grid();
        let names = grid
            .sheet
            .unknown_shared(grid.row(), grid.column, &self.editor.text());
        let Some(name) = names.last() else {
            return false;
        };
        self.is_half_typed = false;
        self.draft.error = Some(format!(
            "there is no shared part {name} yet; Enter creates it"
        ));
        true
    }

    /// Offers to create the unknown shared parts, if any, and then accepts the text. Until then the
    /// cell stays open.
    fn offer_to_create(&self, app: &mut App) -> Result<bool> {
        let names = self.unknown_shared(app);
        let text = self.editor.text();
        let grid = app.grid();
        let sheet = grid.sheet.clone();
        let row = grid.row();
        let column = grid.column;
        if names.is_empty() || sheet.lacking_end(row).is_some() {
            return Ok(false);
        }
        let (extends_step, entry, depth) = (self.draft.extends_step, self.entry, self.depth);
        let finish = move |app: &mut App, mut sheet: Sheet| {
            sheet.write(row, column, &text)?;
            app.layers.close(Level::Cell);
            as_step(app, extends_step, |app| app.commit_written(sheet));
            if entry == EntryMode::Rows {
                let cell = CellEditor {
                    depth,
                    ..CellEditor::here(app, entry)
                };
                app.layers.open(cell);
            }
            Ok(())
        };
        new_shared::define(app, sheet, &names, Rc::new(finish)).map(|()| true)
    }

    /// Accepts the text, and goes on typing in the next cell or the one before.
    fn tab(&mut self, app: &mut App, forwards: bool) -> Result<Response> {
        self.complete(app);
        if self.offer_to_create(app)? {
            return Ok(Response::Stay);
        }
        let row = app.grid().row();
        let column = app.grid().column;
        let was_offered = app.tables.has_offer();
        accept_draft(app, &self.draft)?;
        let mut entry = if self.entry == EntryMode::Cell {
            EntryMode::Cell
        } else {
            EntryMode::Rows
        };
        let is_needed =
            forwards && was_offered && app.tables.sheet().lacking_end(row) == Some(column);
        if !is_needed && !app.tables.tab(app.panes.focus, forwards) && forwards {
            if app.is_in(Pane::Settings)
                || app.tables.has_offer()
                || matches!(app.tables.sheet().tab, Tab::Matrix(_))
            {
                return Ok(Response::Close);
            }
            app.tables.offer_row()?;
            entry = EntryMode::Rows;
        } else if app.grid().row() != row {
            entry = EntryMode::Cell;
        }
        let is_in_new_row: bool = was_offered || self.draft.extends_step;
        self.reopen(app, entry);
        self.draft.extends_step =
            is_in_new_row && app.grid().row() == row && !app.tables.has_offer();
        Ok(Response::Stay)
    }

    fn enter(&mut self, app: &mut App) -> Result<Response> {
        if self.is_half_typed {
            self.complete(app);
        }
        if self.offer_to_create(app)? {
            return Ok(Response::Stay);
        }
        let row = app.grid().row();
        let was_offered = app.tables.has_offer();
        accept_draft(app, &self.draft)?;
        let is_offered = app.tables.has_offer();
        let is_profile = app.grid().sheet.tab == Tab::Profile;
        match app.tables.sheet().lacking_end(row) {
            Some(column) if is_offered && !self.editor.text().is_empty() => {
                app.tables.go_to(row, column)
            }
            _ if is_profile && !is_offered && row + 1 < app.tables.sheet().rows() => {
                app.tables.go_to_row(row + 1)
            }
            _ if (self.entry == EntryMode::Rows || is_profile) && !is_offered => {
                app.tables.offer_row()?
            }
            _ => {
                if was_offered && !is_offered {
                    app.status.mention("Added a row; Ctrl-Z undoes it".into());
                }
                if self.entry != EntryMode::Cell {
                    app.tables.go_to_figures(row);
                }
                return Ok(Response::Close);
            }
        }
        self.reopen(app, EntryMode::Rows);
        Ok(Response::Stay)
    }

    fn leave(&mut self, app: &mut App, motion: Motion) -> Result<Response> {
        if self.is_half_typed {
            self.complete(app);
        }
        if self.offer_to_create(app)? {
            return Ok(Response::Stay);
        }
        accept_draft(app, &self.draft)?;
        app.move_cursor(motion);
        Ok(Response::Close)
    }

    /// Accepts the text, and goes on in the same column of a copy of the row.
    fn copy_row(&mut self, app: &mut App) -> Result<Response> {
        if self.offer_to_create(app)? {
            return Ok(Response::Stay);
        }
        accept_draft(app, &self.draft)?;
        if !app.tables.has_offer() {
            rows::duplicate_rows(app)?;
            self.reopen(app, EntryMode::Rows);
        }
        Ok(Response::Stay)
    }

    fn key(&mut self, app: &mut App, key: KeyEvent) -> Result<Response> {
        let is_at_end = self.editor.is_at_end();
        let is_untouched = self.editor.is_suggestion();
        let is_in_rows = self.entry == EntryMode::Rows && app.grid().sheet.tab != Tab::Settings;
        let depth = self.depth;
        match key.code {
            KeyCode::Enter => return self.enter(app),
            KeyCode::Esc if depth > 0 && (is_untouched || self.editor.text().is_empty()) => {
                return Ok(go_on(app, move |app| {
                    app.tables.step_out(app.document.current());
                    add_row_within(app, "", depth - 1)
                }));
            }
            KeyCode::Esc => return Ok(go_on(app, |_| Ok(()))),
            KeyCode::Char('>') if is_untouched && is_in_rows && !app.tables.has_offer() => {
                return Ok(go_on(app, move |app| {
                    definitions::type_block(app, depth + 1)
                }));
            }
            KeyCode::Char('d') if keys::printed(&key).is_none() && is_in_rows => {
                return self.copy_row(app);
            }
            // No text starts with a space, so the menu is in reach from a cell that Tab opened.
            KeyCode::Char(' ') if is_untouched => {
                return Ok(go_on(app, |app| act(app, Action::Menu)));
            }
            KeyCode::Char('z') if keys::printed(&key).is_none() => {
                let undoes: bool = is_untouched && self.entry != EntryMode::Row;
                return Ok(go_on(app, move |app| {
                    if undoes {
                        act(app, Action::Undo)
                    } else {
                        Ok(())
                    }
                }));
            }
            KeyCode::Tab | KeyCode::BackTab => return self.tab(app, key.code == KeyCode::Tab),
            KeyCode::Up => return self.leave(app, Motion::Up),
            KeyCode::Down => return self.leave(app, Motion::Down),
            KeyCode::Right if is_at_end && self.complete(app) => {}
            KeyCode::Delete
                if is_at_end
                    && !self.choices.is_empty()
                    && (!self.is_half_typed || self.keep_new_name(app)) =>
            {
                self.choices.clear()
            }
            // No name starts with "0.", so this is the new row's probability and goes to that
            // column.
            KeyCode::Char('.')
                if self.entry == EntryMode::Row
                    && self.editor.text() == "0"
                    && app.tables.sheet().tab == Tab::Components =>
            {
                app.tables.go_to_figures(app.grid().row());
                self.editor.key(key);
                self.changed(app);
            }
            _ if self.editor.key(key) => self.changed(app),
            _ => {}
        }
        Ok(Response::Stay)
    }
}

impl Layer for CellEditor {
    fn handle(&mut self, app: &mut App, input: &Input) -> Result<Response> {
        match input {
            Input::Key(key) if !keys::interrupts_typing(key) => self.key(app, *key),
            Input::Paste(text) => {
                self.editor.paste(text);
                self.changed(app);
                Ok(Response::Stay)
            }
            _ => Ok(Response::Pass),
        }
    }

    /// Draws the cell in brackets, grown over its neighbours as far as its text needs.
    fn draw(&self, painter: &mut Painter, app: &App) {
        let found = match app.panes.focus {
            Pane::Settings => settings::cursor_cell(painter, app),
            _ => table::cursor_cell(app),
        };
        let Some((cell, row)) = found else { return };
        let typed = self.editor.text();
        let ending: String = match &self.choices[..] {
            [only] if self.editor.is_at_end() => only.chars().skip(typed.chars().count()).collect(),
            _ => String::new(),
        };
        let width = (painter.width(&typed) + painter.width(&ending)).min(1000) as u16 + 4;
        let in_settings = app.is_in(Pane::Settings);
        let width = width
            .max(cell.width + u16::from(!in_settings))
            .min(row.width);
        let x = cell.x.min(row.right() - width);
        let grid = app.tables.table();
        let neighbours = match in_settings {
            true => settings::fields_on(app.areas().settings, row),
            false => {
                let columns = grid.columns_in(app.areas().table).into_iter();
                columns
                    .map(|(_, area)| area)
                    .chain([grid.shares_in(app.areas().table)])
                    .collect()
            }
        };
        // A neighbour that is partly covered is blanked, as the rest of its number would read as another
        // number.
        for area in neighbours
            .into_iter()
            .filter(|area| area.x + u16::from(!in_settings) < x + width && x < area.right())
        {
            let area = if area.x < cell.x && x == cell.x {
                cell
            } else {
                area
            };
            painter.clear(
                Rect {
                    y: cell.y,
                    height: 1,
                    ..area
                },
                Role::Text,
            );
        }
        painter.clear(Rect { x, width, ..cell }, Role::Text);
        let (brackets, text) = match self.draft.error {
            Some(_) if !self.is_half_typed => (Role::Error, Role::Error),
            _ => (Role::Focus, Role::Given),
        };
        let rest = painter.text(Rect { x, width, ..cell }, "[", brackets);
        let rest = painter.right(rest, "]", brackets);
        let rest = painter.editor(rest, &self.editor, text);
        if !rest.is_empty()
            && let Some(first) = ending.chars().next()
        {
            // The suggested ending starts under the cursor.
            let from_cursor = Rect::new(rest.x - 1, rest.y, rest.width + 1, 1);
            painter.clear(from_cursor, Role::Text);
            let rest = painter.text(from_cursor, &first.to_string(), Role::Cursor);
            painter.text(rest, &ending[first.len_utf8()..], Role::Faint);
        }
    }

    fn hints(&self) -> &'static str {
        match self.entry {
            EntryMode::Row | EntryMode::Rows if self.depth > 0 => {
                "Tab next field  Enter next row  Esc leave block  Ctrl-D copy row"
            }
            EntryMode::Rows => "Tab next field  Enter next row  > block  Esc stop  Ctrl-D copy row",
            _ => "Enter accept  Esc cancel  Tab next field  Ctrl-U clear",
        }
    }

    fn level(&self) -> Level {
        Level::Cell
    }

    fn draft(&self) -> Option<&Draft> {
        Some(&self.draft)
    }
}
