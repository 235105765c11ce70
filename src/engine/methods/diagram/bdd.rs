//! A reduced ordered binary decision diagram is built once and never changed.
//!
//! Nothing here negates, and no node is freed before the whole diagram is, so a node is three
//! numbers in one vector. That makes it quicker for fault trees than a general package.

use crate::control::Control;

pub const ZERO: u32 = 0;
pub const ONE: u32 = 1;
/// A node takes this much, with its share of the tables.
pub const BYTES_A_NODE: usize = 56;
/// This marks a free entry of the computed table, as no lookup has a test that is always up.
const VACANT: [u32; 4] = [ONE; 4];

#[derive(Clone, Copy, PartialEq)]
pub struct Node {
    /// The level is the variable's place in the order. The two terminal nodes come after all
    /// variables.
    pub level: u32,
    pub if_up: u32,
    pub if_down: u32,
}

impl Node {
    #[inline(always)]
    fn newer_child(&self) -> usize {
        self.if_up.max(self.if_down) as usize
    }
}

/// The diagram has passed its number of nodes, or the work was cancelled.
pub struct Stopped;

type Made = Result<u32, Stopped>;

pub struct Bdd<'a> {
    nodes: Vec<Node>,
    /// Each node has here the first parent of which it is the newer child, or 0. Most nodes are
    /// such a parent, and are made right after that child, so they are found without a cache miss.
    first_parents: Vec<u32>,
    /// The unique table holds all other nodes. It uses open addressing, and 0 marks a free entry.
    unique: Vec<u32>,
    unique_entries: usize,
    /// An entry has three operands and their result. It is lost when another needs its place.
    computed: Vec<[u32; 4]>,
    pub most_nodes: usize,
    steps: usize,
    control: &'a Control,
}

#[inline(always)]
fn hash(one: u32, two: u32, three: u32) -> usize {
    let mixed = (u64::from(one) << 32 | u64::from(two)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        ^ u64::from(three).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as usize
}

impl<'a> Bdd<'a> {
    pub fn new(control: &'a Control) -> Bdd<'a> {
        let end = |own| Node {
            level: u32::MAX,
            if_up: own,
            if_down: own,
        };
        Bdd {
            nodes: vec![end(ZERO), end(ONE)],
            first_parents: vec![0; 2],
            unique: vec![0; 32],
            unique_entries: 0,
            computed: vec![VACANT; 16],
            most_nodes: 0,
            steps: 0,
            control,
        }
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Gives the node's level and the next one below it, which tells apart the nodes that begin
    /// with the same shared event.
    pub fn top_levels(&self, node: u32) -> [u32; 2] {
        let Node {
            level,
            if_up,
            if_down,
        } = self.nodes[node as usize];
        [
            level,
            self.nodes[if_up as usize]
                .level
                .min(self.nodes[if_down as usize].level),
        ]
    }

    pub fn variable(&mut self, level: u32) -> Made {
        self.node(Node {
            level,
            if_up: ONE,
            if_down: ZERO,
        })
    }

    #[inline(always)]
    fn node(&mut self, node: Node) -> Made {
        if node.if_up == node.if_down {
            return Ok(node.if_up);
        }
        let first_parent: u32 = self.first_parents[node.newer_child()];
        if first_parent == 0 {
            let new: u32 = self.push(node)?;
            self.first_parents[node.newer_child()] = new;
            return Ok(new);
        }
        if self.nodes[first_parent as usize] == node {
            return Ok(first_parent);
        }
        let mask = self.unique.len() - 1;
        let mut place = hash(node.if_up, node.if_down, node.level) & mask;
        while let known @ 1.. = self.unique[place] {
            if self.nodes[known as usize] == node {
                return Ok(known);
            }
            place = (place + 1) & mask;
        }
        let new: u32 = self.push(node)?;
        self.unique[place] = new;
        self.unique_entries += 1;
        if 2 * self.unique_entries > self.unique.len() {
            self.grow_unique();
        }
        Ok(new)
    }

    #[inline(always)]
    fn push(&mut self, node: Node) -> Made {
        if self.nodes.len() >= self.most_nodes {
            return Err(Stopped);
        }
        self.nodes.push(node);
        self.first_parents.push(0);
        if self.nodes.len() > 2 * self.computed.len() {
            self.grow_computed();
        }
        Ok(self.nodes.len() as u32 - 1)
    }

    #[cold]
    fn grow_unique(&mut self) {
        // The table is written before it is read. Fresh zeroed pages would each fault twice.
        let mask = 2 * self.unique.len() - 1;
        self.unique.clear();
        self.unique.resize(mask + 1, 0);
        for (index, node) in self.nodes.iter().enumerate().skip(2) {
            if self.first_parents[node.newer_child()] == index as u32 {
                continue;
            }
            let mut place = hash(node.if_up, node.if_down, node.level) & mask;
            while self.unique[place] != 0 {
                place = (place + 1) & mask;
            }
            self.unique[place] = index as u32;
        }
    }

    #[cold]
    fn grow_computed(&mut self) {
        let mask: usize = 2 * self.computed.len() - 1;
        let old: Vec<[u32; 4]> = std::mem::replace(&mut self.computed, vec![VACANT; mask + 1]);
        for entry in old.into_iter().filter(|entry| *entry != VACANT) {
            self.computed[hash(entry[0], entry[1], entry[2]) & mask] = entry;
        }
    }

    /// Builds the if-then-else function: `then` where `test` is up, and `otherwise` where it is
    /// down.
    pub fn choose(&mut self, mut test: u32, mut then: u32, mut otherwise: u32) -> Made {
        if test == ONE || then == otherwise {
            return Ok(then);
        }
        if test == ZERO {
            return Ok(otherwise);
        }
        then = if then == test { ONE } else { then };
        otherwise = if otherwise == test { ZERO } else { otherwise };
        match (then, otherwise) {
            (ONE, ZERO) => return Ok(test),
            (ONE, ONE) | (ZERO, ZERO) => return Ok(then),
            (_, ZERO) if then < test && then != ZERO => std::mem::swap(&mut test, &mut then),
            (ONE, _) if otherwise < test => std::mem::swap(&mut test, &mut otherwise),
            _ => {}
        }
        let key = hash(test, then, otherwise);
        if let [one, two, three, result] = self.computed[key & (self.computed.len() - 1)]
            && [one, two, three] == [test, then, otherwise]
        {
            return Ok(result);
        }
        self.steps += 1;
        // Lost entries can make work without making nodes.
        if self.steps.is_multiple_of(1 << 16)
            && (self.steps > 24 * self.most_nodes || self.control.check().is_err())
        {
            return Err(Stopped);
        }
        let operands = [test, then, otherwise].map(|node| (node, self.nodes[node as usize]));
        let level = operands
            .iter()
            .fold(u32::MAX, |level, (_, node)| level.min(node.level));
        let [up, down] = [true, false].map(|is_up| {
            operands.map(|(own, node)| match (node.level == level, is_up) {
                (false, _) => own,
                (_, true) => node.if_up,
                (_, false) => node.if_down,
            })
        });
        let if_up = self.choose(up[0], up[1], up[2])?;
        let if_down = self.choose(down[0], down[1], down[2])?;
        let result = self.node(Node {
            level,
            if_up,
            if_down,
        })?;
        let mask = self.computed.len() - 1;
        self.computed[key & mask] = [test, then, otherwise, result];
        Ok(result)
    }

    /// Keeps only the terminal nodes and those below `top`, each after its children, and gives them
    /// with the new number of `top`.
    pub fn only(mut self, top: u32) -> (Vec<Node>, u32) {
        (self.first_parents, self.unique, self.computed) = Default::default();
        let mut numbers = vec![0; self.nodes.len()];
        numbers[top as usize] = 1;
        for (index, node) in self.nodes.iter().enumerate().skip(2).rev() {
            if numbers[index] != 0 {
                numbers[node.if_up as usize] = 1;
                numbers[node.if_down as usize] = 1;
            }
        }
        let mut kept = self.nodes[..2].to_vec();
        numbers[..2].copy_from_slice(&[ZERO, ONE]);
        for (index, node) in self.nodes.iter().enumerate().skip(2) {
            if numbers[index] != 0 {
                numbers[index] = kept.len() as u32;
                kept.push(Node {
                    if_up: numbers[node.if_up as usize],
                    if_down: numbers[node.if_down as usize],
                    ..*node
                });
            }
        }
        (kept, numbers[top as usize])
    }
}
