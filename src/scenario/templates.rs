//! A template is a small valid system of each kind, to start from.

use super::grammar::{AllowedParts, BLOCK, Field, NEEDS, SHARED};
use super::kinds::{Description, Family, KINDS, kind_of};
use super::{Node, VERSION, yaml};

fn all() -> impl Iterator<Item = (String, Node)> {
    let nth = |index: usize| {
        KINDS.into_iter().filter_map(move |kind| {
            let (suffix, fields) = kind.templates.get(index)?;
            let system = yaml::parse(&format!("{{kind: {}, {fields}}}", kind.name));
            Some((format!("{}{suffix}", kind.name), system.ok()?))
        })
    };
    nth(0).chain(nth(1))
}

/// Returns what a new model can start as: each kind's name, and then their further templates.
pub fn starts() -> impl Iterator<Item = String> {
    all().map(|(name, _)| name)
}

/// Returns a one-line description of a starting template.
pub fn about(start: &str) -> &'static str {
    kind_of(&system(start)).map_or("", |kind| kind.about)
}

pub fn system(start: &str) -> Node {
    all().find(|(name, _)| name == start).unwrap_or_default().1
}

/// Returns the system without a figure that the user did not give. It is not valid until it has
/// some.
pub fn blank(start: &str) -> Node {
    let system: Node = system(start).with("defaults", Node::Null);
    match kind_of(&system).map(|kind| kind.family) {
        Ok(Family::List { .. }) => system
            .with("components", Node::Null)
            .with("demand", Node::Null),
        Ok(Family::Network) => system
            .with("terminals", "all".into())
            .with("edges", Node::Null),
        _ => system,
    }
}

pub fn scenario(start: &str) -> Node {
    Node::map([
        ("version", Node::text(VERSION)),
        ("time_unit", "h".into()),
        ("system", system(start)),
    ])
}

/// Returns whether a system's rows mean the same in the other kind.
pub fn keeps_rows(old: &Node, kind: &Description) -> bool {
    kind_of(old).is_ok_and(|was| {
        let is_list = |kind: &Description| matches!(kind.family, Family::List { .. });
        was.name == kind.name || (is_list(was) && is_list(kind))
    })
}

/// Returns the keys that rows of one kind of list can have, and those of another cannot.
fn foreign_row_keys(was: &Description, kind: &Description) -> Vec<&'static str> {
    let keys = |kind: &Description| {
        let own = kind.main_list().1.fields.iter().map(|field| field.key);
        Vec::from_iter(own.chain((kind.reach == AllowedParts::Anything).then_some(NEEDS.key)))
    };
    let kept = keys(kind);
    keys(was)
        .into_iter()
        .filter(|key| !kept.contains(key))
        .collect()
}

fn has_row_key(system: &Node, key: &str) -> bool {
    let mut parts = system
        .get("components")
        .iter()
        .chain([system.get("defaults")]);
    parts.any(|part| !part.get(key).is_null())
}

fn without_row_key(system: &Node, key: &str) -> Node {
    if !has_row_key(system, key) {
        return system.clone();
    }
    let without = |part: &Node| {
        if part.get(key).is_null() {
            part.clone()
        } else {
            part.with(key, Node::Null)
        }
    };
    let rows = Node::list(system.get("components").iter().map(without));
    system
        .with("components", rows)
        .with("defaults", without(system.get("defaults")))
}

/// Returns the keys that a list has now, and would lose as another kind of list.
pub fn lost_keys(old: &Node, kind: &Description) -> Vec<&'static str> {
    if !keeps_rows(old, kind) {
        return Vec::new();
    }
    let Ok(was) = kind_of(old) else {
        return Vec::new();
    };
    let new = converted(old, kind);
    let settings = was
        .fields
        .iter()
        .filter(|field| !field.of(old).is_null() && field.of(&new).is_null());
    let in_rows = foreign_row_keys(was, kind)
        .into_iter()
        .filter(|key| has_row_key(old, key));
    settings.map(|field| field.key).chain(in_rows).collect()
}

/// Returns whether a list has a block or a shared part in a row, which the other kind of list
/// cannot.
pub fn is_beyond_reach(old: &Node, kind: &Description) -> bool {
    kind.reach == AllowedParts::Figures
        && keeps_rows(old, kind)
        && [BLOCK, SHARED]
            .iter()
            .any(|field| has_row_key(old, field.key))
}

/// Returns the system as another kind. Components and defaults carry over where they still mean
/// something.
pub fn converted(old: &Node, kind: &Description) -> Node {
    let fresh: Node = blank(kind.name);
    let has_edges = |kind: &Description| {
        matches!(
            kind.family,
            Family::Ladder | Family::Strip | Family::Network
        )
    };
    match kind_of(old) {
        Ok(was) if was.name == kind.name => old.clone(),
        Ok(was) if keeps_rows(old, kind) => {
            // A choice has its own default and meaning in each kind.
            let stays = |key: &str| {
                kind.fields
                    .iter()
                    .any(|own| own.key == key && own.options().is_empty())
            };
            let gone = was.fields.iter().filter(|field| !stays(field.key));
            let system = gone.fold(old.with("kind", kind.name.into()), |system, field| {
                system.with(field.key, Node::Null)
            });
            let lacking = kind
                .fields
                .iter()
                .filter(|field| field.is_required && !field.is_list() && field.of(old).is_null());
            // A count that the old kind left out had a value all the same.
            let start = |field: &Field| {
                if was.fields.iter().any(|own| own.key == field.key) {
                    "1".into()
                } else {
                    field.of(&fresh).clone()
                }
            };
            let system = lacking.fold(system, |system, field| system.with(field.key, start(field)));
            foreign_row_keys(was, kind)
                .into_iter()
                .fold(system, |system, key| without_row_key(&system, key))
        }
        Ok(was) if has_edges(was) && has_edges(kind) => {
            fresh.with("defaults", old.get("defaults").clone())
        }
        _ => fresh,
    }
}

/// Returns the prefix with the first number, from `first` on, that is not taken.
pub fn fresh_name(prefix: &str, first: usize, is_taken: impl Fn(&str) -> bool) -> String {
    (first..)
        .map(|number| format!("{prefix}{number}"))
        .find(|name| !is_taken(name))
        .unwrap_or_default()
}
