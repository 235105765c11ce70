//! Opening, saving and recovering, none of which may lose an edit.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use crossterm::event::KeyCode;

use super::overlay::{Purpose, Reply};
use super::{App, Effect, Grid, Mode, Views};
use crate::control::Control;
use crate::error::{Error, Result, bail};
use crate::number::Exact;
use crate::scenario::build::Override;
use crate::scenario::encoding::TextFormat;
use crate::scenario::{Document, Opened, file, import, samples};
use crate::text::counted;
use crate::tui::editor::Editor;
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
    format: TextFormat,
    /// Where file dialogs start.
    folder: Option<PathBuf>,
    /// Tells this document from those that were open before it.
    serial: u64,
}

/// Something that would drop unsaved work.
#[derive(Clone)]
pub enum Intent {
    Quit,
    Open(PathBuf),
    New(&'static str),
    Restore(Rc<Orphan>),
}

#[derive(Clone)]
pub struct Saving {
    path: PathBuf,
    /// The user has agreed to replace whatever is there.
    overwrites: bool,
    /// The user has agreed to lose the comments and layout.
    rewrites: bool,
    then: Option<Intent>,
}

enum Saved {
    Written(Document, u64),
    WouldOverwrite,
    WouldRewrite,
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
        let offered = self.offer_recovery(path.is_none()).or(Ok(()));
        self.conclude(offered);
        Ok(())
    }

    fn show_file(&mut self, path: &Path, opened: Opened) {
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

    fn show_document(&mut self, document: Document, origin: Origin) {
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
                            let _: () = app.show_file(&path, opened);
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

    pub(super) fn save(&mut self, then: Option<Intent>) {
        match self.origin.path.clone() {
            Some(path) => self.write(Saving {
                path,
                overwrites: false,
                rewrites: false,
                then,
            }),
            None => self.ask_where_to_save(then),
        }
    }

    pub(super) fn ask_where_to_save(&mut self, then: Option<Intent>) {
        self.prompt(
            Purpose::SaveAs(then),
            &format!("Save as, in {}", self.folder().display()),
            &format!("{}.yaml", self.stem()),
        );
    }

    pub(super) fn save_as(&mut self, mut path: PathBuf, then: Option<Intent>) {
        // Under an extension such as .csv the file would not open again.
        if !path.extension().is_some_and(|extension| {
            extension.eq_ignore_ascii_case("yaml") || extension.eq_ignore_ascii_case("yml")
        }) {
            path.as_mut_os_string().push(".yaml");
        }
        self.write(Saving {
            path,
            overwrites: false,
            rewrites: false,
            then,
        });
    }

    pub(super) fn write(&mut self, saving: Saving) {
        if self.tasks > 0 {
            return self.message = Some((
                "a file is still being read or written; try again in a moment".into(),
                true,
            ));
        }
        let Saving {
            path,
            overwrites,
            rewrites,
            ..
        } = saving.clone();
        let is_own = self.origin.path.as_ref() == Some(&path);
        let (document, number, origin) = (
            self.document().clone(),
            self.history.number,
            self.origin.clone(),
        );
        let work = move || {
            // A file that nubar saves must open again.
            document.model(&[], &Control::default()).map_err(|error| {
                Error::new(format!("not saved, as the model has an error: {error}"))
            })?;
            let (written, is_faithful) = document.rendered()?;
            let on_disk = path
                .exists()
                .then(|| file::read(&path).ok().map(|bytes| file::stamp(&bytes)));
            if !overwrites && on_disk.is_some_and(|stamp| !is_own || stamp != origin.stamp) {
                return Ok(Saved::WouldOverwrite);
            }
            if !rewrites && !is_faithful {
                return Ok(Saved::WouldRewrite);
            }
            let bytes = origin.format.encode(written.source());
            file::write(&path, &bytes).map(|()| Saved::Written(written, file::stamp(&bytes)))
        };
        self.say("Saving…");
        // The continuation stays on this thread, as it may hold a journal's lock.
        self.saving = Some((saving, self.origin.serial));
        self.in_background(work, move |app, saved| {
            app.finish_saving(saved, number, is_own)
        });
    }

    fn finish_saving(&mut self, saved: Saved, number: u64, is_own: bool) -> Result<()> {
        let Some((saving, _)) = self
            .saving
            .take()
            .filter(|(_, serial)| *serial == self.origin.serial)
        else {
            return Ok(());
        };
        let title = title_of(&saving.path);
        let elsewhere = (
            KeyCode::Char('a'),
            "save as another file",
            Reply::SaveAs(saving.then.clone()),
        );
        match saved {
            Saved::WouldOverwrite => {
                let text = if is_own {
                    format!("{title} has changed on disk since it was read.")
                } else {
                    format!("{title} exists already.")
                };
                self.question(
                    text,
                    vec![
                        (
                            KeyCode::Char('o'),
                            "overwrite it",
                            Reply::Write(Saving {
                                overwrites: true,
                                ..saving
                            }),
                        ),
                        elsewhere,
                    ],
                );
            }
            Saved::WouldRewrite => {
                let text = format!(
                    "This change cannot be fitted into the layout of {title}; its comments would be lost."
                );
                self.question(
                    text,
                    vec![(
                        KeyCode::Char('r'),
                        "rewrite it",
                        Reply::Write(Saving {
                            rewrites: true,
                            ..saving
                        }),
                    )],
                );
            }
            Saved::Written(document, stamp) => {
                self.history.mark_saved(number, document);
                self.say(format!("Saved {}", saving.path.display()));
                self.origin = Origin {
                    title,
                    folder: saving.path.parent().map(Path::to_path_buf),
                    path: Some(saving.path),
                    stamp: Some(stamp),
                    ..self.origin.clone()
                };
                self.write_journal();
                return saving.then.map_or(Ok(()), |intent| self.guard(intent));
            }
        }
        Ok(())
    }

    /// Offers unsaved work on this file, or with `any` on whatever file.
    pub(super) fn offer_recovery(&mut self, any: bool) -> Result<()> {
        let mut orphans = Orphan::all(self.environment.journals.as_deref());
        let real = |path: Option<&PathBuf>| {
            path.map(|path| path.canonicalize().unwrap_or_else(|_| path.clone()))
        };
        let is_ours = |orphan: &Orphan| match &orphan.file {
            Some((path, _)) => real(Some(path)) == real(self.origin.path.as_ref()),
            None => orphan.title == self.origin.title,
        };
        let Some(index) = orphans
            .iter()
            .position(is_ours)
            .or((any && !orphans.is_empty()).then_some(0))
        else {
            if orphans.is_empty() {
                bail!("there is no unsaved work to recover");
            }
            return {
                self.say(format!(
                    "There is unsaved work on {}; press : and choose Recover",
                    orphans[0].title
                ));
                Ok(())
            };
        };
        let orphan = Rc::new(orphans.swap_remove(index));
        let age = match orphan.age.as_secs() as usize / 60 {
            0 => "a moment".into(),
            minutes @ ..120 => counted(minutes, "minute"),
            minutes @ ..2880 => counted(minutes / 60, "hour"),
            minutes => counted(minutes / 1440, "day"),
        };
        let answers = vec![
            (
                KeyCode::Enter,
                "restore it",
                Reply::Guard(Intent::Restore(orphan.clone())),
            ),
            (
                KeyCode::Char('D'),
                "discard it",
                Reply::Discard(orphan.clone()),
            ),
        ];
        self.question(
            format!(
                "Unsaved work can be recovered: {}, last edited {age} ago.",
                orphan.title
            ),
            answers,
        );
        Ok(())
    }

    /// The recovered work becomes an edit of the file as it is now, so undo shows the file.
    fn restore(&mut self, orphan: &Orphan) -> Result<()> {
        let work = orphan.read()?;
        match work
            .file
            .as_ref()
            .map(|(path, _)| (path, Opened::open(path, &import::Options::default())))
        {
            Some((path, Ok(opened))) => self.show_file(path, opened),
            _ => self.show_document(
                work.document.clone(),
                Origin {
                    title: work.title,
                    ..Origin::default()
                },
            ),
        }
        (self.origin.path, self.origin.stamp) = work.file.unzip();
        self.history.push(work.document, self.place());
        self.lay_out(vec!["system".into()], &Tab::Components);
        self.table = Grid::new(self.table.sheet.clone());
        self.mode.source = work.typing.as_deref().map(Editor::page);
        self.source_changed();
        self.journal.flush();
        match self.journal.take_failure() {
            None => orphan.discard(),
            Some(why) => bail!("restored, but it cannot be journalled ({why}), so save it now"),
        }
        self.say("Restored; the file itself is unchanged until you save");
        Ok(())
    }
}
