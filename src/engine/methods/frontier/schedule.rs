//! A schedule gives each node a place on the frontier, and explores the states that the parts lead
//! to.

use rustc_hash::FxHashMap;

use super::{Frontier, WIDEST};
use crate::control::Control;
use crate::engine::budget::BYTES_A_STATE;
use crate::engine::methods::chain::{DOWN, START, Step, UP};
use crate::error::{Error, Result};

/// Compiling stops early only if the forecast passes the budget by this factor.
const FORECAST_MARGIN: f64 = 1.2;

pub enum Action {
    /// A node joins the frontier. It has a slot if it can fail.
    Enter {
        node: usize,
        slot: Option<usize>,
        terminal: bool,
    },
    Join {
        ends: (usize, usize),
        slot: usize,
    },
}

#[derive(Default)]
enum Part {
    #[default]
    None,
    Node {
        place: usize,
        terminal: bool,
    },
    Edge(usize, usize),
}

/// In one move, perfect nodes enter, one part is up or down, and finished nodes leave.
#[derive(Default)]
struct Move {
    entering: Vec<(usize, bool)>,
    part: Part,
    slot: Option<usize>,
    leaving: Vec<usize>,
    /// Every terminal has entered, so joining them decides the system.
    can_succeed: bool,
    rearrange: Option<Vec<usize>>,
    width: usize,
}

pub struct Schedule {
    moves: Vec<Move>,
    width: usize,
}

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
    /// The `present` nodes start in places 0, 1, …, and the `kept` nodes end there. With
    /// `complete`, no terminal follows these actions. The error is the width of a frontier that
    /// grows too wide.
    pub fn new(
        actions: &[Action],
        nodes: usize,
        present: &[usize],
        kept: &[usize],
        complete: bool,
    ) -> std::result::Result<Schedule, usize> {
        let mut last_use = vec![0; nodes];
        for (position, action) in actions.iter().enumerate() {
            match *action {
                Action::Enter { node, .. } => last_use[node] = position,
                Action::Join {
                    ends: (one, other), ..
                } => (last_use[one], last_use[other]) = (position, position),
            }
        }
        kept.iter().for_each(|&node| last_use[node] = usize::MAX);
        let last_terminal = actions
            .iter()
            .rposition(|action| matches!(action, Action::Enter { terminal: true, .. }));
        let mut holders: Vec<Option<usize>> = present.iter().copied().map(Some).collect();
        let place_of = |holders: &[Option<usize>], node: usize| {
            holders
                .iter()
                .position(|holder| *holder == Some(node))
                .unwrap_or(0)
        };
        let mut moves = Vec::new();
        let mut next = Move::default();
        for (position, action) in actions.iter().enumerate() {
            match *action {
                Action::Enter {
                    node,
                    slot,
                    terminal,
                } => {
                    let place = holders
                        .iter()
                        .position(Option::is_none)
                        .unwrap_or(holders.len());
                    holders.resize(holders.len().max(place + 1), None);
                    holders[place] = Some(node);
                    match slot {
                        Some(_) => (next.part, next.slot) = (Part::Node { place, terminal }, slot),
                        None => next.entering.push((place, terminal)),
                    }
                }
                Action::Join {
                    ends: (one, other),
                    slot,
                } => {
                    next.part = Part::Edge(place_of(&holders, one), place_of(&holders, other));
                    next.slot = Some(slot);
                }
            }
            for (place, holder) in holders.iter_mut().enumerate() {
                next.leaving.extend(
                    holder
                        .take_if(|node| last_use[*node] <= position)
                        .map(|_| place),
                );
            }
            if next.slot.is_some() || !next.leaving.is_empty() || position + 1 == actions.len() {
                next.can_succeed = complete && Some(position) >= last_terminal;
                next.width = holders.iter().flatten().count();
                moves.push(std::mem::take(&mut next));
            }
        }
        if !kept.is_empty()
            && let Some(last) = moves.last_mut()
        {
            last.rearrange = Some(kept.iter().map(|&node| place_of(&holders, node)).collect());
        }
        if holders.len() > WIDEST {
            Err(holders.len())
        } else {
            Ok(Schedule {
                moves,
                width: holders.len(),
            })
        }
    }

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
        let mut spare = Layer::default();
        for (position, step) in self.moves.iter().enumerate() {
            let layer = if position + 1 == self.moves.len() {
                &mut *end
            } else {
                &mut spare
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
            std::mem::swap(&mut before, &mut spare.frontiers);
            spare.frontiers.clear();
            spare.numbers.clear();
            spare.numbers.shrink_to(4 * before.len());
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
        match self.part {
            Part::None => {}
            Part::Node { place, terminal } => up.enter(place, terminal),
            Part::Edge(one, other) => up.join(one, other),
        }
        let if_up = self.finish(up, layer);
        match self.part {
            Part::Node { terminal: true, .. } => [if_up, DOWN],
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
