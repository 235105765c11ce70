//! A state packs how the nodes on the frontier are connected into twelve bytes.

/// A frontier holds at most this many nodes. A wider one has far more states than fit any memory.
pub const WIDEST: usize = 15;

/// A place has this label if it is empty, or if its node is down.
const NOBODY: u64 = 0xf;
const LOW_BITS: u64 = 0x1111_1111_1111_1111;

/// Each place has a label of four bits. That is the lowest place of its group, so the form is
/// unique.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C, packed(4))]
pub struct Frontier {
    labels: u64,
    /// Each group that holds a terminal sets the bit of its lowest place.
    terminals: u32,
}

impl Frontier {
    pub const EMPTY: Frontier = Frontier {
        labels: u64::MAX,
        terminals: 0,
    };

    #[inline]
    fn label(&self, place: usize) -> u64 {
        self.labels >> (4 * place) & NOBODY
    }

    /// Gives the low bit of every place that has this label.
    #[inline]
    fn group(&self, label: u64) -> u64 {
        let difference = self.labels ^ (label * LOW_BITS);
        let folded = difference | difference >> 2;
        !(folded | folded >> 1) & LOW_BITS
    }

    #[inline]
    fn relabel(&mut self, from: u64, to: u64) {
        self.labels ^= self.group(from) * (from ^ to);
        let held = self.terminals >> from & 1;
        self.terminals = self.terminals & !(1 << from) | held << to;
    }

    #[inline]
    pub fn enter(&mut self, place: usize, terminal: bool) {
        self.labels ^= (NOBODY ^ place as u64) << (4 * place);
        self.terminals |= u32::from(terminal) << place;
    }

    #[inline]
    pub fn join(&mut self, one: usize, other: usize) {
        let one = self.label(one);
        let other = self.label(other);
        if one != other && one != NOBODY && other != NOBODY {
            self.relabel(one.max(other), one.min(other));
        }
    }

    /// Empties a place, and gives false if that cuts a terminal off for good.
    #[inline]
    pub fn leave(&mut self, place: usize) -> bool {
        let label = self.label(place);
        self.labels |= NOBODY << (4 * place);
        if label != place as u64 {
            return true;
        }
        match self.group(label) {
            0 => self.terminals >> place & 1 == 0,
            rest => {
                self.relabel(label, u64::from(rest.trailing_zeros() / 4));
                true
            }
        }
    }

    /// Gives the same connections with the node at `places[i]` moved to place `i`.
    pub fn rearranged(&self, places: &[usize]) -> Frontier {
        let mut moved = Frontier::EMPTY;
        let mut leaders = [NOBODY; 16];
        for (place, label) in places
            .iter()
            .map(|&old| self.label(old))
            .enumerate()
            .filter(|(_, label)| *label != NOBODY)
        {
            let leader = &mut leaders[label as usize];
            *leader = (*leader).min(place as u64);
            moved.labels ^= (NOBODY ^ *leader) << (4 * place);
            moved.terminals |= (self.terminals >> label & 1) << *leader;
        }
        moved
    }

    /// Packs the state into at most 80 bits. The number is never below 2⁶⁰.
    #[inline]
    pub fn to_bits(self) -> u128 {
        u128::from(self.labels) | u128::from(self.terminals as u16) << 64
    }

    #[inline]
    pub fn from_bits(bits: u128) -> Frontier {
        Frontier {
            labels: bits as u64,
            terminals: u32::from((bits >> 64) as u16),
        }
    }

    #[inline]
    pub fn terminal_groups(&self) -> u32 {
        self.terminals.count_ones()
    }

    pub fn reaches_terminal(&self, place: usize) -> bool {
        self.terminals >> self.label(place) & 1 == 1
    }
}
