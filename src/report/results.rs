//! One evaluation's results are reported as a record for programs and as rows for people.

use super::operation::Operating;
use super::record::{Field, Record};
use crate::analysis::importance::{self, Importance, Limits};
use crate::analysis::ranking;
use crate::analysis::solve::{Edge, PASSED_OVER, Solution};
use crate::analysis::target::Target;
use crate::analysis::{Study, curve, lifetime};
use crate::control::Control;
use crate::engine::Extras;
use crate::engine::{Evaluator, ExactOutcome, Measure, Outcome};
use crate::error::{Error, Result};
use crate::model::{Model, Part, System};
use crate::number::{Exact, Interval, TimeUnit, Wide, format};

/// Text shows so many digits, where that many are sure.
pub const DIGITS: usize = 10;
/// No error of a steady state within the limits is larger; one at an extreme time may be.
pub(super) const LARGEST_PROMISED_ERROR: f64 = 1e-7;

/// The bounds of these measures are given.
const PROVEN: [Measure; 3] = [
    Measure::Availability,
    Measure::Unavailability,
    Measure::Frequency,
];
pub const BOUNDED: &str = "the results are bounded, as not every state was followed: \
    the bounds are proven, and text has only the digits that both share";

/// This says which state of the system results describe. It decides what they are called.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Regime {
    #[default]
    Steady,
    /// The results are for a time after a start with all parts working.
    Transient,
    /// The results are for such a time without repair, so A(t) is the reliability.
    Unrepaired,
}

impl Regime {
    pub fn of(evaluator: &Evaluator) -> Regime {
        if evaluator.time().is_some() {
            Regime::in_time(evaluator)
        } else {
            Regime::Steady
        }
    }

    pub fn in_time(evaluator: &Evaluator) -> Regime {
        if evaluator.system.is_never_repaired() {
            Regime::Unrepaired
        } else {
            Regime::Transient
        }
    }

    pub fn label(self, measure: Measure) -> &'static str {
        match (self, measure) {
            (Regime::Transient, Measure::Availability) => "Availability A(t)",
            (Regime::Transient, Measure::Unavailability) => "Unavailability U(t)",
            (Regime::Transient, Measure::Frequency) => "Failure frequency at t",
            (Regime::Transient, Measure::FailureRate) => "Failure rate at t",
            (Regime::Unrepaired, Measure::Availability) => "Reliability R(t)",
            (Regime::Unrepaired, Measure::Unavailability) => "Unreliability F(t)",
            (Regime::Unrepaired, Measure::Frequency) => "Failure density f(t)",
            (Regime::Unrepaired, Measure::FailureRate) => "Hazard rate h(t)",
            _ => measure.label(),
        }
    }

    /// Returns whether the measure means something here.
    pub fn has(self, measure: Measure) -> bool {
        self == Regime::Steady || !measure.is_long_run()
    }

    pub fn measures(self) -> impl Iterator<Item = Measure> {
        Measure::ALL
            .into_iter()
            .filter(move |measure| self.has(*measure))
    }
}

#[derive(Clone, Debug)]
pub struct Results {
    pub outcome: Outcome,
    pub components: usize,
    pub regime: Regime,
    pub exact: Option<ExactOutcome>,
    pub lifetime: Option<Wide>,
    /// This is a standby group's mean time to its first failure, from all units sound.
    pub first_failure: Option<Wide>,
    pub operating: Operating,
}

impl Results {
    pub fn of(study: &Study, exact: bool) -> Result<Results> {
        let evaluator = study.evaluator;
        let cells = study.model.system.table.cells();
        if exact {
            check_exact(evaluator, study.control)?;
        }
        Results::around(
            study,
            evaluator,
            cells,
            evaluator.outcome(study.control)?,
            exact,
        )
    }

    /// Completes an outcome for this many cells with the other results.
    pub fn around(
        study: &Study,
        evaluator: &Evaluator,
        cells: usize,
        outcome: Outcome,
        exact: bool,
    ) -> Result<Results> {
        let system = evaluator.as_written();
        Ok(Results {
            outcome,
            components: if cells == system.table.cells() {
                system.components
            } else {
                system.components_at(&[cells])[0]
            },
            regime: Regime::of(evaluator),
            exact: exact
                .then(|| evaluator.exact_at(cells, study.control))
                .transpose()?,
            operating: Operating::of(evaluator, cells, study.control)?,
            first_failure: evaluator.time_to_first_failure(cells, study.control)?,
            lifetime: lifetime_if_sure(study, evaluator, cells)?,
        })
    }

    /// Makes the results of a site or a changed network, which have no mean times.
    pub fn of_part(
        (outcome, extras): (Outcome, Extras),
        components: usize,
        model: &Model,
        regime: Regime,
    ) -> Results {
        Results {
            outcome,
            components,
            regime,
            exact: None,
            lifetime: None,
            first_failure: None,
            operating: Operating::from(extras, &model.system),
        }
    }

    pub fn record(&self, model: &Model) -> Record {
        self.record_with(model, false)
    }

    /// Returns the record. `always_bounds` adds the bounds even at the usual accuracy, so that all
    /// rows of a table have the same fields.
    pub fn record_with(&self, model: &Model, always_bounds: bool) -> Record {
        let record = Record(Vec::with_capacity(16))
            .with("name", Field::Text(model.name.clone()))
            .with("time_unit", Field::text(model.time_unit.symbol()));
        let mut record = measures(
            record.with("components", Field::count(self.components)),
            Some(&self.outcome),
        );
        record = self.operating.added_to(record);
        if always_bounds || self.outcome.bounds.is_some() {
            record = with_bounds(record, Some(&self.outcome));
        }
        if let Some(exact) = &self.exact {
            let fraction = |measure: Measure| {
                (
                    measure.key().into(),
                    Field::Text(exact.get(measure).map(|value| value.to_string())),
                )
            };
            record = record.with(
                "exact",
                Field::Group(Record(ExactOutcome::LISTED.map(fraction).into())),
            );
        }
        let times = [
            ("mean_time_to_failure", self.lifetime),
            ("mean_time_to_first_failure", self.first_failure),
        ];
        record.0.extend(
            times
                .into_iter()
                .filter_map(|(key, time)| Some((key.into(), Field::Number(Some(time?))))),
        );
        record
    }

    /// Returns the mean time until the system first fails, where it is known, with its label.
    pub fn mean_time(&self) -> Option<(&'static str, Wide)> {
        let first = self
            .first_failure
            .map(|time| ("Mean time to first failure", time));
        self.lifetime
            .map(|time| ("Mean time to failure", time))
            .or(first)
    }

    /// Returns each measure's label, and its value with its unit.
    pub fn rows(&self, unit: TimeUnit) -> Vec<Vec<String>> {
        self.rows_to(DIGITS, unit)
    }

    pub fn rows_to(&self, digits: usize, unit: TimeUnit) -> Vec<Vec<String>> {
        let measures = self.regime.measures().map(|measure| {
            vec![
                self.regime.label(measure).into(),
                measure.digits(&self.outcome, digits) + &unit_of(measure, &self.outcome, unit),
            ]
        });
        let bounds = PROVEN.into_iter().filter_map(|measure| {
            let range = range_text(measure, &self.outcome)?;
            let unit = measure.unit(unit);
            let label = self.regime.label(measure);
            Some(vec![format!("{label}, bounded by"), range + &unit])
        });
        let lifetime = self
            .mean_time()
            .map(|(label, time)| vec![label.into(), lifetime_text(time, unit)]);
        let exact = self
            .exact
            .iter()
            .flat_map(exact_rows)
            .map(|(label, value)| vec![format!("Exact {}", label.to_lowercase()), value]);
        measures
            .chain(self.operating.rows(digits, self.regime == Regime::Steady))
            .chain(bounds)
            .chain(lifetime)
            .chain(exact)
            .collect()
    }
}

/// Fails if there can be no exact fractions, at once and not after waiting for the bounds.
pub fn check_exact(evaluator: &Evaluator, control: &Control) -> Result<()> {
    evaluator.check_fractions()?;
    let compiled = evaluator.instance.compile_all_chains(control);
    control.check()?;
    compiled.map_err(|error| {
        Error::new(format!(
            "exact fractions need every state, but {}; floats can still be bounded",
            error.cause()
        ))
    })
}

/// Returns the mean time to failure, unless something is repaired or it has only bounds.
pub fn lifetime_if_sure(
    study: &Study,
    evaluator: &Evaluator,
    cells: usize,
) -> Result<Option<Wide>> {
    match lifetime::mean_time_to_failure(evaluator, cells, study.compiler, study.control) {
        Err(error) if error.is_unsure() => Ok(None),
        found => found,
    }
}

/// Returns both bounds, with two more digits than they share.
pub fn range_text(measure: Measure, outcome: &Outcome) -> Option<String> {
    let bounds = measure.bounds(outcome)?;
    Some(format::range(
        bounds,
        (3.0 - bounds.error().log10()).clamp(2.0, 13.0) as usize,
    ))
}

/// Returns the two ends, moved apart by more than writing them down can move them.
fn ends(bounds: Option<Interval>, most: Wide) -> Field {
    let ends = bounds.map(|bounds| {
        bounds.widened(6e-15).within(Interval {
            low: Wide::ZERO,
            high: most,
        })
    });
    Field::List(vec![
        Field::Number(ends.map(|ends| ends.low)),
        Field::Number(ends.map(|ends| ends.high)),
    ])
}

/// Returns the record with the outcome's bounds.
pub fn with_bounds(record: Record, outcome: Option<&Outcome>) -> Record {
    let outcome = outcome.map(|outcome| Outcome {
        bounds: Some(outcome.limits()),
        ..*outcome
    });
    let field = |measure: Measure| {
        let most = if measure.needs_rates() {
            Wide::INFINITY
        } else {
            Wide::ONE
        };
        (
            measure.key().into(),
            ends(outcome.and_then(|outcome| measure.bounds(&outcome)), most),
        )
    };
    record.with("bounds", Field::Group(Record(PROVEN.map(field).into())))
}

pub fn measures(record: Record, outcome: Option<&Outcome>) -> Record {
    Measure::ALL.into_iter().fold(record, |record, measure| {
        record.with(
            measure.key(),
            Field::within(
                outcome.and_then(|outcome| measure.of(outcome)),
                // A midpoint keeps all its digits, as its bounds stand beside it.
                outcome
                    .filter(|outcome| outcome.bounds.is_none())
                    .map_or(0.0, |outcome| measure.error(outcome)),
                LARGEST_PROMISED_ERROR,
            ),
        )
    })
}

pub fn with_unit(measure: Measure, outcome: &Outcome, digits: usize, unit: TimeUnit) -> String {
    measure.text(outcome, digits) + &unit_of(measure, outcome, unit)
}

fn unit_of(measure: Measure, outcome: &Outcome, unit: TimeUnit) -> String {
    if measure.of(outcome).is_some_and(Wide::is_finite) {
        measure.unit(unit)
    } else {
        String::new()
    }
}

pub fn lifetime_text(time: Wide, unit: TimeUnit) -> String {
    if time.is_finite() {
        format!(
            "{} {}",
            format::sure(time, 9, lifetime::ERROR),
            unit.symbol()
        )
    } else {
        "inf".into()
    }
}

pub fn exact_rows(exact: &ExactOutcome) -> Vec<(&'static str, String)> {
    let missing = if exact.frequency.is_some() {
        "undefined"
    } else {
        "unknown"
    };
    ExactOutcome::LISTED
        .map(|measure| {
            (
                measure.label(),
                exact
                    .get(measure)
                    .map_or(missing.into(), |value| value.to_string()),
            )
        })
        .into()
}

/// Returns the model's name and arrangement, and the time that results are for.
pub fn heading(model: &Model, time: Option<&Exact>) -> String {
    let name = model
        .name
        .as_ref()
        .map(|name| format!("{name}: "))
        .unwrap_or_default();
    let moment = time.map(|time| {
        format!(
            ", at t = {} {} from an all-working start",
            curve::label(time),
            model.time_unit.symbol()
        )
    });
    format!(
        "{name}{}, {}{}",
        model.system.describe(),
        crate::text::counted(model.system.components, "component"),
        moment.unwrap_or_default()
    )
}

/// Returns what a reader should know about these results.
pub fn caveats(evaluator: &Evaluator, control: &Control) -> Result<Vec<String>> {
    let unknown = evaluator
        .instance
        .why_no_frequency(control)?
        .map(|why| format!("the frequency measures are unknown, as {why}"));
    let presumed = (unknown.is_none() && evaluator.instance.presumes_coherence(control)?)
        .then(|| PRESUMED.into());
    let spent = match evaluator.time() {
        Some(_) => None,
        None if evaluator.system.is_never_repaired() => Some(ALL_SPENT.into()),
        None => first_never_repaired(&evaluator.system)
            .map(|name| format!("{name} is never repaired, {ONE_SPENT}")),
    };
    Ok([unknown, presumed, spent].into_iter().flatten().collect())
}

const PRESUMED: &str = "the frequency measures assume that no failure can bring the system up; \
    its matrices have too many states to check them all";
const ALL_SPENT: &str = "nothing is repaired, so in the steady state every part has failed; \
    ask for the results at a time";
const ONE_SPENT: &str = "so in the steady state it counts as failed, as does any other such part; \
    ask for the results at a time, or give it an mttr";

fn first_never_repaired(system: &System) -> Option<String> {
    let has_one = |system: &&System| system.table.parts.examples().any(Part::is_never_repaired);
    system
        .with_blocks()
        .into_iter()
        .chain(system.shared_tables())
        .filter(has_one)
        .find_map(|system| {
            let member = system.members().find(|member| {
                system
                    .table
                    .parts
                    .variant(member.part())
                    .is_never_repaired()
            })?;
            let block = system
                .name
                .as_ref()
                .map(|block| format!(" in block {block}"));
            Some(system.name_of(&member) + &block.unwrap_or_default())
        })
}

/// Returns a solution in one sentence.
pub fn answer(solution: &Solution, target: &Target, model: &Model) -> String {
    let name = solution.unknown.name();
    let value = &solution.trial.value;
    let target = target.describe();
    let unit = model
        .param(name)
        .map(|param| param.unit(model.time_unit))
        .unwrap_or_default();
    let answer: String = match solution.edge {
        Edge::Smallest | Edge::Largest if !solution.is_proven => {
            let (best, other) = if solution.edge == Edge::Smallest {
                ("smallest", "smaller")
            } else {
                ("largest", "larger")
            };
            format!(
                "{name} = {value}{unit} is the {best} found that gives {target}; not every {other} one was tried"
            )
        }
        Edge::Smallest => format!("{name} = {value}{unit} is the smallest that gives {target}"),
        Edge::Largest => format!("{name} = {value}{unit} is the largest that gives {target}"),
        Edge::Unbounded => {
            format!("every {name} that was tried gives {target}, as far as {name} = {value}{unit}")
        }
    };
    if solution.has_passed_over {
        format!("{answer}; {PASSED_OVER}")
    } else {
        answer
    }
}

pub fn importance_record(name: String, importance: &Importance, limits: Option<Limits>) -> Record {
    let mut record = Record::default().with("name", Field::text(name));
    let mut bounds = Record::default();
    for (index, (key, value)) in importance::KEYS
        .into_iter()
        .zip(importance.all())
        .enumerate()
    {
        let error = value.map_or(0.0, |value| importance.error_of(index, value));
        let field = match limits {
            Some(limits) => {
                bounds = bounds.with(key, ends(limits[index], Wide::INFINITY));
                Field::Number(limits[index].map(Interval::middle))
            }
            None => Field::within(value, error, 20.0 * LARGEST_PROMISED_ERROR),
        };
        record = record.with(key, field);
    }
    record
        .0
        .extend(limits.map(|_| ("bounds".into(), Field::Group(bounds))));
    record
}

/// Returns a header and one row for each ranked component.
pub fn importance_rows(ranked: &[ranking::Ranked], digits: usize) -> Vec<Vec<String>> {
    let row = |part: &ranking::Ranked| {
        let values = (0..importance::KEYS.len()).map(|index| part.text(index, digits));
        let mark = part.is_bounded().then(|| "bounded".into());
        [part.label.clone()]
            .into_iter()
            .chain(values)
            .chain(mark)
            .collect()
    };
    let header = ["Component"]
        .into_iter()
        .chain(importance::LABELS)
        .chain(
            ranked
                .iter()
                .any(ranking::Ranked::is_bounded)
                .then_some("Accuracy"),
        )
        .map(String::from)
        .collect();
    [header].into_iter().chain(ranked.iter().map(row)).collect()
}
