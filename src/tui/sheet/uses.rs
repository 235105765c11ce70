//! Counts how many parts of the whole system are each shared part, or need it.

use super::mentions::{PartMention, names_in, visit_system};
use crate::scenario::Node;
use crate::scenario::grammar::{SHARED, Scope, Spec};
use crate::text::Names;

/// One copy of a system names each shared part or block, which goes by its row, so many times.
#[derive(Default)]
struct References {
    shared: Vec<(usize, usize)>,
    blocks: Vec<(usize, usize)>,
}

/// Counts the uses of each row of `shared`. A block's parts count once for each copy of the block.
pub fn count(root: &Node, scope: &Scope) -> Vec<usize> {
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
    let mut whole = read(root.get("system"));
    for (_, part) in shared.entries() {
        note(
            &mut whole,
            &PartMention {
                part,
                defaults: &Spec::default(),
                copies: 1,
            },
        );
    }
    let systems = Vec::from_iter(
        blocks
            .entries()
            .iter()
            .map(|(_, block)| read(block))
            .chain([whole]),
    );

    // A block's copies are known once all that name it have been counted.
    let mut uses = vec![0usize; shared.entries().len()];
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
