//! The stays are a group's chain in the form that a simulation follows.

use super::states::{States, Units};
use crate::control::Control;
use crate::error::{Result, bail};
use crate::model::{Standby, Table};
use crate::number::Wide;

/// The chances come from a full matrix of this size.
const MOST_STATES: usize = 2000;

type Transitions = Vec<(u32, f64)>;

pub struct Stay {
    pub is_up: bool,
    /// This is the state's chance in the steady state.
    pub chance: f64,
    /// These states follow with these rates, first with time running forwards and then backwards.
    pub transitions: [Transitions; 2],
}

/// Gives the states in which a group spends time.
pub fn stays(standby: &Standby, table: &Table, control: &Control) -> Result<Vec<Stay>> {
    let units = Units::<Wide>::new(standby, table, table.cells())?;
    if units.most_states() > MOST_STATES {
        bail!(
            "a standby group is over the limit of 2,000 states for a simulation, the product of count + 1 \
            over its rows; put like units in one row with a count, or split the group"
        );
    }
    let Some(states) = units.recurring(control)?.in_floats() else {
        bail!("a standby group's rates are too extreme to simulate; check their units")
    };
    let (are_up, forwards): (Vec<bool>, Vec<Transitions>) =
        without_calls(&states).into_iter().unzip();
    let chances = steady(&forwards, control)?;
    let mut backwards = vec![Transitions::new(); forwards.len()];
    for (from, transitions) in forwards.iter().enumerate() {
        for &(to, rate) in transitions {
            let back = chances[from] / chances[to as usize] * rate.into();
            backwards[to as usize].push((from as u32, back.to_f64()));
        }
    }
    let stay = |(state, (forwards, backwards)): (usize, (Transitions, Transitions))| Stay {
        is_up: are_up[state],
        chance: chances[state].to_f64(),
        transitions: [forwards, backwards],
    };
    Ok(forwards
        .into_iter()
        .zip(backwards)
        .enumerate()
        .map(stay)
        .collect())
}

/// Follows each call to its ends, and numbers the other states anew.
fn without_calls(States(states): &States<f64>) -> Vec<(bool, Transitions)> {
    let mut next = 0;
    let numbers = Vec::from_iter(states.iter().map(|state| {
        next += u32::from(!state.is_call);
        next.saturating_sub(1)
    }));
    let followed = |transitions: &Transitions| {
        let mut open = transitions.clone();
        let mut ends = Transitions::new();
        while let Some((to, rate)) = open.pop() {
            match &states[to as usize] {
                call if call.is_call => open.extend(
                    call.transitions
                        .iter()
                        .map(|&(to, chance)| (to, chance * rate)),
                ),
                _ => ends.extend((rate > 0.0).then_some((numbers[to as usize], rate))),
            }
        }
        ends
    };
    let stays = states.iter().filter(|state| !state.is_call);
    stays
        .map(|state| (state.is_up, followed(&state.transitions)))
        .collect()
}

/// Finds each state's chance by state reduction.
fn steady(transitions: &[Transitions], control: &Control) -> Result<Vec<Wide>> {
    let mut rates = vec![vec![0.0; transitions.len()]; transitions.len()];
    for (row, transitions) in rates.iter_mut().zip(transitions) {
        transitions
            .iter()
            .for_each(|&(to, rate)| row[to as usize] += rate);
    }
    for last in (1..transitions.len()).rev() {
        control.check()?;
        let (earlier, rest) = rates.split_at_mut(last);
        let own = &rest[0][..last];
        let out = rest[0][..last].iter().sum::<f64>();
        for row in earlier.iter_mut().filter(|row| row[last] > 0.0) {
            row[last] /= out;
            let share = row[last];
            row.iter_mut()
                .zip(own)
                .for_each(|(rate, onwards)| *rate += share * onwards);
        }
    }
    let mut weights = vec![Wide::ONE];
    for state in 1..transitions.len() {
        let inflows = weights
            .iter()
            .zip(&rates)
            .map(|(&weight, row)| weight * row[state].into());
        weights.push(inflows.fold(Wide::ZERO, |sum, own| sum + own));
    }
    let whole = weights.iter().fold(Wide::ZERO, |sum, &own| sum + own);
    Ok(weights.into_iter().map(|weight| weight / whole).collect())
}
