//! This module reads a cell that lists the shared parts that its row needs.

use rustc_hash::FxHashSet;

use super::names::as_seen;
use crate::scenario::Node;

/// Returns the names in a cell: `D1; D2`, `[12, 15]` or `12 15`, but `River duct` and `Duct 7`
/// whole.
pub fn names_in(cell: &str) -> Vec<String> {
    let pieces = cell.split([',', ';', '|', '\n']);
    let pieces = pieces.map(|piece| piece.trim_matches(['[', ']', '\'', '"', ' ']));
    let names = pieces.flat_map(|piece| {
        let is_codes = piece
            .split(' ')
            .all(|word| word.contains(|letter: char| letter.is_ascii_digit()));
        piece.splitn(if is_codes { usize::MAX } else { 1 }, ' ')
    });
    names.map(as_seen).filter(|name| !name.is_empty()).collect()
}

pub fn list(mut names: Vec<String>) -> Node {
    let mut seen = FxHashSet::default();
    names.retain(|name| seen.insert(name.to_lowercase()));
    Node::list(names.into_iter().map(Node::text))
}
