//! Growth with n, in three pages: the asymptote, the formulas, and the ladder's sensitivities.

use ratatui::layout::Rect;

use super::painter::Painter;
use super::plot::{Plot, Series, series};
use super::view::scrolled;
use crate::analysis::curve::Curve;
use crate::analysis::ladder::Elasticities;
use crate::engine::Measure;
use crate::report::growth::GrowthReport;
use crate::tui::theme::Role;

pub const PAGES: [&str; 3] = [
    "the exact curve and its asymptote",
    "eigenvalues and closed forms",
    "slope and intercept against p",
];

pub fn draw(
    painter: &mut Painter,
    pane: Rect,
    area: Rect,
    report: &GrowthReport,
    curve: &Curve,
    elasticities: Option<&Elasticities>,
) {
    let lines = report.growth_lines();
    match (painter.app.views.page, elasticities) {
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
        (1, _) => scrolled(painter, pane, area, &lines),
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
