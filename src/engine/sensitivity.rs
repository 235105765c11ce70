//! How the system depends on each of its components.

use rustc_hash::FxHashMap;

use super::measures::Outcome;
use super::methods::decomposition::Influence;
use super::rounding::agree;
use crate::model::EventId;
use crate::number::Wide;

/// From this criticality up, `U − qB` cancels too much to give U with the part perfect.
pub(super) const DOMINANT: f64 = 0.95;

/// The vectors have an entry for each event of the system.
#[derive(Debug, Default)]
pub struct Sensitivity {
    pub birnbaum: Vec<Wide>,
    /// The system's U with the part perfect, for the dominant parts.
    pub(super) improved: FxHashMap<EventId, Wide>,
    /// The system's U with the part down, for the parts whose failure helps.
    pub(super) worsened: FxHashMap<EventId, Wide>,
    pub error: f64,
    /// Where the tree found these: the bounds for each event, and the outcome that it found too.
    pub influences: Vec<Influence>,
    pub outcome: Option<Outcome>,
}

impl Sensitivity {
    pub fn is_bounded(&self) -> bool {
        !self.influences.is_empty()
    }

    /// The system's U if the part, now down with probability `q`, were perfect.
    #[inline(always)]
    pub fn unavailability_without(&self, event: EventId, q: Wide, system_down: Wide) -> Wide {
        match self.improved.get(&event) {
            Some(&known) => known,
            None => system_down - q * self.birnbaum[event.0],
        }
    }

    /// The system's U if the part were down, given U if it were perfect.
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
