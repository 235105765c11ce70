//! A trial holds one value of the unknown against the target.

use std::cell::Cell;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::analysis::target::{Bound, Target};
use crate::analysis::{Study, curve, lifetime};
use crate::engine::may_be_bounded;
use crate::engine::{Evaluator, Outcome};
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::model::Mode;
use crate::model::System;
use crate::model::timetable::Timetable;
use crate::number::{Dimension, Exact, Wide};

/// Beyond so many components, a tie is not worth exact fractions.
const EXACT_TIES_UP_TO: usize = 20_000;
/// A trial's tests in one period, times its components, come to at most this. Windows and standby
/// groups make each test so many times dearer.
const MOST_TESTS: usize = 250_000;
const DEARER: usize = 40;

#[derive(Clone, Debug, PartialEq)]
pub enum Unknown {
    N,
    K,
    Crews,
    Param(String),
}

impl Unknown {
    /// A param's name wins over `n` and `k`, as it is what the file's own n or k would name.
    pub fn parse(text: &str, study: &Study) -> Result<Unknown> {
        match (study.model.param(text), text.trim()) {
            (Ok(param), _) => Ok(Unknown::Param(param.name.clone())),
            (_, "n" | "N") => Ok(Unknown::N),
            (_, "k" | "K") => Ok(Unknown::K),
            (_, "crews") => Ok(Unknown::Crews),
            (Err(error), _) => bail!(
                "cannot solve for that; give n, k, crews, a param or a field such as NAME.count ({})",
                error.cause()
            ),
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Unknown::N => "n",
            Unknown::K => "k",
            Unknown::Crews => "crews",
            Unknown::Param(name) => name,
        }
    }
}

#[derive(Clone)]
pub struct Trial {
    pub value: Exact,
    pub evaluator: Arc<Evaluator>,
    pub cells: usize,
    pub outcome: Outcome,
    pub(super) is_met: bool,
    /// Larger the better the outcome is.
    pub(super) merit: Wide,
}

impl Trial {
    pub(super) fn better(self, other: Trial) -> Trial {
        if other.merit > self.merit {
            other
        } else {
            self
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Domain {
    Whole { least: u64, most: u64 },
    Probability,
    Positive,
}

pub struct Trials<'a> {
    pub study: &'a Study<'a>,
    pub unknown: &'a Unknown,
    pub bound: Bound,
    pub domain: Domain,
    /// The search starts at the model's own value, or the nearest that makes sense.
    pub own: Exact,
    /// Unless more components help, the question about n is how large it may be.
    pub seeks_largest: bool,
    /// A system that is mostly down seldom fails, but that is no way to meet a frequency target.
    must_be_mostly_up: bool,
    /// Some value met the target in that way, and was passed over.
    pub has_passed_over: Cell<bool>,
    /// Some trial was bounded, so that its merit says little.
    pub has_met_bounds: Cell<bool>,
}

fn domain(study: &Study, unknown: &Unknown) -> Result<(Domain, Exact)> {
    let system = &study.model.system;
    let whole = |least: usize, most: usize, own: usize| {
        (
            Domain::Whole {
                least: least as u64,
                most: most as u64,
            },
            Exact::whole(own.clamp(least, most) as u64),
        )
    };
    Ok(match (unknown, system.k()) {
        (Unknown::N, k) => {
            system.cells_for(&[])?;
            let enough: Option<usize> = if system.profile().is_none() {
                system.least_n_for_demand()
            } else {
                None
            };
            // Below k the result does not move, which would hide the way to go, and a G system is dead.
            whole(
                k.filter(|(_, mode)| *mode == Mode::G)
                    .map(|(k, _)| k)
                    .or(enough)
                    .unwrap_or(system.least_n())
                    .min(system.greatest_n()),
                system.greatest_n(),
                system.n().max(k.map(|(k, _)| k)).unwrap_or(0),
            )
        }
        (Unknown::K, Some((k, _))) => whole(1, system.table.cells(), k),
        (Unknown::K, None) => bail!("this system has no k; solve for n or a param"),
        (Unknown::Crews, _) => {
            system.check_has_crews()?;
            whole(1, system.table.cells(), 1)
        }
        (Unknown::Param(name), _) => {
            let param = study.model.param(name)?;
            match param.used_as {
                None => bail!(
                    "nothing names the param {name}, so it cannot move the result; use it in place of a value"
                ),
                Some(Dimension::Count) => (
                    Domain::Whole {
                        // Leaving a stage out of a series is no way to meet a target.
                        least: u64::from(
                            study.model.counts_a_needed_row(name)? && !param.value.is_zero(),
                        ),
                        most: limits::COMPONENTS as u64,
                    },
                    param.value.clone(),
                ),
                Some(Dimension::Probability) => (Domain::Probability, param.value.clone()),
                Some(_) => (Domain::Positive, param.value.clone()),
            }
        }
    })
}

/// A value for which the model is not valid is no answer, and no reason to stop.
fn unless_invalid<T>(result: Result<Option<T>>) -> Result<Option<T>> {
    result.or_else(|error| {
        if error.is_cancelled() || error.is_unsure() {
            Err(error)
        } else {
            Ok(None)
        }
    })
}

impl<'a> Trials<'a> {
    pub fn new(study: &'a Study<'a>, unknown: &'a Unknown, target: &Target) -> Result<Self> {
        let outcome = study.evaluator.outcome(study.control)?;
        let (domain, own) = domain(study, unknown)?;
        let counts_failures = study
            .model
            .system
            .k()
            .is_none_or(|(_, mode)| mode == Mode::F);
        Ok(Trials {
            study,
            unknown,
            bound: target.bound(study.model.time_unit)?,
            domain,
            own,
            seeks_largest: *unknown == Unknown::N
                && counts_failures
                && study.model.system.capacity().is_none(),
            must_be_mostly_up: target.wants_few_outages() && outcome.up > outcome.down,
            has_passed_over: Cell::new(false),
            has_met_bounds: Cell::new(false),
        })
    }

    /// Tries a value, and gives `None` where the model is not valid or the measure has no value.
    pub fn at(&self, value: Exact) -> Result<Option<Trial>> {
        let study = self.study;
        let whole = value.to_whole().unwrap_or(0) as usize;
        let attempt = || {
            let evaluator = match self.unknown {
                Unknown::N => study.evaluator.clone(),
                Unknown::K => Arc::new(
                    study
                        .evaluator
                        .for_variant(study.evaluator.system.with_k(whole)),
                ),
                Unknown::Crews => Arc::new(
                    study
                        .evaluator
                        .for_variant(study.evaluator.system.with_crews(whole)),
                ),
                Unknown::Param(name) => study.with_param(name, &value)?,
            };
            if evaluator.system.operations.tests && !self.is_affordable(&evaluator.system)? {
                return Ok(None);
            }
            let cells = match self.unknown {
                Unknown::N => evaluator.system.cells_for(&[whole])?[0],
                _ => evaluator.system.table.cells(),
            };
            let outcome = if self.bound.is_lifetime() {
                evaluator.outcome_or_zero_at(cells, study.control)?
            } else {
                evaluator.outcome_at(cells, study.control)?
            };
            self.judged(value.clone(), evaluator, cells, outcome)
        };
        unless_invalid(attempt())
    }

    /// An interval with many digits has a long period in common with the others, and so takes long.
    fn is_affordable(&self, system: &Arc<System>) -> Result<bool> {
        let tests = |system: &Arc<System>| {
            Timetable::of(&*system.with_turns()?).map(|timetable| timetable.count())
        };
        let is_dear = system.operations.windows || system.has_interacting_units();
        let each = system.components.max(10) * if is_dear { DEARER } else { 1 };
        let usual = tests(&self.study.evaluator.system)?;
        Ok(
            self.domain != Domain::Positive
                || tests(system)? <= (MOST_TESTS / each).max(20 * usual),
        )
    }

    /// Tells whether the values with few digits are to be tried first, as they may be intervals between tests.
    pub fn prefers_round_values(&self) -> bool {
        self.domain == Domain::Positive && self.study.model.system.operations.tests
    }

    /// Gives the trials of all these whole values, in one pass where they are sizes.
    pub fn all(&self, values: RangeInclusive<u64>) -> Result<Vec<Trial>> {
        let evaluator = self.study.evaluator;
        let control = self.study.control;
        let in_one_pass = || {
            let cells = evaluator
                .system
                .cells_for(&values.clone().map(|n| n as usize).collect::<Vec<usize>>())?;
            let outcomes = values
                .clone()
                .zip(&cells)
                .zip(evaluator.outcomes(&cells, control)?);
            let judged = |((n, &cells), outcome): ((u64, &usize), Option<Outcome>)| {
                self.judged(Exact::whole(n), evaluator.clone(), cells, outcome?)
                    .transpose()
            };
            outcomes
                .filter_map(judged)
                .collect::<Result<Vec<Trial>>>()
                .map(Some)
        };
        if *self.unknown == Unknown::N
            && !values.is_empty()
            && let Some(trials) = unless_invalid(in_one_pass())?
        {
            return Ok(trials);
        }
        values
            .filter_map(|value| self.at(Exact::whole(value)).transpose())
            .collect()
    }

    fn judged(
        &self,
        value: Exact,
        evaluator: Arc<Evaluator>,
        cells: usize,
        outcome: Outcome,
    ) -> Result<Option<Trial>> {
        let Study {
            compiler, control, ..
        } = *self.study;
        let verdict = if self.bound.is_lifetime() {
            let lifetime = lifetime::mean_time_to_failure(&evaluator, cells, compiler, control)?;
            lifetime.map(|lifetime| self.bound.judge_lifetime(lifetime))
        } else if self.bound.is_delivery() {
            self.bound.judge_delivery(&evaluator, cells, control)?
        } else {
            let is_tied = self.bound.is_close(&outcome)
                && evaluator.has_fractions()
                && evaluator.system.components_at(&[cells])[0] <= EXACT_TIES_UP_TO;
            let unsure = || {
                Error::unsure(format!(
                    "the answer may be near {} = {}, but the results there are not sure enough to tell whether they meet the target; \
                    raise --time-limit or --digits, or sweep around that value",
                    self.unknown.name(),
                    curve::label(&value)
                ))
            };
            if self.bound.is_straddled(&outcome) {
                return Err(unsure());
            }
            self.has_met_bounds
                .set(self.has_met_bounds.get() || outcome.bounds.is_some());
            let is_tied = is_tied && outcome.bounds.is_none();
            // Among real values, the next one will do, and costs a wide network far less than fractions.
            let is_whole = matches!(self.domain, Domain::Whole { .. });
            // Without fractions, no verdict could confirm a value that close.
            let is_undecided = self.bound.is_close(&outcome)
                && evaluator.time().is_none()
                && !evaluator.has_fractions();
            let is_passed_over =
                !is_whole && (is_undecided || (is_tied && may_be_bounded(&evaluator.instance)));
            if is_tied && !is_passed_over && evaluator.instance.compile_all_chains(control).is_err()
            {
                return control.check().and(Err(unsure()));
            }
            let exact = (is_tied && !is_passed_over)
                .then(|| evaluator.exact_at(cells, control))
                .transpose()?;
            if self.must_be_mostly_up && outcome.up <= outcome.down {
                let is_met: bool = self.bound.is_met(&outcome, exact.as_ref());
                self.has_passed_over
                    .set(self.has_passed_over.get() || is_met);
                return Ok(None);
            }
            let merit: Option<Wide> = self.bound.merit(&outcome);
            merit.map(|merit| {
                (
                    !is_passed_over && self.bound.is_met(&outcome, exact.as_ref()),
                    merit,
                )
            })
        };
        Ok(verdict.map(|(is_met, merit)| Trial {
            value,
            evaluator,
            cells,
            outcome,
            is_met,
            merit,
        }))
    }

    /// Gives a real value's place on the line along which strides are even: its log, or its log
    /// odds.
    pub fn place(&self, value: &Exact) -> f64 {
        let odds = if self.domain == Domain::Probability {
            value.to_wide() / value.complement().to_wide()
        } else {
            value.to_wide()
        };
        odds.ln()
    }

    pub fn value_at(&self, place: f64, digits: usize) -> Exact {
        let digits = if self.prefers_round_values() {
            2
        } else {
            digits
        };
        if self.domain != Domain::Probability {
            return Exact::nearest(Wide::exp(place), digits);
        }
        let smaller = Exact::nearest(Wide::ONE / (Wide::ONE + Wide::exp(place.abs())), digits);
        if place > 0.0 {
            smaller.complement()
        } else {
            smaller
        }
    }
}
