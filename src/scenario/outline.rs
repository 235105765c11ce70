//! A first look at YAML text: its shape, and whether it keeps within the limits.

use saphyr_parser::{Event, Parser, ScalarStyle, ScanError};

use crate::error::{Error, Result};
use crate::limits;

/// One token of a document's shape, in the order of the text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Null,
    Scalar,
    List,
    Map,
    End,
    /// Names the value that follows.
    Anchor(u32),
    Alias(u32),
}

/// How large and how deep a value is with its aliases written out.
#[derive(Clone, Copy, Default)]
struct Extent {
    bytes: usize,
    depth: usize,
}

pub fn syntax_error(error: &ScanError) -> Error {
    let cause = match error.info() {
        info if info.contains("recursion limit") => limits::TOO_DEEP.to_string(),
        info => format!(
            "not valid YAML: {info}; check the indentation, brackets and quotes here and just above"
        ),
    };
    Error::new(cause).on_line(error.marker().line())
}

pub fn is_null(value: &str, style: ScalarStyle) -> bool {
    style == ScalarStyle::Plain && matches!(value, "" | "~" | "null" | "Null" | "NULL")
}

pub fn scan(text: &str) -> Result<Vec<Shape>> {
    let mut shapes = Vec::new();
    let mut anchors: Vec<Option<Extent>> = Vec::new();
    // For each open collection: its anchor, the bytes before it, and the deepest level inside.
    let mut open: Vec<(usize, usize, usize)> = Vec::new();
    let (mut bytes, mut complete) = (0, false);
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| syntax_error(&error))?;
        let refuse = |cause: String| Err(Error::new(cause).on_line(span.start.line()));
        let (shape, anchor, extent) = match event {
            Event::Scalar(value, style, _, _) if complete && is_null(&value, style) => continue,
            Event::Scalar(..) | Event::SequenceStart(..) | Event::MappingStart(..) if complete => {
                return refuse("a second document starts here; keep one scenario to a file".into());
            }
            Event::Scalar(value, style, anchor, _) => (
                if is_null(&value, style) {
                    Shape::Null
                } else {
                    Shape::Scalar
                },
                anchor,
                Extent {
                    bytes: value.len() + 1,
                    depth: 0,
                },
            ),
            Event::SequenceStart(anchor, _) => (Shape::List, anchor, Extent { bytes: 1, depth: 1 }),
            Event::MappingStart(anchor, _) => (Shape::Map, anchor, Extent { bytes: 1, depth: 1 }),
            Event::Alias(anchor) => match anchors.get(anchor).copied().flatten() {
                Some(extent) => (Shape::Alias(anchor as u32), 0, extent),
                None => {
                    return refuse(
                        "this alias stands inside the value that it names; move it out".into(),
                    );
                }
            },
            Event::SequenceEnd | Event::MappingEnd => {
                let (anchor, before, deepest) = open.pop().unwrap_or_default();
                define(
                    &mut anchors,
                    anchor,
                    Extent {
                        bytes: bytes - before,
                        depth: deepest - open.len(),
                    },
                );
                if let Some(parent) = open.last_mut() {
                    parent.2 = parent.2.max(deepest);
                }
                shapes.push(Shape::End);
                continue;
            }
            Event::DocumentEnd => {
                complete = true;
                continue;
            }
            _ => continue,
        };
        shapes.extend((anchor > 0).then_some(Shape::Anchor(anchor as u32)));
        shapes.push(shape);
        let level = open.len() + extent.depth;
        match (shape, open.last_mut()) {
            (Shape::List | Shape::Map, _) => open.push((anchor, bytes, level)),
            (Shape::Alias(_), Some(parent)) => parent.2 = parent.2.max(level),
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
    Ok(shapes)
}

fn define(anchors: &mut Vec<Option<Extent>>, anchor: usize, extent: Extent) {
    if anchor > 0 {
        anchors.resize(anchors.len().max(anchor + 1), None);
        anchors[anchor] = Some(extent);
    }
}
