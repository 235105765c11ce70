//! The layers are what operation adds to a structure. Each layer finds its results from those of
//! the layer below, so that no method knows of it.

mod demand;
pub mod failover;
mod maintenance;
mod means;
mod tangent;

use std::sync::Arc;

pub use maintenance::{During, Maintained};
pub use means::Served;

use super::evaluator::Evaluator;
use crate::model::System;
use crate::number::{Interval, Wide};

/// The innermost layer comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    Structure,
    Failover,
    Profile,
    Windows,
}

impl Layer {
    fn between_windows(system: &System) -> Layer {
        system
            .profile()
            .map_or(Layer::of_block(system), |_| Layer::Profile)
    }

    /// Windows belong to the whole scenario, as one part is out at a time.
    pub fn of_block(system: &System) -> Layer {
        if system.has_failover_events() {
            Layer::Failover
        } else {
            Layer::Structure
        }
    }
}

/// A figure is a value beside A, U and ν, with a bound on its absolute error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    pub value: Wide,
    pub margin: Wide,
}

impl std::ops::Add for Figure {
    type Output = Figure;

    fn add(self, other: Figure) -> Figure {
        Figure {
            value: self.value + other.value,
            margin: self.margin + other.margin,
        }
    }
}

impl std::ops::Sub for Figure {
    type Output = Figure;

    fn sub(self, other: Figure) -> Figure {
        self + Figure {
            value: -other.value,
            ..other
        }
    }
}

impl Figure {
    pub fn around(value: Wide, error: f64) -> Figure {
        Figure {
            value,
            margin: value.abs() * error.into(),
        }
    }

    pub fn widened(self, error: f64) -> Figure {
        Figure {
            margin: self.margin + self.value.abs() * error.into(),
            ..self
        }
    }

    pub fn times(self, factor: Wide) -> Figure {
        Figure {
            value: self.value * factor,
            margin: self.margin * factor,
        }
    }

    /// Gives where it lies, unless it is negative.
    pub fn interval(self) -> Interval {
        Interval::rounded(self.value - self.margin, self.value + self.margin)
    }

    /// Gives its relative error, which is at most 1.
    pub fn error(self) -> f64 {
        let share: Option<Wide> = self.margin.ratio(self.value.abs());
        share.map_or(0.0, Wide::to_f64).min(1.0)
    }
}

/// Only a scenario with windows or with a demand has these results.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extras {
    /// The windows add so much to U.
    pub excess: Option<Figure>,
    /// The supply falls short of the demand by so much on average.
    pub shortfall: Option<Figure>,
}

impl Evaluator {
    pub fn extras(&self, control: &crate::control::Control) -> crate::error::Result<Extras> {
        let maintained = self.has_windows().then(|| self.maintained(control));
        Ok(Extras {
            excess: maintained.transpose()?.map(|maintained| maintained.excess),
            shortfall: self.shortfall(control)?.map(|(shortfall, _)| shortfall),
        })
    }

    /// Adds the layers that only a scenario's whole system has.
    pub(super) fn as_whole(self: Arc<Self>) -> Arc<Evaluator> {
        let layer: Layer = if self.system.operations.windows && self.time().is_none() {
            Layer::Windows
        } else {
            Layer::between_windows(&self.system)
        };
        if self.layer < layer {
            return Arc::new(self.in_layer(self.system.clone(), layer));
        }
        self
    }

    /// Gives the same system without its outermost layer.
    pub(super) fn below(&self) -> &Arc<Evaluator> {
        let layer: Layer = match self.layer {
            Layer::Windows => Layer::between_windows(&self.system),
            Layer::Profile => Layer::of_block(&self.system),
            Layer::Failover | Layer::Structure => Layer::Structure,
        };
        self.below
            .get_or_init(|| Arc::new(self.in_layer(self.system.clone(), layer)))
    }

    /// Tells whether its results are means over windows or over a profile.
    pub fn is_a_mean(&self) -> bool {
        self.layer > Layer::Failover
    }

    /// Gives the same system, with its windows, against the peak of its profile.
    pub fn at_peak(self: &Arc<Self>) -> Arc<Evaluator> {
        if self.system.profile().is_none() {
            return self.clone();
        }
        let system: Arc<System> = Arc::new(self.system.with_demand(None));
        Arc::new(self.in_layer(system, Layer::of_block(&self.system))).as_whole()
    }

    pub fn has_windows(&self) -> bool {
        self.layer == Layer::Windows
    }

    /// Gives the same system in the time when no part is out for maintenance.
    pub fn between_windows(&self) -> &Evaluator {
        if self.has_windows() {
            self.below()
        } else {
            self
        }
    }

    /// Gives the same system with so many cells, for the layers that know only their own size.
    pub fn at_size<T>(
        &self,
        cells: usize,
        ask: impl FnOnce(&Evaluator) -> crate::error::Result<T>,
    ) -> crate::error::Result<T> {
        if cells == self.system.table.cells() {
            return ask(self);
        }
        ask(&self.for_variant(self.system.resized(cells)?))
    }
}
