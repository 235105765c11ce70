//! A layer numbers the states after one step. Nearly all the time goes to fetching a table's
//! entries from memory, so each entry is whole in one place, and a batch of them is fetched at
//! once.

use std::hint::black_box;

use crate::engine::methods::chain::{DOWN, START, UP};

const BATCH: usize = 32;
/// An entry has its state in so many bits, and its number above them.
const STATE_BITS: u32 = 96;

#[derive(Default)]
pub struct Layer {
    /// The table uses open addressing, and 0 marks a free entry.
    table: Vec<u128>,
    states: Vec<u128>,
}

impl Layer {
    /// Replaces the states by those that they lead to, and gives each one's two targets. What
    /// `follow` gives is a state, `UP` or `DOWN`. If they `are_distinct`, none is looked up.
    #[inline]
    pub fn advance(
        &mut self,
        states: &mut Vec<u128>,
        are_distinct: bool,
        follow: impl Fn(u128) -> [u128; 2],
    ) -> Vec<[u32; 2]> {
        let size = if are_distinct {
            2
        } else {
            (2 * states.len() + states.len() / 4 + 2).next_power_of_two()
        };
        self.table.clear();
        self.table.resize(size, 0);
        let home = |state: u128| {
            let mixed = (state as u64 ^ ((state >> 64) as u64).wrapping_mul(0xc2b2_ae3d_27d4_eb4f))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15);
            ((mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9)
                >> (64 - size.trailing_zeros())) as usize
        };
        let mut next = Vec::with_capacity(START as usize + states.len());
        let mut batch = Vec::new();
        next.extend([[UP; 2], [DOWN; 2]]);
        for sources in states.chunks(BATCH) {
            batch.clear();
            batch.extend(
                sources
                    .iter()
                    .map(|&state| follow(state).map(|target| (target, home(target)))),
            );
            black_box(
                batch
                    .iter()
                    .flatten()
                    .fold(0, |all, &(_, home)| all ^ self.table[home] as u64),
            );
            for &[up, down] in &batch {
                let if_up = self.number(up, are_distinct);
                next.push([
                    if_up,
                    if up.0 == down.0 {
                        if_up
                    } else {
                        self.number(down, are_distinct)
                    },
                ]);
            }
        }
        std::mem::swap(states, &mut self.states);
        self.states.clear();
        next
    }

    #[inline(always)]
    fn number(&mut self, (state, mut place): (u128, usize), is_new: bool) -> u32 {
        if state < START.into() {
            return state as u32;
        }
        let number = START + self.states.len() as u32;
        if !is_new {
            while let entry @ 1.. = self.table[place] {
                if entry & ((1 << STATE_BITS) - 1) == state {
                    return (entry >> STATE_BITS) as u32;
                }
                place = (place + 1) & (self.table.len() - 1);
            }
            self.table[place] = state | u128::from(number) << STATE_BITS;
        }
        self.states.push(state);
        number
    }
}
