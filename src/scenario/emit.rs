//! Fresh YAML text is laid out as a person would, with one row to a line.

use super::Node;
use super::spelling::{self, ScalarKind, double_quoted, scalar};

const INLINE_WIDTH: usize = 72;
/// Keys whose members each get a line, however few they are.
const ALWAYS_BLOCK: [&str; 9] = [
    "system",
    "shared",
    "params",
    "blocks",
    "matrices",
    "cell",
    "components",
    "cells",
    "edges",
];

pub fn document(root: &Node) -> String {
    root.entries()
        .iter()
        .map(|(key, value)| entry(key, value, 0) + "\n")
        .collect()
}

/// Returns the value on one line, in brackets.
pub fn inline(node: &Node) -> String {
    inline_as(node, ScalarKind::Value)
}

pub(super) fn inline_as(node: &Node, meaning: ScalarKind) -> String {
    match node {
        Node::Null => "null".into(),
        Node::Text(text) => scalar(text, meaning),
        Node::List(items) => format!(
            "[{}]",
            items
                .iter()
                .map(|item| inline_as(item, meaning))
                .collect::<Vec<String>>()
                .join(", ")
        ),
        Node::Map(entries) => {
            let entries: Vec<String> = entries
                .iter()
                .map(|(key, value)| inline_entry(key, value))
                .collect();
            format!("{{{}}}", entries.join(", "))
        }
    }
}

/// Returns the value as JSON, for a file that is written in it.
pub(super) fn json(node: &Node, meaning: ScalarKind) -> String {
    let is_literal = |text: &str| {
        matches!(text, "true" | "false")
            || (text == text.trim() && text.parse::<serde_json::Number>().is_ok())
    };
    match node {
        Node::Null => "null".into(),
        Node::Text(text) if is_literal(text) && !meaning.is_at_risk(text) => text.to_string(),
        Node::Text(text) => double_quoted(text),
        Node::List(items) => format!(
            "[{}]",
            items
                .iter()
                .map(|item| json(item, meaning))
                .collect::<Vec<String>>()
                .join(", ")
        ),
        Node::Map(entries) => {
            let entries: Vec<String> = entries
                .iter()
                .map(|(key, value)| {
                    format!(
                        "{}: {}",
                        double_quoted(key),
                        json(value, ScalarKind::under(key))
                    )
                })
                .collect();
            format!("{{{}}}", entries.join(", "))
        }
    }
}

fn inline_entry(key: &str, value: &Node) -> String {
    format!(
        "{}: {}",
        spelling::key(key),
        inline_as(value, ScalarKind::under(key))
    )
}

/// Returns a map's entry whose key stands at `column`. The first line comes without its
/// indentation.
pub fn entry(key: &str, value: &Node, column: usize) -> String {
    let is_flat = |node: &Node| !matches!(node, Node::List(_) | Node::Map(_));
    let flat = value.iter().all(is_flat) && value.entries().iter().all(|(_, inner)| is_flat(inner));
    let empty = value.len() + value.entries().len() == 0;
    if empty
        || (flat
            && !ALWAYS_BLOCK.contains(&key)
            && value.len() < INLINE_WIDTH
            && inline(value).len() <= INLINE_WIDTH)
    {
        return inline_entry(key, value);
    }
    let new_line = format!("\n{}", " ".repeat(column + 2));
    let items = value.iter().map(|row| item(row, ScalarKind::under(key)));
    let entries = value
        .entries()
        .iter()
        .map(|(key, value)| entry(key, value, column + 2));
    items
        .chain(entries)
        .fold(format!("{}:", spelling::key(key)), |text, member| {
            text + &new_line + &member
        })
}

pub(super) fn item(value: &Node, meaning: ScalarKind) -> String {
    format!("- {}", inline_as(value, meaning))
}
