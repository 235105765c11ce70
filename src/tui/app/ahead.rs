//! Keys that were typed ahead of work that they depend on. They wait, so that pace changes nothing.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::tui::keys::Action;
use crate::tui::terminal::input::Input;

/// A wait that lasts this long is shown, with the way out of it.
const NOTICEABLE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct TypeAhead {
    /// The action that waits for a result.
    pub deferred: Option<Action>,
    /// How many loads, saves and searches the next key waits for.
    pub tasks: usize,
    pub inputs: VecDeque<Input>,
    since: Option<Instant>,
    /// Counts the waits that were given up, whose tasks hold no key any more.
    pub round: usize,
}

impl TypeAhead {
    pub fn is_waiting(&self) -> bool {
        self.deferred.is_some() || self.tasks > 0
    }

    pub fn note_time(&mut self) {
        self.since = self
            .is_waiting()
            .then(|| self.since.unwrap_or_else(Instant::now));
    }

    /// When the screen is to say that keys are waiting.
    pub fn shown_from(&self) -> Option<Instant> {
        Some(self.since? + NOTICEABLE)
    }

    pub fn is_shown(&self) -> bool {
        self.is_waiting() && self.shown_from().is_some_and(|from| from <= Instant::now())
    }

    pub fn give_up(&mut self) {
        *self = TypeAhead {
            round: self.round + 1,
            ..TypeAhead::default()
        };
    }
}
