//! These commands open, start and leave documents.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::recovering;
use super::saving::guard;

use crate::control::Control;
use crate::error::{Error, Result, bail};
use crate::project::{Assignment, Project};
use crate::scenario::grammar::Override;
use crate::scenario::{Node, Opened, address, encoding, file, import, samples};
use crate::tui::app::{App, Effect, Level, then};
use crate::tui::document::{Provenance, title_of};
use crate::tui::layers::preview::{self, ImportSource, Purpose, Reading};
use crate::tui::layers::source::{self, SourcePane};
use crate::tui::layers::{cell, file_picker};
use crate::tui::sheet::is_unfinished;

/// Opens the first file, or the first sample.
pub fn start(app: &mut App, path: Option<&Path>, overrides: &[Override]) -> Result<()> {
    let sample = PathBuf::from(format!("{}{}", samples::PREFIX, samples::ALL[0].0));
    let first = path.unwrap_or(&sample);
    let loaded = loader(app, first.into(), false)()?;
    if matches!(loaded, Loaded::Table(..)) {
        // Something must be open in case the import is cancelled.
        show(app, &sample, loader(app, sample.clone(), false)()?)?;
    }
    match &loaded {
        Loaded::Valid(project, _) if !overrides.is_empty() => {
            let assignment = Assignment {
                params: overrides.into(),
                ..Assignment::default()
            };
            project.revised(project.document.clone(), assignment, &Control::default())?;
        }
        Loaded::Faulty { error, .. } if !overrides.is_empty() => return Err(error.clone()),
        Loaded::Table(..) if !overrides.is_empty() => {
            bail!("an imported file has no params to set; leave out --set")
        }
        _ => {}
    }
    show(app, first, loaded)?;
    if !overrides.is_empty() {
        app.commit(address::written(app.document.root(), overrides)?);
    }
    if !app.layers.has(Level::Preview) {
        recovering::offer(app, path.is_none());
    }
    app.conclude(Ok(()));
    Ok(())
}

enum Loaded {
    Valid(Box<Project>, Opened),
    /// A faulty scenario is to be mended in the source pane. Its document is empty if the text is
    /// not YAML.
    Faulty {
        opened: Opened,
        text: String,
        error: Error,
    },
    /// The user previews an imported file first.
    Table(ImportSource, Box<Reading>),
}

/// Makes an import the open document.
struct Replace(PathBuf);

impl Purpose for Replace {
    fn take(
        &self,
        app: &mut App,
        opened: Opened,
        project: Result<Project>,
        _: &import::Options,
    ) -> Result<()> {
        app.open(opened.document.clone(), Provenance::of(&self.0, &opened));
        app.answers.adopt(project?);
        recovering::offer(app, false);
        Ok(())
    }
}

/// Returns a task that loads a file. A table is always previewed, and a graph if it leaves a question
/// open or the user `insists`.
fn loader(app: &App, path: PathBuf, insists: bool) -> impl FnOnce() -> Result<Loaded> + use<> {
    let budget = app.host.environment.budget;
    move || {
        let in_file = |error: Error| error.in_file(path.display());
        let bytes = Opened::bytes_of(&path).map_err(in_file)?;
        let purpose = Box::new(Replace(path.clone()));
        let source = ImportSource {
            path: path.clone(),
            bytes,
            budget,
            purpose,
        };
        let reading = source.read(&import::Options::default());
        let account = &reading.account;
        let is_refused = reading.fault().is_some();
        let is_due = |table: &Arc<import::Table>| insists || is_refused || !table.is_of_graph;
        if account.tables.iter().any(is_due) || !account.questions.is_empty() {
            return Ok(Loaded::Table(source, Box::new(reading)));
        }
        let error = match reading.imported {
            Ok((opened, Ok(project))) => return Ok(Loaded::Valid(Box::new(project), opened)),
            Ok((_, Err(error))) | Err(error) => in_file(error),
        };
        match mendable(&path) {
            Some((opened, text)) => Ok(Loaded::Faulty {
                opened,
                text,
                error,
            }),
            None => Err(error),
        }
    }
}

/// Returns the text of a scenario file that the source pane can take.
fn mendable(path: &Path) -> Option<(Opened, String)> {
    path.metadata()
        .ok()
        .filter(|own| own.is_file() && own.len() <= source::MOST_BYTES as u64)?;
    let bytes = file::read(path).ok()?;
    let options = import::Options::default();
    let (text, format) = encoding::decode(&bytes).ok()?;
    if text.trim().is_empty()
        || text.contains('\0')
        || import::convert(path, &text, &options, &mut Default::default())
            .ok()?
            .is_some()
    {
        return None;
    }
    let unread = Opened {
        on_disk: Some((format, file::stamp(&bytes))),
        ..Opened::default()
    };
    let has_system = |opened: &Opened| matches!(opened.document.root.get("system"), Node::Map(_));
    Some(match Opened::open(path, &options).ok().filter(has_system) {
        Some(opened) => (opened.clone(), opened.document.source().into()),
        None => (unread, text),
    })
}

fn show(app: &mut App, path: &Path, loaded: Loaded) -> Result<()> {
    if let Loaded::Valid(_, opened) | Loaded::Faulty { opened, .. } = &loaded {
        app.open(opened.document.clone(), Provenance::of(path, opened));
    }
    match loaded {
        Loaded::Table(source, reading) => {
            let folder = path.parent().unwrap_or(path).into();
            preview::open(
                app,
                source,
                import::Options {
                    folder,
                    ..Default::default()
                },
                *reading,
            )
        }
        Loaded::Valid(project, opened) => {
            app.answers.adopt(*project);
            let notes = opened.account.lines();
            if !notes.is_empty() {
                app.status.say(format!("Note: {}", notes.join("; ")));
            }
        }
        // A figure that is only lacking is asked for beside the tables.
        Loaded::Faulty { error, .. } if is_unfinished(&error) && !app.document.root().is_null() => {
        }
        Loaded::Faulty { text, error, .. } => {
            app.layers
                .open(SourcePane::new(&text, error.line().unwrap_or(1)));
            if app.document.root().is_null() {
                app.document.start_mending(text);
            }
        }
    }
    Ok(())
}

pub fn pick_file(app: &mut App) {
    file_picker::open(app, app.document.folder(), "Open", |app, path| {
        open(app, path, false)
    });
}

pub fn pick_import(app: &mut App) {
    file_picker::open(app, app.document.folder(), "Import", |app, path| {
        open(app, path, true)
    });
}

fn open(app: &mut App, path: PathBuf, previews: bool) -> Result<()> {
    let load = move |app: &mut App| {
        let read = path.clone();
        let path = path.clone();
        let asked_at = app.document.revision();
        app.status.say(format!("Opening {}…", title_of(&path)));
        let finish = move |app: &mut App, opened| {
            // The user has not yet been asked about edits that were made while the file was
            // loading.
            let _ = cell::accept(app);
            if asked_at != app.document.revision() {
                return open(app, path, previews);
            }
            show(app, &path, opened)?;
            if !app.layers.has(Level::Preview) {
                recovering::offer(app, false);
            }
            Ok(())
        };
        app.in_background(loader(app, read, previews), finish);
        Ok(())
    };
    guard(app, then(load))
}

pub fn quit(app: &mut App) -> Result<()> {
    // Valid text in an open cell counts as unsaved work too.
    let _ = cell::accept(app);
    let leave = |app: &mut App| {
        app.document.journal().record(None);
        app.host.effects.push(Effect::Quit);
        Ok(())
    };
    guard(app, then(leave))
}
