//! This view finds the n, k, param or field that just meets a target.

use ratatui::layout::Rect;

use crate::analysis::Study;
use crate::analysis::solve::{self, Unknown};
use crate::analysis::target::Target;
use crate::error::{Result, bail};
use crate::number::Exact;
use crate::report::operation::Operating;
use crate::report::record::aligned;
use crate::report::results::{self, Results};
use crate::scenario::Node;
use crate::scenario::address::{self, Address};
use crate::scenario::demand::{self, DEMAND};
use crate::scenario::grammar::field::{COUNT, REQUIRED};
use crate::scenario::kinds::kind_of;
use crate::scenario::kinds::standby::CREWS;
use crate::tui::app::{App, View, Views};
use crate::tui::geometry::inside;
use crate::tui::keys::{ViewAction, ViewName};
use crate::tui::layers::cell;
use crate::tui::layers::picker::{Picker, item};
use crate::tui::layers::prompt::Prompt;
use crate::tui::paint::Painter;
use crate::tui::sheet::{Sheet, Tab};
use crate::tui::tables::Grid;
use crate::tui::theme::Role;
use crate::tui::work::queries::Summary;
use crate::tui::work::{Context, Query};

#[derive(Clone, PartialEq)]
pub struct Goal {
    unknown: String,
    target: Target,
}

impl Goal {
    fn solved(&self, study: &Study) -> Result<Solved> {
        let solution = solve::solve(study, &Unknown::parse(&self.unknown, study)?, &self.target)?;
        Ok(Solved {
            results: Results {
                outcome: solution.trial.outcome,
                operating: Operating::of(
                    &solution.trial.evaluator,
                    solution.trial.cells,
                    study.control,
                )?,
                ..Summary::of(study)?.results
            },
            sentence: results::answer(&solution, &self.target, study.model),
            unknown: solution.unknown,
            value: solution.trial.value,
        })
    }
}

pub struct Solved {
    unknown: Unknown,
    value: Exact,
    sentence: String,
    results: Results,
}

impl Query for Goal {
    type Answer = Solved;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Solved> {
        context
            .project
            .study_varying(&self.unknown, study.control, |study| self.solved(study))
    }
}

#[derive(Default)]
pub struct Solve {
    goal: Option<Goal>,
}

impl View for Solve {
    type Query = Goal;
    const HINTS: &str = "Enter new question  A apply  Tab edit  Esc back";
    const ADVICE: &str = "Press Enter to choose what may change, and the target that it must meet.";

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
        let rest = painter.paragraph(rest, "With that value, which Space A applies:", Role::Faint);
        let rows = solved.results.rows(app.tables.sheet().scope.unit);
        app.views.scroll.draw(painter, pane, rest, &aligned(&rows));
    }

    fn text(solved: &Solved) -> Option<Result<String>> {
        Some(Ok(solved.sentence.clone()))
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        match action {
            ViewAction::Opened { again: false } if app.views.get::<Solve>().goal.is_some() => {}
            ViewAction::Opened { .. } | ViewAction::Enter => pick_unknown(app)?,
            ViewAction::Apply => apply(app)?,
            _ => Views::scroll(app, action)?,
        }
        Ok(())
    }
}

fn pick_unknown(app: &mut App) -> Result<()> {
    let model = app.model()?;
    let system = &model.system;
    let entry = |name: &str, detail| {
        let unknown = name.to_string();
        item(name, detail, move |app| {
            ask_for_target(app, unknown.clone());
            Ok(())
        })
    };
    let size = if system.has_crews() {
        "units, with spares"
    } else {
        "as the last row repeats"
    };
    let here = app.tables.pictured().field();
    let is_other = |name: &String| Some(name) != here.as_ref();
    let mut items = Vec::from_iter(
        here.iter()
            .map(|name| entry(name, "the field under the cursor")),
    );
    let spares = counts_of_spares(app.tables.table())
        .into_iter()
        .filter(is_other);
    items.extend(spares.map(|name| entry(&name, "with its spares")));
    items.extend(system.n().map(|_| entry("n", size)));
    // A series or parallel system has a k, but no place to write another.
    let has_k = system.has_crews()
        || (system.k().is_some() && !app.document.root().get("system").get("k").is_null());
    let rule = if app.tables.trail().is_empty() {
        "how many count"
    } else {
        "of the whole system"
    };
    items.extend(has_k.then(|| entry("k", rule)));
    items.extend(
        system
            .has_crews()
            .then(|| entry("crews", "repairs at once")),
    );
    let in_blocks = counts_in_blocks(app.tables.sheet()).filter(|(name, _)| is_other(name));
    items.extend(in_blocks.map(|(name, detail)| entry(&name, detail)));
    let about = |name: &str| {
        if app.tables.sheet().scope.is_param(name) {
            "a param"
        } else {
            "or a profile's peak"
        }
    };
    items.extend(
        model
            .params
            .iter()
            .map(|own| entry(&own.name, about(&own.name))),
    );
    if items.is_empty() {
        app.status
            .say("There is nothing to solve for here; put the cursor on a number")
    } else {
        Picker::new("Solve for", items).open(app)
    }
    Ok(())
}

/// Returns the count of each row on show that has `required`, from the cursor's on.
fn counts_of_spares(grid: &Grid) -> Vec<String> {
    const MOST: usize = 50;
    let sheet = &grid.sheet;
    let count = |row: usize| {
        REQUIRED
            .of(sheet.document.root.at(&sheet.part_at(row, 0)?.path))
            .as_text()?;
        Some(format!("{}.{}", sheet.name_at(row, 0)?, COUNT.key))
    };
    let rows = (grid.row()..sheet.rows()).chain(0..grid.row());
    rows.take(1000).filter_map(count).take(MOST).collect()
}

/// Returns the crews of each block that has them, and the count of its last row, which are its spares.
fn counts_in_blocks(sheet: &Sheet) -> impl Iterator<Item = (String, &'static str)> {
    let root = &sheet.document.root;
    let has_crews = |block: &Node| {
        kind_of(block).is_ok_and(|kind| kind.fields.iter().any(|field| field.key == CREWS.key))
    };
    let groups = root
        .get("blocks")
        .entries()
        .iter()
        .filter(move |(_, block)| has_crews(block));
    groups.flat_map(|(name, group)| {
        let units = group.get("components");
        let last = units.len().saturating_sub(1);
        let home = ["blocks".into(), name.as_str().into()];
        let unit = address::shortest(
            root,
            &sheet.scope,
            &home,
            units.item(last).get("name").as_text(),
            Some(last),
        );
        let spares = unit.map(|unit| (format!("{unit}.{}", COUNT.key), "spares"));
        spares
            .into_iter()
            .chain([(format!("{}.{}", name.trim(), CREWS.key), "repairs at once")])
    })
}

fn ask_for_target(app: &mut App, unknown: String) {
    let asked: Option<Target> =
        (app.views.get::<Solve>().goal.as_ref()).map(|goal| goal.target.clone());
    let last: Option<Target> = asked.or_else(|| app.tables.sheet().targets().into_iter().next());
    let text: String = last.map_or("availability >= 0.99999".into(), |target| target.describe());
    let title = format!("Target for {unknown}: a measure, >= or <=, and a value");
    let set = move |app: &mut App, text: &str| {
        let unknown = unknown.clone();
        let target = Target::parse(text)?;
        app.views.get_mut::<Solve>().goal = Some(Goal { unknown, target });
        Ok(())
    };
    Prompt::new(&title, set).offering(&text).live().open(app);
}

fn apply(app: &mut App) -> Result<()> {
    let goal = app.views.get::<Solve>().goal.as_ref();
    let solved = goal.and_then(|goal| app.answers.fresh(goal));
    let solved = match solved {
        Some(solved) if app.panes.view == ViewName::Solve => solved,
        _ => bail!("there is no answer to apply; Space s solves for a target"),
    };
    let unknown = solved.unknown.clone();
    let value = solved.value.to_string();
    if address::is_address(app.document.root(), unknown.name()) {
        let scope = &app.tables.sheet().scope;
        app.commit(Address::find(app.document.root(), scope, unknown.name())?.set(scope, &value));
        app.status.say(format!(
            "{} is now {value}; Ctrl-Z undoes it",
            unknown.name()
        ));
        return Ok(());
    }
    if unknown.name() == DEMAND.key && demand::place(app.document.root()).is_some() {
        let root: Node = demand::with_peak(
            app.document.root(),
            &solved.value,
            &app.tables.sheet().scope,
            &mut None,
        )?;
        app.commit(root);
        app.status
            .say(format!("The demand now peaks at {value}; Ctrl-Z undoes it"));
        return Ok(());
    }
    if !app.tables.trail().is_empty() {
        app.tables
            .show_system(app.document.current(), &Tab::Components);
    }
    let settings = &app.tables.settings().sheet;
    let name = unknown.name();
    let own = if matches!(unknown, Unknown::Param(_)) {
        None
    } else {
        settings.setting(name)
    };
    // If k or n names a param, the value goes to that param.
    let param = settings.param_row(&own.map_or(name.into(), |row| settings.text(row, 0)));
    let Some(row) = param.or(own) else {
        bail!("{name} is no longer in the model")
    };
    cell::write_setting(app, row, &value)?;
    app.status
        .say(format!("{name} is now {value}; Ctrl-Z undoes it"));
    Ok(())
}
