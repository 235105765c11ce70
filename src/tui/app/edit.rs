//! Typing in a cell, and nudging it.

use crossterm::event::{KeyCode, KeyEvent};

use super::{App, Pane};
use crate::error::{Error, Result, bail};
use crate::model::Part;
use crate::tui::editor::Editor;
use crate::tui::keys::Motion;
use crate::tui::sheet::{Field, Nudged, Sheet, Tab};

#[derive(Clone)]
pub struct Edit {
    pub editor: Editor,
    /// The cell's text before, if the edit began with it; left as it is, it changes nothing.
    initial: Option<String>,
    /// The sheet with the last valid text.
    pub preview: Option<Sheet>,
    /// What is wrong with the text as it stands.
    pub error: Option<String>,
}

impl App {
    /// Enter opens a block, steps through a choice, and otherwise edits.
    pub(super) fn enter(&mut self) -> Result<()> {
        match self.grid().field() {
            _ if self.block_here().is_some() => self.step_in(),
            Field::Kind => {
                self.pick_kind(false);
                Ok(())
            }
            field if field.choices().is_some() => self.nudge(true),
            _ => self.begin_edit(None),
        }
    }

    /// With a first key, the cell's text is replaced.
    pub(super) fn begin_edit(&mut self, first: Option<KeyEvent>) -> Result<()> {
        if self.mode.focus != Pane::Settings {
            self.mode.zoomed &= self.mode.focus == Pane::Table;
            self.mode.focus = Pane::Table;
        }
        let grid = self.grid();
        if matches!(grid.field(), Field::Blank | Field::Block(_)) {
            bail!("there is nothing to edit here");
        }
        let initial = first
            .is_none()
            .then(|| grid.sheet.text(grid.row(), grid.column));
        self.mode.edit = Some(Edit {
            editor: Editor::line(initial.as_deref().unwrap_or_default()),
            initial,
            preview: None,
            error: None,
        });
        self.note_results();
        first.map_or(Ok(()), |key| self.edit_key(key))
    }

    pub(super) fn edit_key(&mut self, key: KeyEvent) -> Result<()> {
        let motion = match key.code {
            KeyCode::Enter => return self.accept_edit(),
            KeyCode::Esc => {
                (self.mode.edit, self.before) = (None, None);
                self.note_lone_change(None);
                return Ok(());
            }
            KeyCode::Tab => Motion::Right,
            KeyCode::BackTab => Motion::Left,
            KeyCode::Up => Motion::Up,
            KeyCode::Down => Motion::Down,
            _ => {
                if self
                    .mode
                    .edit
                    .as_mut()
                    .is_some_and(|edit| edit.editor.key(key))
                {
                    self.preview_edit();
                }
                return Ok(());
            }
        };
        self.accept_edit()?;
        let table = &mut self.table;
        if motion == Motion::Right
            && self.mode.focus == Pane::Table
            && table.column + 1 == table.sheet.columns.len()
            && table.line + 1 < table.sheet.rows()
        {
            (table.line, table.column) = (table.line + 1, 0);
        } else {
            self.move_cursor(motion);
        }
        Ok(())
    }

    /// Tells the desk that only the cursor's part changed: to `part`, or back to what the sheet has.
    fn note_lone_change(&mut self, part: Option<Option<Part>>) {
        let (grid, sheet) = (&self.table, &self.table.sheet);
        self.lone_change = match (grid.field(), sheet.member(grid.row(), grid.column)) {
            (Field::Part(field), Some((member, true)))
                if self.mode.focus != Pane::Settings && self.trail.is_empty() =>
            {
                Some((
                    member,
                    part.unwrap_or_else(|| {
                        field
                            .resolve(&field.row(&sheet.root), &sheet.scope)
                            .ok()
                            .flatten()
                    }),
                ))
            }
            _ => None,
        };
    }

    pub(super) fn preview_edit(&mut self) {
        let (mut sheet, row, column) = (
            self.grid().sheet.clone(),
            self.grid().row(),
            self.grid().column,
        );
        let Some(edit) = &mut self.mode.edit else {
            return;
        };
        let text = edit.editor.text();
        if edit.initial.as_ref() == Some(&text) {
            (edit.preview, edit.error) = (None, None);
            return self.note_lone_change(None);
        }
        match sheet.write(row, column, &text) {
            Ok(part) => {
                (edit.preview, edit.error) = (Some(sheet), None);
                self.note_lone_change(Some(part));
            }
            Err(error) => edit.error = Some(error.cause().into()),
        }
    }

    /// Text that is not valid stays in the cell, with its error.
    pub(super) fn accept_edit(&mut self) -> Result<()> {
        if let Some(error) = self.mode.edit.as_ref().and_then(|edit| edit.error.clone()) {
            return Err(Error::new(error + " (Esc restores the cell)"));
        }
        if let Some(sheet) = self.mode.edit.take().and_then(|edit| edit.preview) {
            self.commit_cell(sheet);
        }
        Ok(())
    }

    /// Writes one cell of the focused grid as an edit of its own.
    pub(super) fn write_cell(&mut self, text: &str) -> Result<()> {
        let mut sheet = self.grid().sheet.clone();
        let part = sheet.write(self.grid().row(), self.grid().column, text)?;
        self.note_results();
        self.note_lone_change(Some(part));
        self.commit_cell(sheet);
        Ok(())
    }

    pub(super) fn write_setting(&mut self, row: usize, text: &str) -> Result<()> {
        let mut sheet = self.settings.sheet.clone();
        sheet.write(row, 0, text)?;
        self.note_results();
        self.commit(sheet.root);
        Ok(())
    }

    pub(super) fn nudge(&mut self, up: bool) -> Result<()> {
        let settings = self.settings.sheet.clone();
        let used_as = |row: usize| {
            let (name, summary) = settings.param_at(row).zip(self.desk.summary())?;
            summary
                .params
                .iter()
                .find(|param| param.name == name)?
                .used_as
        };
        let grid = self.grid();
        match grid.sheet.nudged(
            grid.row(),
            grid.column,
            up,
            used_as(grid.row()).filter(|_| grid.sheet.tab == Tab::Settings),
        )? {
            Nudged::Text(text) => self.write_cell(&text),
            Nudged::Param(name) => {
                let row = settings.param_row(&name).unwrap_or(0);
                let Nudged::Text(text) = settings.nudged(row, 0, up, used_as(row))? else {
                    bail!("{name} names another param; nudge that one")
                };
                self.write_setting(row, &text)?;
                self.say(format!(
                    "The param {name} is now {text}, wherever it is used"
                ));
                Ok(())
            }
        }
    }
}
