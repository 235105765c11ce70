//! This is the library's whole public surface. Whatever is here must keep working in every release.

use std::fmt;
use std::path::Path;

use num_rational::BigRational;

use crate::analysis::importance;
use crate::analysis::nested::Nested;
use crate::analysis::ranking;
use crate::control::Control;
use crate::engine::{Evaluator, Measure, may_be_bounded};
use crate::error::Error;
use crate::limits;
use crate::number::{Wide, format};
use crate::project::{Assignment, Project};
use crate::report::results::range_text;
use crate::scenario::{Document, Opened, import};

/// A scenario is a system with all its figures, checked and compiled.
///
/// Times and rates in its results are in the scenario's [time unit](Scenario::time_unit).
#[derive(Clone)]
pub struct Scenario(Project);

/// A value is a result, which may lie far outside the range of an `f64`. It prints with 15 digits.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Value(Wide);

/// These are the steady-state measures. One is `None` where it is undefined, or where a component
/// has no failure or repair rate.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Measures {
    /// This is the probability A that the system is up.
    pub availability: Value,
    /// This is the probability U that it is down, computed apart from A so that it keeps its
    /// digits.
    pub unavailability: Value,
    /// This is the mean number of failures ν in a unit of time.
    pub failure_frequency: Option<Value>,
    /// The failure rate is ν / A.
    pub failure_rate: Option<Value>,
    /// The mean up time is A / ν.
    pub mean_up_time: Option<Value>,
    /// The mean down time is U / ν.
    pub mean_down_time: Option<Value>,
}

/// This is the steady state as fractions in lowest terms, in the types of `num-rational` 0.4.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExactMeasures {
    /// The availability is A.
    pub availability: BigRational,
    /// The unavailability is U.
    pub unavailability: BigRational,
    /// The frequency is ν, or `None` where a component has no failure or repair rate.
    pub failure_frequency: Option<BigRational>,
}

/// An importance says how much one component matters. A measure is `None` where it is unknown or
/// undefined.
pub struct Importance<'a> {
    part: &'a Nested<'a>,
    importance: &'a importance::Importance,
}

impl Scenario {
    /// Reads a scenario from YAML text.
    pub fn from_yaml(text: &str) -> Result<Scenario, Error> {
        let (text, _) = crate::scenario::encoding::decode(text.as_bytes())?;
        let document = Document::parse(text)?;
        let control = Control::default();
        Scenario::new(Project::new(
            document,
            Assignment::default(),
            limits::STATE_BYTES,
            &control,
        )?)
    }

    /// Reads a scenario file, in any of the encodings that the program accepts.
    pub fn load(path: impl AsRef<Path>) -> Result<Scenario, Error> {
        // Behind "./", a path cannot be taken for standard input or for a sample's name.
        let path = path.as_ref();
        let options = import::Options::default();
        let opened = Opened::open(&Path::new(".").join(path), &options)?;
        let project = match opened.on_disk {
            Some(_) => Project::new(
                opened.document,
                Assignment::default(),
                limits::STATE_BYTES,
                &Control::default(),
            ),
            // An import has an account and may ask questions, and this API has a place for neither.
            None => Err(Error::new(
                "this is not a scenario; convert it with `nubar import` first",
            )),
        };
        project
            .and_then(Scenario::new)
            .map_err(|error| error.in_file(path.display()))
    }

    fn new(project: Project) -> Result<Scenario, Error> {
        let project = project.without_document();
        project.evaluator(&Control::default())?;
        Ok(Scenario(project))
    }

    /// Gives a fresh evaluator, so that no table of results is kept once a call returns.
    fn evaluator(&self) -> Result<Evaluator, Error> {
        let kept = self.0.evaluator(&Control::default())?;
        Ok(kept.for_variant((*kept.system).clone()))
    }

    /// Gives the scenario's `name`.
    pub fn name(&self) -> Option<&str> {
        self.0.model.name.as_deref()
    }

    /// Gives one of `s`, `min`, `h`, `d` and `y`.
    pub fn time_unit(&self) -> &str {
        self.0.model.time_unit.symbol()
    }

    /// Computes the measures, each within a relative 1e-11 for up to 1,000 components.
    ///
    /// For a network so wide that ten seconds give only bounds, this is an error that names them.
    pub fn evaluate(&self) -> Result<Measures, Error> {
        let outcome = self.evaluator()?.outcome(&Control::default())?;
        if outcome.bounds.is_some() {
            let ranges = [
                Measure::Availability,
                Measure::Unavailability,
                Measure::Frequency,
            ]
            .into_iter()
            .filter_map(|measure| {
                Some(format!(
                    "{} {}",
                    measure.key(),
                    range_text(measure, &outcome)?
                ))
            });
            return Err(only_bounds(
                &format!("results ({})", ranges.collect::<Vec<_>>().join(", ")),
                "eval",
            ));
        }
        let of = |measure: Measure| measure.of(&outcome).map(Value);
        Ok(Measures {
            availability: Value(outcome.up),
            unavailability: Value(outcome.down),
            failure_frequency: of(Measure::Frequency),
            failure_rate: of(Measure::FailureRate),
            mean_up_time: of(Measure::UpTime),
            mean_down_time: of(Measure::DownTime),
        })
    }

    /// Computes exact fractions. The time grows with the square of the number of components.
    pub fn evaluate_exact(&self) -> Result<ExactMeasures, Error> {
        let exact = self.evaluator()?.exact(&Control::default())?;
        Ok(ExactMeasures {
            availability: exact.up,
            unavailability: exact.down,
            failure_frequency: exact.frequency,
        })
    }

    /// Computes every component's importance, and hands each to `visit` in model order.
    ///
    /// If any has only bounds, this is an error and nothing is visited.
    pub fn for_each_importance(&self, mut visit: impl FnMut(Importance<'_>)) -> Result<(), Error> {
        let evaluator = self.evaluator()?;
        let control = Control::default();
        if may_be_bounded(&evaluator.instance) {
            importance::each(&evaluator, &control, |part, importance| {
                if part
                    .limits(importance)
                    .is_some_and(|limits| ranking::falls_short(&limits))
                {
                    Err(only_bounds("importances", "importance"))
                } else {
                    Ok(())
                }
            })?;
        }
        // A call for each of millions of components would copy all its figures.
        importance::each(
            &evaluator,
            &control,
            #[inline(always)]
            |part, importance| {
                visit(Importance { part, importance });
                Ok(())
            },
        )
    }
}

fn only_bounds(what: &str, command: &str) -> Error {
    Error::unsure(format!(
        "the network is so wide that there are only bounds on its {what}; `nubar {command}` gives them, and can take longer"
    ))
}

impl fmt::Debug for Scenario {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Scenario")
            .field("name", &self.0.model.name)
            .finish_non_exhaustive()
    }
}

impl Importance<'_> {
    /// Gives the component's name, such as `b3`, `fan[2]` or `node/psu`.
    pub fn name(&self) -> String {
        self.part.name()
    }

    /// Gives B = ∂A/∂p.
    #[inline]
    pub fn birnbaum(&self) -> Value {
        Value(self.importance.birnbaum())
    }

    /// Gives Bq / U.
    #[inline]
    pub fn criticality(&self) -> Option<Value> {
        self.importance.criticality().map(Value)
    }

    /// Gives the share of the system's failures that this component's failure causes.
    #[inline]
    pub fn frequency_share(&self) -> Option<Value> {
        self.importance.frequency_share().map(Value)
    }

    /// Gives the risk achievement worth: the factor by which U grows while the component is down.
    #[inline]
    pub fn raw(&self) -> Option<Value> {
        self.importance.raw().map(Value)
    }

    /// Gives the risk reduction worth: the factor by which U would shrink if the component were
    /// perfect.
    #[inline]
    pub fn rrw(&self) -> Option<Value> {
        self.importance.rrw().map(Value)
    }
}

impl Value {
    /// Gives the nearest `f64`, which is 0 or infinite for a value outside that type's range.
    pub fn to_f64(self) -> f64 {
        self.0.to_f64()
    }

    /// Gives the logarithm to base 10, which is finite however small a positive value is.
    pub fn log10(self) -> f64 {
        self.0.log10()
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&format::full(self.0))
    }
}
