//! How an evaluator answers for a network: by its chain, or by its tree.

use std::sync::Arc;
use std::time::Duration;

use super::bounds::{Bounds, FULL};
use super::budget::over_budget;
use super::evaluator::Evaluator;
use super::measures::Outcome;
use super::methods::decomposition::{Decomposition, Edge, End, Goal, Influence, Network, Precise};
use super::methods::family::Steps;
use super::methods::product::Liveness;
use super::routes::Routes;
use super::sensitivity::Sensitivity;
use super::structure::{Opening, Structure};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Chance, EventId, Given, Graph, Kind, Parts};
use crate::number::{Interval, Ring};

/// Importances are held to this, as the relative error of what they are made of.
const FULL_INFLUENCE: f64 = 2e-10;
/// A block may be used many times, so each of its components may add only this to its error.
const ERROR_A_COMPONENT: f64 = 5e-15;
/// The share of the time for importances that goes to the results which they are measured against.
const FOR_THE_OUTCOME: f64 = 0.25;

/// A network as its tree sees it. The events are numbered as the system's leaves are.
struct DecompositionInput<'a> {
    routes: &'a Routes,
    tree: Arc<Decomposition>,
    chances: Vec<Chance<Precise>>,
    /// At most how many shared events its chain would have to remember at once.
    shared: usize,
}

impl Evaluator {
    /// Compiles the chain of a network, which until it is needed has none.
    pub fn compile_chain(&self, control: &Control) -> Result<()> {
        match &self.steps {
            Steps::Network(routes) => routes.chain(self.budget, control).map(drop),
            _ => Ok(()),
        }
    }

    /// Fails at once where there can be no exact fractions for want of a chain.
    pub fn compile_all_chains(&self, control: &Control) -> Result<()> {
        let mut inner = self.blocks.values().chain(&self.shared);
        inner.try_for_each(|inner| inner.compile_all_chains(control))?;
        self.compile_chain(control)
    }

    /// Whether it is anything but a network for which the tree might be the better route.
    pub(super) fn is_narrow(&self) -> bool {
        !matches!(&self.steps, Steps::Network(routes) if !routes.is_narrow(0))
    }

    /// Whether the system or one of its blocks might have only bounds.
    pub fn may_be_bounded(&self) -> bool {
        let mut inner = self.blocks.values().chain(&self.shared);
        let is_entangled = matches!(self.steps, Steps::Network(_)) && self.system.is_dependent();
        is_entangled || !self.is_narrow() || inner.any(|inner| inner.may_be_bounded())
    }

    pub fn has_bounded_blocks(&self) -> bool {
        !self.values.spread.is_none()
    }

    /// How far a chance or an importance can be off because of those, as a share of it.
    pub fn spread(&self) -> f64 {
        self.values.spread.of_a_chance()
    }

    /// Unless the system is no network, or one that only its chain should answer for.
    fn wired(&self, given: &[Given], control: &Control) -> Result<Option<DecompositionInput<'_>>> {
        let (Steps::Network(routes), Kind::Network(graph)) = (&self.steps, &self.system.kind)
        else {
            return Ok(None);
        };
        if self.system.has_entangled_blocks()
            || (!self.system.is_dependent() && routes.is_narrow(0))
        {
            return Ok(None);
        }
        let shared = match routes.compiled().filter(|_| routes.is_narrow(0)) {
            Some(chain) => Liveness::new(&self.system, chain, control)?
                .map_or(usize::MAX, |liveness| liveness.most_open),
            None => self.system.all_events() - self.system.slot_events(),
        };
        if routes.is_narrow(shared) {
            return Ok(None);
        }
        let structure: Structure = Structure::new(self, 1, Opening::Entangled, usize::MAX)?;
        let mut parts: Vec<(&Evaluator, u32)> =
            vec![(self, Parts::PERFECT); self.system.all_events()];
        for event in &structure.events {
            parts[event.id.0] = (event.owner, event.part);
        }
        let inputs: &[u32] = structure.gates[structure.top as usize].inputs();
        let events_of = |slot: usize| {
            let events: Vec<EventId> = structure.conjunction(inputs[slot]);
            events.into_iter().map(|event| event.0 as u32).collect()
        };
        let tree = routes.tree(network(graph, parts.len(), events_of));
        if !tree.has_plan(control)? {
            return Ok(None);
        }
        for &Given { event, is_up } in given {
            parts[event.0] = (self, Parts::held(is_up));
        }
        let chance = |(owner, part): (&Evaluator, u32)| {
            let chance = owner.values.precise(part, 0);
            let f = if self.is_rated(1) {
                chance.f
            } else {
                Precise::zero()
            };
            Chance { f, ..chance }
        };
        Ok(Some(DecompositionInput {
            routes,
            tree,
            chances: parts.into_iter().map(chance).collect(),
            shared,
        }))
    }

    fn goal(&self, full: f64, share: f64, control: &Control) -> Goal {
        let effort = control.effort();
        // Two more digits make it unlikely that the bounds straddle a step of the last one.
        let asked = effort.digits.map(|digits| 0.1f64.powi(digits as i32 + 2));
        Goal {
            tolerance: asked.unwrap_or(full).max(4e-15),
            time: control.time().mul_f64(share),
            work: None,
            bytes: self.budget,
        }
    }

    /// The outcome from the tree where that is the better route, and otherwise `by_chain`.
    pub(super) fn by_best_route(
        &self,
        given: &[Given],
        by_chain: impl Fn() -> Result<Vec<Option<Outcome>>>,
        control: &Control,
    ) -> Result<Vec<Option<Outcome>>> {
        let by_chain = || self.compile_chain(control).and_then(|()| by_chain());
        let Some(wired) = self.wired(given, control)? else {
            return by_chain();
        };
        let full = match self.system.name {
            Some(_) => FULL.min(ERROR_A_COMPONENT * self.system.components as f64),
            None => FULL,
        };
        let goal = self.goal(full, 1.0, control);
        let bounds = std::cell::Cell::new(Bounds::UNKNOWN);
        let pursue = |work: Option<usize>, lost: Duration| {
            let time = goal.time.saturating_sub(lost).max(goal.time / 4);
            let goal = Goal { work, time, ..goal };
            let (found, end) = wired.tree.bounds(&wired.chances, goal, control)?;
            bounds.set(found);
            Ok(end)
        };
        match wired
            .routes
            .choose(wired.shared, &pursue, by_chain, control)?
        {
            Some(outcomes) => Ok(outcomes),
            None => Ok(vec![Some(self.outcome_within(bounds.get())?)]),
        }
    }

    fn outcome_within(&self, bounds: Bounds) -> Result<Outcome> {
        if bounds == Bounds::UNKNOWN {
            return Err(over_budget("this network", self.budget));
        }
        Ok(Outcome::within(bounds))
    }

    /// The sensitivity `by_chain` where that can be had, as it gives every digit of every part.
    pub(super) fn sensitivity_by_best_route(
        &self,
        by_chain: impl Fn() -> Result<Sensitivity>,
        control: &Control,
    ) -> Result<Sensitivity> {
        let by_chain = || self.compile_chain(control).and_then(|()| by_chain());
        let Some(DecompositionInput {
            routes,
            tree,
            chances,
            shared,
        }) = self.wired(&[], control)?
        else {
            return by_chain();
        };
        if control.effort().digits.is_none()
            && let Some(found) = routes.by_chain_if_possible(shared, by_chain, control)?
        {
            return Ok(found);
        }
        control.begin("importance");
        let (bounds, end) =
            tree.bounds(&chances, self.goal(FULL, FOR_THE_OUTCOME, control), control)?;
        let outcome = vec![Some(self.outcome_within(bounds)?)];
        let outcome = self.completed(outcome, &[1], control)?[0];
        let share = if end == End::Reached {
            0.9
        } else {
            1.0 - FOR_THE_OUTCOME
        };
        let goal = self.goal(FULL_INFLUENCE, share, control);
        let (influences, end) = tree.influences(&chances, goal, control)?;
        if end != End::Reached || routes.may_have_chain() {
            control.note_bounded();
        }
        let middles =
            |of: fn(&Influence) -> Interval| influences.iter().map(move |own| of(own).middle());
        Ok(Sensitivity {
            birnbaum: middles(|own| own.birnbaum).collect(),
            improved: (0..)
                .map(EventId)
                .zip(middles(|own| own.improved))
                .collect(),
            worsened: (0..)
                .map(EventId)
                .zip(middles(|own| own.worsened))
                .collect(),
            error: 0.0,
            influences,
            outcome,
        })
    }
}

/// With the nodes sorted by name, so that the file's order has no effect.
fn network(graph: &Graph, events: usize, events_of: impl Fn(usize) -> Vec<u32>) -> Network {
    let mut by_name: Vec<usize> = (0..graph.nodes.len()).collect();
    by_name.sort_by_key(|&node| &graph.nodes[node]);
    let mut numbers = vec![0; by_name.len()];
    for (number, &node) in (0..).zip(&by_name) {
        numbers[node] = number;
    }
    let of_node = |node: usize| events_of(graph.node_slot(node));
    let edge = |(slot, &(from, to)): (usize, &(usize, usize))| Edge {
        ends: [numbers[from], numbers[to]],
        needs: [events_of(slot), of_node(from), of_node(to)].concat(),
    };
    Network {
        nodes: numbers.len(),
        events,
        edges: graph.edges.iter().enumerate().map(edge).collect(),
        terminals: graph.terminals.iter().map(|&node| numbers[node]).collect(),
        vital: graph
            .terminals
            .iter()
            .flat_map(|&node| of_node(node))
            .collect(),
    }
}
