//! A proven floor under a network's unavailability with one more link, from its small cuts.
//!
//! The network is down whenever a cut has failed that the link does not bridge. So U is at least the
//! sum, over those cuts, of the chance that one has failed and no earlier one has. By Harris's
//! inequality that chance is at least the product that independence would give.
//!
//! With windows the bound must be linear in each event, so as to add up over them. Bonferroni's is:
//! the chance of the cut, less that of its failing together with each earlier one.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::failures::{CutList, Failures};
use super::family::Limits;
use super::listing;
use crate::control::Control;
use crate::engine::evaluator::Evaluator;
use crate::engine::structure::{BasicEvent, MOST_SLOTS, Opening, Structure};
use crate::error::{Result, UnlessTooLarge};
use crate::model::Graph;
use crate::number::{Ring, Tangent};

const HIGHEST_ORDER: usize = 5;
/// Only so many of the likeliest cuts are used.
const MOST_CUTS: usize = 2048;
/// This is far more than rounding can add to a floor, as a share of it.
const MARGIN: f64 = 1e-11;

/// A chance between the windows, with what they add to it.
type Chance = Tangent<f64>;

const CERTAIN: Chance = Tangent {
    value: 1.0,
    slope: 0.0,
};

fn total(chance: Chance) -> f64 {
    chance.value + chance.slope
}

pub struct Floors {
    /// The cuts are in falling order of these chances.
    chances: Vec<Chance>,
    has_windows: bool,
    /// The share of the time that the floors hold for.
    kept: f64,
    /// Each cut lists the earlier ones that share an event with it, each with the chance that it has
    /// failed too.
    overlaps: Vec<Vec<(u32, Chance)>>,
    /// Each cut has the chance that it has failed and no earlier one has, bridged or not.
    firsts: Vec<f64>,
    /// Each node has a bit for each cut that leaves it with the first terminals, and one with the rest.
    sides: Vec<Vec<[u64; 2]>>,
    /// The cuts in all have this chance, at least.
    total: f64,
}

impl Evaluator {
    /// Looks for ever larger cuts of a network, for at most so long.
    pub fn floors(&self, time: Duration, control: &Control) -> Result<Floors> {
        let structure = Structure::new(&self.instance, 1, Opening::Entangled, MOST_SLOTS)?;
        let laws = structure
            .events
            .iter()
            .map(|event| event.owner.chance(event.part));
        let lowest = (1.0 - self.instance.spread()).max(0.0);
        let drifts = self.drifts(control)?.flatten();
        let chance = |event: &BasicEvent| Tangent {
            value: lowest * event.owner.chance(event.part).q.to_f64(),
            slope: drifts.as_ref().map_or(0.0, |drifts| {
                drifts.of_part(event.owner, event.part).down.to_f64()
            }),
        };
        let chances = Vec::from_iter(structure.events.iter().map(chance));
        // Windows whose drift is not known leave at least the time between them, unless they linger.
        let kept = match &drifts {
            Some(drifts) => 1.0 - drifts.error,
            None if self.has_windows() && self.system.operations.standby_windows => 0.0,
            None if self.has_windows() => (1.0 - self.system.share_of_windows()).max(0.0),
            None => 1.0,
        };
        let states: Vec<Option<bool>> = laws
            .map(|law| law.is_certain().then_some(law.q < law.p))
            .collect();
        let mut lists: Vec<CutList> = vec![CutList::new(); structure.gates.len()];
        control.within(time, |control| {
            for order in 1..=HIGHEST_ORDER {
                let limits = Limits {
                    order,
                    budget: self.instance.plan.budget,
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
        let cuts = std::mem::take(&mut lists[structure.top as usize]);
        let inputs: Vec<&CutList> = inputs.iter().map(|&input| &lists[input as usize]).collect();
        Ok(Floors::new(
            &graph,
            Failures::new(&inputs, chances.len()),
            cuts,
            (&chances, kept),
        ))
    }
}

/// Gives the nodes on each of two sides, if a link between those would join the terminals again.
fn two_sides(graph: &Graph, failures: &Failures) -> Option<Vec<[bool; 2]>> {
    let is_up = |node: usize| !failures.is_down(graph.node_slot(node));
    let islands = graph.islands(|edge| {
        let (from, to) = graph.edges[edge];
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
    fn new(
        graph: &Graph,
        mut failures: Failures,
        mut cuts: CutList,
        (of_events, kept): (&[Chance], f64),
    ) -> Floors {
        let product = |events: &mut dyn Iterator<Item = &u32>| {
            events.fold(CERTAIN, |all, &event| all.times(&of_events[event as usize]))
        };
        let likelihood = |cut: &[u32]| total(product(&mut cut.iter()));
        cuts.sort_by(|one, other| {
            likelihood(other)
                .total_cmp(&likelihood(one))
                .then(one.cmp(other))
        });
        cuts.truncate(MOST_CUTS);
        let mut floors: Floors = Floors {
            chances: cuts.iter().map(|cut| product(&mut cut.iter())).collect(),
            has_windows: of_events.iter().any(|chance| chance.slope != 0.0),
            kept,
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
            let given = |other: u32| {
                let rest = &mut cuts[other as usize]
                    .iter()
                    .filter(|event| !cut.contains(event));
                (other, product(rest))
            };
            floors
                .overlaps
                .push(earlier.into_iter().map(given).collect());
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
        let (mut none_yet, mut earlier) = (1.0, Chance::zero());
        let first = move |cut: usize| {
            let chance = self.chances[cut];
            let overlaps = self.overlaps[cut]
                .iter()
                .filter(|(other, _)| counts(*other as usize));
            let overlaps = overlaps.map(|&(other, given)| (self.chances[other as usize], given));
            let first = if self.has_windows {
                let others = overlaps.fold(earlier, |sum, (alone, given)| {
                    sum.plus(&given.minus(&alone))
                });
                total(chance.times(&CERTAIN.minus(&others))).max(0.0)
            } else {
                let factors = overlaps.map(|(alone, given)| {
                    (1.0 - given.value) / (1.0 - alone.value).max(f64::MIN_POSITIVE)
                });
                chance.value * none_yet * factors.product::<f64>()
            };
            none_yet *= 1.0 - chance.value;
            earlier.increase(&chance);
            self.kept * first
        };
        (0..self.chances.len())
            .filter(move |&cut| counts(cut))
            .map(first)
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
