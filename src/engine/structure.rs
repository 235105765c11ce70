//! This is the one lowering. It resolves a system's needs and blocks into gates over independent
//! events.
//!
//! Decision diagrams, the decomposition, the cut search and the simulator all read this. A chain
//! reads the model's run-length table, so that a million cells never become a million gates.

use std::sync::Arc;

use super::instance::Instance;
use crate::control::with_stack;
use crate::error::{Error, Result};
use crate::model::{
    Capacity, EventId, Graph, Kind, Logic, Mode, Need, Parts, Position, System, Window,
};

/// At most so many slots are lowered for any method.
pub const MOST_SLOTS: usize = 2_500_000;
/// Each shared part that a stage needs doubles its cases.
pub const MOST_NEEDS_OF_A_STAGE: usize = 8;
/// One level of blocks or needs takes so much stack, in a build without optimisation.
const STACK_A_LEVEL: usize = 4096;
/// Fewer levels than this fit on any thread's stack.
const SHALLOW: usize = 32;

/// Every structure starts with these two gates, which are always up and always down.
pub const TRUE: u32 = 0;
pub const FALSE: u32 = 1;

/// A gate says whether something is up.
pub enum Gate<'a> {
    Event(u32),
    AtLeast {
        k: usize,
        inputs: Vec<u32>,
    },
    /// A consecutive or capacity list, a strip or a network has an input for each slot of each of its cells.
    Arranged {
        owner: &'a Instance,
        cells: usize,
        inputs: Vec<u32>,
    },
}

impl Gate<'_> {
    pub fn inputs(&self) -> &[u32] {
        match self {
            Gate::Event(_) => &[],
            Gate::AtLeast { inputs, .. } | Gate::Arranged { inputs, .. } => inputs,
        }
    }

    /// Gives the graph of a network or a strip, with the input of each of that graph's slots.
    pub fn as_graph(&self) -> Option<(Arc<Graph>, Vec<u32>)> {
        let Gate::Arranged {
            owner,
            cells,
            inputs,
        } = self
        else {
            return None;
        };
        match &owner.system.kind {
            Kind::Network(graph) => Some((graph.clone(), inputs.clone())),
            Kind::Strip(strip) => {
                let (graph, places): (Graph, Vec<Position>) = strip.unrolled(*cells);
                let input = |&at: &Position| inputs[owner.system.event_at(at).0];
                Some((Arc::new(graph), places.iter().map(input).collect()))
            }
            _ => None,
        }
    }
}

/// A basic event is a part, or a block that stands as one.
pub struct BasicEvent<'a> {
    /// Its law is this part of this instance's system.
    pub owner: &'a Instance,
    pub part: u32,
    /// Its id is right only at the system's own number of cells.
    pub id: EventId,
    /// These blocks around the event have a table of their own. The outermost comes first.
    pub within: Vec<EventId>,
    /// The event is this window of the part, and not the part itself.
    pub window: Option<&'a Window>,
}

/// An opening says which blocks are resolved into their parts. A standby group never is.
#[derive(Clone, Copy, PartialEq)]
pub enum Opening {
    Entangled,
    /// As before, and each window is one more way for its part to be down.
    WithWindows,
    /// The blocks that follow the scenario's demand are opened too, down to their stages.
    Stages,
    All,
}

/// A stage is a capacity list whose results are known for every demand, in each case of the shared
/// parts that its units need. Its gate has those parts as inputs and then one event for each case,
/// and takes the state of the event whose case holds.
pub struct Stage<'a> {
    pub list: &'a Instance,
    pub gate: u32,
    /// Bit `i` of a case says that the shared part in row `needs[i]` is down.
    pub needs: Vec<u32>,
    /// The index of the event of case 0.
    pub first_case: usize,
    /// The events of its units start here, in the table that is `within` these blocks.
    pub first_unit: usize,
    pub within: Vec<EventId>,
}

/// Each gate comes after its inputs.
pub struct Structure<'a> {
    pub gates: Vec<Gate<'a>>,
    pub top: u32,
    pub events: Vec<BasicEvent<'a>>,
    pub stages: Vec<Stage<'a>>,
}

impl<'a> Structure<'a> {
    /// Lowers the system with so many cells, unless that takes more than `most_slots`.
    pub fn new(
        root: &'a Instance,
        cells: usize,
        opening: Opening,
        most_slots: usize,
    ) -> Result<Structure<'a>> {
        let constant = |k: usize| Gate::AtLeast {
            k,
            inputs: Vec::new(),
        };
        let mut lowering: Lowering = Lowering {
            structure: Structure {
                gates: vec![constant(0), constant(1)],
                top: TRUE,
                events: Vec::new(),
                stages: Vec::new(),
            },
            root,
            opening,
            shared_parts: shared_parts(&root.system),
            within: Vec::new(),
            slots_left: most_slots,
        };
        let levels = root.system.deepest_need();
        let mut lower = || lowering.system(root, cells, 0);
        lowering.structure.top = match levels {
            ..SHALLOW => lower()?,
            _ => with_stack((8 << 20) + STACK_A_LEVEL * levels, lower)??,
        };
        Ok(lowering.structure)
    }

    /// Gives the events that a gate needs, where it is just all of them.
    pub fn conjunction(&self, gate: u32) -> Vec<EventId> {
        let mut seen: rustc_hash::FxHashSet<u32> = Default::default();
        let mut ahead: Vec<u32> = vec![gate];
        let mut events: Vec<EventId> = Vec::new();
        while let Some(gate) = ahead.pop() {
            match &self.gates[gate as usize] {
                Gate::Event(event) => events.push(self.events[*event as usize].id),
                other => ahead.extend(other.inputs().iter().filter(|&&input| seen.insert(input))),
            }
        }
        events
    }
}

struct SharedPart {
    /// The events of its block start here, if it is one that needs other shared parts.
    first_inside: usize,
    gate: Option<u32>,
}

fn shared_parts(system: &System) -> Vec<SharedPart> {
    let Some(shared) = system.sharing.as_ref().map(|sharing| &*sharing.system) else {
        return Vec::new();
    };
    let mut next: usize = system.events + shared.own_events();
    let part = |row: usize| {
        let first_inside: usize = next;
        next += shared
            .member_of(EventId(row))
            .map_or(0, |own| shared.events_inside(&own));
        SharedPart {
            first_inside,
            gate: None,
        }
    };
    (0..shared.table.row_count()).map(part).collect()
}

struct Lowering<'a> {
    structure: Structure<'a>,
    root: &'a Instance,
    opening: Opening,
    shared_parts: Vec<SharedPart>,
    within: Vec<EventId>,
    slots_left: usize,
}

impl Logic for Lowering<'_> {
    type State = u32;

    fn resolved(&mut self, row: u32) -> &mut Option<u32> {
        &mut self.shared_parts[row as usize].gate
    }

    fn without_needs(&mut self, row: u32) -> Result<u32> {
        let Some(shared) = self.root.shared.as_deref() else {
            return Ok(TRUE);
        };
        let mut inside = self.shared_parts[row as usize].first_inside;
        let id = self.root.system.event_of(Need::Shared(row));
        let part = shared.system.table.slots_of(row as usize)[0];
        let gate = self.part(shared, part, id, &mut inside)?;
        Ok(self.with_window(gate, shared, part, id))
    }

    fn all_of(&mut self, gates: Vec<u32>) -> u32 {
        self.at_least(gates.len(), gates)
    }
}

impl<'a> Lowering<'a> {
    fn add(&mut self, gate: Gate<'a>) -> u32 {
        self.structure.gates.push(gate);
        self.structure.gates.len() as u32 - 1
    }

    fn at_least(&mut self, k: usize, mut inputs: Vec<u32>) -> u32 {
        let k: usize = k.saturating_sub(inputs.iter().filter(|&&input| input == TRUE).count());
        inputs.retain(|&input| input > FALSE);
        match (k, &inputs[..]) {
            (0, _) => TRUE,
            _ if k > inputs.len() => FALSE,
            (_, &[only]) => only,
            _ => self.add(Gate::AtLeast { k, inputs }),
        }
    }

    /// Lowers one part without its needs. The events of an entangled block start at `inside`,
    /// which is then moved past them.
    fn part(
        &mut self,
        owner: &'a Instance,
        part: u32,
        id: EventId,
        inside: &mut usize,
    ) -> Result<u32> {
        match owner.block(part) {
            _ if part <= Parts::ALIAS => Ok(TRUE),
            Some(block) if block.system.needs_shared_parts => {
                let first: usize = *inside;
                *inside += block.system.events;
                let gate = self.system(block, block.system.table.cells(), first)?;
                Ok(self.with_switch(gate, owner, part, id))
            }
            Some(block) if self.opens(&block.system) => {
                // Its failovers start as often as it fails, which depends on the demand.
                if self.opening == Opening::Stages && owner.system.failover_of(part).is_some() {
                    return Err(no_stages());
                }
                self.within.push(id);
                let gate = self.system(block, block.system.table.cells(), 0)?;
                self.within.pop();
                Ok(self.with_switch(gate, owner, part, id))
            }
            _ => Ok(self.event(owner, part, id)),
        }
    }

    fn opens(&self, block: &System) -> bool {
        match self.opening {
            Opening::All => !block.is_opaque(),
            Opening::Stages => self.root.system.varies_with_demand() && block.follows_demand,
            Opening::Entangled | Opening::WithWindows => false,
        }
    }

    /// Without the scenario's demand, only the system itself can be a stage.
    fn is_stage(&self, list: &Instance) -> bool {
        let follows = |capacity: &Capacity| match self.root.system.varies_with_demand() {
            true => capacity.follows_scenario,
            false => std::ptr::eq(list, self.root),
        };
        self.opening == Opening::Stages && list.system.capacity().is_some_and(follows)
    }

    fn stage(&mut self, list: &'a Instance, first: usize) -> Result<u32> {
        let system = &*list.system;
        let needs = system.table.lists.shared_rows();
        let is_open =
            |(_, block): (u32, &Arc<System>)| block.needs_shared_parts || self.opens(block);
        if needs.len() > MOST_NEEDS_OF_A_STAGE || system.used_blocks().any(is_open) {
            return Err(no_stages());
        }
        let mut inputs = needs
            .iter()
            .map(|&row| self.shared_part(row))
            .collect::<Result<Vec<_>>>()?;
        let first_case = self.structure.events.len();
        inputs.extend(
            (0..1 << needs.len()).map(|_| self.event(list, Parts::PERFECT, EventId(first))),
        );
        let gate = self.add(Gate::Arranged {
            owner: list,
            cells: system.table.cells(),
            inputs,
        });
        self.structure.stages.push(Stage {
            list,
            gate,
            needs,
            first_case,
            first_unit: first,
            within: self.within.clone(),
        });
        let mut all = vec![gate];
        for member in system
            .has_failover_events()
            .then(|| system.members())
            .into_iter()
            .flatten()
        {
            if let Some(failover) = system.failover_of(member.part()) {
                all.push(self.event(
                    list,
                    failover.event,
                    system.failover_at(member.cell).after(first),
                ));
            }
        }
        Ok(self.all_of(all))
    }

    fn event(&mut self, owner: &'a Instance, part: u32, id: EventId) -> u32 {
        self.structure.events.push(BasicEvent {
            owner,
            part,
            id,
            within: self.within.clone(),
            window: None,
        });
        self.add(Gate::Event(self.structure.events.len() as u32 - 1))
    }

    /// An opened block has no event that a window on its row could take down. It gets one here,
    /// which is otherwise always up.
    fn with_switch(&mut self, block: u32, owner: &'a Instance, part: u32, id: EventId) -> u32 {
        if matches!(self.opening, Opening::WithWindows | Opening::All)
            || owner.system.window_of(part).is_none()
        {
            return block;
        }
        let switch = self.event(owner, Parts::PERFECT, id);
        self.at_least(2, vec![switch, block])
    }

    fn with_needs(&mut self, own: u32, needs: &[Need], commons: &[u32]) -> Result<u32> {
        if needs.is_empty() {
            return Ok(own);
        }
        let mut inputs: Vec<u32> = Vec::with_capacity(needs.len() + 1);
        for &need in needs {
            inputs.push(match need {
                Need::Common(common) => commons[common as usize],
                Need::Shared(row) => self.shared_part(row)?,
            });
        }
        inputs.push(own);
        Ok(self.all_of(inputs))
    }

    fn shared_part(&mut self, row: u32) -> Result<u32> {
        match &self.root.system.sharing {
            Some(sharing) => self.resolve(&sharing.system.table, row),
            None => Ok(TRUE),
        }
    }

    /// Lowers a system whose events start at `first`.
    fn system(&mut self, owner: &'a Instance, cells: usize, first: usize) -> Result<u32> {
        if self.is_stage(owner) {
            return self.stage(owner, first);
        } else if self.opening == Opening::Stages && owner.system.is_opaque() {
            return Err(no_stages());
        }
        let system: &System = &owner.system;
        let table = &system.table;
        self.slots_left =
            (self.slots_left.checked_sub(cells * table.width())).ok_or_else(too_many_slots)?;
        let mut inside: usize = first + system.own_events();
        let mut commons: Vec<u32> = Vec::new();
        for (index, common) in (0..).zip(&table.lists.commons) {
            let id: EventId = system.event_of(Need::Common(index)).after(first);
            commons.push(self.part(owner, common.part, id, &mut inside)?);
        }
        let mut inputs: Vec<u32> = Vec::new();
        let mut all: Vec<u32> = Vec::new();
        for run in table.runs(cells) {
            for cell in run.cells() {
                for (slot, &part) in run.slots.iter().enumerate() {
                    let id: EventId = system.event_at(Position { cell, slot }).after(first);
                    let own: u32 = if system.holds_component(&run, cell, slot) {
                        let own: u32 = self.part(owner, part, id, &mut inside)?;
                        self.with_window(own, owner, part, id)
                    } else {
                        TRUE
                    };
                    if system.has_failover_events()
                        && let Some(failover) = system.failover_of(part)
                    {
                        let id: EventId = system.failover_at(cell).after(first);
                        all.push(self.part(owner, failover.event, id, &mut inside)?);
                    }
                    inputs.push(self.with_needs(own, table.needs_of(run.row, slot), &commons)?);
                }
            }
        }
        all.push(self.arranged(owner, cells, inputs)?);
        Ok(self.all_of(all))
    }

    fn with_window(&mut self, own: u32, owner: &'a Instance, part: u32, id: EventId) -> u32 {
        let window = owner.system.window_of(part);
        if self.opening != Opening::WithWindows || window.is_none() {
            return own;
        }
        self.structure.events.push(BasicEvent {
            owner,
            part,
            id: self.root.system.window_at(id),
            within: Vec::new(),
            window,
        });
        let window: u32 = self.add(Gate::Event(self.structure.events.len() as u32 - 1));
        self.at_least(2, vec![own, window])
    }

    fn arranged(&mut self, owner: &'a Instance, cells: usize, inputs: Vec<u32>) -> Result<u32> {
        let system: &System = &owner.system;
        match system.kind {
            Kind::OutOf { k, mode: Mode::G } => Ok(self.at_least(k, inputs)),
            Kind::OutOf { k, mode: Mode::F } => {
                Ok(self.at_least((cells + 1).saturating_sub(k), inputs))
            }
            Kind::Consecutive { .. } | Kind::Capacity(_) | Kind::Strip(_) | Kind::Network(_) => {
                Ok(self.add(Gate::Arranged {
                    owner,
                    cells,
                    inputs,
                }))
            }
            Kind::Matrix(_) | Kind::Standby(_) | Kind::Shared => Err(Error::new(format!(
                "a {} does not say which failures bring it down; describe it as another kind",
                system.describe()
            ))),
        }
    }
}

fn too_many_slots() -> Error {
    Error::too_large(
        "with its blocks written out, the system is over the limit of 2.5 million parts and nodes; lower a count",
    )
}

fn no_stages() -> Error {
    Error::too_large("the system cannot be split into stages")
}
