//! GraphML, with the labels and positions that yEd nests in it.

use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;

use super::topology::{Link, Site, Topology};
use super::xml::{Lines, find_all, text_of};
use crate::error::{Error, Result};

type Names<'a> = FxHashMap<&'a str, &'a str>;

fn data<'a>(element: Node<'a, '_>, names: &Names<'a>) -> Vec<(&'a str, &'a str)> {
    let mut pairs = Vec::new();
    for data in element
        .children()
        .filter(|child| child.tag_name().name() == "data")
    {
        let key = data.attribute("key").unwrap_or_default();
        if data.first_element_child().is_none() {
            pairs.push((
                names.get(key).copied().unwrap_or(key),
                data.text().unwrap_or_default(),
            ));
            continue;
        }
        pairs.extend(["NodeLabel", "EdgeLabel"].map(|label| ("label", text_of(data, label))));
        let geometry = find_all(data, "Geometry").next();
        pairs.extend(
            ["x", "y"]
                .into_iter()
                .filter_map(|axis| Some((axis, geometry?.attribute(axis)?))),
        );
    }
    pairs
}

pub fn read(document: &Document) -> Result<Topology> {
    let root = document.root_element();
    let names: Names = find_all(root, "key")
        .filter_map(|key| key.attribute("id").zip(key.attribute("attr.name")))
        .collect();
    let (mut topology, mut lines) = (Topology::default(), Lines::new(document));
    for element in root.descendants() {
        let attribute = |name: &str| {
            element
                .attribute(name)
                .unwrap_or_default()
                .trim()
                .to_string()
        };
        match element.tag_name().name() {
            "graph" => {
                topology.directed |= attribute("edgedefault") == "directed";
                let title = data(element, &names).into_iter().find(|(key, name)| {
                    matches!(*key, "label" | "name") && !name.trim().is_empty()
                });
                topology.name = topology.name.or(title.map(|(_, name)| name.trim().into()));
            }
            "node" => {
                let mut site = Site {
                    id: attribute("id"),
                    line: lines.of(element),
                    ..Site::default()
                };
                let unused = data(element, &names)
                    .into_iter()
                    .filter(|(key, value)| !site.describe(key, value));
                topology
                    .unused
                    .extend(unused.map(|(key, _)| key.to_string()));
                topology.sites.push(site);
            }
            "edge" => {
                topology.directed |= attribute("directed") == "true";
                let mut link = Link {
                    ends: ["source", "target"].map(attribute),
                    line: lines.of(element),
                    ..Link::default()
                };
                let unused = data(element, &names)
                    .into_iter()
                    .filter(|(key, value)| !link.describe(key, value));
                topology
                    .unused
                    .extend(unused.map(|(key, _)| key.to_string()));
                link.describe("id", &attribute("id"));
                topology.links.push(link);
            }
            "hyperedge" => {
                return Err(Error::new(
                    "a hyperedge could fail as a whole or arm by arm; draw it as a node with edges",
                )
                .on_line(lines.of(element)));
            }
            _ => {}
        }
    }
    Ok(topology)
}
