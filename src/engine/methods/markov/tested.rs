//! A chain with tests runs freely from one test to the next, and each test moves it to other states
//! at once. In the long run its chances repeat with the period of its timetable.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Group;
use super::flow::{Flow, Rates, Square, only};
use super::servicing::Excess;
use super::stays::{Stay, with_tests};
use super::tested_windows::Lingering;
use crate::control::{Control, locked};
use crate::engine::measures::Outcome;
use crate::error::{Error, Result, bail};
use crate::model::timetable::{Schedule, Timetable};
use crate::model::{Part, ProofTest, Window};
use crate::number::Wide;

/// The chances of a chain with tests have this relative error.
pub(super) const ERROR: f64 = 2e-13;
/// A chain has settled once a doubling moves no chance by this share. What is then left is about its square.
const SETTLED: f64 = 1e-12;
/// So many doublings of the period outlast any rate that a float can hold beside it.
const MOST_DOUBLINGS: usize = 250;
/// The chains that are kept for the next moment take at most so many bytes, besides the newest.
const MOST_KEPT_BYTES: usize = 128 << 20;

pub struct Tested {
    pub stays: Vec<Stay>,
    /// Each of a stay's `tests` is made on this schedule.
    pub schedules: Vec<Schedule>,
    pub timetable: Timetable,
    /// These stays lie between the windows. The weights of the chain are in this order.
    pub between: Vec<usize>,
    /// Each stay has its place among those of its own window, or among those between.
    pub(super) places: Vec<usize>,
    pub(super) flow: Flow,
    /// These are the matrices of one period, of two, of four and so on, until the chain has settled.
    pub(super) periods: Vec<Square>,
    /// The period's start, and each test, has its time and the long-run chances just before it.
    pub marks: Vec<(f64, Vec<f64>)>,
}

impl Tested {
    /// The first of the `stays` is that in which all is sound.
    fn new(
        stays: Vec<Stay>,
        schedules: Vec<Schedule>,
        timetable: Timetable,
        control: &Control,
    ) -> Result<Tested> {
        let mut counts = FxHashMap::<Option<usize>, usize>::default();
        let place = |stay: &Stay| {
            let count = counts.entry(stay.window).or_default();
            *count += 1;
            *count - 1
        };
        let places = Vec::from_iter(stays.iter().map(place));
        let states = counts[&None];
        let gaps = schedules
            .iter()
            .map(|schedule| schedule.every.max(schedule.first));
        let rates = rates_in(&stays, &places, None, 0);
        let mut chain = Tested {
            between: (0..stays.len())
                .filter(|&stay| stays[stay].window.is_none())
                .collect(),
            flow: Flow::new(rates, states, gaps.fold(0.0, f64::max), control)?,
            periods: Vec::new(),
            marks: Vec::new(),
            stays,
            schedules,
            timetable,
            places,
        };
        let period = chain.timetable.period;
        let mut last = Square::new(states, states, control, |state| {
            chain.followed(only(state, states), [0.0, period], true)
        })?;
        let mut weights = loop {
            let next = last.twice(states, control)?;
            let is_near =
                |(old, new): (&f64, &f64)| (old - new).abs() <= SETTLED * new + f64::MIN_POSITIVE;
            let has_settled = last.0[0].iter().zip(&next.0[0]).all(is_near);
            chain.periods.push(std::mem::replace(&mut last, next));
            if has_settled {
                break last.0.swap_remove(0);
            } else if chain.periods.len() > MOST_DOUBLINGS {
                bail!(
                    "a standby group's rates are too far from its test intervals; check their units"
                );
            }
        };
        for ends in chain.timetable.cuts(&[]).windows(2) {
            chain.marks.push((ends[0], weights.clone()));
            weights = chain.followed(weights, [ends[0], ends[1]], true);
        }
        Ok(chain)
    }

    /// Gives the chain of one part, which is up, has a hidden failure, or is under repair.
    pub fn of_part(part: &Part, test: &ProofTest, control: &Control) -> Result<Option<Tested>> {
        let Some((lambda, mu)) = part.rates::<Wide>() else {
            return Ok(None);
        };
        let [hidden, shown] = [&test.detected.complement(), &test.detected]
            .map(|share| (lambda * share.to_wide()).to_f64());
        let stay = |is_up: bool, mut ways: Vec<(u32, f64)>, tested: u32| {
            ways.retain(|&(_, rate)| rate > 0.0);
            Stay {
                is_up,
                transitions: [ways, Vec::new()],
                tests: vec![tested],
                ..Stay::default()
            }
        };
        let stays = vec![
            stay(true, vec![(1, hidden), (2, shown)], 0),
            stay(false, Vec::new(), if test.is_instant { 0 } else { 2 }),
            stay(false, vec![(0, mu.to_f64())], 2),
        ];
        Tested::new(
            stays,
            vec![Schedule::of(test)],
            Timetable::of_tests([test])?,
            control,
        )
        .map(Some)
    }

    /// Gives the weights after the test of this index. They may go on past those of this chain.
    pub(super) fn after_test(&self, mut weights: Vec<f64>, test: usize) -> Vec<f64> {
        // A test leaves a state that it leads to as it is.
        for (place, &stay) in self.between.iter().enumerate() {
            let found = std::mem::take(&mut weights[place]);
            weights[self.places[self.stays[stay].tests[test] as usize]] += found;
        }
        weights
    }

    /// Follows the weights from a time to a later one, through its tests. Only in the long run
    /// are there any before the first.
    fn followed(&self, weights: Vec<f64>, times: [f64; 2], is_long_run: bool) -> Vec<f64> {
        self.followed_in(&self.flow, weights, times, is_long_run)
    }

    pub(super) fn followed_in(
        &self,
        flow: &Flow,
        mut weights: Vec<f64>,
        [mut now, end]: [f64; 2],
        is_long_run: bool,
    ) -> Vec<f64> {
        let mut tests = Vec::new();
        for (test, schedule) in self.schedules.iter().enumerate() {
            let start = if is_long_run {
                now
            } else {
                now.max(schedule.first)
            };
            tests.extend(schedule.between(start, end).map(|time| (time, test)));
        }
        tests.sort_by(|one, other| one.0.total_cmp(&other.0));
        for (time, test) in tests {
            weights = self.after_test(flow.after(weights, time - now), test);
            now = now.max(time);
        }
        flow.after(weights, end - now)
    }

    /// Gives the long-run chances at any moment.
    pub(super) fn at(&self, time: f64) -> Vec<f64> {
        let time = time.rem_euclid(self.timetable.period);
        let (start, weights) = &self.marks[self.marks.partition_point(|mark| mark.0 <= time) - 1];
        self.followed(weights.clone(), [*start, time], true)
    }

    /// Sums the weights that are up, those that are down, and the flow from the one to the other.
    pub(super) fn sums(&self, window: Option<usize>, weights: &[f64]) -> [f64; 3] {
        let mut sums = [0.0; 3];
        for (stay, weight) in self
            .stays
            .iter()
            .filter(|stay| stay.window == window)
            .zip(weights)
        {
            sums[usize::from(!stay.is_up)] += weight;
            sums[2] += weight * self.failing(stay, &stay.transitions[0]);
        }
        sums
    }

    /// Sums those of a stay's `ways` that take the chain down.
    pub(super) fn failing(&self, stay: &Stay, ways: &[(u32, f64)]) -> f64 {
        let down = ways
            .iter()
            .filter(|(to, _)| stay.is_up && !self.stays[*to as usize].is_up);
        down.fold(0.0, |sum, (_, rate)| sum + rate)
    }
}

/// Gives the rates within one window, or between them, with the states numbered from `first`.
pub(super) fn rates_in(
    stays: &[Stay],
    places: &[usize],
    window: Option<usize>,
    first: usize,
) -> Rates {
    let ways = |stay: &Stay| {
        stay.transitions[0]
            .iter()
            .map(|&(to, rate)| (first + places[to as usize], rate))
            .collect()
    };
    stays
        .iter()
        .filter(|stay| stay.window == window)
        .map(ways)
        .collect()
}

/// A group's chain, with what each of its windows adds. Those are in the order of their units.
pub struct Solved {
    pub chain: Arc<Tested>,
    windows: Vec<(usize, Lingering)>,
}

/// Each moment asks for the same chain, so the last ones are kept under all that they were made from.
#[derive(Default)]
pub struct KeptChains {
    chains: FxHashMap<Vec<u64>, Arc<Solved>>,
    bytes: usize,
}

impl Group<'_> {
    /// Gives the tests of its units. A what-if or a smaller size may have left none.
    fn tests(&self) -> impl Iterator<Item = &ProofTest> {
        self.table
            .runs(self.cells)
            .filter_map(|run| self.table.parts.test_of(run.slots[0]))
    }

    pub(super) fn has_tests(&self) -> bool {
        self.tests().next().is_some()
    }

    pub(super) fn solved(&self) -> Result<Arc<Solved>> {
        let (table, serviced) = self.with_windows_apart();
        let group = Group {
            table: &table,
            ..*self
        };
        let units = group.units::<Wide>()?;
        let windows = Vec::from_iter(
            serviced
                .iter()
                .map(|(cell, window)| (*cell, window.length.to_wide().to_f64())),
        );
        let mut key = units.fingerprint();
        key.extend(
            windows
                .iter()
                .flat_map(|&(cell, length)| [cell as u64, length.to_bits()]),
        );
        let mut kept = locked(self.kept);
        if let Some(known) = kept.chains.get(&key) {
            return Ok(known.clone());
        } else if !windows.is_empty() && units.slowest_repair().is_none() {
            bail!(
                "a standby group with windows and tests never settles if one of its units is never repaired; give that unit an mttr"
            );
        }
        let stays = with_tests(
            &units,
            &Vec::from_iter(windows.iter().map(|window| window.0)),
            self.control,
        )?;
        let between = stays.iter().filter(|stay| stay.window.is_none()).count();
        if 30 * (between + stays.len()).pow(2) * size_of::<f64>() > self.budget {
            return Err(Error::too_large(
                "the states of a standby group with tests do not fit in the memory budget; raise --memory, or lower a count",
            ));
        }
        let chain = Arc::new(Tested::new(
            stays,
            units.schedules(),
            Timetable::of_tests(self.tests())?,
            self.control,
        )?);
        let lingering = |(window, (cell, length)): (usize, (usize, f64))| {
            Ok((cell, Lingering::new(&chain, window, length, self.control)?))
        };
        let windows = windows
            .into_iter()
            .enumerate()
            .map(lingering)
            .collect::<Result<Vec<_>>>()?;
        if kept.bytes > MOST_KEPT_BYTES.min(self.budget / 4) {
            *kept = Default::default();
        }
        kept.bytes += chain.flow.bytes() * (1 + 8 * windows.len())
            + chain.marks.len() * between * 8 * (1 + 4 * windows.len());
        Ok(kept
            .chains
            .entry(key)
            .or_insert(Arc::new(Solved { chain, windows }))
            .clone())
    }

    /// Gives the outcome at the group's moment, which with `is_since_start` is a time after all was sound.
    pub(super) fn tested_outcome(&self, is_since_start: bool) -> Result<Outcome> {
        let (solved, moment) = (self.solved()?, self.moment.unwrap_or_default());
        let chain = &solved.chain;
        let weights = match is_since_start {
            true => chain.followed(only(0, chain.between.len()), [0.0, moment], false),
            false => chain.at(moment),
        };
        let [up, down, frequency] = chain.sums(None, &weights);
        Ok(Outcome {
            up: (up / (up + down)).into(),
            down: (down / (up + down)).into(),
            frequency: Some((frequency / (up + down)).into()),
            error: ERROR,
            bounds: None,
        })
    }

    pub(super) fn tested_excesses(&self, windows: &[(usize, &Window)]) -> Result<Vec<Excess>> {
        let solved = self.solved()?;
        let of = |(cell, _): &(usize, &Window)| {
            let found = solved.windows.iter().find(|(unit, _)| unit == cell);
            found.map_or_else(Excess::default, |(_, lingering)| {
                lingering.at(&solved.chain, self.moment.unwrap_or_default())
            })
        };
        Ok(windows.iter().map(of).collect())
    }
}
