//! This is the only module that uses serde_yaml.
//!
//! Asked for "anything", serde_yaml reads numbers through `f64`. The survey tells this reader where
//! the scalars are, so that it can ask for each one's exact text.

use std::borrow::Cow;
use std::fmt;
use std::sync::Mutex;

use compact_str::CompactString;
use imbl::Vector;
use rustc_hash::FxHashMap;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::legible::{Legible, restored};
use super::survey::{self, MERGE_KEY, MOST_WARNINGS, Piece, Survey, Token};
use super::{Entry, Node};
use crate::control::on_both_cores;
use crate::error::{Error, Result};
use crate::limits;

/// The keys of these mappings are the user's own names, in which letter case counts.
const NAMED: [&str; 4] = ["params", "shared", "blocks", "matrices"];

pub fn parse(text: &str) -> Result<Node> {
    parse_with_warnings(text).map(|(root, _)| root)
}

/// Returns the tree, and what in the text is probably not meant.
pub fn parse_with_warnings(text: &str) -> Result<(Node, Vec<String>)> {
    let Legible {
        mut text,
        has_surrogates,
        ..
    } = Legible::new(text);
    let survey = survey::scan(&text)?;
    survey
        .names
        .iter()
        .for_each(|&start| simplify_name(&mut text, start));
    let source = SharedContext {
        has_surrogates,
        warnings: Mutex::new(survey.warnings.clone()),
    };
    // After a failure in a piece the whole text is read, which gives the error its true line.
    let in_pieces =
        (!survey.pieces.is_empty()).then(|| read_in_pieces(&text, &survey, &source).ok());
    let root = in_pieces
        .flatten()
        .map_or_else(|| read(&text, &survey.tokens, Vec::new(), &source), Ok)?;
    Ok((root, source.warnings.into_inner().unwrap_or_default()))
}

/// All the pieces of a text share this state.
#[derive(Default)]
struct SharedContext {
    has_surrogates: bool,
    warnings: Mutex<Vec<String>>,
}

/// Respells an anchor's name, as serde_yaml takes only ASCII letters, digits, `-` and `_`. Any name
/// will do, as the survey has already said which anchor each alias means.
fn simplify_name(text: &mut Cow<str>, start: usize) {
    let line = text[start..]
        .split_inclusive(['&', '*', '\n'])
        .next()
        .unwrap_or_default();
    let from = start
        + if line.ends_with(['&', '*']) {
            line.len()
        } else {
            return;
        };
    let name = text[from..]
        .split(|letter: char| letter.is_whitespace() || ",[]{}".contains(letter))
        .next()
        .unwrap_or_default();
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
    if !name.bytes().all(is_plain) {
        let plain: String = name
            .bytes()
            .map(|byte| if is_plain(byte) { byte.into() } else { '_' })
            .collect();
        text.to_mut()
            .replace_range(from..from + plain.len(), &plain);
    }
}

/// Reads the rows of long lists in pieces, on two threads, and then what is left around them.
/// serde_yaml holds some twenty times its input in memory, and uses one core.
fn read_in_pieces(
    text: &str,
    Survey { tokens, pieces, .. }: &Survey,
    source: &SharedContext,
) -> Result<Node> {
    let read_all = |pieces: &[Piece]| -> Result<Vec<Node>> {
        let as_list =
            |piece: &Piece| [&[Token::List], &tokens[piece.tokens.clone()], &[Token::End]].concat();
        let read_one = |piece: &Piece| {
            let rows = &text[piece.bytes.clone()];
            let rows: Cow<str> = if piece.is_bracketed {
                format!("--- [{rows}]").into()
            } else {
                rows.into()
            };
            read(&rows, &as_list(piece), Vec::new(), source)
        };
        pieces.iter().map(read_one).collect()
    };
    let (early, late) = pieces.split_at(pieces.len() / 2);
    let (early, late) = on_both_cores(|| read_all(early), || read_all(late));
    let mut rest = String::new();
    let mut rest_tokens = Vec::new();
    let mut done = (0, 0);
    for piece in pieces {
        rest.push_str(&text[done.0..piece.bytes.start]);
        rest_tokens.extend(
            tokens[done.1..piece.tokens.start]
                .iter()
                .chain(&[Token::Piece]),
        );
        done = (piece.bytes.end, piece.tokens.end);
    }
    rest.push_str(&text[done.0..]);
    rest_tokens.extend(&tokens[done.1..]);
    read(&rest, &rest_tokens, [early?, late?].concat(), source)
}

fn read(text: &str, tokens: &[Token], pieces: Vec<Node>, source: &SharedContext) -> Result<Node> {
    if tokens.is_empty() {
        return Ok(Node::Null);
    }
    let Some(document) = serde_yaml::Deserializer::from_str(text).next() else {
        return Ok(Node::Null);
    };
    let mut reader = TreeReader {
        source,
        keys: Vec::new(),
        tokens,
        pieces: pieces.into_iter(),
        anchors: FxHashMap::default(),
        merged: 0,
        problem: None,
    };
    (&mut reader).deserialize(document).map_err(|error| {
        let cause = Error::new(
            reader
                .problem
                .take()
                .unwrap_or_else(|| format!("not valid YAML: {error}")),
        );
        match error.location() {
            Some(place) => cause.on_line(place.line()),
            None => cause,
        }
    })
}

/// Returns the text in the quotes that serde_yaml would choose, if it needs any.
pub fn in_quotes(text: &str) -> Option<String> {
    let spelled = serde_yaml::to_string(text).ok()?;
    Some(
        spelled
            .strip_suffix('\n')
            .filter(|line| line.starts_with(['\'', '"']))?
            .into(),
    )
}

struct TreeReader<'a> {
    source: &'a SharedContext,
    /// These keys lie around the value that is being read.
    keys: Vec<CompactString>,
    tokens: &'a [Token],
    pieces: std::vec::IntoIter<Node>,
    anchors: FxHashMap<u32, Node>,
    /// Entries copied by merge keys so far; unlike an alias, each takes memory.
    merged: usize,
    /// The cause of a failure that is nubar's own is kept apart from serde_yaml's wording.
    problem: Option<String>,
}

impl TreeReader<'_> {
    fn take(&mut self) -> Option<Token> {
        self.tokens.split_off_first().copied()
    }

    fn refuse<T, E: de::Error>(&mut self, cause: String) -> std::result::Result<T, E> {
        self.problem = Some(cause);
        Err(E::custom("refused"))
    }

    fn warn_of_rivals(&self, merged: &str, own: &str) {
        let warning = format!(
            "the merged key {merged} is overridden by {own}; if they are two parts, write both out"
        );
        if let Ok(mut warnings) = self.source.warnings.lock()
            && warnings.len() < MOST_WARNINGS
            && !warnings.contains(&warning)
        {
            warnings.push(warning);
        }
    }

    /// Returns the map's own entries, then those of the maps that it merges and does not override.
    fn merge<E: de::Error>(&mut self, entries: Vec<Entry>) -> std::result::Result<Node, E> {
        let (sources, mut own): (Vec<Entry>, Vec<Entry>) =
            entries.into_iter().partition(|(key, _)| key == MERGE_KEY);
        let is_under = |keys: &[&str]| {
            self.keys
                .last()
                .is_some_and(|last| keys.iter().any(|key| last.trim().eq_ignore_ascii_case(key)))
        };
        let is_named = is_under(&NAMED);
        let may_be_named = is_under(&["with", "cells"]);
        let folded = |key: &CompactString| {
            if is_named {
                key.clone()
            } else {
                key.to_lowercase()
            }
        };
        let mut seen: FxHashMap<CompactString, CompactString> = own
            .iter()
            .map(|(key, _)| (folded(key), key.clone()))
            .collect();
        for (_, source) in &sources {
            for map in source.iter().chain((source.len() == 0).then_some(source)) {
                let Node::Map(inherited) = map else {
                    return self.refuse(format!(
                        "<< merges mappings, but found {}; name an anchored mapping",
                        map.describe()
                    ));
                };
                self.merged += inherited.len();
                if self.merged > limits::COMPONENTS {
                    return self.refuse("merge keys copy fields over the limit of 10 million; use `defaults` or `count`".into());
                }
                for entry @ (key, _) in inherited.iter() {
                    match seen.get(&folded(key)) {
                        None => {
                            seen.insert(folded(key), key.clone());
                            own.push(entry.clone());
                        }
                        Some(rival) if rival != key && may_be_named => {
                            self.warn_of_rivals(key, rival)
                        }
                        Some(_) => {}
                    }
                }
            }
        }
        Ok(Node::Map(own.into()))
    }
}

impl<'de> DeserializeSeed<'de> for &mut TreeReader<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, source: D) -> std::result::Result<Node, D::Error> {
        match self.take() {
            Some(Token::Scalar) => source.deserialize_str(self),
            Some(Token::List) => source.deserialize_seq(self),
            Some(Token::Map) => source.deserialize_map(self),
            Some(Token::Null) => source
                .deserialize_ignored_any(IgnoredAny)
                .map(|_| Node::Null),
            Some(Token::Alias(anchor)) => {
                source.deserialize_ignored_any(IgnoredAny)?;
                Ok(self.anchors.get(&anchor).cloned().unwrap_or_default())
            }
            Some(Token::Anchor(anchor)) => {
                let node = (&mut *self).deserialize(source)?;
                self.anchors.insert(anchor, node.clone());
                Ok(node)
            }
            Some(Token::End | Token::Piece) | None => Err(de::Error::custom(
                "this can be read in two ways; put it in quotes",
            )),
        }
    }
}

impl<'de> Visitor<'de> for &mut TreeReader<'_> {
    type Value = Node;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a value that can be read in one way only")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Node, E> {
        Ok(if self.source.has_surrogates {
            Node::text(restored(text))
        } else {
            text.into()
        })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> std::result::Result<Node, A::Error> {
        let mut items = Vector::new();
        while let Some(item) = source.next_element_seed(&mut *self)? {
            items.push_back(item);
            while self.tokens.first() == Some(&Token::Piece) {
                self.take();
                items.extend(self.pieces.next().unwrap_or_default().iter().cloned());
            }
        }
        self.take();
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> std::result::Result<Node, A::Error> {
        let mut entries: Vec<Entry> = Vec::with_capacity(4);
        while let Some(key) = source.next_key_seed(&mut *self)? {
            let Node::Text(key) = key else {
                return self.refuse(format!(
                    "a key must be a word, but found {}; check the brackets and colons",
                    key.describe()
                ));
            };
            self.keys.push(key);
            let value = source.next_value_seed(&mut *self)?;
            entries.extend(self.keys.pop().map(|key| (key, value)));
        }
        self.take();
        if entries.iter().any(|(key, _)| key == MERGE_KEY) {
            self.merge(entries)
        } else {
            Ok(Node::Map(entries.into()))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_reads_the_same_in_pieces_as_whole() {
        let row = |index: usize| match index % 5 {
            _ if index == 3000 => "  - &shared 0.5\n".to_string(),
            _ if index == 7000 => "  - *shared\n".into(),
            0 => format!("  - {{name: é{index}}} # - not a row\n"),
            1 => format!("  -\n    p: {index}\n"),
            2 => format!("  - name: |\n      - {index}\n    p: 1\n"),
            3 => format!("  - - {index}\n    - 2\n"),
            _ => format!("  -   {index}\n\n"),
        };
        let rows: String = (0..12_000).map(row).collect();
        let listed: String = (0..5000)
            .map(|index| format!("{{name: é{index}, p: [{index}]}}, \"a, b\",\n  "))
            .collect();
        let text = format!("first:\n{rows}second:\n{rows}third: [{listed}]\n");
        let survey = survey::scan(&text).unwrap();
        assert!(survey.pieces.len() >= 16 && survey.pieces.last().unwrap().is_bracketed);
        assert!(
            read_in_pieces(&text, &survey, &SharedContext::default()).unwrap()
                == read(&text, &survey.tokens, Vec::new(), &SharedContext::default()).unwrap()
        );
    }
}
