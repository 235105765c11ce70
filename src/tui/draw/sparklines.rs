//! Sparklines are small charts of failure rate, unavailability and frequency against n.

use ratatui::layout::Rect;
use ratatui::widgets::{Sparkline, Widget};

use crate::analysis::curve::{self, Axis};
use crate::engine::{Measure, Outcome};
use crate::number::{Wide, format};
use crate::report::results::Regime;
use crate::report::scale::Scale;
use crate::tui::app::App;
use crate::tui::geometry::{after, line, split_columns, split_rows};
use crate::tui::paint::Painter;
use crate::tui::sheet::Tab;
use crate::tui::theme::Role;
use crate::tui::work::queries::{Isolate, Trend};

/// A smaller relative change than this is drawn as none.
const FLAT: f64 = 1e-4;

struct Points {
    against: String,
    regime: Regime,
    /// Each point has its label and its outcome.
    points: Vec<(String, Option<Outcome>)>,
    own: Option<usize>,
}

/// Returns whether the sparklines are against the selected part's failure rate, for want of an n.
pub fn has_no_trend(app: &App) -> bool {
    app.answers.summary().is_some_and(|summary| {
        !summary.has_n
            && query(app).0.is_none()
            && (summary.regime_in_time != Regime::Unrepaired || app.time.is_some())
    })
}

/// Returns the query for the trend of the group or row under the cursor.
pub fn query(app: &App) -> Trend {
    Trend(app.size_here())
}

fn trend(app: &App) -> Option<Points> {
    let (against, curve) = app.answers.get::<Trend>()?;
    let name = if curve.axis == Axis::Time { "t" } else { "n" };
    let labelled = |(x, outcome): &(_, _)| (format!("{name}={}", curve::label(x)), *outcome);
    Some(Points {
        against: match against.as_str() {
            "n" if !app.tables.trail().is_empty() => "n of the whole".into(),
            _ => against.clone(),
        },
        regime: app.answers.regime_along(&curve.axis),
        points: curve.points.iter().map(labelled).collect(),
        own: curve.own,
    })
}

fn against_rate(app: &App) -> Option<Points> {
    let part = app.answers.get::<Isolate>()?;
    let chance = app.answers.edited_chance().unwrap_or(part.chance);
    let labelled = |(factor, outcome): (Wide, Outcome)| {
        (format!("×{}", format::rounded(factor, 3)), Some(outcome))
    };
    let points = part.conditioned.against_rate(chance, 33);
    Some(Points {
        against: format!("λ of {}", part.label),
        regime: app.answers.regime_along(&Axis::N),
        own: Some(points.len() / 2),
        points: points.into_iter().map(labelled).collect(),
    })
}

pub fn draw(painter: &mut Painter, app: &App, pane: Rect) {
    if app.tables.sheet().tab == Tab::Profile {
        return super::profile::draw(painter, app, pane);
    }
    let member = if has_no_trend(app) {
        app.tables.selected_member()
    } else {
        None
    };
    let points = member
        .as_ref()
        .map_or_else(|| trend(app), |_| against_rate(app));
    let Some(points) = points.filter(|points| !points.points.is_empty()) else {
        let area = painter.pane(pane, "Failure rate", false);
        if app
            .answers
            .outcome()
            .is_some_and(|(outcome, _)| outcome.bounds.is_some())
        {
            let advice = "Not every state of this network is followed. A value with ~ has only the digits that its proven bounds share.";
            painter.paragraph(area, advice, Role::Faint);
        } else if has_no_trend(app) {
            let advice = "Select a link or node that can fail, \
                to see how the system's failure rate follows its own.";
            painter.paragraph(area, advice, Role::Faint);
        }
        return;
    };
    let is_rated = points
        .points
        .iter()
        .any(|(_, outcome)| outcome.is_some_and(|outcome| outcome.frequency.is_some()));
    let measures: &[Measure] = match points.regime {
        Regime::Unrepaired => &[Measure::Availability, Measure::FailureRate],
        _ if is_rated => &[
            Measure::FailureRate,
            Measure::Unavailability,
            Measure::Frequency,
        ],
        _ => &[Measure::Unavailability],
    };
    let mut title: String = format!("{} vs {}", points.regime.label(measures[0]), points.against);
    if painter.width(&title) + 4 > pane.width.into() {
        title = title.replace("Unavailability", "U").replace(" of ", ": ");
    }
    let area = painter.pane(pane, &title, false);
    if points
        .points
        .iter()
        .flat_map(|(_, outcome)| outcome)
        .any(|outcome| outcome.bounds.is_some())
    {
        painter.corner(pane, app.answers.bounded_mark(&query(app)), Role::Weak);
    }
    match member {
        Some(member) => app.mark_lag(painter, pane, &Isolate(member)),
        None => app.mark_lag(painter, pane, &query(app)),
    }
    let others = (measures.len() as u16 - 1).min(area.height.saturating_sub(3) / 2);
    let each = (area.height / 4).max(2);
    let (main, mut rest) = split_rows(area, area.height - others * each);
    let (plot, axis) = split_rows(main, main.height.saturating_sub(1));
    let bars = sparkline(painter, plot, &points, measures[0], true);
    let under_bars = |row: Rect| Rect::new(bars.x, row.y, bars.width, row.height);
    draw_axis(painter, under_bars(axis), &points);
    for &measure in &measures[1..=usize::from(others)] {
        let (own, below) = split_rows(rest, each);
        let (heading, plot) = split_rows(own, 1);
        let range = scale(&points, measure).map(|scale| {
            if scale.is_within(FLAT) {
                format!(" flat at {}", format::rounded(scale.high, 3))
            } else {
                format!(" {}..{}", scale.label(0.0), scale.label(1.0))
            }
        });
        let heading = painter.right(heading, &range.unwrap_or_default(), Role::Faint);
        let label = match measure {
            Measure::Frequency if area.width < 44 => "Frequency",
            _ => points.regime.label(measure),
        };
        let unit: String = measure.unit(app.tables.sheet().scope.unit);
        painter.text(heading, &format!("{label}{unit}"), Role::Faint);
        sparkline(painter, under_bars(plot), &points, measure, false);
        rest = below;
    }
}

fn scale(points: &Points, measure: Measure) -> Option<Scale> {
    let outcomes = points.points.iter().flat_map(|(_, outcome)| outcome);
    let logarithmic = (measure == Measure::Availability).then_some(false);
    Scale::fit(outcomes.filter_map(|own| measure.to_draw(own)), logarithmic)
}

/// Returns the point that a column shows.
fn point_at(column: u16, width: u16, points: usize) -> usize {
    let column = usize::from(column);
    let width = usize::from(width);
    if points <= width {
        column * points / width
    } else {
        (column * (points - 1) + (width - 1) / 2) / (width - 1).max(1)
    }
}

/// Draws a sparkline, and returns the area of its bars. If `labelled`, their range stands at the
/// left.
fn sparkline(
    painter: &mut Painter,
    area: Rect,
    points: &Points,
    measure: Measure,
    labelled: bool,
) -> Rect {
    let Some(scale) = scale(points, measure) else {
        painter.text(area, "undefined", Role::Faint);
        return area;
    };
    let is_flat = scale.is_within(FLAT) && points.points.len() > 1;
    let ends = if is_flat {
        [String::new(), format::rounded(scale.high, 3)]
    } else {
        [scale.label(1.0), scale.label(0.0)]
    };
    let width = ends.iter().map(String::len).fold(7, usize::max) as u16 + 1;
    let (labels, bars) = split_columns(area, if labelled { width } else { 0 });
    let bottom = usize::from(area.height).saturating_sub(1);
    painter.text(line(labels, bottom), &ends[1], Role::Faint);
    painter.text(line(labels, 0), &ends[0], Role::Faint);
    if scale.logarithmic && area.height > 2 {
        let middle = usize::from(area.height / 2);
        painter.text(line(labels, middle), "log", Role::Faint);
    }
    // The lowest value keeps one eighth of a cell, so that only an undefined point is blank.
    let top = u64::from(bars.height) * 8;
    let height = |column: u16| {
        let value = points.points[point_at(column, bars.width, points.points.len())]
            .1
            .and_then(|outcome| measure.to_draw(&outcome));
        value
            .and_then(|value| scale.position(value))
            .map(|position| if is_flat { 0.0 } else { position })
            .map_or(0, |position| {
                1 + (position * top.saturating_sub(1) as f64).round() as u64
            })
    };
    let heights: Vec<u64> = (0..bars.width).map(height).collect();
    let style = painter
        .theme
        .style(Role::SecondCurve.unless(labelled, Role::Curve));
    Sparkline::default()
        .data(&heights)
        .max(top)
        .style(style)
        .render(bars, &mut painter.buffer);
    if is_flat && labelled {
        painter.text(line(bars, 0), "flat to within 0.01%", Role::Faint);
    }
    bars
}

/// Labels the axis with its two ends and the model's own place between them.
fn draw_axis(painter: &mut Painter, area: Rect, points: &Points) {
    let count = points.points.len();
    let width = usize::from(area.width);
    let bare = |index: usize| {
        let label = points.points[index].0.trim_start_matches("n=");
        label.trim_start_matches("t=")
    };
    let first = &points.points[0].0;
    let last = bare(count - 1);
    painter.text(area, first, Role::Faint);
    painter.right(area, last, Role::Faint);
    if width == 0 {
        return;
    }
    let Some(own) = points.own else {
        return;
    };
    let column = if count <= width {
        (2 * own + 1) * width / (2 * count)
    } else {
        own * (width - 1) / (count - 1)
    };
    let label = bare(own);
    let start = painter.width(first) + 1;
    let end = width.saturating_sub(painter.width(last) + 1);
    // The marker may stand on an end's label only if it is that end.
    let column = if start < end && own > 0 && own + 1 < count {
        column.clamp(start - 1, end)
    } else {
        column
    };
    match () {
        () if own == 0 => painter.text(area, &format!("▲{first}"), Role::Focus),
        () if own + 1 == count => painter.right(area, &format!("{last}▲"), Role::Focus),
        () if column + 1 + painter.width(label) <= end => {
            painter.text(after(area, column), &format!("▲{label}"), Role::Focus)
        }
        () if column >= start + painter.width(label) => painter.text(
            after(area, column - painter.width(label)),
            &format!("{label}▲"),
            Role::Focus,
        ),
        () => painter.text(after(area, column), "▲", Role::Focus),
    };
}
