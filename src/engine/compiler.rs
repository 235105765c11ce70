//! Turns systems into evaluators, and remembers the structures that were costly to compile.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::chain::Chain;
use super::evaluator::Evaluator;
use super::family::{self, Topology};
use super::rounding::ROUNDING;
use super::values::Values;
use crate::control::Control;
use crate::error::{Result, bail};
use crate::limits;
use crate::model::System;
use crate::number::Wide;

const REMEMBERED: usize = 16;

/// All that a chain depends on: the topology, and which of its slots can fail.
type Structure = (Topology, Vec<bool>);

pub struct Compiler {
    /// The bytes that one system's states may take.
    budget: usize,
    chains: Mutex<Vec<(Structure, Arc<Chain>)>>,
}

impl Default for Compiler {
    fn default() -> Self {
        Compiler::new(limits::STATE_BYTES)
    }
}

type Prepared = FxHashMap<*const System, Arc<Evaluator>>;

impl Compiler {
    pub fn new(budget: usize) -> Compiler {
        Compiler {
            budget,
            chains: Mutex::default(),
        }
    }

    /// Readies a system for the steady state, or for `time` after an all-working start.
    pub fn prepare(
        &self,
        system: &Arc<System>,
        time: Option<Wide>,
        control: &Control,
    ) -> Result<Arc<Evaluator>> {
        self.prepare_after(None, system, time, control)
    }

    /// As [`Compiler::prepare`], keeping what is known of the systems that `earlier` shares.
    pub fn prepare_after(
        &self,
        earlier: Option<&Arc<Evaluator>>,
        system: &Arc<System>,
        time: Option<Wide>,
        control: &Control,
    ) -> Result<Arc<Evaluator>> {
        let (mut prepared, mut known) = (Prepared::default(), Vec::from_iter(earlier));
        while let Some(evaluator) = known.pop().filter(|evaluator| evaluator.time() == time) {
            if prepared
                .insert(Arc::as_ptr(&evaluator.system), evaluator.clone())
                .is_none()
            {
                known.extend(evaluator.blocks.values());
            }
        }
        let evaluator = self.prepare_once(system, time, control, &mut prepared)?;
        if let (Some(_), Some((_, name))) = (time, &evaluator.unrated) {
            bail!(
                "{name} has no failure or repair rate, so its course in time is unknown; give it an mttf or an mttr"
            );
        }
        Ok(evaluator)
    }

    fn prepare_once(
        &self,
        system: &Arc<System>,
        time: Option<Wide>,
        control: &Control,
        prepared: &mut Prepared,
    ) -> Result<Arc<Evaluator>> {
        if let Some(evaluator) = prepared.get(&Arc::as_ptr(system)) {
            return Ok(evaluator.clone());
        }
        let (mut values, mut blocks) = (
            Values::new(&system.table.parts, time, control)?,
            FxHashMap::default(),
        );
        if time.is_some() {
            values.error = 6.0 * ROUNDING * system.components as f64;
        }
        for (part, block) in system.table.parts.blocks() {
            let inner = self.prepare_once(block, time, control, prepared)?;
            let outcome = inner.outcome_or_zero_at(block.table.cells(), control)?;
            values.has_vanished |= inner.values.has_vanished;
            values.error += outcome.error
                * system
                    .copies
                    .get(&part)
                    .map_or(0.0, |&copies| copies as f64);
            values.set(part, outcome.as_chance());
            blocks.insert(part, inner);
        }
        let described = system.table.described();
        let steps = family::steps(&system.kind, |topology| {
            self.chain((topology, described.to_vec()), control)
        })?;
        let evaluator = Arc::new(Evaluator::new(
            system.clone(),
            steps,
            values,
            blocks,
            self.budget,
        ));
        prepared.insert(Arc::as_ptr(system), evaluator.clone());
        Ok(evaluator)
    }

    fn chain(&self, structure: Structure, control: &Control) -> Result<Arc<Chain>> {
        let mut chains = self.chains.lock().unwrap_or_else(PoisonError::into_inner);
        let chain = match chains.iter().position(|(known, _)| *known == structure) {
            Some(index) => chains.remove(index).1,
            None => {
                // Old chains must not crowd out the new one.
                let held = |chains: &[(Structure, Arc<Chain>)]| {
                    chains.iter().map(|(_, chain)| chain.bytes()).sum::<usize>()
                };
                while chains.len() >= REMEMBERED || held(&chains) > self.budget / 8 {
                    chains.remove(0);
                }
                Arc::new(structure.0.chain(&structure.1, self.budget, control)?)
            }
        };
        chains.push((structure, chain.clone()));
        Ok(chain)
    }
}
