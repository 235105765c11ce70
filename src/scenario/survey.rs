//! A survey takes a first look at YAML text, for its shape and whether it keeps within the limits.

use std::ops::Range;

use saphyr_parser::{Event, Parser, ScalarStyle, ScanError};

use super::legible::Offsets;
use crate::error::{Error, Result};
use crate::limits;

/// The tokens give a document's shape, in the order of the text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Null,
    Scalar,
    List,
    Map,
    End,
    /// An anchor names the value that follows.
    Anchor(u32),
    Alias(u32),
    /// This token stands for the rows of the next [`Piece`], once they have been taken out.
    Piece,
}

/// This says how large and how deep a value is with its aliases written out.
#[derive(Clone, Copy, Default)]
struct Extent {
    bytes: usize,
    depth: usize,
}

/// A piece is whole rows of a long list. They have no anchor or alias, so they can be read on their
/// own.
#[derive(Clone, Debug)]
pub struct Piece {
    pub is_bracketed: bool,
    pub bytes: Range<usize>,
    pub tokens: Range<usize>,
}

#[derive(Default)]
pub struct Survey {
    pub tokens: Vec<Token>,
    pub pieces: Vec<Piece>,
    /// Each anchor and alias starts here, or the tag before an anchor does.
    pub names: Vec<usize>,
    pub warnings: Vec<String>,
}

pub const MERGE_KEY: &str = "<<";
const MERGED_TWICE: &str =
    "<< is given twice, and the first wins where they differ; list them as <<: [*first, *second]";
pub const MOST_WARNINGS: usize = 10;

/// So many rows make a piece.
const PIECE_ROWS: usize = 1024;

/// This collection has begun and not yet ended.
#[derive(Default)]
struct OpenCollection {
    anchor: usize,
    bytes_before: usize,
    deepest: usize,
    is_list: bool,
    is_bracketed: bool,
    merges: usize,
    items: usize,
    /// The piece under way began here, in the text and in the tokens.
    cut: Option<(usize, usize)>,
}

/// Returns where a piece can begin for the item at this byte: there in brackets, and otherwise at
/// the start of its line, if nothing but its dash stands before it.
fn cut_before(text: &str, item: usize, is_bracketed: bool) -> Option<usize> {
    if is_bracketed {
        return text[..item].trim_end().ends_with(',').then_some(item);
    }
    let line = text[..item].rfind('\n').map_or(0, |end| end + 1);
    (text[line..item].trim_matches(' ') == "-").then_some(line)
}

fn syntax_error(error: &ScanError, text: &str) -> Error {
    let nearby = || {
        text.lines()
            .skip(error.marker().line().saturating_sub(3))
            .take(4)
    };
    let cause = match error.info() {
        info if info.contains("recursion limit") => limits::TOO_DEEP.to_string(),
        _ if nearby().any(|line| line.trim_start_matches(' ').starts_with('\t')) => {
            "a line is indented with a tab, which YAML forbids; indent with spaces".into()
        }
        _ if nearby().any(|line| line.starts_with("```")) => {
            "the ``` lines are Markdown, not YAML; remove them".into()
        }
        info => format!(
            "not valid YAML: {info}; check the indentation, brackets and quotes here and just above"
        ),
    };
    Error::new(cause).on_line(error.marker().line())
}

pub fn is_null(value: &str, style: ScalarStyle) -> bool {
    style == ScalarStyle::Plain && matches!(value, "" | "~" | "null" | "Null" | "NULL")
}

pub fn scan(text: &str) -> Result<Survey> {
    let mut survey = Survey::default();
    let mut offsets = Offsets::new(text);
    let (mut anchors, mut open): (Vec<Option<Extent>>, Vec<OpenCollection>) = Default::default();
    let mut bytes = 0;
    let mut complete = false;
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| syntax_error(&error, text))?;
        let refuse = |cause: String| Err(Error::new(cause).on_line(span.start.line()));
        if let Some(map) = open
            .last_mut()
            .filter(|parent| !parent.is_list && parent.items % 2 == 0)
            && matches!(&event, Event::Scalar(key, ..) if key == MERGE_KEY)
        {
            map.merges += 1;
            if map.merges == 2 && survey.warnings.len() < MOST_WARNINGS {
                survey
                    .warnings
                    .push(format!("line {}: {MERGED_TWICE}", span.start.line()));
            }
        }
        let (token, anchor, extent) = match event {
            Event::Scalar(value, style, _, _) if complete && is_null(&value, style) => continue,
            Event::Scalar(..) | Event::SequenceStart(..) | Event::MappingStart(..) if complete => {
                return refuse("a second document starts here; keep one scenario to a file".into());
            }
            Event::Scalar(value, style, anchor, _) => (
                if is_null(&value, style) {
                    Token::Null
                } else {
                    Token::Scalar
                },
                anchor,
                Extent {
                    bytes: value.len() + 1,
                    depth: 0,
                },
            ),
            Event::SequenceStart(anchor, _) => (Token::List, anchor, Extent { bytes: 1, depth: 1 }),
            Event::MappingStart(anchor, _) => (Token::Map, anchor, Extent { bytes: 1, depth: 1 }),
            Event::Alias(anchor) => match anchors.get(anchor).copied().flatten() {
                Some(extent) => (Token::Alias(anchor as u32), 0, extent),
                None => {
                    return refuse(
                        "this alias stands inside the value that it names; move it out".into(),
                    );
                }
            },
            Event::SequenceEnd | Event::MappingEnd => {
                let OpenCollection {
                    anchor,
                    bytes_before,
                    deepest,
                    ..
                } = open.pop().unwrap_or_default();
                define(
                    &mut anchors,
                    anchor,
                    Extent {
                        bytes: bytes - bytes_before,
                        depth: deepest - open.len(),
                    },
                );
                if let Some(parent) = open.last_mut() {
                    parent.deepest = parent.deepest.max(deepest);
                }
                survey.tokens.push(Token::End);
                continue;
            }
            Event::DocumentEnd => {
                complete = true;
                continue;
            }
            _ => continue,
        };
        if let Some(parent) = open.last_mut() {
            parent.items += 1;
            if parent.is_list && parent.items % PIECE_ROWS == 0 && token != Token::Null {
                survey.cut(
                    parent,
                    cut_before(text, offsets.of(span.start), parent.is_bracketed),
                );
            }
        }
        if anchor > 0 || matches!(token, Token::Alias(_)) {
            survey.names.push(offsets.of(span.start));
        }
        survey
            .tokens
            .extend((anchor > 0).then_some(Token::Anchor(anchor as u32)));
        survey.tokens.push(token);
        let level = open.len() + extent.depth;
        match (token, open.last_mut()) {
            (Token::List | Token::Map, _) => open.push(OpenCollection {
                anchor,
                bytes_before: bytes,
                deepest: level,
                is_list: token == Token::List,
                is_bracketed: token == Token::List && text[..offsets.of(span.end)].ends_with('['),
                ..OpenCollection::default()
            }),
            (Token::Alias(_), Some(parent)) => parent.deepest = parent.deepest.max(level),
            _ => define(&mut anchors, anchor, extent),
        }
        bytes += extent.bytes;
        if level > limits::NESTING {
            return refuse(limits::TOO_DEEP.into());
        }
        if bytes > limits::FILE_BYTES {
            return refuse(format!(
                "with its aliases written out, this is {}; use `count` for copies",
                limits::TOO_LARGE
            ));
        }
    }
    Ok(survey)
}

impl Survey {
    /// Ends the list's piece before the row that starts at `byte`, and begins the next.
    fn cut(&mut self, list: &mut OpenCollection, byte: Option<usize>) {
        let Some(byte) = byte else { return };
        let Some((start, first)) = list.cut.replace((byte, self.tokens.len())) else {
            return;
        };
        let stands_alone = !self.tokens[first..]
            .iter()
            .any(|token| matches!(token, Token::Anchor(_) | Token::Alias(_)));
        if stands_alone
            && self
                .pieces
                .last()
                .is_none_or(|last| last.bytes.end <= start)
        {
            self.pieces.push(Piece {
                is_bracketed: list.is_bracketed,
                bytes: start..byte,
                tokens: first..self.tokens.len(),
            });
        }
    }
}

fn define(anchors: &mut Vec<Option<Extent>>, anchor: usize, extent: Extent) {
    if anchor > 0 {
        anchors.resize(anchors.len().max(anchor + 1), None);
        anchors[anchor] = Some(extent);
    }
}
