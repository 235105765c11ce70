//! Each family of systems has a file, which turns its structure into a chain of steps.

pub mod capacity;
pub mod consecutive;
mod counting;
pub mod matrix;
pub mod network;
pub mod out_of;
pub mod strip;

use std::sync::Arc;

use super::chain::Chain;
use crate::control::Control;
use crate::engine::methods::network::Routes;
use crate::error::Result;
use crate::model::{Graph, Kind, Strip};

type ChainFor = dyn Fn(usize, &[usize], usize) -> Result<Chain> + Send + Sync;

/// This says how a kind of system gets its steps.
#[derive(Clone)]
pub enum Steps {
    /// The steps are made anew for each k and each set of ascending numbers of cells, within a
    /// budget of bytes.
    BySize(Arc<ChainFor>),
    /// The steps depend on the rows, and on the demand.
    Capacity,
    Fixed(Arc<Chain>),
    /// A standby group is a Markov chain, and the shared parts are only a store.
    None,
    /// The chain is made only once it is asked for, as there may be a better route.
    Network(Arc<Routes>),
    WideStrip(Arc<strip::WideStrip>),
}

impl Steps {
    /// Gives the chain that takes up memory now.
    pub fn compiled(&self) -> Option<&Arc<Chain>> {
        match self {
            Steps::BySize(_) | Steps::Capacity | Steps::None => None,
            Steps::Fixed(chain) => Some(chain),
            Steps::Network(routes) => routes.compiled(),
            Steps::WideStrip(wide) => wide.chain.get()?.as_ref().ok(),
        }
    }
}

/// This structure is costly to compile, and so worth remembering.
#[derive(PartialEq)]
pub enum Topology {
    Strip(Arc<Strip>),
    Network(Arc<Graph>),
}

impl Topology {
    /// `fallible` says for each slot whether its part can fail.
    pub fn steps(&self, fallible: &[bool], budget: usize, control: &Control) -> Result<Steps> {
        Ok(match self {
            Topology::Strip(cell) if cell.node_slots().len() > strip::NARROW => {
                Steps::WideStrip(Arc::new(strip::WideStrip {
                    cell: cell.clone(),
                    fallible: fallible.to_vec(),
                    chain: Default::default(),
                }))
            }
            Topology::Strip(cell) => {
                Steps::Fixed(Arc::new(strip::chain(cell, fallible, budget, control)?))
            }
            Topology::Network(graph) => {
                Steps::Network(Arc::new(Routes::new(graph, fallible, control)?))
            }
        })
    }
}

pub fn steps(kind: &Kind, compile: impl FnOnce(Topology) -> Result<Steps>) -> Result<Steps> {
    Ok(match kind.clone() {
        Kind::OutOf { mode, .. } => Steps::BySize(Arc::new(move |k, sizes, budget| {
            out_of::chain(k, mode, sizes, budget)
        })),
        Kind::Consecutive { mode, circular, .. } => {
            Steps::BySize(Arc::new(move |k, sizes, budget| {
                consecutive::chain(k, mode, circular, sizes, budget)
            }))
        }
        Kind::Capacity(_) => Steps::Capacity,
        Kind::Standby(_) | Kind::Shared => Steps::None,
        Kind::Strip(cell) => compile(Topology::Strip(cell))?,
        Kind::Network(graph) => compile(Topology::Network(graph))?,
        Kind::Matrix(product) => Steps::Fixed(Arc::new(matrix::chain(&product))),
    })
}
