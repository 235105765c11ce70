//! The decision diagrams of a formula's modules are evaluated from the innermost outwards.

use std::hash::BuildHasher;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::bdd::{Node, ONE};
use crate::control::Control;
use crate::engine::measures::Outcome;
use crate::engine::methods::pass::Chances;
use crate::engine::precision::Job;
use crate::engine::rounding::FINAL_ROUNDING;
use crate::engine::values::scaled;
use crate::error::Result;
use crate::model::Chance;
use crate::number::{Ring, Wide, lowest_terms};

#[derive(Clone, Copy)]
pub enum Input {
    Event(u32),
    Module(u32),
}

pub struct Diagram {
    /// The two terminal nodes come first, and then each node comes after its children.
    pub nodes: Vec<Node>,
    pub top: u32,
    /// Each level tests one input.
    pub inputs: Vec<Input>,
}

/// Each module comes after those inside it. The last is the system.
pub struct Diagrams(pub Vec<Diagram>);

/// Each node has a value, and a module has the value of its top node.
#[derive(Clone)]
pub(super) struct NodeValue<N> {
    pub chance: Chance<N>,
    /// The slack sums the sizes of all that was subtracted on the way to the frequency, each
    /// weighted by its effect.
    pub slack: Wide,
    /// Nodes have equal fingerprints if they are the same function of the events that are not
    /// certain. Their difference is then exactly zero, which no amount of precision could
    /// establish.
    pub fingerprint: u64,
}

impl<N: Ring> NodeValue<N> {
    /// Gives how much more likely this node is to be up than a worse one, and the size of the
    /// minuend.
    #[inline(always)]
    pub fn difference(&self, worse: &NodeValue<N>) -> (N, Wide) {
        let good = &self.chance;
        let bad = &worse.chance;
        if self.fingerprint == worse.fingerprint {
            (N::zero(), Wide::ZERO)
        } else if good.p.approximate() < bad.q.approximate() {
            (good.p.minus(&bad.p), good.p.approximate())
        } else {
            (bad.q.minus(&good.q), bad.q.approximate())
        }
    }
}

impl Diagram {
    fn inputs<N: Ring>(&self, chances: Chances<N>, modules: &[NodeValue<N>]) -> Vec<NodeValue<N>> {
        let input = |input: &Input| match *input {
            Input::Event(event) => NodeValue {
                chance: chances(event),
                slack: Wide::ZERO,
                fingerprint: 0,
            },
            Input::Module(module) => modules[module as usize].clone(),
        };
        self.inputs.iter().map(input).collect()
    }

    pub(super) fn node_values<N: Ring>(
        &self,
        inputs: &[NodeValue<N>],
        control: &Control,
    ) -> Result<Vec<NodeValue<N>>> {
        let end = |p: N, q: N, fingerprint| NodeValue {
            chance: Chance { p, q, f: N::zero() },
            slack: Wide::ZERO,
            fingerprint,
        };
        let mut node_values = Vec::with_capacity(self.nodes.len());
        node_values.extend([end(N::zero(), N::one(), 1), end(N::one(), N::zero(), 2)]);
        for node in &self.nodes[2..] {
            control.check()?;
            let NodeValue {
                chance: own, slack, ..
            } = &inputs[node.level as usize];
            let good = &node_values[node.if_up as usize];
            let bad = &node_values[node.if_down as usize];
            let mix = |good: &N, bad: &N| own.p.times(good).plus(&own.q.times(bad));
            let (difference, size) = if own.f.is_zero() {
                (N::zero(), Wide::ZERO)
            } else {
                good.difference(bad)
            };
            let fingerprint = match (good.fingerprint, bad.fingerprint) {
                (_, bad) if own.p.is_zero() && own.f.is_zero() => bad,
                (good, bad) if good == bad || own.q.is_zero() && own.f.is_zero() => good,
                (good, bad) => rustc_hash::FxBuildHasher.hash_one((
                    good,
                    bad.rotate_left(29).wrapping_mul(good | 1),
                    bad,
                    node.level,
                )),
            };
            let value = NodeValue {
                chance: Chance {
                    p: mix(&good.chance.p, &bad.chance.p),
                    q: mix(&good.chance.q, &bad.chance.q),
                    f: mix(&good.chance.f, &bad.chance.f).plus(&own.f.times(&difference)),
                },
                slack: own.p.approximate() * good.slack
                    + own.q.approximate() * bad.slack
                    + own.f.approximate() * size
                    + *slack * difference.approximate().abs(),
                fingerprint,
            };
            node_values.push(value);
        }
        Ok(node_values)
    }

    /// Every weight is a whole number over the product of all the inputs' denominators. A path
    /// still has the denominator of each input that it has not met, so each division is exact.
    fn exact(&self, inputs: &[Chance<BigInt>], control: &Control) -> Result<Chance<BigRational>> {
        let whole: BigInt = inputs.iter().map(|input| &input.p + &input.q).product();
        let mut reached = vec![[BigInt::ZERO; 2]; self.nodes.len()];
        reached[self.top as usize][0] = whole.clone();
        for (index, node) in self.nodes.iter().enumerate().skip(2).rev() {
            control.report(self.nodes.len() - index, self.nodes.len())?;
            let Chance { p, q, f } = &inputs[node.level as usize];
            let [weight, flow] = std::mem::take(&mut reached[index]).map(|value| value / (p + q));
            for (target, share, slope) in [(node.if_up, p, f.clone()), (node.if_down, q, -f)] {
                reached[target as usize][0] += &weight * share;
                reached[target as usize][1] += &flow * share + &weight * slope;
            }
        }
        let [up, flow] = std::mem::take(&mut reached[ONE as usize]);
        let p = lowest_terms(up, whole.clone());
        Ok(Chance {
            q: BigRational::new_raw(p.denom() - p.numer(), p.denom().clone()),
            p,
            f: lowest_terms(flow, whole),
        })
    }
}

impl Diagrams {
    pub fn nodes(&self) -> usize {
        self.0.iter().map(|diagram| diagram.nodes.len()).sum()
    }

    /// Gives an upper bound on the nodes along one path, each of which adds rounding error.
    pub fn depth(&self) -> usize {
        self.0.iter().map(|diagram| diagram.inputs.len()).sum()
    }

    fn modules<N: Ring>(
        &self,
        chances: Chances<N>,
        control: &Control,
    ) -> Result<Vec<NodeValue<N>>> {
        let mut modules = Vec::with_capacity(self.0.len());
        for diagram in &self.0 {
            let mut node_values =
                diagram.node_values(&diagram.inputs(chances, &modules), control)?;
            modules.push(node_values.swap_remove(diagram.top as usize));
        }
        Ok(modules)
    }

    pub fn exact(
        &self,
        chances: impl Fn(u32) -> Result<Chance<BigRational>>,
        control: &Control,
    ) -> Result<Chance<BigRational>> {
        let mut modules = Vec::new();
        for diagram in &self.0 {
            let input = |input: &Input| match *input {
                Input::Event(event) => chances(event).map(|chance| scaled(&chance)),
                Input::Module(module) => Ok(scaled(&modules[module as usize])),
            };
            let inputs: Vec<Chance<BigInt>> =
                diagram.inputs.iter().map(input).collect::<Result<_>>()?;
            modules.push(diagram.exact(&inputs, control)?);
        }
        Ok(modules.swap_remove(self.0.len() - 1))
    }

    pub(super) fn error(&self, cancellation: Wide, unit: Wide) -> f64 {
        ((Wide::ONE + cancellation) * unit).to_f64() * 4.0 * self.depth() as f64 + FINAL_ROUNDING
    }
}

/// The job gives the system's outcome. With a number of `events`, it also gives their Birnbaum
/// importances and the error of those.
pub struct DiagramJob<'a> {
    pub diagrams: &'a Diagrams,
    pub events: Option<usize>,
    pub control: &'a Control,
}

impl Job for DiagramJob<'_> {
    type Output = (Outcome, Vec<Wide>, f64);

    fn run<N: Ring>(&self, chances: Chances<N>, unit: Wide) -> Result<Self::Output> {
        let modules = self.diagrams.modules(chances, self.control)?;
        let NodeValue { chance, slack, .. } = &modules[modules.len() - 1];
        let whole = chance.p.plus(&chance.q).approximate();
        let flow = chance.f.approximate();
        let outcome = Outcome {
            up: chance.p.approximate() / whole,
            down: chance.q.approximate() / whole,
            frequency: Some(flow / whole),
            error: self
                .diagrams
                .error(slack.ratio(flow.abs()).unwrap_or(Wide::ZERO), unit),
            bounds: None,
        };
        let Some(events) = self.events else {
            return Ok((outcome, Vec::new(), 0.0));
        };
        let mut birnbaum = vec![Wide::ZERO; events];
        let mut of_module = vec![Wide::ONE; modules.len()];
        let mut cancellation = Wide::ZERO;
        for (index, diagram) in self.diagrams.0.iter().enumerate().rev() {
            let inputs = diagram.inputs(chances, &modules);
            let node_values = diagram.node_values(&inputs, self.control)?;
            let mut reached = vec![N::zero(); node_values.len()];
            let mut differences = vec![(N::zero(), Wide::ZERO); inputs.len()];
            reached[diagram.top as usize] = N::one();
            for (position, node) in diagram.nodes.iter().enumerate().skip(2).rev() {
                self.control.check()?;
                let weight = reached[position].clone();
                let own = &inputs[node.level as usize].chance;
                reached[node.if_up as usize].increase(&weight.times(&own.p));
                reached[node.if_down as usize].increase(&weight.times(&own.q));
                let (difference, size) = node_values[node.if_up as usize]
                    .difference(&node_values[node.if_down as usize]);
                let sum = &mut differences[node.level as usize];
                *sum = (
                    sum.0.plus(&weight.times(&difference)),
                    sum.1 + weight.approximate() * size,
                );
            }
            for (input, (difference, size)) in diagram.inputs.iter().zip(differences) {
                let value = of_module[index] * difference.approximate();
                cancellation = size
                    .ratio(difference.approximate().abs())
                    .filter(|lost| *lost > cancellation)
                    .unwrap_or(cancellation);
                match *input {
                    Input::Event(event) => birnbaum[event as usize] = value,
                    Input::Module(module) => of_module[module as usize] = value,
                }
            }
        }
        Ok((
            outcome,
            birnbaum,
            self.diagrams.error(cancellation, unit) + 64.0 * FINAL_ROUNDING,
        ))
    }
}
