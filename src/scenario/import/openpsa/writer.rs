//! Gates and events as blocks and shared parts.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::definitions::{Definitions, Element, Sort, constant, content, only_child, tag};
use super::events::{Events, certain};
use super::fault::{Checked, refuse};
use super::gates::{REFERENCES, Reach};
use super::spelling::Spellings;
use crate::scenario::Node;

/// A gate at this depth of blocks becomes a shared part, which starts the count of nesting again.
const DEEPEST: usize = 24;

pub struct ScenarioWriter<'a> {
    definitions: &'a Definitions<'a>,
    reach: Reach<'a>,
    pub events: Events<'a>,
    pub shared: Vec<(String, Node)>,
    pub blocks: Vec<(String, Node)>,
    /// Each definition that is among the shared parts has its name, by its index.
    shared_names: FxHashMap<usize, String>,
    shared_spellings: Spellings,
    block_spellings: Spellings,
    /// Each block that is still to be written has its name, formula and depth.
    waiting: VecDeque<(String, Element<'a>, usize)>,
}

impl<'a> ScenarioWriter<'a> {
    pub fn new(definitions: &'a Definitions<'a>, reach: Reach<'a>, events: Events<'a>) -> Self {
        ScenarioWriter {
            definitions,
            reach,
            events,
            shared: Vec::new(),
            blocks: Vec::new(),
            shared_names: FxHashMap::default(),
            shared_spellings: Spellings::default(),
            block_spellings: Spellings::default(),
            waiting: VecDeque::new(),
        }
    }

    /// Returns the system of the top gate, and writes all that it needs.
    pub fn write(&mut self, name: &str, gate: Element<'a>) -> Checked<'a, Node> {
        let system = self.system(name, only_child(gate)?, 0)?;
        while let Some((name, formula, depth)) = self.waiting.pop_front() {
            let block: Node = self.system(&name, formula, depth)?;
            self.blocks.push((name, block));
        }
        Ok(system)
    }

    /// Returns the fields that name a new block, which is written later.
    fn block(&mut self, name: &str, formula: Element<'a>, depth: usize) -> Node {
        let name = self.block_spellings.unique(name);
        self.waiting.push_back((name.clone(), formula, depth));
        Node::map([("block", Node::text(name))])
    }

    fn system(&mut self, name: &str, formula: Element<'a>, depth: usize) -> Checked<'a, Node> {
        let kind = |kind: &str| Node::map([("kind", kind.into())]);
        let mut inputs: Vec<Element> = content(formula).collect();
        let system = match tag(formula) {
            only if only == "constant"
                || REFERENCES.contains(&only)
                || self.reach.settled.contains_key(&formula) =>
            {
                inputs = vec![formula];
                kind("series")
            }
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
            other => {
                return Err(refuse(
                    formula,
                    format!(
                        "<{other}> is not supported, as a failure must never help; use \
                            and, or and atleast"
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
            Node::list(rows.collect::<Checked<Vec<Node>>>()?),
        ))
    }

    /// Returns the row for one input. A formula that is written in place becomes the block
    /// `spare_name`.
    fn row(&mut self, spare_name: String, input: Element<'a>, depth: usize) -> Checked<'a, Node> {
        if tag(input) == "constant" {
            return constant(input).map(certain);
        }
        if let Some(&has_happened) = self.reach.settled.get(&input) {
            return Ok(certain(has_happened));
        }
        if !REFERENCES.contains(&tag(input)) {
            return Ok(self.block(&spare_name, input, depth));
        }
        let index = self.definitions.resolve(input)?;
        let definition = &self.definitions.all[index];
        if self.reach.uses[index] > 1 || (definition.sort == Sort::Gate && depth > DEEPEST) {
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
    fn share(&mut self, index: usize) -> Checked<'a, Node> {
        if let Some(name) = self.shared_names.get(&index) {
            return Ok(Node::text(name));
        }
        let definition = &self.definitions.all[index];
        let is_taken =
            definition.sort == Sort::Group && self.definitions.has_event(&definition.name);
        let name = if is_taken {
            format!("{} (common)", definition.name)
        } else {
            definition.name.clone()
        };
        let name: String = self.shared_spellings.unique(&name);
        self.shared_names.insert(index, name.clone());
        let part = self.part(index, 0)?;
        self.shared.push((name.clone(), part));
        Ok(Node::text(name))
    }

    fn part(&mut self, index: usize, depth: usize) -> Checked<'a, Node> {
        let definition = &self.definitions.all[index];
        match definition.sort {
            Sort::Gate => Ok(self.block(&definition.name, only_child(definition.element)?, depth)),
            Sort::Member(group) => Ok(self
                .events
                .figures(index)?
                .with("needs", Node::list([self.share(group)?]))),
            _ => self.events.figures(index),
        }
    }
}
