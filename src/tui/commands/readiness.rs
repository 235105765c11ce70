//! Lists the actions that read a result. Those wait until the result is that of the current model.

use crate::tui::app::App;
use crate::tui::keys::{Action, ViewAction, ViewName};
use crate::tui::panes::Pane;
use crate::tui::sheet::Content;
use crate::tui::work::queries::Summarise;

/// Returns whether the view's lines stand for things that a key can choose and act on.
pub fn is_a_list(view: ViewName) -> bool {
    matches!(
        view,
        ViewName::Importance | ViewName::Cuts | ViewName::Sites | ViewName::Improve
    )
}

fn reads_summary(app: &App, action: Action) -> bool {
    match action {
        Action::Show(ViewName::Solve) | Action::Source | Action::Tell(_, ViewAction::Pin) => true,
        Action::Tell(ViewName::Chart, _) => true,
        Action::Enter => app.is_in(Pane::View) && app.panes.view == ViewName::Solve,
        // The step of a param depends on what it is used as.
        Action::Nudge { .. } => match app.grid().content() {
            Content::Part(_) | Content::Value { .. } if !app.is_in(Pane::Settings) => {
                let grid = app.grid();
                (grid.sheet.scope).is_param(&grid.sheet.text(grid.row(), grid.column))
            }
            _ => app.is_in(Pane::Settings),
        },
        _ => false,
    }
}

fn reads_view(app: &App, action: Action) -> bool {
    let view: ViewName = app.panes.view;
    match action {
        Action::Tell(ViewName::Solve, ViewAction::Apply) => view == ViewName::Solve,
        _ if !app.is_in(Pane::View) => false,
        Action::Copy => true,
        Action::Move(_) | Action::NextFigure if view == ViewName::Tree => true,
        Action::Move(motion) => is_a_list(view) && !motion.is_sideways(),
        // The sites view lets its question be changed while the answer is being computed.
        Action::Enter => is_a_list(view) && view != ViewName::Sites,
        Action::Force | Action::Sort | Action::Search | Action::NextMatch => is_a_list(view),
        _ => false,
    }
}

pub fn is_ready(app: &App, action: Action) -> bool {
    if matches!(action, Action::Export(_)) {
        // An earlier export may still be writing the same file.
        return app.tasks() == 0;
    }
    let view = app.views.named(app.panes.view);
    let lacks_summary: bool = reads_summary(app, action) && !app.answers.is_fresh(&Summarise);
    let lacks_view: bool = reads_view(app, action) && view.is_some_and(|own| !own.is_answered(app));
    app.answers.problem().is_some() || !(lacks_summary || lacks_view)
}
