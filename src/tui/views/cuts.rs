//! This view lists the minimal cuts, likeliest first. One can be tried as a what-if.

use ratatui::layout::Rect;

use super::listing::{DIGITS, Listing, MOST_ROWS};
use crate::analysis::Study;
use crate::analysis::cuts::{self, Cut, USUAL_ORDER};
use crate::error::{Result, bail};
use crate::report::cuts as report;
use crate::tui::app::{App, View};
use crate::tui::keys::{Motion, ViewAction};
use crate::tui::paint::Painter;
use crate::tui::tint::{Look, Tint, on_show};
use crate::tui::work::{Context, Query};

/// After this order, the next step lists cuts of all orders.
const HIGHEST: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub struct CutsView {
    order: usize,
}

impl Default for CutsView {
    fn default() -> Self {
        CutsView { order: USUAL_ORDER }
    }
}

impl Query for CutsView {
    type Answer = (Listing, Vec<Cut>);

    fn run(&self, study: &Study, _: &mut Context) -> Result<Self::Answer> {
        let found = cuts::lines(
            study,
            (self.order <= HIGHEST).then_some(self.order),
            MOST_ROWS,
        )?;
        let whole = study.evaluator.at_peak().outcome(study.control)?;
        let summary = report::short_summary(&found, &whole, HIGHEST);
        let rows = report::rows(&found, &whole, study.model.time_unit, DIGITS);
        Ok((
            Listing {
                summary,
                rows,
                priorities: &[1, 2, 3],
                vital: 1,
                advised: None,
            },
            found.likeliest,
        ))
    }
}

impl View for CutsView {
    type Query = CutsView;
    const HINTS: &str = "Enter what if it fails  X end that  ←→ order  y copy  Esc back";
    const HAS_DIAGRAM: bool = true;

    fn title(&self, _: &App) -> String {
        match self.order {
            ..=HIGHEST => format!("Cuts up to order {}", self.order),
            _ => "Cuts of all orders".into(),
        }
    }

    fn query(&self, _: &App) -> Option<CutsView> {
        Some(*self)
    }

    fn draw(
        &self,
        painter: &mut Painter,
        app: &App,
        pane: Rect,
        (listing, cuts): &(Listing, Vec<Cut>),
    ) {
        listing.draw(painter, app, pane, |row| cuts[row].parts.len() == 1);
    }

    fn tint(&self, app: &App, (listing, cuts): &(Listing, Vec<Cut>)) -> Tint {
        let parts = cuts
            .get(listing.chosen(app))
            .into_iter()
            .flat_map(|cut| &cut.parts);
        let paths = Vec::from_iter(parts.flat_map(|part| part.marks.clone()));
        Tint {
            marked: paths
                .iter()
                .filter_map(|path| on_show(&app.tables, path))
                .collect(),
            marked_paths: paths,
            legend: vec![(Look::Marked, "the cut".into())],
            ..Tint::default()
        }
    }

    fn text((listing, _): &(Listing, Vec<Cut>)) -> Option<Result<String>> {
        Some(Ok(listing.text()))
    }

    fn lines(app: &App, (listing, _): &(Listing, Vec<Cut>)) -> Vec<String> {
        listing.lines(app)
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        match (action.motion(), app.answers.get::<CutsView>()) {
            (Some(motion), _) if motion.is_sideways() => {
                let view = app.views.get_mut::<CutsView>();
                view.order = if motion == Motion::Left {
                    view.order - 1
                } else {
                    view.order + 1
                }
                .clamp(1, HIGHEST + 1);
            }
            (Some(motion), Some((listing, _))) => {
                app.views.scroll.line = listing.after(app, motion)
            }
            (_, Some((listing, _))) if action == ViewAction::Sort => {
                listing.next_sort(app).apply(app)
            }
            _ if matches!(action, ViewAction::Enter | ViewAction::Suppose) => suppose(app)?,
            _ => {}
        }
        Ok(())
    }
}

fn suppose(app: &mut App) -> Result<()> {
    let found = app.answers.fresh(app.views.get::<CutsView>());
    let Some(cut) = found
        .and_then(|(listing, cuts)| cuts.get(listing.chosen(app)))
        .filter(|cut| !cut.parts.is_empty())
    else {
        bail!("there is no cut to try; Space X ends the what-ifs")
    };
    let identities = &app.document.current().identities;
    let mut what_ifs = app.what_ifs.clone();
    let parts = cut
        .parts
        .iter()
        .filter_map(|part| identities.id(part.block.as_deref(), part.path.last()?));
    parts.for_each(|part| what_ifs.hold_down(part));
    let has_copies = cut
        .parts
        .iter()
        .any(|part| part.name.contains('[') || part.block.is_some());
    let said = format!(
        "What if {} fail{}; Space X ends it",
        report::label(cut),
        if has_copies { ", in every copy" } else { "" }
    );
    app.what_ifs = what_ifs;
    app.status.say(said);
    Ok(())
}
