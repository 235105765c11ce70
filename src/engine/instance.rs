//! An instance is a plan with one set of values. Every method takes one.

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::coherence::Coherence;
use super::means::KnownMeans;
use super::measures::{ExactOutcome, Outcome};
use super::methods::family::Steps;
use super::methods::product::SHARED;
use super::plan::Plan;
use super::route::Method;
use super::sensitivity::Sensitivity;
use super::unrated;
use super::values::Values;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Chance, EventId, Kind, Parts, System};
use crate::number::Wide;

/// Each part that is a block has its instance.
pub type Blocks = FxHashMap<u32, Arc<Instance>>;

pub struct Instance {
    pub system: Arc<System>,
    pub plan: Arc<Plan>,
    pub(super) values: Arc<Values>,
    pub(super) blocks: Blocks,
    /// The values and blocks of the shared parts.
    pub shared: Option<Arc<Instance>>,
    /// The cell and name of the first component that has no rate.
    pub unrated: Option<(usize, String)>,
    /// The system or one of its blocks is a product of matrices, in which a failure may help.
    pub(super) has_matrices: bool,
    pub(super) known: Known,
}

/// The answers that have been found so far. A block that an edit leaves alone keeps them.
#[derive(Default)]
pub struct Known {
    pub outcome: OnceLock<Outcome>,
    /// The method that found the last outcome.
    pub method: Mutex<Option<Method>>,
    pub coherence: OnceLock<Coherence>,
    pub exact: OnceLock<Box<ExactOutcome>>,
    pub sensitivity: OnceLock<Arc<Sensitivity>>,
    means: OnceLock<Box<KnownMeans>>,
}

impl Known {
    pub fn means(&self) -> &KnownMeans {
        self.means.get_or_init(Box::default)
    }
}

impl Instance {
    pub(super) fn new(
        system: Arc<System>,
        plan: Arc<Plan>,
        values: Arc<Values>,
        blocks: Blocks,
        shared: Option<Arc<Instance>>,
    ) -> Instance {
        let mut instance = Instance {
            has_matrices: matches!(system.kind, Kind::Matrix(_)),
            system,
            plan,
            values,
            blocks,
            shared,
            unrated: None,
            known: Known::default(),
        };
        let has_matrices = instance.inner().any(|inner| inner.has_matrices);
        instance.has_matrices |= has_matrices;
        instance.unrated = unrated::first(&instance);
        instance
    }

    /// Gives the same values to a system that differs only in k, in its crews, in its number of
    /// cells, or in which part is where.
    pub(super) fn for_variant(&self, system: impl Into<Arc<System>>) -> Instance {
        let system = system.into();
        let plan = Arc::new(self.plan.for_variant(&system));
        let (values, blocks) = (self.values.clone(), self.blocks.clone());
        Instance::new(system, plan, values, blocks, self.shared.clone())
    }

    pub fn time(&self) -> Option<Wide> {
        self.values.time
    }

    pub fn moment(&self) -> Option<f64> {
        self.values.moment
    }

    /// Tells whether it has tests and stands at no one moment. Its own values then mean nothing, and
    /// its results come from its [period](super::Period).
    pub fn is_periodic(&self) -> bool {
        self.system.operations.tests && self.moment().is_none()
    }

    #[inline(always)]
    pub fn chance(&self, part: u32) -> Chance {
        self.values.float(part)
    }

    #[inline]
    pub fn block(&self, part: u32) -> Option<&Arc<Instance>> {
        self.blocks.get(&part)
    }

    /// Gives the block with this event, which may be one of its shared parts.
    pub fn block_of(&self, event: EventId) -> Option<&Instance> {
        match event.0.checked_sub(self.system.events) {
            Some(row) => self.shared.as_ref()?.block_of(EventId(row)),
            None => Some(self.block(self.system.member_of(event)?.part())?),
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Arc<Instance>> {
        self.blocks.values()
    }

    /// Gives its blocks, and then its shared parts.
    pub(super) fn inner(&self) -> impl Iterator<Item = &Arc<Instance>> {
        self.blocks.values().chain(&self.shared)
    }

    /// Resolves an index in a product chain's table to the instance that owns the part, and its
    /// index there.
    #[inline(always)]
    pub(super) fn owner_of(&self, part: u32) -> (&Instance, u32) {
        match &self.shared {
            Some(shared) if part & SHARED != 0 => (shared, part & !SHARED),
            _ => (self, part),
        }
    }

    #[inline(always)]
    pub(super) fn values_of(&self, part: u32) -> (&Values, u32) {
        let (owner, part) = self.owner_of(part);
        (&owner.values, part)
    }

    /// Tells whether a part's slope is wanted: that of every part in a probe, and otherwise that of one
    /// with a window, or of a block with windows inside.
    pub(super) fn wants_slope(&self, part: u32) -> bool {
        let has_windows = |block: &Arc<Instance>| block.system.operations.windows;
        (self.values.is_probe && part > Parts::ALIAS)
            || self.system.window_of(part).is_some()
            || self.block(part).is_some_and(has_windows)
    }

    /// Tells whether the slopes of this system are those of a block's own events, and not of the block.
    pub fn opens(&self, block: &System) -> bool {
        block.needs_shared_parts || (self.system.varies_with_demand() && block.follows_demand)
    }

    pub(super) fn is_rated(&self, cells: usize) -> bool {
        self.unrated.as_ref().is_none_or(|(cell, _)| *cell >= cells)
    }

    /// Fails at once where there can be no exact fractions for want of a chain.
    pub fn compile_all_chains(&self, control: &Control) -> Result<()> {
        self.inner()
            .try_for_each(|inner| inner.compile_all_chains(control))?;
        match self.plan.steps {
            // Its fractions may come from its network, whose chain has yet to be ordered.
            Steps::WideStrip(_) => Ok(()),
            _ => self.plan.compile_chain(control),
        }
    }

    pub fn has_bounded_blocks(&self) -> bool {
        !self.values.spread.is_none()
    }

    /// Gives the relative error that bounded blocks bring to a chance or an importance.
    pub fn spread(&self) -> f64 {
        self.values.spread.of_a_chance()
    }

    /// Gives the relative error that rounded inputs bring to a product of the parts' chances.
    pub fn error_of_values(&self) -> f64 {
        self.values.error
    }
}
