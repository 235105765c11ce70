//! Regions say where each value stands in YAML text.

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, Span, StrInput};

use super::legible::Legible;
use super::survey::is_null;
use crate::error::Key;

/// A region is a value's stretch of the text, in bytes. A block collection runs to the end of its
/// last line, and a block list starts with the comments above its first row.
#[derive(Debug)]
pub struct Region {
    pub start: usize,
    pub end: usize,
    pub form: Form,
}

#[derive(Debug)]
pub enum Form {
    Scalar(ScalarStyle),
    /// The value is empty, or a `|` or `>` scalar, so only the whole entry can be replaced.
    Opaque,
    Alias,
    Collection {
        flow: bool,
        members: Vec<Member>,
    },
}

/// This is a map's entry or a list's item, from its key or dash on.
#[derive(Debug)]
pub struct Member {
    pub start: usize,
    pub key: Option<Box<(String, usize)>>,
    pub value: Region,
}

impl Region {
    /// Returns a mapping's entry under a key in any letter case.
    pub fn entry(&self, name: &str) -> Option<&Member> {
        let Form::Collection { members, .. } = &self.form else {
            return None;
        };
        let is_named = |member: &&Member| {
            let key = member.key.as_ref();
            key.is_some_and(|key| key.0.trim().eq_ignore_ascii_case(name.trim()))
        };
        members.iter().rev().find(is_named)
    }
}

/// Returns the layout of text that is known to parse.
pub fn read(text: &str) -> Option<Region> {
    let multibyte = text
        .char_indices()
        .enumerate()
        .filter(|(_, (_, letter))| !letter.is_ascii());
    let shifts = multibyte
        .map(|(index, (byte, letter))| (index, byte + letter.len_utf8() - index - 1))
        .collect();
    let legible = Legible::new(text);
    let mut reader = RegionReader {
        text,
        parser: Parser::new_from_str(&legible.text),
        added: legible.added,
        shifts,
        cursor: 0,
    };
    loop {
        match reader.parser.next()?.ok()? {
            (Event::StreamStart | Event::DocumentStart(false), _) => {}
            (Event::DocumentStart(true), _) if reader.added > 0 => {}
            (Event::DocumentStart(true), span) => reader.cursor = reader.byte(span.end),
            (event, span) => return reader.region(event, span),
        }
    }
}

/// Returns the line of the value at a path, or of the nearest value around it.
pub fn line_of(text: &str, path: &[Key]) -> Option<usize> {
    let root = read(text)?;
    let mut region = &root;
    let mut start = root.start;
    for key in path {
        let Form::Collection { members, .. } = &region.form else {
            break;
        };
        let found = match key {
            Key::Index(index) => members.get(*index),
            Key::Name(name) => region.entry(name),
        };
        let Some(member) = found else { break };
        region = &member.value;
        start = member.start;
    }
    Some(1 + text.get(..start)?.matches('\n').count())
}

pub fn line_end(text: &str, from: usize) -> usize {
    text.get(from..)
        .and_then(|rest| rest.find('\n'))
        .map_or(text.len(), |length| from + length)
}

struct RegionReader<'a> {
    text: &'a str,
    parser: Parser<'a, StrInput<'a>>,
    /// Each multi-byte character has its index, as the parser counts, and the extra bytes so far.
    shifts: Vec<(usize, usize)>,
    /// The parser sees so many characters before the first value that the text lacks.
    added: usize,
    /// The text has been accounted for up to here.
    cursor: usize,
}

impl<'a> RegionReader<'a> {
    fn byte(&self, marker: Marker) -> usize {
        let place = marker.index().saturating_sub(self.added);
        let before = self.shifts.partition_point(|&(index, _)| index < place);
        place + before.checked_sub(1).map_or(0, |last| self.shifts[last].1)
    }

    /// Returns the next `sign` outside comments, anchors and tags.
    fn find(&self, sign: u8) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let mut at = self.cursor;
        loop {
            match *bytes.get(at)? {
                byte if byte == sign => return Some(at),
                b'#' => at = line_end(self.text, at),
                b'&' | b'!' => {
                    at += bytes[at..]
                        .iter()
                        .take_while(|byte| !byte.is_ascii_whitespace())
                        .count()
                }
                _ => at += 1,
            }
        }
    }

    /// Skips the anchor or tag at the start of a value's span, as those must outlast a change of
    /// the value.
    fn after_properties(&self, start: usize) -> usize {
        let Some(mut rest) = self.text.get(start..) else {
            return start;
        };
        while rest.starts_with(['&', '!']) {
            rest = rest
                .trim_start_matches(|letter: char| !letter.is_whitespace())
                .trim_start();
        }
        self.text.len() - rest.len()
    }

    /// Returns the line end before the comment lines that head a list's first row, if there are
    /// any.
    fn before_comments(&self, dash: usize) -> Option<usize> {
        let above = self
            .text
            .get(..dash)?
            .trim_end_matches([' ', '\u{a0}'])
            .strip_suffix('\n')?;
        let comments = above
            .rsplit('\n')
            .take_while(|line| line.trim_start().starts_with('#'));
        (above.len() + 1)
            .checked_sub(comments.map(|line| line.len() + 1).sum::<usize>() + 1)
            .filter(|start| *start < above.len())
    }

    fn closing_quote(&self, start: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let quote = *bytes.get(start)?;
        let mut at = start + 1;
        loop {
            match (*bytes.get(at)?, quote) {
                (b'\\', b'"') => at += 2,
                (b'\'', b'\'') if bytes.get(at + 1) == Some(&b'\'') => at += 2,
                (byte, _) if byte == quote => return Some(at + 1),
                _ => at += 1,
            }
        }
    }

    fn region(&mut self, event: Event<'a>, span: Span) -> Option<Region> {
        let start = self.after_properties(self.byte(span.start));
        let end = self.byte(span.end);
        let region = match event {
            Event::Alias(_) => Region {
                start,
                end,
                form: Form::Alias,
            },
            Event::Scalar(value, style, ..) => match style {
                _ if is_null(&value, style)
                    && (value.is_empty() || self.text.get(start..end) != Some(&value)) =>
                {
                    Region {
                        start: self.cursor,
                        end: self.cursor,
                        form: Form::Opaque,
                    }
                }
                ScalarStyle::Plain => Region {
                    start,
                    end,
                    form: Form::Scalar(style),
                },
                ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted => Region {
                    start,
                    end: self.closing_quote(start)?,
                    form: Form::Scalar(style),
                },
                _ => Region {
                    start,
                    end: self.text.get(..end)?.trim_end().len(),
                    form: Form::Opaque,
                },
            },
            Event::SequenceStart(..) => self.collection(
                start,
                end > start && self.text.get(start..)?.starts_with('['),
                false,
            )?,
            Event::MappingStart(..) => {
                self.collection(start, self.text.get(start..)?.starts_with('{'), true)?
            }
            _ => return None,
        };
        self.cursor = region.end;
        Some(region)
    }

    fn collection(&mut self, start: usize, flow: bool, keyed: bool) -> Option<Region> {
        let mut members: Vec<Member> = Vec::new();
        if flow {
            self.cursor = start + 1;
        }
        loop {
            let (event, span) = self.parser.next()?.ok()?;
            if matches!(event, Event::SequenceEnd | Event::MappingEnd) {
                let (start, end) = if flow {
                    (start, self.find(if keyed { b'}' } else { b']' })? + 1)
                } else {
                    let first = members.first()?.start;
                    (
                        if keyed {
                            first
                        } else {
                            self.before_comments(first).unwrap_or(first)
                        },
                        line_end(self.text, self.cursor),
                    )
                };
                members.shrink_to_fit();
                return Some(Region {
                    start,
                    end,
                    form: Form::Collection { flow, members },
                });
            }
            members.push(if keyed {
                self.entry(event, span)?
            } else {
                self.item(event, span, flow)?
            });
        }
    }

    fn entry(&mut self, event: Event<'a>, span: Span) -> Option<Member> {
        let name = if let Event::Scalar(name, ..) = &event {
            name.to_string()
        } else {
            String::new()
        };
        let key = self.region(event, span)?;
        if self.text.get(key.end..)?.trim_start().starts_with(':') {
            self.cursor = self.find(b':')? + 1;
        }
        let (event, span) = self.parser.next()?.ok()?;
        Some(Member {
            start: key.start,
            key: Some(Box::new((name, key.end))),
            value: self.region(event, span)?,
        })
    }

    fn item(&mut self, event: Event<'a>, span: Span, flow: bool) -> Option<Member> {
        let dash = if flow { None } else { Some(self.find(b'-')?) };
        self.cursor = dash.map_or(self.cursor, |dash| dash + 1);
        let value = self.region(event, span)?;
        Some(Member {
            start: dash.unwrap_or(value.start),
            key: None,
            value,
        })
    }
}
