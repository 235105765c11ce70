//! Lists the actions that read a result. Those wait until the result is that of the current model.

use crate::tui::app::App;
use crate::tui::keys::{Action, ViewAction, ViewName};
use crate::tui::panes::Pane;

/// Returns whether the view's lines stand for things that a key can choose and act on.
pub fn is_a_list(view: ViewName) -> bool {
    matches!(
        view,
        ViewName::Importance
            | ViewName::Cuts
            | ViewName::Sites
            | ViewName::Improve
            | ViewName::Design
            | ViewName::Uncertainty
    )
}

fn reads_view(app: &App, action: Action) -> bool {
    let view: ViewName = app.panes.view;
    match action {
        Action::Tell(ViewName::Solve, ViewAction::Apply) => view == ViewName::Solve,
        _ if !app.is_in(Pane::View) => false,
        Action::Copy => true,
        Action::Move(_) | Action::NextFigure if view == ViewName::Tree => true,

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
    let lacks_view = reads_view(app, action) && view.is_some_and(|view| !view.is_answered(app));
    app.answers.problem().is_some() || !lacks_view
}

/// Makes the moves in a list that came before its lines did, once those are there. The keys after such a
/// move have not waited for it.
pub fn catch_up_in_list(app: &mut App) {
    let name = app.panes.view;
    if app
        .views
        .named(name)
        .is_some_and(|view| view.is_answered(app))
    {
        for motion in std::mem::take(&mut app.views.early_moves) {
            let moved = app.tell(name, ViewAction::Move(motion));
            app.conclude(moved);
        }
    }
}
