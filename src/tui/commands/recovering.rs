//! Offering back the work of a nubar that ended without saving.

use std::path::PathBuf;
use std::rc::Rc;

use super::saving::guard;
use crate::error::{Result, bail};
use crate::scenario::{Opened, import};
use crate::text::counted;
use crate::tui::app::{App, then};
use crate::tui::document::{Orphan, Provenance};
use crate::tui::layers::question::Question;
use crate::tui::layers::source::SourcePane;

/// Offers unsaved work on this file, or with `any` on whatever file. False if there is none at all.
pub fn offer(app: &mut App, any: bool) -> bool {
    let mut orphans = Orphan::all(app.host.environment.journals.as_deref());
    let Some(newest) = orphans.first() else {
        return false;
    };
    let real = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
    let is_ours = |orphan: &Orphan| match &orphan.file {
        Some((path, _)) => Some(real(path)) == app.document.path().map(real),
        None => orphan.title == app.document.title(),
    };
    let Some(index) = orphans.iter().position(is_ours).or(any.then_some(0)) else {
        let title = &newest.title;
        app.status.mention(format!(
            "There is unsaved work on {title}; press : and choose Recover"
        ));
        return true;
    };
    let orphan = Rc::new(orphans.swap_remove(index));
    let age = match orphan.age.as_secs() as usize / 60 {
        0 => "a moment".into(),
        minutes @ ..120 => counted(minutes, "minute"),
        minutes @ ..2880 => counted(minutes / 60, "hour"),
        minutes => counted(minutes / 1440, "day"),
    };
    let (title, kept) = (&orphan.title, orphan.clone());
    let text = format!("Unsaved work can be recovered: {title}, last edited {age} ago.");
    let restore = then(move |app| restore(app, &kept));
    let discard = move |_: &mut App| {
        orphan.discard();
        Ok(())
    };
    Question::new(text)
        .answer('\n', "restore it", move |app| guard(app, restore.clone()))
        .answer('D', "discard it", discard)
        .open(app);
    true
}

/// The recovered work becomes an edit of the file as it is now, so undo shows the file.
fn restore(app: &mut App, orphan: &Orphan) -> Result<()> {
    let work = orphan.read()?;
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
        app.layers.open(SourcePane::new(text));
    }
    app.document.restore(work, app.tables.bookmark());
    app.tables.open(app.document.current());
    app.document.journal().flush();
    match app.document.journal().take_failure() {
        None => orphan.discard(),
        Some(why) => bail!("restored, but it cannot be journalled ({why}), so save it now"),
    }
    app.status
        .say("Restored; the file itself is unchanged until you save");
    Ok(())
}
