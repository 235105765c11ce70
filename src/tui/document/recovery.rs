//! Recovery finds and reads the journals that other runs of nubar have left, or still hold.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::BufReader;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde_json::Value;

use super::journal::{Claim, DISCARDED, Work};
use crate::error::{Error, Result};
use crate::scenario::Document;

const WEEK: Duration = Duration::from_secs(7 * 24 * 3600);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum JournalStatus {
    /// The process that wrote the journal ended without saving.
    Orphaned,
    /// The process with this id still holds the journal, as after a connection has hung.
    Held(u32),
    /// The user dropped the work, or has taken a copy since it last changed.
    Discarded,
    /// The journal's first line is cut short, so nothing is known of it.
    Damaged,
}

/// This work was never saved.
#[derive(Debug)]
pub struct Leftover {
    pub path: PathBuf,
    /// While this claim lives, no other process can take the orphaned journal.
    claim: Option<Claim>,
    pub fate: JournalStatus,
    pub title: String,
    pub file: Option<(PathBuf, u64)>,
    pub age: Duration,
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}

fn head_of(path: &Path) -> Option<Value> {
    let reader = BufReader::new(File::open(path).ok()?);
    serde_json::Deserializer::from_reader(reader)
        .into_iter()
        .next()?
        .ok()
}

fn file_in(head: &Value) -> Option<(PathBuf, u64)> {
    let path = match head["path"].as_str() {
        // Older journals hold a path that is not UTF-8 with its invalid bytes replaced.
        Some(path) if path.contains(char::REPLACEMENT_CHARACTER) && !Path::new(path).exists() => {
            return None;
        }
        Some(path) => path.into(),
        None => OsString::from_vec(serde_json::from_value(head["path_bytes"].clone()).ok()?),
    };
    Some((path.into(), head["stamp"].as_u64()?))
}

impl Leftover {
    /// Lists the journals of other runs, newest first, and removes those discarded over a week ago.
    pub fn all(folder: Option<&Path>) -> Vec<Leftover> {
        let entries = folder
            .and_then(|folder| folder.read_dir().ok())
            .into_iter()
            .flatten()
            .flatten();
        let mut found: Vec<Leftover> = entries
            .filter_map(|entry| Leftover::at(entry.path()))
            .collect();
        found.sort_by_key(|own| own.age);
        found
    }

    fn at(path: PathBuf) -> Option<Leftover> {
        let is_dropped = match path.extension()?.to_str()? {
            "journal" => false,
            // The process ended while the journal's first version was being synced.
            "new" if !path.with_extension("journal").exists() => false,
            DISCARDED => true,
            _ => return None,
        };
        let changed = modified(&path)?;
        let head = head_of(&path).unwrap_or_default();
        let claim = (!is_dropped)
            .then(|| Claim::take(path.clone()).ok())
            .flatten();
        let is_held = !is_dropped && claim.is_none();
        let process = path
            .file_stem()?
            .to_str()?
            .rsplit('-')
            .next()?
            .parse()
            .unwrap_or(0);
        let copied = modified(&path.with_extension("copied")).filter(|copied| *copied >= changed);
        let fate = match head["title"].as_str() {
            title if is_held && (title.is_none() || process == std::process::id()) => return None,
            _ if is_dropped || copied.is_some() => JournalStatus::Discarded,
            None => JournalStatus::Damaged,
            Some(_) if is_held => JournalStatus::Held(process),
            Some(_) => JournalStatus::Orphaned,
        };
        let age = |since: SystemTime| since.elapsed().unwrap_or_default();
        let leftover = Leftover {
            title: head["title"].as_str().unwrap_or("a damaged journal").into(),
            file: file_in(&head),
            age: age(changed),
            path,
            claim,
            fate,
        };
        if fate == JournalStatus::Discarded && !is_held && age(copied.unwrap_or(changed)) > WEEK {
            leftover.forget();
            return None;
        }
        Some(leftover)
    }

    pub fn read(&self) -> Result<Work> {
        let damaged = || {
            Error::new("the journal is damaged; what is left of it can be read as text")
                .in_file(self.path.display())
        };
        let text = fs::read(&self.path).map_err(|_| damaged())?;
        let text = String::from_utf8_lossy(&text);
        let mut lines = text.lines();
        let source: String = lines
            .nth(1)
            .and_then(|line| serde_json::from_str(line).ok())
            .ok_or_else(damaged)?;
        let last: Value = lines
            .rev()
            .find_map(|line| serde_json::from_str(line).ok())
            .ok_or_else(damaged)?;
        let document =
            Document::parse(source)?.with_edits(last["edits"].as_str().ok_or_else(damaged)?)?;
        Ok(Work {
            document,
            file: self.file.clone(),
            title: self.title.clone(),
            typing: last["typing"].as_str().map(String::from),
        })
    }

    /// Stops offering the work at start-up. It can still be recovered for a week from now.
    pub fn discard(&self) {
        let kept = self.path.with_extension(DISCARDED);
        if fs::rename(&self.path, &kept).is_ok() {
            let _ = File::options()
                .append(true)
                .open(kept)
                .and_then(|file| file.set_modified(SystemTime::now()));
            self.claim.as_ref().inspect(|claim| claim.remove());
        }
    }

    /// Removes a journal whose work is safe elsewhere. One that another process holds is only
    /// marked as copied.
    pub fn forget(&self) {
        match &self.claim {
            Some(claim) => claim.remove(),
            None if self.path.extension().is_some_and(|own| own == DISCARDED) => {
                drop(fs::remove_file(&self.path))
            }
            None => drop(fs::write(self.path.with_extension("copied"), "\n")),
        }
    }
}
