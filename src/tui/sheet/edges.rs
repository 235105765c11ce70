//! This module adds an edge to a network, and does what follows when an end changes.

use super::columns::ColumnSource;
use super::names::is_nearly;
use super::{Sheet, Tab};
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::scenario::import::{self, great_circle_km};
use crate::scenario::kinds::network::{CUTS, KM};

const ENDS: [&str; 2] = ["from", "to"];

impl Sheet {
    /// Leaves out the nodes that no path joins to the largest part, and says which.
    pub fn keep_largest_part(&mut self) -> Result<String> {
        let is_network = matches!(self.tab, Tab::Edges | Tab::Nodes);
        let (system, note) = match import::largest_part(self.system())? {
            Some(largest) if is_network => largest,
            _ => bail!("this is for a network that is in several pieces"),
        };
        self.change_ids(|ids| ids.truncate(0));
        self.set_system(system);
        Ok(note)
    }

    /// Returns which of an edge's two ends the column holds.
    pub(super) fn end_at(&self, column: usize) -> Option<usize> {
        match (&self.tab, &self.columns.get(column)?.source) {
            (Tab::Edges, ColumnSource::Field(field)) => {
                ENDS.iter().position(|end| *end == field.key)
            }
            _ => None,
        }
    }

    /// Returns the node that the cell names, or whose row it is in.
    pub fn node_at(&self, row: usize, column: usize) -> Option<usize> {
        match self.tab {
            Tab::Nodes => (row < self.rows()).then_some(row),
            _ => Some(<[usize; 2]>::from(*self.sites().edges.get(row)?)[self.end_at(column)?]),
        }
    }

    /// Returns the column of an end that the row's edge does not have yet.
    pub fn lacking_end(&self, row: usize) -> Option<usize> {
        let lacks = |end: usize| {
            self.system()
                .get("edges")
                .item(row)
                .get(ENDS[end])
                .is_null()
        };
        (0..self.columns.len()).find(|&column| self.end_at(column).is_some_and(lacks))
    }

    /// Makes an edge that starts where the given one ends, and copies nothing else from it.
    pub(super) fn edge_after(edge: &Node) -> Node {
        Node::map([]).with("from", edge.get("to").clone())
    }

    /// Returns the great-circle length, if both nodes have a place and other links have a length.
    fn distance(&self, edge: &Node) -> Option<Node> {
        let sites = self.sites();
        let place = |end: &str| {
            let name = edge.get(end).as_text()?;
            let node = sites.names.iter().position(|own| own == name)?;
            let row = self.system().get("nodes").item(sites.described[node]?);
            if !row.get("lon").is_null() && !row.get("lat").is_null() {
                sites.places[node]
            } else {
                None
            }
        };
        let km = great_circle_km(place("from")?.into(), place("to")?.into());
        let has_lengths = self
            .system()
            .get("edges")
            .iter()
            .any(|own| !KM.of(own).is_null());
        has_lengths.then(|| Node::text(format!("{km:.1}")))
    }

    /// Moves an end of the row's edge. The old length was another link's, so it never stays.
    pub(super) fn set_end(&mut self, row: usize, end: usize, new: &str) {
        let path = self.row_path(row);
        let edge = self.document.root.at(&path).clone();
        let old = edge.get(ENDS[end]).as_text().unwrap_or_default();
        if old == new {
            return;
        }
        let sites = self.sites();
        let node = sites.names.iter().position(|own| own == old);
        let is_new = sites.names.iter().all(|own| own != new);
        let mentions = |node: usize| {
            sites
                .edges
                .iter()
                .flat_map(|&(from, to)| [from, to])
                .filter(|own| *own == node)
                .count()
        };
        let vanishing = node.filter(|&node| mentions(node) == 1 && sites.described[node].is_none());
        if is_new {
            self.check_likeness(new, if vanishing.is_some() { old } else { "" });
        }
        if let Some(node) = vanishing {
            let is_terminal = self.rename_terminal(node, new);
            // Mending the spelling of a node's only mention leaves the link as it was.
            if is_nearly(old, new) {
                if is_new {
                    self.change_ids(|ids| ids.rename_node(old, new));
                }
                self.document.root = self
                    .document
                    .root
                    .with_at(&path, edge.with(ENDS[end], new.into()));
                return self.notices.push(format!(
                    "{old} is now spelled {new}; its link is otherwise the same"
                ));
            }
            if is_terminal {
                self.notices.push(format!(
                    "{old} is gone, so {new} is a terminal in its place"
                ));
            }
        }
        let edge = edge.with(ENDS[end], new.into());
        let link = ENDS
            .map(|end| edge.get(end).as_text().unwrap_or("?"))
            .join("-");
        let km = self.distance(&edge).unwrap_or_default();
        self.notices
            .extend(match (km.as_text(), KM.of(&edge).as_text()) {
                (Some(km), _) => Some(format!("{link} is taken as {km} km, the straight distance")),
                (None, Some(km)) => Some(format!(
                    "{link} has no length now; {km} km was the old link's"
                )),
                (None, None) => None,
            });
        self.document.root = self.document.root.with_at(&path, edge.with(KM.key, km));
    }

    pub(super) fn check_length_counts(&mut self, key: &str) {
        if self.tab == Tab::Edges && key == KM.key && CUTS.of(self.system()).is_null() {
            self.notices
                .push("Lengths count once the settings have cuts/1000km/y".into());
        }
    }
}
