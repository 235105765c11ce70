//! These methods give a system's results from the decision diagrams of its structure.

use std::sync::Arc;

use num_rational::BigRational;

use super::bdd::BYTES_A_NODE;
use super::evaluation::{DiagramJob, Diagrams};
use super::formula::formula;
use super::modules::{compile, stack_for};
use super::slopes::Evaluation;
use crate::control::{Control, with_stack};
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::precision::{Precision, SMALL_WORK, out_of_precision};
use crate::engine::rounding::tolerance;
use crate::engine::route::Allowance;
use crate::engine::sensitivity::{DOMINANT, Sensitivity};
use crate::engine::slopes::Slopes;
use crate::engine::structure::{BasicEvent, Gate, MOST_SLOTS, Opening, Structure};
use crate::error::{Error, Result};
use crate::model::{Chance, Given, Parts};
use crate::number::Wide;

/// No budget makes waiting for more nodes than this worthwhile.
const MOST_NODES: usize = 40_000_000;
/// A diagram may go through at most so many states of chains and counts.
const MOST_WORK: usize = 20_000_000;
/// A trial may take so many slots, states and nodes.
const TRIAL: [usize; 3] = [10_000, 20_000, 20_000];

/// This holds a structure with its diagrams.
pub struct Diagrammed<'a> {
    pub structure: Structure<'a>,
    pub diagrams: Arc<Diagrams>,
}

impl<'a> Diagrammed<'a> {
    pub fn new(
        instance: &'a Instance,
        cells: usize,
        allowance: Allowance,
        control: &Control,
    ) -> Result<Self> {
        Diagrammed::opened(instance, cells, Opening::Entangled, allowance, control)
    }

    pub fn opened(
        instance: &'a Instance,
        cells: usize,
        opening: Opening,
        allowance: Allowance,
        control: &Control,
    ) -> Result<Self> {
        let is_trial = allowance == Allowance::Trial;
        let [most_slots, most_work, most_nodes] = if is_trial {
            TRIAL
        } else {
            [MOST_SLOTS, MOST_WORK, MOST_NODES]
        };
        let structure = Structure::new(instance, cells, opening, most_slots)?;
        let is_wide =
            |gate: &Gate| matches!(gate, Gate::Arranged { owner, .. } if !owner.plan.is_narrow());
        if is_trial && structure.gates.iter().any(is_wide) {
            return Err(Error::too_large("a wide network is too large for a trial"));
        }
        let gates = formula(&structure, most_work, control)?;
        let most_nodes = most_nodes.min(instance.plan.budget / BYTES_A_NODE);
        let levels = 2 * gates.len();
        let build = || {
            with_stack(stack_for(levels), || {
                compile(&gates, structure.top, most_nodes, control)
            })?
        };
        let diagrams = if cells == instance.system.table.cells() {
            instance
                .plan
                .cache
                .diagrams((&gates, structure.top), build)?
        } else {
            Arc::new(build()?)
        };
        Ok(Diagrammed {
            structure,
            diagrams,
        })
    }

    /// Gives the outcome, and if asked each event's Birnbaum importance with their error.
    fn run(
        &self,
        given: &[Given],
        with_importance: bool,
        control: &Control,
    ) -> Result<(Outcome, Vec<Wide>, f64)> {
        let job = DiagramJob {
            diagrams: &self.diagrams,
            events: with_importance.then_some(self.structure.events.len()),
            control,
        };
        let lookup = |event: u32| {
            let BasicEvent {
                owner, part, id, ..
            } = self.structure.events[event as usize];
            let held = given.iter().find(|hold| hold.event == id);
            (
                &*owner.values,
                held.map_or(part, |hold| Parts::held(hold.is_up)),
            )
        };
        let skips_floats = with_importance || self.diagrams.nodes() <= SMALL_WORK;
        for precision in &Precision::RISING[usize::from(skips_floats)..] {
            let (outcome, birnbaum, error) = precision.run(&job, &lookup)?;
            if outcome.error <= tolerance(self.diagrams.depth()) && error <= 1e-12 {
                return Ok((outcome, birnbaum, error));
            }
        }
        out_of_precision()
    }

    pub fn outcome(&self, given: &[Given], control: &Control) -> Result<Outcome> {
        Ok(self.run(given, false, control)?.0)
    }

    pub fn exact(&self, control: &Control) -> Result<Chance<BigRational>> {
        let chance = |event: u32| {
            let event: &BasicEvent = &self.structure.events[event as usize];
            event.owner.exact_chance(event.part, control)
        };
        self.diagrams.exact(chance, control)
    }

    /// Gives the slope of each event, where the values have this relative `error`.
    pub fn slopes(&self, error: f64, control: &Control) -> Result<Slopes> {
        let events = &self.structure.events;
        let chance = |event: u32| {
            let BasicEvent { owner, part, .. } = events[event as usize];
            (owner.chance(part), Wide::ZERO)
        };
        let evaluation = Evaluation::new(&self.diagrams, chance, error, control)?;
        let mut slopes = Slopes::default();
        for (event, slope) in events.iter().zip(evaluation.slopes(events.len(), control)?) {
            slopes.add(&event.within, event.id, slope);
        }
        Ok(slopes)
    }

    /// Gives the sensitivity to each of so many `events` of the system.
    pub fn sensitivity(&self, events: usize, control: &Control) -> Result<Sensitivity> {
        control.begin("importance");
        let (outcome, birnbaum, error) = self.run(&[], true, control)?;
        let mut found: Sensitivity = Sensitivity {
            birnbaum: vec![Wide::ZERO; events],
            error,
            ..Sensitivity::default()
        };
        for (event, birnbaum) in self.structure.events.iter().zip(birnbaum) {
            found.birnbaum[event.id.0] = birnbaum;
            if event.owner.chance(event.part).q * birnbaum > outcome.down * DOMINANT.into() {
                let perfect = Given {
                    event: event.id,
                    is_up: true,
                };
                found
                    .improved
                    .insert(event.id, self.outcome(&[perfect], control)?.down);
            }
        }
        Ok(found)
    }
}
