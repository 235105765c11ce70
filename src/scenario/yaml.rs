//! The only module that uses serde_yaml.
//!
//! Asked for "anything", serde_yaml reads numbers through `f64`. The survey tells this reader
//! where the scalars are, so that it can ask for each one's exact text.

use std::fmt;

use compact_str::CompactString;
use imbl::Vector;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::survey::{self, Piece, Survey, Token};
use super::{Entry, Node};
use crate::control::on_both_cores;
use crate::error::{Error, Result};
use crate::limits;

pub const MERGE_KEY: &str = "<<";

pub fn parse(text: &str) -> Result<Node> {
    let survey = survey::scan(text)?;
    // A failure in a piece is met again in the whole, where its line is the true one.
    let in_pieces = (!survey.pieces.is_empty())
        .then(|| read_in_pieces(text, &survey).ok())
        .flatten();
    in_pieces.map_or_else(|| read(text, &survey.tokens, Vec::new()), Ok)
}

/// serde_yaml holds some twenty times its input in memory, and uses one core. So it gets the
/// rows of long lists in pieces, on two threads, and then what is left around them.
fn read_in_pieces(text: &str, Survey { tokens, pieces }: &Survey) -> Result<Node> {
    let read_all = |pieces: &[Piece]| -> Result<Vec<Node>> {
        let as_list =
            |piece: &Piece| [&[Token::List], &tokens[piece.tokens.clone()], &[Token::End]].concat();
        pieces
            .iter()
            .map(|piece| read(&text[piece.bytes.clone()], &as_list(piece), Vec::new()))
            .collect()
    };
    let (early, late) = pieces.split_at(pieces.len() / 2);
    let (early, late) = on_both_cores(|| read_all(early), || read_all(late));
    let (mut rest, mut rest_tokens, mut done) = (String::new(), Vec::new(), (0, 0));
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
    read(&rest, &rest_tokens, [early?, late?].concat())
}

fn read(text: &str, tokens: &[Token], pieces: Vec<Node>) -> Result<Node> {
    let Some(document) = serde_yaml::Deserializer::from_str(text)
        .next()
        .filter(|_| !tokens.is_empty())
    else {
        return Ok(Node::Null);
    };
    let mut reader = Reader {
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

/// A scalar as it must be written inside or outside brackets, on one line.
pub fn scalar(text: &str) -> String {
    let plain = |letter: char| letter.is_alphanumeric() || " .-_/%+*()=".contains(letter);
    let opens = |rest: &str| {
        rest.starts_with(|letter: char| letter.is_alphanumeric() || "(_".contains(letter))
    };
    let opens_plainly = opens(text.strip_prefix(['-', '.']).unwrap_or(text));
    if opens_plainly
        && text.chars().all(plain)
        && !text.ends_with(' ')
        && !text.eq_ignore_ascii_case("null")
    {
        return text.into();
    }
    let spelled = serde_yaml::to_string(text).unwrap_or_default();
    match spelled.strip_suffix('\n') {
        Some(quoted) if quoted.starts_with(['\'', '"']) && !quoted.contains(needs_escape) => {
            quoted.into()
        }
        _ => double_quoted(text),
    }
}

fn needs_escape(letter: char) -> bool {
    letter.is_control()
        || matches!(
            letter,
            '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}'
        )
}

pub fn double_quoted(text: &str) -> String {
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if needs_escape(letter) => format!("\\u{:04x}", letter as u32),
        _ => letter.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

struct Reader<'a> {
    tokens: &'a [Token],
    pieces: std::vec::IntoIter<Node>,
    anchors: FxHashMap<u32, Node>,
    /// Entries copied by merge keys so far; unlike an alias, each takes memory.
    merged: usize,
    /// The cause of a failure that is ours, kept apart from serde_yaml's wording.
    problem: Option<String>,
}

impl Reader<'_> {
    fn take(&mut self) -> Option<Token> {
        self.tokens.split_off_first().copied()
    }

    fn refuse<T, E: de::Error>(&mut self, cause: String) -> std::result::Result<T, E> {
        self.problem = Some(cause);
        Err(E::custom("refused"))
    }

    /// The map's own entries, then those of the maps that it merges and does not override.
    fn merge<E: de::Error>(&mut self, entries: Vec<Entry>) -> std::result::Result<Node, E> {
        let (sources, mut own): (Vec<Entry>, Vec<Entry>) =
            entries.into_iter().partition(|(key, _)| key == MERGE_KEY);
        let mut seen: FxHashSet<CompactString> =
            own.iter().map(|(key, _)| key.to_lowercase()).collect();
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
                own.extend(
                    inherited
                        .iter()
                        .filter(|(key, _)| seen.insert(key.to_lowercase()))
                        .cloned(),
                );
            }
        }
        Ok(Node::Map(own.into()))
    }
}

impl<'de> DeserializeSeed<'de> for &mut Reader<'_> {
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

impl<'de> Visitor<'de> for &mut Reader<'_> {
    type Value = Node;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a value that can be read in one way only")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Node, E> {
        Ok(text.into())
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
            entries.push((key, source.next_value_seed(&mut *self)?));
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
        let text = format!("first:\n{rows}second:\n{rows}");
        let survey = survey::scan(&text).unwrap();
        assert!(survey.pieces.len() >= 8);
        assert!(
            read_in_pieces(&text, &survey).unwrap()
                == read(&text, &survey.tokens, Vec::new()).unwrap()
        );
    }
}
