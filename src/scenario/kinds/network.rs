//! A general network has named nodes, and edges between them.

use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::description::{Description, Family};
use super::graph::{DEFAULTS, GraphDefaults, node_row, read_node};
use crate::error::{Error, Missing, Result, Within, bail, unknown};
use crate::model::Graph;
use crate::model::blueprint::{Blueprint, KindRecipe, Length};
use crate::scenario::Node;
use crate::scenario::grammar::field::{BETA, COUNT, FROM, NAME, REQUIRED, TO};
use crate::scenario::grammar::price::{self, COST_PER_KM};
use crate::scenario::grammar::{
    AllowedParts, Aspect, Defaults, Field, Form, PartReader, Row, RowRole, Rows, Scope, Spec,
    mapping,
};
use crate::text::{counted, position, quoted};

pub const KM: Field = Field::new("km", Form::Number, "Its length").wide(6);
const EDGE: [Field; 7] = [FROM.wide(9), TO.wide(9), KM, NAME, COUNT, REQUIRED, BETA];
pub const EDGES: Field = Field::new(
    "edges",
    Form::Rows(&Rows {
        role: RowRole::Edge,
        fields: &EDGE,
        leading: 3,
    }),
    "The links, which have no direction",
);
pub const NODES: Field = Field::new(
    "nodes",
    Form::Rows(&Rows {
        role: RowRole::Node,
        fields: &node_row(11),
        leading: 1,
    }),
    "The nodes that have figures or a place",
);
pub const TERMINALS: Field = Field::new(
    "terminals",
    Form::Nodes,
    "The nodes that must stay connected",
)
.required();
pub const CUTS: Field = Field::new(
    "cuts",
    Form::Number,
    "Cuts per 1,000 km a year, for edges that have km",
)
.labelled("cuts/1000km/y");

pub const NETWORK: Description = Description {
    name: "network",
    about: "Any nodes and links, with terminals to connect",
    fields: &[TERMINALS, CUTS, DEFAULTS, COST_PER_KM, EDGES, NODES],
    alternatives: &[],
    templates: &[(
        "",
        "terminals: [A, C], defaults: {edge: {p: 0.99}}, \
        edges: [{from: A, to: B}, {from: B, to: C}, {from: A, to: C}]",
    )],
    family: Family::Network,
    reach: AllowedParts::Anything,
    defaults: |node, scope| {
        let GraphDefaults { edge, node } = GraphDefaults::read(node, scope)?;
        Ok(Defaults {
            bearing: vec![edge.has(Aspect::Failure), node.describes_a_part()],
            specs: vec![edge, node],
        })
    },
    read,
};

/// The default edge and the default node have these indices in [`Defaults::specs`].
const DEFAULT_EDGE: usize = 0;
const DEFAULT_NODE: usize = 1;

/// Reads an edge's length with the network's `cuts`, if there are both.
pub fn length_of(km: &Node, system: &Node, scope: &Scope) -> Result<Option<Length>> {
    let km = KM.bound(km, scope)?;
    let cuts = CUTS.bound(CUTS.of(system), scope)?;
    Ok(km.zip(cuts).map(|(km, cuts)| Length { km, cuts }))
}

/// Gives the default `edge` as it is for one row, whose length may set its failure rate.
pub fn defaults_of_edge(edge: &Spec, row: &Node, system: &Node, scope: &Scope) -> Result<Spec> {
    let mut edge = edge.clone();
    if let Some(length) = length_of(KM.of(row), system, scope)? {
        edge.figures = edge.with_failure(length.failure_rate(&scope.values)?);
    }
    Ok(edge)
}

/// The network's nodes are first those under `nodes`, and then the rest as the edges name them.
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

    /// Returns the terminals in the order in which they are named.
    pub fn terminals(&self, terminals: &Node) -> Result<Vec<usize>> {
        let known = || self.names.iter().map(CompactString::as_str);
        let find = |name: &str| {
            self.numbers
                .get(name)
                .copied()
                .or_else(|| position(known(), name))
                .ok_or_else(|| unknown("node", name, known()))
        };
        Ok(match terminals.as_text() {
            Some(all) if all.eq_ignore_ascii_case("all") => (0..self.names.len()).collect(),
            Some(names) => names.split(',').map(find).collect::<Result<_>>()?,
            None if terminals.len() == 0 => {
                return Err(Error::missing(
                    Missing::Terminals,
                    "the terminals are missing; list the nodes that must stay connected, or write `all`",
                ));
            }
            None => terminals
                .iter()
                .enumerate()
                .map(|(index, name)| mapping::text(name).and_then(find).within(index))
                .collect::<Result<_>>()?,
        })
    }
}

/// Fails if a node has figures and no edge, while the edges name it in another letter case. Its
/// failures would count for nothing.
fn check_spelling(names: &[CompactString], described: &[Spec], graph: &Graph) -> Result<()> {
    let mut has_an_edge = vec![false; names.len()];
    for &(from, to) in &graph.edges {
        (has_an_edge[from], has_an_edge[to]) = (true, true);
    }
    let is_stray = |&node: &usize| {
        let has_figures = !described[node].is_empty() || !described[node].needs.is_null();
        has_figures && !has_an_edge[node]
    };
    let strays = (0..described.len()).filter(is_stray);
    let strays = FxHashMap::from_iter(strays.map(|node| (names[node].to_lowercase(), node)));
    if strays.is_empty() {
        return Ok(());
    }
    for (name, _) in names.iter().zip(has_an_edge).filter(|(_, has)| *has) {
        if let Some(&stray) = strays.get(&name.to_lowercase()) {
            let cause = format!(
                "no edge ends at {}, so its figures would not count; spell it {}, as the edges do",
                quoted(&names[stray]),
                quoted(name)
            );
            return Err(Error::new(cause).within(stray).within(NODES.key));
        }
    }
    Ok(())
}

fn read(node: &Node, parts: &mut PartReader) -> Result<Blueprint> {
    let scope = parts.scope;
    let mut nodes = Nodes::default();
    let mut node_specs = Vec::new();
    let has_cuts = CUTS.number(CUTS.of(node), scope)?.is_some();
    if !COST_PER_KM.of(node).is_null() {
        price::read(COST_PER_KM.of(node), scope).within(COST_PER_KM.key)?;
    }
    NODES.each_row(node, |index, row| {
        let (name, spec, _) = read_node(row, scope)?;
        if nodes.number(name) != index {
            bail!("the node {} is described twice; keep one", quoted(name));
        }
        node_specs.push(spec);
        Ok(())
    })?;
    if EDGES.of(node).len() + node_specs.len() == 0 {
        return Err(Error::missing(
            Missing::Rows,
            "this list is missing or empty; give at least one edge",
        )
        .within(EDGES.key));
    }
    let mut graph = Graph::default();
    let mut slots = Vec::new();
    let mut names = Vec::new();
    let mut unmeasured = 0;
    EDGES.each_row(node, |index, row| {
        if !matches!(row, Node::Map(_)) {
            bail!(
                "expected an edge such as {{from: A, to: B}}, but found {}",
                row.describe()
            );
        }
        let (spec, [from, to, km, name, count, required, beta]) =
            Spec::read_with(row, scope, &EDGE)?;
        let length = length_of(km, node, scope)?;
        graph
            .edges
            .push((nodes.number(FROM.text(from)?), nodes.number(TO.text(to)?)));
        graph.row_ends.push(index + 1);
        unmeasured += usize::from(length.is_none() && !spec.describes_a_part());
        let row = Row {
            length,
            ..Row::read(&spec, [name, count, required, beta], scope)?
        };
        row.add_name(&mut names, index);
        parts.place = (EDGES.key, index as u32);
        slots.push(parts.row(&COUNT, row)?.0);
        Ok(())
    })?;
    check_spelling(&nodes.names, &node_specs, &graph)?;
    let described = node_specs.len();
    node_specs.resize(nodes.names.len(), Spec::default());
    for (index, spec) in node_specs.iter().enumerate() {
        parts.place = (if index < described { NODES.key } else { "" }, index as u32);
        let filling = parts.node(spec, DEFAULT_NODE);
        slots.push(
            if spec.is_empty() && spec.needs.is_null() && spec.practice.is_none() {
                filling.within("node").within(DEFAULTS.key)?
            } else {
                filling.within(index).within(NODES.key)?
            },
        );
    }
    graph.set_terminals(nodes.terminals(TERMINALS.of(node)).within(TERMINALS.key)?);
    graph.nodes = nodes.names;
    parts.table = parts.table.clone().into_single_row(&slots);
    let mut system = parts.blueprint(KindRecipe::Network(Arc::new(graph)), names);
    if has_cuts && unmeasured > 0 {
        let by_rate = parts.defaults.specs[DEFAULT_EDGE].has(Aspect::Failure);
        let figure = if by_rate {
            "failure rate"
        } else {
            "availability"
        };
        let links = counted(unmeasured, "link");
        system.notes.push(format!(
            "{links} of unknown length: the default edge's {figure} is used"
        ));
    }
    Ok(system)
}
