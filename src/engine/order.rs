//! Searches for an order of a graph's nodes that keeps the frontier narrow.
//!
//! A beam search runs again with a wider beam for as long as searching is cheaper than the
//! compile that the best order so far would cause. Effort is counted, not timed, so the same
//! graph always gets the same order.

use rustc_hash::FxHashSet;

use super::frontier::WIDEST;
use crate::control::Control;
use crate::error::Result;

/// About how many times the states multiply with each further node on the frontier.
const GROWTH: f64 = 3.0;
/// A frontier this wide is beyond hope, so the search gives up on it.
const HOPELESS: usize = 64;
/// Of a node with very many neighbours, only so many are candidates at a time.
const CANDIDATES_A_NODE: usize = 24;
const MOST_EFFORT: usize = 1_500_000;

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
    /// The last entry of this order among the search's trails.
    trail: Option<u32>,
}

struct Candidate {
    score: f64,
    parent: u32,
    node: u32,
}

struct Found {
    order: Vec<usize>,
    cost: f64,
    widest: usize,
}

/// The order for a connected graph with sorted neighbour lists, or the width that none beat.
pub fn search(
    neighbours: &[Vec<u32>],
    control: &Control,
) -> Result<std::result::Result<Vec<usize>, usize>> {
    control.begin("ordering");
    let mut search = Search {
        neighbours,
        control,
        tally: vec![(0, 0); neighbours.len()],
        touched: Vec::new(),
    };
    let far = search.farthest_from(0);
    let ends = [far, search.farthest_from(far)];
    let everywhere: Vec<u32> = (0..neighbours.len() as u32)
        .step_by(neighbours.len().div_ceil(1000).max(1))
        .collect();
    let mut best: Option<Found> = None;
    for beam in (0..).map(|round| 1usize << (2 * round)) {
        let starts = [&ends[..1], &ends[1..], &everywhere];
        for starts in &starts[..if neighbours.len() > 20_000 { 1 } else { 3 }] {
            if let Some(found) = search
                .beam(starts, beam)?
                .filter(|found| best.as_ref().is_none_or(|best| found.cost < best.cost))
            {
                best = Some(found);
            }
        }
        // One partial order takes about as long to extend as this many units of cost to compile.
        let next_effort = 12 * beam * neighbours.len();
        let worthwhile = best
            .as_ref()
            .is_some_and(|best| best.widest < 2 * WIDEST && best.cost > 60.0 * next_effort as f64);
        if !worthwhile || next_effort * (1 + neighbours.len() / 4000) > MOST_EFFORT {
            break;
        }
    }
    Ok(match best {
        Some(best) if best.widest <= WIDEST => Ok(best.order),
        _ => Err(best.map_or(HOPELESS, |best| best.widest)),
    })
}

struct Search<'a> {
    neighbours: &'a [Vec<u32>],
    control: &'a Control,
    /// For each candidate: how many frontier nodes it touches, and how many it would finish.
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

impl Search<'_> {
    fn farthest_from(&self, start: u32) -> u32 {
        let mut seen = vec![false; self.neighbours.len()];
        seen[start as usize] = true;
        let (mut queue, mut head) = (vec![start], 0);
        while let Some(&node) = queue.get(head) {
            let fresh = self.neighbours[node as usize]
                .iter()
                .filter(|&&other| !std::mem::replace(&mut seen[other as usize], true));
            queue.extend(fresh);
            head += 1;
        }
        queue[head - 1]
    }

    fn beam(&mut self, starts: &[u32], beam: usize) -> Result<Option<Found>> {
        let nodes = self.neighbours.len();
        let mut partials = vec![Partial {
            placed: vec![0; nodes.div_ceil(64)],
            ..Partial::default()
        }];
        let mut trails: Vec<(Option<u32>, u32)> = Vec::new();
        let first = |&node: &u32| Candidate {
            score: self.neighbours[node as usize].len() as f64,
            parent: 0,
            node,
        };
        let mut candidates: Vec<Candidate> = starts.iter().map(first).collect();
        let mut seen = FxHashSet::default();
        for level in 0..nodes {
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
                Found {
                    order,
                    cost: best.cost,
                    widest: best.widest,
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
