//! Components and systems, valid by construction.

mod graph;
mod matrix;
mod part;
mod polynomial;
mod strip;
mod system;
mod table;

pub use graph::Graph;
pub use matrix::{Matrix, Product};
pub use part::{Chance, Part};
pub use polynomial::Polynomial;
pub use strip::{Slot, SlotRole, Strip, Terminals};
pub use system::{Component, Kind, Mode, System};
pub use table::{Run, Table};

use std::sync::Arc;

use crate::number::{Dimension, Exact, TimeUnit};

/// A whole scenario with every param and default filled in.
#[derive(Clone, Debug)]
pub struct Model {
    pub name: Option<String>,
    pub time_unit: TimeUnit,
    pub params: Vec<Param>,
    pub system: Arc<System>,
    /// Things that are valid but probably not meant.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Param {
    pub name: String,
    /// In the scenario's time unit, where it is a time or a rate.
    pub value: Exact,
    /// What the fields that name it expect, if any does.
    pub used_as: Option<Dimension>,
}

impl Param {
    /// What goes after its value: a time unit with a space before it, or nothing.
    pub fn unit(&self, time: TimeUnit) -> String {
        match self.used_as {
            Some(Dimension::Time) => format!(" {}", time.symbol()),
            Some(Dimension::Rate) => format!(" /{}", time.symbol()),
            _ => String::new(),
        }
    }
}

impl Model {
    pub fn param(&self, name: &str) -> crate::error::Result<&Param> {
        let names = || self.params.iter().map(|param| param.name.as_str());
        match crate::text::position(names(), name) {
            Some(index) => Ok(&self.params[index]),
            None => Err(crate::text::unknown("param", name, names())),
        }
    }
}
