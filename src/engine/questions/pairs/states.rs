//! A state here is a frontier, with the number of nodes that are still to be picked.

use super::layer::Layer;
use crate::control::Control;
use crate::engine::budget::BYTES_A_STATE;
use crate::engine::methods::chain::{Chain, DOWN, START, Stage, Step, UP};
use crate::engine::methods::frontier::Frontier;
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

#[derive(Clone, Copy)]
enum Test {
    Node(usize),
    Edge(usize, usize),
    Pick(usize),
}

/// In one move, a perfect node may enter, one thing is tested, and finished nodes leave.
struct Move {
    entering: Option<usize>,
    /// The node that enters, or is tested, is a terminal or a source.
    is_special: bool,
    test: Option<Test>,
    slot: Option<usize>,
    leaving: Vec<usize>,
    can_succeed: bool,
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
    let (moves, picks) = moves(graph, fallible, order, question);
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
        let are_distinct =
            has_sources && step.entering.is_some() && step.leaving.is_empty() && !step.is_special;
        let next = layer.advance(&mut before, are_distinct, |bits| {
            step.follow(State::from_bits(bits), has_sources)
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

fn moves(
    graph: &Graph,
    fallible: &[bool],
    order: &[usize],
    question: Question,
) -> (Vec<Move>, Vec<Option<usize>>) {
    let flags = |nodes: &[usize]| {
        let mut flags = vec![false; order.len()];
        nodes.iter().for_each(|&node| flags[node] = true);
        flags
    };
    let (special, is_pickable) = match question {
        Question::Sites { sources, sites } => (flags(sources), flags(sites)),
        Question::Links => (flags(&graph.terminals), flags(order)),
    };
    let has_sources = matches!(question, Question::Sites { .. });
    let mut incident = vec![Vec::new(); order.len()];
    for (edge, &(from, to)) in graph
        .edges
        .iter()
        .enumerate()
        .filter(|(_, (from, to))| from != to)
    {
        incident[from].push((to, edge));
        incident[to].push((from, edge));
    }
    let mut unused: Vec<usize> = incident.iter().map(Vec::len).collect();
    let mut places = vec![None; order.len()];
    let mut taken = 0u32;
    let mut to_come = special.iter().filter(|special| **special).count();
    let mut moves = Vec::new();
    let mut picks = Vec::new();
    for &node in order {
        let place = taken.trailing_ones() as usize;
        let slot = graph.node_slot(node);
        let is_special = special[node];
        taken |= 1 << place;
        to_come -= usize::from(is_special);
        let step = |test, slot, leaving| Move {
            entering: None,
            is_special,
            test,
            slot,
            leaving,
            can_succeed: has_sources || to_come == 0,
        };
        if fallible[slot] {
            moves.push(step(Some(Test::Node(place)), Some(slot), Vec::new()));
        }
        let leaving = (unused[node] == 0)
            .then_some(place)
            .into_iter()
            .chain((has_sources && is_special && to_come == 0).then_some(ANCHOR));
        let pick = step(
            is_pickable[node].then_some(Test::Pick(place)),
            None,
            leaving.collect(),
        );
        moves.push(Move {
            entering: (!fallible[slot]).then_some(place),
            ..pick
        });
        picks.push(is_pickable[node].then_some(node));
        let mut back: Vec<(usize, usize, usize)> = incident[node]
            .iter()
            .filter_map(|&(other, edge)| Some((other, places[other]?, edge)))
            .collect();
        // Neighbours that this finishes go first, so that they leave the frontier sooner.
        back.sort_by_key(|&(other, ..)| (unused[other], other));
        for (other, other_place, edge) in back {
            (unused[node], unused[other]) = (unused[node] - 1, unused[other] - 1);
            let leaving = [(node, place), (other, other_place)]
                .into_iter()
                .filter(|&(end, _)| unused[end] == 0)
                .map(|(_, place)| place);
            moves.push(step(
                Some(Test::Edge(place, other_place)),
                Some(edge),
                leaving.collect(),
            ));
            taken &= !(u32::from(unused[other] == 0) << other_place);
        }
        places[node] = Some(place);
        taken &= !(u32::from(unused[node] == 0) << place);
    }
    (moves, picks)
}

impl Move {
    #[inline]
    fn enter(&self, frontier: &mut Frontier, place: usize, has_sources: bool) {
        frontier.enter(place, self.is_special);
        if has_sources && self.is_special {
            frontier.join(place, ANCHOR);
        }
    }

    /// Gives the states that one state leads to with the part up or the node picked, and otherwise.
    #[inline]
    fn follow(&self, mut down: State, has_sources: bool) -> [u128; 2] {
        if let Some(place) = self.entering {
            self.enter(&mut down.frontier, place, has_sources);
        }
        let mut up = down;
        let mut extra = None;
        match (self.test, down.to_pick) {
            (None, _) | (Some(Test::Pick(_)), 0) => {}
            (Some(Test::Edge(one, other)), _) => up.frontier.join(one, other),
            (Some(Test::Node(place)), _) => self.enter(&mut up.frontier, place, has_sources),
            (Some(Test::Pick(place)), to_pick) => {
                let holder = if has_sources { MARK } else { ANCHOR };
                if has_sources || to_pick == 2 {
                    up.frontier.enter(holder, has_sources);
                }
                up.frontier.join(holder, place);
                up.to_pick = to_pick - 1;
                extra = (to_pick == 1).then_some(holder);
            }
        }
        let if_up = self.finish(up, extra, has_sources);
        match self.test {
            Some(Test::Node(_)) if self.is_special && !has_sources => [if_up, DOWN.into()],
            _ if up == down => [if_up; 2],
            _ => [if_up, self.finish(down, None, has_sources)],
        }
    }

    #[inline]
    fn finish(&self, mut state: State, extra: Option<usize>, has_sources: bool) -> u128 {
        if self.can_succeed
            && !(has_sources && state.to_pick > 0)
            && state.frontier.terminal_groups() == 1
        {
            return UP.into();
        }
        let mut leaves = |&place: &usize| state.frontier.leave(place);
        if !(extra.iter().all(&mut leaves) && self.leaving.iter().all(leaves)) {
            return DOWN.into();
        }
        state.to_bits()
    }
}
