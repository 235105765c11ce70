//! This module finds where each node lies, and which of that is in sight.

use super::{ASPECT, Point, Viewport};

const GOLDEN_ANGLE: f64 = 2.4;

/// This holds a network's nodes on a plane.
pub struct NodePositions {
    /// Each node's position is measured from the top left corner.
    points: Vec<Point>,
    extent: Point,
    /// The places were given, so their proportions mean something.
    is_to_scale: bool,
}

impl NodePositions {
    /// Places the nodes. `places` are rightwards and upwards, or longitudes and latitudes if
    /// `in_degrees`. A node without one goes between its neighbours. With none known, nodes stand
    /// in columns by their distance from `first`.
    pub fn new(
        places: &[Option<Point>],
        in_degrees: bool,
        links: &[(usize, usize)],
        first: usize,
    ) -> NodePositions {
        let mut neighbours = vec![Vec::new(); places.len()];
        for &(from, to) in links {
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
        let is_to_scale = places.iter().flatten().count() >= 2;
        let mut places = if !is_to_scale {
            layered(first, &neighbours)
        } else if in_degrees {
            projected(places)
        } else {
            places.to_vec()
        };
        fill_in(&mut places, &neighbours);
        let [(left, right), (bottom, top)] = bounds(&places);
        // Nodes that are joined to no known place stand in a row below the rest.
        let lost = places.iter().filter(|place| place.is_none()).count() as f64;
        let below = bottom - (top - bottom).max(right - left) / 10.0;
        for (index, place) in places
            .iter_mut()
            .filter(|place| place.is_none())
            .enumerate()
        {
            *place = Some((left + (right - left) * (index as f64 + 0.5) / lost, below));
        }
        NodePositions {
            points: places
                .iter()
                .flatten()
                .map(|&(x, y)| (x - left, top - y))
                .collect(),
            extent: (right - left, top - if lost > 0.0 { below } else { bottom }),
            is_to_scale,
        }
    }

    /// Returns the nodes on a grid of this size. A magnified map keeps the `followed` nodes in
    /// sight.
    pub fn seen(
        &self,
        (columns, rows): (usize, usize),
        lens: Viewport,
        followed: &[usize],
    ) -> Vec<Point> {
        let room = (
            columns.saturating_sub(1) as f64,
            rows.saturating_sub(1) as f64,
        );
        let fit = |room: f64, extent: f64| {
            if extent > 0.0 {
                room / extent
            } else {
                f64::INFINITY
            }
        };
        let mut scale = (fit(room.0, self.extent.0), fit(room.1, self.extent.1));
        if self.is_to_scale {
            scale.0 = scale.0.min(scale.1 * ASPECT);
            scale.1 = scale.0 / ASPECT;
        }
        let along = |axis: fn(Point) -> f64, pan: i32| {
            let scale = Some(axis(scale) * lens.magnification()).filter(|scale| scale.is_finite());
            let scale = scale.unwrap_or(0.0);
            let room = axis(room);
            let length = axis(self.extent) * scale;
            let places = followed.iter().map(|&node| axis(self.points[node]) * scale);
            let span = places.fold(None, |span: Option<Point>, at| {
                Some(span.map_or((at, at), |(low, high)| (low.min(at), high.max(at))))
            });
            let centre = match (span, followed.first()) {
                (Some((low, high)), _) if high - low <= room * 0.75 => low.midpoint(high),
                (_, Some(&first)) => axis(self.points[first]) * scale,
                _ => length / 2.0,
            };
            (scale, start(length, room, centre, pan))
        };
        let across = along(|point| point.0, lens.pan.0);
        let down = along(|point| point.1, lens.pan.1);
        let place = |&(x, y): &Point| (x * across.0 - across.1, y * down.0 - down.1);
        self.points.iter().map(place).collect()
    }
}

/// Returns where the viewport begins along a map of this length. It moves by whole steps, so that
/// the map stands still while the selection stays near.
fn start(length: f64, room: f64, centre: f64, pan: i32) -> f64 {
    if length <= room + 0.5 {
        return (length - room) / 2.0;
    }
    let step = (room / 4.0).floor().max(1.0);
    let within = |start: f64| start.clamp(0.0, length - room);
    within(within(((centre - room / 2.0) / step).round() * step) + f64::from(pan) * step)
}

fn bounds(places: &[Option<Point>]) -> [(f64, f64); 2] {
    let axes: [fn(&Point) -> f64; 2] = [|point| point.0, |point| point.1];
    axes.map(|axis| {
        let values = || places.iter().flatten().map(axis);
        (
            values().reduce(f64::min).unwrap_or(0.0),
            values().reduce(f64::max).unwrap_or(0.0),
        )
    })
}

/// Applies an equirectangular projection, true at the middle latitude. The globe is cut where the
/// nodes leave the widest gap, so that a network across the Pacific stays in one piece.
fn projected(places: &[Option<Point>]) -> Vec<Option<Point>> {
    let mut meridians: Vec<f64> = places
        .iter()
        .flatten()
        .map(|place| place.0.rem_euclid(360.0))
        .collect();
    meridians.sort_by(f64::total_cmp);
    let before = meridians
        .last()
        .map(|last| last - 360.0)
        .into_iter()
        .chain(meridians.iter().copied());
    let gaps = meridians
        .iter()
        .zip(before)
        .map(|(&own, before)| (own - before, own));
    let west = gaps
        .max_by(|one, other| one.0.total_cmp(&other.0))
        .map_or(0.0, |gap| gap.1);
    let [_, (south, north)] = bounds(places);
    let narrowing = south.midpoint(north).to_radians().cos().max(0.1);
    let project = |(lon, lat): Point| {
        (
            (lon.rem_euclid(360.0) - west).rem_euclid(360.0) * narrowing,
            lat,
        )
    };
    places.iter().map(|place| place.map(project)).collect()
}

/// Puts the nodes without a place at the mean of their neighbours.
fn fill_in(places: &mut [Option<Point>], neighbours: &[Vec<usize>]) {
    let mut order: Vec<usize> = (0..places.len())
        .filter(|&node| places[node].is_some())
        .collect();
    let given = order.len();
    let mut next = 0;
    while let Some(&node) = order.get(next) {
        for &other in &neighbours[node] {
            if places[other].is_none() {
                places[other] = places[node];
                order.push(other);
            }
        }
        next += 1;
    }
    let free = &order[given..];
    for &node in free.iter().cycle().take(12 * free.len()) {
        let share = 1.0 / neighbours[node].len() as f64;
        let around = neighbours[node].iter().filter_map(|&other| places[other]);
        places[node] = Some(around.fold((0.0, 0.0), |sum, (x, y)| {
            (sum.0 + x * share, sum.1 + y * share)
        }));
    }
    // A node with a single neighbour would lie on it, so each such node moves a little in another
    // direction.
    let [(left, right), (bottom, top)] = bounds(places);
    let reach = (right - left).min(top - bottom) / 16.0;
    for (&node, turn) in free.iter().zip(0..) {
        if neighbours[node]
            .iter()
            .all(|&other| other == neighbours[node][0])
        {
            let (up, across) = (f64::from(turn) * GOLDEN_ANGLE).sin_cos();
            places[node] = places[node].map(|(x, y)| (x + reach * across, y + reach * up));
        }
    }
}

fn layered(first: usize, neighbours: &[Vec<usize>]) -> Vec<Option<Point>> {
    let mut places = vec![None; neighbours.len()];
    let mut column = 0.0;
    for start in (first..neighbours.len()).chain(0..first.min(neighbours.len())) {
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
            layer = next;
            column += 1.0;
        }
    }
    places
}
