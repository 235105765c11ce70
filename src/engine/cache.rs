//! The cache keeps compiled chains and diagrams for the next version of a model.

use std::sync::{Arc, Mutex};

use super::methods::chain::Chain;
use super::methods::diagram::{Diagrams, Gate};
use super::methods::family::{Steps, Topology};
use super::methods::markov::KeptChains;
use super::methods::product::ProductChain;
use super::values::BufferPool;
use crate::control::{Control, locked};
use crate::error::Result;
use crate::model::System;

const CHAINS: usize = 16;
const OTHERS: usize = 4;

/// A chain depends only on the topology, and on which of its slots can fail.
pub type ChainKey = (Topology, Vec<bool>);
/// A formula has its gates, and the one among them that is the system.
type Formula = (Vec<Gate>, u32);
type CachedProduct = (Arc<Chain>, Arc<System>, Arc<ProductChain>);

/// Each list has its newest entry last.
#[derive(Default)]
pub struct CompileCache {
    steps: Mutex<Vec<(ChainKey, Steps)>>,
    products: Mutex<Vec<CachedProduct>>,
    diagrams: Mutex<Vec<(Formula, Arc<Diagrams>)>>,
    pub pool: BufferPool,
    pub chains: Mutex<KeptChains>,
}

impl CompileCache {
    pub fn steps(&self, key: ChainKey, budget: usize, control: &Control) -> Result<Steps> {
        let mut kept = locked(&self.steps);
        let steps = match kept.iter().position(|(known, _)| *known == key) {
            Some(index) => kept.remove(index).1,
            None => {
                // Old chains must not crowd out the new one.
                let chains = |kept: &[(ChainKey, Steps)]| -> Vec<Arc<Chain>> {
                    kept.iter()
                        .filter_map(|(_, steps)| steps.compiled().cloned())
                        .collect()
                };
                let held = |kept: &[_]| {
                    chains(kept)
                        .iter()
                        .map(|chain| chain.bytes())
                        .sum::<usize>()
                };
                while kept.len() >= CHAINS || held(&kept) > budget / 8 {
                    kept.remove(0);
                }
                let chains = chains(&kept);
                locked(&self.products)
                    .retain(|(plain, ..)| chains.iter().any(|chain| Arc::ptr_eq(chain, plain)));
                key.0.steps(&key.1, budget, control)?
            }
        };
        kept.push((key, steps.clone()));
        Ok(steps)
    }

    /// Gives the last product chain that was built on this chain, with the system that it was for.
    pub fn product(&self, plain: &Arc<Chain>) -> Option<(Arc<System>, Arc<ProductChain>)> {
        let kept = locked(&self.products);
        let (_, system, product) = kept.iter().find(|(own, ..)| Arc::ptr_eq(own, plain))?;
        Some((system.clone(), product.clone()))
    }

    pub fn keep_product(&self, plain: Arc<Chain>, system: Arc<System>, product: Arc<ProductChain>) {
        let mut kept = locked(&self.products);
        kept.retain(|(own, ..)| !Arc::ptr_eq(own, &plain));
        let excess = (kept.len() + 1).saturating_sub(OTHERS);
        kept.drain(..excess);
        kept.push((plain, system, product));
    }

    pub fn diagrams(
        &self,
        (gates, top): (&[Gate], u32),
        compile: impl FnOnce() -> Result<Diagrams>,
    ) -> Result<Arc<Diagrams>> {
        let mut kept = locked(&self.diagrams);
        let newest = match kept
            .iter()
            .position(|(known, _)| known.1 == top && known.0 == gates)
        {
            Some(index) => kept.remove(index),
            None => {
                let excess = (kept.len() + 1).saturating_sub(OTHERS);
                kept.drain(..excess);
                ((gates.to_vec(), top), Arc::new(compile()?))
            }
        };
        kept.push(newest);
        Ok(kept[kept.len() - 1].1.clone())
    }
}
