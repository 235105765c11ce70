//! Fills a blueprint's table with parts, and keeps the recipe of each.

use std::cell::Cell;
use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::amounts::Amounts;
use super::field::{BETA, Field, NAME, REQUIRED};
use super::mapping;
use super::scope::Scope;
use super::spec::{BLOCK, NEEDS, SHARED, Spec};
use crate::control::Control;
use crate::error::{Error, Result, Within, bail, unknown};
use crate::limits;
use crate::model::blueprint::{
    Blocks, Blueprint, Count, Counted, KindRecipe, Length, MATRIX_WITH_NEEDS, Origin, Recipe,
    RowPlace, Share, Source, check_required,
};
use crate::model::{
    Common, Filling, Kind, Likeness, Mode, Need, Part, Parts, Practice, Reference, Table, Value,
    count_from,
};
use crate::number::Exact;
use crate::scenario::Node;
use crate::text::Names;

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

/// This is a row of a list or of a network's edges.
pub struct Row<'a> {
    pub spec: &'a Spec,
    pub name: Option<&'a str>,
    pub count: &'a Node,
    pub required: Option<Value>,
    pub beta: Option<Value>,
    pub length: Option<Length>,
}

impl<'a> Row<'a> {
    /// Reads the fields that every such row has.
    pub fn read(
        spec: &'a Spec,
        [name, count, required, beta]: [&'a Node; 4],
        scope: &Scope,
    ) -> Result<Self> {
        Ok(Row {
            spec,
            name: NAME.optional_text(name)?,
            count,
            required: REQUIRED.bound(required, scope)?,
            beta: BETA.bound(beta, scope)?,
            length: None,
        })
    }

    /// Files its name, if it has one, under the row's index.
    pub fn add_name(&self, names: &mut Vec<CompactString>, index: usize) {
        if let Some(name) = self.name {
            names.resize(index, CompactString::default());
            names.push(name.into());
        }
    }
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
    /// This row is being read.
    pub place: RowPlace,
    /// The rows so far have so many cells, or edges.
    pub members: usize,
    pub counts: Vec<Count>,
    sources: Vec<Source>,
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
            place: ("", 0),
            members: 0,
            counts: Vec::new(),
            sources: Vec::new(),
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
    pub fn part(&mut self, spec: &Spec, defaults: usize) -> Result<Filling> {
        let reference = spec.reference_in(&self.defaults.specs[defaults]);
        let is_shared = matches!(reference, Some(Reference::Shared(_)));
        let usual = self.defaults.specs[defaults].practice.as_deref();
        let is_special = spec.practice.is_some() || usual.is_some_and(Practice::has_failover);
        let likeness = match spec.likeness() {
            Some(likeness) if !is_shared && !is_special => likeness,
            _ => return self.unique_part(spec, Recipe::plain(spec, defaults)),
        };
        let key = (defaults, likeness, spec.reference().cloned());
        let pattern = match self.patterns.get(&key) {
            Some(&pattern) => pattern,
            None => {
                let pattern = self.pattern(Recipe::plain(spec, defaults), spec.typed())?;
                *self.patterns.entry(key).or_insert(pattern)
            }
        };
        let part = self.table.parts.add_like(pattern, spec.typed_numbers());
        Ok(Filling {
            part,
            needs: self.needs(spec, defaults, None)?,
        })
    }

    /// Adds a node, which is a component only if it or its defaults say how it fails.
    #[inline]
    pub fn node(&mut self, spec: &Spec, defaults: usize) -> Result<Filling> {
        let usual: &Spec = &self.defaults.specs[defaults];
        if spec.is_empty() && !usual.describes_a_part() {
            if spec.practice.is_some() || usual.practice.is_some() {
                return self.unique_part(spec, Recipe::plain(&spec.perfect(), defaults));
            }
            return Ok(Filling {
                part: Parts::IMPLIED,
                needs: self.needs(spec, defaults, None)?,
            });
        }
        self.part(spec, defaults)
    }

    /// Acts as [`PartReader::part`], for a recipe that no other part has.
    fn unique_part(&mut self, spec: &Spec, mut recipe: Recipe) -> Result<Filling> {
        let defaults = recipe.defaults;
        if let Some(Reference::Shared(name)) = spec.reference_in(&self.defaults.specs[defaults]) {
            if let Some(key) = spec.practice.as_deref().and_then(Practice::first_key) {
                let cause: &str = "this row is a shared part; give it its maintenance and its test under `shared`, and a failover to the rows that fail";
                return Err(Error::new(cause).within(key));
            }
            let itself = self.shared_part(name).within(SHARED.key)?;
            return Ok(Filling {
                part: Parts::ALIAS,
                needs: self.needs(spec, defaults, Some(itself))?,
            });
        }
        let practices = [spec, &self.defaults.specs[defaults]].map(|spec| spec.practice.as_deref());
        if self.is_group && practices.into_iter().flatten().any(Practice::has_failover) {
            recipe.failover_event = Some(self.table.parts.add(Part::Perfect));
        }
        let pattern = self.pattern(recipe, [false; 3])?;
        Ok(Filling {
            part: self.table.parts.add_like(pattern, []),
            needs: self.needs(spec, defaults, None)?,
        })
    }

    /// Reads a row with its copies. Gives what fills each of its members, and how many these are.
    pub fn row(&mut self, field: &Field, row: Row) -> Result<(Filling, usize)> {
        let position = self.members + 1;
        let counted = if row.required.is_some() {
            Counted::Group
        } else {
            Counted::Copies
        };
        let count = self.count(field, row.count, counted)?;
        if row.required.is_none() && row.beta.is_none() && row.length.is_none() {
            return Ok((self.part(row.spec, 0)?, count));
        }
        let Some(required) = &row.required else {
            return Ok((self.copies(&row, row.spec, self.place.1 as usize)?, count));
        };
        check_required(count_from(&required.number, 1)?, count)?;
        let is_shared = matches!(
            row.spec.reference_in(&self.defaults.specs[0]),
            Some(Reference::Shared(_))
        );
        // The copies of a shared part are all that one part.
        let filling = if is_shared {
            self.copies(&row, row.spec, 0)?
        } else {
            let name = row
                .name
                .map_or_else(|| format!("#{position}").into(), CompactString::from);
            let copies = field
                .bound(row.count, self.scope)?
                .unwrap_or(Exact::ONE.into());
            self.group(&row, name, [copies, required.clone()])?
        };
        Ok((filling, count.min(1)))
    }

    /// Adds the copies of the row with this index, and the common cause that its `beta` splits off.
    fn copies(&mut self, row: &Row, spec: &Spec, index: usize) -> Result<Filling> {
        let recipe = |share: Share| Recipe {
            length: row.length.clone().map(Box::new),
            share,
            ..Recipe::plain(spec, 0)
        };
        let Some(beta) = &row.beta else {
            return self.unique_part(spec, recipe(Share::All));
        };
        if spec.reference_in(&self.defaults.specs[0]).is_some() {
            let cause = "only a part with figures can be split; give this row `needs` instead";
            return Err(Error::new(cause).within(BETA.key));
        }
        let copies = self.unique_part(spec, recipe(Share::Alone(beta.clone())))?;
        let pattern = self.pattern(recipe(Share::Common(beta.clone())), [false; 3])?;
        let part = self.table.parts.add_like(pattern, []);
        let first_cell = self.table.cells();
        let commons = &mut Arc::make_mut(&mut self.table.lists).commons;
        commons.push(Common {
            part,
            row: index,
            first_cell,
        });
        let common = Need::Common(commons.len() as u32 - 1);
        Ok(Filling {
            needs: self.needs(spec, 0, Some(common))?,
            ..copies
        })
    }

    /// Adds the copies of a row as one part: a k-out-of-n system of its own.
    fn group(
        &mut self,
        row: &Row,
        name: CompactString,
        [count, required]: [Value; 2],
    ) -> Result<Filling> {
        // The needs of each copy are lifted onto the row, so that the engine need not look inside.
        let needs = self.needs(row.spec, 0, None)?;
        let alone = Spec {
            needs: Node::list([]),
            ..row.spec.clone()
        };
        let mut inner = PartReader::new(self.around, self.reach, self.defaults, &mut *self.blocks);
        inner.table = Table::new(1);
        inner.is_group = true;
        let copy = inner.copies(row, &alone, 0)?;
        inner.table.add_filled_row(&[copy], 1, 0);
        inner.counts.push(Count {
            row: 0,
            value: count,
            counted: Counted::GroupCopies,
        });
        let kind = KindRecipe::WithK(
            Kind::OutOf {
                k: 1,
                mode: Mode::G,
            },
            required,
        );
        let group = Blueprint {
            is_row: true,
            ..inner.blueprint(kind, vec![name])
        };
        let part = self.table.parts.add(Part::Block(Arc::new(
            group.first(&self.scope.values, None)?,
        )));
        let pattern = self.table.parts.pattern_of(part);
        self.sources.push(Source::new(
            pattern,
            Origin::Group(Arc::new(group)),
            self.place,
        ));
        Ok(Filling { part, needs })
    }

    pub fn amounts(&self) -> &'a Amounts {
        &self.around.amounts
    }

    fn pattern(&mut self, recipe: Recipe, typed: [bool; 3]) -> Result<u32> {
        let usual = &self.defaults.specs[recipe.defaults];
        let (part, operation) = recipe.make(usual, &self.scope.values, self.blocks)?;
        match (part.as_block(), self.reach) {
            (Some(_), AllowedParts::Figures) => return Err(self.out_of_reach().within(BLOCK.key)),
            (Some(block), AllowedParts::Blocks) if block.needs_shared_parts => {
                return Err(self.out_of_reach().within(BLOCK.key));
            }
            _ => {}
        }
        let pattern = self.table.parts.add_pattern(part, typed);
        self.table.parts.operate(pattern, operation);
        self.sources
            .push(Source::new(pattern, Origin::Recipe(recipe), self.place));
        Ok(pattern)
    }

    fn out_of_reach(&self) -> Error {
        Error::new(match self.reach {
            AllowedParts::Figures => {
                "a standby unit is a plain part with rates; make the group a block, and put `needs` on its row"
            }
            _ => MATRIX_WITH_NEEDS,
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
    fn needs(&mut self, spec: &Spec, defaults: usize, first: Option<Need>) -> Result<u32> {
        let is_usual = spec.needs.is_null() && first.is_none();
        if is_usual && let Some(known) = self.usual_lists[defaults] {
            return Ok(known);
        }
        let names = spec.needs_in(&self.defaults.specs[defaults]);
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
        if is_usual && defaults == 0 && list != 0 {
            Arc::make_mut(&mut self.table.lists).of_the_default = Some(list);
        }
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

    /// Reads the present row's `count`, and fails if it takes the table past the limit.
    #[inline]
    pub fn count(&mut self, field: &Field, node: &Node, counted: Counted) -> Result<usize> {
        self.around.control.check()?;
        let value = field.bound(node, self.scope)?;
        let count = value
            .as_ref()
            .map_or(Ok(1), |value| count_from(&value.number, 0))?;
        self.around.rows.update(|rows| rows + 1);
        if count
            .saturating_add(self.members)
            .max(self.around.rows.get())
            > limits::COMPONENTS
        {
            let cause = format!("{}; lower the count", limits::TOO_MANY_COMPONENTS);
            return Err(Error::new(cause).within(field.key));
        }
        self.members += if counted == Counted::Group {
            count.min(1)
        } else {
            count
        };
        // A network has no row in its table to hold a count.
        let is_held = count == 1 || (count > 1 && (self.is_group || counted == Counted::Cells));
        if let Some(value) = value.filter(|value| value.param.is_some() || !is_held) {
            self.counts.push(Count {
                row: self.place.1 as usize,
                value,
                counted,
            });
        }
        Ok(count)
    }

    pub fn blueprint(&mut self, kind: KindRecipe, names: Vec<CompactString>) -> Blueprint {
        Blueprint {
            name: None,
            is_row: false,
            kind,
            listed: std::mem::replace(&mut self.table, Table::new(0)),
            names: Arc::new(names),
            counts: std::mem::take(&mut self.counts),
            sources: std::mem::take(&mut self.sources),
            notes: Vec::new(),
        }
    }
}
