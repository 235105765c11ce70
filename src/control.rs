//! Progress and cancellation, shared between long work and whoever waits for it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crate::error::{Error, Result};

#[derive(Debug, Default)]
pub struct Control {
    cancelled: AtomicBool,
    percent: AtomicU32,
    phase: Mutex<&'static str>,
}

impl Control {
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
