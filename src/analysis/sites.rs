//! How well each site of a network is served.

use std::sync::Arc;

use compact_str::CompactString;

use super::Study;
use crate::engine::Outcome;
use crate::error::{Result, bail, unknown};
use crate::model::Graph;
use crate::text::position;

/// More pairs than this are no table to read, and more evaluations too long to wait for.
const MOST_PAIRS: usize = 500_000;
pub(super) const MOST_EVALUATIONS: usize = 5000;

pub struct Site {
    pub from: usize,
    /// It works while it reaches one of these.
    pub to: Arc<[usize]>,
    pub outcome: Outcome,
}

pub struct Sites {
    pub graph: Arc<Graph>,
    pub in_pairs: bool,
    /// Worst first.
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

pub fn first_terminal(study: &Study) -> Result<String> {
    let graph = study
        .model
        .system
        .as_network()?
        .as_graph()
        .cloned()
        .unwrap_or_default();
    Ok(graph
        .nodes
        .get(graph.first_terminal)
        .map(|name| name.to_string())
        .unwrap_or_default())
}

/// Every other node's reaching one of the nodes `to`, or without them, each pair of terminals.
pub fn sites(study: &Study, to: Option<&str>) -> Result<Sites> {
    let network = study.model.system.as_network()?;
    let control = study.control;
    let graph = network.as_graph().cloned().unwrap_or_default();
    let terminals = &graph.terminals;
    let questions: Vec<(Arc<[usize]>, Vec<usize>)> = match to {
        Some(names) => {
            let sources = nodes_named(&graph, names)?;
            let others = (0..graph.nodes.len())
                .filter(|node| !sources.contains(node))
                .collect();
            vec![(sources.into(), others)]
        }
        None if terminals.len() < 2 => {
            bail!("there is no pair of terminals; name the nodes that the sites must reach")
        }
        None if terminals.len() * (terminals.len() - 1) / 2 > MOST_PAIRS => {
            bail!("the terminals make over 500,000 pairs; name the nodes that the sites must reach")
        }
        None => (1..terminals.len())
            .map(|last| ([terminals[last]].into(), terminals[..last].to_vec()))
            .collect(),
    };
    let count = questions
        .iter()
        .map(|(_, sites)| sites.len())
        .sum::<usize>();
    let time = study.evaluator.time();
    let evaluator = study
        .compiler
        .prepare_after(Some(study.evaluator), &network, time, control)?;
    let mut prober = if count > 1 {
        evaluator.prober(control)?
    } else {
        None
    };
    let mut all = Vec::new();
    for (to, sites) in questions {
        let site = |from: usize, outcome: Outcome| Site {
            from,
            to: to.clone(),
            outcome,
        };
        if let Some(found) = prober
            .as_ref()
            .map(|prober| prober.sites(&to, &sites, control))
            .transpose()?
            .flatten()
        {
            all.extend(
                found
                    .into_iter()
                    .map(|([from, _], outcome)| site(from, outcome)),
            );
            continue;
        }
        if count > MOST_EVALUATIONS {
            bail!(
                "this network must be evaluated for each site apart, and {count} are over the limit of 5,000; name fewer terminals"
            );
        }
        let _shared = control.sharing_time(count);
        prober = None;
        for from in sites {
            let evaluator = study.compiler.prepare_after(
                Some(&evaluator),
                &network.for_site(from, &to)?,
                time,
                control,
            )?;
            all.push(site(from, evaluator.outcome(control)?));
        }
    }
    if study.evaluator.why_no_frequency(control)?.is_some() {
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
        all,
    })
}

impl Outcome {
    /// Equal ones stay equal, whatever rounding did to their last bits.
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
