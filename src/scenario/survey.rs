//! A first look at YAML text: its shape, and whether it keeps within the limits.

use std::ops::Range;

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError};

use crate::error::{Error, Result};
use crate::limits;

/// One token of a document's shape, in the order of the text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Null,
    Scalar,
    List,
    Map,
    End,
    /// Names the value that follows.
    Anchor(u32),
    Alias(u32),
    /// Stands for the rows of the next [`Piece`], once they have been taken out.
    Piece,
}

/// How large and how deep a value is with its aliases written out.
#[derive(Clone, Copy, Default)]
struct Extent {
    bytes: usize,
    depth: usize,
}

/// Whole rows of a long list that can be read on their own: they have no anchor or alias.
#[derive(Clone, Debug)]
pub struct Piece {
    pub bytes: Range<usize>,
    pub tokens: Range<usize>,
}

pub struct Survey {
    pub tokens: Vec<Token>,
    pub pieces: Vec<Piece>,
}

/// How many rows make a piece.
const PIECE_ROWS: usize = 1024;

/// A collection that has begun and not yet ended.
#[derive(Default)]
struct Open {
    anchor: usize,
    bytes_before: usize,
    deepest: usize,
    is_list: bool,
    items: usize,
    /// Where the piece under way began, in the text and in the tokens.
    cut: Option<(usize, usize)>,
}

/// Finds the starts of lines that are asked for in order.
struct Lines<'a> {
    text: &'a str,
    line: usize,
    start: usize,
}

impl Lines<'_> {
    /// The start of the item's line, if nothing but its dash stands before it.
    fn of_row(&mut self, item: Marker) -> Option<usize> {
        while self.line < item.line() {
            self.start += self.text[self.start..].find('\n')? + 1;
            self.line += 1;
        }
        (self.text[self.start..].get(..item.col())?.trim_matches(' ') == "-").then_some(self.start)
    }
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
    let mut survey = Survey {
        tokens: Vec::new(),
        pieces: Vec::new(),
    };
    let mut lines = Lines {
        text,
        line: 1,
        start: 0,
    };
    let (mut anchors, mut open): (Vec<Option<Extent>>, Vec<Open>) = Default::default();
    let (mut bytes, mut complete) = (0, false);
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| syntax_error(&error, text))?;
        let refuse = |cause: String| Err(Error::new(cause).on_line(span.start.line()));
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
                let Open {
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
        if let Some(list) = open.last_mut().filter(|parent| parent.is_list) {
            list.items += 1;
            if list.items % PIECE_ROWS == 0 && token != Token::Null {
                survey.cut(list, lines.of_row(span.start));
            }
        }
        survey
            .tokens
            .extend((anchor > 0).then_some(Token::Anchor(anchor as u32)));
        survey.tokens.push(token);
        let level = open.len() + extent.depth;
        match (token, open.last_mut()) {
            (Token::List | Token::Map, _) => open.push(Open {
                anchor,
                bytes_before: bytes,
                deepest: level,
                is_list: token == Token::List,
                ..Open::default()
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
    fn cut(&mut self, list: &mut Open, byte: Option<usize>) {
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
