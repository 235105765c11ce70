//! An evaluator holds a system with its steps and values, ready to answer at any size.

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::cache::CompileCache;
use super::coherence::Coherence;
use super::layers::{During, Layer, Maintained, Served};
use super::measures::{ExactOutcome, Outcome};
use super::methods::chain::{Chain, Stage};
use super::methods::conditioning::Pivots;
use super::methods::family::{Steps, capacity};
use super::methods::pass::Pass;
use super::methods::product::{Liveness, ProductChain};
use super::route::Method;
use super::sensitivity::Sensitivity;
use super::values::Values;
use crate::control::{Control, locked};
use crate::error::{Error, Result};
use crate::model::{Chance, Kind, System};
use crate::number::Wide;

/// Evaluators of systems with the same parts can share this.
#[derive(Clone)]
pub struct Compiled {
    pub(super) steps: Steps,
    pub(super) values: Arc<Values>,
    /// Each part that is a block has its evaluator.
    pub(super) blocks: Arc<FxHashMap<u32, Arc<Evaluator>>>,
    /// This evaluator holds the values and blocks of the shared parts.
    pub shared: Option<Arc<Evaluator>>,
    pub(super) cache: Arc<CompileCache>,
    pub(super) budget: usize,
}

pub struct Evaluator {
    pub system: Arc<System>,
    compiled: Compiled,
    /// These are the cell and name of the first component that has no rate.
    pub unrated: Option<(usize, String)>,
    /// The results take in this layer and those below it.
    pub(super) layer: Layer,
    /// The same system answers there without its outermost layer.
    pub(super) below: OnceLock<Arc<Evaluator>>,
    pub(super) maintained: OnceLock<Maintained>,
    pub(super) served: OnceLock<Served>,
    pub(super) windows: OnceLock<Arc<[During]>>,
    /// The system or one of its blocks is a product of matrices, in which a failure may help.
    pub(super) has_matrices: bool,
    pub(super) outcome: OnceLock<Outcome>,
    /// This method found the last outcome.
    pub(super) method: Mutex<Option<Method>>,
    pub(super) product: OnceLock<Arc<ProductChain>>,
    pub(super) coherence: OnceLock<Coherence>,
    pub(super) exact: OnceLock<ExactOutcome>,
    pub(super) sensitivity: OnceLock<Arc<Sensitivity>>,
}

impl std::ops::Deref for Evaluator {
    type Target = Compiled;

    fn deref(&self) -> &Compiled {
        &self.compiled
    }
}

impl Evaluator {
    pub(super) fn new(system: Arc<System>, compiled: Compiled) -> Evaluator {
        let mut inner = compiled.blocks.values().chain(&compiled.shared);
        let has_matrices: bool =
            matches!(system.kind, Kind::Matrix(_)) || inner.any(|inner| inner.has_matrices);
        let mut evaluator = Evaluator {
            has_matrices,
            layer: Layer::of_block(&system),
            below: OnceLock::new(),
            maintained: OnceLock::new(),
            served: OnceLock::new(),
            windows: OnceLock::new(),
            system,
            compiled,
            unrated: None,
            outcome: OnceLock::new(),
            method: Mutex::default(),
            product: OnceLock::new(),
            coherence: OnceLock::new(),
            exact: OnceLock::new(),
            sensitivity: OnceLock::new(),
        };
        evaluator.unrated = evaluator.first_unrated();
        evaluator
    }

    /// Gives the same steps and values for a system that differs only in k, in its crews, or in
    /// which part is where.
    pub fn for_variant(&self, system: System) -> Evaluator {
        self.in_layer(Arc::new(system), self.layer)
    }

    pub(super) fn in_layer(&self, system: Arc<System>, layer: Layer) -> Evaluator {
        Evaluator {
            layer,
            ..Evaluator::new(system, self.compiled.clone())
        }
    }

    /// Names the method that found the last outcome, if one has run.
    pub fn method(&self) -> Option<&'static str> {
        let own: Option<Method> = *locked(&self.method);
        own.map(Method::name).or_else(|| self.below.get()?.method())
    }

    pub fn time(&self) -> Option<Wide> {
        self.values.time
    }

    #[inline(always)]
    pub fn chance(&self, part: u32) -> Chance {
        self.values.float(part)
    }

    #[inline]
    pub fn block(&self, part: u32) -> Option<&Arc<Evaluator>> {
        self.blocks.get(&part)
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Arc<Evaluator>> {
        self.blocks.values()
    }

    /// Gives the steps that serve all these ascending numbers of cells.
    pub(super) fn chain(&self, sizes: &[usize]) -> Result<Arc<Chain>> {
        match &self.steps {
            Steps::Capacity if let Some(own) = self.system.capacity() => {
                capacity::chain(own, &self.system.table, sizes, self.budget).map(Arc::new)
            }
            Steps::None | Steps::Capacity => Err(Error::new(format!(
                "a {} has no transfer matrix",
                self.system.describe()
            ))),
            Steps::Fixed(chain) => Ok(chain.clone()),
            Steps::Network(routes) => routes.chain(self.budget, &Control::default()),
            Steps::WideStrip(wide) => wide.chain(self.budget, &Control::default()),
            Steps::BySize(chain) => {
                chain(self.system.k().map_or(0, |(k, _)| k), sizes, self.budget).map(Arc::new)
            }
        }
    }

    /// Gives the pass of a chain over the system's own table.
    pub(super) fn pass<'a>(&'a self, chain: &'a Chain, sizes: &'a [usize]) -> Pass<'a> {
        Pass {
            chain,
            table: &self.system.table,
            sizes,
        }
    }

    /// Gives the size of the matrix that repeats past the end.
    pub fn repeated_states(&self) -> Result<usize> {
        let shape = self
            .system
            .table
            .runs_reversed()
            .next()
            .map_or(0, |run| run.shape);
        Ok(self
            .chain(&[0, crate::limits::COMPONENTS])?
            .stage(1, shape)
            .states())
    }

    /// Counts the states that a pass visits for each cell.
    pub fn work_per_cell(&self) -> usize {
        if !self.has_one_pass_for_all_sizes() {
            return usize::MAX;
        }
        let chain = self.chain(&[0, self.system.table.cells()]);
        chain.map_or(usize::MAX, |chain| {
            chain.stages.iter().map(Stage::work).max().unwrap_or(1)
        })
    }

    /// If not, each number of cells is a job of its own.
    pub fn has_one_pass_for_all_sizes(&self) -> bool {
        !matches!(self.steps, Steps::None | Steps::Capacity)
            && self.layer <= Layer::Failover
            && self.is_narrow()
            && !self.system.has_entangled_blocks()
    }

    pub fn has_fractions(&self) -> bool {
        self.time().is_none()
    }

    pub(super) fn is_rated(&self, cells: usize) -> bool {
        self.unrated.as_ref().is_none_or(|(cell, _)| *cell >= cells)
    }

    /// Compiles the chain of a network or a wide strip, which until it is needed has none.
    pub fn compile_chain(&self, control: &Control) -> Result<()> {
        match &self.steps {
            Steps::Network(routes) => routes.chain(self.budget, control).map(drop),
            Steps::WideStrip(wide) => wide.chain(self.budget, control).map(drop),
            Steps::BySize(_) | Steps::Capacity | Steps::Fixed(_) | Steps::None => Ok(()),
        }
    }

    /// Fails at once where there can be no exact fractions for want of a chain.
    pub fn compile_all_chains(&self, control: &Control) -> Result<()> {
        let mut inner = self.blocks.values().chain(&self.shared);
        inner.try_for_each(|inner| inner.compile_all_chains(control))?;
        match self.steps {
            // Its fractions may come from its network, whose chain has yet to be ordered.
            Steps::WideStrip(_) => Ok(()),
            _ => self.compile_chain(control),
        }
    }

    /// Tells whether its chain is cheap, whatever its parts need.
    pub(super) fn is_narrow(&self) -> bool {
        match &self.steps {
            Steps::Network(routes) => routes.is_narrow(0),
            Steps::WideStrip(_) => false,
            Steps::BySize(_) | Steps::Capacity | Steps::Fixed(_) | Steps::None => true,
        }
    }

    /// Bounds how many shared events a network's chain would have to remember at once.
    pub(super) fn live_events(&self, control: &Control) -> Result<usize> {
        if !self.system.is_dependent() {
            return Ok(0);
        }
        Ok(match self.steps.compiled() {
            Some(chain) if self.is_narrow() => {
                Liveness::new(&self.system, chain, control)?.map_or(usize::MAX, |own| own.most_open)
            }
            _ => self.system.all_events() - self.system.slot_events(),
        })
    }

    /// Tells whether the system or one of its blocks might have only bounds.
    pub fn may_be_bounded(&self) -> bool {
        let mut inner = self.blocks.values().chain(&self.shared);
        let has_ducts: bool = matches!(self.steps, Steps::Network(_)) && self.system.is_dependent();
        let has_many_cases: bool =
            self.system.is_dependent() && Pivots::of(self).is_some_and(|own| !own.are_few());
        has_ducts
            || has_many_cases
            || !self.is_narrow()
            || inner.any(|inner| inner.may_be_bounded())
    }

    pub fn has_bounded_blocks(&self) -> bool {
        !self.values.spread.is_none()
    }

    /// Gives how far a chance or an importance can be off because of bounded blocks, as a share of it.
    pub fn spread(&self) -> f64 {
        self.values.spread.of_a_chance()
    }
}
