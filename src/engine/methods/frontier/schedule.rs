//! A schedule gives each node a place on the frontier, and groups the actions into moves.

use super::WIDEST;
use crate::engine::methods::low_link::Incidence;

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
    /// A question about every node at once may choose this one.
    Pick {
        node: usize,
    },
}

/// Takes the nodes in this order. Each gets the actions that `enter` gives, and then those of its
/// edges to earlier nodes.
pub fn in_order<Entering: IntoIterator<Item = Action>>(
    order: &[usize],
    incident: &Incidence,
    enter: impl Fn(usize) -> Entering,
) -> Vec<Action> {
    let mut unused: Vec<usize> = incident.iter().map(Vec::len).collect();
    let mut is_placed: Vec<bool> = vec![false; incident.len()];
    let mut actions: Vec<Action> = Vec::new();
    for &node in order {
        actions.extend(enter(node));
        let mut back: Vec<(usize, usize)> = incident[node].clone();
        back.retain(|&(other, _)| is_placed[other]);
        back.iter().for_each(|&(other, _)| unused[other] -= 1);
        unused[node] -= back.len();
        // Neighbours that this finishes go first, so that they leave the frontier sooner.
        back.sort_by_key(|&(other, _)| unused[other] > 0);
        actions.extend(back.into_iter().map(|(other, slot)| Action::Join {
            ends: (node, other),
            slot,
        }));
        is_placed[node] = true;
    }
    actions
}

/// A test splits each state in two: by whether a part is up, or by whether a node is picked.
#[derive(Clone, Copy, Default)]
pub enum Test {
    #[default]
    None,
    Node {
        place: usize,
        terminal: bool,
    },
    Edge(usize, usize),
    Pick {
        place: usize,
        node: usize,
    },
}

/// In one move, perfect nodes enter, one thing is tested, and finished nodes leave.
#[derive(Default)]
pub struct Move {
    /// Each node that enters has its place, and whether it is a terminal.
    pub entering: Vec<(usize, bool)>,
    pub test: Test,
    pub slot: Option<usize>,
    pub leaving: Vec<usize>,
    /// Every terminal has entered, so joining them decides the system.
    pub can_succeed: bool,
    pub(super) rearrange: Option<Vec<usize>>,
    pub(super) width: usize,
}

pub struct Schedule {
    pub moves: Vec<Move>,
    pub width: usize,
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
                Action::Enter { node, .. } | Action::Pick { node } => last_use[node] = position,
                Action::Join {
                    ends: (one, other), ..
                } => {
                    last_use[one] = position;
                    last_use[other] = position;
                }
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
                    next.slot = slot;
                    match slot {
                        Some(_) => next.test = Test::Node { place, terminal },
                        None => next.entering.push((place, terminal)),
                    }
                }
                Action::Join {
                    ends: (one, other),
                    slot,
                } => {
                    next.test = Test::Edge(place_of(&holders, one), place_of(&holders, other));
                    next.slot = Some(slot);
                }
                Action::Pick { node } => {
                    let place: usize = place_of(&holders, node);
                    next.test = Test::Pick { place, node };
                }
            }
            for (place, holder) in holders.iter_mut().enumerate() {
                next.leaving.extend(
                    holder
                        .take_if(|node| last_use[*node] <= position)
                        .map(|_| place),
                );
            }
            let has_test: bool = !matches!(next.test, Test::None);
            if has_test || !next.leaving.is_empty() || position + 1 == actions.len() {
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
}
