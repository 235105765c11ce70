//! A strip, such as the ladder, has one stage for cell 0 and one that all later cells share.

use std::sync::{Arc, OnceLock};

use crate::control::Control;
use crate::engine::methods::chain::{Chain, DOWN, Stage, Step, UP};
use crate::engine::methods::frontier::{Action, Frontier, Layer, Schedule, too_wide};
use crate::error::Result;
use crate::model::{SlotRole, Strip, Terminals};

/// The chain of a cell with up to so many nodes is always cheap.
pub const NARROW: usize = 8;

/// A wider cell is compiled only once its chain is asked for, as there may be a better method.
pub struct WideStrip {
    pub cell: Arc<Strip>,
    pub fallible: Vec<bool>,
    pub chain: OnceLock<Result<Arc<Chain>>>,
}

impl WideStrip {
    pub fn chain(&self, budget: usize, control: &Control) -> Result<Arc<Chain>> {
        if let Some(known) = self.chain.get() {
            return known.clone();
        }
        let compiled: Result<Chain> = chain(&self.cell, &self.fallible, budget, control);
        control.check()?;
        self.chain.get_or_init(|| compiled.map(Arc::new)).clone()
    }
}

/// `fallible` says for each slot whether its part can fail in any cell.
pub fn chain(strip: &Strip, fallible: &[bool], budget: usize, control: &Control) -> Result<Chain> {
    let cell = Cell::new(strip, fallible);
    let previous: Vec<usize> = cell
        .kept
        .iter()
        .map(|&node| cell.in_previous(node))
        .collect();
    let schedule = |first: bool, present: &[usize]| {
        Schedule::new(
            &cell.actions(first),
            2 * cell.nodes.len(),
            present,
            &cell.kept,
            false,
        )
        .map_err(|width| too_wide(width, budget))
    };
    let first = schedule(true, &[])?;
    let later = schedule(false, &previous)?;
    let mut boundary = Layer::default();
    let mut first = first.compile(&[Frontier::EMPTY], &mut boundary, budget, control)?;
    // The later cells share one matrix, over every state that any number of them can reach.
    let later = loop {
        let known = boundary.frontiers().to_vec();
        let steps = later.compile(&known, &mut boundary, budget, control)?;
        if boundary.frontiers().len() == known.len() {
            break steps;
        }
    };
    if let Some(Step::Branch { states, .. }) = first.last_mut() {
        *states = boundary.states();
    }
    let works = |frontier: &Frontier| match strip.terminals {
        Terminals::All => frontier.terminal_groups() == 1,
        Terminals::Ends { target, .. } => cell
            .kept
            .iter()
            .position(|&node| node == target)
            .is_some_and(|place| frontier.reaches_terminal(place)),
    };
    let closing = || {
        Some(Step::verdict(
            boundary
                .frontiers()
                .iter()
                .map(|frontier| if works(frontier) { UP } else { DOWN }),
        ))
    };
    let first = Stage {
        steps: first,
        closing: closing(),
    };
    let later = Stage {
        steps: later,
        closing: closing(),
    };
    Ok(Chain {
        first: Some(first),
        stages: vec![later],
        ..Chain::default()
    })
}

/// Node `i` is this cell's, and `i + nodes.len()` is the same node of the previous cell.
struct Cell<'a> {
    strip: &'a Strip,
    fallible: &'a [bool],
    /// Each node has its slot here.
    nodes: Vec<usize>,
    /// The next cell or the verdict needs these nodes.
    kept: Vec<usize>,
}

impl<'a> Cell<'a> {
    fn new(strip: &'a Strip, fallible: &'a [bool]) -> Self {
        let needed = strip.slots.iter().filter_map(|slot| match slot.role {
            SlotRole::Hub(node) | SlotRole::Link(node, _) => Some(node),
            _ => None,
        });
        let mut kept: Vec<usize> = needed.collect();
        match strip.terminals {
            Terminals::Ends { target, .. } => kept.push(target),
            Terminals::All if kept.is_empty() => kept.push(0),
            Terminals::All => {}
        }
        kept.sort_unstable();
        kept.dedup();
        Cell {
            strip,
            fallible,
            nodes: strip.node_slots(),
            kept,
        }
    }

    fn is_hub(&self, node: usize) -> bool {
        matches!(self.strip.slots[self.nodes[node]].role, SlotRole::Hub(_))
    }

    fn in_previous(&self, node: usize) -> usize {
        if self.is_hub(node) {
            node
        } else {
            node + self.nodes.len()
        }
    }

    fn actions(&self, first: bool) -> Vec<Action> {
        let mut present: Vec<bool> = (0..self.nodes.len())
            .map(|node| !first && self.is_hub(node))
            .collect();
        // Each edge waits for its nodes in this cell. Links come before inner edges.
        let mut waiting: Vec<(Action, [usize; 2])> = Vec::new();
        for (slot, role) in self.strip.slots.iter().map(|slot| slot.role).enumerate() {
            match role {
                SlotRole::Link(from, to) if !first => waiting.insert(
                    0,
                    (
                        Action::Join {
                            ends: (self.in_previous(from), to),
                            slot,
                        },
                        [to; 2],
                    ),
                ),
                SlotRole::Edge(from, to) => waiting.push((
                    Action::Join {
                        ends: (from, to),
                        slot,
                    },
                    [from, to],
                )),
                _ => {}
            }
        }
        let mut actions = Vec::new();
        for (node, &slot) in self.nodes.iter().enumerate() {
            if !std::mem::replace(&mut present[node], true) {
                let terminal = match self.strip.terminals {
                    Terminals::All => true,
                    Terminals::Ends { source, .. } => first && node == source,
                };
                actions.push(Action::Enter {
                    node,
                    slot: self.fallible[slot].then_some(slot),
                    terminal,
                });
            }
            let ready =
                waiting.extract_if(.., |(_, needs)| needs.iter().all(|&node| present[node]));
            actions.extend(ready.map(|(action, _)| action));
        }
        actions
    }
}
