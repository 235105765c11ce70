//! A practice is what is said of how a part is run. With the defaults it makes an operation.

use super::ProofTest;
use super::timetable::MOST_TESTS;
use super::{Failover, Operation, Params, Parts, Value, Window};
use crate::error::{Error, Result, Within};
use crate::number::{Dimension, Exact, TimeUnit};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Practice {
    /// The values are in the order of [`Practice::KEYS`].
    pub values: [Option<Value>; Practice::KEYS.len()],
    /// The first test is `staggered`, and its value only marks it as given.
    pub is_staggered: bool,
}

const TEST: usize = 4;
const DETECTED: usize = 5;
const FIRST_TEST: usize = 6;

fn refuse<T>(key: &str, cause: &str) -> Result<T> {
    Err(Error::new(cause).within(key))
}

impl Practice {
    pub const KEYS: [(&str, Dimension); 7] = [
        ("failover", Dimension::Time),
        ("coverage", Dimension::Probability),
        ("maintenance", Dimension::Time),
        ("every", Dimension::Time),
        ("test", Dimension::Time),
        ("detected", Dimension::Probability),
        ("first_test", Dimension::Time),
    ];

    pub fn has_failover(&self) -> bool {
        self.values[0].is_some()
    }

    pub fn first_key(&self) -> Option<&'static str> {
        Some(Practice::KEYS[self.values.iter().position(Option::is_some)?].0)
    }

    pub fn check(&self) -> Result<()> {
        let is_zero = |index: usize| {
            self.values[index]
                .as_ref()
                .is_some_and(|value| value.number.is_zero())
        };
        if is_zero(3) {
            return refuse(
                "every",
                "the time between services cannot be 0; give one such as 1 y",
            );
        } else if is_zero(TEST) {
            return refuse(
                "test",
                "the time between tests cannot be 0; give one such as 1 y, or remove this if every failure shows at once",
            );
        }
        Ok(())
    }

    /// Gives the time between the tests of a part, by its own word or by default.
    pub(super) fn interval<'a>(
        given: Option<&'a Practice>,
        defaults: Option<&'a Practice>,
    ) -> Option<&'a Exact> {
        Some(&Practice::value(given, defaults, TEST)?.number)
    }

    /// Gives the first of the keys of a test that it has.
    pub fn key_of_a_test(&self) -> Option<&'static str> {
        (TEST..=FIRST_TEST)
            .find(|&index| self.values[index].is_some())
            .map(|index| Practice::KEYS[index].0)
    }

    fn is_staggered_in(given: Option<&Practice>, defaults: Option<&Practice>) -> bool {
        let giver = given
            .filter(|practice| practice.values[FIRST_TEST].is_some())
            .or(defaults);
        giver.is_some_and(|practice| practice.is_staggered)
    }

    /// Gives the test of a part that can fail, unless none of its failures is hidden.
    pub(super) fn test(
        given: Option<&Practice>,
        defaults: Option<&Practice>,
        has_repair: bool,
        unit: TimeUnit,
    ) -> Result<Option<ProofTest>> {
        let [every, detected, first] = [TEST, DETECTED, FIRST_TEST]
            .map(|index| Some(&Practice::value(given, defaults, index)?.number));
        let Some(every) = every else {
            return given.and_then(Practice::key_of_a_test).map_or(Ok(None), |key| refuse(key, "this means nothing without a `test`; give that, such as 1 y, or remove this"));
        };
        let is_staggered = Practice::is_staggered_in(given, defaults);
        let first = first.filter(|_| !is_staggered).unwrap_or(every);
        let detected = detected.cloned().unwrap_or(Exact::ZERO);
        if !has_repair && !detected.is_zero() {
            return refuse(
                "detected",
                "a failure that shows at once is down for its repair, which this part has no figure for; add mttr, or remove this",
            );
        } else if *first > every.times(&Exact::whole(MOST_TESTS as u64)) {
            return refuse(
                "first_test",
                "this is over 100,000 intervals away; check its unit",
            );
        }
        Ok((detected != Exact::ONE).then(|| ProofTest {
            every: every.clone(),
            first: first.clone(),
            is_staggered,
            detected,
            is_instant: !has_repair,
            unit,
        }))
    }

    /// Takes other values of its params.
    pub(super) fn follow(&mut self, params: &Params) -> Result<()> {
        for (value, (key, dimension)) in self.values.iter_mut().zip(Practice::KEYS) {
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
        let of = |practice: Option<&'a Practice>| practice?.values[index].as_ref();
        of(given).or(of(defaults))
    }

    /// Gives the part's own values, and those of the defaults where it has none.
    pub(super) fn completed(
        given: Option<&Practice>,
        defaults: Option<&Practice>,
    ) -> Option<Box<Practice>> {
        let all = || Practice {
            values: std::array::from_fn(|index| Practice::value(given, defaults, index).cloned()),
            is_staggered: Practice::is_staggered_in(given, defaults),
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
