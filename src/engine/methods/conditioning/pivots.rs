//! The pivots are the shared parts that are conditioned on.

use crate::engine::instance::Instance;
use crate::model::{Arrangement, Chance, System, shared_behind};
use crate::number::Wide;

/// More pivots than this have too many cases for any bound to be worth waiting for.
const MOST: usize = 200;
/// So many pivots have few enough cases to go through them all.
const FEW: usize = 12;
/// Any number of pivots will do if their rarer states add up to no more than this chance.
const RARE: f64 = 0.02;

/// Each pivot is a row of the shared parts, with the chance of its own event.
pub struct Pivots {
    pub rows: Vec<u32>,
    pub chances: Vec<Chance>,
    /// So many shared blocks need other shared parts, and become pivots in the cases of those.
    later: usize,
}

/// Gives the shared parts that are named in a system and in its blocks.
pub fn named_in(system: &System) -> Vec<u32> {
    let systems = system.with_blocks();
    let mut rows: Vec<u32> = systems
        .iter()
        .flat_map(|block| block.table.lists.shared_rows())
        .collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}

fn named_in_blocks(system: &System) -> impl Iterator<Item = u32> {
    let blocks = system
        .used_blocks()
        .filter(|(_, block)| block.needs_shared_parts);
    blocks.flat_map(|(_, block)| named_in(block))
}

fn has_failover_with_needs(system: &System) -> bool {
    let table = &system.table;
    let has_both = |row: usize| {
        system.failover_of(table.slots_of(row)[0]).is_some()
            && table
                .needs_of(row, 0)
                .iter()
                .any(|need| need.shared().is_some())
    };
    system.has_shared_failovers()
        || (system.has_failover_events() && (0..table.row_count()).any(has_both))
}

impl Pivots {
    /// Takes what the entangled blocks need. A network or a strip can remember the rest itself,
    /// and so can a list that has very many.
    pub fn of(instance: &Instance) -> Option<Pivots> {
        let system = &instance.system;
        let shared = instance.shared.as_ref()?;
        // A case has no way to keep the failovers of a row that it cuts off.
        if system.operations.failover
            && system
                .with_blocks()
                .into_iter()
                .any(has_failover_with_needs)
        {
            return None;
        }
        // Nor does it reach the shared parts that an entangled block has to itself.
        let is_mixed = |block: &System| block.needs_shared_parts && block.sharing.is_some();
        if system.has_sharing_blocks && system.with_blocks().into_iter().any(is_mixed) {
            return None;
        }
        let table = &shared.system.table;
        let mut ahead: Vec<u32> = named_in_blocks(system)
            .chain(named_in_blocks(&shared.system))
            .collect();
        let named = system.table.lists.shared_rows();
        if ahead.is_empty()
            || (matches!(system.kind.arrangement(), Arrangement::List) && named.len() <= 2 * FEW)
        {
            ahead.extend(named);
        }
        let mut pivots: Pivots = Pivots {
            rows: Vec::new(),
            chances: Vec::new(),
            later: 0,
        };
        for row in shared_behind(table, ahead.into_iter().rev()) {
            let part = table.slots_of(row as usize)[0];
            let is_entangled = shared
                .block(part)
                .is_some_and(|block| block.system.needs_shared_parts);
            pivots.later += usize::from(is_entangled);
            if !is_entangled {
                pivots.rows.push(row);
                pivots.chances.push(shared.chance(part));
            }
        }
        (!pivots.rows.is_empty() && pivots.count() <= MOST && pivots.later <= FEW).then_some(pivots)
    }

    pub fn count(&self) -> usize {
        self.rows.len() + self.later
    }

    pub fn are_few(&self) -> bool {
        self.count() <= FEW
    }

    /// Tells whether few cases hold nearly all the weight.
    pub fn are_promising(&self) -> bool {
        let rarer = |chance: &Chance| {
            Wide::to_f64(if chance.q < chance.p {
                chance.q
            } else {
                chance.p
            })
        };
        self.are_few() || self.chances.iter().map(rarer).sum::<f64>() <= RARE
    }
}
