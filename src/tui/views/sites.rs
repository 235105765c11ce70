//! This view shows how well each site is served, worst first.

use ratatui::layout::Rect;

use super::listing::{DIGITS, Listing, MOST_ROWS};
use crate::analysis::target::Target;
use crate::analysis::{Study, sites, verdict};
use crate::error::Result;
use crate::model::Address;
use crate::number::Wide;
use crate::report::planning::{self, Style};
use crate::tui::app::{App, View};
use crate::tui::commands::fitness::network_on_show;
use crate::tui::keys::ViewAction;
use crate::tui::layers::prompt::Prompt;
use crate::tui::paint::Painter;
use crate::tui::tint::{Tint, on_show};
use crate::tui::work::{Context, Query};

#[derive(Clone, Default, PartialEq)]
pub struct SitesView {
    /// The sites must reach this node. It defaults to the first terminal, and an empty name means
    /// each pair of terminals.
    pub to: Option<String>,
    target: Option<Target>,
    block: Option<String>,
}

pub struct Served {
    listing: Listing,
    to: String,
    /// Each row has its node, what it loses, and whether it misses the target.
    sites: Vec<(Address, Wide, bool)>,
}

impl Query for SitesView {
    type Answer = Served;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Served> {
        let to = self
            .to
            .clone()
            .map_or_else(|| sites::first_terminal(study, self.block.as_deref()), Ok)?;
        let found = sites::sites(
            study,
            self.block.as_deref(),
            Some(&*to).filter(|to| !to.is_empty()),
        )?;
        let style = Style::of(study, DIGITS);
        let is_at_a_time: bool = study.evaluator.time().is_some();
        let usual: Option<&Target> = verdict::for_sites(study.targets(), is_at_a_time);
        let target: Option<&Target> = self.target.as_ref().or(usual);
        let bound = target
            .map(|target| target.bound_for_sites(study))
            .transpose()?;
        let mut rows = planning::site_rows(&found, bound.as_ref(), style, MOST_ROWS);
        let summary = [
            Some(planning::site_summary(&found)),
            target
                .zip(bound.as_ref())
                .map(|(target, bound)| planning::verdict(&found, target, bound)),
        ];
        if !to.is_empty() {
            rows.iter_mut().for_each(|row| row[1].clear());
        }
        let site = |site: &sites::Site| {
            let misses = bound
                .as_ref()
                .is_some_and(|bound| planning::meets(site, bound) == Some(false));
            (
                Address::Node(found.graph.nodes[site.from].clone()),
                style.loss().of(&site.outcome).unwrap_or(Wide::ZERO),
                misses,
            )
        };
        let summary = summary
            .into_iter()
            .flatten()
            .collect::<Vec<String>>()
            .join(" ");
        let priorities = if to.is_empty() {
            &[1, 3, 5, 2, 4][..]
        } else {
            &[3, 5, 2, 4]
        };
        Ok(Served {
            sites: found.all.iter().map(site).collect(),
            listing: Listing {
                summary,
                rows,
                priorities,
                vital: 1,
                advised: None,
            },
            to,
        })
    }
}

impl View for SitesView {
    type Query = SitesView;
    const HINTS: &str = "Enter choose nodes and a target  y copy  z zoom  Tab edit  Esc back";
    const HAS_DIAGRAM: bool = true;

    fn title(&self, _: &App) -> String {
        "Sites, worst first".into()
    }

    fn query(&self, app: &App) -> Option<SitesView> {
        Some(SitesView {
            block: network_on_show(app),
            ..self.clone()
        })
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, served: &Served) {
        served
            .listing
            .draw(painter, app, pane, |row| served.sites[row].2);
    }

    fn tint(&self, app: &App, served: &Served) -> Tint {
        let is_on_show: bool = network_on_show(app).is_some();
        let here = |node: &Address| {
            if is_on_show {
                Some(node.clone())
            } else {
                on_show(&app.tables, std::slice::from_ref(node))
            }
        };
        let losses = served
            .sites
            .iter()
            .map(|(node, loss, _)| (here(node), *loss));
        Tint {
            chosen: served
                .sites
                .get(served.listing.chosen(app))
                .and_then(|site| here(&site.0)),
            ..Tint::graded(losses.collect(), "")
        }
    }

    fn text(served: &Served) -> Option<Result<String>> {
        Some(Ok(served.listing.text()))
    }

    fn lines(app: &App, served: &Served) -> Vec<String> {
        served.listing.lines(app)
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        match (action, app.answers.get::<SitesView>()) {
            (ViewAction::Move(motion), Some(served)) => {
                app.views.scroll.line = served.listing.after(app, motion)
            }
            (ViewAction::Sort, Some(served)) => served.listing.next_sort(app).apply(app),
            (ViewAction::Enter | ViewAction::Opened { again: true }, served) => {
                let to = app
                    .views
                    .get::<SitesView>()
                    .to
                    .clone()
                    .or(served.map(|served| served.to.clone()));
                let title = "Nodes to reach, with commas; empty for each pair of terminals";
                Prompt::new(title, set_nodes)
                    .offering(&to.unwrap_or_default())
                    .open(app);
            }
            _ => {}
        }
        Ok(())
    }
}

fn set_nodes(app: &mut App, names: &str) -> Result<()> {
    let view = app.views.get_mut::<SitesView>();
    view.to = Some(names.trim().into());
    let last = view
        .target
        .as_ref()
        .map(Target::describe)
        .unwrap_or_default();
    let set = |app: &mut App, text: &str| {
        app.views.get_mut::<SitesView>().target = (!text.trim().is_empty())
            .then(|| Target::parse(text))
            .transpose()?;
        Ok(())
    };
    Prompt::new(
        "Target, such as 99.99% or downtime <= 1 h; empty for the scenario's",
        set,
    )
    .offering(&last)
    .open(app);
    Ok(())
}
