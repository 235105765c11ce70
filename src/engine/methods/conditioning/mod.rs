//! Conditioning holds the shared parts up or down, so that every block stands as one event and the
//! other methods apply. The likeliest cases come first, and those that are not reached go into the
//! bounds.

mod cases;
mod enumeration;
mod exact;
mod importance;
mod outcome;
mod pivots;

pub use cases::Cases;
pub use pivots::Pivots;
