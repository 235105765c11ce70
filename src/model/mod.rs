//! Components and systems, valid by construction.

mod address;
mod capacity;
mod demand;
mod events;
mod figures;
mod graph;
mod kind;
mod lifting;
mod matrix;
mod needs;
mod operation;
mod params;
mod part;
mod parts;
mod polynomial;
mod practice;
mod rewiring;
mod standby;
mod strip;
mod system;
mod table;
mod warnings;

pub use address::{Address, Hold, Position};
pub use capacity::{Capacity, amount_text};
pub use demand::{Band, Demand, Replaced};
pub use events::{Event, EventId, Given};
pub use figures::{Aspect, Figure, Figures, Likeness, Reference};
pub use graph::{Graph, has_core_above, islands};
pub use kind::{Arrangement, Kind, Mode};
pub use matrix::{Matrix, Product};
pub use needs::{Common, Need, NeedLists, Sharing, check_circles};
pub use operation::{Failover, Operation, Operations, Serviced, Window};
pub use params::{Param, Params, Value, count_from};
pub use part::{Chance, Part};
pub use parts::{OwnNumbers, Parts};
pub use polynomial::Polynomial;
pub use practice::Practice;
pub use rewiring::NewLinks;
pub use standby::{Standby, Waiting};
pub use strip::{Slot, SlotRole, Strip, Terminals};
pub use system::{Component, System};
pub use table::{Filling, Run, Table};

use std::sync::Arc;

use crate::number::TimeUnit;

/// A model is a whole scenario with every param and default filled in.
#[derive(Clone, Debug)]
pub struct Model {
    pub name: Option<String>,
    pub time_unit: TimeUnit,
    pub params: Vec<Param>,
    pub system: Arc<System>,
    /// The warnings name what in its text is probably not meant.
    pub notes: Vec<String>,
}

impl Model {
    /// Things that are valid but probably not meant.
    pub fn warnings(&self) -> Vec<String> {
        [self.notes.clone(), self.system.warnings()].concat()
    }

    pub fn holding(&self, holds: &[Hold]) -> crate::error::Result<Model> {
        Ok(Model {
            system: self.system.holding(holds)?,
            ..self.clone()
        })
    }

    pub fn param(&self, name: &str) -> crate::error::Result<&Param> {
        let names = || self.params.iter().map(|param| param.name.as_str());
        match crate::text::position(names(), name) {
            Some(index) => Ok(&self.params[index]),
            None => Err(crate::error::unknown("param", name, names())),
        }
    }
}
