//! A kind says how a system's components are arranged, and all that follows from that alone.

use std::ops::Range;
use std::sync::Arc;

use compact_str::CompactString;

use super::{
    Address, Capacity, Graph, Position, Product, Run, Standby, Strip, Table, Terminals, amount_text,
};
use crate::text::{counted, position};

/// A mode says whether k counts working components (`G`) or failed ones (`F`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    G,
    F,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Series is 1-out-of-n:F and parallel is 1-out-of-n:G.
    OutOf {
        k: usize,
        mode: Mode,
    },
    Consecutive {
        k: usize,
        mode: Mode,
        circular: bool,
    },
    Capacity(Capacity),
    Strip(Arc<Strip>),
    Network(Arc<Graph>),
    Matrix(Arc<Product>),
    Standby(Standby),
    /// A scenario's shared parts are listed, but not arranged.
    Shared,
}

/// An arrangement says what a table's cells and slots stand for. Every kind that is a plain list
/// shares the first.
#[derive(Clone, Copy)]
pub enum Arrangement<'a> {
    List,
    Strip(&'a Strip),
    Network(&'a Graph),
    Matrix(&'a Product),
    Shared,
}

impl Kind {
    #[inline]
    pub fn arrangement(&self) -> Arrangement<'_> {
        match self {
            Kind::OutOf { .. }
            | Kind::Consecutive { .. }
            | Kind::Capacity(_)
            | Kind::Standby(_) => Arrangement::List,
            Kind::Shared => Arrangement::Shared,
            Kind::Strip(strip) => Arrangement::Strip(strip),
            Kind::Network(graph) => Arrangement::Network(graph),
            Kind::Matrix(product) => Arrangement::Matrix(product),
        }
    }

    /// Tells whether the copies of one row can change places without changing the system.
    pub fn is_symmetric(&self) -> bool {
        matches!(
            self,
            Kind::OutOf { .. } | Kind::Capacity(_) | Kind::Standby(_)
        )
    }

    /// Tells whether one unit's failure or repair changes the rates of another. The units are then
    /// no events of their own, and only the whole is one.
    pub fn units_interact(&self) -> bool {
        match self {
            Kind::Standby(_) => true,
            Kind::OutOf { .. }
            | Kind::Consecutive { .. }
            | Kind::Capacity(_)
            | Kind::Strip(_)
            | Kind::Network(_)
            | Kind::Matrix(_)
            | Kind::Shared => false,
        }
    }

    /// Says why the results are not linear in each part, if they are not. No gate over the parts
    /// then describes the system.
    pub fn why_not_linear(&self) -> Option<&'static str> {
        match self {
            Kind::Matrix(_) => Some(
                "a failure may help in a matrix product, so the frequency is not linear in its parts",
            ),
            Kind::Standby(_) => Some(
                "the units of a standby group wait for each other, so one cannot be varied alone; give it a param and sweep that",
            ),
            Kind::OutOf { .. }
            | Kind::Consecutive { .. }
            | Kind::Capacity(_)
            | Kind::Strip(_)
            | Kind::Network(_)
            | Kind::Shared => None,
        }
    }

    /// Says why no system of this kind has a formula in n, if none has.
    pub fn why_no_formula(&self) -> Option<&'static str> {
        match self {
            Kind::Network(_) => Some(
                "a network has no size n, so there is no formula in n; describe a repeating one as a strip",
            ),
            Kind::Standby(_) => Some(
                "there is no formula, as a standby group is a Markov chain that grows with n, and no matrix repeats; sweep n instead",
            ),
            Kind::OutOf { .. }
            | Kind::Consecutive { .. }
            | Kind::Capacity(_)
            | Kind::Strip(_)
            | Kind::Matrix(_)
            | Kind::Shared => None,
        }
    }

    pub fn k_mut(&mut self) -> Option<(&mut usize, Mode)> {
        match self {
            Kind::OutOf { k, mode } | Kind::Consecutive { k, mode, .. } => Some((k, *mode)),
            Kind::Standby(group) => group.capacity.is_none().then_some((&mut group.k, Mode::G)),
            Kind::Capacity(_)
            | Kind::Strip(_)
            | Kind::Network(_)
            | Kind::Matrix(_)
            | Kind::Shared => None,
        }
    }

    /// Describes a system of this kind and size n in a few words, such as "5-out-of-8:G".
    pub fn describe(&self, n: usize) -> String {
        match self {
            Kind::OutOf { k, mode } => match (k, mode) {
                (1, Mode::F) => format!("series of {n}"),
                (1, Mode::G) => format!("parallel of {n}"),
                _ => format!("{k}-out-of-{n}:{mode:?}"),
            },
            Kind::Consecutive { k, mode, circular } => {
                let shape = if *circular { "circular " } else { "" };
                format!("{shape}consecutive {k}-out-of-{n}:{mode:?}")
            }
            Kind::Strip(strip) => {
                let shape = if strip.is_ladder { "ladder" } else { "strip" };
                let name = |cell, node: usize| strip.part_name(cell, strip.node_slots()[node]);
                match strip.terminals {
                    Terminals::All => format!("{shape} of cells 0..{n}, all terminals"),
                    Terminals::Ends { source, target } => {
                        format!("{shape} {} to {}", name(0, source), name(n, target))
                    }
                }
            }
            Kind::Network(graph) => format!(
                "network of {}, {}, {}",
                counted(graph.nodes.len(), "node"),
                counted(graph.edges.len(), "link"),
                counted(graph.terminals.len(), "terminal")
            ),
            Kind::Matrix(_) => format!("matrix product of {}", counted(n, "cell")),
            Kind::Capacity(own) => format!(
                "{} for {}",
                counted(n, "unit"),
                amount_text(&own.demand, &own.unit)
            ),
            Kind::Standby(Standby {
                k, crews, capacity, ..
            }) => {
                let crews = crews.map(|crews| format!(" with {}", counted(crews, "crew")));
                let rule: String = match capacity {
                    Some(own) => format!("of {n} for {}", amount_text(&own.demand, &own.unit)),
                    None => format!("{k}-out-of-{n}"),
                };
                format!("standby {rule}{}", crews.unwrap_or_default())
            }
            Kind::Shared => "shared parts".into(),
        }
    }
}

impl Arrangement<'_> {
    /// Counts the cells besides the n that size n counts. A network has no n.
    pub fn uncounted_cells(self) -> Option<usize> {
        match self {
            Arrangement::List | Arrangement::Matrix(_) => Some(0),
            Arrangement::Strip(_) => Some(1),
            Arrangement::Network(_) | Arrangement::Shared => None,
        }
    }

    /// `given` are a list's names by row, or a network's by edge; empty where there is none.
    pub fn name(self, given: &[CompactString], run: &Run, at: Position) -> String {
        let given = |index: usize| given.get(index).filter(|name| !name.is_empty());
        let Position { cell, slot } = at;
        match self {
            Arrangement::List | Arrangement::Shared => match given(run.row) {
                Some(name) if run.count > 1 => format!("{name}[{}]", cell - run.first_cell + 1),
                Some(name) => name.to_string(),
                None => format!("#{}", cell + 1),
            },
            Arrangement::Strip(strip) => strip.part_name(cell, slot),
            Arrangement::Network(graph) => match slot.checked_sub(graph.edges.len()) {
                Some(node) => graph.nodes[node].to_string(),
                None => given(slot).map_or_else(|| format!("#{}", slot + 1), ToString::to_string),
            },
            Arrangement::Matrix(product) => {
                let variable = &product.matrices[run.shape].variables[slot];
                format!("{variable}@{}", cell + 1)
            }
        }
    }

    pub fn address(
        self,
        given: &[CompactString],
        run: &Run,
        Position { cell, slot }: Position,
    ) -> Address {
        match self {
            Arrangement::List => Address::Row(run.row),
            Arrangement::Shared => Address::Shared(given[run.row].clone()),
            Arrangement::Strip(strip) => Address::InRow(cell, strip.slots[slot].name.clone()),
            Arrangement::Network(graph) => match slot.checked_sub(graph.edges.len()) {
                Some(node) => Address::Node(graph.nodes[node].clone()),
                None => Address::Row(graph.row_ends.partition_point(|&end| end <= slot)),
            },
            Arrangement::Matrix(product) => {
                Address::InRow(run.row, product.matrices[run.shape].variables[slot].clone())
            }
        }
    }

    /// Gives the cells and slots at an address, if there is a part there.
    pub fn locate(
        self,
        given: &[CompactString],
        table: &Table,
        address: &Address,
    ) -> Option<(Range<usize>, Range<usize>)> {
        let one = |index: usize| index..index + 1;
        let run_of = |row: usize| table.runs(table.cells()).find(|run| run.row == row);
        let slot_of = |strip: &Strip, name: &str| {
            position(strip.slots.iter().map(|slot| slot.name.as_str()), name).map(one)
        };
        match (self, address) {
            (Arrangement::Shared, Address::Shared(name)) => Some((
                one(position(given.iter().map(CompactString::as_str), name)?),
                0..1,
            )),
            (Arrangement::List, &Address::Row(row)) => Some((run_of(row)?.cells(), 0..1)),
            (Arrangement::Strip(strip), Address::InRow(cell, name)) if *cell < table.cells() => {
                Some((one(*cell), slot_of(strip, name)?))
            }
            (Arrangement::Strip(strip), Address::InEveryCell(name)) => {
                Some((0..table.cells(), slot_of(strip, name)?))
            }
            (Arrangement::Network(graph), &Address::Row(row)) => {
                let end = *graph.row_ends.get(row)?;
                let start = row.checked_sub(1).map_or(0, |row| graph.row_ends[row]);
                (start < end).then_some((0..1, start..end))
            }
            (Arrangement::Network(graph), Address::Node(name)) => {
                let node = graph.nodes.iter().position(|node| node == name)?;
                Some((0..1, one(graph.node_slot(node))))
            }
            (Arrangement::Matrix(product), Address::InRow(row, name)) => {
                let run = run_of(*row)?;
                let variables = &product.matrices[run.shape].variables;
                Some((
                    run.cells(),
                    one(variables.iter().position(|own| own == name)?),
                ))
            }
            _ => None,
        }
    }
}
