//! The small cuts of a network of any width, by search.
//!
//! A cut must break whatever joins the terminals now, so only the events along one such tree are
//! tried. The last failure of every cut is found at once, among the bridges and cut nodes.

use rustc_hash::FxHashSet;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::model::Graph;

/// The edges and nodes that a search may visit, and the cuts that it may hold.
const MOST_WORK: usize = 4_000_000_000;
const MOST_CUTS: usize = 5_000_000;
const UNSEEN: u32 = u32::MAX;

/// Event `e` takes down the slots `takes[e]`. `states` has those that are certainly up or down.
pub fn cuts(
    graph: &Graph,
    takes: &[Vec<usize>],
    states: &[Option<bool>],
    order: usize,
    control: &Control,
) -> Result<Vec<Vec<u32>>> {
    control.begin("searching for cuts");
    let slots = graph.edges.len() + graph.nodes.len();
    let mut search = Search {
        graph,
        takes,
        incident: vec![Vec::new(); graph.nodes.len()],
        is_terminal: vec![false; graph.nodes.len()],
        events_of: vec![Vec::new(); slots],
        failures: vec![0; slots],
        is_barred: states.iter().map(Option::is_some).collect(),
        has_shared_events: takes.iter().any(|slots| slots.len() > 1),
        failed: Vec::new(),
        found: FxHashSet::default(),
        work: 0,
        control,
    };
    for (edge, &(from, to)) in graph.edges.iter().enumerate() {
        search.incident[from].push((to, edge));
        search.incident[to].push((from, edge));
    }
    graph
        .terminals
        .iter()
        .for_each(|&terminal| search.is_terminal[terminal] = true);
    for (event, (slots, state)) in (0..).zip(takes.iter().zip(states)) {
        slots
            .iter()
            .for_each(|&slot| search.events_of[slot].push(event));
        if *state == Some(false) {
            search.set(event, 1);
        }
    }
    match search.joining_slots() {
        None => return Ok(vec![Vec::new()]),
        Some(_) if order == 0 => {}
        Some(_) => search.extend(order)?,
    }
    Ok(search
        .found
        .iter()
        .filter(|cut| !holds_another(cut, &search.found))
        .cloned()
        .collect())
}

fn holds_another(cut: &[u32], found: &FxHashSet<Vec<u32>>) -> bool {
    let subset = |mask: usize| {
        (0..cut.len())
            .filter(|bit| mask >> bit & 1 == 1)
            .map(|bit| cut[bit])
            .collect::<Vec<u32>>()
    };
    (1..(1 << cut.len()) - 1).any(|mask| found.contains(&subset(mask)))
}

struct Search<'a> {
    graph: &'a Graph,
    takes: &'a [Vec<usize>],
    incident: Vec<Vec<(usize, usize)>>,
    is_terminal: Vec<bool>,
    /// For each slot: the events that take it down, and how many of them have happened.
    events_of: Vec<Vec<u32>>,
    failures: Vec<i32>,
    /// The events whose cuts have all been found on this branch.
    is_barred: Vec<bool>,
    has_shared_events: bool,
    failed: Vec<u32>,
    found: FxHashSet<Vec<u32>>,
    work: usize,
    control: &'a Control,
}

impl Search<'_> {
    fn set(&mut self, event: u32, change: i32) {
        self.takes[event as usize]
            .iter()
            .for_each(|&slot| self.failures[slot] += change);
    }

    fn is_open(&self, (node, edge): (usize, usize)) -> bool {
        self.failures[edge] == 0 && self.failures[self.graph.node_slot(node)] == 0
    }

    /// The slots of a tree of short paths that joins the terminals, if there is one.
    fn joining_slots(&mut self) -> Option<Vec<usize>> {
        self.work += self.failures.len();
        let root = *self
            .graph
            .terminals
            .first()
            .filter(|&&root| self.failures[self.graph.node_slot(root)] == 0)?;
        let mut came_by = vec![None; self.incident.len()];
        let mut queue = vec![root];
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            for &(other, edge) in &self.incident[node] {
                if other != root && came_by[other].is_none() && self.is_open((other, edge)) {
                    came_by[other] = Some((node, edge));
                    queue.push(other);
                }
            }
            next += 1;
        }
        if queue.iter().filter(|&&node| self.is_terminal[node]).count() < self.graph.terminals.len()
        {
            return None;
        }
        let mut slots = vec![self.graph.node_slot(root)];
        for mut node in self.graph.terminals.iter().copied() {
            while let Some((before, edge)) = came_by[node].take() {
                slots.extend([edge, self.graph.node_slot(node)]);
                node = before;
            }
        }
        Some(slots)
    }

    /// For each slot, whether its failure alone would part the terminals.
    fn vital_slots(&mut self) -> Vec<bool> {
        self.work += self.failures.len();
        let root = self.graph.terminals[0];
        let mut is_vital = vec![false; self.failures.len()];
        let mut entered = vec![UNSEEN; self.incident.len()];
        let mut clock = 0;
        // A node, its edge from above, its next neighbour, the earliest node that it or those below
        // it reach, and whether a terminal is among them.
        let mut path = vec![(root, usize::MAX, 0, 0, true)];
        entered[root] = 0;
        while let Some((node, above, next, earliest, has_terminal)) = path.pop() {
            match self.incident[node].get(next).copied() {
                Some((other, edge)) if edge == above || !self.is_open((other, edge)) => {
                    path.push((node, above, next + 1, earliest, has_terminal))
                }
                Some((other, edge)) => {
                    path.push((
                        node,
                        above,
                        next + 1,
                        earliest.min(entered[other]),
                        has_terminal,
                    ));
                    if entered[other] == UNSEEN {
                        clock += 1;
                        entered[other] = clock;
                        path.push((other, edge, 0, clock, self.is_terminal[other]));
                    }
                }
                None => {
                    is_vital[self.graph.node_slot(node)] |= self.is_terminal[node];
                    if let Some(parent) = path.last_mut() {
                        is_vital[above] = has_terminal && earliest > entered[parent.0];
                        is_vital[self.graph.node_slot(parent.0)] |=
                            has_terminal && earliest >= entered[parent.0];
                        parent.3 = parent.3.min(earliest);
                        parent.4 = parent.4 || has_terminal;
                    }
                }
            }
        }
        is_vital
    }

    /// Finds the cuts that add at most so many events to those that have failed, which are none yet.
    fn extend(&mut self, room: usize) -> Result<()> {
        if self.work > MOST_WORK || self.found.len() > MOST_CUTS {
            return Err(Error::too_large(
                "the network is too large to search for cuts of this order; lower --order",
            ));
        }
        let is_vital = self.vital_slots();
        let slots = match room == 1 && !self.has_shared_events {
            true => (0..is_vital.len()).filter(|&slot| is_vital[slot]).collect(),
            false => self.joining_slots().unwrap_or_default(),
        };
        let mut events: Vec<u32> = slots
            .iter()
            .flat_map(|&slot| &self.events_of[slot])
            .copied()
            .filter(|&event| !self.is_barred[event as usize])
            .collect();
        events.sort_unstable();
        events.dedup();
        let (last, others): (Vec<u32>, Vec<u32>) = events
            .iter()
            .partition(|&&event| self.is_last(event, &is_vital));
        for event in last {
            let mut cut = [&self.failed[..], &[event]].concat();
            cut.sort_unstable();
            self.found.insert(cut);
            self.is_barred[event as usize] = true;
        }
        for (done, &event) in others.iter().enumerate().filter(|_| room > 1) {
            if self.failed.is_empty() {
                self.control.report(done, others.len())?
            } else {
                self.control.check()?
            }
            self.is_barred[event as usize] = true;
            self.failed.push(event);
            self.set(event, 1);
            self.extend(room - 1)?;
            self.set(event, -1);
            self.failed.pop();
        }
        events
            .iter()
            .for_each(|&event| self.is_barred[event as usize] = false);
        Ok(())
    }

    fn is_last(&mut self, event: u32, is_vital: &[bool]) -> bool {
        if let [slot] = self.takes[event as usize][..] {
            return is_vital[slot];
        }
        self.set(event, 1);
        let is_cut = self.joining_slots().is_none();
        self.set(event, -1);
        is_cut
    }
}
