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
    let rest = after(rest, 2);
    painter.text(rest, painter.clauses(description, rest.width), Role::Text);
    for tab in bar::tabs(app) {
        let role: Role = Role::Faint.unless(tab.is_open, Role::Cursor);
        painter.text(tab.area, tab.label, role);
    }
}
