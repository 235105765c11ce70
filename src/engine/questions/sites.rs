//! This question asks how well many sites of a network reach their sources, all in one pass.

use std::sync::Arc;
use std::time::Duration;

use super::pairs::{Prober, at_once};
use crate::control::Control;
use crate::engine::instance::Instance;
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

/// Each site of a reach comes with its outcome.
type Served = Vec<(usize, Outcome)>;

impl Instance {
    /// Answers each reach, or gives `None` if the sites must be evaluated one by one. That could be
    /// done by so many `evaluations`, if at all.
    pub fn sites(
        &self,
        reaches: &[Reach],
        evaluations: Option<usize>,
        control: &Control,
    ) -> Result<Option<Vec<Served>>> {
        let Some(graph) = self.system.as_graph() else {
            return Ok(None);
        };
        let decomposer: Decomposer = Decomposer::new(self, &[]);
        let run = |(method, _): Attempt, control: &Control| match (method, reaches) {
            (Method::TransferMatrix | Method::ProductChain, _) => {
                at_once(graph, evaluations, control, |time, control| {
                    self.sites_by_chain(reaches, time, control)
                })
                .map(Reply::from)
            }
            (Method::Decomposition, [reach]) if reach.sites.len() > RUN_COST => {
                let found: Reply<Vec<Outcome>> =
                    decomposer.sites(&reach.sources, &reach.sites, control)?;
                Ok(found.map(|own| vec![reach.sites.iter().copied().zip(own).collect()]))
            }
            _ => Ok(Reply::Declined),
        };
        let found: Option<(Vec<Served>, Method)> =
            route::answer(self, Question::Sites, 1, control, run).unless_too_large()?;
        Ok(found.map(|(served, _)| served))
    }

    fn sites_by_chain(
        &self,
        reaches: &[Reach],
        time: Option<Duration>,
        control: &Control,
    ) -> Result<Option<Vec<Served>>> {
        let prober: Option<Prober> = self.prober(time, control)?;
        let Some(prober) = prober else {
            return Ok(None);
        };
        let mut all: Vec<Served> = Vec::new();
        for Reach { sources, sites } in reaches {
            let Some(found) = prober.sites(sources, sites, control)? else {
                return Ok(None);
            };
            let served = found.into_iter().map(|([site, _], own)| (site, own));
            all.push(served.collect());
        }
        Ok(Some(all))
    }
}
