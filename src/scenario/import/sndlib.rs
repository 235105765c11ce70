//! This module reads SNDlib networks, in the native format and in XML.

use roxmltree::Document;

use super::Account;
use super::graph::GraphTables;
use super::xml::{Lines, find_all, text_of};
use crate::error::{Error, Result};
use crate::scenario::grammar::field::read_coordinate;

const UNUSED: &str = "not used: capacities, costs and demands";

fn axes(in_degrees: bool) -> [&'static str; 2] {
    if in_degrees {
        ["longitude", "latitude"]
    } else {
        ["x", "y"]
    }
}

pub fn read_native(text: &str, account: &mut Account) -> Result<GraphTables> {
    let mut graph = GraphTables::default();
    let mut nodes = Vec::new();
    let mut section = String::new();
    let mut depth = 0usize;
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split('#').next().unwrap_or_default();
        let content = content.replace('(', " ( ").replace(')', " ) ");
        let words: Vec<&str> = content.split_whitespace().collect();
        let malformed = |form: &str| {
            Err(Error::new(format!("expected {form}; check the brackets")).on_line(line))
        };
        match (depth, section.as_str(), &words[..]) {
            (0, _, [name, "(", ..]) => section = name.to_uppercase(),
            (_, _, [] | [")"]) => {}
            (1, "NODES", [id, "(", east, north, rest @ ..]) if rest.contains(&")") => {
                let place = [east, north].map(|text| text.trim_end_matches(',').to_string());
                let rest: Vec<&str> = rest
                    .iter()
                    .copied()
                    .filter(|word| !matches!(*word, "(" | ")"))
                    .collect();
                nodes.push((id.to_string(), line, place, rest.join(" ")));
            }
            (1, "NODES", [id, rest @ ..])
                if !rest.contains(&"(") || rest.starts_with(&["(", ")"]) =>
            {
                nodes.push((id.to_string(), line, Default::default(), rest.join(" ")));
            }
            (1, "NODES", _) => return malformed("a node such as Lyon ( 4.83 45.76 )"),
            (1, "LINKS", [id, "(", from, to, ")", ..]) => {
                graph.add_link([from, to], line, [("id", *id)])
            }
            (1, "LINKS", _) => return malformed("a link such as L1 ( Lyon Nice ) …"),
            _ => {}
        }
        depth = (depth + content.matches('(').count()).saturating_sub(content.matches(')').count());
    }
    if depth > 0 {
        let cause = format!("the file ends inside {section}; it is cut short, or a ) is missing");
        return Err(Error::new(cause).on_line(text.lines().count()));
    }
    // The native format does not say whether it has degrees or pixels.
    let is_within = |text: &str, most: f64| {
        read_coordinate(text)
            .ok()
            .is_none_or(|value| value.abs() <= most)
    };
    graph.guesses_degrees = nodes
        .iter()
        .all(|(_, _, [east, north], _)| is_within(east, 180.0) && is_within(north, 90.0));
    for (id, line, place, rest) in &nodes {
        let place = axes(graph.guesses_degrees)
            .into_iter()
            .zip(place.iter().map(String::as_str));
        let pairs = place.chain([("further words", rest.as_str())]);
        graph.add_node(id, *line, pairs.filter(|(_, value)| !value.is_empty()));
    }
    account.note(UNUSED);
    Ok(graph)
}

pub fn read_xml(document: &Document, account: &mut Account) -> GraphTables {
    let root = document.root_element();
    let in_degrees = find_all(root, "nodes")
        .any(|nodes| nodes.attribute("coordinatesType") == Some("geographical"));
    let mut graph = GraphTables::default();
    let mut lines = Lines::new(document);
    for element in root.descendants() {
        let id = element.attribute("id").unwrap_or_default();
        let texts = |names: [&'static str; 2]| names.map(|name| text_of(element, name));
        match element.tag_name().name() {
            "node" => graph.add_node(
                id,
                lines.of(element),
                axes(in_degrees).into_iter().zip(texts(["x", "y"])),
            ),
            "link" => graph.add_link(texts(["source", "target"]), lines.of(element), [("id", id)]),
            _ => {}
        }
    }
    account.note(UNUSED);
    graph
}
