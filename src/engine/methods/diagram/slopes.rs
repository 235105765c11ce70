//! One pass up a diagram and one pass down give the slope of every event.

use super::evaluation::{Diagrams, Input, NodeValue};
use crate::control::Control;
use crate::engine::figure::Figure;
use crate::engine::rounding::ROUNDING;
use crate::engine::slopes::Change;
use crate::error::Result;
use crate::model::Chance;
use crate::number::Wide;

/// A chance with its derivative as every event's p grows at its frequency. The sizes sum the
/// absolute values of the terms of each, and so bound the cancellation.
#[derive(Clone, Copy, Default)]
struct Reach {
    weight: Wide,
    flow: Wide,
    weight_size: Wide,
    flow_size: Wide,
}

impl Reach {
    #[inline(always)]
    fn add_product(&mut self, one: &Reach, other: &Reach) {
        self.weight = self.weight + one.weight * other.weight;
        self.flow = self.flow + one.flow * other.weight + one.weight * other.flow;
        self.weight_size = self.weight_size + one.weight_size * other.weight_size;
        self.flow_size =
            self.flow_size + one.flow_size * other.weight_size + one.weight_size * other.flow_size;
    }

    #[inline(always)]
    fn of(weight: Wide, flow: Wide, slack: Wide) -> Reach {
        Reach {
            weight,
            flow,
            weight_size: weight,
            flow_size: flow.abs() + slack,
        }
    }
}

/// The values of all the nodes, for one chance of each event.
pub struct Evaluation<'a> {
    diagrams: &'a Diagrams,
    /// Each module has the values of its inputs, and those of its nodes.
    modules: Vec<[Vec<NodeValue<Wide>>; 2]>,
    /// The relative error of each sum of terms of one sign.
    error: f64,
}

impl<'a> Evaluation<'a> {
    /// Each event has a chance with this relative `error`, and the size of what was subtracted to
    /// find its frequency.
    pub fn new(
        diagrams: &'a Diagrams,
        events: impl Fn(u32) -> (Chance, Wide),
        error: f64,
        control: &Control,
    ) -> Result<Self> {
        let mut modules = Vec::<[Vec<NodeValue<Wide>>; 2]>::with_capacity(diagrams.0.len());
        for diagram in &diagrams.0 {
            let input = |input: &Input| match *input {
                Input::Event(event) => {
                    let (chance, slack) = events(event);
                    NodeValue {
                        chance,
                        slack,
                        fingerprint: 0,
                    }
                }
                Input::Module(module) => {
                    modules[module as usize][1][diagrams.0[module as usize].top as usize].clone()
                }
            };
            let inputs = Vec::from_iter(diagram.inputs.iter().map(input));
            let nodes = diagram.node_values(&inputs, control)?;
            modules.push([inputs, nodes]);
        }
        let error = error + diagrams.error(Wide::ONE, ROUNDING.into());
        Ok(Evaluation {
            diagrams,
            modules,
            error,
        })
    }

    /// Gives the system's values, and a bound on the absolute error of each.
    pub fn top(&self) -> [Chance; 2] {
        let last = self.modules.len() - 1;
        let NodeValue { chance, slack, .. } =
            self.modules[last][1][self.diagrams.0[last].top as usize];
        let [p, q, f] =
            [chance.p, chance.q, chance.f.abs() + slack].map(|size| size * self.error.into());
        [chance, Chance { p, q, f }]
    }

    /// Gives the slope of each of so many events.
    pub fn slopes(&self, events: usize, control: &Control) -> Result<Vec<Change>> {
        let mut slopes = vec![Change::default(); events];
        let mut of_module = vec![Reach::of(Wide::ONE, Wide::ZERO, Wide::ZERO); self.modules.len()];
        for (index, diagram) in self.diagrams.0.iter().enumerate().rev() {
            control.check()?;
            let [inputs, nodes] = &self.modules[index];
            let mut reached = vec![Reach::default(); nodes.len()];
            let mut of_input = vec![Reach::default(); inputs.len()];
            reached[diagram.top as usize] = of_module[index];
            for (position, node) in diagram.nodes.iter().enumerate().skip(2).rev() {
                let here = reached[position];
                let NodeValue { chance, slack, .. } = inputs[node.level as usize];
                reached[node.if_up as usize]
                    .add_product(&here, &Reach::of(chance.p, chance.f, slack));
                reached[node.if_down as usize]
                    .add_product(&here, &Reach::of(chance.q, -chance.f, slack));
                let [good, bad] = [node.if_up, node.if_down].map(|node| &nodes[node as usize]);
                let (weight, weight_size) = good.difference(bad);
                if good.fingerprint != bad.fingerprint {
                    let difference = Reach {
                        weight,
                        flow: good.chance.f - bad.chance.f,
                        weight_size,
                        flow_size: good.chance.f.abs()
                            + bad.chance.f.abs()
                            + good.slack
                            + bad.slack,
                    };
                    of_input[node.level as usize].add_product(&here, &difference);
                }
            }
            for (input, reach) in diagram.inputs.iter().zip(of_input) {
                let figure = |value: Wide, size: Wide| Figure {
                    value,
                    margin: size * self.error.into(),
                };
                match *input {
                    Input::Module(module) => of_module[module as usize] = reach,
                    Input::Event(event) => {
                        slopes[event as usize].down = figure(reach.weight, reach.weight_size);
                        slopes[event as usize].frequency = figure(-reach.flow, reach.flow_size);
                    }
                }
            }
        }
        Ok(slopes)
    }
}
