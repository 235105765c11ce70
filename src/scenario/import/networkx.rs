//! This module reads what NetworkX and TopoHub write: node-link JSON, and edge lists with a mapping
//! on each line.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Account;
use super::graph::GraphTables;
use super::lengths::great_circle_km;
use crate::error::{Error, Result, bail};
use crate::scenario::{Node, emit, yaml};

const PLANE: [&str; 2] = ["x", "y"];

/// Returns a value as text. A node's id may be a list, as in a grid graph.
fn text(value: &Node) -> Cow<'_, str> {
    match value {
        Node::Text(text) => text.as_str().into(),
        // To YAML, a Python set is a mapping without values.
        Node::Map(items) if items.iter().all(|(_, inner)| inner.is_null()) => {
            Vec::from_iter(value.keys()).join("; ").into()
        }
        Node::List(_) | Node::Map(_) => emit::inline(value).into(),
        Node::Null => "".into(),
    }
}

/// Returns an element's attributes. `axes` are the names for the two numbers of a `pos`.
fn attributes<'a>(
    element: &'a Node,
    but: &[&str],
    axes: [&'a str; 2],
) -> Vec<(&'a str, Cow<'a, str>)> {
    let mut found = Vec::new();
    for (key, value) in element
        .entries()
        .iter()
        .filter(|(key, _)| !but.contains(&key.as_str()))
    {
        match key.as_str() {
            "pos" if value.len() > 1 => found.extend(axes.into_iter().zip(value.iter().map(text))),
            key => found.push((key, text(value))),
        }
    }
    found
}

fn borrowed<'a>(pairs: &'a [(&'a str, Cow<'a, str>)]) -> impl Iterator<Item = (&'a str, &'a str)> {
    pairs.iter().map(|(key, value)| (*key, value.as_ref()))
}

/// Reads node-link JSON, or returns `None` if the text is a scenario.
pub fn read_json(json: &str, account: &mut Account) -> Result<Option<GraphTables>> {
    // JSON is YAML, whose reader keeps every digit and takes Python's NaN.
    let root = yaml::parse(json)?;
    if !root.get("system").is_null() {
        return Ok(None);
    }
    let nodes = root.get("nodes");
    let links = ["links", "edges"]
        .map(|key| root.get(key))
        .into_iter()
        .find(|links| matches!(links, Node::List(_)));
    let Some(links) = links.filter(|links| {
        links
            .iter()
            .all(|link| !link.get("source").is_null() || !link.get("from").is_null())
    }) else {
        bail!(
            "this JSON is neither a scenario, which has `system`, nor a node-link graph, which has \
            `nodes`, and `links` with a `source` and a `target`; write it with NetworkX's node_link_data"
        )
    };
    let ends = |link| [["source", "from"], ["target", "to"]].map(|keys| first_of(link, &keys));
    let mut ids: Vec<Cow<str>> = nodes
        .iter()
        .map(|node| {
            if node.entries().is_empty() {
                text(node)
            } else {
                first_of(node, &["id", "name"])
            }
        })
        .collect();
    let known: FxHashSet<&str> = ids.iter().map(AsRef::as_ref).collect();
    let all_ends = || links.iter().flat_map(ends);
    let is_by_position = !all_ends().all(|end| known.contains(end.as_ref()))
        && all_ends().all(|end| end.parse().is_ok_and(|at: usize| at < ids.len()))
        && !ids.iter().all(|id| id.parse::<usize>().is_ok());
    let labels = is_by_position.then(|| {
        std::mem::replace(
            &mut ids,
            (0..nodes.len()).map(|at| at.to_string().into()).collect(),
        )
    });
    if is_by_position {
        account.note("the links' ends are taken as positions in the list of nodes, from 0");
    }
    let places = ids.iter().map(AsRef::as_ref).zip(nodes.iter()).collect();
    let has_degrees = has_degrees(&places, links);
    let axes = if has_degrees {
        account.note(
            "each node's pos is taken for longitude and latitude, as the links' lengths bear out",
        );
        ["longitude", "latitude"]
    } else {
        PLANE
    };
    let mut graph = GraphTables::default();
    graph.directed = root.get("directed").as_text() == Some("true");
    graph.name = root
        .get("graph")
        .get("name")
        .as_text()
        .filter(|name| !name.is_empty())
        .map(String::from);
    for (at, (node, id)) in nodes.iter().zip(&ids).enumerate() {
        let mut pairs = attributes(node, &["id"], axes);
        pairs.extend(labels.as_ref().map(|labels| ("label", labels[at].clone())));
        graph.add_node(id, 0, borrowed(&pairs));
    }
    for link in links.iter() {
        let mut pairs = attributes(link, &["source", "target", "from", "to"], PLANE);
        for (key, _) in pairs
            .iter_mut()
            .filter(|(key, _)| has_degrees && *key == "dist")
        {
            *key = "dist (km)";
        }
        let [from, to] = ends(link);
        graph.add_link([&from, &to], 0, borrowed(&pairs));
    }
    Ok(Some(graph))
}

/// Returns whether the links have a `dist` that is the great circle between their ends' `pos`, as
/// TopoHub's do.
fn has_degrees(nodes: &FxHashMap<&str, &Node>, links: &Node) -> bool {
    let number = |node: &Node| node.as_text()?.parse::<f64>().ok();
    let lengths = |link: &Node| {
        let place = |end: &str| {
            let pos = nodes.get(&*text(link.get(end)))?.get("pos");
            Some([number(pos.item(0))?, number(pos.item(1))?])
        };
        Some((
            number(link.get("dist"))?,
            great_circle_km(place("source")?, place("target")?),
        ))
    };
    let mut known = links
        .iter()
        .filter_map(lengths)
        .filter(|(given, _)| *given > 0.0)
        .peekable();
    known.peek().is_some()
        && known.all(|(given, circle)| (given - circle).abs() <= 0.05 * given + 2.0)
}

fn first_of<'a>(element: &'a Node, keys: &[&str]) -> Cow<'a, str> {
    let mut values = keys.iter().map(|key| element.get(key));
    text(values.find(|value| !value.is_null()).unwrap_or(&Node::Null))
}

/// Respells Python's tuples and its empty set as lists.
fn without_tuples(mapping: &str) -> String {
    let mut quote = None;
    let respelled = |letter: char| {
        match (quote, letter) {
            (None, '(') => return '[',
            (None, ')') => return ']',
            (None, '\'' | '"') => quote = Some(letter),
            (Some(open), _) if open == letter => quote = None,
            _ => {}
        }
        letter
    };
    mapping
        .replace(": set()", ": ()")
        .chars()
        .map(respelled)
        .collect()
}

/// Reads lines such as `a b {'km': 12}`.
pub fn read_edge_list(list: &str) -> Result<GraphTables> {
    let mut graph = GraphTables::default();
    let mut seen = FxHashSet::default();
    for (line, content) in (1..).zip(list.lines().map(str::trim)) {
        if content.is_empty() || content.starts_with('#') {
            continue;
        }
        let (ends, mapping) = content.split_at(content.find('{').unwrap_or(content.len()));
        let delimiter = [',', ';', '\t']
            .into_iter()
            .find(|own| ends.trim_end().ends_with(*own) || (*own == '\t' && ends.contains('\t')));
        let words = ends
            .split(delimiter.unwrap_or(' '))
            .map(str::trim)
            .filter(|word| !word.is_empty());
        let [from, to] = words.collect::<Vec<&str>>()[..] else {
            let cause = "expected two names and a mapping, such as a b {'km': 12}; write names without spaces";
            return Err(Error::new(cause).on_line(line));
        };
        let mapping = match mapping {
            "" | "{}" => Node::Null,
            _ => yaml::parse(&without_tuples(mapping))
                .map_err(|error| Error::new(error.cause()).on_line(line))?,
        };
        for id in [from, to].into_iter().filter(|id| seen.insert(*id)) {
            graph.add_node(id, line, []);
        }
        graph.add_link(
            [from, to],
            line,
            borrowed(&attributes(&mapping, &[], PLANE)),
        );
    }
    Ok(graph)
}
