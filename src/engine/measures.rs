//! An outcome holds A, U and ν, and every other measure follows from them.

use std::f64::consts::LN_10;

use num_rational::BigRational;

use super::bounds::{Bounds, FULL, Spread};
use super::rounding::{FINAL_ROUNDING, agree};
use crate::error::{Result, unknown};
use crate::model::Chance;
use crate::number::{Interval, Real, Ring, TimeUnit, Wide, format};
use crate::text::position;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcome {
    pub up: Wide,
    pub down: Wide,
    /// The frequency is unknown where a component has no rate.
    pub frequency: Option<Wide>,
    /// This estimates from above the relative error of each of the three.
    pub error: f64,
    /// There are bounds where the usual accuracy was not reached. The three are then their
    /// midpoints.
    pub bounds: Option<Bounds>,
}

impl Outcome {
    /// Gives the outcome within these bounds, which is as good as any other if they are close
    /// enough.
    pub(super) fn within(bounds: Bounds) -> Outcome {
        let outcome = Outcome::bounded(bounds, true);
        if outcome.error > FULL {
            return outcome;
        }
        Outcome {
            bounds: None,
            ..outcome
        }
    }

    pub(super) fn bounded(mut bounds: Bounds, has_frequency: bool) -> Outcome {
        if !has_frequency {
            bounds.frequency = Interval::exactly(Wide::ZERO);
        }
        Outcome {
            up: bounds.up.middle(),
            down: bounds.down.middle(),
            frequency: has_frequency.then(|| bounds.frequency.middle()),
            error: bounds.error() + FINAL_ROUNDING,
            bounds: Some(bounds),
        }
    }

    /// Gives the outcome with the relative `error` of its values, and the `spread` of its blocks.
    pub(super) fn widened(self, error: f64, spread: Spread) -> Outcome {
        if self.bounds.is_none() && spread.is_none() {
            let error = self.error + error;
            return Outcome { error, ..self };
        }
        Outcome::bounded(
            self.limits().widened(error, spread),
            self.frequency.is_some(),
        )
    }

    /// Adds the error of a block, whose results were taken as exact to find these.
    pub fn resting_on(self, block: &Outcome) -> Outcome {
        let own: Outcome = Outcome {
            frequency: block.frequency.and(self.frequency),
            ..self
        };
        match &block.bounds {
            Some(bounds) => own.widened(FINAL_ROUNDING, Spread::of(bounds)),
            None => own.widened(block.error, Spread::default()),
        }
    }

    /// Gives the outcome's bounds, or failing those what its error allows.
    pub fn limits(&self) -> Bounds {
        let around = |value: Wide| Interval::exactly(value).widened(self.error);
        self.bounds.unwrap_or_else(|| Bounds {
            up: around(self.up),
            down: around(self.down),
            frequency: around(self.as_chance().f),
        })
    }

    /// Gives its three values as bounds that leave out its error.
    pub(super) fn points(&self) -> Bounds {
        Bounds {
            up: Interval::exactly(self.up),
            down: Interval::exactly(self.down),
            frequency: Interval::exactly(self.as_chance().f),
        }
    }

    /// Tells whether at least one digit is known of the smaller of A and U.
    pub fn has_a_sure_digit(&self) -> bool {
        self.bounds.is_none_or(|Bounds { up, down, .. }| {
            format::shared(if self.up < self.down { up } else { down }, 15).is_some()
        })
    }

    pub(super) fn agrees_with(&self, fine: &Outcome) -> bool {
        let rough = self.as_chance();
        let fine = fine.as_chance();
        agree(rough.p, fine.p) && agree(rough.q, fine.q) && agree(rough.f, fine.f)
    }

    /// Gives the system as one component of another.
    pub fn as_chance(&self) -> Chance {
        Chance {
            p: self.up,
            q: self.down,
            f: self.frequency.unwrap_or(Wide::ZERO),
        }
    }

    /// Gives the outcome with its frequency for a unit of time that is so many of the present one.
    pub fn per(self, stretch: Wide) -> Outcome {
        let stretched = |bounds: Bounds| Bounds {
            frequency: bounds.frequency * Interval::exactly(stretch),
            ..bounds
        };
        Outcome {
            frequency: self.frequency.map(|own| own * stretch),
            bounds: self.bounds.map(stretched),
            ..self
        }
    }

    pub fn failure_rate(&self) -> Option<Wide> {
        self.frequency?.ratio(self.up)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ExactOutcome {
    pub up: BigRational,
    pub down: BigRational,
    pub frequency: Option<BigRational>,
}

impl ExactOutcome {
    /// These measures are given as fractions.
    pub const LISTED: [Measure; 4] = [
        Measure::Availability,
        Measure::Unavailability,
        Measure::Frequency,
        Measure::FailureRate,
    ];

    /// Gives the measure, where it is a finite fraction.
    pub fn get(&self, measure: Measure) -> Option<BigRational> {
        let ratio =
            |top: &BigRational, bottom: &BigRational| (!bottom.is_zero()).then(|| top.over(bottom));
        let frequency = self.frequency.as_ref();
        match measure {
            Measure::Availability => Some(self.up.clone()),
            Measure::Unavailability => Some(self.down.clone()),
            Measure::Nines => None,
            Measure::Downtime => Some(
                self.down
                    .times(&BigRational::from_integer(MINUTES_A_YEAR.into())),
            ),
            Measure::Frequency => frequency.cloned(),
            Measure::FailureRate => ratio(frequency?, &self.up),
            Measure::UpTime => ratio(&self.up, frequency?),
            Measure::DownTime => ratio(&self.down, frequency?),
            Measure::CycleTime => ratio(&Ring::one(), frequency?),
        }
    }
}

const MINUTES_A_YEAR: u32 = 8760 * 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Availability,
    Unavailability,
    Nines,
    Downtime,
    Frequency,
    FailureRate,
    UpTime,
    DownTime,
    CycleTime,
}

impl Measure {
    pub const ALL: [Measure; 9] = [
        Measure::Availability,
        Measure::Unavailability,
        Measure::Nines,
        Measure::Downtime,
        Measure::Frequency,
        Measure::FailureRate,
        Measure::UpTime,
        Measure::DownTime,
        Measure::CycleTime,
    ];

    /// Gives the key for programs, the label for people, and a short name that is also understood.
    fn names(self) -> [&'static str; 3] {
        match self {
            Measure::Availability => ["availability", "Availability", "A"],
            Measure::Unavailability => ["unavailability", "Unavailability", "U"],
            Measure::Nines => ["nines", "Nines", "nines"],
            Measure::Downtime => ["downtime_minutes_per_year", "Downtime", "downtime"],
            Measure::Frequency => ["failure_frequency", "Failure frequency", "frequency"],
            Measure::FailureRate => ["failure_rate", "Failure rate", "rate"],
            Measure::UpTime => ["mean_up_time", "Mean up time (MTBF)", "mtbf"],
            Measure::DownTime => ["mean_down_time", "Mean down time (MTTR)", "mttr"],
            Measure::CycleTime => ["mean_cycle_time", "Mean cycle time", "cycle"],
        }
    }

    pub fn key(self) -> &'static str {
        self.names()[0]
    }

    pub fn label(self) -> &'static str {
        self.names()[1]
    }

    pub fn parse(text: &str) -> Result<Measure> {
        let found = position(
            Measure::ALL.iter().flat_map(|measure| measure.names()),
            text,
        );
        found
            .map(|index| Measure::ALL[index / 3])
            .ok_or_else(|| unknown("measure", text.trim(), Measure::ALL.map(Measure::key)))
    }

    /// Gives the unit, with the space that goes before it.
    pub fn unit(self, time: TimeUnit) -> String {
        match self {
            Measure::Availability | Measure::Unavailability | Measure::Nines => String::new(),
            Measure::Downtime => " min/y".into(),
            Measure::Frequency | Measure::FailureRate => format!(" /{}", time.symbol()),
            Measure::UpTime | Measure::DownTime | Measure::CycleTime => {
                format!(" {}", time.symbol())
            }
        }
    }

    /// Tells whether this describes a long-run average, and so says nothing about one moment.
    pub fn is_long_run(self) -> bool {
        matches!(
            self,
            Measure::Downtime | Measure::UpTime | Measure::DownTime | Measure::CycleTime
        )
    }

    pub fn needs_rates(self) -> bool {
        !matches!(
            self,
            Measure::Availability | Measure::Unavailability | Measure::Nines | Measure::Downtime
        )
    }

    /// Gives the value, or `None` where it is unknown or undefined.
    pub fn of(self, outcome: &Outcome) -> Option<Wide> {
        let Outcome {
            up,
            down,
            frequency,
            ..
        } = *outcome;
        match self {
            Measure::Availability => Some(up),
            Measure::Unavailability => Some(down),
            Measure::Nines if up < 1e-20.into() => Some(up / LN_10.into()),
            Measure::Nines if up < down => Some((-(-up.to_f64()).ln_1p() / LN_10).into()),
            Measure::Nines => Some((-down.log10()).into()),
            Measure::Downtime => Some(down * f64::from(MINUTES_A_YEAR).into()),
            Measure::Frequency => frequency,
            Measure::FailureRate => outcome.failure_rate(),
            Measure::UpTime => up.ratio(frequency?),
            Measure::DownTime => down.ratio(frequency?),
            Measure::CycleTime => Wide::ONE.ratio(frequency?),
        }
    }

    /// Gives the relative error of the value. Near 1, a probability owes its digits to the other
    /// one.
    pub fn error(self, outcome: &Outcome) -> f64 {
        let share = |own: Wide, other: Wide| other.ratio(own).map_or(1.0, Wide::to_f64).min(1.0);
        outcome.error
            * match self {
                Measure::Availability => share(outcome.up, outcome.down),
                Measure::Unavailability | Measure::Downtime => share(outcome.down, outcome.up),
                _ => 2.0,
            }
    }

    /// Gives where the value must lie, if it is bounded, known and defined.
    pub fn bounds(self, outcome: &Outcome) -> Option<Interval> {
        let Bounds {
            up,
            down,
            frequency,
        } = self.of(outcome).and(outcome.bounds)?;
        let nines = |up: Wide, down: Wide| {
            self.of(&Outcome {
                up,
                down,
                ..*outcome
            })
        };
        Some(match self {
            Measure::Availability => up,
            Measure::Unavailability => down,
            Measure::Nines => {
                let low = nines(up.low, down.high)?;
                let high = nines(up.high, down.low)?;
                Interval { low, high }.widened(4.0 * FINAL_ROUNDING)
            }
            Measure::Downtime => down * Interval::exactly(f64::from(MINUTES_A_YEAR).into()),
            Measure::Frequency => frequency,
            Measure::FailureRate => frequency / up,
            Measure::UpTime => up / frequency,
            Measure::DownTime => down / frequency,
            Measure::CycleTime => Interval::exactly(Wide::ONE) / frequency,
        })
    }

    /// Gives the value, unless its bounds are so far apart that a point on a chart would mislead.
    pub fn to_draw(self, outcome: &Outcome) -> Option<Wide> {
        let is_sharp = self
            .bounds(outcome)
            .is_none_or(|bounds| bounds.error() < 0.01);
        if is_sharp { self.of(outcome) } else { None }
    }

    /// Writes the value as [`Measure::digits`] does, with a mark in front if it is bounded.
    pub fn text(self, outcome: &Outcome, digits: usize) -> String {
        let mark = self.bounds(outcome).map_or("", |_| format::BOUNDED);
        format!("{mark}{}", self.digits(outcome, digits))
    }

    /// The value to at most `digits` sure digits, or the word for why there is none.
    pub fn digits(self, outcome: &Outcome, digits: usize) -> String {
        if let Some((own, Bounds { up, down, .. })) = self.bounds(outcome).zip(outcome.bounds) {
            return match self {
                Measure::Availability => format::bounded_probability(up, down, digits),
                Measure::Unavailability if up.high < 1e-3.into() => {
                    format::bounded_probability(down, up, digits)
                }
                _ => format::bounded(own, digits),
            };
        }
        match self.of(outcome) {
            Some(_) if self == Measure::Availability => format::probability(
                outcome.up,
                outcome.down,
                (digits.min(8), digits),
                outcome.error,
            ),
            Some(_) if self == Measure::Unavailability && outcome.up < 1e-3.into() => {
                format::probability(
                    outcome.down,
                    outcome.up,
                    (digits.min(8), digits),
                    outcome.error,
                )
            }
            Some(value) => format::sure(value, digits, 2.0 * outcome.error),
            None if outcome.frequency.is_none() => "unknown".into(),
            None => "undefined".into(),
        }
    }
}
