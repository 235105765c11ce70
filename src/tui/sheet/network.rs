//! This module has a network's nodes as the table and the drawing need them, and edits that touch
//! their names.

use std::sync::LazyLock;

use compact_str::CompactString;

use super::{Parsed, Sheet};
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::scenario::grammar::Scope;
use crate::scenario::grammar::field::count_of;
use crate::scenario::kinds::network::Nodes;
use crate::scenario::kinds::{Spot, read_node};
use crate::scenario::uncertain;
use crate::text::{position, quoted};

/// A network's nodes are in the order that the edges name them, so that describing one does not
/// move it.
#[derive(Default)]
pub struct NetworkNodes {
    pub names: Vec<CompactString>,
    /// Each node has its row under `nodes`, if there is one.
    pub described: Vec<Option<usize>>,

    pub places: Vec<Option<Spot>>,
    pub terminals: Vec<bool>,
    /// Each row of `edges` has these ends.
    pub edges: Vec<(usize, usize)>,
    /// These rows of `edges` have a count of 0.
    pub uninstalled: Vec<usize>,
    /// These keys hold the coordinates.
    pub axes: [&'static str; 2],
}

fn node_name(row: &Node) -> &str {
    row.as_text().or(row.get("name").as_text()).unwrap_or("?")
}

fn end<'a>(edge: &'a Node, key: &str) -> &'a str {
    edge.get(key).as_text().unwrap_or("?")
}

impl NetworkNodes {
    pub(super) fn read(system: &Node, scope: &Scope) -> NetworkNodes {
        let mut shown = Nodes::default();
        let edges = system
            .get("edges")
            .iter()
            .map(|edge| {
                (
                    shown.number(end(edge, "from")),
                    shown.number(end(edge, "to")),
                )
            })
            .collect();
        let rows: Vec<(usize, &Node)> = system
            .get("nodes")
            .iter()
            .map(|row| (shown.number(node_name(row)), row))
            .collect();
        let count = shown.names.len();
        let mut described = vec![None; count];
        let mut places = vec![None; count];
        let mut terminals = vec![false; count];
        for (index, &(node, row)) in rows.iter().enumerate() {
            described[node] = Some(index);
            places[node] = read_node(row, scope).ok().and_then(|(.., place)| place);
        }
        shown
            .terminals(system.get("terminals"))
            .unwrap_or_default()
            .into_iter()
            .for_each(|node| terminals[node] = true);
        let axes = if rows.iter().any(|(_, row)| !row.get("lon").is_null()) {
            ["lon", "lat"]
        } else {
            ["x", "y"]
        };
        let counts = system.get("edges").iter().map(|edge| count_of(edge, scope));
        NetworkNodes {
            names: shown.names,
            described,
            places,
            terminals,
            edges,
            uninstalled: counts
                .enumerate()
                .filter(|&(_, count)| count == 0)
                .map(|(row, _)| row)
                .collect(),
            axes,
        }
    }
}

impl Sheet {
    pub fn sites(&self) -> &NetworkNodes {
        static NONE: LazyLock<NetworkNodes> = LazyLock::new(NetworkNodes::default);
        if let Parsed::Network(sites, _) = &*self.parsed {
            sites
        } else {
            &NONE
        }
    }

    /// Gives a node a row under `nodes`.
    pub(super) fn describe_node(&mut self, node: usize) {
        if self.sites().described.get(node) == Some(&None) {
            let mut rows = self.system().get("nodes").items();
            rows.push_back(Node::map([("name", Node::text(&self.sites().names[node]))]));
            self.set_system(self.system().with("nodes", rows.into()));
            *self = self.refreshed();
        }
    }

    pub fn rename_node(&mut self, node: usize, new: &str) -> Result<()> {
        let old = self.sites().names[node].clone();
        if new.is_empty() || (new != old && self.sites().names.iter().any(|name| name == new)) {
            bail!(
                "the name {} is empty or already a node's; choose another",
                quoted(new)
            );
        }
        let is_old = |value: &Node| value.as_text() == Some(&old);
        let renamed = |row: &Node, keys: &[&str]| {
            if is_old(row) {
                new.into()
            } else {
                keys.iter()
                    .filter(|key| is_old(row.get(key)))
                    .fold(row.clone(), |row, key| row.with(key, new.into()))
            }
        };
        let before = self.document.root.clone();
        self.rename_terminal(node, new);
        let mut system = self.system().clone();
        for (list, keys) in [("edges", &["from", "to"][..]), ("nodes", &["name"])] {
            if let rows @ Node::List(_) = system.get(list) {
                system = system.with(list, Node::list(rows.iter().map(|row| renamed(row, keys))));
            }
        }
        self.set_system(system);
        self.document.root = uncertain::renamed(&before, &self.document.root, new);
        if old != new {
            self.check_likeness(new, &old);
        }
        self.change_ids(|ids| ids.rename_node(&old, new));
        Ok(())
    }

    /// Renames the node among the terminals, however they are listed. Returns false if it is not
    /// listed.
    pub(super) fn rename_terminal(&mut self, node: usize, new: &str) -> bool {
        let names = &self.sites().names;
        let terminals = self.system().get("terminals");
        if self.has_all_as_terminals() || !self.sites().terminals[node] {
            return false;
        }
        let renamed = |name: &str| match position(names.iter().map(CompactString::as_str), name) {
            Some(own) if own == node => new.into(),
            _ => Node::from(name.trim()),
        };
        let listed = match terminals.as_text() {
            Some(text) => Node::list(text.split(',').map(renamed)),
            None => Node::list(terminals.iter().filter_map(Node::as_text).map(renamed)),
        };
        self.set_system(self.system().with("terminals", listed));
        true
    }

    fn has_all_as_terminals(&self) -> bool {
        self.system()
            .get("terminals")
            .as_text()
            .is_some_and(|text| text.eq_ignore_ascii_case("all"))
    }

    /// Makes the node a terminal, or no longer one. The first that is chosen takes the place of `all`.
    pub fn toggle_terminal(&mut self, node: usize) -> Result<()> {
        if self.has_all_as_terminals() {
            self.set_system(self.with_terminals(|other| other == node)?);
            return Ok(());
        }
        self.set_terminal(node, !self.sites().terminals[node])
    }

    fn with_terminals(&self, is_terminal: impl Fn(usize) -> bool) -> Result<Node> {
        let chosen: Vec<Node> = self
            .sites()
            .names
            .iter()
            .enumerate()
            .filter(|(node, _)| is_terminal(*node))
            .map(|(_, name)| Node::text(name))
            .collect();
        if chosen.is_empty() {
            bail!("a network needs a terminal; choose another one first");
        }
        Ok(self.system().with("terminals", Node::list(chosen)))
    }

    pub(super) fn set_terminal(&mut self, node: usize, is_terminal: bool) -> Result<()> {
        let terminals = &self.sites().terminals;
        if terminals[node] != is_terminal {
            self.set_system(self.with_terminals(|other| {
                if other == node {
                    is_terminal
                } else {
                    terminals[other]
                }
            })?);
        }
        Ok(())
    }

    /// Adds a node that hangs from another, and gives its row.
    pub(super) fn add_node(&mut self, beside: usize) -> usize {
        let names = &self.sites().names;
        let name = crate::scenario::templates::fresh_name("N", names.len() + 1, |name| {
            names.iter().any(|own| own == name)
        });
        let mut edges = self.system().get("edges").items();
        let row = self
            .sites()
            .edges
            .iter()
            .map(|&(from, to)| from.max(to) + 1)
            .max()
            .unwrap_or(1);
        edges.push_back(
            Node::map([])
                .with("from", names.get(beside).map_or("A".into(), Node::text))
                .with("to", Node::text(name)),
        );
        self.set_system(self.system().with("edges", edges.into()));
        row
    }

    /// Removes nodes together with their edges.
    pub(super) fn remove_nodes(&mut self, nodes: &[usize]) -> Result<()> {
        let sites = self.sites();
        let mut gone = vec![false; sites.names.len()];
        let names: Vec<CompactString> = nodes
            .iter()
            .map(|&node| sites.names[node].clone())
            .collect();
        nodes.iter().for_each(|&node| gone[node] = true);
        let edges = self
            .system()
            .get("edges")
            .iter()
            .zip(&sites.edges)
            .filter(|&(_, &(from, to))| !gone[from] && !gone[to]);
        let edges = Node::list(edges.map(|(edge, _)| edge.clone()));
        if edges.len() == 0 {
            bail!("that would leave no edge; add another one first");
        }
        let removed_rows: rustc_hash::FxHashSet<usize> = nodes
            .iter()
            .filter_map(|&node| sites.described[node])
            .collect();
        let rows = Node::list(
            self.system()
                .get("nodes")
                .iter()
                .enumerate()
                .filter(|(row, _)| !removed_rows.contains(row))
                .map(|(_, row)| row.clone()),
        );
        let lost_edges: Vec<usize> = (0..sites.edges.len())
            .filter(|&row| gone[sites.edges[row].0] || gone[sites.edges[row].1])
            .collect();
        let is_listed =
            !self.has_all_as_terminals() && nodes.iter().any(|&node| sites.terminals[node]);
        let system = if is_listed {
            self.with_terminals(|node| sites.terminals[node] && !gone[node])?
        } else {
            self.system().clone()
        };
        self.set_system(
            system
                .with("edges", edges)
                .with("nodes", if rows.len() > 0 { rows } else { Node::Null }),
        );
        self.change_ids(|ids| {
            names.iter().for_each(|name| ids.remove_node(name));
            super::rows::stretches(&lost_edges).for_each(|rows| ids.splice(rows, 0));
        });
        Ok(())
    }
}
