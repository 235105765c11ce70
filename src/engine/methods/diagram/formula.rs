//! A system, with the blocks that need shared parts opened up, as one formula in independent events.

use std::sync::Arc;

use crate::engine::methods::chain::Chain;
use crate::error::{Error, Result};
use crate::model::{EventId, Kind, Mode, Need, Parts, System};

/// The states of chains and counts that a formula may ask a diagram to go through.
const MOST_WORK: usize = 20_000_000;

/// Each says whether something is up.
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

pub const TRUE: u32 = 0;
pub const FALSE: u32 = 1;

/// What a formula needs of a system that is ready to evaluate.
pub trait Source: Sized {
    fn system(&self) -> &System;
    fn inner(&self, part: u32) -> Option<&Arc<Self>>;
    fn plain_chain(&self, cells: usize) -> Result<Arc<Chain>>;
}

pub struct Event<S> {
    /// Whose part it is; `None` is the system itself.
    pub source: Option<Arc<S>>,
    pub part: u32,
    pub id: EventId,
}

/// A gate comes after its inputs.
pub struct Formula<S> {
    pub gates: Vec<Gate>,
    pub top: u32,
    pub events: Vec<Event<S>>,
}

struct Writer<'a, S> {
    formula: Formula<S>,
    shared: Option<&'a Arc<S>>,
    /// For each shared part: its leaf, the first leaf of its block, and its gate once written.
    shared_parts: Vec<(usize, usize, Option<u32>)>,
    work: usize,
}

impl<S: Source> Formula<S> {
    /// The leaves are right only at the system's own number of cells.
    pub fn new(root: &S, shared: Option<&Arc<S>>, cells: usize) -> Result<Formula<S>> {
        let constants = [0, 1].map(|k| Gate::AtLeast {
            k,
            inputs: Vec::new(),
        });
        let formula = Formula {
            gates: constants.into(),
            top: TRUE,
            events: Vec::new(),
        };
        let mut writer = Writer {
            formula,
            shared,
            shared_parts: Vec::new(),
            work: 0,
        };
        let first = root.system().events;
        if let Some(table) = shared.map(|shared| &shared.system().table) {
            let mut inner = first + table.row_count();
            for row in 0..table.row_count() {
                writer.shared_parts.push((first + row, inner, None));
                let block = table.parts.variant(table.slots_of(row)[0]).as_block();
                inner += block
                    .filter(|block| block.is_open)
                    .map_or(0, |block| block.events);
            }
        }
        writer.formula.top = writer.system(root, None, cells, 0)?;
        Ok(writer.formula)
    }
}

impl<S: Source> Writer<'_, S> {
    fn add(&mut self, gate: Gate) -> u32 {
        self.formula.gates.push(gate);
        self.formula.gates.len() as u32 - 1
    }

    fn spend(&mut self, work: usize) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.work > MOST_WORK {
            return Err(Error::too_large(
                "this is too large for blocks that need shared parts inside them; \
                put `needs` on the rows that name those blocks, and not on their parts",
            ));
        }
        Ok(())
    }

    fn at_least(&mut self, k: usize, mut inputs: Vec<u32>) -> u32 {
        let k = k.saturating_sub(inputs.iter().filter(|&&input| input == TRUE).count());
        inputs.retain(|&input| input > FALSE);
        match (k, &inputs[..]) {
            (0, _) => TRUE,
            _ if k > inputs.len() => FALSE,
            (_, &[only]) => only,
            _ => self.add(Gate::AtLeast { k, inputs }),
        }
    }

    /// One part by itself. `inner` is where the leaves of an opened block would start.
    fn part(
        &mut self,
        owner: &S,
        handle: Option<&Arc<S>>,
        part: u32,
        leaf: usize,
        inner: &mut usize,
    ) -> Result<u32> {
        match owner.inner(part).filter(|block| block.system().is_open) {
            _ if part <= Parts::ALIAS => Ok(TRUE),
            Some(block) => {
                let first = *inner;
                *inner += block.system().events;
                self.system(block, Some(block), block.system().table.cells(), first)
            }
            None => {
                self.formula.events.push(Event {
                    source: handle.cloned(),
                    part,
                    id: EventId(leaf),
                });
                Ok(self.add(Gate::Event(self.formula.events.len() as u32 - 1)))
            }
        }
    }

    fn with_needs(&mut self, own: u32, needs: &[Need], commons: &[u32]) -> Result<u32> {
        let mut inputs = Vec::with_capacity(needs.len() + 1);
        for &need in needs {
            inputs.push(match need {
                Need::Common(common) => commons[common as usize],
                Need::Shared(row) => self.shared_part(row as usize)?,
            });
        }
        inputs.push(own);
        Ok(self.at_least(inputs.len(), inputs))
    }

    fn shared_part(&mut self, row: usize) -> Result<u32> {
        let (Some(shared), &(leaf, mut inner, None)) = (self.shared, &self.shared_parts[row])
        else {
            return Ok(self.shared_parts[row].2.unwrap_or(TRUE));
        };
        let table = &shared.system().table;
        let own = self.part(
            shared,
            Some(shared),
            table.slots_of(row)[0],
            leaf,
            &mut inner,
        )?;
        let gate = self.with_needs(own, table.needs_of(row, 0), &[])?;
        Ok(*self.shared_parts[row].2.insert(gate))
    }

    fn system(
        &mut self,
        owner: &S,
        handle: Option<&Arc<S>>,
        cells: usize,
        first: usize,
    ) -> Result<u32> {
        let system = owner.system();
        let table = &owner.system().table;
        let width = table.width();
        let after_slots = first + cells * table.width();
        self.spend(8 * cells * width)?;
        let mut inner = after_slots + table.lists.commons.len();
        let mut commons = Vec::new();
        let mut slots = Vec::new();
        for (leaf, common) in (after_slots..).zip(&table.lists.commons) {
            commons.push(self.part(owner, handle, common.part, leaf, &mut inner)?);
        }
        for run in table.runs(cells) {
            for (cell, slot) in run
                .cells()
                .flat_map(|cell| (0..width).map(move |slot| (cell, slot)))
            {
                let part = if system.holds_component(&run, cell, slot) {
                    run.slots[slot]
                } else {
                    Parts::IMPLIED
                };
                let own =
                    self.part(owner, handle, part, first + cell * width + slot, &mut inner)?;
                slots.push(self.with_needs(own, table.needs_of(run.row, slot), &commons)?);
            }
        }
        if let Kind::OutOf { k, mode } = system.kind {
            let needed = if mode == Mode::G {
                k
            } else {
                (cells + 1).saturating_sub(k)
            };
            self.spend(cells * needed.min((cells + 1).saturating_sub(needed)))?;
            return Ok(self.at_least(needed, slots));
        }
        let chain = owner.plain_chain(cells)?;
        self.spend(chain.stage(0, 0).work() + cells.saturating_sub(1) * chain.stage(1, 0).work())?;
        let steps = (0..cells).flat_map(|cell| {
            chain
                .stage(cell, 0)
                .steps
                .iter()
                .map(move |step| (cell, step.slot()))
        });
        let inputs = steps
            .map(|(cell, slot)| slot.map_or(TRUE, |slot| slots[cell * width + slot]))
            .collect();
        Ok(self.add(Gate::Chain {
            chain,
            cells,
            inputs,
        }))
    }
}
