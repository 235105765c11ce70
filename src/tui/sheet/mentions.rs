//! A mention is a place in a scenario that describes a part, and so may name a block or a shared
//! part.

use super::Parsed;
use crate::scenario::Node;
use crate::scenario::grammar::field::COUNT;
use crate::scenario::grammar::{BLOCK, NEEDS, Reference, SHARED, Scope, Spec};
use crate::scenario::kinds::strip::{CellShape, N};
use crate::scenario::kinds::{kind_of, matrix};
use crate::text::position;

/// This is one part's description. It is null for the parts that take everything from their
/// defaults.
pub struct PartMention<'a> {
    pub part: &'a Node,
    pub defaults: &'a Spec,
    /// The description stands for so many parts, which is 0 for a set of defaults.
    pub copies: usize,
}

/// Gives what a part's description becomes, if it changes.
type PartRewrite<'a> = &'a mut dyn FnMut(&PartMention) -> Option<Node>;

pub fn is_same_name(one: &str, other: &str) -> bool {
    one.trim().eq_ignore_ascii_case(other.trim())
}

/// Returns the names under a `needs`, which may be a list or one name.
pub fn names_in(needs: &Node) -> impl Iterator<Item = &str> {
    needs.iter().chain([needs]).filter_map(Node::as_text)
}

impl PartMention<'_> {
    /// Returns the part's own needs, or else those of its defaults.
    pub fn needs(&self) -> &Node {
        match NEEDS.of(self.part) {
            Node::Null if SHARED.of(self.part).is_null() => &self.defaults.needs,
            own => own,
        }
    }

    fn inherited(&self) -> Option<&Reference> {
        let reference = self.defaults.reference()?;
        let own = Spec::split(self.part).0;
        let says_nothing = own.entries().is_empty() && own.as_text().is_none();
        says_nothing.then_some(reference)
    }

    /// Returns the name of the shared part that this part is, if any.
    pub fn shared(&self) -> Option<&str> {
        match self.inherited() {
            Some(Reference::Shared(name)) => Some(name),
            _ => SHARED.of(self.part).as_text(),
        }
    }

    /// Returns the name of the block that this part is a copy of, if any.
    pub fn block(&self) -> Option<&str> {
        match self.inherited() {
            Some(Reference::Block(name)) => Some(name),
            _ => BLOCK.of(self.part).as_text(),
        }
    }

    /// Returns `part` with these needs, and writes them only if the defaults do not give them.
    pub fn needing<'a>(&self, part: &Node, names: impl Iterator<Item = &'a str>) -> Node {
        let mut own: Vec<&str> = Vec::new();
        for name in names {
            if position(own.iter().copied(), name).is_none() {
                own.push(name);
            }
        }
        let bare = part.with(NEEDS.key, Node::Null);
        let is_implied = names_in(
            PartMention {
                part: &bare,
                ..*self
            }
            .needs(),
        )
        .eq(own.iter().copied());
        if is_implied {
            bare
        } else {
            part.with(NEEDS.key, Node::list(own.into_iter().map(Node::from)))
        }
    }
}

/// Returns the node with one key's value changed, if that changes.
fn below(node: &Node, key: &str, change: impl FnOnce(&Node) -> Option<Node>) -> Option<Node> {
    change(node.get(key)).map(|new| node.with(key, new))
}

fn each_item(list: &Node, mut change: impl FnMut(&Node) -> Option<Node>) -> Option<Node> {
    let mut items = None;
    for (index, item) in list.iter().enumerate() {
        if let Some(new) = change(item) {
            items.get_or_insert_with(|| list.items()).set(index, new);
        }
    }
    items.map(Node::from)
}

fn each_entry(map: &Node, mut change: impl FnMut(&str, &Node) -> Option<Node>) -> Option<Node> {
    let mut entries = None;
    for (index, (key, value)) in map.entries().iter().enumerate() {
        if let Some(new) = change(key, value) {
            entries.get_or_insert_with(|| map.entries().to_vec())[index].1 = new;
        }
    }
    entries.map(|entries| Node::Map(entries.into()))
}

struct PartVisitor<'a> {
    scope: &'a Scope,
    change: PartRewrite<'a>,
}

impl PartVisitor<'_> {
    fn part(&mut self, part: &Node, defaults: &Spec, copies: usize) -> Option<Node> {
        // Every part is visited, but only a mapping is rewritten.
        let changed = (self.change)(&PartMention {
            part,
            defaults,
            copies,
        });
        match part {
            Node::Map(_) => changed,
            _ => None,
        }
    }

    fn count(&self, row: &Node) -> usize {
        let entry = row
            .entries()
            .iter()
            .find(|(key, _)| is_same_name(key, COUNT.key));
        entry
            .and_then(|(_, count)| COUNT.count(count, self.scope).ok())
            .unwrap_or(1)
            .min(crate::limits::COMPONENTS)
    }

    fn rows(&mut self, system: Node, key: &str, defaults: &Spec, are_parts: bool) -> Node {
        let row =
            |row: &Node| self.part(row, defaults, if are_parts { self.count(row) } else { 0 });
        below(&system, key, |rows| each_item(rows, row)).unwrap_or(system)
    }

    fn graph_defaults(&mut self, system: &Node) -> Node {
        let each = |_: &str, part: &Node| self.part(part, &Spec::default(), 0);
        below(system, "defaults", |defaults| each_entry(defaults, each)).unwrap_or(system.clone())
    }

    fn system(&mut self, old: &Node) -> Option<Node> {
        let new = match Parsed::read(kind_of(old).ok()?, old, self.scope) {
            Parsed::List(defaults) => {
                let system = below(old, "defaults", |part| self.part(part, &Spec::default(), 0));
                self.rows(system.unwrap_or(old.clone()), "components", &defaults, true)
            }
            Parsed::Network(sites, defaults) => {
                let plain = sites.described.iter().filter(|row| row.is_none()).count();
                self.part(&Node::Null, &defaults.node, plain);
                let system = self.graph_defaults(old);
                let system = self.rows(system, "edges", &defaults.edge, true);
                self.rows(system, "nodes", &defaults.node, true)
            }
            Parsed::Strip(shape, defaults) => {
                let system = self.graph_defaults(old);
                let mut cell = old.get("cell").clone();
                for (key, usual) in [
                    ("edges", &defaults.edge),
                    ("links", &defaults.edge),
                    ("nodes", &defaults.node),
                    ("hubs", &defaults.node),
                ] {
                    cell = self.rows(cell, key, usual, false);
                }
                let system = if cell.is_same(old.get("cell")) {
                    system
                } else {
                    system.with("cell", cell)
                };
                self.cells(system, &shape)
            }
            Parsed::Matrix(_, defaults) => {
                let system = below(old, "defaults", |part| self.part(part, &Spec::default(), 0))
                    .unwrap_or(old.clone());
                let cell = |cell: &Node| {
                    let copies = self.count(cell);
                    below(cell, matrix::WITH.key, |parts| {
                        each_entry(parts, |_, part| self.part(part, &defaults, copies))
                    })
                };
                below(&system, "cells", |cells| each_item(cells, cell)).unwrap_or(system)
            }
        };
        (!new.is_same(old)).then_some(new)
    }

    fn cells(&mut self, system: Node, shape: &CellShape) -> Node {
        let slots = &shape.strip.slots;
        let mut cells = 0;
        let mut given = vec![0; slots.len()];
        let row = |row: &Node| {
            let copies = self.count(row);
            cells += copies;
            each_entry(row, |key, part| {
                let slot = position(slots.iter().map(|slot| slot.name.as_str()), key)?;
                given[slot] += copies;
                self.part(part, &shape.defaults[slot], copies)
            })
        };
        let system = below(&system, "cells", |rows| each_item(rows, row)).unwrap_or(system);
        if !N.of(&system).is_null() {
            cells = N.count(N.of(&system), self.scope).unwrap_or(0) + 1;
        }
        for ((slot, defaults), given) in slots.iter().zip(&shape.defaults).zip(given) {
            let all = usize::from(slot.exists_in(0))
                + usize::from(slot.exists_in(1)) * cells.saturating_sub(1);
            self.part(&Node::Null, defaults, all.saturating_sub(given));
        }
        system
    }
}

/// Returns the scenario with its parts changed: those of the system, of every block, and the shared
/// ones.
pub fn change_parts(root: &Node, scope: &Scope, change: PartRewrite) -> Node {
    let mut walk = PartVisitor { scope, change };
    let root = below(root, "system", |system| walk.system(system)).unwrap_or(root.clone());
    let root = below(&root, "blocks", |blocks| {
        each_entry(blocks, |_, block| walk.system(block))
    })
    .unwrap_or(root);
    let shared = |_: &str, part: &Node| walk.part(part, &Spec::default(), 1);
    below(&root, SHARED.key, |parts| each_entry(parts, shared)).unwrap_or(root)
}

/// Visits the parts that one system describes itself.
pub fn visit_system(system: &Node, scope: &Scope, mut visit: impl FnMut(&PartMention)) {
    let change = &mut |place: &PartMention| {
        visit(place);
        None
    };
    PartVisitor { scope, change }.system(system);
}

fn visit_parts(root: &Node, scope: &Scope, mut visit: impl FnMut(&PartMention)) {
    change_parts(root, scope, &mut |place| {
        visit(place);
        None
    });
}

/// Returns how many parts are described as copies of the block. Returns `None` if not even a
/// default names it.
pub fn copies_of(root: &Node, scope: &Scope, block: &str) -> Option<usize> {
    let mut copies = None;
    visit_parts(root, scope, |place| {
        if place.block().is_some_and(|own| is_same_name(own, block)) {
            *copies.get_or_insert(0) += place.copies;
        }
    });
    copies
}

/// Returns the scenario without an entry of `blocks` or `shared`, and without that mapping once it
/// is empty.
pub fn without_definition(root: &Node, group: &str, name: &str) -> Node {
    let rest = root.get(group).with(name, Node::Null);
    root.with(
        group,
        if rest.entries().is_empty() {
            Node::Null
        } else {
            rest
        },
    )
}
