//! From a key to the one place that acts on it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::files::Intent;
use super::overlay::{Overlay, Purpose};
use super::{App, Effect, Pane, View};
use crate::error::Result;
use crate::tui::keys::{self, Action, Motion};

impl App {
    pub(super) fn key(&mut self, key: KeyEvent) -> Result<()> {
        let (action, is_control) = (
            keys::action(&key),
            key.modifiers.contains(KeyModifiers::CONTROL),
        );
        match (action, key.code) {
            (Some(action @ (Action::Suspend | Action::Redraw)), _) => self.act(action),
            _ if self.mode.overlay.is_some() => self.overlay_key(key, action),
            (Some(Action::Quit), _) if is_control => self.act(Action::Quit),
            (Some(action @ (Action::Save | Action::Open | Action::New)), _) => {
                self.accept_typing().and_then(|()| self.act(action))
            }
            (Some(Action::Help), KeyCode::F(_)) => self.act(Action::Help),
            _ if self.mode.source.is_some() => self.source_key(key),
            _ if self.mode.edit.is_some() => self.edit_key(key),
            (_, KeyCode::Char('0'..='9' | '.')) if !is_control => self.begin_edit(Some(key)),
            (Some(action), _) => self.act(action),
            (None, _) => Ok(()),
        }
    }

    /// Accepts the cell or the source text that is being typed.
    pub(super) fn accept_typing(&mut self) -> Result<()> {
        self.accept_edit()?;
        self.accept_source()
    }

    pub(super) fn paste_text(&mut self, text: &str) -> Result<()> {
        if let Some(overlay) = &mut self.mode.overlay {
            overlay
                .editor()
                .into_iter()
                .for_each(|editor| editor.paste(text));
            return self.overlay_changed();
        }
        match (&mut self.mode.source, &mut self.mode.edit) {
            (Some(editor), _) => {
                editor.paste(text);
                self.source_changed();
            }
            (_, Some(edit)) => {
                edit.editor.paste(text);
                self.preview_edit();
            }
            _ => self.paste_block(text)?,
        }
        Ok(())
    }

    pub(super) fn act(&mut self, action: Action) -> Result<()> {
        let in_view = self.mode.focus == Pane::View;
        match action {
            Action::Move(motion) if in_view => self.move_in_view(motion),
            Action::Move(motion) => self.move_cursor(motion),
            Action::NextPane | Action::PreviousPane => self.cycle_panes(action == Action::NextPane),
            Action::NextTable => self.next_table(),
            Action::GoToRow => self.prompt(Purpose::Row, "Go to row", ""),
            Action::Search => self.prompt(Purpose::Search, "Search", ""),
            Action::NextMatch => self.find_next()?,
            Action::Sort => self.sort()?,
            Action::StepIn => self.step_in()?,
            Action::StepOut => self.step_out(),
            Action::Enter if in_view => self.enter_in_view()?,
            Action::Enter => self.enter()?,
            Action::Edit => self.begin_edit(None)?,
            Action::Cancel => self.cancel(),
            Action::Retype => self.begin_edit(Some(KeyCode::Backspace.into()))?,
            Action::Clear => {
                let version = self.history.number;
                self.fill(|_| Ok(String::new()), 0)?;
                if version == self.history.number {
                    self.say("This value is not given here, so there is nothing to reset");
                }
            }
            Action::Nudge { up } => self.nudge(up)?,
            Action::NextFigure if in_view => self.move_in_view(
                if self.mode.view == View::Chart || self.mode.view == View::Compare {
                    Motion::Down
                } else {
                    Motion::Right
                },
            ),
            Action::NextFigure => self.next_figure(),
            Action::AddRow if self.mode.focus == Pane::Settings => self.act(Action::AddParam)?,
            Action::AddRow => self.add_row()?,
            Action::DeleteRows if self.mode.focus == Pane::Settings => self.delete_setting()?,
            Action::DeleteRows => self.delete_rows()?,
            Action::Duplicate => self.duplicate_rows()?,
            Action::MoveRows { up } => self.move_rows(up)?,
            Action::Select => self.toggle_selection(),
            Action::Copy if in_view => self.copy_view()?,
            Action::Copy => self.copy_rows()?,
            Action::Paste => self.paste_rows()?,
            Action::FillDown => self.fill_down()?,
            Action::FillSeries => self.fill_series()?,
            Action::Undo | Action::Redo => self.travel(action == Action::Undo)?,
            Action::AddParam => self.prompt(Purpose::Param, "New param, as NAME = VALUE", ""),
            Action::MakeBlock => self.prompt(Purpose::Block, "Name of a new or existing block", ""),
            Action::AddMatrix => self.add_matrix()?,
            Action::Columns { add } => self.restructure(|sheet, row, column| {
                sheet.change_columns(column, add).map(|()| row)
            })?,
            Action::Force => self.cycle_forced()?,
            Action::ReleaseForced => self.set_forced(Vec::new()),
            Action::Show(view) => self.show(view),
            Action::ShowTime => self.show_time(),
            Action::Source => self.open_source()?,
            Action::Zoom => self.mode.zoomed = !self.mode.zoomed,
            Action::SetTime => self.prompt(
                Purpose::Time,
                "Time since an all-working start; empty for the steady state",
                "",
            ),
            Action::ChartAxis => self.next_axis(),
            Action::ChartRange => self.prompt(
                Purpose::Range,
                "Range as LO..HI, or LO..HI log; empty for the usual",
                "",
            ),
            Action::ChartLog => self.toggle_log(),
            Action::Apply => self.apply_solution()?,
            Action::Pin => self.pin(
                self.document().clone(),
                format!("{} as pinned", self.origin.title),
            ),
            Action::PinFile => self.pick_file(self.folder(), true),
            Action::Unpin => self.views.baseline = None,
            Action::Save => self.save(None),
            Action::SaveAs => self.ask_where_to_save(None),
            Action::Open => self.pick_file(self.folder(), false),
            Action::New => self.pick_kind(true),
            Action::Export(what) => self.ask_where_to_export(what),
            Action::Recover if self.offer_recovery(true) => {}
            Action::Recover => self.say("There is no unsaved work to recover"),
            Action::Theme => self.pick_theme(),
            Action::Mouse => self.set_mouse(!self.mouse),
            Action::Palette => self.pick_action(),
            Action::Help => self.mode.overlay = Some(Overlay::Help { scroll: 0 }),
            Action::Redraw => self.effects.push(Effect::Repaint),
            Action::Suspend => self.effects.push(Effect::Suspend),
            Action::Quit => {
                // A cell that is being typed in is work too, as far as it is valid.
                let _ = self.accept_edit();
                self.guard(Intent::Quit)?;
            }
        }
        Ok(())
    }

    /// Esc undoes the most recent thing that is still going on.
    fn cancel(&mut self) {
        if self.mode.anchor.take().is_some() {
            return;
        }
        if self
            .desk
            .busy_for()
            .is_some_and(|busy| busy > super::super::NOTICEABLE)
        {
            self.desk.halt();
            self.say("Cancelled; the next change starts it again");
        } else if !std::mem::take(&mut self.mode.zoomed) {
            if self.mode.view == View::Model {
                self.step_out()
            } else {
                self.show(View::Model)
            }
        }
    }
}
