//! These commands start a new model, from a job or from a kind of system.

use super::definitions::target_prompt;
use super::saving::guard;
use crate::error::Result;
use crate::scenario::{Document, Node, templates};
use crate::tui::app::{App, Then, then};
use crate::tui::document::Provenance;
use crate::tui::layers::cell;
use crate::tui::layers::picker::{Item, Picker, item};
use crate::tui::panes::Pane;

/// A common job starts from parts in series, with a target.
struct Job {
    name: &'static str,
    about: &'static str,
    /// This target is offered.
    target: &'static str,
    advice: &'static str,
}

const JOBS: [Job; 2] = [
    Job {
        name: "plant",
        about: "Machines with MTTF and MTTR, and their spares",
        target: "99.99%",
        advice: "Type a name, then Tab on to its MTTF, MTTR, count, and how many are required",
    },
    Job {
        name: "web service",
        about: "Services known by their vendors' percentages",
        target: "99.9%",
        advice: "Type a name, Tab, and its percentage; Space & puts a row in a zone",
    },
];

/// These kinds of system are listed first, right after the jobs.
const FIRST_KINDS: [&str; 2] = ["network", "ladder"];

fn open(app: &mut App, start: &str) {
    let provenance: Provenance = Provenance::unsaved("untitled".into(), app.document.own_folder());
    let root: Node = templates::scenario(start).with("system", templates::blank(start));
    app.open(Document::new(root), provenance);
}

/// Opens the first cell that a system without figures needs filled: its first row, or its default.
pub fn start_typing(app: &mut App) -> Result<()> {
    if app.tables.sheet().rows() == 0 {
        return cell::add_row(app, "");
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
            start_typing(app)
        });
        let begin = move |app: &mut App| {
            open(app, "series");
            target_prompt(job.target, first_row.clone()).open(app);
            Ok(())
        };
        guarded(job.name, job.about, then(begin))
    };
    let kind = |start: String| {
        let about: &str = templates::about(&start);
        let name: String = start.clone();
        let begin = move |app: &mut App| {
            open(app, &start);
            start_typing(app)
        };
        guarded(&name, about, then(begin))
    };
    let others = templates::starts().filter(|start| !FIRST_KINDS.contains(&start.as_str()));
    let kinds = FIRST_KINDS.map(String::from).into_iter().chain(others);
    let items: Vec<Item> = JOBS.iter().map(job).chain(kinds.map(kind)).collect();
    Picker::new("New model", items).open(app);
}
