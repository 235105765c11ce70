//! The questions that follow the first result. Nothing here knows of files or terminals.

pub mod curve;
pub mod formula;
pub mod growth;
pub mod importance;
pub mod ladder;
pub mod lifetime;
pub mod pinned;
mod roots;
pub mod solve;
pub mod target;
mod uniform;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::control::Control;
use crate::engine::{Compiler, Evaluator};
use crate::error::Result;
use crate::model::Model;
use crate::number::{Exact, Wide};

/// Builds the model again with one param at another value.
pub type Rebuild<'a> = &'a dyn Fn(&str, &Exact) -> Result<Model>;

/// A model, and all that is needed to ask what would happen if it were different.
#[derive(Clone, Copy)]
pub struct Study<'a> {
    pub model: &'a Model,
    pub evaluator: &'a Arc<Evaluator>,
    pub rebuild: Rebuild<'a>,
    pub compiler: &'a Compiler,
    pub control: &'a Control,
}

impl Study<'_> {
    pub fn with_param(&self, name: &str, value: &Exact) -> Result<Arc<Evaluator>> {
        self.compiler.prepare(
            &(self.rebuild)(name, value)?.system,
            self.evaluator.time(),
            self.control,
        )
    }

    /// At a time after start-up, or with `None` in the steady state.
    pub fn at(&self, time: Option<Wide>) -> Result<Arc<Evaluator>> {
        if time == self.evaluator.time() {
            return Ok(self.evaluator.clone());
        }
        self.compiler
            .prepare(&self.model.system, time, self.control)
    }
}
