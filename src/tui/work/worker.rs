//! The worker thread answers requests, and drops the one in hand when a newer one comes.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use super::query::{AnyQuery, Context};
use super::subject::Subject;
use crate::control::{Control, Effort, TimeLimit};
use crate::engine::over_budget;
use crate::error::{Error, Result};
use crate::memory;
use crate::project::Project;

/// A wide network's bounds are shown after each of these times, and then at its limit.
const PREVIEWS: [Duration; 3] = [
    Duration::from_millis(150),
    Duration::from_millis(700),
    Duration::from_millis(2800),
];

pub struct Request {
    pub number: u64,
    pub version: u64,
    pub subject: Subject,
    /// Each query has the oldest version of the model that may answer it.
    pub queries: Vec<(u64, Arc<dyn AnyQuery>)>,
}

/// An answer comes with its query, and the version that it was worked out on.
pub struct Known {
    pub query: Arc<dyn AnyQuery>,
    pub version: u64,
    pub answer: Result<Box<dyn Any + Send>>,
    /// An answer that is not final has bounds that are still to be tightened.
    pub is_final: bool,
}

pub enum Message {
    Answered(Known),
    Invalid(u64, Error),
    Finished(u64),
}

enum WorkerTask {
    Answer(Request, Arc<Control>),
    Adopt(Box<Project>),
    Discard(Subject),
}

pub struct Worker {
    errands: Sender<WorkerTask>,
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
    pub fn start(
        budget: usize,
        most_resident: Option<usize>,
        effort: Effort,
        deliver: impl Fn(Message) + Send + 'static,
    ) -> Worker {
        let (errands, queue) = channel();
        // The stack is large, as a chain of needs can go a thousand links deep, with blocks between
        // them.
        let thread = std::thread::Builder::new().stack_size(64 << 20);
        let started = thread.spawn(move || {
            let mut server = Server {
                budget,
                most_resident,
                effort,
                loaded: None,
                other: None,
                outdated: None,
            };
            for errand in queue {
                match errand {
                    WorkerTask::Answer(request, control) => {
                        let number = request.number;
                        let version = request.version;
                        match guarded(|| server.serve(request, &control, &deliver)) {
                            Err(error) if !error.is_cancelled() => {
                                deliver(Message::Invalid(version, error))
                            }
                            _ => {}
                        }
                        deliver(Message::Finished(number));
                    }
                    WorkerTask::Adopt(project) => server.loaded = Some((0, *project)),
                    WorkerTask::Discard(subject) => drop(subject),
                }
            }
        });
        started.expect("a thread can be started");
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
            .send(WorkerTask::Answer(request, self.control.clone()));
    }

    /// Hands over the project of a file that was just opened, so that it is not read again.
    pub fn adopt(&self, project: Project) {
        let _ = self.errands.send(WorkerTask::Adopt(Box::new(project)));
    }

    /// Drops a subject on the worker's thread, as freeing a large model takes noticeably long.
    pub fn discard(&self, subject: Subject) {
        let _ = self.errands.send(WorkerTask::Discard(subject));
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

/// The thread keeps this between requests.
struct Server {
    budget: usize,
    most_resident: Option<usize>,
    effort: Effort,
    /// This project is loaded, at this version.
    loaded: Option<(u64, Project)>,
    other: Option<Project>,
    /// Freeing the previous project takes noticeably long, so that waits until an answer is out.
    outdated: Option<Project>,
}

impl Server {
    fn serve(
        &mut self,
        mut request: Request,
        control: &Control,
        deliver: &impl Fn(Message),
    ) -> Result<()> {
        // Queries that the loaded model can still answer need not wait for the new one.
        let in_hand = self.loaded.as_ref().map_or(0, |(version, _)| *version);
        request.queries.sort_by_key(|(oldest, _)| *oldest > in_hand);
        let limit = Control::with(self.effort).time();
        let previews = PREVIEWS.into_iter().filter(|&preview| 2 * preview <= limit);
        for time_limit in previews
            .map(TimeLimit::Preview)
            .chain([self.effort.time_limit])
        {
            let effort = Effort {
                time_limit,
                ..self.effort
            };
            // A project holds the bounds of its blocks, so it is built again to tighten them.
            let mut is_stale = self
                .loaded
                .as_ref()
                .is_some_and(|(_, project)| project.has_bounded_blocks());
            for (oldest, query) in std::mem::take(&mut request.queries) {
                control.check()?;
                control.set_effort(effort);
                let oldest_usable = if std::mem::take(&mut is_stale) {
                    u64::MAX
                } else {
                    oldest
                };
                let known = self.answer(&request, oldest_usable, query, control)?;
                if !known.is_final {
                    request.queries.push((oldest, known.query.clone()));
                }
                deliver(Message::Answered(known));
                self.outdated = None;
            }
        }
        Ok(())
    }

    fn answer(
        &mut self,
        request: &Request,
        oldest: u64,
        query: Arc<dyn AnyQuery>,
        control: &Control,
    ) -> Result<Known> {
        let limits = (self.budget, self.most_resident);
        let (version, loaded) = match &mut self.loaded {
            Some(current) if current.0 >= oldest => current,
            stale => {
                let earlier = stale.as_ref().map(|(_, project)| project);
                let build =
                    |control: &Control| request.subject.project(earlier, self.budget, control);
                let project = within_memory(limits, control, build)?;
                self.outdated = stale.take().map(|(_, project)| project);
                stale.insert((request.version, project))
            }
        };
        let mut context = Context {
            project: loaded,
            time: loaded.time.as_ref(),
            other: &mut self.other,
            budget: self.budget,
        };
        let run =
            |control: &Control| loaded.study(control, |study| query.answer(study, &mut context));
        let answer = guarded(|| within_memory(limits, control, run));
        let is_final =
            !control.is_preview() || !(control.has_met_bounds() || loaded.has_bounded_blocks());
        match answer {
            Err(error)
                if error.is_cancelled()
                    || (query.is_vital() && (is_final || !error.is_unsure())) =>
            {
                Err(error)
            }
            answer => Ok(Known {
                query,
                version: *version,
                answer,
                is_final,
            }),
        }
    }
}

/// The process's memory is looked at so often while work goes on.
const MEMORY_PERIOD: Duration = Duration::from_millis(10);

/// Does the work, unless it takes the process past the memory limit. The methods keep their states within
/// the budget by themselves, and this stops whatever else grows.
fn within_memory<T>(
    (budget, most_resident): (usize, Option<usize>),
    control: &Control,
    work: impl FnOnce(&Control) -> Result<T>,
) -> Result<T> {
    let Some(most) = most_resident else {
        return work(control);
    };
    // The allocator keeps what was freed, so only work that adds to that is at fault.
    let mut first = None;
    let is_over = || {
        let now = memory::resident().unwrap_or(0);
        now > most.max(*first.get_or_insert(now) + most / 16)
    };
    let found = control.unless(MEMORY_PERIOD, is_over, work)?;
    found.ok_or_else(|| over_budget("this", budget))
}
