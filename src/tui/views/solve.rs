//! This view finds the n, k, crews, spares or param that just meets a target.

use ratatui::layout::Rect;

use crate::analysis::Study;
use crate::analysis::solve::{self, Unknown};
use crate::analysis::target::Target;
use crate::error::{Key, Result, bail};
use crate::number::Exact;
use crate::report::operation::Operating;
use crate::report::record::aligned;
use crate::report::results::{self, Results};
use crate::scenario::Node;
use crate::scenario::demand::{self, DEMAND};
use crate::scenario::grammar::field::{COUNT, REQUIRED};
use crate::scenario::kinds::kind_of;
use crate::scenario::kinds::standby::CREWS;
use crate::tui::app::{App, View, Views};
use crate::tui::geometry::inside;
use crate::tui::keys::{ViewAction, ViewName};
use crate::tui::layers::cell;
use crate::tui::layers::picker::{Item, Picker, item};
use crate::tui::layers::prompt::Prompt;
use crate::tui::paint::Painter;
use crate::tui::sheet::{Sheet, Tab};
use crate::tui::tables::Grid;
use crate::tui::theme::Role;
use crate::tui::work::queries::Summary;
use crate::tui::work::{Context, Query, Subject};

#[derive(Clone, PartialEq)]
pub struct Goal {
    unknown: String,
    target: Target,
    /// The unknown stands here, if it is a count in a block.
    place: Option<Vec<Key>>,
}

/// This holds a goal, and for a count in a block the model with a param in its place.
#[derive(Clone)]
pub struct SolveQuery {
    goal: Goal,
    varied: Option<Subject>,
}

/// The varied model is not compared, as it follows from the goal and the model itself.
impl PartialEq for SolveQuery {
    fn eq(&self, other: &SolveQuery) -> bool {
        self.goal == other.goal
    }
}

impl Goal {
    fn question(&self, app: &App) -> SolveQuery {
        let varied = |place: &Vec<Key>| {
            let mut subject = app.answers.subject().clone();
            let root = &subject.document.root;
            let now = root.at(place).as_text().unwrap_or("1").into();
            let root = root.with_at(&["params".into(), self.unknown.as_str().into()], now);
            subject.document.root = root.with_at(place, self.unknown.as_str().into());
            subject
        };
        let is_there = |place: &&Vec<Key>| {
            matches!(
                app.document.root().at(&place[..place.len() - 1]),
                Node::Map(_)
            )
        };
        SolveQuery {
            goal: self.clone(),
            varied: self.place.as_ref().filter(is_there).map(varied),
        }
    }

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

impl Query for SolveQuery {
    type Answer = Solved;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Solved> {
        match self.varied.clone() {
            Some(subject) => context.study_other(study, subject, |varied| self.goal.solved(varied)),
            None => self.goal.solved(study),
        }
    }
}

#[derive(Default)]
pub struct Solve {
    goal: Option<Goal>,
}

impl View for Solve {
    type Query = SolveQuery;
    const HINTS: &str = "Enter new question  A apply  Tab edit  Esc back";
    const ADVICE: &str = "Press Enter to choose what may change, and the target that it must meet.";

    fn title(&self, _: &App) -> String {
        match &self.goal {
            Some(goal) => format!("Solve for {}: {}", goal.unknown, goal.target.describe()),
            None => "Solve".into(),
        }
    }

    fn query(&self, app: &App) -> Option<SolveQuery> {
        Some(self.goal.as_ref()?.question(app))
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
    let placed = |name: &str, detail, place: Option<Vec<Key>>| {
        let unknown = name.to_string();
        item(name, detail, move |app| {
            ask_for_target(app, unknown.clone(), place.clone());
            Ok(())
        })
    };
    let entry = |name: &str, detail| placed(name, detail, None);
    let size = if summary.has_crews {
        "units, with spares"
    } else {
        "as the last row repeats"
    };
    let spares = counts_of_spares(app.tables.table()).into_iter();
    let mut items: Vec<Item> = spares
        .map(|(name, place)| placed(&name, "with its spares", Some(place)))
        .collect();
    items.extend(summary.has_n.then(|| entry("n", size)));
    // A series or parallel system has a k, but no place to write another.
    let has_k = summary.has_crews
        || (summary.has_k && !app.document.root().get("system").get("k").is_null());
    let rule = if app.tables.trail().is_empty() {
        "how many count"
    } else {
        "of the whole system"
    };
    items.extend(has_k.then(|| entry("k", rule)));
    items.extend(summary.has_crews.then(|| entry("crews", "repairs at once")));
    items.extend(
        counts_in_blocks(app.tables.sheet())
            .map(|(name, detail, place)| placed(&name, detail, Some(place))),
    );
    let about = |name: &str| {
        if app.tables.sheet().scope.is_param(name) {
            "a param"
        } else {
            "or a profile's peak"
        }
    };
    items.extend(
        summary
            .params
            .iter()
            .map(|own| entry(&own.name, about(&own.name))),
    );
    if items.is_empty() {
        app.status
            .say("There is no n, k or param to solve for; Space P adds a param")
    } else {
        Picker::new("Solve for", items).open(app)
    }
}

/// Returns the count of each row on show that has `required`, from the cursor's on.
fn counts_of_spares(grid: &Grid) -> Vec<(String, Vec<Key>)> {
    const MOST: usize = 50;
    let sheet: &Sheet = &grid.sheet;
    let count = |row: usize| {
        let path: Vec<Key> = sheet.part_at(row, 0)?.path;
        let own: &Node = sheet.document.root.at(&path);
        let is_plain: bool = COUNT
            .of(own)
            .as_text()
            .is_none_or(|text| !sheet.scope.is_param(text));
        let name: String = own
            .get("name")
            .as_text()
            .map_or_else(|| format!("row {}", sheet.row_label(row)), String::from);
        (is_plain && !REQUIRED.of(own).is_null()).then(|| {
            (
                format!("count of {name}"),
                [path, vec![COUNT.key.into()]].concat(),
            )
        })
    };
    let rows = (grid.row()..sheet.rows()).chain(0..grid.row());
    rows.take(1000).filter_map(count).take(MOST).collect()
}

/// Returns the crews of each block that has them, and the count of its last row, which are its spares.
fn counts_in_blocks(sheet: &Sheet) -> impl Iterator<Item = (String, &'static str, Vec<Key>)> {
    let blocks = sheet.document.root.get("blocks").entries().iter();
    let has_crews = |block: &Node| {
        kind_of(block).is_ok_and(|kind| kind.fields.iter().any(|field| field.key == CREWS.key))
    };
    let groups = blocks.filter(move |(_, block)| has_crews(block));
    let counts = groups.flat_map(|(name, group)| {
        let units = group.get("components");
        let name = name.trim();
        let last = units.len().saturating_sub(1);
        let home = ["blocks".into(), name.into()];
        let unit = units
            .item(last)
            .get("name")
            .as_text()
            .unwrap_or("the last unit");
        [
            (
                format!("count of {unit} in {name}"),
                "spares",
                [
                    &home[..],
                    &["components".into(), last.into(), COUNT.key.into()],
                ]
                .concat(),
            ),
            (
                format!("crews of {name}"),
                "repairs at once",
                [&home[..], &[CREWS.key.into()]].concat(),
            ),
        ]
    });
    // A count that names a param is left out, as the param is solved for instead.
    counts.filter(|(_, _, place)| {
        let root = &sheet.document.root;
        matches!(root.at(&place[..place.len() - 1]), Node::Map(_))
            && !root
                .at(place)
                .as_text()
                .is_some_and(|text| sheet.scope.is_param(text))
    })
}

fn ask_for_target(app: &mut App, unknown: String, place: Option<Vec<Key>>) {
    let asked: Option<Target> =
        (app.views.get::<Solve>().goal.as_ref()).map(|goal| goal.target.clone());
    let last: Option<Target> = asked.or_else(|| app.tables.sheet().targets().into_iter().next());
    let text: String = last.map_or("availability >= 0.99999".into(), |target| target.describe());
    let title = format!("Target for {unknown}: a measure, >= or <=, and a value");
    let set = move |app: &mut App, text: &str| {
        let unknown = unknown.clone();
        let target = Target::parse(text)?;
        app.views.get_mut::<Solve>().goal = Some(Goal {
            unknown,
            target,
            place: place.clone(),
        });
        Ok(())
    };
    Prompt::new(&title, set).offering(&text).live().open(app);
}

fn apply(app: &mut App) -> Result<()> {
    let goal = app.views.get::<Solve>().goal.as_ref();
    let solved = goal.and_then(|goal| app.answers.fresh(&goal.question(app)));
    let solved = match solved {
        Some(solved) if app.panes.view == ViewName::Solve => solved,
        _ => bail!("there is no answer to apply; Space s solves for a target"),
    };
    let unknown = solved.unknown.clone();
    let value = solved.value.to_string();
    if let Some(place) = goal.and_then(|goal| goal.question(app).varied.and(goal.place.clone())) {
        app.commit(app.document.root().with_at(&place, value.as_str().into()));
        app.status.say(format!(
            "The {} is now {value}; Ctrl-Z undoes it",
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
