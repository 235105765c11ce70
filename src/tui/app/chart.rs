//! What the chart shows: its axis, range, measure, scale and cursor.

use super::App;
use super::View;
use crate::analysis::curve::{Axis, Curve};
use crate::engine::Measure;
use crate::error::Result;
use crate::number::Quantity;
use crate::report::results::Regime;
use crate::report::scale::Scale;
use crate::tui::work::{Answer, ChartSpec, Want};

impl App {
    fn axes(&self) -> Vec<Axis> {
        let Some(summary) = self.desk.summary() else {
            return vec![Axis::N];
        };
        let params = summary
            .params
            .iter()
            .filter(|param| param.used_as.is_some())
            .map(|param| Axis::Param(param.name.clone()));
        let mut axes: Vec<Axis> = summary
            .has_n
            .then_some(Axis::N)
            .into_iter()
            .chain(params)
            .chain([Axis::Time])
            .collect();
        axes.rotate_right(usize::from(summary.regime_in_time == Regime::Unrepaired));
        axes
    }

    pub fn chart_spec(&self) -> ChartSpec {
        let mut axes = self.axes();
        let chosen = axes
            .iter()
            .position(|axis| Some(axis) == self.views.axis.as_ref());
        ChartSpec {
            axis: axes.swap_remove(chosen.unwrap_or(0)),
            range: self.views.range.clone(),
        }
    }

    /// What results along this axis describe.
    pub fn regime_along(&self, axis: &Axis) -> Regime {
        self.desk.summary().map_or(Regime::Steady, |summary| {
            if *axis == Axis::Time {
                summary.regime_in_time
            } else {
                summary.results.regime
            }
        })
    }

    pub fn chart_measure(&self) -> Measure {
        let regime = self.regime_along(&self.chart_spec().axis);
        let usual = match self.desk.outcome() {
            _ if regime == Regime::Unrepaired => Measure::Availability,
            Some((outcome, _)) if outcome.frequency.is_some() && regime == Regime::Steady => {
                Measure::FailureRate
            }
            _ => Measure::Unavailability,
        };
        self.views
            .measure
            .filter(|chosen| regime.has(*chosen))
            .unwrap_or(usual)
    }

    pub fn chart_curve(&self) -> Option<&Curve> {
        if let Answer::Curve(curve) = self.desk.answer(&Want::Chart(self.chart_spec()))? {
            Some(curve)
        } else {
            None
        }
    }

    /// The chart's cursor: at first on the model itself.
    pub fn chart_point(&self, curve: &Curve) -> usize {
        self.views
            .point
            .or(curve.own)
            .unwrap_or(curve.points.len() / 2)
            .min(curve.points.len().saturating_sub(1))
    }

    fn show_chart(&mut self) {
        if self.mode.view != View::Compare {
            self.show(View::Chart);
        }
    }

    fn set_axis(&mut self, axis: Axis) {
        (self.views.axis, self.views.range, self.views.point) = (Some(axis), None, None);
        self.show_chart();
    }

    pub(super) fn show_time(&mut self) {
        self.set_axis(Axis::Time);
    }

    pub(super) fn next_axis(&mut self) {
        let (axes, now) = (self.axes(), self.chart_spec().axis);
        self.set_axis(
            axes[(axes.iter().position(|axis| *axis == now).unwrap_or(0) + 1) % axes.len()].clone(),
        );
    }

    pub(super) fn set_range(&mut self, text: &str) -> Result<()> {
        let ends = text.strip_suffix("log");
        self.views.range = (!text.is_empty())
            .then(|| Quantity::parse_range(ends.unwrap_or(text)))
            .transpose()?
            .map(|range| (range, ends.is_some()));
        self.views.point = None;
        self.show_chart();
        Ok(())
    }

    pub(super) fn toggle_log(&mut self) {
        let (measure, points) = (
            self.chart_measure(),
            self.chart_curve()
                .into_iter()
                .flat_map(|curve| &curve.points),
        );
        let scale = Scale::fit(
            points.filter_map(|(_, outcome)| measure.of(outcome.as_ref()?)),
            self.views.logarithmic,
        );
        self.views.logarithmic = Some(!scale.is_some_and(|scale| scale.logarithmic));
        self.show_chart();
    }
}
