//! The figures of basic events, house events and beta-factor groups.

use super::definitions::{Definitions, Element, Sort, content, refuse, tag};
use crate::error::Result;
use crate::number::{Exact, Quantity, TimeUnit, Wide};
use crate::scenario::Node;
use crate::text::quoted;

/// Open-PSA files do not say how long the mission is. This is what their tools take.
pub const MISSION_HOURS: u64 = 8760;
/// The name of the param that `--repair` sets.
const REPAIR: &str = "repair";

/// A value in hours or per hour, and the index of the parameter that gives it.
#[derive(Clone)]
struct ParamValue(Exact, Option<usize>);

enum Law {
    Constant(ParamValue),
    /// A failure rate, and the time that it acts for unless that is the mission.
    Exponential(ParamValue, Option<Exact>),
}

/// How rates are carried over.
#[derive(Clone, Copy, PartialEq)]
pub enum Treatment {
    Repaired,
    NeverRepaired,
    /// A rate becomes the probability of a failure within its time.
    Fixed,
}

pub struct Events<'a> {
    definitions: &'a Definitions<'a>,
    pub treatment: Treatment,
    pub params: Node,
    pub rates: usize,
}

fn only_child(element: Element) -> Result<Element> {
    let mut children = content(element);
    match (children.next(), children.next()) {
        (Some(only), None) => Ok(only),
        _ => Err(refuse(
            element,
            "it needs exactly one value, such as <float value=\"0.001\"/>",
        )),
    }
}

pub fn constant(element: Element) -> Result<bool> {
    match element.attribute("value").map(str::trim) {
        Some("true" | "1") => Ok(true),
        Some("false" | "0") => Ok(false),
        _ => Err(refuse(element, "its value must be true or false")),
    }
}

/// Returns the figures of a constant event. One that has happened is always down.
pub fn certain(has_happened: bool) -> Node {
    Node::map([("p", if has_happened { "0" } else { "1" }.into())])
}

impl<'a> Events<'a> {
    /// Reads the events. `used` are the indices of the definitions that the tree reaches.
    pub fn new(
        definitions: &'a Definitions<'a>,
        used: &[usize],
        repair: Option<&str>,
    ) -> Result<Self> {
        let params = Node::Null.with(REPAIR, repair.map_or(Node::Null, Node::text));
        let mut events = Events {
            definitions,
            treatment: Treatment::Repaired,
            params,
            rates: 0,
        };
        let mut lasts_the_mission = true;
        for definition in used
            .iter()
            .map(|&index| &definitions.all[index])
            .filter(|definition| matches!(definition.sort, Sort::Basic | Sort::Member))
        {
            let law = events.law(definition.element)?;
            events.rates += usize::from(matches!(law, Law::Exponential(..)));
            // An Open-PSA group splits a probability and nubar would split the rate, so only basic
            // events qualify.
            lasts_the_mission &=
                matches!(law, Law::Exponential(_, None)) && definition.sort == Sort::Basic;
        }
        if repair.is_none() {
            events.treatment = if lasts_the_mission {
                Treatment::NeverRepaired
            } else {
                Treatment::Fixed
            };
        }
        Ok(events)
    }

    fn value(&self, mut element: Element<'a>) -> Result<ParamValue> {
        let mut parameter = None;
        let mut unit = None;
        for _ in 0..=self.definitions.all.len() {
            unit = element.attribute("unit").or(unit);
            match tag(element) {
                "parameter" => {
                    let index = self.definitions.resolve(element)?;
                    let definition = self.definitions.all[index].element;
                    parameter = parameter.or(Some(index));
                    unit = definition.attribute("unit").or(unit);
                    element = only_child(definition)?;
                }
                "float" | "int" => return Ok(ParamValue(number(element, unit)?, parameter)),
                "bool" => {
                    return Ok(ParamValue(
                        Exact::whole(u64::from(constant(element)?)),
                        parameter,
                    ));
                }
                other => {
                    return Err(refuse(
                        element,
                        format!(
                            "<{other}> is not supported; give a number, a parameter or <exponential>"
                        ),
                    ));
                }
            }
        }
        Err(refuse(
            element,
            "parameters define each other; give one a number",
        ))
    }

    fn law(&self, definition: Element<'a>) -> Result<Law> {
        let holder = match tag(definition) {
            "define-CCF-group" => content(definition).find(|child| tag(*child) == "distribution"),
            _ => Some(definition),
        };
        let mut element =
            only_child(holder.ok_or_else(|| refuse(definition, "it needs a <distribution>"))?)?;
        if tag(element) == "parameter" {
            let inner =
                only_child(self.definitions.all[self.definitions.resolve(element)?].element)?;
            element = if tag(inner) == "exponential" {
                inner
            } else {
                element
            };
        }
        if tag(element) != "exponential" {
            return self.share(element).map(Law::Constant);
        }
        let [rate, time] = content(element).collect::<Vec<Element>>()[..] else {
            return Err(refuse(element, "<exponential> needs a rate and a time"));
        };
        let time = (tag(time) != "system-mission-time")
            .then(|| self.value(time))
            .transpose()?;
        Ok(Law::Exponential(self.value(rate)?, time.map(|time| time.0)))
    }

    fn share(&self, element: Element<'a>) -> Result<ParamValue> {
        let value = self.value(element)?;
        if value.0 > Exact::ONE {
            return Err(refuse(
                element,
                format!("{} is no probability; give one from 0 to 1", value.0),
            ));
        }
        Ok(value)
    }

    fn beta(&self, group: Element<'a>) -> Result<Exact> {
        let model = group.attribute("model").unwrap_or_default();
        if model != "beta-factor" {
            return Err(refuse(
                group,
                format!(
                    "the model {} is not supported; use beta-factor",
                    quoted(model)
                ),
            ));
        }
        let factor = group.descendants().find(|inner| tag(*inner) == "factor");
        Ok(self
            .share(only_child(
                factor.ok_or_else(|| refuse(group, "it needs a <factor>"))?,
            )?)?
            .0)
    }

    /// Writes a value, as its param's name if it is that param unchanged, so that it can still be
    /// swept.
    fn written(&mut self, ParamValue(value, parameter): ParamValue, share: &Exact) -> Node {
        let name = parameter.map(|index| self.definitions.all[index].name.as_str());
        match name.filter(|name| {
            *share == Exact::ONE
                && name.starts_with(char::is_alphabetic)
                && !name.eq_ignore_ascii_case(REPAIR)
        }) {
            Some(name) => {
                if self.params.get(name).is_null() {
                    self.params = self.params.with(name, Node::text(value));
                }
                name.into()
            }
            None => Node::text(value.times(share)),
        }
    }

    /// Returns the fields of the part that an event or a group becomes.
    pub fn figures(&mut self, index: usize) -> Result<Node> {
        let definition = &self.definitions.all[index];
        let element = definition.element;
        let share = match definition.sort {
            Sort::House => {
                return content(element)
                    .next()
                    .map_or(Ok(false), constant)
                    .map(certain);
            }
            Sort::Member => self.beta(element)?.complement(),
            Sort::Group => self.beta(element)?,
            _ => Exact::ONE,
        };
        let (key, value) = match (self.law(element)?, self.treatment) {
            (Law::Constant(q), _) => ("q", q),
            (Law::Exponential(rate, time), Treatment::Fixed) => {
                ("q", ParamValue(failed_within(&rate.0, time), None))
            }
            (Law::Exponential(rate, _), _) => ("lambda", rate),
        };
        if value.0.is_zero() || share.is_zero() {
            return Ok(certain(false));
        }
        let figures = Node::map([(key, self.written(value, &share))]);
        Ok(match self.treatment {
            Treatment::Repaired => figures.with("mttr", REPAIR.into()),
            Treatment::NeverRepaired => figures.with("mu", "0".into()),
            Treatment::Fixed => figures,
        })
    }
}

fn number(element: Element, unit: Option<&str>) -> Result<Exact> {
    let text = element.attribute("value").unwrap_or_default().trim();
    let plain = text
        .parse::<f64>()
        .ok()
        .and_then(|_| Quantity::parse(text).ok());
    let plain = plain.ok_or_else(|| {
        refuse(
            element,
            format!("{} is not a number from 0 up", quoted(text)),
        )
    })?;
    let year = Exact::whole(MISSION_HOURS);
    Ok(plain.in_unit(TimeUnit::Hour).times(&match unit {
        Some("years") => year,
        Some("years-1") => year.reciprocal(),
        Some("fit") => Exact::power_of_ten(-9),
        _ => Exact::ONE,
    }))
}

fn failed_within(rate: &Exact, hours: Option<Exact>) -> Exact {
    let exposure = rate
        .times(&hours.unwrap_or(Exact::whole(MISSION_HOURS)))
        .to_wide();
    let chance = if exposure < 1e-20.into() {
        exposure
    } else {
        Wide::from(-(-exposure.to_f64()).exp_m1())
    };
    Exact::nearest(chance, 15)
}
