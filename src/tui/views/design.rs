//! This view lists the designs that are worth their cost, and plots their downtime against it.

use ratatui::layout::Rect;

use super::listing::Listing;
use crate::analysis::{Study, verdict};
use crate::error::{Result, bail};
use crate::number::Exact;
use crate::number::{TimeUnit, Wide};
use crate::project::design::{Answer, Question, Request};
use crate::report::design as words;
use crate::report::planning::Style;
use crate::report::results::Regime;
use crate::scenario::grammar::price::{self};
use crate::tui::app::{App, View};
use crate::tui::geometry::{inside, split_columns, split_rows};
use crate::tui::keys::ViewAction;
use crate::tui::layers::prompt::Prompt;
use crate::tui::paint::Painter;
use crate::tui::paint::plot::Plot;
use crate::tui::theme::Role;
use crate::tui::work::{Context, Query};

/// From this width on, the plot stands beside the list.
const WIDE: u16 = 110;

#[derive(Clone, Default, PartialEq)]
pub struct DesignView {
    budget: Option<String>,
}

pub struct Found {
    listing: Listing,
    answer: Answer,

    plot: Plot,
}

impl Query for DesignView {
    type Answer = Found;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Found> {
        let project = context.project;
        let request = Request {
            question: Question::Front,
            budget: self.budget.clone(),
            ..project.usual_request()
        };
        if !request.offers_links && !project.has_choices() {
            bail!(
                "there is nothing to choose yet. Pin the model with Space *, try a change, and Space O keeps it as an option. Or give a row a :range of counts and a :cost"
            );
        }
        if !project.assignment.holds.is_empty() {
            bail!("a design is for the real model; Space X ends the what-ifs");
        }
        let answer = project.designs(&request, study.control)?;
        let (regime, unit) = (Regime::of(study.evaluator), study.model.time_unit);
        let meeting = answer
            .designs
            .iter()
            .position(|design| design.meets == Some(true));
        let last = answer.designs.len().saturating_sub(1);
        // A cheaper design off the front may meet a target that is not on the availability.
        let is_about_u = verdict::are_budgets(study.targets());
        let (advised, what) = match (&self.budget, meeting) {
            (Some(_), _) if answer.doubt.is_some() => (last, "Best found for the budget"),
            (Some(_), _) => (last, "Best for the budget"),
            (None, Some(cheapest)) if !is_about_u || answer.doubt.is_some() => {
                (cheapest, "First here that meets")
            }
            (None, Some(cheapest)) => (cheapest, "Cheapest that meets"),
            (None, None) if study.targets().is_empty() => (0, "Cheapest"),
            (None, None) => (last, "None here meets the target. Best"),
        };
        let summary = match answer.designs.get(advised) {
            Some(design) => format!("{what}: {}", words::line(&answer, design, regime, unit)),
            None => "No design fits the budget.".into(),
        };
        let measure = Style::of(study, 0).loss();
        let per_year = TimeUnit::Year.measured_in(TimeUnit::Minute).to_wide();
        let extra = |cost: &Exact| cost.to_wide() - answer.present_cost.to_wide();
        let present = measure.of(&study.evaluator.outcome(study.control)?);
        let plot = Plot {
            main: answer
                .designs
                .iter()
                .map(|design| (extra(&design.cost), measure.of(&design.outcome)))
                .collect(),
            x_label: format!(
                "{}{} by extra cost",
                regime.label(measure),
                measure.unit(unit)
            ),
            level: verdict::budget(study.targets()).map(|(_, limit)| {
                limit.to_wide()
                    * if regime == Regime::Steady {
                        per_year
                    } else {
                        Wide::from(1.0)
                    }
            }),
            apart: present.map(|value| (Wide::from(0.0), value)),
            has_steps: true,
            log_y: Some(true),
            ..Plot::default()
        };
        let listing = Listing {
            summary,
            rows: words::rows(&answer, regime, unit),
            priorities: &[1, 2, 3],
            vital: 2,
            advised: Some(advised),
        };
        Ok(Found {
            listing,
            answer,
            plot,
        })
    }
}

impl View for DesignView {
    type Query = DesignView;
    const HINTS: &str = "Enter apply  → budget  ↑↓ choose  z zoom  Tab edit  Esc back";

    fn title(&self, _: &App) -> String {
        self.budget
            .as_ref()
            .map_or("Designs worth their cost".into(), |budget| {
                format!("Designs for up to {budget} more")
            })
    }

    fn query(&self, _: &App) -> Option<DesignView> {
        Some(self.clone())
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, found: &Found) {
        let state = match (&found.answer.doubt, app.answers.is_settled(self)) {
            (None, _) => ("proven", Role::Faint),
            (Some(_), false) => ("best so far…", Role::Weak),
            (Some(_), true) => ("not proven", Role::Weak),
        };
        painter.corner(pane, state.0, state.1);
        let chosen = found.listing.chosen(app);
        let summary = match found.listing.rows.get(chosen + 1) {
            Some(row) if found.listing.advised != Some(chosen) => {
                format!("{}: {}, {}", row[0], row[1], row[2])
            }
            _ => found.listing.summary.clone(),
        };
        let area = painter.paragraph(inside(pane), &summary, Role::Title);
        let (list, plot) = match area.width {
            WIDE.. => split_columns(area, area.width * 3 / 5),
            _ => split_rows(area, area.height.div_ceil(2)),
        };
        found.listing.draw_rows(painter, app, (pane, list), |row| {
            found.answer.designs[row].meets == Some(false)
        });
        if !found.answer.designs.is_empty() && plot.height >= 3 {
            let cursor = Some(chosen);
            Plot {
                cursor,
                ..found.plot.clone()
            }
            .draw(painter, plot);
            painter.footer(
                pane,
                if found.plot.level.is_some() {
                    "● chosen  ○ present  ╌ target  ! misses it"
                } else {
                    "● chosen  ○ present"
                },
                Role::Faint,
            );
        }
    }

    fn text(found: &Found) -> Option<Result<String>> {
        Some(Ok(format!(
            "{}\n{}",
            found.listing.text(),
            words::proof(&found.answer)
        )))
    }

    fn lines(app: &App, found: &Found) -> Vec<String> {
        found.listing.lines(app)
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        match (action.motion(), app.answers.get::<DesignView>()) {
            (Some(motion), _) if motion.is_sideways() => ask_for_budget(app),
            (Some(motion), Some(found)) => {
                app.views.scroll.line = found.listing.after(app, motion);
                app.views.has_moved = true;
            }
            (_, Some(found)) if action == ViewAction::Sort => {
                found.listing.next_sort(app).apply(app)
            }
            _ if action == ViewAction::Enter => apply(app)?,
            _ => {}
        }
        Ok(())
    }
}

fn ask_for_budget(app: &mut App) {
    let set = |app: &mut App, text: &str| {
        if !text.is_empty() {
            price::read(&text.into(), &app.tables.sheet().scope)?;
        }
        app.views.get_mut::<DesignView>().budget = Some(text.into()).filter(|_| !text.is_empty());
        app.views.has_moved = false;
        Ok(())
    };
    let last = app
        .views
        .get::<DesignView>()
        .budget
        .clone()
        .unwrap_or_default();
    Prompt::new(
        "Budget: the most to spend on top of the present design; empty for any",
        set,
    )
    .offering(&last)
    .open(app);
}

fn apply(app: &mut App) -> Result<()> {
    let found = app.answers.fresh(app.views.get::<DesignView>());
    let Some((answer, design)) = found.and_then(|found| {
        Some((
            &found.answer,
            found.answer.designs.get(found.listing.chosen(app))?,
        ))
    }) else {
        bail!("there is no design to apply yet");
    };
    let (root, changes) = (answer.scenario_with(design)?, words::changes(design));
    if root == *app.document.root() {
        bail!("that is the present design");
    }
    app.commit(root);
    app.views.has_moved = false;
    app.status
        .say(format!("Applied {changes}; Ctrl-Z undoes it"));
    Ok(())
}
