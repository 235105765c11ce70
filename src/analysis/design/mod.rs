//! Searches for the designs that give the most availability for their cost.
//!
//! A design picks one value of each variable. The search knows nothing of what the values mean: a
//! [`Judge`] evaluates them.

mod front;
mod greedy;
mod search;
mod sieve;
mod stages;

pub use front::{Chance, Front, Point};
pub use search::Search;
pub use stages::{Module, Stages};

use crate::control::Control;
use crate::engine::Outcome;
use crate::error::Result;
use crate::number::Wide;

/// Each variable has the index of its value.
pub type Picks = Vec<u16>;

#[derive(Clone, Debug)]
pub struct Variable {
    /// Each value costs at least so much more than the first. These ascend from 0.
    pub prices: Vec<f64>,
    /// A later value is proven never to lower the availability, whatever else is picked.
    pub only_helps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    /// The cheapest design that meets the targets, which allow at most this U if they limit it.
    Cheapest(Option<Wide>),
    MostAvailable,
    Front,
}

#[derive(Clone, Debug)]
pub struct Grade {
    pub cost: f64,
    pub outcome: Outcome,
    /// A stage under a demand profile has a chance for each level, and anything else one.
    pub levels: Vec<Chance>,
    pub meets: Option<bool>,
    /// The unavailability beyond the target, summed over the sites if those are judged.
    pub excess: f64,
}

pub trait Judge {
    /// Evaluates a design, or returns `None` if these picks make no valid one.
    fn grade(&mut self, picks: &[u16], control: &Control) -> Result<Option<Grade>>;

    /// Grades a design by its cost and chances, unless its verdict needs an evaluation.
    fn infer(&self, cost: f64, chance: Chance) -> Option<Grade>;
}
