//! Every version of the document since it was opened, for undo and redo.

use crate::scenario::Document;

/// Versions share nearly all their storage, so many can be kept.
const KEPT: usize = 10_000;

/// This holds a version, and where the cursor was when the change next to it was made.
struct Version<Cursor> {
    document: Document,
    number: u64,
    cursor: Cursor,
}

pub struct History<Cursor> {
    pub document: Document,
    /// Identifies the present version.
    pub number: u64,
    numbers_used: u64,
    saved: Option<u64>,
    earlier: Vec<Version<Cursor>>,
    later: Vec<Version<Cursor>>,
}

impl<Cursor: Clone> History<Cursor> {
    pub fn new(document: Document) -> Self {
        History {
            document,
            number: 0,
            numbers_used: 0,
            saved: Some(0),
            earlier: Vec::new(),
            later: Vec::new(),
        }
    }

    pub fn push(&mut self, document: Document, cursor: Cursor) {
        self.numbers_used += 1;
        let document = std::mem::replace(&mut self.document, document);
        let number = std::mem::replace(&mut self.number, self.numbers_used);
        self.earlier.push(Version {
            document,
            number,
            cursor,
        });
        self.earlier
            .drain(..self.earlier.len().saturating_sub(KEPT));
        self.later.clear();
    }

    pub fn join_last_steps(&mut self) {
        if self.earlier.len() > 1 {
            self.earlier.pop();
        }
    }

    /// Undoes or redoes one change, and gives the place where it was made.
    pub fn travel(&mut self, back: bool) -> Option<Cursor> {
        let (from, to) = if back {
            (&mut self.earlier, &mut self.later)
        } else {
            (&mut self.later, &mut self.earlier)
        };
        let mut version = from.pop()?;
        std::mem::swap(&mut version.document, &mut self.document);
        std::mem::swap(&mut version.number, &mut self.number);
        let cursor = version.cursor.clone();
        to.push(version);
        Some(cursor)
    }

    /// Marks a version as saved. `written` is that version with the text that went to disk.
    pub fn mark_saved(&mut self, number: u64, written: Document) {
        self.saved = Some(number);
        if number == self.number {
            self.document = written;
        }
    }

    pub fn is_unsaved(&self) -> bool {
        self.saved != Some(self.number)
    }
}
