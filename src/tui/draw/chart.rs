//! Any measure against n, a param or time, with a cursor that reads it.

use ratatui::layout::Rect;

use super::painter::Painter;
use super::plot::{Plot, series};
use crate::analysis::curve::{self, Axis, Curve};
use crate::report::results::{DIGITS, with_unit};
use crate::tui::app::App;
use crate::tui::layout::split_rows;
use crate::tui::theme::Role;

pub fn title(app: &App) -> String {
    let axis = app.chart_spec().axis;
    format!(
        "{} vs {}",
        app.regime_along(&axis).label(app.chart_measure()),
        axis.name()
    )
}

pub fn draw(painter: &mut Painter, area: Rect, curve: &Curve, baseline: Option<&Curve>) {
    let app = painter.app;
    let (measure, cursor, unit) = (
        app.chart_measure(),
        app.chart_point(curve),
        axis_unit(app, &curve.axis),
    );
    let (readout, rest) = split_rows(area, 1);
    if let Some((x, outcome)) = curve.points.get(cursor) {
        let digits = if baseline.is_some() { 6 } else { DIGITS };
        let value = |outcome: &Option<_>| {
            outcome.as_ref().map_or("not valid here".into(), |outcome| {
                with_unit(measure, outcome, digits, app.table.sheet.scope.unit)
            })
        };
        let rest = painter.text(
            readout,
            &format!(" {} = {}{unit}:  ", curve.axis.name(), curve::label(x)),
            Role::Text,
        );
        let rest = painter.text(rest, &value(outcome), Role::Title);
        let same = baseline.and_then(|baseline| baseline.points.iter().find(|(own, _)| own == x));
        let legend = match (baseline, same) {
            (_, Some((_, outcome))) => format!("  baseline, dotted: {}", value(outcome)),
            (Some(_), _) => "  baseline dotted".into(),
            _ => if curve.own == Some(cursor) {
                "  (this model)"
            } else {
                ""
            }
            .into(),
        };
        painter.text(
            rest,
            &legend,
            if baseline.is_some() {
                Role::SecondCurve
            } else {
                Role::Faint
            },
        );
    }
    let plot = Plot {
        main: series(curve, measure),
        second: baseline
            .map(|baseline| series(baseline, measure))
            .unwrap_or_default(),
        x_label: if unit.is_empty() {
            curve.axis.name().into()
        } else {
            format!("{} ({})", curve.axis.name(), unit.trim())
        },
        log_x: app
            .views
            .range
            .as_ref()
            .is_some_and(|(_, by_ratio)| *by_ratio),
        log_y: app.views.logarithmic,
        own: curve.own,
        cursor: Some(cursor),
    };
    plot.draw(painter, rest);
}

/// What goes after a value on the axis.
fn axis_unit(app: &App, axis: &Axis) -> String {
    let (unit, mut params) = (
        app.table.sheet.scope.unit,
        app.desk
            .summary()
            .into_iter()
            .flat_map(|summary| &summary.params),
    );
    match axis {
        Axis::N => String::new(),
        Axis::Time => format!(" {}", unit.symbol()),
        Axis::Param(name) => params
            .find(|param| param.name == *name)
            .map(|param| param.unit(unit))
            .unwrap_or_default(),
    }
}
