//! Finds which parts of the whole system are each shared part, or need it.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::mentions::{PartMention, names_in, visit_system};
use crate::scenario::grammar::{SHARED, Scope, Spec};
use crate::scenario::{Entry, Node};
use crate::text::{Names, position};

/// One copy of a system names each shared part or block, which goes by its row, so many times.
#[derive(Default)]
struct References {
    shared: Vec<(usize, usize)>,
    blocks: Vec<(usize, usize)>,
}

/// Gives the references of each block and then of the system, and those of each shared part.
fn references(root: &Node, scope: &Scope) -> [Vec<References>; 2] {
    let shared = SHARED.of(root);
    let blocks = root.get("blocks");
    let shared_rows = Names::new(shared.keys());
    let block_rows = Names::new(blocks.keys());
    let note = |named: &mut References, place: &PartMention| {
        for row in names_in(place.needs())
            .chain(place.shared())
            .filter_map(|name| shared_rows.find(name))
        {
            match named.shared.last_mut() {
                Some((last, copies)) if *last == row => *copies += place.copies,
                _ => named.shared.push((row, place.copies)),
            }
        }
        let block = place.block().and_then(|name| block_rows.find(name));
        named.blocks.extend(block.map(|row| (row, place.copies)));
    };
    let read = |system: &Node| {
        let mut named = References::default();
        visit_system(system, scope, |place| note(&mut named, place));
        named
    };
    let of_shared = |(_, part): &Entry| {
        let mut named = References::default();
        let defaults = &Spec::default();
        note(
            &mut named,
            &PartMention {
                part,
                defaults,
                copies: 1,
            },
        );
        named
    };
    let systems = blocks
        .entries()
        .iter()
        .map(|(_, block)| block)
        .chain([root.get("system")]);
    [
        systems.map(read).collect(),
        shared.entries().iter().map(of_shared).collect(),
    ]
}

/// Gives the rows of `shared` that a block needs, each with whether anything outside it does too.
pub fn needed_by(root: &Node, scope: &Scope, block: &str) -> Vec<(usize, bool)> {
    let [systems, shared] = references(root, scope);
    let Some(block) = position(root.get("blocks").keys(), block) else {
        return Vec::new();
    };
    // The walk from the whole system never enters the block.
    let [outside, inside] = [systems.len() - 1, block].map(|start| {
        let (mut blocks, mut rows) = (FxHashSet::from_iter([block]), BTreeSet::new());
        let mut ahead = vec![&systems[start]];
        while let Some(named) = ahead.pop() {
            let inner = named.blocks.iter().filter(|&&(row, _)| blocks.insert(row));
            ahead.extend(inner.map(|&(row, _)| &systems[row]));
            let needed = named.shared.iter().filter(|&&(row, _)| rows.insert(row));
            ahead.extend(needed.map(|&(row, _)| &shared[row]));
        }
        rows
    });
    inside
        .into_iter()
        .map(|row| (row, outside.contains(&row)))
        .collect()
}

/// Counts the uses of each row of `shared`. A block's parts count once for each copy of the block.
pub fn count(root: &Node, scope: &Scope) -> Vec<usize> {
    let [mut systems, shared] = references(root, scope);
    let mut uses = vec![0usize; shared.len()];
    let whole = systems.len() - 1;
    for named in shared {
        systems[whole].shared.extend(named.shared);
        systems[whole].blocks.extend(named.blocks);
    }

    // A block's copies are known once all that name it have been counted.
    let mut copies = vec![0usize; systems.len()];
    let mut awaited = vec![0usize; systems.len()];
    systems
        .iter()
        .flat_map(|named| &named.blocks)
        .for_each(|&(row, _)| awaited[row] += 1);
    copies[systems.len() - 1] = 1;
    let mut ready = Vec::from_iter((0..systems.len()).filter(|&row| awaited[row] == 0));
    while let Some(own) = ready.pop() {
        let times = copies[own];
        for &(row, count) in &systems[own].shared {
            uses[row] = uses[row].saturating_add(times.saturating_mul(count));
        }
        for &(row, count) in &systems[own].blocks {
            copies[row] = copies[row].saturating_add(times.saturating_mul(count));
            awaited[row] -= 1;
            ready.extend((awaited[row] == 0).then_some(row));
        }
    }
    uses
}
