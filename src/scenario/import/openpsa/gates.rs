//! This module finds the top gate, and the part of the model that it depends on.

use std::vec::IntoIter;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{
    Definitions, Element, Sort, constant, content, house_state, only_child, tag,
};
use super::fault::{Checked, refuse};
use crate::error::{Result, bail};
use crate::scenario::import::{Account, Options};
use crate::text::listed;

pub const REFERENCES: [&str; 4] = ["gate", "basic-event", "house-event", "event"];

pub fn top_gate(
    definitions: &Definitions,
    options: &Options,
    account: &mut Account,
) -> Result<usize> {
    let gates =
        || (0..definitions.all.len()).filter(|&index| definitions.all[index].sort == Sort::Gate);
    let named: FxHashSet<usize> = gates()
        .flat_map(|gate| definitions.all[gate].element.descendants())
        .filter(|inner| REFERENCES.contains(&tag(*inner)))
        .filter_map(|reference| definitions.resolve(reference).ok())
        .collect();
    let told = gates().find(|&gate| options.sheet.as_ref() == Some(&definitions.all[gate].name));
    let tops: Vec<usize> = gates().filter(|gate| !named.contains(gate)).collect();
    match (told, &tops[..], gates().next()) {
        (Some(gate), ..) => Ok(gate),
        (_, _, None) => bail!("this file defines no gate; give the one that has the fault tree"),
        (_, [], Some(in_a_circle)) => Ok(in_a_circle),
        (_, [only], _) if options.sheet.is_none() => Ok(*only),
        _ => {
            let names = tops
                .iter()
                .map(|&gate| definitions.all[gate].name.clone())
                .collect();
            let likely: Vec<usize> = (0..tops.len()).collect();
            Ok(tops[account.choose("gate", names, &likely, options.sheet.as_deref())?])
        }
    }
}

/// This is what the constants say of a formula.
#[derive(Clone, Copy, Default)]
struct Truth {
    value: Option<bool>,
    /// The formula has a connective in it that no block stands for.
    is_unwritable: bool,
}

/// This holds what lies below the top gate.
#[derive(Default)]
pub struct Reach<'a> {
    /// Each definition comes after all those that it names.
    pub used: Vec<usize>,
    /// Each definition is named so many times.
    pub uses: Vec<usize>,
    /// No block stands for these formulas, but the constants settle their values.
    pub settled: FxHashMap<Element<'a>, bool>,
}

impl<'a> Reach<'a> {
    pub fn of(definitions: &Definitions<'a>, top: usize) -> Checked<'a, Self> {
        definitions.check_single(top)?;
        let mut reach: Reach = Reach::default();
        reach.walk(definitions, top)?;
        let mut truths: Vec<Truth> = vec![Truth::default(); definitions.all.len()];
        for index in reach.used.clone() {
            let element = definitions.all[index].element;
            match definitions.all[index].sort {
                Sort::House => truths[index].value = Some(house_state(element)?),
                Sort::Gate => {
                    truths[index] = reach.truth(only_child(element)?, definitions, &truths)?
                }
                _ => {}
            }
        }
        // What only a settled formula names is not used after all.
        reach.walk(definitions, top)?;
        Ok(reach)
    }

    fn truth(
        &mut self,
        formula: Element<'a>,
        definitions: &Definitions<'a>,
        truths: &[Truth],
    ) -> Checked<'a, Truth> {
        if REFERENCES.contains(&tag(formula)) {
            return Ok(truths[definitions.resolve(formula)?]);
        }
        let mut inputs: Vec<Option<bool>> = Vec::new();
        let mut is_unwritable = !matches!(tag(formula), "and" | "or" | "atleast" | "constant");
        for input in content(formula) {
            let truth = self.truth(input, definitions, truths)?;
            inputs.push(truth.value);
            is_unwritable |= truth.is_unwritable;
        }
        let value: Option<bool> = match tag(formula) {
            "constant" => Some(constant(formula)?),
            _ => value_of(formula, &inputs),
        };
        if is_unwritable {
            self.settled.extend(value.map(|value| (formula, value)));
        }
        Ok(Truth {
            value,
            is_unwritable: is_unwritable && value.is_none(),
        })
    }

    /// Returns the definitions that a gate names, with repeats.
    fn inputs(&self, definitions: &Definitions<'a>, index: usize) -> Checked<'a, IntoIter<usize>> {
        let mut found: Vec<usize> = Vec::new();
        let mut open: Vec<Element> = Vec::new();
        if definitions.all[index].sort == Sort::Gate {
            open.push(definitions.all[index].element);
        }
        while let Some(element) = open.pop() {
            if REFERENCES.contains(&tag(element)) {
                found.push(definitions.resolve(element)?);
            } else if !self.settled.contains_key(&element) {
                open.extend(content(element));
            }
        }
        found.reverse();
        Ok(found.into_iter())
    }

    fn walk(&mut self, definitions: &Definitions<'a>, top: usize) -> Checked<'a, ()> {
        self.used.clear();
        self.uses = vec![0; definitions.all.len()];
        let mut is_on_path = vec![false; definitions.all.len()];
        let mut path = vec![(top, self.inputs(definitions, top)?)];
        is_on_path[top] = true;
        while let Some((gate, ahead)) = path.last_mut() {
            let Some(next) = ahead.next() else {
                is_on_path[*gate] = false;
                self.used.push(*gate);
                path.pop();
                continue;
            };
            if is_on_path[next] {
                let names: Vec<&str> = path
                    .iter()
                    .map(|(gate, _)| *gate)
                    .skip_while(|&gate| gate != next)
                    .chain([next])
                    .map(|gate| definitions.all[gate].name.as_str())
                    .collect();
                return Err(refuse(
                    definitions.all[next].element,
                    format!(
                        "gates are inputs of each other ({}); break the circle",
                        listed(&names, 20)
                    ),
                ));
            }
            self.uses[next] += 1;
            if self.uses[next] == 1 {
                is_on_path[next] = true;
                path.push((next, self.inputs(definitions, next)?));
            }
        }
        Ok(())
    }
}

/// Returns a connective's value, if that is the same whatever its unknown inputs are.
fn value_of(formula: Element, inputs: &[Option<bool>]) -> Option<bool> {
    let all = inputs.len();
    let bound = |name: &str| formula.attribute(name)?.trim().parse::<usize>().ok();
    let holds = |happened: usize| match (tag(formula), all) {
        (_, 0) => None,
        ("and", _) => Some(happened == all),
        ("or", _) => Some(happened > 0),
        ("nand", _) | ("not", 1) => Some(happened < all),
        ("nor", _) => Some(happened == 0),
        ("xor", _) => Some(happened % 2 == 1),
        ("iff", 2) => Some(happened != 1),
        ("atleast", _) => Some(happened >= bound("min")?),
        ("cardinality", _) => Some((bound("min")?..=bound("max")?).contains(&happened)),
        _ => None,
    };
    match (tag(formula), inputs) {
        ("imply", [Some(false), _] | [_, Some(true)]) => Some(true),
        ("imply", [Some(true), Some(false)]) => Some(false),
        _ => {
            let least = inputs.iter().filter(|input| **input == Some(true)).count();
            let most = inputs.iter().filter(|input| **input != Some(false)).count();
            holds(least)
                .filter(|first| (least..=most).all(|happened| holds(happened) == Some(*first)))
        }
    }
}
