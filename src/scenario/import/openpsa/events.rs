//! This module finds the figures of basic events, house events and beta-factor groups.

use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::definitions::{
    Definition, Definitions, Element, Sort, content, house_state, name_of, only_child, tag,
};
use super::deviates::Entries;
use super::fault::{Checked, refuse};
use super::spelling::Spellings;
use super::values::{Law, Value, Values};
use crate::number::Exact;
use crate::scenario::Node;
use crate::scenario::import::{Account, Answer, Options};
use crate::scenario::uncertain;
use crate::text::{listed, quoted};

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
    /// Every value is taken at the moment that the user names.
    is_at_a_moment: bool,
    pub entries: Entries,
}

/// Returns the figures of a constant event. One that has happened is always down.
pub fn certain(has_happened: bool) -> Node {
    Node::map([("p", if has_happened { "0" } else { "1" }.into())])
}

fn check_share<'a>(value: &Value, element: Element<'a>) -> Checked<'a, ()> {
    if value.number.is_negative() || value.number > One::one() {
        let sign = if value.number.is_negative() { "-" } else { "" };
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
    let holder = content(group)
        .flat_map(|child| child.descendants())
        .find(|inner| tag(*inner) == wanted);
    only_child(holder.ok_or_else(|| refuse(group, format!("it needs a <{wanted}>")))?)
}

impl<'a> Events<'a> {
    /// Reads the events. `used` are the indices of the definitions that the tree reaches.
    pub fn new(
        definitions: &'a Definitions<'a>,
        used: &[usize],
        options: &'a Options,
        account: &mut Account,
    ) -> Checked<'a, Self> {
        let mut events = Events {
            definitions,
            treatment: Treatment::Repaired,
            values: FxHashMap::default(),
            params: Vec::new(),
            param_names: FxHashMap::default(),
            spellings: Spellings::default(),
            entries: Entries::default(),
            is_at_a_moment: options.moment.is_some() && options.repair.is_none(),
        };
        if let Some(time) = &options.repair {
            events
                .params
                .push((events.spellings.unique(REPAIR), Node::text(time)));
        }
        let mut values = Values::new(definitions, options);
        let mut givers = Vec::new();
        let mut bare_rates = Vec::new();
        let mut keeps_rates = !events.is_at_a_moment;
        for &index in used {
            let giver = match definitions.all[index].sort {
                Sort::Basic => index,
                Sort::Member(group) => group,
                _ => continue,
            };
            if !events.values.contains_key(&giver) {
                let read = events.read(&definitions.all[giver], &mut values, &mut bare_rates)?;
                events.values.insert(giver, read);
                givers.push(giver);
            }
            keeps_rates &= match events.values[&giver].0.law {
                Law::Repairable { .. } | Law::Tested { .. } => true,
                // An Open-PSA group splits a probability and nubar would split the rate, so only
                // basic events qualify.
                Law::Exponential {
                    lasts_the_mission, ..
                } => lasts_the_mission && giver == index,
                _ => false,
            };
        }
        events.treatment = match options.repair {
            Some(_) => Treatment::Repaired,
            None if keeps_rates => Treatment::NeverRepaired,
            None => Treatment::Fixed,
        };
        ask_about_numbers(&values, &bare_rates, options, account);
        events.settle_time(&givers, options, account);
        Ok(events)
    }

    /// Returns the value of a basic event or a group, and its beta factor. One that has a rate where
    /// its probability belongs joins `bare_rates`.
    fn read(
        &mut self,
        definition: &Definition<'a>,
        values: &mut Values<'a>,
        bare_rates: &mut Vec<&'a str>,
    ) -> Checked<'a, (Value, Exact)> {
        let element = definition.element;
        let is_group = definition.sort == Sort::Group;
        let expression = if is_group {
            group_expression(element, "distribution")?
        } else {
            only_child(element)?
        };
        let mut value = values.of(expression)?;
        match value.law {
            Law::Rate => {
                bare_rates.push(name_of(element));
                value =
                    values.computed("exponential", &[value, values.mission_time()], expression)?;
            }
            Law::Repairable { .. } if is_group || self.is_at_a_moment => {
                value = value.without_law()
            }
            Law::Tested { .. } if self.is_at_a_moment => value = value.without_law(),
            _ => {}
        }
        match &value.law {
            Law::Exponential { rate, .. } => check_rate(rate, expression)?,
            Law::Repairable { lambda, mu } => {
                check_rate(lambda, expression).and(check_rate(mu, expression))?
            }
            Law::Tested { lambda, .. } => check_rate(lambda, expression)?,
            _ => check_share(&value, expression)?,
        }
        let beta = if is_group {
            beta(element, values)?
        } else {
            Value::default()
        };
        if beta.is_mean {
            self.entries
                .leave_out(&format!("the beta of {}", definition.name));
        }
        Ok((value, beta.number.into()))
    }

    /// Says how time is treated, and asks for the moment where a figure depends on it.
    fn settle_time(&self, givers: &[usize], options: &Options, account: &mut Account) {
        let named = |test: &dyn Fn(&Value) -> bool| {
            let found = givers.iter().filter(|giver| test(&self.values[giver].0));
            let names =
                Vec::from_iter(found.map(|giver| self.definitions.all[*giver].name.as_str()));
            (!names.is_empty()).then(|| listed(&names, 12))
        };
        let is_exponential = |value: &Value| matches!(value.law, Law::Exponential { .. });
        let is_timed = |value: &Value| match &value.law {
            Law::Exponential { rate, .. } if self.treatment != Treatment::Fixed => rate.is_timed,
            Law::Repairable { lambda, mu } => lambda.is_timed || mu.is_timed,
            Law::Tested {
                lambda,
                mu,
                interval,
                first,
            } => [lambda, interval, first]
                .into_iter()
                .chain(mu)
                .any(|operand| operand.is_timed),
            _ => value.is_timed,
        };
        match (named(&is_timed), &options.moment) {
            (None, _) => {}
            (Some(names), Some(moment)) => account.note(format!(
                "taken at {moment}, which is no mean over time: {names}"
            )),
            (Some(names), None) => {
                let mut answers = vec![Answer::typed("the time since the start", "at", "8760h")];
                let is_other = |value: &Value| is_timed(value) && !is_exponential(value);
                if named(&is_other).is_none() && self.treatment == Treatment::Fixed {
                    let meaning = "none: the steady state, with this repair time";
                    answers.push(Answer::typed(meaning, "repair", "24h"));
                }
                let text = format!("These change with time: {names}.");
                account.ask(text + " For which moment are the results wanted?", answers);
            }
        }
        let notes = [
            (
                named(&|value| matches!(value.law, Law::Repairable { .. })),
                "repairable, with the file's own rates",
            ),
            (
                named(&|value| matches!(value.law, Law::Tested { .. })),
                "tested periodically, with failures hidden in between",
            ),
            (
                named(&|value| is_exponential(value) && self.treatment == Treatment::NeverRepaired),
                "never repaired, so ask for the results at a time",
            ),
        ];
        for (names, note) in notes {
            names
                .into_iter()
                .for_each(|names| account.note(format!("{note}: {names}")));
        }
        if self.treatment == Treatment::Repaired {
            account.note("every event without a repair rate or a test is repaired in the time of the param repair, and the results are for the steady state");
        }
    }

    /// Writes a share of a value, as its param's name if it is that param unchanged, so that it can
    /// still be swept. One that is drawn gets a param in any case, which all its users share.
    fn written(&mut self, value: &Value, share: &Exact, (key, event): (&str, &str)) -> Node {
        let number = Exact::from(value.number.clone()).times(share);
        let definitions = self.definitions;
        let name_of = |index: usize| {
            Some(definitions.all[index].name.as_str())
                .filter(|name| name.starts_with(char::is_alphabetic))
        };
        let kept = value
            .param
            .filter(|&index| *share == Exact::ONE && name_of(index).is_some());
        let deviate = value
            .deviate
            .as_ref()
            .map(|deviate| deviate.times(&share.to_rational()));
        let mut written = Node::text(&number);
        match deviate.and_then(|deviate| Some((deviate.entry(key == "q")?, deviate))) {
            Some((entry, deviate)) => {
                let giver = kept.map(|kept| {
                    deviate
                        .param
                        .filter(|&index| name_of(index).is_some())
                        .unwrap_or(kept)
                });
                let drawn = self.entries.param(&deviate, entry, &number, || {
                    let name = giver
                        .and_then(name_of)
                        .map_or_else(|| format!("{key} of {event}"), String::from);
                    let name = self.spellings.unique(&if uncertain::is_all(&name) {
                        format!("{key} of all")
                    } else {
                        name
                    });
                    self.params.push((name.clone(), written.clone()));
                    self.param_names
                        .extend(giver.map(|index| (index, name.clone())));
                    name
                });
                written = Node::text(drawn);
            }
            None if value.is_mean => self.entries.leave_out(event),
            None => {}
        }
        let Some(index) = kept else { return written };
        Node::text(self.param_names.entry(index).or_insert_with(|| {
            let name = self.spellings.unique(&definitions.all[index].name);
            self.params.push((name.clone(), written));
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
            (
                Law::Exponential { rate, .. }
                | Law::Repairable { lambda: rate, .. }
                | Law::Tested { lambda: rate, .. },
                _,
            ) => ("lambda", Value::clone(rate)),
            _ => ("q", value.clone()),
        };
        if figure.number.is_zero() || share.is_zero() {
            return Ok(certain(false));
        }
        let figures: Node =
            Node::map([(key, self.written(&figure, &share, (key, &definition.name)))]);
        Ok(match (&value.law, self.treatment) {
            (Law::Repairable { mu, .. }, _) => figures.with(
                "mu",
                self.written(mu, &Exact::ONE, ("mu", &definition.name)),
            ),
            (
                Law::Tested {
                    mu,
                    interval,
                    first,
                    ..
                },
                _,
            ) => {
                // A first test at the start, or after one interval, is what nubar takes anyway.
                let first = Some(first)
                    .filter(|first| !first.number.is_zero() && first.number != interval.number);
                let given = [
                    ("mu", mu.as_ref()),
                    ("test", Some(interval)),
                    ("first_test", first),
                ]
                .into_iter();
                given.fold(figures, |figures, (key, value)| match value {
                    Some(value) => figures.with(
                        key,
                        self.written(value, &Exact::ONE, (key, &definition.name)),
                    ),
                    None => figures,
                })
            }
            (_, Treatment::Repaired) => figures.with("mttr", REPAIR.into()),
            (_, Treatment::NeverRepaired) => figures.with("mu", "0".into()),
            (_, Treatment::Fixed) => figures,
        })
    }
}

/// Asks about the numbers that SCRAM and the specification read differently.
fn ask_about_numbers(
    values: &Values,
    bare_rates: &[&str],
    options: &Options,
    account: &mut Account,
) {
    let converted = listed(&Vec::from_iter(&values.computed_with), 12);
    let text = match (converted.as_str(), bare_rates) {
        ("", []) => None,
        ("", _) => Some(format!(
            "These have a rate where a probability belongs: {}. Do the units count?",
            listed(bare_rates, 12)
        )),
        _ => Some(format!(
            "These have a unit other than hours, and arithmetic that may convert it already: {converted}. Do the units count?"
        )),
    };
    if let Some(text) = text.filter(|_| options.converts_units.is_none()) {
        let no = "no: every number is as written, as in SCRAM";
        let yes = "yes: each is converted to hours, and a rate is a failure rate";
        let answers = [(no, "as-written"), (yes, "converted")];
        account.ask(
            text,
            answers.map(|(meaning, how)| Answer::new(meaning, "units", how)),
        );
    }
    if values.has_histogram && options.bins_have_weights.is_none() {
        let value = Answer::new("its value, as in the specification", "histogram", "values");
        let meaning = "the weight of the values between its bounds, as in SCRAM";
        let text = "What is the second number of each bin of a histogram?";
        account.ask(text, [value, Answer::new(meaning, "histogram", "weights")]);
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
    let expression = group_expression(group, "factor")?;
    let value = values.of(expression)?;
    check_share(&value, expression).map(|()| value)
}
