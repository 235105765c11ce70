//! Finds the blocks and shared parts that a row depends on.

use std::collections::BTreeSet;

use crate::error::Key;
use crate::scenario::Node;
use crate::scenario::grammar::Field;
use crate::scenario::grammar::{BLOCK, NEEDS, PER, SHARED};

/// This is `blocks` or `shared` with a name in lower case, or the system.
pub type Definition = (&'static str, String);

pub fn definition(group: &'static str, name: &str) -> Definition {
    (group, name.trim().to_lowercase())
}

/// Returns the definition in which a path lies.
pub fn definition_at(path: &[Key]) -> Definition {
    match path {
        [group, Key::Name(name), ..] if *group == Key::from("blocks") => definition("blocks", name),
        [group, Key::Name(name), ..] if *group == Key::from(SHARED.key) => {
            definition(SHARED.key, name)
        }
        _ => definition("system", ""),
    }
}

fn add_named(node: &Node, found: &mut Vec<Definition>) {
    for (key, value) in node.entries() {
        let is = |field: Field| key.trim().eq_ignore_ascii_case(field.key);
        let names = value.iter().chain([value]).filter_map(Node::as_text);
        match () {
            () if is(BLOCK) || is(PER) => {
                found.extend(names.map(|name| definition("blocks", name)))
            }
            () if is(SHARED) || is(NEEDS) => {
                found.extend(names.map(|name| definition(SHARED.key, name)))
            }
            () => add_named(value, found),
        }
    }
    node.iter().for_each(|item| add_named(item, found));
}

/// Returns all that these trees name, and all that those name in turn.
pub fn from<'a>(root: &Node, starts: impl IntoIterator<Item = &'a Node>) -> BTreeSet<Definition> {
    let mut ahead = Vec::new();
    starts
        .into_iter()
        .for_each(|start| add_named(start, &mut ahead));
    let mut reached = BTreeSet::new();
    while let Some((group, name)) = ahead.pop() {
        if !reached.insert((group, name.clone())) {
            continue;
        }
        // Names that differ only in their letter case are taken together, which errs on the safe side.
        let entries = root.get(group).entries().iter();
        entries
            .filter(|(key, _)| definition(group, key).1 == name)
            .for_each(|(_, node)| add_named(node, &mut ahead));
        let is_per_it = |part: &Node| {
            group == "blocks"
                && PER
                    .of(part)
                    .as_text()
                    .is_some_and(|block| block.to_lowercase() == name)
        };
        let parts = SHARED
            .of(root)
            .entries()
            .iter()
            .filter(|(_, part)| is_per_it(part));
        ahead.extend(parts.map(|(key, _)| definition(SHARED.key, key)));
    }
    reached
}

/// Tells whether this key stands anywhere in the tree.
pub fn has_key(node: &Node, key: &str) -> bool {
    let mut inner = node
        .iter()
        .chain(node.entries().iter().map(|(_, value)| value));
    !node.get(key).is_null() || inner.any(|inner| has_key(inner, key))
}
