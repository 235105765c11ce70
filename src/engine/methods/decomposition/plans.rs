//! Each plan of a network is made when it is first asked for.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::network::Network;
use super::plan::Plan;
use crate::control::{Control, locked};
use crate::error::Result;

/// Each event of each edge causes this much work, however much is dropped.
const WORK_A_NEED: usize = 70;

pub struct Plans {
    pub network: Network,
    known: Mutex<FxHashMap<u32, Option<Arc<Plan>>>>,
}

impl Plans {
    pub fn new(network: Network) -> Plans {
        Plans {
            network: network.reduced(),
            known: Mutex::default(),
        }
    }

    /// Gives the plan of this variant, or `None` if it is too wide.
    pub fn get(&self, variant: u32, control: &Control) -> Result<Option<Arc<Plan>>> {
        let mut known = locked(&self.known);
        if let Some(plan) = known.get(&variant) {
            return Ok(plan.clone());
        }
        let plan = Plan::new(&self.network, variant, control)?.map(Arc::new);
        known.insert(variant, plan.clone());
        Ok(plan)
    }

    /// Estimates the work of the shallowest run.
    pub fn least_work(&self) -> usize {
        let needs = self
            .network
            .edges
            .iter()
            .map(|edge| edge.needs.len().max(1));
        WORK_A_NEED * needs.sum::<usize>()
    }
}
