//! This module lays out a network's map, for a screen or a page.
//!
//! It is made on a grid of letters that are twice as high as wide, with rows counted downwards. A
//! whole number is the middle of a cell. For a page, multiply by the size of a letter.

mod labels;
mod places;
mod routes;
#[cfg(test)]
mod tests;

pub use places::NodePositions;

use rustc_hash::FxHashSet;

pub type Point = (f64, f64);
/// A cell is a column and a row.
pub type Cell = (i32, i32);

/// A cell is so many times higher than wide.
pub const ASPECT: f64 = 2.0;

/// A viewport is the part of a map that is in sight.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Viewport {
    /// Level 0 shows the whole map, and every two levels double the scale.
    pub level: u8,
    /// The viewport has moved this far from what it follows, in quarters of its size.
    pub pan: (i32, i32),
}

impl Viewport {
    pub const CLOSEST: u8 = 14;

    pub fn magnification(self) -> f64 {
        (f64::from(self.level) / 2.0).exp2()
    }
}

pub struct MapLayout {
    /// The size is in columns and rows.
    pub size: (usize, usize),
    /// Each node has its cell. Nodes that are out of sight lie outside `size`.
    pub nodes: Vec<Cell>,
    /// Each link has its course, as at least two points.
    pub links: Vec<Vec<Point>>,
}

pub fn cell_of((x, y): Point) -> Cell {
    (x.round() as i32, y.round() as i32)
}

fn point_of((x, y): Cell) -> Point {
    (x.into(), y.into())
}

/// Returns the point halfway along a link's course.
pub fn middle(course: &[Point]) -> Point {
    let before = course[(course.len() - 1) / 2];
    let after = course[course.len() / 2];
    (before.0.midpoint(after.0), before.1.midpoint(after.1))
}

/// Returns points along a course, `per_cell` to a cell, as far as it is within a grid of this size.
pub fn trace(course: &[Point], size: (usize, usize), per_cell: Point) -> Vec<Point> {
    let mut points = Vec::new();
    for piece in course.windows(2) {
        let from = piece[0];
        let across = piece[1].0 - piece[0].0;
        let down = piece[1].1 - piece[0].1;
        let steps = (across.abs() * per_cell.0)
            .max(down.abs() * per_cell.1)
            .ceil()
            .max(1.0);
        let mut first = 0.0;
        let mut last = steps;
        for (start, change, cells) in [(from.0, across, size.0), (from.1, down, size.1)] {
            if change != 0.0 {
                let [one, other] =
                    [-0.5, cells as f64 - 0.5].map(|edge| (edge - start) / change * steps);
                first = one.min(other).max(first);
                last = one.max(other).min(last);
            }
        }
        let shares = (first.ceil() as i64..=last.floor() as i64).map(|step| step as f64 / steps);
        points.extend(shares.map(|share| (from.0 + across * share, from.1 + down * share)));
    }
    points.retain(|&point| is_within(cell_of(point), size));
    points
}

fn is_within((x, y): Cell, (columns, rows): (usize, usize)) -> bool {
    (0..columns as i32).contains(&x) && (0..rows as i32).contains(&y)
}

impl MapLayout {
    pub fn new(size: (usize, usize), points: &[Point], links: &[(usize, usize)]) -> MapLayout {
        let nodes = apart(points, size);
        let links = routes::courses(&nodes, links, size);
        MapLayout { size, nodes, links }
    }

    pub fn shows(&self, cell: Cell) -> bool {
        is_within(cell, self.size)
    }
}

/// Gives each point its own cell, if one is free close by.
fn apart(points: &[Point], size: (usize, usize)) -> Vec<Cell> {
    const NEARBY: [Cell; 11] = [
        (0, 0),
        (1, 0),
        (-1, 0),
        (0, 1),
        (0, -1),
        (2, 0),
        (-2, 0),
        (1, 1),
        (-1, -1),
        (1, -1),
        (-1, 1),
    ];
    let mut taken = FxHashSet::default();
    let settle = |&point: &Point| {
        let own = cell_of(point);
        let distance = |cell: &Cell| {
            (f64::from(cell.0) - point.0).hypot((f64::from(cell.1) - point.1) * ASPECT)
        };
        let nearby = NEARBY.iter().map(|step| (own.0 + step.0, own.1 + step.1));
        let cell = nearby
            .filter(|cell| !taken.contains(cell) && is_within(*cell, size) == is_within(own, size))
            .min_by(|one, other| distance(one).total_cmp(&distance(other)))
            .unwrap_or(own);
        taken.insert(cell);
        cell
    };
    points.iter().map(settle).collect()
}
