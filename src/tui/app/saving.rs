//! Saving, which asks before it replaces anything that the user has not seen.

use super::App;
use super::files::{Intent, Origin, title_of};
use super::overlay::{Purpose, Reply};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::scenario::{Document, file};
use crate::tui::work::guarded;
use crossterm::event::KeyCode;
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub struct Saving {
    path: PathBuf,
    /// The user has agreed to replace whatever is there.
    overwrites: bool,
    /// The user has agreed to lose the comments and layout.
    rewrites: bool,
    then: Option<Intent>,
}

impl Saving {
    fn unconfirmed(path: PathBuf, then: Option<Intent>) -> Saving {
        Saving {
            path,
            overwrites: false,
            rewrites: false,
            then,
        }
    }
}

/// The save that is being written.
pub struct UnderWay {
    saving: Saving,
    /// The document that it is for.
    serial: u64,
    /// A save that was asked for meanwhile.
    next: Option<Saving>,
}

impl UnderWay {
    /// Makes something wait for the last save that was asked for.
    pub fn then(&mut self, intent: Intent) {
        self.next.as_mut().unwrap_or(&mut self.saving).then = Some(intent);
    }
}

enum Saved {
    Written(Document, u64),
    WouldOverwrite,
    WouldRewrite,
}

impl App {
    pub(super) fn save(&mut self, then: Option<Intent>) {
        match self.origin.path.clone() {
            Some(path) => self.write(Saving::unconfirmed(path, then)),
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
        self.write(Saving::unconfirmed(path, then));
    }

    pub(super) fn write(&mut self, saving: Saving) {
        if let Some(under_way) = &mut self.saving {
            under_way.next = Some(saving);
            return;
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
        self.saving = Some(UnderWay {
            saving,
            serial: self.origin.serial,
            next: None,
        });
        self.in_background(
            move || Ok(guarded(work)),
            move |app, saved| app.finish_saving(saved, number, is_own),
        );
    }

    fn finish_saving(&mut self, saved: Result<Saved>, number: u64, is_own: bool) -> Result<()> {
        let Some(UnderWay { saving, next, .. }) = self
            .saving
            .take()
            .filter(|save| save.serial == self.origin.serial)
        else {
            return saved.map(drop);
        };
        let title = title_of(&saving.path);
        let elsewhere = (
            KeyCode::Char('a'),
            "save as another file",
            Reply::SaveAs(saving.then.clone()),
        );
        match saved? {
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
                let how = if self.origin.format.can_hold(document.source()) {
                    ""
                } else {
                    ", now as UTF-8, since its old encoding lacks some of the letters"
                };
                self.history.mark_saved(number, document);
                self.say(format!("Saved {}{how}", saving.path.display()));
                self.origin = Origin {
                    title,
                    folder: saving.path.parent().map(Path::to_path_buf),
                    path: Some(saving.path),
                    stamp: Some(stamp),
                    ..self.origin.clone()
                };
                self.write_journal();
                next.into_iter().for_each(|next| self.write(next));
                return saving.then.map_or(Ok(()), |intent| self.guard(intent));
            }
        }
        Ok(())
    }
}
