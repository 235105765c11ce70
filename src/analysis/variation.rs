//! A variation answers for many values of params that set only the figures of parts. No system
//! is made for a value: the parts' new chances go straight into a circuit.

use std::mem::discriminant;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Study;
use crate::engine::Outcome;
use crate::engine::{Circuit, Evaluator, MODERATE, Registers};
use crate::error::Result;
use crate::model::blueprint::Dependent;
use crate::model::{Chance, Operation, Params, Part};
use crate::number::Exact;

/// Fewer values than this do not pay for compiling a circuit.
const LEAST_VALUES: usize = 32;
/// With more components or nodes, evaluating just the blocks that have changed is as quick.
const MOST_COMPONENTS: usize = 1000;
const MOST_NODES: usize = 3000;

/// A dependent, with the index of the leaf of each of its parts and of its failover.
pub struct Wired<'a> {
    pub dependent: Dependent<'a>,
    pub leaves: Vec<usize>,
    pub failover: Option<usize>,
}

/// Gives the study's system as it was written, if its results are those of a circuit of that.
pub fn for_a_circuit(study: &Study) -> Result<Option<Arc<Evaluator>>> {
    let (model, evaluator) = (study.model, study.evaluator);
    let is_suited = model.holds.is_empty()
        && !evaluator.is_a_mean()
        && !evaluator.has_takeovers()
        && !evaluator.instance.has_bounded_blocks();
    let prepare = || {
        study.compiler.prepare_as_written(
            Some(evaluator),
            &model.system,
            evaluator.time(),
            study.control,
        )
    };
    is_suited.then(prepare).transpose()
}

/// Gives `None` if some dependent has no leaf, as it may be a unit of a standby group, which is one
/// leaf as a whole.
pub fn wired<'a>(circuit: &Circuit, dependents: Vec<Dependent<'a>>) -> Option<Vec<Wired<'a>>> {
    let mut by_pattern = FxHashMap::<_, Vec<usize>>::default();
    for (index, leaf) in circuit.leaves.iter().enumerate() {
        let parts = &leaf.owner.system.table.parts;
        by_pattern
            .entry((parts.identity(), parts.pattern_of(leaf.part)))
            .or_default()
            .push(index);
    }
    let wire = |dependent: Dependent<'a>| {
        let parts = dependent.parts;
        let leaves_of = |pattern: u32| by_pattern.get(&(parts.identity(), pattern));
        let leaves = leaves_of(dependent.pattern)?.clone();
        let operation = parts.operation(circuit.leaves[leaves[0]].part);
        let failover = match operation.and_then(|operation| operation.failover.as_ref()) {
            Some(failover) => Some(leaves_of(parts.pattern_of(failover.event))?[0]),
            None => None,
        };
        Some(Wired {
            dependent,
            leaves,
            failover,
        })
    };
    dependents.into_iter().map(wire).collect()
}

struct Variation<'a> {
    circuit: Circuit<'a>,
    wired: Vec<Wired<'a>>,
    params: Params,
    param: u32,
    registers: Registers<1>,
}

/// Gives the outcome at each value, or `None` at a value that needs a system of its own. A system
/// with such an outcome differs from the study's in nothing else that a result depends on.
pub fn outcomes(study: &Study, name: &str, values: &[Exact]) -> Result<Vec<Option<Outcome>>> {
    let system = &study.model.system;
    let is_suited = values.len() >= LEAST_VALUES
        && system.components <= MOST_COMPONENTS
        && system.demand.is_none()
        && study.evaluator.time().is_none()
        && !system.is_never_repaired();
    let Some(written) = is_suited
        .then(|| for_a_circuit(study))
        .transpose()?
        .flatten()
    else {
        return Ok(vec![None; values.len()]);
    };
    let circuit = Circuit::of(&written.instance, study.control)?
        .filter(|circuit| circuit.size() <= MOST_NODES);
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
        Some(Variation {
            wired: wired(&circuit, blueprints.dependents(changed)?)?,
            registers: circuit.chances()?,
            circuit,
            params,
            param,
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
            let (
                example,
                Operation {
                    failover, window, ..
                },
            ) = dependent.under(&self.params).ok()?;
            let is_alike = discriminant(&example)
                == discriminant(dependent.parts.example(dependent.pattern))
                && failover.is_some() == event.is_some()
                && window.is_none();
            is_alike.then_some(())?;
            for &leaf in leaves {
                let mut chance = dependent
                    .parts
                    .steady_like(self.circuit.leaves[leaf].part, &example)?;
                is_moderate(&chance, !matches!(example, Part::Unrated { .. })).then_some(())?;
                if let Some((failover, event)) = failover.as_ref().zip(*event) {
                    let [kept, of_event] = failover.split(chance);
                    self.registers.set(event, 0, of_event);
                    chance = kept;
                }
                self.registers.set(leaf, 0, chance);
            }
        }
        self.circuit.run(&mut self.registers);
        self.circuit.outcome(&self.registers, 0)
    }
}

/// Tells whether a circuit's plain floats can be trusted with a chance.
#[inline(always)]
pub fn is_moderate(Chance { p, q, f }: &Chance<f64>, is_rated: bool) -> bool {
    MODERATE.contains(p) && MODERATE.contains(q) && (MODERATE.contains(f) || !is_rated)
}
