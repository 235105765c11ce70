//! The top gate, and the part of the model that it depends on.

use std::vec::IntoIter;

use rustc_hash::FxHashSet;

use super::definitions::{Definitions, Element, Sort, content, tag};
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

/// What lies below the top gate.
#[derive(Default)]
pub struct Reach {
    /// The definitions, each after all those that it names.
    pub used: Vec<usize>,
    /// How often each definition is named.
    pub uses: Vec<usize>,
}

impl<'a> Reach {
    pub fn of(definitions: &Definitions<'a>, top: usize) -> Checked<'a, Self> {
        definitions.check_single(top)?;
        let mut reach: Reach = Reach::default();
        reach.walk(definitions, top)?;
        Ok(reach)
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
            } else {
                open.extend(content(element));
            }
        }
        found.reverse();
        Ok(found.into_iter())
    }

    fn walk(&mut self, definitions: &Definitions<'a>, top: usize) -> Checked<'a, ()> {
        self.used.clear();
        self.uses = vec![0; definitions.all.len()];
        let mut is_on_path: Vec<bool> = vec![false; definitions.all.len()];
        let mut path: Vec<(usize, IntoIter<usize>)> = vec![(top, self.inputs(definitions, top)?)];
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
