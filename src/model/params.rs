//! A value may name a param, and then follows it when that is set to something else.

use std::sync::Arc;

use crate::error::{Error, Result, bail};
use crate::number::{Dimension, Exact, Quantity, TimeUnit};

#[derive(Clone, Debug)]
pub struct Param {
    pub name: String,
    /// A time or a rate is in the scenario's time unit.
    pub value: Exact,
    /// The most demanding field that names the param expects this, if any names it.
    pub used_as: Option<Dimension>,
}

impl Param {
    /// Gives what goes after the value: a time unit with a space before it, or nothing.
    pub fn unit(&self, time: TimeUnit) -> String {
        match self.used_as {
            Some(Dimension::Time) => format!(" {}", time.symbol()),
            Some(Dimension::Rate) => format!(" /{}", time.symbol()),
            _ => String::new(),
        }
    }
}

/// A mask has a bit for each param. The last bit stands for all that have none of their own.
pub type Mask = u64;

pub fn mask_of(param: u32) -> Mask {
    1 << param.min(Mask::BITS - 1)
}

/// These are the params as they were typed, by their index.
#[derive(Clone, Debug, Default)]
pub struct Params {
    pub unit: TimeUnit,
    /// Each param has its name, and the earlier param that it takes its value from.
    declared: Arc<Vec<(String, Option<u32>)>>,
    quantities: Vec<Quantity>,
    /// In a draw, each param may have a factor on the failure rates that it gives.
    factors: Vec<Option<Exact>>,
}

/// What one draw of the uncertain inputs does to a param.
#[derive(Clone, Debug)]
pub enum Drawn {
    Value(Exact),
    /// A factor on the failure rate of each part that takes its failures from the param.
    Failures(Exact),
}

impl Params {
    pub fn push(&mut self, name: &str, quantity: Quantity, follows: Option<u32>) {
        Arc::make_mut(&mut self.declared).push((name.into(), follows));
        self.quantities.push(quantity);
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.declared.iter().map(|(name, _)| name.as_str())
    }

    pub fn quantity(&self, param: u32) -> &Quantity {
        &self.quantities[param as usize]
    }

    /// Gives the param, and then each one that it takes its value from.
    pub fn sources(&self, param: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(param), |&param| self.declared[param as usize].1)
    }

    /// Sets a param, and those that take their value from it. Gives all these.
    pub fn set(&mut self, param: u32, quantity: &Quantity) -> Mask {
        let mut changed = 0;
        for other in param..self.quantities.len() as u32 {
            if self.sources(other).any(|source| source == param) {
                self.quantities[other as usize] = quantity.clone();
                changed |= mask_of(other);
            }
        }
        changed
    }

    /// Gives the params of one draw, and those of them that differ from these.
    pub fn drawn(&self, draws: &[(u32, Drawn)]) -> (Params, Mask) {
        let mut given = vec![None; self.quantities.len()];
        draws
            .iter()
            .for_each(|(param, drawn)| given[*param as usize] = Some(drawn));
        let mut params = Params {
            factors: vec![None; given.len()],
            ..self.clone()
        };
        let mut changed = 0;
        for (param, (_, follows)) in self.declared.iter().enumerate() {
            given[param] = given[param].or(follows.and_then(|source| given[source as usize]));
            match given[param] {
                Some(Drawn::Value(value)) => params.quantities[param] = value.clone().into(),
                Some(Drawn::Failures(factor)) => params.factors[param] = Some(factor.clone()),
                None => continue,
            }
            changed |= mask_of(param as u32);
        }
        (params, changed)
    }

    pub fn are_drawn(&self) -> bool {
        !self.factors.is_empty()
    }

    pub fn factor_of(&self, param: u32) -> Option<&Exact> {
        self.factors.get(param as usize)?.as_ref()
    }

    pub fn changed_since(&self, earlier: &Params) -> Mask {
        let pairs = (0..).zip(self.quantities.iter().zip(&earlier.quantities));
        pairs
            .filter(|(_, (now, then))| now != then)
            .fold(0, |mask, (param, _)| mask | mask_of(param))
    }

    pub fn value(&self, param: u32, wanted: Dimension) -> Result<Exact> {
        let value = self.quantity(param).value(wanted, self.unit);
        value.map_err(|error| {
            let (name, _) = &self.declared[param as usize];
            Error::new(format!("the param {name}: {}", error.cause()))
        })
    }
}

/// A value is a number as it was read, with the param that gave it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    pub number: Exact,
    pub param: Option<u32>,
}

impl From<Exact> for Value {
    fn from(number: Exact) -> Value {
        Value {
            number,
            param: None,
        }
    }
}

impl Value {
    pub fn mask(&self) -> Mask {
        self.param.map_or(0, mask_of)
    }

    pub fn count(&self, params: &Params, least: usize) -> Result<usize> {
        count_from(&self.under(params, Dimension::Count)?, least)
    }

    pub fn under(&self, params: &Params, wanted: Dimension) -> Result<Exact> {
        self.param.map_or_else(
            || Ok(self.number.clone()),
            |param| params.value(param, wanted),
        )
    }
}

/// Gives a whole number of at least `least`. One too large for a machine word counts as the largest.
pub fn count_from(number: &Exact, least: usize) -> Result<usize> {
    let count = number.to_whole().map_or(usize::MAX, |count| count as usize);
    if count < least {
        bail!("\"{count}\" is too small; give a whole number of at least {least}");
    }
    Ok(count.min(usize::MAX / 4))
}
