//! A scan makes one pass over an XML file in an archive.

use std::io::BufReader;

use quick_xml::events::{BytesStart, Event};

use super::packed::{Archive, damaged};
use crate::error::Result;

#[derive(Clone, Copy)]
pub enum Seen<'a> {
    Element(&'a BytesStart<'a>),
    Text(&'a str),
    End(&'a str),
}

/// Shows the file's elements and texts to `visit`. A file that is not there has none.
pub fn scan(
    archive: &mut Archive,
    path: &str,
    mut visit: impl FnMut(Seen) -> Result<()>,
) -> Result<()> {
    let stored = archive
        .file_names()
        .flatten()
        .find(|own| own.replace('\\', "/").eq_ignore_ascii_case(path));
    let Some(stored) = stored.map(String::from) else {
        return Ok(());
    };
    let content = BufReader::new(archive.by_name(&stored).map_err(damaged)?);
    let mut reader = quick_xml::Reader::from_reader(content);
    let mut buffer = Vec::new();
    reader.config_mut().expand_empty_elements = true;
    let mut depth: usize = 0;
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) => {
                depth += 1;
                visit(Seen::Element(&element))?
            }
            Event::Text(text) => visit(Seen::Text(&text.xml10_content()))?,
            Event::GeneralRef(name) => {
                let entity = format!("&{};", name.xml10_content());
                visit(Seen::Text(&html_escape::decode_html_entities(&entity)))?
            }
            Event::End(element) => {
                depth = depth.saturating_sub(1);
                visit(Seen::End(element.local_name().as_ref()))?
            }
            Event::Eof if depth > 0 => return Err(damaged("its cells end early")),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
