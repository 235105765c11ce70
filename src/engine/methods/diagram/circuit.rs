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
use crate::number::Wide;
use multiversion::multiversion;

/// With more components or nodes, the lanes no longer fit the processor's cache.
const MOST_COMPONENTS: usize = 5000;
const MOST_NODES: usize = 20_000;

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
    is_rated: bool,
    error_of_values: f64,
}

/// A value has p, q and f, and the size of all that was subtracted on the way to f.
type Value<const LANES: usize> = [[f64; LANES]; 4];

/// The values of a circuit in several evaluations at once, each in its own lane.
#[derive(Clone)]
pub struct Registers<const LANES: usize>(Vec<Value<LANES>>);

impl<const LANES: usize> Registers<LANES> {
    #[inline(always)]
    pub fn set(&mut self, leaf: usize, lane: usize, Chance { p, q, f }: Chance<f64>) {
        let value = &mut self.0[2 + leaf];
        (value[0][lane], value[1][lane], value[2][lane]) = (p, q, f);
    }
}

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
            is_rated: instance.is_rated(system.table.cells()),
            error_of_values: instance.values.error,
        }))
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Gives the chance that each leaf has in the instance, in every lane, unless plain floats cannot hold one.
    pub fn chances<const LANES: usize>(&self) -> Option<Registers<LANES>> {
        let mut registers = Registers(vec![
            [[0.0; LANES]; 4];
            2 + self.leaves.len() + self.nodes.len()
        ]);
        registers.0[0][1] = [1.0; LANES];
        registers.0[1][0] = [1.0; LANES];
        for (index, leaf) in self.leaves.iter().enumerate() {
            let Chance { p, q, f } = leaf.owner.chance(leaf.part);
            let [p, q, f] = [p, q, f].map(Wide::to_normal);
            let chance = Chance {
                p: p?,
                q: q?,
                f: f?,
            };
            (0..LANES).for_each(|lane| registers.set(index, lane, chance));
        }
        Some(registers)
    }

    /// Finds the values of all the nodes, in every lane.
    pub fn run<const LANES: usize>(&self, registers: &mut Registers<LANES>) {
        run(&self.nodes, &mut registers.0);
    }

    /// Gives the outcome in one lane after a run, unless plain floats have lost its digits.
    #[inline(always)]
    pub fn outcome<const LANES: usize>(
        &self,
        registers: &Registers<LANES>,
        lane: usize,
    ) -> Option<Outcome> {
        let top = &registers.0[self.top as usize];
        let [up, down, flow, slack] = [top[0][lane], top[1][lane], top[2][lane], top[3][lane]];
        let cancellation = if self.is_rated { slack / flow } else { 0.0 };
        let error = 4.0 * ROUNDING * self.depth as f64 * (2.0 + cancellation) + FINAL_ROUNDING;
        let is_sure = up.min(down) > SMALLEST_RESULT
            && (flow > SMALLEST_RESULT || !self.is_rated)
            && error <= tolerance(self.depth);
        is_sure.then(|| Outcome {
            up: (up / (up + down)).into(),
            down: (down / (up + down)).into(),
            frequency: self.is_rated.then(|| (flow / (up + down)).into()),
            error: error + self.error_of_values,
            bounds: None,
        })
    }
}

/// Finds the values of the nodes, which come last. No instruction is fused, so every machine gives
/// the same bits.
#[multiversion(targets("x86_64+avx2"))]
fn run<const LANES: usize>(nodes: &[[u32; 3]], values: &mut [Value<LANES>]) {
    let first = values.len() - nodes.len();
    for (index, node) in nodes.iter().enumerate() {
        let (known, rest) = values.split_at_mut(first + index);
        let [p, q, f, slack] = &known[node[0] as usize];
        let (good, bad, value) = (
            &known[node[1] as usize],
            &known[node[2] as usize],
            &mut rest[0],
        );
        for lane in 0..LANES {
            // The smaller pair of chances keeps more digits in the difference.
            let by_up = good[0][lane] < bad[1][lane];
            let larger = if by_up { good[0][lane] } else { bad[1][lane] };
            let smaller = if by_up { bad[0][lane] } else { good[1][lane] };
            let mixed = |field: usize| p[lane] * good[field][lane] + q[lane] * bad[field][lane];
            value[0][lane] = mixed(0);
            value[1][lane] = mixed(1);
            value[2][lane] = mixed(2) + f[lane] * (larger - smaller);
            value[3][lane] = mixed(3) + (f[lane] * larger + slack[lane] * (larger - smaller).abs());
        }
    }
}
