//! Turns systems into evaluators, and remembers the structures that were costly to compile.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bounds::Spread;
use super::cache::CompileCache;
use super::evaluator::{Compiled, Evaluator};
use super::layers::failover;
use super::methods::family;
use super::rounding::{FINAL_ROUNDING, ROUNDING};
use super::values::Values;
use crate::control::Control;
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::model::{Kind, System};
use crate::number::Wide;

pub struct Compiler {
    /// One system's states may take so many bytes.
    budget: usize,
    cache: Arc<CompileCache>,
}

impl Default for Compiler {
    fn default() -> Self {
        Compiler::new(limits::STATE_BYTES)
    }
}

/// Each system that has been prepared has its evaluator.
pub type Prepared = FxHashMap<*const System, Arc<Evaluator>>;

impl Compiler {
    pub fn new(budget: usize) -> Compiler {
        Compiler {
            budget,
            cache: Arc::default(),
        }
    }

    /// Gives a compiler that shares the evaluator's budget and all that was compiled for it.
    pub(super) fn of(evaluator: &Evaluator) -> Compiler {
        Compiler {
            budget: evaluator.budget,
            cache: evaluator.cache.clone(),
        }
    }

    /// Gives a compiler for one of two threads, with half the budget and a cache of its own.
    pub fn halved(&self) -> Compiler {
        Compiler::new(self.budget / 2)
    }

    pub fn budget(&self) -> usize {
        self.budget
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

    /// Prepares as [`Compiler::prepare`] does, and keeps what is known of the systems that
    /// `earlier` shares.
    pub fn prepare_after(
        &self,
        earlier: Option<&Arc<Evaluator>>,
        system: &Arc<System>,
        time: Option<Wide>,
        control: &Control,
    ) -> Result<Arc<Evaluator>> {
        let lifted: Option<Arc<System>> = system.lifted().map(Arc::new);
        self.prepare_as_written(earlier, lifted.as_ref().unwrap_or(system), time, control)
    }

    /// Prepares as [`Compiler::prepare_after`] does, but each need stays in the block that has it.
    pub fn prepare_as_written(
        &self,
        earlier: Option<&Arc<Evaluator>>,
        system: &Arc<System>,
        time: Option<Wide>,
        control: &Control,
    ) -> Result<Arc<Evaluator>> {
        if time.is_some() && system.profile().is_some() {
            bail!(
                "a demand profile repeats for ever, and has no results at a time; give a steady demand"
            );
        }
        let mut prepared = Prepared::default();
        let mut known = Vec::from_iter(earlier);
        while let Some(evaluator) = known.pop().filter(|evaluator| evaluator.time() == time) {
            // Bounded blocks are asked again, as there may be more time for them now.
            if evaluator.has_bounded_blocks()
                || prepared
                    .insert(Arc::as_ptr(&evaluator.system), evaluator.clone())
                    .is_none()
            {
                known.extend(evaluator.blocks.values().chain(&evaluator.shared));
            }
        }
        let evaluator = self.prepare_once(system, time, control, &mut prepared)?;
        if let (Some(_), Some((_, name))) = (time, &evaluator.unrated) {
            bail!(
                "{name} has no failure or repair rate, so its course in time is unknown; give it an mttf or an mttr"
            );
        }
        Ok(evaluator.as_whole())
    }

    pub(super) fn prepare_once(
        &self,
        system: &Arc<System>,
        time: Option<Wide>,
        control: &Control,
        prepared: &mut Prepared,
    ) -> Result<Arc<Evaluator>> {
        if let Some(evaluator) = prepared.get(&Arc::as_ptr(system)) {
            return Ok(evaluator.clone());
        }
        let mut values = Values::new(&system.table.parts, time, &self.cache.pool, control)?;
        if time.is_some() {
            values.error = 6.0 * ROUNDING * system.components as f64;
        }
        let mut blocks = FxHashMap::default();
        for (part, block) in system.used_blocks() {
            let inner = self.prepare_once(block, time, control, prepared)?;
            let mut error = inner.values.error;
            let mut spread = inner.values.spread;
            // A block that needs shared parts has no outcome of its own.
            if !block.needs_shared_parts {
                let outcome = inner.outcome_or_zero_at(block.table.cells(), control)?;
                values.set(part, outcome.as_chance());
                (error, spread) = match &outcome.bounds {
                    Some(bounds) => (FINAL_ROUNDING, Spread::of(bounds)),
                    None => (outcome.error, Spread::default()),
                };
            }
            values.spread.add(spread, system.copies[&part].count);
            values.has_vanished |= inner.values.has_vanished;
            values.error += error * system.copies[&part].count as f64;
            blocks.insert(part, inner);
        }
        if system.has_failover_events() {
            failover::split_parts(system, &mut values, &blocks, control)?;
        }
        let shared = system
            .sharing
            .as_ref()
            .map(|sharing| self.prepare_once(&sharing.system, time, control, prepared))
            .transpose()?;
        if let Some(shared) = &shared {
            values.has_vanished |= shared.values.has_vanished;
            values.error += shared.values.error;
            values.spread.add(shared.values.spread, 1);
        }
        if !values.spread.is_none() && matches!(system.kind, Kind::Matrix(_)) {
            return Err(Error::unsure(
                "a block of this matrix system has only bounds, which a matrix need not preserve; \
                raise --time-limit, or use the block in another kind of system",
            ));
        }
        let steps = family::steps(&system.kind, |topology| {
            self.cache.steps(
                (topology, system.table.described().to_vec()),
                self.budget,
                control,
            )
        })?;
        let compiled = Compiled {
            steps,
            values: Arc::new(values),
            blocks: Arc::new(blocks),
            shared,
            cache: self.cache.clone(),
            budget: self.budget,
        };
        let evaluator = Arc::new(Evaluator::new(system.clone(), compiled));
        if evaluator.is_narrow() {
            evaluator.compile_chain(control)?;
        }
        prepared.insert(Arc::as_ptr(system), evaluator.clone());
        Ok(evaluator)
    }
}

impl Evaluator {
    /// Gives the evaluators of its blocks and its shared parts, and of theirs.
    pub(super) fn inner_evaluators(&self) -> Prepared {
        let mut prepared: Prepared = Prepared::default();
        let mut ahead: Vec<&Arc<Evaluator>> = self.blocks.values().chain(&self.shared).collect();
        while let Some(inner) = ahead.pop() {
            if prepared
                .insert(Arc::as_ptr(&inner.system), inner.clone())
                .is_none()
            {
                ahead.extend(inner.blocks.values());
            }
        }
        prepared
    }
}
