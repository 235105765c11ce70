//! This module finds the names that a cell can take, and names that are nearly alike.

use super::{Content, Sheet};
use crate::scenario::grammar::Form;
use crate::scenario::kinds;

/// Returns whether one name may be a typo for the other. Short codes are not, and nor are names in
/// a series, such as `DC 1` and `DC 2` or `Hall A` and `Hall B`.
pub fn is_nearly(one: &str, other: &str) -> bool {
    let plain = |name: &str| {
        name.to_lowercase()
            .replace(|letter: char| !letter.is_alphanumeric(), "")
    };
    let marks = |name: &str| {
        let words = name.split(|letter: char| !letter.is_alphanumeric());
        let letters = words.filter(|word| word.len() == 1 && !word.starts_with(char::is_numeric));
        letters
            .chain(name.matches(char::is_numeric))
            .collect::<String>()
    };
    let first = plain(one);
    let second = plain(other);
    let allowed = match first.chars().count().min(second.chars().count()) {
        ..4 => 0,
        4..8 => 1,
        _ => 2,
    };
    first == second
        || (first.len().abs_diff(second.len()) <= 2 * allowed
            && marks(one) == marks(other)
            && strsim::osa_distance(&first, &second) <= allowed)
}

impl Sheet {
    /// Returns the whole texts, made with a name, that the cell can take in place of `typed`.
    pub fn known_names(&self, row: usize, column: usize, typed: &str) -> Vec<String> {
        let content = self.content(row, column);
        let root = &self.document.root;
        // What is typed up to the last of these signs stays.
        let lead = |signs: &[char]| {
            let last = typed.rsplit(signs).next().unwrap_or(typed).trim_start();
            &typed[..typed.len() - last.len()]
        };
        let led = |lead: &str, names: &mut dyn Iterator<Item = &str>| -> Vec<String> {
            names.map(|name| format!("{lead}{name}")).collect()
        };
        let mut params = root.get("params").keys();
        let mut blocks = root.get("blocks").keys();
        let nodes = self
            .sites()
            .names
            .iter()
            .map(|name| name.as_str())
            .filter(|name| *name != "?");
        // There may be a hundred thousand shared parts, so only the names that can fit are made
        // into texts.
        let shared = |lead: &str| {
            let start = &typed.as_bytes()[lead.len()..];
            let fits = |name: &&str| {
                !start.is_ascii()
                    || name
                        .as_bytes()
                        .get(..start.len())
                        .is_some_and(|own| own.eq_ignore_ascii_case(start))
            };
            led(lead, &mut root.get("shared").keys().filter(fits))
        };
        match &content {
            Content::Needs(_) => shared(lead(&[','])),
            Content::Part(_) if super::part::shared_in(typed).is_some() => {
                shared(lead(&['=', '&']))
            }
            Content::Part(_)
                if !typed.contains('=')
                    && !typed.starts_with(|first: char| first.is_alphabetic() || first == '_') =>
            {
                led("", &mut params)
            }
            _ if let Some(end) = self.end_at(column) => {
                // The edge's start is not offered as its end.
                let ends = if end == 1 {
                    self.sites().edges.get(row)
                } else {
                    None
                };
                let start = ends.map(|ends| self.sites().names[ends.0].as_str());
                led("", &mut nodes.filter(|name| Some(*name) != start))
            }
            Content::Part(_) if typed.to_lowercase().starts_with("block=") => {
                led(lead(&['=']), &mut blocks)
            }
            Content::Part(_) if typed.contains('=') => led(lead(&['=']), &mut params),
            Content::Part(_) => {
                let mut names = led(
                    "",
                    &mut params.chain(blocks.filter(|name| Some(name.trim()) != self.block())),
                );
                names.extend(
                    shared("")
                        .into_iter()
                        .filter(|name| root.get("blocks").get(name).is_null()),
                );
                names
            }
            Content::Param(own) => led("", &mut params.filter(|name| name != own)),
            Content::Size => led("", &mut params),
            Content::Kind => led("", &mut kinds::names().into_iter()),
            Content::Value { field, .. } => match field.form {
                Form::BlockName => led("", &mut blocks),
                Form::Nodes => led(lead(&[',']), &mut nodes.chain(["all"])),
                Form::Number | Form::Count { .. } | Form::Limit | Form::Share { .. } => {
                    led("", &mut params)
                }
                _ => self.choices(&content).unwrap_or_default(),
            },
            _ => self.choices(&content).unwrap_or_default(),
        }
    }

    /// Returns a shared part whose name this may be a typo for.
    pub fn shared_nearly(&self, name: &str) -> Option<&str> {
        self.document
            .root
            .get("shared")
            .keys()
            .find(|own| is_nearly(own, name))
    }

    /// Warns if a node that is about to get this name has nearly another's.
    pub(super) fn check_likeness(&mut self, new: &str, old: &str) {
        let names = &self.sites().names;
        if let Some(near) = names
            .iter()
            .find(|name| *name != old && is_nearly(name, new))
        {
            self.notices
                .push(format!("{new} is a new node; did you mean {near}?"));
        }
    }
}
