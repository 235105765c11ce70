//! General networks: named nodes, and edges between them.

use std::sync::Arc;

use compact_str::{CompactString, format_compact};
use rustc_hash::FxHashMap;

use super::{Aspect, Builder, Scope, Spec, fields};
use crate::error::{Error, Result, Within, bail};
use crate::model::{Graph, Kind, System, Table};
use crate::number::{Dimension, Exact, TimeUnit};
use crate::scenario::Node;
use crate::text::{counted, listed, position, quoted, unknown};

/// The `defaults` of a ladder, strip or network.
#[derive(Default)]
pub struct GraphDefaults {
    pub edge: Spec,
    pub node: Spec,
}

impl GraphDefaults {
    pub fn read(system: &Node, scope: &Scope) -> Result<GraphDefaults> {
        let read = || {
            let [edge, node] = fields::read(system.get("defaults"), ["edge", "node"])?;
            Ok(GraphDefaults {
                edge: Spec::read(edge, scope).within("edge")?,
                node: Spec::read(node, scope).within("node")?,
            })
        };
        read().within("defaults")
    }
}

/// Where a node is drawn: east and north.
pub type Place = Option<(f64, f64)>;

pub fn read_coordinate(text: &str) -> Result<f64> {
    match text.parse::<f64>() {
        Ok(number) if number.abs() < 1e100 => Ok(number),
        _ => bail!(
            "{} is not a coordinate; give a number such as -3.7",
            quoted(text)
        ),
    }
}

/// A node's name, figures and place. A bare word is just the name.
pub fn read_node<'a>(row: &'a Node, scope: &Scope) -> Result<(&'a str, Spec, Place)> {
    if let Node::Text(_) = row {
        return Ok((fields::text(row)?, Spec::default(), None));
    }
    const KEYS: [&str; 5] = ["name", "lon", "lat", "x", "y"];
    let (spec, found) = Spec::read_with(row, scope, KEYS)?;
    let coordinate = |index: usize| {
        fields::optional_text(found[index])
            .and_then(|text| text.map(read_coordinate).transpose())
            .within(KEYS[index])
    };
    let place = coordinate(1)?
        .zip(coordinate(2)?)
        .or(coordinate(3)?.zip(coordinate(4)?));
    Ok((fields::text(found[0]).within("name")?, spec, place))
}

/// The failure rate that the network's `cuts`, per 1,000 km a year, give an edge of this length.
fn rate_by_length(km: &Node, cuts: &Node, scope: &Scope) -> Result<Option<Exact>> {
    let km = (!km.is_null())
        .then(|| scope.value(km, Dimension::Plain))
        .transpose()
        .within("km")?;
    let cuts = (!cuts.is_null())
        .then(|| scope.value(cuts, Dimension::Plain))
        .transpose()?;
    let per_km = |cuts: Exact| {
        cuts.times(&Exact::fraction(1, 1000))
            .times(&scope.unit.measured_in(TimeUnit::Year))
    };
    Ok(km.zip(cuts).map(|(km, cuts)| km.times(&per_km(cuts))))
}

/// An edge's own figures, its `name`, `from`, `to` and `count`, and the defaults that its length
/// gives it in place of the usual ones.
pub fn read_edge<'a>(
    row: &'a Node,
    system: &Node,
    usual: &Spec,
    scope: &Scope,
) -> Result<(Spec, [&'a Node; 4], Option<Spec>)> {
    if !matches!(row, Node::Map(_)) {
        bail!(
            "expected an edge such as {{from: A, to: B}}, but found {}",
            row.describe()
        );
    }
    let (spec, [name, from, to, count, km]) =
        Spec::read_with(row, scope, ["name", "from", "to", "count", "km"])?;
    let by_length =
        rate_by_length(km, system.get("cuts"), scope)?.map(|lambda| usual.with_failure(lambda));
    Ok((spec, [name, from, to, count], by_length))
}

/// The network's nodes: first those under `nodes`, then the rest as the edges name them.
#[derive(Clone, Debug, Default)]
pub struct Nodes {
    pub names: Vec<CompactString>,
    numbers: FxHashMap<CompactString, usize>,
}

impl Nodes {
    pub fn number(&mut self, name: &str) -> usize {
        self.numbers.get(name).copied().unwrap_or_else(|| {
            self.numbers.insert(name.into(), self.names.len());
            self.names.push(name.into());
            self.names.len() - 1
        })
    }

    pub fn terminals(&self, terminals: &Node) -> Result<Vec<usize>> {
        let known = || self.names.iter().map(CompactString::as_str);
        let find = |name: &str| {
            self.numbers
                .get(name)
                .copied()
                .or_else(|| position(known(), name))
                .ok_or_else(|| unknown("node", name, known()))
        };
        let mut found: Vec<usize> = match terminals.as_text() {
            Some(all) if all.eq_ignore_ascii_case("all") => (0..self.names.len()).collect(),
            Some(names) => names.split(',').map(find).collect::<Result<_>>()?,
            None if terminals.len() == 0 => bail!(
                "the terminals are missing; list the nodes that must stay connected, or write `all`"
            ),
            None => terminals
                .iter()
                .enumerate()
                .map(|(index, name)| fields::text(name).and_then(find).within(index))
                .collect::<Result<_>>()?,
        };
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}

pub(super) fn build(builder: &mut Builder, node: &Node) -> Result<System> {
    let [_, _, terminals, described, edges, cuts] = fields::read(
        node,
        ["kind", "defaults", "terminals", "nodes", "edges", "cuts"],
    )?;
    let defaults = GraphDefaults::read(node, &builder.scope)?;
    rate_by_length(&Node::Null, cuts, &builder.scope).within("cuts")?;
    let (mut nodes, mut table) = (Nodes::default(), Table::new(0));
    let mut node_specs = Vec::new();
    for (index, row) in fields::optional_list(described).within("nodes")? {
        let (name, spec, _) = read_node(row, &builder.scope)
            .within(index)
            .within("nodes")?;
        if nodes.number(name) != index {
            return Err(Error::new(format!(
                "the node {} is described twice; keep one",
                quoted(name)
            ))
            .within(index)
            .within("nodes"));
        }
        node_specs.push(spec);
    }
    let (mut ends, mut slots, mut names, mut shared, mut unmeasured) =
        (Vec::new(), Vec::new(), Vec::new(), None, 0);
    if edges.len() + described.len() == 0 {
        return Err(
            Error::new("this list is missing or empty; give at least one edge").within("edges"),
        );
    }
    for (index, row) in fields::optional_list(edges).within("edges")? {
        let mut add = || {
            let (spec, [name, from, to, count], by_length) =
                read_edge(row, node, &defaults.edge, &builder.scope)?;
            let pair = (
                nodes.number(fields::text(from).within("from")?),
                nodes.number(fields::text(to).within("to")?),
            );
            let count = builder.count(count, slots.len())?;
            unmeasured += usize::from(by_length.is_none() && !spec.describes_a_part());
            let part = match &by_length {
                Some(by_length) => builder.part(&mut table, &spec, by_length)?,
                None => builder.part_or_default(&mut table, &spec, &defaults.edge, &mut shared)?,
            };
            if let Some(name) = fields::optional_text(name).within("name")? {
                names.resize(slots.len(), CompactString::default());
                names.extend((1..=count).map(|copy| {
                    if count == 1 {
                        name.into()
                    } else {
                        format_compact!("{name}[{copy}]")
                    }
                }));
            }
            ends.resize(ends.len() + count, pair);
            slots.resize(slots.len() + count, part);
            Ok(())
        };
        add().within(index).within("edges")?;
    }
    node_specs.resize(nodes.names.len(), Spec::default());
    let mut shared = None;
    for (index, spec) in node_specs.iter().enumerate() {
        let implied = spec.is_empty() && !defaults.node.describes_a_part();
        let part = if implied {
            Ok(Table::IMPLIED)
        } else {
            builder.part_or_default(&mut table, spec, &defaults.node, &mut shared)
        };
        slots.push(if spec.is_empty() {
            part.within("node").within("defaults")
        } else {
            part.within(index).within("nodes")
        }?);
    }
    let graph = Graph {
        terminals: nodes.terminals(terminals).within("terminals")?,
        nodes: nodes.names,
        edges: ends,
    };
    builder.warnings.extend(
        stranded_warning(&graph, &slots)
            .into_iter()
            .chain(lookalike_warning(&graph)),
    );
    if !cuts.is_null() && unmeasured > 0 {
        let figure = if defaults.edge.has(Aspect::Failure) {
            "failure rate"
        } else {
            "availability"
        };
        builder.warnings.push(format!(
            "{} of unknown length: the default edge's {figure} is used",
            counted(unmeasured, "link")
        ));
    }
    System::new(
        Kind::Network(Arc::new(graph)),
        table.into_single_row(&slots),
        names,
    )
}

fn stranded_warning(graph: &Graph, slots: &[u32]) -> Option<String> {
    let present = |slot: usize| slots[slot] != Table::MISSING;
    let usable = |edge: usize| {
        present(edge)
            && present(graph.node_slot(graph.edges[edge].0))
            && present(graph.node_slot(graph.edges[edge].1))
    };
    let (main, stranded) = graph.stranded_terminals(usable)?;
    let names: Vec<&str> = stranded
        .iter()
        .map(|&node| graph.nodes[node].as_str())
        .collect();
    Some(format!(
        "availability is 0, as no path joins {} to {}: {}",
        graph.nodes[main],
        counted(names.len(), "terminal"),
        listed(&names, 100)
    ))
}

fn lookalike_warning(graph: &Graph) -> Option<String> {
    let mut seen = FxHashMap::default();
    let (one, other) = graph
        .nodes
        .iter()
        .find_map(|name| Some((seen.insert(name.to_lowercase(), name)?, name)))?;
    Some(format!(
        "{} and {} differ only in letter case, yet are two nodes",
        quoted(one),
        quoted(other)
    ))
}
