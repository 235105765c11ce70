//! The pictures of all kinds have this style in common.

use crate::model::System;
use crate::report::map::Point;
use crate::report::svg::{opening, text};

/// One letter has this size.
pub const LETTER: Point = (7.0, 14.0);
pub const MARGIN: Point = (70.0, 28.0);
pub const INK: &str = "#44546a";
pub const ACCENT: &str = "#d55e00";
const NEW: &str = "#009e73";

/// Returns a network's picture, given the course of each link, the place of each node, and its
/// labels.
pub fn wired(
    network: &System,
    size: Point,
    links: &[Vec<Point>],
    nodes: &[Point],
    labels: &str,
    is_new: impl Fn(usize) -> bool,
) -> String {
    let is_needy = |edge: usize| !network.table.needs_of(0, edge).is_empty();
    let terminals = network.as_graph().map_or(&[][..], |graph| &graph.terminals);
    let mut svg = opening(size.0, size.1);
    for (edge, course) in links.iter().enumerate() {
        let points = Vec::from_iter(course.iter().map(|(x, y)| format!("{x:.1},{y:.1}")));
        let (colour, width) = match () {
            () if is_new(edge) => (NEW, 4.0),
            () if is_needy(edge) => (ACCENT, 1.5),
            () => ("#9aa7b8", 1.5),
        };
        let dashes = if is_needy(edge) {
            " stroke-dasharray=\"6 3\""
        } else {
            ""
        };
        svg += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke-width=\"{width}\" stroke=\"{colour}\"{dashes}/>\n",
            points.join(" ")
        );
    }
    for (node, (x, y)) in nodes.iter().enumerate() {
        let fill = terminals.binary_search(&node).map_or("white", |_| INK);
        svg += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4\" fill=\"{fill}\" stroke=\"{INK}\" stroke-width=\"1.5\"/>\n"
        );
    }
    let ducts = (0..links.len())
        .any(is_needy)
        .then_some(" A dashed link needs a shared part.");
    let new = (0..links.len())
        .any(is_new)
        .then_some(" A thick link is new.");
    let legend = format!(
        "A filled node is a terminal.{}",
        String::from_iter([ducts, new].into_iter().flatten())
    );
    svg + labels + &text(12.0, size.1 - 12.0, "start", &legend) + "</svg>\n"
}
