//! Builds a model from a document's tree. Systems that an earlier version shares are not read
//! again.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::demand::{self, DEMAND, Known};
use super::grammar::amounts::Amounts;
use super::grammar::{
    AllowedParts, Defaults, Override, PartReader, Scope, Spec, Surroundings, mapping,
};
use super::kinds::{Description, kind_of};
use super::reading::Reading;
use super::targets::{self, TARGET};
use super::{Entry, Node, VERSION};
use crate::analysis::target::Target;
use crate::control::Control;
use crate::error::{Error, Result, Within, bail, unknown};
use crate::limits;
use crate::model::{Demand, Kind, Model, Param, Sharing, System, Table, check_circles};
use crate::number::{Dimension, Exact};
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
    /// The model's params start with so many of the file's own.
    own_params: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Home {
    System,
    Block(String),
    Shared,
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
    // Keys that start with `x-` are the user's own, as a home for anchors.
    let is_ours = |(key, _): &&Entry| !key.to_ascii_lowercase().starts_with("x-");
    let ours = match root {
        Node::Map(entries) => Node::Map(entries.iter().filter(is_ours).cloned().collect()),
        _ => root.clone(),
    };
    let [_, name, _, target, _, demand, shared, blocks, system] = mapping::read(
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
    let demand: Option<Demand> =
        demand::read(demand, &scope, &amounts, &mut profile).within(DEMAND.key)?;
    amounts.peak = demand.as_ref().map(Demand::peak);
    let targets: Vec<Target> = targets::read(target, scope.unit).within(TARGET.key)?;
    let is_comparable = |earlier: &&Built| {
        let names = earlier.model.params[..earlier.own_params]
            .iter()
            .map(|param| param.name.as_str());
        let (old, _) = &earlier.shared;
        let same_shared =
            old.is_same(shared) || (matches!(shared, Node::Map(_)) && old.keys().eq(shared.keys()));
        earlier.model.time_unit == scope.unit && names.eq(scope.names()) && same_shared
    };
    let earlier = earlier.filter(is_comparable);
    let shared_names = match earlier {
        Some(earlier) => earlier.shared.1.clone(),
        None => mapping::named(shared)
            .map(|_| Arc::new(Names::new(shared.keys())))
            .within("shared")?,
    };
    let mut builder = ModelBuilder {
        around: &Surroundings {
            scope: &scope,
            control,
            shared: (shared, &shared_names),
            rows: Cell::new(0),
            amounts,
        },
        blocks,
        names: Names::new(blocks.iter().map(|(name, _)| name.as_str())),
        open: Vec::new(),
        readings: FxHashMap::default(),
        earlier,
    };
    let mut system = builder.system(Home::System, system).within("system")?;
    if !shared.entries().is_empty() {
        let parts = builder.shared(shared).within("shared")?;
        system = Arc::new(system.sharing(Sharing::new(&system, &parts)?)?);
    }
    system.check_windows_fit()?;
    for index in 0..blocks.len() {
        builder.block_at(index)?;
    }
    let mut params: Vec<Param> = scope.params();
    let own_params: usize = params.len();
    let peak: Option<Exact> = demand
        .as_ref()
        .map(Demand::peak)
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
    if let Some(demand) = demand {
        let unit = builder.around.amounts.unit.borrow().clone();
        system = Arc::new(system.with_demand(Some(Demand { unit, ..demand })));
        check_profile(&system).within(DEMAND.key)?;
    }
    let model = Model {
        name,
        time_unit: scope.unit,
        params,
        system,
        notes: Vec::new(),
    };
    Ok(Built {
        model,
        targets,
        readings: builder.readings,
        shared: (shared.clone(), shared_names.clone()),
        profile,
        own_params,
    })
}

fn check_profile(system: &System) -> Result<()> {
    let is_matrix = |own: &&System| matches!(own.kind, Kind::Matrix(_)) && own.follows_demand;
    if system.profile().is_some() && system.with_blocks().iter().any(is_matrix) {
        bail!(
            "in a matrix system more demand might help, so a profile has no frequency there; give a steady demand"
        );
    }
    Ok(())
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

    fn shared(&mut self, node: &Node) -> Result<Arc<System>> {
        let shared = self.read(Home::Shared, None, node)?;
        check_circles(&shared)
            .map_err(|(row, error)| error.within(node.entries()[row].0.as_str()))?;
        Ok(shared)
    }

    /// Reads a system, or without a kind the mapping of shared parts.
    fn read(&mut self, home: Home, kind: Option<&Description>, node: &Node) -> Result<Arc<System>> {
        let around = self.around;
        let scope = self.around.scope;
        let earlier = self.earlier.and_then(|built| built.readings.get(&home));
        let outer_uses = scope.swap_fixed_uses(Default::default());
        let none = || {
            Ok(Defaults {
                specs: vec![Spec::default()],
                bearing: Vec::new(),
            })
        };
        let defaults = kind.map_or_else(none, |kind| (kind.defaults)(node, scope))?;
        // A block's own error is final. Any other is found again below, with its place.
        let mut failure = None;
        let mut blocks = |name: &str| {
            self.block(name)
                .inspect_err(|error| failure = error.is_rooted().then(|| error.clone()))
        };
        let revised =
            earlier.and_then(|earlier| earlier.revised(kind, node, scope, &defaults, &mut blocks));
        let reading = match (revised, failure) {
            (Some(reading), _) => reading,
            (None, Some(error)) => return Err(error),
            (None, None) => {
                let mut blocks = |name: &str| self.block(name);
                let reach = kind.map_or(AllowedParts::Anything, |kind| kind.reach);
                let mut parts = PartReader::new(around, reach, &defaults, &mut blocks);
                let mut system = kind
                    .map_or(read_shared as fn(&Node, &mut PartReader) -> _, |kind| {
                        kind.read
                    })(node, &mut parts)?;
                if let Home::Block(name) = &home {
                    system.name = Some(name.into());
                }
                Reading::new(system, node, parts.recipes, &defaults, scope)
            }
        };
        scope.swap_fixed_uses(outer_uses);
        let system = reading.system.clone();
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
        let key = Home::Block(name.trim().into());
        if let Some(reading) = self.readings.get(&key) {
            return Ok(reading.system.clone());
        }
        if self.open.len() >= limits::NESTING {
            bail!("blocks are {}", limits::TOO_DEEP);
        }
        self.open.push(index);
        let block = self.system(key, node);
        self.open.pop();
        block
            .within(name.as_str())
            .within("blocks")
            .map_err(Error::rooted)
    }
}

fn read_shared(node: &Node, parts: &mut PartReader) -> Result<System> {
    parts.table = Table::new(1);
    for (name, row) in node.entries() {
        let part = Spec::read(row, parts.scope).and_then(|spec| parts.part(&spec, 0));
        let part = part.map_err(Error::without_hint).within(name.as_str())?;
        parts.table.add_filled_row(&[part], 1, 0);
    }
    System::new(
        Kind::Shared,
        parts.take_table(),
        node.keys().map(|name| name.trim().into()).collect(),
    )
}
