//! A place is where a failure rate or an availability is typed: a row, a default or a network's `cuts`.

use rustc_hash::FxHashMap;

use super::owners::{Home, homes, members, name_by_ends, name_in};
use crate::error::{Key, Result, bail};
use crate::limits;
use crate::model::{Aspect, Figure};
use crate::scenario::Node;
use crate::scenario::grammar::field::{COUNT, RowRole, count_of};
use crate::scenario::grammar::{SHARED, Scope};
use crate::scenario::kinds::network::CUTS;
use crate::scenario::kinds::{Family, matrix};

/// One typed number.
pub struct Place {
    pub path: Vec<Key>,
    /// The shortest name that tells its row or default from the others.
    pub name: String,
}

/// A row, a default or a setting that has typed numbers.
struct Holder {
    /// Its names, from the shortest to the one that is surely its own.
    names: Vec<String>,
    paths: Vec<Vec<Key>>,
}

struct Finder<'a> {
    scope: &'a Scope,
    holders: Vec<Holder>,
}

/// Lists every place that holds a number and not a param.
pub fn all(root: &Node, scope: &Scope) -> Result<Vec<Place>> {
    let mut finder = Finder {
        scope,
        holders: Vec::new(),
    };
    homes(root).try_for_each(|home| finder.system(&home))?;
    for (name, row) in SHARED.of(root).entries() {
        let path = [SHARED.key.into(), name.as_str().into()];
        finder.part(row, &path, || within(SHARED.key, name.trim()))?;
    }
    let mut uses = FxHashMap::<&str, usize>::default();
    for name in finder.holders.iter().flat_map(|holder| &holder.names) {
        *uses.entry(name).or_default() += 1;
    }
    let places = finder.holders.iter().flat_map(|holder| {
        let name = holder
            .names
            .iter()
            .find(|name| uses[name.as_str()] == 1)
            .or(holder.names.last());
        holder.paths.iter().map(move |path| Place {
            path: path.clone(),
            name: name.cloned().unwrap_or_default(),
        })
    });
    Ok(places.collect())
}

fn within(home: &str, name: &str) -> Vec<String> {
    vec![name.into(), format!("{home}/{name}")]
}

fn below(path: &[Key], key: impl Into<Key>) -> Vec<Key> {
    [path, &[key.into()]].concat()
}

impl Finder<'_> {
    fn is_number(&self, node: &Node) -> bool {
        node.as_text()
            .is_some_and(|text| !self.scope.is_param(text))
    }

    fn part(
        &mut self,
        part: &Node,
        path: &[Key],
        names: impl FnOnce() -> Vec<String>,
    ) -> Result<()> {
        let gives_failures = |key: &&str| {
            Figure::from_key(key).is_some_and(|figure| figure.aspect() != Aspect::Repair)
        };
        let keys = part
            .keys()
            .filter(gives_failures)
            .filter(|key| self.is_number(part.get(key)));
        let paths = Vec::from_iter(
            keys.map(|key| below(path, key))
                .chain(self.is_number(part).then(|| path.to_vec())),
        );
        if !paths.is_empty() {
            self.holders.push(Holder {
                names: names(),
                paths,
            });
        }
        if self.holders.len() > limits::UNCERTAIN_INPUTS {
            bail!(
                "{}; name the rows that matter under `uncertain`, or let like rows take a default",
                limits::TOO_MANY_INPUTS
            );
        }
        Ok(())
    }

    fn system(&mut self, home: &Home) -> Result<()> {
        let (defaults, path) = (home.node.get("defaults"), below(&home.path, "defaults"));
        if matches!(home.kind.family, Family::List { .. } | Family::Matrix) {
            self.part(defaults, &path, || within(home.name, "default"))?;
        } else {
            for key in ["edge", "node"] {
                self.part(defaults.get(key), &below(&path, key), || {
                    within(home.name, &format!("default {key}"))
                })?;
            }
        }
        self.part(CUTS.of(home.node), &below(&home.path, CUTS.key), || {
            within(home.name, CUTS.key)
        })?;
        for (list, rows) in home.lists() {
            let path = [&home.path[..], &list].concat();
            let mut position = 1;
            for (index, row) in home.node.at(&list).iter().enumerate() {
                let members = members(row, self.scope);
                let names = || {
                    let name = name_in(row, rows.role)
                        .map(String::from)
                        .or_else(|| name_by_ends(row));
                    let by_position = format!("#{position}");
                    match name {
                        Some(name) => [
                            within(home.name, &name),
                            vec![format!("{}/{by_position}", home.name)],
                        ]
                        .concat(),
                        // A row that is not installed has no position.
                        None if members == 0 => Vec::new(),
                        None => within(home.name, &by_position),
                    }
                };
                // A node's bare word is its name.
                if rows.role != RowRole::Node || row.as_text().is_none() {
                    self.part(row, &below(&path, index), names)?;
                }
                position += members;
            }
        }
        self.cells(home)
    }

    /// The parts of a row of several cells go by the name that they have in the first.
    fn cells(&mut self, home: &Home) -> Result<()> {
        let shape = home.cell_shape(self.scope);
        let mut cell = 0;
        for (index, row) in home.node.get("cells").iter().enumerate() {
            let path = below(&below(&home.path, "cells"), index);
            let (parts, path) = match shape {
                Some(_) => (row, path),
                None => (matrix::WITH.of(row), below(&path, matrix::WITH.key)),
            };
            for (key, part) in parts
                .entries()
                .iter()
                .filter(|(key, _)| shape.is_none() || !key.eq_ignore_ascii_case(COUNT.key))
            {
                let in_strip = shape.as_ref().and_then(|shape| {
                    let slots = &shape.strip.slots;
                    let slot =
                        crate::text::position(slots.iter().map(|slot| slot.name.as_str()), key)?;
                    Some(
                        shape
                            .strip
                            .part_name(cell + usize::from(!slots[slot].exists_in(cell)), slot),
                    )
                });
                let name = in_strip.unwrap_or_else(|| format!("{key}@{}", cell + 1));
                self.part(part, &below(&path, key.as_str()), || {
                    within(home.name, &name)
                })?;
            }
            cell += count_of(row, self.scope);
        }
        Ok(())
    }
}
