//! In consecutive k-out-of-n, the state is the length of the present run of counting components.

use super::counting::{targets, verdicts};
use crate::engine::budget::{BYTES_A_STATE, over_budget};
use crate::engine::methods::chain::{Chain, START};
use crate::error::Result;
use crate::model::Mode;

pub fn chain(
    k: usize,
    mode: Mode,
    circular: bool,
    sizes: &[usize],
    budget: usize,
) -> Result<Chain> {
    let (reached, missed) = verdicts(mode);
    if sizes.last().is_none_or(|&n| k > n) {
        return Ok(Chain::constant(missed));
    }
    // A circle also remembers its leading run, to join it to the last. States come in groups of
    // k: in group 0 that run is still going, and in group g it ended at length g − 1.
    let states = if circular { k * (k + 1) } else { k };
    if states > budget / BYTES_A_STATE || states > u32::MAX as usize / 2 {
        return Err(over_budget(&format!("a run of {k}"), budget));
    }
    let k = k as u32;
    let next = |state: u32| {
        let group = state / k;
        let run = state % k;
        let longer = if run + 1 == k {
            reached
        } else {
            START + state + 1
        };
        let group_after_a_gap = if circular && group == 0 {
            run + 1
        } else {
            group
        };
        targets(mode, longer, START + group_after_a_gap * k)
    };
    let verdict = |state: u32| {
        if state / k + state % k > k {
            reached
        } else {
            missed
        }
    };
    Ok(Chain::automaton(states, next, verdict))
}
