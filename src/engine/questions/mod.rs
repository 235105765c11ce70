//! These are the questions that an instance can be asked.

pub mod cuts;
pub mod exact;
pub mod importance;
pub mod maintained;
pub mod outcome;
pub mod pairs;
pub mod sites;
pub mod slopes;
