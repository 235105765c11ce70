//! Finds the sensitivities, by the quickest way that keeps their digits.

use std::sync::Arc;

use super::outcome::vanished;
use crate::control::{Control, on_both_cores};
use crate::engine::budget::over_budget;
use crate::engine::evaluator::Evaluator;
use crate::engine::layers::Layer;
use crate::engine::methods::backward::Backward;
use crate::engine::methods::conditioning::Cases;
use crate::engine::methods::decomposition::Decomposer;
use crate::engine::methods::diagram::Diagrammed;
use crate::engine::methods::family::out_of;
use crate::engine::methods::kernel::capacity::Convolution;
use crate::engine::methods::kernel::{ladder::Ladder, tilted};
use crate::engine::methods::unrolling::Unrolled;
use crate::engine::precision::{Precision, SMALL_WORK, out_of_precision};
use crate::engine::rounding::FINAL_ROUNDING;
use crate::engine::route::{Attempt, Method, Question, Reply};
use crate::engine::sensitivity::{DOMINANT, Sensitivity};
use crate::engine::values::Lookup;
use crate::error::{Error, Result};
use crate::model::{Demand, EventId, Given, Kind, Table};
use crate::number::Wide;

/// So many dominant parts are worth an evaluation each. With more, a backward pass is cheaper.
const FEW: usize = 6;

impl Evaluator {
    /// Gives the sensitivities in the time between any windows.
    pub fn sensitivity(&self, control: &Control) -> Result<Arc<Sensitivity>> {
        if let Some(known) = self.sensitivity.get() {
            return Ok(known.clone());
        }
        if self.has_windows() {
            return self.below().sensitivity(control);
        }
        if self.values.has_vanished {
            return Err(vanished());
        }
        if self.system.slot_events() * size_of::<Wide>() > self.budget {
            return Err(over_budget("the importance table", self.budget));
        }
        let decomposer: Decomposer = Decomposer::new(self, &[]);
        let run = |(method, allowance): Attempt, control: &Control| match method {
            // A standby group is one event, and has none inside it.
            Method::MarkovChain => Ok(Reply::Settled(Sensitivity::default())),
            Method::Kernel => self.sensitivity_by_kernel(control).map(Reply::from),
            Method::TransferMatrix => self.sensitivity_by_pass(control).map(Reply::Settled),
            Method::ProductChain => self.sensitivity_by_product(control).map(Reply::Settled),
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
            Method::Layer(Layer::Profile) => Err(Error::new(
                "the importances over a profile are the means of those at its levels",
            )),
            Method::Layer(Layer::Failover) => {
                self.sensitivity_with_failover(control).map(Reply::Settled)
            }
            Method::Layer(Layer::Structure | Layer::Windows) | Method::CutSearch => {
                Ok(Reply::Declined)
            }
        };
        let (mut sensitivity, _): (Sensitivity, Method) = self.answer(
            Question::Importance,
            self.system.table.cells(),
            control,
            run,
        )?;
        sensitivity.error += self.values.error;
        if sensitivity.is_bounded() && control.is_preview() {
            return Ok(Arc::new(sensitivity));
        }
        Ok(self
            .sensitivity
            .get_or_init(|| Arc::new(sensitivity))
            .clone())
    }

    pub(in crate::engine) fn sensitivity_by_kernel(
        &self,
        control: &Control,
    ) -> Result<Option<Sensitivity>> {
        let table = &self.system.table;
        let cells = self.system.table.cells();
        control.begin("importance");
        if let Some((convolution, own)) =
            Convolution::of(self, cells, control).zip(self.system.capacity())
        {
            return convolution.sensitivity(&Demand::steady(own.demand.clone()));
        }
        let found = match (Ladder::of(&self.system, &self.values), &self.system.kind) {
            (Some(ladder), _) if cells > 500 => std::thread::scope(|scope| {
                // The outcome is needed next, and is kept once the other core has found it.
                scope.spawn(|| self.outcome(control));
                ladder.birnbaum(control)
            })?,
            (_, &Kind::OutOf { k, mode })
                if out_of::work(k, &[cells]) > SMALL_WORK.max(tilted::work(k, cells)) =>
            {
                let tilted = tilted::Tilted::new(k, mode, table, cells, &self.values, control)?;
                tilted.map(|tilted| tilted.birnbaum(control)).transpose()?
            }
            _ => None,
        };
        let Some(mut sensitivity) = found else {
            return Ok(None);
        };
        let threshold: Wide = self.outcome(control)?.down * DOMINANT.into();
        let (front, back) = sensitivity
            .birnbaum
            .split_at(sensitivity.birnbaum.len() / 2);
        let (mut dominant, later) = on_both_cores(
            || self.dominant(0, front, threshold),
            || self.dominant(front.len(), back, threshold),
        );
        dominant.extend(later);
        if dominant.len() > FEW {
            return Ok(None);
        }
        for event in dominant {
            let perfect = self.outcome_given(&[Given { event, is_up: true }], control)?;
            sensitivity.improved.insert(event, perfect.down);
        }
        Ok(Some(sensitivity))
    }

    /// Finds the events whose qB is above the threshold, among those from `first` on with these
    /// Birnbaum importances. It stops at one more than [`FEW`].
    fn dominant(&self, first: usize, birnbaum: &[Wide], threshold: Wide) -> Vec<EventId> {
        let table: &Table = &self.system.table;
        // Few parts pass the first test, which spares looking up the others.
        let candidates = (first..)
            .zip(birnbaum)
            .filter(|(_, birnbaum)| **birnbaum > threshold);
        let mut runs = table.runs(table.cells()).peekable();
        let is_dominant = |&(index, birnbaum): &(usize, &Wide)| {
            while runs
                .next_if(|run| (run.first_cell + run.count) * table.width() <= index)
                .is_some()
            {}
            runs.peek().is_some_and(|run| {
                self.chance(run.slots[index % table.width()]).q * *birnbaum > threshold
            })
        };
        candidates
            .filter(is_dominant)
            .map(|(index, _)| EventId(index))
            .take(FEW + 1)
            .collect()
    }

    pub(in crate::engine) fn sensitivity_by_pass(&self, control: &Control) -> Result<Sensitivity> {
        let table = &self.system.table;
        self.compile_chain(control)?;
        let chain = self.chain(&[table.cells()])?;
        control.begin("importance");
        let job = Backward::new(&chain, table, table.cells(), control);
        by_pass(&job, chain.signed, &|part| (&self.values, part))
    }
}

pub(in crate::engine) fn by_pass(
    job: &Backward,
    is_signed: bool,
    lookup: Lookup,
) -> Result<Sensitivity> {
    let run = |precision: Precision| precision.run(job, lookup);
    if is_signed {
        for (rough, fine) in Precision::WITNESSES {
            let rough = run(rough)?;
            let fine = run(fine)?;
            if rough.agrees_with(&fine) {
                return Ok(Sensitivity {
                    error: FINAL_ROUNDING,
                    ..fine
                });
            }
        }
        return run(Precision::Exact);
    }
    // Plain floats are skipped: nearly every system has a part that barely matters.
    for &precision in &Precision::RISING[1..] {
        let sensitivity = run(precision)?;
        if sensitivity.error <= 1e-12 {
            return Ok(sensitivity);
        }
    }
    out_of_precision()
}
