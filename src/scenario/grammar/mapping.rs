//! This module reads a mapping's fields, with the checks that every mapping shares.

use rustc_hash::FxHashSet;

use crate::error::{Error, Missing, Result, bail, unknown};
use crate::scenario::{Entry, Node};
use crate::text::{position, quoted};

/// Returns the value of each known key, or null. Any other key, or one given twice, is an error.
#[inline]
pub fn read<'a, const N: usize>(node: &'a Node, known: [&str; N]) -> Result<[&'a Node; N]> {
    let mut found = [None; N];
    read_into(node, known.into_iter(), &mut found)?;
    Ok(found.map(|value| value.unwrap_or(&Node::Null)))
}

#[inline]
pub fn read_into<'a, 'k>(
    node: &'a Node,
    known: impl Iterator<Item = &'k str> + Clone,
    found: &mut [Option<&'a Node>],
) -> Result<()> {
    for (key, value) in entries(node)? {
        let Some(index) = position(known.clone(), key) else {
            return Err(unknown_key(key, value, known).within(key.as_str()));
        };
        if found[index].replace(value).is_some() {
            return Err(repeated(key));
        }
    }
    Ok(())
}

fn unknown_key<'k>(key: &str, value: &Node, known: impl Iterator<Item = &'k str>) -> Error {
    if value.is_null() && key.starts_with(|letter: char| letter.is_ascii_digit()) {
        Error::new(format!(
            "{} follows a comma inside a number; use a decimal point and no commas",
            quoted(key)
        ))
    } else if value.is_null() && key.contains(':') {
        Error::new(format!(
            "{} is read as one word; put a space after the colon",
            quoted(key)
        ))
    } else {
        unknown("key", key, known)
    }
}

fn repeated(key: &str) -> Error {
    Error::new(format!("the key {} is repeated; keep one", quoted(key))).within(key)
}

#[inline]
fn entries(node: &Node) -> Result<&[Entry]> {
    match node {
        Node::Null | Node::Map(_) => Ok(node.entries()),
        _ => bail!(
            "expected a mapping of `key: value`, but found {}",
            node.describe()
        ),
    }
}

/// Returns the entries of a mapping whose keys are the user's own names.
pub fn named(node: &Node) -> Result<&[Entry]> {
    let mut seen = FxHashSet::default();
    match entries(node)?
        .iter()
        .find(|(key, _)| !seen.insert(key.trim()))
    {
        Some((key, _)) => Err(repeated(key)),
        None => Ok(node.entries()),
    }
}

/// Returns the items of a list that may be left out.
pub fn optional_list(node: &Node) -> Result<impl Iterator<Item = (usize, &Node)>> {
    match node {
        Node::Null | Node::List(_) => Ok(node.iter().enumerate()),
        _ => bail!(
            "expected a list, but found {}; start each item with \"- \"",
            node.describe()
        ),
    }
}

pub fn list(node: &Node) -> Result<impl Iterator<Item = (usize, &Node)>> {
    let items = optional_list(node)?;
    if node.len() == 0 {
        return Err(Error::missing(
            Missing::Rows,
            "this list is missing or empty; give at least one item",
        ));
    }
    Ok(items)
}

#[inline]
pub fn text(node: &Node) -> Result<&str> {
    match node.as_text() {
        Some(text) if !text.is_empty() => Ok(text),
        _ if matches!(node, Node::Null | Node::Text(_)) => bail!("a value is missing; give one"),
        _ => bail!("expected a single value, but found {}", node.describe()),
    }
}

pub fn optional_text(node: &Node) -> Result<Option<&str>> {
    if node.is_null() || node.as_text() == Some("") {
        Ok(None)
    } else {
        text(node).map(Some)
    }
}

/// Returns the index of the option that the value is, or 0 if there is no value.
pub fn choice(node: &Node, what: &str, options: &[&str]) -> Result<usize> {
    let Some(text) = optional_text(node)? else {
        return Ok(0);
    };
    position(options.iter().copied(), text)
        .ok_or_else(|| unknown(what, text, options.iter().copied()))
}
