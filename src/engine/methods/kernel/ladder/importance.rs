//! A ladder's Birnbaum importances are the products of the weights that reach each cell and the
//! adjoints that leave it.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::cell::{Cell, Pairs, Rails};
use super::{Ladder, SOURCE, Scaled};
use crate::control::{Control, on_both_cores};
use crate::engine::sensitivity::Sensitivity;
use crate::error::Result;
use crate::number::Wide;

/// A cell has the slots a, b, c, S and T.
const SLOTS: usize = 5;
/// A sweep rescales, and reports its progress, at least once in so many cells.
const PAUSE: usize = 4096;

impl Ladder<'_> {
    /// Gives the importances, or `None` if plain floats cannot hold the weights. The second core
    /// does the work `alongside` while it would otherwise wait.
    pub fn birnbaum(
        &self,
        control: &Control,
        alongside: impl FnOnce() + Send,
    ) -> Result<Option<Sensitivity>> {
        let birnbaum: Option<Vec<Wide>> = if self.nodes_can_fail() {
            self.sweep_both_ways::<true>(control, alongside)
        } else {
            self.sweep_both_ways::<false>(control, alongside)
        }?;
        Ok(birnbaum.map(|birnbaum| Sensitivity {
            birnbaum,
            error: Ladder::error(self.table.cells()),
            ..Sensitivity::default()
        }))
    }

    /// One core finds the weights while the other finds the adjoints at the middle. Each can then
    /// write the importances of one half.
    fn sweep_both_ways<const NODES: bool>(
        &self,
        control: &Control,
        alongside: impl FnOnce() + Send,
    ) -> Result<Option<Vec<Wide>>> {
        let cells: usize = self.table.cells();
        let middle: usize = cells / 2;
        // Each cell's entries first hold the weights that reach it, and then its results.
        let mut entries: Vec<Wide> = Vec::with_capacity(SLOTS * cells);
        map_pages(entries.spare_capacity_mut());
        let at_end: Scaled<3> = Scaled {
            weights: self.final_adjoints(),
            scale: Wide::ONE,
        };
        let (entries, at_middle) = on_both_cores(
            || self.reaching_weights::<NODES>(entries, control),
            || {
                alongside();
                self.sweep_back::<NODES>(middle..cells, at_end, |_| control.check(), |_, _, _| ())
            },
        );
        let (Some(mut entries), Some(at_middle)) = (entries?, at_middle?) else {
            return Ok(None);
        };
        let write = |half: Range<usize>, adjoints: Scaled<3>, entries: &mut [Wide]| {
            self.sweep_back::<NODES>(
                half.clone(),
                adjoints,
                |index| control.report(half.len() + half.end - index, 2 * half.len()),
                |index, cell, adjoints| {
                    let own: &mut [Wide] = &mut entries[SLOTS * (index - half.start)..][..SLOTS];
                    write_importances(cell, adjoints, own);
                },
            )
        };
        let (front, back) = entries.split_at_mut(SLOTS * middle);
        let (front, back) = on_both_cores(
            || write(0..middle, at_middle, front),
            || write(middle..cells, at_end, back),
        );
        if front?.is_none() || back?.is_none() {
            return Ok(None);
        }
        // Cell 0 has no links of its own.
        entries[0] = Wide::ZERO;
        entries[2] = Wide::ZERO;
        Ok(Some(entries))
    }

    /// Fills the empty `entries` with the weights that reach each cell, and their scale.
    fn reaching_weights<const NODES: bool>(
        &self,
        mut entries: Vec<Wide>,
        control: &Control,
    ) -> Result<Option<Vec<Wide>>> {
        let cells: usize = self.table.cells();
        let mut reach: Scaled<2> = Scaled {
            weights: SOURCE,
            scale: Wide::ONE,
        };
        for run in self.table.runs(cells) {
            for index in run.first_cell..run.first_cell + run.count {
                let [one, both] = reach.weights.map(Rails::to_array);
                entries.extend([
                    one[0].into(),
                    one[1].into(),
                    both[0].into(),
                    reach.scale,
                    Wide::ZERO,
                ]);
                reach.weights = self.cell::<NODES>(run.slots, index).forward(reach.weights);
                if !reach.is_in_range() || index % PAUSE == 0 {
                    control.report(index, 2 * cells)?;
                    let Some(rescaled) = reach.rescaled() else {
                        return Ok(None);
                    };
                    reach = rescaled;
                }
            }
        }
        Ok(Some(entries))
    }

    /// Carries the adjoints from after these cells to before them, and visits each cell with the
    /// adjoints after it.
    #[inline(always)]
    fn sweep_back<const NODES: bool>(
        &self,
        cells: Range<usize>,
        mut adjoints: Scaled<3>,
        pause: impl Fn(usize) -> Result<()>,
        mut visit: impl FnMut(usize, &Cell<NODES>, &Scaled<3>),
    ) -> Result<Option<Scaled<3>>> {
        for run in self.table.runs_reversed() {
            let end: usize = cells.end.min(run.first_cell + run.count);
            if end <= cells.start {
                break;
            }
            for index in (cells.start.max(run.first_cell)..end).rev() {
                let cell: Cell<NODES> = self.cell(run.slots, index);
                visit(index, &cell, &adjoints);
                adjoints.weights = cell.backward_pairs(adjoints.weights);
                if !adjoints.is_in_range() || index % PAUSE == 0 {
                    pause(index)?;
                    let Some(rescaled) = adjoints.rescaled() else {
                        return Ok(None);
                    };
                    adjoints = rescaled;
                }
            }
        }
        Ok(Some(adjoints))
    }

    /// Gives each pair's adjoint at the end, which is 1 where only its first state reaches the
    /// terminal.
    fn final_adjoints(&self) -> Pairs {
        let terminal = Rails::new(if self.target == 0 {
            [1.0, 0.0]
        } else {
            [0.0, 1.0]
        });
        [terminal, Rails::ONE, terminal]
    }
}

/// Replaces the weights that reach a cell with the importances of its a, b, c, S and T.
#[inline(always)]
fn write_importances<const NODES: bool>(
    cell: &Cell<NODES>,
    adjoints: &Scaled<3>,
    entries: &mut [Wide],
) {
    // Both sides may be as small as 1e-150, so one is lifted before they meet.
    let [s, t, both] = [0, 1, 2].map(|state| entries[state].to_f64() * LIFT);
    let reach = [Rails::new([s, t]), Rails::splat(both)];
    let [one, all, over] = adjoints.weights;
    let scale = entries[3] * adjoints.scale;
    let [links, nodes] = cell
        .opened_by_rail(reach)
        .map(|pairs| (pairs[0] * one + pairs[1] * all + pairs[2] * over).to_array());
    let unscaled = |value: f64| scale * lowered(value);
    let nodes = if NODES {
        nodes.map(unscaled)
    } else {
        [Wide::ZERO; 2]
    };
    let rung = (cell.opened_by_rung(reach) * over).reduce_add();
    entries.copy_from_slice(&[
        unscaled(links[0]),
        unscaled(rung),
        unscaled(links[1]),
        nodes[0],
        nodes[1],
    ]);
}

/// Touches each page of a large buffer from both cores, as a sweep would wait for them one by one.
fn map_pages(buffer: &mut [MaybeUninit<Wide>]) {
    const PAGE: usize = 4096 / size_of::<Wide>();
    let touch = |half: &mut [MaybeUninit<Wide>]| {
        half.iter_mut()
            .step_by(PAGE)
            .for_each(|entry| *entry = MaybeUninit::new(Wide::ZERO))
    };
    if buffer.len() > 1000 * PAGE {
        let (one, other) = buffer.split_at_mut(buffer.len() / 2);
        on_both_cores(|| touch(one), || touch(other));
    }
}

/// The lift is 2^500.
const LIFT: f64 = f64::from_bits((1023 + 500) << 52);

/// Divides the value by [`LIFT`], in plain floats wherever that cannot underflow.
#[inline(always)]
fn lowered(value: f64) -> Wide {
    if value > 1.0 || value == 0.0 {
        (value / LIFT).into()
    } else {
        Wide::from(value) / LIFT.into()
    }
}
