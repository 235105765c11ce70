//! Standby groups are solved as Markov chains on the number of failed units in each row.

mod reduction;
mod states;
mod stays;
mod transient;

pub use states::View;
pub use stays::{Stay, stays};
pub use transient::with_failover;

use num_rational::BigRational;

use crate::control::Control;
use crate::engine::measures::Outcome;
use crate::engine::rounding::{FINAL_ROUNDING, ROUNDING};
use crate::error::Result;
use crate::model::{Chance, Standby, Table};
use crate::number::{Double, Real, Ring, Wide};
use reduction::{Cycle, Limits};
use states::{States, Units};

/// Up to so many states are worked out in double length, and so to the last bit.
const SMALL: usize = 200;

/// This is a group at one size.
pub struct Group<'a> {
    pub standby: &'a Standby,
    pub table: &'a Table,
    pub cells: usize,
    pub view: View,
    pub budget: usize,
    pub control: &'a Control,
}

impl Group<'_> {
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

    /// Does the work in the cheapest kind of number that can hold it, and gives its relative error.
    fn cycle(&self, until_failure: bool) -> Result<(Cycle<Wide>, f64)> {
        fn states<N: Real>(
            units: Units<N>,
            until_failure: bool,
            control: &Control,
        ) -> Result<States<N>> {
            if until_failure {
                units.until_failure(control)
            } else {
                units.recurring(control)
            }
        }
        let units = self.units::<Wide>()?;
        if units.most_states() <= SMALL {
            let states = states(self.units::<Wide<Double>>()?, until_failure, self.control)?;
            return Ok((
                reduction::sure_cycle(&states, self.limits())?.rounded(),
                FINAL_ROUNDING,
            ));
        }
        let states = states(units, until_failure, self.control)?;
        let limits = Limits {
            has_range: true,
            ..self.limits()
        };
        let quick = states
            .in_floats()
            .map(|floats| reduction::cycle(&floats, limits))
            .transpose()?
            .flatten();
        let cycle = match quick {
            Some(cycle) => cycle.rounded(),
            None => reduction::sure_cycle(&states, self.limits())?,
        };
        Ok((cycle, 8.0 * ROUNDING * states.0.len() as f64))
    }

    pub fn outcome(&self, time: Option<Wide>) -> Result<Outcome> {
        let (Cycle { up, down, failures }, error) = self.cycle(false)?;
        let whole = up + down;
        let steady = Outcome {
            up: up / whole,
            down: down / whole,
            frequency: Some(failures / whole),
            error,
            bounds: None,
        };
        time.map_or(Ok(steady), |time| {
            transient::outcome(&self.units()?, time, &steady, self.control)
        })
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
        let (Cycle { up, failures, .. }, _) = self.cycle(true)?;
        Ok(if up.is_zero() { up } else { up / failures })
    }
}
