//! Standby groups are solved as Markov chains on the number of failed units in each row.

mod flow;
mod iteration;
mod reduction;
mod servicing;
mod states;
mod stays;
mod tested;
mod tested_windows;
mod transient;

pub use states::View;
pub use stays::{Stay, Stays, stays_of};
pub use tested::{KeptChains, Tested};
pub use transient::with_failover;

use std::sync::Mutex;

use num_rational::BigRational;

use crate::control::Control;
use crate::engine::figure::Figure;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::rounding::{FINAL_ROUNDING, ROUNDING};
use crate::error::{Result, bail};
use crate::model::{Chance, Standby, Table};
use crate::number::{Double, Real, Ring, Wide};
use reduction::{Cycle, Limits};
use states::{Span, States, Units};

/// Up to so many states are worked out in double length, and so to the last bit.
const SMALL: usize = 200;
/// A reduction of up to so many multiplications ends before an iteration is worth trying.
const QUICK_REDUCTION: usize = 1_000_000_000;
/// An iteration follows one transition for so many multiplications of the reduction, and so takes
/// at most about a quarter of its time.
const ITERATION_COST: usize = 40;
/// To follow so many transitions takes some tens of seconds.
const MOST_ITERATION: usize = 4_000_000_000;
/// An iteration that ends with a larger relative error has not settled.
const LOOSEST: f64 = 1e-5;

fn reduction_error(states: usize) -> f64 {
    8.0 * ROUNDING * states as f64
}

/// A cycle is known to within a relative error.
struct Solved {
    cycle: Cycle<Wide>,
    error: f64,
}

/// This is a group at one size.
pub struct Group<'a> {
    pub standby: &'a Standby,
    pub table: &'a Table,
    pub cells: usize,
    pub view: View,
    /// A group with tests stands at this moment.
    pub moment: Option<f64>,
    pub kept: &'a Mutex<KeptChains>,
    pub budget: usize,
    pub control: &'a Control,
}

/// Adds to a group's steady state what its windows bring in the long run.
pub fn moved(steady: &Outcome, down: Figure, frequency: Figure) -> Result<Outcome> {
    let Chance { p, q, f } = steady.as_chance();
    let [p, q, f] = [p, q, f].map(|value| Figure::around(value, steady.error));
    let all = [p - down, q + down, f + frequency];
    if all.iter().any(|figure| figure.value.is_negative()) {
        bail!(
            "the standby group does not settle from one window to the next; lengthen `every`, or shorten its repairs"
        );
    }
    Ok(Outcome {
        up: all[0].value,
        down: all[1].value,
        frequency: Some(all[2].value),
        error: all.map(Figure::error).into_iter().fold(0.0, f64::max),
        bounds: None,
    })
}

impl<'a> Group<'a> {
    /// Gives the standby group of so many units, if the system is one.
    pub fn of(instance: &'a Instance, cells: usize, control: &'a Control) -> Option<Group<'a>> {
        Some(Group {
            standby: instance.system.as_standby()?,
            table: &instance.system.table,
            cells,
            view: View::Whole,
            moment: instance.moment(),
            kept: &instance.plan.cache.chains,
            budget: instance.plan.budget,
            control,
        })
    }

    fn units<N: Real>(&self) -> Result<Units<N>> {
        self.control.begin("standby states");
        let mut units: Units<N> = Units::new(self.standby, self.table, self.cells)?;
        units.budget = self.budget;
        units.view = self.view;
        Ok(units)
    }

    fn limits(&self) -> Limits<'_> {
        Limits {
            budget: self.budget,
            control: self.control,
            has_range: false,
        }
    }

    /// Does the work in the cheapest way that keeps the digits.
    fn cycle(&self, span: Span) -> Result<Solved> {
        let units: Units<Wide> = self.units()?;
        if units.most_states() <= SMALL {
            let states: States<Wide<Double>> = self.units()?.states(span, self.control)?;
            let cycle: Cycle<Wide<Double>> = reduction::sure_cycle(&states, self.limits())?;
            return Ok(Solved {
                cycle: cycle.rounded(),
                error: FINAL_ROUNDING,
            });
        }
        let work: usize = units.most_states() * units.width().pow(2);
        if work <= QUICK_REDUCTION {
            return self.reduced(span);
        }
        let tolerance: f64 = reduction_error(units.most_states());
        let most_work: usize = (work / ITERATION_COST).min(MOST_ITERATION);
        let states: States<Wide> = units.keeping_calls().states(span, self.control)?;
        let iterated: Option<Solved> =
            iteration::cycle(states, tolerance, most_work, self.control)?;
        match iterated {
            Some(found) if found.error <= tolerance => Ok(found),
            Some(found) if found.error <= LOOSEST => match self.reduced(span) {
                Err(refusal) if refusal.is_too_large() => Ok(found),
                reduced => reduced,
            },
            _ => self.reduced(span),
        }
    }

    fn reduced(&self, span: Span) -> Result<Solved> {
        let states: States<Wide> = self.units()?.states(span, self.control)?;
        let limits: Limits = Limits {
            has_range: true,
            ..self.limits()
        };
        let quick: Option<Cycle<f64>> = states
            .in_floats()
            .map(|floats| reduction::cycle(&floats, limits))
            .transpose()?
            .flatten();
        let cycle: Cycle<Wide> = match quick {
            Some(cycle) => cycle.rounded(),
            None => reduction::sure_cycle(&states, self.limits())?,
        };
        Ok(Solved {
            cycle,
            error: reduction_error(states.0.len()),
        })
    }

    fn steady(&self) -> Result<Outcome> {
        let Solved { cycle, error } = self.cycle(Span::LongRun)?;
        let Cycle { up, down, failures } = cycle;
        let whole = up + down;
        Ok(Outcome {
            up: up / whole,
            down: down / whole,
            frequency: Some(failures / whole),
            error,
            bounds: None,
        })
    }

    pub fn outcome(&self, time: Option<Wide>) -> Result<Outcome> {
        let steady = if self.has_tests() {
            self.tested_outcome(time.is_some())?
        } else {
            self.steady()?
        };
        match (time, &self.standby.serviced) {
            (Some(_), _) if self.has_tests() => Ok(steady),
            (Some(time), _) => transient::outcome(&self.units()?, time, &steady, self.control),
            (None, Some((cell, window))) => {
                let excess = self.excesses(&[(*cell, window)])?[0];
                let often = window.every.reciprocal().to_wide();
                moved(
                    &steady,
                    excess.downtime.times(often),
                    excess.outages.times(often),
                )
            }
            (None, None) => Ok(steady),
        }
    }

    pub fn exact(&self) -> Result<Chance<BigRational>> {
        let states = self.units::<BigRational>()?.recurring(self.control)?;
        let Cycle { up, down, failures } = reduction::sure_cycle(&states, self.limits())?;
        let whole = up.plus(&down);
        Ok(Chance {
            p: up.over(&whole),
            q: down.over(&whole),
            f: failures.over(&whole),
        })
    }

    /// Gives the mean time from all units sound to the group's first failure.
    pub fn time_to_first_failure(&self) -> Result<Wide> {
        let Cycle { up, failures, .. } = self.cycle(Span::UntilFailure)?.cycle;
        Ok(if up.is_zero() { up } else { up / failures })
    }
}
