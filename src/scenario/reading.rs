//! A reading holds one system as it was read, and gives it again after a change of figures alone.

use std::sync::Arc;

use super::Node;
use super::grammar::scope::OtherUses;
use super::grammar::{Defaults, Reference, RowRole, Scope, Spec, field};
use super::kinds::Description;
use crate::model::Practice;
use crate::model::blueprint::{Assembly, Blueprint, KindRecipe, Revision};
use crate::model::{Arrangement, Figures, System};
use crate::text::position;

/// Beyond this many changed rows, reading the whole system is as quick.
const FEW: usize = 100;

#[derive(Clone)]
pub struct Reading {
    pub assembly: Assembly,
    node: Node,
    bearing: DefaultsStructure,
    other_uses: Arc<OtherUses>,
}

/// This is all that the defaults decide besides figures.
type DefaultsStructure = (Vec<bool>, Vec<DefaultTies>);
/// These are a default's needs, whether it is a block or which shared part, and the keys and
/// params of its practice.
type DefaultTies = (
    Node,
    Option<Reference>,
    Option<[Option<Option<u32>>; Practice::KEYS.len()]>,
);

/// A part with new figures of its own has its row, its slot, and what it says now.
type FigureChange = (usize, usize, Spec);

fn bearing(defaults: &Defaults) -> DefaultsStructure {
    let ties = |spec: &Spec| {
        let reference = spec.reference().map(|reference| match reference {
            Reference::Block(_) => Reference::Block(Default::default()),
            shared => shared.clone(),
        });
        let practice = spec.practice.as_ref().map(|practice| {
            practice
                .values
                .each_ref()
                .map(|value| Some(value.as_ref()?.param))
        });
        (spec.needs.clone(), reference, practice)
    };
    (
        defaults.bearing.clone(),
        defaults.specs.iter().map(ties).collect(),
    )
}

fn figures(defaults: &Defaults) -> Arc<[Figures]> {
    defaults
        .specs
        .iter()
        .map(|spec| spec.figures.clone())
        .collect()
}

impl Reading {
    pub fn new(
        blueprint: Blueprint,
        system: System,
        node: &Node,
        defaults: &Defaults,
        scope: &Scope,
    ) -> Reading {
        Reading {
            assembly: Assembly {
                blueprint: Arc::new(blueprint),
                defaults: figures(defaults),
                system: Arc::new(system),
            },
            node: node.clone(),
            bearing: bearing(defaults),
            other_uses: Arc::new(scope.swap_other_uses(OtherUses::default())),
        }
    }

    /// Returns what reading `node` would give, in a time that does not grow with its rows. Returns
    /// `None` if more than figures and params has changed, or on an error, which only a full reading
    /// can place. Without a kind, `node` is the mapping of shared parts.
    pub fn revised(
        &self,
        kind: Option<&Description>,
        node: &Node,
        (scope, defaults): (&Scope, &Defaults),
        revision: Revision,
    ) -> Option<Reading> {
        let changes = match kind {
            Some(kind) => self.changes_in_system(kind, node, scope)?,
            None => self.changes_in_mapping(node, scope)?,
        };
        if bearing(defaults) != self.bearing {
            return None;
        }
        let mut assembly = Assembly {
            defaults: figures(defaults),
            ..self.assembly.clone()
        };
        for (row, slot, spec) in &changes {
            assembly.set_figures(*row, *slot, spec)?;
        }
        let has_new_figures = !changes.is_empty() || assembly.defaults != self.assembly.defaults;
        assembly.system = assembly.revised(revision, has_new_figures).ok()?;
        let mut note = |param, wanted| drop(scope.used(param, Some(wanted)));
        assembly
            .blueprint
            .each_figure_param(&assembly.system.table.parts, &mut note);
        self.other_uses
            .iter()
            .for_each(|(&param, &wanted)| note(param, wanted));
        Some(Reading {
            assembly,
            node: node.clone(),
            ..self.clone()
        })
    }

    fn changes_in_system(
        &self,
        kind: &Description,
        node: &Node,
        scope: &Scope,
    ) -> Option<Vec<FigureChange>> {
        let (list, rows) = kind.main_list();
        let frame = |node: &Node| node.with("defaults", Node::Null).with(list, Node::Null);
        if frame(node) != frame(&self.node) {
            return None;
        }
        let old = self.node.get(list);
        let mut changes = Vec::new();
        let new = node.get(list);
        for row in changed_rows(old, new)? {
            let old = old.item(row);
            let new = new.item(row);
            match (rows.role, self.assembly.system.kind.arrangement()) {
                (RowRole::Component, _) => changes.push((row, 0, new_figures(old, new, scope)?)),
                // A street whose width is a param may no longer have its slots where they were listed.
                (RowRole::Cell(_), Arrangement::Strip(strip))
                    if matches!(self.assembly.blueprint.kind, KindRecipe::Fixed(_))
                        && matches!(new, Node::Map(_))
                        && old.keys().eq(new.keys()) =>
                {
                    let keys = || {
                        strip
                            .slots
                            .iter()
                            .map(|slot| slot.name.as_str())
                            .chain([field::COUNT.key])
                    };
                    for ((key, old), (_, new)) in old
                        .entries()
                        .iter()
                        .zip(new.entries())
                        .filter(|(old, new)| old != new)
                    {
                        let slot =
                            position(keys(), key).filter(|&slot| slot < strip.slots.len())?;
                        changes.push((row, slot, new_figures(old, new, scope)?));
                    }
                }
                _ => return None,
            }
        }
        Some(changes)
    }

    /// Returns the changed parts of a mapping whose keys are known to be the same.
    fn changes_in_mapping(&self, node: &Node, scope: &Scope) -> Option<Vec<FigureChange>> {
        let entries = if node.is_same(&self.node) {
            &[]
        } else {
            node.entries()
        };
        let pairs = self.node.entries().iter().zip(entries).enumerate();
        let changed = pairs.filter(|(_, (old, new))| !old.1.is_same(&new.1) && old.1 != new.1);
        changed
            .map(|(row, (old, new))| Some((row, 0, new_figures(&old.1, &new.1, scope)?)))
            .collect()
    }
}

/// Returns a component's own figures, if it has some and nothing else about it has changed.
fn new_figures(old: &Node, new: &Node, scope: &Scope) -> Option<Spec> {
    let (_, before) = Spec::split(old);
    let (figures, after) = Spec::split(new);
    if before != after {
        return None;
    }
    let spec = Spec::read(&figures, scope).ok()?;
    (!spec.is_empty() && spec.reference().is_none() && spec.likeness().is_some()).then_some(spec)
}

/// Returns the rows that differ, if the lists are of one length and few do.
fn changed_rows(old: &Node, new: &Node) -> Option<Vec<usize>> {
    if old.is_same(new) {
        return Some(Vec::new());
    }
    let (Node::List(old), Node::List(new)) = (old, new) else {
        return None;
    };
    let mut rows = Vec::new();
    let mut first = 0;
    // An edit copies only the leaf that it is in.
    for (old, new) in old.leaves().zip(new.leaves()) {
        if old.len() != new.len() || rows.len() > FEW {
            return None;
        }
        if !std::ptr::eq(old, new) {
            rows.extend(
                (0..old.len())
                    .filter(|&row| old[row] != new[row])
                    .map(|row| first + row),
            );
        }
        first += old.len();
    }
    (old.len() == new.len()).then_some(rows)
}
