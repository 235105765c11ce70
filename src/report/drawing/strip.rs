//! A ladder or a strip is drawn cell by cell, with the names of its edges where they fit.

use super::style::{LETTER, MARGIN, wired};
use crate::model::{Slot, SlotRole, Strip, System};
use crate::report::map::Point;
use crate::report::svg::text;

const WIDTH: f64 = 730.0;
/// These are the largest distance between two cells, and the distance between two nodes of a cell.
const PITCH: Point = (130.0, 80.0);

/// Draws the cells. `network` is the strip written out, with its nodes and edges in the order of
/// the cells.
pub fn cells(strip: &Strip, network: &System, cells: usize) -> Option<String> {
    let graph = network.as_graph()?;
    let rails = strip.node_slots();
    let pitch = PITCH.0.min(WIDTH / cells.saturating_sub(1).max(1) as f64);
    let length = pitch * cells.saturating_sub(1) as f64;
    let mut nodes = Vec::new();
    let mut names = Vec::new();
    for cell in 0..cells {
        for (index, slot) in strip
            .slots
            .iter()
            .enumerate()
            .filter(|(_, slot)| slot.exists_in(cell))
        {
            let across = match slot.role {
                SlotRole::Node(_) => pitch * cell as f64,
                SlotRole::Hub(_) => length / 2.0,
                SlotRole::Edge(..) | SlotRole::Link(..) => {
                    names.push(strip.part_name(cell, index));
                    continue;
                }
            };
            let rail = rails.iter().position(|&own| own == index)?;
            nodes.push((MARGIN.0 + across, MARGIN.1 + PITCH.1 * rail as f64));
        }
    }
    let links = Vec::from_iter(
        graph
            .edges
            .iter()
            .map(|&(from, to)| course(nodes[from], nodes[to])),
    );
    let fits = |name: &str, share: f64| name.chars().count() as f64 * LETTER.0 < share * pitch;
    let mut labels = String::new();
    for (&(x, y), name) in nodes
        .iter()
        .zip(&graph.nodes)
        .filter(|(_, name)| fits(name, 0.8))
    {
        labels += &text(x - 5.0, y - 7.0, "end", name);
    }
    // Between links that cross, only a wide cell has room for names.
    let is_slanted = |slot: &Slot| matches!(slot.role, SlotRole::Link(from, to) if from != to);
    if pitch < PITCH.0 && strip.slots.iter().any(is_slanted) {
        names.clear();
    }
    for (course, name) in links.iter().zip(&names).filter(|(_, name)| fits(name, 0.5)) {
        let (x, y) = course[1];
        labels += &if course[0].1 == course[2].1 {
            text(x, y + LETTER.1, "middle", name)
        } else {
            text(x + 5.0, y + 2.0, "start", name)
        };
    }
    let size = (
        (2.0 * MARGIN.0 + length).max(420.0),
        3.0 * MARGIN.1 + PITCH.1 * (rails.len() - 1) as f64,
    );
    Some(wired(network, size, &links, &nodes, &labels, |_| false))
}

/// Returns an edge's ends, and between them the point at which it is named.
fn course(from: Point, to: Point) -> Vec<Point> {
    let across = to.0 - from.0;
    let down = to.1 - from.1;
    // Two edges that cross would meet in the middle, and an edge within a cell must pass the nodes
    // between.
    let share = if across != 0.0 && down != 0.0 {
        0.7
    } else {
        0.5
    };
    let bow = if across == 0.0 {
        (down.abs() / PITCH.1 - 1.0).max(0.0) * 16.0
    } else {
        0.0
    };
    vec![
        from,
        (from.0 + share * across + bow, from.1 + share * down),
        to,
    ]
}
