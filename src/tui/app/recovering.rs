//! Offering back the work of a nubar that ended without saving.

use super::files::{Intent, Origin};
use super::overlay::Reply;
use super::{App, Grid};
use crate::error::{Result, bail};
use crate::scenario::{Opened, import};
use crate::text::counted;
use crate::tui::editor::Editor;
use crate::tui::recovery::Orphan;
use crate::tui::sheet::Tab;
use crossterm::event::KeyCode;
use std::path::PathBuf;
use std::rc::Rc;

impl App {
    /// Offers unsaved work on this file, or with `any` on whatever file. False if there is none at all.
    pub(super) fn offer_recovery(&mut self, any: bool) -> bool {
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
            let hint = |orphan: &Orphan| {
                (
                    format!(
                        "There is unsaved work on {}; press : and choose Recover",
                        orphan.title
                    ),
                    false,
                )
            };
            self.message = self.message.take().or(orphans.first().map(hint));
            return !orphans.is_empty();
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
        true
    }

    /// The recovered work becomes an edit of the file as it is now, so undo shows the file.
    pub(super) fn restore(&mut self, orphan: &Orphan) -> Result<()> {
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
