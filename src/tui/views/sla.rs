//! This view shows the chance of missing an agreement, and how it falls as more downtime is
//! allowed.

use ratatui::layout::Rect;

use crate::analysis::sla::{Agreement, Estimate, SEED, Simulation};
use crate::analysis::target::Target;
use crate::analysis::{Study, verdict};
use crate::error::Result;
use crate::number::{Exact, Quantity, TimeUnit};
use crate::report::record::aligned;
use crate::report::sla::Verdict;
use crate::tui::app::{App, View};
use crate::tui::geometry::inside;
use crate::tui::keys::{Motion, ViewAction};
use crate::tui::layers::prompt::Prompt;
use crate::tui::paint::Painter;
use crate::tui::paint::plot::Plot;
use crate::tui::theme::Role;
use crate::tui::work::{Agenda, Context, Query};

const POINTS: usize = 12;

/// The terms are kept as typed, so that they keep their meaning when the model's unit changes.
#[derive(Clone, PartialEq)]
pub struct Terms {
    allowed: Quantity,
    window: Quantity,
    excuses_planned: bool,
}

impl Terms {
    /// Parses new terms. An allowance alone keeps the window.
    fn retyped(&self, text: &str) -> Result<Terms> {
        let (allowed, window) = match [" in ", " per ", " a "]
            .into_iter()
            .find_map(|word| text.split_once(word))
        {
            Some((allowed, window)) => (allowed, Quantity::parse_span(window)?),
            None => (text, self.window.clone()),
        };
        Ok(Terms {
            allowed: Quantity::parse(allowed)?,
            window,
            ..*self
        })
    }

    fn text(&self) -> String {
        // A target on downtime is seldom a round percentage.
        let short = |value: &Exact| match value.to_string() {
            long if long.len() > 14 || long.contains('/') => Exact::nearest(value.to_wide(), 10),
            _ => value.clone(),
        };
        format!(
            "{} in {}",
            self.allowed.retyped(short),
            self.window.retyped(short)
        )
    }

    fn agreement(&self, unit: TimeUnit) -> Result<Agreement> {
        Agreement::new(&self.window, &self.allowed, unit)
    }
}

impl Query for Terms {
    type Answer = Verdict;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Verdict> {
        let unit = study.model.time_unit;
        Verdict::new(
            &Simulation::new(study, self.excuses_planned)?,
            self.agreement(unit)?,
            unit,
            SEED,
        )
    }
}

/// This query asks for the chances at other allowances, and is answered after the main one.
#[derive(PartialEq)]
struct Around(Terms);

impl Query for Around {
    type Answer = Vec<(f64, Estimate)>;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Self::Answer> {
        Simulation::new(study, self.0.excuses_planned)?
            .curve(&self.0.agreement(study.model.time_unit)?, POINTS)
    }
}

#[derive(Default)]
pub struct Sla {
    /// Until some are typed, the terms follow the scenario's target.
    typed: Option<Terms>,
    excuses_planned: bool,
}

impl Sla {
    fn terms(&self, app: &App) -> Terms {
        let by_target = || {
            let targets: Vec<Target> = app.tables.sheet().targets();
            let down: Exact =
                verdict::budget(&targets).map_or(Exact::power_of_ten(-4), |own| own.1);
            Terms {
                allowed: Quantity::percent(&down.complement()),
                window: Quantity::one(TimeUnit::Month),
                excuses_planned: false,
            }
        };
        Terms {
            excuses_planned: self.excuses_planned,
            ..self.typed.clone().unwrap_or_else(by_target)
        }
    }
}

impl View for Sla {
    type Query = Terms;
    const HINTS: &str =
        "Enter new terms  ! excuse planned  ←→ halve or double  z zoom  Tab edit  Esc back";

    fn title(&self, app: &App) -> String {
        let targets: Vec<Target> = app.tables.sheet().targets();
        match (&self.typed, verdict::budget(&targets)) {
            (Some(terms), _) => format!("Chance of missing an agreement of {}", terms.text()),
            (None, Some((target, _))) => format!("Chance that a month misses {}", target.short()),
            (None, None) => format!(
                "Chance of missing {}, for want of a target",
                self.terms(app).text()
            ),
        }
    }

    fn query(&self, app: &App) -> Option<Terms> {
        Some(self.terms(app))
    }

    fn ask_more(&self, app: &App, agenda: &mut Agenda) {
        agenda.add(Around(self.terms(app)));
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, verdict: &Verdict) {
        let mut rest = inside(pane);
        for (index, text) in aligned(&verdict.rows()).iter().enumerate() {
            rest = painter.paragraph(rest, text, Role::Text.unless(index == 1, Role::Title));
        }
        if let Some(caveat) = verdict.caveat() {
            rest = painter.paragraph(rest, &format!("! {caveat}"), Role::Weak);
        }
        app.mark_lag(painter, pane, &Around(self.terms(app)));
        if rest.height < 3 {
            return;
        }
        let Some(curve) = app.answers.get::<Around>() else {
            return;
        };
        let own = (
            verdict.agreement.allowance.to_wide().to_f64(),
            verdict.estimate,
        );
        let mut points = Vec::from_iter(curve.iter().copied().chain([own]));
        // A log scale has no place for 0, and a bound is no point of the curve.
        points.retain(|(allowance, estimate)| *allowance > 0.0 && estimate.low > 0.0);
        points.sort_by(|one, other| one.0.total_cmp(&other.0));
        if points.len() > 1 {
            let plot = Plot {
                main: points
                    .iter()
                    .map(|&(allowance, own)| (allowance.into(), Some(own.chance.into())))
                    .collect(),
                x_label: format!(
                    "rough chance against the allowance in {}",
                    app.tables.sheet().scope.unit.symbol()
                ),
                log_x: true,
                log_y: Some(true),
                cursor: points.iter().position(|point| *point == own),
                ..Plot::default()
            };
            plot.draw(painter, rest);
        }
    }

    fn text(verdict: &Verdict) -> Option<Result<String>> {
        let caveat = verdict.caveat();
        Some(Ok(Vec::from_iter(
            aligned(&verdict.rows())
                .into_iter()
                .chain(caveat.map(String::from)),
        )
        .join("\n")))
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        let unit: TimeUnit = app.tables.sheet().scope.unit;
        let mut terms: Terms = app.views.get::<Sla>().terms(app);
        match action {
            ViewAction::Opened { again: true } | ViewAction::Enter => {
                let title =
                    "Downtime or availability, and its window: 20 min in 30 d, or 99.99% in 1 y";
                let text = terms.text();
                Prompt::new(title, set_terms).offering(&text).open(app)
            }
            ViewAction::Excuse => app.views.get_mut::<Sla>().excuses_planned ^= true,
            ViewAction::Move(motion) if motion.is_sideways() => {
                let factor = if motion == Motion::Left {
                    Exact::fraction(1, 2)
                } else {
                    Exact::whole(2)
                };
                let agreement = terms.agreement(unit)?;
                let allowance = agreement.allowance.times(&factor);
                if allowance < agreement.window {
                    let minutes = allowance.times(&unit.measured_in(TimeUnit::Minute));
                    terms.allowed = Quantity::parse(&format!("{minutes} min"))?;
                    app.views.get_mut::<Sla>().typed = Some(terms);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn set_terms(app: &mut App, text: &str) -> Result<()> {
    let terms = app.views.get::<Sla>().terms(app).retyped(text)?;
    terms.agreement(app.tables.sheet().scope.unit)?;
    app.views.get_mut::<Sla>().typed = Some(terms);
    Ok(())
}
