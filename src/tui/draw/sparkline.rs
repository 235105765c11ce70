//! The sparkline shows the failure rate against n, with the model's place on it and the curve before the edit.

use std::sync::Arc;

use ratatui::layout::Rect;
use ratatui::style::Modifier;

use crate::analysis::curve::Axis;
use crate::engine::{Measure, Outcome};
use crate::number::Ring;
use crate::number::{TimeUnit, Wide, format};
use crate::report::results::{Regime, with_unit};
use crate::report::scale::Scale;
use crate::tui::app::App;
use crate::tui::geometry::{after, line, split_columns, split_rows};
use crate::tui::paint::Painter;
use crate::tui::sheet::Tab;
use crate::tui::theme::Role;
use crate::tui::views::compare::PinnedCourse;
use crate::tui::work::queries::{Isolate, Trend};
use crate::tui::work::{Abscissa, Course};

const BARS: [&str; 8] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];
const DOTS: [&str; 4] = ["⣀", "⠤", "⠒", "⠉"];
/// The scale is logarithmic where the curve rises to more than so many times the model's own value.
const STEEP: f64 = 10.0;

/// Returns whether the sparkline is against the selected part's failure rate, for want of an n.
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

/// This says which measure is drawn, and in which unit of time.
struct Plotted {
    measure: Measure,
    regime: Regime,
    unit: TimeUnit,
}

impl Plotted {
    fn of(app: &App, course: &Course, is_rated: bool) -> Plotted {
        let is_in_time = course.along == Abscissa::Time;
        let regime = app
            .answers
            .regime_along(if is_in_time { &Axis::Time } else { &Axis::N });
        let (measure, unit) = match (regime, is_rated) {
            (Regime::Steady, true) => (Measure::FailureRate, TimeUnit::Year),
            (Regime::Steady, false) => (Measure::Downtime, TimeUnit::Year),
            (Regime::Unrepaired, _) => (Measure::Availability, TimeUnit::Hour),
            (Regime::Transient, _) => (Measure::FailureRate, app.tables.sheet().scope.unit),
        };
        Plotted {
            measure,
            regime,
            unit,
        }
    }

    fn in_unit(&self, outcome: &Outcome, from: TimeUnit) -> Outcome {
        outcome.per(self.unit.measured_in(from).to_wide())
    }

    fn values(&self, course: &Course) -> Vec<(Wide, Option<Wide>)> {
        let stretch = self.unit.measured_in(TimeUnit::Hour).to_wide();
        let value = |outcome: Outcome| {
            self.measure
                .to_draw(&outcome.per(stretch))
                .filter(|value| value.is_finite())
        };
        course
            .points
            .iter()
            .map(|(x, outcome)| (*x, outcome.and_then(value)))
            .collect()
    }
}

pub fn draw(painter: &mut Painter, app: &App, pane: Rect) {
    if app.tables.sheet().tab == Tab::Profile {
        return super::profile::draw(painter, app, pane);
    }
    let member = app.tables.selected_member().filter(|_| has_no_trend(app));
    let course = match member {
        Some(_) => app.answers.course_of_part(),
        None => app.answers.get::<Trend>().cloned(),
    };
    let course = course.filter(|course| !course.points.is_empty());
    let (Some(course), Some((now, _)), Some(summary)) =
        (course, app.answers.outcome(), app.answers.summary())
    else {
        return explain_absence(painter, app, pane);
    };
    let plotted = Plotted::of(app, &course, now.frequency.is_some());
    let area = painter.pane(pane, &title(painter, app, pane, &plotted, &course), false);
    match member {
        Some(member) => app.mark_lag(painter, pane, &Isolate(member)),
        None => app.mark_lag(painter, pane, &query(app)),
    }
    let now = plotted.in_unit(&now, summary.unit);
    let place = match (&course.along, course.present) {
        (Abscissa::Size(_), Some(n)) => Some(format!(" at n={}", label(&course, n))),
        (Abscissa::Rate(_), _) => Some(" at ×1".into()),
        _ => None,
    };
    if let Some(place) = place {
        let size = plotted.measure.of(&now).map_or(0.0, Wide::to_f64);
        let digits = if (999.0..1e6).contains(&size) {
            format!("{size:.0}").len()
        } else {
            3
        };
        painter.corner(
            pane,
            &(with_unit(plotted.measure, &now, digits, plotted.unit) + &place),
            Role::Text,
        );
    }
    if plotted.measure == Measure::Downtime {
        painter.corner(pane, "rate unknown", Role::Weak);
    }
    if course
        .points
        .iter()
        .flat_map(|point| point.1)
        .any(|outcome| outcome.bounds.is_some())
    {
        painter.corner(pane, app.answers.bounded_mark(&query(app)), Role::Weak);
    }
    let earlier = earlier(app, &course);
    let second = earlier
        .as_ref()
        .map_or(Vec::new(), |(course, _)| plotted.values(course));
    let main = plotted.values(&course);
    let present = plotted
        .measure
        .of(&now)
        .filter(|_| course.present.is_some());
    let Some(scale) = scale(
        main.iter().chain(&second).filter_map(|point| point.1),
        present,
    ) else {
        painter.text(area, "undefined", Role::Faint);
        return;
    };
    let (plot, axis) = split_rows(area, area.height.saturating_sub(1));
    let field = draw_scale(painter, plot, &scale);
    let columns = Columns::of(&course, field.width);
    if draw_curves(
        painter,
        field,
        &scale,
        [&main, &second].map(|values| columns.thinned(values)),
        &columns,
        course.present,
    ) && let Some((_, name)) = earlier
    {
        painter.footer(pane, &format!("{} {name}", DOTS[1]), Role::SecondCurve);
    }
    draw_axis(
        painter,
        Rect {
            y: axis.y,
            height: axis.height,
            ..field
        },
        &course,
        &columns,
        cursor_place(app, &course),
    );
}

fn explain_absence(painter: &mut Painter, app: &App, pane: Rect) {
    let area = painter.pane(pane, "Failure rate", false);
    let advice = if app
        .answers
        .outcome()
        .is_some_and(|(outcome, _)| outcome.bounds.is_some())
    {
        "Not every state of this network is followed. A value with ~ has only the digits that its proven bounds share."
    } else if has_no_trend(app) {
        "Select a link or node that can fail, to see how the system's failure rate follows its own."
    } else {
        ""
    };
    painter.paragraph(area, advice, Role::Faint);
}

fn title(painter: &Painter, app: &App, pane: Rect, plotted: &Plotted, course: &Course) -> String {
    let (long, short) = match &course.along {
        Abscissa::Size(Some(title)) => (title.clone(), "its n"),
        Abscissa::Size(None) if app.tables.trail().is_empty() => ("n".into(), "n"),
        Abscissa::Size(None) => ("n of the whole".into(), "n"),
        Abscissa::Time => (
            format!("time in {}", app.tables.sheet().scope.unit.symbol()),
            "time",
        ),
        Abscissa::Rate(part) => (format!("λ of {part}"), "this part's λ"),
    };
    let title = |axis: &str| format!("{} vs {axis}", plotted.regime.label(plotted.measure));
    let fits = painter.width(&title(&long)) + 4 <= pane.width.into();
    title(if fits { &long } else { short })
}

/// Returns the curve to compare with, and its name.
fn earlier(app: &App, course: &Course) -> Option<(Arc<Course>, &'static str)> {
    match PinnedCourse::of(app) {
        Some(pinned) => Some((app.answers.answer_to(&pinned)?.clone(), "baseline"))
            .filter(|(theirs, _)| theirs.along == course.along),
        None => Some((app.answers.course_before(&course.along)?.clone(), "before")),
    }
}

/// Returns the n at which the cursor's cell or row comes into the whole system.
fn cursor_place(app: &App, course: &Course) -> Option<Wide> {
    let table = app.tables.table();
    let has_places = matches!(
        table.sheet.tab,
        Tab::Cells | Tab::Components | Tab::MatrixCells
    );
    let is_on_it =
        has_places && course.along == Abscissa::Size(None) && app.tables.trail().is_empty();
    let place = table.sheet.row_label(table.row()).parse::<f64>().ok();
    place.filter(|_| is_on_it).map(Wide::from)
}

/// Fits a scale that starts at 0, or else is logarithmic and starts at a power of ten.
fn scale(values: impl Iterator<Item = Wide> + Clone, present: Option<Wide>) -> Option<Scale> {
    let high = values.clone().max_by(Wide::total_cmp)?;
    let least = values
        .filter(|value| *value > Wide::ZERO)
        .min_by(Wide::total_cmp);
    let is_steep = present.is_some_and(|value| !value.is_zero() && value * STEEP.into() < high);
    let decade = |least: Wide| Wide::exp(least.log10().floor() * std::f64::consts::LN_10);
    let low = least.filter(|_| is_steep).map(decade);
    Some(Scale {
        low: low.unwrap_or(Wide::ZERO),
        high,
        logarithmic: low.is_some(),
    })
}

/// Labels the scale's two ends, and returns the area beside them.
fn draw_scale(painter: &mut Painter, area: Rect, scale: &Scale) -> Rect {
    let [top, bottom] = [scale.high, scale.low].map(|end| match end.to_f64() {
        plain @ 100.0..1e5 => format!("{plain:.0}"),
        _ => format::fitted(end, 6, 3, 0.0),
    });
    let (labels, field) = split_columns(area, top.len().max(bottom.len()).max(6) as u16 + 1);
    let labels = split_columns(labels, labels.width.saturating_sub(1)).0;
    let last = usize::from(area.height).saturating_sub(1);
    painter.right(line(labels, 0), &top, Role::Faint);
    if last > 0 {
        painter.right(line(labels, last), &bottom, Role::Faint);
    }
    if scale.logarithmic && last > 1 {
        painter.right(line(labels, last / 2), "log", Role::Weak);
    }
    field
}

/// The columns of the plot share the axis equally.
struct Columns {
    across: Scale,
    count: usize,
    /// Each whole n has a bar of so many columns, unless several share one.
    pitch: f64,
}

impl Columns {
    fn of(course: &Course, width: u16) -> Columns {
        let [low, high] = [0, course.points.len() - 1].map(|index| course.points[index].0);
        let logarithmic = matches!(course.along, Abscissa::Rate(_));
        let sizes = (high - low).to_f64() + 1.0;
        let is_whole = matches!(course.along, Abscissa::Size(_));
        Columns {
            across: Scale {
                low,
                high,
                logarithmic,
            },
            count: width.into(),
            pitch: if is_whole {
                (f64::from(width) / sizes).max(1.0)
            } else {
                1.0
            },
        }
    }

    /// Returns where the middle of a value's bar lies, in columns from the left edge.
    fn middle(&self, x: Wide) -> Option<f64> {
        let position = self
            .across
            .position(x)
            .filter(|position| (-1e-9..1.0 + 1e-9).contains(position))?;
        Some(self.pitch / 2.0 + position * (self.count as f64 - self.pitch))
    }

    /// Gives each column one value. Of several, that is the one which stands out most from the neighbours,
    /// and always the curve's highest or lowest. Without any, it is that of the nearest point.
    fn thinned(&self, values: &[(Wide, Option<Wide>)]) -> Vec<Option<Wide>> {
        let placed = Vec::from_iter(
            values
                .iter()
                .filter_map(|(x, value)| Some((self.middle(*x)?, *value))),
        );
        let known = || placed.iter().filter_map(|point| point.1);
        let extremes = [
            known().max_by(Wide::total_cmp),
            known().min_by(Wide::total_cmp),
        ];
        let value = |column: usize| {
            let [first, end] = [column, column + 1]
                .map(|edge| placed.partition_point(|point| point.0 < edge as f64));
            let [before, next] = [first.checked_sub(1), Some(end)].map(|index| placed.get(index?));
            let within = || placed[first..end].iter().filter_map(|point| point.1);
            if first == end {
                let distance = |point: &&(f64, _)| (point.0 - column as f64 - 0.5).abs();
                let nearest = before
                    .into_iter()
                    .chain(next)
                    .min_by(|one, other| distance(one).total_cmp(&distance(other)))?;
                let is_inside = (before.is_some() && next.is_some())
                    || distance(&nearest) <= self.pitch / 2.0 + 1e-9;
                return nearest.1.filter(|_| is_inside);
            }
            let sides = [before, next].map(|point| point.and_then(|point| point.1));
            let apart = |value: &Wide| {
                sides
                    .iter()
                    .flatten()
                    .map(|side| (*value - *side).abs())
                    .min_by(Wide::total_cmp)
                    .unwrap_or(*value)
            };
            let extreme = extremes
                .into_iter()
                .flatten()
                .find(|extreme| within().any(|value| value == *extreme));
            extreme.or_else(|| within().max_by(|one, other| apart(one).total_cmp(&apart(other))))
        };
        (0..self.count).map(value).collect()
    }
}

/// Draws the model's curve as bars, faint past its present n, and the other as dots where it differs.
/// Returns whether it does anywhere.
fn draw_curves(
    painter: &mut Painter,
    field: Rect,
    scale: &Scale,
    [main, second]: [Vec<Option<Wide>>; 2],
    columns: &Columns,
    present: Option<Wide>,
) -> bool {
    let rows = usize::from(field.height);
    // Any value has one eighth of a cell, so that only an undefined point is blank.
    let level = |value: Option<Wide>| {
        let position = scale
            .position(value?)
            .filter(|_| !scale.high.is_zero())
            .unwrap_or(0.0);
        Some(((position * 8.0 * rows as f64).round() as usize).clamp(1, 8 * rows.max(1)) - 1)
    };
    let edge = present
        .and_then(|present| columns.middle(present))
        .map(|middle| middle + columns.pitch / 2.0);
    let mut differs = false;
    for (column, (now, other)) in main.into_iter().zip(second).enumerate() {
        let is_beyond = !columns.across.logarithmic
            && edge.is_some_and(|edge| column as f64 + 0.5 > edge + 0.49);
        let role = Role::Curve.unless(is_beyond, Role::Faint);
        let cell = |row: usize| (column, rows.wrapping_sub(row + 1));
        let (top, dot) = (level(now), level(other));
        for (row, eighths) in top
            .into_iter()
            .flat_map(|top| (0..=top / 8).map(move |row| (row, top - 8 * row)))
        {
            painter.put(field, cell(row), BARS[eighths.min(7)], role);
        }
        let Some(dot) = dot.filter(|dot| Some(*dot) != top && rows > 0) else {
            continue;
        };
        differs = true;
        let top = top.map(|top| top / 8);
        // A dot in the bar's own top cell would cut a notch in it, so there the bar changes colour.
        if top == Some(dot / 8) {
            let at = (
                field.x + column as u16,
                field.bottom() - 1 - (dot / 8) as u16,
            );
            painter.buffer[at].set_style(painter.theme.style(Role::SecondCurve));
            continue;
        }
        let is_inside = top > Some(dot / 8);
        painter.put(
            field,
            cell(dot / 8),
            DOTS[dot % 8 / 2],
            if is_inside { role } else { Role::SecondCurve },
        );
        if is_inside {
            let at = (
                field.x + column as u16,
                field.bottom() - 1 - (dot / 8) as u16,
            );
            painter.buffer[at].modifier |= Modifier::REVERSED;
        }
    }
    differs
}

fn label(course: &Course, x: Wide) -> String {
    match course.along {
        Abscissa::Size(_) => x.to_f64().to_string(),
        Abscissa::Time => format::fitted(x, 8, 6, 0.0),
        Abscissa::Rate(_) => format!("×{}", format::rounded(x, 3)),
    }
}

/// Labels the cursor's place, the model's own and the two ends, as far as they fit apart.
fn draw_axis(
    painter: &mut Painter,
    area: Rect,
    course: &Course,
    columns: &Columns,
    cursor: Option<Wide>,
) {
    let marks = match cursor {
        Some(_) => [
            (cursor, "▲", Role::Focus),
            (course.present, "n=", Role::Text),
        ],
        None => [(course.present, "▲", Role::Focus), (None, "", Role::Text)],
    };
    let ends = [columns.across.low, columns.across.high].map(|end| (Some(end), "", Role::Faint));
    let mut taken = Vec::<(Wide, std::ops::Range<usize>)>::new();
    for (x, sign, role) in marks.into_iter().chain(ends) {
        // Cell 0 of a ladder lies before the first n.
        let middle = |x: Wide| {
            if x < columns.across.low {
                Some(0.0)
            } else {
                columns.middle(x)
            }
        };
        let Some((x, middle)) = x.and_then(|x| Some((x, middle(x)? as usize))) else {
            continue;
        };
        let value = label(course, x);
        let width = painter.width(sign) + painter.width(&value);
        let (start, text) = match sign {
            "▲" if middle + width > columns.count => {
                ((middle + 1).saturating_sub(width), value + sign)
            }
            "▲" => (middle, format!("{sign}{value}")),
            _ => (
                middle
                    .saturating_sub(width / 2)
                    .min(columns.count.saturating_sub(width)),
                format!("{sign}{value}"),
            ),
        };
        let is_apart = |(other, span): &(Wide, std::ops::Range<usize>)| {
            *other != x && (start > span.end || start + width < span.start)
        };
        if taken.iter().all(is_apart) && width <= columns.count {
            painter.text(after(area, start), &text, role);
            taken.push((x, start..start + width));
        }
    }
}
