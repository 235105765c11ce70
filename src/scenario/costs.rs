//! Adds up what a scenario's parts cost, and takes its prices out for a reader who must not see them.

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::field::count_of;
use super::grammar::price::{self, COST, COST_PER_KM, COUNT_RANGE};
use super::grammar::{BLOCK, PER, SHARED, Scope};
use super::kinds::network::{EDGES, KM, NODES};
use super::kinds::strip::{CellShape, N};
use super::kinds::{Family, kind_of, matrix};
use super::options::OPTIONS;
use super::uncertain::UNCERTAIN;
use super::{Entry, Node};
use crate::control::Control;
use crate::error::Within;
use crate::error::{Result, bail};
use crate::model::Figure;
use crate::model::Reference;
use crate::number::Exact;
use crate::text::position;
use crate::text::quoted;

#[derive(Clone, Debug, PartialEq)]
pub struct Cost {
    pub amount: Exact,
    pub unit: CompactString,
}

/// Returns the cost of all the parts, unless none has a price.
pub fn total(root: &Node, scope: &Scope, control: &Control) -> Result<Option<Cost>> {
    let mut prices = Prices {
        control: Some(control),
        ..Prices::new(root, scope)
    };
    let amount = prices.total()?;
    Ok(prices.has_any.then_some(Cost {
        amount,
        unit: prices.unit,
    }))
}

pub struct Prices<'a> {
    root: &'a Node,
    scope: &'a Scope,
    /// The prices that were read so far have this unit.
    pub unit: CompactString,
    has_any: bool,
    /// A million rows take long enough to hold up the next key.
    control: Option<&'a Control>,
    blocks: FxHashMap<&'a str, Exact>,
}

fn times(count: usize, price: &Exact) -> Exact {
    price.times(&Exact::whole(count as u64))
}

/// Returns the row's value for a key, or else that of the defaults.
fn given<'a>(key: &str, row: &'a Node, defaults: &'a Node) -> &'a Node {
    if row.get(key).is_null() {
        defaults.get(key)
    } else {
        row.get(key)
    }
}

impl<'a> Prices<'a> {
    pub fn new(root: &'a Node, scope: &'a Scope) -> Self {
        Prices {
            root,
            scope,
            unit: CompactString::default(),
            has_any: false,
            control: None,
            blocks: FxHashMap::default(),
        }
    }

    pub fn total(&mut self) -> Result<Exact> {
        Ok(self
            .system(self.root.get("system"))
            .within("system")?
            .plus(&self.shared(None)?))
    }

    /// Reads a price, which is 0 if it is left out.
    pub fn read(&mut self, node: &Node) -> Result<Exact> {
        if node.is_null() {
            return Ok(Exact::ZERO);
        }
        let (amount, unit) = price::read(node, self.scope)?;
        if self.unit.is_empty() {
            self.unit = unit.into();
        } else if !unit.is_empty() && !self.unit.eq_ignore_ascii_case(unit) {
            bail!(
                "{} has another unit than the {} before it, and units are not converted; give every cost in one",
                node.describe(),
                quoted(&self.unit)
            );
        }
        self.has_any = true;
        Ok(amount)
    }

    /// Adds up the shared parts that are `per` this block, or else the others.
    fn shared(&mut self, block: Option<&str>) -> Result<Exact> {
        let mut sum = Exact::ZERO;
        for (name, row) in SHARED.of(self.root).entries() {
            let owner = PER.of(row).as_text().filter(|owner| !owner.is_empty());
            if owner.map(str::to_lowercase) == block.map(str::to_lowercase) {
                let part = self
                    .part(row, &Node::Null)
                    .within(name.as_str())
                    .within(SHARED.key);
                sum = sum.plus(&part.map_err(|error| error.rooted())?);
            }
        }
        Ok(sum)
    }

    fn block(&mut self, name: &str) -> Result<Exact> {
        let blocks = self.root.get("blocks");
        let Some(index) = position(blocks.keys(), name) else {
            return Ok(Exact::ZERO);
        };
        let (name, system) = &blocks.entries()[index];
        if let Some(known) = self.blocks.get(name.as_str()) {
            return Ok(known.clone());
        }
        // A loop of blocks is the reader's to report, and must only end here.
        self.blocks.insert(name, Exact::ZERO);
        let parts = self.system(system).within(name.as_str()).within("blocks");
        let cost = parts
            .map_err(|error| error.rooted())?
            .plus(&self.shared(Some(name.trim()))?);
        self.blocks.insert(name, cost.clone());
        Ok(cost)
    }

    /// Prices one copy of a part. A shared one is paid for once, where it is defined.
    fn part(&mut self, row: &Node, defaults: &Node) -> Result<Exact> {
        self.control.map_or(Ok(()), Control::check)?;
        if !SHARED.of(row).is_null() {
            return self.read(COST.of(row)).within(COST.key);
        }
        let price = self.read(given(COST.key, row, defaults)).within(COST.key)?;
        Ok(price.plus(&self.inside(row, defaults)?))
    }

    /// Prices the block that a part is, if it is one.
    fn inside(&mut self, row: &Node, defaults: &Node) -> Result<Exact> {
        let Some(block) = given(BLOCK.key, row, defaults).as_text() else {
            return Ok(Exact::ZERO);
        };
        let has_figures =
            row.as_text().is_some() || row.keys().any(|key| Figure::from_key(key).is_some());
        if has_figures {
            Ok(Exact::ZERO)
        } else {
            self.block(block)
        }
    }

    fn rows(
        &mut self,
        system: &Node,
        list: &str,
        mut one: impl FnMut(&mut Self, usize, &Node) -> Result<Exact>,
    ) -> Result<Exact> {
        let mut sum = Exact::ZERO;
        for (index, row) in system.get(list).iter().enumerate() {
            let price = one(self, index, row).within(index).within(list)?;
            if !price.is_zero() {
                sum = sum.plus(&times(count_of(row, self.scope), &price));
            }
        }
        Ok(sum)
    }

    fn system(&mut self, system: &Node) -> Result<Exact> {
        let defaults = system.get("defaults");
        match kind_of(system)?.family {
            Family::List { .. } => self.rows(system, "components", |prices, _, row| {
                prices.part(row, defaults)
            }),
            Family::Network => self.network(system),
            Family::Ladder => self.cells(system, &CellShape::ladder(system, self.scope)?),
            Family::Strip => self.cells(system, &CellShape::strip(system, self.scope)?),
            Family::Matrix => {
                let matrices = matrix::read_matrices(system, self.scope)?;
                let choose = matrix::chooser(&matrices);
                self.rows(system, "cells", |prices, _, cell| {
                    let mut variables = matrices[choose(cell)?].variables.iter();
                    variables.try_fold(Exact::ZERO, |sum, name| {
                        Ok(sum.plus(&prices.part(matrix::WITH.of(cell).get(name), defaults)?))
                    })
                })
            }
        }
    }

    fn network(&mut self, system: &Node) -> Result<Exact> {
        let [edge, node] = ["edge", "node"].map(|key| system.get("defaults").get(key));
        let has_rate = !COST_PER_KM.of(system).is_null();
        let rate = self.read(COST_PER_KM.of(system)).within(COST_PER_KM.key)?;
        let edges = self.rows(system, EDGES.key, |prices, _, row| {
            let goes_by_length = has_rate && COST.of(row).is_null() && SHARED.of(row).is_null();
            match goes_by_length
                .then(|| KM.number(KM.of(row), prices.scope))
                .transpose()?
                .flatten()
            {
                Some(km) => Ok(km.times(&rate).plus(&prices.inside(row, edge)?)),
                None => prices.part(row, edge),
            }
        })?;
        let described = self.rows(system, NODES.key, |prices, _, row| {
            prices.part(
                if row.as_text().is_some() {
                    &Node::Null
                } else {
                    row
                },
                node,
            )
        })?;
        let usual = self.part(&Node::Null, node)?;
        let mut others = FxHashSet::default();
        if !usual.is_zero() {
            let ends = EDGES
                .of(system)
                .iter()
                .flat_map(|row| [row.get("from"), row.get("to")]);
            others.extend(ends.filter_map(Node::as_text));
            for name in NODES
                .of(system)
                .iter()
                .filter_map(|row| row.as_text().or(row.get("name").as_text()))
            {
                others.remove(name);
            }
        }
        Ok(edges.plus(&described).plus(&times(others.len(), &usual)))
    }

    fn cells(&mut self, system: &Node, shape: &CellShape) -> Result<Exact> {
        let defaults = Vec::from_iter(shape.defaults.iter().map(|spec| {
            let block = match spec.reference() {
                Some(Reference::Block(name)) => name.as_str().into(),
                _ => Node::Null,
            };
            Node::Null
                .with(COST.key, spec.cost.clone())
                .with(BLOCK.key, block)
        }));
        let only_n = self
            .scope
            .count(N.of(system), 0)
            .ok()
            .map(|n| (n + 1, &Node::Null));
        let runs = system
            .get("cells")
            .iter()
            .map(|row| (count_of(row, self.scope), row));
        let mut sum = Exact::ZERO;
        for (index, (count, row)) in only_n.into_iter().chain(runs).enumerate() {
            for (slot, defaults) in shape.strip.slots.iter().zip(&defaults) {
                // Only cell 0 differs from the others in the parts that it has.
                let copies = usize::from(slot.exists_in(index))
                    + (count - 1) * usize::from(slot.exists_in(1));
                let price = self
                    .part(row.get(&slot.name), defaults)
                    .within(index)
                    .within("cells")?;
                if !price.is_zero() {
                    sum = sum.plus(&times(copies, &price));
                }
            }
        }
        Ok(sum)
    }
}

/// Tells whether a text stands anywhere in the tree under a key that passes the test.
pub fn mentions(node: &Node, is_counted: &dyn Fn(&str) -> bool, name: &str) -> bool {
    let in_entry = |(key, value): &Entry| match value.as_text() {
        Some(text) => text.eq_ignore_ascii_case(name) && is_counted(key),
        None => mentions(value, is_counted, name),
    };
    let in_item = |item: &Node| match item.as_text() {
        Some(text) => is_counted("") && text.contains(name),
        None => mentions(item, is_counted, name),
    };
    node.entries().iter().any(in_entry) || node.iter().any(in_item)
}

/// Returns the scenario without its prices, ranges and options, and the params that served only those.
pub fn left_out(root: &Node) -> Node {
    fn stripped(node: &Node) -> Node {
        let is_a_price = |(key, value): &Entry| {
            value.as_text().is_some()
                && [COST, COST_PER_KM, COUNT_RANGE]
                    .iter()
                    .any(|field| key.trim().eq_ignore_ascii_case(field.key))
        };
        match node {
            Node::Map(entries) => Node::Map(
                entries
                    .iter()
                    .filter(|entry| !is_a_price(entry))
                    .map(|(key, value)| (key.clone(), stripped(value)))
                    .collect(),
            ),
            Node::List(_) => Node::list(node.iter().map(stripped)),
            _ => node.clone(),
        }
    }
    let mut bare = root.with(OPTIONS.key, Node::Null);
    bare = bare.with("system", stripped(root.get("system")));
    for group in ["blocks", SHARED.key] {
        for (name, definition) in root.get(group).entries() {
            bare = bare.with_at(&[group.into(), name.as_str().into()], stripped(definition));
        }
    }
    // A param can only name an earlier one, so the last is decided first.
    for (name, _) in root.get("params").entries().iter().rev() {
        let is_named_in = |tree: &Node| mentions(tree, &|_| true, name.trim());
        let is_set = OPTIONS
            .of(root)
            .iter()
            .any(|option| !option.get("set").get(name).is_null());
        if (is_named_in(root) || is_set) && !is_named_in(&bare) {
            if !UNCERTAIN.of(&bare).get(name).is_null() {
                bare = bare.with_at(&[UNCERTAIN.key.into(), name.as_str().into()], Node::Null);
            }
            let params = bare.get("params").with(name, Node::Null);
            bare = bare.with(
                "params",
                if params.entries().is_empty() {
                    Node::Null
                } else {
                    params
                },
            );
        }
    }
    bare
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::emit::inline;
    use crate::scenario::yaml::parse;
    use crate::testing::{failure, project};

    fn cost(yaml: &str) -> String {
        project(yaml).unwrap();
        let root = parse(yaml).unwrap();
        match total(
            &root,
            &Scope::read(&root, &[]).unwrap(),
            &Control::default(),
        ) {
            Ok(cost) => cost.map_or("none".into(), |cost| {
                format!("{}{}", cost.amount, cost.unit)
            }),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn each_copy_is_paid_for_and_a_shared_part_once() {
        let plant = "params: {price: 7}
shared: {feed: {p: 0.9, cost: 1000 EUR}, zone: {p: 0.9, cost: 100, per: train}}
blocks: {train: {kind: series, defaults: {cost: 1}, components: [0.9, {p: 0.9, cost: price, count: 2, needs: [zone]}, {shared: feed}]}}
system: {kind: parallel, components: [{block: train, count: 3, cost: 10}, {p: 0.5, cost: 9999, count: 0}]}";
        assert_eq!(
            cost(plant),
            format!("{}EUR", 1000 + 3 * (10 + 100 + 1 + 2 * 7))
        );
        assert_eq!(cost("system: {kind: series, components: [0.9]}"), "none");
    }

    #[test]
    fn links_nodes_and_cells_have_prices() {
        let network = "system: {kind: network, terminals: all, cost_per_km: $2.5, defaults: {edge: {p: 0.9, cost: 1}, node: {cost: 1000}},
  nodes: [A, {name: B, cost: 0}], edges: [{from: A, to: B, km: 10, count: 2}, {from: B, to: C, km: 99, cost: 300}, {from: A, to: C}]}";
        assert_eq!(cost(network), "2351$");
        let ladder = "system: {kind: ladder, defaults: {edge: {p: 0.9, cost: 1}, node: {cost: 100}}, cells: [{count: 3}, {a: {cost: 10000}}]}";
        assert_eq!(cost(ladder), "10809");
        let matrix = "system: {kind: matrix, left: [1], right: [1], matrices: {m: [[up]]}, defaults: {p: 0.9, cost: 2}, cells: [{count: 3}]}";
        assert_eq!(cost(matrix), "6");
    }

    #[test]
    fn a_bad_price_or_range_names_its_cause() {
        let row = |keys: &str| {
            format!(
                "system: {{kind: parallel, components: [{{p: 0.9, cost: 1 EUR}}, {{p: 0.9, {keys}}}]}}"
            )
        };
        for (keys, cause) in [
            ("cost: -5", "cannot be negative"),
            ("cost: 1e400", "over the limit"),
            ("cost: 120k", "write the number out"),
            ("cost: $120k", "write the number out"),
            ("cost: '120,000'", "no commas"),
            ("count_range: 7..5", "is empty"),
            ("count_range: 0..5000", "over the limit"),
        ] {
            assert!(
                failure(&row(keys)).contains(cause),
                "{keys}: {}",
                failure(&row(keys))
            );
        }
        assert!(cost(&row("cost: 5 €")).contains("another unit"));
        assert!(
            failure("system: {kind: parallel, defaults: {count_range: 1..2}, components: [0.9]}")
                .contains("count_range")
        );
    }

    #[test]
    fn prices_are_left_out_with_the_params_that_held_them() {
        let root = parse("{params: {quote: 5, price: quote, cost: 0.9}, options: [{name: x, set: {cost: 0.99}}], \
                          system: {kind: parallel, components: [{p: cost, cost: price, count_range: 1..2}]}}").unwrap();
        assert_eq!(
            inline(&left_out(&root)),
            "{params: {cost: 0.9}, system: {kind: parallel, components: [{p: cost}]}}"
        );
    }
}
