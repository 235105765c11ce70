//! A control shares progress, effort and cancellation between long work and whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use std::sync::atomic::AtomicUsize;

/// However short a limit is, work that has no early answer gets so long.
const LEAST_TIME: Duration = Duration::from_millis(150);

/// An effort says how far to go with results that are bounded.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effort {
    /// Without this, the usual accuracy is aimed at.
    pub digits: Option<u32>,
    pub time_limit: TimeLimit,
}

impl Effort {
    /// Gives the relative error that is good enough, where `usual` is that of the usual accuracy.
    pub fn tolerance(self, usual: f64) -> f64 {
        // Two more digits make it unlikely that the bounds straddle a step of the last one.
        let asked: Option<f64> = self.digits.map(|digits| 0.1f64.powi(digits as i32 + 2));
        asked.unwrap_or(usual).max(4e-15)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum TimeLimit {
    /// Work ends when the usual time is up, unless every state can be kept.
    #[default]
    Usual,
    Set(Duration),
    /// After this limit the same will be asked again, with more time.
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

/// Work is cancelled with the work that it is part of.
#[derive(Debug, Default)]
struct Cancellation {
    is_set: AtomicBool,
    outer: Option<Arc<Cancellation>>,
}

#[derive(Debug, Default)]
struct Progress {
    percent: AtomicU32,
    phase: Mutex<&'static str>,
}

#[derive(Debug, Default)]
pub struct Control {
    effort: Mutex<Effort>,
    /// All the pieces of work together must end by this time.
    deadline: Option<Instant>,
    shares: AtomicU32,
    met_bounds: Arc<AtomicBool>,
    cancellation: Arc<Cancellation>,
    progress: Arc<Progress>,
}

impl Control {
    pub fn with(effort: Effort) -> Control {
        Control {
            effort: effort.into(),
            ..Control::default()
        }
    }

    /// Makes a time limit that was set hold for all the work since `start` together.
    pub fn since(start: Instant, effort: Effort) -> Control {
        let deadline: Option<Instant> = match effort.time_limit {
            TimeLimit::Set(time) => start.checked_add(time),
            TimeLimit::Usual | TimeLimit::Preview(_) => None,
        };
        Control {
            deadline,
            ..Control::with(effort)
        }
    }

    /// Gives the control of one of many pieces of work. Its progress is not shown.
    pub fn piece(&self, effort: Effort) -> Control {
        Control {
            deadline: self.deadline,
            met_bounds: self.met_bounds.clone(),
            cancellation: Arc::new(Cancellation {
                is_set: AtomicBool::new(false),
                outer: Some(self.cancellation.clone()),
            }),
            ..Control::with(effort)
        }
    }

    /// Gives the control of pieces of work that each get their share of the time of so many.
    pub fn piece_of(&self, shares: u32) -> Control {
        Control {
            shares: self
                .shares
                .load(Relaxed)
                .max(1)
                .saturating_mul(shares)
                .into(),
            ..self.piece(self.effort())
        }
    }

    /// Does the work, unless it is still going after this time.
    pub fn within<T>(
        &self,
        time: Duration,
        work: impl FnOnce(&Control) -> Result<T>,
    ) -> Result<Option<T>> {
        self.unless(time, || true, work)
    }

    /// Does the work, unless `is_over` says so when it is asked, once in each `period`.
    pub fn unless<T>(
        &self,
        period: Duration,
        mut is_over: impl FnMut() -> bool + Send,
        work: impl FnOnce(&Control) -> Result<T>,
    ) -> Result<Option<T>> {
        let timed = Control {
            progress: self.progress.clone(),
            ..self.piece_of(1)
        };
        let (finished, waiting) = channel::<()>();
        let found: Result<T> = std::thread::scope(|scope| {
            let timed: &Control = &timed;
            scope.spawn(move || {
                while waiting.recv_timeout(period) == Err(RecvTimeoutError::Timeout) {
                    if is_over() {
                        return timed.cancel();
                    }
                }
            });
            let found: Result<T> = work(timed);
            drop(finished);
            found
        });
        match found {
            Err(error) if error.is_cancelled() => self.check().map(|()| None),
            found => found.map(Some),
        }
    }

    /// Does work that may have no early answer, unless it takes more than so many `shares` of the time
    /// to a deadline.
    pub fn before_deadline<T>(
        &self,
        shares: u32,
        work: impl FnOnce(&Control) -> Result<T>,
    ) -> Result<T> {
        let Some(left) = self.time_left() else {
            return work(self);
        };
        let found = self.within((self.time() * shares).min(left).max(LEAST_TIME), work)?;
        found.ok_or_else(|| {
            Error::too_large("it does not fit in the time limit; raise --time-limit")
        })
    }

    pub fn effort(&self) -> Effort {
        *locked(&self.effort)
    }

    /// Starts a new piece of work.
    pub fn set_effort(&self, effort: Effort) {
        *locked(&self.effort) = effort;
        self.met_bounds.store(false, Relaxed);
    }

    /// Until the result is dropped, each evaluation gets only its share of the time of so many.
    pub fn sharing_time(&self, shares: usize) -> impl Drop {
        struct Share<'a>(&'a Control, u32);
        impl Drop for Share<'_> {
            fn drop(&mut self) {
                self.0.shares.store(self.1, Relaxed);
            }
        }
        let before: u32 = self.shares.load(Relaxed);
        self.shares
            .store(before.max(1).saturating_mul(shares as u32), Relaxed);
        Share(self, before)
    }

    /// Shares the time as [`Control::sharing_time`] does, but only where there is a deadline.
    pub fn sharing_deadline(&self, shares: usize) -> impl Drop {
        self.sharing_time(if self.deadline.is_some() { shares } else { 1 })
    }

    /// Gives the time until the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        Some(self.deadline?.saturating_duration_since(Instant::now()))
    }

    /// Gives the time in which one evaluation may tighten its bounds.
    pub fn time(&self) -> Duration {
        let share: Duration = self.effort().time_limit.time() / self.shares.load(Relaxed).max(1);
        self.time_left().map_or(share, |left| left.min(share))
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
        self.cancellation.is_set.store(true, Relaxed);
    }

    pub fn begin(&self, phase: &'static str) {
        *locked(&self.progress.phase) = phase;
        self.progress.percent.store(0, Relaxed);
    }

    /// Fails once the work has been cancelled.
    #[inline]
    pub fn check(&self) -> Result<()> {
        let mut level: Option<&Cancellation> = Some(&self.cancellation);
        while let Some(own) = level {
            if own.is_set.load(Relaxed) {
                return Err(Error::cancelled());
            }
            level = own.outer.as_deref();
        }
        Ok(())
    }

    /// Records progress, and fails once the work has been cancelled.
    #[inline]
    pub fn report(&self, done: usize, total: usize) -> Result<()> {
        let percent: f32 = done as f32 * 100.0 / total.max(1) as f32;
        self.progress.percent.store(percent as u32, Relaxed);
        self.check()
    }

    /// Says what is being done and how far it is: "compiling 40%".
    pub fn progress(&self) -> String {
        let percent: u32 = self.progress.percent.load(Relaxed).min(99);
        format!("{} {percent}%", *locked(&self.progress.phase))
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

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Does so many jobs on all cores, each core with its own `worker`, and starts none after the
/// `deadline`. The results are those of the first jobs, in their order.
pub fn on_all_cores<T: Send, W: FnMut(usize) -> Result<T>>(
    jobs: usize,
    deadline: Option<Instant>,
    worker: impl Fn() -> W + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let work = || {
        let (mut run, mut done) = (worker(), Vec::new());
        while deadline.is_none_or(|deadline| Instant::now() < deadline)
            && let job = next.fetch_add(1, Relaxed)
            && job < jobs
        {
            done.push((job, run(job).inspect_err(|_| next.store(jobs, Relaxed))));
        }
        done
    };
    let mut done = std::thread::scope(|scope| {
        let others = Vec::from_iter((1..cores().min(jobs)).map(|_| scope.spawn(work)));
        let mut done = work();
        for other in others {
            done.extend(
                other
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        done
    });
    done.sort_unstable_by_key(|(job, _)| *job);
    done.into_iter().map(|(_, result)| result).collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_is_stopped_once_a_check_says_so() {
        let mut checks = 0;
        let is_over = || {
            checks += 1;
            checks == 3
        };
        let endless = |control: &Control| -> Result<()> {
            loop {
                control.check()?;
            }
        };
        let found = Control::default().unless(Duration::from_millis(1), is_over, endless);
        assert_eq!((found.unwrap(), checks), (None, 3));
    }
}
