//! CSV and TSV: a list of components, or a list of edges.

use rustc_hash::FxHashSet;

use super::Options;
use super::header::{Header, Row, is_numeric, rows};
use super::numerals::DecimalMark;
use super::topology::{Link, Site, Topology};
use crate::error::{Error, Result, bail};
use crate::scenario::Node;
use crate::text::quoted;

pub enum Content {
    Components(Node),
    Edges(Topology),
}

pub fn read(text: &str, options: &Options, notes: &mut Vec<String>) -> Result<Content> {
    let bare = || {
        Header::of_bare_edges(text)
            .filter(|_| options.kind.is_none())
            .inspect(|_| notes.push("there is no header, so every row is read as a link".into()))
    };
    let Some(mut header) = Header::find(text).or_else(bare) else {
        bail!(
            "no header row was found; name the columns, such as Name, MTBF (h), MTTR (h), Qty, or From, To"
        )
    };
    header
        .settle(notes)
        .map_err(|error| error.on_line(header.row.line))?;
    if let Some(below) = rows(text, header.delimiter).find(|row| row.line > header.row.line) {
        header.add_units(&below);
    }
    let body: Vec<Row> = rows(text, header.delimiter)
        .filter(|row| row.line > header.row.line)
        .collect();
    let last = body
        .iter()
        .rposition(|row| !header.is_remark(row, true))
        .ok_or_else(|| Error::new("there are no rows below the header; add some"))?;
    let (remarks, body): (Vec<_>, Vec<_>) = body
        .iter()
        .enumerate()
        .partition(|(index, row)| header.is_remark(row, *index > last));
    notes.extend(remarks.iter().take(5).map(|(_, row)| {
        format!(
            "line {} is not a component or link, so it was skipped: {}",
            row.line,
            quoted(row.cells.join(" ").trim())
        )
    }));
    let numbers = body
        .iter()
        .flat_map(|(_, row)| header.cells(row))
        .filter(|(_, column, _)| is_numeric(column));
    let mark = options
        .decimal
        .or_else(|| DecimalMark::detect(numbers.map(|(.., cell)| cell)));
    let read = body.iter().map(|(_, row)| {
        Ok((
            row.line,
            header
                .read(row, mark)
                .map_err(|error| error.on_line(row.line))?,
        ))
    });
    let rows: Vec<(usize, Node)> = read.collect::<Result<_>>()?;
    if header.is_edge_list() {
        edges(rows).map(Content::Edges)
    } else {
        components(rows, options, notes).map(Content::Components)
    }
}

fn edges(rows: Vec<(usize, Node)>) -> Result<Topology> {
    let (mut topology, mut seen) = (Topology::default(), FxHashSet::default());
    for (line, fields) in rows {
        let ends =
            ["from", "to"].map(|end| fields.get(end).as_text().unwrap_or_default().to_string());
        if ends.iter().any(String::is_empty) {
            return Err(Error::new("this link lacks an end; name both").on_line(line));
        }
        let fresh = ends.iter().filter(|id| seen.insert(id.to_string()));
        topology.sites.extend(fresh.map(|id| Site {
            id: id.clone(),
            line,
            ..Site::default()
        }));
        topology.links.push(Link {
            ends,
            fields: fields.with("from", Node::Null).with("to", Node::Null),
            line,
        });
    }
    Ok(topology)
}

fn components(
    rows: Vec<(usize, Node)>,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Node> {
    if !options.edge.is_null()
        || !options.node.is_null()
        || options.terminals.is_some()
        || options.cuts.is_some()
        || options.repair.is_some()
    {
        bail!(
            "this is a list of components, so the options for topologies do not apply; an edge list needs From and To columns"
        );
    }
    let kind = options.kind.as_deref().unwrap_or(if options.k.is_some() {
        "k-out-of-n"
    } else {
        "series"
    });
    if options.kind.is_none() {
        notes.push(format!(
            "the components are taken as {kind}; change the kind, or import with --kind"
        ));
    }
    let system = Node::map([("kind", kind.into())])
        .with("k", options.k.as_ref().map_or(Node::Null, Node::text));
    Ok(system.with(
        "components",
        Node::list(rows.into_iter().map(|(_, fields)| fields)),
    ))
}
