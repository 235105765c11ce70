//! Ladders and strips: one cell's shape, and the values of each cell.

use std::sync::Arc;

use compact_str::{CompactString, format_compact};

use super::description::{Alternatives, Description, Family};
use super::graph::{DEFAULTS, GraphDefaults, node_row, read_node};
use crate::error::{Error, Result, Within, bail, unknown};
use crate::limits;
use crate::model::blueprint::{Blueprint, Count, Counted, KindRecipe, Street};
use crate::model::{Filling, Kind, MOST_SLOTS, Parts, Slot, SlotRole, Strip, Table, Terminals};
use crate::scenario::Node;
use crate::scenario::grammar::field::{CELL_COUNT, FROM, NAME, TO, check_keys};
use crate::scenario::grammar::{
    AllowedParts, Defaults, Field, Form, PartReader, RowRole, Rows, Scope, Spec, mapping,
};
use crate::text::{position, quoted};

const fn cells(parts: &'static Rows) -> Field {
    Field::new(
        "cells",
        Form::Rows(parts),
        "The parts of each cell, from cell 0 on",
    )
    .required()
}

pub const N: Field = Field::new("n", Form::Size, "Cells 0 to n, all with the defaults");
const CELLS: Field = cells(&Rows {
    role: RowRole::Cell(None),
    fields: &[CELL_COUNT],
    leading: 0,
});
const LADDER_CELLS: Field = cells(&Rows {
    role: RowRole::Cell(Some(&["a", "b", "c", "S", "T"])),
    fields: &[CELL_COUNT],
    leading: 0,
});
const TERMINAL: Field = Field::new(
    "terminal",
    Form::Choice(&["T", "S", "all"]),
    "What S0 must reach: the last T, the last S, or every node",
);
const TERMINALS: Field = Field::new(
    "terminals",
    Form::Choice(&["ends", "all"]),
    "The nodes that must stay connected",
);
const SHAPE: Field = Field::new("shape", Form::Choice(&["street"]), "A grid");
const WIDTH: Field = Field::new(
    "width",
    Form::Count { least: 1 },
    "The nodes in one column of a street",
)
.required();

const NODE_ROWS: Form = Form::Rows(&Rows {
    role: RowRole::Node,
    fields: &node_row(8),
    leading: 1,
});
const EDGE: [Field; 3] = [FROM.wide(6), TO.wide(6), NAME];
const EDGE_ROWS: Form = Form::Rows(&Rows {
    role: RowRole::Edge,
    fields: &EDGE,
    leading: 2,
});
const NODES: Field = Field::new("nodes", NODE_ROWS, "The nodes of each cell").required();
const EDGES: Field = Field::new("edges", EDGE_ROWS, "Edges within a cell");
const LINKS: Field = Field::new("links", EDGE_ROWS, "Edges from the previous cell");
const HUBS: Field = Field::new("hubs", NODE_ROWS, "Nodes that exist once, for all cells");
const SOURCE: Field = Field::new(
    "source",
    Form::Text,
    "A node of cell 0; by default the first",
);
const TARGET: Field = Field::new(
    "target",
    Form::Text,
    "A node of the last cell; by default the last",
);
const OWN_CELL: [Field; 6] = [NODES, EDGES, LINKS, HUBS, SOURCE, TARGET];
const CELL: Field = Field::new("cell", Form::Group(&OWN_CELL), "A cell of your own");

const SIZED: Alternatives = Alternatives {
    sides: [&[N], &[CELLS]],
    advice: "give either `n`, for n + 1 default cells, or a list of `cells`",
};

pub const LADDER: Description = Description {
    name: "ladder",
    about: "Two rails joined by rungs, as a protected backbone",
    fields: &[N, LADDER_CELLS, TERMINAL, DEFAULTS],
    alternatives: &[SIZED],
    templates: &[("", "n: 4, defaults: {edge: {p: 0.99}}")],
    family: Family::Ladder,
    reach: AllowedParts::Anything,
    defaults: |node, scope| Ok(CellShape::ladder(node, scope)?.into_defaults(node)),
    read: |node, parts| read(node, CellShape::ladder(node, parts.scope)?.strip, parts),
};

pub const STRIP: Description = Description {
    name: "strip",
    about: "A network that repeats one cell, as a street grid",
    fields: &[N, CELLS, TERMINALS, SHAPE, WIDTH, CELL, DEFAULTS],
    alternatives: &[
        Alternatives {
            sides: [&[SHAPE, WIDTH], &[CELL]],
            advice: "a strip needs either `shape: street` with a `width`, or a `cell` of your own",
        },
        SIZED,
    ],
    templates: &[
        (
            "",
            "shape: street, width: 3, n: 4, defaults: {edge: {p: 0.99}}",
        ),
        (
            " of your own cell",
            "n: 4, defaults: {edge: {p: 0.99}}, cell: {nodes: [A, B], \
            edges: [{from: A, to: B}], links: [{from: A, to: A}, {from: B, to: B}]}",
        ),
    ],
    family: Family::Strip,
    reach: AllowedParts::Anything,
    defaults: |node, scope| Ok(CellShape::strip(node, scope)?.into_defaults(node)),
    read: |node, parts| read(node, CellShape::strip(node, parts.scope)?.strip, parts),
};

/// This holds a cell's shape, and for each slot what its parts take their missing figures from.
pub struct CellShape {
    pub strip: Strip,
    pub defaults: Vec<Spec>,
}

impl CellShape {
    /// Returns a cell with nothing in it, to stand in for one that cannot be read.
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

    fn with_defaults(strip: Strip, defaults: GraphDefaults) -> CellShape {
        let of = |slot: &Slot| {
            if slot.is_node() {
                &defaults.node
            } else {
                &defaults.edge
            }
        };
        CellShape {
            defaults: strip.slots.iter().map(of).cloned().collect(),
            strip,
        }
    }

    pub fn ladder(node: &Node, scope: &Scope) -> Result<CellShape> {
        let terminals = match TERMINAL.choice(node)? {
            "all" => Terminals::All,
            rail => Terminals::Ends {
                source: 0,
                target: usize::from(rail == "T"),
            },
        };
        Ok(CellShape::with_defaults(
            Strip::ladder(terminals),
            GraphDefaults::read(node, scope)?,
        ))
    }

    pub fn strip(node: &Node, scope: &Scope) -> Result<CellShape> {
        let defaults = GraphDefaults::read(node, scope)?;
        let all = TERMINALS.choice(node)? == "all";
        if !CELL.of(node).is_null() {
            return own_cell(CELL.of(node), all, scope, &defaults).within(CELL.key);
        }
        SHAPE.choice(node)?;
        let width = WIDTH.count(WIDTH.of(node), scope)?;
        Ok(CellShape::with_defaults(
            Strip::street(width, all).within(WIDTH.key)?,
            defaults,
        ))
    }

    fn into_defaults(self, node: &Node) -> Defaults {
        // A link can do without figures only in a strip of one row, as cell 0 has no links.
        let is_lone = CELLS.of(node).len() <= 1 || !CELL_COUNT.of(CELLS.of(node).item(0)).is_null();
        let bears = |(slot, spec): (&Slot, &Spec)| {
            if slot.is_node() {
                spec.describes_a_part()
            } else {
                is_lone && (spec.reference().is_some() || Spec::default().part(spec).is_ok())
            }
        };
        Defaults {
            bearing: self
                .strip
                .slots
                .iter()
                .zip(&self.defaults)
                .map(bears)
                .collect(),
            specs: self.defaults,
        }
    }
}

fn own_cell(cell: &Node, all: bool, scope: &Scope, defaults: &GraphDefaults) -> Result<CellShape> {
    check_keys(cell, &OWN_CELL)?;
    let [nodes, edges, links, hubs, source, target] = OWN_CELL.map(|field| field.of(cell));
    if hubs.len() + nodes.len() + links.len() + edges.len() > MOST_SLOTS {
        bail!(
            "the cell is over the limit of 1,000 nodes and edges; describe the system as a network"
        );
    }
    let mut node_slots: Vec<(Slot, Spec)> = Vec::new();
    for (list, role) in [
        (HUBS, SlotRole::Hub as fn(usize) -> SlotRole),
        (NODES, SlotRole::Node),
    ] {
        list.each_row(cell, |_, row| {
            let (name, spec, _) = read_node(row, scope)?;
            let slot = Slot {
                name: name.into(),
                role: role(node_slots.len()),
            };
            node_slots.push((slot, spec.completed(&defaults.node)));
            Ok(())
        })?;
    }
    let names = || node_slots.iter().map(|(slot, _)| slot.name.as_str());
    let find = |end: &Node| {
        mapping::text(end)
            .and_then(|name| position(names(), name).ok_or_else(|| unknown("node", name, names())))
    };
    let mut slots: Vec<(Slot, Spec)> = Vec::new();
    for (list, sign, role) in [
        (LINKS, '>', SlotRole::Link as fn(usize, usize) -> SlotRole),
        (EDGES, '-', SlotRole::Edge),
    ] {
        list.each_row(cell, |_, row| {
            let (spec, [from, to, name]) = Spec::read_with(row, scope, &EDGE)?;
            let from = find(from).within(FROM.key)?;
            let to = find(to).within(TO.key)?;
            let ends =
                format_compact!("{}{sign}{}", node_slots[from].0.name, node_slots[to].0.name);
            let role = role(from, to);
            let unnamed = match slots.iter().filter(|(slot, _)| slot.role == role).count() {
                0 => ends,
                twins => format_compact!("{ends}({})", twins + 1),
            };
            let name = NAME
                .optional_text(name)?
                .map_or(unnamed, CompactString::from);
            slots.push((Slot { name, role }, spec.completed(&defaults.edge)));
            Ok(())
        })?;
    }
    let end = |node: &Node, usual: usize| {
        if node.is_null() {
            Ok(usual)
        } else {
            find(node)
        }
    };
    let ends = Terminals::Ends {
        source: end(source, hubs.len()).within(SOURCE.key)?,
        target: end(target, node_slots.len() - 1).within(TARGET.key)?,
    };
    let (slots, defaults): (Vec<Slot>, Vec<Spec>) = slots.into_iter().chain(node_slots).unzip();
    let taken = |index: usize, name: &str| {
        name.eq_ignore_ascii_case(CELL_COUNT.key)
            || slots[..index].iter().any(|slot| slot.name == name)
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

fn read(node: &Node, strip: Strip, parts: &mut PartReader) -> Result<Blueprint> {
    let width = strip.slots.len();
    // Cell 0 has no links, but its row needs them if it is the last or if a param may repeat it.
    let first_count = CELL_COUNT
        .of(CELLS.of(node).iter().next().unwrap_or(&Node::Null))
        .as_text();
    let may_repeat =
        CELLS.of(node).len() <= 1 || first_count.is_some_and(|count| parts.scope.is_param(count));
    let mut given = vec![None; width + 1];
    let mut slots = vec![Filling::default(); width];
    parts.table = Table::new(width);
    let mut add = |parts: &mut PartReader, given: &[Option<&Node>], count: usize| {
        let first = parts.table.cells();
        for (index, slot) in strip.slots.iter().enumerate() {
            let exists = slot.exists_in(first) || slot.exists_in(first + count - 1);
            let part = part_in(parts, index, slot, given[index], exists, may_repeat);
            slots[index] = part.within(slot.name.as_str())?;
        }
        parts.table.add_filled_row(&slots, count, 0);
        Ok(())
    };
    if N.of(node).is_null() {
        let keys = strip
            .slots
            .iter()
            .map(|slot| slot.name.as_str())
            .chain([CELL_COUNT.key]);
        CELLS.each_row(node, |index, row| {
            parts.place = (CELLS.key, index as u32);
            given.fill(None);
            mapping::read_into(row, keys.clone(), &mut given)?;
            let count = parts.count(
                &CELL_COUNT,
                given[width].unwrap_or(&Node::Null),
                Counted::Cells,
            )?;
            add(parts, &given, count)
        })?;
    } else {
        let count = N.count(N.of(node), parts.scope)? + 1;
        if count > limits::COMPONENTS {
            return Err(
                Error::new(format!("{}; lower n", limits::TOO_MANY_COMPONENTS)).within(N.key),
            );
        }
        let in_defaults = |error: Error| {
            if error.is_rooted() {
                error
            } else {
                error.without_place().within(DEFAULTS.key)
            }
        };
        add(parts, &given, count).map_err(in_defaults)?;
        let value = N
            .bound(N.of(node), parts.scope)?
            .filter(|n| n.param.is_some());
        parts.counts.extend(value.map(|value| Count {
            row: 0,
            value,
            counted: Counted::Size,
        }));
    }
    let kind = kind_of(node, strip, parts)?;
    Ok(parts.blueprint(kind, Vec::new()))
}

/// A street whose width names a param must be ready for slots that it lacks now.
fn kind_of(node: &Node, listed: Strip, parts: &mut PartReader) -> Result<KindRecipe> {
    let Some(width) = WIDTH
        .bound(WIDTH.of(node), parts.scope)?
        .filter(|width| width.param.is_some())
    else {
        return Ok(KindRecipe::Fixed(Kind::Strip(Arc::new(listed))));
    };
    let is_described = |slot: &&Slot| {
        CELLS
            .of(node)
            .iter()
            .any(|cell| !cell.get(&slot.name).is_null())
    };
    parts.place = ("", 0);
    let usual = [
        parts.part(&Spec::default(), 0),
        parts.node(&Spec::default(), listed.slots.len() - 1),
    ];
    Ok(KindRecipe::Street(Box::new(Street {
        described: listed
            .slots
            .iter()
            .filter(is_described)
            .map(|slot| slot.name.clone())
            .collect(),
        usual: usual.map(Result::ok),
        listed,
        width,
    })))
}

/// Returns the part in one slot of a row. The last row repeats, so it may need the links that it
/// lacks.
#[inline]
fn part_in(
    parts: &mut PartReader,
    index: usize,
    slot: &Slot,
    given: Option<&Node>,
    exists: bool,
    may_repeat: bool,
) -> Result<Filling> {
    const UNSET: Filling = Filling {
        part: Parts::UNSET,
        needs: 0,
    };
    match given {
        Some(_) if !exists && slot.is_node() => bail!("a hub belongs to cell 0; describe it there"),
        Some(_) if !exists => bail!(
            "cell 0 has no {}, as no cell comes before it; remove it",
            slot.name
        ),
        Some(Node::Null) => bail!("a value is missing; give one, or remove the key"),
        Some(node) => match Spec::read(node, parts.scope)? {
            spec if slot.is_node() && (!spec.needs.is_null() || spec.practice.is_some()) => {
                parts.node(&spec, index)
            }
            spec => parts.part(&spec, index),
        },
        None if slot.is_node() && !parts.defaults.specs[index].describes_a_part() => {
            parts.node(&Spec::default(), index)
        }
        None if !exists && !slot.is_node() && !may_repeat => Ok(UNSET),
        None => match parts.part(&Spec::default(), index) {
            Err(error) if !exists && !error.is_cancelled() => Ok(UNSET),
            part => part,
        },
    }
}
