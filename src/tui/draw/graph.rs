//! A drawing of a network, or of a few cells of a strip.

use ratatui::layout::Rect;

use super::table::weakest;
use crate::model::{Address, SlotRole, Strip, Terminals};
use crate::tui::app::App;
use crate::tui::geometry::{after, line, window};
use crate::tui::paint::Painter;
use crate::tui::paint::plot::{Spot, cell_at, strokes};
use crate::tui::sheet::{Sites, Tab};
use crate::tui::theme::Role;

/// More than this would only be a blot.
const MOST_EDGES: usize = 5000;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Mark {
    Plain,
    Weak,
    Selected,
}

struct Site {
    spot: Spot,
    mark: Mark,
    is_terminal: bool,
    label: Option<String>,
}

fn mark(is_selected: bool, is_weak: bool) -> Mark {
    if is_selected {
        Mark::Selected
    } else if is_weak {
        Mark::Weak
    } else {
        Mark::Plain
    }
}

pub fn network(painter: &mut Painter, app: &App, area: Rect) {
    let (table, sites) = (app.tables.table(), app.tables.sheet().sites());
    if sites.edges.len().max(sites.names.len()) > MOST_EDGES {
        painter.paragraph(area, "The network is too large to draw.", Role::Faint);
        return;
    }
    let weak: Vec<(Tab, usize)> = weakest(app)
        .into_iter()
        .take(12)
        .filter_map(|member| table.sheet.find(&member))
        .map(|(tab, row, _)| (tab, row))
        .collect();
    let mark_of = |tab: Tab, row: usize| {
        let is_selected = table.sheet.tab == tab && table.row() == row;
        mark(is_selected, weak.contains(&(tab, row)))
    };
    let spots = spots(sites);
    let ends = sites
        .edges
        .get(table.row())
        .filter(|_| table.sheet.tab == Tab::Edges);
    let has_room = sites.names.len() * 50 < area.area() as usize;
    let few_terminals = sites.terminals.iter().filter(|is| **is).count() <= 4;
    let site = |node: usize| {
        let mark = mark_of(Tab::Nodes, node);
        let is_terminal = sites.terminals[node] && sites.terminals.contains(&false);
        let is_named = has_room
            || mark == Mark::Selected
            || (is_terminal && few_terminals)
            || ends.is_some_and(|&(from, to)| node == from || node == to);
        Site {
            spot: spots[node],
            mark,
            is_terminal,
            label: is_named.then(|| sites.names[node].to_string()),
        }
    };
    let edges: Vec<_> = sites
        .edges
        .iter()
        .enumerate()
        .map(|(row, &(from, to))| (spots[from], spots[to], mark_of(Tab::Edges, row)))
        .collect();
    let sites: Vec<Site> = (0..spots.len()).map(site).collect();
    draw(painter, area, &sites, &edges);
}

/// By coordinates where they are known, and the other nodes between their neighbours. With none
/// known, in columns by distance from a terminal.
fn spots(sites: &Sites) -> Vec<Spot> {
    let mut neighbours = vec![Vec::new(); sites.names.len()];
    for &(from, to) in &sites.edges {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let mut places = if sites.places.iter().flatten().count() >= 2 {
        sites.places.clone()
    } else {
        layered(sites, &neighbours)
    };
    let free: Vec<usize> = (0..places.len())
        .filter(|&node| places[node].is_none())
        .collect();
    for &node in free.iter().cycle().take(12 * free.len()) {
        let known: Vec<Spot> = neighbours[node]
            .iter()
            .filter_map(|&other| places[other])
            .collect();
        let mean =
            |axis: fn(&Spot) -> f64| known.iter().map(axis).sum::<f64>() / known.len() as f64;
        places[node] = (!known.is_empty()).then(|| (mean(|spot| spot.0), mean(|spot| spot.1)));
    }
    let share = |axis: fn(&Spot) -> f64| {
        let values = || places.iter().flatten().map(axis);
        let low = values().fold(f64::MAX, f64::min);
        let high = values().fold(f64::MIN, f64::max);
        move |spot: &Spot| {
            if high > low {
                (axis(spot) - low) / (high - low)
            } else {
                0.5
            }
        }
    };
    let (east, north) = (share(|spot| spot.0), share(|spot| spot.1));
    places
        .iter()
        .map(|place| place.map_or((0.0, 0.0), |spot| (east(&spot), north(&spot))))
        .collect()
}

fn layered(sites: &Sites, neighbours: &[Vec<usize>]) -> Vec<Option<Spot>> {
    let (mut places, mut column) = (vec![None; neighbours.len()], 0.0);
    let terminal = sites.terminals.iter().position(|is| *is);
    for start in terminal.into_iter().chain(0..neighbours.len()) {
        let mut layer = Vec::from_iter(places[start].is_none().then_some(start));
        while !layer.is_empty() {
            for (index, &node) in layer.iter().enumerate() {
                places[node] = Some((column, (layer.len() - 1) as f64 / 2.0 - index as f64));
            }
            let mut next: Vec<usize> = layer
                .iter()
                .flat_map(|&node| &neighbours[node])
                .copied()
                .collect();
            next.retain(|&node| {
                places[node].is_none() && places[node].replace((column, 0.0)).is_none()
            });
            (layer, column) = (next, column + 1.0);
        }
    }
    places
}

pub fn strip(painter: &mut Painter, app: &App, area: Rect, strip: &Strip) {
    let (table, nodes) = (app.tables.table(), strip.node_slots());
    let cells = table.sheet.n() + 1;
    let selected = match &table.sheet.tab {
        Tab::CellList(list) => (
            usize::from(*list != "hubs"),
            table.sheet.defined_slot(table.row()).unwrap_or(usize::MAX),
        ),
        _ => (table.row(), table.column),
    };
    let shown = cells.min(usize::from(area.width) / 6 + 1);
    let (first, weak) = (window(selected.0, cells, shown), weakest(app));
    // Whole cells between the nodes keep the lines straight.
    let even = |index: usize, count: usize, room: u16| {
        let room = usize::from(room).saturating_sub(1).max(1);
        let gaps = count.saturating_sub(1).max(1);
        if gaps > room {
            index as f64 / gaps as f64
        } else {
            (room % gaps / 2 + index * (room / gaps)) as f64 / room as f64
        }
    };
    let is_hub = |node: usize| matches!(strip.slots[nodes[node]].role, SlotRole::Hub(_));
    let spot = |cell: usize, node: usize| {
        let x = even(cell - first, shown, area.width);
        let y = 1.0 - even(node, nodes.len(), area.height);
        (if is_hub(node) { 0.5 } else { x }, y)
    };
    let (mut sites, mut edges) = (Vec::new(), Vec::new());
    for cell in first..first + shown {
        for (slot, own) in strip.slots.iter().enumerate() {
            let is_shared = matches!(own.role, SlotRole::Hub(_));
            let place = (if is_shared { 0 } else { cell }, slot);
            let is_weak = weak.contains(&Address::InRow(place.0, own.name.clone()));
            let mark = mark(place == selected, is_weak);
            match own.role {
                SlotRole::Edge(from, to) => edges.push((spot(cell, from), spot(cell, to), mark)),
                SlotRole::Link(from, to) if cell > first => {
                    edges.push((spot(cell - 1, from), spot(cell, to), mark))
                }
                SlotRole::Link(..) => {}
                SlotRole::Node(node) | SlotRole::Hub(node) => {
                    let is_terminal = match strip.terminals {
                        Terminals::Ends { source, target } => {
                            (place.0, node) == (0, source) || (cell + 1, node) == (cells, target)
                        }
                        Terminals::All => false,
                    };
                    sites.push(Site {
                        spot: spot(cell, node),
                        mark,
                        is_terminal,
                        label: None,
                    });
                }
            }
        }
    }
    draw(painter, area, &sites, &edges);
}

/// Marked edges have a sign at their middle, so that they show without colour.
fn draw(painter: &mut Painter, area: Rect, sites: &[Site], edges: &[(Spot, Spot, Mark)]) {
    for (mark, role) in [
        (Mark::Plain, Role::Faint),
        (Mark::Weak, Role::Weak),
        (Mark::Selected, Role::Focus),
    ] {
        let lines: Vec<(Spot, Spot)> = edges
            .iter()
            .filter(|edge| edge.2 == mark)
            .map(|&(from, to, _)| (from, to))
            .collect();
        strokes(painter, area, &lines, role);
    }
    let at = |spot: Spot| {
        let (x, y) = cell_at(area, spot);
        after(line(area, y), x)
    };
    for (mark, role) in [
        (Mark::Plain, Role::Text),
        (Mark::Weak, Role::Weak),
        (Mark::Selected, Role::Cursor),
    ] {
        for site in sites.iter().filter(|site| site.mark == mark) {
            let glyph = if mark == Mark::Weak {
                "!"
            } else if site.is_terminal {
                "●"
            } else if sites.len() * 8 > area.area() as usize {
                "·"
            } else {
                "○"
            };
            painter.text(at(site.spot), glyph, role);
        }
        let (glyph, role) = match mark {
            Mark::Plain => continue,
            Mark::Weak => ("!", role),
            Mark::Selected => ("◆", Role::Focus),
        };
        for (from, to, _) in edges.iter().filter(|edge| edge.2 == mark) {
            let middle = (from.0.midpoint(to.0), from.1.midpoint(to.1));
            painter.text(at(middle), glyph, role);
        }
    }
    for site in sites {
        let Some(label) = &site.label else { continue };
        let role = Role::Text.unless(site.mark == Mark::Selected, Role::Focus);
        let own = at(site.spot);
        let left = Rect::new(area.x, own.y, own.x.saturating_sub(area.x), own.height);
        match painter.width(label) < usize::from(own.width) {
            true => painter.text(after(own, 1), label, role),
            false => painter.right(left, label, role),
        };
    }
}
