//! A decomposition gives bounds and influences. It remembers how far it has come with each, so that
//! asking again with more time goes on from there.

use std::sync::Mutex;

use super::forward::Run;
use super::mass::Precise;
use super::network::Network;
use super::plans::Plans;
use super::proof::{Events, Influence};
use super::refinement::{End, Goal, Progress, Refinement};
use super::table::DROPPED;
use crate::control::{Control, locked};
use crate::engine::bounds::Bounds;
use crate::error::Result;
use crate::model::Chance;
use crate::number::{Interval, Ring, Wide};

/// A part that matters less than this share of the one that matters most need not have all digits.
const MINOR: f64 = 1e-6;
/// Minor parts still get all their digits while a run takes less work than this.
const CHEAP_WORK: usize = 1_000_000;
/// This many searches are enough for every point of a chart.
const BOUNDS_KEPT: usize = 128;
const INFLUENCES_KEPT: usize = 2;
/// The searches that are kept hold the chances of at most this many events, in about 20 MB.
const EVENTS_KEPT: usize = 300_000;

/// This says whether the importances of minor parts must have all their digits.
#[derive(Clone, Copy, PartialEq)]
pub enum Minor {
    Counts,
    IsSpared,
}

/// A search holds the best answer so far for one set of chances.
struct Search<T> {
    chances: Vec<Chance<Precise>>,
    refinement: Refinement,
    best: T,
}

pub struct Decomposition {
    plans: Plans,
    bounds: Mutex<Vec<Search<Bounds>>>,
    /// Each rule for minor parts has its own searches.
    influences: [Mutex<Vec<Search<Vec<Influence>>>>; 2],
}

impl Decomposition {
    pub fn new(network: Network) -> Decomposition {
        Decomposition {
            plans: Plans::new(network),
            bounds: Mutex::default(),
            influences: Default::default(),
        }
    }

    pub fn has_plan(&self, control: &Control) -> Result<bool> {
        Ok(self.plans.get(0, control)?.is_some())
    }

    /// Bounds A, U and ν, given a chance for each event.
    pub fn bounds(
        &self,
        chances: &[Chance<Precise>],
        goal: Goal,
        control: &Control,
    ) -> Result<(Bounds, End)> {
        // A run could tell a certain outcome from a very likely one only by following every state.
        let network = &self.plans.network;
        let chance = |event: u32| &chances[event as usize];
        if network.is_up(|event| chance(event).q.is_zero() && chance(event).f.is_zero()) {
            return Ok((Bounds::certain(true), End::Reached));
        } else if !network.is_up(|event| !chance(event).p.is_zero()) {
            return Ok((Bounds::certain(false), End::Reached));
        }
        let events = Events::with_rates(chances);
        let mut searches = locked(&self.bounds);
        let Search {
            refinement, best, ..
        } = resumed(&mut searches, BOUNDS_KEPT, chances, || Bounds::UNKNOWN);
        let end = refinement.refine(
            &self.plans,
            goal,
            &mut |plan, depth, meter| {
                let ends = Run::new(plan, &events.masses, depth).ends(meter)?;
                *best = best.within(events.bounds(ends, meter.work));
                Ok(Progress {
                    error: best.error(),
                    rarity: ends[DROPPED].rarity(),
                })
            },
            control,
        )?;
        Ok((*best, end))
    }

    /// Bounds the influence of each event.
    pub fn influences(
        &self,
        chances: &[Chance<Precise>],
        goal: Goal,
        minor: Minor,
        control: &Control,
    ) -> Result<(Vec<Influence>, End)> {
        let events = Events::for_importance(chances);
        let mut searches = locked(&self.influences[minor as usize]);
        let unknown = || vec![Influence::UNKNOWN; chances.len()];
        let Search {
            refinement, best, ..
        } = resumed(&mut searches, INFLUENCES_KEPT, chances, unknown);
        let end = refinement.refine(
            &self.plans,
            goal,
            &mut |plan, depth, meter| {
                let (ends, given) = Run::new(plan, &events.masses, depth).given(meter)?;
                for (best, new) in best.iter_mut().zip(Influence::all(ends, given, meter.work)) {
                    *best = best.within(new);
                }
                Ok(Progress {
                    error: error_that_matters(
                        best,
                        &events,
                        minor == Minor::IsSpared && meter.work >= CHEAP_WORK,
                    ),
                    rarity: ends[DROPPED].rarity(),
                })
            },
            control,
        )?;
        Ok((best.clone(), end))
    }
}

/// Finds or starts the search for these chances, and makes it the newest of at most `most`.
fn resumed<'a, T>(
    searches: &'a mut Vec<Search<T>>,
    most: usize,
    chances: &[Chance<Precise>],
    unknown: impl FnOnce() -> T,
) -> &'a mut Search<T> {
    let position = searches.iter().position(|known| known.chances == chances);
    let search = match position {
        Some(position) => searches.remove(position),
        None => Search {
            chances: chances.to_vec(),
            refinement: Refinement::new(),
            best: unknown(),
        },
    };
    let most = (EVENTS_KEPT / chances.len().max(1)).clamp(1, most);
    searches.drain(..(searches.len() + 1).saturating_sub(most));
    searches.push(search);
    let newest = searches.len() - 1;
    &mut searches[newest]
}

/// Gives the largest relative error. That of a minor value is measured against the threshold for
/// being minor.
fn error_that_matters(influences: &[Influence], events: &Events, spares_minor: bool) -> f64 {
    let minor = if spares_minor { MINOR } else { 0.0 };
    let parts = || {
        let chances = events
            .masses
            .iter()
            .map(|mass| mass[1].weight.approximate());
        influences.iter().zip(chances)
    };
    let floor = |size: &dyn Fn(&Influence, Wide) -> Wide| {
        let sizes = parts().map(|(influence, q)| size(influence, q));
        sizes.max_by(Wide::total_cmp).unwrap_or(Wide::ZERO) * minor.into()
    };
    let birnbaum = floor(&|influence, _| influence.birnbaum.low);
    let critical = floor(&|influence, q| influence.birnbaum.low * q);
    let down = floor(&|influence, _| influence.improved.low);
    let error = |value: Interval, floor: Wide| {
        let share = (value.high - value.low).ratio(floor + floor);
        value.error().min(share.map_or(1.0, Wide::to_f64))
    };
    let errors = parts().flat_map(|(influence, q)| {
        [
            error(influence.birnbaum, birnbaum),
            error(influence.birnbaum * Interval::exactly(q), critical),
            error(influence.improved, down),
            error(influence.worsened, down),
        ]
    });
    errors.fold(0.0, f64::max)
}
