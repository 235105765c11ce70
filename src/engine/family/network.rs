//! Any graph: its nodes in a good order, each followed by its edges to those before it.

use crate::control::Control;
use crate::engine::chain::{Chain, DOWN, START, Stage, Step};
use crate::engine::frontier::{Action, Frontier, Layer, Schedule, too_wide};
use crate::engine::order;
use crate::error::Result;
use crate::model::Graph;

/// `fallible` says for each slot whether its part can fail.
pub fn chain(graph: &Graph, fallible: &[bool], budget: usize, control: &Control) -> Result<Chain> {
    if graph.stranded_terminals(|_| true).is_some() {
        return Ok(Chain::constant(DOWN));
    }
    let mut is_terminal = vec![false; graph.nodes.len()];
    graph
        .terminals
        .iter()
        .for_each(|&terminal| is_terminal[terminal] = true);
    let nodes = relevant_nodes(graph, &is_terminal);
    let mut numbers = vec![None; graph.nodes.len()];
    nodes
        .iter()
        .enumerate()
        .for_each(|(number, &node)| numbers[node] = Some(number));
    // For each node by its new number: its neighbours, each with the edge that leads there.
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
    let neighbours = incident.iter().map(|edges| {
        edges
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| same[0].0 as u32)
            .collect()
    });
    let order = order::search(&neighbours.collect::<Vec<Vec<u32>>>(), control)?
        .map_err(|width| too_wide(width, budget))?;

    let mut unused: Vec<usize> = incident.iter().map(Vec::len).collect();
    let mut placed = vec![false; nodes.len()];
    let mut actions = Vec::new();
    for node in order {
        let slot = graph.node_slot(nodes[node]);
        actions.push(Action::Enter {
            node,
            slot: fallible[slot].then_some(slot),
            terminal: is_terminal[nodes[node]],
        });
        let mut back: Vec<(usize, usize)> = incident[node]
            .iter()
            .copied()
            .filter(|&(other, _)| placed[other])
            .collect();
        back.iter().for_each(|&(other, _)| unused[other] -= 1);
        unused[node] -= back.len();
        // Neighbours that this finishes go first, so that they leave the frontier sooner.
        back.sort_by_key(|&(other, _)| unused[other] > 0);
        actions.extend(back.into_iter().map(|(other, slot)| Action::Join {
            ends: (node, other),
            slot,
        }));
        placed[node] = true;
    }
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

/// The nodes that a path between terminals could use, sorted by name so that the file's order
/// has no effect.
fn relevant_nodes(graph: &Graph, is_terminal: &[bool]) -> Vec<usize> {
    let islands = graph.islands(|_| true);
    let home = graph.terminals.first().map(|&terminal| islands[terminal]);
    let mut kept: Vec<bool> = islands.iter().map(|&island| Some(island) == home).collect();
    let mut neighbours = vec![Vec::new(); graph.nodes.len()];
    for &(from, to) in graph.edges.iter().filter(|(from, to)| from != to) {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    let mut degrees: Vec<usize> = neighbours.iter().map(Vec::len).collect();
    let mut dead_ends: Vec<usize> = (0..kept.len()).collect();
    while let Some(node) = dead_ends.pop() {
        if kept[node] && degrees[node] <= 1 && !is_terminal[node] {
            kept[node] = false;
            neighbours[node]
                .iter()
                .for_each(|&other| degrees[other] -= 1);
            dead_ends.extend(&neighbours[node]);
        }
    }
    let mut nodes: Vec<usize> = (0..kept.len()).filter(|&node| kept[node]).collect();
    nodes.sort_by_key(|&node| &graph.nodes[node]);
    nodes
}
