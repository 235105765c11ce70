//! A window on a standby unit is followed from the steady state, through its exact length, and until
//! the group has settled again.
//!
//! Let m be what accrues until the group is back in its likeliest state, and τ the time that this
//! takes. From any state, all the downtime beyond the usual is then m − Uτ, plus a constant that the
//! steady state fixes, as it has none.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::states::{Key, Span, Units};
use super::transient::{self, Long};
use super::{Group, reduction, reduction_error};
use crate::engine::figure::Figure;
use crate::engine::rounding::FINAL_ROUNDING;
use crate::error::{Error, Result};
use crate::model::Window;
use crate::number::{Ring, Wide};

/// The copies of a row each have a chain of their own. Together those have at most so many states.
const MOST_STATES: usize = 2_000_000;

/// One window brings so much beyond the usual.
#[derive(Clone, Copy, Default)]
pub struct Excess {
    pub downtime: Figure,
    /// These outages begin as the window opens.
    pub starts: Wide,
    /// These begin later.
    pub outages: Figure,
}

/// A group's steady state, and its way back there.
struct Settling {
    units: Units<Wide>,
    steady: Vec<(Key, Wide)>,
    /// These are A, U and ν.
    usual: [Wide; 3],
    home: Key,
    way_home: WayHome,
    error: f64,
}

/// Each state has its time up, its time down and its failures until the group is home.
type WayHome = FxHashMap<Key, [Wide; 3]>;

impl Group<'_> {
    /// Gives what each of these windows brings. Each comes with the cell of its unit.
    pub fn excesses(&self, windows: &[(usize, &Window)]) -> Result<Vec<Excess>> {
        if self.has_tests() {
            return self.tested_excesses(windows);
        }
        let mut as_listed = None;
        let mut states = 0;
        let mut one = |&(cell, window): &(usize, &Window)| {
            let Some(run) = self.table.run_at(cell) else {
                return Ok(Excess::default());
            };
            // The copies of a row run in their order, so the window of each has its own effect.
            let table = self.table.with_part(cell..cell + 1, 0..1, run.slots[0]);
            let group = Group {
                table: &table,
                ..*self
            };
            let settling = match &as_listed {
                Some(known) if run.count == 1 => Rc::clone(known),
                _ => Rc::new(group.settling()?),
            };
            if run.count == 1 {
                as_listed = Some(settling.clone());
            }
            states += settling.way_home.len();
            if states > MOST_STATES {
                return Err(Error::too_large(
                    "the windows of the standby group are over the limit of 2 million states in all; \
                    lower a count, or split the group",
                ));
            }
            group.excess(&settling, cell, window)
        };
        windows.iter().map(&mut one).collect()
    }

    fn settling(&self) -> Result<Settling> {
        let units = self.units::<Wide>()?;
        let states = units.recurring(self.control)?;
        let chances = reduction::chances(&states, self.limits())?;
        let mut usual = [Wide::ZERO; 3];
        let mut steady = Vec::new();
        for (state, &chance) in states.0.iter().zip(&chances).filter(|pair| !pair.0.is_call) {
            steady.push((state.key, chance));
            usual[usize::from(!state.is_up)].increase(&chance);
            for (to, rate) in units.ways_past_calls(state.key) {
                if state.is_up && !units.is_up(to) {
                    usual[2].increase(&(chance * rate));
                }
            }
        }
        let likeliest = steady.iter().max_by(|one, other| one.1.total_cmp(&other.1));
        let home = likeliest.map_or(Key::default(), |&(key, _)| key);
        Ok(Settling {
            way_home: self.way_home(&units, home, &[])?,
            error: reduction_error(states.0.len()) + FINAL_ROUNDING,
            units,
            steady,
            usual,
            home,
        })
    }

    fn way_home(&self, units: &Units<Wide>, home: Key, from: &[(Key, Wide)]) -> Result<WayHome> {
        let starts = from.iter().map(|&(key, _)| key).chain([home]);
        let states = units.reached_from(starts, Span::LongRun, self.control)?;
        let totals = reduction::until_home(&states, states.numbers()[&home], self.limits())?;
        let totals = totals.ok_or_else(|| {
            Error::new(
                "a window can make a unit of the standby group fail that is never repaired, so the \
                group never settles again; give that unit an mttr",
            )
        })?;
        Ok(states.0.iter().map(|state| state.key).zip(totals).collect())
    }

    fn excess(&self, settling: &Settling, cell: usize, window: &Window) -> Result<Excess> {
        let Settling { units, steady, .. } = settling;
        let during = units.without(cell);
        let mut starts = Wide::ZERO;
        let open = |&(key, chance): &(Key, Wide)| {
            let opened = units.opened(key, &during);
            if units.is_up(key) && !during.is_up(opened) {
                starts.increase(&chance);
            }
            (opened, chance)
        };
        let opened = Vec::from_iter(steady.iter().map(open));
        let precise = self.units::<Long>()?.without(cell);
        let passage = transient::passage(&precise, &opened, &window.length, self.control)?;
        // A spare that never runs otherwise can fail in the window.
        let is_known = |(key, _): &(Key, Wide)| settling.way_home.contains_key(key);
        let wider = (!passage.ends.iter().all(is_known))
            .then(|| self.way_home(units, settling.home, &passage.ends))
            .transpose()?;
        let way_home = wider.as_ref().unwrap_or(&settling.way_home);
        let figure = |value: Wide| Figure::around(value, settling.error);
        let mean = |states: &[(Key, Wide)], index: usize| {
            let terms = states
                .iter()
                .map(|(key, chance)| way_home[key][index] * *chance);
            figure(terms.fold(Wide::ZERO, |sum, term| sum + term))
        };
        let [up, down, failures] = [0, 1, 2].map(|index| {
            figure(passage.totals[index]) + mean(&passage.ends, index) - mean(steady, index)
        });
        let [usual_up, usual_down, usual_frequency] = settling.usual.map(figure);
        // This is down − U (up + down), in a form that keeps the digits of both A and U.
        Ok(Excess {
            downtime: down * usual_up - up * usual_down,
            starts: starts + passage.at_once,
            outages: failures - (up + down) * usual_frequency,
        })
    }
}
