//! Other formats to a scenario's tree. A new format is one reader and one arm of [`convert`].

mod columns;
mod gml;
mod graphml;
mod header;
mod numerals;
mod sheet;
mod sndlib;
mod topology;
mod xml;

#[cfg(test)]
pub mod tests;

pub use header::has_header;
pub use numerals::{DecimalMark, normalise};
pub use topology::great_circle_km;

use std::path::Path;

use super::{Node, VERSION};
use crate::error::{Result, bail};

/// What the file itself cannot say.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub kind: Option<String>,
    pub k: Option<String>,
    pub decimal: Option<DecimalMark>,
    /// Default figures, as a mapping.
    pub edge: Node,
    pub node: Node,
    pub terminals: Option<String>,
    /// Cable cuts per 1,000 km a year.
    pub cuts: Option<String>,
    pub repair: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Scenario,
    Gml,
    Xml,
    SndlibNative,
    Sheet,
}

/// Extensions of the files that can be opened.
pub const EXTENSIONS: [&str; 9] = [
    "yaml", "yml", "json", "gml", "graphml", "xml", "txt", "csv", "tsv",
];

fn detect(path: &Path, text: &str) -> Format {
    let extension = path
        .extension()
        .map(|extension| extension.to_string_lossy().to_lowercase());
    let mut lines = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .take(50);
    let first = lines.clone().next().unwrap_or_default().to_lowercase();
    match extension.as_deref() {
        Some("yaml" | "yml" | "json") => Format::Scenario,
        Some("csv" | "tsv") => Format::Sheet,
        Some("gml") if !first.starts_with('<') => Format::Gml,
        _ if first.starts_with('<') => Format::Xml,
        _ if first.starts_with("?sndlib")
            || lines.clone().any(|line| line.replace(' ', "") == "NODES(") =>
        {
            Format::SndlibNative
        }
        _ if lines
            .clone()
            .any(|line| line == "graph" || line.replace(' ', "").starts_with("graph[")) =>
        {
            Format::Gml
        }
        _ if first.is_empty()
            || first.starts_with(['{', '[', '%', '-'])
            || text.to_lowercase().contains("system:") =>
        {
            Format::Scenario
        }
        _ if lines.any(|line| line.contains([',', ';', '\t']) && !line.contains(": ")) => {
            Format::Sheet
        }
        _ => Format::Scenario,
    }
}

/// The scenario and notes on what was assumed, or `None` if the text is a scenario already.
pub fn convert(path: &Path, text: &str, options: &Options) -> Result<Option<(Node, Vec<String>)>> {
    let mut notes = Vec::new();
    let mut stem = path
        .file_stem()
        .map(|stem| stem.to_string_lossy().into_owned())
        .filter(|stem| stem != "-");
    let mut network = |topology: topology::Topology, notes: &mut Vec<String>| {
        stem = topology.name.clone().or(stem.take());
        topology.into_system(options, notes)
    };
    let system = match detect(path, text) {
        Format::Scenario => return Ok(None),
        Format::Gml => network(gml::read(text)?, &mut notes)?,
        Format::SndlibNative => network(sndlib::read_native(text)?, &mut notes)?,
        Format::Xml => {
            let document = xml::parse(text)?;
            match document
                .root_element()
                .tag_name()
                .name()
                .to_lowercase()
                .as_str()
            {
                "graphml" => network(graphml::read(&document)?, &mut notes)?,
                "network" => network(sndlib::read_xml(&document)?, &mut notes)?,
                other => bail!("this XML starts with <{other}>; give GraphML or an SNDlib network"),
            }
        }
        Format::Sheet => match sheet::read(text, options, &mut notes)? {
            sheet::Content::Components(system) => system,
            sheet::Content::Edges(topology) => network(topology, &mut notes)?,
        },
    };
    let root = Node::map([("version", Node::text(VERSION))])
        .with("name", stem.map_or(Node::Null, Node::text));
    Ok(Some((root.with("system", system), notes)))
}
