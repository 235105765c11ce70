//! This kernel runs the two-terminal ladder in plain floats: forwards for results, and back for
//! importance.

mod cell;
mod importance;

use crate::control::Control;
use crate::engine::measures::Outcome;
use crate::engine::rounding::ROUNDING;
use crate::engine::values::Values;
use crate::error::Result;
use crate::model::{Kind, Parts, System, Table, Terminals};
use crate::number::Wide;
use cell::{Cell, Floats, Rails, Reach, both_rails};

/// No path through a cell has more roundings than this.
const ROUNDINGS_A_CELL: f64 = 12.0;
/// Weights are scaled up once the largest falls below this.
const RESCALE_BELOW: f64 = 1e-9;
/// A weight this far below the largest might underflow in the next cell.
const UNSAFE_BELOW: f64 = 1e-150;

/// These weights share a scale. The first two are the main ones: those of one rail and of both.
#[derive(Clone, Copy)]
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
}
