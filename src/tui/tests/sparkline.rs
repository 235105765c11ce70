//! The sparkline tells the truth at 80 by 24.

use super::Rig;
use crate::tui::draw;
use crate::tui::geometry::inside;

/// Returns the height of each of the plot's columns, in eighths of a row.
fn heights(rig: &Rig) -> Vec<usize> {
    let (frame, area) = (
        draw::frame(&rig.app).buffer,
        inside(rig.app.areas().sparkline),
    );
    let eighths = |x, y| {
        "▁▂▃▄▅▆▇█"
            .chars()
            .position(|bar| frame[(x, y)].symbol().starts_with(bar))
    };
    let height = |x| {
        (area.top()..area.bottom())
            .filter_map(|y| eighths(x, y))
            .map(|bar| bar + 1)
            .sum()
    };
    (area.left()..area.right())
        .map(height)
        .filter(|height| *height > 0)
        .collect()
}

fn ladder(cells: &str) -> Rig {
    Rig::open(&format!(
        "system: {{kind: ladder, defaults: {{edge: {{p: 0.999, mttr: 12}}}}, cells: [{cells}]}}"
    ))
}

#[test]
fn it_has_four_rows_from_zero_and_the_present_value_per_year() {
    // Each of n like parts in series adds its failure rate of 0.5 a year.
    let mut rig = Rig::open("system: {kind: series, components: [{mttf: 2 y, mttr: 1, count: 4}]}");
    rig.shows(" 2 /y at n=4")
        .shows("│     4 ")
        .shows("│     0 ");
    let mut levels = heights(&rig);
    levels.dedup();
    assert_eq!(levels, [4, 8, 12, 16, 20, 24, 28, 32]);
}

#[test]
fn a_steep_curve_is_marked_as_logarithmic() {
    Rig::sample("data-hall")
        .shows("log █")
        .shows("0.0416 /y at n=5");
}

#[test]
fn thinning_keeps_a_peak() {
    for before in [12, 997, 123_456] {
        let rig = ladder(&format!(
            "{{count: {before}}}, {{c: 0.5, b: 0.5}}, {{count: {}}}",
            2 * before
        ));
        let heights = heights(&rig);
        let stands_out = |at: usize| heights[at] > heights[at - 1].max(heights[at + 1]) + 12;
        assert!((6..9).any(stands_out), "{heights:?}");
    }
}

#[test]
fn it_shows_the_cursors_cell_and_the_curve_before_the_edit_or_the_baselines() {
    let mut rig = ladder("{count: 21}");
    let has_dots = |rig: &Rig| rig.screen().matches(['⣀', '⠤', '⠒', '⠉']).count() > 10;
    assert!(!has_dots(rig.keys("jjjj").shows("▲4").shows("n=20")));
    assert!(has_dots(rig.keys("h0.99").shows("⠤ before")));
    assert!(has_dots(rig.keys("\r*0.98\r0.97\r").shows("⠤ baseline")));
    assert!(!has_dots(rig.keys("uu")));
    Rig::sample("metro-network")
        .keys("jjj")
        .keys("0.99\r")
        .shows("⠤ before");
}

#[test]
fn an_unknown_failure_rate_gives_way_to_the_downtime() {
    let mut rig = Rig::open("system: {kind: series, components: [100%, 99.9%, 99.9%]}");
    rig.keys("j")
        .shows("Downtime vs n")
        .shows("1051 min/y at n=3")
        .shows("rate unknown");
    assert!(heights(&rig).is_sorted() && heights(&rig).last() == Some(&40));
}
