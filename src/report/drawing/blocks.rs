//! This module draws the block diagram of lists within lists.

use unicode_width::UnicodeWidthStr;

use super::style::{ACCENT, INK, LETTER};
use crate::model::{Arrangement, Component, Kind, Mode, Parts, Run, System};
use crate::report::map::Point;
use crate::report::svg::{opening, text};
use crate::text::listed;

/// The diagram is limited in the rows of each list, and in the depth of blocks within blocks.
const MOST_ROWS: usize = 8;
const DEEPEST: usize = 3;
/// At most this many branches stand for the copies of one row.
const BRANCHES: usize = 5;
const GAP: f64 = 14.0;

/// Draws the system, and below it the shared parts that are blocks.
pub fn diagram(system: &System) -> String {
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
    let mut svg = String::new();
    let mut width = 0f64;
    let mut height = GAP;
    for shape in [list(system, None, 0)].into_iter().chain(below) {
        svg += &shape.at((GAP, height));
        width = width.max(shape.size.0);
        height = height + shape.size.1 + GAP;
    }
    opening(width + 2.0 * GAP, height) + &svg + "</svg>\n"
}

/// A piece of a block diagram is entered and left at half its height.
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
    let run = member.run;
    let table = &system.table;
    let needs = table
        .needs_of(run.row, 0)
        .iter()
        .filter_map(|need| Some(shared?.given_name(need.shared()? as usize)));
    let needs: Vec<&str> = needs.collect();
    let block = table.parts.variant(member.part()).as_block();
    if member.part() == Parts::ALIAS {
        return boxed(&[listed(&needs, 3), "(shared)".into()], true);
    }
    if let Some(spares) = system.spares_at(&member)
        && needs.is_empty()
    {
        return list(spares, shared, depth);
    }
    let given = Some(system.given_name(run.row))
        .filter(|name| !(name.is_empty() || system.is_row && name.starts_with('#')))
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
            let inner = list(block, shared, depth + 1);
            let title = note.map_or(name.clone(), |note| format!("{name}, {note}"));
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
    let shared = shared.or(system.sharing.as_ref().map(|sharing| &*sharing.system));
    let table = &system.table;
    let runs = table.runs(table.cells()).take(MOST_ROWS);
    let is_series: bool = matches!(
        system.kind,
        Kind::OutOf {
            k: 1,
            mode: Mode::F
        }
    );
    let branches = |run: Run| {
        let drawn: usize = if is_series {
            1
        } else {
            run.count.min(BRANCHES)
        };
        let branch = |branch: usize| {
            let count: usize = if branch + 1 == drawn {
                run.count - branch
            } else {
                1
            };
            let member = Component {
                run: Run { count, ..run },
                cell: run.first_cell + branch,
                slot: 0,
            };
            // The copies of a block are all alike, so only the first is opened.
            row(
                system,
                member,
                shared,
                if branch == 0 { depth } else { DEEPEST },
            )
        };
        (0..drawn).map(branch).collect::<Vec<Shape>>()
    };
    let mut rows: Vec<Shape> = runs.flat_map(branches).collect();
    rows.extend(
        Some(table.runs(table.cells()).skip(MOST_ROWS).count())
            .filter(|&more| more > 0)
            .map(|more| boxed(&[format!("{more} more")], false)),
    );
    let largest = |axis: fn(&Shape) -> f64| rows.iter().map(axis).fold(0.0, f64::max);
    let sum = |axis: fn(&Shape) -> f64| rows.iter().map(|row| axis(row) + GAP).sum::<f64>();
    let mut svg = String::new();
    let mut offset = 0.0;
    if is_series {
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
    offset = GAP;
    let size = (
        (largest(|row| row.size.0) + 4.0 * GAP).max(caption.width() as f64 * LETTER.0 + GAP),
        sum(|row| row.size.1) + 2.0 * GAP,
    );
    for row in &rows {
        let left = (size.0 - row.size.0) / 2.0;
        let middle = size.1 / 2.0;
        let level = offset + (row.size.1 + GAP) / 2.0;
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
