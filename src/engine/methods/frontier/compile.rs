//! Compiling a schedule explores the states that its moves lead to.

use rustc_hash::FxHashMap;

use super::{Frontier, Move, Schedule, Test, WIDEST};
use crate::control::Control;
use crate::engine::budget::BYTES_A_STATE;
use crate::engine::methods::chain::{DOWN, START, Step, UP};
use crate::error::{Error, Result};

/// Compiling stops early only if the forecast passes the budget by this factor.
const FORECAST_MARGIN: f64 = 1.2;

pub fn too_wide(width: usize, budget: usize) -> Error {
    Error::too_large(format!(
        "the network is too wide: its best frontier found has {width} nodes, and its states would pass the memory budget of {} MB{}",
        budget >> 20,
        if width > WIDEST {
            format!(" (at most {WIDEST} nodes fit any budget); leave out links that barely matter")
        } else {
            "; raise it with --memory, or make fewer nodes fallible".into()
        }
    ))
}

/// A layer numbers the states after one step as they are met.
#[derive(Default)]
pub struct Layer {
    numbers: FxHashMap<Frontier, u32>,
    frontiers: Vec<Frontier>,
}

impl Layer {
    pub fn frontiers(&self) -> &[Frontier] {
        &self.frontiers
    }

    pub fn states(&self) -> usize {
        START as usize + self.frontiers.len()
    }

    #[inline]
    fn number(&mut self, frontier: Frontier) -> u32 {
        *self.numbers.entry(frontier).or_insert_with(|| {
            self.frontiers.push(frontier);
            START + self.frontiers.len() as u32 - 1
        })
    }
}

impl Schedule {
    /// Compiles the steps from the `start` states. The last step's states are numbered in `end`.
    pub fn compile(
        &self,
        start: &[Frontier],
        end: &mut Layer,
        budget: usize,
        control: &Control,
    ) -> Result<Vec<Step>> {
        control.begin("compiling");
        let share = |step: &Move| 3f64.powi(step.width as i32);
        let total: f64 = self.moves.iter().map(share).sum();
        let mut steps = Vec::new();
        let mut stored = 0;
        let mut done = 0.0;
        let mut sizes: Vec<Vec<usize>> = Vec::new();
        let mut before = start.to_vec();
        let mut scratch = Layer::default();
        for (position, step) in self.moves.iter().enumerate() {
            let layer = if position + 1 == self.moves.len() {
                &mut *end
            } else {
                &mut scratch
            };
            let mut next = Vec::with_capacity(START as usize + before.len());
            next.extend([[UP; 2], [DOWN; 2]]);
            stored += before.len() * size_of::<[u32; 2]>();
            for frontiers in before.chunks(1 << 14) {
                control.report((done / total * 1e3) as usize, 1000)?;
                if stored + before.len().max(layer.states()) * BYTES_A_STATE > budget {
                    return Err(too_wide(self.width, budget));
                }
                next.extend(
                    frontiers
                        .iter()
                        .map(|frontier| step.follow(*frontier, layer)),
                );
            }
            sizes.resize(sizes.len().max(step.width + 1), Vec::new());
            sizes[step.width].push(layer.states());
            if stored as f64 + self.forecast(position + 1, &sizes) > FORECAST_MARGIN * budget as f64
            {
                return Err(too_wide(self.width, budget));
            }
            steps.push(Step::Branch {
                slot: step.slot,
                next,
                states: layer.states(),
            });
            done += share(step);
            std::mem::swap(&mut before, &mut scratch.frontiers);
            scratch.frontiers.clear();
            scratch.numbers.clear();
            scratch.numbers.shrink_to(4 * before.len());
        }
        Ok(steps)
    }

    /// Forecasts the bytes of the moves from `position` on, from the `sizes` of the layers so far
    /// at each width. It gives 0 except just before a new width, when the sizes at the last width
    /// are known.
    fn forecast(&self, position: usize, sizes: &[Vec<usize>]) -> f64 {
        let ahead = &self.moves[position..];
        let reached = sizes.len() - 1;
        let peak = |width: usize| sizes[width].iter().copied().max().unwrap_or(1) as f64;
        if reached < 2
            || ahead.first().is_none_or(|next| next.width <= reached)
            || peak(reached) < 20_000.0
        {
            return 0.0;
        }
        let growth = (peak(reached) / peak(reached - 2)).sqrt().min(5.0);
        let factors = || {
            ahead
                .iter()
                .map(|step| growth.powi(step.width as i32 - reached as i32))
        };
        let mean = sizes[reached].iter().sum::<usize>() as f64 / sizes[reached].len() as f64;
        mean * factors().sum::<f64>() * size_of::<[u32; 2]>() as f64
            + peak(reached) * factors().fold(0.0, f64::max) * BYTES_A_STATE as f64
    }
}

impl Move {
    /// Gives the states that one state leads to with the part up and with it down.
    #[inline]
    fn follow(&self, mut down: Frontier, layer: &mut Layer) -> [u32; 2] {
        self.entering
            .iter()
            .for_each(|&(place, terminal)| down.enter(place, terminal));
        let mut up = down;
        match self.test {
            Test::None | Test::Pick { .. } => {}
            Test::Node { place, terminal } => up.enter(place, terminal),
            Test::Edge(one, other) => up.join(one, other),
        }
        let if_up = self.finish(up, layer);
        match self.test {
            Test::Node { terminal: true, .. } => [if_up, DOWN],
            _ if up == down => [if_up; 2],
            _ => [if_up, self.finish(down, layer)],
        }
    }

    #[inline]
    fn finish(&self, mut frontier: Frontier, layer: &mut Layer) -> u32 {
        if self.can_succeed && frontier.terminal_groups() == 1 {
            return UP;
        }
        if !self.leaving.iter().all(|&place| frontier.leave(place)) {
            return DOWN;
        }
        layer.number(
            self.rearrange
                .as_ref()
                .map_or(frontier, |places| frontier.rearranged(places)),
        )
    }
}
