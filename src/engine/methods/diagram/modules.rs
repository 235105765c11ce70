//! A formula is split into modules, which share no event with anything outside them, and each
//! module gets a decision diagram.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bdd::{self, Bdd, Stopped};
use super::evaluation::{Diagram, Diagrams, Input};
use super::formula::Gate;
use crate::control::{Control, on_both_cores, with_stack};
use crate::engine::methods::chain::{Chain, UP};
use crate::engine::structure::{FALSE, TRUE};
use crate::error::{Error, Result};

/// An order is given so many nodes before the others get their turn.
const FIRST_TURN: usize = 100_000;

/// Gives the bytes of stack for the recursion through gates, blocks and so many levels of a
/// diagram.
pub fn stack_for(levels: usize) -> usize {
    (8 << 20) + 600 * levels.min(1 << 20)
}

pub fn compile(gates: &[Gate], top: u32, most_nodes: usize, control: &Control) -> Result<Diagrams> {
    control.begin("building a decision diagram");
    let mut gates = merged(gates, top);
    let is_module = modules(&gates, top);
    let is_module = with_modules_grouped(&mut gates, top, is_module);
    let mut compiler = Compiler {
        sizes: sizes(&gates, &is_module),
        gates,
        is_module,
        diagrams: Vec::new(),
        most_nodes,
        control,
    };
    compiler.module(top)?;
    Ok(Diagrams(compiler.diagrams))
}

/// Counts for each gate how often the top and the gates below it have it as an input.
fn users(gates: &[Gate], top: u32) -> Vec<u32> {
    let mut users = vec![0; gates.len()];
    let mut open = vec![top];
    while let Some(gate) = open.pop() {
        for &input in gates[gate as usize].inputs() {
            users[input as usize] += 1;
            open.extend((users[input as usize] == 1).then_some(input));
        }
    }
    users
}

/// Gives true for a series, which needs all its inputs, and false for a parallel, which needs any
/// one.
fn needs_all(gate: &Gate) -> Option<bool> {
    match gate {
        Gate::AtLeast { k, inputs } if inputs.len() > 1 && (*k == 1 || *k == inputs.len()) => {
            Some(*k > 1)
        }
        _ => None,
    }
}

fn plain(needs_all: bool, inputs: Vec<u32>) -> Gate {
    Gate::AtLeast {
        k: if needs_all { inputs.len() } else { 1 },
        inputs,
    }
}

/// Merges each series into the series that alone uses it, and each parallel likewise.
fn merged(gates: &[Gate], top: u32) -> Vec<Gate> {
    let users = users(gates, top);
    let mut merged = Vec::<Gate>::with_capacity(gates.len());
    for gate in gates {
        let Some(all) = needs_all(gate) else {
            merged.push(gate.clone());
            continue;
        };
        let mut inputs = Vec::new();
        for &input in gate.inputs() {
            match &merged[input as usize] {
                inner if users[input as usize] == 1 && needs_all(inner) == Some(all) => {
                    inputs.extend(inner.inputs())
                }
                _ => inputs.push(input),
            }
        }
        merged.push(plain(all, inputs));
    }
    merged
}

/// Finds the modules by Dutuit and Rauzy's method: a gate is a module if all that is below it is
/// visited only between entering and leaving it.
fn modules(gates: &[Gate], top: u32) -> Vec<bool> {
    fn visit(gates: &[Gate], gate: u32, clock: &mut u32, times: &mut [[u32; 3]]) {
        *clock += 1;
        if times[gate as usize][0] == 0 {
            times[gate as usize][0] = *clock;
            gates[gate as usize]
                .inputs()
                .iter()
                .for_each(|&input| visit(gates, input, clock, times));
            *clock += 1;
            times[gate as usize][1] = *clock;
        }
        times[gate as usize][2] = *clock;
    }
    let mut times = vec![[0; 3]; gates.len()];
    let mut spans = Vec::<(u32, u32)>::new();
    visit(gates, top, &mut 0, &mut times);
    let mut is_module = Vec::new();
    for (gate, &[entered, left, last]) in gates.iter().zip(&times) {
        let below = gate
            .inputs()
            .iter()
            .filter(|&&input| input > FALSE)
            .map(|&input| spans[input as usize]);
        let (first, latest) = below.fold((u32::MAX, 0), |all, own| {
            (all.0.min(own.0), all.1.max(own.1))
        });
        is_module.push(first > entered && latest < left && spans.len() > FALSE as usize);
        spans.push((first.min(entered), latest.max(last)));
    }
    is_module
}

/// Gathers modules that are inputs of just the same gates into one module, if those gates are all
/// series or all parallels. The group then takes one variable of their diagram.
fn with_modules_grouped(gates: &mut Vec<Gate>, top: u32, mut is_module: Vec<bool>) -> Vec<bool> {
    let users: Vec<u32> = users(gates, top);
    let used: Vec<usize> = (0..gates.len())
        .filter(|&index| users[index] > 0 || index == top as usize)
        .collect();
    let mut parents: Vec<Vec<usize>> = vec![Vec::new(); gates.len()];
    for &index in &used {
        for &input in gates[index].inputs() {
            if is_module[input as usize] {
                parents[input as usize].push(index);
            }
        }
    }
    let mut siblings: BTreeMap<&[usize], Vec<u32>> = BTreeMap::new();
    for (module, parents) in (0..).zip(&parents) {
        if !parents.is_empty() {
            siblings.entry(parents).or_default().push(module);
        }
    }
    let mut group_of: Vec<Option<u32>> = vec![None; gates.len()];
    for (parents, members) in siblings {
        let first: &Gate = &gates[parents[0]];
        let is_whole_gate: bool = parents.len() == 1 && members.len() == first.inputs().len();
        if let Some(all) = needs_all(first)
            && members.len() > 1
            && !is_whole_gate
            && parents
                .iter()
                .all(|&parent| needs_all(&gates[parent]) == Some(all))
        {
            for &member in &members {
                group_of[member as usize] = Some(gates.len() as u32);
            }
            gates.push(plain(all, members));
            is_module.push(true);
        }
    }
    for index in used {
        if let Some(all) = needs_all(&gates[index]) {
            let inputs: &[u32] = gates[index].inputs();
            let others = inputs
                .iter()
                .copied()
                .filter(|&input| group_of[input as usize].is_none());
            let groups = inputs.iter().filter_map(|&input| group_of[input as usize]);
            gates[index] = plain(all, distinct(others.chain(groups)));
        }
    }
    is_module
}

/// Keeps the first of each gate that repeats.
fn distinct(gates: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut seen: FxHashSet<u32> = FxHashSet::default();
    gates
        .into_iter()
        .filter(|&gate| seen.insert(gate))
        .collect()
}

/// Counts the variables below each gate, as often as they are named.
fn sizes(gates: &[Gate], is_module: &[bool]) -> Vec<f64> {
    let mut sizes = vec![1.0; gates.len()];
    for (index, gate) in gates
        .iter()
        .enumerate()
        .filter(|(index, _)| !is_module[*index])
    {
        sizes[index] = gate
            .inputs()
            .iter()
            .map(|&input| sizes[input as usize])
            .sum();
    }
    sizes
}

/// An order says how a depth-first walk takes each gate's inputs. The walk gives the variables
/// their levels, on which the diagram's size depends in a way that cannot be forecast.
#[derive(Clone, Copy)]
enum Order {
    AsWritten,
    LargestFirst,
    SmallestFirst,
}

struct Compiler<'a> {
    gates: Vec<Gate>,
    is_module: Vec<bool>,
    sizes: Vec<f64>,
    diagrams: Vec<Diagram>,
    most_nodes: usize,
    control: &'a Control,
}

/// An attempt is one module's diagram in one order, as far as it has been built.
struct Attempt<'a> {
    bdd: Bdd<'a>,
    variables: Vec<u32>,
    /// The agenda lists each gate after its inputs. The first `done` of them are built.
    agenda: Vec<u32>,
    done: usize,
    nodes: FxHashMap<u32, u32>,
}

impl<'a> Compiler<'a> {
    fn module(&mut self, top: u32) -> Result<Input> {
        let (attempt, root) = self.race(top)?;
        let (nodes, top) = attempt.bdd.only(root);
        let input = |&gate: &u32| match self.gates[gate as usize] {
            Gate::Event(event) => Ok(Input::Event(event)),
            _ => self.module(gate),
        };
        let inputs = attempt.variables.iter().map(input).collect::<Result<_>>()?;
        self.diagrams.push(Diagram { nodes, top, inputs });
        Ok(Input::Module(self.diagrams.len() as u32 - 1))
    }

    /// The orders take turns, each with half as many nodes again. The one that is furthest behind drops
    /// out when they would pass the budget together.
    fn race(&self, top: u32) -> Result<(Attempt<'a>, u32)> {
        let mut attempts = Vec::<Attempt>::new();
        let mut turn = FIRST_TURN;
        for order in [Order::LargestFirst, Order::AsWritten, Order::SmallestFirst] {
            let mut attempt = self.attempt(top, order);
            attempt.bdd.most_nodes = turn.min(self.most_nodes);
            match attempt.go_on(&self.gates, top) {
                Ok(root) => return Ok((attempt, root)),
                Err(Stopped) => attempts.push(attempt),
            }
        }
        loop {
            self.control
                .report(attempts[0].bdd.size(), self.most_nodes)?;
            if turn >= self.most_nodes {
                return Err(Error::too_large(format!(
                    "the shared parts tie the blocks together too closely: a decision diagram of their {} events \
                    passes the limit of {} nodes; leave out the least likely events, or split the system",
                    attempts[0].variables.len(),
                    self.most_nodes
                )));
            }
            turn += turn / 2;
            attempts.sort_by_key(|attempt| std::cmp::Reverse(attempt.done));
            attempts.truncate((self.most_nodes / turn / 4).max(1));
            let roots = self.all_go_on(&mut attempts, top, turn.min(self.most_nodes))?;
            if let Some((index, root)) = roots
                .into_iter()
                .enumerate()
                .find_map(|(index, root)| Some((index, root?)))
            {
                return Ok((attempts.swap_remove(index), root));
            }
        }
    }

    /// Runs the attempts in parallel, each up to so many nodes, and gives the root of each that
    /// finishes.
    fn all_go_on(
        &self,
        attempts: &mut [Attempt],
        top: u32,
        nodes: usize,
    ) -> Result<Vec<Option<u32>>> {
        let Some((first, rest)) = attempts.split_first_mut() else {
            return Ok(Vec::new());
        };
        first.bdd.most_nodes = nodes;
        let stack = stack_for(first.variables.len());
        let (rest, first) = on_both_cores(
            || self.all_go_on(rest, top, nodes),
            || with_stack(stack, || first.go_on(&self.gates, top).ok()),
        );
        Ok([vec![first?], rest?].concat())
    }

    fn attempt(&self, top: u32, order: Order) -> Attempt<'a> {
        let nodes = [(TRUE, bdd::ONE), (FALSE, bdd::ZERO)].into_iter().collect();
        let mut attempt = Attempt {
            bdd: Bdd::new(self.control),
            variables: Vec::new(),
            agenda: Vec::new(),
            done: 0,
            nodes,
        };
        self.walk(top, top, order, &mut attempt);
        attempt.bdd.most_nodes = usize::MAX / 32;
        for (level, &gate) in (0..).zip(&attempt.variables) {
            attempt
                .nodes
                .extend(attempt.bdd.variable(level).ok().map(|node| (gate, node)));
        }
        attempt
    }

    fn walk(&self, index: u32, top: u32, order: Order, attempt: &mut Attempt) {
        if attempt.nodes.contains_key(&index) {
            return;
        }
        attempt.nodes.insert(index, bdd::ZERO);
        let gate = &self.gates[index as usize];
        if matches!(gate, Gate::Event(_)) || (index != top && self.is_module[index as usize]) {
            return attempt.variables.push(index);
        }
        let mut inputs = gate.inputs().to_vec();
        let size = |input: &u32| self.sizes[*input as usize];
        match (gate, order) {
            (Gate::Chain { .. }, _) | (_, Order::AsWritten) => {}
            (_, Order::LargestFirst) => {
                inputs.sort_by(|one, other| size(other).total_cmp(&size(one)))
            }
            (_, Order::SmallestFirst) => {
                inputs.sort_by(|one, other| size(one).total_cmp(&size(other)))
            }
        }
        inputs
            .into_iter()
            .for_each(|input| self.walk(input, top, order, attempt));
        attempt.agenda.push(index);
    }
}

impl Attempt<'_> {
    fn go_on(&mut self, gates: &[Gate], top: u32) -> std::result::Result<u32, Stopped> {
        while let Some(&index) = self.agenda.get(self.done) {
            let gate = &gates[index as usize];
            let inputs: Vec<u32> = gate
                .inputs()
                .iter()
                .map(|input| self.nodes[input])
                .collect();
            let node = match gate {
                Gate::AtLeast { k, .. } => at_least(&mut self.bdd, *k, inputs)?,
                Gate::Chain { chain, cells, .. } => through(&mut self.bdd, chain, *cells, &inputs)?,
                Gate::Event(_) => self.nodes[&index],
            };
            self.nodes.insert(index, node);
            self.done += 1;
        }
        Ok(self.nodes[&top])
    }
}

fn at_least(bdd: &mut Bdd, k: usize, mut inputs: Vec<u32>) -> std::result::Result<u32, Stopped> {
    // The lowest inputs go first, so that each input mostly stands above all that is built so far.
    inputs.sort_by_key(|&input| std::cmp::Reverse(bdd.top_levels(input)));
    // Entry j says that at least j of the inputs so far are up.
    let mut reached = vec![bdd::ZERO; k + 1];
    reached[0] = bdd::ONE;
    for (index, &input) in inputs.iter().enumerate() {
        let to_come = inputs.len() - 1 - index;
        for count in (k.saturating_sub(to_come).max(1)..=k.min(index + 1)).rev() {
            reached[count] = bdd.choose(input, reached[count - 1], reached[count])?;
        }
    }
    Ok(reached[k])
}

/// Builds the diagram of a chain, with a node for each state, from its last step back to its first.
fn through(
    bdd: &mut Bdd,
    chain: &Chain,
    cells: usize,
    inputs: &[u32],
) -> std::result::Result<u32, Stopped> {
    let last = if cells == 0 {
        &chain.opening
    } else {
        chain.stage(cells - 1, 0)
    };
    let verdicts = last
        .closing
        .iter()
        .flat_map(|closing| closing.all_targets());
    let mut ahead: Vec<u32> = verdicts
        .map(|&[end, _]| if end == UP { bdd::ONE } else { bdd::ZERO })
        .collect();
    let steps = (0..cells).flat_map(|cell| &chain.stage(cell, 0).steps);
    for (step, &input) in steps.rev().zip(inputs.iter().rev()) {
        let before =
            |&[up, down]: &[u32; 2]| bdd.choose(input, ahead[up as usize], ahead[down as usize]);
        ahead = step
            .all_targets()
            .iter()
            .map(before)
            .collect::<std::result::Result<_, _>>()?;
    }
    Ok(ahead[crate::engine::methods::chain::START as usize])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives the two constant gates, and so many events after them.
    fn events(count: u32) -> Vec<Gate> {
        let constants = [0, 1].map(|k| Gate::AtLeast {
            k,
            inputs: Vec::new(),
        });
        constants
            .into_iter()
            .chain((0..count).map(Gate::Event))
            .collect()
    }

    fn add(gates: &mut Vec<Gate>, all: bool, inputs: Vec<u32>) -> u32 {
        gates.push(plain(all, inputs));
        gates.len() as u32 - 1
    }

    #[test]
    fn events_that_always_come_together_take_one_variable() {
        let mut gates: Vec<Gate> = events(4);
        let one: u32 = add(&mut gates, true, vec![2, 3, 4]);
        let other: u32 = add(&mut gates, true, vec![2, 3, 5]);
        let top: u32 = add(&mut gates, false, vec![one, other]);
        let Diagrams(diagrams) = compile(&gates, top, 100, &Control::default()).unwrap();
        let variables: Vec<usize> = diagrams.iter().map(|own| own.inputs.len()).collect();
        assert_eq!(variables, [2, 3]);
    }
}
