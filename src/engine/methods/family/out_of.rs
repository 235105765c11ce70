//! In k-out-of-n, and so in series and parallel, the state is how many components have counted.

use super::counting::{targets, verdicts};
use crate::engine::budget::{BYTES_A_STATE, over_budget};
use crate::engine::methods::chain::{Chain, START};
use crate::error::Result;
use crate::model::Mode;

/// Gives the equivalent system with the smaller k, if there is only one size.
pub fn smaller_side(k: usize, mode: Mode, sizes: &[usize]) -> (usize, Mode) {
    match *sizes {
        [n] if k <= n && n - k + 1 < k => {
            (n - k + 1, if mode == Mode::G { Mode::F } else { Mode::G })
        }
        _ => (k, mode),
    }
}

/// Gives the cost of the general pass without squaring, in states visited.
pub fn work(k: usize, sizes: &[usize]) -> usize {
    let n = sizes.last().copied().unwrap_or(0);
    if k > n {
        n
    } else {
        n * (smaller_side(k, Mode::G, sizes).0 + START as usize)
    }
}

pub fn chain(k: usize, mode: Mode, sizes: &[usize], budget: usize) -> Result<Chain> {
    let (k, mode) = smaller_side(k, mode, sizes);
    let (reached, missed) = verdicts(mode);
    if sizes.last().is_none_or(|&n| k > n) {
        return Ok(Chain::constant(missed));
    }
    if k * BYTES_A_STATE > budget {
        return Err(over_budget(&format!("counting to {k}"), budget));
    }
    let next = |count: u32| {
        targets(
            mode,
            if count as usize + 1 == k {
                reached
            } else {
                START + count + 1
            },
            START + count,
        )
    };
    Ok(Chain::automaton(k, next, |_| missed))
}
