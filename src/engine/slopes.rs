//! U, ν and the shortfall are linear in the chance and the frequency of any one event. Its slope
//! therefore gives the exact effect of a change of that event, however large the change is.

use std::ops::Add;

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::figure::Figure;
use crate::model::EventId;
use crate::number::{Interval, Wide};

/// A change of the results of a system, or of one event.
#[derive(Clone, Copy, Debug, Default)]
pub struct Change {
    pub down: Figure,
    pub frequency: Figure,
    /// It is 0 unless a list follows the scenario's demand.
    pub shortfall: Figure,
}

impl Add for Change {
    type Output = Change;

    fn add(self, other: Change) -> Change {
        Change {
            down: self.down + other.down,
            frequency: self.frequency + other.frequency,
            shortfall: self.shortfall + other.shortfall,
        }
    }
}

impl Change {
    pub fn between(before: &Bounds, after: &Bounds) -> Change {
        // The smaller of A and U keeps more digits in a difference.
        let [more, less] = match before.up.high < before.down.low {
            true => [before.up, after.up],
            false => [after.down, before.down],
        };
        Change {
            down: Figure::from(more) - less.into(),
            frequency: Figure::from(after.frequency) - before.frequency.into(),
            shortfall: Figure::default(),
        }
    }

    pub fn times(self, factor: Wide) -> Change {
        Change {
            down: self.down.times(factor),
            frequency: self.frequency.times(factor),
            shortfall: self.shortfall.times(factor),
        }
    }

    /// Gives the results after this change.
    pub fn applied_to(self, before: &Bounds) -> Bounds {
        let moved = |usual: Interval, by: Figure| (Figure::from(usual) + by).interval();
        Bounds {
            up: moved(before.up, Figure::default() - self.down),
            down: moved(before.down, self.down),
            frequency: moved(before.frequency, self.frequency),
        }
    }

    pub fn widened(self, error: f64) -> Change {
        Change {
            down: self.down.widened(error),
            frequency: self.frequency.widened(error),
            shortfall: self.shortfall.widened(error),
        }
    }

    /// Takes `self` as an event's slope, and gives what a change of that event does to the system.
    pub fn of(self, event: Change) -> Change {
        Change {
            down: self.down * event.down,
            frequency: self.down * event.frequency + self.frequency * event.down,
            shortfall: self.shortfall * event.down,
        }
    }
}

/// An event's slope is the change of the system's results from the event always up to always down.
#[derive(Default)]
pub struct Slopes {
    /// Each table of events is under the path of blocks that leads to it. The system's own has none.
    tables: FxHashMap<Vec<EventId>, Vec<Change>>,
    /// The margins are proven bounds that fall short of the usual accuracy.
    pub is_bounded: bool,
}

impl Slopes {
    pub fn get(&self, within: &[EventId], event: EventId) -> Change {
        let slope = self.tables.get(within).and_then(|table| table.get(event.0));
        slope.copied().unwrap_or_default()
    }

    /// Gives the slopes of a system whose events are these of this one's.
    pub fn rearranged(&self, events: &[Option<EventId>]) -> Slopes {
        let slope =
            |event: &Option<EventId>| event.map(|event| self.get(&[], event)).unwrap_or_default();
        Slopes {
            tables: FxHashMap::from_iter([(Vec::new(), events.iter().map(slope).collect())]),
            is_bounded: self.is_bounded,
        }
    }

    pub fn add(&mut self, within: &[EventId], event: EventId, slope: Change) {
        let table = self.tables.entry(within.to_vec()).or_default();
        table.resize(table.len().max(event.0 + 1), Change::default());
        table[event.0] = table[event.0] + slope;
    }
}
