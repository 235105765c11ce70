//! Builds a model from a document's tree. Systems that an earlier version shares are not read
//! again.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::demand::{self, DEMAND, Known};
use super::grammar::amounts::Amounts;
use super::grammar::{
    AllowedParts, Defaults, Override, PER, PartReader, Scope, Spec, Surroundings, mapping,
};
use super::kinds::{Description, kind_of};
use super::options::{self, OPTIONS};
use super::reading::Reading;
use super::targets::{self, TARGET};
use super::uncertain::{self, UNCERTAIN};
use super::{Entry, Node, VERSION};
use crate::analysis::target::Target;
use crate::control::Control;
use crate::error::{Error, Result, Within, bail, unknown};
use crate::limits;
use crate::model::blueprint::{Assembly, Blueprint, Blueprints, KindRecipe, Revision};
use crate::model::{Demand, Filling, Kind, Model, Param, Params, System, Table, check_circles};
use crate::number::Dimension;
use crate::text::Names;

pub const EMPTY_FILE: &str =
    "the file is empty; a scenario needs at least a `system` with a `kind`";

/// This holds a model, and how each of its systems was read.
#[derive(Clone)]
pub struct Built {
    pub model: Model,
    pub targets: Vec<Target>,
    readings: FxHashMap<Home, Reading>,
    /// These are the mapping of shared parts, and an index of its names.
    shared: (Node, Arc<Names>),
    profile: Known,
    params: Params,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Home {
    System,
    Block(String),
    /// These are the shared parts that are `per` this block, or else the others.
    Shared(Option<String>),
}

impl Built {
    pub fn new(root: &Node, overrides: &[Override], control: &Control) -> Result<Built> {
        build(root, overrides, None, control)
    }

    /// Gives the same model as [`Built::new`], but quickly where little but figures has changed.
    pub fn revised(&self, root: &Node, overrides: &[Override], control: &Control) -> Result<Built> {
        build(root, overrides, Some(self), control)
    }

    /// Lets go of the tree, which takes more memory than the model.
    pub fn forget_tree(&mut self) {
        self.readings.clear();
        self.shared = Default::default();
        self.model.blueprints = None;
    }
}

fn build(
    root: &Node,
    overrides: &[Override],
    earlier: Option<&Built>,
    control: &Control,
) -> Result<Built> {
    if root.is_null() {
        bail!("{EMPTY_FILE}");
    }
    check_version(root.get("version")).within("version")?;
    control.begin("reading");
    let scope: Scope = Scope::read(root, overrides)?;
    let mut profile: Known = earlier.and_then(|built| built.profile.clone());
    let root: &Node = &match &scope.demand {
        Some(peak) => demand::with_peak(
            root,
            &peak
                .value(Dimension::Plain, scope.unit)
                .within(DEMAND.key)?,
            &scope,
            &mut profile,
        )?,
        None => root.clone(),
    };
    let ours = model_alone(root);
    let [
        _,
        name,
        _,
        target,
        _,
        demand,
        shared,
        blocks,
        system,
        offered,
        doubts,
    ] = mapping::read(
        &ours,
        [
            "version",
            "name",
            "time_unit",
            TARGET.key,
            "params",
            DEMAND.key,
            "shared",
            "blocks",
            "system",
            OPTIONS.key,
            UNCERTAIN.key,
        ],
    )?;
    if system.is_null() {
        bail!("`system` is missing; add one with a `kind`");
    }
    let name = mapping::optional_text(name)
        .within("name")?
        .map(String::from);
    let blocks = mapping::named(blocks).within("blocks")?;
    let mut amounts: Amounts = Amounts::default();
    let mut demand = demand::read(demand, &scope, &amounts, &mut profile).within(DEMAND.key)?;
    let first = demand.as_ref().map(|demand| demand.make(&scope.values));
    amounts.peak = first
        .transpose()
        .within(DEMAND.key)?
        .as_ref()
        .map(Demand::peak);
    let targets: Vec<Target> = targets::read(target, scope.unit).within(TARGET.key)?;
    options::check(offered, &scope).within(OPTIONS.key)?;
    uncertain::read(doubts, &scope).within(UNCERTAIN.key)?;
    let is_comparable = |earlier: &&Built| {
        let (old, _) = &earlier.shared;
        let same_shared =
            old.is_same(shared) || (matches!(shared, Node::Map(_)) && old.keys().eq(shared.keys()));
        earlier.model.time_unit == scope.unit
            && earlier.params.names().eq(scope.names())
            && same_shared
    };
    let earlier = earlier.filter(is_comparable);
    let shared_names = match earlier {
        Some(earlier) => earlier.shared.1.clone(),
        None => mapping::named(shared)
            .map(|_| Arc::new(Names::new(shared.keys())))
            .within("shared")?,
    };
    let block_names = Names::new(blocks.iter().map(|(name, _)| name.as_str()));
    let owner = |(name, row): &Entry| {
        let find = |block: &str| {
            let known = || blocks.iter().map(|(name, _)| name.as_str());
            block_names
                .find(block)
                .ok_or_else(|| unknown("block", block, known()).within(PER.key))
        };
        let block = PER
            .optional_text(PER.of(row))
            .and_then(|block| block.map(find).transpose());
        block.within(name.as_str()).within("shared")
    };
    let owners = shared
        .entries()
        .iter()
        .map(owner)
        .collect::<Result<Vec<_>>>()?;
    let mut builder = ModelBuilder {
        around: &Surroundings {
            scope: &scope,
            control,
            shared: (shared, &shared_names),
            rows: Cell::new(0),
            amounts,
        },
        blocks,
        names: block_names,
        owners: &owners,
        made: vec![None; blocks.len()],
        open: Vec::new(),
        readings: FxHashMap::default(),
        earlier,
    };
    builder.system(Home::System, system).within("system")?;
    if !shared.entries().is_empty() {
        builder.shared(None)?;
    }
    for index in 0..blocks.len() {
        builder.block_at(index)?;
    }
    if let Some(recipe) = &mut demand {
        recipe.demand.unit = builder.around.amounts.unit.borrow().clone();
    }
    let assembly = |home: Home| Some(builder.readings.get(&home)?.assembly.clone());
    let of_block = |(name, _): &Entry| assembly(Home::Block(name.trim().into()));
    let of_blocks: Option<Vec<Assembly>> = blocks.iter().map(of_block).collect();
    let Some((system, blocks)) = assembly(Home::System).zip(of_blocks) else {
        bail!("a system was not read");
    };
    let blueprints = Blueprints {
        params: scope.values.clone(),
        system,
        shared: assembly(Home::Shared(None)),
        shared_per_block: (0..blocks.len())
            .map(|index| assembly(builder.home_of_shared(Some(index))))
            .collect(),
        blocks,
        block_names: builder.names,
        demand,
    };
    let system = blueprints.whole()?;
    let mut params = scope.params();
    let peak = builder
        .around
        .amounts
        .peak
        .clone()
        .or_else(|| Some(system.capacity()?.demand.clone()));
    if demand::place(root).is_some()
        && let Some(value) = peak
    {
        params.push(Param {
            name: DEMAND.key.into(),
            value,
            used_as: Some(Dimension::Plain),
        });
    }
    let model = Model {
        name,
        time_unit: scope.unit,
        params,
        system,
        holds: Vec::new(),
        blueprints: Some(Arc::new(blueprints)),
        notes: Vec::new(),
    };
    Ok(Built {
        model,
        targets,
        readings: builder.readings,
        shared: (shared.clone(), shared_names.clone()),
        profile,
        params: scope.values.clone(),
    })
}

fn check_version(version: &Node) -> Result<()> {
    let number = version
        .as_text()
        .map(|text| text.trim_end_matches(".0").parse::<u64>());
    match number {
        None if version.is_null() => Ok(()),
        Some(Ok(1..=VERSION)) => Ok(()),
        Some(Ok(newer)) if newer > VERSION => bail!(
            "format version {newer} is newer than this nubar, which reads version {VERSION}; upgrade nubar"
        ),
        _ => bail!(
            "{} is not a format version; write `version: {VERSION}`",
            version.describe()
        ),
    }
}

struct ModelBuilder<'a> {
    around: &'a Surroundings<'a>,
    blocks: &'a [Entry],
    names: Names,
    /// Each shared part has the block that it is `per`, if any.
    owners: &'a [Option<usize>],
    /// Each block that is finished, with its own shared parts.
    made: Vec<Option<Arc<System>>>,
    /// These blocks are being built. The outermost comes first.
    open: Vec<usize>,
    readings: FxHashMap<Home, Reading>,
    earlier: Option<&'a Built>,
}

impl ModelBuilder<'_> {
    fn system(&mut self, home: Home, node: &Node) -> Result<Arc<System>> {
        let kind = kind_of(node)?;
        let keys = ["kind"]
            .into_iter()
            .chain(kind.fields.iter().map(|field| field.key));
        mapping::read_into(node, keys, &mut vec![None; 1 + kind.fields.len()])?;
        if let Some(advice) = kind.unsettled(node) {
            bail!("{advice}");
        }
        self.read(home, Some(kind), node)
    }

    fn home_of_shared(&self, owner: Option<usize>) -> Home {
        Home::Shared(owner.map(|block| self.blocks[block].0.trim().into()))
    }

    fn shared(&mut self, owner: Option<usize>) -> Result<Arc<System>> {
        let shared = self.read(self.home_of_shared(owner), None, self.around.shared.0);
        let shared = shared.within("shared").map_err(Error::rooted)?;
        check_circles(&shared).map_err(Error::rooted)?;
        Ok(shared)
    }

    /// Reads a system, or without a kind the mapping of shared parts.
    fn read(&mut self, home: Home, kind: Option<&Description>, node: &Node) -> Result<Arc<System>> {
        let around = self.around;
        let scope = self.around.scope;
        let earlier = self.earlier.and_then(|built| built.readings.get(&home));
        let outer_uses = scope.swap_other_uses(Default::default());
        let none = || {
            Ok(Defaults {
                specs: vec![Spec::default()],
                bearing: Vec::new(),
            })
        };
        let defaults = kind.map_or_else(none, |kind| (kind.defaults)(node, scope))?;
        // A block's own error is final. Any other is found again below, with its place.
        let mut failure = None;
        let changed = self
            .earlier
            .map_or(0, |built| scope.values.changed_since(&built.params));
        let peak = around.amounts.peak.as_ref();
        let mut blocks = |name: &str| {
            self.block(name)
                .inspect_err(|error| failure = error.is_rooted().then(|| error.clone()))
        };
        let revision = Revision::new(&scope.values, changed, peak, &mut blocks);
        let revised =
            earlier.and_then(|earlier| earlier.revised(kind, node, (scope, &defaults), revision));
        // A list shows the unit that was known when it was read, which another list may have given.
        let revised = revised.filter(|reading| match &reading.assembly.blueprint.kind {
            KindRecipe::Capacity(supply)
            | KindRecipe::Standby {
                supply: Some(supply),
                ..
            } => *around.amounts.unit.borrow() == supply.unit,
            _ => true,
        });
        let reading = match (revised, failure) {
            (Some(reading), _) => reading,
            (None, Some(error)) => return Err(error),
            (None, None) => {
                let owners = if kind.is_none() { self.owners } else { &[] };
                let are_own = Vec::from_iter(
                    owners
                        .iter()
                        .map(|&owner| self.home_of_shared(owner) == home),
                );
                let mut blocks = |name: &str| self.block(name);
                let reach = kind.map_or(AllowedParts::Anything, |kind| kind.reach);
                let mut parts = PartReader::new(around, reach, &defaults, &mut blocks);
                let mut blueprint = match kind {
                    Some(kind) => (kind.read)(node, &mut parts)?,
                    None => read_shared(node, &mut parts, &are_own)?,
                };
                if let Home::Block(name) = &home {
                    blueprint.name = Some(name.into());
                }
                let system = blueprint.first(&scope.values, peak)?;
                Reading::new(blueprint, system, node, &defaults, scope)
            }
        };
        scope.swap_other_uses(outer_uses);
        let system = reading.assembly.system.clone();
        self.readings.insert(home, reading);
        Ok(system)
    }

    fn block(&mut self, name: &str) -> Result<Arc<System>> {
        let name_at = |index: usize| self.blocks[index].0.as_str();
        let Some(index) = self.names.find(name) else {
            return Err(unknown("block", name, (0..self.blocks.len()).map(name_at)));
        };
        if let Some(first) = self.open.iter().position(|&open| open == index) {
            let names: Vec<&str> = self.open[first..]
                .iter()
                .copied()
                .chain([index])
                .map(name_at)
                .collect();
            bail!(
                "blocks contain each other: {}; break the loop",
                names.join(" -> ")
            );
        }
        self.block_at(index)
    }

    fn block_at(&mut self, index: usize) -> Result<Arc<System>> {
        let (name, node) = &self.blocks[index];
        if let Some(known) = &self.made[index] {
            return Ok(known.clone());
        }
        if self.open.len() >= limits::NESTING {
            bail!("blocks are {}", limits::TOO_DEEP);
        }
        self.open.push(index);
        let block = self.system(Home::Block(name.trim().into()), node);
        let block = block
            .within(name.as_str())
            .within("blocks")
            .map_err(Error::rooted);
        let block = block.and_then(|block| match self.owners.contains(&Some(index)) {
            true => block.with_shared(&self.shared(Some(index))?).map(Arc::new),
            false => Ok(block),
        });
        self.open.pop();
        Ok(self.made[index].insert(block?).clone())
    }
}

/// Every table of shared parts has all their rows, but only those that are its own hold a part.
fn read_shared(node: &Node, parts: &mut PartReader, are_own: &[bool]) -> Result<Blueprint> {
    parts.table = Table::new(1);
    for (index, (name, row)) in node.entries().iter().enumerate() {
        parts.place = ("", index as u32);
        let mut read = || parts.part(&Spec::read_with(row, parts.scope, &[PER])?.0, 0);
        let part = if are_own[index] {
            read()
        } else {
            Ok(Filling::default())
        };
        let part = part.map_err(Error::without_hint).within(name.as_str())?;
        parts.table.add_filled_row(&[part], 1, 0);
    }
    let names = node.keys().map(|name| name.trim().into()).collect();
    Ok(parts.blueprint(KindRecipe::Fixed(Kind::Shared), names))
}

/// Gives the tree without its `x-` keys, which are the user's own, as a home for anchors.
pub fn model_alone(root: &Node) -> Node {
    let is_ours = |(key, _): &&Entry| !key.to_ascii_lowercase().starts_with("x-");
    match root {
        Node::Map(entries) => Node::Map(entries.iter().filter(is_ours).cloned().collect()),
        _ => root.clone(),
    }
}
