//! A ladder's Birnbaum importances are the products of the weights that reach each cell and the
//! adjoints that leave it.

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
    /// Gives the importances, or `None` if plain floats cannot hold the weights.
    pub fn birnbaum(&self, control: &Control) -> Result<Option<Sensitivity>> {
        let birnbaum: Option<Vec<Wide>> = if self.nodes_can_fail() {
            self.sweep_both_ways::<true>(control)
        } else {
            self.sweep_both_ways::<false>(control)
        }?;
        Ok(birnbaum.map(|birnbaum| Sensitivity {
            birnbaum,
            error: Ladder::error(self.table.cells()),
            ..Sensitivity::default()
        }))
    }

    /// Once the weights and the adjoints at the middle are known, each core sweeps one half.
    fn sweep_both_ways<const NODES: bool>(&self, control: &Control) -> Result<Option<Vec<Wide>>> {
        let cells: usize = self.table.cells();
        let middle: usize = cells / 2;
        let source: Scaled<2> = Scaled {
            weights: SOURCE,
            scale: Wide::ONE,
        };
        let terminal: Scaled<3> = Scaled {
            weights: self.final_adjoints(),
            scale: Wide::ONE,
        };
        let check = |_| control.check();
        let (reach, adjoints) = on_both_cores(
            || self.sweep_forward::<NODES>(0..middle, source, check, |_, _| ()),
            || self.sweep_back::<NODES>(middle..cells, terminal, check, |_, _, _| ()),
        );
        let (Some(reach), Some(adjoints)) = (reach?, adjoints?) else {
            return Ok(None);
        };
        // Zeroed pages are mapped by the core that first writes to them, and so on both at once.
        let mut entries: Vec<Wide> = bytemuck::zeroed_vec(SLOTS * cells);
        let (front, back) = entries.as_chunks_mut().0.split_at_mut(middle);
        let (front, back) = on_both_cores(
            || self.fill::<NODES>(0, source, adjoints, front, control),
            || self.fill::<NODES>(middle, reach, terminal, back, control),
        );
        if !(front? && back?) {
            return Ok(None);
        }
        // Cell 0 has no links of its own.
        entries[0] = Wide::ZERO;
        entries[2] = Wide::ZERO;
        Ok(Some(entries))
    }

    /// Writes the importances of the cells from `first` on, given the weights before them and the
    /// adjoints after them, and tells whether plain floats held out.
    fn fill<const NODES: bool>(
        &self,
        first: usize,
        reach: Scaled<2>,
        adjoints: Scaled<3>,
        entries: &mut [[Wide; SLOTS]],
        control: &Control,
    ) -> Result<bool> {
        let count: usize = entries.len();
        let cells: Range<usize> = first..first + count;
        let reached: Option<Scaled<2>> = self.sweep_forward::<NODES>(
            cells.clone(),
            reach,
            |index| control.report(index - first, 2 * count),
            |index, reach| entries[index - first] = packed(reach),
        )?;
        if reached.is_none() {
            return Ok(false);
        }
        let returned: Option<Scaled<3>> = self.sweep_back::<NODES>(
            cells,
            adjoints,
            |index| control.report(2 * count - (index - first), 2 * count),
            |index, cell, adjoints| write_importances(cell, adjoints, &mut entries[index - first]),
        )?;
        Ok(returned.is_some())
    }

    /// Carries the weights from before these cells to after them, and visits each cell with the
    /// weights that reach it.
    #[inline(always)]
    fn sweep_forward<const NODES: bool>(
        &self,
        cells: Range<usize>,
        mut reach: Scaled<2>,
        pause: impl Fn(usize) -> Result<()>,
        mut visit: impl FnMut(usize, &Scaled<2>),
    ) -> Result<Option<Scaled<2>>> {
        for run in self.table.runs(cells.end) {
            for index in cells.start.max(run.first_cell)..run.first_cell + run.count {
                visit(index, &reach);
                reach.weights = self.cell::<NODES>(run.slots, index).forward(reach.weights);
                if !reach.is_in_range() || index % PAUSE == 0 {
                    pause(index)?;
                    let Some(rescaled) = reach.rescaled() else {
                        return Ok(None);
                    };
                    reach = rescaled;
                }
            }
        }
        Ok(Some(reach))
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

/// Gives the weights that reach a cell as its entries hold them until the backward sweep.
#[inline(always)]
fn packed(reach: &Scaled<2>) -> [Wide; SLOTS] {
    let [one, both] = reach.weights;
    let [s, t] = one.to_array();
    [
        s.into(),
        t.into(),
        both.to_array()[0].into(),
        reach.scale,
        Wide::ZERO,
    ]
}

/// Replaces the weights that reach a cell with the importances of its a, b, c, S and T.
#[inline(always)]
fn write_importances<const NODES: bool>(
    cell: &Cell<NODES>,
    adjoints: &Scaled<3>,
    entries: &mut [Wide; SLOTS],
) {
    // Both sides may be as small as 1e-150, so one is lifted before they meet.
    let lifted = |state: usize| entries[state].to_f64() * LIFT;
    let reach = [Rails::new([lifted(0), lifted(1)]), Rails::splat(lifted(2))];
    let [one, all, over] = adjoints.weights;
    let scale = entries[3] * adjoints.scale;
    let weighed = |pairs: Pairs| (pairs[0] * one + pairs[1] * all + pairs[2] * over).to_array();
    let [by_link, by_node] = cell.opened_by_rail(reach);
    let links: [f64; 2] = weighed(by_link);
    let unscaled = |value: f64| scale * lowered(value);
    let nodes = if NODES {
        weighed(by_node).map(unscaled)
    } else {
        [Wide::ZERO; 2]
    };
    let rung = (cell.opened_by_rung(reach) * over).reduce_add();
    *entries = [
        unscaled(links[0]),
        unscaled(rung),
        unscaled(links[1]),
        nodes[0],
        nodes[1],
    ];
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
