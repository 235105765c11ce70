//! These commands start a new model, from a job or from a kind of system.

use super::definitions::target_prompt;
use super::saving::guard;
use crate::error::Result;
use crate::scenario::{Document, Node, templates};
use crate::tui::app::{App, Then, then};
use crate::tui::document::Provenance;
use crate::tui::layers::cell;
use crate::tui::layers::picker::{Item, Picker, item};
use crate::tui::layers::prompt::Prompt;
use crate::tui::panes::Pane;

/// A common job starts from parts in series, with a target.
struct Job {
    name: &'static str,
    about: &'static str,
    /// This target is offered.
    target: &'static str,
    /// Its parts come with no repair times, so one is asked for.
    asks_for_repair: bool,
    advice: &'static str,
}

const JOBS: [Job; 2] = [
    Job {
        name: "plant",
        about: "Machines with MTTF and MTTR, and their spares",
        target: "99.99%",
        asks_for_repair: false,
        advice: "Type a name, and Tab on to its MTTF and MTTR; Tab > makes it a block",
    },
    Job {
        name: "web service",
        about: "Services known by their vendors' percentages",
        target: "99.9%",
        asks_for_repair: true,
        advice: "Type a name, Tab, and its p, as 99.99% or 4n; Tab > makes it a block",
    },
];

/// These kinds of system are jobs too.
const FIRST_KINDS: [&str; 2] = ["network", "ladder"];

fn open(app: &mut App, start: &str) {
    let provenance: Provenance = Provenance::unsaved("untitled".into(), app.document.own_folder());
    let root: Node = templates::scenario(start).with("system", templates::blank(start));
    app.open(Document::new(root), provenance);
}

/// Opens the first cell that a system without figures needs filled: its first row, or its default.
/// The typing has gone into `depth` blocks.
pub fn start_typing(app: &mut App, depth: usize) -> Result<()> {
    if app.tables.sheet().rows() == 0 {
        let first_row = then(move |app| cell::add_row_within(app, "", depth));
        let fields = app.tables.sheet().kind.map_or(&[][..], |kind| kind.fields);
        return match fields
            .iter()
            .find(|field| field.key == "k" && field.is_required)
        {
            Some(k) => ask_for_setting(app, k.label, &format!("k: {}", k.about), first_row),
            None => first_row(app),
        };
    }
    let settings = &app.tables.settings().sheet;
    let default: Option<usize> = settings.setting("edge p").or(settings.setting("default p"));
    let is_bare: bool = settings.system().get("defaults").is_null()
        && settings.system().get("components").is_null();
    match default {
        Some(row) if is_bare => {
            app.panes.focus = Pane::Settings;
            app.tables.go_to_setting(row);
            cell::offer(app);
            Ok(())
        }
        _ => Ok(()),
    }
}

fn guarded(name: &str, about: &str, begin: Then) -> Item {
    item(name, "", move |app| guard(app, begin.clone())).about(about, "")
}

pub fn pick(app: &mut App) {
    let job = |job: &'static Job| {
        let first_row: Then = then(|app| {
            app.status.say(job.advice);
            start_typing(app, 0)
        });
        let begin = move |app: &mut App| {
            open(app, "series");
            let next = first_row.clone();
            let next = if job.asks_for_repair {
                then(move |app| ask_for_repair(app, next.clone()))
            } else {
                next
            };
            target_prompt(job.target, next).open(app);
            Ok(())
        };
        guarded(job.name, job.about, then(begin))
    };
    let kind = |start: String| {
        let about: &str = templates::about(&start);
        let name: String = start.clone();
        let begin = move |app: &mut App| {
            open(app, &start);
            start_typing(app, 0)
        };
        guarded(&name, about, then(begin))
    };
    let others = move || {
        templates::starts()
            .filter(|start| !FIRST_KINDS.contains(&start.as_str()))
            .map(kind)
    };
    let list_others = move |app: &mut App| {
        Picker::new("Kind of system", others()).open(app);
        Ok(())
    };
    let other =
        item("another kind…", "", list_others).about("Such as parallel, standby or capacity", "");
    let usual = JOBS
        .iter()
        .map(job)
        .chain(FIRST_KINDS.map(String::from).map(kind));
    Picker::new(
        "New model",
        usual.chain([other]).chain(others().map(Item::rare)),
    )
    .open(app);
}

fn ask_for_repair(app: &mut App, next: Then) -> Result<()> {
    ask_for_setting(
        app,
        "default MTTR",
        "How long an outage of a service lasts, such as 30 min; empty if unknown",
        next,
    )
}

/// Asks for a setting of the system on show, and then goes on.
fn ask_for_setting(app: &mut App, label: &str, title: &str, next: Then) -> Result<()> {
    let settings = &app.tables.settings().sheet;
    let Some(row) = settings.setting(label) else {
        return next(app);
    };
    let set = move |app: &mut App, text: &str| {
        cell::write_setting(app, row, text)?;
        next(app)
    };
    Prompt::new(title, set)
        .offering(&settings.text(row, 0))
        .open(app);
    Ok(())
}
