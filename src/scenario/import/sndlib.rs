//! SNDlib networks, in the native format and in XML.

use roxmltree::Document;

use super::topology::{Link, Site, Topology};
use super::xml::{Lines, find_all, text_of};
use crate::error::{Error, Result};

const UNUSED: &str = "capacities, costs and demands";

fn link(id: &str, ends: [&str; 2], line: usize) -> Link {
    let mut link = Link {
        ends: ends.map(String::from),
        line,
        ..Link::default()
    };
    link.describe("id", id);
    link
}

pub fn read_native(text: &str) -> Result<Topology> {
    let mut topology = Topology {
        unused: [UNUSED.into()].into(),
        ..Topology::default()
    };
    let (mut section, mut depth) = (String::new(), 0usize);
    for (line, content) in (1..).zip(text.lines()) {
        let content = content
            .split('#')
            .next()
            .unwrap_or_default()
            .replace('(', " ( ")
            .replace(')', " ) ");
        let words: Vec<&str> = content.split_whitespace().collect();
        let malformed = |form: &str| {
            Err(Error::new(format!("expected {form}; check the brackets")).on_line(line))
        };
        match (depth, section.as_str(), &words[..]) {
            (0, _, [name, "(", ..]) => section = name.to_uppercase(),
            (_, _, [] | [")"]) => {}
            (1, "NODES", [id]) => topology.sites.push(Site {
                id: id.to_string(),
                line,
                ..Site::default()
            }),
            (1, "NODES", [id, "(", east, north, ")"]) => {
                let place = [east, north].map(|text| Some(text.trim_end_matches(',').to_string()));
                topology.sites.push(Site {
                    id: id.to_string(),
                    place,
                    line,
                    ..Site::default()
                });
            }
            (1, "NODES", _) => return malformed("a node such as Lyon ( 4.83 45.76 )"),
            (1, "LINKS", [id, "(", from, to, ")", ..]) => {
                topology.links.push(link(id, [from, to], line))
            }
            (1, "LINKS", _) => return malformed("a link such as L1 ( Lyon Nice ) …"),
            _ => {}
        }
        depth = (depth + content.matches('(').count()).saturating_sub(content.matches(')').count());
    }
    if depth > 0 {
        return Err(Error::new(format!(
            "the file ends inside {section}; it is cut short, or a ) is missing"
        ))
        .on_line(text.lines().count()));
    }
    // The native format does not say whether it has degrees or pixels.
    let in_degrees = topology
        .sites
        .iter()
        .filter_map(Site::coordinates)
        .all(|[east, north]| east.abs() <= 180.0 && north.abs() <= 90.0);
    topology
        .sites
        .iter_mut()
        .for_each(|site| site.geographic = in_degrees);
    Ok(topology)
}

pub fn read_xml(document: &Document) -> Result<Topology> {
    let root = document.root_element();
    let geographic = find_all(root, "nodes")
        .any(|nodes| nodes.attribute("coordinatesType") == Some("geographical"));
    let (mut topology, mut lines) = (
        Topology {
            unused: [UNUSED.into()].into(),
            ..Topology::default()
        },
        Lines::new(document),
    );
    for element in root.descendants() {
        let id = element.attribute("id").unwrap_or_default().trim();
        match element.tag_name().name() {
            "node" => {
                let place = ["x", "y"].map(|axis| Some(text_of(element, axis).into()));
                topology.sites.push(Site {
                    id: id.into(),
                    label: None,
                    place,
                    geographic,
                    line: lines.of(element),
                });
            }
            "link" => topology.links.push(link(
                id,
                ["source", "target"].map(|end| text_of(element, end)),
                lines.of(element),
            )),
            _ => {}
        }
    }
    Ok(topology)
}
