//! Searches for an order of a graph's nodes that keeps the frontier narrow.
//!
//! A beam search runs again with a wider beam for as long as searching is cheaper than the
//! compile that the best order so far would cause. Effort is counted, not timed, so the same
//! graph always gets the same order.

use rustc_hash::FxHashSet;

use super::frontier::WIDEST;
use crate::control::Control;
use crate::error::Result;
use crate::model::has_core_above;

/// The states multiply about so many times with each further node on the frontier.
const GROWTH: f64 = 3.0;
/// A frontier this wide is beyond hope, so the search gives up on it.
const HOPELESS: usize = 64;
/// Of a node with very many neighbours, only so many are candidates at a time.
const CANDIDATES_A_NODE: usize = 24;
const MOST_EFFORT: usize = 1_500_000;
/// So little effort is spent even on a graph that seems far too wide.
const SLIGHT_EFFORT: usize = 20_000;

#[derive(Clone, Copy)]
struct Open {
    node: u32,
    unplaced: u32,
    /// All neighbours before this one are placed.
    cursor: u32,
}

#[derive(Clone, Default)]
struct Partial {
    placed: Vec<u64>,
    frontier: Vec<Open>,
    cost: f64,
    widest: usize,
    hash: u64,
    /// This is the order's last entry among the search's trails.
    trail: Option<u32>,
}

struct Candidate {
    score: f64,
    parent: u32,
    node: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Order {
    pub nodes: Vec<usize>,
    pub cost: f64,
    pub widest: usize,
    /// The beam has been widened so many times.
    rounds: u32,
    /// Some nodes have so many neighbours among themselves that no order can fit.
    is_too_dense: bool,
}

impl Order {
    /// Tells whether the order fits a frontier, or a longer search might find one that does.
    pub fn may_come_to_fit(&self) -> bool {
        self.widest < 2 * WIDEST && !self.is_too_dense
    }
}

/// Gives a first order for a connected graph with sorted neighbour lists.
pub fn sketch(neighbours: &[Vec<u32>], control: &Control) -> Result<Order> {
    let mut search = Search::new(neighbours, control);
    let mut best = search.widen(Order {
        cost: f64::INFINITY,
        widest: HOPELESS,
        ..Order::default()
    })?;
    // When the last node of a core is placed, all its neighbours in the core are on the frontier.
    if best.widest > WIDEST && has_core_above(neighbours, WIDEST - 1) {
        return Ok(Order {
            is_too_dense: true,
            ..best
        });
    }
    while !best.may_come_to_fit() && search.next_effort(&best) <= SLIGHT_EFFORT {
        best = search.widen(best)?;
    }
    Ok(best)
}

/// Gives the best order that is worth looking for.
pub fn improve(neighbours: &[Vec<u32>], best: Order, control: &Control) -> Result<Order> {
    improve_within(neighbours, best, MOST_EFFORT, control)
}

/// Gives the best order that so much effort finds. A unit takes about two microseconds.
pub fn improve_within(
    neighbours: &[Vec<u32>],
    mut best: Order,
    most_effort: usize,
    control: &Control,
) -> Result<Order> {
    let mut search = Search::new(neighbours, control);
    loop {
        // One partial order takes about as long to extend as this many units of cost to compile.
        let effort = search.next_effort(&best);
        let is_worthwhile = best.may_come_to_fit() && best.cost > 60.0 * effort as f64;
        if !is_worthwhile || effort * (1 + neighbours.len() / 4000) > most_effort.min(MOST_EFFORT) {
            return Ok(best);
        }
        best = search.widen(best)?;
    }
}

struct Search<'a> {
    neighbours: &'a [Vec<u32>],
    control: &'a Control,
    /// Each candidate touches so many frontier nodes, and would finish so many.
    tally: Vec<(u32, u32)>,
    touched: Vec<u32>,
}

impl Partial {
    #[inline]
    fn holds(&self, node: u32) -> bool {
        self.placed[node as usize / 64] >> (node % 64) & 1 == 1
    }

    fn place(&mut self, node: u32, neighbours: &[Vec<u32>]) {
        self.placed[node as usize / 64] |= 1 << (node % 64);
        self.hash ^= signature(node);
        self.widest = self.widest.max(self.frontier.len() + 1);
        let mut frontier = std::mem::take(&mut self.frontier);
        let mut joined = 0;
        for open in frontier
            .iter_mut()
            .filter(|open| neighbours[node as usize].binary_search(&open.node).is_ok())
        {
            open.unplaced -= 1;
            joined += 1;
            while neighbours[open.node as usize]
                .get(open.cursor as usize)
                .is_some_and(|&other| self.holds(other))
            {
                open.cursor += 1;
            }
        }
        frontier.push(Open {
            node,
            unplaced: neighbours[node as usize].len() as u32 - joined,
            cursor: 0,
        });
        frontier.retain(|open| open.unplaced > 0);
        self.cost += f64::from(joined) * GROWTH.powi(frontier.len() as i32);
        self.frontier = frontier;
    }
}

fn signature(node: u32) -> u64 {
    let spread = (u64::from(node) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (spread ^ spread >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl<'a> Search<'a> {
    fn new(neighbours: &'a [Vec<u32>], control: &'a Control) -> Self {
        control.begin("ordering");
        Search {
            neighbours,
            control,
            tally: vec![(0, 0); neighbours.len()],
            touched: Vec::new(),
        }
    }

    fn next_effort(&self, best: &Order) -> usize {
        (3 << (2 * best.rounds)) * self.neighbours.len()
    }

    /// Gives the best order after one more round, with a beam four times as wide as the last.
    fn widen(&mut self, mut best: Order) -> Result<Order> {
        let nodes = self.neighbours.len();
        let rounds = best.rounds;
        let far = self.farthest_from(0);
        let ends = [far, self.farthest_from(far)];
        let everywhere: Vec<u32> = (0..nodes as u32).step_by(nodes.div_ceil(1000)).collect();
        let starts = [&ends[..1], &ends[1..], &everywhere];
        let plain = starts.into_iter().take(if nodes > 20_000 { 1 } else { 3 });
        let hubs = self.hubs();
        let led = if rounds == 0 { hubs.split_last() } else { None };
        let led = led.map(|(last, others)| (others, std::slice::from_ref(last)));
        for (placed, starts) in plain.map(|starts| (&[][..], starts)).chain(led) {
            let found = self.beam(placed, starts, 1 << (2 * rounds))?;
            best = found.filter(|found| found.cost < best.cost).unwrap_or(best);
        }
        best.rounds = rounds + 1;
        Ok(best)
    }

    /// Gives the few nodes, if any, that have far more neighbours than all others, as a fabric's
    /// spines do. Placing them first widens the frontier at once, so no beam would try it.
    fn hubs(&self) -> Vec<u32> {
        let degree = |node: &u32| self.neighbours[*node as usize].len();
        let mut nodes: Vec<u32> = (0..self.neighbours.len() as u32).collect();
        nodes.sort_by_key(|node| std::cmp::Reverse(degree(node)));
        let falls = |two: &[u32]| degree(&two[0]) > WIDEST.max(3 * degree(&two[1]) / 2);
        let last = nodes.windows(2).take(WIDEST - 1).rposition(falls);
        nodes.truncate(last.map_or(0, |last| last + 1));
        nodes
    }

    fn farthest_from(&self, start: u32) -> u32 {
        let mut seen = vec![false; self.neighbours.len()];
        seen[start as usize] = true;
        let mut queue = vec![start];
        let mut head = 0;
        while let Some(&node) = queue.get(head) {
            let fresh = self.neighbours[node as usize]
                .iter()
                .filter(|&&other| !std::mem::replace(&mut seen[other as usize], true));
            queue.extend(fresh);
            head += 1;
        }
        queue[head - 1]
    }

    /// Orders that begin with the `placed` nodes, and go on with one of the `starts`.
    fn beam(&mut self, placed: &[u32], starts: &[u32], beam: usize) -> Result<Option<Order>> {
        let nodes = self.neighbours.len();
        let mut partials = vec![Partial {
            placed: vec![0; nodes.div_ceil(64)],
            ..Partial::default()
        }];
        let mut trails: Vec<(Option<u32>, u32)> = Vec::new();
        for &node in placed {
            partials[0].place(node, self.neighbours);
            trails.push((partials[0].trail.replace(trails.len() as u32), node));
        }
        let first = |&node: &u32| Candidate {
            score: self.neighbours[node as usize].len() as f64,
            parent: 0,
            node,
        };
        let mut candidates: Vec<Candidate> = starts.iter().map(first).collect();
        let mut seen = FxHashSet::default();
        for level in placed.len()..nodes {
            self.control.report(level, nodes)?;
            candidates.sort_unstable_by(|a, b| {
                a.score
                    .total_cmp(&b.score)
                    .then((a.parent, a.node).cmp(&(b.parent, b.node)))
            });
            seen.clear();
            let distinct = candidates.drain(..).filter(|candidate| {
                seen.insert(partials[candidate.parent as usize].hash ^ signature(candidate.node))
            });
            let chosen: Vec<Candidate> = distinct.take(beam).collect();
            let mut extend = |candidate: &Candidate| {
                let parent = &mut partials[candidate.parent as usize];
                let mut partial = if chosen.len() == 1 {
                    std::mem::take(parent)
                } else {
                    parent.clone()
                };
                partial.place(candidate.node, self.neighbours);
                trails.push((partial.trail, candidate.node));
                Partial {
                    trail: Some(trails.len() as u32 - 1),
                    ..partial
                }
            };
            partials = chosen
                .iter()
                .map(&mut extend)
                .filter(|partial| partial.widest < HOPELESS)
                .collect();
            for (index, partial) in partials.iter().enumerate() {
                self.propose(partial, index as u32, &mut candidates);
            }
        }
        Ok(partials
            .iter()
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
            .map(|best| {
                let steps = std::iter::successors(best.trail, |&entry| trails[entry as usize].0);
                let mut order: Vec<usize> = steps
                    .map(|entry| trails[entry as usize].1 as usize)
                    .collect();
                order.reverse();
                Order {
                    nodes: order,
                    cost: best.cost,
                    widest: best.widest,
                    ..Order::default()
                }
            }))
    }

    /// Adds the nodes worth placing next. One that costs no width is the only candidate.
    fn propose(&mut self, partial: &Partial, parent: u32, candidates: &mut Vec<Candidate>) {
        for open in &partial.frontier {
            let ahead = &self.neighbours[open.node as usize][open.cursor as usize..];
            for &node in ahead
                .iter()
                .take(CANDIDATES_A_NODE)
                .filter(|&&node| !partial.holds(node))
            {
                let (touches, finishes) = &mut self.tally[node as usize];
                if *touches == 0 {
                    self.touched.push(node);
                }
                *touches += 1;
                *finishes += u32::from(open.unplaced == 1);
            }
        }
        let mut free: Option<Candidate> = None;
        let before = candidates.len();
        for &node in &self.touched {
            let (touches, finishes) = self.tally[node as usize];
            let around = &self.neighbours[node as usize];
            let width = partial.frontier.len() + usize::from(around.len() > touches as usize)
                - finishes as usize;
            let fresh = around
                .iter()
                .take(CANDIDATES_A_NODE)
                .filter(|&&other| !partial.holds(other) && self.tally[other as usize].0 == 0);
            // The nodes just beyond the frontier show how wide it is about to become.
            let beyond = self.touched.len() - 1 + fresh.count();
            let cost = partial.cost + f64::from(touches) * GROWTH.powi(width as i32);
            let score = cost.max(1.0).ln() + width as f64 + 0.5 * beyond as f64;
            let candidate = Candidate {
                score,
                parent,
                node,
            };
            if width > partial.frontier.len() {
                candidates.push(candidate);
            } else if free.as_ref().is_none_or(|free| score < free.score) {
                free = Some(candidate);
            }
        }
        if let Some(free) = free {
            candidates.truncate(before);
            candidates.push(free);
        }
        self.touched
            .drain(..)
            .for_each(|node| self.tally[node as usize] = (0, 0));
    }
}
