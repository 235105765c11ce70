//! Offers back the work of a run that ended without saving.

use std::path::PathBuf;
use std::rc::Rc;

use super::saving::guard;
use crate::error::{Result, bail};
use crate::scenario::{Opened, import};
use crate::text::counted;
use crate::tui::app::{App, then};
use crate::tui::document::{JournalStatus, Leftover, Provenance};
use crate::tui::layers::picker::{Picker, item};
use crate::tui::layers::question::Question;
use crate::tui::layers::source::SourcePane;

/// Offers unsaved work at start-up: on this file, or with `any` on whatever file.
pub fn offer(app: &mut App, any: bool) {
    let mut found = Leftover::all(app.host.environment.journals.as_deref());
    found.retain(|own| own.fate != JournalStatus::Discarded);
    let real = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
    let is_ours = |own: &Leftover| match &own.file {
        Some((path, _)) => Some(real(path)) == app.document.path().map(real),
        None => own.title == app.document.title(),
    };
    let first = |fate: JournalStatus| found.iter().position(|own| own.fate == fate);
    let orphan = if any {
        first(JournalStatus::Orphaned)
    } else {
        None
    };
    let index = found
        .iter()
        .position(is_ours)
        .or(orphan)
        .or(first(JournalStatus::Damaged));
    if let Some(index) = index {
        ask(app, Rc::new(found.swap_remove(index)));
    } else if let Some(other) = found
        .iter()
        .find(|own| any || own.fate == JournalStatus::Orphaned)
    {
        let title = &other.title;
        app.status.mention(format!(
            "There is unsaved work on {title}; :recover offers it"
        ));
    }
}

/// Lists all that can be recovered, discarded work too.
pub fn pick(app: &mut App) {
    let mut found = Leftover::all(app.host.environment.journals.as_deref());
    let entry = |own: Leftover| {
        let (label, detail) = match (format!("{}, {} ago", own.title, age(&own)), own.fate) {
            (label, JournalStatus::Held(process)) => {
                (format!("{label}, in process {process}"), "open")
            }
            (label, JournalStatus::Discarded) => (label, "discarded"),
            (label, _) => (label, "unsaved"),
        };
        let own = Rc::new(own);
        item(label, detail, move |app| {
            ask(app, own.clone());
            Ok(())
        })
    };
    match found.len() {
        0 => app.status.say("There is no unsaved work to recover"),
        1 => ask(app, Rc::new(found.remove(0))),
        _ => Picker::new("Recover", found.into_iter().map(entry)).open(app),
    }
}

fn age(leftover: &Leftover) -> String {
    match leftover.age.as_secs() as usize / 60 {
        0 if leftover.age.as_secs() < 5 => "a moment".into(),
        0 => counted(leftover.age.as_secs() as usize, "second"),
        minutes @ ..120 => counted(minutes, "minute"),
        minutes @ ..2880 => counted(minutes / 60, "hour"),
        minutes => counted(minutes / 1440, "day"),
    }
}

fn ask(app: &mut App, leftover: Rc<Leftover>) {
    let title = &leftover.title;
    let age = age(&leftover);
    let kept = leftover.clone();
    let dropped = leftover.clone();
    let restoring = then(move |app| restore(app, &kept));
    let restore = move |app: &mut App| guard(app, restoring.clone());
    let discard = move |app: &mut App| {
        dropped.discard();
        app.status.say("Discarded; :recover has it for a week");
        Ok(())
    };
    let text = format!("Unsaved work can be recovered: {title}, last edited {age} ago.");
    let question = match leftover.fate {
        JournalStatus::Orphaned => Question::new(text)
            .answer('\n', "restore it", restore)
            .control('d', "discard it", discard),
        JournalStatus::Held(process) => Question::new(format!(
            "{text} It is still open in process {process}, perhaps on a connection \
                 that has dropped."
        ))
        .answer('\n', "restore a copy", restore),
        JournalStatus::Discarded => Question::new(format!(
            "Discarded work can be recovered: {title}, from {age} ago."
        ))
        .answer('\n', "restore it", restore),
        JournalStatus::Damaged => Question::new(format!(
            "A journal of unsaved work from {age} ago is damaged. What is left of it \
                 can be read as text: {}",
            leftover.path.display()
        ))
        .control('d', "discard it", discard),
    };
    question.open(app);
}

/// Restores recovered work as an edit of the file as it is now, so that undo shows the file.
fn restore(app: &mut App, leftover: &Leftover) -> Result<()> {
    let work = leftover.read()?;
    let on_disk = work.file.as_ref().and_then(|(path, _)| {
        let opened = Opened::open(path, &import::Options::default()).ok()?;
        Some((Provenance::of(path, &opened), opened.document))
    });
    let alone = || {
        (
            Provenance::unsaved(work.title.clone(), None),
            work.document.clone(),
        )
    };
    let (provenance, document) = on_disk.unwrap_or_else(alone);
    app.open(document, provenance);
    if let Some(text) = &work.typing {
        app.layers.open(SourcePane::new(text, 1));
    }
    app.document.restore(work, app.tables.bookmark());
    app.tables.open(app.document.current());
    app.document.journal().flush();
    match app.document.journal().take_failure() {
        None => leftover.forget(),
        Some(why) => bail!("restored, but it cannot be journalled ({why}), so save it now"),
    }
    app.status
        .say("Restored; the file itself is unchanged until you save");
    Ok(())
}
