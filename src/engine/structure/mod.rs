//! A structure is a system as gates over independent events.
//!
//! Decision diagrams, the decomposition, the cut search and the simulator all read this. A chain
//! reads the model's run-length table, so that a million cells never become a million gates.

mod lowering;

use std::sync::Arc;

use super::instance::Instance;
use crate::model::{EventId, Graph, Kind, Position, Window};

/// At most so many slots are lowered for any method.
pub const MOST_SLOTS: usize = 2_500_000;
/// Each shared part that a stage needs doubles its cases.
pub const MOST_NEEDS_OF_A_STAGE: usize = 8;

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
                let (graph, places) = strip.unrolled(*cells);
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
    /// All blocks are opened, and a window has the id of its part.
    AllWithWindows,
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

impl Structure<'_> {
    /// Gives the events that a gate needs, where it is just all of them.
    pub fn conjunction(&self, gate: u32) -> Vec<EventId> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut ahead = vec![gate];
        let mut events = Vec::new();
        while let Some(gate) = ahead.pop() {
            match &self.gates[gate as usize] {
                Gate::Event(event) => events.push(self.events[*event as usize].id),
                other => ahead.extend(other.inputs().iter().filter(|&&input| seen.insert(input))),
            }
        }
        events
    }
}
