//! A system's structure becomes the network of events that a decomposition works on.

use super::mass::Precise;
use super::network::{Edge, Network};
use super::plan::WIDEST;
use crate::engine::instance::Instance;
use crate::engine::structure::{Opening, Structure};
use crate::error::{Error, Result};
use crate::model::{Chance, Given, Graph, Parts};
use crate::number::Ring;

pub struct Lowered<'a> {
    pub network: Network,
    /// Each node of the graph has this number in the network. The numbers follow the nodes' names,
    /// so that the file's order has no effect.
    pub numbers: Vec<u32>,
    /// Each event of the system has an entry.
    pub chances: Vec<Chance<Precise>>,
    /// Each event is this part of this instance.
    pub laws: Vec<(&'a Instance, u32)>,
}

pub fn no_network() -> Error {
    Error::new("only a network has a decomposition")
}

pub fn too_wide() -> Error {
    Error::too_large(format!(
        "the network is over the limit of {WIDEST} nodes that are all open at once; \
         leave out links that barely matter, or merge nodes that are very well joined"
    ))
}

impl<'a> Lowered<'a> {
    pub fn new(instance: &'a Instance, given: &[Given]) -> Result<Self> {
        let graph = instance.system.as_graph().ok_or_else(no_network)?;
        if graph.has_core_above(WIDEST) {
            return Err(too_wide());
        }
        let structure = Structure::new(instance, 1, Opening::Entangled, usize::MAX)?;
        let mut laws = vec![(instance, Parts::PERFECT); instance.system.all_events()];
        for event in &structure.events {
            laws[event.id.0] = (event.owner, event.part);
        }
        for &Given { event, is_up } in given {
            laws[event.0] = (instance, Parts::held(is_up));
        }
        let inputs: &[u32] = structure.gates[structure.top as usize].inputs();
        let events_of = |slot: usize| {
            let events = structure.conjunction(inputs[slot]);
            events.into_iter().map(|event| event.0 as u32).collect()
        };
        let chance = |(owner, part): (&Instance, u32)| {
            let chance = owner.values.precise(part, 0);
            let f = if instance.is_rated(1) {
                chance.f
            } else {
                Precise::zero()
            };
            Chance { f, ..chance }
        };
        let numbers = numbers_by_name(graph);
        Ok(Lowered {
            network: network(graph, &numbers, laws.len(), events_of),
            numbers,
            chances: laws.iter().copied().map(chance).collect(),
            laws,
        })
    }
}

fn numbers_by_name(graph: &Graph) -> Vec<u32> {
    let mut by_name: Vec<usize> = (0..graph.nodes.len()).collect();
    by_name.sort_by_key(|&node| &graph.nodes[node]);
    let mut numbers = vec![0; by_name.len()];
    for (number, &node) in (0..).zip(&by_name) {
        numbers[node] = number;
    }
    numbers
}

fn network(
    graph: &Graph,
    numbers: &[u32],
    events: usize,
    events_of: impl Fn(usize) -> Vec<u32>,
) -> Network {
    let of_node = |node: usize| events_of(graph.node_slot(node));
    let edge = |(slot, &(from, to)): (usize, &(usize, usize))| Edge {
        ends: [numbers[from], numbers[to]],
        needs: [events_of(slot), of_node(from), of_node(to)].concat(),
    };
    Network {
        nodes: numbers.len(),
        events,
        edges: graph.edges.iter().enumerate().map(edge).collect(),
        terminals: graph.terminals.iter().map(|&node| numbers[node]).collect(),
        sites: Vec::new(),
        vital: graph
            .terminals
            .iter()
            .flat_map(|&node| of_node(node))
            .collect(),
    }
}
