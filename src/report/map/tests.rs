use proptest::prelude::*;

use super::*;

fn atlas(places: &[Point], in_degrees: bool) -> NodePositions {
    let places: Vec<_> = places.iter().copied().map(Some).collect();
    NodePositions::new(&places, in_degrees, &[], 0)
}

fn cells(course: &[Point], size: (usize, usize)) -> Vec<Cell> {
    trace(course, size, (2.0, 4.0))
        .into_iter()
        .map(cell_of)
        .collect()
}

#[test]
fn a_square_on_the_ground_is_square_in_any_pane_and_across_the_date_line() {
    // At 60° north a degree of longitude is half as long as one of latitude.
    for west in [10.0, 179.0, -1.0] {
        let east = (west + 2.0 + 180.0) % 360.0 - 180.0;
        for size in [(100, 11), (21, 50)] {
            let seen =
                atlas(&[(west, 60.5), (east, 59.5)], true).seen(size, Viewport::default(), &[]);
            let across = seen[1].0 - seen[0].0;
            let down = seen[1].1 - seen[0].1;
            assert!(
                (across - 20.0).abs() < 1e-9 && (down - 10.0).abs() < 1e-9,
                "{seen:?}"
            );
        }
    }
}

#[test]
fn a_link_goes_round_a_node_and_parallel_links_part() {
    let size = (41, 9);
    let points = [(0.0, 4.0), (20.0, 4.0), (40.0, 4.0)];
    let layout = MapLayout::new(size, &points, &[(0, 1), (1, 2), (0, 2), (1, 0)]);
    assert_eq!(layout.links[0].len(), 2);
    assert!(!cells(&layout.links[2], size).contains(&(20, 4)));
    let [one, other] = [0, 3].map(|link| cell_of(middle(&layout.links[link])));
    assert_ne!(one, other);
}

proptest! {
    #![proptest_config(crate::testing::seeded(64))]

    #[test]
    fn labels_touch_nothing_and_the_followed_node_is_in_sight(
        places in prop::collection::vec((-170.0..170.0, -80.0..80.0), 2..60),
        size in (1..120usize, 1..40usize),
        level in 0..=Viewport::CLOSEST,
    ) {
        let lens = Viewport { level, ..Viewport::default() };
        let links: Vec<_> = (1..places.len()).map(|node| (node / 2, node)).collect();
        let layout = MapLayout::new(size, &atlas(&places, true).seen(size, lens, &[0]), &links);
        prop_assert!(size.0.min(size.1) < 3 || layout.shows(layout.nodes[0]));
        prop_assert!(level > 0 || layout.nodes.iter().all(|&node| layout.shows(node)));
        let wanted: Vec<_> = (0..places.len()).map(|node| (node, 2 + node % 7)).collect();
        let mut covered = FxHashSet::default();
        for (start, (_, width)) in layout.labels(&wanted, 0, &[]).into_iter().zip(wanted) {
            let Some((x, y)) = start else { continue };
            for x in x..x + width as i32 {
                prop_assert!(layout.shows((x, y)) && !layout.nodes.contains(&(x, y)));
                prop_assert!(covered.insert((x, y)));
            }
            prop_assert!(covered.insert((x + width as i32, y)));
        }
    }
}
