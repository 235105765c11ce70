//! A history is a simulated system's state, as it moves through time in either direction.

use std::sync::Arc;

use super::calendar::Moment;
use super::cut_index::CutIndex;
use super::model::{Group, Planned, SimulationModel};
use super::random::{Rng, wait};
use super::structure::{Levels, Scratch};

/// One change of state costs this many units of [`Scratch::work`], of about a nanosecond each.
const STEP_WORK: u64 = 40;

pub struct SimulationContext<'a> {
    pub model: &'a SimulationModel,
    pub rng: Rng,
    pub scratch: Scratch,
    pub biases: Option<Arc<Biases>>,
}

/// While a listed cut is down, each moment counts so many more times towards a history's exposure.
pub type Biases = CutIndex<f64>;

#[derive(Clone)]
pub struct History {
    levels: Levels,
    /// These plain units are down, and each comes with its repair rate.
    failed: Vec<(u32, f64)>,
    /// These groups are not in their usual state, and each comes with the rate at which it leaves
    /// the one that it is in. A step so costs the same however many groups there are.
    groups: Vec<(u32, f64)>,
    /// Each of `groups` is in the state at its index here.
    states: Vec<u32>,
    /// The direction is 1 if time runs backwards. It matters only to groups, as a plain part is
    /// reversible.
    direction: usize,
    /// The history is at this moment of the calendar.
    moment: Moment,
    /// It is at this time of the tests' timetable.
    clock: f64,
    /// The history has this much time still to run.
    pub left: f64,
    pub is_up: bool,
    /// A moment in the present state has this weight, which is 0 while up and at least 1 while
    /// down.
    pub bias: f64,
    /// The exposure is the downtime so far, with each moment weighted by its bias.
    pub exposure: f64,
}

impl History {
    /// Starts a history with these units down, and each group drawn from its steady state given
    /// that. At most one of them is a window.
    pub fn new(context: &mut SimulationContext, down: &[u32], left: f64) -> History {
        let model = context.model;
        let mut levels = context.model.sound.clone();
        context.scratch.work += 100 + model.structure.size() as u64;
        for &unit in down {
            model.structure.set(
                &mut levels,
                model.units[unit as usize].gate,
                false,
                &mut context.scratch,
            );
        }
        let window = down.iter().find_map(|&unit| model.window_of(unit));
        if let Some(waiver) = window.and_then(|window| model.windows[window].waiver) {
            model
                .structure
                .set(&mut levels, waiver, true, &mut context.scratch);
        }
        let moment = model.calendar.as_ref().map_or(Moment::NEVER, |calendar| {
            calendar.draw(window, &mut context.rng)
        });
        let is_plain = |&&unit: &&u32| {
            model.units[unit as usize].group.is_none() && model.window_of(unit).is_none()
        };
        let (mut groups, mut states) = (Vec::new(), Vec::new());
        for (index, group) in (0..).zip(&model.groups) {
            let is_up = |unit: usize| levels.is_up(model.units[unit].gate);
            let is_frozen = group.failover.is_some_and(|unit| !is_up(unit));
            let state = group.given[usize::from(is_up(group.unit))].spin(&mut context.rng);
            let state = state as u32 + 2 * u32::from(is_frozen);
            if state != group.usual {
                groups.push((index, group.leaving(state)));
                states.push(state);
            }
        }
        let mut history = History {
            failed: down
                .iter()
                .filter(is_plain)
                .map(|&unit| (unit, model.units[unit as usize].mu))
                .collect(),
            groups,
            states,
            direction: 0,
            moment,
            clock: model
                .period
                .map_or(0.0, |period| period * context.rng.f64()),
            left,
            is_up: model.structure.is_up(&levels),
            levels,
            bias: 0.0,
            exposure: 0.0,
        };
        history.update_bias(context);
        for (index, group) in (0..)
            .zip(&model.groups)
            .filter(|_| model.runs_only_forwards)
        {
            let state = history.take_group(index, group);
            let state = state_at(context, group, state, (moment, history.clock));
            history.put_group(context, index, state);
        }
        history
    }

    #[inline]
    fn update_bias(&mut self, context: &mut SimulationContext) {
        let mut bias = f64::from(!self.is_up);
        if let Some(biases) = context.biases.as_ref().filter(|_| !self.is_up) {
            biases.each_down(context.model, self, &mut context.scratch.work, |extra| {
                bias += extra
            });
        }
        self.bias = bias;
    }

    /// Starts a history from a draw of the steady state.
    pub fn steady(context: &mut SimulationContext, left: f64) -> History {
        let model = context.model;
        let units = (0..).zip(model.failing_units());
        let mut down = Vec::from_iter(
            units
                .filter(|(_, unit)| context.rng.f64() < unit.q)
                .map(|own| own.0),
        );
        if !model.windows.is_empty() {
            let open = model.windows.get(model.open_window.spin(&mut context.rng));
            down.extend(open.map(|window| window.unit));
        }
        History::new(context, &down, left)
    }

    /// Gives a history that runs backwards in time from this state.
    pub fn reversed(&self, model: &SimulationModel, left: f64) -> History {
        let calendar = model.calendar.as_ref();
        History {
            direction: 1,
            moment: calendar.map_or(self.moment, |calendar| calendar.reversed(self.moment)),
            left,
            ..self.clone()
        }
    }

    /// Gives the unit of each group that has a backlog, with that of its present state.
    pub fn backlogs(&self, model: &SimulationModel) -> impl Iterator<Item = (usize, f64)> {
        self.groups
            .iter()
            .zip(&self.states)
            .map(|(&(group, _), &state)| {
                let group = &model.groups[group as usize];
                (group.unit, group.backlogs[self.direction][state as usize])
            })
    }

    pub fn has_failed(&self, model: &SimulationModel, unit: u32) -> bool {
        !self.levels.is_up(model.units[unit as usize].gate)
    }

    pub fn down_units(&self, model: &SimulationModel) -> impl Iterator<Item = u32> {
        let away = self.groups.iter().map(|&(group, _)| group);
        let away = away.filter(|group| !model.usually_down.contains(group));
        let in_groups = away
            .chain(model.usually_down.iter().copied())
            .flat_map(|group| {
                let group = &model.groups[group as usize];
                [Some(group.unit), group.failover].into_iter().flatten()
            });
        let in_groups = in_groups.map(|unit| unit as u32);
        let plain = self.failed.iter().map(|&(unit, _)| unit);
        let window = self.open_window(model).map(|window| window.unit);
        plain
            .chain(window)
            .chain(in_groups.filter(|&unit| self.has_failed(model, unit)))
    }

    fn open_window<'a>(&self, model: &'a SimulationModel) -> Option<&'a Planned> {
        Some(&model.windows[model.calendar.as_ref()?.open_in(self.moment.span)?])
    }

    /// Runs for so long, or until the system goes up or down. Gives the time that passed.
    pub fn run(&mut self, context: &mut SimulationContext, most: f64) -> f64 {
        let most = most.min(self.left);
        let was_up = self.is_up;
        let mut passed = 0.0;
        while passed < most && self.is_up == was_up {
            let pause = wait(&mut context.rng);
            passed = self.step(context, pause, passed, most);
        }
        self.left -= passed;
        passed
    }

    /// Runs until the next change, which comes after `pause` times the usual wait.
    pub fn run_once(&mut self, context: &mut SimulationContext, pause: f64) -> f64 {
        let passed = self.step(context, pause, 0.0, self.left);
        self.left -= passed;
        passed
    }

    /// Makes the next change and gives its time, or gives `end` if that comes first.
    #[inline]
    fn step(&mut self, context: &mut SimulationContext, pause: f64, now: f64, end: f64) -> f64 {
        let model = context.model;
        context.scratch.work += STEP_WORK + 2 * (self.failed.len() + self.groups.len()) as u64;
        let [repairs, groups] =
            [&self.failed, &self.groups].map(|own| own.iter().map(|own| own.1).sum::<f64>());
        let rate = model.failures.total() + repairs + groups;
        let wait = if rate > 0.0 {
            pause / rate
        } else {
            f64::INFINITY
        };
        let test = self.next_test(model);
        let until_test = (test - self.clock).max(0.0);
        let passed = wait.min(self.moment.left).min(until_test).min(end - now);
        let is_turning = self.moment.left <= wait;
        self.exposure += self.bias * passed;
        self.moment.left -= passed;
        self.clock += passed;
        if passed == until_test {
            self.test(context, [self.clock - passed, test]);
            return (now + passed).min(end);
        } else if passed == end - now {
            return end;
        } else if is_turning {
            self.turn(context);
            return now + passed;
        }
        let mark = context.rng.f64() * rate;
        if mark < repairs {
            let (unit, _) = self.failed.swap_remove(pick(&self.failed, mark));
            self.set(context, unit as usize, true);
        } else if mark < repairs + groups {
            let index = pick(&self.groups, mark - repairs);
            let (group, _) = self.groups.swap_remove(index);
            let state = self.states.swap_remove(index);
            self.move_group(context, group, state);
        } else {
            // Failures strike at a constant rate, and do nothing to a unit that is down already or
            // to a group that has left its usual state.
            let unit = model.failures.spin(&mut context.rng);
            match model.units[unit].group {
                Some(group) if self.groups.iter().all(|&(away, _)| away != group) => {
                    self.move_group(context, group, model.groups[group as usize].usual)
                }
                None if !self.has_failed(model, unit as u32) => {
                    self.failed.push((unit as u32, model.units[unit].mu));
                    self.set(context, unit, false);
                }
                _ => {}
            }
        }
        now + passed
    }

    /// Gives the time of the next test that may find something. One in its usual state has nothing to find.
    #[inline]
    fn next_test(&self, model: &SimulationModel) -> f64 {
        let away = self.groups.iter().filter(|_| model.period.is_some());
        away.map(|&(group, _)| next_test(&model.groups[group as usize], self.clock))
            .fold(f64::INFINITY, f64::min)
    }

    /// Makes the tests that are due after the first of two times, and by the second.
    #[cold]
    fn test(&mut self, context: &mut SimulationContext, times: [f64; 2]) {
        self.clock = times[1];
        for (index, _) in self.groups.clone() {
            let group = &context.model.groups[index as usize];
            let state = self.take_group(index, group);
            self.put_group(context, index, tested(group, state, times));
        }
    }

    /// Goes on to the next span of the calendar, as a window opens or closes.
    #[cold]
    fn turn(&mut self, context: &mut SimulationContext) {
        let model = context.model;
        let Some(calendar) = &model.calendar else {
            return;
        };
        let closing = self.open_window(model);
        self.moment = calendar.after(self.moment.span, self.direction == 1);
        let Some(window) = closing.or(self.open_window(model)) else {
            return;
        };
        if let Some(waiver) = window.waiver {
            model.structure.set(
                &mut self.levels,
                waiver,
                closing.is_none(),
                &mut context.scratch,
            );
        }
        self.set(context, window.unit as usize, closing.is_some());
        if let Some((index, place)) = window.group {
            let group = &model.groups[index as usize];
            let state = self.take_group(index, group);
            let mut next = turned(group, state, closing.map_or(place, |_| 0), &mut context.rng);
            if closing.is_some() {
                next = tested(
                    group,
                    next,
                    [
                        self.clock - model.units[window.unit as usize].mu.recip(),
                        self.clock,
                    ],
                );
            }

            self.put_group(context, index, next);
        }
    }

    /// Takes a group out of `groups`, and gives its state.
    fn take_group(&mut self, index: u32, group: &Group) -> u32 {
        let Some(place) = self.groups.iter().position(|&(away, _)| away == index) else {
            return group.usual;
        };
        self.groups.swap_remove(place);
        self.states.swap_remove(place)
    }

    /// Takes a group that is not among `groups` from this state to its next.
    fn move_group(&mut self, context: &mut SimulationContext, index: u32, state: u32) {
        let group = &context.model.groups[index as usize];
        let next = moved(group, state, self.direction, &mut context.rng);
        self.put_group(context, index, next);
    }

    /// Puts a group that is not among `groups` in a state.
    fn put_group(&mut self, context: &mut SimulationContext, index: u32, next: u32) {
        let group = &context.model.groups[index as usize];
        if next != group.usual {
            self.groups.push((index, group.leaving(next)));
            self.states.push(next);
        }
        if let Some(unit) = group.failover {
            self.set(context, unit, next < 2);
        }
        self.set(context, group.unit, group.stays[next as usize].is_up);
    }

    #[inline]
    fn set(&mut self, context: &mut SimulationContext, unit: usize, is_up: bool) {
        let model = context.model;
        let gate = model.units[unit].gate;
        if self.levels.is_up(gate) != is_up {
            model
                .structure
                .set(&mut self.levels, gate, is_up, &mut context.scratch);
            self.is_up = model.structure.is_up(&self.levels);
            self.update_bias(context);
        }
    }

    /// Runs to its end, and gives the time spent down and the number of outages that began.
    pub fn finish(&mut self, context: &mut SimulationContext) -> (f64, usize) {
        let mut downtime = 0.0;
        let mut outages = 0;
        while self.left > 0.0 {
            let was_up = self.is_up;
            let passed = self.run(context, self.left);
            downtime += if was_up { 0.0 } else { passed };
            outages += usize::from(was_up && !self.is_up);
        }
        (downtime, outages)
    }
}

/// Draws the state that a group leaves this one for, if it can leave.
fn moved(group: &Group, state: u32, direction: usize, rng: &mut Rng) -> u32 {
    match &group.stays[state as usize].transitions[direction][..] {
        [] => state,
        transitions => transitions[pick(transitions, rng.f64() * group.leaving(state))].0,
    }
}

/// Draws the state that follows as the group's window with this place opens, or as one closes.
fn turned(group: &Group, state: u32, place: usize, rng: &mut Rng) -> u32 {
    let ends = &group.stays[state as usize].turns[place];
    ends[pick(ends, rng.f64())].0
}

fn next_test(group: &Group, time: f64) -> f64 {
    let schedules = group.tested.iter().flat_map(|(chain, _)| &chain.schedules);
    schedules
        .map(|schedule| schedule.time_of(schedule.through(time)))
        .fold(f64::INFINITY, f64::min)
}

/// Gives the state after the tests that are due after one time and by another. They wait while a window is open.
fn tested(group: &Group, state: u32, [earlier, now]: [f64; 2]) -> u32 {
    let schedules = group
        .tested
        .iter()
        .flat_map(|(chain, _)| &chain.schedules)
        .enumerate();
    let due = schedules.filter(|(_, schedule)| schedule.through(now) > schedule.through(earlier));
    due.fold(state, |state, (test, _)| {
        group.stays[state as usize]
            .tests
            .get(test)
            .copied()
            .unwrap_or(state)
    })
}

/// Follows one group by itself from one time to another.
fn followed(
    group: &Group,
    mut state: u32,
    [mut now, end]: [f64; 2],
    rng: &mut Rng,
    work: &mut u64,
) -> u32 {
    loop {
        *work += STEP_WORK;
        let (change, test) = (
            now + wait(rng) / group.leaving(state),
            next_test(group, now),
        );
        if change.min(test) >= end {
            return state;
        }
        state = if change < test {
            moved(group, state, 0, rng)
        } else {
            tested(group, state, [now, test])
        };
        now = change.min(test);
    }
}

/// Draws the long-run state of a group with tests at a time.
fn drawn(group: &Group, time: f64, rng: &mut Rng, work: &mut u64) -> Option<u32> {
    let (chain, draws) = group.tested.as_ref()?;
    let time = time.rem_euclid(chain.timetable.period);
    let mark = chain.marks.partition_point(|mark| mark.0 <= time) - 1;
    let (start, state) = (
        chain.marks[mark].0,
        chain.between[draws[mark].spin(rng)] as u32,
    );
    let just_before = start - 1e-9 * chain.timetable.period / chain.marks.len() as f64;
    Some(followed(
        group,
        tested(group, state, [just_before, start]),
        [start, time],
        rng,
        work,
    ))
}

/// Gives a group's state at a moment of the calendar and a time of the timetable. Without tests, it was
/// in this `state` as the last of its windows opened.
fn state_at(
    context: &mut SimulationContext,
    group: &Group,
    state: u32,
    (moment, clock): (Moment, f64),
) -> u32 {
    let SimulationContext {
        model,
        rng,
        scratch,
        ..
    } = context;
    let since = |&(window, length): &(usize, f64)| {
        Some((
            model.calendar.as_ref()?.since_opening(window, moment),
            model.windows[window].group?.1,
            length,
        ))
    };
    let last = group
        .windows
        .iter()
        .filter_map(since)
        .min_by(|one, other| one.0.total_cmp(&other.0));
    let work = &mut scratch.work;
    let opening = clock - last.map_or(0.0, |(time, ..)| time);
    let state = drawn(group, opening, rng, work).unwrap_or(state);
    let Some((_, place, length)) = last else {
        return state;
    };
    let closing = clock.min(opening + length);
    let state = followed(
        group,
        turned(group, state, place, rng),
        [opening, closing],
        rng,
        work,
    );
    let open = model
        .calendar
        .as_ref()
        .and_then(|calendar| calendar.open_in(moment.span));
    match group
        .windows
        .iter()
        .any(|&(window, _)| Some(window) == open)
    {
        true => state,
        false => followed(
            group,
            tested(group, turned(group, state, 0, rng), [opening, closing]),
            [closing, clock],
            rng,
            work,
        ),
    }
}

/// Gives the index of the rate that the mark falls in, with the rates laid end to end.
#[inline]
fn pick(rates: &[(u32, f64)], mut mark: f64) -> usize {
    let passed = rates[..rates.len() - 1].iter().map(|own| {
        mark -= own.1;
        usize::from(mark >= 0.0)
    });
    passed.sum()
}
