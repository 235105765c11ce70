//! Opening, starting and leaving documents.

use std::path::{Path, PathBuf};

use super::recovering;
use super::saving::guard;

use crate::control::Control;
use crate::error::Result;
use crate::number::Exact;
use crate::project::Project;
use crate::scenario::grammar::Override;
use crate::scenario::templates;
use crate::scenario::{Document, Node, Opened, samples};
use crate::tui::app::{App, Effect, then};
use crate::tui::document::{Provenance, title_of};
use crate::tui::layers::picker::{Picker, item};
use crate::tui::layers::{cell, file_picker};

/// Opens the first file, or the first sample.
pub fn start(app: &mut App, path: Option<&Path>, overrides: &[Override]) -> Result<()> {
    let sample = PathBuf::from(format!("{}{}", samples::PREFIX, samples::ALL[0].0));
    let first = path.unwrap_or(&sample);
    let (project, opened) = app.opener(first.into())()?;
    project.with_params(overrides, &Control::default())?;
    show(app, first, (project, opened));
    if !overrides.is_empty() {
        let set = |root: Node, (name, value): &Override| {
            let value = value.retyped(Exact::clone).as_str().into();
            root.with_at(&["params".into(), name.as_str().into()], value)
        };
        app.commit(overrides.iter().fold(app.document.root().clone(), set));
    }
    recovering::offer(app, path.is_none());
    app.conclude(Ok(()));
    Ok(())
}

fn show(app: &mut App, path: &Path, (project, mut opened): (Project, Opened)) {
    let provenance = Provenance::of(path, &opened);
    app.open(opened.document, provenance);
    app.answers.adopt(project);
    if !opened.notes.is_empty() {
        opened.notes.reverse();
        app.status.say(format!("Note: {}", opened.notes.join("; ")));
    }
}

pub fn pick_file(app: &mut App) {
    file_picker::open(app, app.document.folder(), "Open", open);
}

fn open(app: &mut App, path: PathBuf) -> Result<()> {
    let load = move |app: &mut App| {
        let (read, path, asked_at) = (path.clone(), path.clone(), app.document.revision());
        app.status.say(format!("Opening {}…", title_of(&path)));
        let finish = move |app: &mut App, opened| {
            // Edits made while the file was loading were not part of the question.
            let _ = cell::accept(app);
            if asked_at != app.document.revision() {
                return open(app, path);
            }
            show(app, &path, opened);
            recovering::offer(app, false);
            Ok(())
        };
        app.in_background(app.opener(read), finish);
        Ok(())
    };
    guard(app, then(load))
}

pub fn pick_new(app: &mut App) {
    let entry = |start: String| {
        let name = start.clone();
        let begin = move |app: &mut App| {
            let provenance = Provenance::unsaved("untitled".into(), app.document.own_folder());
            app.open(Document::new(templates::scenario(&name)), provenance);
            Ok(())
        };
        let begin = then(begin);
        item(start, "", move |app| guard(app, begin.clone()))
    };
    Picker::new("New model", templates::starts().map(entry)).open(app);
}

pub fn quit(app: &mut App) -> Result<()> {
    // A cell that is being typed in is work too, as far as it is valid.
    let _ = cell::accept(app);
    let leave = |app: &mut App| {
        app.document.journal().record(None);
        app.host.effects.push(Effect::Quit);
        Ok(())
    };
    guard(app, then(leave))
}
