//! A study holds a model, and all that is needed to ask what would happen if its values were
//! different.

use std::sync::Arc;

use super::conditioned::Corners;
use super::target::Target;
use crate::control::Control;
use crate::engine::{Compiler, Evaluator, Outcome, assume};
use crate::error::Result;
use crate::model::{Graph, Hold, Model, NewLinks, System};
use crate::number::{Exact, Wide};

/// This trait offers what only the model's description can tell.
pub trait Origin {
    fn new_links<'a>(&'a self, network: &'a System, graph: &Graph) -> Result<NewLinks<'a>>;

    fn targets(&self) -> &[Target];
}

#[derive(Clone)]
pub struct Study<'a> {
    pub model: &'a Model,
    pub evaluator: &'a Arc<Evaluator>,
    pub compiler: &'a Compiler,
    pub control: &'a Control,
    pub(super) origin: &'a dyn Origin,
    corners: Arc<Corners>,
}

impl<'a> Study<'a> {
    pub fn new(
        model: &'a Model,
        evaluator: &'a Arc<Evaluator>,
        origin: &'a dyn Origin,
        compiler: &'a Compiler,
        control: &'a Control,
    ) -> Self {
        Study {
            model,
            evaluator,
            compiler,
            control,
            origin,
            corners: Arc::default(),
        }
    }

    /// Gives what the scenario must achieve.
    pub fn targets(&self) -> &[Target] {
        self.origin.targets()
    }

    /// Gives the same model, evaluated at another time.
    pub fn through(&self, evaluator: &'a Arc<Evaluator>) -> Self {
        Study::new(
            self.model,
            evaluator,
            self.origin,
            self.compiler,
            self.control,
        )
    }

    /// Does the work, unless it is still going after this time.
    pub fn within<T>(
        &self,
        time: std::time::Duration,
        work: impl FnOnce(&Study) -> Result<T>,
    ) -> Result<Option<T>> {
        self.control
            .within(time, |control| work(&self.under(control)))
    }

    pub fn under<'b>(&'b self, control: &'b Control) -> Study<'b> {
        Study::new(
            self.model,
            self.evaluator,
            self.origin,
            self.compiler,
            control,
        )
    }

    /// Does the work, unless it takes more than so many `shares` of the time to a deadline.
    pub fn before_deadline<T>(
        &self,
        shares: u32,
        work: impl FnOnce(&Study) -> Result<T>,
    ) -> Result<T> {
        self.control
            .before_deadline(shares, |control| work(&self.under(control)))
    }

    pub fn with_param(&self, name: &str, value: &Exact) -> Result<Arc<Evaluator>> {
        let system = self.model.with_param(name, value)?;
        let time = self.evaluator.time();
        let varied =
            self.compiler
                .prepare_after(Some(self.evaluator), &system, time, self.control)?;
        if let Some(outcome) = self
            .corners
            .outcome_of(&varied, self.evaluator, self.control)?
        {
            assume(&varied.instance, outcome);
        }
        Ok(varied)
    }

    /// Prepares a system that has much in common with this one.
    pub fn prepared(&self, system: &Arc<System>) -> Result<Arc<Evaluator>> {
        let time = self.evaluator.time();
        self.compiler
            .prepare_after(Some(self.evaluator), system, time, self.control)
    }

    pub fn outcome_of(&self, system: &Arc<System>) -> Result<Outcome> {
        self.prepared(system)?.outcome(self.control)
    }

    /// Gives the outcome for the time when no part is out for maintenance.
    pub fn outcome_between_windows(&self, system: &Arc<System>) -> Result<Outcome> {
        self.prepared(system)?
            .between_windows()
            .outcome(self.control)
    }

    /// Gives the outcome with some parts held down or perfect.
    pub fn holding(&self, holds: &[Hold]) -> Result<Outcome> {
        self.outcome_of(&self.model.system.holding(holds)?)
    }

    /// Gives the outcome at a time after start-up, or with `None` in the steady state.
    pub fn at(&self, time: Option<Wide>) -> Result<Arc<Evaluator>> {
        if time == self.evaluator.time() {
            return Ok(self.evaluator.clone());
        }
        self.compiler
            .prepare(&self.model.system, time, self.control)
    }
}
