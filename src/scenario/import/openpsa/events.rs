//! This module finds the figures of basic events, house events and beta-factor groups.

use std::collections::BTreeMap;

use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::definitions::{
    Definition, Definitions, Element, Sort, content, house_state, name_of, only_child, tag,
};
use super::fault::{Checked, refuse};
use super::spelling::Spellings;
use super::values::{Law, MISSION_HOURS, Value, Values};
use crate::number::Exact;
use crate::scenario::Node;
use crate::scenario::import::Account;
use crate::text::{counted, listed, quoted};

/// `--repair` sets the param of this name.
const REPAIR: &str = "repair";

/// This says how the rates of exponential events are carried over.
#[derive(Clone, Copy, PartialEq)]
enum Treatment {
    Repaired,
    NeverRepaired,
    /// A rate becomes the probability of a failure within its time.
    Fixed,
}

/// This is a way in which an event's figures may differ from what the file means.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Guess {
    Mean,
    Rate,
    Unit,
    Moment,
    Steady,
}

impl Guess {
    fn words(self) -> String {
        match self {
            Guess::Mean => "a distribution is taken at its mean".into(),
            Guess::Rate => {
                "a value in a unit of rate is taken as a failure rate, and not as a probability"
                    .into()
            }
            Guess::Unit => {
                "a value with a time in it is worked out in hours, and taken as a probability"
                    .into()
            }
            Guess::Moment => format!(
                "a value that changes with time is taken at its own time, or at a \
                    mission's end of {MISSION_HOURS} h, and not as a mean over time"
            ),
            Guess::Steady => {
                "a <GLM> is taken as a repairable part, without the time that it names".into()
            }
        }
    }
}

pub struct Events<'a> {
    definitions: &'a Definitions<'a>,
    treatment: Treatment,
    /// Each basic event and group has, by its index, its value and the share that has a common
    /// cause.
    values: FxHashMap<usize, (Value, Exact)>,
    pub params: Vec<(String, Node)>,
    /// Each parameter that stands in `params` has its name there, by its index.
    param_names: FxHashMap<usize, String>,
    spellings: Spellings,
    rates: usize,
    repairables: usize,
    guesses: BTreeMap<Guess, Vec<&'a str>>,
}

/// Returns the figures of a constant event. One that has happened is always down.
pub fn certain(has_happened: bool) -> Node {
    Node::map([("p", if has_happened { "0" } else { "1" }.into())])
}

fn check_share<'a>(value: &Value, element: Element<'a>) -> Checked<'a, ()> {
    if value.number.is_negative() || value.number > One::one() {
        let sign: &str = if value.number.is_negative() { "-" } else { "" };
        let size: Exact = value.number.abs().into();
        return Err(refuse(
            element,
            format!("{sign}{size} is no probability; give one from 0 to 1"),
        ));
    }
    Ok(())
}

/// Returns the expression in a group's first element with this tag.
fn group_expression<'a>(group: Element<'a>, wanted: &str) -> Checked<'a, Element<'a>> {
    let holder: Option<Element> = content(group)
        .flat_map(|child| child.descendants())
        .find(|inner| tag(*inner) == wanted);
    only_child(holder.ok_or_else(|| refuse(group, format!("it needs a <{wanted}>")))?)
}

impl<'a> Events<'a> {
    /// Reads the events. `used` are the indices of the definitions that the tree reaches.
    pub fn new(
        definitions: &'a Definitions<'a>,
        used: &[usize],
        repair: Option<&str>,
    ) -> Checked<'a, Self> {
        let mut events: Events = Events {
            definitions,
            treatment: Treatment::Repaired,
            values: FxHashMap::default(),
            params: Vec::new(),
            param_names: FxHashMap::default(),
            spellings: Spellings::default(),
            rates: 0,
            repairables: 0,
            guesses: BTreeMap::new(),
        };
        if let Some(time) = repair {
            events
                .params
                .push((events.spellings.unique(REPAIR), Node::text(time)));
        }
        let mut values: Values = Values::new(definitions);
        let mut keeps_rates: bool = true;
        for &index in used {
            let giver: usize = match definitions.all[index].sort {
                Sort::Basic => index,
                Sort::Member(group) => group,
                _ => continue,
            };
            if !events.values.contains_key(&giver) {
                let read: (Value, Exact) = events.read(&definitions.all[giver], &mut values)?;
                events.values.insert(giver, read);
            }
            match events.values[&giver].0.law {
                Law::Repairable { .. } => events.repairables += 1,
                Law::Exponential {
                    lasts_the_mission, ..
                } => {
                    events.rates += 1;
                    // An Open-PSA group splits a probability and nubar would split the rate, so
                    // only basic events qualify.
                    keeps_rates &= lasts_the_mission && giver == index;
                }
                _ => keeps_rates = false,
            }
        }
        events.treatment = match repair {
            Some(_) => Treatment::Repaired,
            None if keeps_rates => Treatment::NeverRepaired,
            None => Treatment::Fixed,
        };
        Ok(events)
    }

    /// Returns the value of a basic event or a group, and its beta factor.
    fn read(
        &mut self,
        definition: &Definition<'a>,
        values: &mut Values<'a>,
    ) -> Checked<'a, (Value, Exact)> {
        let element: Element = definition.element;
        let is_group: bool = definition.sort == Sort::Group;
        let expression: Element = if is_group {
            group_expression(element, "distribution")?
        } else {
            only_child(element)?
        };
        let mut value: Value = values.of(expression)?;
        let mut guess = |guess: Guess, applies: bool| {
            if applies {
                self.guesses
                    .entry(guess)
                    .or_default()
                    .push(name_of(element));
            }
        };
        match value.law {
            Law::Rate => {
                guess(Guess::Rate, true);
                value =
                    Value::computed("exponential", &[value, Value::mission_time()], expression)?;
            }
            Law::Repairable { .. } if is_group => value = value.without_law(),
            _ => {}
        }
        match &value.law {
            Law::Exponential { rate, .. } => {
                check_rate(rate, expression)?;
                guess(Guess::Moment, rate.is_timed);
            }
            Law::Repairable {
                lambda,
                mu,
                lasts_the_mission,
            } => {
                check_rate(lambda, expression)?;
                check_rate(mu, expression)?;
                guess(Guess::Moment, lambda.is_timed || mu.is_timed);
                guess(Guess::Steady, !lasts_the_mission);
            }
            _ => {
                check_share(&value, expression)?;
                guess(Guess::Moment, value.is_timed);
                guess(Guess::Unit, value.has_unit);
            }
        }
        let beta: Value = if is_group {
            beta(element, values)?
        } else {
            Value::default()
        };
        guess(Guess::Mean, value.is_mean || beta.is_mean);
        Ok((value, beta.number.into()))
    }

    /// Writes a share of a value, as its param's name if it is that param unchanged, so that it can
    /// still be swept.
    fn written(&mut self, value: &Value, share: &Exact) -> Node {
        let number: Exact = value.number.clone().into();
        let is_kept = |index: &usize| {
            *share == Exact::ONE
                && self.definitions.all[*index]
                    .name
                    .starts_with(char::is_alphabetic)
        };
        let Some(index) = value.param.filter(is_kept) else {
            return Node::text(number.times(share));
        };
        Node::text(self.param_names.entry(index).or_insert_with(|| {
            let name: String = self.spellings.unique(&self.definitions.all[index].name);
            self.params.push((name.clone(), Node::text(number)));
            name
        }))
    }

    /// Returns the fields of the part that an event or a group becomes.
    pub fn figures(&mut self, index: usize) -> Checked<'a, Node> {
        let definition: &Definition = &self.definitions.all[index];
        let (giver, share): (usize, Exact) = match definition.sort {
            Sort::House => return house_state(definition.element).map(certain),
            Sort::Member(group) => (group, self.values[&group].1.complement()),
            Sort::Group => (index, self.values[&index].1.clone()),
            _ => (index, Exact::ONE),
        };
        let value: Value = self.values[&giver].0.clone();
        let (key, figure): (&str, Value) = match (&value.law, self.treatment) {
            (Law::Exponential { .. }, Treatment::Fixed) => (
                "q",
                Value {
                    param: None,
                    ..value.clone()
                },
            ),
            (Law::Exponential { rate, .. } | Law::Repairable { lambda: rate, .. }, _) => {
                ("lambda", Value::clone(rate))
            }
            _ => ("q", value.clone()),
        };
        if figure.number.is_zero() || share.is_zero() {
            return Ok(certain(false));
        }
        let figures: Node = Node::map([(key, self.written(&figure, &share))]);
        Ok(match (&value.law, self.treatment) {
            (Law::Repairable { mu, .. }, _) => figures.with("mu", self.written(mu, &Exact::ONE)),
            (_, Treatment::Repaired) => figures.with("mttr", REPAIR.into()),
            (_, Treatment::NeverRepaired) => figures.with("mu", "0".into()),
            (_, Treatment::Fixed) => figures,
        })
    }

    /// Says how time was treated, and what was guessed.
    pub fn tell(&self, account: &mut Account) {
        let rates: String = counted(self.rates, "exponential event");
        if self.repairables > 0 {
            account.note(format!(
                "{}: repairable, with the file's own rates of failure and repair",
                counted(self.repairables, "<GLM> event")
            ));
        }
        match self.treatment {
            Treatment::Repaired => account.note(
                "every event without a repair rate is repaired in the time of the param \
                repair, and the results are for the steady state",
            ),
            Treatment::NeverRepaired if self.rates == 0 && self.repairables > 0 => {}
            _ if self.rates == 0 => {
                account.note("events without repair times give no failure frequency")
            }
            Treatment::NeverRepaired => account.note(format!(
                "{rates}: never repaired, so ask for the results at the mission's end, \
                    such as {MISSION_HOURS} h"
            )),
            Treatment::Fixed => account.note(format!(
                "{rates}: taken as the chance of failing within its time, or a mission \
                    of {MISSION_HOURS} h"
            )),
        }
        for (guess, names) in &self.guesses {
            account.note(format!("{}: {}", guess.words(), listed(names, 12)));
        }
    }
}

fn check_rate<'a>(rate: &Value, element: Element<'a>) -> Checked<'a, ()> {
    if rate.number.is_negative() {
        return Err(refuse(
            element,
            "a rate cannot be negative; give one from 0 up",
        ));
    }
    Ok(())
}

fn beta<'a>(group: Element<'a>, values: &mut Values<'a>) -> Checked<'a, Value> {
    let model: &str = group.attribute("model").unwrap_or_default();
    if model != "beta-factor" {
        return Err(refuse(
            group,
            format!(
                "the model {} is not supported; use beta-factor",
                quoted(model)
            ),
        ));
    }
    let expression: Element = group_expression(group, "factor")?;
    let value: Value = values.of(expression)?;
    check_share(&value, expression).map(|()| value)
}
