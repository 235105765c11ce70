//! This is the one lowering. It resolves a system's needs and blocks into gates.

use std::sync::Arc;

use super::{BasicEvent, FALSE, Gate, MOST_NEEDS_OF_A_STAGE, Opening, Stage, Structure, TRUE};
use crate::control::with_stack;
use crate::engine::instance::Instance;
use crate::error::{Error, Result};
use crate::model::{Capacity, EventId, Kind, Logic, Mode, Need, Parts, Position, System};

/// One level of blocks or needs takes so much stack, in a build without optimisation.
const STACK_A_LEVEL: usize = 4096;
/// Fewer levels than this fit on any thread's stack.
const SHALLOW: usize = 32;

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
        let mut lowering = Lowering {
            structure: Structure {
                gates: vec![constant(0), constant(1)],
                top: TRUE,
                events: Vec::new(),
                stages: Vec::new(),
            },
            root,
            opening,
            scopes: Vec::new(),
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
}

struct SharedPart {
    /// The events of its block start here, if it is one that needs other shared parts.
    first_inside: usize,
    gate: Option<u32>,
}

/// A scope has the shared parts of one copy of a system.
struct Scope<'a> {
    shared: &'a Instance,
    /// Their events start here.
    first: usize,
    parts: Vec<SharedPart>,
}

impl<'a> Scope<'a> {
    fn new(shared: &'a Instance, first: usize) -> Self {
        let system = &shared.system;
        let mut next = first + system.own_events();
        let part = |row: usize| {
            let first_inside = next;
            let member = system.member_of(EventId(row));
            next += member.map_or(0, |member| system.events_inside(&member));
            SharedPart {
                first_inside,
                gate: None,
            }
        };
        let parts = (0..system.table.row_count()).map(part).collect();
        Scope {
            shared,
            first,
            parts,
        }
    }
}

struct Lowering<'a> {
    structure: Structure<'a>,
    root: &'a Instance,
    opening: Opening,
    /// The innermost comes last.
    scopes: Vec<Scope<'a>>,
    within: Vec<EventId>,
    slots_left: usize,
}

impl Logic for Lowering<'_> {
    type State = u32;

    fn resolved(&mut self, row: u32) -> &mut Option<u32> {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost].parts[row as usize].gate
    }

    fn without_needs(&mut self, row: u32) -> Result<u32> {
        let Some(&Scope {
            shared,
            first,
            ref parts,
        }) = self.scopes.last()
        else {
            return Ok(TRUE);
        };
        if !shared.system.owns(row) {
            let inner = self.scopes.pop();
            let gate = self.shared_part(row);
            self.scopes.extend(inner);
            return gate;
        }
        let mut inside = parts[row as usize].first_inside;
        let id = EventId(first + row as usize);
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
        let k = k.saturating_sub(inputs.iter().filter(|&&input| input == TRUE).count());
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
                let first = *inside;
                *inside += block.system.all_events();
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
            Opening::All | Opening::AllWithWindows => !block.is_opaque(),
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
        for &need in system.needs_of_the_whole() {
            all.push(match need {
                Need::Shared(row) => self.shared_part(row)?,
                Need::Common(index) => {
                    let part = system.table.lists.commons[index as usize].part;
                    self.event(list, part, system.event_of(need).after(first))
                }
            });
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
        if !matches!(self.opening, Opening::Entangled | Opening::Stages)
            || owner.system.window_of(part).is_none()
        {
            return block;
        }
        let law = if owner.values.is_probe {
            part
        } else {
            Parts::PERFECT
        };
        let switch = self.event(owner, law, id);
        self.at_least(2, vec![switch, block])
    }

    fn with_needs(&mut self, gate: u32, needs: &[Need], commons: &[u32]) -> Result<u32> {
        if needs.is_empty() {
            return Ok(gate);
        }
        let mut inputs = Vec::with_capacity(needs.len() + 1);
        for &need in needs {
            inputs.push(match need {
                Need::Common(common) => commons[common as usize],
                Need::Shared(row) => self.shared_part(row)?,
            });
        }
        inputs.push(gate);
        Ok(self.all_of(inputs))
    }

    fn shared_part(&mut self, row: u32) -> Result<u32> {
        match self.scopes.last() {
            Some(&Scope { shared, .. }) => self.resolve(&shared.system.table, row),
            None => Ok(TRUE),
        }
    }

    /// Lowers a system whose events start at `first`.
    fn system(&mut self, owner: &'a Instance, cells: usize, first: usize) -> Result<u32> {
        let outer = self.scopes.len();
        let scope = |shared| Scope::new(shared, first + owner.system.events);
        self.scopes.extend(owner.shared.as_deref().map(scope));
        let gate = self.table(owner, cells, first);
        self.scopes.truncate(outer);
        gate
    }

    fn table(&mut self, owner: &'a Instance, cells: usize, first: usize) -> Result<u32> {
        if self.is_stage(owner) {
            return self.stage(owner, first);
        } else if self.opening == Opening::Stages && owner.system.is_opaque() {
            return Err(no_stages());
        }
        let system = &owner.system;
        let table = &system.table;
        self.slots_left =
            (self.slots_left.checked_sub(cells * table.width())).ok_or_else(too_many_slots)?;
        let mut inside = first + system.own_events();
        let mut commons = Vec::new();
        for (index, common) in (0..).zip(&table.lists.commons) {
            let id = system.event_of(Need::Common(index)).after(first);
            commons.push(self.part(owner, common.part, id, &mut inside)?);
        }
        let mut inputs = Vec::new();
        let mut all = Vec::new();
        for run in table.runs(cells) {
            for cell in run.cells() {
                for (slot, &part) in run.slots.iter().enumerate() {
                    let id = system.event_at(Position { cell, slot }).after(first);
                    let gate = if system.holds_component(&run, cell, slot) {
                        let gate = self.part(owner, part, id, &mut inside)?;
                        self.with_window(gate, owner, part, id)
                    } else {
                        TRUE
                    };
                    if system.has_failover_events()
                        && let Some(failover) = system.failover_of(part)
                    {
                        let id = system.failover_at(cell).after(first);
                        all.push(self.part(owner, failover.event, id, &mut inside)?);
                    }
                    inputs.push(self.with_needs(gate, table.needs_of(run.row, slot), &commons)?);
                }
            }
        }
        all.push(self.arranged(owner, cells, inputs)?);
        let gate = self.all_of(all);
        self.with_needs(gate, system.needs_of_the_whole(), &commons)
    }

    fn with_window(&mut self, gate: u32, owner: &'a Instance, part: u32, id: EventId) -> u32 {
        let window = owner.system.window_of(part);
        let id = match self.opening {
            Opening::WithWindows if window.is_some() => self.root.system.window_at(id),
            Opening::AllWithWindows if window.is_some() => id,
            _ => return gate,
        };
        self.structure.events.push(BasicEvent {
            owner,
            part,
            id,
            within: self.within.clone(),
            window,
        });
        let window = self.add(Gate::Event(self.structure.events.len() as u32 - 1));
        self.at_least(2, vec![gate, window])
    }

    fn arranged(&mut self, owner: &'a Instance, cells: usize, inputs: Vec<u32>) -> Result<u32> {
        let system = &owner.system;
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
