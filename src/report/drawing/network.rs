//! This module draws a network's map.

use unicode_width::UnicodeWidthStr;

use super::style::{LETTER, MARGIN, wired};
use crate::model::{Graph, System};
use crate::report::map::{MapLayout, NodePositions, Point, Viewport};
use crate::report::svg::text;
use crate::scenario::Node;
use crate::scenario::grammar::Scope;
use crate::scenario::kinds::graph::read_node;
use crate::scenario::kinds::network::NODES;

/// The map has this width and height, in letters.
const MAP: (usize, usize) = (104, 36);
const MOST_NODES: usize = 3000;

pub fn map(network: &System, root: &Node, new_links: &[usize]) -> Option<String> {
    let graph: &Graph = network
        .as_graph()
        .filter(|graph| graph.nodes.len() <= MOST_NODES)?;
    let scope = Scope::read(root, &[]).ok()?;
    let rows = NODES.of(root.get("system"));
    let mut places: Vec<Option<Point>> = rows
        .iter()
        .map(|row| read_node(row, &scope).ok()?.2)
        .collect();
    places.resize(graph.nodes.len(), None);
    let height = if places.iter().flatten().count() >= 2 {
        MAP.1
    } else {
        MAP.1.min(8 + graph.nodes.len() / 2)
    };
    let atlas = NodePositions::new(
        &places,
        rows.iter().any(|row| !row.get("lon").is_null()),
        &graph.edges,
        graph.first_terminal,
    );
    let layout = MapLayout::new(
        (MAP.0, height),
        &atlas.seen((MAP.0, height), Viewport::default(), &[]),
        &graph.edges,
    );
    let at = |(x, y): Point| (MARGIN.0 + x * LETTER.0, MARGIN.1 + y * LETTER.1);
    let size = (
        2.0 * MARGIN.0 + MAP.0 as f64 * LETTER.0,
        3.0 * MARGIN.1 + height as f64 * LETTER.1,
    );
    let mut labels = String::new();
    let is_terminal = |node: usize| graph.terminals.binary_search(&node).is_ok();
    let mut wanted: Vec<(usize, usize)> = graph
        .nodes
        .iter()
        .map(|name| name.width())
        .enumerate()
        .collect();
    wanted.sort_by_key(|&(node, _)| !is_terminal(node));
    for (&(node, width), (x, y)) in wanted
        .iter()
        .zip(layout.labels(&wanted, 0, &[]))
        .filter_map(|(wanted, cell)| Some((wanted, cell?)))
    {
        let own = layout.nodes[node];
        let middle = f64::from(x) + (width as f64 - 1.0) / 2.0;
        let (anchor, column) = match (own.1 == y, x > own.0) {
            (true, true) => ("start", f64::from(x) + 0.1),
            (true, false) => ("end", f64::from(x) + width as f64 - 1.1),
            (false, _) => ("middle", middle),
        };
        let (x, y) = at((column, y.into()));
        labels += &text(x, y + 4.0, anchor, &graph.nodes[node]);
    }
    let course = |course: &Vec<Point>| course.iter().copied().map(at).collect();
    let links: Vec<Vec<Point>> = layout.links.iter().map(course).collect();
    let nodes = Vec::from_iter(layout.nodes.iter().map(|&(x, y)| at((x.into(), y.into()))));
    let is_new =
        |edge: usize| new_links.contains(&graph.row_ends.partition_point(|&end| end <= edge));
    Some(wired(network, size, &links, &nodes, &labels, is_new))
}
