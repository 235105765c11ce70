//! What was costly to make, kept for the next version of a model.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::chain::Chain;
use super::family::Topology;
use super::sharing::{Diagrams, Gate, Widened};
use super::values::Room;
use crate::control::Control;
use crate::error::Result;
use crate::model::System;

const CHAINS: usize = 16;
const OTHERS: usize = 4;

/// All that a chain depends on: the topology, and which of its slots can fail.
pub type Structure = (Topology, Vec<bool>);
type KeptWidened = (Arc<Chain>, Arc<System>, Arc<Widened>);

/// Each list has its newest entry last.
#[derive(Default)]
pub struct Memory {
    chains: Mutex<Vec<(Structure, Arc<Chain>)>>,
    widened: Mutex<Vec<KeptWidened>>,
    diagrams: Mutex<Vec<(Vec<Gate>, Arc<Diagrams>)>>,
    pub room: Room,
}

fn locked<T>(kept: &Mutex<T>) -> MutexGuard<'_, T> {
    kept.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Memory {
    pub fn chain(
        &self,
        structure: Structure,
        budget: usize,
        control: &Control,
    ) -> Result<Arc<Chain>> {
        let mut chains = locked(&self.chains);
        let chain = match chains.iter().position(|(known, _)| *known == structure) {
            Some(index) => chains.remove(index).1,
            None => {
                // Old chains must not crowd out the new one.
                let held = |chains: &[(Structure, Arc<Chain>)]| {
                    chains.iter().map(|(_, chain)| chain.bytes()).sum::<usize>()
                };
                while chains.len() >= CHAINS || held(&chains) > budget / 8 {
                    chains.remove(0);
                }
                locked(&self.widened).retain(|(plain, ..)| {
                    chains.iter().any(|(_, chain)| Arc::ptr_eq(chain, plain))
                });
                Arc::new(structure.0.chain(&structure.1, budget, control)?)
            }
        };
        chains.push((structure, chain.clone()));
        Ok(chain)
    }

    /// The last widening of this chain, and the system that it was for.
    pub fn widened(&self, plain: &Arc<Chain>) -> Option<(Arc<System>, Arc<Widened>)> {
        let kept = locked(&self.widened);
        let (_, system, widened) = kept.iter().find(|(own, ..)| Arc::ptr_eq(own, plain))?;
        Some((system.clone(), widened.clone()))
    }

    pub fn keep_widened(&self, plain: Arc<Chain>, system: Arc<System>, widened: Arc<Widened>) {
        let mut kept = locked(&self.widened);
        kept.retain(|(own, ..)| !Arc::ptr_eq(own, &plain));
        let excess = (kept.len() + 1).saturating_sub(OTHERS);
        kept.drain(..excess);
        kept.push((plain, system, widened));
    }

    pub fn diagrams(
        &self,
        gates: &[Gate],
        compile: impl FnOnce() -> Result<Diagrams>,
    ) -> Result<Arc<Diagrams>> {
        let mut kept = locked(&self.diagrams);
        let newest = match kept.iter().position(|(known, _)| known == gates) {
            Some(index) => kept.remove(index),
            None => {
                let excess = (kept.len() + 1).saturating_sub(OTHERS);
                kept.drain(..excess);
                (gates.to_vec(), Arc::new(compile()?))
            }
        };
        kept.push(newest);
        Ok(kept[kept.len() - 1].1.clone())
    }
}
