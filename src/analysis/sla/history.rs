//! A history is a simulated system's state, as it moves through time in either direction.

use std::sync::Arc;

use super::cut_index::CutIndex;
use super::model::SimulationModel;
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
    /// that.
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
        let is_plain = |&&unit: &&u32| model.units[unit as usize].group.is_none();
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
            left,
            is_up: model.structure.is_up(&levels),
            levels,
            bias: 0.0,
            exposure: 0.0,
        };
        history.update_bias(context);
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
        let units = (0..).zip(&context.model.units);
        let down = Vec::from_iter(
            units
                .filter(|(_, unit)| context.rng.f64() < unit.q)
                .map(|own| own.0),
        );
        History::new(context, &down, left)
    }

    /// Gives a history that runs backwards in time from this state.
    pub fn reversed(&self, left: f64) -> History {
        History {
            direction: 1,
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
        plain.chain(in_groups.filter(|&unit| self.has_failed(model, unit)))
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
        let then = now + pause / rate;
        if then >= end || rate == 0.0 {
            self.exposure += self.bias * (end - now);
            return end;
        }
        self.exposure += self.bias * (then - now);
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
        then
    }

    /// Takes a group that is not among `groups` from this state to its next.
    fn move_group(&mut self, context: &mut SimulationContext, index: u32, state: u32) {
        let group = &context.model.groups[index as usize];
        let transitions = &group.stays[state as usize].transitions[self.direction];
        let next = transitions[pick(transitions, context.rng.f64() * group.leaving(state))].0;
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

/// Gives the index of the rate that the mark falls in, with the rates laid end to end.
#[inline]
fn pick(rates: &[(u32, f64)], mut mark: f64) -> usize {
    let passed = rates[..rates.len() - 1].iter().map(|own| {
        mark -= own.1;
        usize::from(mark >= 0.0)
    });
    passed.sum()
}
