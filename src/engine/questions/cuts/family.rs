//! A family holds the minimal cuts of one module as a zero-suppressed decision diagram.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tally::{Tally, Term};
use crate::control::Control;
use crate::engine::budget::over_budget;
use crate::engine::methods::diagram::{Diagram, ONE, ZERO};
use crate::error::Result;
use crate::model::EventId;
use crate::number::Wide;

/// `NONE` is the family with no cut, and `EMPTY` is the one whose only cut is empty.
const NONE: u32 = 0;
const EMPTY: u32 = 1;
/// A node or a cached result takes this much, with its share of a hash table.
const BYTES_AN_ENTRY: usize = 40;

#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub order: usize,
    pub budget: usize,
    pub control: &'a Control,
}

impl Limits<'_> {
    /// Gives how many cuts a search may hold, each in a set and then in a list.
    pub fn most_cuts(&self) -> usize {
        (self.budget / 200).min(5_000_000)
    }
}

/// A factor is something that a cut of a module can hold.
pub enum Factor {
    Certain {
        is_up: bool,
    },
    /// `rate` is its failure frequency over its chance of being down.
    Part {
        event: EventId,
        /// The event adds this to the order of a cut.
        order: usize,
        down: Wide,
        rate: Option<Wide>,
    },
    /// The factor stands for any cut of an inner module, or of a block if it has an event.
    Inner {
        event: Option<EventId>,
        family: Arc<Family>,
    },
}

impl Factor {
    pub fn inner(event: Option<EventId>, family: Arc<Family>) -> Factor {
        let lowest = family.tally().terms().next().map(|(order, _)| order);
        match lowest {
            None => Factor::Certain { is_up: true },
            Some(0) => Factor::Certain { is_up: false },
            Some(_) => Factor::Inner { event, family },
        }
    }

    pub fn certainty(&self) -> Option<bool> {
        if let Factor::Certain { is_up } = self {
            Some(*is_up)
        } else {
            None
        }
    }

    pub fn tally(&self) -> Tally {
        match self {
            Factor::Certain { .. } => Tally::default(),
            &Factor::Part { order, down, .. } => Tally::single(order, down),
            Factor::Inner { family, .. } => family.tally().clone(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node {
    pub factor: u32,
    /// `with` has the cuts that hold the factor, with the factor taken out. `without` has the
    /// others.
    pub with: u32,
    pub without: u32,
}

pub struct Family {
    pub factors: Vec<Factor>,
    pub nodes: Vec<Node>,
    /// Each node has a tally, which is empty unless the top leads to the node.
    pub tallies: Vec<Tally>,
    pub top: u32,
}

impl Family {
    pub fn tally(&self) -> &Tally {
        &self.tallies[self.top as usize]
    }

    /// Gives the same cuts with another chance for the part at the end of each path. The blocks around
    /// the family are `within`.
    pub fn with_chances(
        &self,
        within: &[EventId],
        chance: &dyn Fn(&[EventId]) -> Wide,
        limits: Limits,
    ) -> Result<Arc<Family>> {
        let factor = |factor: &Factor| {
            Ok(match *factor {
                Factor::Certain { is_up } => Factor::Certain { is_up },
                Factor::Part {
                    event, order, rate, ..
                } => Factor::Part {
                    event,
                    order,
                    rate,
                    down: chance(&[within, &[event]].concat()),
                },
                Factor::Inner { event, ref family } => Factor::Inner {
                    event,
                    family: family.with_chances(
                        &[within, event.as_slice()].concat(),
                        chance,
                        limits,
                    )?,
                },
            })
        };
        let mut builder = Builder::new(
            self.factors.iter().map(factor).collect::<Result<_>>()?,
            limits,
        );
        builder.nodes.clone_from(&self.nodes);
        builder.finish(self.top)
    }

    /// The factors are the diagram's inputs.
    pub fn of_diagram(
        factors: Vec<Factor>,
        diagram: &Diagram,
        limits: Limits,
    ) -> Result<Arc<Family>> {
        limits.control.begin("finding cuts");
        let mut builder = Builder::new(factors, limits);
        let top = builder.minimal(diagram, diagram.top, limits.order)?;
        builder.finish(top)
    }

    /// Each cut is given as the ascending indices of its factors.
    pub fn of_list(
        factors: Vec<Factor>,
        mut cuts: Vec<Vec<u32>>,
        limits: Limits,
    ) -> Result<Arc<Family>> {
        cuts.sort_unstable();
        let mut builder = Builder::new(factors, limits);
        let top = builder.listed(&cuts, 0)?;
        builder.finish(top)
    }
}

struct Builder<'a> {
    factors: Vec<Factor>,
    nodes: Vec<Node>,
    numbers: FxHashMap<Node, u32>,
    minimal: FxHashMap<(u32, usize), u32>,
    differences: FxHashMap<(u32, u32), u32>,
    limits: Limits<'a>,
}

impl<'a> Builder<'a> {
    fn new(factors: Vec<Factor>, limits: Limits<'a>) -> Self {
        let end = |own| Node {
            factor: u32::MAX,
            with: own,
            without: own,
        };
        Builder {
            factors,
            nodes: vec![end(NONE), end(EMPTY)],
            numbers: FxHashMap::default(),
            minimal: FxHashMap::default(),
            differences: FxHashMap::default(),
            limits,
        }
    }

    fn afford(&self, bytes: usize) -> Result<()> {
        let entries = self.nodes.len() + self.minimal.len() + self.differences.len();
        if entries * BYTES_AN_ENTRY + bytes > self.limits.budget {
            return Err(over_budget(
                "finding the cuts of this order",
                self.limits.budget,
            ));
        }
        self.limits.control.check()
    }

    fn node(&mut self, factor: u32, with: u32, without: u32) -> Result<u32> {
        self.afford(0)?;
        if with == NONE {
            return Ok(without);
        }
        let node = Node {
            factor,
            with,
            without,
        };
        Ok(*self.numbers.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as u32 - 1
        }))
    }

    /// Finds the minimal cuts by Rauzy's method. The cuts with a factor are those of the system
    /// with that factor down, less those that do without it.
    fn minimal(&mut self, diagram: &Diagram, index: u32, order: usize) -> Result<u32> {
        match (index, self.minimal.get(&(index, order))) {
            (ZERO, _) => return Ok(EMPTY),
            (ONE, _) => return Ok(NONE),
            (_, Some(&known)) => return Ok(known),
            _ => {}
        }
        let node = diagram.nodes[index as usize];
        let certainty = self.factors[node.level as usize].certainty();
        let without = self.minimal(
            diagram,
            if certainty == Some(false) {
                node.if_down
            } else {
                node.if_up
            },
            order,
        )?;
        let found = if certainty.is_some() || order == 0 {
            without
        } else {
            let with = self.minimal(
                diagram,
                node.if_down,
                if order == usize::MAX {
                    order
                } else {
                    order - 1
                },
            )?;
            let with = self.difference(with, without)?;
            self.node(node.level, with, without)?
        };
        self.minimal.insert((index, order), found);
        Ok(found)
    }

    fn difference(&mut self, kept: u32, taken: u32) -> Result<u32> {
        match self.differences.get(&(kept, taken)) {
            _ if kept == NONE || kept == taken => return Ok(NONE),
            _ if taken == NONE => return Ok(kept),
            // A family of minimal cuts that has the empty one has no other.
            _ if kept == EMPTY || taken == EMPTY => return Ok(kept),
            Some(&known) => return Ok(known),
            None => {}
        }
        let one = self.nodes[kept as usize];
        let other = self.nodes[taken as usize];
        let found = if one.factor > other.factor {
            self.difference(kept, other.without)?
        } else if one.factor < other.factor {
            let without = self.difference(one.without, taken)?;
            self.node(one.factor, one.with, without)?
        } else {
            let with = self.difference(one.with, other.with)?;
            let without = self.difference(one.without, other.without)?;
            self.node(one.factor, with, without)?
        };
        self.differences.insert((kept, taken), found);
        Ok(found)
    }

    /// Builds the family of sorted cuts that agree in their first `depth` factors, less those
    /// factors.
    fn listed(&mut self, cuts: &[Vec<u32>], depth: usize) -> Result<u32> {
        if cuts.first().is_some_and(|cut| cut.len() == depth) {
            return Ok(EMPTY);
        }
        cuts.chunk_by(|one, other| one[depth] == other[depth])
            .rev()
            .try_fold(NONE, |without, alike| {
                let with = self.listed(alike, depth + 1)?;
                self.node(alike[0][depth], with, without)
            })
    }

    fn finish(mut self, top: u32) -> Result<Arc<Family>> {
        (self.numbers, self.minimal, self.differences) = Default::default();
        let mut is_used = vec![false; self.nodes.len()];
        is_used[top as usize] = true;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if is_used[index] {
                is_used[node.with as usize] = true;
                is_used[node.without as usize] = true;
            }
        }
        let mut tallies = vec![Tally::default(), Tally::single(0, Wide::ONE)];
        let mut terms = 0;
        for (node, is_used) in self.nodes.iter().zip(is_used).skip(2) {
            let mut tally = Tally::default();
            if is_used {
                let with = self.factors[node.factor as usize]
                    .tally()
                    .times(&tallies[node.with as usize], self.limits.order);
                tally = with.plus(&tallies[node.without as usize]);
            }
            terms += 1 + tally.terms().count();
            self.afford(terms * size_of::<(usize, Term)>())?;
            tallies.push(tally);
        }
        Ok(Arc::new(Family {
            factors: self.factors,
            nodes: self.nodes,
            tallies,
            top,
        }))
    }
}
