//! This question asks how well many sites of a network reach their sources, or what each new
//! link would give, all in one pass.

use std::sync::Arc;
use std::time::Duration;

use super::pairs::{Probed, Prober, at_once};
use crate::control::Control;
use crate::engine::evaluator::Evaluator;
use crate::engine::figure::Extras;
use crate::engine::means::drift::Drifts;
use crate::engine::measures::Outcome;
use crate::engine::methods::decomposition::Decomposer;
use crate::engine::route::{self, Attempt, Method, Question, Reply};
use crate::error::{Result, UnlessTooLarge};

/// A run for all sites costs about as much as so many evaluations of one.
const RUN_COST: usize = 8;

/// Each of the sites must reach at least one of the sources.
pub struct Reach {
    pub sources: Arc<[usize]>,
    pub sites: Vec<usize>,
}

/// Each site of a reach comes with its results.
type Served = Vec<(usize, (Outcome, Extras))>;

impl Evaluator {
    /// Answers each reach, or gives `None` if the sites must be evaluated one by one. That could be
    /// done by so many `evaluations`, if at all.
    pub fn sites(
        &self,
        reaches: &[Reach],
        evaluations: Option<usize>,
        control: &Control,
    ) -> Result<Option<Vec<Served>>> {
        let Some((graph, drifts)) = self.system.as_graph().zip(self.drifts(control)?) else {
            return Ok(None);
        };
        let (instance, drifts) = (&*self.instance, drifts.as_ref());
        let run = |(method, _): Attempt, control: &Control| match (method, reaches) {
            (Method::TransferMatrix | Method::ProductChain, _) => {
                let probe = |time: Option<Duration>, control: &Control| match Prober::new(
                    instance, drifts, time, control,
                )? {
                    Some(prober) => by_chain(&prober, reaches, control),
                    None => Ok(None),
                };
                at_once(graph, evaluations, control, probe).map(Reply::from)
            }
            (Method::Decomposition, [reach]) if reach.sites.len() > RUN_COST => {
                let found = Decomposer::new(instance, &[]).sites(
                    (&reach.sources, &reach.sites),
                    drifts,
                    control,
                )?;
                Ok(found.map(|all| vec![reach.sites.iter().copied().zip(all).collect()]))
            }
            _ => Ok(Reply::Declined),
        };
        let found = route::answer(instance, Question::Sites, 1, control, run).unless_too_large()?;
        Ok(found.map(|(served, _)| served))
    }

    /// Gives each pair of nodes with the network's results if a perfect link joined them, or `None`
    /// if the links must be evaluated one by one. That could be done by so many `evaluations`.
    pub fn links(
        &self,
        evaluations: Option<usize>,
        control: &Control,
    ) -> Result<Option<Vec<Probed>>> {
        let Some((graph, drifts)) = self.system.as_graph().zip(self.drifts(control)?) else {
            return Ok(None);
        };
        at_once(graph, evaluations, control, |time, control| {
            let prober = Prober::new(&self.instance, drifts.as_ref(), time, control)?;
            prober.map_or(Ok(None), |prober| prober.links(control))
        })
    }

    /// Gives `None` unless one pass can carry the means, and then the drifts if there are windows.
    pub(in crate::engine) fn drifts(&self, control: &Control) -> Result<Option<Option<Drifts>>> {
        match (
            self.system.follows_demand || self.instance.is_periodic(),
            self.has_windows(),
        ) {
            (true, _) => Ok(None),
            (false, false) => Ok(Some(None)),
            (false, true) => Ok(Drifts::of(&self.instance, control)?.map(Some)),
        }
    }
}

fn by_chain(prober: &Prober, reaches: &[Reach], control: &Control) -> Result<Option<Vec<Served>>> {
    let mut all = Vec::new();
    for Reach { sources, sites } in reaches {
        let Some(found) = prober.sites(sources, sites, control)? else {
            return Ok(None);
        };
        all.push(
            found
                .iter()
                .map(|probed| (probed.nodes[0], probed.results.evaluated()))
                .collect(),
        );
    }
    Ok(Some(all))
}
