//! These tests change one thing in valid scenarios, as a slip of the hand or an edit would.

use proptest::prelude::*;
use proptest::sample::Index;

use crate::error::Key;
use crate::scenario::{Node, samples, templates, yaml};

const EVERYTHING: &str = include_str!("../../../tests/fixtures/formats/version-1.yaml");
const ROWS: &str = "
params: {good: 0.9, repair: 4 h, spare: 2, same: good}
blocks:
  pair: {kind: parallel, defaults: {mttr: repair}, components: [0.8, {p: same}, {mttf: 9}]}
  rails:
    kind: ladder
    defaults: {edge: {mu: 1}}
    cells: [{b: 0.9}, {a: 0.8, b: {q: 0.1}, c: good}, {a: 0.7, b: 0.6, c: {block: pair}, S: 0.99}]
system:
  kind: consecutive
  k: spare
  circular: true
  defaults: {lambda: 0.01}
  components:
    - {name: a, block: rails}
    - {p: 0.5, count: spare}
    - {mttr: 2}
    - {p: good, mttf: 36, mttr: repair}
    - {block: pair}
";

pub fn scenario() -> impl Strategy<Value = Node> {
    let texts = samples::ALL
        .iter()
        .map(|(_, text)| *text)
        .chain([EVERYTHING]);
    let files = texts
        .chain([ROWS; 8])
        .map(|text| yaml::parse(text).unwrap());
    let all: Vec<Node> = files
        .chain(templates::starts().map(|start| templates::scenario(&start)))
        .collect();
    prop::sample::select(all)
}

/// Returns the path of every value.
pub fn paths(node: &Node) -> Vec<Vec<Key>> {
    let entries = node
        .entries()
        .iter()
        .map(|(key, value)| (Key::from(key.as_str()), value));
    let items = node
        .iter()
        .enumerate()
        .map(|(index, item)| (Key::from(index), item));
    let below = |(key, value): (Key, &Node)| {
        let inner = [Vec::new()].into_iter().chain(paths(value));
        inner
            .map(|path| [vec![key.clone()], path].concat())
            .collect::<Vec<_>>()
    };
    entries.chain(items).flat_map(below).collect()
}

const VALUES: &str = "[0, 1, 2, 3, 0.5, 0.25, 1.5, 2.5, -1, 1e-3, 50%, 100%, 120%, 1/3, 4 h, 0 h,
    2 Years, 4 weeks, 0.3/y, 2 per day, good, spare, '', Series, ladder, hours, f, S, ALL, Yes, maybe,
    true, null, [], [2], [0.5], {}, {p: 0.5}, {p: 0.5, q: 0.5}, {block: pair, p: 0.5}, {name: x}]";
const KEYS: [&str; 16] = [
    "count", "k", "n", "cells", "width", "shape", "mode", "p", "q", "mttr", "mu", "name", "km",
    "to", "x-mine", "colour",
];

#[derive(Clone, Debug)]
pub enum Mutation {
    Set(Node),
    Add(&'static str, Node),
    Remove,
    Shout,
}

pub fn change() -> impl Strategy<Value = (Index, Mutation)> {
    let value =
        || prop::sample::select(Vec::from_iter(yaml::parse(VALUES).unwrap().iter().cloned()));
    let change = prop_oneof![
        6 => value().prop_map(Mutation::Set),
        2 => (prop::sample::select(&KEYS[..]), value()).prop_map(|(key, value)| Mutation::Add(key, value)),
        1 => Just(Mutation::Remove),
        1 => Just(Mutation::Shout),
    ];
    (any::<Index>(), change)
}

pub fn changed(root: &Node, (place, change): &(Index, Mutation)) -> Node {
    let paths = paths(root);
    let path = place.get(&paths);
    let (last, around) = path.split_last().unwrap();
    let parent = root.at(around);
    let parent = match (change, last) {
        (Mutation::Set(Node::Null), Key::Name(key)) => {
            let entry = |(own, value): &(_, Node)| {
                (
                    Clone::clone(own),
                    if own == key {
                        Node::Null
                    } else {
                        value.clone()
                    },
                )
            };
            Node::Map(parent.entries().iter().map(entry).collect())
        }
        (Mutation::Set(value), _) => return root.with_at(path, value.clone()),
        (Mutation::Add(key, value), Key::Name(_)) => parent.with(key, value.clone()),
        (Mutation::Remove, Key::Name(key)) => parent.with(key, Node::Null),
        (Mutation::Shout, Key::Name(key)) => parent.renamed(key, &key.to_uppercase()),
        (_, &Key::Index(index)) => Node::list(
            parent
                .iter()
                .take(index)
                .chain(parent.iter().skip(index + 1))
                .cloned(),
        ),
    };
    root.with_at(around, parent)
}
