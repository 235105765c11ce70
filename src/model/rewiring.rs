//! Networks that are made from a system: a strip written out, or one with other terminals or links.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Filling, Graph, Kind, Operation, Part, Parts, Position, Strip, System, Table};
use crate::error::{Error, Result, bail};
use crate::number::Exact;

/// A strip of more edges and nodes than this is not written out.
const MOST_SLOTS: usize = 200_000;

type PartOfLength<'a> = Box<dyn Fn(Option<&Exact>) -> Result<Part> + 'a>;

/// This says what a link that is added to a network would be like.
pub struct NewLinks<'a> {
    /// Gives the link's length between two nodes, where that is known.
    pub km: Box<dyn Fn(usize, usize) -> Option<Exact> + 'a>,
    pub part: PartOfLength<'a>,
    /// It is serviced and tested as the default edge is.
    pub operation: Operation,
    /// Tells whether the link's length decides its failure rate.
    pub goes_by_length: bool,
    /// It has the default edge's list of needs.
    pub needs: u32,
}

/// This holds a graph, and what is in its edges and nodes.
struct Wiring {
    graph: Graph,
    edges: Vec<Filling>,
    nodes: Vec<Filling>,
}

impl Wiring {
    fn link(&mut self, ends: (usize, usize), filling: Filling) {
        self.graph.edges.push(ends);
        self.graph.row_ends.push(self.graph.edges.len());
        self.edges.push(filling);
    }

    fn node(&mut self, name: &str, filling: Filling) -> usize {
        self.graph.nodes.push(name.into());
        self.nodes.push(filling);
        self.nodes.len() - 1
    }

    fn into_system(self, table: Table, like: &System) -> Result<Arc<System>> {
        let table = table.into_single_row(&[self.edges, self.nodes].concat());
        let mut system: System =
            System::new(Kind::Network(Arc::new(self.graph)), table, Arc::default())?;
        system.name.clone_from(&like.name);
        system.demand.clone_from(&like.demand);
        like.sharing
            .clone()
            .map_or(Ok(system.clone()), |sharing| system.sharing(sharing))
            .map(Arc::new)
    }
}

impl System {
    pub fn as_graph(&self) -> Option<&Arc<Graph>> {
        if let Kind::Network(graph) = &self.kind {
            Some(graph)
        } else {
            None
        }
    }

    fn wiring(&self) -> Result<Wiring> {
        match &self.kind {
            Kind::Network(graph) => {
                let mut edges: Vec<Filling> = self.table.fillings(0).collect();
                Ok(Wiring {
                    graph: (**graph).clone(),
                    nodes: edges.split_off(graph.edges.len()),
                    edges,
                })
            }
            Kind::Strip(strip) => Ok(self.written_out(strip, self.table.cells())?.0),
            _ => bail!("only a network, a ladder or a strip has nodes and links"),
        }
    }

    fn written_out(&self, strip: &Strip, cells: usize) -> Result<(Wiring, Vec<Position>)> {
        if cells * self.table.width() > MOST_SLOTS {
            return Err(Error::too_large(
                "a strip of over 200,000 edges and nodes is too long to take as a network; lower n",
            ));
        }
        let (graph, places): (Graph, Vec<Position>) = strip.unrolled(cells);
        let runs = self.table.runs(cells);
        let rows: Vec<usize> = runs
            .flat_map(|run| run.cells().map(move |_| run.row))
            .collect();
        let filling = |at: &Position| Filling {
            part: self.table.slots_of(rows[at.cell])[at.slot],
            needs: self.table.list_of(rows[at.cell], at.slot),
        };
        let mut edges: Vec<Filling> = places.iter().map(filling).collect();
        let nodes: Vec<Filling> = edges.split_off(graph.edges.len());
        Ok((
            Wiring {
                graph,
                edges,
                nodes,
            },
            places,
        ))
    }

    /// Gives a strip of so many cells as a network, and the place in the strip of each of its slots.
    pub fn unrolled(&self, strip: &Strip, cells: usize) -> Result<(Arc<System>, Vec<Position>)> {
        let (wiring, places): (Wiring, Vec<Position>) = self.written_out(strip, cells)?;
        Ok((wiring.into_system(self.table.clone(), self)?, places))
    }

    /// Gives a network as it is, and a strip written out as one.
    pub fn as_network(self: &Arc<Self>) -> Result<Arc<System>> {
        match self.kind {
            Kind::Network(_) => Ok(self.clone()),
            _ => self.wiring()?.into_system(self.table.clone(), self),
        }
    }

    /// Gives the system with another part in place of every copy of the named block.
    pub fn replacing(self: &Arc<Self>, name: &str, new: &Part) -> Result<Arc<System>> {
        self.replacing_once(name, new, &mut FxHashMap::default())
    }

    fn replacing_once(
        self: &Arc<Self>,
        name: &str,
        new: &Part,
        done: &mut FxHashMap<*const System, Arc<System>>,
    ) -> Result<Arc<System>> {
        if self.depth == 0 && self.sharing.is_none() {
            return Ok(self.clone());
        } else if let Some(known) = done.get(&Arc::as_ptr(self)) {
            return Ok(known.clone());
        }
        let mut system: System = (**self).clone();
        let mut table: Table = self.table.clone();
        for (part, block) in self.used_blocks() {
            let own: Part = if block.name.as_deref() == Some(name) {
                new.clone()
            } else {
                Part::Block(block.replacing_once(name, new, done)?)
            };
            table.parts.set_pattern(table.parts.pattern_of(part), own);
        }
        if let Some(sharing) = &mut system.sharing {
            sharing.system = sharing.system.replacing_once(name, new, done)?;
        }
        let system: Arc<System> = Arc::new(system.with_table(table)?);
        done.insert(Arc::as_ptr(self), system.clone());
        Ok(system)
    }

    /// Counts the copies of the named block, at every depth and among the shared parts.
    pub fn copies_of(&self, name: &str) -> usize {
        let inside = |(part, block): (u32, &Arc<System>)| {
            let each: usize = if block.name.as_deref() == Some(name) {
                1
            } else {
                block.copies_of(name)
            };
            each * self.copies[&part].count
        };
        let shared = self
            .sharing
            .iter()
            .map(|sharing| sharing.system.copies_of(name));
        self.used_blocks().map(inside).chain(shared).sum()
    }

    /// Gives the network that works while the site reaches at least one of the sources.
    pub fn for_site(&self, site: usize, sources: &[usize]) -> Result<Arc<System>> {
        let mut wiring = self.wiring()?;
        let source = match *sources {
            [only] => only,
            _ => {
                let any = wiring.node("", Filling::default());
                sources.iter().for_each(|&source| {
                    wiring.link(
                        (source, any),
                        Filling {
                            part: Parts::PERFECT,
                            needs: 0,
                        },
                    )
                });
                any
            }
        };
        wiring.graph.terminals = vec![site.min(source), site.max(source)];
        wiring.into_system(self.table.clone(), self)
    }

    pub fn with_link(
        &self,
        ends: (usize, usize),
        part: Part,
        operation: Operation,
        needs: u32,
    ) -> Result<Arc<System>> {
        let mut wiring = self.wiring()?;
        let mut table = self.table.clone();
        let part = table.parts.add(part);
        table.parts.operate(table.parts.pattern_of(part), operation);
        wiring.link(ends, Filling { part, needs });
        wiring.into_system(table, self)
    }
}
