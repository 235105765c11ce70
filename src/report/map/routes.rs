//! The course of each link is straight, or an arc that clears other nodes and parallel links.

use rustc_hash::FxHashMap;

use super::{ASPECT, Cell, Point, is_within, point_of};

/// A link keeps so many columns from a node that it does not touch.
const CLEARANCE: f64 = 1.7;
/// The heights of arcs differ by this many columns.
const STEP: f64 = 1.0;
const MOST_STEPS: i32 = 8;
/// An arc is made of this many straight pieces.
const PIECES: usize = 12;

/// This is the straight line between a link's ends, with both axes in columns.
struct Chord {
    from: Point,
    direction: Point,
    length: f64,
}

fn in_columns(cell: Cell) -> Point {
    (cell.0.into(), f64::from(cell.1) * ASPECT)
}

impl Chord {
    fn new(from: Cell, to: Cell) -> Chord {
        let from = in_columns(from);
        let to = in_columns(to);
        let length = (to.0 - from.0).hypot(to.1 - from.1).max(f64::MIN_POSITIVE);
        Chord {
            from,
            direction: ((to.0 - from.0) / length, (to.1 - from.1) / length),
            length,
        }
    }

    /// Returns how far along the chord a node lies, as a share, and how far aside.
    fn locate(&self, node: Cell) -> Point {
        let (x, y) = in_columns(node);
        let (across, down) = self.direction;
        let x = x - self.from.0;
        let y = y - self.from.1;
        ((x * across + y * down) / self.length, y * across - x * down)
    }

    fn arc(&self, height: f64) -> Vec<Point> {
        let point = |piece: usize| {
            let share = piece as f64 / PIECES as f64;
            let along = share * self.length;
            let aside = rise(height, share);
            let (across, down) = self.direction;
            (
                self.from.0 + along * across - aside * down,
                (self.from.1 + along * down + aside * across) / ASPECT,
            )
        };
        (0..=PIECES).map(point).collect()
    }
}

fn rise(height: f64, share: f64) -> f64 {
    4.0 * height * share * (1.0 - share)
}

pub fn courses(nodes: &[Cell], links: &[(usize, usize)], size: (usize, usize)) -> Vec<Vec<Point>> {
    let mut in_sight: Vec<Cell> = nodes
        .iter()
        .copied()
        .filter(|&node| is_within(node, size))
        .collect();
    in_sight.sort_unstable();
    in_sight.dedup();
    // On a crowded map, links cannot avoid the nodes and do not try.
    if in_sight.len() * 14 > size.0 * size.1 {
        in_sight.clear();
    }
    let reach = f64::from(MOST_STEPS) * STEP + CLEARANCE;
    let mut used: FxHashMap<(Cell, Cell), Vec<i32>> = FxHashMap::default();
    let course = |&(from, to): &(usize, usize)| {
        let ends: [Cell; 2] = [nodes[from], nodes[to]];
        let from: Cell = ends[0].min(ends[1]);
        let to: Cell = ends[0].max(ends[1]);
        let chord = Chord::new(from, to);
        let parallel = used.entry((from, to)).or_default();
        let [first, last] = [from.0 - reach as i32, to.0 + reach as i32]
            .map(|x| in_sight.partition_point(|node| node.0 < x));
        let others = in_sight[first..last]
            .iter()
            .filter(|&&node| node != from && node != to);
        let in_the_way: Vec<Point> = others
            .map(|&node| chord.locate(node))
            .filter(|&(share, aside)| share > 0.0 && share < 1.0 && aside.abs() < reach)
            .collect();
        let cost = |steps: i32| {
            let height = f64::from(steps) * STEP;
            let nearness = |&(share, aside): &Point| {
                (1.0 - (aside - rise(height, share)).abs() / CLEARANCE).max(0.0)
            };
            let beside = parallel
                .iter()
                .filter(|&&other| (other - steps).abs() < 2)
                .count();
            let top = super::cell_of(super::middle(&chord.arc(height)));
            let is_lost =
                steps != 0 && !is_within(top, size) && is_within(from, size) && is_within(to, size);
            in_the_way.iter().map(nearness).sum::<f64>()
                + 0.04 * height.abs()
                + 3.0 * beside as f64
                + f64::from(u8::from(is_lost)) * 2.0
        };
        let most = ((chord.length / 3.0 / STEP) as i32).clamp(2, MOST_STEPS);
        let mut best = (cost(0), 0);
        for steps in (1..=most).flat_map(|steps| [steps, -steps]) {
            if best.0 > 0.04 * f64::from(steps.abs()) * STEP {
                best = Some((cost(steps), steps))
                    .filter(|own| own.0 < best.0)
                    .unwrap_or(best);
            }
        }
        if parallel.len() < MOST_STEPS as usize {
            parallel.push(best.1);
        }
        match best.1 {
            0 => vec![point_of(from), point_of(to)],
            steps => chord.arc(f64::from(steps) * STEP),
        }
    };
    links.iter().map(course).collect()
}
