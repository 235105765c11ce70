//! Finds the sensitivities, by the quickest way that keeps their digits.

use std::sync::Arc;

use super::outcome::{all_completed, no_ending, vanished};
use crate::control::Control;
use crate::engine::budget::over_budget;
use crate::engine::failover;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::methods::conditioning::Cases;
use crate::engine::methods::decomposition::Decomposer;
use crate::engine::methods::diagram::Diagrammed;
use crate::engine::methods::unrolling::Unrolled;
use crate::engine::methods::{kernel, product, transfer};
use crate::engine::route::{self, Attempt, Method, Question, Reply};
use crate::engine::sensitivity::Sensitivity;
use crate::error::Result;
use crate::number::Wide;

impl Instance {
    /// Gives how the system depends on each of its events.
    pub fn sensitivity(&self, control: &Control) -> Result<Arc<Sensitivity>> {
        if let Some(known) = self.known.sensitivity.get() {
            return Ok(known.clone());
        }
        if self.values.has_vanished {
            return Err(vanished());
        }
        if self.system.slot_events() * size_of::<Wide>() > self.plan.budget {
            return Err(over_budget("the importance table", self.plan.budget));
        }
        let decomposer = Decomposer::new(self, &[]);
        let run = |(method, allowance): Attempt, control: &Control| match method {
            // A standby group is one event, and has none inside it.
            Method::MarkovChain => Ok(Reply::Settled(Sensitivity::default())),
            Method::Kernel => kernel::sensitivity(self, control).map(Reply::from),
            Method::TransferMatrix => transfer::sensitivity(self, control).map(Reply::Settled),
            Method::ProductChain => product::sensitivity(self, control).map(Reply::Settled),
            Method::Decomposition => decomposer.sensitivity(allowance, control),
            Method::DecisionDiagram => {
                Diagrammed::new(self, self.system.table.cells(), allowance, control)?
                    .sensitivity(self.system.all_events(), control)
                    .map(Reply::Settled)
            }
            Method::Conditioning => match Cases::new(self) {
                Some(mut cases) => cases.sensitivity(control),
                None => Ok(Reply::Declined),
            },
            Method::Unrolling => Unrolled::new(self, self.system.table.cells(), control)?
                .sensitivity(control)
                .map(Reply::Settled),
            _ => Ok(Reply::Declined),
        };
        let (mut sensitivity, method) = route::answer(
            self,
            Question::Importance,
            self.system.table.cells(),
            control,
            run,
        )?;
        sensitivity.error += self.values.error;
        if method.leaves_out_failovers() && self.system.has_failover_events() {
            let structure = outcome_of_structure(self, method, control)?;
            sensitivity = failover::sensitivity(self, &sensitivity, structure);
        }
        if sensitivity.is_bounded() && control.is_preview() {
            return Ok(Arc::new(sensitivity));
        }
        Ok(self
            .known
            .sensitivity
            .get_or_init(|| Arc::new(sensitivity))
            .clone())
    }
}

/// Gives the outcome without the rows' failovers, which goes with the sensitivities of that `method`.
fn outcome_of_structure(instance: &Instance, method: Method, control: &Control) -> Result<Outcome> {
    if method != Method::ProductChain {
        return failover::structure_of(instance)?.outcome(control);
    }
    let sizes = [instance.system.table.cells()];
    let outcomes = product::outcomes(instance, &sizes, &[], control)?;
    all_completed(instance, outcomes, &sizes, control)?[0].ok_or_else(|| no_ending(sizes[0]))
}
