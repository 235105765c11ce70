//! Chooses the diagram's tint, and draws its legend.

use ratatui::layout::Rect;

use crate::analysis::fallout::{Fallout, Harm};
use crate::model::Address;
use crate::tui::app::App;
use crate::tui::geometry::inside;
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::theme::Role;
use crate::tui::tint::{Look, Tint};
use crate::tui::views::compare::Changes;
use crate::tui::work::queries::TakenDown;

/// Returns the open view's tint. While the table is being edited, its cursor is the chosen part.
pub fn current(app: &App) -> Tint {
    let table = app.tables.table();
    let cursor = table.sheet.address(table.row(), table.column);
    let mut tint = match app
        .views
        .named(app.panes.view)
        .and_then(|view| view.tint_now(app))
    {
        Some(tint) if app.is_in(Pane::Table) => Tint {
            chosen: cursor,
            ..tint
        },
        Some(tint) => tint,
        None => of_table(app),
    };
    let changes = Changes::of(app)
        .and_then(|query| app.answers.fresh(&query))
        .filter(|_| !app.tables.has_offer());
    let links = changes
        .into_iter()
        .flatten()
        .filter_map(|change| change.new_link(&table.sheet.home));
    tint.added = links.map(Address::Row).collect();
    if !tint.added.is_empty() {
        tint.legend.insert(0, (Look::Proposed, "new".into()));
    }
    tint
}

/// Returns what the shared part under the cursor takes down, once that is known.
pub fn fallout(app: &App) -> Option<&Fallout> {
    let (name, fallout) = app.answers.get::<TakenDown>()?;
    let is_wanted = app.tables.shared_here(app.panes.focus).as_ref() == Some(name);
    (is_wanted && !app.tables.has_offer()).then_some(fallout)
}

/// Tints the cursor's part and the weakest ones, or all that the cursor's shared part takes down.
pub fn of_table(app: &App) -> Tint {
    let chosen = app.tables.table().member();
    let sheet = app.tables.sheet();
    let chosen = chosen.filter(|own| !matches!(own, Address::Shared(_)));
    let Some((fallout, name)) = fallout(app).zip(app.tables.shared_here(app.panes.focus)) else {
        return Tint {
            chosen,
            weak: super::table::weakest(app),
            ..Tint::default()
        };
    };
    let harmed = fallout.within(sheet.block());
    let with = |harm: Harm| {
        Vec::from_iter(
            harmed
                .iter()
                .filter(|own| own.1 == harm)
                .map(|own| own.0.clone()),
        )
    };
    let marked = with(Harm::Down);
    let weak = with(Harm::Weakened);
    let mut legend = vec![(Look::Marked, format!("down with {name}"))];
    legend.extend((!weak.is_empty()).then(|| (Look::Weak, "weakened".into())));
    Tint {
        chosen,
        marked,
        weak,
        legend,
        ..Tint::default()
    }
}

/// Draws the legend in the pane's bottom border, as far as it fits.
pub fn legend(painter: &mut Painter, pane: Rect, tint: &Tint) {
    let mut rest = Rect {
        y: pane.bottom().saturating_sub(1),
        height: 1,
        ..inside(pane)
    };
    for (look, meaning) in &tint.legend {
        let sign = format!(" {}", look.sign().unwrap_or("─"));
        let meaning = format!(" {meaning} ");
        if painter.width(&sign) + painter.width(&meaning) <= usize::from(rest.width) {
            rest = painter.text(rest, &sign, look.role());
            rest = painter.text(rest, &meaning, Role::Text);
        }
    }
}
