//! GML, the Graph Modelling Language: nested lists of keys and values.

use super::topology::{Link, Site, Topology};
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::text::quoted;

enum Value {
    Text(String),
    List(Vec<Pair>),
}

struct Pair {
    key: String,
    value: Value,
    line: usize,
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        (self.rest, self.line) = (rest, self.line + taken.matches('\n').count());
        taken
    }

    /// A bracket, a word, or a string with its quotes.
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
                Some("[") => Value::List(self.list(depth + 1)?),
                Some("]") | None => bail!("{} has no value; give one", quoted(key)),
                Some(text) => Value::Text(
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

/// The plain attributes in a list, with those of its `graphics` list.
fn attributes(pairs: &[Pair]) -> Vec<(&str, &str)> {
    let of = |pair| match pair {
        &Pair {
            ref key,
            value: Value::Text(ref text),
            ..
        } => vec![(key.as_str(), text.as_str())],
        Pair {
            key,
            value: Value::List(inner),
            ..
        } if key == "graphics" => attributes(inner)
            .into_iter()
            .filter(|(key, _)| matches!(*key, "x" | "y"))
            .collect(),
        Pair { key, .. } => vec![(key.as_str(), "")],
    };
    pairs.iter().flat_map(of).collect()
}

pub fn read(text: &str) -> Result<Topology> {
    let mut tokens = Tokens {
        rest: text,
        line: 1,
    };
    let top = tokens.list(0).map_err(|error| error.on_line(tokens.line))?;
    let mut graphs = top
        .iter()
        .filter(|pair| pair.key.eq_ignore_ascii_case("graph"));
    let (
        Some(Pair {
            value: Value::List(graph),
            ..
        }),
        None,
    ) = (graphs.next(), graphs.next())
    else {
        bail!("expected exactly one `graph [ … ]`; check that this is a GML file")
    };
    let mut topology = Topology::default();
    for Pair { key, value, line } in graph {
        match (key.to_lowercase().as_str(), value) {
            ("label" | "name", Value::Text(name)) if !name.is_empty() => {
                topology.name = Some(name.clone())
            }
            ("directed", Value::Text(flag)) => topology.directed = flag != "0",
            ("node", Value::List(pairs)) => {
                let mut site = Site {
                    line: *line,
                    ..Site::default()
                };
                for (key, value) in attributes(pairs) {
                    if key.eq_ignore_ascii_case("id") {
                        site.id = value.into();
                    } else if !site.describe(key, value) {
                        topology.unused.insert(key.into());
                    }
                }
                topology.sites.push(site);
            }
            ("edge", Value::List(pairs)) => {
                let mut link = Link {
                    line: *line,
                    ..Link::default()
                };
                for (key, value) in attributes(pairs) {
                    if let Some(end) = crate::text::position(["source", "target"].into_iter(), key)
                    {
                        link.ends[end] = value.into();
                    } else if !link.describe(key, value) {
                        topology.unused.insert(key.into());
                    }
                }
                topology.links.push(link);
            }
            _ => {}
        }
    }
    Ok(topology)
}
