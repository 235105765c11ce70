//! The stays are a group's chain in the form that a simulation follows.

use rustc_hash::FxHashMap;

use super::states::{Key, Phase, Units, View};
use super::{Group, reduction};
use crate::control::Control;
use crate::error::{Result, bail};
use crate::limits;
use crate::model::System;
use crate::number::{Ring, Wide};

/// Each state is kept with its transitions, between the windows and in each of them.
const MOST_STATES: usize = 2000;

type Transitions = Vec<(u32, f64)>;

#[derive(Default)]
pub struct Stay {
    pub is_up: bool,
    /// This is the state's chance in the steady state without windows.
    pub chance: f64,
    /// These states follow with these rates, first with time running forwards and then backwards.
    pub transitions: [Transitions; 2],
    /// These states follow with these chances as each of the group's windows opens. A state within a
    /// window has one entry, for its closing.
    pub turns: Vec<Transitions>,
}

/// A state has the window that is open, if any.
type Situation = (Option<usize>, Key);

/// Gives the states in which a standby group spends time, if the system is one. Its windows are in the
/// order of their units.
pub fn stays_of(system: &System, control: &Control) -> Result<Option<Vec<Stay>>> {
    let Some(standby) = system.as_standby() else {
        return Ok(None);
    };
    let serviced = Vec::from_iter(
        system
            .members()
            .filter(|unit| system.window_of(unit.part()).is_some()),
    );
    let mut table = system.table.clone();
    for unit in &serviced {
        table = table.with_part(unit.cell..unit.cell + 1, 0..1, unit.part());
    }
    let group = Group {
        standby,
        table: &table,
        cells: table.cells(),
        view: View::Whole,
        budget: limits::STATE_BYTES,
        control,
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
    let during = Vec::from_iter(serviced.iter().map(|unit| units.without(unit.cell)));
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
    Ok(Some(stays))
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
            Some(_) => vec![(None, vec![(key, Wide::one())])],
            None => during.iter().enumerate().map(opening).collect(),
        };
        stays.push(Stay {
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
