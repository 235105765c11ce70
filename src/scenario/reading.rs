//! One system as it was read, and the same system again after a change of figures alone.

use std::sync::Arc;

use super::Node;
use super::grammar::{Blocks, Defaults, Recipe, Role, Scope, Spec, field, scope::FixedUses};
use super::kinds::Description;
use crate::model::{Arrangement, System};
use crate::text::position;

#[derive(Clone)]
pub struct Reading {
    pub system: Arc<System>,
    node: Node,
    recipes: Arc<Vec<Recipe>>,
    bearing: Vec<bool>,
    fixed_uses: Arc<FixedUses>,
}

impl Reading {
    pub fn new(
        system: System,
        node: &Node,
        recipes: Vec<Recipe>,
        defaults: &Defaults,
        scope: &Scope,
    ) -> Reading {
        Reading {
            system: Arc::new(system),
            node: node.clone(),
            recipes: Arc::new(recipes),
            bearing: defaults.bearing.clone(),
            fixed_uses: Arc::new(scope.swap_fixed_uses(FixedUses::default())),
        }
    }

    /// What reading `node` would give, in a time that does not grow with its rows. `None` if more
    /// than figures has changed, or if there is an error, whose place only reading it can tell.
    pub fn revised(
        &self,
        kind: &Description,
        node: &Node,
        scope: &Scope,
        defaults: &Defaults,
        blocks: Blocks,
    ) -> Option<Reading> {
        let (list, rows) = kind.main_list();
        let frame = |node: &Node| node.with("defaults", Node::Null).with(list, Node::Null);
        if frame(node) != frame(&self.node) || defaults.bearing != self.bearing {
            return None;
        }
        let (mut parts, mut recipes) = (self.system.table.parts.clone(), self.recipes.clone());
        let (old, new) = (self.node.get(list), node.get(list));
        for row in changed_rows(old, new)? {
            for (slot, own) in self.changed_parts(rows.role, old.item(row), new.item(row), scope)? {
                let part = self.system.table.slots_of(row)[slot];
                let recipe_of =
                    |pattern: u32| recipes.binary_search_by_key(&pattern, |recipe| recipe.pattern);
                let defaults = recipes[recipe_of(parts.pattern_of(part)).ok()?].defaults;
                let recipe = Recipe {
                    pattern: parts.single_out(part)?,
                    own,
                    defaults,
                    failure: None,
                };
                match recipe_of(recipe.pattern) {
                    Ok(index) => Arc::make_mut(&mut recipes)[index] = recipe,
                    Err(_) => Arc::make_mut(&mut recipes).push(recipe),
                }
            }
        }
        if !scope.agrees_with(&self.fixed_uses) {
            return None;
        }
        let mut is_changed = !Arc::ptr_eq(&recipes, &self.recipes);
        for recipe in recipes.iter() {
            if !parts.is_used(recipe.pattern) {
                continue;
            }
            let own = recipe.own.in_scope(scope).ok()?;
            let part = Recipe {
                own,
                failure: recipe.failure.clone(),
                ..*recipe
            }
            .part(defaults, blocks)
            .ok()?;
            let was = parts.example(recipe.pattern);
            if part.as_block().is_some() != was.as_block().is_some() {
                return None;
            }
            if part != *was {
                parts.set_pattern(recipe.pattern, part);
                is_changed = true;
            }
        }
        let system = match is_changed {
            true => Arc::new(self.system.with_parts(parts).ok()?),
            false => self.system.clone(),
        };
        Some(Reading {
            system,
            node: node.clone(),
            recipes,
            ..self.clone()
        })
    }

    /// The slots of a row whose own figures have changed, if nothing else in it has.
    fn changed_parts(
        &self,
        role: Role,
        old: &Node,
        new: &Node,
        scope: &Scope,
    ) -> Option<Vec<(usize, Spec)>> {
        let spec = |node: &Node| {
            Spec::read(node, scope)
                .ok()
                .filter(|spec| !spec.is_empty() && spec.likeness().is_some())
        };
        match (role, self.system.kind.arrangement()) {
            (Role::Component, _) => {
                let ((_, before), (figures, after)) = (Spec::split(old), Spec::split(new));
                (before == after).then(|| Some(vec![(0, spec(&figures)?)]))?
            }
            (Role::Cell(_), Arrangement::Strip(strip))
                if matches!(new, Node::Map(_)) && old.keys().eq(new.keys()) =>
            {
                let pairs = old.entries().iter().zip(new.entries());
                let keys = || {
                    strip
                        .slots
                        .iter()
                        .map(|slot| slot.name.as_str())
                        .chain([field::COUNT.key])
                };
                let changed = pairs
                    .filter(|(old, new)| old != new)
                    .map(|(_, (key, value))| {
                        Some((
                            position(keys(), key).filter(|&slot| slot < strip.slots.len())?,
                            spec(value)?,
                        ))
                    });
                changed.collect()
            }
            _ => None,
        }
    }
}

/// The rows that differ, if the lists are of one length and few do.
fn changed_rows(old: &Node, new: &Node) -> Option<Vec<usize>> {
    const FEW: usize = 100;
    if old.is_same(new) {
        return Some(Vec::new());
    }
    let (Node::List(old), Node::List(new)) = (old, new) else {
        return None;
    };
    if old.len() != new.len() {
        return None;
    }
    let differing = old
        .iter()
        .zip(new.iter())
        .enumerate()
        .filter(|(_, (old, new))| old != new);
    let rows: Vec<usize> = differing.map(|(row, _)| row).take(FEW + 1).collect();
    (rows.len() <= FEW).then_some(rows)
}
