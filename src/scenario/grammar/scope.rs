//! A scope gives a typed value its meaning, with the time unit and the params.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::mapping;
use crate::error::{Error, Result, Within, bail, unknown};
use crate::model::{Param, Params, Value, count_from};
use crate::number::{Dimension, Exact, Quantity, TimeUnit};
use crate::scenario::Node;
use crate::scenario::demand::{self, DEMAND};
use crate::text::{Names, position, quoted, suggest};

/// This holds a param's name and the value to use in place of the file's.
pub type Override = (String, Quantity);

/// These params stand for something else than a figure. Each has what it was used as.
pub type OtherUses = FxHashMap<u32, Dimension>;

#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub unit: TimeUnit,
    /// The demand has been set from outside, as a param can be.
    pub demand: Option<Quantity>,
    pub values: Params,
    /// Each param has what the most demanding field that names it expects.
    used_as: Vec<Cell<Option<Dimension>>>,
    index: Names,
    other_uses: RefCell<OtherUses>,
    /// Values with thousands of digits are cached, so that aliases of one do not each make a copy.
    large: RefCell<FxHashMap<String, Quantity>>,
}

fn is_name(text: &str) -> bool {
    text.starts_with(|letter: char| letter.is_alphabetic() || letter == '_')
}

impl Scope {
    pub fn read(root: &Node, overrides: &[Override]) -> Result<Scope> {
        let mut scope = Scope::default();
        if let Some(text) = mapping::optional_text(root.get("time_unit")).within("time_unit")? {
            scope.unit = TimeUnit::parse(text)
                .ok_or_else(|| unknown("time unit", text, TimeUnit::SYMBOLS).within("time_unit"))?;
        }
        scope.values.unit = scope.unit;
        let params = root.get("params");
        let mut replaced = FxHashMap::default();
        for (name, quantity) in overrides {
            if name.trim().eq_ignore_ascii_case(DEMAND.key) && demand::place(root).is_some() {
                scope.demand = Some(quantity.clone());
                continue;
            }
            let index = position(params.keys(), name)
                .ok_or_else(|| unknown("param", name, params.keys()).within("params"))?;
            replaced.insert(index, quantity);
        }
        for (index, (name, value)) in mapping::named(params).within("params")?.iter().enumerate() {
            scope
                .define(name.trim(), value, replaced.get(&index).copied())
                .within(name.as_str())
                .within("params")?;
        }
        Ok(scope)
    }

    fn define(&mut self, name: &str, value: &Node, replacement: Option<&Quantity>) -> Result<()> {
        if !is_name(name) {
            bail!(
                "a param's name must start with a letter; rename {}",
                quoted(name)
            );
        }
        let (quantity, follows) = match replacement {
            Some(quantity) => (quantity.clone(), None),
            None => mapping::text(value)
                .and_then(|text| Ok((self.quantity(text, None)?, self.find(text))))?,
        };
        self.index.push(name);
        self.values.push(name, quantity, follows);
        self.used_as.push(Cell::new(None));
        Ok(())
    }

    fn find(&self, name: &str) -> Option<u32> {
        self.index.find(name).map(|index| index as u32)
    }

    /// Returns the index of the param that the text names, if it does.
    #[inline]
    pub fn param_in(&self, text: &str) -> Option<u32> {
        is_name(text).then(|| self.find(text)).flatten()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.values.names()
    }

    /// Starts a new record of the params that stand for something else than a figure, and gives the last.
    pub fn swap_other_uses(&self, uses: OtherUses) -> OtherUses {
        self.other_uses.replace(uses)
    }

    pub fn note_other_use(&self, index: u32, wanted: Dimension) {
        let mut uses = self.other_uses.borrow_mut();
        let used_as = uses.entry(index).or_insert(wanted);
        *used_as = wanted.max(*used_as);
    }

    /// Returns a param's value, for a field of this dimension.
    pub fn used(&self, index: u32, wanted: Option<Dimension>) -> Quantity {
        let uses = self
            .values
            .sources(index)
            .map(|param| &self.used_as[param as usize]);
        uses.take_while(|used_as| used_as.get() < wanted)
            .for_each(|used_as| used_as.set(wanted));
        self.values.quantity(index).clone()
    }

    pub fn is_param(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub fn params(&self) -> Vec<Param> {
        let param = |(index, name): (u32, &str)| Param {
            name: name.into(),
            value: self.values.quantity(index).in_unit(self.unit),
            used_as: self.used_as[index as usize].get(),
        };
        (0..).zip(self.names()).map(param).collect()
    }

    /// Returns the typed number, or the value of the param that the text names.
    pub fn quantity(&self, text: &str, wanted: Option<Dimension>) -> Result<Quantity> {
        if is_name(text) {
            let Some(index) = self.find(text) else {
                let fix = if self.used_as.is_empty() {
                    "give a number, or define it under `params`".into()
                } else {
                    suggest(text, self.names())
                };
                return Err(Error::new(format!(
                    "{} is neither a number nor a param; {fix}",
                    quoted(text)
                )));
            };
            return Ok(self.used(index, wanted));
        }
        let exponent = text
            .bytes()
            .rev()
            .take_while(|byte| !byte.eq_ignore_ascii_case(&b'e'))
            .count();
        if text.len() < 200 && (exponent == text.len() || exponent < 4) {
            return Quantity::parse(text);
        }
        if let Some(known) = self.large.borrow().get(text) {
            return Ok(known.clone());
        }
        Quantity::parse(text).inspect(|quantity| {
            drop(
                self.large
                    .borrow_mut()
                    .insert(text.into(), quantity.clone()),
            )
        })
    }

    /// Reads a value other than a figure of a part.
    pub fn value(&self, node: &Node, wanted: Dimension) -> Result<Exact> {
        let text = mapping::text(node)?;
        self.param_in(text)
            .inspect(|&index| self.note_other_use(index, wanted));
        self.figure(text, wanted)
    }

    /// Reads a value with the param that it names.
    pub fn bound(&self, node: &Node, wanted: Dimension) -> Result<Value> {
        Ok(Value {
            number: self.value(node, wanted)?,
            param: self.param_in(mapping::text(node)?),
        })
    }

    /// Reads a value that only sets a figure of some part.
    #[inline]
    pub fn figure(&self, text: &str, wanted: Dimension) -> Result<Exact> {
        let value = self.quantity(text, Some(wanted))?.value(wanted, self.unit);
        value.map_err(|error| {
            if is_name(text) {
                Error::new(format!("the param {text}: {}", error.cause()))
            } else {
                error
            }
        })
    }

    pub fn count(&self, node: &Node, least: usize) -> Result<usize> {
        count_from(&self.value(node, Dimension::Count)?, least)
    }
}
