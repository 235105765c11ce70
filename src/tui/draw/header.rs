//! This module draws the title and the row of views.

use ratatui::layout::Rect;

use crate::analysis::curve;
use crate::tui::app::App;
use crate::tui::bar;
use crate::tui::geometry::after;
use crate::tui::geometry::line;
use crate::tui::paint::Painter;
use crate::tui::theme::Role;

pub fn draw(painter: &mut Painter, app: &App, area: Rect) {
    let unit = app.tables.sheet().scope.unit;
    let time = match &app.time {
        Some(time) => format!("t = {}", curve::label(&time.in_unit(unit))),
        None => "time in".into(),
    };
    let corner = format!(" {time} {}  ? help ", unit.symbol());
    let rest = painter.right(line(area, 0), &corner, Role::Faint);
    let rest = painter.text(rest, " nubar ", Role::Focus);
    let star = if app.document.is_unsaved() { "*" } else { "" };
    let title = format!(" {}{star}", app.document.title());
    let mut rest = painter.text(rest, &title, Role::Title);
    for entered in app.tables.trail() {
        rest = painter.text(rest, &format!(" › {}", entered.name), Role::Focus);
    }
    let description: &str = match app.answers.summary() {
        Some(summary) if app.awaited().is_none() => &summary.description,
        _ => "",
    };
    // The description loses its last clauses before it would be cut.
    let mut ends = description.rmatch_indices(',').map(|(at, _)| at);
    let fits = |end: &usize| painter.width(&description[..*end]) + 2 <= rest.width.into();
    let end = Some(description.len())
        .filter(fits)
        .or_else(|| ends.find(fits));
    painter.text(after(rest, 2), &description[..end.unwrap_or(0)], Role::Text);

    for tab in bar::tabs(app) {
        let role: Role = Role::Faint.unless(tab.is_open, Role::Cursor);
        painter.text(tab.area, tab.label, role);
    }
}
