//! This view shows the model beside a pinned baseline: both results, their difference and both
//! curves.

use std::path::PathBuf;

use ratatui::layout::Rect;

use super::chart::{Chart, Sweep};
use crate::analysis::Study;
use crate::analysis::conditioned::Isolated;
use crate::analysis::curve::{Axis, Curve};
use crate::engine::{Measure, Outcome};
use crate::error::{Result, Within, bail};
use crate::model::Address;
use crate::number::{Dimension, Exact, format};
use crate::project::Project;
use crate::project::sizes::Size;
use crate::scenario::Document;
use crate::scenario::difference::{self, Difference};
use crate::scenario::grammar::Scope;
use crate::tui::app::{App, Level, View};
use crate::tui::document::title_of;
use crate::tui::draw::measures::{difference, fitting, role_of_change};
use crate::tui::draw::sparkline;
use crate::tui::geometry::{after, inside, line, split_columns, split_rows};
use crate::tui::keys::{ViewAction, ViewName};
use crate::tui::layers::file_picker;
use crate::tui::paint::Painter;
use crate::tui::theme::Role;
use crate::tui::work::Course;
use crate::tui::work::{Agenda, Context, Query, Subject};
use std::sync::Arc;

const ORDER: [Measure; 7] = [
    Measure::Availability,
    Measure::Unavailability,
    Measure::Frequency,
    Measure::FailureRate,
    Measure::Downtime,
    Measure::UpTime,
    Measure::DownTime,
];

/// These are a baseline's results, and its curve over the model's own range.
pub struct Baseline {
    document: Document,
    sweep: Sweep,
}

type Compared = (Outcome, Option<Curve>);

impl PartialEq for Baseline {
    fn eq(&self, other: &Baseline) -> bool {
        self.document.is_same(&other.document) && self.sweep == other.sweep
    }
}

impl Query for Baseline {
    type Answer = Compared;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Compared> {
        self.converted(study, context).within("the baseline")
    }
}

impl Baseline {
    /// Converts the baseline's results, as the two models may count time in different units.
    fn converted(&self, ours: &Study, context: &mut Context) -> Result<Compared> {
        let their_unit = Scope::read(&self.document.root, &[])?.unit;
        let stretch = ours.model.time_unit.measured_in(their_unit);
        let convert = |outcome: &mut Outcome| {
            outcome.frequency = outcome.frequency.map(|own| own * stretch.to_wide())
        };
        let name = self.sweep.axis.name();
        let (range, dimension) = context
            .project
            .study_varying(name, ours.control, |ours| {
                let dimension = match &self.sweep.axis {
                    Axis::N => None,
                    Axis::Time => Some(Dimension::Time),
                    Axis::Param(name) => ours.model.param(name)?.used_as,
                };
                Ok((self.sweep.range(ours).ok(), dimension))
            })
            .unwrap_or_default();
        let scale = match dimension {
            Some(Dimension::Time) => stretch.clone(),
            Some(Dimension::Rate) => stretch.reciprocal(),
            _ => Exact::ONE,
        };
        let control = ours.control;
        let theirs = baseline_project(&self.document, ours, context)?;
        let mut outcome = theirs.evaluator(control)?.outcome(control)?;
        convert(&mut outcome);
        // A row or a block of the model need not be in the baseline.
        let mut curve = range
            .filter(|_| self.sweep.size.is_none())
            .and_then(|mut range| {
                range.low = range.low.times(&scale);
                range.high = range.high.times(&scale);
                theirs
                    .study_varying(name, control, |theirs| self.sweep.sample(theirs, &range))
                    .ok()
            });
        control.check()?;
        for (x, outcome) in curve.iter_mut().flat_map(|curve| &mut curve.points) {
            *x = x.over(&scale);
            outcome.iter_mut().for_each(convert);
        }
        Ok((outcome, curve))
    }
}

/// This asks for a baseline's results alone, for the changes beside the model's.
pub struct Pinned(Document);

impl PartialEq for Pinned {
    fn eq(&self, other: &Pinned) -> bool {
        self.0.is_same(&other.0)
    }
}

impl Query for Pinned {
    type Answer = Outcome;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Self::Answer> {
        let theirs = baseline_project(&self.0, study, context)?;
        let stretch = study.model.time_unit.measured_in(theirs.model.time_unit);
        let outcome = theirs.evaluator(study.control)?.outcome(study.control)?;
        Ok(outcome.per(stretch.to_wide()))
    }
}

impl Pinned {
    pub fn of(app: &App) -> Option<Pinned> {
        let (document, _) = app.views.get::<Compare>().baseline.as_ref()?;
        Some(Pinned(document.clone()))
    }

    pub fn outcome(&self, app: &App) -> Option<Outcome> {
        app.answers.answer_to(self).copied()
    }
}

/// This asks for the rows and fields that differ from the baseline's.
#[derive(PartialEq)]
pub struct Changes(Pinned);

impl Query for Changes {
    type Answer = Vec<Difference>;

    fn run(&self, _: &Study, context: &mut Context) -> Result<Vec<Difference>> {
        Ok(difference::between(
            &self.0.0.root,
            &context.project.document.root,
        ))
    }
}

impl Changes {
    pub fn of(app: &App) -> Option<Changes> {
        Pinned::of(app).map(Changes)
    }
}

/// Lists what differs at the top of the area, in at most half of it. Returns the rest.
fn draw_changes(painter: &mut Painter, app: &App, area: Rect) -> Rect {
    let Some(changes) = app.answers.get::<Changes>() else {
        return area;
    };
    let room = if app.panes.zoomed {
        area.height.saturating_sub(4)
    } else {
        (area.height / 2).saturating_sub(1)
    };
    let room = usize::from(room).max(1);
    let shown = if changes.len() > room { room - 1 } else { room };
    let mut lines = Vec::from_iter(changes.iter().take(shown).map(Difference::text));
    match changes.len() - lines.len() {
        _ if changes.is_empty() => lines.push("No row or field differs".into()),
        0 => {}
        more => lines.push(format!(
            "{more} more differ; z zooms, and the report lists them"
        )),
    }
    for (y, text) in lines.iter().enumerate() {
        painter.text(line(area, y), text, Role::Given);
    }
    split_rows(area, lines.len() as u16).1
}

/// This asks for the baseline's curve along the sparkline's axis.
pub struct PinnedCourse {
    document: Document,
    size: Option<Size>,
    /// The curve is against this part's failure rate.
    part: Option<Address>,
}

impl PartialEq for PinnedCourse {
    fn eq(&self, other: &PinnedCourse) -> bool {
        self.document.is_same(&other.document) && self.size == other.size && self.part == other.part
    }
}

impl Query for PinnedCourse {
    type Answer = Arc<Course>;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Arc<Course>> {
        let theirs = baseline_project(&self.document, study, context)?;
        let course = theirs.study(study.control, |study| match &self.part {
            Some(address) => {
                let part = Isolated::new(study.evaluator, address, study.control)?;
                Ok(Course::of_part(&part, part.chance, study.model.time_unit))
            }
            None => Course::of(study, theirs, self.size.as_ref()),
        });
        course.map(Arc::new)
    }
}

impl PinnedCourse {
    pub fn of(app: &App) -> Option<PinnedCourse> {
        let Pinned(document) = Pinned::of(app)?;
        let grid = app.tables.pictured();
        let scope = Scope::read(&document.root, &[]).ok()?;
        Some(PinnedCourse {
            size: Size::at(&document.root, &scope, &grid.sheet.home, grid.row()),
            part: app
                .tables
                .selected_member()
                .filter(|_| sparkline::has_no_trend(app)),
            document,
        })
    }
}

/// Loads the baseline, for the same time as the model's results.
fn baseline_project<'a>(
    document: &Document,
    ours: &Study,
    context: &'a mut Context,
) -> Result<&'a Project> {
    let stretch = ours
        .model
        .time_unit
        .measured_in(Scope::read(&document.root, &[])?.unit);
    let time = context.time.map(|time| time.times(&stretch).into());
    context.other(Subject::plain(document, time), ours.control)
}

#[derive(Default)]
pub struct Compare {
    /// These are the pinned document and its name.
    pub baseline: Option<(Document, String)>,
}

fn pin(app: &mut App, document: Document, name: String) {
    app.views.get_mut::<Compare>().baseline = Some((document, name));
    app.status
        .say("Pinned as the baseline; Space = compares, and Space O keeps a change as an option");
}

fn pin_file(app: &mut App, path: PathBuf) -> Result<()> {
    let name = title_of(&path);
    let load = app.opener(path);
    app.in_background(load, |app, (_, opened)| {
        pin(app, opened.document, name);
        if app.layers.has(Level::Cell) {
            Ok(())
        } else {
            app.show(ViewName::Compare)
        }
    });
    Ok(())
}

impl View for Compare {
    type Query = Baseline;
    const HINTS: &str = Chart::HINTS;
    const ADVICE: &str = "Press Space * to pin the model as it is now, then edit it. \
        To pin another file, press : and choose Pin a file.";

    fn title(&self, app: &App) -> String {
        let Some((_, name)) = &self.baseline else {
            return "Compare".into();
        };
        let chart = app.views.get::<Chart>().title(app);
        format!("Against {name}; chart: {chart}")
    }

    fn query(&self, app: &App) -> Option<Baseline> {
        Some(Baseline {
            document: self.baseline.as_ref()?.0.clone(),
            sweep: app.views.get::<Chart>().sweep(app),
        })
    }

    fn ask_more(&self, app: &App, agenda: &mut Agenda) {
        agenda.add(app.views.get::<Chart>().sweep(app));
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        match action {
            ViewAction::Pin if app.is_invalid() => {
                bail!("the model has no results to compare with yet; finish or mend it first")
            }
            ViewAction::Pin => {
                let name = format!("{} as pinned", app.document.title());
                pin(app, app.document.current().clone(), name);
            }
            ViewAction::PinFile => {
                file_picker::open(app, app.document.folder(), "Baseline", pin_file)
            }
            ViewAction::Unpin => app.views.get_mut::<Compare>().baseline = None,
            _ => Chart::act(app, action)?,
        }
        Ok(())
    }

    /// The baseline stays, so that two files can be compared.
    fn reset(&mut self) {}

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, (baseline, curve): &Compared) {
        let area = draw_changes(painter, app, inside(pane));
        let Some(((now, _), summary)) = app.answers.outcome().zip(app.answers.summary()) else {
            return;
        };
        let regime = summary.results.regime;
        let measures: Vec<Measure> = ORDER
            .into_iter()
            .filter(|measure| regime.has(*measure))
            .take(usize::from(area.height).saturating_sub(8).max(3))
            .collect();
        let (table, rest) = split_rows(area, measures.len() as u16 + 1);
        let (labels, values) = split_columns(table, 22.min(area.width / 4));
        let width = (values.width * 5 / 17).min(24);
        let column = |index: usize| {
            if index < 2 {
                split_columns(after(values, index * usize::from(width)), width - 1).0
            } else {
                after(values, 2 * usize::from(width))
            }
        };
        for (index, title) in ["Baseline", "Now", "Difference"].into_iter().enumerate() {
            painter.text(column(index), title, Role::Faint);
        }
        for (y, measure) in (1..).zip(measures) {
            painter.text(line(labels, y), regime.label(measure), Role::Faint);
            for (index, outcome) in [baseline, &now].into_iter().enumerate() {
                let value = fitting(measure, outcome, summary.unit, usize::from(width) - 1);
                painter.text(line(column(index), y), &value, Role::Text);
            }
            let Some((change, error)) = difference(measure, baseline, &now) else {
                let is_finite = |outcome| measure.of(outcome).map(|value| value.is_finite());
                let comparable =
                    is_finite(baseline).is_some() && is_finite(baseline) == is_finite(&now);
                let text = if !comparable {
                    "-"
                } else if baseline.bounds.or(now.bounds).is_some() {
                    "not sure"
                } else {
                    "none"
                };
                painter.text(line(column(2), y), text, Role::Faint);
                continue;
            };
            let factor = measure
                .of(&now)
                .zip(measure.of(baseline))
                .and_then(|(new, old)| new.ratio(old));
            let relative = measure
                .of(baseline)
                .and_then(|old| change.ratio(old))
                .filter(|relative| relative.is_finite() && measure != Measure::Availability);
            let text = format!(
                "{}{}  {}",
                if change.is_negative() { "" } else { "+" },
                format::sure(change, 5, error),
                relative
                    .zip(factor)
                    .map(|(relative, factor)| format::change(relative, factor))
                    .unwrap_or_default()
            );
            painter.text(line(column(2), y), &text, role_of_change(measure, change));
        }
        if let Some(own) = app.answers.get::<Sweep>() {
            let curve = curve.as_ref().filter(|curve| curve.axis == own.axis);
            app.views
                .get::<Chart>()
                .plot(painter, app, rest, own, curve);
        }
    }
}
