//! Fills a system's table with parts, and keeps the recipe of each so that it can be made again
//! from other params, defaults or blocks.

use std::cell::Cell;
use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::field::COUNT;
use super::scope::Scope;
use super::spec::{Likeness, Spec};
use crate::control::Control;
use crate::error::{Error, Result, Within};
use crate::limits;
use crate::model::{Part, System, Table};
use crate::number::Exact;
use crate::scenario::Node;

/// Gives the block of a name.
pub type Blocks<'a> = &'a mut dyn FnMut(&str) -> Result<Arc<System>>;

/// What a system's parts take their missing figures from.
#[derive(Default)]
pub struct Defaults {
    pub specs: Vec<Spec>,
    /// All that the system's reader asks about them, other than their figures.
    pub bearing: Vec<bool>,
}

/// How the parts of one pattern are made.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub pattern: u32,
    pub own: Spec,
    /// Which of the system's defaults complete it.
    pub defaults: usize,
    /// A failure rate in place of theirs.
    pub failure: Option<Exact>,
}

impl Recipe {
    pub fn part(&self, defaults: &Defaults, blocks: Blocks) -> Result<Part> {
        let usual = &defaults.specs[self.defaults];
        let by_rate = self.failure.clone().map(|rate| usual.with_failure(rate));
        let defaults = by_rate.as_ref().unwrap_or(usual);
        match self.own.block_in(defaults) {
            Some(name) => blocks(name).map(Part::Block).within("block"),
            None => self.own.part(defaults),
        }
    }
}

/// What the systems of one file share while they are read.
pub struct Budget<'a> {
    pub control: &'a Control,
    /// Aliases can make the rows far more than the file's lines.
    pub rows: Cell<usize>,
}

pub struct PartReader<'a> {
    pub scope: &'a Scope,
    pub defaults: &'a Defaults,
    pub table: Table,
    pub recipes: Vec<Recipe>,
    patterns: FxHashMap<(usize, Likeness, Option<CompactString>), u32>,
    blocks: Blocks<'a>,
    budget: &'a Budget<'a>,
}

impl<'a> PartReader<'a> {
    pub fn new(
        scope: &'a Scope,
        defaults: &'a Defaults,
        blocks: Blocks<'a>,
        budget: &'a Budget,
    ) -> Self {
        PartReader {
            scope,
            defaults,
            table: Table::new(0),
            recipes: Vec::new(),
            patterns: FxHashMap::default(),
            blocks,
            budget,
        }
    }

    /// Adds the component to the table's parts, and gives its index there.
    #[inline]
    pub fn part(&mut self, own: &Spec, defaults: usize) -> Result<u32> {
        let Some(likeness) = own.likeness() else {
            return self.unique_part(own, defaults, None);
        };
        let key = (defaults, likeness, own.block().map(Into::into));
        let pattern = match self.patterns.get(&key) {
            Some(&pattern) => pattern,
            None => {
                let pattern = self.pattern(own, defaults, None, own.typed())?;
                *self.patterns.entry(key).or_insert(pattern)
            }
        };
        Ok(self.table.parts.add_like(pattern, own.typed_numbers()))
    }

    /// As [`PartReader::part`], with another default failure rate if there is one.
    pub fn unique_part(
        &mut self,
        own: &Spec,
        defaults: usize,
        failure: Option<Exact>,
    ) -> Result<u32> {
        let pattern = self.pattern(own, defaults, failure, [false; 3])?;
        Ok(self.table.parts.add_like(pattern, []))
    }

    fn pattern(
        &mut self,
        own: &Spec,
        defaults: usize,
        failure: Option<Exact>,
        typed: [bool; 3],
    ) -> Result<u32> {
        let recipe = Recipe {
            pattern: 0,
            own: own.clone(),
            defaults,
            failure,
        };
        let pattern = self
            .table
            .parts
            .add_pattern(recipe.part(self.defaults, self.blocks)?, typed);
        self.recipes.push(Recipe { pattern, ..recipe });
        Ok(pattern)
    }

    /// A row's `count`, once it is known to keep the table within the limit.
    pub fn count(&mut self, count: &Node, so_far: usize) -> Result<usize> {
        self.budget.control.check()?;
        let count = COUNT.count(count, self.scope)?;
        self.budget.rows.update(|rows| rows + 1);
        if count.saturating_add(so_far).max(self.budget.rows.get()) > limits::COMPONENTS {
            let cause = format!("{}; lower the count", limits::TOO_MANY_COMPONENTS);
            return Err(Error::new(cause).within(COUNT.key));
        }
        Ok(count)
    }

    pub fn take_table(&mut self) -> Table {
        std::mem::replace(&mut self.table, Table::new(0))
    }
}
