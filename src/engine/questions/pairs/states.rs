//! A state here is a frontier, with the number of nodes that are still to be picked.

use super::layer::Layer;
use crate::control::Control;
use crate::engine::budget::BYTES_A_STATE;
use crate::engine::methods::chain::{Chain, DOWN, START, Stage, Step, UP};
use crate::engine::methods::frontier::{Action, Frontier, Move, Schedule, Test, in_order};
use crate::engine::methods::low_link::{self, Incidence};
use crate::error::Result;
use crate::model::Graph;

/// The nodes may take this many places, as the frontier's last two are reserved.
pub const WIDEST: usize = 13;
/// A picked site is joined to a terminal in this place.
const MARK: usize = 13;
/// This place is joined to all the sources, or to the first end of a link.
const ANCHOR: usize = 14;

#[derive(Clone, Copy)]
pub enum Question<'a> {
    Sites {
        sources: &'a [usize],
        sites: &'a [usize],
    },
    Links,
}

#[derive(Clone, Copy, PartialEq)]
struct State {
    frontier: Frontier,
    /// This many more nodes are to be picked.
    to_pick: u32,
}

impl State {
    #[inline]
    fn to_bits(self) -> u128 {
        self.frontier.to_bits() | u128::from(self.to_pick) << 80
    }

    #[inline]
    fn from_bits(bits: u128) -> State {
        State {
            frontier: Frontier::from_bits(bits),
            to_pick: (bits >> 80) as u32,
        }
    }
}

/// Gives the chain and the node that each of its steps without a slot picks, or `None` past the
/// budget.
pub fn chain(
    graph: &Graph,
    fallible: &[bool],
    order: &[usize],
    question: Question,
    budget: usize,
    control: &Control,
) -> Result<Option<(Chain, Vec<Option<usize>>)>> {
    control.begin("compiling");
    let Some(moves) = moves(graph, fallible, order, question) else {
        return Ok(None);
    };
    let pick = |step: &Move| match step.test {
        Test::Pick { node, .. } => Some(node),
        Test::None | Test::Node { .. } | Test::Edge(..) => None,
    };
    let picks: Vec<Option<usize>> = moves
        .iter()
        .filter(|step| step.slot.is_none())
        .map(pick)
        .collect();
    let mut frontier = Frontier::EMPTY;
    let has_sources = matches!(question, Question::Sites { .. });
    if has_sources {
        frontier.enter(ANCHOR, true);
    }
    let mut before = vec![
        State {
            frontier,
            to_pick: if has_sources { 1 } else { 2 },
        }
        .to_bits(),
    ];
    let mut steps = Vec::new();
    let mut stored = 0;
    let mut layer = Layer::default();
    for (index, step) in moves.iter().enumerate() {
        control.report(index, moves.len())?;
        stored += before.len() * if has_sources { 12 } else { 24 };
        if stored + before.len() * BYTES_A_STATE > budget {
            return Ok(None);
        }
        // Picking a perfect node that has just entered never leads two states to the same one.
        let are_distinct: bool = has_sources
            && step.leaving.is_empty()
            && matches!(step.test, Test::Pick { place, .. } if step.entering == [(place, false)]);
        let next = layer.advance(&mut before, are_distinct, |bits| {
            State::from_bits(bits).follow(step, has_sources)
        });
        steps.push(Step::Branch {
            slot: step.slot,
            next,
            states: START as usize + before.len(),
        });
    }
    let closing = Some(Step::verdict(before.iter().map(|_| DOWN)));
    Ok(Some((
        Chain {
            stages: vec![Stage { steps, closing }],
            ..Chain::default()
        },
        picks,
    )))
}

/// Gives the moves, in which the sources stand as terminals, unless they need a reserved place.
fn moves(
    graph: &Graph,
    fallible: &[bool],
    order: &[usize],
    question: Question,
) -> Option<Vec<Move>> {
    let (terminals, pickable): (&[usize], &[usize]) = match question {
        Question::Sites { sources, sites } => (sources, sites),
        Question::Links => (&graph.terminals, order),
    };
    let is_terminal: Vec<bool> = graph.flags(terminals);
    let is_pickable: Vec<bool> = graph.flags(pickable);
    let enter = |node: usize| {
        let slot: usize = graph.node_slot(node);
        let entry: Action = Action::Enter {
            node,
            slot: fallible[slot].then_some(slot),
            terminal: is_terminal[node],
        };
        std::iter::once(entry).chain(is_pickable[node].then_some(Action::Pick { node }))
    };
    let incident: Incidence = low_link::incidence(order.len(), graph.edges.iter().copied());
    let actions: Vec<Action> = in_order(order, &incident, enter);
    let Schedule { mut moves, width } =
        Schedule::new(&actions, order.len(), &[], &[], true).ok()?;
    if matches!(question, Question::Sites { .. }) {
        // The anchor has done its work once the last source has entered.
        moves
            .iter_mut()
            .find(|step| step.can_succeed)?
            .leaving
            .push(ANCHOR);
    }
    (width <= WIDEST).then_some(moves)
}

impl State {
    #[inline]
    fn enter(&mut self, place: usize, is_terminal: bool, has_sources: bool) {
        self.frontier.enter(place, is_terminal);
        if has_sources && is_terminal {
            self.frontier.join(place, ANCHOR);
        }
    }

    /// Gives the states that this one leads to with the part up or the node picked, and otherwise.
    #[inline]
    fn follow(self, step: &Move, has_sources: bool) -> [u128; 2] {
        let mut down: State = self;
        for &(place, is_terminal) in &step.entering {
            down.enter(place, is_terminal, has_sources);
        }
        let mut up: State = down;
        let mut released: Option<usize> = None;
        match (step.test, down.to_pick) {
            (Test::None, _) | (Test::Pick { .. }, 0) => {}
            (Test::Edge(one, other), _) => up.frontier.join(one, other),
            (Test::Node { place, terminal }, _) => up.enter(place, terminal, has_sources),
            (Test::Pick { place, .. }, to_pick) => {
                let holder: usize = if has_sources { MARK } else { ANCHOR };
                if has_sources || to_pick == 2 {
                    up.frontier.enter(holder, has_sources);
                }
                up.frontier.join(holder, place);
                up.to_pick = to_pick - 1;
                released = (to_pick == 1).then_some(holder);
            }
        }
        let if_up: u128 = up.finish(step, released, has_sources);
        match step.test {
            Test::Node { terminal: true, .. } if !has_sources => [if_up, DOWN.into()],
            _ if up == down => [if_up; 2],
            _ => [if_up, down.finish(step, None, has_sources)],
        }
    }

    /// Ends the move. The reserved place that it has `released` leaves with the finished nodes.
    #[inline]
    fn finish(mut self, step: &Move, released: Option<usize>, has_sources: bool) -> u128 {
        let can_succeed: bool = if has_sources {
            self.to_pick == 0
        } else {
            step.can_succeed
        };
        if can_succeed && self.frontier.terminal_groups() == 1 {
            return UP.into();
        }
        let mut leaves = |&place: &usize| self.frontier.leave(place);
        if !(released.iter().all(&mut leaves) && step.leaving.iter().all(leaves)) {
            return DOWN.into();
        }
        self.to_bits()
    }
}
