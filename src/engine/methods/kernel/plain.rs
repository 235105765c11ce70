//! This kernel is the general pass in plain floats, for a long table of different cells with few
//! states.
//!
//! Unlike the other kernels it subtracts, and so keeps the same account of cancellation as the
//! general pass. Whatever underflows is far too small to count beside the results that it accepts.

use wide::f64x2;

use crate::control::Control;
use crate::engine::measures::Outcome;
use crate::engine::methods::chain::{START, Step};
use crate::engine::methods::pass::Pass;
use crate::engine::rounding::{FINAL_ROUNDING, ROUNDING, SMALLEST_RESULT, tolerance};
use crate::error::Result;

const MOST_STATES: usize = 256;

/// The first vector holds a weight and its flow. The second holds the flow's slack in its second
/// lane.
type Entry = [f64x2; 2];
const NOTHING: Entry = [f64x2::ZERO; 2];

/// Gives the outcome at each size, or `None` if the digits are not sure.
pub fn outcomes(
    pass: Pass,
    floats: impl Fn(u32) -> [f64; 3],
    control: &Control,
) -> Result<Option<Vec<Outcome>>> {
    let steps = || pass.chain.stages.iter().flat_map(|stage| &stage.steps);
    if pass.sizes.first() == Some(&0)
        || steps().any(|step| step.states().max(step.work()) > MOST_STATES)
    {
        return Ok(None);
    }
    let mut one = [NOTHING; MOST_STATES];
    let mut other = [NOTHING; MOST_STATES];
    let mut before = &mut one;
    let mut after = &mut other;
    let mut outcomes = Vec::new();
    before[START as usize][0] = f64x2::new([1.0, 0.0]);
    let mut held = START as usize + 1;
    let steps_a_cell = pass.chain.steps(1);
    for run in pass.table.runs(pass.cells()) {
        control.check()?;
        for cell in run.cells() {
            let stage = pass.chain.stage(cell, run.shape);
            for step in &stage.steps {
                let part = step
                    .slot()
                    .map_or([1.0, 0.0, 0.0], |slot| floats(run.slots[slot]));
                advance(step, part, &before[..held], after);
                held = step.states();
                std::mem::swap(&mut before, &mut after);
            }
            while pass.sizes.get(outcomes.len()) == Some(&(cell + 1)) {
                let Some(closing) = &stage.closing else {
                    return Ok(None);
                };
                advance(closing, [1.0, 0.0, 0.0], &before[..held], after);
                let Some(outcome) = outcome(after[0], after[1], steps_a_cell * (cell + 1)) else {
                    return Ok(None);
                };
                outcomes.push(outcome);
            }
        }
    }
    Ok(Some(outcomes))
}

#[inline(always)]
fn advance(step: &Step, [p, q, f]: [f64; 3], before: &[Entry], after: &mut [Entry; MOST_STATES]) {
    let carried = |[sums, slack]: Entry| [sums, slack + sums.abs()];
    // A fixed stretch is cleared without a call.
    after[2..10].fill(NOTHING);
    if step.states() > 10 {
        after[10..step.states()].fill(NOTHING);
    }
    after[0] = carried(before[0]);
    after[1] = carried(before[1]);
    for (&source, &[up, down]) in before.iter().zip(step.all_targets()).skip(START as usize) {
        let [sums, slack] = carried(source);
        let moved = f64x2::new([0.0, f * sums.to_array()[0]]);
        let mut add = |target: u32, share: f64, flow: f64x2, size: f64x2| {
            let entry = &mut after[target as usize % MOST_STATES];
            *entry = [
                entry[0] + (sums * share + flow),
                entry[1] + (slack * share + size),
            ];
        };
        if up == down {
            add(up, 1.0, f64x2::ZERO, f64x2::ZERO);
        } else {
            add(up, p, moved, moved);
            add(down, q, -moved, moved);
        }
    }
}

fn outcome(up: Entry, down: Entry, steps: usize) -> Option<Outcome> {
    let [
        [up, up_flow],
        [_, up_slack],
        [down, down_flow],
        [_, down_slack],
    ] = [up[0], up[1], down[0], down[1]].map(f64x2::to_array);
    let (flow, slack) = if up_slack <= down_slack {
        (up_flow, up_slack)
    } else {
        (-down_flow, down_slack)
    };
    let lost = if slack == 0.0 {
        0.0
    } else {
        slack / flow.abs()
    };
    let whole = up + down;
    let error = 4.0 * ROUNDING * (steps as f64 + lost) + FINAL_ROUNDING;
    let is_sure = up.min(down) > SMALLEST_RESULT
        && (flow > SMALLEST_RESULT || slack == 0.0)
        && error <= tolerance(steps);
    is_sure.then(|| Outcome {
        up: (up / whole).into(),
        down: (down / whole).into(),
        frequency: Some((flow / whole).into()),
        error,
        bounds: None,
    })
}
