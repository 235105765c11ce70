//! Tarjan's low-link search finds the bridges and cut nodes that lie between a graph's terminals.

/// Each node has its neighbours here, each with the edge that leads to it.
pub type Incidence = Vec<Vec<(usize, usize)>>;

const UNSEEN: u32 = u32::MAX;

/// Lists each node's edges. Loops are left out, as they join nothing.
pub fn incidence(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Incidence {
    let mut incident: Incidence = vec![Vec::new(); nodes];
    for (edge, (from, to)) in edges.enumerate() {
        if from != to {
            incident[from].push((to, edge));
            incident[to].push((from, edge));
        }
    }
    incident
}

/// A subtree is a node with all that the search reached through it.
#[derive(Clone, Copy)]
pub struct Subtree {
    pub node: usize,
    pub parent: usize,
    /// The search came from the parent by this edge.
    pub edge: usize,
    pub has_terminal: bool,
    /// The edge is a bridge, as nothing else joins the subtree to the rest.
    pub hangs_on_edge: bool,
    /// Every way from the subtree to the rest passes the parent.
    pub hangs_on_parent: bool,
}

struct Visit {
    node: usize,
    edge: usize,
    /// The search has looked at so many of the node's edges.
    seen: usize,
    /// The subtree touches no node that was entered before this time.
    low_link: u32,
    has_terminal: bool,
}

/// Searches from the terminal `root` along the edges that are `usable`, given their far end and
/// their number. Each subtree is handed to `finish` before the one that holds it.
#[inline]
pub fn search(
    incident: &Incidence,
    is_terminal: &[bool],
    root: usize,
    usable: impl Fn((usize, usize)) -> bool,
    mut finish: impl FnMut(Subtree),
) {
    let mut entered: Vec<u32> = vec![UNSEEN; incident.len()];
    let mut clock: u32 = 0;
    let visit = |node: usize, edge: usize, clock: u32| Visit {
        node,
        edge,
        seen: 0,
        low_link: clock,
        has_terminal: is_terminal[node],
    };
    let mut path: Vec<Visit> = Vec::new();
    let mut current: Visit = visit(root, usize::MAX, clock);
    entered[root] = clock;
    loop {
        if let Some(&(other, edge)) = incident[current.node].get(current.seen) {
            current.seen += 1;
            if edge == current.edge || !usable((other, edge)) {
                continue;
            }
            if entered[other] == UNSEEN {
                clock += 1;
                entered[other] = clock;
                path.push(std::mem::replace(&mut current, visit(other, edge, clock)));
            } else {
                current.low_link = current.low_link.min(entered[other]);
            }
            continue;
        }
        let Some(mut parent) = path.pop() else {
            return;
        };
        finish(Subtree {
            node: current.node,
            parent: parent.node,
            edge: current.edge,
            has_terminal: current.has_terminal,
            hangs_on_edge: current.low_link > entered[parent.node],
            hangs_on_parent: current.low_link >= entered[parent.node],
        });
        parent.low_link = parent.low_link.min(current.low_link);
        parent.has_terminal |= current.has_terminal;
        current = parent;
    }
}

/// Tells for each node whether a path from the first terminal to another can pass it.
pub fn between_terminals(incident: &Incidence, is_terminal: &[bool]) -> Vec<bool> {
    let mut is_between: Vec<bool> = vec![false; incident.len()];
    let Some(root) = is_terminal.iter().position(|&own| own) else {
        return is_between;
    };
    let mut subtrees: Vec<Subtree> = Vec::new();
    search(
        incident,
        is_terminal,
        root,
        |_| true,
        |own| subtrees.push(own),
    );
    is_between[root] = true;
    for own in subtrees.iter().rev() {
        is_between[own.node] = is_between[own.parent] && (own.has_terminal || !own.hangs_on_parent);
    }
    is_between
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Marks the nodes of every simple path from the end of `path` to a terminal.
    fn mark_paths(incident: &Incidence, is_terminal: &[bool], path: &[usize], marks: &mut [bool]) {
        let last = path[path.len() - 1];
        if is_terminal[last] {
            path.iter().for_each(|&node| marks[node] = true);
        }
        for &(next, _) in incident[last].iter().filter(|own| !path.contains(&own.0)) {
            mark_paths(incident, is_terminal, &[path, &[next]].concat(), marks);
        }
    }

    #[test]
    fn the_nodes_between_terminals_are_those_of_the_simple_paths() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let edges: Vec<_> = (0..9)
                .map(|_| (random.usize(..8), random.usize(..8)))
                .collect();
            let is_terminal: Vec<_> = (0..8)
                .map(|node| node == 0 || random.u8(..5) == 0)
                .collect();
            let incident = incidence(8, edges.iter().copied());
            let mut expected = vec![false; 8];
            mark_paths(&incident, &is_terminal, &[0], &mut expected);
            assert_eq!(
                between_terminals(&incident, &is_terminal),
                expected,
                "{edges:?}"
            );
        }
    }
}
