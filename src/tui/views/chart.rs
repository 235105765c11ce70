//! The chart shows any measure against n, a param or time, with a cursor that reads it.

use ratatui::layout::Rect;

use crate::analysis::Study;
use crate::analysis::curve::{self, Axis, Curve, Range};
use crate::engine::Measure;
use crate::error::Result;
use crate::limits;
use crate::number::{Exact, Quantity};
use crate::project::Project;
use crate::project::sizes::Size;
use crate::report::results::{DIGITS, Regime, with_unit};
use crate::report::scale::Scale;
use crate::tui::app::{App, View};
use crate::tui::geometry::{inside, split_rows};
use crate::tui::keys::{Motion, ViewAction, ViewName};
use crate::tui::layers::prompt::Prompt;
use crate::tui::paint::Painter;
use crate::tui::paint::plot::{Plot, series};
use crate::tui::theme::Role;
use crate::tui::work::{Context, Query};

pub const POINTS: usize = 61;

#[derive(Clone, PartialEq)]
pub struct Sweep {
    pub axis: Axis,
    /// The n of this row or block is on the axis, unless that is the whole system's.
    pub size: Option<Size>,
    /// These are the ends, and whether points are spaced by ratio.
    ends: Option<([Quantity; 2], bool)>,
}

impl Sweep {
    pub fn range(&self, study: &Study) -> Result<Range> {
        let Some((ends, by_ratio)) = &self.ends else {
            return curve::usual_range(study, &self.axis);
        };
        let unit = study.model.time_unit;
        let [one, other] = ends.each_ref().map(|end| end.in_unit(unit));
        Ok(Range {
            low: one.clone().min(other.clone()),
            high: one.max(other),
            by_ratio: *by_ratio,
        })
    }

    pub fn sample(&self, study: &Study, range: &Range) -> Result<Curve> {
        curve::sample(study, &self.axis, Some(range), POINTS)
    }

    pub fn curve(&self, study: &Study, project: &Project) -> Result<Curve> {
        let Some(size) = &self.size else {
            return project.study_varying(self.axis.name(), study.control, |study| {
                self.sample(study, &self.range(study)?)
            });
        };
        let whole = |end: Exact| {
            end.rounded()
                .to_whole()
                .unwrap_or(u64::MAX)
                .min(limits::COMPONENTS as u64) as usize
        };
        let range: Option<Range> = self.ends.is_some().then(|| self.range(study)).transpose()?;
        size.curve(
            study,
            project,
            range.map(|range| [range.low, range.high].map(whole)),
        )
    }

    fn title(&self) -> String {
        self.size
            .as_ref()
            .map_or(self.axis.name().into(), Size::title)
    }
}

impl Query for Sweep {
    type Answer = Curve;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Curve> {
        self.curve(study, context.project)
    }
}

/// These are the user's choices. Where there is none, the chart takes what suits the model.
#[derive(Clone, Default)]
pub struct Chart {
    measure: Option<Measure>,
    axis: Option<Axis>,
    /// The cursor was on the field with this address when the chart was opened.
    field: Option<String>,
    ends: Option<([Quantity; 2], bool)>,
    logarithmic: Option<bool>,
    point: Option<usize>,
}

impl View for Chart {
    type Query = Sweep;
    const HINTS: &str = "←→ read  ↑↓ measure  o axis  r range  V log  z zoom  Tab edit  Esc back";

    fn title(&self, app: &App) -> String {
        let label: &str = self.regime(app).label(self.measure(app));
        format!("{label} vs {}", self.sweep(app).title())
    }

    fn query(&self, app: &App) -> Option<Sweep> {
        Some(self.sweep(app))
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, curve: &Curve) {
        if curve.is_bounded() {
            painter.corner(pane, app.answers.bounded_mark(&self.sweep(app)), Role::Weak);
        }
        self.plot(painter, app, inside(pane), curve, None);
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        let mut chart = app.views.get::<Chart>().clone();
        let opens = match app.panes.view {
            ViewName::Chart => action == ViewAction::Opened { again: false },
            other => other != ViewName::Compare,
        };
        if opens {
            chart.start_from(app.tables.pictured().field());
            *app.views.get_mut() = chart.clone();
        }
        match action {
            ViewAction::Move(motion) => chart.go(app, motion),
            ViewAction::Next => chart.go(app, Motion::Down),
            ViewAction::OverTime => chart.set_axis(Axis::Time),
            ViewAction::NextAxis => {
                let axes = chart.axes(app);
                let now = chart.sweep(app).axis;
                let now = axes.iter().position(|axis| *axis == now).unwrap_or(0);
                chart.set_axis(axes[(now + 1) % axes.len()].clone());
            }
            ViewAction::Log => chart.toggle_log(app),
            ViewAction::Range => {
                let title = "Range as LO..HI, or LO..HI log; empty for the usual";
                Prompt::new(title, set_range).open(app);
                return Ok(());
            }
            _ => return Ok(()),
        }
        *app.views.get_mut() = chart;
        action.motion().map_or_else(|| reveal(app), |_| Ok(()))
    }
}

/// Shows the chart, unless the comparison already does.
fn reveal(app: &mut App) -> Result<()> {
    match app.panes.view {
        ViewName::Compare => Ok(()),
        _ => app.show(ViewName::Chart),
    }
}

fn set_range(app: &mut App, text: &str) -> Result<()> {
    let chart = app.views.get_mut::<Chart>();
    let by_ratio = text.strip_suffix("log");
    chart.ends = match text {
        "" => None,
        _ => Some((
            Quantity::parse_range(by_ratio.unwrap_or(text))?,
            by_ratio.is_some(),
        )),
    };
    chart.point = None;
    reveal(app)
}

impl Chart {
    /// Keeps the chosen axis while the cursor stays on the same field.
    fn start_from(&mut self, field: Option<String>) {
        if field != self.field {
            (self.field, self.axis, self.ends, self.point) = (field, None, None, None);
        }
    }

    /// Returns the axes that the model allows, the usual one first.
    fn axes(&self, app: &App) -> Vec<Axis> {
        let Some(summary) = app.answers.summary() else {
            return vec![Axis::N];
        };
        let params = summary
            .params
            .iter()
            .filter(|param| param.used_as.is_some());
        let mut axes = Vec::from_iter(summary.has_n.then_some(Axis::N));
        axes.extend(params.map(|param| Axis::Param(param.name.clone())));
        // A plant is first seen against its demand.
        axes.sort_by_key(|axis| axis.name() != "demand");
        axes.splice(..0, self.field.clone().map(Axis::Param));
        axes.extend((!summary.has_profile).then_some(Axis::Time));
        axes.rotate_right(usize::from(summary.regime_in_time == Regime::Unrepaired));
        axes
    }

    pub fn sweep(&self, app: &App) -> Sweep {
        let mut axes = self.axes(app);
        let chosen = axes
            .iter()
            .position(|axis| Some(axis) == self.axis.as_ref());
        let axis: Axis = axes.swap_remove(chosen.unwrap_or(0));
        Sweep {
            size: if axis == Axis::N {
                app.size_here()
            } else {
                None
            },
            axis,
            ends: self.ends.clone(),
        }
    }

    fn regime(&self, app: &App) -> Regime {
        app.answers.regime_along(&self.sweep(app).axis)
    }

    fn measure(&self, app: &App) -> Measure {
        let regime = self.regime(app);
        let usual = match (regime, app.answers.outcome()) {
            (Regime::Unrepaired, _) => Measure::Availability,
            (Regime::Steady, Some((now, _))) if now.frequency.is_some() => Measure::FailureRate,
            _ => Measure::Unavailability,
        };
        self.measure.filter(|own| regime.has(*own)).unwrap_or(usual)
    }

    /// Returns the point under the cursor, which starts on the model itself.
    fn cursor(&self, curve: &Curve) -> usize {
        let point = self.point.or(curve.own);
        let count = curve.points.len();
        point.unwrap_or(count / 2).min(count.saturating_sub(1))
    }

    fn set_axis(&mut self, axis: Axis) {
        self.axis = Some(axis);
        self.ends = None;
        self.point = None;
    }

    fn go(&mut self, app: &App, motion: Motion) {
        if matches!(motion, Motion::Up | Motion::Down) {
            let measures: Vec<Measure> = self.regime(app).measures().collect();
            let now = measures.iter().position(|own| *own == self.measure(app));
            let next = measures[motion.cycle(now.unwrap_or(0), measures.len())];
            self.measure = Some(next);
            self.logarithmic = None;
        } else {
            let moved = |curve: &Curve| motion.apply(self.cursor(curve), curve.points.len(), 1, 10);
            self.point = app.answers.get::<Sweep>().map(moved);
        }
    }

    fn toggle_log(&mut self, app: &App) {
        let measure = self.measure(app);
        let curve = app.answers.get::<Sweep>();
        let points = curve.into_iter().flat_map(|curve| &curve.points);
        let values = points.filter_map(|(_, outcome)| measure.of(outcome.as_ref()?));
        let scale = Scale::fit(values, self.logarithmic);
        self.logarithmic = Some(!scale.is_some_and(|scale| scale.logarithmic));
    }

    pub fn plot(
        &self,
        painter: &mut Painter,
        app: &App,
        area: Rect,
        curve: &Curve,
        baseline: Option<&Curve>,
    ) {
        let measure = self.measure(app);
        let cursor = self.cursor(curve);
        let unit = &curve.unit;
        let (readout, rest) = split_rows(area, 1);
        if let Some((x, outcome)) = curve.points.get(cursor) {
            let digits = if baseline.is_some() { 6 } else { DIGITS };
            let value = |outcome: &Option<_>| {
                outcome.as_ref().map_or("not valid here".into(), |outcome| {
                    with_unit(measure, outcome, digits, app.tables.sheet().scope.unit)
                })
            };
            let position = format!(" {} = {}{unit}:  ", curve.axis.name(), curve::label(x));
            let rest = painter.text(readout, &position, Role::Text);
            let rest = painter.text(rest, &value(outcome), Role::Title);
            let same =
                baseline.and_then(|baseline| baseline.points.iter().find(|(own, _)| own == x));
            let legend = match (baseline, same) {
                (_, Some((_, outcome))) => format!("  baseline, dotted: {}", value(outcome)),
                (Some(_), _) => "  baseline dotted".into(),
                _ if curve.own == Some(cursor) => "  (this model)".into(),
                _ => String::new(),
            };
            let role = Role::Faint.unless(baseline.is_some(), Role::SecondCurve);
            painter.text(rest, &legend, role);
        }
        let plot = Plot {
            level: None,
            apart: None,
            has_steps: false,
            main: series(curve, measure),
            second: baseline
                .map(|baseline| series(baseline, measure))
                .unwrap_or_default(),
            x_label: if unit.is_empty() {
                curve.axis.name().into()
            } else {
                format!("{} ({})", curve.axis.name(), unit.trim())
            },
            log_x: self.ends.as_ref().is_some_and(|(_, by_ratio)| *by_ratio),
            log_y: self.logarithmic,
            own: curve.own,
            cursor: Some(cursor),
        };
        plot.draw(painter, rest);
    }
}
