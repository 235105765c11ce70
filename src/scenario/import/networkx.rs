//! What NetworkX and TopoHub write: node-link JSON, and edge lists with a mapping on each line.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::account::Account;
use super::graph::Graph;
use crate::error::{Error, Result, bail};
use crate::scenario::{Node, emit, yaml};

/// A node's id may be a list, as a grid's are.
fn text(value: &Node) -> Cow<'_, str> {
    match value {
        Node::Text(text) => text.as_str().into(),
        Node::List(_) => emit::inline(value).into(),
        Node::Null | Node::Map(_) => "".into(),
    }
}

fn attributes<'a>(element: &'a Node, but: &[&str]) -> Vec<(&'a str, Cow<'a, str>)> {
    let mut found = Vec::new();
    for (key, value) in element
        .entries()
        .iter()
        .filter(|(key, _)| !but.contains(&key.as_str()))
    {
        match key.as_str() {
            "pos" if value.len() > 1 => {
                found.extend(["x", "y"].into_iter().zip(value.iter().map(text)))
            }
            key => found.push((key, text(value))),
        }
    }
    found
}

fn borrowed<'a>(pairs: &'a [(&'a str, Cow<'a, str>)]) -> impl Iterator<Item = (&'a str, &'a str)> {
    pairs.iter().map(|(key, value)| (*key, value.as_ref()))
}

/// `None` if it is a scenario.
pub fn read_json(json: &str, account: &mut Account) -> Result<Option<Graph>> {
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
    let mut graph = Graph::default();
    graph.directed = root.get("directed").as_text() == Some("true");
    graph.name = root
        .get("graph")
        .get("name")
        .as_text()
        .filter(|name| !name.is_empty())
        .map(String::from);
    for (at, (node, id)) in nodes.iter().zip(&ids).enumerate() {
        let mut pairs = attributes(node, &["id"]);
        pairs.extend(labels.as_ref().map(|labels| ("label", labels[at].clone())));
        graph.add_node(id, 0, borrowed(&pairs));
    }
    for link in links.iter() {
        let ([from, to], pairs) = (
            ends(link),
            attributes(link, &["source", "target", "from", "to"]),
        );
        graph.add_link([&from, &to], 0, borrowed(&pairs));
    }
    Ok(Some(graph))
}

fn first_of<'a>(element: &'a Node, keys: &[&str]) -> Cow<'a, str> {
    let mut values = keys.iter().map(|key| element.get(key));
    text(values.find(|value| !value.is_null()).unwrap_or(&Node::Null))
}

/// Lines such as `a b {'km': 12}`.
pub fn read_edge_list(list: &str) -> Result<Graph> {
    let (mut graph, mut seen) = (Graph::default(), FxHashSet::default());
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
            _ => yaml::parse(mapping).map_err(|error| Error::new(error.cause()).on_line(line))?,
        };
        for id in [from, to].into_iter().filter(|id| seen.insert(*id)) {
            graph.add_node(id, line, []);
        }
        graph.add_link([from, to], line, borrowed(&attributes(&mapping, &[])));
    }
    Ok(graph)
}
