//! The thread that answers requests, and drops the one in hand when a newer one comes.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use super::query::{AnyQuery, Context};
use super::subject::Subject;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::project::Project;

pub struct Request {
    pub number: u64,
    pub version: u64,
    pub subject: Subject,
    /// Each query, after the oldest version that its answer may be worked out on.
    pub queries: Vec<(u64, Arc<dyn AnyQuery>)>,
}

/// An answer, with its query and the version that it was worked out on.
pub struct Known {
    pub query: Arc<dyn AnyQuery>,
    pub version: u64,
    pub answer: Result<Box<dyn Any + Send>>,
}

pub enum Message {
    Answered(Known),
    Invalid(u64, Error),
    Finished(u64),
}

enum Errand {
    Answer(Request, Arc<Control>),
    Adopt(Box<Project>),
    Discard(Subject),
}

pub struct Worker {
    errands: Sender<Errand>,
    control: Arc<Control>,
}

/// Turns a panic into an error, so that a fault in one analysis costs the user nothing.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    // Tests must see the panic itself.
    let failed = |panic| {
        if cfg!(test) {
            std::process::abort()
        } else {
            drop(panic)
        }
    };
    catch_unwind(AssertUnwindSafe(work))
        .map_err(failed)
        .unwrap_or_else(|()| {
            Err(Error::new(
                "nubar failed inside; your edits are safe, and the command line may show the cause",
            ))
        })
}

impl Worker {
    pub fn start(budget: usize, deliver: impl Fn(Message) + Send + 'static) -> Worker {
        let (errands, queue) = channel();
        std::thread::spawn(move || {
            let mut server = Server {
                budget,
                loaded: None,
                other: None,
            };
            for errand in queue {
                match errand {
                    Errand::Answer(request, control) => {
                        let (number, version) = (request.number, request.version);
                        match guarded(|| server.serve(request, &control, &deliver)) {
                            Err(error) if !error.is_cancelled() => {
                                deliver(Message::Invalid(version, error))
                            }
                            _ => {}
                        }
                        deliver(Message::Finished(number));
                    }
                    Errand::Adopt(project) => server.loaded = Some((0, *project)),
                    Errand::Discard(subject) => drop(subject),
                }
            }
        });
        Worker {
            errands,
            control: Arc::default(),
        }
    }

    pub fn send(&mut self, request: Request) {
        self.cancel();
        self.control = Arc::default();
        let _ = self
            .errands
            .send(Errand::Answer(request, self.control.clone()));
    }

    /// Hands over the project of a file that was just opened, so that it is not read again.
    pub fn adopt(&self, project: Project) {
        let _ = self.errands.send(Errand::Adopt(Box::new(project)));
    }

    /// Freeing a large model takes long enough to be felt, so it is done here.
    pub fn discard(&self, subject: Subject) {
        let _ = self.errands.send(Errand::Discard(subject));
    }

    pub fn cancel(&self) {
        self.control.cancel();
    }

    pub fn progress(&self) -> String {
        self.control.progress()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// What the thread keeps between requests.
struct Server {
    budget: usize,
    /// With its version.
    loaded: Option<(u64, Project)>,
    other: Option<Project>,
}

impl Server {
    fn serve(
        &mut self,
        mut request: Request,
        control: &Control,
        deliver: &impl Fn(Message),
    ) -> Result<()> {
        // What the model in hand can still answer need not wait for the new one.
        let in_hand = self.loaded.as_ref().map_or(0, |(version, _)| *version);
        request.queries.sort_by_key(|(oldest, _)| *oldest > in_hand);
        for (oldest, query) in request.queries {
            control.check()?;
            let (version, loaded) = match &mut self.loaded {
                Some(current) if current.0 >= oldest => current,
                stale => {
                    let earlier = stale.as_ref().map(|(_, project)| project);
                    let project = request.subject.project(earlier, self.budget, control)?;
                    stale.insert((request.version, project))
                }
            };
            let mut context = Context {
                time: loaded.time.as_ref(),
                other: &mut self.other,
                budget: self.budget,
            };
            let run = || loaded.study(control, |study| query.answer(study, &mut context));
            match guarded(run) {
                Err(error) if error.is_cancelled() || query.is_vital() => return Err(error),
                answer => deliver(Message::Answered(Known {
                    query,
                    version: *version,
                    answer,
                })),
            }
        }
        Ok(())
    }
}
