//! A variation answers for many values of a param that sets only the figures of parts. No system
//! is made for a value: the parts' new chances go straight into a circuit.

use std::mem::discriminant;

use super::Study;
use crate::engine::{Circuit, Leaf, MODERATE, Outcome};
use crate::error::Result;
use crate::model::blueprint::Dependent;
use crate::model::{Chance, Operation, Params, Part};
use crate::number::{Exact, Wide};

/// Fewer values than this do not pay for compiling a circuit.
const LEAST_VALUES: usize = 32;

/// A dependent, with the index of the leaf of each of its parts and of its failover.
struct Wired<'a> {
    dependent: Dependent<'a>,
    leaves: Vec<usize>,
    failover: Option<usize>,
}

struct Variation<'a> {
    circuit: Circuit<'a>,
    wired: Vec<Wired<'a>>,
    params: Params,
    param: u32,
    chances: Vec<Chance<f64>>,
}

/// Gives the outcome at each value, or `None` at a value that needs a system of its own. A system
/// with such an outcome differs from the study's in nothing else that a result depends on.
pub fn outcomes(study: &Study, name: &str, values: &[Exact]) -> Result<Vec<Option<Outcome>>> {
    let (model, evaluator) = (study.model, study.evaluator);
    let is_suited = values.len() >= LEAST_VALUES
        && model.holds.is_empty()
        && model.system.demand.is_none()
        && evaluator.time().is_none()
        && !evaluator.has_windows()
        && !evaluator.has_takeovers()
        && !evaluator.instance.has_bounded_blocks()
        && !model.system.is_never_repaired();
    if !is_suited {
        return Ok(vec![None; values.len()]);
    }
    let written =
        study
            .compiler
            .prepare_as_written(Some(evaluator), &model.system, None, study.control)?;
    let circuit = Circuit::of(&written.instance, study.control)?;
    let mut variation = circuit.and_then(|circuit| Variation::new(study, name, circuit));
    let at = |value: &Exact| {
        study
            .control
            .check()
            .map(|()| variation.as_mut()?.at(value))
    };
    values.iter().map(at).collect()
}

impl<'a> Variation<'a> {
    fn new(study: &Study<'a>, name: &str, circuit: Circuit<'a>) -> Option<Self> {
        let blueprints = study.model.blueprints().ok()?;
        let mut params = blueprints.params.clone();
        let param = study
            .model
            .index_of(name)
            .ok()
            .filter(|&index| index < params.names().count())? as u32;
        let changed = params.set(param, blueprints.params.quantity(param));
        let wire = |dependent: Dependent<'a>| {
            let parts = dependent.parts;
            let leaves_where = |is_wanted: &dyn Fn(u32) -> bool| {
                let matches = |(_, leaf): &(usize, &Leaf)| {
                    leaf.owner.system.table.parts.is_same(parts) && is_wanted(leaf.part)
                };
                Vec::from_iter(
                    circuit
                        .leaves
                        .iter()
                        .enumerate()
                        .filter(matches)
                        .map(|(index, _)| index),
                )
            };
            let leaves = leaves_where(&|part| parts.pattern_of(part) == dependent.pattern);
            // A part that is no leaf may be a unit of a standby group, which is one leaf as a whole.
            let operation = parts.operation(circuit.leaves[*leaves.first()?].part);
            let failover = match operation.and_then(|operation| operation.failover.as_ref()) {
                Some(failover) => Some(*leaves_where(&|part| part == failover.event).first()?),
                None => None,
            };
            Some(Wired {
                dependent,
                leaves,
                failover,
            })
        };
        let wired = blueprints
            .dependents(changed)?
            .into_iter()
            .map(wire)
            .collect::<Option<_>>()?;
        let chance = |leaf: &Leaf| {
            let Chance { p, q, f } = leaf.owner.chance(leaf.part);
            let [p, q, f] = [p, q, f].map(Wide::to_normal);
            Some(Chance {
                p: p?,
                q: q?,
                f: f?,
            })
        };
        let chances = circuit.leaves.iter().map(chance).collect::<Option<_>>()?;
        Some(Variation {
            circuit,
            wired,
            params,
            param,
            chances,
        })
    }

    fn at(&mut self, value: &Exact) -> Option<Outcome> {
        self.params.set(self.param, &value.clone().into());
        for Wired {
            dependent,
            leaves,
            failover: event,
        } in &self.wired
        {
            let (example, Operation { failover, window }) = dependent.under(&self.params).ok()?;
            let is_alike = discriminant(&example)
                == discriminant(dependent.parts.example(dependent.pattern))
                && failover.is_some() == event.is_some()
                && window.is_none();
            is_alike.then_some(())?;
            for &leaf in leaves {
                let chance = dependent
                    .parts
                    .steady_like(self.circuit.leaves[leaf].part, &example)?;
                let has_rate =
                    MODERATE.contains(&chance.f) || matches!(example, Part::Unrated { .. });
                (MODERATE.contains(&chance.p) && MODERATE.contains(&chance.q) && has_rate)
                    .then_some(())?;
                self.chances[leaf] = chance;
                if let Some((failover, &event)) = failover.as_ref().zip(event.as_ref()) {
                    [self.chances[leaf], self.chances[event]] = failover.split(chance);
                }
            }
        }
        self.circuit.evaluate(&self.chances)
    }
}
