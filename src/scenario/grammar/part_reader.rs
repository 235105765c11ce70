//! Fills a system's table with parts, and keeps the recipe of each so that it can be made again
//! from other params, defaults or blocks.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::amounts::Amounts;
use super::field::{BETA, COUNT, REQUIRED};
use super::mapping;
use super::operation::FAILOVER;
use super::scope::Scope;
use super::spec::{BLOCK, NEEDS, SHARED, Spec};
use crate::control::Control;
use crate::error::{Error, Result, Within, bail, unknown};
use crate::limits;
use crate::model::{
    Common, Figures, Filling, Kind, Likeness, Mode, Need, Operation, Part, Parts, Practice,
    Reference, System, Table,
};
use crate::number::Exact;
use crate::scenario::Node;
use crate::text::Names;

/// Gives the block of a name.
pub type Blocks<'a> = &'a mut dyn FnMut(&str) -> Result<Arc<System>>;

/// This says what a kind's parts may be.
#[derive(Clone, Copy, PartialEq)]
pub enum AllowedParts {
    /// Parts have figures only.
    Figures,
    /// Parts may also be blocks, if those need no shared part.
    Blocks,
    Anything,
}

/// A system's parts take their missing figures from these defaults.
#[derive(Default)]
pub struct Defaults {
    pub specs: Vec<Spec>,
    /// The system's reader depends on these facts about the defaults, besides figures and needs.
    pub bearing: Vec<bool>,
}

/// This says how the parts of one pattern are made.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub pattern: u32,
    pub own: Spec,
    /// The defaults of this index complete the part.
    pub defaults: usize,
    /// This failure rate replaces that of the defaults.
    pub failure: Option<Exact>,
    /// The part keeps this share of its failures, when they are split with a common cause.
    pub share: Option<Exact>,
    /// A common cause has neither a failover nor a window.
    pub is_cause: bool,
}

impl Recipe {
    pub fn plain(own: &Spec, defaults: usize) -> Recipe {
        Recipe {
            pattern: 0,
            own: own.clone(),
            defaults,
            failure: None,
            share: None,
            is_cause: false,
        }
    }

    /// Makes the part from `own`, which differs from the recipe's figures only by the values of
    /// params.
    pub fn part(&self, own: &Figures, defaults: &Defaults, blocks: Blocks) -> Result<Part> {
        let usual: &Figures = &defaults.specs[self.defaults];
        let by_rate = self.failure.clone().map(|rate| usual.with_failure(rate));
        let defaults = by_rate.as_ref().unwrap_or(usual);
        match (own.block_in(defaults), &self.share) {
            (Some(name), _) => blocks(name).map(Part::Block).within(BLOCK.key),
            (None, None) => own.part(defaults),
            (None, Some(share)) => Ok(own.part(defaults)?.with_share(share)),
        }
    }
}

/// Only some of these copies of a row must work.
pub struct Spares {
    pub name: String,
    pub count: usize,
    pub required: usize,
    pub beta: Option<Exact>,
}

/// The systems of one file have this in common while they are read.
pub struct Surroundings<'a> {
    pub scope: &'a Scope,
    pub control: &'a Control,
    /// These are the mapping of shared parts, and an index of its names.
    pub shared: (&'a Node, &'a Names),
    /// So many rows have been read. Aliases can make them far more than the file's lines.
    pub rows: Cell<usize>,
    pub amounts: Amounts,
}

pub struct PartReader<'a> {
    pub scope: &'a Scope,
    pub defaults: &'a Defaults,
    pub table: Table,
    pub recipes: Vec<Recipe>,
    /// The parts are the rows of a group, which a failover can take down.
    pub is_group: bool,
    reach: AllowedParts,
    patterns: FxHashMap<(usize, Likeness, Option<Reference>), u32>,
    lists: FxHashMap<Vec<Need>, u32>,
    /// For each of the defaults, its list of needs once that is known.
    usual_lists: Vec<Option<u32>>,
    blocks: Blocks<'a>,
    around: &'a Surroundings<'a>,
}

impl<'a> PartReader<'a> {
    pub fn new(
        around: &'a Surroundings,
        reach: AllowedParts,
        defaults: &'a Defaults,
        blocks: Blocks<'a>,
    ) -> Self {
        PartReader {
            scope: around.scope,
            defaults,
            table: Table::new(0),
            recipes: Vec::new(),
            is_group: false,
            reach,
            patterns: FxHashMap::default(),
            lists: [(Vec::new(), 0)].into_iter().collect(),
            usual_lists: vec![None; defaults.specs.len()],
            blocks,
            around,
        }
    }

    /// Adds the component to the table's parts and lists, and gives its place in them.
    #[inline]
    pub fn part(&mut self, own: &Spec, defaults: usize) -> Result<Filling> {
        let reference = own.reference_in(&self.defaults.specs[defaults]);
        let is_shared = matches!(reference, Some(Reference::Shared(_)));
        let usual = self.defaults.specs[defaults].practice.as_deref();
        let is_special: bool = own.practice.is_some() || usual.is_some_and(Practice::has_failover);
        let likeness = match own.likeness() {
            Some(likeness) if !is_shared && !is_special => likeness,
            _ => return self.unique_part(Recipe::plain(own, defaults)),
        };
        let key = (defaults, likeness, own.reference().cloned());
        let pattern = match self.patterns.get(&key) {
            Some(&pattern) => pattern,
            None => {
                let pattern = self.pattern(Recipe::plain(own, defaults), own.typed())?;
                *self.patterns.entry(key).or_insert(pattern)
            }
        };
        let part = self.table.parts.add_like(pattern, own.typed_numbers());
        Ok(Filling {
            part,
            needs: self.needs(own, defaults, None)?,
        })
    }

    /// Adds a node, which is a component only if it or its defaults say how it fails.
    #[inline]
    pub fn node(&mut self, own: &Spec, defaults: usize) -> Result<Filling> {
        let usual: &Spec = &self.defaults.specs[defaults];
        if own.is_empty() && !usual.describes_a_part() {
            if own.practice.is_some() || usual.practice.is_some() {
                let perfect = Spec {
                    figures: own.perfect(),
                    needs: own.needs.clone(),
                };
                return self.unique_part(Recipe::plain(&perfect, defaults));
            }
            return Ok(Filling {
                part: Parts::IMPLIED,
                needs: self.needs(own, defaults, None)?,
            });
        }
        self.part(own, defaults)
    }

    /// Acts as [`PartReader::part`], for a recipe that no other part has.
    pub fn unique_part(&mut self, recipe: Recipe) -> Result<Filling> {
        let own = recipe.own.clone();
        let defaults = recipe.defaults;
        if let Some(Reference::Shared(name)) = own.reference_in(&self.defaults.specs[defaults]) {
            if let Some(key) = own.practice.as_deref().and_then(Practice::first_key) {
                let cause: &str = "this row is a shared part; give it its maintenance under `shared`, and a failover to the rows that fail";
                return Err(Error::new(cause).within(key));
            }
            let itself = self.shared_part(name).within(SHARED.key)?;
            return Ok(Filling {
                part: Parts::ALIAS,
                needs: self.needs(&own, defaults, Some(itself))?,
            });
        }
        let pattern = self.pattern(recipe, [false; 3])?;
        let part: u32 = self.table.parts.add_like(pattern, []);
        let mut needs: u32 = self.needs(&own, defaults, None)?;
        if let Some(mut operation) = self.table.parts.operation(part).cloned()
            && let Some(failover) = &mut operation.failover
        {
            needs = self.with_failover(part, needs).within(FAILOVER.key)?;
            failover.event = self.table.parts.add(Part::Perfect);
            self.table.parts.operate(pattern, operation);
        }
        Ok(Filling { part, needs })
    }

    /// Checks that the part can have a failover. What its block needs in series is added to `needs`.
    fn with_failover(&mut self, part: u32, needs: u32) -> Result<u32> {
        let is_unrated = |part: &Part| matches!(part, Part::Unrated { .. });
        let own: Part = self.table.parts.get(part);
        if !self.is_group {
            bail!(
                "a failover takes a group down, and this part has none; it goes on a row of a list or a standby group, or on a row with `required`"
            );
        } else if is_unrated(&own)
            || own
                .as_block()
                .is_some_and(|block| block.examples().any(is_unrated))
        {
            bail!(
                "a failover follows each failure, but how often this fails is unknown; give an mttr or an mttf beside each availability"
            );
        }
        let Some(block) = own.as_block().filter(|block| block.needs_shared_parts) else {
            return Ok(needs);
        };
        let Some((closed, more)) = block.without_needs() else {
            bail!(
                "this block needs shared parts other than in series, so its own failures are not defined; put the failover on its parts"
            );
        };
        self.table
            .parts
            .set_pattern(self.table.parts.pattern_of(part), Part::Block(closed));
        let all: Vec<Need> = [self.table.lists.get(needs), &more].concat();
        let cell: usize = self.table.cells();
        Ok(Arc::make_mut(&mut self.table.lists).add(&all, cell))
    }

    /// Adds the copies of a row, of whose failures the share `beta` comes from one common event.
    pub fn with_common_cause(
        &mut self,
        recipe: Recipe,
        beta: Exact,
        row: usize,
    ) -> Result<Filling> {
        let own = recipe.own.clone();
        let defaults = recipe.defaults;
        if own.reference_in(&self.defaults.specs[defaults]).is_some() {
            let cause = "only a part with figures can be split; give this row `needs` instead";
            return Err(Error::new(cause).within(BETA.key));
        }
        let copies = self.unique_part(Recipe {
            share: Some(beta.complement()),
            ..recipe.clone()
        })?;
        let part = self
            .unique_part(Recipe {
                is_cause: true,
                share: Some(beta),
                ..recipe
            })?
            .part;
        let first_cell = self.table.cells();
        let commons = &mut Arc::make_mut(&mut self.table.lists).commons;
        commons.push(Common {
            part,
            row,
            first_cell,
        });
        let common = Need::Common(commons.len() as u32 - 1);
        Ok(Filling {
            needs: self.needs(&own, defaults, Some(common))?,
            ..copies
        })
    }

    pub fn amounts(&self) -> &'a Amounts {
        &self.around.amounts
    }

    /// Adds the copies of a row as one part: a k-out-of-n system of its own.
    pub fn spares(&mut self, recipe: Recipe, spares: Spares) -> Result<Filling> {
        let Spares {
            name,
            count,
            required,
            beta,
        } = spares;
        if required > count {
            let cause = format!(
                "{required} are required, but the count is {count}; raise the count, or require fewer"
            );
            return Err(Error::new(cause).within(REQUIRED.key));
        }
        let usual: &Spec = &self.defaults.specs[recipe.defaults];
        if beta.is_none()
            && let Some(Reference::Shared(_)) = recipe.own.reference_in(usual)
        {
            // The copies of a shared part are all that one part.
            return self.unique_part(recipe);
        }
        // The needs of each copy are lifted onto the row, so that the engine need not look inside.
        let needs: u32 = self.needs(&recipe.own, recipe.defaults, None)?;
        let mut alone: Recipe = recipe;
        alone.own.needs = Node::list([]);
        let mut inner = PartReader::new(self.around, self.reach, self.defaults, &mut *self.blocks);
        inner.table = Table::new(1);
        inner.is_group = true;
        let copy: Filling = match beta {
            Some(beta) => inner.with_common_cause(alone, beta, 0)?,
            None => inner.unique_part(alone)?,
        };
        inner.table.add_filled_row(&[copy], count, 0);
        let kind: Kind = Kind::OutOf {
            k: required,
            mode: Mode::G,
        };
        let mut group: System = System::new(kind, inner.take_table(), vec![name.into()])?;
        group.is_row = true;
        Ok(Filling {
            part: self.table.parts.add(Part::Block(Arc::new(group))),
            needs,
        })
    }

    fn pattern(&mut self, recipe: Recipe, typed: [bool; 3]) -> Result<u32> {
        let part = recipe.part(&recipe.own, self.defaults, self.blocks)?;
        match (part.as_block(), self.reach) {
            (Some(_), AllowedParts::Figures) => return Err(self.out_of_reach().within(BLOCK.key)),
            (Some(block), AllowedParts::Blocks) if block.needs_shared_parts => {
                return Err(self.out_of_reach().within(BLOCK.key));
            }
            _ => {}
        }
        let pattern = self.table.parts.add_pattern(part, typed);
        let operation: Operation = recipe
            .own
            .operation_in(&self.defaults.specs[recipe.defaults], self.scope.unit)?;
        if operation != Operation::default() && !recipe.is_cause {
            self.table.parts.operate(pattern, operation);
        }
        self.recipes.push(Recipe { pattern, ..recipe });
        Ok(pattern)
    }

    fn out_of_reach(&self) -> Error {
        Error::new(match self.reach {
            AllowedParts::Figures => {
                "a standby unit is a plain part with rates; make the group a block, and put `needs` on its row"
            }
            _ => {
                "a matrix's variables cannot depend on shared parts; make the product a block, and put `needs` on its row"
            }
        })
    }

    fn shared_part(&self, name: &str) -> Result<Need> {
        if self.reach != AllowedParts::Anything {
            return Err(self.out_of_reach());
        }
        let (shared, names) = self.around.shared;
        let row = names
            .find(name)
            .ok_or_else(|| unknown("shared part", name, shared.keys()))?;
        Ok(Need::Shared(row as u32))
    }

    /// Returns the index of the list of what a part needs, which starts with `first`.
    #[inline]
    fn needs(&mut self, own: &Spec, defaults: usize, first: Option<Need>) -> Result<u32> {
        let is_usual = own.needs.is_null() && first.is_none();
        if is_usual && let Some(known) = self.usual_lists[defaults] {
            return Ok(known);
        }
        let names = own.needs_in(&self.defaults.specs[defaults]);
        let needs = self
            .named(names)
            .within(NEEDS.key)
            .map(|named| Vec::from_iter(first.into_iter().chain(named)))?;
        let list = match self.lists.get(&needs) {
            Some(&list) => list,
            None => {
                let cell = self.table.cells();
                let list = Arc::make_mut(&mut self.table.lists).add(&needs, cell);
                *self.lists.entry(needs).or_insert(list)
            }
        };
        self.usual_lists[defaults] = self.usual_lists[defaults].or(is_usual.then_some(list));
        Ok(list)
    }

    fn named(&self, names: &Node) -> Result<Vec<Need>> {
        let one = |name: &Node| self.shared_part(mapping::text(name)?);
        match names {
            Node::Text(_) => Ok(vec![one(names)?]),
            Node::Map(_) => {
                bail!("expected names of shared parts such as [duct], but found a mapping")
            }
            _ => names
                .iter()
                .enumerate()
                .map(|(index, name)| one(name).within(index))
                .collect(),
        }
    }

    /// Reads a row's `count`, and fails if it takes the table past the limit.
    pub fn count(&mut self, count: &Node, so_far: usize) -> Result<usize> {
        self.around.control.check()?;
        let count = COUNT.count(count, self.scope)?;
        self.around.rows.update(|rows| rows + 1);
        if count.saturating_add(so_far).max(self.around.rows.get()) > limits::COMPONENTS {
            let cause = format!("{}; lower the count", limits::TOO_MANY_COMPONENTS);
            return Err(Error::new(cause).within(COUNT.key));
        }
        Ok(count)
    }

    pub fn take_table(&mut self) -> Table {
        std::mem::replace(&mut self.table, Table::new(0))
    }
}
