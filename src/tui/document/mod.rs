//! This module holds the open document, with its history, its journal and the file that it came
//! from.

mod history;
mod journal;
mod recovery;
mod saving;

pub use journal::{Journal, Work};
pub use recovery::{JournalStatus, Leftover};
pub use saving::{Save, SaveQueue, Saved};

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::tables::Bookmark;
use crate::error::{Result, bail};
use crate::scenario::encoding::TextFormat;
use crate::scenario::{Document, Node, Opened, samples};
use history::History;

/// This says where a document came from.
#[derive(Clone, Default)]
pub struct Provenance {
    title: String,
    /// Save writes to this scenario file, which had this digest when it was last read or written.
    file: Option<(PathBuf, u64)>,
    format: TextFormat,
    /// The document was made from this table, graph or fault tree.
    imported: Option<PathBuf>,
    /// File dialogs start here.
    folder: Option<PathBuf>,
}

impl Provenance {
    pub fn unsaved(title: String, folder: Option<PathBuf>) -> Provenance {
        Provenance {
            title,
            folder,
            ..Provenance::default()
        }
    }

    pub fn of(path: &Path, opened: &Opened) -> Provenance {
        let real = path
            .canonicalize()
            .and_then(|_| std::path::absolute(path))
            .ok();
        let is_file = real.as_ref().is_some_and(|path| path.is_file());
        let on_disk = if is_file { opened.on_disk } else { None };
        let (format, stamp) = on_disk.unzip();
        Provenance {
            title: title_of(path),
            format: format.unwrap_or_default(),
            // Files made from an imported one go to the working folder.
            folder: if stamp.is_some() {
                real.as_deref().and_then(Path::parent).map(PathBuf::from)
            } else {
                None
            },
            imported: real.clone().filter(|_| is_file && stamp.is_none()),
            file: real.zip(stamp),
        }
    }
}

pub fn title_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().into_owned()
}

/// Identifies a document as it stood at one moment.
#[derive(Clone, PartialEq)]
pub struct Revision {
    serial: u64,
    number: u64,
    typing: Option<Arc<String>>,
}

/// This document is being edited. Every change made through it is journalled.
pub struct OpenDocument {
    history: History<Bookmark>,
    journal: Journal,
    provenance: Provenance,
    /// Tells this document from those that were open before it.
    serial: u64,
    /// The source pane has this text, once it has been typed in.
    typing: Option<Arc<String>>,
    /// The file's text is kept here while it is not YAML, and so cannot be the document.
    unreadable: Option<Arc<String>>,
    working_folder: PathBuf,
}

impl OpenDocument {
    pub fn new(journal: Journal, working_folder: PathBuf) -> OpenDocument {
        OpenDocument {
            history: History::new(Document::default()),
            journal,
            provenance: Provenance::default(),
            serial: 0,
            typing: None,
            unreadable: None,
            working_folder,
        }
    }

    pub fn replace(&mut self, document: Document, provenance: Provenance) {
        self.history = History::new(document);
        self.provenance = provenance;
        self.typing = None;
        self.unreadable = None;
        self.serial += 1;
        self.write_journal();
    }

    pub fn current(&self) -> &Document {
        &self.history.document
    }

    pub fn root(&self) -> &Node {
        &self.current().root
    }

    pub fn revision(&self) -> Revision {
        Revision {
            serial: self.serial,
            number: self.history.number,
            typing: self.typing.clone(),
        }
    }

    pub fn is_unsaved(&self) -> bool {
        self.history.is_unsaved() || (self.typing.is_some() && self.typing != self.unreadable)
    }

    pub fn title(&self) -> &str {
        &self.provenance.title
    }

    /// Returns the title without its extension, to name other files after.
    pub fn stem(&self) -> &str {
        let title = self.title().trim_start_matches(samples::PREFIX);
        title.rsplit_once('.').map_or(title, |(stem, _)| stem)
    }

    pub fn path(&self) -> Option<&PathBuf> {
        self.provenance.file.as_ref().map(|(path, _)| path)
    }

    pub fn imported_from(&self) -> Option<&PathBuf> {
        self.provenance.imported.as_ref()
    }

    pub fn own_folder(&self) -> Option<PathBuf> {
        self.provenance.folder.clone()
    }

    pub fn folder(&self) -> PathBuf {
        self.own_folder()
            .unwrap_or_else(|| self.working_folder.clone())
    }

    /// Makes a change one step of undo, unless it changes nothing.
    pub fn record(&mut self, document: Document, at: Bookmark) {
        if document.root != *self.root() || !document.has_source_of(self.current()) {
            self.history.push(document, at);
            self.write_journal();
        } else {
            // The identities can change although the tree does not, as when two equal rows change
            // places.
            self.history.document.identities = document.identities;
        }
    }

    /// Lets one undo take back the last two changes.
    pub fn join_last_steps(&mut self) {
        self.history.join_last_steps();
    }

    /// Makes recovered work an edit of what is open, and gives it back its file.
    pub fn restore(&mut self, work: Work, at: Bookmark) {
        self.provenance.file = work.file;
        self.history.push(work.document, at);
        self.set_typing(work.typing);
        self.unreadable = if self.root().is_null() {
            self.typing.clone()
        } else {
            None
        };
    }

    /// Undoes or redoes one change, and gives where it was made.
    pub fn travel(&mut self, back: bool) -> Result<Bookmark> {
        let Some(at) = self.history.travel(back) else {
            bail!("there is nothing to {}", if back { "undo" } else { "redo" })
        };
        self.write_journal();
        Ok(at)
    }

    /// Starts typing from a file's text that is not YAML. Until it is changed, nothing is unsaved.
    pub fn start_mending(&mut self, text: String) {
        self.unreadable = Some(Arc::new(text));
        self.typing = self.unreadable.clone();
    }

    /// Drops the typed source. Gives the file's text if there is no document to go back to.
    pub fn drop_typing(&mut self) -> Option<&Arc<String>> {
        self.keep_discarded();
        self.typing = self.unreadable.clone();
        self.write_journal();
        self.typing.as_ref()
    }

    /// Puts a copy of the unsaved work where it can be recovered for a week.
    pub fn keep_discarded(&mut self) {
        if let Some(work) = self.unsaved_work() {
            self.journal.keep_discarded(&work);
        }
    }

    pub fn typing(&self) -> Option<&Arc<String>> {
        self.typing.as_ref()
    }

    pub fn set_typing(&mut self, text: Option<String>) {
        self.typing = text.map(Arc::new);
        self.write_journal();
    }

    /// Takes the typed source as a document to record. Text that is not a scenario stays in the
    /// pane.
    pub fn take_typed(&mut self) -> Result<Option<Document>> {
        let Some(text) = &self.typing else {
            return Ok(None);
        };
        let document = self.current().retyped(text.to_string())?;
        if !matches!(document.root.get("system"), Node::Map(_)) {
            bail!("the text has no `system` with a `kind`");
        }
        self.typing = None;
        self.unreadable = None;
        Ok(Some(document))
    }

    /// Returns a task that saves this revision, to run on another thread.
    pub fn writer(&self, save: Save) -> impl FnOnce() -> Result<Saved> + use<> {
        let document = self.current().clone();
        let Provenance { file, format, .. } = self.provenance.clone();
        move || save.write(&document, file, format)
    }

    /// Returns whether the revision is of this document, and not of one that it replaced.
    pub fn has_had(&self, revision: &Revision) -> bool {
        revision.serial == self.serial
    }

    /// Marks a revision as saved. `written` is that revision with the text that went to disk.
    pub fn mark_saved(&mut self, revision: &Revision, written: Document, path: &Path, stamp: u64) {
        self.history.mark_saved(revision.number, written);
        self.provenance.title = title_of(path);
        self.provenance.folder = path.parent().map(PathBuf::from);
        self.provenance.file = Some((path.into(), stamp));
        self.write_journal();
    }

    pub fn journal(&mut self) -> &mut Journal {
        &mut self.journal
    }

    fn write_journal(&mut self) {
        self.journal.record(self.unsaved_work());
    }

    fn unsaved_work(&self) -> Option<Work> {
        let work = || Work {
            document: self.current().clone(),
            file: self.provenance.file.clone(),
            title: self.title().into(),
            typing: self.typing.as_deref().cloned(),
        };
        self.is_unsaved().then(work)
    }
}
