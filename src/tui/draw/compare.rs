//! The model beside a pinned baseline: both results, their difference and both curves.

use ratatui::layout::Rect;

use super::chart;
use super::painter::{Painter, after, line};
use super::results::{difference, fitting, verdict};
use crate::analysis::curve::Curve;
use crate::engine::{Measure, Outcome};
use crate::number::format;
use crate::tui::layout::{split_columns, split_rows};
use crate::tui::theme::Role;

const ORDER: [Measure; 7] = [
    Measure::Availability,
    Measure::Unavailability,
    Measure::Frequency,
    Measure::FailureRate,
    Measure::Downtime,
    Measure::UpTime,
    Measure::DownTime,
];

pub fn draw(painter: &mut Painter, area: Rect, baseline: &Outcome, curve: Option<&Curve>) {
    let app = painter.app;
    let Some(((now, _), summary)) = app.desk.outcome().zip(app.desk.summary()) else {
        return;
    };
    let regime = summary.results.regime;
    let measures: Vec<Measure> = ORDER
        .into_iter()
        .filter(|measure| regime.has(*measure))
        .take(usize::from(area.height).saturating_sub(8).max(3))
        .collect();
    let (table, rest) = split_rows(area, measures.len() as u16 + 1);
    let (labels, values) = split_columns(table, 22.min(area.width / 4));
    let width = (values.width * 5 / 17).min(24);
    let column = |index: usize| {
        if index < 2 {
            split_columns(after(values, index * usize::from(width)), width - 1).0
        } else {
            after(values, 2 * usize::from(width))
        }
    };
    for (index, title) in ["Baseline", "Now", "Difference"].into_iter().enumerate() {
        painter.text(column(index), title, Role::Faint);
    }
    for (y, measure) in (1..).zip(measures) {
        painter.text(line(labels, y), regime.label(measure), Role::Faint);
        for (index, outcome) in [baseline, &now].into_iter().enumerate() {
            painter.text(
                line(column(index), y),
                &fitting(measure, outcome, summary.unit, usize::from(width) - 1),
                Role::Text,
            );
        }
        let Some((change, error)) = difference(measure, baseline, &now) else {
            let comparable = measure
                .of(baseline)
                .zip(measure.of(&now))
                .is_some_and(|(one, other)| one.is_finite() == other.is_finite());
            painter.text(
                line(column(2), y),
                if comparable { "none" } else { "-" },
                Role::Faint,
            );
            continue;
        };
        let relative = measure
            .of(baseline)
            .and_then(|old| change.ratio(old))
            .filter(|relative| relative.is_finite() && measure != Measure::Availability);
        let text = format!(
            "{}{}  {}",
            if change.is_negative() { "" } else { "+" },
            format::sure(change, 5, error),
            relative.map(format::change).unwrap_or_default()
        );
        painter.text(line(column(2), y), &text, verdict(measure, change));
    }
    if let Some(own) = app.chart_curve() {
        chart::draw(
            painter,
            rest,
            own,
            curve.filter(|curve| curve.axis == own.axis),
        );
    }
}
