//! At any one moment a system with tests is an ordinary one, whose parts have the chances that their
//! last tests left them. Every method can therefore answer for it.

use std::sync::Arc;

use super::quadrature::{LANES, Rows, Span};
use super::windows;
use crate::control::Control;
use crate::engine::compiler::Compiler;
use crate::engine::figure::Figure;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::methods::diagram::{Circuit, Registers};
use crate::error::Result;
use crate::model::Sawtooth;
use crate::model::timetable::{self, Timetable};

/// The rows of a moment start with A, U and ν. With windows, the same between them follow from
/// here, and then what they add to U, ν and the shortfall.
pub const BETWEEN: usize = 3;
pub const ADDED: usize = 6;

pub struct Moments {
    /// This is the system at one moment, with [its turns](crate::model::System::with_turns).
    pub example: Arc<Instance>,
    /// There is none at a time after start-up, which is a single moment.
    pub timetable: Option<Timetable>,
}

fn figures(outcome: &Outcome) -> [Figure; 3] {
    let limits = outcome.limits();
    match outcome.bounds {
        Some(_) => [limits.up, limits.down, limits.frequency].map(Figure::from),
        None => [outcome.up, outcome.down, outcome.as_chance().f]
            .map(|value| Figure::around(value, outcome.error)),
    }
}

impl Moments {
    pub fn of(instance: &Instance, control: &Control) -> Result<Moments> {
        let system = instance.system.with_turns()?;
        let time = instance.time().map(|time| time.to_f64());
        time.map_or(Ok(()), |time| timetable::check_time(&system, time))?;
        let timetable = time.is_none().then(|| Timetable::of(&system)).transpose()?;
        let moment = time
            .or(timetable.as_ref().map(|timetable| timetable.period))
            .unwrap_or_default();
        Ok(Moments {
            example: Compiler::at_moment(instance, &system, moment, control)?,
            timetable,
        })
    }

    pub fn at(&self, time: f64, control: &Control) -> Result<Arc<Instance>> {
        match self.timetable {
            Some(_) => Compiler::at_moment(&self.example, &self.example.system, time, control),
            None => Ok(self.example.clone()),
        }
    }

    /// Gives the results at a moment, and its outcome with the windows.
    pub fn results(&self, time: f64, control: &Control) -> Result<(Vec<Figure>, Outcome)> {
        let moment = self.at(time, control)?;
        let between = moment.outcome(control)?;
        if !moment.system.operations.windows {
            return Ok((figures(&between).into(), between));
        }
        let windows::Maintained { outcome, added } = windows::maintained(&moment, control)?;
        let all = [
            figures(&outcome),
            figures(&between),
            [added.down, added.frequency, added.shortfall],
        ];
        Ok((all.concat(), outcome))
    }
}

/// A circuit evaluates the moments of a panel together, with no instance for any of them.
pub struct Lanes<'a> {
    circuit: Circuit<'a>,
    /// Each tested leaf has its index and its law.
    laws: Vec<(usize, Sawtooth)>,
    pub registers: Registers<LANES>,
}

impl<'a> Lanes<'a> {
    /// Gives `None` unless the system is gates over its parts, with no window.
    pub fn of(example: &'a Instance, control: &Control) -> Result<Option<Lanes<'a>>> {
        if example.system.operations.windows || example.has_bounded_blocks() {
            return Ok(None);
        }
        let Some(circuit) = Circuit::of(example, control)? else {
            return Ok(None);
        };
        let mut laws = Vec::new();
        for (index, leaf) in circuit.leaves.iter().enumerate() {
            let system = &leaf.owner.system;
            let part = system.table.parts.get(leaf.part);
            if part.as_block().is_some_and(|group| group.operations.tests) {
                return Ok(None);
            } else if let Some(test) = system.test_of(leaf.part) {
                laws.extend(Sawtooth::of(&part, test)?.map(|law| (index, law)));
            }
        }
        Ok(circuit.chances().map(|registers| Lanes {
            circuit,
            laws,
            registers,
        }))
    }

    /// Estimates the nanoseconds that one panel takes.
    pub fn work(&self) -> usize {
        1000 + 300 * self.laws.len() + 20 * self.circuit.size()
    }

    /// Gives `None` if plain floats have lost the digits at some moment.
    pub fn rows(&self, span: Span, registers: &mut Registers<LANES>) -> Option<Rows> {
        let times = span.times();
        for (leaf, law) in &self.laws {
            for (lane, &time) in times.iter().enumerate() {
                registers.set(*leaf, lane, law.in_the_long_run(time));
            }
        }
        self.circuit.run(registers);
        let mut rows = vec![[Figure::default(); LANES]; 3];
        for lane in 0..LANES {
            let outcome = self.circuit.outcome(registers, lane)?;
            for (row, value) in
                rows.iter_mut()
                    .zip([outcome.up, outcome.down, outcome.as_chance().f])
            {
                row[lane] = Figure::around(value, outcome.error);
            }
        }
        Some(rows)
    }
}
