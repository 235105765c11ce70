//! This kernel runs the two-terminal ladder in plain floats: forwards for results, and back for
//! importance.

use std::mem::MaybeUninit;

use super::ladder_cell::{Cell, Floats, Pairs, Rails, Reach, both_rails};
use crate::control::{Control, on_both_cores};
use crate::engine::measures::Outcome;
use crate::engine::rounding::ROUNDING;
use crate::engine::sensitivity::Sensitivity;
use crate::engine::values::Values;
use crate::error::Result;
use crate::model::{Kind, Parts, System, Table, Terminals};
use crate::number::Wide;

/// No path through a cell has more roundings than this.
const ROUNDINGS_A_CELL: f64 = 12.0;
/// Weights are scaled up once the largest falls below this.
const RESCALE_BELOW: f64 = 1e-9;
/// A weight this far below the largest might underflow in the next cell.
const UNSAFE_BELOW: f64 = 1e-150;

/// These weights share a scale. The first two are the main ones: those of one rail and of both.
struct Scaled<const N: usize> {
    weights: [Rails; N],
    scale: Wide,
}

impl<const N: usize> Scaled<N> {
    #[inline(always)]
    fn main(&self) -> f64 {
        (both_rails(self.weights[0]) + self.weights[1]).to_array()[0]
    }

    #[inline(always)]
    fn is_safe(&self) -> bool {
        let least = self
            .weights
            .into_iter()
            .reduce(Rails::fast_min)
            .unwrap_or_default();
        let is_safe = |weight: f64| weight >= UNSAFE_BELOW || weight == 0.0;
        least
            .to_array()
            .into_iter()
            .all(|least| least >= UNSAFE_BELOW)
            || self
                .weights
                .iter()
                .flat_map(|rails| rails.to_array())
                .all(is_safe)
    }

    /// Tells whether the weights can go on without rescaling.
    #[inline(always)]
    fn is_in_range(&self) -> bool {
        self.main() >= RESCALE_BELOW && self.is_safe()
    }

    /// Scales the main weights to near 1, or gives `None` if the weights are too far apart to share
    /// a scale.
    #[cold]
    fn rescaled(self) -> Option<Self> {
        let lift = if self.main() > 0.0 {
            -self.main().log2().floor()
        } else {
            0.0
        }
        .exp2();
        let lifted = Scaled {
            weights: self.weights.map(|rails| rails * lift),
            scale: self.scale / lift.into(),
        };
        let is_bounded = lifted
            .weights
            .iter()
            .flat_map(|rails| rails.to_array())
            .all(|weight| weight < 1e100);
        (lifted.is_safe() && is_bounded).then_some(lifted)
    }
}

/// The source feeds cell 0 from the S rail.
const SOURCE: Reach = [Rails::new([1.0, 0.0]), Rails::ZERO];

pub struct Ladder<'a> {
    table: &'a Table,
    parts: &'a [Floats],
    /// The target is 0 for terminal S, and 1 for T.
    target: usize,
}

impl<'a> Ladder<'a> {
    pub fn of(system: &'a System, values: &'a Values) -> Option<Self> {
        let Kind::Strip(strip) = &system.kind else {
            return None;
        };
        let Terminals::Ends { target, .. } = strip.terminals else {
            return None;
        };
        strip.is_ladder.then_some(Ladder {
            table: &system.table,
            parts: values.moderate()?,
            target,
        })
    }

    fn nodes_can_fail(&self) -> bool {
        self.table.described()[3..].contains(&true)
    }

    #[inline(always)]
    fn cell<const NODES: bool>(&self, slots: &[u32], index: usize) -> Cell<NODES> {
        let (a, c) = if index == 0 {
            (Parts::PERFECT, Parts::MISSING)
        } else {
            (slots[0], slots[2])
        };
        let (s, t) = if NODES { (slots[3], slots[4]) } else { (a, c) };
        let part = |part: u32| &self.parts[part as usize];
        Cell::new([part(a), part(slots[1]), part(c), part(s), part(t)])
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

    fn error(cells: usize) -> f64 {
        ROUNDINGS_A_CELL * ROUNDING * (cells + 1) as f64
    }

    pub fn outcomes(&self, sizes: &[usize], control: &Control) -> Result<Option<Vec<Outcome>>> {
        if self.nodes_can_fail() {
            self.sweep::<true>(sizes, control)
        } else {
            self.sweep::<false>(sizes, control)
        }
    }

    fn sweep<const NODES: bool>(
        &self,
        sizes: &[usize],
        control: &Control,
    ) -> Result<Option<Vec<Outcome>>> {
        let cells = sizes.last().copied().unwrap_or(0);
        let mut outcomes = Vec::with_capacity(sizes.len());
        let mut state = Scaled {
            weights: [SOURCE[0], SOURCE[1], Rails::ZERO, Rails::ZERO, Rails::ZERO],
            scale: Wide::ONE,
        };
        // What is cut off is summed in plain floats, and moved to a wide one at each pause.
        let mut cut = Rails::ZERO;
        let mut cut_before = Wide::ZERO;
        let mut pause = 1;
        for run in self.table.runs(cells) {
            for index in run.first_cell..run.first_cell + run.count {
                let cell = self.cell::<NODES>(run.slots, index);
                let [one, both, pairs @ ..] = state.weights;
                let reach = cell.forward([one, both]);
                let pairs = cell.forward_pairs(pairs, [one, both]);
                cut += cell.cut([one, both]);
                state.weights = [reach[0], reach[1], pairs[0], pairs[1], pairs[2]];
                if state.is_in_range() && index + 1 < pause {
                    continue;
                }
                control.report(index, cells)?;
                cut_before =
                    cut_before + state.scale * std::mem::take(&mut cut).reduce_add().into();
                let Some(rescaled) = state.rescaled() else {
                    return Ok(None);
                };
                state = rescaled;
                while sizes.get(outcomes.len()) == Some(&(index + 1)) {
                    outcomes.push(self.close(state.weights, state.scale, cut_before, index + 1));
                }
                pause = sizes
                    .get(outcomes.len())
                    .map_or(0, |&size| size.min(index + 4096));
            }
        }
        Ok(Some(outcomes))
    }

    fn close(&self, weights: [Rails; 5], scale: Wide, cut: Wide, cells: usize) -> Outcome {
        let [one, both, lone_pairs, both_pairs, over_pairs] = weights.map(Rails::to_array);
        let flow = lone_pairs[self.target] + both_pairs[0] + over_pairs[self.target];
        let up = scale * (both[0] + one[self.target]).into();
        let down = cut + scale * one[1 - self.target].into();
        // Dividing by the sum removes the drift of p + q from 1.
        let whole = up + down;
        Outcome {
            up: up / whole,
            down: down / whole,
            frequency: Some(scale * flow.into() / whole),
            error: Ladder::error(cells),
            bounds: None,
        }
    }

    pub fn birnbaum(&self, control: &Control) -> Result<Option<Sensitivity>> {
        let cells = self.table.cells();
        let birnbaum = if self.nodes_can_fail() {
            self.sweep_both_ways::<true>(control)
        } else {
            self.sweep_both_ways::<false>(control)
        }?;
        Ok(birnbaum.map(|birnbaum| Sensitivity {
            birnbaum,
            error: Ladder::error(cells),
            ..Sensitivity::default()
        }))
    }

    fn sweep_both_ways<const NODES: bool>(&self, control: &Control) -> Result<Option<Vec<Wide>>> {
        let cells = self.table.cells();
        // Each cell's five entries first hold the weights that reach it, and then its results.
        let mut birnbaum: Vec<Wide> = Vec::with_capacity(5 * cells);
        map_pages(birnbaum.spare_capacity_mut());
        let mut reach = Scaled {
            weights: SOURCE,
            scale: Wide::ONE,
        };
        for run in self.table.runs(cells) {
            for index in run.first_cell..run.first_cell + run.count {
                let [one, both] = reach.weights.map(Rails::to_array);
                birnbaum.extend([
                    one[0].into(),
                    one[1].into(),
                    both[0].into(),
                    reach.scale,
                    Wide::ZERO,
                ]);
                reach.weights = self.cell::<NODES>(run.slots, index).forward(reach.weights);
                if !reach.is_in_range() || index % 4096 == 0 {
                    control.report(index, 3 * cells)?;
                    let Some(rescaled) = reach.rescaled() else {
                        return Ok(None);
                    };
                    reach = rescaled;
                }
            }
        }
        let mut adjoints = Scaled {
            weights: self.final_adjoints(),
            scale: Wide::ONE,
        };
        for run in self.table.runs_reversed() {
            for index in (run.first_cell..run.first_cell + run.count).rev() {
                let cell = self.cell::<NODES>(run.slots, index);
                write_importances(&cell, &adjoints, &mut birnbaum[5 * index..][..5]);
                adjoints.weights = cell.backward_pairs(adjoints.weights);
                if !adjoints.is_in_range() || index % 4096 == 0 {
                    control.report(3 * cells - 2 * index, 3 * cells)?;
                    let Some(rescaled) = adjoints.rescaled() else {
                        return Ok(None);
                    };
                    adjoints = rescaled;
                }
            }
        }
        // Cell 0 has no links of its own.
        (birnbaum[0], birnbaum[2]) = (Wide::ZERO, Wide::ZERO);
        Ok(Some(birnbaum))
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
