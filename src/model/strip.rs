//! A strip repeats one cell. The ladder and the street are two such cells.

use compact_str::{CompactString, format_compact};

use super::{Graph, Position};
use crate::error::{Result, bail};

/// One cell may have at most so many nodes and edges.
pub const MOST_SLOTS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotRole {
    Node(usize),
    /// A hub is a node that exists once, in cell 0, and that every cell can reach.
    Hub(usize),
    Edge(usize, usize),
    /// A link is an edge from a node of the previous cell to a node of this one.
    Link(usize, usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slot {
    pub name: CompactString,
    pub role: SlotRole,
}

impl Slot {
    pub fn is_node(&self) -> bool {
        matches!(self.role, SlotRole::Node(_) | SlotRole::Hub(_))
    }

    #[inline]
    pub fn exists_in(&self, cell: usize) -> bool {
        match self.role {
            SlotRole::Hub(_) => cell == 0,
            SlotRole::Link(..) => cell > 0,
            _ => true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Terminals {
    /// The source is a node of cell 0, and the target is a node of the last cell.
    Ends {
        source: usize,
        target: usize,
    },
    All,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strip {
    pub slots: Vec<Slot>,
    pub terminals: Terminals,
    pub is_ladder: bool,
}

impl Strip {
    /// Node 0 is S and node 1 is T; the slots are a, b, c, S, T.
    pub fn ladder(terminals: Terminals) -> Strip {
        use SlotRole::{Edge, Link, Node};
        let slots = [
            ("a", Link(0, 0)),
            ("b", Edge(0, 1)),
            ("c", Link(1, 1)),
            ("S", Node(0)),
            ("T", Node(1)),
        ];
        let slots = slots
            .map(|(name, role)| Slot {
                name: name.into(),
                role,
            })
            .into();
        Strip {
            slots,
            terminals,
            is_ladder: true,
        }
    }

    /// A street's cell is a column of a grid, with links h1…, edges v1… and nodes n1… from the top.
    pub fn street(width: usize, joins_all: bool) -> Result<Strip> {
        if width > MOST_SLOTS / 3 {
            bail!("a street of width {width} is too wide for any memory budget; the limit is 14");
        }
        let ends = Terminals::Ends {
            source: 0,
            target: width - 1,
        };
        let slot = |letter: char, row: usize, role| Slot {
            name: format_compact!("{letter}{}", row + 1),
            role,
        };
        let links = (0..width).map(|row| slot('h', row, SlotRole::Link(row, row)));
        let edges = (1..width).map(|row| slot('v', row - 1, SlotRole::Edge(row - 1, row)));
        let nodes = (0..width).map(|row| slot('n', row, SlotRole::Node(row)));
        Ok(Strip {
            slots: links.chain(edges).chain(nodes).collect(),
            terminals: if joins_all { Terminals::All } else { ends },
            is_ladder: false,
        })
    }

    /// Gives each node's slot, in the order of the nodes' numbers.
    pub fn node_slots(&self) -> Vec<usize> {
        (0..self.slots.len())
            .filter(|&slot| self.slots[slot].is_node())
            .collect()
    }

    /// Writes so many cells out as a network, and gives the place in the strip of each of its slots.
    pub fn unrolled(&self, cells: usize) -> (Graph, Vec<Position>) {
        let node_slots: Vec<usize> = self.node_slots();
        let mut graph: Graph = Graph::default();
        let mut edges: Vec<Position> = Vec::new();
        let mut nodes: Vec<Position> = Vec::new();
        let mut previous: Vec<usize> = Vec::new();
        for cell in 0..cells {
            let mut own: Vec<usize> = Vec::new();
            for (number, &slot) in node_slots.iter().enumerate() {
                if self.slots[slot].exists_in(cell) {
                    own.push(nodes.len());
                    nodes.push(Position { cell, slot });
                    graph.nodes.push(self.part_name(cell, slot).into());
                } else {
                    own.push(previous[number]);
                }
            }
            for (slot, Slot { role, .. }) in self.slots.iter().enumerate() {
                graph.edges.push(match *role {
                    SlotRole::Edge(from, to) => (own[from], own[to]),
                    SlotRole::Link(from, to) if cell > 0 => (previous[from], own[to]),
                    _ => continue,
                });
                graph.row_ends.push(graph.edges.len());
                edges.push(Position { cell, slot });
            }
            previous = own;
        }
        graph.set_terminals(match self.terminals {
            Terminals::Ends { source, target } => vec![source, previous[target]],
            Terminals::All => (0..nodes.len()).collect(),
        });
        (graph, [edges, nodes].concat())
    }

    pub fn part_name(&self, cell: usize, slot: usize) -> String {
        let Slot { name, role } = &self.slots[slot];
        match role {
            SlotRole::Hub(_) => name.to_string(),
            _ if self.is_ladder => format!("{name}{cell}"),
            _ => format!("{name}@{cell}"),
        }
    }
}
