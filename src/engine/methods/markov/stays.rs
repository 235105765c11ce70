//! The stays are a group's chain in the form that a simulation follows.

use rustc_hash::FxHashMap;

use super::Tested;
use super::states::too_many_with_tests;
use super::states::{Key, Phase, Units};
use super::{Group, reduction};
use crate::control::Control;
use crate::engine::instance::Instance;
use crate::error::{Result, bail};
use crate::limits;
use crate::model::{Table, Window};
use crate::number::{Ring, Wide};
use std::sync::Arc;

/// Each state is kept with its transitions, between the windows and in each of them.
const MOST_STATES: usize = 2000;
/// With tests, each pair of the states between the windows has an entry in many matrices.
const MOST_WITH_TESTS: usize = 1000;

type Transitions = Vec<(u32, f64)>;

#[derive(Clone, Default)]
pub struct Stay {
    /// This one of the group's windows is open.
    pub window: Option<usize>,
    pub is_up: bool,
    /// This is the state's chance in the steady state without windows.
    pub chance: f64,
    /// These states follow with these rates, first with time running forwards and then backwards.
    pub transitions: [Transitions; 2],
    /// These states follow with these chances as each of the group's windows opens. A state within a
    /// window has one entry, for its closing.
    pub turns: Vec<Transitions>,
    /// Between the windows, the test of each tested unit leads to this state.
    pub tests: Vec<u32>,
}

pub enum Stays {
    Steady(Vec<Stay>),
    Tested(Arc<Tested>),
}

/// A state has the window that is open, if any.
type Situation = (Option<usize>, Key);

/// Gives the states in which a standby group spends time, if the system is one. Its windows are in the
/// order of their units.
pub fn stays_of(instance: &Instance, control: &Control) -> Result<Option<Stays>> {
    let Some(group) = Group::of(instance, instance.system.table.cells(), control) else {
        return Ok(None);
    };
    if group.has_tests() {
        return Ok(Some(Stays::Tested(group.solved()?.chain.clone())));
    }
    let (table, serviced) = group.with_windows_apart();
    let group = Group {
        table: &table,
        budget: limits::STATE_BYTES,
        ..group
    };
    let units = group.units::<Wide>().ok();
    let Some(units) = units.filter(|units| units.most_states() <= MOST_STATES) else {
        bail!(
            "a standby group is over the limit of 2,000 states for a simulation, the product of count + 1 \
            over its rows, where each unit with a window is a row; put like units in one row with a count, or split the group"
        );
    };
    let states = units.recurring(control)?;
    if states.in_floats().is_none() {
        bail!("a standby group's rates are too extreme to simulate; check their units");
    }
    let mut steady = Vec::from_iter(
        states
            .0
            .iter()
            .zip(reduction::chances(&states, group.limits())?),
    );
    steady.retain(|(state, _)| !state.is_call);
    let during = Vec::from_iter(serviced.iter().map(|&(cell, _)| units.without(cell)));
    let mut stays = explored(
        &units,
        &during,
        steady.iter().map(|(state, _)| state.key),
        control,
    )?;
    for (from, &(_, chance)) in steady.iter().enumerate() {
        stays[from].chance = chance.to_f64();
        for (to, rate) in stays[from].transitions[0].clone() {
            let back = chance / steady[to as usize].1 * rate.into();
            stays[to as usize].transitions[1].push((from as u32, back.to_f64()));
        }
    }
    Ok(Some(Stays::Steady(stays)))
}

impl<'a> Group<'a> {
    /// Gives the table in which each unit with a window has a row to itself, and those units' cells and windows.
    pub(super) fn with_windows_apart(&self) -> (Table, Vec<(usize, &'a Window)>) {
        let (mut table, mut serviced) = (self.table.clone(), Vec::new());
        for run in self.table.runs(self.cells) {
            let window = self
                .table
                .parts
                .operation(run.slots[0])
                .and_then(|unit| unit.window.as_ref());
            for (cell, window) in run.cells().map_while(|cell| Some((cell, window?))) {
                table = table.with_part(cell..cell + 1, 0..1, run.slots[0]);
                serviced.push((cell, window));
            }
        }
        (table, serviced)
    }
}

/// Gives the states of a group with tests, which has windows on the units of these cells.
pub(super) fn with_tests(
    units: &Units<Wide>,
    serviced: &[usize],
    control: &Control,
) -> Result<Vec<Stay>> {
    if units.most_states() > MOST_WITH_TESTS {
        return Err(too_many_with_tests());
    }
    let during = Vec::from_iter(serviced.iter().map(|&cell| units.without(cell)));
    explored(units, &during, [Key::default()].into_iter(), control)
}

/// Finds every state that can follow the `first` ones, where the group is as `during` says in each window.
fn explored(
    units: &Units<Wide>,
    during: &[Units<Wide>],
    first: impl Iterator<Item = Key>,
    control: &Control,
) -> Result<Vec<Stay>> {
    let mut found = Vec::from_iter(first.map(|key| (None, key)));
    let mut numbers = FxHashMap::<Situation, u32>::from_iter(found.iter().copied().zip(0..));
    let mut stays = Vec::new();
    while let Some(&(window, key)) = found.get(stays.len()) {
        control.check()?;
        let mut numbered = |window: Option<usize>, ways: Vec<(Key, Wide)>| -> Transitions {
            let mut number = |key: Key| {
                *numbers.entry((window, key)).or_insert_with(|| {
                    found.push((window, key));
                    found.len() as u32 - 1
                })
            };
            let possible = ways.into_iter().filter(|(_, rate)| rate.to_f64() > 0.0);
            possible
                .map(|(to, rate)| (number(to), rate.to_f64()))
                .collect()
        };
        let now = window.map_or(units, |window| &during[window]);
        let forwards = numbered(window, now.ways_past_calls(key));
        let opening = |(window, during): (usize, &Units<Wide>)| match units.opened(key, during) {
            call @ (_, Phase::Call { .. }) => (Some(window), during.ways_past_calls(call)),
            settled => (Some(window), vec![(settled, Wide::one())]),
        };
        let turns = match window {
            Some(_) => vec![(None, vec![(units.closed(key, now), Wide::one())])],
            None => during.iter().enumerate().map(opening).collect(),
        };
        let tested = units.tested(key).filter(|_| window.is_none());
        let tests = tested
            .map(|key| numbered(None, vec![(key, Wide::one())])[0].0)
            .collect();
        stays.push(Stay {
            window,
            tests,

            is_up: now.is_up(key),
            chance: 0.0,
            transitions: [forwards, Vec::new()],
            turns: turns
                .into_iter()
                .map(|(window, ways)| numbered(window, ways))
                .collect(),
        });
    }
    Ok(stays)
}
