//! The methods are the ways to evaluate a structure. Each reaches models or speeds that no other
//! does.

pub mod backward;
pub mod chain;
pub mod conditioning;
pub mod decomposition;
pub mod diagram;
pub mod drifting;
pub mod dual;
pub mod family;
pub mod frontier;
pub mod kernel;
pub mod low_link;
pub mod markov;
pub mod network;
pub mod order;
pub mod pass;
pub mod product;
pub mod stages;
pub mod transfer;
pub mod unrolling;
