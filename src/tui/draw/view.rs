//! The pane of the open analysis view: its title, its waiting and its errors.

use ratatui::layout::Rect;

use super::painter::{Painter, line};
use super::{chart, compare, growth, importance};
use crate::analysis::importance::LABELS;
use crate::report::record::aligned;
use crate::tui::app::{Pane, View};
use crate::tui::theme::Role;
use crate::tui::work::{Answer, Want};

/// Marks a pane whose content is for an earlier state of the model.
pub fn mark_lag(painter: &mut Painter, pane: Rect, want: &Want) {
    let app = painter.app;
    if app.is_invalid() {
        painter.footer(pane, "! last valid", Role::Error);
    } else if !app.desk.is_fresh(want) {
        painter.footer(
            pane,
            if app.desk.is_halted(want) {
                "! cancelled"
            } else {
                "updating…"
            },
            Role::Weak,
        );
    }
}

/// Lines of text, wrapped and scrolled.
pub fn scrolled(painter: &mut Painter, pane: Rect, area: Rect, lines: &[String]) {
    let lines: Vec<String> = lines
        .iter()
        .flat_map(|text| painter.wrap(text, area.width))
        .collect();
    let limit = lines.len().saturating_sub(usize::from(area.height));
    let first = painter.app.views.line.min(limit);
    painter.app.scroll_limit.set(limit);
    for (index, text) in lines
        .iter()
        .skip(first)
        .take(usize::from(area.height))
        .enumerate()
    {
        painter.text(line(area, index), text, Role::Text);
    }
    if limit > 0 {
        painter.corner(
            pane,
            &format!(
                "{}-{} of {} lines",
                first + 1,
                first + usize::from(area.height),
                lines.len()
            ),
            Role::Faint,
        );
    }
}

pub fn draw(painter: &mut Painter, pane: Rect) {
    let (app, views) = (painter.app, &painter.app.views);
    let title = match app.mode.view {
        View::Importance => format!("Weakest parts by {}", LABELS[views.ranked_by]),
        View::Chart => chart::title(app),
        View::Growth => format!(
            "Growth with n, {}/3: {}",
            views.page + 1,
            growth::PAGES[views.page]
        ),
        View::Formula => "Generating functions".into(),
        View::Solve => views
            .question
            .as_ref()
            .map_or("Solve".into(), |(unknown, target)| {
                format!("Solve for {unknown}: {}", target.describe())
            }),
        View::Compare => views
            .baseline
            .as_ref()
            .map_or("Compare".into(), |(_, name)| {
                format!("Against {name}; chart: {}", chart::title(app))
            }),
        View::Exact | View::Model => "Exact fractions".into(),
    };
    let area = painter.pane(pane, &title, app.mode.focus == Pane::View);
    let Some(want) = app.view_want() else {
        let advice = match app.mode.view {
            View::Solve => "Press s to choose what may change, and the target that it must meet.",
            _ => {
                "Press * to pin the model as it is now, then edit it. To pin another file, press : and choose Pin a file."
            }
        };
        painter.paragraph(area, advice, Role::Faint);
        return;
    };
    mark_lag(painter, pane, &want);
    match app.desk.latest(&want).map(|known| &known.answer) {
        None => {}
        Some(Err(error)) => drop(painter.paragraph(area, &format!("! {error}"), Role::Weak)),
        Some(Ok(Answer::Ranking(ranked))) => importance::draw(painter, area, ranked),
        Some(Ok(Answer::Curve(curve))) => chart::draw(painter, area, curve, None),
        Some(Ok(Answer::Growth(report, ..))) if app.mode.view == View::Formula => {
            scrolled(painter, pane, area, &report.formula_lines())
        }
        Some(Ok(Answer::Growth(report, curve, elasticities))) => {
            growth::draw(painter, pane, area, report, curve, elasticities.as_deref())
        }
        Some(Ok(Answer::Lines(lines))) => scrolled(painter, pane, area, lines),
        Some(Ok(Answer::Baseline(summary, curve))) => {
            compare::draw(painter, area, &summary.results.outcome, curve.as_ref())
        }
        Some(Ok(Answer::Solved {
            sentence, results, ..
        })) => {
            let rest = painter.paragraph(area, sentence, Role::Title);
            let rest = painter.paragraph(rest, "With that value, which A applies:", Role::Faint);
            scrolled(
                painter,
                pane,
                rest,
                &aligned(&results.rows(app.table.sheet.scope.unit)),
            );
        }
        Some(Ok(_)) => {}
    }
}
