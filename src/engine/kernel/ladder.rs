//! The two-terminal ladder, one cell at a time.
//!
//! After a cell, the source reaches only S, only T, both, or neither. The frequency is carried
//! as the weight of pairs of such states: where things stand with some earlier part up, and
//! where with it down. Pairs that meet again drop out, so there is no subtraction.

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

type Part = [f64; 3];
const PERFECT: Part = [1.0, 0.0, 0.0];
const MISSING: Part = [0.0, 1.0, 0.0];

/// Weights of: only S, only T, both.
type Reach = [f64; 3];
/// Weights of the pairs: each [`Reach`] against neither, both against S, both against T.
type Pairs = [f64; 5];

/// One rail of a cell, as seen from the rail's own state "only this rail's node is reached".
#[derive(Clone, Copy)]
struct Rail {
    link: Part,
    node: Part,
    /// The link and the node are up, and its complement.
    through: f64,
    blocked: f64,
    /// Given this rail's node, the rung reaches the other, and its complement.
    crosses: f64,
    stays: f64,
    /// Given this rail's node, the other is missed although the previous cell had both.
    alone: f64,
}

struct Cell {
    rails: [Rail; 2],
    rung: Part,
}

impl Cell {
    /// Without `NODES`, nodes are known to be perfect and their factors are compiled away.
    #[inline(always)]
    fn new<const NODES: bool>([a, b, c, s, t]: [Part; 5]) -> Cell {
        let or_down = |node: Part, rest: f64| {
            if NODES {
                node[1] + node[0] * rest
            } else {
                rest
            }
        };
        let (s, t) = if NODES { (s, t) } else { (PERFECT, PERFECT) };
        let rail = |link: Part, node: Part, other_link: Part, other_node: Part| Rail {
            link,
            node,
            through: link[0] * node[0],
            blocked: or_down(node, link[1]),
            crosses: b[0] * other_node[0],
            stays: or_down(other_node, b[1]),
            alone: or_down(other_node, other_link[1] * b[1]),
        };
        Cell {
            rails: [rail(a, s, c, t), rail(c, t, a, s)],
            rung: b,
        }
    }

    /// From both: the chance that only the other rail's link is up and the rung makes up for it.
    #[inline(always)]
    fn rescued(&self, side: usize) -> f64 {
        self.rails[side].link[1] * self.rails[1 - side].through * self.rails[1 - side].crosses
    }

    #[inline(always)]
    fn forward(&self, [s, t, both]: Reach) -> Reach {
        let [top, bottom] = &self.rails;
        let keeps_both = top.through * bottom.through + (self.rescued(0) + self.rescued(1));
        [
            top.through * top.stays * s + top.through * top.alone * both,
            bottom.through * bottom.stays * t + bottom.through * bottom.alone * both,
            top.through * top.crosses * s + bottom.through * bottom.crosses * t + keeps_both * both,
        ]
    }

    #[inline(always)]
    fn cut(&self, [s, t, both]: Reach) -> f64 {
        let [top, bottom] = &self.rails;
        top.blocked * s + bottom.blocked * t + top.blocked * bottom.blocked * both
    }

    #[inline(always)]
    fn forward_pairs(&self, [s, t, both, over_s, over_t]: Pairs) -> Pairs {
        let [top, bottom] = &self.rails;
        let apart = top.through * bottom.through * self.rung[1];
        let [s, t, both] = self.forward([s, t, both]);
        [
            s + top.through * top.alone * over_t,
            t + bottom.through * bottom.alone * over_s,
            both + (self.rescued(0) * over_s + self.rescued(1) * over_t),
            apart * over_s,
            apart * over_t,
        ]
    }

    /// The transpose of [`Cell::forward_pairs`]: what each pair is worth before the cell.
    #[inline(always)]
    fn backward_pairs(&self, [s, t, both, over_s, over_t]: Pairs) -> Pairs {
        let [top, bottom] = &self.rails;
        let apart = top.through * bottom.through * self.rung[1];
        let keeps_both = top.through * bottom.through + (self.rescued(0) + self.rescued(1));
        let (top_alone, bottom_alone) = (
            top.through * top.alone * s,
            bottom.through * bottom.alone * t,
        );
        [
            top.through * (top.stays * s + top.crosses * both),
            bottom.through * (bottom.stays * t + bottom.crosses * both),
            top_alone + bottom_alone + keeps_both * both,
            bottom_alone + self.rescued(0) * both + apart * over_s,
            top_alone + self.rescued(1) * both + apart * over_t,
        ]
    }

    /// The pairs that one rail's link and its node open: each as the weights of this rail alone
    /// against neither, both against neither, and both against the other rail alone.
    #[inline(always)]
    fn rail_pairs(&self, side: usize, reach: Reach) -> [[f64; 3]; 2] {
        let (own, other) = (&self.rails[side], &self.rails[1 - side]);
        let (mine, theirs, both) = (reach[side], reach[1 - side], reach[2]);
        let alone = mine * own.stays + both * own.alone;
        let crossing = own.crosses * (mine + both * other.link[1]);
        let link = [alone, crossing, both * other.through * self.rung[1]]
            .map(|weight| weight * own.node[0]);
        let joined = theirs * self.rung[0] + both * (own.link[0] + own.link[1] * self.rung[0]);
        [
            link,
            [
                alone * own.link[0],
                crossing * own.link[0],
                other.through * joined,
            ],
        ]
    }

    /// The pairs that the rung opens: both against S, and both against T.
    #[inline(always)]
    fn rung_pairs(&self, [s, t, both]: Reach) -> [f64; 2] {
        let [top, bottom] = &self.rails;
        [
            top.through * bottom.node[0] * (s + both * bottom.link[1]),
            bottom.through * top.node[0] * (t + both * top.link[1]),
        ]
    }

    /// The pairs that this cell's parts open, each weighted by its part's frequency.
    #[inline(always)]
    fn opened<const NODES: bool>(&self, reach: Reach) -> Pairs {
        let rail = |side: usize| {
            let ([link, node], rail) = (self.rail_pairs(side, reach), &self.rails[side]);
            [0, 1, 2].map(|pair| {
                if NODES {
                    rail.link[2] * link[pair] + rail.node[2] * node[pair]
                } else {
                    rail.link[2] * link[pair]
                }
            })
        };
        let (top, bottom, [over_s, over_t]) = (rail(0), rail(1), self.rung_pairs(reach));
        [
            top[0],
            bottom[0],
            top[1] + bottom[1],
            bottom[2] + self.rung[2] * over_s,
            top[2] + self.rung[2] * over_t,
        ]
    }
}

/// Whether the weights can go on as they are.
#[inline(always)]
fn in_range(main: &[f64], all: &[f64]) -> bool {
    main.iter().sum::<f64>() >= RESCALE_BELOW && is_safe(all)
}

#[inline(always)]
fn is_safe(weights: &[f64]) -> bool {
    // Less one, the bits of zero wrap around to the largest integer.
    weights.iter().fold(true, |safe, weight| {
        safe & (weight.to_bits().wrapping_sub(1) >= UNSAFE_BELOW.to_bits())
    })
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
        if self.nodes_can_fail() {
            self.sweep::<true>(stops, control)
        } else {
            self.sweep::<false>(stops, control)
        }
    }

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
                if !(in_range(&reach, &reach) & is_safe(&pairs)) {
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
                reach = self.cell::<true>(run.slots, index).forward(reach);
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
                    self.cell::<true>(run.slots, index),
                    &mut birnbaum[5 * index..][..5],
                );
                // Both sides may be as small as 1e-150, so one is lifted before they meet.
                let reach = [0, 1, 2].map(|state| entries[state].to_f64() * LIFT);
                let both_scales = entries[3] * scale * LIFT.recip().into();
                let rail = |side: usize| {
                    cell.rail_pairs(side, reach).map(|[alone, both, over]| {
                        alone * worth[side] + both * worth[2] + over * worth[4 - side]
                    })
                };
                let ([a, s], [c, t], [over_s, over_t]) = (rail(0), rail(1), cell.rung_pairs(reach));
                for (entry, value) in
                    entries
                        .iter_mut()
                        .zip([a, over_s * worth[3] + over_t * worth[4], c, s, t])
                {
                    *entry = both_scales * value.into();
                }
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

/// 2^500.
const LIFT: f64 = f64::from_bits((1023 + 500) << 52);
