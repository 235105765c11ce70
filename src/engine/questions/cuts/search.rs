//! A search finds the small cuts of a network of any width.
//!
//! A cut must break whatever joins the terminals now, so only the events along one such tree are
//! tried. The last failure of every cut is found at once, among the bridges and cut nodes.

use rustc_hash::FxHashSet;

use super::failures::Failures;
use super::family::Limits;
use crate::control::Control;
use crate::engine::methods::low_link::{self, Incidence, Subtree};
use crate::error::{Error, Result};
use crate::model::Graph;

/// A search may visit so many edges and nodes, and hold so many cuts.
const MOST_WORK: usize = 4_000_000_000;

pub fn too_many() -> Error {
    Error::too_large(
        "there are too many sets of failures to search for cuts of this order in the time and memory; lower --order",
    )
}

/// Finds every minimal cut of at most `order` events, and some that are not minimal. The inputs of
/// `failures` are the graph's slots.
pub fn cuts(graph: &Graph, failures: Failures, limits: Limits) -> Result<FxHashSet<Vec<u32>>> {
    let is_sole = |event: &u32| failures.sole_input(*event).is_some();
    let mut search: Search = Search {
        graph,
        incident: low_link::incidence(graph.nodes.len(), graph.edges.iter().copied()),
        is_terminal: graph.flags(&graph.terminals),
        is_barred: vec![false; failures.events()],
        has_shared_events: !failures.events_of.iter().flatten().all(is_sole),
        failures,
        failed: Vec::new(),
        found: FxHashSet::default(),
        work: 0,
        most_cuts: limits.most_cuts(),
        control: limits.control,
    };
    if search.joining_slots().is_none() {
        search.found.insert(Vec::new());
    } else if limits.order > 0 {
        search.extend(limits.order, 0.0..1.0)?;
    }
    Ok(search.found)
}

struct Search<'a> {
    graph: &'a Graph,
    failures: Failures,
    incident: Incidence,
    is_terminal: Vec<bool>,
    /// An event is barred once all its cuts on this branch have been found.
    is_barred: Vec<bool>,
    has_shared_events: bool,
    failed: Vec<u32>,
    found: FxHashSet<Vec<u32>>,
    work: usize,
    most_cuts: usize,
    control: &'a Control,
}

impl Search<'_> {
    fn is_usable(&self, (node, edge): (usize, usize)) -> bool {
        !self.failures.is_down(edge) && !self.failures.is_down(self.graph.node_slot(node))
    }

    /// Gives the slots of a tree of short paths that joins the terminals, if there is one.
    fn joining_slots(&mut self) -> Option<Vec<usize>> {
        self.work += self.failures.inputs();
        let root = *self
            .graph
            .terminals
            .first()
            .filter(|&&root| !self.failures.is_down(self.graph.node_slot(root)))?;
        let mut came_by = vec![None; self.incident.len()];
        let mut queue = vec![root];
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            for &(other, edge) in &self.incident[node] {
                if other != root && came_by[other].is_none() && self.is_usable((other, edge)) {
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

    /// Tells for each slot whether its failure alone would part the terminals.
    fn vital_slots(&mut self) -> Vec<bool> {
        self.work += self.failures.inputs();
        let graph: &Graph = self.graph;
        let mut is_vital: Vec<bool> = vec![false; self.failures.inputs()];
        for &terminal in &graph.terminals {
            is_vital[graph.node_slot(terminal)] = true;
        }
        let mark = |own: Subtree| {
            is_vital[own.edge] = own.has_terminal && own.hangs_on_edge;
            is_vital[graph.node_slot(own.parent)] |= own.has_terminal && own.hangs_on_parent;
        };
        let usable = |step: (usize, usize)| self.is_usable(step);
        low_link::search(
            &self.incident,
            &self.is_terminal,
            graph.terminals[0],
            usable,
            mark,
        );
        is_vital
    }

    /// Finds the cuts that add at most `order_left` events to those that have failed, which are no cut
    /// yet. This branch is about that `share` of the whole search.
    fn extend(&mut self, order_left: usize, share: std::ops::Range<f64>) -> Result<()> {
        // Later branches have more events barred, so the forecast is believed only by a wide margin.
        let is_hopeless: bool =
            self.work > MOST_WORK / 20 && self.work as f64 > 100.0 * MOST_WORK as f64 * share.end;
        if is_hopeless || self.work > MOST_WORK || self.found.len() > self.most_cuts {
            return Err(too_many());
        }
        let done: f64 = share.start.max(self.work as f64 / MOST_WORK as f64);
        self.control.report((1000.0 * done) as usize, 1000)?;
        let is_vital = self.vital_slots();
        let slots = if order_left == 1 && !self.has_shared_events {
            (0..is_vital.len()).filter(|&slot| is_vital[slot]).collect()
        } else {
            self.joining_slots().unwrap_or_default()
        };
        let mut events: Vec<u32> = slots
            .iter()
            .flat_map(|&slot| &self.failures.events_of[slot])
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
        let branches: &[u32] = if order_left > 1 { &others } else { &[] };
        let each: f64 = (share.end - share.start) / branches.len() as f64;
        for (index, &event) in branches.iter().enumerate() {
            let start: f64 = share.start + each * index as f64;
            self.is_barred[event as usize] = true;
            self.failed.push(event);
            self.failures.set(event, true);
            self.extend(order_left - 1, start..start + each)?;
            self.failures.set(event, false);
            self.failed.pop();
        }
        events
            .iter()
            .for_each(|&event| self.is_barred[event as usize] = false);
        Ok(())
    }

    fn is_last(&mut self, event: u32, is_vital: &[bool]) -> bool {
        if let Some(slot) = self.failures.sole_input(event) {
            return is_vital[slot];
        }
        self.failures.set(event, true);
        let is_cut = self.joining_slots().is_none();
        self.failures.set(event, false);
        is_cut
    }
}
