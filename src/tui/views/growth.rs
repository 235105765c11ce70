//! This view shows growth with n, in three pages: the asymptote, the formulas, and the ladder's
//! sensitivities.

use std::sync::OnceLock;

use ratatui::layout::Rect;

use super::chart::POINTS;
use crate::analysis::Study;
use crate::analysis::curve::{self, Axis, Curve};
use crate::analysis::ladder::{self, Elasticities};
use crate::engine::Measure;
use crate::error::Result;
use crate::report::growth::GrowthReport;
use crate::tui::app::{App, View, Views};
use crate::tui::geometry::inside;
use crate::tui::keys::ViewAction;
use crate::tui::paint::Painter;
use crate::tui::paint::plot::{Plot, Series, series};
use crate::tui::theme::Role;
use crate::tui::work::{Context, Query};

const PAGES: [&str; 3] = [
    "the exact curve and its asymptote",
    "eigenvalues and closed forms",
    "slope and intercept against p",
];

/// The elasticities are the same for every ladder, so they are computed once.
static ELASTICITIES: OnceLock<Elasticities> = OnceLock::new();

#[derive(PartialEq)]
pub struct Grow;

pub struct Grown {
    pub report: GrowthReport,
    curve: Curve,
}

impl Query for Grow {
    type Answer = Grown;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Grown> {
        let evaluator = &study.at(None)?;
        let report = GrowthReport::new(evaluator, study.model.time_unit, study.control)?;
        let steady = study.through(evaluator);
        let curve = curve::sample(&steady, &Axis::N, None, POINTS)?;
        if report.ladder.is_some() && ELASTICITIES.get().is_none() {
            let _ = ELASTICITIES.set(ladder::elasticity_curves(study.compiler, study.control)?);
        }
        Ok(Grown { report, curve })
    }
}

#[derive(Default)]
pub struct Growth {
    page: usize,
}

impl View for Growth {
    type Query = Grow;
    const HINTS: &str = "←→ page  ↑↓ scroll  z zoom  Tab edit  Esc back";

    fn title(&self, _: &App) -> String {
        format!("Growth with n, {}/3: {}", self.page + 1, PAGES[self.page])
    }

    fn query(&self, _: &App) -> Option<Grow> {
        Some(Grow)
    }

    fn text(grown: &Grown) -> Option<Result<String>> {
        Some(Ok(grown.report.growth_lines().join("\n")))
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        let Some(motion) = action.motion().filter(|motion| motion.is_sideways()) else {
            return Views::scroll(app, action);
        };
        let growth = app.views.get_mut::<Growth>();
        growth.page = motion.cycle(growth.page, PAGES.len());
        app.views.scroll.line = 0;
        Ok(())
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, Grown { report, curve }: &Grown) {
        let area = inside(pane);
        let lines = report.growth_lines();
        match (self.page, report.ladder.as_ref().and(ELASTICITIES.get())) {
            (0, _) => {
                let legend = if report.growth.asymptote.is_ok() {
                    "  (dotted)"
                } else {
                    ""
                };
                let rest = painter.paragraph(area, &format!("{}{legend}", lines[0]), Role::Title);
                let main = series(curve, Measure::FailureRate);
                let second = report
                    .growth
                    .asymptote
                    .iter()
                    .flat_map(|line| main.iter().map(|&(n, _)| (n, Some(line.at(n)))))
                    .collect();
                let log_y = report.growth.asymptote.is_ok().then_some(false);
                Plot {
                    main,
                    second,
                    x_label: "n".into(),
                    own: curve.own,
                    log_y,
                    ..Plot::default()
                }
                .draw(painter, rest);
            }
            (1, _) => app.views.scroll.draw(painter, pane, area, &lines),
            (_, Some(Elasticities { points, peaks })) => {
                let peak = |name: &str, (p, height): (f64, f64)| {
                    format!("{name} peaks at {height:.6} for p = {p:.6}")
                };
                let rest = painter.paragraph(
                    area,
                    &peak("Slope/λ = ∂lnζ+/∂lnp, solid,", peaks[0]),
                    Role::Curve,
                );
                let rest = painter.paragraph(
                    rest,
                    &peak("Intercept/λ = ∂lnα+/∂lnp, dotted,", peaks[1]),
                    Role::SecondCurve,
                );
                let of = |which: usize| -> Series {
                    points
                        .iter()
                        .map(|(p, values)| ((*p).into(), Some(values[which].into())))
                        .collect()
                };
                Plot {
                    main: of(0),
                    second: of(1),
                    x_label: "p, with perfect nodes".into(),
                    log_y: Some(false),
                    ..Plot::default()
                }
                .draw(painter, rest);
            }
            _ => drop(painter.paragraph(
                area,
                "These curves are for a two-terminal ladder of identical edges.",
                Role::Faint,
            )),
        }
    }
}
