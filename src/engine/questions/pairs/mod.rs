//! Answers for every site of a network at once, or for every new link.
//!
//! The chain gets one more step at each node, which may pick that node as the site or as an end of
//! the link. What follows a pick is weighed once, backwards, and what leads to it forwards.

mod layer;
mod passes;
mod states;

use std::sync::Arc;
use std::time::Duration;

use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::means::drift::Drifts;
use crate::engine::means::results::Results;
use crate::engine::measures::Outcome;
use crate::engine::methods::family::Steps;
use crate::engine::methods::order;
use crate::engine::methods::pass::Chances;
use crate::engine::methods::product;
use crate::engine::methods::product::Liveness;
use crate::engine::precision::{Job, Precision};
use crate::engine::questions::outcome::completed;
use crate::engine::rounding::{FINAL_ROUNDING, ROUNDING};
use crate::error::{Result, UnlessTooLarge};
use crate::model::{Chance, Graph, Kind};
use crate::number::{Double, Real, Wide};
use passes::{Passes, Picked};
use states::{Question, WIDEST};

/// Past this cost of its order, a network is better asked one question at a time.
const MOST_COST: f64 = 1e8;
/// One unit of that cost takes at least about so long.
const SECONDS_A_COST: f64 = 3e-7;
/// The results are held to this relative error.
const TOLERANCE: f64 = 1e-10;
/// Plain floats lose nothing that matters to a result above this.
const SAFE: f64 = 1e-250;
/// One pass for all the answers may take this share of the time.
const AT_ONCE: f64 = 0.25;
/// An evaluation takes at least about so long for each edge, with both cores at work.
const LEAST_AN_EDGE: Duration = Duration::from_micros(8);

/// This holds a network with an order of its nodes.
pub struct Prober<'a> {
    instance: &'a Instance,
    drifts: Option<&'a Drifts>,
    graph: &'a Graph,
    order: Vec<usize>,
}

/// The results with the picked nodes, which are in the chain's order.
pub struct Probed {
    pub nodes: [usize; 2],
    pub results: Results,
}

impl<'a> Prober<'a> {
    /// Gives `None` if it is no network, has entangled blocks, or is too wide for the time.
    pub fn new(
        instance: &'a Instance,
        drifts: Option<&'a Drifts>,
        time: Option<Duration>,
        control: &Control,
    ) -> Result<Option<Self>> {
        let Kind::Network(graph) = &instance.system.kind else {
            return Ok(None);
        };
        if instance.system.has_entangled_blocks() {
            return Ok(None);
        }
        if let Steps::Network(routes) = &instance.plan.steps
            && instance.system.is_dependent()
            && !routes.is_narrow(instance.plan.live_events(control)?)
            && time.is_some()
        {
            return Ok(None);
        }
        let seconds = time.map_or(f64::INFINITY, |time| time.as_secs_f64());
        let most_cost = MOST_COST.min(seconds / SECONDS_A_COST);
        let islands = graph.islands(|_| true);
        let mut nodes = Vec::from_iter(0..graph.nodes.len());
        nodes.sort_by_key(|&node| (islands[node], &graph.nodes[node]));
        let mut numbers = vec![0; nodes.len()];
        let mut neighbours = vec![Vec::new(); nodes.len()];
        let by_island = || nodes.chunk_by(|&one, &other| islands[one] == islands[other]);
        by_island().for_each(|island| {
            (0..)
                .zip(island)
                .for_each(|(number, &node)| numbers[node] = number)
        });
        for &(from, to) in graph.edges.iter().filter(|(from, to)| from != to) {
            neighbours[from].push(numbers[to]);
            neighbours[to].push(numbers[from]);
        }
        let mut order = Vec::new();
        for island in by_island() {
            let sorted = |&node: &usize| {
                Vec::from_iter(std::collections::BTreeSet::from_iter(
                    neighbours[node].iter().copied(),
                ))
            };
            let neighbours: Vec<Vec<u32>> = island.iter().map(sorted).collect();
            let found = order::improve_within(
                &neighbours,
                order::sketch(&neighbours, control)?,
                (most_cost / 30.0) as usize,
                control,
            )?;
            if found.widest > WIDEST || found.cost > most_cost {
                return Ok(None);
            }
            order.extend(found.nodes.iter().map(|&number| island[number]));
        }
        Ok(Some(Prober {
            instance,
            drifts,
            graph,
            order,
        }))
    }

    /// Gives each site, named twice, with the outcome of its reaching at least one of the sources.
    pub fn sites(
        &self,
        sources: &[usize],
        sites: &[usize],
        control: &Control,
    ) -> Result<Option<Vec<Probed>>> {
        self.answer(Question::Sites { sources, sites }, control)
    }

    /// Gives each pair of nodes with the network's outcome if a perfect link joined them.
    pub fn links(&self, control: &Control) -> Result<Option<Vec<Probed>>> {
        self.answer(Question::Links, control)
    }

    /// Answers the question, or gives `None` if the states pass the budget or the digits cannot be
    /// made sure.
    fn answer(&self, question: Question, control: &Control) -> Result<Option<Vec<Probed>>> {
        let instance = self.instance;
        let system = &*self.instance.system;
        let Some((plain, picks)) = states::chain(
            self.graph,
            system.table.described(),
            &self.order,
            question,
            instance.plan.budget / 2,
            control,
        )?
        else {
            return Ok(None);
        };
        let (chain, table) = if system.is_dependent() {
            let Some(liveness) = Liveness::new(system, &plain, control)? else {
                return Ok(None);
            };
            let widened = product::widen(
                system,
                &plain,
                liveness,
                None,
                instance.plan.budget / 4,
                control,
            );
            let Some(widened) = widened.unless_too_large()? else {
                return Ok(None);
            };
            drop(plain);
            (widened.chain, widened.table)
        } else {
            (Arc::new(plain), system.table.clone())
        };
        let job = Passes {
            steps: &chain.stages[0].steps,
            parts: table.slots_of(0),
            picks: &picks,
            in_pairs: matches!(question, Question::Links),
            control,
        };
        let mut between = self.in_floats(|chance| job.run::<f64>(chance, ROUNDING.into()))?;
        for precision in &Precision::RISING[..4] {
            if between.is_none() {
                between = Some(precision.run(&job, &|part| instance.values_of(part))?)
                    .filter(|found| are_sure(found));
            }
        }
        let maintained = self
            .drifts
            .map(|drifts| self.with_windows(&job, drifts))
            .transpose()?;
        let (Some(between), None | Some(Some(_))) = (between, &maintained) else {
            return Ok(None);
        };
        let mut maintained = maintained.flatten().into_iter().flatten();
        let finished = |outcome: Outcome| completed(instance, outcome, 1, control);
        let probed = |(nodes, outcome): Picked| {
            let results = Results {
                between: finished(outcome)?,
                maintained: maintained
                    .next()
                    .map(|(_, outcome)| finished(outcome))
                    .transpose()?,
            };
            Ok(Probed { nodes, results })
        };
        between
            .into_iter()
            .map(probed)
            .collect::<Result<_>>()
            .map(Some)
    }

    /// Runs the passes in tangents, which carry the drift of all the windows.
    fn with_windows(&self, job: &Passes, drifts: &Drifts) -> Result<Option<Vec<Picked>>> {
        let instance = self.instance;
        let drift = |part: u32| {
            let (owner, part) = instance.owner_of(part);
            drifts.of_part(owner, part)
        };
        // A slope rounds more often than a value does, and takes up to the windows' share away from it.
        let share = instance.system.share_of_windows();
        let unit = |of_value: f64| Wide::from(of_value * 2.0 * (1.0 + share) / (1.0 - share));
        let mut found = self.in_floats(|chance| {
            job.run(
                &|part| drift(part).applied(chance(part), Wide::to_f64),
                unit(ROUNDING),
            )
        })?;
        if found.is_none() {
            let chance = |part: u32| {
                let (values, index) = instance.values_of(part);
                drift(part).applied(values.precise::<Wide<Double>>(index, 0), |slope| {
                    Real::from_wide(slope, 0)
                })
            };
            found = Some(job.run(&chance, unit(1e-30))?).filter(|found| are_sure(found));
        }
        let error = drifts.error + unit(FINAL_ROUNDING).to_f64();
        found
            .iter_mut()
            .flatten()
            .for_each(|(_, outcome)| outcome.error += error);
        Ok(found)
    }

    /// Gives what `run` finds with plain floats, if those keep the digits.
    fn in_floats(
        &self,
        run: impl FnOnce(Chances<f64>) -> Result<Vec<Picked>>,
    ) -> Result<Option<Vec<Picked>>> {
        let mut owners = std::iter::once(self.instance).chain(self.instance.shared.as_deref());
        if owners.any(|owner| owner.values.moderate().is_none()) {
            return Ok(None);
        }
        let found = run(&|part| {
            let (owner, part) = self.instance.owner_of(part);
            let Chance { p, q, f } = owner.chance(part);
            Chance {
                p: p.to_f64(),
                q: q.to_f64(),
                f: f.to_f64(),
            }
        })?;
        let is_safe =
            |(_, outcome): &Picked| outcome.up > SAFE.into() && outcome.down > SAFE.into();
        Ok((found.iter().all(is_safe) && are_sure(&found)).then_some(found))
    }
}

fn are_sure(found: &[Picked]) -> bool {
    found.iter().all(|(_, outcome)| outcome.error <= TOLERANCE)
}

/// Asks for all the answers in one pass, for as long as that takes unless a limit was set. If they can also be
/// found by so many `evaluations` of this graph, it gets a share of the time, or what those would take at least.
pub fn at_once<T>(
    graph: &Graph,
    evaluations: Option<usize>,
    control: &Control,
    work: impl FnOnce(Option<Duration>, &Control) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let time: Duration = match evaluations {
        Some(count) => control
            .time()
            .mul_f64(AT_ONCE)
            .max(LEAST_AN_EDGE * (count * graph.edges.len()) as u32),
        None if control.time_left().is_some() => control.time(),
        None => return work(None, control),
    };
    Ok(control
        .within(time, |control| work(Some(time), control))?
        .flatten())
}
