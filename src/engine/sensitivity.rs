//! A sensitivity says how the system depends on each of its components.

use rustc_hash::FxHashMap;

use super::measures::Outcome;
use super::methods::decomposition::Influence;
use super::rounding::agree;
use crate::model::{Chance, EventId};
use crate::number::{Interval, Wide};

/// Bounded importances are held to this, as the relative error of what they are made of.
pub(super) const FULL_INFLUENCE: f64 = 2e-10;

/// From this criticality up, `U − qB` cancels too much to give U with the part perfect.
pub(super) const DOMINANT: f64 = 0.95;

/// The vectors have an entry for each event of the system.
#[derive(Debug, Default)]
pub struct Sensitivity {
    pub birnbaum: Vec<Wide>,
    /// Each dominant part has the system's U with it perfect.
    pub(super) improved: FxHashMap<EventId, Wide>,
    /// Each part whose failure helps has the system's U with it down.
    pub(super) worsened: FxHashMap<EventId, Wide>,
    pub error: f64,
    /// A method that bounds its results gives the bounds for each event, and the outcome with them.
    pub influences: Vec<Influence>,
    pub outcome: Option<Outcome>,
}

impl Sensitivity {
    /// Takes the middles of bounds that are within this relative `error`.
    pub(super) fn of_middles(influences: &[Influence], error: f64) -> Sensitivity {
        let middles =
            |of: fn(&Influence) -> Interval| influences.iter().map(move |own| of(own).middle());
        Sensitivity {
            birnbaum: middles(|own| own.birnbaum).collect(),
            improved: (0..)
                .map(EventId)
                .zip(middles(|own| own.improved))
                .collect(),
            worsened: (0..)
                .map(EventId)
                .zip(middles(|own| own.worsened))
                .collect(),
            error,
            ..Sensitivity::default()
        }
    }

    pub(super) fn bounded(influences: Vec<Influence>, outcome: Option<Outcome>) -> Sensitivity {
        let middles: Sensitivity = Sensitivity::of_middles(&influences, 0.0);
        Sensitivity {
            influences,
            outcome,
            ..middles
        }
    }

    /// Gives the bounds for an event that is down with probability `q`, or else its values.
    pub fn influence(&self, event: EventId, q: Wide, system_down: Wide) -> Influence {
        self.influences.get(event.0).copied().unwrap_or_else(|| {
            let improved = self.unavailability_without(event, q, system_down);
            Influence {
                birnbaum: Interval::exactly(self.birnbaum[event.0]),
                improved: Interval::exactly(improved),
                worsened: Interval::exactly(self.unavailability_with(event, improved)),
            }
        })
    }

    /// Gives the sensitivity of a system whose events are these of this one's.
    pub(super) fn rearranged(&self, events: &[Option<EventId>]) -> Sensitivity {
        let moved = |known: &FxHashMap<EventId, Wide>| {
            let entry = |(index, event): (usize, &Option<EventId>)| {
                Some((EventId(index), *known.get(&(*event)?)?))
            };
            events.iter().enumerate().filter_map(entry).collect()
        };
        let influence = |event: &Option<EventId>| {
            event.map_or(Influence::UNKNOWN, |own| self.influences[own.0])
        };
        let bounded: &[Option<EventId>] = if self.is_bounded() { events } else { &[] };
        Sensitivity {
            birnbaum: events
                .iter()
                .map(|event| event.map_or(Wide::ZERO, |own| self.birnbaum[own.0]))
                .collect(),
            improved: moved(&self.improved),
            worsened: moved(&self.worsened),
            influences: bounded.iter().map(influence).collect(),
            error: self.error,
            outcome: self.outcome,
        }
    }

    /// Gives the sensitivity, for so many events, of the system in series with something `steady`.
    pub(super) fn behind(&self, steady: Chance, events: usize) -> Sensitivity {
        let moved = |known: &FxHashMap<EventId, Wide>| {
            known
                .iter()
                .map(|(&event, &down)| (event, steady.q + steady.p * down))
                .collect()
        };
        let mut birnbaum: Vec<Wide> = self.birnbaum.iter().map(|&own| steady.p * own).collect();
        birnbaum.resize(events, Wide::ZERO);
        Sensitivity {
            birnbaum,
            improved: moved(&self.improved),
            worsened: moved(&self.worsened),
            error: self.error,
            ..Sensitivity::default()
        }
    }

    pub fn is_bounded(&self) -> bool {
        !self.influences.is_empty()
    }

    /// Gives the system's U if the part, now down with probability `q`, were perfect.
    #[inline(always)]
    pub fn unavailability_without(&self, event: EventId, q: Wide, system_down: Wide) -> Wide {
        match self.improved.get(&event) {
            Some(&known) => known,
            None => system_down - q * self.birnbaum[event.0],
        }
    }

    /// Gives the system's U if the part were down, given U if it were perfect.
    #[inline(always)]
    pub fn unavailability_with(&self, event: EventId, without: Wide) -> Wide {
        match self.worsened.get(&event) {
            Some(&known) => known,
            None => without + self.birnbaum[event.0],
        }
    }

    pub(super) fn agrees_with(&self, fine: &Sensitivity) -> bool {
        let agree_all = |rough: &FxHashMap<EventId, Wide>, fine: &FxHashMap<EventId, Wide>| {
            fine.iter()
                .all(|(index, fine)| rough.get(index).is_some_and(|rough| agree(*rough, *fine)))
        };
        let mut pairs = self.birnbaum.iter().zip(&fine.birnbaum);
        pairs.all(|(rough, fine)| agree(*rough, *fine))
            && agree_all(&self.improved, &fine.improved)
            && agree_all(&self.worsened, &fine.worsened)
    }
}
