//! A system as an SVG picture: a map of a network or a strip, or a block diagram of a list.

use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use super::map::{Atlas, Layout, Lens, Point};
use super::svg::{opening, text};
use crate::model::{Arrangement, Component, Graph, Kind, Mode, Parts, System};
use crate::scenario::Node;
use crate::scenario::grammar::Scope;
use crate::scenario::kinds::graph::read_node;
use crate::scenario::kinds::network::NODES;
use crate::text::listed;

/// The size of one letter, and of the map in letters.
const LETTER: Point = (7.0, 14.0);
const MAP: (usize, usize) = (104, 36);
const MARGIN: Point = (70.0, 28.0);
const MOST_NODES: usize = 3000;
const INK: &str = "#44546a";
const ACCENT: &str = "#d55e00";
/// A block diagram shows so many rows of a list, and blocks within blocks so deep.
const MOST_ROWS: usize = 8;
const DEEPEST: usize = 3;
const GAP: f64 = 14.0;

/// `None` for a matrix product, and for what is too large to make out.
pub fn system(system: &Arc<System>, root: &Node) -> Option<String> {
    match system.kind.arrangement() {
        Arrangement::List => Some(block_diagram(system)),
        _ if system.table.cells() > 30 => None,
        _ => map(&*system.as_network().ok()?, root),
    }
}

fn map(network: &System, root: &Node) -> Option<String> {
    let graph: &Graph = network
        .as_graph()
        .filter(|graph| graph.nodes.len() <= MOST_NODES)?;
    let (scope, rows) = (Scope::read(root, &[]).ok()?, NODES.of(root.get("system")));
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
    let atlas = Atlas::new(
        &places,
        rows.iter().any(|row| !row.get("lon").is_null()),
        &graph.edges,
        *graph.terminals.first()?,
    );
    let layout = Layout::new(
        (MAP.0, height),
        &atlas.seen((MAP.0, height), Lens::default(), &[]),
        &graph.edges,
    );
    let at = |(x, y): Point| (MARGIN.0 + x * LETTER.0, MARGIN.1 + y * LETTER.1);
    let size = (
        2.0 * MARGIN.0 + MAP.0 as f64 * LETTER.0,
        3.0 * MARGIN.1 + height as f64 * LETTER.1,
    );
    let (mut svg, is_needy) = (opening(size.0, size.1), |slot: usize| {
        !network.table.needs_of(0, slot).is_empty()
    });
    for (edge, course) in layout.links.iter().enumerate() {
        let points: Vec<String> = course
            .iter()
            .map(|&point| at(point))
            .map(|(x, y)| format!("{x:.1},{y:.1}"))
            .collect();
        let style = if is_needy(edge) {
            format!("stroke=\"{ACCENT}\" stroke-dasharray=\"6 3\"")
        } else {
            "stroke=\"#9aa7b8\"".into()
        };
        svg += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke-width=\"1.5\" {style}/>\n",
            points.join(" ")
        );
    }
    let is_terminal = |node: usize| graph.terminals.binary_search(&node).is_ok();
    for (node, &(x, y)) in layout.nodes.iter().enumerate() {
        let ((x, y), fill) = (
            at((x.into(), y.into())),
            if is_terminal(node) { INK } else { "white" },
        );
        svg += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4\" fill=\"{fill}\" stroke=\"{INK}\" stroke-width=\"1.5\"/>\n"
        );
    }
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
        let (own, middle) = (
            layout.nodes[node],
            f64::from(x) + (width as f64 - 1.0) / 2.0,
        );
        let (anchor, column) = match (own.1 == y, x > own.0) {
            (true, true) => ("start", f64::from(x) + 0.1),
            (true, false) => ("end", f64::from(x) + width as f64 - 1.1),
            (false, _) => ("middle", middle),
        };
        let (x, y) = at((column, y.into()));
        svg += &text(x, y + 4.0, anchor, &graph.nodes[node]);
    }
    let ducts = (0..graph.edges.len())
        .any(is_needy)
        .then_some(" A dashed link needs a shared part.");
    Some(
        svg + &text(
            12.0,
            size.1 - 12.0,
            "start",
            &format!("A filled node is a terminal.{}", ducts.unwrap_or_default()),
        ) + "</svg>\n",
    )
}

/// The system, and below it the shared parts that are blocks.
fn block_diagram(system: &System) -> String {
    let shared = system.sharing.iter().flat_map(|sharing| {
        sharing
            .system
            .members()
            .map(|member| (&*sharing.system, member))
    });
    let blocks = shared.filter(|(shared, member)| {
        shared
            .table
            .parts
            .variant(member.part())
            .as_block()
            .is_some()
    });
    let below = blocks
        .take(MOST_ROWS)
        .map(|(shared, member)| row(shared, member, Some(shared), 0));
    let (mut svg, mut width, mut height) = (String::new(), 0f64, GAP);
    for shape in [list(system, None, 0)].into_iter().chain(below) {
        svg += &shape.at((GAP, height));
        (width, height) = (width.max(shape.size.0), height + shape.size.1 + GAP);
    }
    opening(width + 2.0 * GAP, height) + &svg + "</svg>\n"
}

/// A piece of a block diagram, which is entered and left at half its height.
struct Shape {
    size: Point,
    svg: String,
}

impl Shape {
    fn at(&self, (x, y): Point) -> String {
        format!(
            "<g transform=\"translate({x:.1} {y:.1})\">\n{}</g>\n",
            self.svg
        )
    }
}

fn wire(path: String) -> String {
    format!("<path d=\"{path}\" fill=\"none\" stroke=\"{INK}\"/>\n")
}

fn frame((width, height): Point, fill: &str, is_shared: bool) -> String {
    let stroke = if is_shared { ACCENT } else { INK };
    format!(
        "<rect width=\"{width:.1}\" height=\"{height:.1}\" rx=\"4\" fill=\"{fill}\" stroke=\"{stroke}\"/>\n"
    )
}

fn boxed(lines: &[String], is_shared: bool) -> Shape {
    let size = (
        lines.iter().map(|line| line.width()).max().unwrap_or(0) as f64 * LETTER.0 + GAP,
        (lines.len() + 1) as f64 * LETTER.1,
    );
    let lines = (1..).zip(lines).map(|(line, own)| {
        text(
            size.0 / 2.0,
            f64::from(line) * LETTER.1 + 4.0,
            "middle",
            own,
        )
    });
    Shape {
        size,
        svg: frame(size, "#f3f6fa", is_shared) + &lines.collect::<String>(),
    }
}

fn row(system: &System, member: Component, shared: Option<&System>, depth: usize) -> Shape {
    let (run, table) = (member.run, &system.table);
    let needs = table
        .needs_of(run.row, 0)
        .iter()
        .filter_map(|need| Some(shared?.given_name(need.shared()? as usize)));
    let (needs, block): (Vec<&str>, _) = (
        needs.collect(),
        table.parts.variant(member.part()).as_block(),
    );
    if member.part() == Parts::ALIAS {
        return boxed(&[listed(&needs, 3), "(shared)".into()], true);
    }
    let given = Some(system.given_name(run.row))
        .filter(|name| !name.is_empty())
        .or(block.and_then(|block| block.name.as_deref()));
    let name = given.map_or_else(|| system.name_of(&member), String::from)
        + &if run.count > 1 {
            format!(" × {}", run.count)
        } else {
            String::new()
        };
    let note = (!needs.is_empty()).then(|| format!("needs {}", listed(&needs, 3)));
    match block
        .filter(|block| depth < DEEPEST && matches!(block.kind.arrangement(), Arrangement::List))
    {
        None => boxed(
            &Vec::from_iter(
                [name]
                    .into_iter()
                    .chain(block.map(|block| block.describe()))
                    .chain(note),
            ),
            !needs.is_empty(),
        ),
        Some(block) => {
            let (inner, title) = (
                list(block, shared, depth + 1),
                note.map_or(name.clone(), |note| format!("{name}, {note}")),
            );
            let size = (
                inner.size.0.max(title.width() as f64 * LETTER.0 + GAP),
                inner.size.1 + 3.0 * LETTER.1,
            );
            let rest = wire(format!(
                "M{:.1} {:.1}H{:.1}",
                inner.size.0,
                size.1 / 2.0,
                size.0
            ));
            Shape {
                size,
                svg: frame(size, "none", !needs.is_empty())
                    + &text(6.0, LETTER.1, "start", &title)
                    + &inner.at((0.0, 1.5 * LETTER.1))
                    + &rest,
            }
        }
    }
}

fn list(system: &System, shared: Option<&System>, depth: usize) -> Shape {
    let (shared, table) = (
        shared.or(system.sharing.as_ref().map(|sharing| &*sharing.system)),
        &system.table,
    );
    let runs = table.runs(table.cells()).take(MOST_ROWS);
    let mut rows: Vec<Shape> = runs
        .map(|run| {
            row(
                system,
                Component {
                    run,
                    cell: run.first_cell,
                    slot: 0,
                },
                shared,
                depth,
            )
        })
        .collect();
    rows.extend(
        (table.row_count() > MOST_ROWS)
            .then(|| boxed(&[format!("{} more", table.row_count() - MOST_ROWS)], false)),
    );
    let (largest, sum) = (
        |axis: fn(&Shape) -> f64| rows.iter().map(axis).fold(0.0, f64::max),
        |axis: fn(&Shape) -> f64| rows.iter().map(|row| axis(row) + GAP).sum::<f64>(),
    );
    let (mut svg, mut offset) = (String::new(), 0.0);
    if matches!(
        system.kind,
        Kind::OutOf {
            k: 1,
            mode: Mode::F
        }
    ) {
        let size = (sum(|row| row.size.0) + GAP, largest(|row| row.size.1));
        for row in &rows {
            svg += &(wire(format!("M{offset:.1} {:.1}h{GAP}", size.1 / 2.0))
                + &row.at((offset + GAP, (size.1 - row.size.1) / 2.0)));
            offset += GAP + row.size.0;
        }
        return Shape {
            size,
            svg: svg + &wire(format!("M{offset:.1} {:.1}h{GAP}", size.1 / 2.0)),
        };
    }
    let caption = system.describe();
    offset = GAP / 2.0;
    let size = (
        (largest(|row| row.size.0) + 4.0 * GAP).max(caption.width() as f64 * LETTER.0 + GAP),
        sum(|row| row.size.1) + GAP,
    );
    for row in &rows {
        let (left, middle, level) = (
            (size.0 - row.size.0) / 2.0,
            size.1 / 2.0,
            offset + (row.size.1 + GAP) / 2.0,
        );
        let branch = |from: f64, bend: f64, to: f64| {
            wire(format!(
                "M{from:.1} {middle:.1}H{bend:.1}V{level:.1}H{to:.1}"
            ))
        };
        svg += &(branch(0.0, GAP, left)
            + &branch(size.0, size.0 - GAP, left + row.size.0)
            + &row.at((left, offset + GAP / 2.0)));
        offset += row.size.1 + GAP;
    }
    Shape {
        size,
        svg: svg + &text(size.0 / 2.0, size.1 - 5.0, "middle", &caption),
    }
}
