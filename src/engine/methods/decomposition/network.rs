//! The decomposition works on a graph whose edges need independent events.

use crate::engine::methods::low_link;
use crate::model::islands;

/// A node that can fail is an event that all its edges need.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    pub nodes: usize,
    pub events: usize,
    pub edges: Vec<Edge>,
    pub terminals: Vec<u32>,
    /// A run for all sites joins each of these nodes in turn to the terminal.
    pub sites: Vec<u32>,
    /// The system is down if any of these events is, such as a terminal's own.
    pub vital: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub ends: [u32; 2],
    /// The edge works while all of these are up.
    pub needs: Vec<u32>,
}

impl Network {
    /// Drops the edges that no path between terminals can use, takes the vital events out of the
    /// edges' needs, and sorts every list.
    pub fn reduced(mut self) -> Network {
        for list in [&mut self.terminals, &mut self.sites, &mut self.vital] {
            list.sort_unstable();
            list.dedup();
        }
        let is_between = self.nodes_between_terminals();
        self.edges.retain_mut(|Edge { ends, needs }| {
            ends.sort_unstable();
            needs.retain(|event| self.vital.binary_search(event).is_err());
            needs.sort_unstable();
            needs.dedup();
            ends[0] != ends[1] && ends.iter().all(|&end| is_between[end as usize])
        });
        self.edges.sort_unstable();
        self
    }

    /// Gives each node's island while just these events are up.
    pub fn islands(&self, event_is_up: impl Fn(u32) -> bool) -> Vec<usize> {
        let works = |edge: &&Edge| edge.needs.iter().all(|&event| event_is_up(event));
        let ends = self.edges.iter().filter(works);
        islands(
            self.nodes,
            ends.map(|edge| edge.ends.map(|end| end as usize).into()),
        )
    }

    /// Tells whether the system is up while just these events are.
    pub fn is_up(&self, event_is_up: impl Fn(u32) -> bool) -> bool {
        let islands: Vec<usize> = self.islands(&event_is_up);
        let island = |terminal: &u32| islands[*terminal as usize];
        self.vital.iter().all(|&event| event_is_up(event))
            && self
                .terminals
                .windows(2)
                .all(|two| island(&two[0]) == island(&two[1]))
    }

    /// Tells for each node whether a path between terminals or sites can pass it.
    fn nodes_between_terminals(&self) -> Vec<bool> {
        let mut is_terminal: Vec<bool> = vec![false; self.nodes];
        for &terminal in self.terminals.iter().chain(&self.sites) {
            is_terminal[terminal as usize] = true;
        }
        let ends = self
            .edges
            .iter()
            .map(|edge| edge.ends.map(|end| end as usize).into());
        low_link::between_terminals(&low_link::incidence(self.nodes, ends), &is_terminal)
    }
}
