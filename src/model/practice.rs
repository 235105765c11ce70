//! A practice is what is said of how a part is run. With the defaults it makes an operation.

use super::{Failover, Operation, Params, Parts, Value, Window};
use crate::error::{Error, Result, Within};
use crate::number::{Dimension, Exact, TimeUnit};

/// The values are in the order of [`Practice::KEYS`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Practice(pub [Option<Value>; 4]);

fn refuse<T>(key: &str, cause: &str) -> Result<T> {
    Err(Error::new(cause).within(key))
}

impl Practice {
    pub const KEYS: [(&str, Dimension); 4] = [
        ("failover", Dimension::Time),
        ("coverage", Dimension::Probability),
        ("maintenance", Dimension::Time),
        ("every", Dimension::Time),
    ];

    pub fn has_failover(&self) -> bool {
        self.0[0].is_some()
    }

    pub fn first_key(&self) -> Option<&'static str> {
        Some(Practice::KEYS[self.0.iter().position(Option::is_some)?].0)
    }

    pub fn check(&self) -> Result<()> {
        match &self.0[3] {
            Some(every) if every.number.is_zero() => refuse(
                "every",
                "the time between services cannot be 0; give one such as 1 y",
            ),
            _ => Ok(()),
        }
    }

    /// Takes other values of its params.
    pub(super) fn follow(&mut self, params: &Params) -> Result<()> {
        for (value, (key, dimension)) in self.0.iter_mut().zip(Practice::KEYS) {
            if let Some(value) = value.as_mut().filter(|value| value.param.is_some()) {
                value.number = value.under(params, dimension).within(key)?;
            }
        }
        self.check()
    }

    fn value<'a>(
        given: Option<&'a Practice>,
        defaults: Option<&'a Practice>,
        index: usize,
    ) -> Option<&'a Value> {
        let of = |practice: Option<&'a Practice>| practice?.0[index].as_ref();
        of(given).or(of(defaults))
    }

    /// Gives the part's own values, and those of the defaults where it has none.
    pub(super) fn completed(
        given: Option<&Practice>,
        defaults: Option<&Practice>,
    ) -> Option<Box<Practice>> {
        let all = || {
            Practice(std::array::from_fn(|index| {
                Practice::value(given, defaults, index).cloned()
            }))
        };
        given.or(defaults).map(|_| Box::new(all()))
    }

    pub(super) fn operation(
        given: Option<&Practice>,
        defaults: Option<&Practice>,
        unit: TimeUnit,
    ) -> Result<Operation> {
        let [length, coverage, maintenance, every] =
            std::array::from_fn(|index| Some(&Practice::value(given, defaults, index)?.number));
        let is_given = |index: usize| Practice::value(given, None, index).is_some();
        if is_given(1) && length.is_none() {
            return refuse(
                "coverage",
                "this means nothing without a `failover`; give that, such as 90 s, or remove this",
            );
        } else if is_given(3) && maintenance.is_none() {
            return refuse(
                "every",
                "this means nothing without `maintenance`; give that, such as 6 h, or remove this",
            );
        }
        let window = maintenance
            .filter(|length| !length.is_zero())
            .map(|length| Window {
                length: length.clone(),
                every: every
                    .cloned()
                    .unwrap_or_else(|| TimeUnit::Year.measured_in(unit)),
            });
        if window
            .as_ref()
            .is_some_and(|window| window.length > window.every)
        {
            return refuse(
                "maintenance",
                "the window is longer than the time between services; shorten it, or lengthen `every`",
            );
        }
        let length = length.filter(|length| !length.is_zero() && coverage != Some(&Exact::ONE));
        let failover = length.map(|length| Failover {
            length: length.clone(),
            coverage: coverage.cloned().unwrap_or(Exact::ZERO),
            event: Parts::PERFECT,
        });
        Ok(Operation {
            failover,
            window,
            test: None,
        })
    }
}
