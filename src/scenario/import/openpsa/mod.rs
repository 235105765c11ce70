//! Fault trees in the Open-PSA exchange format, as blocks and shared parts.
//!
//! An event is a failure, so an OR gate is a series and an AND gate a parallel. What is named
//! more than once becomes a shared part.

mod definitions;
mod events;

#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::message::advised;
use super::{Account, Options};
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::text::{counted, listed, quoted};
use definitions::{Definitions, Element, Sort, content, name_of, refuse, tag};
use events::{Events, MISSION_HOURS, Treatment, certain, constant};

const REFERENCES: [&str; 4] = ["gate", "basic-event", "house-event", "event"];
/// A gate at this depth of blocks becomes a shared part, which starts the count of nesting again.
const DEEPEST: usize = 24;

/// Returns the scenario, without its version.
pub fn read(
    document: &roxmltree::Document,
    options: &Options,
    account: &mut Account,
) -> Result<Node> {
    let definitions = Definitions::read(document.root_element())?;
    let inputs = inputs(&definitions)?;
    let top = top_gate(&definitions, &inputs, options, account)?;
    let (used, uses) = reached(&definitions, &inputs, top)?;
    let events = Events::new(&definitions, &used, options.repair.as_deref())?;
    let mut writer = ScenarioWriter {
        definitions: &definitions,
        events,
        uses,
        written: FxHashSet::default(),
        shared: Vec::new(),
        waiting: VecDeque::new(),
    };
    let gate = &definitions.all[top];
    let system = writer.system(&gate.name, formula_of(gate.element)?, 0)?;
    let mut blocks = Vec::new();
    while let Some((name, formula, depth)) = writer.waiting.pop_front() {
        blocks.push((name.clone(), writer.system(&name, formula, depth)?));
    }
    account.note(format!(
        "the top event {} is the system's failure: {}, {}",
        quoted(&gate.name),
        counted(blocks.len(), "block"),
        counted(writer.shared.len(), "shared part")
    ));
    tell_of_time(&writer.events, account);
    let map = |entries: &[(String, Node)]| match entries {
        [] => Node::Null,
        _ => Node::map(
            entries
                .iter()
                .map(|(name, node)| (name.as_str(), node.clone())),
        ),
    };
    let tree = gate
        .element
        .ancestors()
        .filter(|outer| tag(*outer) == "define-fault-tree")
        .map(name_of)
        .last();
    let params = if writer.events.params.keys().next().is_some() {
        writer.events.params
    } else {
        Node::Null
    };
    Ok(Node::map([("name", tree.unwrap_or(&gate.name).into())])
        .with("params", params)
        .with("shared", map(&writer.shared))
        .with("blocks", map(&blocks))
        .with("system", system))
}

fn tell_of_time(events: &Events, account: &mut Account) {
    let rates = counted(events.rates, "exponential event");
    match events.treatment {
        Treatment::Repaired => account.note("every event is repaired in the time of the param repair, and the results are for the steady state"),
        _ if events.rates == 0 => account.note(advised("the events have no repair times, so there is no failure frequency", "--repair to give them one")),
        Treatment::NeverRepaired => account.note(advised(format!("{rates}: never repaired, so ask for the results at the mission's end, such as \
                {MISSION_HOURS} h"), "--repair for a steady state")),
        Treatment::Fixed => account.doubt(advised(format!("{rates}: taken as the chance of failing within its time, or a mission of \
                {MISSION_HOURS} h"), "--repair to keep the rates")),
    }
}

fn formula_of(gate: Element) -> Result<Element> {
    let mut formulas = content(gate);
    match (formulas.next(), formulas.next()) {
        (Some(formula), None) => Ok(formula),
        _ => Err(refuse(gate, "it needs exactly one formula, such as <or>")),
    }
}

/// Returns, for each definition, the definitions that it names, with repeats.
fn inputs(definitions: &Definitions) -> Result<Vec<Vec<usize>>> {
    let of_gate = |gate: Element| {
        let references = gate
            .descendants()
            .filter(|inner| REFERENCES.contains(&tag(*inner)));
        references
            .map(|reference| definitions.resolve(reference))
            .collect()
    };
    let all = definitions.all.iter();
    all.map(|definition| {
        if definition.sort == Sort::Gate {
            of_gate(definition.element)
        } else {
            Ok(Vec::new())
        }
    })
    .collect()
}

fn top_gate(
    definitions: &Definitions,
    inputs: &[Vec<usize>],
    options: &Options,
    account: &mut Account,
) -> Result<usize> {
    let named: FxHashSet<usize> = inputs.iter().flatten().copied().collect();
    let gates = || (0..inputs.len()).filter(|&index| definitions.all[index].sort == Sort::Gate);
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

/// Returns the definitions below the top, and how often each is named there.
fn reached(
    definitions: &Definitions,
    inputs: &[Vec<usize>],
    top: usize,
) -> Result<(Vec<usize>, Vec<usize>)> {
    let mut uses = vec![0; inputs.len()];
    let mut needs_shared_parts = vec![false; inputs.len()];
    let mut used = Vec::new();
    let mut path = vec![(top, inputs[top].iter())];
    needs_shared_parts[top] = true;
    while let Some((gate, ahead)) = path.last_mut() {
        let Some(&next) = ahead.next() else {
            needs_shared_parts[*gate] = false;
            path.pop();
            continue;
        };
        if needs_shared_parts[next] {
            let circle = path
                .iter()
                .map(|(gate, _)| *gate)
                .skip_while(|&gate| gate != next)
                .chain([next]);
            let names: Vec<&str> = circle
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
        uses[next] += 1;
        if uses[next] == 1 {
            used.push(next);
            needs_shared_parts[next] = true;
            path.push((next, inputs[next].iter()));
        }
    }
    Ok((used, uses))
}

struct ScenarioWriter<'a> {
    definitions: &'a Definitions<'a>,
    events: Events<'a>,
    uses: Vec<usize>,
    /// The definitions that are among the shared parts.
    written: FxHashSet<usize>,
    shared: Vec<(String, Node)>,
    /// The blocks still to write: name, formula and depth.
    waiting: VecDeque<(String, Element<'a>, usize)>,
}

impl<'a> ScenarioWriter<'a> {
    fn system(&mut self, name: &str, formula: Element<'a>, depth: usize) -> Result<Node> {
        let kind = |kind: &str| Node::map([("kind", kind.into())]);
        let mut inputs: Vec<Element> = content(formula).collect();
        let system = match tag(formula) {
            "or" => kind("series"),
            "and" => kind("parallel"),
            "atleast" => {
                let least = formula
                    .attribute("min")
                    .and_then(|least| least.trim().parse::<usize>().ok());
                let least = least.filter(|least| (1..=inputs.len()).contains(least));
                let least = least.ok_or_else(|| {
                    refuse(
                        formula,
                        format!(
                            "<atleast> needs a min from 1 to its {} inputs",
                            inputs.len()
                        ),
                    )
                })?;
                kind("k-out-of-n")
                    .with("k", Node::text(least))
                    .with("mode", "F".into())
            }
            only if only == "constant" || REFERENCES.contains(&only) => {
                inputs = vec![formula];
                kind("series")
            }
            other => {
                return Err(refuse(
                    formula,
                    format!(
                        "<{other}> is not supported, as a failure must never help; use and, or and atleast"
                    ),
                ));
            }
        };
        if inputs.is_empty() {
            return Err(refuse(
                formula,
                format!("<{}> has no inputs; give it one", tag(formula)),
            ));
        }
        let rows = (1..)
            .zip(inputs)
            .map(|(number, input)| self.row(format!("{name} ({number})"), input, depth + 1));
        Ok(system.with(
            "components",
            Node::list(rows.collect::<Result<Vec<Node>>>()?),
        ))
    }

    /// Returns the row for one input. A formula that is written in place becomes the block
    /// `spare_name`.
    fn row(&mut self, spare_name: String, input: Element<'a>, depth: usize) -> Result<Node> {
        if tag(input) == "constant" {
            return constant(input).map(certain);
        }
        if !REFERENCES.contains(&tag(input)) {
            self.waiting.push_back((spare_name.clone(), input, depth));
            return Ok(Node::map([("block", Node::text(spare_name))]));
        }
        let index = self.definitions.resolve(input)?;
        let definition = &self.definitions.all[index];
        if self.uses[index] > 1 || (definition.sort == Sort::Gate && depth > DEEPEST) {
            return Ok(Node::map([("shared", self.share(index)?)]));
        }
        let part = self.part(index, depth)?;
        let fields = part.keys().map(|key| (key, part.get(key).clone()));
        Ok(Node::map(
            [("name", Node::text(&definition.name))]
                .into_iter()
                .chain(fields),
        ))
    }

    /// Makes the definition a shared part, and returns that part's name.
    fn share(&mut self, index: usize) -> Result<Node> {
        let definition = &self.definitions.all[index];
        let is_taken =
            definition.sort == Sort::Group && self.definitions.has_event(&definition.name);
        let name = if is_taken {
            format!("{} (common)", definition.name)
        } else {
            definition.name.clone()
        };
        if self.written.insert(index) {
            let part = self.part(index, 0)?;
            self.shared.push((name.clone(), part));
        }
        Ok(Node::text(name))
    }

    fn part(&mut self, index: usize, depth: usize) -> Result<Node> {
        let all = &self.definitions.all;
        let definition = &self.definitions.all[index];
        match definition.sort {
            Sort::Gate => {
                self.waiting.push_back((
                    definition.name.clone(),
                    formula_of(definition.element)?,
                    depth,
                ));
                Ok(Node::map([("block", Node::text(&definition.name))]))
            }
            Sort::Member => {
                let group = all[..index]
                    .iter()
                    .rposition(|earlier| earlier.sort == Sort::Group)
                    .unwrap_or(index);
                Ok(self
                    .events
                    .figures(index)?
                    .with("needs", Node::list([self.share(group)?])))
            }
            _ => self.events.figures(index),
        }
    }
}
