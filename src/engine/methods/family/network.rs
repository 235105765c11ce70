//! A graph's chain takes the nodes in a good order, each followed by its edges to earlier nodes.

use std::sync::Arc;

use crate::control::Control;
use crate::engine::methods::chain::{Chain, DOWN, START, Stage, Step};
use crate::engine::methods::frontier::{
    Action, Frontier, Layer, Schedule, WIDEST, in_order, too_wide,
};
use crate::engine::methods::low_link::{self, Incidence};
use crate::engine::methods::order::{self, Order};
use crate::error::Result;
use crate::model::Graph;

/// A node that can fail multiplies the states by this while it is on the frontier.
const FALLIBLE_GROWTH: f64 = 1.4;

/// With more links a node than this, links mostly cross, and so every partition can arise.
const DENSE: f64 = 2.2;
/// From about five nodes on, each node multiplies a dense graph's states by this much more than a
/// planar graph's.
const DENSE_GROWTH: f64 = 1.7;

/// A layout is the part of a graph that bears on its terminals.
pub struct Layout {
    graph: Arc<Graph>,
    /// Each slot's entry says whether its part can fail.
    fallible: Vec<bool>,
    is_terminal: Vec<bool>,
    /// The list is empty if the terminals cannot be joined at all.
    nodes: Vec<usize>,
    /// Each entry of `nodes` has its neighbours here, each with the edge that leads to it.
    incident: Incidence,
}

impl Layout {
    pub fn new(graph: Arc<Graph>, fallible: Vec<bool>) -> Layout {
        let is_terminal: Vec<bool> = graph.flags(&graph.terminals);
        let nodes = match graph.stranded_terminals(|_| true) {
            Some(_) => Vec::new(),
            None => relevant_nodes(&graph, &is_terminal),
        };
        let mut numbers = vec![None; graph.nodes.len()];
        nodes
            .iter()
            .enumerate()
            .for_each(|(number, &node)| numbers[node] = Some(number));
        let mut incident = vec![Vec::new(); nodes.len()];
        for (edge, &(from, to)) in graph
            .edges
            .iter()
            .enumerate()
            .filter(|(_, (from, to))| from != to)
        {
            if let (Some(from), Some(to)) = (numbers[from], numbers[to]) {
                incident[from].push((to, edge));
                incident[to].push((from, edge));
            }
        }
        incident.iter_mut().for_each(|edges| edges.sort_unstable());
        Layout {
            graph,
            fallible,
            is_terminal,
            nodes,
            incident,
        }
    }

    pub fn edges(&self) -> usize {
        self.graph.edges.len()
    }

    fn neighbours(&self) -> Vec<Vec<u32>> {
        let distinct = |edges: &Vec<(usize, usize)>| {
            let parallel = edges.chunk_by(|a, b| a.0 == b.0);
            parallel.map(|same| same[0].0 as u32).collect()
        };
        self.incident.iter().map(distinct).collect()
    }

    pub fn sketch(&self, control: &Control) -> Result<Order> {
        if self.nodes.is_empty() {
            Ok(Order::default())
        } else {
            order::sketch(&self.neighbours(), control)
        }
    }

    pub fn improve(&self, sketch: Order, control: &Control) -> Result<Order> {
        order::improve(&self.neighbours(), sketch, control)
    }

    /// Gives the order's cost, raised where nodes can be down or links cross.
    pub fn cost(&self, order: &Order) -> f64 {
        let can_be_down =
            |&&node: &&usize| !self.is_terminal[node] && self.fallible[self.graph.node_slot(node)];
        let share =
            self.nodes.iter().filter(can_be_down).count() as f64 / self.nodes.len().max(1) as f64;
        let links = self.incident.iter().map(Vec::len).sum::<usize>() as f64 / 2.0;
        let is_dense = links > DENSE * self.nodes.len() as f64;
        let crossed = if is_dense {
            order.widest.saturating_sub(5)
        } else {
            0
        };
        order.cost
            * FALLIBLE_GROWTH.powf(share * order.widest as f64)
            * DENSE_GROWTH.powi(crossed as i32)
    }

    pub fn chain(&self, order: &Order, budget: usize, control: &Control) -> Result<Chain> {
        let Layout {
            graph,
            fallible,
            is_terminal,
            nodes,
            incident,
        } = self;
        if nodes.is_empty() {
            return Ok(Chain::constant(DOWN));
        } else if order.widest > WIDEST {
            return Err(too_wide(order.widest, budget));
        }
        let enter = |node: usize| {
            let slot: usize = graph.node_slot(nodes[node]);
            [Action::Enter {
                node,
                slot: fallible[slot].then_some(slot),
                terminal: is_terminal[nodes[node]],
            }]
        };
        let actions: Vec<Action> = in_order(&order.nodes, incident, enter);
        let schedule = Schedule::new(&actions, nodes.len(), &[], &[], true)
            .map_err(|width| too_wide(width, budget))?;
        let mut end = Layer::default();
        let steps = schedule.compile(&[Frontier::EMPTY], &mut end, budget, control)?;
        let closing = Step::verdict((START as usize..end.states()).map(|_| DOWN));
        Ok(Chain {
            stages: vec![Stage {
                steps,
                closing: Some(closing),
            }],
            ..Chain::default()
        })
    }
}

/// Gives the nodes that a path between terminals could use, sorted by name so that the file's order
/// has no effect.
fn relevant_nodes(graph: &Graph, is_terminal: &[bool]) -> Vec<usize> {
    let incident: Incidence = low_link::incidence(graph.nodes.len(), graph.edges.iter().copied());
    let kept: Vec<bool> = low_link::between_terminals(&incident, is_terminal);
    let mut nodes: Vec<usize> = (0..kept.len()).filter(|&node| kept[node]).collect();
    nodes.sort_by_key(|&node| &graph.nodes[node]);
    nodes
}
