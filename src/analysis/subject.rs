//! The subject is the network that `sites` and `improve` are about: the system, or one of its
//! blocks. Their results are always those of the whole system, with that network changed.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use compact_str::CompactString;

use super::Study;
use super::conditioned::mixed;
use crate::control::{Control, Effort, TimeLimit, on_both_cores};
use crate::engine::{Compiler, Evaluator, Extras, Figure, Outcome};
use crate::error::{Result, bail, unknown};
use crate::model::{Demand, Graph, Kind, Part, Sharing, System};
use crate::text::{listed, position};

/// The first round aims at so many digits, and mostly gives one more.
const FIRST_DIGITS: u32 = 2;

pub type Evaluated = (Outcome, Extras);

/// A setting says how the whole system's results follow from the network's.
enum Setting {
    Whole,
    /// The network is one independent part of the system, which has these results with it up and down.
    Part(Box<[Evaluated; 2]>),
    /// It has several copies, or shares parts with the rest, so the whole is evaluated each time.
    Tied,
}

pub struct Subject {
    /// A strip is written out as its network.
    pub network: Arc<System>,
    pub graph: Arc<Graph>,
    pub block: Option<CompactString>,
    pub is_strip: bool,
    /// The network is evaluated by itself, unless it is tied to the rest.
    pub alone: Option<Arc<Evaluator>>,
    setting: Setting,
    whole: Arc<Evaluator>,
    written: Arc<System>,
}

fn has_nodes(system: &System) -> bool {
    matches!(system.kind, Kind::Network(_) | Kind::Strip(_))
}

/// Gives the named block, or else the system, or else its only block that has nodes.
fn chosen(system: &Arc<System>, name: Option<&str>) -> Result<Arc<System>> {
    if name.is_none() && has_nodes(system) {
        return Ok(system.clone());
    }
    let blocks: Vec<&System> = system
        .with_blocks()
        .split_off(1)
        .into_iter()
        .filter(|own| has_nodes(own))
        .collect();
    let names: Vec<&str> = blocks
        .iter()
        .map(|own| own.name.as_deref().unwrap_or_default())
        .collect();
    let index: usize = match (name, &names[..]) {
        (_, []) => bail!(
            "neither the system nor a block of it is a network, a ladder or a strip; ask for its cuts or its importances"
        ),
        (Some(name), _) => position(names.iter().copied(), name)
            .ok_or_else(|| unknown("network block", name, names.iter().copied()))?,
        (None, [_]) => 0,
        (None, _) => bail!(
            "several blocks are networks ({}); choose one with --block",
            listed(&names, 10)
        ),
    };
    Ok(Arc::new(blocks[index].clone()))
}

/// Gives the graph that a question about this block, or with `None` about the system, is put to.
pub fn graph_of(system: &Arc<System>, block: Option<&str>) -> Result<Arc<Graph>> {
    Ok(chosen(system, block)?
        .as_network()?
        .as_graph()
        .cloned()
        .unwrap_or_default())
}

impl Subject {
    pub fn new(study: &Study, block: Option<&str>) -> Result<Subject> {
        let written: &Arc<System> = &study.model.system;
        let own: Arc<System> = chosen(written, block)?;
        let mut network: Arc<System> = own.as_network()?;
        let block: Option<CompactString> = own.name.clone();
        let mut setting: Setting = Setting::Whole;
        if let Some(name) = &block {
            setting = Setting::Tied;
            let rest: Arc<System> = written.replacing(name, &Part::Perfect)?;
            let uses = |user: &System| {
                rest.sharing
                    .as_ref()
                    .map(|all| Sharing::new(user, &all.system))
                    .transpose()
            };
            let of_network: Option<Sharing> = uses(&network)?;
            let is_apart: bool = of_network.iter().zip(uses(&rest)?).all(|(one, other)| {
                let mut pairs = one.first_cells.iter().zip(other.first_cells.iter());
                pairs.all(|(one, other)| one.is_none() || other.is_none())
            });
            let needs_another_blocks = written.has_sharing_blocks && network.needs_shared_parts;
            if is_apart
                && !needs_another_blocks
                && written.operations == Default::default()
                && !network.follows_demand
                && written.copies_of(name) == 1
                && study.evaluator.instance.is_coherent_by_kind()
            {
                let evaluated = |system: &Arc<System>| -> Result<Evaluated> {
                    let evaluator = study.prepared(system)?;
                    Ok((
                        evaluator.outcome(study.control)?,
                        evaluator.extras(study.control)?,
                    ))
                };
                let corners = [
                    evaluated(&rest)?,
                    evaluated(&written.replacing(name, &Part::Missing)?)?,
                ];
                if corners.iter().all(|(corner, _)| corner.bounds.is_none()) {
                    setting = Setting::Part(Box::new(corners));
                    network = rest.alone(&network)?;
                }
            }
        }
        let prepare = || {
            (study.compiler).prepare_after(
                Some(study.evaluator),
                &network,
                study.evaluator.time(),
                study.control,
            )
        };
        Ok(Subject {
            alone: (!matches!(setting, Setting::Tied))
                .then(prepare)
                .transpose()?,
            graph: network.as_graph().cloned().unwrap_or_default(),
            is_strip: own.as_graph().is_none(),
            network,
            block,
            setting,
            whole: study.evaluator.clone(),
            written: written.clone(),
        })
    }

    /// Says which block the question is about, if it is not the system.
    pub fn note(&self) -> Option<String> {
        let name: &CompactString = self.block.as_ref()?;
        Some(format!(
            "the nodes are those of the block {name}, and the results those of the whole system"
        ))
    }

    /// Turns the results of the network alone into the whole system's.
    pub fn in_whole(&self, (network, extras): Evaluated) -> Evaluated {
        let (outcome, shortfall) = match &self.setting {
            Setting::Part(corners) => {
                let [(up, with), (down, without)] = **corners;
                let shortfall = with
                    .shortfall
                    .zip(without.shortfall)
                    .map(|(with, without)| {
                        (with.times(network.up) + without.times(network.down))
                            .widened(network.error)
                    });
                (
                    mixed(&[up, down], &[network.as_chance()]).resting_on(&network),
                    shortfall,
                )
            }
            Setting::Whole | Setting::Tied => (network, extras.shortfall),
        };
        // A system in which nothing follows the demand delivers all of it or none.
        let all_or_none =
            |demand: &Demand| Figure::around(outcome.down, outcome.error).times(demand.mean());
        let shortfall = shortfall.or(self.written.demand.as_ref().map(all_or_none));
        (
            outcome,
            Extras {
                shortfall,
                ..extras
            },
        )
    }

    /// Evaluates a changed network: alone, unless it is tied to the rest.
    fn outcome_of(
        &self,
        network: Arc<System>,
        compiler: &Compiler,
        control: &Control,
    ) -> Result<Evaluated> {
        let system: Arc<System> = match (&self.setting, &self.block) {
            (Setting::Tied, Some(name)) => self.written.replacing(name, &Part::Block(network))?,
            _ => network,
        };
        let earlier: &Arc<Evaluator> = self.alone.as_ref().unwrap_or(&self.whole);
        let evaluator =
            compiler.prepare_after(Some(earlier), &system, self.whole.time(), control)?;
        Ok((evaluator.outcome(control)?, evaluator.extras(control)?))
    }

    /// Evaluates so many changed networks on both cores. They share the `time`, and what one does
    /// not need of it goes to the later ones. [`Subject::in_whole`] is still to be applied.
    pub fn each(
        &self,
        study: &Study,
        (count, time, digits): (usize, Duration, Option<u32>),
        changed: &(dyn Fn(usize) -> Result<Arc<System>> + Sync),
        report: &(dyn Fn(usize) -> Result<()> + Sync),
    ) -> Result<Vec<Evaluated>> {
        let control: &Control = study.control;
        let compiler: &Compiler = study.compiler;
        let started: Instant = Instant::now();
        let next: AtomicUsize = AtomicUsize::new(0);
        let work = || -> Result<Vec<(usize, Evaluated)>> {
            let compiler: Compiler = compiler.halved();
            let mut found = Vec::new();
            loop {
                let index: usize = next.fetch_add(1, Relaxed);
                if index >= count {
                    return Ok(found);
                }
                // Each may take twice its share, as most end early.
                let share: Duration =
                    time.saturating_sub(started.elapsed()) / (count - index).div_ceil(4) as u32;
                let piece: Control = control.piece(Effort {
                    digits,
                    time_limit: TimeLimit::Set(share),
                });
                let outcome = report(index)
                    .and_then(|()| self.outcome_of(changed(index)?, &compiler, &piece));
                found.push((index, outcome.inspect_err(|_| next.store(count, Relaxed))?));
            }
        };
        let (one, other) = on_both_cores(work, work);
        let mut found = [one?, other?].concat();
        found.sort_by_key(|(index, _)| *index);
        Ok(found.into_iter().map(|(_, outcome)| outcome).collect())
    }

    /// Gives every network a few digits first, and then spends the time that is `left` on the least sure.
    pub fn each_in_rounds(
        &self,
        study: &Study,
        count: usize,
        left: &dyn Fn() -> Duration,
        changed: &(dyn Fn(usize) -> Result<Arc<System>> + Sync),
    ) -> Result<Vec<Evaluated>> {
        let control: &Control = study.control;
        let asked: Option<u32> = control.effort().digits;
        let started: Instant = Instant::now();
        control.begin("evaluating each site");
        let first: (usize, Duration, Option<u32>) = (
            count,
            left(),
            Some(asked.map_or(FIRST_DIGITS, |own| own.min(FIRST_DIGITS))),
        );
        let mut outcomes = self.each(study, first, changed, &|done| control.report(done, count))?;
        let each: Duration = 4 * started.elapsed() / count.max(1) as u32;
        let wanted: f64 = control.effort().tolerance(0.0);
        let mut rough: Vec<usize> = (0..count)
            .filter(|&index| outcomes[index].0.bounds.is_some() && outcomes[index].0.error > wanted)
            .collect();
        rough.sort_by(|&one, &other| outcomes[other].0.error.total_cmp(&outcomes[one].0.error));
        rough.truncate(left().div_duration_f64(each) as usize);
        control.begin("tightening the bounds");
        let again = |index: usize| changed(rough[index]);
        let closer = self.each(study, (rough.len(), left(), asked), &again, &|done| {
            control.report(done, rough.len())
        })?;
        for (&index, outcome) in rough.iter().zip(closer) {
            if outcome.0.error < outcomes[index].0.error {
                outcomes[index] = outcome;
            }
        }
        Ok(outcomes)
    }

    /// Evaluates one changed network, with all the effort that one result gets.
    pub fn one(&self, study: &Study, network: Arc<System>) -> Result<Evaluated> {
        self.outcome_of(network, study.compiler, study.control)
    }
}
