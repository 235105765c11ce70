//! A system is coherent if no failure can bring it up. Only then does ν = Σ f ∂A/∂p count its
//! failures. Every kind is coherent by construction, except the user's own matrices.
//!
//! The product is linear, so it is enough to follow the directions of two sets of vectors: those
//! that the states of the parts can lead to, and the differences that one part's failure makes.

use std::collections::{BTreeMap, BTreeSet};

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::model::{Matrix, Position, Product, Table};

/// The check may take this many multiplications, which is some tens of milliseconds.
const MOST_WORK: usize = 30_000_000;
const MOST_VECTORS: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coherence {
    Proven,
    /// This part's failure brings the system up in some state of the others.
    Broken(Position),
    /// There are too many states to tell.
    Unchecked,
}

type Vector = Vec<i128>;

struct Reach {
    states: BTreeSet<Vector>,
    /// Each difference comes with a part whose failure makes it.
    differences: BTreeMap<Vector, Position>,
}

/// Gives the verdict at each of the ascending `sizes`. `fixed` gives the state of a part that is
/// always up or always down.
pub fn check(
    product: &Product,
    table: &Table,
    sizes: &[usize],
    fixed: impl Fn(u32) -> Option<bool>,
) -> Vec<Coherence> {
    let mut verdicts = Vec::with_capacity(sizes.len());
    follow(product, table, sizes, &fixed, &mut verdicts);
    // Sizes that the check did not reach count as broken if the last one that it reached is.
    let rest = verdicts
        .last()
        .copied()
        .filter(|last| matches!(last, Coherence::Broken(_)));
    verdicts.resize(sizes.len(), rest.unwrap_or(Coherence::Unchecked));
    verdicts
}

fn follow(
    product: &Product,
    table: &Table,
    sizes: &[usize],
    fixed: &dyn Fn(u32) -> Option<bool>,
    verdicts: &mut Vec<Coherence>,
) -> Option<()> {
    let left = integers(product.left.iter())?;
    let sign = if product.gives_availability { 1 } else { -1 };
    let verdict = |reach: &Reach| {
        for (difference, &part) in &reach.differences {
            if difference.len() == left.len() && dot(&left, difference)?.signum() == -sign {
                return Some(Coherence::Broken(part));
            }
        }
        Some(Coherence::Proven)
    };
    let mut reach = Reach {
        states: [integers(product.right.iter())?].into(),
        differences: BTreeMap::new(),
    };
    let mut work = 0;
    let mut settled = None;
    let mut now = Coherence::Proven;
    let mut record = |cells: usize, now: Coherence| {
        let reached = sizes[verdicts.len()..]
            .iter()
            .take_while(|&&stop| stop <= cells)
            .count();
        verdicts.extend(std::iter::repeat_n(now, reached));
    };
    record(0, now);
    for run in table.runs(sizes.last().copied().unwrap_or(0)) {
        let matrix = &product.matrices[run.shape];
        let parts: Vec<Option<bool>> = run.slots[..matrix.variables.len()]
            .iter()
            .map(|&part| fixed(part))
            .collect();
        let cell_kind: (usize, Vec<Option<bool>>) = (run.shape, parts.clone());
        for cell in run.cells() {
            if settled.as_ref() == Some(&cell_kind) {
                break;
            }
            let next = cross(&reach, matrix, &parts, cell, &mut work)?;
            let is_unchanged: bool =
                next.states == reach.states && next.differences.keys().eq(reach.differences.keys());
            settled = is_unchanged.then(|| cell_kind.clone());
            now = verdict(&next)?;
            reach = next;
            record(cell + 1, now);
        }
        record(run.cells().end, now);
    }
    Some(())
}

fn cross(
    reach: &Reach,
    matrix: &Matrix,
    parts: &[Option<bool>],
    cell: usize,
    work: &mut usize,
) -> Option<Reach> {
    let free: Vec<usize> = (0..parts.len())
        .filter(|&slot| parts[slot].is_none())
        .collect();
    let terms = || {
        matrix
            .entries
            .iter()
            .flatten()
            .flat_map(|entry| entry.terms())
    };
    let vectors = reach.states.len() * (1 + free.len()) + reach.differences.len();
    let each = terms().count() + vectors * (20 + matrix.rows() * matrix.columns());
    *work = work
        .checked_add(each.checked_mul(1usize.checked_shl(free.len() as u32)?)?)
        .filter(|&work| work <= MOST_WORK)?;
    let coefficients = integers(terms().map(|(_, coefficient)| coefficient))?;
    // Bit i of a state says whether the free part i is up.
    let in_state = |state: usize| -> Option<Vec<Vector>> {
        let is_up = |slot: usize| {
            parts[slot].unwrap_or_else(|| state >> free.partition_point(|&own| own < slot) & 1 == 1)
        };
        let mut coefficients = coefficients.iter();
        let mut value = |entry: &crate::model::Polynomial| {
            entry.terms().zip(&mut coefficients).try_fold(
                0i128,
                |sum, ((powers, _), &coefficient)| {
                    let is_on = powers
                        .iter()
                        .enumerate()
                        .all(|(slot, &power)| power == 0 || is_up(slot));
                    sum.checked_add(if is_on { coefficient } else { 0 })
                },
            )
        };
        matrix
            .entries
            .iter()
            .map(|row| row.iter().map(&mut value).collect())
            .collect()
    };
    let matrices: Vec<Vec<Vector>> = (0..1 << free.len()).map(in_state).collect::<Option<_>>()?;
    let times = |state: usize, vector: &Vector| {
        matrices[state]
            .iter()
            .map(|row| dot(row, vector))
            .collect::<Option<Vector>>()
    };
    let mut next = Reach {
        states: BTreeSet::new(),
        differences: BTreeMap::new(),
    };
    for state in 0..matrices.len() {
        for (difference, &part) in &reach.differences {
            next.differences
                .entry(direction(times(state, difference)?))
                .or_insert(part);
        }
        for vector in &reach.states {
            let up = times(state, vector)?;
            for (bit, &slot) in free
                .iter()
                .enumerate()
                .filter(|(bit, _)| state >> bit & 1 == 1)
            {
                let down = times(state ^ 1 << bit, vector)?;
                let difference = up
                    .iter()
                    .zip(down)
                    .map(|(up, down)| up.checked_sub(down))
                    .collect::<Option<_>>()?;
                next.differences
                    .entry(direction(difference))
                    .or_insert(Position { cell, slot });
            }
            next.states.insert(direction(up));
        }
        if next.states.len() + next.differences.len() > MOST_VECTORS {
            return None;
        }
    }
    Some(next)
}

/// Multiplies the values by their common denominator.
fn integers<'a>(values: impl Iterator<Item = &'a BigRational>) -> Option<Vector> {
    let values: Vec<(i128, i128)> = values
        .map(|value| value.numer().to_i128().zip(value.denom().to_i128()))
        .collect::<Option<_>>()?;
    let common = values.iter().try_fold(1i128, |common, (_, bottom)| {
        (common / common.gcd(bottom)).checked_mul(*bottom)
    })?;
    values
        .iter()
        .map(|(top, bottom)| top.checked_mul(common / bottom))
        .collect()
}

fn dot(one: &[i128], other: &[i128]) -> Option<i128> {
    let sum = one.iter().zip(other).try_fold(0i128, |sum, (one, other)| {
        sum.checked_add(one.checked_mul(*other)?)
    });
    sum.filter(|&sum| sum != i128::MIN)
}

fn direction(vector: Vector) -> Vector {
    let common = vector
        .iter()
        .fold(0, |common: i128, entry| common.gcd(entry))
        .max(1);
    vector.into_iter().map(|entry| entry / common).collect()
}
