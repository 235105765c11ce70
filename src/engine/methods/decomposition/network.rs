//! The decomposition works on a graph whose edges need independent events.

use crate::model::islands;

/// A node that can fail is an event that all its edges need.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    pub nodes: usize,
    pub events: usize,
    pub edges: Vec<Edge>,
    pub terminals: Vec<u32>,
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
        for list in [&mut self.terminals, &mut self.vital] {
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

    /// Tells whether the system is up while just these events are.
    pub fn is_up(&self, event_is_up: impl Fn(u32) -> bool) -> bool {
        let all_up = |events: &[u32]| events.iter().all(|&event| event_is_up(event));
        let ends = self.edges.iter().filter(|edge| all_up(&edge.needs));
        let islands = islands(
            self.nodes,
            ends.map(|edge| edge.ends.map(|end| end as usize).into()),
        );
        let island = |terminal: &u32| islands[*terminal as usize];
        all_up(&self.vital)
            && self
                .terminals
                .windows(2)
                .all(|two| island(&two[0]) == island(&two[1]))
    }

    /// Finds the nodes that lie on a path between terminals. If a root is joined to every terminal,
    /// they are the nodes on a cycle through that root.
    fn nodes_between_terminals(&self) -> Vec<bool> {
        let root = self.nodes;
        let mut neighbours = vec![Vec::new(); root + 1];
        let spokes = self.terminals.iter().map(|&node| [root as u32, node]);
        for [one, other] in self.edges.iter().map(|edge| edge.ends).chain(spokes) {
            neighbours[one as usize].push(other as usize);
            neighbours[other as usize].push(one as usize);
        }
        // A depth-first search notes when it met each node, and the earliest node that its subtree
        // touches.
        let mut met = vec![usize::MAX; root + 1];
        let mut earliest = vec![0; root + 1];
        let mut path = vec![root];
        let mut descents = Vec::new();
        met[root] = 0;
        while let Some(&node) = path.last() {
            match neighbours[node].pop() {
                Some(next) if met[next] == usize::MAX => {
                    descents.push((node, next));
                    met[next] = descents.len();
                    earliest[next] = descents.len();
                    path.push(next);
                }
                Some(next) => earliest[node] = earliest[node].min(met[next]),
                None => {
                    path.pop();
                    if let Some(&parent) = path.last() {
                        earliest[parent] = earliest[parent].min(earliest[node]);
                    }
                }
            }
        }
        let mut is_between = vec![false; root + 1];
        for (parent, node) in descents {
            is_between[node] =
                parent == root || (is_between[parent] && earliest[node] < met[parent]);
        }
        is_between
    }
}
