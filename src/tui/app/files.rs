//! Opening and starting documents, and asking before unsaved work is dropped.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use crossterm::event::KeyCode;

use super::overlay::Reply;
use super::{App, Effect, Grid, Mode, Views};
use crate::control::Control;
use crate::error::Result;
use crate::number::Exact;
use crate::scenario::build::Override;
use crate::scenario::encoding::TextFormat;
use crate::scenario::{Document, Opened, import, samples};
use crate::tui::history::History;
use crate::tui::recovery::Orphan;
use crate::tui::sheet::{Tab, templates};

/// Where the document came from.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub title: String,
    /// The scenario file that Save writes to.
    pub path: Option<PathBuf>,
    /// That file's digest when it was last read or written.
    pub stamp: Option<u64>,
    pub(super) format: TextFormat,
    /// Where file dialogs start.
    pub(super) folder: Option<PathBuf>,
    /// Tells this document from those that were open before it.
    pub(super) serial: u64,
}

/// Something that would drop unsaved work.
#[derive(Clone)]
pub enum Intent {
    Quit,
    Open(PathBuf),
    New(&'static str),
    Restore(Rc<Orphan>),
}

/// The path with a leading `~` replaced by the home folder.
pub fn expanded(text: &str) -> PathBuf {
    let below_home = text
        .trim()
        .strip_prefix("~/")
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    below_home.unwrap_or_else(|| text.trim().into())
}

/// Reads a file, and refuses one that is not a valid scenario.
pub fn load(path: &Path) -> Result<Opened> {
    let opened = Opened::open(path, &import::Options::default())?;
    opened
        .document
        .model(&[], &Control::default())
        .map_err(|error| error.in_file(path.display()))?;
    Ok(opened)
}

pub fn title_of(path: &Path) -> String {
    path.file_name().map_or_else(
        || path.display().to_string(),
        |name| name.to_string_lossy().into_owned(),
    )
}

impl App {
    /// Opens the first file, or the first sample.
    pub fn start(&mut self, path: Option<&Path>, overrides: &[Override]) -> Result<()> {
        let sample = PathBuf::from(format!("{}{}", samples::PREFIX, samples::ALL[0].0));
        self.show_file(path.unwrap_or(&sample), load(path.unwrap_or(&sample))?);
        if !overrides.is_empty() {
            self.document().model(overrides, &Control::default())?;
            let set = |root: crate::scenario::Node, (name, value): &Override| {
                root.with_at(
                    &["params".into(), name.as_str().into()],
                    value.retyped(Exact::clone).as_str().into(),
                )
            };
            self.commit(overrides.iter().fold(self.document().root.clone(), set));
        }
        self.offer_recovery(path.is_none());
        self.conclude(Ok(()));
        Ok(())
    }

    pub(super) fn show_file(&mut self, path: &Path, opened: Opened) {
        let real = path
            .canonicalize()
            .ok()
            .and_then(|_| std::path::absolute(path).ok());
        let (format, stamp) = opened
            .on_disk
            .filter(|_| real.as_ref().is_some_and(|path| path.is_file()))
            .unzip();
        let folder = real
            .as_ref()
            .and_then(|path| path.parent())
            .map(Path::to_path_buf);
        self.show_document(
            opened.document,
            Origin {
                title: title_of(path),
                path: real.filter(|_| stamp.is_some()),
                stamp,
                format: format.unwrap_or_default(),
                folder,
                serial: 0,
            },
        );
        self.message = (!opened.notes.is_empty()).then(|| {
            (
                format!(
                    "Note: {}",
                    opened
                        .notes
                        .iter()
                        .rev()
                        .cloned()
                        .collect::<Vec<String>>()
                        .join("; ")
                ),
                false,
            )
        });
    }

    pub(super) fn show_document(&mut self, document: Document, origin: Origin) {
        self.origin = Origin {
            serial: self.origin.serial + 1,
            ..origin
        };
        self.history = History::new(document);
        self.views = Views {
            baseline: self.views.baseline.take(),
            ..Views::default()
        };
        (self.mode, self.before, self.typing, self.before_escape) =
            (Mode::default(), None, None, None);
        self.forced.clear();
        self.desk.clear();
        self.table.sheet.figure = crate::scenario::build::Figure::P;
        self.lay_out(vec!["system".into()], &Tab::Components);
        (self.table, self.settings) = (
            Grid::new(self.table.sheet.clone()),
            Grid::new(self.settings.sheet.clone()),
        );
        self.write_journal();
    }

    pub(super) fn folder(&self) -> PathBuf {
        self.origin
            .folder
            .clone()
            .or_else(|| std::env::current_dir().ok())
            .unwrap_or_default()
    }

    /// The document's name without its extension, to name other files after.
    pub(super) fn stem(&self) -> String {
        let title = self.origin.title.trim_start_matches(samples::PREFIX);
        title
            .rsplit_once('.')
            .map_or(title, |(stem, _)| stem)
            .into()
    }

    /// Asks first, if there is unsaved work.
    pub(super) fn guard(&mut self, intent: Intent) -> Result<()> {
        if let Some(under_way) = &mut self.saving {
            under_way.then(intent);
            return Ok(());
        }
        if !self.is_unsaved() {
            return self.proceed(intent);
        }
        let answers = vec![
            (KeyCode::Char('y'), "save", Reply::SaveThen(intent.clone())),
            (
                KeyCode::Char('n'),
                "discard the changes",
                Reply::Proceed(intent),
            ),
        ];
        self.question(
            format!("{} has unsaved changes. Save them?", self.origin.title),
            answers,
        );
        Ok(())
    }

    pub(super) fn proceed(&mut self, intent: Intent) -> Result<()> {
        match intent {
            Intent::Quit => {
                self.journal.record(None);
                self.effects.push(Effect::Quit);
            }
            Intent::New(start) => {
                let origin = Origin {
                    title: "untitled".into(),
                    folder: self.origin.folder.clone(),
                    ..Origin::default()
                };
                self.show_document(Document::new(templates::scenario(start)), origin);
            }
            Intent::Open(path) => {
                let (read, asked_at) = (
                    path.clone(),
                    (self.origin.serial, self.history.number, self.typing.clone()),
                );
                self.say(format!("Opening {}…", title_of(&path)));
                self.in_background(
                    move || load(&read),
                    move |app, opened| {
                        // Edits made while the file was loading were not part of the question.
                        let _ = app.accept_edit();
                        let is_unchanged =
                            asked_at == (app.origin.serial, app.history.number, app.typing.clone());
                        if is_unchanged {
                            app.show_file(&path, opened);
                            app.offer_recovery(false);
                            Ok(())
                        } else {
                            app.guard(Intent::Open(path))
                        }
                    },
                );
            }
            Intent::Restore(orphan) => self.restore(&orphan)?,
        }
        Ok(())
    }
}
