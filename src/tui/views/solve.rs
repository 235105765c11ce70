//! The n, k or param that just meets a target.

use ratatui::layout::Rect;

use crate::analysis::Study;
use crate::analysis::solve::{self, Unknown};
use crate::analysis::target::Target;
use crate::error::{Result, bail};
use crate::number::Exact;
use crate::report::record::aligned;
use crate::report::results::{self, Results};
use crate::tui::app::{App, View, Views};
use crate::tui::geometry::inside;
use crate::tui::keys::{ViewAction, ViewName};
use crate::tui::layers::cell;
use crate::tui::layers::picker::{Picker, item};
use crate::tui::layers::prompt::Prompt;
use crate::tui::paint::Painter;
use crate::tui::sheet::Tab;
use crate::tui::theme::Role;
use crate::tui::work::queries::Summary;
use crate::tui::work::{Context, Query};

#[derive(Clone, PartialEq)]
pub struct Goal {
    unknown: String,
    target: Target,
}

pub struct Solved {
    unknown: Unknown,
    value: Exact,
    sentence: String,
    results: Results,
}

impl Query for Goal {
    type Answer = Solved;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Solved> {
        let solution = solve::solve(study, &Unknown::parse(&self.unknown, study)?, &self.target)?;
        Ok(Solved {
            results: Results {
                outcome: solution.trial.outcome,
                ..Summary::of(study)?.results
            },
            sentence: results::answer(&solution, &self.target, study.model),
            unknown: solution.unknown,
            value: solution.trial.value,
        })
    }
}

#[derive(Default)]
pub struct Solve {
    goal: Option<Goal>,
}

impl View for Solve {
    type Query = Goal;
    const HINTS: &str = "Enter new question  A apply  Tab edit  Esc back";
    const ADVICE: &str = "Press s to choose what may change, and the target that it must meet.";

    fn title(&self, _: &App) -> String {
        match &self.goal {
            Some(goal) => format!("Solve for {}: {}", goal.unknown, goal.target.describe()),
            None => "Solve".into(),
        }
    }

    fn query(&self, _: &App) -> Option<Goal> {
        self.goal.clone()
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, solved: &Solved) {
        let rest = painter.paragraph(inside(pane), &solved.sentence, Role::Title);
        let rest = painter.paragraph(rest, "With that value, which A applies:", Role::Faint);
        let rows = solved.results.rows(app.tables.sheet().scope.unit);
        app.views.scroll.draw(painter, pane, rest, &aligned(&rows));
    }

    fn text(solved: &Solved) -> Option<Result<String>> {
        Some(Ok(solved.sentence.clone()))
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        match action {
            ViewAction::Opened { again: false } if app.views.get::<Solve>().goal.is_some() => {}
            ViewAction::Opened { .. } | ViewAction::Enter => pick_unknown(app),
            ViewAction::Apply => apply(app)?,
            _ => Views::scroll(app, action)?,
        }
        Ok(())
    }
}

fn pick_unknown(app: &mut App) {
    let Some(summary) = app.answers.summary() else {
        return;
    };
    let entry = |name: &str, detail| {
        let unknown = name.to_string();
        item(name, detail, move |app| {
            ask_for_target(app, unknown.clone());
            Ok(())
        })
    };
    let mut items = Vec::from_iter(summary.has_n.then(|| entry("n", "the size")));
    items.extend(summary.has_k.then(|| entry("k", "how many count")));
    items.extend(summary.params.iter().map(|own| entry(&own.name, "a param")));
    match items.is_empty() {
        true => app
            .status
            .say("There is no n, k or param to solve for; P adds a param"),
        false => Picker::new("Solve for", items).open(app),
    }
}

fn ask_for_target(app: &mut App, unknown: String) {
    let last = app.views.get::<Solve>().goal.as_ref();
    let text = last.map_or("availability >= 0.99999".into(), |goal| {
        goal.target.describe()
    });
    let title = format!("Target for {unknown}: a measure, >= or <=, and a value");
    let set = move |app: &mut App, text: &str| {
        let (unknown, target) = (unknown.clone(), Target::parse(text)?);
        app.views.get_mut::<Solve>().goal = Some(Goal { unknown, target });
        Ok(())
    };
    Prompt::new(&title, set).suggesting(&text).live().open(app);
}

fn apply(app: &mut App) -> Result<()> {
    let goal = app.views.get::<Solve>().goal.as_ref();
    let solved = goal.and_then(|goal| app.answers.fresh(goal));
    let Some(solved) = solved.filter(|_| app.panes.view == ViewName::Solve) else {
        bail!("there is no answer to apply; s solves for a target")
    };
    let (unknown, value) = (solved.unknown.clone(), solved.value.to_string());
    if !app.tables.trail().is_empty() {
        app.tables
            .show_system(app.document.current(), &Tab::Components);
    }
    let (settings, name) = (&app.tables.settings().sheet, unknown.name());
    let own = settings
        .setting(name)
        .filter(|_| !matches!(unknown, Unknown::Param(_)));
    // A k or n that names a param keeps doing so.
    let param = settings.param_row(&own.map_or(name.into(), |row| settings.text(row, 0)));
    let Some(row) = param.or(own) else {
        bail!("{name} is no longer in the model")
    };
    cell::write_setting(app, row, &value)?;
    app.status
        .say(format!("{name} is now {value}; u undoes it"));
    Ok(())
}
