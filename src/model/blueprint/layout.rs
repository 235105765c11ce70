//! A layout installs the listed rows, each with as many copies as its count says.

use std::sync::Arc;

use compact_str::{CompactString, format_compact};
use rustc_hash::FxHashMap;

use super::Blueprint;
use super::kinds::{KindRecipe, Street};
use crate::error::{Error, Result, Within, bail};
use crate::limits;
use crate::model::{
    Filling, Graph, Kind, Mode, Need, Params, Part, Parts, Strip, System, Table, Value,
};

/// This says what a count counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Counted {
    /// These are a row's copies, of which there may be none.
    Copies,
    /// These are the copies of a row with `required`, which is one member unless it has none.
    Group,
    /// These are the same copies, within their own system.
    GroupCopies,
    Cells,
    /// These are the cells after cell 0.
    Size,
}

#[derive(Clone, Debug)]
pub struct Count {
    pub row: usize,
    pub value: Value,
    pub counted: Counted,
}

pub fn check_required(required: usize, count: usize) -> Result<()> {
    if count > 0 && required > count {
        let cause = format!(
            "{required} are required, but the count is {count}; raise the count, or require fewer"
        );
        return Err(Error::new(cause).within("required"));
    }
    Ok(())
}

impl Count {
    /// Gives the row's number of cells, or of edges, in a system of this kind.
    fn cells(&self, kind: &Kind, params: &Params) -> Result<usize> {
        let count = self
            .value
            .count(params, usize::from(self.counted == Counted::Cells))?;
        if count >= limits::COMPONENTS + usize::from(self.counted != Counted::Size) {
            bail!("{}; lower the count", limits::TOO_MANY_COMPONENTS);
        }
        Ok(match (self.counted, kind) {
            (Counted::Group, _) => count.min(1),
            (Counted::Size, _) => count + 1,
            // The group of a row that is not installed is kept ready at its least size.
            (Counted::GroupCopies, &Kind::OutOf { k, .. }) => {
                check_required(k, count).map(|()| count.max(k))?
            }
            _ => count,
        })
    }
}

type Names = Arc<Vec<CompactString>>;

impl Blueprint {
    /// Gives the system of this kind that these parts make.
    pub(super) fn laid_out(&self, mut kind: Kind, parts: Parts, params: &Params) -> Result<System> {
        let of_row = |count: &Count| Ok((count.row, count.cells(&kind, params)? as u32));
        let counts: Vec<(usize, u32)> = self.counts.iter().map(of_row).collect::<Result<_>>()?;
        let mut table = self.listed.clone();
        table.parts = parts;
        let mut names = self.names.clone();
        match (&self.kind, &mut kind) {
            _ if counts.is_empty() => {}
            (KindRecipe::Network(listed), Kind::Network(graph)) => {
                (*graph, table, names) = with_edges(listed, table, &self.names, &counts)?
            }
            _ => table = table.with_counts(counts.iter().copied()),
        }
        if let (KindRecipe::Street(street), Kind::Strip(strip)) = (&self.kind, &kind) {
            table = widened(street, strip, table).within("width")?;
        }
        let lifted = lift_failovers(&mut table.parts);
        if !counts.is_empty() || !lifted.is_empty() {
            table = table.installed(|part| lifted.get(&part).map_or(&[], Vec::as_slice));
            check_cells(&kind, &table)?;
        }
        let is_series = matches!(
            kind,
            Kind::OutOf {
                k: 1,
                mode: Mode::F
            } | Kind::Shared
        );
        if table.cells() == 0 && !is_series {
            kind = Kind::OutOf {
                k: 1,
                mode: Mode::G,
            };
        }
        let mut system = System::new(kind, table, names)?;
        system.name.clone_from(&self.name);
        system.notes.clone_from(&self.notes);
        system.is_row = self.is_row;
        Ok(system)
    }
}

/// A block that fails over is one event, so what it needs in series moves onto its row. Gives that.
fn lift_failovers(parts: &mut Parts) -> FxHashMap<u32, Vec<Need>> {
    let dependent = |(part, block): (u32, &Arc<System>)| {
        let has_failover = parts.operation(part)?.failover.is_some();
        (has_failover && block.needs_shared_parts)
            .then(|| block.without_needs())?
            .map(|lifted| (part, lifted))
    };
    let lifted: Vec<_> = parts.blocks().filter_map(dependent).collect();
    let close = |(part, (block, needs)): (u32, (Arc<System>, Vec<Need>))| {
        parts.set_pattern(parts.pattern_of(part), Part::Block(block));
        (part, needs)
    };
    lifted.into_iter().map(close).collect()
}

/// Gives each row of edges its copies.
fn with_edges(
    listed: &Graph,
    table: Table,
    given: &Names,
    counts: &[(usize, u32)],
) -> Result<(Arc<Graph>, Table, Names)> {
    let mut copies = vec![1; listed.edges.len()];
    counts
        .iter()
        .for_each(|&(row, count)| copies[row] = count as usize);
    if copies.iter().sum::<usize>() > limits::COMPONENTS {
        bail!("{}; lower a count", limits::TOO_MANY_COMPONENTS);
    }
    let mut graph = Graph {
        edges: Vec::new(),
        row_ends: Vec::new(),
        ..listed.clone()
    };
    let (mut slots, mut names) = (Vec::new(), Vec::new());
    for (row, filling) in table.fillings(0).enumerate() {
        let Some(&count) = copies.get(row) else {
            slots.push(filling);
            continue;
        };
        if let Some(name) = given.get(row).filter(|name| !name.is_empty()) {
            let numbered = |copy: usize| {
                if count == 1 {
                    name.clone()
                } else {
                    format_compact!("{name}[{copy}]")
                }
            };
            names.resize(slots.len(), CompactString::default());
            names.extend((1..=count).map(numbered));
        }
        slots.resize(slots.len() + count, filling);
        graph.edges.resize(slots.len(), listed.edges[row]);
        graph.row_ends.push(slots.len());
    }
    Ok((
        Arc::new(graph),
        table.into_single_row(&slots),
        Arc::new(names),
    ))
}

/// Gives the cells of a street the slots of another width.
fn widened(street: &Street, strip: &Strip, table: Table) -> Result<Table> {
    let slot_in = |strip: &Strip, name: &str| strip.slots.iter().position(|slot| slot.name == name);
    if let Some(name) = street
        .described
        .iter()
        .find(|name| slot_in(strip, name).is_none())
    {
        bail!("a cell describes {name}, which a street of this width does not have; keep it wider");
    }
    let listed: Vec<Option<usize>> = strip
        .slots
        .iter()
        .map(|slot| slot_in(&street.listed, &slot.name))
        .collect();
    let mut widened = Table::new(strip.slots.len());
    for (row, (count, _)) in table.rows().enumerate() {
        let old: Vec<Filling> = table.fillings(row).collect();
        let slots = strip.slots.iter().zip(&listed);
        let fillings = slots.map(|(slot, listed)| {
            listed
                .map(|at| old[at])
                .or(street.usual[usize::from(slot.is_node())])
        });
        let Some(fillings) = fillings.collect::<Option<Vec<Filling>>>() else {
            bail!(
                "a wider street has parts that no cell describes; give them figures under `defaults`"
            );
        };
        widened.add_filled_row(&fillings, count, 0);
    }
    (widened.parts, widened.lists) = (table.parts, table.lists);
    Ok(widened.installed(|_| &[]))
}

/// Fails where a cell repeats that cannot.
fn check_cells(kind: &Kind, table: &Table) -> Result<()> {
    for run in table.runs(table.cells()).filter(|run| run.count > 1) {
        match kind {
            Kind::Strip(_) if run.slots.contains(&Parts::UNSET) => {
                bail!(
                    "the copies of cell 0 have links without figures; give the strip a default edge"
                )
            }
            Kind::Matrix(product)
                if product.matrices[run.shape].rows() != product.matrices[run.shape].columns() =>
            {
                bail!(
                    "size mismatch: {} is not square, so it cannot repeat; keep its count at 1",
                    product.matrices[run.shape].name
                )
            }
            _ => {}
        }
    }
    Ok(())
}
