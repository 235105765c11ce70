//! Clicks and the wheel.

use super::Effect;
use super::{App, Pane};
use crate::error::Result;
use crate::tui::layout::{Layout, inside, settings_per_line, table_columns};
use crossterm::event::KeyCode;
use ratatui::layout::Position;

impl App {
    pub(super) fn click(&mut self, x: u16, y: u16) -> Result<()> {
        if self.mode.overlay.is_some() || self.mode.source.is_some() {
            return Ok(());
        }
        self.accept_edit()?;
        let (layout, at) = (Layout::of(self), Position::new(x, y));
        if let Some(action) = crate::tui::draw::tab_at(x).filter(|_| y == 1) {
            return self.act(action);
        }
        let panes = [
            (Pane::Table, layout.table),
            (Pane::Settings, layout.settings),
            (Pane::Diagram, layout.diagram),
            (Pane::View, layout.view),
        ];
        let Some((pane, area)) = panes
            .into_iter()
            .find(|(_, area)| inside(*area).contains(at))
        else {
            return Ok(());
        };
        let (inner, line) = (inside(area), usize::from(y - inside(area).y));
        self.mode.focus = pane;
        if let (Pane::Table, Some(line)) = (pane, line.checked_sub(1)) {
            let column = table_columns(self, area, self.table.left)
                .into_iter()
                .find(|(_, own)| own.contains(at));
            self.table.go_to(
                self.table.row_at(self.table.top + line),
                column.map_or(self.table.column, |(column, _)| column),
            );
        } else if pane == Pane::Settings {
            let per_line = settings_per_line(area);
            self.settings.go_to(
                (self.settings.top + line) * per_line
                    + usize::from(x - inner.x) * per_line / usize::from(inner.width),
                0,
            );
        }
        Ok(())
    }

    pub(super) fn wheel(&mut self, up: bool) -> Result<()> {
        if self.mode.edit.is_some() {
            Ok(())
        } else {
            self.key(if up { KeyCode::Up } else { KeyCode::Down }.into())
        }
    }

    pub fn set_mouse(&mut self, on: bool) {
        self.mouse = on;
        self.effects.push(Effect::Mouse(on));
    }

    pub fn has_mouse(&self) -> bool {
        self.mouse
    }
}
