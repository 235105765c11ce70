//! This module finds the one row, part or system that has a name.

use super::{Owner, is_number};
use crate::error::{Error, Key, Result};
use crate::scenario::Node;
use crate::scenario::grammar::field::{FROM, NAME, REQUIRED, TO, count_of};
use crate::scenario::grammar::{BLOCK, Field, Form, RowRole, Rows, SHARED, Scope, Spec};
use crate::scenario::kinds::network::{EDGES, NODES, defaults_of_edge};
use crate::scenario::kinds::strip::{CellShape, N};
use crate::scenario::kinds::{Description, Family, GraphDefaults, kind_of, matrix};
use crate::scenario::part_field::{Holder, with_count};
use crate::text::{listed, quoted};

const SYSTEM: &str = "system";
/// An error lists so many addresses.
const NEAR: usize = 5;

/// A home is the system or a block.
#[derive(Clone)]
pub(super) struct Home<'a> {
    pub name: &'a str,
    pub path: Vec<Key>,
    pub node: &'a Node,
    pub kind: &'static Description,
}

#[derive(Clone)]
enum Spot {
    /// The home itself has settings such as `k`.
    Settings,
    /// The row has the path of its list below the home, and its index there.
    Row(Vec<Key>, &'static Rows, usize),
    /// Only a network's edges name this node.
    Node,
    /// The part has its cell, and its key there.
    InCell(usize, String),
    Shared,
}

#[derive(Clone)]
struct Named<'a> {
    name: String,
    home: Option<Home<'a>>,
    spot: Spot,
}

pub(super) fn homes(root: &Node) -> impl Iterator<Item = Home<'_>> {
    let blocks = root
        .get("blocks")
        .keys()
        .map(|name| (name.trim(), vec!["blocks".into(), name.into()]));
    [(SYSTEM, vec![SYSTEM.into()])]
        .into_iter()
        .chain(blocks)
        .filter_map(|(name, path): (&str, Vec<Key>)| {
            let node = root.at(&path);
            Some(Home {
                name,
                kind: kind_of(node).ok()?,
                node,
                path,
            })
        })
}

pub(super) fn members(row: &Node, scope: &Scope) -> usize {
    let count = count_of(row, scope);
    if REQUIRED.of(row).is_null() {
        count
    } else {
        count.min(1)
    }
}

/// Gives the row that has the member with this index, and the index of its first.
fn row_of(rows: &Node, scope: &Scope, member: usize) -> Option<(usize, usize)> {
    let mut end = 0;
    rows.iter().enumerate().find_map(|(index, row)| {
        let first = end;
        end += members(row, scope);
        (member < end).then_some((index, first))
    })
}

pub(super) fn name_in(row: &Node, role: RowRole) -> Option<&str> {
    let bare = row.as_text().filter(|_| role == RowRole::Node);
    Some(bare.or(NAME.of(row).as_text())?.trim())
}

/// An edge that has no name goes by its ends, as in `Lyon-Nice`.
pub fn name_by_ends(row: &Node) -> Option<String> {
    let ends = [FROM.of(row).as_text()?, TO.of(row).as_text()?];
    NAME.of(row).is_null().then(|| ends.join("-"))
}

impl Home<'_> {
    /// Gives each list whose rows have names, with its path below the home.
    pub fn lists(&self) -> impl Iterator<Item = (Vec<Key>, &'static Rows)> {
        let in_group = |field: &Field| -> Vec<(Vec<Key>, Form)> {
            match field.form {
                Form::Group(inner) => inner
                    .iter()
                    .map(|inner| (vec![field.key.into(), inner.key.into()], inner.form))
                    .collect(),
                form => vec![(vec![field.key.into()], form)],
            }
        };
        self.kind
            .fields
            .iter()
            .flat_map(in_group)
            .filter_map(|(path, form)| match form {
                Form::Rows(rows)
                    if !matches!(rows.role, RowRole::Cell(_) | RowRole::MatrixCell) =>
                {
                    Some((path, rows))
                }
                _ => None,
            })
    }

    pub fn cell_shape(&self, scope: &Scope) -> Option<CellShape> {
        match self.kind.family {
            Family::Ladder => CellShape::ladder(self.node, scope).ok(),
            Family::Strip => CellShape::strip(self.node, scope).ok(),
            _ => None,
        }
    }

    /// Gives the rows of cells, with a size n written as one.
    fn cells(&self, scope: &Scope) -> Node {
        match scope.count(N.of(self.node), 0) {
            Ok(n) => Node::list([with_count(&Node::map([]), n + 1)]),
            Err(_) => self.node.get("cells").clone(),
        }
    }

    /// Visits all that has a name here. Of what is named by its number, it visits only what has
    /// the number that `sought` ends in.
    fn each(&self, scope: &Scope, sought: &str, visit: &mut dyn FnMut(&str, &dyn Fn() -> Spot)) {
        let stem = sought.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let number: usize = sought[stem.len()..].parse().unwrap_or(1);
        for (path, rows) in self.lists() {
            let list = self.node.at(&path);
            for (index, row) in list.iter().enumerate() {
                name_in(row, rows.role)
                    .inspect(|name| visit(name, &|| Spot::Row(path.clone(), rows, index)));
                if rows.role == RowRole::Edge
                    && sought.contains('-')
                    && let Some(ends) = name_by_ends(row)
                {
                    visit(&ends, &|| Spot::Row(path.clone(), rows, index));
                }
            }
            let is_main = path == [self.kind.main_list().0.into()] && stem == "#";
            if let Some((index, _)) = number
                .checked_sub(1)
                .filter(|_| is_main)
                .and_then(|at| row_of(list, scope, at))
            {
                visit(sought, &|| Spot::Row(path.clone(), rows, index));
            }
        }
        if matches!(self.kind.family, Family::Network) {
            let described = NODES
                .of(self.node)
                .iter()
                .filter_map(|row| name_in(row, RowRole::Node));
            let mut seen: rustc_hash::FxHashSet<&str> = described.collect();
            let ends = EDGES
                .of(self.node)
                .iter()
                .flat_map(|edge| [FROM.of(edge), TO.of(edge)]);
            for name in ends
                .filter_map(Node::as_text)
                .map(str::trim)
                .filter(|name| seen.insert(name))
            {
                visit(name, &|| Spot::Node);
            }
        } else if let Some(CellShape { strip, .. }) = self.cell_shape(scope) {
            let cell = if row_of(&self.cells(scope), scope, number).is_some() {
                number
            } else {
                0
            };
            for (index, slot) in strip.slots.iter().enumerate() {
                let name = strip.part_name(cell, index);
                if slot.exists_in(cell) && name != slot.name {
                    visit(&name, &|| Spot::InCell(cell, slot.name.to_string()));
                }
            }
        } else if matches!(self.kind.family, Family::Matrix) {
            let cells = self.cells(scope);
            let matrices = matrix::read_matrices(self.node, scope).unwrap_or_default();
            let row = number
                .checked_sub(1)
                .and_then(|cell| row_of(&cells, scope, cell));
            let shape = row.and_then(|(row, _)| matrix::chooser(&matrices)(cells.item(row)).ok());
            for variable in shape.iter().flat_map(|&shape| &matrices[shape].variables) {
                visit(&format!("{variable}@{number}"), &|| {
                    Spot::InCell(number - 1, variable.to_string())
                });
            }
        }
    }

    /// Gives the document in which this cell is a row by itself, and the path of that row.
    fn with_cell_apart(&self, root: &Node, scope: &Scope, cell: usize) -> (Node, Vec<Key>) {
        let cells = self.cells(scope);
        let (index, first) = row_of(&cells, scope, cell).unwrap_or_default();
        let (mut rows, whole) = (cells.items(), cells.item(index));
        let counts = [cell - first, 1, first + count_of(whole, scope) - cell - 1];
        let mut after = rows.split_off(index);
        after.pop_front();
        rows.extend(
            counts
                .into_iter()
                .filter(|&count| count > 0)
                .map(|count| with_count(whole, count)),
        );
        rows.append(after);
        let system = self.node.with(N.key, Node::Null).with("cells", rows.into());
        let path = [
            &self.path[..],
            &["cells".into(), (index + usize::from(cell > first)).into()],
        ]
        .concat();
        (root.with_at(&self.path, system), path)
    }

    fn defaults_of(&self, scope: &Scope, row: &Node, role: RowRole) -> Result<Spec> {
        if role == RowRole::Component {
            return Spec::read(self.node.get("defaults"), scope);
        }
        let GraphDefaults { edge, node } = GraphDefaults::read(self.node, scope)?;
        let edge = defaults_of_edge(&edge, row, self.node, scope)?;
        Ok(if role == RowRole::Node { node } else { edge })
    }
}

impl Named<'_> {
    fn qualified(&self) -> String {
        match (&self.home, &self.spot) {
            (_, Spot::Settings) => self.name.clone(),
            (home, _) => format!(
                "{}/{}",
                home.as_ref().map_or(SHARED.key, |home| home.name),
                self.name
            ),
        }
    }

    fn owner(self, root: &Node, scope: &Scope) -> Result<Owner> {
        let name = if matches!(self.spot, Spot::Node | Spot::InCell(..)) {
            self.name.clone()
        } else {
            String::new()
        };
        let owner = |root: Node, path: Vec<Key>, fields, part| Owner {
            root,
            path,
            fields,
            part,
            name,
        };
        let Some(home) = &self.home else {
            let path = vec![SHARED.key.into(), self.name.as_str().into()];
            return Ok(owner(
                root.clone(),
                path,
                &[],
                Some((Holder::Bare, Spec::default(), false)),
            ));
        };
        Ok(match self.spot {
            Spot::Settings | Spot::Shared => {
                owner(root.clone(), home.path.clone(), home.kind.fields, None)
            }
            Spot::Row(list, rows, index) => {
                let path = [&home.path[..], &list, &[index.into()]].concat();
                let holder = match rows.role {
                    RowRole::Node => Holder::Node,
                    RowRole::Edge => Holder::Edge,
                    _ => Holder::Bare,
                };
                let defaults = home.defaults_of(scope, root.at(&path), rows.role)?;
                owner(
                    root.clone(),
                    path,
                    rows.fields,
                    Some((holder, defaults, holder == Holder::Node)),
                )
            }
            Spot::Node => {
                let mut rows = NODES.of(home.node).items();
                let path = [&home.path[..], &[NODES.key.into(), rows.len().into()]].concat();
                rows.push_back(self.name.as_str().into());
                let root = root.with_at(&home.path, home.node.with(NODES.key, rows.into()));
                let defaults = home.defaults_of(scope, &Node::Null, RowRole::Node)?;
                owner(root, path, &[], Some((Holder::Node, defaults, true)))
            }
            Spot::InCell(cell, key) => {
                let (root, mut path) = home.with_cell_apart(root, scope, cell);
                let in_strip = home.cell_shape(scope).and_then(
                    |CellShape {
                         strip,
                         mut defaults,
                     }| {
                        let slot = strip.slots.iter().position(|slot| slot.name == key)?;
                        Some((defaults.swap_remove(slot), strip.slots[slot].is_node()))
                    },
                );
                path.extend(in_strip.is_none().then(|| matrix::WITH.key.into()));
                path.push(key.as_str().into());
                let of_matrix = || {
                    Ok::<_, Error>((
                        home.defaults_of(scope, &Node::Null, RowRole::Component)?,
                        false,
                    ))
                };
                let (defaults, is_node) = in_strip.map_or_else(of_matrix, Ok)?;
                owner(root, path, &[], Some((Holder::Bare, defaults, is_node)))
            }
        })
    }
}

/// Gives all whose name passes the test. A system counts only if `key` is one of its settings.
fn all_named<'a>(
    root: &'a Node,
    scope: &Scope,
    [sought, key]: [&str; 2],
    passes: &dyn Fn(&str) -> bool,
) -> Vec<Named<'a>> {
    let mut all = Vec::new();
    for home in homes(root) {
        let mut keep = |name: &str, spot: &dyn Fn() -> Spot| {
            all.extend(passes(name).then(|| Named {
                name: name.into(),
                home: Some(home.clone()),
                spot: spot(),
            }));
        };
        if home
            .kind
            .fields
            .iter()
            .any(|field| is_number(field) && field.key.eq_ignore_ascii_case(key))
        {
            keep(home.name, &|| Spot::Settings);
        }
        home.each(scope, sought, &mut keep);
    }
    let shared = SHARED
        .of(root)
        .keys()
        .map(str::trim)
        .filter(|name| passes(name));
    all.extend(shared.map(|name| Named {
        name: name.into(),
        home: None,
        spot: Spot::Shared,
    }));
    all
}

fn matching<'a>(root: &'a Node, scope: &Scope, name: &str, key: &str) -> Vec<Named<'a>> {
    let mut all = all_named(root, scope, [name, key], &|known| {
        known.eq_ignore_ascii_case(name)
    });
    // A row has none of its block's settings, and often the same name.
    if all.iter().any(|named| matches!(named.spot, Spot::Settings)) {
        all.retain(|named| matches!(named.spot, Spot::Settings));
    }
    if all.iter().any(|named| named.name == name) {
        all.retain(|named| named.name == name);
    }
    all
}

/// Keeps what is in the block of this name, or else in the block that the row of this name is.
fn within<'a>(
    root: &'a Node,
    scope: &Scope,
    mut all: Vec<Named<'a>>,
    outer: &str,
) -> Vec<Named<'a>> {
    let is_in = |named: &Named, block: &str| {
        named
            .home
            .as_ref()
            .map_or(SHARED.key, |home| home.name)
            .eq_ignore_ascii_case(block)
    };
    let of_row = |named: Named| {
        let owner = named.owner(root, scope).ok()?;
        Some(
            BLOCK
                .of(owner.root.at(&owner.path))
                .as_text()?
                .trim()
                .to_string(),
        )
    };
    let blocks: Vec<String> = match all.iter().any(|named| is_in(named, outer)) {
        true => vec![outer.into()],
        false => matching(root, scope, outer, "")
            .into_iter()
            .filter_map(of_row)
            .collect(),
    };
    all.retain(|named| blocks.iter().any(|block| is_in(named, block)));
    all
}

fn candidates<'a>(root: &'a Node, scope: &Scope, name: &str, key: &str) -> Vec<Named<'a>> {
    let whole = matching(root, scope, name, key);
    let in_a_block = |(slash, _): (usize, &str)| {
        let outer = name[..slash].rsplit('/').next().unwrap_or_default().trim();
        let inner = matching(root, scope, name[slash + 1..].trim(), key);
        [name[..slash].trim(), outer]
            .into_iter()
            .map(|outer| within(root, scope, inner.clone(), outer))
            .find(|found| !found.is_empty())
    };
    if whole.is_empty() {
        name.match_indices('/')
            .find_map(in_a_block)
            .unwrap_or_default()
    } else {
        whole
    }
}

pub fn find(root: &Node, scope: &Scope, name: &str, key: &str) -> Result<Owner> {
    let (key_after, what) = if key.is_empty() {
        (String::new(), "row")
    } else {
        (format!(".{key}"), "field")
    };
    let address = quoted(&format!("{name}{key_after}"));
    let mut all = candidates(root, scope, name, key);
    let cause = match all.len() {
        1 => return all.remove(0).owner(root, scope),
        0 => match near(root, scope, name, key, &key_after) {
            near if near.is_empty() => format!(
                "{address} is no param, and no row has a name; name one, or give its position, as in #1{key_after}"
            ),
            near => format!(
                "{address} is neither a param nor a {what}; the nearest are {}",
                near.join(", ")
            ),
        },
        _ => {
            let spelled = Vec::from_iter(
                all.iter()
                    .map(|named| spelled(named, &all, scope) + &key_after),
            );
            format!(
                "{address} is ambiguous; use one of {}",
                listed(&spelled, 2 * NEAR)
            )
        }
    };
    Err(Error::new(cause))
}

/// Spells an owner so that none of its `rivals` has the same address. Two rows of one list go by
/// their positions.
fn spelled(named: &Named, rivals: &[Named], scope: &Scope) -> String {
    let has_twin = rivals
        .iter()
        .filter(|rival| rival.qualified() == named.qualified())
        .count()
        > 1;
    match (&named.home, &named.spot) {
        (Some(home), Spot::Row(list, _, index)) if has_twin => format!(
            "{}/{}",
            home.name,
            position_of(home.node.at(list), *index, scope)
        ),
        _ => named.qualified(),
    }
}

fn position_of(rows: &Node, index: usize, scope: &Scope) -> String {
    format!(
        "#{}",
        1 + rows
            .iter()
            .take(index)
            .map(|row| members(row, scope))
            .sum::<usize>()
    )
}

fn near(root: &Node, scope: &Scope, name: &str, key: &str, key_after: &str) -> Vec<String> {
    let sought: String = name
        .rsplit('/')
        .next()
        .unwrap_or(name)
        .chars()
        .take(64)
        .collect();
    let visited = std::cell::Cell::new(0);
    let mut all = all_named(root, scope, [&sought, key], &|_| {
        visited.replace(visited.get() + 1) < 10_000
    });
    all.sort_by_cached_key(|named| {
        strsim::osa_distance(&sought.to_lowercase(), &named.name.to_lowercase())
    });
    let spell = |named: &Named| {
        let is_unique = all.iter().filter(|other| other.name == named.name).count() == 1;
        format!(
            "{}{key_after}",
            if is_unique {
                named.name.clone()
            } else {
                named.qualified()
            }
        )
    };
    all.iter().take(NEAR).map(spell).collect()
}

/// Gives the shortest name by which an address reaches a part of the system at `home`, or with no
/// home a shared part. A row that has no name of its own goes by its position.
pub fn shortest(
    root: &Node,
    scope: &Scope,
    home: &[Key],
    name: Option<&str>,
    row: Option<usize>,
) -> Option<String> {
    let home = homes(root).find(|known| known.path == home);
    let outer = home.as_ref().map_or(SHARED.key, |home| home.name);
    let rows = home
        .as_ref()
        .map(|home| home.node.get(home.kind.main_list().0));
    let is_installed = |&(rows, row): &(&Node, usize)| count_of(rows.item(row), scope) > 0;
    let position = rows
        .zip(row)
        .filter(is_installed)
        .map(|(rows, row)| position_of(rows, row, scope));
    let names = name.map(String::from).into_iter().chain(position);
    let mut spellings = names.flat_map(|name| [name.clone(), format!("{outer}/{name}")]);
    spellings.find(|name| candidates(root, scope, name, "").len() == 1)
}
