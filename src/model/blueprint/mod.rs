//! A blueprint is a system as it was described, with its rows and the params that they name.
//!
//! The reader makes it once. Any other value of a param then gives another system from it, in a
//! time that grows with the rows only if a count has changed.

mod dependents;
mod kinds;
mod layout;
mod recipe;
mod whole;

pub use dependents::Dependent;
pub use kinds::{Constants, EntryPlace, KindRecipe, Street, Supply};
pub use layout::{Count, Counted, check_required};
pub use recipe::{Blocks, Failures, Length, Origin, Recipe, RowPlace, Share, Source};
pub use whole::{Blueprints, DemandRecipe};

use std::sync::Arc;

use compact_str::CompactString;

use super::Part;
use super::params::Mask;
use super::{Figures, Kind, Params, Parts, System, Table};
use crate::error::{Error, Result, Within, bail};
use crate::number::{Dimension, Exact};

#[derive(Clone, Debug)]
pub struct Blueprint {
    pub name: Option<CompactString>,
    pub is_row: bool,
    pub kind: KindRecipe,
    /// This has every row, installed or not. A network has one slot for each row of edges.
    pub listed: Table,
    pub names: Arc<Vec<CompactString>>,
    /// The table's own counts hold for the rows that are not among these.
    pub counts: Vec<Count>,
    /// The sources are in the order of their patterns.
    pub sources: Vec<Source>,
    pub notes: Vec<String>,
}

/// This is all that a system is made again from.
pub struct Revision<'a> {
    pub params: &'a Params,
    pub changed: Mask,
    /// The scenario's demand is at most this, if it has one.
    pub peak: Option<&'a Exact>,
    pub blocks: Blocks<'a>,
    defaults: &'a [Figures],
    has_new_defaults: bool,
}

impl<'a> Revision<'a> {
    pub fn new(
        params: &'a Params,
        changed: Mask,
        peak: Option<&'a Exact>,
        blocks: Blocks<'a>,
    ) -> Self {
        Revision {
            params,
            changed,
            peak,
            blocks,
            defaults: &[],
            has_new_defaults: false,
        }
    }
}

impl Blueprint {
    /// Gives the system with the parts as they were read.
    pub fn first(&self, params: &Params, peak: Option<&Exact>) -> Result<System> {
        self.laid_out(
            self.kind.make(params, peak)?,
            self.listed.parts.clone(),
            params,
        )
    }

    fn mask_of_layout(&self) -> Mask {
        self.counts
            .iter()
            .fold(self.kind.mask(), |mask, count| mask | count.value.mask())
    }

    fn mask(&self) -> Mask {
        self.sources
            .iter()
            .fold(self.mask_of_layout(), |mask, source| mask | source.mask)
    }

    /// Visits each param that stands for a figure of some row, with what that figure expects.
    pub fn each_figure_param(&self, parts: &Parts, visit: &mut dyn FnMut(u32, Dimension)) {
        for source in self
            .sources
            .iter()
            .filter(|source| source.mask != 0 && parts.is_listed(source.pattern))
        {
            match &source.origin {
                Origin::Recipe(recipe) => recipe
                    .figures
                    .params()
                    .for_each(|(param, wanted)| visit(param, wanted)),
                Origin::Group(group) => group.each_figure_param(&group.listed.parts, visit),
            }
        }
    }

    /// Tells whether a part that takes the defaults of this index has a test.
    fn has_a_test(&self, parts: &Parts, defaults: usize) -> bool {
        self.sources.iter().any(
            |source| match (&source.origin, parts.example(source.pattern)) {
                (Origin::Group(group), Part::Block(copies)) => {
                    group.has_a_test(&copies.table.parts, defaults)
                }
                (Origin::Recipe(recipe), _) => {
                    recipe.defaults == defaults
                        && parts
                            .operation_of(source.pattern)
                            .is_some_and(|operation| operation.test.is_some())
                }
                (Origin::Group(_), _) => false,
            },
        )
    }

    fn placed(&self, error: Error, (list, row): RowPlace) -> Error {
        match &self.kind {
            _ if self.is_row => error,
            KindRecipe::Fixed(Kind::Shared) => error.within(self.names[row as usize].as_str()),
            _ if list.is_empty() => error.within("defaults"),
            _ => error.within(row as usize).within(list),
        }
    }

    /// Gives the `earlier` system itself if nothing of it has changed.
    fn revised(&self, earlier: &Arc<System>, revision: &mut Revision) -> Result<Arc<System>> {
        let mut parts = earlier.table.parts.clone();
        let mut has_lifted_rows = false;
        for source in self
            .sources
            .iter()
            .filter(|source| earlier.table.parts.is_listed(source.pattern))
        {
            let example = earlier.table.parts.example(source.pattern);
            let remade = source.remade(example, revision);
            if let Some((part, operation)) =
                remade.map_err(|error| self.placed(error, source.place))?
            {
                has_lifted_rows |= example
                    .as_block()
                    .is_some_and(|block| block.unlifted.is_some())
                    || (operation.failover.is_some()
                        && part
                            .as_block()
                            .is_some_and(|block| block.needs_shared_parts));
                parts.set_pattern(source.pattern, part);
                parts.operate(source.pattern, operation);
            }
        }
        let is_outrun = |capacity: &super::Capacity| {
            capacity.follows_scenario && Some(&capacity.demand) != revision.peak
        };
        let counts_differ = self
            .counts
            .iter()
            .any(|count| count.value.mask() & revision.changed != 0);
        let kind_differs =
            self.kind.mask() & revision.changed != 0 || earlier.capacity().is_some_and(is_outrun);
        let kind = || self.kind.make(revision.params, revision.peak);
        let keeps_rows = !(self.is_row
            || matches!(self.kind, KindRecipe::Street(_))
            || earlier.table.cells() == 0);
        let system = if has_lifted_rows || counts_differ || (kind_differs && !keeps_rows) {
            self.laid_out(kind()?, parts, revision.params)?
        } else if kind_differs {
            let mut system = earlier.with_parts(parts)?;
            system.kind = kind()?;
            system
        } else if parts.is_same(&earlier.table.parts) {
            return Ok(earlier.clone());
        } else {
            earlier.with_parts(parts)?
        };
        self.check_parts(&system).map(|()| Arc::new(system))
    }

    /// Fails where the system's kind cannot take the parts that it has now.
    fn check_parts(&self, system: &System) -> Result<()> {
        if let Some(group) = system.as_standby() {
            for run in system.table.runs(system.table.cells()) {
                let checked = group.rows[run.shape].check(&system.table.parts, run.slots[0]);
                checked.within(run.row).within("components")?;
            }
        } else if matches!(system.kind, Kind::Matrix(_)) && system.needs_shared_parts {
            bail!("{MATRIX_WITH_NEEDS}");
        }
        Ok(())
    }
}

pub const MATRIX_WITH_NEEDS: &str = "a matrix's variables cannot depend on shared parts; make the product a block, and put `needs` on its row";

/// An assembly is a system with the blueprint and the defaults that it was made from.
#[derive(Clone, Debug)]
pub struct Assembly {
    pub blueprint: Arc<Blueprint>,
    pub defaults: Arc<[Figures]>,
    pub system: Arc<System>,
}

impl Assembly {
    /// Makes the system again. With `has_new_figures`, the defaults or a part's own figures are new too.
    pub fn revised(&self, revision: Revision, has_new_figures: bool) -> Result<Arc<System>> {
        let is_touched = self
            .defaults
            .iter()
            .any(|figures| figures.mask() & revision.changed != 0);
        let touched: Option<Result<Vec<Figures>>> = is_touched.then(|| {
            self.defaults
                .iter()
                .map(|figures| figures.under(revision.params))
                .collect()
        });
        let touched = touched.transpose().within("defaults")?;
        let mut revision = Revision {
            defaults: touched.as_deref().unwrap_or(&self.defaults),
            has_new_defaults: has_new_figures || is_touched,
            blocks: &mut *revision.blocks,
            ..revision
        };
        self.blueprint.revised(&self.system, &mut revision)
    }

    /// Warns of a key of a test among the defaults that no part takes, as none has a test.
    pub fn warning_on_tests(&self) -> Option<String> {
        let keys = self.defaults.iter().enumerate();
        let mut keys = keys
            .filter_map(|(index, usual)| Some((index, usual.practice.as_ref()?.key_of_a_test()?)));
        let (_, key) = keys.find(|&(defaults, _)| {
            !self
                .blueprint
                .has_a_test(&self.system.table.parts, defaults)
        })?;
        Some(format!(
            "the default `{key}` has no effect, as no part that takes it has a failure rate and a test"
        ))
    }

    /// Gives one slot of a row other figures of its own, which the next revision applies. Gives
    /// `None` where its part is not the row's alone.
    pub fn set_figures(&mut self, row: usize, slot: usize, figures: &Figures) -> Option<()> {
        let mut parts = self.system.table.parts.clone();
        let part = self.blueprint.listed.slots_of(row)[slot];
        let blueprint = Arc::make_mut(&mut self.blueprint);
        let find = |sources: &[Source], pattern: u32| {
            sources.binary_search_by_key(&pattern, |source| source.pattern)
        };
        let old = &blueprint.sources[find(&blueprint.sources, parts.pattern_of(part)).ok()?];
        let Origin::Recipe(Recipe { defaults, .. }) = old.origin else {
            return None;
        };
        let recipe = Origin::Recipe(Recipe::plain(figures, defaults));
        let source = Source::new(parts.single_out(part)?, recipe, (old.place.0, row as u32));
        match find(&blueprint.sources, source.pattern) {
            Ok(index) => blueprint.sources[index] = source,
            Err(_) => blueprint.sources.push(source),
        }
        self.system = Arc::new(self.system.with_parts(parts).ok()?);
        Some(())
    }
}
