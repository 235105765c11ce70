//! A graph holds a network's nodes, edges and terminals.

use compact_str::CompactString;

/// Edge `i` has slot `i`, and the nodes' slots follow the edges'.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    pub nodes: Vec<CompactString>,
    pub edges: Vec<(usize, usize)>,
    /// The terminals are sorted.
    pub terminals: Vec<usize>,
    /// This terminal was named first.
    pub first_terminal: usize,
    /// Each row that describes edges has here the number of edges up to its end.
    pub row_ends: Vec<usize>,
}

impl Graph {
    /// Sets the terminals, which `named` lists in the order in which they were given.
    pub fn set_terminals(&mut self, mut named: Vec<usize>) {
        self.first_terminal = named.first().copied().unwrap_or(0);
        named.sort_unstable();
        named.dedup();
        self.terminals = named;
    }

    /// Tells for each node whether it is one of these.
    pub fn flags(&self, nodes: &[usize]) -> Vec<bool> {
        let mut flags: Vec<bool> = vec![false; self.nodes.len()];
        nodes.iter().for_each(|&node| flags[node] = true);
        flags
    }

    pub fn node_slot(&self, node: usize) -> usize {
        self.edges.len() + node
    }

    /// Tells whether some set of nodes has more than `degree` neighbours each among themselves.
    pub fn has_core_above(&self, degree: usize) -> bool {
        if self.edges.len() <= degree * degree / 2 {
            return false;
        }
        let mut neighbours: Vec<Vec<u32>> = vec![Vec::new(); self.nodes.len()];
        for &(from, to) in self.edges.iter().filter(|(from, to)| from != to) {
            neighbours[from].push(to as u32);
            neighbours[to].push(from as u32);
        }
        for own in &mut neighbours {
            own.sort_unstable();
            own.dedup();
        }
        has_core_above(&neighbours, degree)
    }

    /// Gives for each node the lowest node that the usable edges join it to.
    pub fn islands(&self, usable: impl Fn(usize) -> bool) -> Vec<usize> {
        let edges = self.edges.iter().enumerate();
        islands(
            self.nodes.len(),
            edges
                .filter(|(edge, _)| usable(*edge))
                .map(|(_, &ends)| ends),
        )
    }

    /// Gives a terminal of the island that has most of them, and the terminals outside that island,
    /// if there are any.
    pub fn stranded_terminals(
        &self,
        usable: impl Fn(usize) -> bool,
    ) -> Option<(usize, Vec<usize>)> {
        let islands = self.islands(usable);
        let mut held = vec![0; self.nodes.len()];
        for &terminal in &self.terminals {
            held[islands[terminal]] += 1;
        }
        let main = *self
            .terminals
            .iter()
            .rev()
            .max_by_key(|&&terminal| held[islands[terminal]])?;
        let outside = self
            .terminals
            .iter()
            .copied()
            .filter(|&terminal| islands[terminal] != islands[main]);
        Some((main, outside.collect::<Vec<usize>>())).filter(|(_, outside)| !outside.is_empty())
    }
}

/// Tells whether some nodes are left when all with at most `degree` neighbours are taken away in turn.
pub fn has_core_above(neighbours: &[Vec<u32>], degree: usize) -> bool {
    let mut degrees: Vec<usize> = neighbours.iter().map(Vec::len).collect();
    let mut leaving: Vec<usize> = (0..degrees.len())
        .filter(|&node| degrees[node] <= degree)
        .collect();
    let mut left: usize = degrees.len();
    while let Some(node) = leaving.pop() {
        left -= 1;
        for other in neighbours[node].iter().map(|&other| other as usize) {
            degrees[other] -= 1;
            leaving.extend((degrees[other] == degree).then_some(other));
        }
    }
    left > 0
}

/// Gives for each node the lowest node that the edges join it to.
pub fn islands(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    fn root(parents: &mut [usize], mut node: usize) -> usize {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    }
    let mut parents: Vec<usize> = (0..nodes).collect();
    for (from, to) in edges {
        let from = root(&mut parents, from);
        let to = root(&mut parents, to);
        parents[from.max(to)] = from.min(to);
    }
    (0..nodes).map(|node| root(&mut parents, node)).collect()
}
