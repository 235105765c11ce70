//! This module reads what a file says of how a part is run: its failover and its maintenance.

use super::field::{Field, Form};
use super::scope::Scope;
use crate::error::{Error, Result, Within};
use crate::model::{Failover, Operation, Parts, Window};
use crate::number::{Dimension, Exact, TimeUnit};
use crate::scenario::Node;

pub const FAILOVER: Field = Field::new(
    "failover",
    Form::Time { usual: "" },
    "The mean time for which its group is down after each of its failures",
)
.wide(8);
pub const COVERAGE: Field = Field::new(
    "coverage",
    Form::Share { usual: "0" },
    "The share of its failures that need no failover",
)
.wide(8);
pub const MAINTENANCE: Field = Field::new(
    "maintenance",
    Form::Time { usual: "" },
    "The time for which each copy is taken out for service",
)
.wide(11);
pub const EVERY: Field = Field::new(
    "every",
    Form::Time { usual: "1 y" },
    "The time from one service to the next",
)
.wide(6);
pub const FIELDS: [Field; 4] = [FAILOVER, COVERAGE, MAINTENANCE, EVERY];

#[derive(Clone, Debug, PartialEq)]
pub struct OperationSpec {
    /// The values are in the order of [`FIELDS`].
    given: [Option<Exact>; 4],
    year: Exact,
}

fn refuse<T>(field: Field, cause: &str) -> Result<T> {
    Err(Error::new(cause).within(field.key))
}

impl OperationSpec {
    /// Reads the values of [`FIELDS`], unless there is none.
    #[inline]
    pub fn read(values: &[Option<&Node>], scope: &Scope) -> Result<Option<Box<OperationSpec>>> {
        if values.iter().all(Option::is_none) {
            return Ok(None);
        }
        let mut given: [Option<Exact>; 4] = Default::default();
        for ((own, value), field) in given.iter_mut().zip(values).zip(FIELDS) {
            let dimension: Dimension = if field.key == COVERAGE.key {
                Dimension::Probability
            } else {
                Dimension::Time
            };
            *own = value
                .map(|value| scope.value(value, dimension))
                .transpose()
                .within(field.key)?;
        }
        if given[3].as_ref().is_some_and(Exact::is_zero) {
            return refuse(
                EVERY,
                "the time between services cannot be 0; give one such as 1 y",
            );
        }
        Ok(Some(Box::new(OperationSpec {
            given,
            year: TimeUnit::Year.measured_in(scope.unit),
        })))
    }

    /// Gives the part's own values, and those of the defaults where it has none.
    pub fn completed(
        own: Option<&OperationSpec>,
        defaults: Option<&OperationSpec>,
    ) -> Option<Box<OperationSpec>> {
        let mut all: OperationSpec = own.or(defaults)?.clone();
        for (own, usual) in all
            .given
            .iter_mut()
            .zip(defaults.iter().flat_map(|own| &own.given))
        {
            *own = own.take().or_else(|| usual.clone());
        }
        Some(Box::new(all))
    }

    /// Gives the value of one of [`FIELDS`].
    pub fn value(&self, key: &str) -> Option<&Exact> {
        self.given[FIELDS.iter().position(|field| field.key == key)?].as_ref()
    }

    /// Makes the operation from these completed values, of which the part itself gave `own`.
    pub fn operation(&self, own: Option<&OperationSpec>) -> Result<Operation> {
        let [length, coverage, maintenance, every] = self.given.clone();
        let has = |field: Field| own.is_some_and(|own| own.value(field.key).is_some());
        if has(COVERAGE) && length.is_none() {
            return refuse(
                COVERAGE,
                "this means nothing without a `failover`; give that, such as 90 s, or remove this",
            );
        } else if has(EVERY) && maintenance.is_none() {
            return refuse(
                EVERY,
                "this means nothing without `maintenance`; give that, such as 6 h, or remove this",
            );
        }
        let coverage: Exact = coverage.unwrap_or(Exact::ZERO);
        let every: Exact = every.unwrap_or_else(|| self.year.clone());
        if maintenance.as_ref().is_some_and(|length| *length > every) {
            return refuse(
                MAINTENANCE,
                "the window is longer than the time between services; shorten it, or lengthen `every`",
            );
        }
        let failover: Option<Exact> =
            length.filter(|length| !length.is_zero() && coverage != Exact::ONE);
        Ok(Operation {
            failover: failover.map(|length| Failover {
                length,
                coverage,
                event: Parts::PERFECT,
            }),
            window: maintenance
                .filter(|length| !length.is_zero())
                .map(|length| Window { length, every }),
        })
    }
}
