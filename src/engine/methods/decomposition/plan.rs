//! A plan says which tables to join, in what order. It holds no values, so it survives their
//! changes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::elimination::Elimination;
use super::network::Network;
use crate::control::Control;
use crate::error::Result;

/// One table may have at most this many nodes, and this many events.
pub const WIDEST: usize = 1023;
/// An order in which a vertex has more neighbours than this is not followed to its end.
const WIDEST_ORDERED: usize = 255;
/// Among more tables than this, the best pair is sought only among the smallest.
const COMPARED: usize = 12;

/// This variant makes the simple reductions, and then grows a single table through the rest.
const GROWN: u32 = 1;
/// A simple reduction involves at most this many nodes.
const REDUCED: usize = 4;

/// Each step makes one table, which one later step uses up.
#[derive(Debug)]
pub enum Step {
    Edge {
        ends: [u32; 2],
        needs: Vec<u32>,
        closing: Closing,
    },
    Join {
        tables: [usize; 2],
        /// Both tables depend on these events.
        shared: Vec<u32>,
        closing: Closing,
    },
    /// The step sums over an event that nothing outside the table needs.
    Forget { table: usize, event: u32 },
    /// The step multiplies in an event that the whole system needs.
    Require { table: usize, event: u32 },
    /// The network is up, or down, whatever its edges do.
    Constant { is_up: bool },
}

impl Step {
    /// Gives the tables that the step uses up.
    pub fn inputs(&self) -> &[usize] {
        match self {
            Step::Edge { .. } | Step::Constant { .. } => &[],
            Step::Join { tables, .. } => tables,
            Step::Forget { table, .. } | Step::Require { table, .. } => std::slice::from_ref(table),
        }
    }
}

#[derive(Debug, Default)]
pub struct Closing {
    /// These nodes have their last edge inside the table now.
    pub leaving: Vec<u32>,
    /// Every terminal is inside, so joining them decides the system.
    pub can_succeed: bool,
}

#[derive(Debug, Default)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// Each node has a place, which is its bit in a set. No two nodes in one table have the same.
    pub node_places: Vec<u16>,
    pub event_places: Vec<u16>,
    pub is_terminal: Vec<bool>,
    /// No table has more nodes, or more events, than this.
    pub width: usize,
}

impl Plan {
    /// Makes one of many plans for a reduced network, or gives `None` if it would be too wide.
    pub fn new(network: &Network, variant: u32, control: &Control) -> Result<Option<Plan>> {
        let mut planner = Planner::new(network);
        let is_vertex = planner.vertices();
        let order = planner
            .graph(&is_vertex)
            .order(variant, WIDEST_ORDERED, control)?;
        let grows = variant == GROWN || order.len() < is_vertex.len();
        planner.add_edges();
        for item in order.into_iter().filter(|&item| is_vertex[item as usize]) {
            control.check()?;
            if grows && planner.reach(item) > REDUCED {
                planner.grow(item, control)?;
                break;
            }
            planner.finish(item);
        }
        Ok(planner.into_plan())
    }
}

/// An outline describes a table that a run will make. An item is a node, or an event numbered after
/// the nodes.
#[derive(Default)]
struct Outline {
    /// The scope lists in order the items that are also used outside, each with its uses inside.
    scope: Vec<(u32, u32)>,
    /// This many terminals have left the scope.
    terminals: usize,
    is_used: bool,
}

struct Planner<'a> {
    network: &'a Network,
    plan: Plan,
    /// Each step has one outline.
    outlines: Vec<Outline>,
    /// Each item is used by so many edges.
    uses: Vec<u32>,
    /// Each item lists the tables that have had it in their scope.
    holders: Vec<Vec<usize>>,
}

impl<'a> Planner<'a> {
    fn new(network: &'a Network) -> Self {
        let items = network.nodes + network.events;
        let mut planner = Planner {
            network,
            plan: Plan {
                is_terminal: vec![false; network.nodes],
                ..Plan::default()
            },
            outlines: Vec::new(),
            uses: vec![0; items],
            holders: vec![Vec::new(); items],
        };
        for &terminal in &network.terminals {
            planner.plan.is_terminal[terminal as usize] = true;
        }
        for edge in 0..network.edges.len() {
            for item in planner.items_of(edge) {
                planner.uses[item as usize] += 1;
            }
        }
        planner
    }

    fn items_of(&self, edge: usize) -> Vec<u32> {
        let edge = &self.network.edges[edge];
        let nodes = self.network.nodes as u32;
        let events = edge.needs.iter().map(|event| nodes + event);
        edge.ends.into_iter().chain(events).collect()
    }

    /// An event whose edges all meet at one node leaves with that node, and needs no vertex.
    fn vertices(&self) -> Vec<bool> {
        let mut meetings: Vec<Option<[Option<u32>; 2]>> = vec![None; self.network.events];
        for edge in &self.network.edges {
            for &event in &edge.needs {
                let common = meetings[event as usize].get_or_insert(edge.ends.map(Some));
                *common = common.map(|node| node.filter(|node| edge.ends.contains(node)));
            }
        }
        let is_spread = meetings.iter().map(|common| *common == Some([None; 2]));
        std::iter::repeat_n(true, self.network.nodes)
            .chain(is_spread)
            .collect()
    }

    fn graph(&self, is_vertex: &[bool]) -> Elimination {
        let mut graph = Elimination::new(self.uses.len());
        for edge in 0..self.network.edges.len() {
            let mut items = self.items_of(edge);
            items.retain(|&item| is_vertex[item as usize]);
            graph.connect_all(&items);
        }
        graph
    }

    fn add_edges(&mut self) {
        for (index, edge) in self.network.edges.iter().enumerate() {
            let scope = self.items_of(index).into_iter().map(|item| (item, 1));
            self.add(scope.collect(), 0, |closing| Step::Edge {
                ends: edge.ends,
                needs: edge.needs.clone(),
                closing,
            });
        }
    }

    /// Adds a step, and then one to forget each event that it completes. Gives the last one's
    /// table.
    fn add(
        &mut self,
        mut scope: Vec<(u32, u32)>,
        mut terminals: usize,
        step: impl FnOnce(Closing) -> Step,
    ) -> usize {
        let nodes = self.network.nodes as u32;
        let is_terminal = |item: u32| item < nodes && self.plan.is_terminal[item as usize];
        let is_done = |&(item, inside): &(u32, u32)| inside == self.uses[item as usize];
        let done = scope.iter().filter(|entry| is_done(entry));
        let (leaving, forgotten): (Vec<u32>, Vec<u32>) =
            done.map(|entry| entry.0).partition(|&item| item < nodes);
        let seen = terminals + scope.iter().filter(|entry| is_terminal(entry.0)).count();
        terminals += leaving.iter().filter(|&&node| is_terminal(node)).count();
        scope.retain(|entry| entry.0 >= nodes || !is_done(entry));

        self.plan.steps.push(step(Closing {
            leaving,
            can_succeed: seen == self.network.terminals.len() && self.network.sites.is_empty(),
        }));
        for item in forgotten {
            self.plan.steps.push(Step::Forget {
                table: self.outlines.len(),
                event: item - nodes,
            });
            self.outlines.push(Outline {
                scope: scope.clone(),
                terminals,
                is_used: true,
            });
            scope.retain(|entry| entry.0 != item);
        }
        for &(item, _) in &scope {
            self.holders[item as usize].push(self.outlines.len());
        }
        self.outlines.push(Outline {
            scope,
            terminals,
            is_used: false,
        });
        self.outlines.len() - 1
    }

    fn united(&self, tables: [usize; 2]) -> Vec<(u32, u32)> {
        let mut scope = tables.map(|table| &self.outlines[table].scope[..]).concat();
        scope.sort();
        scope.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            earlier.1 += if is_same { later.1 } else { 0 };
            is_same
        });
        scope
    }

    fn holds(&self, table: usize, item: u32) -> bool {
        let scope = &self.outlines[table].scope;
        scope.binary_search_by_key(&item, |entry| entry.0).is_ok()
    }

    fn join(&mut self, tables: [usize; 2]) -> usize {
        let items = self.outlines[tables[0]].scope.iter().map(|entry| entry.0);
        let shared = items
            .filter(|&item| self.holds(tables[1], item))
            .filter_map(|item| item.checked_sub(self.network.nodes as u32))
            .collect();
        let mut terminals = 0;
        for table in tables {
            self.outlines[table].is_used = true;
            terminals += self.outlines[table].terminals;
        }
        self.add(self.united(tables), terminals, |closing| Step::Join {
            tables,
            shared,
            closing,
        })
    }

    fn open_holders(&mut self, item: u32) -> &[usize] {
        let holders = &mut self.holders[item as usize];
        holders.retain(|&table| !self.outlines[table].is_used);
        holders
    }

    fn nodes_of(&self, table: usize) -> impl Iterator<Item = u32> {
        let items = self.outlines[table].scope.iter().map(|entry| entry.0);
        items.filter(|&item| (item as usize) < self.network.nodes)
    }

    /// Joins in every table that brings no new node. That adds no states, and the links that it
    /// brings gather the weight in fewer of them.
    fn absorb(&mut self, mut table: usize) -> usize {
        let mut nodes: Vec<u32> = self.nodes_of(table).collect();
        // A table with two of the nodes is found through either, so the longest list of holders is
        // skipped.
        nodes.sort_by_key(|&node| self.holders[node as usize].len());
        nodes.pop();
        let mut others = Vec::new();
        for node in nodes {
            others.extend(self.open_holders(node));
        }
        others.sort_unstable_by_key(|&other: &usize| (self.outlines[other].scope.len(), other));
        others.dedup();
        let first = table;
        for other in others.into_iter().filter(|&other| other != first) {
            if self.nodes_of(other).all(|node| self.holds(table, node)) {
                table = self.join([table, other]);
            }
        }
        table
    }

    /// Counts the distinct nodes of the tables that hold an item.
    fn reach(&mut self, item: u32) -> usize {
        let tables = self.open_holders(item).to_vec();
        let nodes = tables.iter().flat_map(|&table| self.nodes_of(table));
        nodes.collect::<FxHashSet<u32>>().len()
    }

    /// Joins all that is left into one table, taking next the node with most links to it. In a
    /// dense fabric its nodes are then so surely joined that their number hardly matters.
    fn grow(&mut self, first: u32, control: &Control) -> Result<()> {
        let mut table = self.open_holders(first)[0];
        while self.outlines[table].scope.len() <= 2 * WIDEST {
            control.check()?;
            let mut others: Vec<usize> = Vec::new();
            for (item, _) in self.outlines[table].scope.clone() {
                others.extend(
                    self.open_holders(item)
                        .iter()
                        .filter(|&&other| other != table),
                );
            }
            others.sort_unstable();
            others.dedup();
            let new_nodes = |other: usize| {
                self.nodes_of(other)
                    .filter(|&node| !self.holds(table, node))
            };
            let mut links: FxHashMap<u32, usize> = FxHashMap::default();
            for node in others.iter().flat_map(|&other| new_nodes(other)) {
                *links.entry(node).or_default() += 1;
            }
            let weakest = |other: &usize| new_nodes(*other).map(|node| links[&node]).min();
            let best = others
                .iter()
                .rev()
                .max_by_key(|other| weakest(other).unwrap_or(usize::MAX));
            let Some(&other) = best else { break };
            let joined = self.join([table, other]);
            table = self.absorb(joined);
        }
        Ok(())
    }

    /// Joins all the tables that hold an item, the pair with the smallest result first.
    fn finish(&mut self, item: u32) {
        loop {
            let mut tables = self.open_holders(item).to_vec();
            tables.sort_by_key(|&table| self.outlines[table].scope.len());
            tables.truncate(COMPARED);
            let pairs = (0..tables.len())
                .flat_map(|one| (0..one).map(move |other| [one, other]))
                .map(|pair| pair.map(|index| tables[index]));
            let size = |pair: &[usize; 2]| {
                let scope = self.united(*pair);
                let stays = |entry: &&(u32, u32)| entry.1 < self.uses[entry.0 as usize];
                (scope.iter().filter(stays).count(), scope.len())
            };
            let Some(pair) = pairs.min_by_key(size) else {
                return;
            };
            let joined = self.join(pair);
            self.absorb(joined);
        }
    }

    fn into_plan(mut self) -> Option<Plan> {
        let network = self.network;
        let is_up = network.is_up(|_| true);
        if !is_up || self.plan.steps.is_empty() {
            self.plan.steps = vec![Step::Constant { is_up }];
        } else if self
            .outlines
            .iter()
            .any(|outline| !outline.is_used && !outline.scope.is_empty())
        {
            return None;
        }
        // From the root down, whatever leaves at a step takes a place that is free there.
        let mut places = vec![0u16; self.uses.len()];
        for (index, step) in self.plan.steps.iter().enumerate().rev() {
            let (leaving, is_node) = match step {
                Step::Edge { closing, .. } | Step::Join { closing, .. } => {
                    (closing.leaving.clone(), true)
                }
                Step::Forget { event, .. } => (vec![network.nodes as u32 + event], false),
                Step::Require { .. } | Step::Constant { .. } => continue,
            };
            let mut is_taken = [false; WIDEST];
            for &(item, _) in &self.outlines[index].scope {
                if ((item as usize) < network.nodes) == is_node {
                    is_taken[places[item as usize] as usize] = true;
                }
            }
            let mut free = (0..WIDEST).filter(|&place| !is_taken[place]);
            for item in leaving {
                let place = free.next()?;
                places[item as usize] = place as u16;
                self.plan.width = self.plan.width.max(place + 1);
            }
        }
        for &event in &network.vital {
            let table = self.plan.steps.len() - 1;
            self.plan.steps.push(Step::Require { table, event });
        }
        self.plan.event_places = places.split_off(network.nodes);
        self.plan.node_places = places;
        Some(self.plan)
    }
}
