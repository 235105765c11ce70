//! Components and systems, valid by construction.

mod address;
pub mod blueprint;
mod capacity;
mod demand;
mod events;
pub mod expression;
mod figures;
mod graph;
mod kind;
mod lifting;
mod loss;
mod matrix;
mod needs;
mod operation;
mod params;
mod part;
mod parts;
mod polynomial;
mod practice;
mod proof_test;
mod resolution;
mod rewiring;
mod sawtooth;
mod standby;
mod strip;
mod system;
mod table;
mod takeover;
pub mod timetable;
mod warnings;

pub use address::{Address, Hold, Position};
pub use capacity::{Capacity, amount_text, check_amount};
pub use demand::{Band, Demand, Replaced};
pub use events::{Event, EventId, Given};
pub use figures::{Aspect, Figure, Figures, Likeness, Reference};
pub use graph::{Graph, has_core_above, islands};
pub use kind::{Arrangement, Kind, Mode};
pub use matrix::{Matrix, Product};
pub use needs::{Common, Need, NeedLists, Sharing, check_circles};
pub use operation::{Failover, Operation, Operations, Serviced, Window};
pub use params::{Drawn, Param, Params, Value, count_from};
pub use part::{Chance, Part};
pub use parts::{OwnNumbers, Parts};
pub use polynomial::Polynomial;
pub use practice::Practice;
pub use proof_test::ProofTest;
pub use resolution::{Closures, Logic, shared_behind};
pub use rewiring::NewLinks;
pub use sawtooth::Sawtooth;
pub use standby::{Standby, Waiting};
pub use strip::{MOST_SLOTS, Slot, SlotRole, Strip, Terminals};
pub use system::{Component, System};
pub use table::{Filling, Run, Table};

use std::sync::Arc;

use crate::error::{Error, Result, unknown};
use crate::number::{Exact, TimeUnit};
use blueprint::Blueprints;

/// A model is a whole scenario with every param and default filled in.
#[derive(Clone, Debug)]
pub struct Model {
    pub name: Option<String>,
    pub time_unit: TimeUnit,
    pub params: Vec<Param>,
    /// The system has the holds.
    pub system: Arc<System>,
    pub holds: Vec<Hold>,
    /// These make the system for other values of the params, unless they have been let go.
    pub blueprints: Option<Arc<Blueprints>>,
    /// The warnings name what in its text is probably not meant.
    pub notes: Vec<String>,
}

impl Model {
    /// Things that are valid but probably not meant.
    pub fn warnings(&self) -> Vec<String> {
        let on_defaults = self
            .blueprints
            .iter()
            .flat_map(|blueprints| blueprints.warnings());
        [
            self.notes.clone(),
            on_defaults.collect(),
            self.system.warnings(),
        ]
        .concat()
    }

    pub fn holding(&self, holds: &[Hold]) -> Result<Model> {
        Ok(Model {
            system: self.system.holding(holds)?,
            holds: [&self.holds, holds].concat(),
            ..self.clone()
        })
    }

    /// Gives the system with one param, or the demand, at another value.
    pub fn with_param(&self, name: &str, value: &Exact) -> Result<Arc<System>> {
        let (blueprints, param) = (self.blueprints()?, self.index_of(name)?);
        let system = if param < blueprints.params.names().count() {
            blueprints.with_param(param as u32, value)
        } else {
            blueprints.drawn(&[], Some(value))
        };
        system?.holding(&self.holds)
    }

    /// Tells whether the param counts a row that the system would be the better for losing.
    pub fn counts_a_needed_row(&self, name: &str) -> Result<bool> {
        Ok(self
            .blueprints()?
            .counts_a_needed_row(self.index_of(name)? as u32))
    }

    pub fn blueprints(&self) -> Result<&Blueprints> {
        self.blueprints
            .as_deref()
            .ok_or_else(|| Error::new("this model can no longer be varied"))
    }

    pub fn index_of(&self, name: &str) -> Result<usize> {
        let names = || self.params.iter().map(|param| param.name.as_str());
        crate::text::position(names(), name).ok_or_else(|| unknown("param", name, names()))
    }

    pub fn param(&self, name: &str) -> Result<&Param> {
        Ok(&self.params[self.index_of(name)?])
    }
}
