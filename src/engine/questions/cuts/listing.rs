//! This module lists small cuts gate by gate, for a structure that is too large for a diagram.

use rustc_hash::FxHashSet;

use super::failures::{CutList, Failures};
use super::family::Limits;
use super::search::{self, too_many};
use crate::control::Control;
use crate::engine::structure::{Gate, Structure};
use crate::error::Result;
use crate::model::{Kind, Mode};

/// So many sets of events may be tried at one gate.
const MOST_SETS: f64 = 2e8;

/// Gives the minimal cuts of each gate, up to the order. `states` has the events that are certainly up
/// or down, which are in no cut.
pub fn of_each_gate(
    structure: &Structure,
    states: &[Option<bool>],
    limits: Limits,
) -> Result<Vec<CutList>> {
    let control: &Control = limits.control;
    control.begin("searching for cuts");
    let mut lists: Vec<CutList> = Vec::with_capacity(structure.gates.len());
    for gate in &structure.gates[..=structure.top as usize] {
        control.check()?;
        let failures = |inputs: &[u32]| {
            let inputs: Vec<&CutList> =
                inputs.iter().map(|&input| &lists[input as usize]).collect();
            Failures::new(&inputs, states.len())
        };
        let found: FxHashSet<Vec<u32>> = match (gate, gate.as_graph()) {
            (&Gate::Event(event), _) => match states[event as usize] {
                Some(true) => FxHashSet::default(),
                Some(false) => FxHashSet::from_iter([Vec::new()]),
                None => FxHashSet::from_iter([vec![event]]),
            },
            (Gate::AtLeast { k, inputs }, _) if *k == inputs.len() => inputs
                .iter()
                .flat_map(|&input| &lists[input as usize])
                .cloned()
                .collect(),
            (_, Some((graph, inputs))) => search::cuts(&graph, failures(&inputs), limits)?,
            (_, None) => every_set(gate, failures(gate.inputs()), limits)?,
        };
        lists.push(minimal(&found, control)?);
    }
    Ok(lists)
}

fn minimal(found: &FxHashSet<Vec<u32>>, control: &Control) -> Result<CutList> {
    let mut kept: CutList = Vec::new();
    for cut in found {
        control.check()?;
        let subset = |mask: usize| -> Vec<u32> {
            let bits = (0..cut.len()).filter(|bit| mask >> bit & 1 == 1);
            bits.map(|bit| cut[bit]).collect()
        };
        if !(0..(1 << cut.len()) - 1).any(|mask| found.contains(&subset(mask))) {
            kept.push(cut.clone());
        }
    }
    Ok(kept)
}

/// Tells whether a gate that counts its inputs is down.
fn is_down(gate: &Gate, failures: &Failures) -> bool {
    let inputs: usize = failures.inputs();
    match gate {
        Gate::AtLeast { k, .. } => inputs - failures.inputs_down < *k,
        Gate::Arranged { owner, .. }
            if let Kind::Consecutive { k, mode, circular } = owner.system.kind =>
        {
            let again: usize = if circular { k - 1 } else { 0 };
            let mut run: usize = 0;
            let has_run: bool = k <= inputs
                && (0..inputs + again).any(|input| {
                    let counts: bool = failures.is_down(input % inputs) == (mode == Mode::F);
                    run = if counts { run + 1 } else { 0 };
                    run >= k
                });
            has_run == (mode == Mode::F)
        }
        Gate::Arranged { owner, .. } if let Some(capacity) = owner.system.capacity() => {
            !capacity.is_met_by(&owner.system, |member| !failures.is_down(member.cell))
        }
        _ => false,
    }
}

/// Tries each set of the events below a gate that counts its inputs.
fn every_set(gate: &Gate, failures: Failures, limits: Limits) -> Result<FxHashSet<Vec<u32>>> {
    let mut events: Vec<u32> = failures.events_of.concat();
    events.sort_unstable();
    events.dedup();
    // The events that bear on most inputs come first, so that a hopeless set ends its loop.
    events.sort_by_key(|&event| std::cmp::Reverse(failures.uses(event)));
    let mut trial: Trial = Trial {
        gate,
        failures,
        failed: Vec::new(),
        found: FxHashSet::default(),
        tried: 0.0,
        most_cuts: limits.most_cuts(),
        control: limits.control,
    };
    trial.extend(&events, limits.order)?;
    Ok(trial.found)
}

struct Trial<'a> {
    gate: &'a Gate<'a>,
    failures: Failures,
    failed: Vec<u32>,
    found: FxHashSet<Vec<u32>>,
    tried: f64,
    most_cuts: usize,
    control: &'a Control,
}

impl Trial<'_> {
    /// Adds up to `room` of the `events` to those that have failed.
    fn extend(&mut self, events: &[u32], room: usize) -> Result<()> {
        self.tried += match self.gate {
            Gate::AtLeast { .. } => 1.0,
            _ => self.failures.inputs() as f64 / 8.0,
        };
        if self.tried > MOST_SETS || self.found.len() > self.most_cuts {
            return Err(too_many());
        }
        self.control.check()?;
        if is_down(self.gate, &self.failures) {
            let mut cut: Vec<u32> = self.failed.clone();
            cut.sort_unstable();
            self.found.insert(cut);
            return Ok(());
        }
        for (index, &event) in events.iter().enumerate() {
            let most_down: usize = self.failures.inputs_down + room * self.failures.uses(event);
            let is_hopeless: bool = match self.gate {
                Gate::AtLeast { k, .. } => most_down + k <= self.failures.inputs(),
                _ => false,
            };
            if room == 0 || is_hopeless {
                break;
            }
            self.failed.push(event);
            self.failures.set(event, true);
            self.extend(&events[index + 1..], room - 1)?;
            self.failures.set(event, false);
            self.failed.pop();
        }
        Ok(())
    }
}
