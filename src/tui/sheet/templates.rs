//! A small valid system of each kind, to start from.

use crate::scenario::build::{KINDS, kind_of};
use crate::scenario::{Node, VERSION, yaml};

const OWN_CELL: &str = "strip of your own cell";

/// The kinds that a new model can have. A strip is a street unless it is the last of these.
pub fn starts() -> impl Iterator<Item = &'static str> {
    KINDS.into_iter().chain([OWN_CELL])
}

const LIST: &str = "defaults: {mttr: 8}, components: [0.99, 0.99, 0.99]";
const EDGES: &str = "defaults: {edge: {p: 0.99, mttr: 8}}";

pub fn system(start: &str) -> Node {
    let fields = match start {
        "k-out-of-n" | "consecutive" => format!("k: 2, {LIST}"),
        "ladder" => format!("n: 4, {EDGES}"),
        "network" => format!("terminals: [A, C], {EDGES}, edges: [{{from: A, to: B}}, {{from: B, to: C}}, {{from: A, to: C}}]"),
        "strip" => format!("shape: street, width: 3, n: 4, {EDGES}"),
        OWN_CELL => format!("n: 4, {EDGES}, cell: {{nodes: [A, B], edges: [{{from: A, to: B}}], links: [{{from: A, to: A}}, {{from: B, to: B}}]}}"),
        "matrix" => "left: [1, 0], right: [1, 1], defaults: {p: 0.9, mttr: 8}, matrices: {step: [[x, 1 - x], [x, 0]]}, cells: [{matrix: step, count: 5}]".into(),
        _ => LIST.into(),
    };
    let kind = start.split(' ').next().unwrap_or(start);
    yaml::parse(&format!("{{kind: {kind}, {fields}}}")).unwrap_or_default()
}

pub fn scenario(start: &str) -> Node {
    Node::map([
        ("version", Node::text(VERSION)),
        ("time_unit", "h".into()),
        ("system", system(start)),
    ])
}

/// The system as another kind. Components and defaults carry over where they still mean something.
pub fn converted(old: &Node, kind: &str) -> Node {
    let fresh = system(kind);
    let (was_list, is_list) = (
        !old.get("components").is_null(),
        !fresh.get("components").is_null(),
    );
    match kind_of(old) {
        Ok(same) if same == kind => old.clone(),
        Ok(_) if was_list && is_list => {
            let k = if old.get("k").is_null() || fresh.get("k").is_null() {
                fresh.get("k")
            } else {
                old.get("k")
            };
            old.with("kind", kind.into())
                .with("mode", Node::Null)
                .with("circular", Node::Null)
                .with("k", k.clone())
        }
        Ok("ladder" | "strip" | "network")
            if !fresh.get("defaults").get("edge").is_null()
                && !old.get("defaults").get("edge").get("p").is_null() =>
        {
            fresh.with("defaults", old.get("defaults").clone())
        }
        _ => fresh,
    }
}

/// The prefix with the first number, from `first` on, that is not taken.
pub fn fresh_name(prefix: &str, first: usize, is_taken: impl Fn(&str) -> bool) -> String {
    (first..)
        .map(|number| format!("{prefix}{number}"))
        .find(|name| !is_taken(name))
        .unwrap_or_default()
}
