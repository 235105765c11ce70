//! The compiler turns systems into instances. It compiles a plan only for a structure that it has not
//! met, and evaluates again only the blocks that have changed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bounds::Spread;
use super::budget::{BYTES_A_WINDOW, over_budget};
use super::cache::CompileCache;
use super::evaluator::Evaluator;
use super::failover;
use super::instance::{Blocks, Instance};
use super::means::quadrature;
use super::plan::Plan;
use super::questions::outcome;
use super::rounding::{FINAL_ROUNDING, ROUNDING};
use super::values::Values;
use crate::control::Control;
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::model::Chance;
use crate::model::{Kind, System};
use crate::number::Wide;

pub struct Compiler {
    /// One system's states may take so many bytes.
    budget: usize,
    cache: Arc<CompileCache>,
    /// It prepares systems with tests at this moment.
    moment: Option<f64>,
}

impl Default for Compiler {
    fn default() -> Self {
        Compiler::new(limits::STATE_BYTES)
    }
}

/// Each system that has been prepared has its instance.
pub type Prepared = FxHashMap<*const System, Arc<Instance>>;

impl Compiler {
    pub fn new(budget: usize) -> Compiler {
        Compiler {
            budget,
            cache: Arc::default(),
            moment: None,
        }
    }

    /// Gives a compiler that shares the instance's budget and all that was compiled for it.
    pub(super) fn of(instance: &Instance) -> Compiler {
        Compiler {
            budget: instance.plan.budget,
            cache: instance.plan.cache.clone(),
            moment: instance.moment(),
        }
    }

    /// Prepares a system with tests at a moment. It keeps the plans of `like`, and its blocks without tests.
    pub(super) fn at_moment(
        like: &Instance,
        system: &Arc<System>,
        moment: f64,
        control: &Control,
    ) -> Result<Arc<Instance>> {
        let compiler = Compiler {
            moment: Some(moment),
            ..Compiler::of(like)
        };
        let mut preparation = Preparation {
            compiler: &compiler,
            time: like.time(),
            control,
            prepared: &mut Prepared::default(),
            unlisted: None,
        };
        preparation.anew(system, Some(like).filter(|like| like.plan.fits(system)))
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
        let applied = system.with_takeovers()?;
        let mut evaluator = self.prepare_as_written(earlier, &applied.lifted()?, time, control)?;
        if !Arc::ptr_eq(&applied, system) {
            Arc::make_mut(&mut evaluator).written = Some(system.clone());
        }
        Ok(evaluator)
    }

    /// Prepares as [`Compiler::prepare_after`] does, but each need stays in the block that has it, and
    /// starts no failover.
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
        if time.is_some() && system.operations.standby_windows {
            bail!(
                "a window on a standby unit is known only in the long run, so there are no results at a time; remove the unit's `maintenance`, or ask for the steady state"
            );
        }
        if system.operations.tests && system.profile().is_some() {
            bail!(
                "a demand profile and tests each repeat in their own time, and their means cannot be taken together; give a steady demand, or remove `test`"
            );
        }
        let most_windows = self.budget / BYTES_A_WINDOW;
        if system.count_windows() > most_windows {
            return Err(over_budget(
                "this number of maintenance windows",
                self.budget,
            ));
        }
        let earlier = earlier
            .map(|earlier| &earlier.instance)
            .filter(|earlier| earlier.time() == time);
        let mut preparation = Preparation {
            compiler: self,
            time,
            control,
            prepared: &mut Prepared::default(),
            unlisted: earlier,
        };
        let instance = preparation.instance(system, earlier)?;
        if let (Some(_), Some((_, name))) = (time, &instance.unrated) {
            bail!(
                "{name} has no failure or repair rate, so its course in time is unknown; give it an mttf or an mttr"
            );
        }
        Ok(Arc::new(Evaluator::new(instance)))
    }

    /// Makes the instance of a system, and takes those of its blocks from `prepared` if they are there.
    pub(super) fn instance(
        &self,
        system: &Arc<System>,
        time: Option<Wide>,
        control: &Control,
        prepared: &mut Prepared,
    ) -> Result<Arc<Instance>> {
        let mut preparation = Preparation {
            compiler: self,
            time,
            control,
            prepared,
            unlisted: None,
        };
        preparation.instance(system, None)
    }
}

struct Preparation<'a> {
    compiler: &'a Compiler,
    time: Option<Wide>,
    control: &'a Control,
    prepared: &'a mut Prepared,
    /// An earlier version of the whole system, whose blocks are not in `prepared` yet. They are
    /// listed only if the structure has changed, as each is otherwise found in its old place.
    unlisted: Option<&'a Arc<Instance>>,
}

impl Preparation<'_> {
    /// `earlier` is what stood in this system's place in the earlier version.
    fn instance(
        &mut self,
        system: &Arc<System>,
        earlier: Option<&Arc<Instance>>,
    ) -> Result<Arc<Instance>> {
        let is_in_step = |earlier: &Instance| {
            !system.operations.tests || earlier.moment() == self.compiler.moment
        };
        if let Some(same) = earlier.filter(|earlier| {
            Arc::ptr_eq(&earlier.system, system) && is_final(earlier) && is_in_step(earlier)
        }) {
            return Ok(same.clone());
        }
        let earlier = earlier.filter(|earlier| earlier.plan.fits(system));
        if earlier.is_none()
            && let Some(whole) = self.unlisted.take()
        {
            let mut all = inner_instances(whole);
            all.retain(|_, inner| is_final(inner));
            self.prepared.extend(all);
        }
        if let Some(known) = self.prepared.get(&Arc::as_ptr(system)) {
            return Ok(known.clone());
        }
        self.anew(system, earlier.map(Arc::as_ref))
    }

    /// `earlier` has a plan that fits.
    fn anew(&mut self, system: &Arc<System>, earlier: Option<&Instance>) -> Result<Arc<Instance>> {
        let Compiler {
            budget,
            cache,
            moment,
        } = self.compiler;
        let mut values = Values::new(&system.table.parts, self.time, &cache.pool, self.control)?;
        if self.time.is_some() {
            values.error = 6.0 * ROUNDING * system.components as f64;
        }
        match moment.filter(|_| system.operations.tests) {
            Some(moment) => values.set_moment(system, moment)?,
            None if system.operations.tests => values.error += quadrature::ERROR,
            None => {}
        }
        let blocks = self.blocks(system, earlier, &mut values)?;
        if system.splits_parts() {
            failover::split_parts(system, &mut values, &blocks, self.control)?;
        }
        let earlier_shared = earlier.and_then(|earlier| earlier.shared.as_ref());
        let shared = system
            .sharing
            .as_ref()
            .map(|sharing| self.instance(&sharing.system, earlier_shared))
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
        let plan = match earlier {
            Some(earlier) => earlier.plan.clone(),
            None => Arc::new(Plan::compile(system, *budget, cache, self.control)?),
        };
        let instance = Arc::new(Instance::new(
            system.clone(),
            plan,
            Arc::new(values),
            blocks,
            shared,
        ));
        self.prepared.insert(Arc::as_ptr(system), instance.clone());
        Ok(instance)
    }

    /// Prepares the system's blocks, and sets the values of those that stand as one event.
    fn blocks(
        &mut self,
        system: &System,
        earlier: Option<&Instance>,
        values: &mut Values,
    ) -> Result<Blocks> {
        let mut blocks = Blocks::with_capacity_and_hasher(system.copies.len(), Default::default());
        for (part, block) in system.used_blocks() {
            let inner = self.instance(block, earlier.and_then(|earlier| earlier.block(part)))?;
            let (mut error, mut spread) = (inner.values.error, inner.values.spread);
            // A block that needs shared parts has no outcome of its own, and one with tests only at a moment.
            if inner.is_periodic() {
                let half = Wide::from(0.5);
                values.set(
                    part,
                    Chance {
                        p: half,
                        q: half,
                        f: half,
                    },
                );
            } else if !block.needs_shared_parts {
                let outcome = outcome::or_zero(&inner, block.table.cells(), self.control)?;
                values.set(part, outcome.as_chance());
                (error, spread) = match &outcome.bounds {
                    Some(bounds) => (FINAL_ROUNDING, Spread::of(bounds)),
                    None => (outcome.error, Spread::default()),
                };
            }
            let copies = system.copies[&part].count;
            values.spread.add(spread, copies);
            values.has_vanished |= inner.values.has_vanished;
            values.error += error * copies as f64;
            blocks.insert(part, inner);
        }
        Ok(blocks)
    }
}

/// A system with bounded blocks is prepared again, as there may be more time for them now.
fn is_final(instance: &Instance) -> bool {
    !instance.has_bounded_blocks()
}

/// Prepares a changed copy of an instance's system, and keeps the blocks that have not changed.
pub fn variant_of(
    instance: &Instance,
    system: &Arc<System>,
    control: &Control,
) -> Result<Arc<Instance>> {
    let mut prepared = inner_instances(instance);
    Compiler::of(instance).instance(system, instance.time(), control, &mut prepared)
}

/// Gives the instances of the blocks and the shared parts, and of their blocks.
pub fn inner_instances(instance: &Instance) -> Prepared {
    let mut prepared = Prepared::default();
    let mut ahead = Vec::from_iter(instance.inner());
    while let Some(inner) = ahead.pop() {
        if prepared
            .insert(Arc::as_ptr(&inner.system), inner.clone())
            .is_none()
        {
            ahead.extend(inner.inner());
        }
    }
    prepared
}
