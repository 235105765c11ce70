//! A structure keeps track of whether a system is up, as its parts fail and are repaired one by
//! one.

use std::ops::Range;

/// These two gates are always up and always down.
pub const UP: u32 = 0;
pub const DOWN: u32 = 1;

pub enum Rule {
    /// The simulation sets a part's state itself.
    Part,
    AtLeast(usize),
    /// The gate is up while the sizes of its live inputs add up to what is needed.
    Reaches {
        sizes: Vec<u64>,
        needed: u64,
    },
    /// The gate is up if `k` inputs in a row are up. With `of_failures`, it is down if `k` in a row
    /// are down.
    Consecutive {
        k: usize,
        of_failures: bool,
        circular: bool,
    },
    /// The inputs are the nodes and then the edges.
    Joins(Adjacency),
}

pub struct Adjacency {
    /// Each node lists the inputs that are its edges, each with the node at the other end.
    neighbours: Vec<Vec<(u32, u32)>>,
    is_terminal: Vec<bool>,
    terminals: Vec<usize>,
}

impl Adjacency {
    pub fn new(nodes: usize, edges: &[(usize, usize)], mut terminals: Vec<usize>) -> Adjacency {
        let mut neighbours = vec![Vec::new(); nodes];
        let mut is_terminal = vec![false; nodes];
        for (&(from, to), input) in edges.iter().zip(nodes as u32..) {
            neighbours[from].push((input, to as u32));
            neighbours[to].push((input, from as u32));
        }
        terminals.retain(|&node| !std::mem::replace(&mut is_terminal[node], true));
        Adjacency {
            neighbours,
            is_terminal,
            terminals,
        }
    }
}

struct Gate {
    rule: Rule,
    /// The gate's inputs are these wires.
    wires: Range<usize>,
    /// The gate feeds these gates, each through the wire given with it.
    users: Vec<(u32, u32)>,
}

/// A gate comes after its inputs.
pub struct Structure {
    gates: Vec<Gate>,
    /// Each wire comes from the gate given here.
    sources: Vec<u32>,
    pub top: u32,
}

#[derive(Clone, Default)]
pub struct Levels {
    /// Each gate's entry says whether it is up, and how many of its inputs are.
    gates: Vec<(bool, u32)>,
    /// Each wire has the flags `LIVE` and `IN_USE`.
    wires: Vec<u8>,
}

const LIVE: u8 = 1;
/// The wire is on the paths that last joined the terminals. Only such a wire's failure needs a
/// search.
const IN_USE: u8 = 2;

/// The scratch holds reusable buffers, and counts the work done.
#[derive(Default)]
pub struct Scratch {
    pub work: u64,
    changed: Vec<u32>,
    queue: Vec<u32>,
    /// Each node that a search has reached has the edge and the node that it came by.
    came_by: Vec<(u32, u32)>,
}

impl Structure {
    pub fn new() -> Structure {
        let mut structure = Structure {
            gates: Vec::new(),
            sources: Vec::new(),
            top: UP,
        };
        for needed in [0, 1] {
            structure.add(Rule::AtLeast(needed), &[]);
        }
        structure
    }

    pub fn size(&self) -> usize {
        self.gates.len() + self.sources.len()
    }

    pub fn add(&mut self, rule: Rule, inputs: &[u32]) -> u32 {
        let gate = self.gates.len() as u32;
        let first = self.sources.len();
        for (&input, wire) in inputs.iter().zip(first as u32..) {
            self.gates[input as usize].users.push((gate, wire));
        }
        self.sources.extend(inputs);
        self.gates.push(Gate {
            rule,
            wires: first..self.sources.len(),
            users: Vec::new(),
        });
        gate
    }

    /// Gives the levels with every part up.
    pub fn sound(&self, scratch: &mut Scratch) -> Levels {
        let mut levels = Levels {
            gates: Vec::new(),
            wires: vec![0; self.sources.len()],
        };
        for gate in &self.gates {
            let mut live = 0;
            for wire in gate.wires.clone() {
                levels.wires[wire] = u8::from(levels.gates[self.sources[wire] as usize].0);
                live += u32::from(levels.wires[wire]);
            }
            let is_up = gate
                .rule
                .holds(live, &mut levels.wires[gate.wires.clone()], scratch);
            levels.gates.push((is_up, live));
        }
        levels
    }

    #[inline]
    pub fn is_up(&self, levels: &Levels) -> bool {
        levels.is_up(self.top)
    }

    /// Changes a part. Every rule is monotone, so all that follows changes the same way.
    #[inline]
    pub fn set(&self, levels: &mut Levels, part: u32, is_up: bool, scratch: &mut Scratch) {
        levels.gates[part as usize].0 = is_up;
        let mut next = Some(part);
        while let Some(changed) = next {
            for &(user, wire) in &self.gates[changed as usize].users {
                scratch.work += 2;
                let own = &mut levels.gates[user as usize];
                let flags = &mut levels.wires[wire as usize];
                *flags ^= LIVE;
                own.1 = if is_up { own.1 + 1 } else { own.1 - 1 };
                let gate = &self.gates[user as usize];
                let is_spare =
                    !is_up && *flags & IN_USE == 0 && matches!(gate.rule, Rule::Joins(_));
                if own.0 != is_up
                    && !is_spare
                    && gate
                        .rule
                        .holds(own.1, &mut levels.wires[gate.wires.clone()], scratch)
                        == is_up
                {
                    own.0 = is_up;
                    scratch.changed.push(user);
                }
            }
            next = scratch.changed.pop();
        }
    }
}

impl Levels {
    #[inline]
    pub fn is_up(&self, gate: u32) -> bool {
        self.gates[gate as usize].0
    }
}

impl Rule {
    #[inline]
    fn holds(&self, live: u32, wires: &mut [u8], scratch: &mut Scratch) -> bool {
        match *self {
            Rule::Part => true,
            Rule::AtLeast(needed) => live as usize >= needed,
            Rule::Reaches { ref sizes, needed } => {
                scratch.work += wires.len() as u64 / 4;
                let live = sizes
                    .iter()
                    .zip(wires.iter())
                    .filter(|(_, wire)| **wire == LIVE);
                live.fold(0, |sum: u64, (&size, _)| sum.saturating_add(size)) >= needed
            }
            Rule::Consecutive {
                k,
                of_failures,
                circular,
            } => {
                let alike = if of_failures {
                    wires.len() - live as usize
                } else {
                    live as usize
                };
                let again = if circular { k.min(wires.len()) } else { 0 };
                let mut inputs = wires.iter().chain(&wires[..again]);
                let mut run = 0;
                scratch.work += if alike >= k { wires.len() as u64 } else { 0 };
                let has_run = alike >= k
                    && inputs.any(|&wire| {
                        run = if (wire == LIVE) != of_failures {
                            run + 1
                        } else {
                            0
                        };
                        run >= k
                    });
                has_run != of_failures
            }
            Rule::Joins(ref adjacency) => adjacency.joins(wires, scratch),
        }
    }
}

impl Adjacency {
    /// Tells whether the terminals are joined. The search is breadth-first, which keeps the paths
    /// in use short.
    fn joins(&self, wires: &mut [u8], scratch: &mut Scratch) -> bool {
        const UNSEEN: (u32, u32) = (u32::MAX, 0);
        let Some(&first) = self.terminals.first() else {
            return true;
        };
        let Scratch {
            queue,
            came_by,
            work,
            ..
        } = scratch;
        came_by.clear();
        came_by.resize(self.neighbours.len(), UNSEEN);
        came_by[first] = (first as u32, first as u32);
        queue.clear();
        queue.extend((wires[first] & LIVE != 0).then_some(first as u32));
        let mut missing = self.terminals.len() - queue.len();
        let mut next = 0;
        while missing > 0
            && let Some(&node) = queue.get(next)
        {
            for &(edge, other) in &self.neighbours[node as usize] {
                if came_by[other as usize].0 == UNSEEN.0
                    && wires[edge as usize] & wires[other as usize] & LIVE != 0
                {
                    came_by[other as usize] = (edge, node);
                    missing -= usize::from(self.is_terminal[other as usize]);
                    queue.push(other);
                }
            }
            next += 1;
        }
        *work += (8 * next + wires.len() / 4) as u64;
        if missing == 0 {
            wires.iter_mut().for_each(|wire| *wire &= LIVE);
            for mut node in self.terminals.iter().copied() {
                while wires[node] & IN_USE == 0 {
                    wires[node] |= IN_USE;
                    wires[came_by[node].0 as usize] |= IN_USE;
                    node = came_by[node].1 as usize;
                }
            }
        }
        missing == 0
    }
}
