//! A reading holds one system as it was read, and gives it again after a change of figures alone.

use std::sync::Arc;

use super::Node;
use super::grammar::scope::FixedUses;
use super::grammar::{
    AllowedParts, Blocks, Defaults, Recipe, Reference, RowRole, Scope, Spec, field,
};
use super::kinds::Description;
use crate::model::{Arrangement, Part, System};
use crate::text::position;

/// Beyond this many changed rows, reading the whole system is as quick.
const FEW: usize = 100;

#[derive(Clone)]
pub struct Reading {
    pub system: Arc<System>,
    node: Node,
    recipes: Arc<Vec<Recipe>>,
    bearing: DefaultsStructure,
    fixed_uses: Arc<FixedUses>,
}

/// This is all that the defaults decide besides figures.
type DefaultsStructure = (Vec<bool>, Vec<DefaultTies>);
type DefaultTies = (Node, Option<Reference>, Option<Box<crate::model::Practice>>);

/// A part with new figures of its own has its row, its slot, and what it says now.
type FigureChange = (usize, usize, Spec);

fn bearing(defaults: &Defaults) -> DefaultsStructure {
    let shared = |spec: &Spec| {
        spec.reference()
            .filter(|own| matches!(own, Reference::Shared(_)))
            .cloned()
    };
    let ties = defaults
        .specs
        .iter()
        .map(|spec| (spec.needs.clone(), shared(spec), spec.practice.clone()));
    (defaults.bearing.clone(), ties.collect())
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
            bearing: bearing(defaults),
            fixed_uses: Arc::new(scope.swap_fixed_uses(FixedUses::default())),
        }
    }

    /// Returns what reading `node` would give, in a time that does not grow with its rows. Returns
    /// `None` if more than figures has changed, or on an error, which only a full reading can
    /// place. Without a kind, `node` is the mapping of shared parts.
    pub fn revised(
        &self,
        kind: Option<&Description>,
        node: &Node,
        scope: &Scope,
        defaults: &Defaults,
        blocks: Blocks,
    ) -> Option<Reading> {
        // A row with `required` has no recipe, a failover depends on its part, and capacities on the demand.
        if self.system.capacity().is_some()
            || self.system.used_blocks().any(|(_, block)| block.is_row)
            || self.system.table.parts.failovers().next().is_some()
        {
            return None;
        }
        let changes = match kind {
            Some(kind) => self.changes_in_system(kind, node, scope)?,
            None => self.changes_in_mapping(node, scope)?,
        };
        if bearing(defaults) != self.bearing {
            return None;
        }
        let mut parts = self.system.table.parts.clone();
        let mut recipes = self.recipes.clone();
        for (row, slot, own) in changes {
            let part = self.system.table.slots_of(row)[slot];
            let recipe_of =
                |pattern: u32| recipes.binary_search_by_key(&pattern, |recipe| recipe.pattern);
            let defaults = recipes[recipe_of(parts.pattern_of(part)).ok()?].defaults;
            let recipe = Recipe {
                pattern: parts.single_out(part)?,
                ..Recipe::plain(&own, defaults)
            };
            match recipe_of(recipe.pattern) {
                Ok(index) => Arc::make_mut(&mut recipes)[index] = recipe,
                Err(_) => Arc::make_mut(&mut recipes).push(recipe),
            }
        }
        if !scope.agrees_with(&self.fixed_uses) {
            return None;
        }
        recipes.iter().for_each(|recipe| {
            recipe
                .own
                .each_param(|param, wanted| drop(scope.used(param, Some(wanted))))
        });
        let mut is_changed = !Arc::ptr_eq(&recipes, &self.recipes);
        let reach = kind.map_or(AllowedParts::Anything, |kind| kind.reach);
        for recipe in recipes.iter() {
            if !parts.is_used(recipe.pattern) {
                continue;
            }
            let part = recipe
                .part(&recipe.own.under(&scope.values).ok()?, defaults, blocks)
                .ok()?;
            let is_allowed = match (&part, reach) {
                (Part::Unrated { .. }, AllowedParts::Figures) => false,
                (Part::Perfect, AllowedParts::Figures) => {
                    *parts.example(recipe.pattern) == Part::Perfect
                }
                (Part::Block(block), AllowedParts::Blocks) => !block.needs_shared_parts,
                (Part::Block(_), _) => recipe.share.is_none(),
                _ => true,
            };
            let was = parts.example(recipe.pattern);
            if !is_allowed || part.as_block().is_some() != was.as_block().is_some() {
                return None;
            }
            if part != *was {
                parts.set_pattern(recipe.pattern, part);
                is_changed = true;
            }
        }
        let system = if is_changed {
            Arc::new(self.system.with_parts(parts).ok()?)
        } else {
            self.system.clone()
        };
        Some(Reading {
            system,
            node: node.clone(),
            recipes,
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
            match (rows.role, self.system.kind.arrangement()) {
                (RowRole::Component, _) => changes.push((row, 0, new_figures(old, new, scope)?)),
                (RowRole::Cell(_), Arrangement::Strip(strip))
                    if matches!(new, Node::Map(_)) && old.keys().eq(new.keys()) =>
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
