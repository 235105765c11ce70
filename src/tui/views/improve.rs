//! This view lists the new links that would help most. One can be added to the model.

use compact_str::CompactString;
use ratatui::layout::Rect;

use super::listing::{DIGITS, Listing, MOST_ROWS};
use crate::analysis::Study;
use crate::analysis::improve::{self, Improvements, Link, Request};
use crate::error::{Result, bail};
use crate::number::Exact;
use crate::report::planning::{self, Style};
use crate::scenario::new_links;
use crate::tui::app::{App, View};
use crate::tui::commands::fitness::network_on_show;
use crate::tui::keys::ViewAction;
use crate::tui::layers::prompt::Prompt;
use crate::tui::paint::Painter;
use crate::tui::tint::{Look, Tint};
use crate::tui::work::{Context, Query};

#[derive(Clone, Default, PartialEq)]
pub struct Improve {
    most_km: Option<Exact>,
    block: Option<String>,
}

/// So many links are listed where each takes an evaluation of its own.
const ENOUGH: usize = 20;

type Found = (Listing, Improvements);

impl Query for Improve {
    type Answer = Found;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Found> {
        let request: Request = Request {
            block: self.block.clone(),
            most_km: self.most_km.clone(),
            top: Some(MOST_ROWS),
            enough: Some(ENOUGH),
        };
        let found = improve::improvements(study, &request)?;
        let style = Style::of(study, DIGITS);
        let summary = found
            .notes
            .iter()
            .fold(planning::link_summary(&found, style), |summary, note| {
                format!("{summary} Note: {note}.")
            });
        Ok((
            Listing {
                summary,
                rows: planning::link_rows(&found, style, MOST_ROWS),
                priorities: &[3, 1, 5, 4, 2],
                vital: 2,
                advised: None,
            },
            found,
        ))
    }
}

fn chosen<'a>(app: &App, (listing, found): &'a Found) -> Option<(&'a Link, [CompactString; 2])> {
    let link = found.links.get(listing.chosen(app))?;
    Some((
        link,
        [link.ends.0, link.ends.1].map(|node| found.graph.nodes[node].clone()),
    ))
}

impl View for Improve {
    type Query = Improve;
    const HINTS: &str = "Enter add the link  → greatest length  y copy  Tab edit  Esc back";
    const HAS_DIAGRAM: bool = true;

    fn title(&self, _: &App) -> String {
        self.most_km
            .as_ref()
            .map_or("New links, best first".into(), |km| {
                format!("New links up to {km} km")
            })
    }

    fn query(&self, app: &App) -> Option<Improve> {
        Some(Improve {
            block: network_on_show(app),
            ..self.clone()
        })
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, (listing, _): &Found) {
        listing.draw(painter, app, pane, |_| false);
    }

    fn tint(&self, app: &App, found: &Found) -> Tint {
        let proposed = if !found.1.is_strip
            && app.tables.trail().last().map(|own| own.name.as_str()) == found.1.block.as_deref()
        {
            chosen(app, found).map(|(_, ends)| ends)
        } else {
            None
        };
        Tint {
            proposed,
            legend: vec![(Look::Proposed, "new link".into())],
            ..Tint::default()
        }
    }

    fn text((listing, _): &Found) -> Option<Result<String>> {
        Some(Ok(listing.text()))
    }

    fn lines(app: &App, (listing, _): &Found) -> Vec<String> {
        listing.lines(app)
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        match (action.motion(), app.answers.get::<Improve>()) {
            (Some(motion), _) if motion.is_sideways() => ask_for_length(app),
            (Some(motion), Some((listing, _))) => {
                app.views.scroll.line = listing.after(app, motion)
            }
            (_, Some((listing, _))) if action == ViewAction::Sort => {
                listing.next_sort(app).apply(app)
            }
            _ if action == ViewAction::Enter => apply(app)?,
            _ => {}
        }
        Ok(())
    }
}

fn ask_for_length(app: &mut App) {
    let last = app
        .views
        .get::<Improve>()
        .most_km
        .as_ref()
        .map(Exact::to_string)
        .unwrap_or_default();
    let set = |app: &mut App, text: &str| {
        app.views.get_mut::<Improve>().most_km = (!text.trim().is_empty())
            .then(|| new_links::length(text))
            .transpose()?;
        Ok(())
    };
    Prompt::new("Greatest length in km; empty for any", set)
        .offering(&last)
        .open(app);
}

fn apply(app: &mut App) -> Result<()> {
    let query: Option<Improve> = View::query(app.views.get::<Improve>(), app);
    let found = query.and_then(|query| app.answers.fresh(&query));
    let Some(((_, all), (link, ends))) = found.and_then(|found| Some((found, chosen(app, found)?)))
    else {
        bail!("there is no link to add yet")
    };
    if all.is_strip {
        bail!(
            "a ladder or strip has no place for one more link; describe it as a network to add it"
        );
    }
    let root = new_links::added(
        app.document.root(),
        all.block.as_deref(),
        &ends,
        link.km.as_ref(),
    );
    app.commit(root);
    app.views.scroll.line = 0;
    app.status
        .say(format!("Added {}-{}; Ctrl-Z undoes it", ends[0], ends[1]));
    Ok(())
}
