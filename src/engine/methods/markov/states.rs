//! This module finds the states of a standby group, and the rates between them.

use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::Run;
use crate::model::timetable::Schedule;
use crate::model::{Part, Standby, Table};
use crate::number::{Real, Ring, Wide};

const MOST_STATES: usize = 200_000;
/// Up to so many states with one number of failures, calls are kept as states of their own.
const NARROW: usize = 150;
/// A state takes about so much besides its transitions, while it is found and numbered.
const BYTES_A_STATE: usize = 200;

#[derive(Clone)]
struct Row<N> {
    first_cell: usize,
    count: usize,
    /// Its one unit is out for maintenance, and so can neither run nor fail.
    is_out: bool,
    /// Each unit gives so much of what is needed.
    size: u64,
    /// One more failure here adds this to a state's number.
    stride: usize,
    running: N,
    waiting: N,
    repair: N,
    starts: N,
    balks: N,
    /// A failure has a failover with the first chance and none with the second. The third is the
    /// rate at which that ends.
    failover: Option<[N; 3]>,
    /// Its one unit has this test. While it waits, it has hidden failures at this rate besides. One adds
    /// twice the `stride` to a state's number.
    test: Option<(Schedule, N)>,
}

impl<N> Row<N> {
    fn has_hidden_failure(&self, state: usize) -> bool {
        self.test.is_some() && state / self.stride % 4 >= 2
    }

    /// Gives the state in which a hidden failure of its unit, if there is one, is known.
    fn revealed(&self, state: usize) -> usize {
        state - usize::from(self.has_hidden_failure(state)) * self.stride
    }

    /// Counts the units that can run while so many have failed.
    fn ready(&self, failed: usize) -> usize {
        if self.is_out { 0 } else { self.count - failed }
    }
}

#[derive(Clone)]
pub struct Units<N> {
    rows: Vec<Row<N>>,
    needed: u64,
    crews: usize,
    /// The transitions between the states may take so many bytes.
    pub budget: usize,
    pub view: View,
    /// Calls are states of their own, however wide the chain is.
    keeps_calls: bool,
}

/// This says how long a group is followed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    LongRun,
    /// The transitions from up to down are left out, and count only as failing.
    UntilFailure,
}

/// A phase is what a group is doing besides waiting for the next failure or repair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Phase {
    /// So many units run, and the next is being called. A failover of this row follows the calls.
    Call {
        failover: Option<u32>,
        running: usize,
    },
    /// A unit of this row has failed, and nothing changes until the failover has ended.
    FailingOver(u32),
    #[default]
    Settled,
}

impl Phase {
    /// Gives the row whose failover has begun.
    fn failover(self) -> Option<u32> {
        match self {
            Phase::Call { failover, .. } => failover,
            Phase::FailingOver(row) => Some(row),
            Phase::Settled => None,
        }
    }
}

/// A state holds the failed units of each row as one number, and the phase.
pub type Key = (usize, Phase);

/// This says which states count as down.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Whole,
    FailingOver,
    /// The group is down for want of units, and not failing over.
    ShortOfUnits,
}

pub struct State<N> {
    pub key: Key,
    /// A call takes no time, and its rates are chances. With calls as states, a long row has three
    /// transitions out of each state, and not one for every spare that might not start.
    pub is_call: bool,
    pub is_up: bool,
    pub transitions: Vec<(u32, N)>,
    /// The transitions from up to down have this rate.
    pub failing: N,
}

/// The states are in order of their failures, so that a call leads only to later ones.
pub struct States<N>(pub Vec<State<N>>);

pub fn too_many_with_tests() -> Error {
    Error::too_large(
        "a standby group with tests is over the limit of 1,000 states, where each tested unit has three; lower a count, or split the group",
    )
}

impl<N: Real> Units<N> {
    pub fn new<'t>(standby: &Standby, table: &'t Table, cells: usize) -> Result<Units<N>> {
        let mut rows = Vec::new();
        let mut stride = 1usize;
        let test_of = |run: &Run| table.parts.test_of(run.slots[0]);
        // A hidden failure is that of one unit, which is called in its turn.
        let apart = |run: Run<'t>| {
            let count = if test_of(&run).is_some() {
                1
            } else {
                run.count
            };
            run.cells().step_by(count).map(move |first_cell| Run {
                first_cell,
                count,
                ..run
            })
        };
        for run in table.runs(cells).flat_map(apart) {
            let part = table.parts.get(run.slots[0]);
            let spare = &standby.rows[run.shape];
            let share = |value| N::from_exact(value, 0);
            let ((running, repair), starts, balks) = match (&part, part.rates::<N>()) {
                (Part::Missing, _) => continue,
                (_, Some(rates)) => (
                    rates,
                    share(&spare.start),
                    N::from_exact(&spare.start.complement(), 0),
                ),
                (_, None) => ((N::zero(), N::zero()), N::one(), N::zero()),
            };
            let mut waiting = running.times(&share(&spare.idle));
            let test = test_of(&run).filter(|_| !running.is_zero()).map(|test| {
                let hidden = waiting.times(&N::from_exact(&test.detected.complement(), 0));
                waiting = waiting.times(&N::from_exact(&test.detected, 0));
                (Schedule::of(test), hidden)
            });
            let levels = if running.is_zero() {
                1
            } else {
                (run.count + 1) << usize::from(test.is_some())
            };
            rows.push(Row {
                first_cell: run.first_cell,
                count: run.count,
                is_out: false,
                size: standby
                    .capacity
                    .as_ref()
                    .map_or(1, |own| own.sizes[run.shape]),
                stride,
                running,
                waiting,
                repair,
                starts,
                balks,
                test,

                failover: table
                    .parts
                    .operation(run.slots[0])
                    .and_then(|own| own.failover.as_ref())
                    .map(|own| {
                        [
                            own.coverage.complement(),
                            own.coverage.clone(),
                            own.length.reciprocal(),
                        ]
                        .map(|value| N::from_exact(&value, 0))
                    }),
            });
            stride = stride.saturating_mul(levels);
            if stride > MOST_STATES && rows.iter().any(|row| row.test.is_some()) {
                return Err(too_many_with_tests());
            } else if stride > MOST_STATES {
                return Err(Error::too_large(
                    "the standby group is over the limit of 200,000 states, the product of count + 1 over its rows; \
                    put like units in one row with a count, or split the group",
                ));
            }
        }
        Ok(Units {
            rows,
            needed: standby
                .capacity
                .as_ref()
                .map_or(standby.k as u64, |own| own.needed),
            crews: standby.crews.unwrap_or(usize::MAX),
            budget: limits::STATE_BYTES,
            view: View::Whole,
            keeps_calls: false,
        })
    }

    /// With calls as states the chain is longer, but has few transitions out of each state.
    pub fn keeping_calls(self) -> Units<N> {
        Units {
            keeps_calls: true,
            ..self
        }
    }

    /// Gives the group while the unit of this cell, which has a row to itself, is out for maintenance.
    pub fn without(&self, cell: usize) -> Units<N> {
        let mut units = self.clone();
        for row in &mut units.rows {
            row.is_out = row.first_cell == cell;
        }
        units
    }

    /// Gives where a state of this group leads as the window opens, `during` which a unit is out. If
    /// that was running, spares are called as after a failure, but no failover starts.
    pub fn opened(&self, (state, phase): Key, during: &Units<N>) -> Key {
        let mut duties = self.duties(state).zip(&during.rows);
        match duties.any(|((_, _, running), row)| row.is_out && running > 0) {
            true => during.calling(state, self.running(state) - 1, phase.failover()),
            false => (state, phase),
        }
    }

    /// Gives the state as a window closes, `during` which a unit was out. If that is now called, its hidden failure shows.
    pub fn closed(&self, (state, phase): Key, during: &Units<N>) -> Key {
        let called = self
            .duties(state)
            .zip(&during.rows)
            .find(|((_, _, running), row)| row.is_out && *running > 0);
        (called.map_or(state, |(_, row)| row.revealed(state)), phase)
    }

    pub fn schedules(&self) -> Vec<Schedule> {
        self.rows
            .iter()
            .filter_map(|row| Some(row.test.as_ref()?.0))
            .collect()
    }

    /// Gives the state after a test on each of the [schedules](Units::schedules).
    pub fn tested(&self, (state, phase): Key) -> impl Iterator<Item = Key> {
        self.rows
            .iter()
            .filter(|row| row.test.is_some())
            .map(move |row| (row.revealed(state), phase))
    }

    fn failing_rows(&self) -> impl Iterator<Item = &Row<N>> {
        self.rows.iter().filter(|row| !row.running.is_zero())
    }

    pub fn most_states(&self) -> usize {
        self.failing_rows()
            .map(|row| row.count + 1 + usize::from(row.test.is_some()))
            .product()
    }

    /// At most so many settled states have the same number of failures.
    pub fn width(&self) -> usize {
        let longest: Option<usize> = self.failing_rows().map(|row| row.count + 1).max();
        self.most_states() / longest.unwrap_or(1)
    }

    /// Gives how long the slowest repair takes, or `None` if some unit is never repaired.
    pub fn slowest_repair(&self) -> Option<Wide> {
        let slowest = self
            .failing_rows()
            .map(|row| row.repair.approximate())
            .min_by(Wide::total_cmp);
        slowest
            .filter(|rate| !rate.is_zero())
            .map(|rate| Wide::ONE / rate)
    }

    /// Gives each row with the number of its units that have failed.
    fn failed(&self, state: usize) -> impl Iterator<Item = (&Row<N>, usize)> {
        let of = move |row: &Row<N>| {
            if row.running.is_zero() {
                0
            } else {
                state / row.stride % (row.count + 1)
            }
        };
        self.rows.iter().map(move |row| (row, of(row)))
    }

    pub fn is_up(&self, (state, phase): Key) -> bool {
        let sound = self
            .failed(state)
            .map(|(row, failed)| row.size.saturating_mul(row.ready(failed) as u64));
        let has_units = sound.fold(0, u64::saturating_add) >= self.needed;
        let is_frozen = phase.failover().is_some();
        match self.view {
            View::Whole => has_units && !is_frozen,
            View::FailingOver => !is_frozen,
            View::ShortOfUnits => has_units || is_frozen,
        }
    }

    /// Gives each row with its failed units and those that must run: the first sound ones that
    /// together give what is needed, or else all.
    fn duties(&self, state: usize) -> impl Iterator<Item = (&Row<N>, usize, usize)> {
        let mut lacking: u64 = self.needed;
        self.failed(state).map(move |(row, failed)| {
            let enough: u64 = match (lacking, row.size) {
                (0, _) => 0,
                (_, 0) => u64::MAX,
                (_, size) => lacking.div_ceil(size),
            };
            let running: u64 = enough.min(row.ready(failed) as u64);
            lacking = lacking.saturating_sub(running.saturating_mul(row.size));
            (row, failed, running as usize)
        })
    }

    fn running(&self, state: usize) -> usize {
        self.duties(state).map(|(_, _, running)| running).sum()
    }

    /// Gives the next unit that must run and may not start, as its row and the units that run before it.
    fn called(&self, state: usize, running: usize) -> Option<(&Row<N>, usize)> {
        let mut through: usize = 0;
        self.duties(state).find_map(|(row, _, own)| {
            let first: usize = through.max(running);
            through += own;
            (first < through && (!row.balks.is_zero() || row.has_hidden_failure(state)))
                .then_some((row, first))
        })
    }

    /// Gives where the group goes when so many units run, and more may have to.
    fn calling(&self, state: usize, running: usize, failover: Option<u32>) -> Key {
        let phase = match self.called(state, running) {
            Some((_, running)) => Phase::Call { failover, running },
            None => failover.map_or(Phase::Settled, Phase::FailingOver),
        };
        (state, phase)
    }

    /// Failures first, and then repairs.
    fn transitions(&self, (state, phase): Key) -> Vec<(Key, N)> {
        let mut transitions = Vec::new();
        if let Phase::FailingOver(row) = phase
            && let Some([.., ending]) = &self.rows[row as usize].failover
        {
            transitions.push(((state, Phase::Settled), ending.clone()));
        } else if let Phase::Call { failover, running } = phase
            && let Some((row, _)) = self.called(state, running)
        {
            if row.has_hidden_failure(state) {
                return vec![(
                    self.calling(row.revealed(state), running, failover),
                    N::one(),
                )];
            }
            transitions.push((
                self.calling(state + row.stride, running, failover),
                row.balks.clone(),
            ));
            transitions.push((
                self.calling(state, running + 1, failover),
                row.starts.clone(),
            ));
        } else {
            let times = |count: usize, rate: &N| N::from_integer(&count.into()).times(rate);
            let others: usize = self.running(state).saturating_sub(1);
            let mut crews = self.crews;
            let mut repairs = Vec::new();
            for (index, (row, failed, running)) in (0..).zip(self.duties(state)) {
                let sound = row.ready(failed);
                let mended = failed.min(crews);

                crews -= mended;
                if sound > 0 && !row.running.is_zero() && !row.has_hidden_failure(state) {
                    let mut losses: N = times(running, &row.running);
                    if let Some([uncovered, covered, _]) = &row.failover {
                        transitions.push((
                            self.calling(state + row.stride, others, Some(index)),
                            losses.times(uncovered),
                        ));
                        losses = losses.times(covered);
                    }
                    transitions.push((self.calling(state + row.stride, others, None), losses));
                    transitions.push((
                        (state + row.stride, Phase::Settled),
                        times(sound - running, &row.waiting),
                    ));
                    let hidden = row
                        .test
                        .as_ref()
                        .map(|(_, rate)| times(sound - running, rate));
                    transitions.extend(
                        hidden.map(|rate| ((state + 2 * row.stride, Phase::Settled), rate)),
                    );
                }
                repairs.extend((mended > 0).then(|| {
                    (
                        (state - row.stride, Phase::Settled),
                        times(mended, &row.repair),
                    )
                }));
            }
            transitions.append(&mut repairs);
        }
        transitions.retain(|(_, rate)| !rate.is_zero());
        transitions
    }

    /// Gives the same transitions, with each call followed to its ends.
    pub fn ways_past_calls(&self, key: Key) -> Vec<(Key, N)> {
        let mut open = self.transitions(key);
        let mut transitions = Vec::new();
        while let Some((key, rate)) = open.pop() {
            match key {
                (_, Phase::Call { .. }) => open.extend(
                    self.transitions(key)
                        .into_iter()
                        .map(|(to, chance)| (to, chance.times(&rate))),
                ),
                _ => transitions.push((key, rate)),
            }
        }
        transitions
    }

    /// Gives the states that the group keeps coming back to. Every state leads to the one in which
    /// all that can fail has failed, so they are those that this one leads to.
    pub fn recurring(&self, control: &Control) -> Result<States<N>> {
        let worse = |&key: &Key| {
            self.transitions(key)
                .first()
                .map(|(to, _)| *to)
                .filter(|to| to.0 > key.0 || matches!(key.1, Phase::FailingOver(_)))
        };
        let worst = std::iter::successors(Some(Key::default()), worse)
            .last()
            .unwrap_or_default();
        self.reached_from([worst], Span::LongRun, control)
    }

    pub fn reached_from_all_sound(&self, control: &Control) -> Result<States<N>> {
        self.reached_from([Key::default()], Span::LongRun, control)
    }

    pub fn states(&self, span: Span, control: &Control) -> Result<States<N>> {
        match span {
            Span::LongRun => self.recurring(control),
            Span::UntilFailure => self.reached_from([Key::default()], span, control),
        }
    }

    pub fn reached_from(
        &self,
        starts: impl IntoIterator<Item = Key>,
        span: Span,
        control: &Control,
    ) -> Result<States<N>> {
        let keeps_calls: bool = self.keeps_calls || self.width() <= NARROW;
        let mut found = Vec::new();
        let mut numbers = FxHashMap::default();
        let is_new = |&start: &Key| numbers.insert(start, 0).is_none();
        let mut open = Vec::from_iter(starts.into_iter().filter(is_new));
        let mut bytes: usize = 0;
        while let Some(key) = open.pop() {
            control.report(found.len(), self.most_states())?;
            let mut transitions = if keeps_calls {
                self.transitions(key)
            } else {
                self.ways_past_calls(key)
            };
            let is_up = self.is_up(key);
            let fails = |(to, _): &&(Key, N)| is_up && !self.is_up(*to);
            let failing = transitions
                .iter()
                .filter(fails)
                .fold(N::zero(), |sum, (_, rate)| sum.plus(rate));
            transitions.retain(|(to, _)| span == Span::LongRun || (is_up && self.is_up(*to)));
            open.extend(
                transitions
                    .iter()
                    .map(|(to, _)| *to)
                    .filter(|&to| numbers.insert(to, 0).is_none()),
            );
            transitions.shrink_to_fit();
            bytes += BYTES_A_STATE + size_of_val(&transitions[..]);
            if bytes > self.budget {
                return Err(Error::too_large(
                    "the transitions between the standby group's states do not fit in the memory budget; \
                    raise --memory, lower a count, or put like units in one row",
                ));
            }
            found.push((key, is_up, transitions, failing));
        }
        let level = |state: usize| self.failed(state).map(|(_, failed)| failed).sum::<usize>();
        found.sort_by_cached_key(|&((state, phase), ..)| (level(state), phase, state));
        numbers.extend(
            found
                .iter()
                .zip(0u32..)
                .map(|((key, ..), number)| (*key, number)),
        );
        let numbered = |(key, is_up, transitions, failing): (Key, bool, Vec<(Key, N)>, N)| {
            let transitions = transitions
                .into_iter()
                .map(|(to, rate)| (numbers[&to], rate))
                .collect();
            State {
                key,
                is_call: matches!(key.1, Phase::Call { .. }),
                is_up,
                transitions,
                failing,
            }
        };
        Ok(States(found.into_iter().map(numbered).collect()))
    }
}

impl Units<Wide> {
    /// Gives numbers that are the same only for groups that behave alike.
    pub fn fingerprint(&self) -> Vec<u64> {
        let mut all = vec![
            self.needed,
            self.crews as u64,
            self.view as u64,
            self.rows.len() as u64,
        ];
        for row in &self.rows {
            let (schedule, hidden) = row.test.unzip();
            let rates = [
                row.running,
                row.waiting,
                row.repair,
                row.starts,
                row.balks,
                hidden.unwrap_or_default(),
            ];
            let rates = rates
                .into_iter()
                .chain(row.failover.unwrap_or_default())
                .map(Wide::to_f64);
            let times = schedule.map_or([0.0; 2], |schedule| [schedule.every, schedule.first]);
            all.extend([row.first_cell as u64, row.count as u64, row.size]);
            all.extend(rates.chain(times).map(f64::to_bits));
        }
        all
    }
}

impl<N> States<N> {
    pub fn numbers(&self) -> FxHashMap<Key, usize> {
        self.0.iter().map(|state| state.key).zip(0..).collect()
    }
}

impl States<Wide> {
    /// Gives the rates in plain floats, or `None` if one is too near the ends of their range.
    pub fn in_floats(&self) -> Option<States<f64>> {
        let float = |rate: &Wide| {
            Some(rate.to_f64()).filter(|float| rate.is_zero() || (1e-200..1e100).contains(float))
        };
        let state = |state: &State<Wide>| {
            let transitions = state
                .transitions
                .iter()
                .map(|(to, rate)| Some((*to, float(rate)?)))
                .collect::<Option<_>>()?;
            Some(State {
                key: state.key,
                is_call: state.is_call,
                is_up: state.is_up,
                transitions,
                failing: float(&state.failing)?,
            })
        };
        self.0.iter().map(state).collect::<Option<_>>().map(States)
    }
}
