//! A formula is split into modules, which share no event with anything outside them, and each
//! module gets a decision diagram.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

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
/// What is left of a gate is factored again at most so many times, which keeps the work linear.
const DEEPEST_FACTORING: usize = 8;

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
        factored: factored(&gates, top, &is_module),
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

/// Takes common inputs out of the inputs of each gate, so that (a or x) and (a or y) becomes
/// a or (x and y). Each gate keeps its index and its meaning, and the new gates follow the old.
fn factored(gates: &[Gate], top: u32, is_module: &[bool]) -> Vec<Gate> {
    let users: Vec<u32> = users(gates, top);
    let mut factoring: Factoring = Factoring {
        gates: gates.to_vec(),
        stays_whole: (users.iter().zip(is_module))
            .map(|(&users, &is_module)| users > 1 || is_module)
            .collect(),
    };
    for (index, gate) in gates.iter().enumerate() {
        if let Some(all) = needs_all(gate)
            && (users[index] > 0 || index == top as usize)
        {
            let inputs: Vec<u32> = factoring.factor(all, gate.inputs().to_vec(), 0);
            factoring.gates[index] = plain(all, inputs);
        }
    }
    factoring.gates
}

struct Factoring {
    gates: Vec<Gate>,
    /// A module is not taken apart, and nor is a gate that another user would still need.
    stays_whole: Vec<bool>,
}

impl Factoring {
    fn add(&mut self, all: bool, inputs: Vec<u32>) -> u32 {
        if let [only] = inputs[..] {
            return only;
        }
        self.gates.push(plain(all, inputs));
        self.stays_whole.push(false);
        self.gates.len() as u32 - 1
    }

    /// Gives new inputs for a series, or for a parallel. The most common factor is taken out first.
    fn factor(&mut self, all: bool, mut terms: Vec<u32>, depth: usize) -> Vec<u32> {
        if depth == DEEPEST_FACTORING {
            return terms;
        }
        let mut holders: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (place, &term) in terms.iter().enumerate() {
            let gate: &Gate = &self.gates[term as usize];
            if !self.stays_whole[term as usize] && needs_all(gate) == Some(!all) {
                for &factor in gate.inputs() {
                    holders.entry(factor).or_default().push(place);
                }
            }
        }
        let mut groups: Vec<Vec<usize>> = holders.into_values().rev().collect();
        groups.sort_by_key(|places| std::cmp::Reverse(places.len()));
        let mut is_taken: Vec<bool> = vec![false; terms.len()];
        for mut places in groups {
            places.retain(|&place| !is_taken[place]);
            if places.len() > 1 {
                let group: Vec<u32> = places.iter().map(|&place| terms[place]).collect();
                let joined: u32 = self.join(all, &group, depth);
                for place in places {
                    terms[place] = joined;
                    is_taken[place] = true;
                }
            }
        }
        distinct(terms)
    }

    /// Gives one gate for the series or parallel of `terms`, with the inputs that they all have
    /// taken out. No term may have the same input twice.
    fn join(&mut self, all: bool, terms: &[u32], depth: usize) -> u32 {
        let mut counts: FxHashMap<u32, usize> = FxHashMap::default();
        for &term in terms {
            for &factor in self.gates[term as usize].inputs() {
                *counts.entry(factor).or_default() += 1;
            }
        }
        let split = |&term: &u32| -> (Vec<u32>, Vec<u32>) {
            let factors: &[u32] = self.gates[term as usize].inputs();
            factors
                .iter()
                .partition(|factor| counts[factor] == terms.len())
        };
        let mut common: Vec<u32> = split(&terms[0]).0;
        let rests: Vec<Vec<u32>> = terms.iter().map(|term| split(term).1).collect();
        // A term that has only the common inputs absorbs the others.
        if rests.iter().all(|rest| !rest.is_empty()) {
            let rests: Vec<u32> = rests.into_iter().map(|rest| self.add(!all, rest)).collect();
            let rests: Vec<u32> = self.factor(all, distinct(rests), depth + 1);
            common.push(self.add(all, rests));
        }
        self.add(!all, distinct(common))
    }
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
    /// The variables are ordered by these gates, since factoring can part inputs that belong together.
    gates: Vec<Gate>,
    /// The diagrams are built from these gates.
    factored: Vec<Gate>,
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
            match attempt.go_on(&self.factored, top) {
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
            || with_stack(stack, || first.go_on(&self.factored, top).ok()),
        );
        Ok([vec![first?], rest?].concat())
    }

    fn attempt(&self, top: u32, order: Order) -> Attempt<'a> {
        let mut variables: Vec<u32> = Vec::new();
        let mut seen: FxHashSet<u32> = [TRUE, FALSE].into_iter().collect();
        self.walk(top, top, order, &mut seen, &mut variables);
        let mut attempt: Attempt = Attempt {
            bdd: Bdd::new(self.control),
            variables,
            agenda: Vec::new(),
            done: 0,
            nodes: [(TRUE, bdd::ONE), (FALSE, bdd::ZERO)].into_iter().collect(),
        };
        attempt.bdd.most_nodes = usize::MAX / 32;
        for (level, &gate) in (0..).zip(&attempt.variables) {
            attempt
                .nodes
                .extend(attempt.bdd.variable(level).ok().map(|node| (gate, node)));
        }
        attempt.schedule(&self.factored, top);
        attempt
    }

    /// Lists the variables below a gate of the module `top`, in the order of their levels.
    fn walk(
        &self,
        index: u32,
        top: u32,
        order: Order,
        seen: &mut FxHashSet<u32>,
        variables: &mut Vec<u32>,
    ) {
        if !seen.insert(index) {
            return;
        }
        let gate = &self.gates[index as usize];
        if matches!(gate, Gate::Event(_)) || (index != top && self.is_module[index as usize]) {
            return variables.push(index);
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
        for input in inputs {
            self.walk(input, top, order, seen, variables);
        }
    }
}

impl Attempt<'_> {
    /// Puts a gate on the agenda after its inputs, unless it is there already or is a variable.
    fn schedule(&mut self, gates: &[Gate], index: u32) {
        if let Entry::Vacant(node) = self.nodes.entry(index) {
            node.insert(bdd::ZERO);
            for &input in gates[index as usize].inputs() {
                self.schedule(gates, input);
            }
            self.agenda.push(index);
        }
    }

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

    /// This takes a quadratic number of nodes without factoring, and an exponential number if the
    /// variables are ordered by the factored gates.
    #[test]
    fn a_series_that_alternates_between_two_shared_events_stays_linear() {
        const PAIRS: u32 = 500;
        let mut gates: Vec<Gate> = events(2 + 3 * PAIRS);
        let mut terms: Vec<u32> = Vec::new();
        for pair in 0..PAIRS {
            let common: u32 = 4 + 3 * pair;
            terms.push(add(&mut gates, false, vec![2, common, common + 1]));
            terms.push(add(&mut gates, false, vec![3, common, common + 2]));
        }
        let top: u32 = add(&mut gates, true, terms);
        let build = || compile(&gates, top, 20 * PAIRS as usize, &Control::default()).is_ok();
        assert!(with_stack(stack_for(gates.len()), build).unwrap());
    }
}
