//! A proven floor under a network's unavailability with one more link, from its small cuts.
//!
//! The network is down whenever a cut has failed that the link does not bridge. So U is at least the
//! sum, over those cuts, of the chance that one has failed and no earlier one has. By Harris's
//! inequality that chance is at least the product that independence would give.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::failures::{CutList, Failures};
use super::family::Limits;
use super::listing;
use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::structure::{MOST_SLOTS, Opening, Structure};
use crate::error::{Result, UnlessTooLarge};
use crate::model::Graph;

const HIGHEST_ORDER: usize = 5;
/// Only so many of the likeliest cuts are used.
const MOST_CUTS: usize = 2048;
/// This is far more than rounding can add to a floor, as a share of it.
const MARGIN: f64 = 1e-11;

pub struct Floors {
    /// The cuts are in falling order of these chances.
    chances: Vec<f64>,
    /// Each cut lists the earlier ones that share an event with it, each with the factor by which
    /// that sharing lowers the chance that it has not failed.
    overlaps: Vec<Vec<(u32, f64)>>,
    /// Each cut has the chance that it has failed and no earlier one has, bridged or not.
    firsts: Vec<f64>,
    /// Each node has a bit for each cut that leaves it with the first terminals, and one with the rest.
    sides: Vec<Vec<[u64; 2]>>,
    /// The cuts in all have this chance, at least.
    total: f64,
}

impl Instance {
    /// Looks for ever larger cuts of a network, for at most so long.
    pub fn floors(&self, time: Duration, control: &Control) -> Result<Floors> {
        let structure: Structure = Structure::new(self, 1, Opening::Entangled, MOST_SLOTS)?;
        let laws = structure
            .events
            .iter()
            .map(|event| event.owner.chance(event.part));
        let lowest: f64 = (1.0 - self.spread()).max(0.0);
        let chances: Vec<f64> = laws.clone().map(|law| lowest * law.q.to_f64()).collect();
        let states: Vec<Option<bool>> = laws
            .map(|law| law.is_certain().then_some(law.q < law.p))
            .collect();
        let mut lists: Vec<CutList> = vec![CutList::new(); structure.gates.len()];
        control.within(time, |control| {
            for order in 1..=HIGHEST_ORDER {
                let limits: Limits = Limits {
                    order,
                    budget: self.plan.budget,
                    control,
                };
                match listing::of_each_gate(&structure, &states, limits).unless_too_large()? {
                    Some(found) => lists = found,
                    None => break,
                }
            }
            Ok(())
        })?;
        let (graph, inputs) = structure.gates[structure.top as usize]
            .as_graph()
            .unwrap_or_default();
        let cuts: CutList = std::mem::take(&mut lists[structure.top as usize]);
        let inputs: Vec<&CutList> = inputs.iter().map(|&input| &lists[input as usize]).collect();
        Ok(Floors::new(
            &graph,
            Failures::new(&inputs, chances.len()),
            cuts,
            &chances,
        ))
    }
}

/// Gives the nodes on each of two sides, if a link between those would join the terminals again.
fn two_sides(graph: &Graph, failures: &Failures) -> Option<Vec<[bool; 2]>> {
    let is_up = |node: usize| !failures.is_down(graph.node_slot(node));
    let islands: Vec<usize> = graph.islands(|edge| {
        let (from, to): (usize, usize) = graph.edges[edge];
        !failures.is_down(edge) && is_up(from) && is_up(to)
    });
    let mut homes: Vec<usize> = graph.terminals.iter().map(|&node| islands[node]).collect();
    homes.sort_unstable();
    homes.dedup();
    let homes: [usize; 2] = homes.try_into().ok()?;
    let sides = islands
        .iter()
        .map(|&island| homes.map(|home| home == island));
    graph
        .terminals
        .iter()
        .copied()
        .all(is_up)
        .then(|| sides.collect())
}

impl Floors {
    fn new(graph: &Graph, mut failures: Failures, mut cuts: CutList, of_events: &[f64]) -> Floors {
        let product = |events: &mut dyn Iterator<Item = &u32>| -> f64 {
            events.map(|&event| of_events[event as usize]).product()
        };
        cuts.sort_by(|one, other| {
            product(&mut other.iter())
                .total_cmp(&product(&mut one.iter()))
                .then(one.cmp(other))
        });
        cuts.truncate(MOST_CUTS);
        let mut floors: Floors = Floors {
            chances: cuts.iter().map(|cut| product(&mut cut.iter())).collect(),
            overlaps: Vec::new(),
            firsts: Vec::new(),
            sides: vec![vec![[0; 2]; cuts.len().div_ceil(64)]; graph.nodes.len()],
            total: 0.0,
        };
        let mut holders: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
        for (index, cut) in cuts.iter().enumerate() {
            let mut earlier: Vec<u32> = cut
                .iter()
                .filter_map(|event| holders.get(event))
                .flatten()
                .copied()
                .collect();
            earlier.sort_unstable();
            earlier.dedup();
            let factor = |other: u32| {
                let given: f64 = product(
                    &mut cuts[other as usize]
                        .iter()
                        .filter(|event| !cut.contains(event)),
                );
                (
                    other,
                    (1.0 - given) / (1.0 - floors.chances[other as usize]).max(f64::MIN_POSITIVE),
                )
            };
            let overlaps: Vec<(u32, f64)> = earlier.into_iter().map(factor).collect();
            floors.overlaps.push(overlaps);
            for &event in cut {
                holders.entry(event).or_default().push(index as u32);
                failures.set(event, true);
            }
            for (bits, sides) in floors
                .sides
                .iter_mut()
                .zip(two_sides(graph, &failures).unwrap_or_default())
            {
                for side in 0..2 {
                    bits[index / 64][side] |= u64::from(sides[side]) << (index % 64);
                }
            }
            cut.iter().for_each(|&event| failures.set(event, false));
        }
        floors.firsts = floors.terms(&[]).collect();
        floors.total = floors.firsts.iter().sum();
        floors
    }

    /// Gives, for each cut that is not `bridged`, the chance that it is the first such to have failed.
    fn terms(&self, bridged: &[u64]) -> impl Iterator<Item = f64> {
        let counts = move |cut: usize| {
            bridged
                .get(cut / 64)
                .is_none_or(|bits| bits >> (cut % 64) & 1 == 0)
        };
        let mut none_yet: f64 = 1.0;
        (0..self.chances.len())
            .filter(move |&cut| counts(cut))
            .map(move |cut| {
                let overlaps = self.overlaps[cut]
                    .iter()
                    .filter(|(other, _)| counts(*other as usize));
                let first: f64 = self.chances[cut]
                    * none_yet
                    * overlaps.map(|(_, factor)| factor).product::<f64>();
                none_yet *= 1.0 - self.chances[cut];
                first
            })
    }

    fn bridged(&self, (one, other): (usize, usize)) -> impl Iterator<Item = u64> {
        let pairs = self.sides[one].iter().zip(&self.sides[other]);
        pairs.map(|(one, other)| (one[0] & other[1]) | (one[1] & other[0]))
    }

    /// Gives a floor that is quick to find, for the network with these two nodes joined for good.
    pub fn rough(&self, ends: (usize, usize)) -> f64 {
        let mut gain: f64 = 0.0;
        for (word, mut bits) in self.bridged(ends).enumerate() {
            while bits != 0 {
                gain += self.firsts[64 * word + bits.trailing_zeros() as usize];
                bits &= bits - 1;
            }
        }
        (self.total * (1.0 - MARGIN) - gain).max(0.0)
    }

    /// Gives a higher floor, which takes longer.
    pub fn close(&self, ends: (usize, usize)) -> f64 {
        let bridged: Vec<u64> = self.bridged(ends).collect();
        self.terms(&bridged).sum::<f64>() * (1.0 - MARGIN)
    }
}
