//! This module finds the new links that would cut a network's downtime most.

mod candidates;
mod screening;

use std::sync::Arc;
use std::time::{Duration, Instant};

use compact_str::CompactString;

use super::Study;
use super::conditioned::mixed;
use super::sites::MOST_EVALUATIONS;
use super::subject::{Evaluated, Subject};
use crate::control::Control;
use crate::engine::may_be_bounded;
use crate::engine::{Extras, Outcome, Results};
use crate::error::{Error, Result, bail};
use crate::model::{Graph, Part};
use crate::number::Exact;
use candidates::{Candidates, Ends, ends_of};

/// The pairs of so many nodes are two million.
const MOST_NODES: usize = 2000;
/// A pair of nodes takes about so many bytes in one pass for all, and as many again in a full list.
const BYTES_A_PAIR: usize = 400;

const MOST_OFFERED: usize = 5000;

#[derive(Clone, Default, PartialEq)]
pub struct Request {
    pub block: Option<String>,
    pub most_km: Option<Exact>,
    /// Only so many of the best are wanted.
    pub top: Option<usize>,
    /// Where each link takes an evaluation of its own, so many will do.
    pub enough: Option<usize>,
}

pub struct Link {
    pub ends: Ends,
    pub km: Option<Exact>,
    /// The two nodes have a link already.
    pub is_second: bool,
    pub components: usize,
    /// The system would have these results with the link.
    pub outcome: Outcome,
    pub extras: Extras,
}

pub struct Improvements {
    pub graph: Arc<Graph>,
    pub block: Option<CompactString>,
    pub is_strip: bool,
    pub today: Outcome,
    /// The best come first.
    pub links: Vec<Link>,
    pub possible: usize,
    pub goes_by_length: bool,
    /// The notes say what had to be assumed or left out.
    pub notes: Vec<String>,
}

/// These links have been evaluated. Their outcomes are those of the network as the subject has it.
struct Ranking<'a> {
    study: &'a Study<'a>,
    subject: &'a Subject,
    candidates: &'a Candidates<'a>,
    existing: Vec<Ends>,
    links: Vec<Link>,
    started: Instant,
    time: Duration,
}

fn sorted((one, other): Ends) -> Ends {
    (one.min(other), one.max(other))
}

impl Ranking<'_> {
    /// Gives the time until this share of the whole is used.
    fn time_until(&self, share: f64) -> Duration {
        self.time
            .mul_f64(share)
            .saturating_sub(self.started.elapsed())
    }

    fn add(&mut self, ends: Ends, km: Option<Exact>, part: &Part, (outcome, extras): Evaluated) {
        self.links.push(Link {
            ends,
            km,
            is_second: self.existing.binary_search(&ends).is_ok(),
            components: self.study.model.system.components + part.components(),
            outcome,
            extras,
        });
    }

    fn keep_best(&mut self, most: usize) {
        self.links.sort_by(|one, other| {
            one.outcome
                .by_downtime(&other.outcome)
                .then_with(|| (&one.km, one.ends).cmp(&(&other.km, other.ends)))
        });
        self.links.truncate(most);
    }

    /// Takes what one pass for all the links gives, and returns the pairs that are still to do.
    fn at_once(&mut self, most: usize, evaluations: Option<usize>) -> Result<Vec<[u16; 2]>> {
        let control: &Control = self.study.control;
        let nodes = self.subject.graph.nodes.len();
        let mut pairs: Vec<[u16; 2]> = self.candidates.pairs.clone();
        let fits: bool =
            nodes * nodes / 2 * BYTES_A_PAIR <= self.study.compiler.budget().max(1 << 20);
        let Some(alone) = &self.subject.alone else {
            return Ok(pairs);
        };
        let window = self.candidates.new.operation.window.as_ref();
        let share = window.map_or(0.0, |window| window.share().to_wide().to_f64());
        // The pass takes a new link as independent of the rest.
        let is_independent =
            self.candidates.new.needs == 0 && self.candidates.new.operation.test.is_none();
        if !fits || !is_independent || alone.system.share_of_windows() + share > 1.0 {
            return Ok(pairs);
        }
        let today = Results {
            between: alone.between_windows().outcome(control)?,
            maintained: alone
                .has_windows()
                .then(|| alone.outcome(control))
                .transpose()?,
        };
        if today.between.bounds.or(today.whole().bounds).is_some() {
            return Ok(pairs);
        }
        let mut is_done = vec![false; pairs.len()];
        for probed in alone.links(evaluations, control)?.into_iter().flatten() {
            let ([one, other], joined) = (probed.nodes, probed.results);
            control.check()?;
            let ends = sorted((one, other));
            let Ok(index) = pairs.binary_search(&[ends.0 as u16, ends.1 as u16]) else {
                continue;
            };
            let km = self.candidates.km(ends);
            let part = self.candidates.part(km.as_ref())?;
            let Some(chance) = part.at(alone.time()) else {
                continue;
            };
            let with_link = |joined: Outcome, today: Outcome| mixed(&[joined, today], &[chance]);
            let results = Results {
                between: with_link(joined.between, today.between),
                maintained: joined
                    .maintained
                    .map(|joined| with_link(joined, today.whole())),
            };
            let results = window.map_or(results, |window| {
                results.with_window(window, &today.between)
            });
            let (mut outcome, extras) = results.evaluated();
            if matches!(part, Part::Unrated { .. }) {
                outcome.frequency = None;
            }
            if outcome.error <= 1e-9 {
                is_done[index] = true;
                self.add(ends, km, &part, (outcome, extras));
            }
            if self.links.len() > most.saturating_mul(2).max(1000) {
                self.keep_best(most);
            }
        }
        let mut is_done = is_done.into_iter();
        pairs.retain(|_| is_done.next() == Some(false));
        Ok(pairs)
    }

    /// Evaluates the links, or as many as there is time for before a deadline. Gives a note if that is not all.
    fn each_in_time(&mut self, links: &[Ends]) -> Result<Option<String>> {
        let control = self.study.control;
        control.begin("evaluating each link");
        let batch = control
            .time_left()
            .map_or(links.len().max(1), |_| screening::BATCH);
        let mut done = 0;
        for batch in links.chunks(batch) {
            if done > 0 && self.time_until(0.9).is_zero() {
                let tried = self.candidates.pairs.len() - (links.len() - done);
                return Ok(Some(format!(
                    "only {tried} of the {} possible links were tried in the time, and another may be better; raise --time-limit",
                    self.candidates.pairs.len()
                )));
            }
            let time = self
                .time_until(0.9)
                .mul_f64(batch.len() as f64 / (links.len() - done) as f64);
            self.one_by_one(batch, time, control.effort().digits, &|index| {
                control.report(done + index, links.len())
            })?;
            done += batch.len();
        }
        Ok(None)
    }

    /// Evaluates the network with each of these links, within the time and to so many digits.
    fn one_by_one(
        &mut self,
        links: &[Ends],
        time: Duration,
        digits: Option<u32>,
        report: &(dyn Fn(usize) -> Result<()> + Sync),
    ) -> Result<()> {
        let lengths: Vec<Option<Exact>> =
            links.iter().map(|&ends| self.candidates.km(ends)).collect();
        let parts: Vec<Part> = lengths
            .iter()
            .map(|km| self.candidates.part(km.as_ref()))
            .collect::<Result<_>>()?;
        let network = &self.subject.network;
        let (operation, needs) = (&self.candidates.new.operation, self.candidates.new.needs);
        let changed = |index: usize| {
            network.with_link(links[index], parts[index].clone(), operation.clone(), needs)
        };
        let outcomes =
            self.subject
                .each(self.study, (links.len(), time, digits), &changed, report)?;
        for (index, (km, outcome)) in lengths.into_iter().zip(outcomes).enumerate() {
            self.add(links[index], km, &parts[index], outcome);
        }
        Ok(())
    }
}

fn candidates_of<'a>(
    study: &'a Study,
    subject: &'a Subject,
    most_km: Option<&Exact>,
) -> Result<Candidates<'a>> {
    if subject.graph.nodes.len() > MOST_NODES {
        bail!(
            "the network has over 2,000 nodes, whose pairs are too many to try; take the region that matters"
        );
    }
    Candidates::new(
        &subject.graph,
        study.origin.new_links(&subject.network, &subject.graph)?,
        most_km,
    )
}

/// A link on offer has its network's block, its ends and its length.
pub type Offered = (Option<String>, [String; 2], Exact);

/// Gives the links that [`improvements`] would try and that have a length to price them by, with notes.
pub fn on_offer(
    study: &Study,
    block: Option<&str>,
    most_km: Option<&Exact>,
) -> Result<(Vec<Offered>, Vec<String>)> {
    let subject = Subject::new(study, block)?;
    if subject.is_strip {
        bail!("a ladder or a strip cannot take a link outside its cells; write it as a network");
    }
    let candidates = candidates_of(study, &subject, most_km)?;
    if candidates.pairs.len() > MOST_OFFERED {
        bail!(
            "{} links are over the limit of 5,000 that a design can choose from; lower --max-km",
            candidates.pairs.len()
        );
    }
    let offered = |pair: &[u16; 2]| {
        let ends = pair.map(|node| subject.graph.nodes[usize::from(node)].to_string());
        Some((
            subject.block.as_deref().map(String::from),
            ends,
            candidates.km(ends_of(pair)).filter(|km| !km.is_zero())?,
        ))
    };
    let links = Vec::from_iter(candidates.pairs.iter().filter_map(offered));
    let Some((_, _, km)) = links.first() else {
        bail!("no new link has a known length to price it by; give the nodes lon and lat");
    };
    candidates.part(Some(km))?;
    let unpriced = subject.graph.nodes.len() * (subject.graph.nodes.len() - 1) / 2 - links.len();
    let note = format!(
        "{} of unknown length are not offered; give their nodes lon and lat",
        crate::text::counted(unpriced, "possible link")
    );
    Ok((
        links,
        Vec::from_iter((unpriced > 0 && most_km.is_none()).then_some(note)),
    ))
}

pub fn improvements(study: &Study, request: &Request) -> Result<Improvements> {
    let started = Instant::now();
    let control: &Control = study.control;
    let time = control.time();
    let for_today = control.sharing_time(5);
    let subject = Subject::new(study, request.block.as_deref())?;
    let graph: Arc<Graph> = subject.graph.clone();
    let candidates = candidates_of(study, &subject, request.most_km.as_ref())?;
    let possible = candidates.pairs.len();
    let most = request.top.unwrap_or(usize::MAX);
    if most.min(possible) * 2 * BYTES_A_PAIR > study.compiler.budget().max(1 << 20) {
        return Err(Error::too_large(format!(
            "a list of {possible} links does not fit in the memory budget; ask for the best with --top"
        )));
    }
    let today: Outcome = match &subject.alone {
        Some(alone) => {
            subject
                .in_whole((alone.outcome(control)?, Extras::default()))
                .0
        }
        None => study.evaluator.outcome(control)?,
    };
    drop(for_today);
    let mut existing: Vec<Ends> = graph.edges.iter().copied().map(sorted).collect();
    existing.sort_unstable();
    let mut ranking: Ranking = Ranking {
        study,
        subject: &subject,
        candidates: &candidates,
        existing,
        links: Vec::new(),
        started,
        time,
    };
    let wanted = request.enough.unwrap_or(most).min(most);
    // A floor knows nothing of a profile, nor of tests.
    let system = &study.model.system;
    let has_floors =
        subject.alone.is_some() && system.profile().is_none() && !system.operations.tests;
    let can_screen = has_floors && wanted <= screening::MOST_WANTED;
    let is_plain = !subject.network.is_dependent()
        && subject
            .alone
            .as_ref()
            .is_some_and(|alone| !may_be_bounded(&alone.instance));
    let has_choice = (can_screen || possible <= MOST_EVALUATIONS)
        && (!is_plain || control.time_left().is_some());
    let rest = ranking.at_once(
        most,
        has_choice.then_some(possible.min(wanted.saturating_mul(10))),
    )?;
    let mut notes: Vec<String> = candidates
        .notes
        .iter()
        .cloned()
        .chain(subject.note())
        .collect();
    if can_screen && rest.len() > wanted {
        notes.extend(ranking.screen(&rest, wanted)?);
    } else if rest.len() <= MOST_EVALUATIONS {
        notes.extend(ranking.each_in_time(&Vec::from_iter(rest.iter().map(ends_of)))?);
    } else {
        let advice = if has_floors {
            "ask for the best few with --top, or "
        } else {
            ""
        };
        return Err(Error::too_large(format!(
            "in this time and memory the new links must be evaluated one by one, and {} are over the limit of 5,000; {advice}set --max-km",
            rest.len()
        )));
    }
    ranking.keep_best(most);
    let mut links = ranking.links;
    for link in &mut links {
        (link.outcome, link.extras) = subject.in_whole((link.outcome, link.extras));
    }
    Ok(Improvements {
        graph,
        block: subject.block.clone(),
        is_strip: subject.is_strip,
        today,
        links,
        possible,
        goes_by_length: candidates.new.goes_by_length,
        notes,
    })
}
