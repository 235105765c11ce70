//! A state is a partition of places, and each of its blocks is a bit set.

use std::ops::{BitAnd, BitOr, Not};

/// A set has a bit for each place. In a block of nodes, the last bit says that it holds a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set<const W: usize>([u64; W]);

impl<const W: usize> Set<W> {
    pub const EMPTY: Self = Set([0; W]);
    pub const TERMINAL: Self = {
        let mut words = [0; W];
        words[W - 1] = 1 << 63;
        Set(words)
    };

    pub fn of(places: impl IntoIterator<Item = u16>) -> Self {
        let mut words = [0; W];
        for place in places {
            words[place as usize / 64] |= 1 << (place % 64);
        }
        Set(words)
    }

    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        (self & other).0.iter().fold(0, |any, word| any | word) != 0
    }

    #[inline(always)]
    fn has_several(self) -> bool {
        let mut seen = false;
        let mut several = false;
        for word in self.0 {
            several |= (word & word.wrapping_sub(1) != 0) | (seen & (word != 0));
            seen |= word != 0;
        }
        several
    }
}

impl<const W: usize> BitAnd for Set<W> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Set(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl<const W: usize> BitOr for Set<W> {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Set(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl<const W: usize> Not for Set<W> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Set(self.0.map(|word| !word))
    }
}

#[inline(always)]
pub fn hash<const W: usize>(blocks: &[Set<W>]) -> u32 {
    let mix = |hash: u64, word: &u64| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    let words = blocks.iter().flat_map(|block| &block.0);
    (words.fold(0x2545_f491_4f6c_dd1d, mix) >> 32) as u32
}

pub enum Merged<'a, const W: usize> {
    Up,
    Down,
    /// The state is undecided, and has these sorted blocks. A node that is alone and reaches no
    /// terminal is in no block.
    Open(&'a [Set<W>]),
}

/// A merger unites the partitions of two tables, and lets the finished nodes leave.
pub struct Merger<const W: usize> {
    staying: Set<W>,
    can_succeed: bool,
    blocks: Vec<Set<W>>,
}

impl<const W: usize> Merger<W> {
    pub fn new(leaving: Set<W>, can_succeed: bool) -> Self {
        Merger {
            staying: !leaving,
            can_succeed,
            blocks: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn merge(&mut self, one: &[Set<W>], other: &[Set<W>]) -> Merged<'_, W> {
        if self.blocks.len() < one.len() + other.len() {
            self.blocks.resize(one.len() + other.len(), Set::EMPTY);
        }
        let blocks = &mut self.blocks[..];
        let mut count = one.len();
        blocks[..count].copy_from_slice(one);
        for &block in other {
            let nodes = block & !Set::TERMINAL;
            let mut grown = block;
            let mut apart = 0;
            for index in 0..count {
                let own = blocks[index];
                let meets = own.meets(nodes);
                blocks[apart] = own;
                grown = grown | if meets { own } else { Set::EMPTY };
                apart += usize::from(!meets);
            }
            blocks[apart] = grown;
            count = apart + 1;
        }
        let mut kept = 0;
        let mut with_terminal = 0;
        let mut is_cut_off = false;
        for index in 0..count {
            let block = blocks[index] & self.staying;
            with_terminal += usize::from(block.meets(Set::TERMINAL));
            is_cut_off |= block == Set::TERMINAL;
            blocks[kept] = block;
            kept += usize::from(block.has_several());
        }
        if self.can_succeed && with_terminal == 1 {
            return Merged::Up;
        }
        if is_cut_off {
            return Merged::Down;
        }
        blocks[..kept].sort_unstable();
        Merged::Open(&blocks[..kept])
    }
}
