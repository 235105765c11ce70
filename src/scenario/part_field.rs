//! A part's field is one figure of one component in a document. Setting it may displace another.

use super::Node;
use super::grammar::field::COUNT;
use super::grammar::operation::TEST;
use super::grammar::{Aspect, BLOCK, Figure, SHARED, Scope, Spec};
use crate::error::{Key, Result};
use crate::number::{Dimension, Exact};

/// This says what holds the component's figures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holder {
    /// In a list's row or a cell's slot, a bare number is the part's p.
    Bare,
    Edge,
    /// In a node's row, a bare word is the node's name.
    Node,
    /// A `defaults` entry need not be complete.
    Defaults,
}

#[derive(Clone, Debug)]
pub struct PartField {
    pub path: Vec<Key>,
    pub figure: Figure,
    pub holder: Holder,
    pub defaults: Spec,
    /// The part is a node, which is perfect if nothing is said about it.
    pub is_node: bool,
}

/// Returns a row in its long form.
pub fn as_map(row: &Node, holder: Holder) -> Node {
    match row {
        Node::Text(_) => Node::map([(
            if holder == Holder::Node { "name" } else { "p" },
            row.clone(),
        )]),
        Node::Map(_) => row.clone(),
        _ => Node::map([]),
    }
}

pub fn key_for(row: &Node, aspect: Aspect) -> Option<(&str, Figure)> {
    row.keys()
        .filter_map(|key| Some((key, Figure::from_key(key)?)))
        .find(|(_, figure)| figure.aspect() == aspect)
}

pub fn without(row: &Node, aspect: Aspect) -> Node {
    key_for(row, aspect).map_or_else(|| row.clone(), |(key, _)| row.with(key, Node::Null))
}

/// Returns only the keys that describe the component.
pub fn figures_of(row: &Node) -> Node {
    Spec::split(row).0
}

pub fn means_the_same(one: Figure, other: Figure) -> bool {
    one == other
        || [one, other]
            .iter()
            .all(|figure| matches!(figure, Figure::Mttf | Figure::Mtbf))
}

impl PartField {
    pub fn row(&self, root: &Node) -> Node {
        as_map(root.at(&self.path), self.holder)
    }

    /// Returns the component's own figures, and all that it has once the defaults are added.
    pub fn specs(&self, row: &Node, scope: &Scope) -> Result<(Spec, Spec)> {
        // A tested part needs no repair figure.
        let figures = match TEST.of(row) {
            Node::Null => figures_of(row),
            test => figures_of(row).with(TEST.key, test.clone()),
        };
        let given = Spec::read(&figures, scope)?;
        let implied = self.is_node && given.is_empty() && !self.defaults.describes_a_part();
        let complete = if implied {
            Spec::read(&"1".into(), scope)?
        } else {
            given.completed(&self.defaults)
        };
        Ok((given, complete))
    }

    pub fn value(&self, root: &Node, scope: &Scope) -> Option<Exact> {
        self.specs(&self.row(root), scope)
            .ok()?
            .1
            .figure(self.figure, scope.unit)?
    }

    /// Sets one figure. A new availability or failure value keeps the repair value, and a new
    /// repair value keeps the other given one.
    pub fn with_figure(&self, old: &Node, scope: &Scope, figure: Figure, value: &str) -> Node {
        let mut row = without_reference(old);
        let complete = self
            .specs(&row, scope)
            .map(|(_, complete)| complete)
            .unwrap_or_default();
        let aspect = figure.aspect();
        let rival = if aspect == Aspect::Availability {
            Aspect::Failure
        } else {
            Aspect::Availability
        };
        let repair = complete.figure(Figure::Mu, scope.unit).flatten();
        let drops_rival = if aspect == Aspect::Repair {
            key_for(&row, Aspect::Failure).is_some()
        } else {
            repair.is_some() || self.defaults.has(Aspect::Repair)
        };
        let is_certain = aspect == Aspect::Availability
            && scope
                .value(&value.into(), Dimension::Probability)
                .is_ok_and(|p| p.is_zero() || p == Exact::ONE);
        let mut replaced = key_for(&row, aspect)
            .map(|(key, given)| (key.to_string(), means_the_same(given, figure)));
        if (drops_rival || is_certain)
            && let Some((key, _)) = key_for(&row, rival)
        {
            let key = key.to_string();
            if replaced.is_none() {
                replaced = Some((key, false))
            } else {
                row = row.with(&key, Node::Null)
            }
        }
        row = match replaced {
            Some((key, true)) => row.with(&key, value.into()),
            Some((key, false)) => row
                .renamed(&key, figure.key())
                .with(figure.key(), value.into()),
            None => row.with(figure.key(), value.into()),
        };
        // A repair value that only followed from the other two must now be written down.
        let is_implied = aspect != Aspect::Repair && !complete.has(Aspect::Repair);
        match repair {
            Some(mu) if is_implied && !mu.is_zero() => {
                row.with("mttr", Node::text(mu.reciprocal()))
            }
            _ => row,
        }
    }
}

pub fn without_reference(row: &Node) -> Node {
    row.with(BLOCK.key, Node::Null).with(SHARED.key, Node::Null)
}

pub fn with_count(row: &Node, count: usize) -> Node {
    if count == 1 && !matches!(row, Node::Map(_)) {
        return row.clone();
    }
    as_map(row, Holder::Bare).with(
        COUNT.key,
        if count == 1 {
            Node::Null
        } else {
            Node::text(count)
        },
    )
}
