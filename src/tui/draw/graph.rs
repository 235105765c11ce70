//! This module draws a network, or a few cells of a strip.

use ratatui::layout::Rect;
use rustc_hash::FxHashMap;

use crate::model::{Address, SlotRole, Strip, Terminals};
use crate::report::map::{Cell, MapLayout, NodePositions, Point, Viewport, cell_of, middle};
use crate::tui::app::App;
use crate::tui::geometry::split_rows;
use crate::tui::geometry::{inside, window};
use crate::tui::paint::Painter;
use crate::tui::sheet::{NetworkNodes, Tab};
use crate::tui::theme::Role;
use crate::tui::tint::{Look, Tint};

/// A drawing of more edges than this would be unreadable.
const MOST_EDGES: usize = 5000;

#[derive(Default)]
struct GraphDrawing {
    /// Each node has its look, and whether it is a terminal.
    nodes: Vec<(Look, bool)>,
    ends: Vec<(usize, usize)>,
    links: Vec<Look>,
    /// These links do not exist yet, and are dashed.
    dashed: Vec<usize>,
}

fn size_of(area: Rect) -> (usize, usize) {
    (area.width.into(), area.height.into())
}

impl GraphDrawing {
    fn of(sites: &NetworkNodes, tint: &Tint) -> GraphDrawing {
        let has_others = sites.terminals.contains(&false);
        let mut graph = GraphDrawing {
            nodes: sites
                .terminals
                .iter()
                .map(|&is| (Look::Plain, is && has_others))
                .collect(),
            ends: sites.edges.clone(),
            links: vec![Look::Plain; sites.edges.len()],
            dashed: sites.uninstalled.clone(),
        };
        let numbers: FxHashMap<_, usize> = sites.names.iter().zip(0..).collect();
        for (address, look) in tint.looks() {
            let own = match address {
                Address::Row(row) => graph.links.get_mut(*row),
                Address::Node(name) => numbers.get(name).map(|&node| &mut graph.nodes[node].0),
                _ => None,
            };
            own.into_iter().for_each(|own| *own = look);
        }
        if let Some([from, to]) = &tint.proposed
            && let (Some(&from), Some(&to)) = (numbers.get(from), numbers.get(to))
        {
            graph.dashed.push(graph.ends.len());
            graph.ends.push((from, to));
            graph.links.push(Look::Proposed);
        }
        graph
    }

    /// Returns, for each node, the most striking look among its own and its links'.
    fn prominence(&self) -> Vec<Look> {
        let mut looks: Vec<Look> = self.nodes.iter().map(|node| node.0).collect();
        for (&(from, to), &look) in self.ends.iter().zip(&self.links) {
            looks[from] = looks[from].max(look);
            looks[to] = looks[to].max(look);
        }
        looks
    }

    /// Returns the nodes of the highlighted parts, which the map keeps in sight.
    fn followed(&self) -> Vec<usize> {
        let looks = self.prominence();
        let mut nodes =
            Vec::from_iter((0..looks.len()).filter(|&node| looks[node] >= Look::Marked));
        nodes.sort_by_key(|&node| std::cmp::Reverse(looks[node]));
        nodes
    }

    fn seen(&self, sites: &NetworkNodes, area: Rect, lens: Viewport) -> Vec<Point> {
        let first = sites.terminals.iter().position(|is| *is).unwrap_or(0);
        let atlas = NodePositions::new(&sites.places, sites.axes[0] == "lon", &sites.edges, first);
        atlas.seen(size_of(area), lens, &self.followed())
    }

    /// Draws the graph, and returns the cells of the signs that show the links' looks without
    /// colour.
    fn draw(&self, painter: &mut Painter, area: Rect, layout: &MapLayout) -> Vec<Cell> {
        let mut links: Vec<_> = self
            .links
            .iter()
            .copied()
            .zip(&layout.links)
            .zip(0..)
            .collect();
        links.sort_by_key(|&((look, _), _)| look);
        let role_of = |look: Look| match look {
            Look::Plain => Role::Faint,
            Look::Chosen => Role::Focus,
            _ => look.role(),
        };
        for &((look, course), link) in &links {
            painter.course(
                area,
                course,
                role_of(look),
                self.dashed.binary_search(&link).is_ok(),
            );
        }
        let in_sight = layout.nodes.iter().filter(|&&node| layout.shows(node));
        let is_crowded = in_sight.count() * 12 > area.area() as usize;
        let mut glyphs = Vec::new();
        for (&(look, is_terminal), &cell) in self.nodes.iter().zip(&layout.nodes) {
            let plain = match () {
                () if is_terminal => "●",
                // An o would read as a letter of the name beside it.
                () if painter.ascii => "*",
                () if is_crowded => "·",
                () => "○",
            };
            let sign = if look != Look::Chosen && (!is_terminal || look == Look::Marked) {
                look.sign()
            } else {
                None
            };
            let rank = if is_terminal {
                look.max(Look::Weak)
            } else {
                look
            };
            glyphs.push((
                (rank.max(Look::Weak), true, rank),
                cell,
                sign.unwrap_or(plain),
                look.role(),
            ));
        }
        let mut signs = Vec::new();
        for &((look, course), _) in &links {
            let cell = cell_of(middle(course));
            let ends = [course[0], course[course.len() - 1]].map(cell_of);
            // The sign must not pass for a node's, or fill a short link.
            let is_long = (ends[0].0 - ends[1].0).abs() + 2 * (ends[0].1 - ends[1].1).abs() > 3;
            if (is_long || look >= Look::Marked)
                && let Some(sign) = look.sign()
            {
                glyphs.push(((look, false, look), cell, sign, role_of(look)));
                signs.extend((look >= Look::Weak).then_some(cell));
            }
        }
        glyphs.sort_by_key(|glyph| glyph.0);
        for (_, cell, glyph, role) in glyphs.into_iter().filter(|own| layout.shows(own.1)) {
            painter.put(area, (cell.0 as usize, cell.1 as usize), glyph, role);
        }
        signs
    }
}

pub fn network(painter: &mut Painter, app: &App, pane: Rect, tint: &Tint) {
    let area = inside(pane);
    let sites = app.tables.sheet().sites();
    let lens = app.panes.lens;
    if sites.edges.len().max(sites.names.len()) > MOST_EDGES {
        painter.paragraph(area, "The network is too large to draw.", Role::Faint);
        return;
    }
    let graph = GraphDrawing::of(sites, tint);
    let layout = MapLayout::new(size_of(area), &graph.seen(sites, area, lens), &graph.ends);
    let signs = graph.draw(painter, area, &layout);
    name_nodes(painter, area, sites, &graph, &layout, &signs);
    let zoom = match lens.level {
        0 => "Space ] zooms in".into(),
        _ => format!("×{:.1}  [ zooms out", lens.magnification()),
    };
    painter.corner(pane, &zoom, Role::Faint);
}

/// Labels as many nodes as fit: the highlighted ones, then terminals, the worst parts and the
/// busiest nodes.
fn name_nodes(
    painter: &mut Painter,
    area: Rect,
    sites: &NetworkNodes,
    graph: &GraphDrawing,
    layout: &MapLayout,
    signs: &[Cell],
) {
    let looks = graph.prominence();
    let mut degrees = vec![0; graph.nodes.len()];
    for &(from, to) in &graph.ends {
        degrees[from] += 1;
        degrees[to] += 1;
    }
    let is_pointed_out = |node: usize| looks[node] >= Look::Marked;
    let mut nodes =
        Vec::from_iter((0..looks.len()).filter(|&node| layout.shows(layout.nodes[node])));
    nodes.sort_by_key(|&node| {
        std::cmp::Reverse((
            is_pointed_out(node),
            graph.nodes[node].1,
            graph.nodes[node].0,
            looks[node],
            degrees[node],
        ))
    });
    let vital = nodes
        .iter()
        .take(6)
        .filter(|&&node| is_pointed_out(node))
        .count();
    nodes.truncate(vital + area.area() as usize / 30);
    let longest = usize::from(area.width / 2).min(20);
    let wanted: Vec<_> = nodes
        .iter()
        .map(|&node| (node, painter.width(&sites.names[node]).min(longest)))
        .collect();
    for (start, (node, width)) in layout.labels(&wanted, vital, signs).into_iter().zip(wanted) {
        if let Some((x, y)) = start {
            let own = Rect::new(area.x + x as u16, area.y + y as u16, width as u16, 1);
            painter.text(
                own,
                &sites.names[node],
                Role::Text.unless(is_pointed_out(node), Role::Focus),
            );
        }
    }
}

/// Returns whether the map would look any different in another viewport.
pub fn differs_through(app: &App, lens: Viewport) -> bool {
    let sites = app.tables.sheet().sites();
    let area = inside(app.areas().diagram);
    let graph = GraphDrawing::of(sites, &super::tinting::current(app));
    graph.seen(sites, area, lens) != graph.seen(sites, area, app.panes.lens)
}

/// Returns the cell of a ladder or strip that its diagram keeps in sight.
pub fn followed_cell(tint: &Tint) -> Option<usize> {
    match tint.chosen.as_ref().or(tint.marked.first())? {
        Address::InRow(row, _) | Address::Row(row) => Some(*row),
        _ => None,
    }
}

pub fn strip(painter: &mut Painter, app: &App, area: Rect, strip: &Strip, tint: &Tint) {
    let table = app.tables.pictured();
    let nodes = strip.node_slots();
    let cells = table.sheet.n() + 1;
    let own_cell = if table.sheet.tab == Tab::Cells {
        table.row()
    } else {
        0
    };
    let shown = cells.min(usize::from(area.width) / 6 + 1);
    let first = window(followed_cell(tint).unwrap_or(own_cell), cells, shown);
    let has_numbers = usize::from(area.height) > nodes.len();
    let (area, numbers_line) = split_rows(area, area.height - u16::from(has_numbers));
    // Whole cells between the nodes keep the lines straight.
    let even = |index: usize, count: usize, room: u16, widest: usize| {
        let room = usize::from(room).saturating_sub(1);
        let gaps = count.saturating_sub(1).max(1);
        match (room / gaps).min(widest) {
            0 => (index * room) as f64 / gaps as f64,
            pitch => ((room - pitch * gaps) / 2 + index * pitch) as f64,
        }
    };
    let is_hub = |node: usize| matches!(strip.slots[nodes[node]].role, SlotRole::Hub(_));
    let mut graph = GraphDrawing::default();
    let mut points = Vec::new();
    let mut numbers = FxHashMap::default();
    let look =
        |cell: usize, slot: usize| tint.look(&Address::InRow(cell, strip.slots[slot].name.clone()));
    for (cell, node) in
        (first..first + shown).flat_map(|cell| (0..nodes.len()).map(move |node| (cell, node)))
    {
        if is_hub(node) && cell > first {
            numbers.insert((cell, node), numbers[&(first, node)]);
            continue;
        }
        let (own, x) = if is_hub(node) {
            (0, f64::from(area.width.saturating_sub(1) / 2))
        } else {
            (cell, even(cell - first, shown, area.width, 24))
        };
        let is_terminal = match strip.terminals {
            Terminals::Ends { source, target } => {
                (own, node) == (0, source) || node == target && (cell + 1 == cells || is_hub(node))
            }
            Terminals::All => false,
        };
        numbers.insert((cell, node), points.len());
        points.push((x, even(node, nodes.len(), area.height, 8)));
        graph.nodes.push((look(own, nodes[node]), is_terminal));
    }
    let mut free = 0;
    for cell in first..first + shown {
        let (number, x) = (
            cell.to_string(),
            even(cell - first, shown, area.width, 24) as usize,
        );
        if x >= free && x + number.len() <= area.width.into() {
            painter.put(
                numbers_line,
                (x, 0),
                &number,
                Role::Faint.unless(cell == own_cell, Role::Focus),
            );
            free = x + number.len() + 1;
        }
        for (slot, own) in strip.slots.iter().enumerate() {
            let (from, to) = match own.role {
                SlotRole::Edge(from, to) => ((cell, from), (cell, to)),
                SlotRole::Link(from, to) if cell > first => ((cell - 1, from), (cell, to)),
                _ => continue,
            };
            graph.ends.push((numbers[&from], numbers[&to]));
            graph.links.push(look(cell, slot));
        }
    }
    graph.draw(
        painter,
        area,
        &MapLayout::new(size_of(area), &points, &graph.ends),
    );
}
