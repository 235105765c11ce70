//! Letters typed without a pause, and all that they can have changed as commands.

use std::time::Instant;

use super::{App, Effect, Layers};
use crate::tui::document::Checkpoint;
use crate::tui::panes::Panes;
use crate::tui::tables::Tables;
use crate::tui::what_if::WhatIfs;

pub struct Burst {
    pub letters: String,
    pub last: Instant,
    /// It began on a cell that holds a name.
    pub on_name: bool,
    before: (Tables, Panes, WhatIfs),
    history: Option<Checkpoint>,
}

impl Burst {
    pub fn begin(app: &App, on_name: bool, now: Instant) -> Burst {
        Burst {
            letters: String::new(),
            last: now,
            on_name,
            before: (app.tables.clone(), app.panes, app.what_ifs.clone()),
            history: None,
        }
    }

    pub fn add(&mut self, letter: char, now: Instant) {
        self.letters.push(letter);
        self.last = now;
    }

    /// Comes before a letter that may edit, as copying the history would slow down moving.
    pub fn keep_history(&mut self, app: &App) {
        self.history
            .get_or_insert_with(|| app.document.checkpoint());
    }

    pub fn take_back(self, app: &mut App) {
        if let Some(history) = self.history {
            app.document.roll_back(history);
        }
        (app.tables, app.panes, app.what_ifs) = self.before;
        app.layers = Layers::default();
        app.host
            .effects
            .retain(|effect| !matches!(effect, Effect::Copy(_)));
        app.conclude(Ok(()));
    }
}
