//! A delta is the difference between two trees, as a small tree of its own.

use super::Node;
use crate::text::Names;

/// Returns a look-up like [`Node::get`] that stays quick for all the keys of a long mapping.
fn finder<'a>(map: &'a Node) -> impl Fn(&str) -> &'a Node {
    let names = (map.entries().len() > 64).then(|| Names::new(map.keys()));
    move |key| match &names {
        Some(names) => names
            .find(key)
            .map_or(&Node::Null, |index| &map.entries()[index].1),
        None => map.get(key),
    }
}

/// Returns what turns `old` into `new`: nothing, `{set}`, `{map}` of differences, or `{splices}`.
pub fn between(old: &Node, new: &Node) -> Node {
    match (old, new) {
        _ if old.is_same(new) => Node::Null,
        (Node::Map(_), Node::Map(entries)) => {
            let old = finder(old);
            let entry = |(key, value): &super::Entry| (key.clone(), between(old(key), value));
            Node::map([("map", Node::Map(entries.iter().map(entry).collect()))])
        }
        (Node::List(_), Node::List(_)) => Node::map([("splices", splices(old, new))]),
        _ => Node::map([("set", new.clone())]),
    }
}

/// Returns the splices between two lists. Each is its start, how many items it removes, and the
/// items that it adds.
fn splices(old: &Node, new: &Node) -> Node {
    let splice = |start: usize, removed: usize, added: usize| {
        let items = (start..start + added).map(|index| new.item(index).clone());
        Node::list(
            [Node::text(start), Node::text(removed)]
                .into_iter()
                .chain(items),
        )
    };
    let pairs = || old.iter().zip(new.iter());
    if old.len() == new.len() {
        return Node::list(
            pairs()
                .enumerate()
                .filter(|(_, (old, new))| old != new)
                .map(|(index, _)| splice(index, 1, 1)),
        );
    }
    let head = pairs().take_while(|(old, new)| old == new).count();
    let from_the_end = old
        .iter()
        .rev()
        .zip(new.iter().rev())
        .take(old.len().min(new.len()) - head);
    let kept = head + from_the_end.take_while(|(old, new)| old == new).count();
    Node::list([splice(head, old.len() - kept, new.len() - kept)])
}

/// Applies a difference, or returns `None` if it was not made from this tree.
pub fn apply(old: &Node, delta: &Node) -> Option<Node> {
    let Some((kind, content)) = delta.entries().first() else {
        return Some(old.clone());
    };
    match kind.as_str() {
        "set" => Some(content.clone()),
        "map" => {
            let old = finder(old);
            let entry = |(key, inner): &super::Entry| Some((key.clone(), apply(old(key), inner)?));
            content
                .entries()
                .iter()
                .map(entry)
                .collect::<Option<_>>()
                .map(Node::Map)
        }
        _ => {
            let mut items = old.items();
            for splice in content.iter() {
                let number = |index: usize| splice.item(index).as_text()?.parse::<usize>().ok();
                let start = number(0)?;
                let removed = number(1)?;
                let tail = items.split_off(
                    start
                        .checked_add(removed)
                        .filter(|end| *end <= items.len())?,
                );
                items.truncate(start);
                items.extend(splice.iter().skip(2).cloned());
                items.append(tail);
            }
            Some(items.into())
        }
    }
}
