//! In a capacity list the state is the capacity that has been reached, or that has been lost.

use num_bigint::BigUint;

use super::counting::{targets, verdicts};
use crate::engine::methods::chain::{Chain, START, Stage, Step};
use crate::error::Result;
use crate::model::{Capacity, Mode, Table};

const MOST_SUMS: usize = 4_000_000;
const MOST_WORK: usize = 500_000_000;
/// Up to this limit and so many cells, the sums are kept as bits.
const DENSE: u64 = 1 << 18;
const MOST_DENSE_CELLS: usize = 2000;

/// Gives the ascending sums below `limit` that some of so many cells make, if they are at most `most`.
pub fn sums_below(
    capacity: &Capacity,
    table: &Table,
    cells: usize,
    limit: u64,
    most: usize,
) -> Result<Vec<u64>> {
    capacity.total(table, cells)?;
    if limit <= DENSE.min(most as u64) && cells <= MOST_DENSE_CELLS {
        return Ok(dense_sums(capacity.of_cells(table, cells), limit));
    }
    let mut sums = vec![0];
    let mut work: usize = 0;
    for run in table.runs(cells) {
        let mut left = run.count as u64;
        let mut copies: u64 = 1;
        // Batches of 1, 2, 4 and so on make every count of copies.
        while left > 0 {
            let batch = copies.min(left);
            let shift = batch * capacity.sizes[run.shape];
            let moved: Vec<u64> = sums
                .iter()
                .map(|sum| sum + shift)
                .take_while(|&sum| sum < limit)
                .collect();
            sums.extend(moved);
            sums.sort();
            sums.dedup();
            work += sums.len();
            if sums.len() > most.min(MOST_SUMS) || work > MOST_WORK {
                return Err(capacity.too_many_sums(table, cells));
            }
            left -= batch;
            copies *= 2;
        }
    }
    Ok(sums)
}

/// Keeps a bit for each sum below the limit, which is far quicker than merging lists of them.
fn dense_sums(sizes: impl Iterator<Item = u64>, limit: u64) -> Vec<u64> {
    let mask = (BigUint::from(1u8) << limit.max(1)) - 1u8;
    let add = |bits: BigUint, size: u64| ((&bits << size) | bits) & &mask;
    let bits = sizes
        .filter(|&size| size < limit)
        .fold(BigUint::from(1u8), add);
    (0..bits.bits()).filter(|&sum| bits.bit(sum)).collect()
}

/// Gives a chain with a stage for each shape of row, for these ascending numbers of cells.
pub fn chain(capacity: &Capacity, table: &Table, sizes: &[usize], budget: usize) -> Result<Chain> {
    let cells = sizes.last().copied().unwrap_or(0);
    let too_much = (capacity.total(table, cells)? + 1).saturating_sub(capacity.needed);
    let (limit, mode) = if too_much == 0 || (sizes.len() == 1 && too_much < capacity.needed) {
        (too_much, Mode::F)
    } else {
        (capacity.needed, Mode::G)
    };
    let most = budget / (4 * size_of::<[u32; 2]>() * (capacity.sizes.len() + 4));
    let sums = sums_below(capacity, table, cells, limit, most)?;
    let (reached, missed) = verdicts(mode);
    let end = if limit == 0 { reached } else { missed };
    let stage = |&size: &u64| {
        let mut ahead: usize = 0;
        let next = (START..).zip(&sums).map(|(own, sum)| {
            let sum = sum.saturating_add(size);
            while sums.get(ahead).is_some_and(|&known| known < sum) {
                ahead += 1;
            }
            // No path with any weight leads to a sum that the cells cannot make.
            let counted = if sum < limit && ahead < sums.len() {
                START + ahead as u32
            } else {
                reached
            };
            targets(mode, counted, own)
        });
        Stage {
            steps: vec![Step::branch(Some(0), next, START as usize + sums.len())],
            closing: Some(Step::verdict(sums.iter().map(|_| end))),
        }
    };
    Ok(Chain {
        opening: Stage {
            steps: Vec::new(),
            closing: Some(Step::verdict([end])),
        },
        stages: capacity.sizes.iter().map(stage).collect(),
        ..Chain::default()
    })
}
