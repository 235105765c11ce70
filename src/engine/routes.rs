//! The two routes to a network's results, and the choice between them.
//!
//! One frontier keeps every state, so its cost is known beforehand. The tree's depends on the
//! values, and shows as it runs. So the tree may spend a small share of what the frontier would.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use super::methods::chain::Chain;
use super::methods::decomposition::{Decomposition, End, Network};
use super::methods::family::network::Layout;
use super::methods::frontier::WIDEST;
use super::methods::order::Order;
use crate::control::{Control, TimeLimit, locked};
use crate::error::{Result, UnlessTooLarge};
use crate::model::Graph;

/// What one unit of an order's cost takes to compile and evaluate.
const SECONDS_A_COST: f64 = 2e-7;
/// Up to this cost in all, or for each edge, the tree cannot be much quicker.
const CHEAP: f64 = 1e5;
const CHEAP_AN_EDGE: f64 = 600.0;
/// The tree's work for each unit of cost, which takes about twice as long: before the search for the
/// best order, and after it.
const FIRST_SHARE: f64 = 0.02;
const SECOND_SHARE: f64 = 0.2;
/// The most work that is spent to spare that search, which takes up to about so long.
const MOST_FIRST_WORK: f64 = 2e7;
const SEARCH: Duration = Duration::from_secs(3);

pub struct Routes {
    layout: Layout,
    /// The first order that was found, and the best.
    sketch: Order,
    best: OnceLock<Order>,
    chain: OnceLock<Result<Arc<Chain>>>,
    /// The tree has lost to the chain once, and so is not tried again.
    chain_has_won: AtomicBool,
    tree: Mutex<Option<(Network, Arc<Decomposition>)>>,
}

/// Lets the tree go on, within so much work in all, after so much time was lost elsewhere.
pub type Pursue<'a> = &'a dyn Fn(Option<usize>, Duration) -> Result<End>;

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
            tree: Mutex::default(),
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

    /// Whether more time might bring a chain that has not been compiled yet.
    pub fn may_have_chain(&self) -> bool {
        let order = self.best.get().unwrap_or(&self.sketch);
        self.chain.get().is_none() && order.may_come_to_fit()
    }

    pub fn tree(&self, network: Network) -> Arc<Decomposition> {
        let mut known = locked(&self.tree);
        known.take_if(|(own, _)| *own != network);
        let new = || (network.clone(), Arc::new(Decomposition::new(network)));
        known.get_or_insert_with(new).1.clone()
    }

    /// Whether the chain is the better route whatever the values are. Each of the `shared` events
    /// may double its states.
    pub fn is_narrow(&self, shared: usize) -> bool {
        let cheap = CHEAP.max(CHEAP_AN_EDGE * self.layout.edges() as f64);
        (self.sketch.widest <= WIDEST && self.cost(&self.sketch, shared) <= cheap)
            || (shared == 0 && self.chain_has_won.load(Relaxed))
    }

    /// The chain's cost, unless it is too wide or not worth looking for in the time.
    fn chain_cost(&self, shared: usize, control: &Control) -> Result<Option<f64>> {
        let is_pressed = match control.effort().time_limit {
            TimeLimit::Usual => false,
            TimeLimit::Set(limit) => limit < SEARCH,
            TimeLimit::Preview(_) => true,
        };
        let order = match self.best.get() {
            None if is_pressed => &self.sketch,
            _ => self.best(control)?,
        };
        let has_failed = self.chain.get().is_some_and(Result::is_err);
        Ok((order.widest <= WIDEST && !has_failed).then(|| self.cost(order, shared)))
    }

    /// The usual time limit does not hold for a network that a plain chain solves.
    fn has_time_for(cost: f64, shared: usize, control: &Control) -> bool {
        let time_limit = control.effort().time_limit;
        (time_limit == TimeLimit::Usual && shared == 0)
            || cost * SECONDS_A_COST <= control.time().as_secs_f64()
    }

    /// What the chain gives, if there is the time and memory for it.
    pub fn by_chain_if_possible<T>(
        &self,
        shared: usize,
        by_chain: impl FnOnce() -> Result<T>,
        control: &Control,
    ) -> Result<Option<T>> {
        let cost = self.chain_cost(shared, control)?;
        if !cost.is_some_and(|cost| Routes::has_time_for(cost, shared, control)) {
            return Ok(None);
        }
        by_chain().unless_too_large()
    }

    /// What the chain gives, or `None` once the tree has been taken as far as it should go.
    pub fn choose<T>(
        &self,
        shared: usize,
        pursue: Pursue,
        by_chain: impl FnOnce() -> Result<T>,
        control: &Control,
    ) -> Result<Option<T>> {
        let mut lost = Duration::ZERO;
        if self.sketch.may_come_to_fit() {
            let first = (FIRST_SHARE * self.cost(&self.sketch, shared)).min(MOST_FIRST_WORK);
            if pursue(Some(first as usize), lost)? == End::Reached {
                return Ok(None);
            }
            let started = Instant::now();
            let cost = self.chain_cost(shared, control)?;
            lost += started.elapsed();
            if let Some(cost) = cost {
                if pursue(Some((SECOND_SHARE * cost) as usize), lost)? == End::Reached {
                    return Ok(None);
                }
                let started = Instant::now();
                if let Some(found) = self.by_chain_if_possible(shared, by_chain, control)? {
                    self.chain_has_won.fetch_or(shared == 0, Relaxed);
                    return Ok(Some(found));
                }
                lost += started.elapsed();
                // A preview must not hold up the chain, which comes after the last one.

                if control.is_preview() && shared == 0 && self.chain.get().is_none() {
                    return Ok(None);
                }
            }
        }
        pursue(None, lost).map(|_| None)
    }

    fn cost(&self, order: &Order, shared: usize) -> f64 {
        self.layout.cost(order) * 2f64.powi(shared.min(60) as i32)
    }
}
