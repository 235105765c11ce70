//! Saving writes a document, without replacing anything that the user has not seen.

use std::path::PathBuf;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::scenario::build::Built;
use crate::scenario::encoding::TextFormat;
use crate::scenario::{Document, file};

#[derive(Clone, Default)]
pub struct Save {
    pub path: PathBuf,
    /// The user has agreed to replace whatever is there.
    pub overwrites: bool,
    /// The user has agreed to lose the comments and layout.
    pub rewrites: bool,
}

pub enum Saved {
    Written {
        document: Document,
        stamp: u64,
        kept_encoding: bool,
    },
    WouldOverwrite {
        is_own: bool,
    },
    WouldRewrite,
    /// The model is valid, but the path cannot be written.
    Refused(Error),
}

impl Save {
    pub fn to(path: PathBuf) -> Save {
        Save {
            path,
            ..Save::default()
        }
    }

    /// Writes the document. `own` is the file that it came from, with that file's digest at the
    /// time.
    pub(super) fn write(
        &self,
        document: &Document,
        own: Option<(PathBuf, u64)>,
        format: TextFormat,
    ) -> Result<Saved> {
        // A file that nubar saves must open again.
        let invalid = |error| Error::new(format!("not saved, as the model has an error: {error}"));
        Built::new(&document.root, &[], &Control::default()).map_err(invalid)?;
        let (document, is_faithful) = document.rendered()?;
        // Reading a pipe or a device to compare it would never end.
        if let Err(error) = file::check_writable(&self.path) {
            return Ok(Saved::Refused(error));
        }
        let own = own.filter(|(path, _)| *path == self.path);
        let is_as_read = |(path, stamp): &(PathBuf, u64)| {
            file::read(path).is_ok_and(|bytes| file::stamp(&bytes) == *stamp)
        };
        if !self.overwrites && self.path.exists() && !own.as_ref().is_some_and(is_as_read) {
            return Ok(Saved::WouldOverwrite {
                is_own: own.is_some(),
            });
        }
        if !self.rewrites && !is_faithful {
            return Ok(Saved::WouldRewrite);
        }
        let bytes = format.encode(
            document.source(),
            &file::read(&self.path).unwrap_or_default(),
        );
        if let Err(error) = file::write(&self.path, &bytes) {
            return Ok(Saved::Refused(error));
        }
        Ok(Saved::Written {
            kept_encoding: format.can_hold(document.source()),
            stamp: file::stamp(&bytes),
            document,
        })
    }
}

/// These are the save being written and the last one requested since, each with its follow-up
/// action.
pub struct SaveQueue<Then>(Vec<(Save, Option<Then>)>);

impl<Then> SaveQueue<Then> {
    pub fn new() -> Self {
        SaveQueue(Vec::new())
    }

    /// Queues a save, and returns whether it can begin at once.
    pub fn push(&mut self, save: Save, then: Option<Then>) -> bool {
        self.0.truncate(1);
        self.0.push((save, then));
        self.0.len() == 1
    }

    /// Returns the follow-up action of the last save, if any save is under way.
    pub fn waiting(&mut self) -> Option<&mut Option<Then>> {
        self.0.last_mut().map(|(_, then)| then)
    }

    pub fn take(&mut self) -> std::vec::IntoIter<(Save, Option<Then>)> {
        std::mem::take(&mut self.0).into_iter()
    }
}
