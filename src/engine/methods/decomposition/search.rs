//! A decomposition gives bounds and influences. It remembers how far it has come with each, so that
//! asking again with more time goes on from there.

use std::sync::Mutex;

use super::forward::Run;
use super::mass::{Mass, Measure, Precise};
use super::meter::Meter;
use super::network::Network;
use super::plan::Plan;
use super::plans::Plans;
use super::proof::{Events, Influence, Proof, Proven};
use super::refinement::{End, Goal, Progress, Refinement};
use super::reverse::Adjoint;
use super::table::DROPPED;
use crate::control::{Control, locked};
use crate::engine::bounds::Bounds;
use crate::engine::means::drift::Drift;
use crate::engine::slopes::Change;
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
    bounds: Mutex<Vec<Search<Proven>>>,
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
        let mut searches = locked(&self.bounds);
        let Search {
            refinement, best, ..
        } = resumed(&mut searches, BOUNDS_KEPT, chances, || Proven::UNKNOWN);
        let end = self.refine(
            &Events::with_rates(chances),
            (refinement, best),
            goal,
            control,
        )?;
        Ok((best.bounds, end))
    }

    /// Bounds the results with all the windows, given a chance and a drift for each event.
    pub fn maintained(
        &self,
        chances: &[Chance<Precise>],
        drifts: &[Drift],
        goal: Goal,
        control: &Control,
    ) -> Result<(Proven, End)> {
        let (events, mut best) = (Events::with_drifts(chances, drifts), Proven::UNKNOWN);
        let end = self.refine(&events, (&mut Refinement::new(), &mut best), goal, control)?;
        Ok((best, end))
    }

    /// Tells whether the system is always up or always down, if it is either. A run could tell that
    /// from a very likely outcome only by following every state.
    fn certainty<M: Proof>(&self, events: &Events<M>) -> Option<bool> {
        let network = &self.plans.network;
        if network.is_up(|event| events.is_always_up(event)) {
            return Some(true);
        }
        (!network.is_up(|event| events.may_be_up(event))).then_some(false)
    }

    fn refine<M: Proof>(
        &self,
        events: &Events<M>,
        (refinement, best): (&mut Refinement, &mut Proven),
        goal: Goal,
        control: &Control,
    ) -> Result<End> {
        if let Some(is_up) = self.certainty(events) {
            *best = Proven::certain(is_up);
            return Ok(End::Reached);
        }
        let mut attempt = |plan: &Plan, depth: f64, meter: &mut Meter| {
            let ends = Run::new(plan, &events.masses, depth).ends(meter)?;
            *best = best.within(events.prove(ends, meter.work));
            Ok(Progress {
                error: best.bounds.error(),
                rarity: ends[DROPPED].rarity(),
            })
        };
        refinement.refine(&self.plans, goal, &mut attempt, control)
    }

    /// Bounds the slope of each of the `wanted` events, all of which can be both up and down.
    pub fn slopes(
        &self,
        chances: &[Chance<Precise>],
        wanted: &[usize],
        goal: Goal,
        control: &Control,
    ) -> Result<(Vec<Change>, End)> {
        let events = Events::with_rates(chances);
        if self.certainty(&events).is_some() {
            return Ok((vec![Change::default(); wanted.len()], End::Reached));
        }
        // Each event has the system's results with it up and with it down, unless it has no bearing.
        let mut best = vec![Some([Bounds::UNKNOWN; 2]); wanted.len()];
        let mut attempt = |plan: &Plan, depth: f64, meter: &mut Meter| {
            let (ends, given) = Run::new(plan, &events.masses, depth).given::<Mass>(meter)?;
            for (best, &event) in best.iter_mut().zip(wanted) {
                let prove = |known: Bounds, Adjoint(ends)| {
                    known.within(events.prove(ends, 4 * meter.work).bounds)
                };
                *best = best
                    .zip(given[event])
                    .map(|(known, ends)| [0, 1].map(|side| prove(known[side], ends[side])));
            }
            Ok(Progress {
                error: best
                    .iter()
                    .flatten()
                    .map(error_of_slope)
                    .fold(0.0, f64::max),
                rarity: ends[DROPPED].rarity(),
            })
        };
        let end = Refinement::new().refine(&self.plans, goal, &mut attempt, control)?;
        let slope = |held: Option<[Bounds; 2]>| {
            held.map(|[good, bad]| Change::between(&good, &bad))
                .unwrap_or_default()
        };
        Ok((best.into_iter().map(slope).collect(), end))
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

/// Measures a slope's margins against the results with its event held up and down.
fn error_of_slope([good, bad]: &[Bounds; 2]) -> f64 {
    let slope = Change::between(good, bad);
    let smaller = if good.up.low < bad.down.low {
        good.up.low
    } else {
        bad.down.low
    };
    let share = |margin: Wide, size: Wide| margin.ratio(size).map_or(0.0, Wide::to_f64).min(1.0);
    share(slope.down.margin, smaller).max(share(
        slope.frequency.margin,
        good.frequency.low + bad.frequency.low,
    ))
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
