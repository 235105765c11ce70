//! A formula is a structure in the form that a diagram is built from. It holds no values, so it can
//! be compared with that of an earlier version of the model.

use std::sync::{Arc, OnceLock};

use crate::control::Control;
use crate::engine::methods::chain::{Chain, DOWN, START, Stage, Step, UP};
use crate::engine::methods::family::Steps;
use crate::engine::methods::unrolling::Unrolled;
use crate::engine::structure::{self, MOST_NEEDS_OF_A_STAGE, Structure, TRUE};
use crate::error::{Error, Result};
use crate::model::Table;

/// Each gate says whether something is up.
#[derive(Clone)]
pub enum Gate {
    Event(u32),
    /// With no inputs, `k` of 0 is true and 1 is false.
    AtLeast {
        k: usize,
        inputs: Vec<u32>,
    },
    /// The inputs are those of the steps of so many cells, in order.
    Chain {
        chain: Arc<Chain>,
        cells: usize,
        inputs: Vec<u32>,
    },
}

impl PartialEq for Gate {
    fn eq(&self, other: &Gate) -> bool {
        let same_head = match (self, other) {
            (Gate::Event(one), Gate::Event(other)) => one == other,
            (Gate::AtLeast { k, .. }, Gate::AtLeast { k: other, .. }) => k == other,
            (Gate::Chain { chain, .. }, Gate::Chain { chain: other, .. }) => {
                Arc::ptr_eq(chain, other)
            }
            _ => false,
        };
        same_head && self.inputs() == other.inputs()
    }
}

impl Gate {
    pub fn inputs(&self) -> &[u32] {
        match self {
            Gate::Event(_) => &[],
            Gate::AtLeast { inputs, .. } | Gate::Chain { inputs, .. } => inputs,
        }
    }
}

/// Gives each gate of the structure with the chain that it needs, unless going through all their
/// states takes more than `most_work`.
pub fn formula(structure: &Structure, most_work: usize, control: &Control) -> Result<Vec<Gate>> {
    let mut work: usize = 0;
    let mut gates: Vec<Gate> = Vec::with_capacity(structure.gates.len());
    let mut stages = structure.stages.iter().peekable();
    for (index, gate) in (0..).zip(&structure.gates) {
        let inputs = gate.inputs().to_vec();
        gates.push(match *gate {
            _ if let Some(stage) = stages.next_if(|stage| stage.gate == index) => Gate::Chain {
                chain: multiplexer(stage.needs.len()),
                cells: 1,
                inputs,
            },
            structure::Gate::Event(event) => Gate::Event(event),
            structure::Gate::AtLeast { k, .. } => {
                work += inputs.len() * k.min(inputs.len() + 1 - k);
                Gate::AtLeast { k, inputs }
            }
            structure::Gate::Arranged { owner, cells, .. }
                if matches!(owner.plan.steps, Steps::WideStrip(_))
                    && cells <= owner.system.table.width() =>
            {
                let Unrolled {
                    network, places, ..
                } = Unrolled::new(owner, cells, control)?;
                network.plan.compile_chain(control)?;
                let chain = network.plan.chain(&[1])?;
                let by_slot: Vec<u32> = places
                    .iter()
                    .map(|&at| inputs[owner.system.event_at(at).0])
                    .collect();
                work += chain.stage(0, 0).work();
                in_steps(chain, 1, &by_slot)
            }
            structure::Gate::Arranged { owner, cells, .. }
                if matches!(owner.plan.steps, Steps::Capacity) =>
            {
                let chain = owner.plan.chain(&[cells])?;
                work += cells * chain.stage(0, 0).work();
                let cells = if work > most_work { 0 } else { cells };
                in_steps(
                    Arc::new(in_one_stage(&chain, &owner.system.table, cells)),
                    1,
                    &inputs,
                )
            }
            structure::Gate::Arranged { owner, cells, .. } => {
                owner.plan.compile_chain(control)?;
                let chain = owner.plan.chain(&[cells])?;
                work +=
                    chain.stage(0, 0).work() + cells.saturating_sub(1) * chain.stage(1, 0).work();
                in_steps(chain, cells, &inputs)
            }
        });
        if work > most_work {
            return Err(Error::too_large(
                "a decision diagram of this system would go through over 20 million states; lower a count",
            ));
        }
    }
    Ok(gates)
}

/// Gives the chain that reads a case from so many inputs, and then takes the state of that case's
/// input. It is made once, so that formulas with it can be compared.
fn multiplexer(selectors: usize) -> Arc<Chain> {
    static CHAINS: [OnceLock<Arc<Chain>>; MOST_NEEDS_OF_A_STAGE + 1] =
        [const { OnceLock::new() }; _];
    let make = || {
        let select = |bit: usize| {
            let next = (0..1 << bit).map(|case| [START + case, START + case + (1 << bit)]);
            Step::branch(Some(bit), next, START as usize + (2 << bit))
        };
        let cases = 0..1u32 << selectors;
        let decide = |case: u32| {
            let next = cases.clone().map(|state| {
                if state == case {
                    [UP, DOWN]
                } else {
                    [START + state; 2]
                }
            });
            Step::branch(
                Some(selectors + case as usize),
                next,
                START as usize + cases.len(),
            )
        };
        let stage = Stage {
            steps: (0..selectors)
                .map(select)
                .chain(cases.clone().map(decide))
                .collect(),
            closing: Some(Step::verdict(cases.clone().map(|_| DOWN))),
        };
        Arc::new(Chain {
            stages: vec![stage],
            ..Chain::default()
        })
    };
    CHAINS[selectors].get_or_init(make).clone()
}

/// Puts the inputs, which come by cell and slot, in the order of the chain's steps.
fn in_steps(chain: Arc<Chain>, cells: usize, by_slot: &[u32]) -> Gate {
    let mut inputs: Vec<u32> = Vec::new();
    for (cell, slots) in by_slot
        .chunks((by_slot.len() / cells.max(1)).max(1))
        .enumerate()
    {
        let steps = chain.stage(cell, 0).steps.iter();
        inputs.extend(steps.map(|step| step.slot().map_or(TRUE, |slot| slots[slot])));
    }
    Gate::Chain {
        chain,
        cells,
        inputs,
    }
}

/// Writes a list whose rows have different shapes as one cell, with a slot for each of its own.
fn in_one_stage(chain: &Chain, table: &Table, cells: usize) -> Chain {
    let stages = table.runs(cells).flat_map(|run| {
        run.cells()
            .map(move |cell| (cell, chain.stage(cell, run.shape)))
    });
    let step = |(cell, stage): (usize, &Stage)| Step::Branch {
        slot: Some(cell),
        next: stage.steps[0].all_targets().into(),
        states: stage.states(),
    };
    Chain {
        stages: vec![Stage {
            steps: stages.map(step).collect(),
            closing: chain.stage(0, 0).closing.clone(),
        }],
        ..Chain::default()
    }
}
