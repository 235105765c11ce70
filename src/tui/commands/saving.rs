//! Saving, and asking before anything is replaced or unsaved work is dropped.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::error::{Result, bail};
use crate::tui::app::{App, Then};
use crate::tui::completion::{self, resolve};
use crate::tui::document::{Revision, Save, Saved, title_of};
use crate::tui::layers::prompt::Prompt;
use crate::tui::layers::question::Question;
use crate::tui::layers::source;
use crate::tui::work::guarded;

/// Does something that drops the document, but asks first if there is unsaved work.
pub fn guard(app: &mut App, next: Then) -> Result<()> {
    if let Some(waiting) = app.saves.waiting() {
        *waiting = Some(next);
    } else if app.document.is_unsaved() {
        let text = format!("{} has unsaved changes. Save them?", app.document.title());
        let after_saving = next.clone();
        let save_first = move |app: &mut App| {
            source::accept(app).map(|()| save(app, Some(after_saving.clone())))
        };
        Question::new(text)
            .answer('y', "save", save_first)
            .answer(
                'n',
                "discard them; :recover has them for a week",
                move |app| {
                    app.document.keep_discarded();
                    next(app)
                },
            )
            .open(app);
    } else {
        next(app)?;
    }
    Ok(())
}

pub fn save(app: &mut App, next: Option<Then>) {
    match app.document.path().cloned() {
        Some(path) => write(app, Save::to(path), next),
        None => ask_where(app, next),
    }
}

/// Asks where to write a file, and suggests the document's name with this ending.
pub fn ask_for_path(
    app: &mut App,
    verb: &str,
    ending: &str,
    take: impl Fn(&mut App, PathBuf) + 'static,
) {
    let title = format!("{verb}, in {}", app.document.folder().display());
    let submit = move |app: &mut App, text: &str| {
        let path = resolve(&app.document.folder(), text);
        if text.is_empty() || text.ends_with('/') {
            bail!("give the file a name");
        }
        take(app, path);
        Ok(())
    };
    let name = format!("{}{ending}", app.document.stem());
    let extension = Path::new(&name).extension().map(OsString::from);
    let paths = completion::paths(app.document.folder(), move |path| {
        path.extension() == extension.as_deref()
    });
    Prompt::new(&title, submit)
        .offering(&name)
        .completing(paths)
        .open(app);
}

pub fn ask_where(app: &mut App, next: Option<Then>) {
    ask_for_path(app, "Save as", ".yaml", move |app, mut path| {
        // Under an extension such as .csv the file would not open again.
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if extension != "yaml" && extension != "yml" {
            path.as_mut_os_string().push(".yaml");
        }
        write(app, Save::to(path), next.clone());
    });
}

fn write(app: &mut App, save: Save, next: Option<Then>) {
    // The follow-up action stays on this thread, as it may hold a journal's lock.
    if app.saves.push(save.clone(), next) {
        let work = app.document.writer(save);
        let revision = app.document.revision();
        app.status.say("Saving…");
        app.in_background(
            || Ok(guarded(work)),
            move |app, saved| finish(app, saved, &revision),
        );
    }
}

fn finish(app: &mut App, saved: Result<Saved>, revision: &Revision) -> Result<()> {
    let mut queue = app.saves.take();
    let saved = saved?;
    if !app.document.has_had(revision) {
        return Ok(());
    }
    let Some((save, next)) = queue.next() else {
        return Ok(());
    };
    let title = title_of(&save.path);
    let retry = |save: Save, next: Option<Then>| {
        move |app: &mut App| {
            write(app, save.clone(), next.clone());
            Ok(())
        }
    };
    let elsewhere = |next: Option<Then>| {
        move |app: &mut App| {
            ask_where(app, next.clone());
            Ok(())
        }
    };
    match saved {
        Saved::Refused(error) => Question::new(format!("Not saved. {title}: {}.", error.cause()))
            .answer('a', "save as another file", elsewhere(next))
            .open(app),
        Saved::WouldOverwrite { is_own } => {
            let text = if is_own {
                format!("{title} has changed on disk since it was read.")
            } else {
                format!("{title} exists already.")
            };
            let overwrite = retry(
                Save {
                    overwrites: true,
                    ..save
                },
                next.clone(),
            );

            Question::new(text)
                .answer('o', "overwrite it", overwrite)
                .answer('a', "save as another file", elsewhere(next))
                .open(app);
        }
        Saved::WouldRewrite => {
            let text = format!(
                "This change cannot be fitted into the layout of {title}; its comments would be lost."
            );
            let rewrite = retry(
                Save {
                    rewrites: true,
                    ..save
                },
                next,
            );
            Question::new(text)
                .answer('r', "rewrite it", rewrite)
                .open(app);
        }
        Saved::Written {
            document,
            stamp,
            kept_encoding,
        } => {
            let how = if kept_encoding {
                ""
            } else {
                ", now as UTF-8, since its old encoding lacks some of the letters"
            };
            app.document
                .mark_saved(revision, document, &save.path, stamp);
            app.status
                .say(format!("Saved {}{how}", save.path.display()));
            queue.for_each(|(save, next)| write(app, save, next));
            return next.map_or(Ok(()), |next| guard(app, next));
        }
    }
    Ok(())
}
