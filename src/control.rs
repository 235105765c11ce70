//! Progress, effort and cancellation, shared between long work and whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::error::{Error, Result};

/// How far to go with a network whose results are bounded.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effort {
    /// Without this, the usual accuracy is aimed at.
    pub digits: Option<u32>,
    pub time_limit: TimeLimit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum TimeLimit {
    /// Until the usual time is up, unless every state can be kept.
    #[default]
    Usual,
    Set(Duration),
    /// A limit after which the same will be asked again, with more time.
    Preview(Duration),
}

impl TimeLimit {
    fn time(self) -> Duration {
        match self {
            TimeLimit::Usual => crate::limits::TIGHTENING,
            TimeLimit::Set(time) | TimeLimit::Preview(time) => time,
        }
    }
}

#[derive(Debug, Default)]
pub struct Control {
    effort: Mutex<Effort>,
    shares: AtomicU32,
    met_bounds: AtomicBool,
    cancelled: AtomicBool,
    percent: AtomicU32,
    phase: Mutex<&'static str>,
}

impl Control {
    pub fn with(effort: Effort) -> Control {
        Control {
            effort: effort.into(),
            ..Control::default()
        }
    }

    pub fn effort(&self) -> Effort {
        *locked(&self.effort)
    }

    /// Starts a new piece of work.
    pub fn set_effort(&self, effort: Effort) {
        *locked(&self.effort) = effort;
        self.met_bounds.store(false, Relaxed);
    }

    /// Until the result is dropped, each network gets only its share of the time of so many.
    pub fn sharing_time(&self, shares: usize) -> impl Drop {
        struct Share<'a>(&'a Control, u32);
        impl Drop for Share<'_> {
            fn drop(&mut self) {
                self.0.shares.store(self.1, Relaxed);
            }
        }
        Share(self, self.shares.swap(shares as u32, Relaxed))
    }

    /// For tightening the bounds of one network.
    pub fn time(&self) -> Duration {
        self.effort().time_limit.time() / self.shares.load(Relaxed).max(1)
    }

    pub fn is_preview(&self) -> bool {
        matches!(self.effort().time_limit, TimeLimit::Preview(_))
    }

    /// Records that more effort might have given more digits.
    pub fn note_bounded(&self) {
        self.met_bounds.store(true, Relaxed);
    }

    pub fn has_met_bounds(&self) -> bool {
        self.met_bounds.load(Relaxed)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn begin(&self, phase: &'static str) {
        if let Ok(mut current) = self.phase.lock() {
            *current = phase;
        }
        self.percent.store(0, Relaxed);
    }

    /// Fails once the work has been cancelled.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            Err(Error::cancelled())
        } else {
            Ok(())
        }
    }

    /// Records progress, and fails once the work has been cancelled.
    #[inline]
    pub fn report(&self, done: usize, total: usize) -> Result<()> {
        self.percent
            .store((done as f32 * 100.0 / total.max(1) as f32) as u32, Relaxed);
        self.check()
    }

    /// What is being done and how far it is: "compiling 40%".
    pub fn progress(&self) -> String {
        let phase = self.phase.lock().map_or("", |phase| *phase);
        format!("{phase} {}%", self.percent.load(Relaxed).min(99))
    }
}

/// What is kept behind a lock stays usable after a panic elsewhere.
pub fn locked<T>(kept: &Mutex<T>) -> MutexGuard<'_, T> {
    kept.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does the two at once.
pub fn on_both_cores<A, B: Send>(
    one: impl FnOnce() -> A,
    other: impl FnOnce() -> B + Send,
) -> (A, B) {
    std::thread::scope(|scope| {
        let other = scope.spawn(other);
        (
            one(),
            other
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        )
    })
}

/// Does work that recurses deeply, on a thread with so many bytes of stack.
pub fn with_stack<T: Send>(bytes: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(bytes)
            .spawn_scoped(scope, work);
        let thread = thread.map_err(|cause| {
            Error::new(format!("cannot start a thread ({cause}); free some memory"))
        })?;
        Ok(thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
