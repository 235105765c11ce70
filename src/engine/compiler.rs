//! Turns systems into evaluators, and remembers the structures that were costly to compile.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::chain::Chain;
use super::evaluator::Evaluator;
use super::family::{matrix, network, strip};
use super::precision::ROUNDING;
use super::values::Values;
use crate::control::Control;
use crate::error::{Result, bail};
use crate::limits;
use crate::model::{Graph, Kind, Part, Strip, System};
use crate::number::{Ring, Wide};

const REMEMBERED: usize = 16;

#[derive(PartialEq)]
enum Shape {
    Strip(Arc<Strip>),
    Network(Arc<Graph>),
}

/// All that a chain depends on: the shape, and which of its slots can fail.
type Structure = (Shape, Vec<bool>);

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
        let evaluator = self.prepare_once(system, time, control, &mut Prepared::default())?;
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
        let parts = system.table.parts();
        let mut values = Values::new(time, parts.len());
        let mut blocks = FxHashMap::default();
        for (index, part) in parts.iter().enumerate() {
            control.check()?;
            if let Part::Block(block) = part {
                let inner = self.prepare_once(block, time, control, prepared)?;
                let outcome = inner.outcome_or_zero(control)?;
                values.has_vanished |= inner.values.has_vanished;
                values.push(outcome.as_chance());
                blocks.insert(index as u32, inner);
            } else if let Some(chance) = time.map_or_else(|| part.steady(0), |time| part.at(time)) {
                values.has_vanished |=
                    time.is_some() && chance.p.is_zero() && matches!(part, Part::Rates { .. });
                values.push(chance);
            }
        }
        if time.is_some() {
            values.error = 6.0 * ROUNDING * system.components as f64;
        }
        for run in system.table.runs(if blocks.is_empty() {
            0
        } else {
            system.table.cells()
        }) {
            for block in run.slots.iter().filter_map(|part| blocks.get(part)) {
                values.error += block.outcome_or_zero(control)?.error * run.count as f64;
            }
        }
        let chain = self.chain(system, control)?;
        let evaluator = Arc::new(Evaluator::new(
            system.clone(),
            chain,
            values,
            blocks,
            self.budget,
        ));
        prepared.insert(Arc::as_ptr(system), evaluator.clone());
        Ok(evaluator)
    }

    /// The chain, for the kinds whose chain does not depend on n.
    fn chain(&self, system: &System, control: &Control) -> Result<Option<Arc<Chain>>> {
        let shape = match &system.kind {
            Kind::OutOf { .. } | Kind::Consecutive { .. } => return Ok(None),
            Kind::Matrix(product) => return Ok(Some(Arc::new(matrix::chain(product)))),
            Kind::Strip(cell) => Shape::Strip(cell.clone()),
            Kind::Network(graph) => Shape::Network(graph.clone()),
        };
        let structure = (shape, system.table.described().to_vec());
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
                Arc::new(match &structure.0 {
                    Shape::Strip(cell) => strip::chain(cell, &structure.1, self.budget, control)?,
                    Shape::Network(graph) => {
                        network::chain(graph, &structure.1, self.budget, control)?
                    }
                })
            }
        };
        chains.push((structure, chain.clone()));
        Ok(Some(chain))
    }
}
