//! This module tells what a link would be like if it were added to a scenario's network.

use rustc_hash::FxHashMap;

use super::Node;
use super::grammar::field::{FROM, TO};
use super::grammar::{Override, Scope, Spec};
use super::import::great_circle_km;
use super::kinds::graph::{GraphDefaults, node_row};
use super::kinds::network::{CUTS, EDGES, KM, NODES, length_of};
use crate::error::{Error, Key, Result, bail};
use crate::model::blueprint::Recipe;
use crate::model::{Graph, NewLinks, System};
use crate::number::{Dimension, Exact, Quantity, TimeUnit};
use crate::text::Names;

/// Gives the place in a scenario of the named block, or of the system.
pub fn home(block: Option<&str>) -> Vec<Key> {
    block.map_or_else(
        || vec!["system".into()],
        |name| vec!["blocks".into(), name.into()],
    )
}

pub fn read<'a>(
    root: &'a Node,
    params: &[Override],
    system: &'a System,
    graph: &Graph,
) -> Result<NewLinks<'a>> {
    let scope = Scope::read(root, params)?;
    let node: &Node = root.at(&home(system.name.as_deref()));
    let usual = GraphDefaults::read(node, &scope)?.edge;
    let [_, lon, lat, ..] = node_row(0);
    let place = |row: &Node| {
        Some([
            lon.coordinate(lon.of(row)).ok()??,
            lat.coordinate(lat.of(row)).ok()??,
        ])
    };
    let places: Vec<Option<[f64; 2]>> = NODES.of(node).iter().map(place).collect();
    let names = Names::new(graph.nodes.iter().map(|name| name.as_str()));
    let measured = |row: &Node| {
        let from = names.find(FROM.of(row).as_text()?)?;
        let to = names.find(TO.of(row).as_text()?)?;
        Some((
            (from.min(to), from.max(to)),
            KM.number(KM.of(row), &scope).ok()??,
        ))
    };
    let lengths: FxHashMap<(usize, usize), Exact> =
        EDGES.of(node).iter().rev().filter_map(measured).collect();
    let goes_by_length = !CUTS.of(node).is_null();
    // The length goes to a tenth of a kilometre, as an import has it. Without places apart, a
    // second link is as long as the first. Two nodes of one town often have the same place, and a
    // link of 0 km between them would never be cut, so its length is unknown.
    let km = move |from: usize, to: usize| {
        let [one, other] = [from, to].map(|node| places.get(node).copied().flatten());
        let tenths = one
            .zip(other)
            .map(|(one, other)| (10.0 * great_circle_km(one, other)).round() as u128);
        match (tenths, lengths.get(&(from, to))) {
            (None | Some(0), Some(first)) => Some(first.clone()),
            (Some(0), None) if goes_by_length => None,
            _ => tenths.map(|tenths| Exact::fraction(tenths, 10)),
        }
    };
    let blank = Spec::default();
    let needs = blank.needs_in(&usual);
    let needs = match system.table.lists.of_the_default {
        Some(list) => list,
        None if needs.len() == 0 && needs.as_text().is_none() => 0,
        None => bail!(
            "a new link needs what the default edge needs, which no edge does yet; add one such edge, or take `needs` out of the default"
        ),
    };
    // A new link has no group to fail over in.
    let mut usual = usual.figures;
    usual
        .practice
        .iter_mut()
        .for_each(|practice| practice.values[0] = None);
    let mut operation = blank.operation_in(&usual, scope.unit)?;
    // Whatever its length is, it has the default edge's test.
    let with_a_rate = if goes_by_length {
        usual.with_failure(Exact::ONE)
    } else {
        usual.clone()
    };
    if let Ok(part) = blank.part(&with_a_rate) {
        operation.test = blank.test_in(&with_a_rate, &part, scope.unit)?;
    }
    let part = move |km: Option<&Exact>| {
        let length = length_of(&km.map_or(Node::Null, Node::text), node, &scope)?;
        let mut block = |name: &str| {
            let is_it = |block: &&std::sync::Arc<System>| {
                block
                    .name
                    .as_ref()
                    .is_some_and(|known| known.eq_ignore_ascii_case(name))
            };
            match system
                .table
                .parts
                .blocks()
                .map(|(_, block)| block)
                .find(is_it)
            {
                Some(block) => Ok(block.clone()),
                None => bail!("no edge is the default block yet"),
            }
        };
        let recipe = Recipe {
            length: length.map(Box::new),
            ..Recipe::default()
        };
        let part = recipe
            .make(&usual, &scope.values, &mut block)
            .map(|(part, _)| part);
        part.map_err(|_| Error::new("a new link has the default edge's figures, which are missing or incomplete; give the network a default edge, such as {p: 0.999, mttr: 8 h}"))
    };
    Ok(NewLinks {
        km: Box::new(km),
        part: Box::new(part),
        operation,

        goes_by_length,
        needs,
    })
}

/// Reads a length in km, as a user types it.
pub fn length(text: &str) -> Result<Exact> {
    let number = text.trim().trim_end_matches("km");
    Quantity::parse(number)?.value(Dimension::Plain, TimeUnit::Hour)
}

/// Gives the scenario with one more edge.
pub fn added(
    root: &Node,
    block: Option<&str>,
    [from, to]: &[impl ToString; 2],
    km: Option<&Exact>,
) -> Node {
    let edge = Node::map([
        (FROM.key, Node::text(from.to_string())),
        (TO.key, Node::text(to.to_string())),
    ]);
    let edge = edge.with(KM.key, km.map_or(Node::Null, Node::text));
    let home: Vec<Key> = home(block);
    let system: &Node = root.at(&home);
    let mut edges = EDGES.of(system).items();
    edges.push_back(edge);
    root.with_at(&home, system.with(EDGES.key, edges.into()))
}
