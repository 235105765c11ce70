//! Queues keys that were typed before the work they depend on has finished, so that typing speed
//! never changes the outcome.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::tui::keys::Action;
use crate::tui::terminal::input::Input;

/// After this long, the screen says that keys are waiting and how to stop waiting.
const NOTICEABLE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct TypeAhead {
    /// This action waits for a result.
    pub deferred: Option<Action>,
    /// The next key waits for so many loads, saves and searches.
    pub tasks: usize,
    pub inputs: VecDeque<Input>,
    since: Option<Instant>,
    /// So many waits have been given up. Tasks from an earlier round no longer hold up keys.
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

    /// Returns when the screen is to say that keys are waiting.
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
