//! How sure the results are, as a record for programs and in words for people.

use super::plain::Amount;
use super::record::{Field, Record, aligned};
use super::results::Regime;
use crate::analysis::Study;
use crate::analysis::uncertainty::{Bar, Draws, Estimate, Input, REACH, Role, Spread, Uncertainty};
use crate::engine::Measure;
use crate::error::Result;
use crate::model::blueprint::Failures;
use crate::model::{Figure, Model, Part};
use crate::number::{Dimension, Exact, Quantity, TimeUnit, Wide, format};
use crate::project::Project;
use crate::text::counted;

/// What the words need besides the figures.
#[derive(Clone, Copy)]
pub struct Words {
    pub regime: Regime,
    pub unit: TimeUnit,
}

/// Writes a figure down to the last digit that the draws support: one that is at least as large as its
/// standard error.
fn supported(Estimate { value, margin }: Estimate, most: usize) -> String {
    let last = (margin * 0.5.into()).log10().ceil();
    format::rounded(
        value,
        (value.log10().floor() - last + 1.0).clamp(1.0, most as f64) as usize,
    )
}

fn scaled(estimate: Estimate, factor: Wide) -> Estimate {
    Estimate {
        value: estimate.value * factor,
        margin: estimate.margin * factor,
    }
}

pub fn count(draws: &Draws) -> String {
    format::grouped(&draws.count.to_string())
}

/// Writes the chance of meeting the target. Draws never make it certain.
pub fn chance(estimate: Estimate) -> String {
    let [share, margin] = [estimate.value, estimate.margin].map(|value| 100.0 * value.to_f64());
    let step = [1.0, 5.0, 10.0, 20.0]
        .into_iter()
        .find(|step| *step >= margin / 2.0)
        .unwrap_or(25.0);
    match (share / step).round() * step {
        rounded if rounded >= 100.0 => format!("over {}%", 100.0 - step.max(margin.ceil())),
        rounded if rounded <= 0.0 => format!("under {}%", step.max(margin.ceil())),
        rounded if step > 1.0 => format!("about {rounded}%"),
        rounded => format!("{rounded}%"),
    }
}

impl Words {
    pub fn of(study: &Study) -> Words {
        Words {
            regime: Regime::of(study.evaluator),
            unit: study.model.time_unit,
        }
    }

    /// Writes one U, or two as a range: as a downtime in the long run, and otherwise as it is.
    fn downs(self, downs: &[Estimate]) -> String {
        let one = |&down: &Estimate| {
            if self.regime != Regime::Steady {
                return (supported(down, 3), String::new());
            }
            let unit = Amount::new(down.value, 0.0).unit_that_suits(TimeUnit::Year);
            let time = scaled(down, TimeUnit::Year.measured_in(unit).to_wide());
            (
                supported(time, if time.value < 99.5.into() { 2 } else { 3 }),
                format!(" {}", unit.symbol()),
            )
        };
        let mut ends = Vec::from_iter(downs.iter().map(one));
        ends.dedup();
        if let [low, high] = &mut ends[..]
            && low.1 == high.1
        {
            low.1.clear();
        }
        Vec::from_iter(ends.into_iter().map(|(number, unit)| number + &unit)).join(" to ")
    }

    /// Writes the 90% range of the downtime in a year, such as "8.1 to 80 min", or at a time that of U.
    pub fn range(self, draws: &Draws) -> String {
        let [low, _, high] = draws.down.percentiles;
        self.downs(&[low, high])
    }

    /// Writes one U that has this relative error.
    pub fn down(self, value: Wide, error: f64) -> String {
        self.downs(&[Estimate {
            value,
            margin: value * error.into(),
        }])
    }

    /// Gives what follows a verdict.
    pub fn sentence(self, draws: &Draws) -> String {
        let range = match self.regime {
            Regime::Steady => format!("the downtime is {} a year", self.range(draws)),
            _ => format!("the chance that it is down then is {}", self.range(draws)),
        };
        let met = draws.chance.map(|share| {
            format!(
                ", and the chance of meeting the target is {}",
                chance(share)
            )
        });
        let short = draws
            .are_cut_short
            .then(|| format!(" {}", self.effort(draws)));
        format!(
            "With the uncertain inputs, {range} (90% range){}.{}",
            met.unwrap_or_default(),
            short.unwrap_or_default()
        )
    }

    /// Gives the range and the chance on one line, in ever shorter ways.
    pub fn brief(self, draws: &Draws) -> Vec<String> {
        let range = self.range(draws);
        let long = if self.regime == Regime::Steady {
            format!("down {range} a year")
        } else {
            format!("U(t) is {range}")
        };
        let Some(chance) = draws.chance.map(chance) else {
            return vec![
                format!("90% range: {long}"),
                format!("90% range: {range}"),
                format!("90%: {}", range.replace(" to ", "..")),
            ];
        };
        let sign = chance
            .replace("over ", ">")
            .replace("under ", "<")
            .replace("about ", "~");
        vec![
            format!("Chance of meeting the target: {chance}; {long} (90% range)"),
            format!("Chance to meet {sign}; {long} (90%)"),
            format!("Meets in {sign}; {range} (90%)"),
            format!("Meets in {sign}; {}", range.replace(" to ", "..")),
            format!("Chance to meet {sign}"),
        ]
    }

    /// Returns all the findings as text.
    pub fn lines(self, found: &Uncertainty) -> Vec<String> {
        let spreads = found.draws.iter().flat_map(|draws| {
            aligned(&self.rows(draws))
                .into_iter()
                .chain([String::new()])
        });
        let mut lines = Vec::from_iter(
            spreads
                .chain(aligned(&self.input_rows(found)))
                .chain([String::new()]),
        );
        lines.extend(found.draws.iter().map(|draws| self.sentence(draws)));
        lines.extend(
            found
                .decisive()
                .zip(found.typed.1)
                .map(|(bar, is_met)| self.break_even(bar, is_met)),
        );
        lines.extend(
            found
                .draws
                .iter()
                .filter(|draws| !draws.are_cut_short)
                .map(|draws| self.effort(draws)),
        );
        lines.pop_if(|line| line.is_empty());
        lines
    }

    /// Says how many draws there were, and how good that makes the percentiles.
    pub fn effort(self, draws: &Draws) -> String {
        let count = count(draws);
        let error = (1000.0 * draws.error()).ceil().max(1.0) / 10.0;
        match draws.are_cut_short {
            true => format!(
                "The time limit ended the draws at {count}, with the percentiles within {error}%."
            ),
            false => format!("{count} draws put the percentiles within {error}%."),
        }
    }

    /// Returns a header and a row for each measure.
    pub fn rows(self, draws: &Draws) -> Vec<Vec<String>> {
        let row = |measure: Measure, spread: &Spread, factor: Wide| {
            let figures = [spread.mean]
                .into_iter()
                .chain(spread.percentiles)
                .map(|figure| supported(scaled(figure, factor), 4));
            let unit = measure.unit(self.unit);
            [format!(
                "{}{}{unit}",
                self.regime.label(measure),
                if unit.is_empty() { "" } else { "," }
            )]
            .into_iter()
            .chain(figures)
            .collect()
        };
        let minutes = TimeUnit::Year.measured_in(TimeUnit::Minute).to_wide();
        let mut rows = vec![
            ["", "Mean", "5%", "Median", "95%"].map(String::from).into(),
            row(Measure::Unavailability, &draws.down, Wide::ONE),
        ];
        rows.extend(
            (self.regime == Regime::Steady).then(|| row(Measure::Downtime, &draws.down, minutes)),
        );
        rows.extend(
            draws
                .frequency
                .map(|spread| row(Measure::Frequency, &spread, Wide::ONE)),
        );
        rows
    }

    /// Gives the figure in which an input was typed, such as "MTTF", with its dimension.
    fn terms(input: &Input) -> (&'static str, Dimension) {
        match input.role {
            Role::Value(dimension) => ("", dimension),
            Role::Failures(Failures { figure: None, .. }) => ("", Dimension::Plain),
            Role::Failures(Failures {
                figure: Some(figure),
                ..
            }) => {
                let name = match figure {
                    Figure::P => "availability",
                    Figure::Q => "unavailability",
                    Figure::Mtbf => "MTBF",
                    Figure::Mttf => "MTTF",
                    Figure::Fit => "FIT",
                    _ => "failure rate",
                };
                (name, figure.dimension())
            }
        }
    }

    /// Names an input with its figure, as in "chiller MTTF" or "chiller.mttr".
    pub fn label(input: &Input) -> String {
        format!("{} {}", input.name, Words::terms(input).0)
            .trim_end()
            .into()
    }

    /// Writes a value of an input in its typed unit, with as many digits as tell it from the typed value
    /// where it `must_differ`.
    fn value(self, input: &Input, setting: f64, must_differ: bool) -> String {
        let [value, typed] =
            [setting, input.as_typed()].map(|setting| input.in_its_terms(setting, self.unit));
        let amount = |value: &Exact, typed: &Exact| {
            Amount::new(value.to_wide(), 1e-7).apart_from(must_differ.then(|| typed.to_wide()))
        };
        let times = |factor: Exact| amount(&value.times(&factor), &typed.times(&factor)).text();
        let unit = input.written.time_unit().unwrap_or(self.unit);
        match Words::terms(input).1 {
            Dimension::Time => match value.times(&self.unit.measured_in(unit)).to_wide().to_f64() {
                0.1..1e6 => format!("{} {}", times(self.unit.measured_in(unit)), unit.symbol()),
                _ => amount(&value, &typed).as_time(self.unit),
            },
            Dimension::Rate => format!("{}/{}", times(unit.measured_in(self.unit)), unit.symbol()),
            Dimension::Probability => {
                let (whole, sign) = if input.written.dimension() == Dimension::Probability {
                    (100, "%")
                } else {
                    (1, "")
                };
                // Near 1, a probability has its digits in its complement.
                let rest =
                    Quantity::parse(&amount(&value.complement(), &typed.complement()).text())
                        .ok()
                        .filter(|_| value > value.complement());
                let near_one = rest.map(|rest| {
                    rest.in_unit(self.unit)
                        .complement()
                        .times(&Exact::whole(whole))
                        .to_string()
                });
                near_one.unwrap_or_else(|| times(Exact::whole(whole))) + sign
            }
            _ => times(Exact::ONE),
        }
    }

    /// Writes an input's 90% range in its own terms, such as "1.0 y to 8.5 y".
    pub fn span(self, bar: &Bar) -> Option<String> {
        let mut ends = bar.ends?.map(|(setting, _)| setting);
        ends.sort_by_key(|&setting| bar.input.in_its_terms(setting, self.unit));
        Some(
            ends.map(|setting| self.value(&bar.input, setting, false))
                .join(" to "),
        )
    }

    /// Writes where an input changes the verdict, such as "below 1.4 y".
    pub fn threshold(self, bar: &Bar) -> Option<String> {
        let (input, typed) = (&bar.input, bar.input.as_typed());
        let setting = typed * bar.break_even?;
        let is_lower =
            input.in_its_terms(setting, self.unit) < input.in_its_terms(typed, self.unit);
        Some(format!(
            "{} {}",
            if is_lower { "below" } else { "above" },
            self.value(input, setting, true)
        ))
    }

    /// Gives the verdict that a break-even brings, where the typed values have this one.
    pub fn turn(is_met: bool) -> &'static str {
        if is_met { "Misses" } else { "Meets" }
    }

    /// Says where an input changes the verdict, as in "Misses if the MTTF of chiller is below 1.4 y."
    pub fn break_even(self, bar: &Bar, is_met: bool) -> String {
        let subject = match Words::terms(&bar.input).0 {
            "" => bar.input.name.clone(),
            figure => format!("the {figure} of {}", bar.input.name),
        };
        match self.threshold(bar) {
            Some(threshold) => format!("{} if {subject} is {threshold}.", Words::turn(is_met)),
            None => format!("No factor up to {REACH} on {subject} changes the verdict."),
        }
    }

    /// Returns a header and a row for each input.
    pub fn input_rows(self, found: &Uncertainty) -> Vec<Vec<String>> {
        let (has_draws, verdict) = (found.draws.is_some(), found.typed.1);
        let row = |bar: &Bar| {
            let swing = bar.ends.map(|ends| {
                let mut downs = ends.map(|(_, value)| Estimate {
                    value,
                    margin: value * bar.error.into(),
                });
                downs.sort_by(|one, other| one.value.total_cmp(&other.value));
                self.downs(&downs)
            });
            // A break-even is a factor, which moves no value of 0.
            let none = if bar.input.typed.is_zero() {
                "unknown, as it is 0"
            } else {
                "never, by itself"
            };
            let threshold = verdict.map(|_| self.threshold(bar).unwrap_or(none.into()));
            let typed = bar
                .input
                .written
                .retyped(|number| Exact::nearest(number.to_wide(), 12));
            [Words::label(&bar.input), typed]
                .into_iter()
                .chain(self.span(bar))
                .chain(swing)
                .chain(threshold)
                .collect()
        };
        let result = if self.regime == Regime::Steady {
            "Downtime a year"
        } else {
            self.regime.label(Measure::Unavailability)
        };
        let mut header = Vec::from(["Input", "Typed"].map(String::from));
        header.extend(
            ["90% range", result]
                .map(String::from)
                .into_iter()
                .filter(|_| has_draws),
        );
        header.extend(verdict.map(|is_met| format!("{} if", Words::turn(is_met))));
        [header]
            .into_iter()
            .chain(found.bars.iter().map(row))
            .collect()
    }
}

/// Returns the sentence that follows the verdict, if any input is uncertain.
pub fn after_the_verdict(project: &Project, study: &Study) -> Result<Option<String>> {
    Ok(match project.draws(study.control) {
        Err(error) if error.is_too_large() => Some(format!(
            "The range that the uncertain inputs give is left out: {}.",
            error.cause_without_advice()
        )),
        draws => draws?.map(|draws| Words::of(study).sentence(&draws)),
    })
}

/// Returns what a reader should know about the findings.
pub fn caveats(found: &Uncertainty) -> Vec<String> {
    let doubt = found
        .doubt
        .iter()
        .map(|why| format!("the target is not judged, as {why}"));
    let left_out = (found.left_out > 0).then(|| {
        format!(
            "the time limit left out {}, which may matter as much as these",
            counted(found.left_out, "input")
        )
    });
    doubt.chain(left_out).collect()
}

pub fn input_record(bar: &Bar) -> Record {
    let input = &bar.input;
    let quantity = match &input.role {
        Role::Failures(Failures {
            figure: Some(_),
            part: Part::Unrated { .. },
            ..
        }) => "q",
        Role::Failures(Failures {
            figure: Some(_), ..
        }) => "failure_rate",
        _ => "value",
    };
    let [low, high] = [0, 1].map(|end| bar.ends.map(|ends| ends[end]));
    let value = |end: Option<(f64, Wide)>| rounded(end.map(|(setting, _)| input.value(setting)));
    let down = |end: Option<(f64, Wide)>| rounded(end.map(|(_, down)| down));
    Record::default()
        .with("name", Field::text(&input.name))
        .with("quantity", Field::text(quantity))
        .with("p5", value(low))
        .with("p95", value(high))
        .with("unavailability_at_p5", down(low))
        .with("unavailability_at_p95", down(high))
        .with("break_even", rounded(bar.break_even.map(Wide::from)))
}

/// A drawn value has nine digits, which leaves so many in a result.
fn rounded(value: Option<Wide>) -> Field {
    value.map_or(Field::Number(None), |value| {
        Field::Given(Exact::nearest(value, 7))
    })
}

pub fn record(found: &Uncertainty, model: &Model, seed: u64) -> Record {
    let draws = found.draws.as_ref();
    let spread = |spread: Option<Spread>| {
        let figure = |(index, key): (usize, &'static str)| {
            let of = |spread: Spread| if index == 0 { spread.mean } else { spread.percentiles[index - 1] }.value;
            (key.into(), rounded(spread.map(of)))
        };
        Field::Group(Record(
            ["mean", "p5", "p50", "p95"]
                .into_iter()
                .enumerate()
                .map(figure)
                .collect(),
        ))
    };
    Record::default()
        .with("name", Field::Text(model.name.clone()))
        .with("time_unit", Field::text(model.time_unit.symbol()))
        .with(
            Measure::Unavailability.key(),
            spread(draws.map(|draws| draws.down)),
        )
        .with(
            Measure::Frequency.key(),
            spread(draws.and_then(|draws| draws.frequency)),
        )
        .with(
            "chance_of_meeting_target",
            rounded(draws.and_then(|draws| Some(draws.chance?.value))),
        )
        .with(
            "inputs",
            Field::List(
                found
                    .bars
                    .iter()
                    .map(|bar| Field::Group(input_record(bar)))
                    .collect(),
            ),
        )
        .with("draws", Field::count(draws.map_or(0, |draws| draws.count)))
        .with("seed", Field::Given(Exact::whole(seed)))
        .with(
            "percentile_error",
            draws.map_or(Field::Number(None), |draws| {
                Field::Given(Exact::nearest(draws.error().into(), 2))
            }),
        )
}
