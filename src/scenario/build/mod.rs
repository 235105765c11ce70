//! A document's tree to a model: every check of the format is made here.

mod expression;
mod fields;
mod list;
pub mod matrix;
pub mod network;
mod scope;
mod spec;
pub mod strip;

pub use scope::{Override, Scope};
pub use spec::{Aspect, Figure, Spec};

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Entry, Node, VERSION};
use crate::control::Control;
use crate::error::{Error, Result, Within, bail};
use crate::limits;
use crate::model::{Model, Part, System, Table};
use crate::text::{position, unknown};

pub const KINDS: [&str; 8] = [
    "series",
    "parallel",
    "k-out-of-n",
    "consecutive",
    "ladder",
    "network",
    "strip",
    "matrix",
];

/// The system's kind, as spelled in [`KINDS`].
pub fn kind_of(system: &Node) -> Result<&'static str> {
    match system.get("kind") {
        Node::Null if !matches!(system, Node::Map(_)) => bail!(
            "expected a mapping with a `kind`, but found {}",
            system.describe()
        ),
        Node::Null => bail!("`kind` is missing; use one of {}", KINDS.join(", ")),
        kind => fields::choice(kind, "kind", &KINDS)
            .map(|index| KINDS[index])
            .within("kind"),
    }
}

pub const EMPTY_FILE: &str =
    "the file is empty; a scenario needs at least a `system` with a `kind`";

pub fn model(root: &Node, overrides: &[Override], control: &Control) -> Result<Model> {
    if root.is_null() {
        bail!("{EMPTY_FILE}");
    }
    check_version(root.get("version")).within("version")?;
    // Keys that start with `x-` are the user's own, as a home for anchors.
    let ours = root
        .entries()
        .iter()
        .filter(|(key, _)| !key.to_ascii_lowercase().starts_with("x-"));
    let ours = if matches!(root, Node::Map(_)) {
        Node::Map(ours.cloned().collect())
    } else {
        root.clone()
    };
    let [_, name, _, _, blocks, system] = fields::read(
        &ours,
        ["version", "name", "time_unit", "params", "blocks", "system"],
    )?;
    if system.is_null() {
        bail!("`system` is missing; add one with a `kind`");
    }
    let name = fields::optional_text(name)
        .within("name")?
        .map(String::from);
    let blocks = fields::named(blocks).within("blocks")?;
    control.begin("reading");
    let mut builder = Builder {
        scope: Scope::read(root, overrides)?,
        blocks,
        built: FxHashMap::default(),
        open: Vec::new(),
        rows: 0,
        warnings: Vec::new(),
        control,
    };
    let system = Arc::new(builder.system(system).within("system")?);
    let warnings = std::mem::take(&mut builder.warnings);
    for index in 0..blocks.len() {
        builder.block_at(index)?;
    }
    Ok(Model {
        name,
        time_unit: builder.scope.unit,
        params: builder.scope.params(),
        system,
        warnings,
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

struct Builder<'a> {
    scope: Scope,
    blocks: &'a [Entry],
    built: FxHashMap<usize, Arc<System>>,
    /// The blocks being built, outermost first.
    open: Vec<usize>,
    /// Rows read so far in all systems; aliases can make them far more than the file's lines.
    rows: usize,
    warnings: Vec<String>,
    control: &'a Control,
}

impl Builder<'_> {
    fn system(&mut self, node: &Node) -> Result<System> {
        match kind_of(node)? {
            "ladder" | "strip" => strip::build(self, node),
            "network" => network::build(self, node),
            "matrix" => matrix::build(self, node),
            kind => list::build(self, node, kind),
        }
    }

    fn block(&mut self, name: &str) -> Result<Arc<System>> {
        let names = || self.blocks.iter().map(|(name, _)| name.as_str());
        let index = position(names(), name).ok_or_else(|| unknown("block", name, names()))?;
        if let Some(first) = self.open.iter().position(|&open| open == index) {
            let names: Vec<&str> = self.open[first..]
                .iter()
                .chain([&index])
                .map(|&open| self.blocks[open].0.as_str())
                .collect();
            bail!(
                "blocks contain each other: {}; break the loop",
                names.join(" -> ")
            );
        }
        self.block_at(index)
    }

    fn block_at(&mut self, index: usize) -> Result<Arc<System>> {
        if let Some(block) = self.built.get(&index) {
            return Ok(block.clone());
        }
        if self.open.len() >= limits::NESTING {
            bail!("blocks are {}", limits::TOO_DEEP);
        }
        let (name, node) = &self.blocks[index];
        self.open.push(index);
        let warned = self.warnings.len();
        let block = Arc::new(
            self.system(node)
                .within(name.as_str())
                .within("blocks")
                .map_err(Error::rooted)?,
        );
        self.open.pop();
        self.warnings[warned..]
            .iter_mut()
            .for_each(|warning| *warning = format!("in block {name}: {warning}"));
        self.built.insert(index, block.clone());
        Ok(block)
    }

    /// Adds the component to the table, and gives its index there.
    fn part(&mut self, table: &mut Table, spec: &Spec, defaults: &Spec) -> Result<u32> {
        let part = match spec.block_in(defaults) {
            Some(name) => Part::Block(self.block(name).within("block")?),
            None => spec.part(defaults)?,
        };
        Ok(table.add_part(part))
    }

    /// As [`Builder::part`], where all components that say nothing of their own share one entry.
    fn part_or_default(
        &mut self,
        table: &mut Table,
        spec: &Spec,
        defaults: &Spec,
        shared: &mut Option<u32>,
    ) -> Result<u32> {
        match *shared {
            Some(index) if spec.is_empty() => Ok(index),
            None if spec.is_empty() => Ok(*shared.insert(self.part(table, spec, defaults)?)),
            _ => self.part(table, spec, defaults),
        }
    }

    /// A row's `count`, once it is known to keep the table within the limit.
    fn count(&mut self, count: &Node, so_far: usize) -> Result<usize> {
        self.control.check()?;
        let count = if count.is_null() {
            1
        } else {
            self.scope.count(count, 1).within("count")?
        };
        self.rows += 1;
        if count.saturating_add(so_far).max(self.rows) > limits::COMPONENTS {
            return Err(
                Error::new(format!("{}; lower the count", limits::TOO_MANY_COMPONENTS))
                    .within("count"),
            );
        }
        Ok(count)
    }
}
