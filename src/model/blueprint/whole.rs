//! The blueprints of a scenario's system, its blocks and its shared parts make the whole system
//! for any value of a param.

use std::sync::Arc;

use super::kinds::amount;
use super::{Assembly, Counted, Revision};
use crate::error::{Error, Result, Within, bail, unknown};
use crate::model::Drawn;
use crate::model::params::Mask;
use crate::model::{Demand, Kind, Mode, Params, System, Value, check_circles};
use crate::number::{Dimension, Exact};
use crate::text::Names;

#[derive(Clone, Debug)]
pub struct DemandRecipe {
    pub demand: Demand,
    /// This is the value of a steady demand, or the scale of a profile.
    pub scale: Value,
    pub step: Option<Value>,
}

impl DemandRecipe {
    pub fn make(&self, params: &Params) -> Result<Demand> {
        let step = self
            .step
            .as_ref()
            .map(|step| step.under(params, Dimension::Time));
        let step = step.transpose().within("step")?;
        if step.as_ref().is_some_and(Exact::is_zero) {
            return Err(Error::new("a step cannot be 0; give one such as 1 h").within("step"));
        }
        Ok(Demand {
            scale: amount(&self.scale, params)?,
            step,
            ..self.demand.clone()
        })
    }
}

#[derive(Debug)]
pub struct Blueprints {
    pub params: Params,
    pub system: Assembly,
    pub shared: Option<Assembly>,
    pub blocks: Vec<Assembly>,
    /// Beside each block, the shared parts that each of its copies has to itself.
    pub shared_per_block: Vec<Option<Assembly>>,
    pub block_names: Names,
    pub demand: Option<DemandRecipe>,
}

/// This makes each block once for one value of the params.
struct Maker<'a> {
    blueprints: &'a Blueprints,
    params: &'a Params,
    changed: Mask,
    peak: Option<Exact>,
    blocks: Vec<Option<Arc<System>>>,
}

impl Maker<'_> {
    fn system(&mut self, assembly: &Assembly) -> Result<Arc<System>> {
        let (params, changed, peak) = (self.params, self.changed, self.peak.clone());
        let mut blocks = |name: &str| self.block(name);
        assembly.revised(
            Revision::new(params, changed, peak.as_ref(), &mut blocks),
            false,
        )
    }

    fn shared(&mut self, assembly: Option<&Assembly>) -> Result<Option<Arc<System>>> {
        let shared = assembly.map(|shared| self.system(shared)).transpose();
        let shared = shared.within("shared").map_err(Error::rooted)?;
        // A count above 0 can install a row that closes a circle.
        if let Some(shared) = shared.as_ref().filter(|shared| shared.depth > 0) {
            check_circles(shared).map_err(Error::rooted)?;
        }
        Ok(shared)
    }

    fn block(&mut self, name: &str) -> Result<Arc<System>> {
        let Blueprints {
            blocks,
            block_names,
            ..
        } = self.blueprints;
        let index = block_names
            .find(name)
            .ok_or_else(|| unknown("block", name, []))?;
        if let Some(known) = &self.blocks[index] {
            return Ok(known.clone());
        }
        let block = self
            .system(&blocks[index])
            .within(name)
            .within("blocks")
            .map_err(Error::rooted)?;
        let block = match self.shared(self.blueprints.shared_per_block[index].as_ref())? {
            Some(shared) => Arc::new(block.with_shared(&shared)?),
            None => block,
        };
        Ok(self.blocks[index].insert(block).clone())
    }
}

impl Blueprints {
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.blocks
            .iter()
            .chain([&self.system])
            .filter_map(Assembly::warning_on_tests)
    }

    /// Gives the whole system with the params as they were read.
    pub fn whole(&self) -> Result<Arc<System>> {
        let demand = self.demand.as_ref().map(|demand| demand.make(&self.params));
        let shared = self.shared.as_ref().map(|shared| &shared.system);
        self.completed(
            self.system.system.clone(),
            shared,
            demand.transpose().within("demand")?,
        )
    }

    pub fn with_param(&self, param: u32, value: &Exact) -> Result<Arc<System>> {
        let mut params = self.params.clone();
        let changed = params.set(param, &value.clone().into());
        let demand = self.demand.as_ref().map(|demand| demand.make(&params));
        self.made(&params, changed, demand.transpose().within("demand")?)
    }

    /// Gives the system of one draw. A `peak` sets the scenario's demand, or else the system's own.
    pub fn drawn(&self, draws: &[(u32, Drawn)], peak: Option<&Exact>) -> Result<Arc<System>> {
        let (params, changed) = self.params.drawn(draws);
        let peak = peak.map(|peak| amount(&peak.clone().into(), &params));
        let demand = self.demand.as_ref().map(|demand| demand.make(&params));
        match (
            demand.transpose().within("demand")?,
            peak.transpose().within("demand")?,
        ) {
            (Some(demand), Some(peak)) => {
                self.made(&params, changed, Some(demand.with_peak(&peak)))
            }
            (None, Some(peak)) => Ok(Arc::new(self.made(&params, changed, None)?.against(&peak))),
            (demand, None) => self.made(&params, changed, demand),
        }
    }

    fn made(&self, params: &Params, changed: Mask, demand: Option<Demand>) -> Result<Arc<System>> {
        let mut maker = Maker {
            blueprints: self,
            params,
            changed,
            peak: demand.as_ref().map(Demand::peak),
            blocks: vec![None; self.blocks.len()],
        };
        let system = maker.system(&self.system).within("system")?;
        let shared = maker.shared(self.shared.as_ref())?;
        self.completed(system, shared.as_ref(), demand)
    }

    fn completed(
        &self,
        mut system: Arc<System>,
        shared: Option<&Arc<System>>,
        demand: Option<Demand>,
    ) -> Result<Arc<System>> {
        if let Some(shared) = shared {
            system = Arc::new(system.with_shared(shared)?);
            if let Some(&row) = system.outer_needs().first() {
                return Err(self.needed_outside(row, shared.given_name(row as usize)));
            }
        }
        system.check_windows_fit()?;
        if demand.is_some() {
            system = Arc::new(system.with_demand(demand));
            check_profile(&system).within("demand")?;
        }
        Ok(system)
    }

    fn needed_outside(&self, row: u32, name: &str) -> Error {
        let owns = |shared: &Option<Assembly>| {
            shared
                .as_ref()
                .is_some_and(|shared| shared.system.owns(row))
        };
        let owner = self.shared_per_block.iter().position(owns);
        let block = owner
            .and_then(|index| self.blocks[index].system.name.clone())
            .unwrap_or_default();
        let cause = format!(
            "each copy of {block} has its own {name}, but something outside {block} needs it; \
            move that into the block, or remove `per`"
        );
        Error::new(cause)
            .within("per")
            .within(name)
            .within("shared")
    }

    /// Tells whether the param counts a row that its list is the better for losing, as a series is.
    pub fn counts_a_needed_row(&self, param: u32) -> bool {
        let counts = |value: &Value| {
            value
                .param
                .is_some_and(|named| self.params.sources(named).any(|source| source == param))
        };
        self.blocks.iter().chain([&self.system]).any(|assembly| {
            let mut rows = assembly.blueprint.counts.iter();
            matches!(assembly.system.k(), Some((_, Mode::F)))
                && rows.any(|count| {
                    matches!(count.counted, Counted::Copies | Counted::Group)
                        && counts(&count.value)
                })
        })
    }
}

fn check_profile(system: &System) -> Result<()> {
    let is_matrix =
        |system: &&System| matches!(system.kind, Kind::Matrix(_)) && system.follows_demand;
    if system.profile().is_some() && system.with_blocks().iter().any(is_matrix) {
        bail!(
            "in a matrix system more demand might help, so a profile has no frequency there; give a steady demand"
        );
    }
    Ok(())
}
