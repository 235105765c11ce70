//! Making a change part of the document, its history and its journal.

use super::App;
use crate::error::{Result, bail};
use crate::scenario::{Document, Node};
use crate::text::counted;
use crate::tui::recovery::Work;
use crate::tui::sheet::{Field, Sheet, Tab};

impl App {
    /// Remembers the results that the coming change is measured against.
    pub(super) fn note_results(&mut self) {
        self.before = self
            .desk
            .outcome()
            .filter(|(_, fresh)| *fresh)
            .map(|(outcome, _)| outcome);
    }

    /// Commits a sheet in which the cursor's cell, or others of its column, were written.
    pub(super) fn commit_cell(&mut self, sheet: Sheet) {
        let (root, field) = (sheet.root.clone(), self.grid().field());
        if matches!(field, Field::Part(_)) && sheet.tab != Tab::Settings {
            self.record(self.document().with_root(root));
            return self.adopt(sheet);
        }
        let n = self.table.sheet.n();
        self.commit(root);
        if matches!(field, Field::Size) && self.table.sheet.n() < n {
            self.say(format!(
                "Removed the last {}; u undoes it",
                counted(n - self.table.sheet.n(), "row")
            ));
        }
    }

    /// Commits any change, and lays the sheets out anew.
    pub(super) fn commit(&mut self, root: Node) {
        self.commit_document(self.document().with_root(root));
    }

    pub(super) fn commit_document(&mut self, document: Document) {
        let rows = self.table.sheet.rows();
        self.record(document);
        self.lay_out(self.table.sheet.home.clone(), &self.table.sheet.tab.clone());
        if rows != self.table.sheet.rows() {
            self.forced.clear();
        }
    }

    pub(super) fn record(&mut self, document: Document) {
        if document.root != self.document().root || !document.has_source_of(self.document()) {
            self.history.push(document, self.place());
            self.write_journal();
        }
    }

    pub(super) fn write_journal(&mut self) {
        let work = || Work {
            document: self.document().clone(),
            file: self.origin.path.clone().zip(self.origin.stamp),
            title: self.origin.title.clone(),
            typing: self.typing.as_deref().cloned(),
        };
        self.journal.record(self.is_unsaved().then(work));
    }

    pub(super) fn travel(&mut self, back: bool) -> Result<()> {
        let Some(place) = self.history.travel(back) else {
            bail!("there is nothing to {}", if back { "undo" } else { "redo" })
        };
        self.note_results();
        self.forced.clear();
        self.return_to(place);
        self.write_journal();
        Ok(())
    }
}
