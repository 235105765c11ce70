//! The two-terminal ladder in plain floats: forwards for the results, and back for importance.

use multiversion::multiversion;

use super::ladder_cell::{Cell, MISSING, PERFECT, Pairs, Part, Reach};
use crate::control::Control;
use crate::engine::measures::Outcome;
use crate::engine::precision::ROUNDING;
use crate::engine::sensitivity::Sensitivity;
use crate::engine::values::Values;
use crate::error::Result;
use crate::model::{Kind, System, Table, Terminals};
use crate::number::Wide;

/// A generous count of the roundings on any one path through a cell.
const ROUNDINGS_A_CELL: f64 = 12.0;
/// Weights are scaled up once the largest falls below this.
const RESCALE_BELOW: f64 = 1e-9;
/// A weight this far below the largest might underflow in the next cell.
const UNSAFE_BELOW: f64 = 1e-150;

/// Whether the weights can go on as they are.
#[inline(always)]
fn in_range(main: &[f64], all: &[f64]) -> bool {
    main.iter().sum::<f64>() >= RESCALE_BELOW && is_safe(all)
}

#[inline(always)]
fn is_safe(weights: &[f64]) -> bool {
    // The usual case, with no zeros, takes one instruction a weight.
    let least = weights.iter().fold(
        f64::INFINITY,
        |least, &weight| if weight < least { weight } else { least },
    );
    least >= UNSAFE_BELOW
        || weights
            .iter()
            .all(|&weight| weight >= UNSAFE_BELOW || weight == 0.0)
}

/// Scales the weights so that the first three sum to about 1, and takes that out of `scale`.
/// False if they are too far apart to be held together.
#[cold]
fn rescale(weights: &mut [f64], scale: &mut Wide) -> bool {
    let main: f64 = weights[..3].iter().sum();
    let lift = if main > 0.0 {
        -main.log2().floor()
    } else {
        0.0
    }
    .exp2();
    weights.iter_mut().for_each(|weight| *weight *= lift);
    *scale = *scale / lift.into();
    is_safe(weights) && weights.iter().all(|weight| *weight < 1e100)
}

pub struct Ladder<'a> {
    table: &'a Table,
    parts: &'a [Part],
    /// 0 for terminal S, 1 for T.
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
    fn cell<const NODES: bool>(&self, slots: &[u32], index: usize) -> Cell {
        let part = |slot: usize| {
            if NODES || slot < 3 {
                self.parts[slots[slot] as usize]
            } else {
                PERFECT
            }
        };
        // The source feeds cell 0 through a perfect top link.
        let (a, c) = if index == 0 {
            (PERFECT, MISSING)
        } else {
            (part(0), part(2))
        };
        Cell::new::<NODES>([a, part(1), c, part(3), part(4)])
    }

    /// What each pair is worth at the end: 1 where only its first state reaches the terminal.
    fn final_worth(&self) -> Pairs {
        if self.target == 0 {
            [1.0, 0.0, 1.0, 0.0, 1.0]
        } else {
            [0.0, 1.0, 1.0, 1.0, 0.0]
        }
    }

    pub fn outcomes(&self, stops: &[usize], control: &Control) -> Result<Option<Vec<Outcome>>> {
        outcomes_on_this_processor(self, stops, control)
    }

    #[inline(always)]
    fn sweep<const NODES: bool>(
        &self,
        stops: &[usize],
        control: &Control,
    ) -> Result<Option<Vec<Outcome>>> {
        let cells = stops.last().copied().unwrap_or(0);
        let mut outcomes = Vec::with_capacity(stops.len());
        let (mut reach, mut pairs, mut cut): (Reach, Pairs, f64) = ([1.0, 0.0, 0.0], [0.0; 5], 0.0);
        let (mut scale, mut cut_before) = (Wide::ONE, Wide::ZERO);
        let mut pause = 1;
        for run in self.table.runs(cells) {
            for index in run.first_cell..run.first_cell + run.count {
                let cell = self.cell::<NODES>(run.slots, index);
                let (carried, opened) = (cell.forward_pairs(pairs), cell.opened::<NODES>(reach));
                pairs = [0, 1, 2, 3, 4].map(|pair| carried[pair] + opened[pair]);
                cut += cell.cut(reach);
                reach = cell.forward(reach);
                if !(in_range(&reach, &reach) && is_safe(&pairs)) {
                    cut_before = cut_before + scale * std::mem::take(&mut cut).into();
                    let mut all = [
                        reach[0], reach[1], reach[2], pairs[0], pairs[1], pairs[2], pairs[3],
                        pairs[4],
                    ];
                    if !rescale(&mut all, &mut scale) {
                        return Ok(None);
                    }
                    (reach, pairs) = (
                        [all[0], all[1], all[2]],
                        [all[3], all[4], all[5], all[6], all[7]],
                    );
                }
                if index + 1 == pause {
                    control.report(index, cells)?;
                    cut_before = cut_before + scale * std::mem::take(&mut cut).into();
                    while stops.get(outcomes.len()) == Some(&pause) {
                        outcomes.push(self.close(reach, pairs, scale, cut_before, pause));
                    }
                    pause = stops
                        .get(outcomes.len())
                        .map_or(0, |&stop| stop.min(pause + 4096));
                }
            }
        }
        Ok(Some(outcomes))
    }

    fn close(&self, reach: Reach, pairs: Pairs, scale: Wide, cut: Wide, cells: usize) -> Outcome {
        let flow: f64 = pairs
            .iter()
            .zip(self.final_worth())
            .map(|(weight, worth)| weight * worth)
            .sum();
        let (up, down) = (
            scale * (reach[2] + reach[self.target]).into(),
            cut + scale * reach[1 - self.target].into(),
        );
        // Dividing by the sum removes the drift of p + q from 1.
        let whole = up + down;
        let error = ROUNDINGS_A_CELL * ROUNDING * (cells + 1) as f64;
        Outcome {
            up: up / whole,
            down: down / whole,
            frequency: Some(scale * flow.into() / whole),
            error,
        }
    }

    pub fn birnbaum(&self, control: &Control) -> Result<Option<Sensitivity>> {
        birnbaum_on_this_processor(self, control)
    }

    #[inline(always)]
    fn sweep_both_ways<const NODES: bool>(&self, control: &Control) -> Result<Option<Sensitivity>> {
        let cells = self.table.cells();
        // Each cell's five entries first hold the weights that reach it, and then its results.
        let mut birnbaum: Vec<Wide> = Vec::with_capacity(5 * cells);
        let (mut reach, mut scale): (Reach, Wide) = ([1.0, 0.0, 0.0], Wide::ONE);
        for run in self.table.runs(cells) {
            control.report(run.first_cell, 3 * cells)?;
            for index in run.first_cell..run.first_cell + run.count {
                birnbaum.extend([
                    reach[0].into(),
                    reach[1].into(),
                    reach[2].into(),
                    scale,
                    Wide::ZERO,
                ]);
                reach = self.cell::<NODES>(run.slots, index).forward(reach);
                if !in_range(&reach, &reach) && !rescale(&mut reach, &mut scale) {
                    return Ok(None);
                }
            }
        }
        let (mut worth, mut scale) = (self.final_worth(), Wide::ONE);
        for run in self.table.runs_reversed() {
            control.report(3 * cells - 2 * run.first_cell, 3 * cells)?;
            for index in (run.first_cell..run.first_cell + run.count).rev() {
                let (cell, entries) = (
                    self.cell::<NODES>(run.slots, index),
                    &mut birnbaum[5 * index..][..5],
                );
                // Both sides may be as small as 1e-150, so one is lifted before they meet.
                let reach = [0, 1, 2].map(|state| entries[state].to_f64() * LIFT);
                let both_scales = entries[3] * scale;
                let rail = |side: usize| {
                    cell.rail_pairs(side, reach).map(|[alone, both, over]| {
                        alone * worth[side] + both * worth[2] + over * worth[4 - side]
                    })
                };
                let ([a, s], [c, t], [over_s, over_t]) = (rail(0), rail(1), cell.rung_pairs(reach));
                let unscaled = |value: f64| both_scales * lowered(value);
                let (s, t) = if NODES {
                    (unscaled(s), unscaled(t))
                } else {
                    (Wide::ZERO, Wide::ZERO)
                };
                entries.copy_from_slice(&[
                    unscaled(a),
                    unscaled(over_s * worth[3] + over_t * worth[4]),
                    unscaled(c),
                    s,
                    t,
                ]);
                worth = cell.backward_pairs(worth);
                if !in_range(&worth[..3], &worth) && !rescale(&mut worth, &mut scale) {
                    return Ok(None);
                }
            }
        }
        Ok(Some(Sensitivity {
            birnbaum,
            error: ROUNDINGS_A_CELL * ROUNDING * (cells + 1) as f64,
            ..Sensitivity::default()
        }))
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn outcomes_on_this_processor(
    ladder: &Ladder,
    stops: &[usize],
    control: &Control,
) -> Result<Option<Vec<Outcome>>> {
    if ladder.nodes_can_fail() {
        ladder.sweep::<true>(stops, control)
    } else {
        ladder.sweep::<false>(stops, control)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn birnbaum_on_this_processor(ladder: &Ladder, control: &Control) -> Result<Option<Sensitivity>> {
    if ladder.nodes_can_fail() {
        ladder.sweep_both_ways::<true>(control)
    } else {
        ladder.sweep_both_ways::<false>(control)
    }
}

/// 2^500.
const LIFT: f64 = f64::from_bits((1023 + 500) << 52);

/// The value divided by [`LIFT`], in plain floats wherever that cannot underflow.
#[inline(always)]
fn lowered(value: f64) -> Wide {
    if value > 1.0 || value == 0.0 {
        (value / LIFT).into()
    } else {
        Wide::from(value) / LIFT.into()
    }
}
