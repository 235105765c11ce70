//! A journal of unsaved work is kept apart from the user's file and offered back at the next start.
//!
//! Each running nubar has its own journal and holds a lock beside it. The system frees the lock
//! however the process ends, so a journal whose lock is free belongs to nobody.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use crate::scenario::{Document, file};

/// A journal whose work the user chose to drop has this extension.
pub const DISCARDED: &str = "discarded";
/// A small model's journal is written before its edit is shown. A large one's is not waited for.
const BRIEFLY: Duration = Duration::from_millis(8);
/// Past this many bytes, the journal is written anew without its superseded lines.
const MOST_APPENDED: usize = 32 << 20;

#[derive(Clone, Debug, Default)]
pub struct Work {
    pub document: Document,
    /// The work is an edit of this file, which had this digest when it was read.
    pub file: Option<(PathBuf, u64)>,
    pub title: String,
    /// The source pane had this text, if it was open.
    pub typing: Option<String>,
}

/// A request holds the work to keep, if any, and a channel that is told once it is kept.
type JournalRequest = (Option<Work>, Sender<()>);

pub struct Journal {
    folder: Option<PathBuf>,
    orders: Sender<JournalRequest>,
    done: Option<Receiver<()>>,
    failure: Arc<Mutex<Option<String>>>,
    /// So many requests are not yet carried out. The process must not end before they are.
    pub pending: Arc<AtomicUsize>,
}

impl Journal {
    pub fn new(folder: Option<PathBuf>) -> Journal {
        let (orders, queue) = channel::<JournalRequest>();
        let journal = Journal {
            folder: folder.clone(),
            orders,
            done: None,
            failure: Arc::default(),
            pending: Arc::default(),
        };
        let failure = journal.failure.clone();
        let pending = journal.pending.clone();
        std::thread::spawn(move || {
            let mut writer = JournalWriter {
                folder,
                claim: None,
                open: None,
            };
            while let Ok(first) = queue.recv() {
                let (count, (work, done)) = queue
                    .try_iter()
                    .fold((1, first), |(count, _), newer| (count + 1, newer));
                if let Err(error) = writer.keep(work)
                    && let Ok(mut failure) = failure.lock()
                {
                    *failure = Some(file::cause(&error));
                }
                pending.fetch_sub(count, SeqCst);
                let _ = done.send(());
                // Syncing only guards against a power cut, so it is skipped while a newer request
                // waits.
                if pending.load(SeqCst) == 0
                    && let Some(open) = &writer.open
                {
                    let _ = open.file.sync_data();
                }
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

    /// Writes the work to a file of its own, at once.
    pub fn keep_discarded(&self, work: &Work) {
        let write = || {
            let path = fresh_path(self.folder.as_deref())?.with_extension(DISCARDED);
            begin(&path, work).map(drop)
        };
        if let Err(error) = write()
            && let Ok(mut failure) = self.failure.lock()
        {
            *failure = Some(file::cause(&error));
        }
    }

    /// Waits until the last request is carried out.
    pub fn flush(&mut self) {
        let _ = self.done.take().map(|done| done.recv());
    }

    /// Returns why the journal could not be written, and forgets the failure.
    pub fn take_failure(&self) -> Option<String> {
        self.failure.lock().ok()?.take()
    }
}

/// This lock gives the process the sole use of one journal.
#[derive(Debug)]
pub struct Claim {
    path: PathBuf,
    _lock: File,
}

impl Claim {
    pub fn take(path: PathBuf) -> io::Result<Claim> {
        let lock = File::options()
            .create(true)
            .append(true)
            .open(path.with_extension("lock"))?;
        lock.try_lock()?;
        Ok(Claim { path, _lock: lock })
    }

    pub fn remove(&self) {
        for extension in ["journal", "new", "copied", "lock"] {
            let _ = fs::remove_file(self.path.with_extension(extension));
        }
    }
}

/// A journal is lines of JSON: what the work is, the text that it began from, and then all the
/// edits so far, once for each change. The last whole line counts, so an edit costs only itself.
struct JournalWriter {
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

impl Work {
    fn head(&self) -> Value {
        let (path, stamp) = self
            .file
            .as_ref()
            .map(|(path, stamp)| (path, stamp))
            .unzip();
        let text = path.and_then(|path| path.to_str());
        let mut head = json!({"journal": 1, "title": self.title, "path": text, "stamp": stamp});
        if let Some(path) = path
            && text.is_none()
        {
            head["path_bytes"] = json!(path.as_os_str().as_bytes());
        }
        head
    }

    fn edits(&self) -> String {
        format!(
            "{}\n",
            json!({"edits": self.document.edits(), "typing": self.typing})
        )
    }
}

/// Returns a name that no journal has had. It ends in the number of this process.
fn fresh_path(folder: Option<&Path>) -> io::Result<PathBuf> {
    let folder = folder.ok_or_else(|| io::Error::other("there is no home folder"))?;
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(folder)?;
    let now = SystemTime::UNIX_EPOCH
        .elapsed()
        .unwrap_or_default()
        .as_nanos();
    Ok(folder.join(format!("{now}-{}.journal", std::process::id())))
}

/// Writes a whole journal. It is on the disk before it takes the place of an older one.
fn begin(path: &Path, work: &Work) -> io::Result<File> {
    let mut file = File::create(path.with_extension("new"))?;
    let text = format!(
        "{}\n{}\n{}",
        work.head(),
        json!(work.document.source()),
        work.edits()
    );
    file.write_all(text.as_bytes())?;
    file.sync_data()?;
    fs::rename(path.with_extension("new"), path)?;
    // Some file systems cannot sync a folder.
    let _ = path.parent().map(|folder| File::open(folder)?.sync_all());
    Ok(file)
}

impl JournalWriter {
    fn keep(&mut self, work: Option<Work>) -> io::Result<()> {
        // After a failure the file may end in half a line, so it is begun anew.
        let open = self.open.take();
        let Some(work) = work else {
            self.claim.take().inspect(Claim::remove);
            return Ok(());
        };
        let head = work.head();
        let continues = |open: &OpenJournal| {
            open.head == head
                && open.document.has_source_of(&work.document)
                && open.appended < MOST_APPENDED
        };
        self.open = Some(match open.filter(continues) {
            Some(mut open) => {
                let edits = work.edits();
                open.file.write_all(edits.as_bytes())?;
                open.appended += edits.len();
                open
            }
            None => OpenJournal {
                file: begin(&self.claim()?.path, &work)?,
                head,
                document: work.document,
                appended: 0,
            },
        });
        Ok(())
    }

    fn claim(&mut self) -> io::Result<&Claim> {
        let fresh = || Claim::take(fresh_path(self.folder.as_deref())?);
        let claim = self.claim.take().map_or_else(fresh, Ok)?;
        Ok(self.claim.insert(claim))
    }
}

#[cfg(test)]
mod tests {
    use super::super::{JournalStatus, Leftover};
    use super::*;

    #[test]
    fn the_last_whole_edit_is_recovered_and_only_once_its_owner_is_gone() {
        let folder = tempfile::tempdir().unwrap();
        let mut writer = JournalWriter {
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
        assert!(Leftover::all(Some(folder.path())).is_empty());
        // A child that another test has forked may hold the lock for a moment, so closing is not
        // enough to free it.
        writer.claim.as_ref().unwrap()._lock.unlock().unwrap();
        let left = Leftover::all(Some(folder.path())).remove(0);
        assert!(matches!(left.fate, JournalStatus::Orphaned));
        let work = left.read().unwrap();
        assert_eq!(
            (
                work.document.rendered().unwrap().0.source(),
                work.typing.as_deref()
            ),
            ("name: second # kept\n", Some("half typed"))
        );
    }
}
