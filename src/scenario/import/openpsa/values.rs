//! This module finds the values of expressions, with each parameter worked out once.

use std::rc::Rc;

use num_rational::BigRational;
use num_traits::Zero;
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{Definitions, Element, constant, content, only_child, tag};
use super::fault::{Checked, refuse};
use super::formulas::{self, Failure};
use crate::number::{Exact, Quantity, TimeUnit};
use crate::text::{counted, quoted};

/// Open-PSA files do not say how long the mission is. This is what their tools take.
pub const MISSION_HOURS: u64 = 8760;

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
    Repairable {
        lambda: Rc<Value>,
        mu: Rc<Value>,
        lasts_the_mission: bool,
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
    /// The value holds only at one moment.
    pub is_timed: bool,
    /// The mean of a distribution went into the value.
    pub is_mean: bool,
}

impl Value {
    fn plain(number: BigRational) -> Value {
        Value {
            number,
            ..Value::default()
        }
    }

    pub fn mission_time() -> Value {
        Value {
            law: Law::MissionTime,
            is_timed: true,
            ..Value::plain(Exact::whole(MISSION_HOURS).to_rational())
        }
    }

    /// Applies the unit that the element declares, unless one nearer to the number has been applied.
    fn declared_by(mut self, element: Element) -> Value {
        let year: Exact = Exact::whole(MISSION_HOURS);
        let (size, law): (Exact, Law) = match (&self.law, element.attribute("unit")) {
            (Law::Number, Some("hours")) => (Exact::ONE, Law::Number),
            (Law::Number, Some("years")) => (year, Law::Number),
            (Law::Number, Some("hours-1")) => (Exact::ONE, Law::Rate),
            (Law::Number, Some("years-1")) => (year.reciprocal(), Law::Rate),
            (Law::Number, Some("fit")) => (Exact::power_of_ten(-9), Law::Rate),
            _ => return self,
        };
        if !self.has_unit {
            self.number *= size.to_rational();
        }
        Value {
            law,
            has_unit: true,
            ..self
        }
    }

    /// Returns the value of the formula with this name. A fault is placed at `element`.
    pub fn computed<'a>(
        name: &str,
        operands: &[Value],
        element: Element<'a>,
    ) -> Checked<'a, Value> {
        let numbers: Vec<BigRational> = operands.iter().map(|own| own.number.clone()).collect();
        let number: BigRational = formulas::apply(name, &numbers).map_err(|failure| {
            let cause: String = match failure {
                Failure::Unknown => format!(
                    "<{name}> with {} is not supported; give a number, a parameter, \
                    <exponential> or <GLM>",
                    counted(operands.len(), "argument")
                ),
                Failure::Undefined => format!(
                    "<{name}> has no value here, or one with too many digits; check its \
                    arguments"
                ),
            };
            refuse(element, cause)
        })?;
        let lasts_the_mission: bool = operands
            .last()
            .is_some_and(|time| matches!(time.law, Law::MissionTime));
        let exponential = |rate: &Value| Law::Exponential {
            rate: Rc::new(rate.without_law()),
            lasts_the_mission,
        };
        let law: Law = match (name, operands) {
            ("exponential", [rate, _]) => exponential(rate),
            ("GLM", [on_demand, ..]) if !on_demand.number.is_zero() => Law::Number,
            ("GLM", [_, lambda, mu, _]) if mu.number.is_zero() => exponential(lambda),
            ("GLM", [_, lambda, mu, _]) => Law::Repairable {
                lambda: Rc::new(lambda.without_law()),
                mu: Rc::new(mu.without_law()),
                lasts_the_mission,
            },
            _ => Law::Number,
        };
        let is_law: bool = matches!(name, "exponential" | "GLM" | "Weibull" | "periodic-test");
        Ok(Value {
            number,
            law,
            param: None,
            has_unit: !is_law && operands.iter().any(|own| own.has_unit),
            is_timed: is_law || operands.iter().any(|own| own.is_timed),
            is_mean: name.ends_with("-deviate")
                || name == "histogram"
                || operands.iter().any(|own| own.is_mean),
        })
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
}

impl<'a> Values<'a> {
    pub fn new(definitions: &'a Definitions<'a>) -> Self {
        Values {
            definitions,
            known: FxHashMap::default(),
        }
    }

    pub fn of(&mut self, expression: Element<'a>) -> Checked<'a, Value> {
        // A chain of parameters may be of any length, so it is followed without recursion.
        let mut waiting: Vec<(usize, bool)> = self.parameters_in(expression)?;
        let mut begun: FxHashSet<usize> = FxHashSet::default();
        while let Some((index, is_ready)) = waiting.pop() {
            let definition: Element = self.definitions.all[index].element;
            if self.known.contains_key(&index) {
                continue;
            }
            let inner: Element = only_child(definition)?;
            if is_ready {
                let value: Value = self.evaluate(inner)?.declared_by(definition);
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
    fn evaluate(&self, expression: Element<'a>) -> Checked<'a, Value> {
        let value: Value = match tag(expression) {
            "parameter" => {
                let known: &Value = &self.known[&self.definitions.resolve(expression)?];
                let value: Value = known.clone().declared_by(expression);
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
            "system-mission-time" => Value::mission_time(),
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
                Value::computed(name, &operands, expression)?
            }
        };
        Ok(value.declared_by(expression))
    }
}

fn number(element: Element<'_>) -> Checked<'_, BigRational> {
    let text: &str = element.attribute("value").unwrap_or_default().trim();
    let size: BigRational = text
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
