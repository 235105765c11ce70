//! XML text becomes a tree, within the nesting limit.

use roxmltree::{Document, Node, ParsingOptions};

use crate::error::{Error, Result};
use crate::limits;

pub fn parse(text: &str) -> Result<Document<'_>> {
    check_text(text)?;
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text.trim_start(), options).map_err(|error| {
        let problem = Error::new(format!(
            "not valid XML: {error}; check that the file is whole"
        ));
        if error.pos().row > 1 {
            problem.on_line(error.pos().row as usize)
        } else {
            problem
        }
    })
}

/// Checks depth and entities before the parser runs, as the parser recurses and expands entities.
fn check_text(text: &str) -> Result<()> {
    let mut depth = 0usize;
    let mut rest = text;
    while let Some(start) = rest.find('<') {
        let tag = &rest[start + 1..];
        let refuse = |cause: &str| {
            Err(Error::new(cause).on_line(1 + text[..text.len() - tag.len()].matches('\n').count()))
        };
        let mut quote = None;
        let ends_tag = |letter: char| {
            quote = if matches!(letter, '"' | '\'') && quote.is_none() {
                Some(letter)
            } else {
                quote.filter(|&open| open != letter)
            };
            letter == '>' && quote.is_none()
        };
        let length = match tag.as_bytes() {
            _ if tag.starts_with("!ENTITY") => {
                return refuse(
                    "this XML defines its own entities, which could expand past any limit; write them out",
                );
            }
            _ if tag.starts_with("!--") => tag.find("-->"),
            _ if tag.starts_with("![CDATA[") => tag.find("]]>"),
            [b'?', ..] => tag.find("?>"),
            [b'!', ..] => Some(0),
            [b'/', ..] => {
                depth = depth.saturating_sub(1);
                Some(0)
            }
            _ => tag
                .find(ends_tag)
                .inspect(|&end| depth += usize::from(!tag[..end].ends_with('/'))),
        };
        if depth > limits::NESTING {
            return refuse(limits::TOO_DEEP);
        }
        rest = &tag[length.unwrap_or(tag.len())..];
    }
    Ok(())
}

/// Returns the elements below `parent` with this name, whatever their namespace.
pub fn find_all<'a, 'input>(
    parent: Node<'a, 'input>,
    name: &'a str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    parent
        .descendants()
        .filter(move |node| node.tag_name().name().eq_ignore_ascii_case(name))
}

pub fn text_of<'a>(parent: Node<'a, '_>, name: &'a str) -> &'a str {
    find_all(parent, name)
        .next()
        .and_then(|node| node.text())
        .unwrap_or_default()
        .trim()
}

/// Finds the lines of elements that are met in order, without counting from the top each time.
pub struct Lines<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
}

impl<'a> Lines<'a> {
    pub fn new(document: &Document<'a>) -> Self {
        Lines {
            text: document.input_text(),
            offset: 0,
            line: 1,
        }
    }

    pub fn of(&mut self, element: Node) -> usize {
        self.line += self
            .text
            .get(self.offset..element.range().start)
            .map_or(0, |passed| passed.matches('\n').count());
        self.offset = element.range().start;
        self.line
    }
}
