//! A circuit is a small system with all its blocks written out as one list of decision nodes. It
//! is compiled once, and then takes any chances of the parts in a few nanoseconds a node.

use rustc_hash::FxHashMap;

use super::answers::Diagrammed;
use super::evaluation::Input;
use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::rounding::{FINAL_ROUNDING, ROUNDING, SMALLEST_RESULT, tolerance};
use crate::engine::route::Allowance;
use crate::engine::structure::Opening;
use crate::error::{Result, UnlessTooLarge};
use crate::model::{Chance, System};

/// With more components or nodes, evaluating just the blocks that have changed is as quick.
const MOST_COMPONENTS: usize = 1000;
const MOST_NODES: usize = 3000;

/// A leaf is one part of one system. All its copies have the same chance.
#[derive(Clone, Copy)]
pub struct Leaf<'a> {
    pub owner: &'a Instance,
    pub part: u32,
}

pub struct Circuit<'a> {
    pub leaves: Vec<Leaf<'a>>,
    /// Each node has the index of the value that it tests, and of those that follow if that is up
    /// and down. The values are the two constants, then the leaves, and then the nodes.
    nodes: Vec<[u32; 3]>,
    top: u32,
    /// The most roundings along one path.
    depth: usize,
    instance: &'a Instance,
}

/// A value has p, q and f, and the size of all that was subtracted on the way to f.
type Value = [f64; 4];

/// Tells whether a block's failover depends on the block's own results, which no event of a circuit can.
fn fails_over_a_block(system: &System) -> bool {
    system
        .used_blocks()
        .any(|(part, _)| system.failover_of(part).is_some())
}

impl<'a> Circuit<'a> {
    /// Gives `None` for a system that is too large, or that is more than gates over its parts.
    pub fn of(instance: &'a Instance, control: &Control) -> Result<Option<Self>> {
        let system = &instance.system;
        let is_unsuited = system.components > MOST_COMPONENTS
            || system.is_opaque()
            || instance.has_matrices
            || system.with_blocks().into_iter().any(fails_over_a_block);
        if is_unsuited {
            return Ok(None);
        }
        let opened = Diagrammed::opened(
            instance,
            system.table.cells(),
            Opening::All,
            Allowance::Trial,
            control,
        );
        let Some(Diagrammed {
            structure,
            diagrams,
        }) = opened
            .unless_too_large()?
            .filter(|opened| opened.diagrams.nodes() <= MOST_NODES)
        else {
            return Ok(None);
        };
        let mut leaves = Vec::new();
        let mut places = FxHashMap::default();
        let mut place_of = |owner: &'a Instance, part: u32| {
            *places
                .entry((std::ptr::from_ref(owner), part))
                .or_insert_with(|| {
                    leaves.push(Leaf { owner, part });
                    leaves.len() as u32 + 1
                })
        };
        let of_event = Vec::from_iter(
            structure
                .events
                .iter()
                .map(|event| place_of(event.owner, event.part)),
        );
        let (mut nodes, mut of_module) = (Vec::new(), Vec::new());
        for diagram in &diagrams.0 {
            let first = (leaves.len() + nodes.len()) as u32;
            let place = |node: u32| if node < 2 { node } else { first + node };
            for node in &diagram.nodes[2..] {
                let test = match diagram.inputs[node.level as usize] {
                    Input::Event(event) => of_event[event as usize],
                    Input::Module(module) => of_module[module as usize],
                };
                nodes.push([test, place(node.if_up), place(node.if_down)]);
            }
            of_module.push(place(diagram.top));
        }
        Ok(of_module.pop().map(|top| Circuit {
            leaves,
            nodes,
            top,
            depth: diagrams.depth(),
            instance,
        }))
    }

    /// Gives the outcome for one chance of each leaf, unless plain floats lose its digits.
    pub fn evaluate(&self, chances: &[Chance<f64>]) -> Option<Outcome> {
        let mut values = Vec::<Value>::with_capacity(2 + chances.len() + self.nodes.len());
        values.extend([[0.0, 1.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0]]);
        values.extend(chances.iter().map(|&Chance { p, q, f }| [p, q, f, 0.0]));
        for node in &self.nodes {
            let [[p, q, f, slack], good, bad] = node.map(|index| values[index as usize]);
            let (larger, smaller) = if good[0] < bad[1] {
                (good[0], bad[0])
            } else {
                (bad[1], good[1])
            };
            let of_event = [
                0.0,
                0.0,
                f * (larger - smaller),
                f * larger + slack * (larger - smaller).abs(),
            ];
            values.push(std::array::from_fn(|lane| {
                p * good[lane] + q * bad[lane] + of_event[lane]
            }));
        }
        let [up, down, flow, slack] = values[self.top as usize];
        let is_rated = self.instance.is_rated(self.instance.system.table.cells());
        let cancellation = if is_rated { slack / flow } else { 0.0 };
        let error = 4.0 * ROUNDING * self.depth as f64 * (2.0 + cancellation) + FINAL_ROUNDING;
        let is_sure = up.min(down) > SMALLEST_RESULT
            && (flow > SMALLEST_RESULT || !is_rated)
            && error <= tolerance(self.depth);
        is_sure.then(|| Outcome {
            up: (up / (up + down)).into(),
            down: (down / (up + down)).into(),
            frequency: is_rated.then(|| (flow / (up + down)).into()),
            error: error + self.instance.values.error,
            bounds: None,
        })
    }
}
