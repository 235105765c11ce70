//! Holds a whole command to `--time-limit` and `--memory`.
//!
//! The methods keep to both by themselves, and give bounds where they can. This stops the work that
//! has no early answer, such as reading a file or finding exact fractions.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::{Done, Failure};
use crate::error::Error;
use crate::memory;

/// Work that has no answer at the time limit gets so much longer, and a tenth of the limit.
const GRACE: Duration = Duration::from_secs(1);
const PERIOD: Duration = Duration::from_millis(10);
/// Only what is used of this stack takes memory. Reading a deep fault tree needs it.
const STACK: usize = 256 << 20;

#[derive(Clone, Copy, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    pub bytes: Option<usize>,
}

impl Limits {
    fn passed(self, elapsed: Duration) -> Option<String> {
        if let Some(time) = self.time
            && elapsed > time + time / 10 + GRACE
        {
            return Some(format!(
                "there is no answer within the time limit of {time:?}; raise --time-limit"
            ));
        }
        let bytes: usize = self.bytes?;
        (memory::resident()? > memory::most_resident(bytes)).then(|| {
            format!(
                "this needs more than the memory limit of {} MB; raise it with --memory",
                bytes >> 20
            )
        })
    }
}

/// Does the work on a thread, which is left behind if it passes a limit.
pub fn within(limits: Limits, work: impl FnOnce() -> Done + Send + 'static) -> Done {
    let started: Instant = Instant::now();
    let (finished, waiting) = channel::<Done>();
    let thread = std::thread::Builder::new().stack_size(STACK.min(memory::address_space() / 8));
    let worker = thread
        .spawn(move || finished.send(work()))
        .map_err(|cause| {
            Error::new(format!("cannot start a thread ({cause}); free some memory"))
        })?;
    loop {
        match waiting.recv_timeout(PERIOD) {
            Ok(done) => return done,
            Err(RecvTimeoutError::Timeout) => {
                if let Some(cause) = limits.passed(started.elapsed()) {
                    return Err(Failure::Input(Error::too_large(cause)));
                }
            }
            Err(RecvTimeoutError::Disconnected) => match worker.join() {
                Err(panic) => std::panic::resume_unwind(panic),
                Ok(_) => return Ok(()),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_names_the_limit_that_was_passed() {
        let time = Limits {
            time: Some(Duration::from_secs(10)),
            bytes: None,
        };
        assert_eq!(time.passed(Duration::from_secs(11)), None);
        let refusal = time.passed(Duration::from_secs(12) + GRACE).unwrap();
        assert!(refusal.contains("10s; raise --time-limit"), "{refusal}");
        assert_eq!(Limits::default().passed(Duration::MAX), None);
    }
}
