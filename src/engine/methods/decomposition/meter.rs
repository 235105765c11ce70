//! A meter counts a run's work and memory, and stops the run at its limits.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use crate::control::Control;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub deadline: Option<Instant>,
    /// Work is counted in products of two states.
    pub work: usize,
    pub bytes: usize,
}

/// A stop says why a run was given up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    Cancelled,
    Time,
    Work,
    Memory,
}

pub struct Meter<'a> {
    limits: Limits,
    control: &'a Control,
    pub work: usize,
    /// The finished tables take this many bytes.
    pub held: usize,
    peak: AtomicUsize,
}

impl<'a> Meter<'a> {
    pub fn new(limits: Limits, control: &'a Control) -> Self {
        Meter {
            limits,
            control,
            work: 0,
            held: 0,
            peak: AtomicUsize::new(0),
        }
    }

    /// Fails unless the run may go on and take so many more bytes.
    pub fn check(&self, bytes: usize) -> Result<(), Stop> {
        let bytes = self.held.saturating_add(bytes);
        self.peak.fetch_max(bytes, Relaxed);
        // The tables number their blocks in 32 bits.
        if bytes > self.limits.bytes.min(32 << 30) {
            Err(Stop::Memory)
        } else if self.work > self.limits.work {
            Err(Stop::Work)
        } else if self.limits.deadline.is_some_and(|end| Instant::now() > end) {
            Err(Stop::Time)
        } else {
            self.control.check().map_err(|_| Stop::Cancelled)
        }
    }

    pub fn peak(&self) -> usize {
        self.peak.load(Relaxed)
    }
}
