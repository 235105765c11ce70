//! A network's routes hold its node order, its chain, its decomposition and their costs.
//!
//! A chain keeps every state, so its cost is known beforehand. The decomposition's depends on the
//! values, and shows as it runs. So the decomposition may spend a small share of what the chain would.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use super::chain::Chain;
use super::decomposition::{Decomposition, Network};
use super::family::network::Layout;
use super::frontier::WIDEST;
use super::order::Order;
use crate::control::{Control, TimeLimit, locked};
use crate::error::Result;
use crate::model::Graph;

/// One unit of an order's cost takes this long to compile and evaluate.
const SECONDS_A_COST: f64 = 2e-7;
/// Up to this cost in all, or for each edge, the decomposition cannot be much quicker.
const CHEAP: f64 = 1e5;
const CHEAP_AN_EDGE: f64 = 600.0;
/// The decomposition may do this much work for each unit of the chain's cost, before and after the
/// search for the best order. A unit of work takes about twice as long as one of cost.
const FIRST_SHARE: f64 = 0.02;
const SECOND_SHARE: f64 = 0.2;
/// At most this much work is spent to avoid that search, which takes up to about `SEARCH`.
const MOST_FIRST_WORK: f64 = 2e7;
const SEARCH: Duration = Duration::from_secs(3);

pub struct Routes {
    layout: Layout,
    /// The sketch is the first order that was found.
    sketch: Order,
    best: OnceLock<Order>,
    chain: OnceLock<Result<Arc<Chain>>>,
    /// The decomposition has lost to the chain once, and so is not tried again.
    chain_has_won: AtomicBool,
    decomposition: Mutex<Option<(Network, Arc<Decomposition>)>>,
}

impl Routes {
    /// `fallible` says for each slot whether its part can fail.
    pub fn new(graph: &Arc<Graph>, fallible: &[bool], control: &Control) -> Result<Routes> {
        let layout = Layout::new(graph.clone(), fallible.to_vec());
        Ok(Routes {
            sketch: layout.sketch(control)?,
            layout,
            best: OnceLock::new(),
            chain: OnceLock::new(),
            chain_has_won: AtomicBool::new(false),
            decomposition: Mutex::default(),
        })
    }

    fn best(&self, control: &Control) -> Result<&Order> {
        if let Some(best) = self.best.get() {
            return Ok(best);
        }
        let best = self.layout.improve(self.sketch.clone(), control)?;
        Ok(self.best.get_or_init(|| best))
    }

    pub fn chain(&self, budget: usize, control: &Control) -> Result<Arc<Chain>> {
        if let Some(known) = self.chain.get() {
            return known.clone();
        }
        let chain = self.layout.chain(self.best(control)?, budget, control);
        control.check()?;
        self.chain.get_or_init(|| chain.map(Arc::new)).clone()
    }

    pub fn compiled(&self) -> Option<&Arc<Chain>> {
        self.chain.get()?.as_ref().ok()
    }

    /// Tells whether more time might bring a chain that has not been compiled yet.
    pub fn may_have_chain(&self) -> bool {
        let order = self.best.get().unwrap_or(&self.sketch);
        self.chain.get().is_none() && order.may_come_to_fit()
    }

    pub fn decomposition(&self, network: Network) -> Arc<Decomposition> {
        let mut known = locked(&self.decomposition);
        known.take_if(|(own, _)| *own != network);
        let new = || (network.clone(), Arc::new(Decomposition::new(network)));
        known.get_or_insert_with(new).1.clone()
    }

    /// Tells whether the chain is the better route whatever the values are. Each of the `shared`
    /// events may double its states.
    pub fn is_narrow(&self, shared: usize) -> bool {
        let cheap = CHEAP.max(CHEAP_AN_EDGE * self.layout.edges() as f64);
        (self.sketch.widest <= WIDEST && self.cost(&self.sketch, shared) <= cheap)
            || (shared == 0 && self.chain_has_won.load(Relaxed))
    }

    /// Gives the chain's cost, unless it is too wide or has failed to compile. When time is short,
    /// the sketch stands in for the best order.
    fn chain_cost(&self, shared: usize, control: &Control) -> Result<Option<f64>> {
        if !self.sketch.may_come_to_fit() {
            return Ok(None);
        }
        let is_pressed = match control.effort().time_limit {
            TimeLimit::Usual => false,
            TimeLimit::Set(_) => control.time() < SEARCH,
            TimeLimit::Preview(_) => true,
        };
        let order = match self.best.get() {
            None if is_pressed => &self.sketch,
            _ => self.best(control)?,
        };
        let has_failed = self.chain.get().is_some_and(Result::is_err);
        Ok((order.widest <= WIDEST && !has_failed).then(|| self.cost(order, shared)))
    }

    /// Forecasts how long the chain takes, unless it is out of reach.
    pub fn chain_seconds(&self, shared: usize, control: &Control) -> Result<Option<f64>> {
        Ok(self
            .chain_cost(shared, control)?
            .map(|cost| cost * SECONDS_A_COST))
    }

    /// Gives the work that the decomposition may do to spare the search for the best order.
    pub fn trial_work(&self, shared: usize) -> Option<usize> {
        let work: f64 = (FIRST_SHARE * self.cost(&self.sketch, shared)).min(MOST_FIRST_WORK);
        self.sketch.may_come_to_fit().then_some(work as usize)
    }

    /// Gives the work that the decomposition may do to spare the chain.
    pub fn share_of_work(&self, shared: usize, control: &Control) -> Result<Option<usize>> {
        Ok(self
            .chain_cost(shared, control)?
            .map(|cost| (SECOND_SHARE * cost) as usize))
    }

    pub fn note_chain_has_won(&self) {
        self.chain_has_won.store(true, Relaxed);
    }

    /// Tells whether a chain that fits is still to be compiled, once the previews are over.
    pub fn awaits_chain(&self) -> bool {
        self.chain.get().is_none() && self.best.get().unwrap_or(&self.sketch).widest <= WIDEST
    }

    fn cost(&self, order: &Order, shared: usize) -> f64 {
        self.layout.cost(order) * 2f64.powi(shared.min(60) as i32)
    }
}
