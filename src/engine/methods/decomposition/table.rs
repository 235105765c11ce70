//! A table says how one part of the network connects the nodes that it shares with the rest.

use std::ops::Range;

use super::mass::{Mass, Measure};
use super::set::{Merged, Set, hash};

/// A state of the components has one of three ends: the system is up, it is down, or the state was
/// dropped.
pub const UP: usize = 0;
pub const DOWN: usize = 1;
pub const DROPPED: usize = 2;

#[derive(Clone, Copy)]
pub struct State<M> {
    pub mass: M,
    pub rarity: f64,
    start: u32,
    blocks: u32,
}

/// A case holds the states given that, of the shared events, just those in `failed` are down.
#[derive(Clone)]
pub struct Case<const W: usize, M = Mass> {
    pub failed: Set<W>,
    /// The failures' rarity is an integer, so that sums in any order agree on which cases are kept.
    pub rarity: u32,
    pub ends: [M; 3],
    /// The heaviest state comes first.
    pub states: Range<usize>,
}

/// The first case is that of no failure. Cases that are too rare are left out.
pub struct Table<const W: usize, M = Mass> {
    pub cases: Vec<Case<W, M>>,
    pub states: Vec<State<M>>,
    blocks: Vec<Set<W>>,
}

impl<const W: usize, M> Default for Table<W, M> {
    fn default() -> Self {
        Table {
            cases: Vec::new(),
            states: Vec::new(),
            blocks: Vec::new(),
        }
    }
}

impl<const W: usize, M: Measure> Table<W, M> {
    #[inline(always)]
    pub fn blocks(&self, state: &State<M>) -> &[Set<W>] {
        &self.blocks[state.start as usize..][..state.blocks as usize]
    }

    pub fn states_of(&self, case: &Case<W, M>) -> &[State<M>] {
        &self.states[case.states.clone()]
    }

    /// Gives the mass of a case that is not known to be down.
    pub fn alive(&self, case: &Case<W, M>) -> M {
        let ended = case.ends[UP] + case.ends[DROPPED];
        (self.states_of(case).iter()).fold(ended, |sum, state| sum + state.mass)
    }

    pub fn bytes(&self) -> usize {
        self.cases.capacity() * size_of::<Case<W, M>>()
            + self.states.capacity() * size_of::<State<M>>()
            + self.blocks.capacity() * size_of::<Set<W>>()
    }

    pub fn append(&mut self, other: Table<W, M>) {
        let states = self.states.len();
        let blocks = self.blocks.len() as u32;
        self.cases.extend(other.cases.into_iter().map(|case| Case {
            states: states + case.states.start..states + case.states.end,
            ..case
        }));
        self.states.extend(other.states.iter().map(|state| State {
            start: blocks + state.start,
            ..*state
        }));
        self.blocks.extend(other.blocks);
    }
}

/// An index finds the states of one case by their blocks.
#[derive(Default)]
pub struct Index {
    /// A slot holds a hash and one more than a state's number, or zeros if it is free.
    slots: Vec<(u32, u32)>,
    count: usize,
}

impl Index {
    pub fn of<const W: usize, M: Measure>(table: &Table<W, M>, case: &Case<W, M>) -> Index {
        let mut index = Index::default();
        index.clear(case.states.len());
        for state in case.states.clone() {
            index.insert(hash(table.blocks(&table.states[state])), state);
        }
        index
    }

    fn clear(&mut self, room: usize) {
        self.slots.clear();
        (self.slots).resize((2 * room + 2).next_power_of_two(), (0, 0));
        self.count = 0;
    }

    #[inline(always)]
    pub fn find<const W: usize, M: Measure>(
        &self,
        table: &Table<W, M>,
        blocks: &[Set<W>],
    ) -> Result<usize, u32> {
        let hash = hash(blocks);
        let last = self.slots.len() - 1;
        let mut slot = hash as usize & last;
        loop {
            let (known, state) = self.slots[slot];
            let Some(state) = (state as usize).checked_sub(1) else {
                return Err(hash);
            };
            if known == hash && table.blocks(&table.states[state]).iter().eq(blocks) {
                return Ok(state);
            }
            slot = (slot + 1) & last;
        }
    }

    /// Finds a state that the forward pass is known to have made.
    pub fn known<const W: usize, M: Measure>(
        &self,
        table: &Table<W, M>,
        blocks: &[Set<W>],
    ) -> usize {
        self.find(table, blocks)
            .expect("the way back meets the states of the way there")
    }

    fn insert(&mut self, hash: u32, state: usize) {
        if 2 * self.count >= self.slots.len() {
            let old = std::mem::take(&mut self.slots);
            self.clear(old.len() - 1);
            for (hash, state) in old.into_iter().filter(|slot| slot.1 > 0) {
                self.insert(hash, state as usize - 1);
            }
        }
        let last = self.slots.len() - 1;
        let mut slot = hash as usize & last;
        while self.slots[slot].1 > 0 {
            slot = (slot + 1) & last;
        }
        self.slots[slot] = (hash, state as u32 + 1);
        self.count += 1;
    }
}

/// A builder makes a table, one case after another.
pub struct Builder<const W: usize, M> {
    table: Table<W, M>,
    index: Index,
    /// These are the ends of the case that is being built.
    pub ends: [M; 3],
}

impl<const W: usize, M: Measure> Builder<W, M> {
    pub fn new() -> Self {
        let mut index = Index::default();
        index.clear(3);
        Builder {
            table: Table::default(),
            index,
            ends: [M::zero(); 3],
        }
    }

    #[inline(always)]
    pub fn add(&mut self, merged: Merged<W>, mass: M) {
        let sum = match merged {
            Merged::Up => &mut self.ends[UP],
            Merged::Down => &mut self.ends[DOWN],
            Merged::Open(blocks) => match self.index.find(&self.table, blocks) {
                Ok(state) => &mut self.table.states[state].mass,
                Err(hash) => return self.add_new(hash, blocks, mass),
            },
        };
        *sum += mass;
    }

    fn add_new(&mut self, hash: u32, blocks: &[Set<W>], mass: M) {
        self.index.insert(hash, self.table.states.len());
        self.table.states.push(State {
            mass,
            rarity: 0.0,
            start: self.table.blocks.len() as u32,
            blocks: blocks.len() as u32,
        });
        self.table.blocks.extend_from_slice(blocks);
    }

    /// Adds another builder's share of the one case that both are building.
    pub fn add_share(&mut self, other: Builder<W, M>) {
        for (own, theirs) in self.ends.iter_mut().zip(other.ends) {
            *own += theirs;
        }
        for state in &other.table.states {
            self.add(Merged::Open(other.table.blocks(state)), state.mass);
        }
    }

    pub fn close_case(&mut self, failed: Set<W>, rarity: u32) {
        let first = self.table.cases.last().map_or(0, |case| case.states.end);
        let states = &mut self.table.states[first..];
        for state in &mut *states {
            state.rarity = state.mass.rarity();
        }
        states.sort_unstable_by(|one, other| one.rarity.total_cmp(&other.rarity));
        self.index.clear(states.len().min(64));
        self.table.cases.push(Case {
            failed,
            rarity,
            ends: std::mem::replace(&mut self.ends, [M::zero(); 3]),
            states: first..self.table.states.len(),
        });
    }

    pub fn bytes(&self) -> usize {
        self.table.bytes() + self.index.slots.capacity() * size_of::<(u32, u32)>()
    }

    pub fn finish(mut self) -> Table<W, M> {
        self.table.cases.shrink_to_fit();
        self.table.states.shrink_to_fit();
        self.table.blocks.shrink_to_fit();
        self.table
    }
}
