//! A journal of unsaved work, kept apart from the user's file and offered back at the next start.
//!
//! Each running nubar has its own journal and holds a lock beside it. The system frees the lock
//! however the process ends, so a journal whose lock is free belongs to nobody.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::scenario::{Document, file};

/// A small model's journal is written before its edit is shown. A large one's is not waited for.
const BRIEFLY: Duration = Duration::from_millis(8);
/// Past this, the journal is written anew without its superseded lines.
const MOST_APPENDED: usize = 32 << 20;

#[derive(Clone, Debug, Default)]
pub struct Work {
    pub document: Document,
    /// The file that it is an edit of, and that file's digest when it was read.
    pub file: Option<(PathBuf, u64)>,
    pub title: String,
    /// The source pane's text, if that was open.
    pub typing: Option<String>,
}

/// What to keep, if anything, and whom to tell once it is kept.
type Order = (Option<Work>, Sender<()>);

pub struct Journal {
    orders: Sender<Order>,
    done: Option<Receiver<()>>,
    failure: Arc<Mutex<Option<String>>>,
    /// How many orders are not yet carried out. The process must not end before they are.
    pub pending: Arc<AtomicUsize>,
}

impl Journal {
    pub fn new(folder: Option<PathBuf>) -> Journal {
        let (orders, queue) = channel::<Order>();
        let journal = Journal {
            orders,
            done: None,
            failure: Arc::default(),
            pending: Arc::default(),
        };
        let (failure, pending) = (journal.failure.clone(), journal.pending.clone());
        std::thread::spawn(move || {
            let mut writer = Writer {
                folder,
                claim: None,
                open: None,
            };
            while let Ok(first) = queue.recv() {
                let (count, (work, done)) = queue
                    .try_iter()
                    .fold((1, first), |(count, _), newer| (count + 1, newer));
                if let (Err(error), Ok(mut failure)) = (writer.keep(work), failure.lock()) {
                    *failure = Some(file::cause(&error));
                }
                pending.fetch_sub(count, SeqCst);
                let _ = done.send(());
                // Only a power cut needs this, so it yields to any newer order.
                let _ = writer
                    .open
                    .as_ref()
                    .filter(|_| pending.load(SeqCst) == 0)
                    .map(|open| open.file.sync_data());
            }
        });
        journal
    }

    /// Keeps the work, or with `None` forgets what was kept.
    pub fn record(&mut self, work: Option<Work>) {
        let (tell, done) = channel();
        self.pending.fetch_add(1, SeqCst);
        let _ = self.orders.send((work, tell));
        self.done = done.recv_timeout(BRIEFLY).is_err().then_some(done);
    }

    /// Waits until the last order is carried out.
    pub fn flush(&mut self) {
        let _ = self.done.take().map(|done| done.recv());
    }

    /// Why the journal could not be written, once.
    pub fn take_failure(&self) -> Option<String> {
        self.failure.lock().ok()?.take()
    }
}

/// The right to one journal.
#[derive(Debug)]
struct Claim {
    path: PathBuf,
    _lock: File,
}

impl Claim {
    fn take(path: PathBuf) -> io::Result<Claim> {
        let lock = File::options()
            .create(true)
            .append(true)
            .open(path.with_extension("lock"))?;
        lock.try_lock()?;
        Ok(Claim { path, _lock: lock })
    }

    fn remove(&self) {
        for extension in ["journal", "new", "lock"] {
            let _ = fs::remove_file(self.path.with_extension(extension));
        }
    }
}

/// A journal is lines of JSON: what the work is, the text that it began from, and then all the
/// edits so far, once for each change. The last whole line counts, so an edit costs only itself.
struct Writer {
    folder: Option<PathBuf>,
    claim: Option<Claim>,
    open: Option<OpenJournal>,
}

struct OpenJournal {
    file: File,
    head: Value,
    document: Document,
    appended: usize,
}

impl Writer {
    fn keep(&mut self, work: Option<Work>) -> io::Result<()> {
        // After a failure the file may end in half a line, so it is begun anew.
        let open = self.open.take();
        let Some(Work {
            document,
            file,
            title,
            typing,
        }) = work
        else {
            self.claim.take().inspect(Claim::remove);
            return Ok(());
        };
        let (path, stamp) = file
            .map(|(path, stamp)| (path.to_string_lossy().into_owned(), stamp))
            .unzip();
        let head = json!({"journal": 1, "title": title, "path": path, "stamp": stamp});
        let edits = format!("{}\n", json!({"edits": document.edits(), "typing": typing}));
        let continues = |open: &OpenJournal| {
            open.head == head
                && open.document.has_source_of(&document)
                && open.appended < MOST_APPENDED
        };
        self.open = Some(match open.filter(continues) {
            Some(mut open) => open
                .file
                .write_all(edits.as_bytes())
                .map(|()| OpenJournal {
                    appended: open.appended + edits.len(),
                    ..open
                })?,
            None => {
                let path = self.claim()?.path.clone();
                let mut file = File::create(path.with_extension("new"))?;
                file.write_all(
                    format!("{head}\n{}\n{edits}", json!(document.source())).as_bytes(),
                )?;
                fs::rename(path.with_extension("new"), path)?;
                OpenJournal {
                    file,
                    head,
                    document,
                    appended: 0,
                }
            }
        });
        Ok(())
    }

    fn claim(&mut self) -> io::Result<&Claim> {
        let folder = self
            .folder
            .as_ref()
            .ok_or_else(|| io::Error::other("there is no home folder"))?;
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(folder)?;
        let now = SystemTime::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_nanos();
        let fresh = || Claim::take(folder.join(format!("{now}-{}.journal", std::process::id())));
        let claim = self.claim.take().map_or_else(fresh, Ok)?;
        Ok(self.claim.insert(claim))
    }
}

/// A journal whose nubar is gone. No other copy can take it while this lives.
#[derive(Debug)]
pub struct Orphan {
    claim: Claim,
    pub title: String,
    pub file: Option<(PathBuf, u64)>,
    pub age: Duration,
}

impl Orphan {
    /// Newest first.
    pub fn all(folder: Option<&Path>) -> Vec<Orphan> {
        let paths = folder
            .and_then(|folder| folder.read_dir().ok())
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        let orphan = |path: PathBuf| {
            let claim = Claim::take(path).ok()?;
            let file = File::open(&claim.path).ok()?;
            let age = file
                .metadata()
                .ok()?
                .modified()
                .ok()?
                .elapsed()
                .unwrap_or_default();
            let head: Value = serde_json::Deserializer::from_reader(io::BufReader::new(file))
                .into_iter()
                .next()?
                .ok()?;
            let file = head["path"]
                .as_str()
                .map(PathBuf::from)
                .zip(head["stamp"].as_u64());
            Some(Orphan {
                claim,
                title: head["title"].as_str()?.into(),
                file,
                age,
            })
        };
        let mut orphans: Vec<Orphan> = paths
            .filter(|path| {
                path.extension()
                    .is_some_and(|extension| extension == "journal")
            })
            .filter_map(orphan)
            .collect();
        orphans.sort_by_key(|orphan| orphan.age);
        orphans
    }

    pub fn read(&self) -> Result<Work> {
        let damaged = || {
            Error::new("the journal is damaged; what is left of it can be read as text")
                .in_file(self.claim.path.display())
        };
        let text = fs::read(&self.claim.path).map_err(|_| damaged())?;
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

    pub fn discard(&self) {
        self.claim.remove();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_whole_edit_is_recovered_and_only_once_its_owner_is_gone() {
        let folder = tempfile::tempdir().unwrap();
        let mut writer = Writer {
            folder: Some(folder.path().into()),
            claim: None,
            open: None,
        };
        let document = Document::parse("name: old # kept\n".into()).unwrap();
        for name in ["first", "second"] {
            let document = document.with_root(document.root.with("name", name.into()));
            writer
                .keep(Some(Work {
                    document,
                    typing: Some("half typed".into()),
                    ..Work::default()
                }))
                .unwrap();
        }
        writer
            .open
            .as_mut()
            .unwrap()
            .file
            .write_all(b"{\"edits\": \"cut sho\xc3")
            .unwrap();
        assert!(Orphan::all(Some(folder.path())).is_empty());
        // A child that another test has forked may hold the lock for a moment, so it is not left to close.
        writer.claim.as_ref().unwrap()._lock.unlock().unwrap();
        let work = Orphan::all(Some(folder.path()))[0].read().unwrap();
        assert_eq!(
            (
                work.document.rendered().unwrap().0.source(),
                work.typing.as_deref()
            ),
            ("name: second # kept\n", Some("half typed"))
        );
    }
}
