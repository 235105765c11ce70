//! The new links that would cut a network's downtime most.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Study;
use super::conditioned::mixed;
use super::sites::MOST_EVALUATIONS;
use crate::engine::Outcome;
use crate::error::{Result, bail};
use crate::model::{Graph, NewLinks, Part};
use crate::number::Exact;
use crate::text::counted;

/// The pairs of so many nodes are two million.
const MOST_NODES: usize = 2000;

pub struct Link {
    pub ends: (usize, usize),
    pub km: Option<Exact>,
    /// Whether the two have a link already.
    pub is_second: bool,
    pub components: usize,
    /// Of the network with it.
    pub outcome: Outcome,
}

pub struct Improvements {
    pub graph: Arc<Graph>,
    pub today: Outcome,
    /// Best first, and those of unknown length apart at the end if length decides.
    pub links: Vec<Link>,
    pub goes_by_length: bool,
    pub has_usual_needs: bool,
    /// What had to be assumed or left out.
    pub notes: Vec<String>,
}

struct Candidate {
    ends: (usize, usize),
    km: Option<Exact>,
    part: Part,
}

fn candidates(
    graph: &Graph,
    new: &NewLinks,
    most_km: Option<&Exact>,
    notes: &mut Vec<String>,
) -> Result<Vec<Candidate>> {
    let mut candidates = Vec::new();
    let mut unmeasured = 0;
    let usual = (new.part)(None);
    for ends in (0..graph.nodes.len())
        .flat_map(|from| (from + 1..graph.nodes.len()).map(move |to| (from, to)))
    {
        let km = (new.km)(ends.0, ends.1);
        unmeasured += usize::from(km.is_none());
        let part = match (&km, most_km) {
            (Some(km), Some(most)) if km > most => None,
            (None, Some(_)) => None,
            (Some(km), _) if new.goes_by_length => Some((new.part)(Some(km))?),
            _ if new.goes_by_length => usual.as_ref().ok().cloned(),
            _ => Some(usual.clone()?),
        };
        candidates.extend(part.map(|part| Candidate { ends, km, part }));
    }
    let fate = match usual {
        Ok(_) if most_km.is_none() => {
            "they have the default edge's figures, and are listed after all the others"
        }
        _ => "they are left out",
    };
    let advice = "give their nodes lon and lat";
    if unmeasured > 0 && (new.goes_by_length || most_km.is_some()) {
        notes.push(format!(
            "{} of unknown length: {fate}; {advice}",
            counted(unmeasured, "possible link")
        ));
    }
    if candidates.is_empty() {
        bail!(
            "no new link is possible{}",
            notes
                .first()
                .map_or("; allow a greater length".into(), |note| format!(
                    ": {note}"
                ))
        );
    }
    let is_nil = |candidate: &&Candidate| candidate.km.as_ref().is_some_and(Exact::is_zero);
    if let (true, count @ 1..) = (new.goes_by_length, candidates.iter().filter(is_nil).count()) {
        notes.push(format!(
            "{} of 0 km, which no cut can hit, would never fail",
            counted(count, "possible link")
        ));
    }
    notes.extend(new.has_usual_needs.then(|| {
        "a new link is taken to need none of the shared parts that the default edge needs".into()
    }));
    Ok(candidates)
}

/// Every pair of nodes, or those that are at most so far apart.
pub fn improvements(study: &Study, most_km: Option<&Exact>) -> Result<Improvements> {
    let system = &study.model.system;
    let evaluator = study.evaluator;
    let control = study.control;
    let Some(graph) = system.as_graph().cloned() else {
        bail!(
            "only a network can take a new link; for this system, ask for its cuts or its importances"
        )
    };
    if graph.nodes.len() > MOST_NODES {
        bail!(
            "the network has over 2,000 nodes, whose pairs are too many to try; take the region that matters"
        );
    }
    let (new, today, mut notes) = (
        study.origin.new_links(&graph)?,
        evaluator.outcome(control)?,
        Vec::new(),
    );
    let candidates = candidates(&graph, &new, most_km, &mut notes)?;
    let probed = evaluator
        .prober(control)?
        .map(|prober| prober.links(control))
        .transpose()?
        .flatten();
    let sorted = |one: usize, other: usize| (one.min(other), one.max(other));
    let joined: FxHashMap<(usize, usize), Outcome> = probed
        .into_iter()
        .flatten()
        .map(|([one, other], outcome)| (sorted(one, other), outcome))
        .collect();
    let mut existing: Vec<(usize, usize)> = graph
        .edges
        .iter()
        .map(|&(one, other)| sorted(one, other))
        .collect();
    existing.sort_unstable();
    let at_once = |candidate: &Candidate| {
        let chance = candidate.part.at(evaluator.time())?;
        let mut outcome = mixed(&[*joined.get(&candidate.ends)?, today], &[chance]);
        outcome.frequency = outcome
            .frequency
            .filter(|_| !matches!(candidate.part, Part::Unrated { .. }));
        (outcome.error <= 1e-9 && today.bounds.is_none()).then_some(outcome)
    };
    let quick: Vec<Option<Outcome>> = candidates.iter().map(at_once).collect();
    let apart = quick.iter().filter(|outcome| outcome.is_none()).count();
    if apart > MOST_EVALUATIONS {
        bail!(
            "this network must be evaluated for each new link apart, and {apart} are over the limit of 5,000; set a greatest length"
        );
    }
    let _shared = control.sharing_time(apart.max(1));
    let mut links = Vec::new();
    for (Candidate { ends, km, part }, quick) in candidates.into_iter().zip(quick) {
        let components = system.components + part.components();
        let slowly = || {
            study
                .compiler
                .prepare_after(
                    Some(evaluator),
                    &system.with_link(ends, part)?,
                    evaluator.time(),
                    control,
                )?
                .outcome(control)
        };
        links.push(Link {
            ends,
            km,
            is_second: existing.binary_search(&ends).is_ok(),
            components,
            outcome: quick.map_or_else(slowly, Ok)?,
        });
    }
    links.sort_by(|one, other| {
        // Where length decides, a link without one has only a guess for its gain.
        let is_guess = |link: &Link| new.goes_by_length && link.km.is_none();
        is_guess(one)
            .cmp(&is_guess(other))
            .then_with(|| one.outcome.by_downtime(&other.outcome))
            .then_with(|| one.km.cmp(&other.km))
    });
    Ok(Improvements {
        graph,
        today,
        links,
        goes_by_length: new.goes_by_length,
        has_usual_needs: new.has_usual_needs,
        notes,
    })
}
