//! This module reads GraphML, with the labels, positions and groups that yEd nests in it.

use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;

use super::graph::GraphTables;
use super::grid::Allowance;
use super::xml::{Lines, find_all, text_of};
use super::{Account, Options};
use crate::error::{Error, Result};

type Pairs<'a> = Vec<(&'a str, &'a str)>;

/// The document's `key` elements declare attributes.
struct Keys<'a> {
    names: FxHashMap<&'a str, &'a str>,
    /// Each default has what it is for, its key's name and its value.
    defaults: Vec<(&'a str, &'a str, &'a str)>,
}

fn children<'a, 'input>(
    parent: Node<'a, 'input>,
    name: &'a str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    parent
        .children()
        .filter(move |child| child.tag_name().name() == name)
}

impl<'a> Keys<'a> {
    fn of(root: Node<'a, '_>) -> Self {
        let name = |key: Node<'a, '_>| key.attribute("attr.name").or(key.attribute("id"));
        let default = |key: Node<'a, '_>| {
            let value = Some(text_of(key, "default")).filter(|value| !value.is_empty())?;
            Some((key.attribute("for").unwrap_or("all"), name(key)?, value))
        };
        Keys {
            names: children(root, "key")
                .filter_map(|key| key.attribute("id").zip(name(key)))
                .collect(),
            defaults: children(root, "key").filter_map(default).collect(),
        }
    }

    fn data(&self, element: Node<'a, '_>) -> Pairs<'a> {
        let mut pairs = Vec::new();
        for data in children(element, "data") {
            let key = data.attribute("key").unwrap_or_default();
            if data.first_element_child().is_none() {
                pairs.push((
                    self.names.get(key).copied().unwrap_or(key),
                    data.text().unwrap_or_default(),
                ));
                continue;
            }
            pairs.extend(
                data.descendants()
                    .find_map(label)
                    .map(|text| ("label", text)),
            );
            let frame = find_all(data, "Geometry")
                .chain(find_all(data, "RectD"))
                .next();
            let axes = [("x", "X"), ("y", "Y")].into_iter();
            pairs.extend(axes.filter_map(|(axis, upper)| {
                Some((axis, frame?.attribute(axis).or(frame?.attribute(upper))?))
            }));
        }
        pairs
    }

    fn data_with_defaults(
        &self,
        element: Node<'a, '_>,
        allowance: &mut Allowance,
    ) -> Result<Pairs<'a>> {
        let mut pairs = self.data(element);
        let tag = element.tag_name().name();
        let own = pairs.len();
        for &(scope, name, value) in &self.defaults {
            allowance.spend(1, value)?;
            if (scope == tag || scope == "all") && pairs[..own].iter().all(|(key, _)| *key != name)
            {
                pairs.push((name, value));
            }
        }
        Ok(pairs)
    }
}

/// Returns the text of one of yEd's labels, in the desktop's form or the browser's.
fn label<'a>(element: Node<'a, '_>) -> Option<&'a str> {
    let text = match element.tag_name().name() {
        "NodeLabel" | "EdgeLabel" | "Label.Text" => {
            let mut texts = element
                .children()
                .filter(Node::is_text)
                .filter_map(|child| child.text());
            texts.find(|text| !text.trim().is_empty())
        }
        "Label" => element.attribute("Text"),
        _ => None,
    };
    text.map(str::trim).filter(|text| !text.is_empty())
}

pub fn read(document: &Document, options: &Options, account: &mut Account) -> Result<GraphTables> {
    let root = document.root_element();
    let keys = Keys::of(root);
    let title = |graph| {
        let mut names = keys
            .data(graph)
            .into_iter()
            .filter(|(key, _)| matches!(*key, "label" | "name"));
        names.find_map(|(_, name)| Some(name.trim()).filter(|name| !name.is_empty()))
    };
    let graphs: Vec<Node> = children(root, "graph").collect();
    let titles = graphs
        .iter()
        .map(|graph| title(*graph).or(graph.attribute("id")));
    let top = graphs[account.choose_graph(titles, options.sheet.as_deref())?];
    let mut graph = GraphTables::default();
    let mut lines = Lines::new(document);
    let mut allowance = Allowance::default();
    graph.name = title(top).map(String::from);
    for element in top.descendants() {
        let attribute = |name: &str| element.attribute(name).unwrap_or_default();
        match element.tag_name().name() {
            "graph" => graph.directed |= attribute("edgedefault") == "directed",
            "node" => {
                graph.add_node(
                    attribute("id"),
                    lines.of(element),
                    keys.data_with_defaults(element, &mut allowance)?,
                );
                if children(element, "graph").next().is_some()
                    || element.has_attribute("yfiles.foldertype")
                {
                    graph.mark_group();
                }
            }
            "edge" => {
                graph.directed |= attribute("directed") == "true";
                let mut pairs = keys.data_with_defaults(element, &mut allowance)?;
                pairs.extend(element.attribute("id").map(|id| ("id", id)));
                graph.add_link(
                    ["source", "target"].map(attribute),
                    lines.of(element),
                    pairs,
                );
            }
            "hyperedge" => {
                let cause =
                    "a hyperedge could fail as a whole or arm by arm; draw it as a node with edges";
                return Err(Error::new(cause).on_line(lines.of(element)));
            }
            _ => {}
        }
    }
    Ok(graph)
}
