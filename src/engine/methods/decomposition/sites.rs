//! All the sites of a network are bounded in one run.
//!
//! The way up gives each step a table of what is inside it, with the source as the only terminal.
//! The way down gives it a table of what is outside. A site's result is then that of one of its
//! edges, with the site as a second terminal, joined to all that is outside that edge.

use super::forward::Run;
use super::mass::Measure;
use super::meter::{Meter, Stop};
use super::network::{Edge, Network};
use super::plan::{Closing, Plan, Step};
use super::plans::Plans;
use super::proof::{Events, Proof, Proven};
use super::refinement::{End, Goal, Progress, Refinement};
use super::set::{Merged, Set};
use super::table::{Builder, DROPPED, Table};
use crate::control::Control;
use crate::error::Result;

/// Bounds each site's reaching at least one of the sources. Gives `None` if no plan is narrow enough.
pub fn bounds<M: Proof>(
    network: Network,
    sources: &[u32],
    sites: &[u32],
    events: &Events<M>,
    goal: Goal,
    control: &Control,
) -> Result<Option<(Vec<Proven>, End)>> {
    let mut network = with_one_source(network, sources);
    let source = network.terminals[0] as usize;
    // A run could tell a certain outcome from a very likely one only by following every state.
    let surely = network.islands(|event| events.is_always_up(event));
    let possibly = network.islands(|event| events.may_be_up(event));
    let mut best = vec![Proven::UNKNOWN; network.nodes];
    for &site in sites {
        let node = site as usize;
        if surely[node] == surely[source] {
            best[node] = Proven::certain(true);
        } else if possibly[node] != possibly[source] {
            best[node] = Proven::certain(false);
        } else {
            network.sites.push(site);
        }
    }
    let mut end = End::Reached;
    if !network.sites.is_empty() {
        let plans = Plans::new(network);
        if plans.get(0, control)?.is_none() {
            return Ok(None);
        }
        let mut attempt = |plan: &Plan, depth: f64, meter: &mut Meter| {
            let run = Run::new(plan, &events.masses, depth);
            let mut progress: Progress = Progress {
                error: 0.0,
                rarity: f64::INFINITY,
            };
            for (site, ends) in run.ends_of_sites(&plans.network.sites, meter)? {
                let proven = &mut best[site as usize];
                *proven = proven.within(events.prove(ends, meter.work));
                progress.error = progress.error.max(proven.bounds.error());
                progress.rarity = progress.rarity.min(ends[DROPPED].rarity());
            }
            Ok(progress)
        };
        end = Refinement::new().refine(&plans, goal, &mut attempt, control)?;
    }
    let of_sites = sites.iter().map(|&site| best[site as usize]).collect();
    Ok(Some((of_sites, end)))
}

/// Joins the sources to a new node, which is the only terminal. The new edges need nothing, as every
/// edge that leads to a source needs that source's events already.
pub fn with_one_source(mut network: Network, sources: &[u32]) -> Network {
    let hub = network.nodes as u32;
    network.edges.extend(sources.iter().map(|&source| Edge {
        ends: [source, hub],
        needs: Vec::new(),
    }));
    Network {
        nodes: network.nodes + 1,
        terminals: vec![hub],
        vital: Vec::new(),
        ..network
    }
}

/// A scope holds the nodes and events through which a table meets the rest. Each list is sorted.
#[derive(Clone, Default)]
struct Scope {
    nodes: Vec<u32>,
    events: Vec<u32>,
}

impl Scope {
    fn with(&self, other: &Scope) -> Scope {
        let union = |one: &[u32], other: &[u32]| {
            let mut all = [one, other].concat();
            all.sort_unstable();
            all.dedup();
            all
        };
        Scope {
            nodes: union(&self.nodes, &other.nodes),
            events: union(&self.events, &other.events),
        }
    }
}

fn without(all: &[u32], others: &[u32]) -> Vec<u32> {
    let is_kept = |item: &&u32| !others.contains(item);
    all.iter().filter(is_kept).copied().collect()
}

fn common(one: &[u32], other: &[u32]) -> Vec<u32> {
    without(one, &without(one, other))
}

/// Gives the scope of each step's table.
fn scopes(plan: &Plan) -> Vec<Scope> {
    let mut scopes: Vec<Scope> = Vec::with_capacity(plan.steps.len());
    for step in &plan.steps {
        let scope: Scope = match step {
            Step::Edge {
                ends,
                needs,
                closing,
            } => Scope {
                nodes: without(ends, &closing.leaving),
                events: needs.clone(),
            },
            Step::Join {
                tables, closing, ..
            } => {
                let both = scopes[tables[0]].with(&scopes[tables[1]]);
                Scope {
                    nodes: without(&both.nodes, &closing.leaving),
                    events: both.events,
                }
            }
            Step::Forget { table, event } => Scope {
                nodes: scopes[*table].nodes.clone(),
                events: without(&scopes[*table].events, &[*event]),
            },
            Step::Require { .. } | Step::Constant { .. } => Scope::default(),
        };
        scopes.push(scope);
    }
    scopes
}

/// A side is a table with its scope.
type Side<'a, const W: usize, M> = (&'a Table<W, M>, &'a Scope);

impl<M: Measure> Run<'_, M> {
    /// Gives for each of the sorted sites the mass that ends up, down and dropped.
    pub fn ends_of_sites(
        &self,
        sites: &[u32],
        meter: &mut Meter,
    ) -> std::result::Result<Vec<(u32, [M; 3])>, Stop> {
        match self.plan.width {
            ..64 => self.ends_of_sites_in::<1>(sites, meter),
            _ => self.ends_of_sites_in::<16>(sites, meter),
        }
    }

    fn ends_of_sites_in<const W: usize>(
        &self,
        sites: &[u32],
        meter: &mut Meter,
    ) -> std::result::Result<Vec<(u32, [M; 3])>, Stop> {
        let steps: &[Step] = &self.plan.steps;
        let scopes = scopes(self.plan);
        let askers = self.askers(sites);
        let mut is_wanted: Vec<bool> = Vec::with_capacity(steps.len());
        for (step, asking) in steps.iter().zip(&askers) {
            is_wanted
                .push(!asking.is_empty() || step.inputs().iter().any(|&input| is_wanted[input]));
        }
        let mut insides = self.tables(true, meter)?;
        let mut found = Vec::with_capacity(sites.len());
        let root = steps.len() - 1;
        // Each entry is a step with what is outside it, and with the scope of that.
        let mut open = vec![(root, nothing(), &scopes[root])];
        meter.held += open[0].1.bytes();
        while let Some((index, outside, scope)) = open.pop() {
            match &steps[index] {
                Step::Forget { table, .. } => {
                    open.push((*table, outside, scope));
                    continue;
                }
                &Step::Join {
                    tables: [one, other],
                    ..
                } => {
                    for [side, sibling] in [[one, other], [other, one]] {
                        if is_wanted[side] {
                            let sides = [(&outside, scope), (&insides[sibling], &scopes[sibling])];
                            let table = self.united(sides, &scopes[side], false, meter)?;
                            meter.held += table.bytes();
                            open.push((side, table, &scopes[side]));
                        }
                        meter.held -= std::mem::take(&mut insides[sibling]).bytes();
                    }
                }
                Step::Edge { ends, needs, .. } => {
                    let whole: Scope = Scope {
                        nodes: ends.to_vec(),
                        events: needs.clone(),
                    };
                    for &site in &askers[index] {
                        let edge: Table<W, M> =
                            self.edge(*ends, needs, Some(site), &Closing::default(), meter)?;
                        let sides = [(&outside, scope), (&edge, &whole)];
                        let table = self.united(sides, &Scope::default(), true, meter)?;
                        found.push((site, table.cases[0].ends));
                    }
                }
                Step::Require { .. } | Step::Constant { .. } => {}
            }
            meter.held -= outside.bytes();
        }
        Ok(found)
    }

    /// Gives each step the sites that are answered at it. A site is answered at its first edge.
    fn askers(&self, sites: &[u32]) -> Vec<Vec<u32>> {
        let mut is_waiting = vec![false; self.plan.is_terminal.len()];
        for &site in sites {
            is_waiting[site as usize] = true;
        }
        let mut asks = |node: &u32| std::mem::take(&mut is_waiting[*node as usize]);
        let of_step = |step: &Step| match step {
            Step::Edge { ends, .. } => ends.iter().copied().filter(&mut asks).collect(),
            _ => Vec::new(),
        };
        self.plan.steps.iter().map(of_step).collect()
    }

    /// Joins two tables, and lets go of all that is not in the `kept` scope.
    fn united<const W: usize>(
        &self,
        [(one, of_one), (other, of_other)]: [Side<W, M>; 2],
        kept: &Scope,
        can_succeed: bool,
        meter: &mut Meter,
    ) -> std::result::Result<Table<W, M>, Stop> {
        let both = of_one.with(of_other);
        let closing = Closing {
            leaving: without(&both.nodes, &kept.nodes),
            can_succeed,
        };
        let shared = common(&of_one.events, &of_other.events);
        let mut table = self.joined([one, other], &shared, &closing, meter)?;
        for event in without(&both.events, &kept.events) {
            table = self.forget(&table, event, meter)?;
        }
        Ok(table)
    }
}

/// Nothing is outside the whole network, so that table has one state in which no node is joined.
fn nothing<const W: usize, M: Measure>() -> Table<W, M> {
    let mut builder = Builder::new();
    builder.add(Merged::Open(&[]), M::one());
    builder.close_case(Set::EMPTY, 0);
    builder.finish()
}
