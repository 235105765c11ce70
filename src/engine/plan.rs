//! A plan is what has been compiled from a system's structure. It depends on no figure, so every
//! instance of that structure shares it.

use std::sync::{Arc, OnceLock};

use super::cache::CompileCache;
use super::methods::chain::Chain;
use super::methods::family::{self, Steps, capacity};
use super::methods::pass::Pass;
use super::methods::product::{Liveness, ProductChain};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::model::{Kind, System};

/// A larger chain of a list is cheaper to make again than to keep for each block.
const MOST_KEPT_BYTES: usize = 1 << 20;

pub struct Plan {
    /// The system that the plan was compiled from. Only its structure is read.
    pub layout: Arc<System>,
    pub steps: Steps,
    /// The bytes that one system's states may take.
    pub budget: usize,
    pub cache: Arc<CompileCache>,
    /// The chain of a list at its own number of cells.
    chain: OnceLock<Arc<Chain>>,
    pub product: OnceLock<Arc<ProductChain>>,
}

impl Plan {
    pub fn compile(
        system: &Arc<System>,
        budget: usize,
        cache: &Arc<CompileCache>,
        control: &Control,
    ) -> Result<Plan> {
        let steps = family::steps(&system.kind, |topology| {
            let key = (topology, system.table.described().to_vec());
            cache.steps(key, budget, control)
        })?;
        let plan = Plan {
            layout: system.clone(),
            steps,
            budget,
            cache: cache.clone(),
            chain: OnceLock::new(),
            product: OnceLock::new(),
        };
        if plan.is_narrow() {
            plan.compile_chain(control)?;
        }
        Ok(plan)
    }

    /// Tells whether the system has the structure that the plan was compiled from.
    pub fn fits(&self, system: &System) -> bool {
        let has_same_kind = match (&self.layout.kind, &system.kind) {
            (Kind::OutOf { .. }, Kind::OutOf { .. }) => self.layout.k() == system.k(),
            (Kind::Consecutive { circular, .. }, Kind::Consecutive { circular: now, .. }) => {
                circular == now && self.layout.k() == system.k()
            }
            (Kind::Capacity(then), Kind::Capacity(now)) => then == now,
            (Kind::Strip(then), Kind::Strip(now)) => Arc::ptr_eq(then, now),
            (Kind::Network(then), Kind::Network(now)) => Arc::ptr_eq(then, now),
            (Kind::Matrix(then), Kind::Matrix(now)) => Arc::ptr_eq(then, now),
            (Kind::Standby(_), Kind::Standby(_)) | (Kind::Shared, Kind::Shared) => true,
            _ => false,
        };
        has_same_kind
            && self.layout.has_layout_of(system)
            && self.layout.table.cells() == system.table.cells()
            && self.layout.all_events() == system.all_events()
            && self.layout.is_dependent() == system.is_dependent()
    }

    /// Gives the plan of a system that differs only in k, in its crews, in its number of cells, or in
    /// which part is where.
    pub fn for_variant(&self, system: &Arc<System>) -> Plan {
        Plan {
            layout: system.clone(),
            steps: self.steps.clone(),
            budget: self.budget,
            cache: self.cache.clone(),
            chain: OnceLock::new(),
            product: OnceLock::new(),
        }
    }

    /// Gives the steps that serve all these ascending numbers of cells.
    pub fn chain(&self, sizes: &[usize]) -> Result<Arc<Chain>> {
        let is_own_size = sizes == [self.layout.table.cells()];
        if is_own_size && let Some(known) = self.chain.get() {
            return Ok(known.clone());
        }
        let chain = Arc::new(match &self.steps {
            Steps::Fixed(chain) => return Ok(chain.clone()),
            Steps::Network(routes) => return routes.chain(self.budget, &Control::default()),
            Steps::WideStrip(wide) => return wide.chain(self.budget, &Control::default()),
            Steps::BySize(chain) => {
                chain(self.layout.k().map_or(0, |(k, _)| k), sizes, self.budget)?
            }
            Steps::Capacity if let Some(list) = self.layout.capacity() => {
                capacity::chain(list, &self.layout.table, sizes, self.budget)?
            }
            Steps::None | Steps::Capacity => {
                let kind = self.layout.describe();
                return Err(Error::new(format!("a {kind} has no transfer matrix")));
            }
        });
        if is_own_size && chain.bytes() <= MOST_KEPT_BYTES {
            return Ok(self.chain.get_or_init(|| chain).clone());
        }
        Ok(chain)
    }

    /// Gives the pass of a chain over the system's table.
    pub fn pass<'a>(&'a self, chain: &'a Chain, sizes: &'a [usize]) -> Pass<'a> {
        Pass {
            chain,
            table: &self.layout.table,
            sizes,
        }
    }

    /// Gives the size of the matrix that repeats past the end.
    pub fn repeated_states(&self) -> Result<usize> {
        let shape = self
            .layout
            .table
            .runs_reversed()
            .next()
            .map_or(0, |run| run.shape);
        Ok(self
            .chain(&[0, crate::limits::COMPONENTS])?
            .stage(1, shape)
            .states())
    }

    /// Compiles the chain of a network or a wide strip, which until it is needed has none.
    pub fn compile_chain(&self, control: &Control) -> Result<()> {
        match &self.steps {
            Steps::Network(routes) => routes.chain(self.budget, control).map(drop),
            Steps::WideStrip(wide) => wide.chain(self.budget, control).map(drop),
            Steps::BySize(_) | Steps::Capacity | Steps::Fixed(_) | Steps::None => Ok(()),
        }
    }

    /// Tells whether its chain is cheap, whatever its parts need.
    pub fn is_narrow(&self) -> bool {
        match &self.steps {
            Steps::Network(routes) => routes.is_narrow(0),
            Steps::WideStrip(_) => false,
            Steps::BySize(_) | Steps::Capacity | Steps::Fixed(_) | Steps::None => true,
        }
    }

    /// Bounds how many shared events a network's chain would have to remember at once.
    pub fn live_events(&self, control: &Control) -> Result<usize> {
        if !self.layout.is_dependent() {
            return Ok(0);
        }
        Ok(match self.steps.compiled() {
            Some(chain) if self.is_narrow() => Liveness::new(&self.layout, chain, control)?
                .map_or(usize::MAX, |liveness| liveness.most_open),
            _ => self.layout.all_events() - self.layout.slot_events(),
        })
    }
}
