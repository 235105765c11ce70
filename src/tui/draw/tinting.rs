//! Whose tint the diagram has, and its legend.

use ratatui::layout::Rect;

use crate::tui::app::App;
use crate::tui::geometry::inside;
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::theme::Role;
use crate::tui::tint::Tint;

/// The open view's. While the table is being edited, its cursor is the chosen part.
pub fn current(app: &App) -> Tint {
    let table = app.tables.table();
    let cursor = table.sheet.address(table.row(), table.column);
    match app
        .views
        .named(app.panes.view)
        .and_then(|view| view.tint_now(app))
    {
        Some(tint) if app.is_in(Pane::Table) => Tint {
            chosen: cursor,
            ..tint
        },
        Some(tint) => tint,
        None => Tint {
            chosen: cursor,
            weak: super::table::weakest(app),
            ..Tint::default()
        },
    }
}

/// In the pane's bottom border, as far as it fits.
pub fn legend(painter: &mut Painter, pane: Rect, tint: &Tint) {
    let mut rest = Rect {
        y: pane.bottom().saturating_sub(1),
        height: 1,
        ..inside(pane)
    };
    for (look, meaning) in &tint.legend {
        let (sign, meaning) = (
            format!(" {}", look.sign().unwrap_or("─")),
            format!(" {meaning} "),
        );
        if painter.width(&sign) + painter.width(&meaning) <= usize::from(rest.width) {
            rest = painter.text(rest, &sign, look.role());
            rest = painter.text(rest, &meaning, Role::Text);
        }
    }
}
