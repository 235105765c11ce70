//! The thread that answers requests, and drops the one in hand when a newer one comes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use super::workshop::{Loaded, Workshop};
use super::{Known, Subject, Want};
use crate::control::Control;
use crate::error::{Error, Result};

pub struct Request {
    pub number: u64,
    pub version: u64,
    pub subject: Subject,
    /// Each question, after the oldest version that its answer may be worked out on.
    pub wants: Vec<(u64, Want)>,
}

pub enum Message {
    Answered(Box<Known>),
    Invalid(u64, Error),
    Finished(u64),
}

enum Errand {
    Answer(Request, Arc<Control>),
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
            let (mut workshop, mut loaded) = (Workshop::new(budget), None);
            for errand in queue {
                match errand {
                    Errand::Answer(request, control) => {
                        let (number, version) = (request.number, request.version);
                        match guarded(|| {
                            serve(&mut workshop, &mut loaded, request, &control, &deliver)
                        }) {
                            Err(error) if !error.is_cancelled() => {
                                deliver(Message::Invalid(version, error))
                            }
                            _ => {}
                        }
                        deliver(Message::Finished(number));
                    }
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

fn serve(
    workshop: &mut Workshop,
    loaded: &mut Option<(u64, Loaded)>,
    request: Request,
    control: &Control,
    deliver: &impl Fn(Message),
) -> Result<()> {
    let Request {
        version,
        subject,
        mut wants,
        ..
    } = request;
    // What the model in hand can still answer need not wait for the new one.
    let in_hand = loaded.as_ref().map_or(0, |(version, _)| *version);
    wants.sort_by_key(|(oldest, _)| *oldest > in_hand);
    for (oldest, want) in wants {
        control.check()?;
        let (version, model) = match loaded {
            Some(current) if current.0 >= oldest => current,
            _ => loaded.insert((version, workshop.load(&subject, control)?)),
        };
        match guarded(|| workshop.answer(model, &want, control)) {
            Err(error) if error.is_cancelled() || want == Want::Summary => return Err(error),
            answer => deliver(Message::Answered(Box::new(Known {
                want,
                version: *version,
                answer,
            }))),
        }
    }
    Ok(())
}
