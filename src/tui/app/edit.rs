//! Typing in a cell, and making changes part of the document.

use crossterm::event::{KeyCode, KeyEvent};

use super::{App, Pane};
use crate::error::{Error, Result, bail};
use crate::model::Part;
use crate::scenario::{Document, Node};
use crate::text::quoted;
use crate::tui::editor::Editor;
use crate::tui::keys::Motion;
use crate::tui::recovery::Work;
use crate::tui::sheet::{Field, Nudged, Sheet, Tab, templates};
use crate::tui::work::Forced;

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

    /// Remembers the results that the coming change is measured against.
    pub(super) fn note_results(&mut self) {
        self.before = self
            .desk
            .outcome()
            .filter(|(_, fresh)| *fresh)
            .map(|(outcome, _)| outcome);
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

    /// Commits a sheet in which the cursor's cell, or others of its column, were written.
    pub(super) fn commit_cell(&mut self, sheet: Sheet) {
        let (root, field) = (sheet.root.clone(), self.grid().field());
        if matches!(field, Field::Part(_)) && sheet.tab != Tab::Settings {
            self.record(self.document().with_root(root));
            return self.adopt(sheet);
        }
        self.commit(root);
    }

    /// Commits any change, and lays the sheets out anew.
    pub(super) fn commit(&mut self, root: Node) {
        self.commit_document(self.document().with_root(root));
    }

    pub(super) fn commit_document(&mut self, document: Document) {
        let rows = self.table.sheet.rows();
        self.record(document);
        self.lay_out(self.table.sheet.home.clone(), &self.table.sheet.tab.clone());
        if rows != self.table.sheet.rows() {
            self.forced.clear();
        }
    }

    pub(super) fn record(&mut self, document: Document) {
        if document.root != self.document().root || !document.has_source_of(self.document()) {
            self.history.push(document, self.place());
            self.write_journal();
        }
    }

    pub(super) fn write_journal(&mut self) {
        let work = || Work {
            document: self.document().clone(),
            file: self.origin.path.clone().zip(self.origin.stamp),
            title: self.origin.title.clone(),
            typing: self.typing.as_deref().cloned(),
        };
        self.journal.record(self.is_unsaved().then(work));
    }

    pub(super) fn travel(&mut self, back: bool) -> Result<()> {
        let Some(place) = self.history.travel(back) else {
            bail!("there is nothing to {}", if back { "undo" } else { "redo" })
        };
        self.note_results();
        self.forced.clear();
        self.return_to(place);
        self.write_journal();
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

    pub(super) fn add_param(&mut self, text: &str) -> Result<()> {
        let Some((name, value)) = text
            .split_once(['=', ':'])
            .map(|(name, value)| (name.trim(), value.trim()))
        else {
            bail!("write a name, = and a value, such as repair = 8 h")
        };
        let root = &self.document().root;
        if !root.get("params").get(name).is_null() {
            bail!(
                "there is already a param {}; choose another name",
                quoted(name)
            );
        }
        let root = root.with_at(&["params".into(), name.into()], value.into());
        crate::scenario::build::Scope::read(&root, &[])?;
        self.commit(root);
        self.say(format!("To use it, edit a value with e and type {name}"));
        Ok(())
    }

    /// Removes a param or a block, or returns any other setting to its default.
    pub(super) fn delete_setting(&mut self) -> Result<()> {
        let (group, name) = match (
            self.settings.field(),
            self.settings.sheet.param_at(self.settings.row()),
        ) {
            (Field::Block(name), _) => ("blocks", name.to_string()),
            (_, Some(name)) => ("params", name.into()),
            _ => return self.write_cell(""),
        };
        let root = &self.document().root;
        let rest = root.get(group).with(&name, Node::Null);
        self.commit(root.with(
            group,
            if rest.entries().is_empty() {
                Node::Null
            } else {
                rest
            },
        ));
        Ok(())
    }

    /// A new block starts as the part itself, so that no result changes.
    pub(super) fn make_block(&mut self, name: &str) -> Result<()> {
        let (Field::Part(field), false) = (self.grid().field(), name.is_empty()) else {
            bail!("put the cursor on a part's figure, and give the block a name")
        };
        let mut sheet = self.grid().sheet.clone();
        if sheet.root.get("blocks").get(name).is_null() {
            let part = field
                .written_out(&sheet.root, &sheet.scope)
                .unwrap_or_else(|| "1".into());
            let block = Node::map([
                ("kind", "parallel".into()),
                ("components", Node::list([part])),
            ]);
            sheet.root = sheet.root.with_at(&["blocks".into(), name.into()], block);
        }
        sheet.write(
            self.grid().row(),
            self.grid().column,
            &format!("block={name}"),
        )?;
        self.note_results();
        self.commit(sheet.root);
        self.step_in()
    }

    pub(super) fn add_matrix(&mut self) -> Result<()> {
        let sheet = &self.table.sheet;
        let matrices = sheet.system().get("matrices");
        let Some((first, entries)) = matrices.entries().first() else {
            bail!("only a system of kind matrix has matrices")
        };
        let name = templates::fresh_name("matrix", 2, |name| !matrices.get(name).is_null());
        // With two matrices, every cell must say which one it uses.
        let named = |cell: &Node| {
            if cell.get("matrix").is_null() {
                cell.with("matrix", Node::text(first))
            } else {
                cell.clone()
            }
        };
        let system = sheet
            .system()
            .with("matrices", matrices.with(&name, entries.clone()))
            .with(
                "cells",
                Node::list(sheet.system().get("cells").iter().map(named)),
            );
        self.commit(sheet.root.with_at(&sheet.home, system));
        self.show_table(&Tab::Matrix(name.into()));
        Ok(())
    }

    /// Holds the cursor's part down, then perfect, then lets it be.
    pub(super) fn cycle_forced(&mut self) -> Result<()> {
        let (sheet, row) = (&self.table.sheet, self.table.row());
        let column = if matches!(self.table.field(), Field::Part(_)) {
            self.table.column
        } else {
            sheet.first_column()
        };
        if !matches!(sheet.field(row, column), Field::Part(_)) || self.mode.focus == Pane::Settings
        {
            bail!("put the cursor on a part in the table");
        }
        let mut forced = self.forced.clone();
        match forced
            .iter()
            .position(|forced| sheet.is_forced(forced, row, column))
        {
            Some(index) if forced[index].perfect => drop(forced.remove(index)),
            Some(index) => forced[index].perfect = true,
            None => forced.push(Forced {
                home: sheet.home.clone(),
                tab: sheet.tab.clone(),
                row,
                column,
                perfect: false,
            }),
        }
        self.set_forced(forced);
        Ok(())
    }

    pub(super) fn set_forced(&mut self, forced: Vec<Forced>) {
        // Every what-if is measured against the real model.
        if self.forced.is_empty() {
            self.note_results();
        }
        self.forced = forced;
    }
}

impl Sheet {
    pub fn is_forced(&self, forced: &Forced, row: usize, column: usize) -> bool {
        let same_part = self.columns.get(column).is_some_and(|own| {
            own.holds_parts() && (column == forced.column || !own.is_whole_part())
        });
        forced.row == row && forced.tab == self.tab && forced.home == self.home && same_part
    }
}
