//! This module finds the values of expressions, with each parameter worked out once.

use std::collections::BTreeSet;
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::Zero;
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{Definitions, Element, constant, content, name_of, only_child, tag};
use super::deviates::Deviate;
use super::fault::{Checked, refuse};
use super::formulas::{self, Failure};
use crate::number::{Exact, Quantity, TimeUnit};
use crate::scenario::import::Options;
use crate::text::{counted, quoted};

/// This says what is known of a value besides its number.
#[derive(Clone, Default)]
pub enum Law {
    #[default]
    Number,
    /// The value is declared in a unit of rate.
    Rate,
    MissionTime,
    Exponential {
        rate: Rc<Value>,
        lasts_the_mission: bool,
    },
    /// It is repaired throughout the mission.
    Repairable {
        lambda: Rc<Value>,
        mu: Rc<Value>,
    },
    /// It is tested throughout the mission. Without a `mu`, its repair takes no time.
    Tested {
        lambda: Rc<Value>,
        mu: Option<Rc<Value>>,
        interval: Rc<Value>,
        first: Rc<Value>,
    },
}

#[derive(Clone, Default)]
pub struct Value {
    /// A time is in hours, a rate is per hour, and a law gives its probability.
    pub number: BigRational,
    pub law: Law,
    /// The parameter of this index gives the value.
    pub param: Option<usize>,
    /// The value, or one that it is computed from, has a unit of time or of rate.
    pub has_unit: bool,
    /// The number is not the one that is written, as this parameter's unit was converted.
    pub converted: Option<String>,
    /// The value depends on the moment of the mission.
    pub is_timed: bool,
    /// The mean of a distribution went into the value.
    pub is_mean: bool,
    /// The distribution, if just one did and the value can follow it.
    pub deviate: Option<Deviate>,
}

impl Value {
    fn plain(number: BigRational) -> Value {
        Value {
            number,
            ..Value::default()
        }
    }

    pub fn without_law(&self) -> Value {
        Value {
            law: Law::Number,
            ..self.clone()
        }
    }
}

pub struct Values<'a> {
    definitions: &'a Definitions<'a>,
    /// These parameters have been worked out, and are kept by index.
    known: FxHashMap<usize, Value>,
    options: &'a Options,
    /// These parameters have a unit to convert, and are then used in arithmetic, which may convert it again.
    pub computed_with: BTreeSet<String>,
    pub has_histogram: bool,
}

impl<'a> Values<'a> {
    pub fn new(definitions: &'a Definitions<'a>, options: &'a Options) -> Self {
        Values {
            definitions,
            known: FxHashMap::default(),
            options,
            computed_with: BTreeSet::new(),
            has_histogram: false,
        }
    }

    /// Until the user names a moment, any will do to find what depends on it.
    pub fn mission_time(&self) -> Value {
        let moment = self
            .options
            .moment
            .as_ref()
            .and_then(|time| Quantity::parse(time).ok());
        let hours = moment.map_or(Exact::ONE, |time| time.in_unit(TimeUnit::Hour));
        Value {
            law: Law::MissionTime,
            is_timed: true,
            ..Value::plain(hours.to_rational())
        }
    }

    /// Applies the unit that the element declares, unless one nearer to the number has been applied.
    fn with_unit(&self, mut value: Value, element: Element) -> Value {
        let year = TimeUnit::Year.measured_in(TimeUnit::Hour);
        let (size, law) = match (&value.law, element.attribute("unit")) {
            _ if self.options.converts_units == Some(false) => return value,
            (Law::Number, Some("hours")) => (Exact::ONE, Law::Number),
            (Law::Number, Some("years")) => (year, Law::Number),
            (Law::Number, Some("hours-1")) => (Exact::ONE, Law::Rate),
            (Law::Number, Some("years-1")) => (year.reciprocal(), Law::Rate),
            (Law::Number, Some("fit")) => (Exact::power_of_ten(-9), Law::Rate),
            _ => return value,
        };
        if !value.has_unit && size != Exact::ONE {
            value.number *= size.to_rational();
            value.deviate = value
                .deviate
                .map(|deviate| deviate.times(&size.to_rational()));
            value.converted = Some(name_of(element).into());
        }
        Value {
            law,
            has_unit: true,
            ..value
        }
    }

    /// Returns the value of the formula with this name. A fault is placed at `element`.
    pub fn computed(
        &mut self,
        name: &str,
        operands: &[Value],
        element: Element<'a>,
    ) -> Checked<'a, Value> {
        let numbers = Vec::from_iter(operands.iter().map(|operand| operand.number.clone()));
        let bins_have_weights = self.options.bins_have_weights == Some(true);
        let number = formulas::apply(name, &numbers, bins_have_weights).map_err(|failure| {
            let cause = match failure {
                Failure::Unknown => format!(
                    "<{name}> with {} is not supported; give a number, a parameter, <exponential> or <GLM>",
                    counted(operands.len(), "argument")
                ),
                Failure::Undefined => format!("<{name}> has no value here, or one with too many digits; check its arguments"),
            };
            refuse(element, cause)
        })?;
        let lasts_the_mission = operands
            .last()
            .is_some_and(|time| matches!(time.law, Law::MissionTime));
        let exponential = |rate: &Value| Law::Exponential {
            rate: Rc::new(rate.without_law()),
            lasts_the_mission,
        };
        let law = match (name, operands) {
            ("exponential", [rate, _]) => exponential(rate),
            ("GLM", [on_demand, ..]) if !on_demand.number.is_zero() => Law::Number,
            ("GLM", [_, lambda, mu, _]) if mu.number.is_zero() => exponential(lambda),
            ("GLM", [_, lambda, mu, _]) if lasts_the_mission => Law::Repairable {
                lambda: Rc::new(lambda.without_law()),
                mu: Rc::new(mu.without_law()),
            },
            ("periodic-test", [lambda, mu, _, _, _]) if mu.number.is_zero() => exponential(lambda),
            ("periodic-test", [lambda, mu @ .., interval, first, _]) if lasts_the_mission => {
                let [lambda, interval, first] =
                    [lambda, interval, first].map(|value| Rc::new(value.without_law()));
                Law::Tested {
                    lambda,
                    mu: mu.first().map(|mu| Rc::new(mu.without_law())),
                    interval,
                    first,
                }
            }
            _ => Law::Number,
        };
        let is_law = matches!(name, "exponential" | "GLM" | "Weibull" | "periodic-test");
        let is_distribution = name.ends_with("-deviate") || name == "histogram";
        self.has_histogram |= name == "histogram";
        if !is_law && !is_distribution {
            self.computed_with.extend(
                operands
                    .iter()
                    .filter_map(|operand| operand.converted.clone()),
            );
        }
        let random = Vec::from_iter(
            operands
                .iter()
                .enumerate()
                .filter(|(_, operand)| operand.is_mean),
        );
        let deviate = match random[..] {
            [] => Deviate::new(name, &numbers, bins_have_weights, element.id()),
            [
                (
                    index,
                    Value {
                        deviate: Some(deviate),
                        ..
                    },
                ),
            ] => deviate.through(name, index, |end| {
                let mut numbers = numbers.clone();
                numbers[index] = end;
                formulas::apply(name, &numbers, bins_have_weights).ok()
            }),
            _ => None,
        };
        Ok(Value {
            number,
            law,
            deviate,
            param: None,
            converted: None,
            has_unit: !is_law && operands.iter().any(|operand| operand.has_unit),
            is_timed: operands.iter().any(|operand| operand.is_timed),
            is_mean: is_distribution || operands.iter().any(|operand| operand.is_mean),
        })
    }

    pub fn of(&mut self, expression: Element<'a>) -> Checked<'a, Value> {
        // A chain of parameters may be of any length, so it is followed without recursion.
        let mut waiting = self.parameters_in(expression)?;
        let mut begun: FxHashSet<usize> = FxHashSet::default();
        while let Some((index, is_ready)) = waiting.pop() {
            let definition = self.definitions.all[index].element;
            if self.known.contains_key(&index) {
                continue;
            }
            let inner = only_child(definition)?;
            if is_ready {
                let value = self.evaluate(inner)?;
                let mut value = self.with_unit(value, definition);
                value
                    .deviate
                    .iter_mut()
                    .for_each(|deviate| _ = deviate.param.get_or_insert(index));
                self.known.insert(
                    index,
                    Value {
                        param: Some(index),
                        ..value
                    },
                );
            } else if begun.insert(index) {
                waiting.push((index, true));
                waiting.extend(self.parameters_in(inner)?);
            } else {
                return Err(refuse(
                    definition,
                    "parameters define each other; give one a number",
                ));
            }
        }
        self.evaluate(expression)
    }

    /// Returns the parameters that an expression names, each marked as not yet ready.
    fn parameters_in(&self, expression: Element<'a>) -> Checked<'a, Vec<(usize, bool)>> {
        expression
            .descendants()
            .filter(|inner| tag(*inner) == "parameter")
            .map(|reference| Ok((self.definitions.resolve(reference)?, false)))
            .collect()
    }

    /// Returns the value of an expression whose parameters are all known.
    fn evaluate(&mut self, expression: Element<'a>) -> Checked<'a, Value> {
        let value: Value = match tag(expression) {
            "parameter" => {
                let known: &Value = &self.known[&self.definitions.resolve(expression)?];
                let value = self.with_unit(known.clone(), expression);
                // A unit on the reference may have changed the number, which is then not the param.
                let param: Option<usize> = if value.number == known.number {
                    known.param
                } else {
                    None
                };
                return Ok(Value { param, ..value });
            }
            "float" | "int" => Value::plain(number(expression)?),
            "bool" | "constant" => {
                Value::plain(Exact::whole(constant(expression)?.into()).to_rational())
            }
            "system-mission-time" => self.mission_time(),
            name => {
                let mut operands: Vec<Value> = Vec::new();
                for child in content(expression) {
                    let pieces: Vec<Element> = match tag(child) {
                        "bin" => content(child).collect(),
                        _ => vec![child],
                    };
                    for piece in pieces {
                        operands.push(self.evaluate(piece)?);
                    }
                }
                self.computed(name, &operands, expression)?
            }
        };
        Ok(self.with_unit(value, expression))
    }
}

fn number(element: Element<'_>) -> Checked<'_, BigRational> {
    let text: &str = element.attribute("value").unwrap_or_default().trim();
    let size = text
        .parse::<f64>()
        .ok()
        .and_then(|_| Quantity::parse(text.trim_start_matches(['-', '+'])).ok())
        .ok_or_else(|| {
            refuse(
                element,
                format!("{} is not a number; give one such as 1.5e-3", quoted(text)),
            )
        })?
        .in_unit(TimeUnit::Hour)
        .to_rational();
    Ok(if text.starts_with('-') { -size } else { size })
}
