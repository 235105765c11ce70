//! GML, the Graph Modelling Language, consists of nested lists of keys and values.

use super::graph::GraphTables;
use super::{Account, Options};
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::text::{position, quoted};

enum GmlValue {
    Text(String),
    List(Vec<Pair>),
}

struct Pair {
    key: String,
    value: GmlValue,
    line: usize,
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.line += taken.matches('\n').count();
        taken
    }

    /// Returns a bracket, a word, or a string with its quotes.
    fn next(&mut self) -> Result<Option<&'a str>> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            let length = match self.rest.chars().next() {
                None => return Ok(None),
                Some('#') => {
                    self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
                    continue;
                }
                Some('[' | ']') => 1,
                Some('"') => {
                    self.rest[1..]
                        .find('"')
                        .ok_or_else(|| Error::new("this string has no closing quote; add one"))?
                        + 2
                }
                Some(_) => self
                    .rest
                    .find(|letter: char| letter.is_whitespace() || "[]\"".contains(letter))
                    .unwrap_or(self.rest.len()),
            };
            return Ok(Some(self.take(length)));
        }
    }

    fn list(&mut self, depth: usize) -> Result<Vec<Pair>> {
        if depth > limits::NESTING {
            bail!("{}", limits::TOO_DEEP);
        }
        let mut pairs = Vec::new();
        loop {
            let key = match self.next()? {
                None if depth == 0 => return Ok(pairs),
                Some("]") if depth > 0 => return Ok(pairs),
                None => bail!("the file ends inside a list; it is cut short, or a ] is missing"),
                Some(key) if key.starts_with(['[', ']', '"']) => bail!(
                    "expected a key, but found {}; check the brackets and quotes",
                    quoted(key)
                ),
                Some(key) => key,
            };
            let line = self.line;
            let value = match self.next()? {
                Some("[") => GmlValue::List(self.list(depth + 1)?),
                Some("]") | None => bail!("{} has no value; give one", quoted(key)),
                Some(text) => GmlValue::Text(
                    html_escape::decode_html_entities(text.trim_matches('"'))
                        .trim()
                        .into(),
                ),
            };
            pairs.push(Pair {
                key: key.into(),
                value,
                line,
            });
        }
    }
}

impl Pair {
    fn list(&self) -> Option<&[Pair]> {
        match &self.value {
            GmlValue::List(pairs) => Some(pairs),
            GmlValue::Text(_) => None,
        }
    }
}

/// Returns the plain attributes in a list, with the place and the label that yEd nests in it.
fn attributes(pairs: &[Pair]) -> Vec<(&str, &str)> {
    let mut found = Vec::new();
    for Pair { key, value, .. } in pairs {
        match (key.as_str(), value) {
            // NetworkX writes this before the only item of a list.
            (_, GmlValue::Text(text)) if text == "_networkx_list_start" => {}
            (key, GmlValue::Text(text)) => found.push((key, text.as_str())),
            ("graphics", GmlValue::List(inner)) => found.extend(
                attributes(inner)
                    .into_iter()
                    .filter(|(key, _)| matches!(*key, "x" | "y")),
            ),
            ("LabelGraphics", GmlValue::List(inner)) => {
                found.push(("label", value_of(&attributes(inner), "text")))
            }
            (key, GmlValue::List(_)) => found.push((key, "")),
        }
    }
    found
}

fn value_of<'a>(attributes: &[(&str, &'a str)], key: &str) -> &'a str {
    let at = position(attributes.iter().map(|(key, _)| *key), key);
    at.map_or("", |at| attributes[at].1)
}

fn title(graph: &[Pair]) -> Option<&str> {
    graph.iter().rev().find_map(|pair| match &pair.value {
        GmlValue::Text(name) if position(["label", "name"].into_iter(), &pair.key).is_some() => {
            Some(name.as_str()).filter(|name| !name.is_empty())
        }
        _ => None,
    })
}

pub fn read(text: &str, options: &Options, account: &mut Account) -> Result<GraphTables> {
    let mut tokens = Tokens {
        rest: text,
        line: 1,
    };
    let top = tokens.list(0).map_err(|error| error.on_line(tokens.line))?;
    let graphs = top
        .iter()
        .filter(|pair| pair.key.eq_ignore_ascii_case("graph"));
    let graphs: Vec<&[Pair]> = graphs.filter_map(Pair::list).collect();
    if graphs.is_empty() {
        bail!("expected a `graph [ … ]`; check that this is a GML file")
    }
    let pairs = graphs[account.choose_graph(
        graphs.iter().map(|graph| title(graph)),
        options.sheet.as_deref(),
    )?];
    let mut graph = GraphTables::default();
    graph.name = title(pairs).map(String::from);
    for Pair { key, value, line } in pairs {
        match (key.to_lowercase().as_str(), value) {
            ("directed", GmlValue::Text(flag)) => graph.directed = flag != "0",
            ("node", GmlValue::List(pairs)) => {
                let own = attributes(pairs);
                let is_group = !matches!(value_of(&own, "isGroup"), "" | "0");
                graph.add_node(value_of(&own, "id"), *line, without(own, &["id"]));
                if is_group {
                    graph.mark_group();
                }
            }
            ("edge", GmlValue::List(pairs)) => {
                let own = attributes(pairs);
                let ends = ["source", "target"];
                graph.add_link(
                    ends.map(|end| value_of(&own, end)),
                    *line,
                    without(own, &ends),
                );
            }
            _ => {}
        }
    }
    Ok(graph)
}

fn without<'a>(mut attributes: Vec<(&'a str, &'a str)>, keys: &[&str]) -> Vec<(&'a str, &'a str)> {
    attributes.retain(|(key, _)| position(keys.iter().copied(), key).is_none());
    attributes
}
