//! A journal of unsaved work, kept apart from the user's file and offered back at the next start.
//!
//! Each running nubar has its own journal and holds a lock beside it. The system frees the lock
//! however the process ends, so a journal whose lock is free belongs to nobody.

use std::fs::{self, DirBuilder, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::scenario::{Document, emit, file, yaml};

/// A small model's journal is written before its edit is shown. A large one's is not waited for.
const BRIEFLY: Duration = Duration::from_millis(8);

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
}

impl Journal {
    pub fn new(folder: Option<PathBuf>) -> Journal {
        let (orders, queue) = channel::<Order>();
        let failure = Arc::new(Mutex::new(None));
        let report = failure.clone();
        std::thread::spawn(move || {
            let mut own = None;
            while let Ok(first) = queue.recv() {
                let (work, done) = queue.try_iter().last().unwrap_or(first);
                let written = match (&folder, work) {
                    (Some(folder), Some(work)) => write(folder, &mut own, &work).map(Some),
                    (None, Some(_)) => Err(io::Error::other("there is no home folder")),
                    (_, None) => Ok(own.take().map(|claim: Claim| claim.remove())).map(|_| None),
                };
                if let (Err(error), Ok(mut report)) = (&written, report.lock()) {
                    *report = Some(file::cause(error));
                }
                let _ = done.send(());
                // Only a power cut needs this, so nobody waits for it.
                let _ = written.map(|file| file.map(|file| file.sync_all()));
            }
        });
        Journal {
            orders,
            done: None,
            failure,
        }
    }

    /// Keeps the work, or with `None` forgets what was kept.
    pub fn record(&mut self, work: Option<Work>) {
        let (tell, done) = channel();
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

/// One line of JSON that says what the work is, then one that holds it.
fn write(folder: &Path, own: &mut Option<Claim>, work: &Work) -> io::Result<File> {
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(folder)?;
    let claim = match own {
        Some(claim) => claim,
        None => {
            let now = SystemTime::UNIX_EPOCH
                .elapsed()
                .unwrap_or_default()
                .as_nanos();
            own.insert(Claim::take(
                folder.join(format!("{now}-{}.journal", std::process::id())),
            )?)
        }
    };
    let (path, stamp) = work
        .file
        .as_ref()
        .map(|(path, stamp)| (path.to_string_lossy(), stamp))
        .unzip();
    let fresh = claim.path.with_extension("new");
    let mut out = BufWriter::new(File::create(&fresh)?);
    writeln!(
        out,
        "{}",
        json!({"journal": 1, "title": work.title, "path": path, "stamp": stamp})
    )?;
    writeln!(
        out,
        "{}",
        json!({"source": work.document.source(), "tree": emit::document(&work.document.root), "typing": work.typing})
    )?;
    let written = out.into_inner()?;
    fs::rename(fresh, &claim.path)?;
    Ok(written)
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
        let text = fs::read_to_string(&self.claim.path).map_err(|_| damaged())?;
        let body: Value = text
            .lines()
            .nth(1)
            .and_then(|line| serde_json::from_str(line).ok())
            .ok_or_else(damaged)?;
        let (source, tree) = body["source"]
            .as_str()
            .zip(body["tree"].as_str())
            .ok_or_else(damaged)?;
        let document = Document::parse(source.into())?.with_root(yaml::parse(tree)?);
        Ok(Work {
            document,
            file: self.file.clone(),
            title: self.title.clone(),
            typing: body["typing"].as_str().map(String::from),
        })
    }

    pub fn discard(&self) {
        self.claim.remove();
    }
}
