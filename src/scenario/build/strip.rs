//! Ladders and strips: one cell's shape, and the values of each cell.

use std::sync::Arc;

use compact_str::{CompactString, format_compact};

use super::network::{GraphDefaults, read_node};
use super::{Builder, Scope, Spec, fields, kind_of};
use crate::error::{Error, Result, Within, bail};
use crate::limits;
use crate::model::{Kind, Slot, SlotRole, Strip, System, Table, Terminals};
use crate::scenario::Node;
use crate::text::{position, quoted, unknown};

/// The most nodes and edges that one cell may have.
const MOST_SLOTS: usize = 1000;

/// A cell's shape, and for each slot what its parts take their missing figures from.
pub struct CellShape {
    pub strip: Strip,
    pub defaults: Vec<Spec>,
}

impl CellShape {
    /// A cell with nothing in it, to stand in for one that cannot be read.
    pub fn unknown() -> CellShape {
        CellShape {
            strip: Strip {
                slots: Vec::new(),
                terminals: Terminals::All,
                is_ladder: false,
            },
            defaults: Vec::new(),
        }
    }

    pub fn read(node: &Node, scope: &Scope) -> Result<CellShape> {
        let defaults = GraphDefaults::read(node, scope)?;
        let strip = if kind_of(node)? == "ladder" {
            let [.., terminal] =
                fields::read(node, ["kind", "n", "cells", "defaults", "terminal"])?;
            Strip::ladder(
                match fields::choice(terminal, "terminal", &["T", "S", "all"]).within("terminal")? {
                    2 => Terminals::All,
                    choice => Terminals::Ends {
                        source: 0,
                        target: 1 - choice,
                    },
                },
            )
        } else {
            let [.., terminals, shape, width, cell] = fields::read(
                node,
                [
                    "kind",
                    "n",
                    "cells",
                    "defaults",
                    "terminals",
                    "shape",
                    "width",
                    "cell",
                ],
            )?;
            let all =
                fields::choice(terminals, "terminals", &["ends", "all"]).within("terminals")? == 1;
            if cell.is_null() == (shape.is_null() && width.is_null()) {
                bail!(
                    "a strip needs either `shape: street` with a `width`, or a `cell` of your own"
                );
            }
            if !cell.is_null() {
                return own_cell(cell, all, scope, &defaults).within("cell");
            }
            fields::choice(shape, "shape", &["street"]).within("shape")?;
            let width = scope.count(width, 1).within("width")?;
            if width > MOST_SLOTS / 3 {
                return Err(Error::new(format!(
                    "a street of width {width} is too wide for any memory budget; the limit is 14"
                ))
                .within("width"));
            }
            Strip::street(
                width,
                if all {
                    Terminals::All
                } else {
                    Terminals::Ends {
                        source: 0,
                        target: width - 1,
                    }
                },
            )
        };
        let for_slot = |slot: &Slot| {
            if slot.is_node() {
                defaults.node.clone()
            } else {
                defaults.edge.clone()
            }
        };
        Ok(CellShape {
            defaults: strip.slots.iter().map(for_slot).collect(),
            strip,
        })
    }
}

fn own_cell(cell: &Node, all: bool, scope: &Scope, defaults: &GraphDefaults) -> Result<CellShape> {
    let [hubs, nodes, links, edges, source, target] = fields::read(
        cell,
        ["hubs", "nodes", "links", "edges", "source", "target"],
    )?;
    if hubs.len() + nodes.len() + links.len() + edges.len() > MOST_SLOTS {
        bail!(
            "the cell is over the limit of 1,000 nodes and edges; describe the system as a network"
        );
    }
    fields::list(nodes).map(drop).within("nodes")?;
    let mut node_slots: Vec<(Slot, Spec)> = Vec::new();
    for (key, list, role) in [
        ("hubs", hubs, SlotRole::Hub as fn(usize) -> SlotRole),
        ("nodes", nodes, SlotRole::Node),
    ] {
        for (index, row) in fields::optional_list(list).within(key)? {
            let (name, spec, _) = read_node(row, scope).within(index).within(key)?;
            node_slots.push((
                Slot {
                    name: name.into(),
                    role: role(node_slots.len()),
                },
                spec.completed(&defaults.node),
            ));
        }
    }
    let names = || node_slots.iter().map(|(slot, _)| slot.name.as_str());
    let find = |end: &Node| {
        fields::text(end)
            .and_then(|name| position(names(), name).ok_or_else(|| unknown("node", name, names())))
    };
    let mut slots: Vec<(Slot, Spec)> = Vec::new();
    for (key, list, sign, role) in [
        (
            "links",
            links,
            '>',
            SlotRole::Link as fn(usize, usize) -> SlotRole,
        ),
        ("edges", edges, '-', SlotRole::Edge),
    ] {
        for (index, row) in fields::optional_list(list).within(key)? {
            let read = || {
                let (spec, [name, from, to]) = Spec::read_with(row, scope, ["name", "from", "to"])?;
                let (from, to) = (find(from).within("from")?, find(to).within("to")?);
                let ends =
                    format_compact!("{}{sign}{}", node_slots[from].0.name, node_slots[to].0.name);
                let twins = slots
                    .iter()
                    .filter(|(slot, _)| slot.role == role(from, to))
                    .count();
                let unnamed = if twins == 0 {
                    ends
                } else {
                    format_compact!("{ends}({})", twins + 1)
                };
                let name = fields::optional_text(name)
                    .within("name")?
                    .map_or(unnamed, CompactString::from);
                Ok((
                    Slot {
                        name,
                        role: role(from, to),
                    },
                    spec.completed(&defaults.edge),
                ))
            };
            let slot = read().within(index).within(key)?;
            slots.push(slot);
        }
    }
    let end = |node: &Node, usual: usize| {
        if node.is_null() {
            Ok(usual)
        } else {
            find(node)
        }
    };
    let ends = Terminals::Ends {
        source: end(source, hubs.len()).within("source")?,
        target: end(target, node_slots.len() - 1).within("target")?,
    };
    let (slots, defaults): (Vec<Slot>, Vec<Spec>) = slots.into_iter().chain(node_slots).unzip();
    let taken = |index: usize, name: &str| {
        name.eq_ignore_ascii_case("count") || slots[..index].iter().any(|slot| slot.name == name)
    };
    if let Some((_, slot)) = slots
        .iter()
        .enumerate()
        .find(|(index, slot)| taken(*index, &slot.name))
    {
        bail!(
            "the name {} is already taken in this cell; choose another",
            quoted(&slot.name)
        );
    }
    Ok(CellShape {
        strip: Strip {
            slots,
            terminals: if all { Terminals::All } else { ends },
            is_ladder: false,
        },
        defaults,
    })
}

pub(super) fn build(builder: &mut Builder, node: &Node) -> Result<System> {
    let shape = CellShape::read(node, &builder.scope)?;
    let width = shape.strip.slots.len();
    let mut rows = Rows {
        table: Table::new(width),
        shared: vec![None; width],
        slots: vec![0; width],
        shape: &shape,
    };
    let (n, cells) = (node.get("n"), node.get("cells"));
    if n.is_null() == cells.is_null() {
        bail!("give either `n`, for n + 1 default cells, or a list of `cells`");
    }
    if cells.is_null() {
        let count = builder.scope.count(n, 0).within("n")? + 1;
        if count > limits::COMPONENTS {
            return Err(
                Error::new(format!("{}; lower n", limits::TOO_MANY_COMPONENTS)).within("n"),
            );
        }
        rows.add(builder, &vec![None; width], count)
            .map_err(|error| Error::new(error.cause()).within("defaults"))?;
    } else {
        let mut given = vec![None; width + 1];
        for (index, row) in fields::list(cells).within("cells")? {
            let mut add = || {
                given.fill(None);
                fields::read_into(
                    row,
                    shape
                        .strip
                        .slots
                        .iter()
                        .map(|slot| slot.name.as_str())
                        .chain(["count"]),
                    &mut given,
                )?;
                let count =
                    builder.count(given[width].unwrap_or(&Node::Null), rows.table.cells())?;
                rows.add(builder, &given, count)
            };
            add().within(index).within("cells")?;
        }
    }
    let table = rows.table;
    System::new(Kind::Strip(Arc::new(shape.strip)), table, Vec::new())
}

struct Rows<'a> {
    shape: &'a CellShape,
    table: Table,
    /// For each slot, the part of the cells that say nothing about it.
    shared: Vec<Option<u32>>,
    slots: Vec<u32>,
}

impl Rows<'_> {
    fn add(&mut self, builder: &mut Builder, given: &[Option<&Node>], count: usize) -> Result<()> {
        let first = self.table.cells();
        for (index, (slot, defaults)) in self
            .shape
            .strip
            .slots
            .iter()
            .zip(&self.shape.defaults)
            .enumerate()
        {
            let exists = slot.exists_in(first) || slot.exists_in(first + count - 1);
            let mut part = || match (given[index], self.shared[index]) {
                (Some(_), _) if !exists && slot.is_node() => {
                    bail!("a hub belongs to cell 0; describe it there")
                }
                (Some(_), _) if !exists => bail!(
                    "cell 0 has no {}, as no cell comes before it; remove it",
                    slot.name
                ),
                (Some(Node::Null), _) => bail!("a value is missing; give one, or remove the key"),
                (Some(node), _) => {
                    let spec = Spec::read(node, &builder.scope)?;
                    builder.part(&mut self.table, &spec, defaults)
                }
                (None, Some(shared)) => Ok(shared),
                (None, None) if slot.is_node() && !defaults.describes_a_part() => {
                    Ok(Table::IMPLIED)
                }
                (None, None) => match builder.part_or_default(
                    &mut self.table,
                    &Spec::default(),
                    defaults,
                    &mut self.shared[index],
                ) {
                    Err(error) if !exists && !error.is_cancelled() => Ok(Table::UNSET),
                    part => part,
                },
            };
            self.slots[index] = part().within(slot.name.as_str())?;
        }
        self.table.add_row(&self.slots, count, 0);
        Ok(())
    }
}
