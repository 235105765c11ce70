//! This module finds how well each site of a network is served.

use std::sync::Arc;
use std::time::Instant;

use compact_str::CompactString;

use super::Study;
use super::subject::{Evaluated, Subject, graph_of};
use crate::control::Control;
use crate::engine::{Extras, Outcome, Reach};
use crate::error::{Error, Result, bail, unknown};
use crate::model::Graph;
use crate::text::position;

/// More pairs than this are no table to read, and more evaluations too long to wait for.
const MOST_PAIRS: usize = 500_000;
pub(super) const MOST_EVALUATIONS: usize = 5000;

pub struct Site {
    pub from: usize,
    /// The site works while it reaches one of these nodes.
    pub to: Arc<[usize]>,
    pub outcome: Outcome,
    pub extras: Extras,
}

pub struct Sites {
    pub graph: Arc<Graph>,
    pub in_pairs: bool,
    pub note: Option<String>,
    /// The worst site comes first.
    pub all: Vec<Site>,
}

impl Sites {
    pub fn names(&self, nodes: &[usize]) -> String {
        nodes
            .iter()
            .map(|&node| self.graph.nodes[node].as_str())
            .collect::<Vec<&str>>()
            .join(",")
    }
}

/// Names with commas between them. A name may hold commas itself.
fn nodes_named(graph: &Graph, names: &str) -> Result<Vec<usize>> {
    let known = || graph.nodes.iter().map(CompactString::as_str);
    let pieces = Vec::from_iter(names.split(','));
    let mut nodes = Vec::new();
    let mut next = 0;
    while let Some(piece) = pieces.get(next) {
        let longest = (next + 1..=pieces.len().min(next + 4))
            .rev()
            .find_map(|end| Some((position(known(), &pieces[next..end].join(","))?, end)));
        let (node, end) = longest.ok_or_else(|| unknown("node", piece.trim(), known()))?;
        nodes.extend((!nodes.contains(&node)).then_some(node));
        next = end;
    }
    Ok(nodes)
}

pub fn first_terminal(study: &Study, block: Option<&str>) -> Result<String> {
    let graph = graph_of(&study.model.system, block)?;
    Ok(graph
        .nodes
        .get(graph.first_terminal)
        .map(ToString::to_string)
        .unwrap_or_default())
}

/// Gives every other node's reaching one of the nodes `to`, or without them, each pair of terminals.
/// The nodes are those of the named block, or of the only network that there is.
pub fn sites(study: &Study, block: Option<&str>, to: Option<&str>) -> Result<Sites> {
    let started = Instant::now();
    let control: &Control = study.control;
    let time = control.time();
    let subject = Subject::new(study, block)?;
    let graph: Arc<Graph> = subject.graph.clone();
    let terminals = &graph.terminals;
    let reaches = match to {
        Some(names) => {
            let sources = nodes_named(&graph, names)?;
            let others = (0..graph.nodes.len())
                .filter(|node| !sources.contains(node))
                .collect();
            vec![Reach {
                sources: sources.into(),
                sites: others,
            }]
        }
        None if terminals.len() < 2 => {
            bail!("there is no pair of terminals; name the nodes that the sites must reach")
        }
        None if terminals.len() * (terminals.len() - 1) / 2 > MOST_PAIRS => {
            bail!("the terminals make over 500,000 pairs; name the nodes that the sites must reach")
        }
        None => (1..terminals.len())
            .map(|last| Reach {
                sources: [terminals[last]].into(),
                sites: terminals[..last].to_vec(),
            })
            .collect(),
    };
    let count: usize = reaches.iter().map(|reach| reach.sites.len()).sum();
    let site = |from: usize, to: &Arc<[usize]>, evaluated: Evaluated| {
        let (outcome, extras) = subject.in_whole(evaluated);
        Site {
            from,
            to: to.clone(),
            outcome,
            extras,
        }
    };
    let one_by_one = || -> Result<Vec<Site>> {
        if count > MOST_EVALUATIONS {
            let advice: &str = match to {
                Some(_) => "make the sites that matter the terminals, and ask for their pairs",
                None => "name the nodes that the sites must reach, or fewer terminals",
            };
            return Err(Error::too_large(format!(
                "in this time and memory the sites must be evaluated one by one, and {count} are over the limit of 5,000; {advice}"
            )));
        }
        let pairs = reaches
            .iter()
            .flat_map(|reach| reach.sites.iter().map(|&from| (from, &reach.sources)));
        let pairs: Vec<(usize, &Arc<[usize]>)> = pairs.collect();
        let changed = |index: usize| subject.network.for_site(pairs[index].0, pairs[index].1);
        let left = || time.mul_f64(0.9).saturating_sub(started.elapsed());
        let outcomes = if count == 1 {
            vec![subject.one(study, changed(0)?)?]
        } else {
            subject.each_in_rounds(study, count, &left, &changed)?
        };
        Ok(pairs
            .iter()
            .zip(outcomes)
            .map(|(&(from, to), outcome)| site(from, to, outcome))
            .collect())
    };
    let evaluations = (count <= MOST_EVALUATIONS).then_some(count);
    let in_one_pass = match &subject.alone {
        Some(alone) if count > 1 => alone.sites(&reaches, evaluations, control)?,
        _ => None,
    };
    let mut all = match in_one_pass {
        Some(found) => reaches
            .iter()
            .zip(found)
            .flat_map(|(reach, served)| {
                let served = served.into_iter();
                served.map(|(from, evaluated)| site(from, &reach.sources, evaluated))
            })
            .collect(),
        None => one_by_one()?,
    };
    if study
        .evaluator
        .instance
        .why_no_frequency(control)?
        .is_some()
    {
        all.iter_mut()
            .for_each(|site| site.outcome.frequency = None);
    }
    all.sort_by(|one, other| {
        other
            .outcome
            .by_downtime(&one.outcome)
            .then((one.from, &one.to).cmp(&(other.from, &other.to)))
    });
    Ok(Sites {
        graph,
        in_pairs: to.is_none(),
        note: subject.note(),
        all,
    })
}

impl Outcome {
    /// Orders outcomes by downtime. Equal ones stay equal, whatever rounding did to their last
    /// bits.
    pub(super) fn by_downtime(&self, other: &Outcome) -> std::cmp::Ordering {
        let odds = |outcome: &Outcome| {
            outcome
                .down
                .ratio(outcome.up)
                .unwrap_or(outcome.down)
                .coarse()
        };
        odds(self).total_cmp(&odds(other))
    }
}
