//! The sample models are built into the binary.

use crate::error::{Result, unknown};
use crate::text::position;

/// Wherever a file is named, this prefix and a sample's name open that sample.
pub const PREFIX: &str = "sample:";

macro_rules! samples {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../sample-models/", $name, ".yaml")))),*]
    };
}

/// Each sample has its name and text. The first is the one that nubar starts with.
pub const ALL: &[(&str, &str)] = samples![
    "backbone",
    "pump-station",
    "relay-chain",
    "five-of-eight",
    "consecutive-four-of-eleven",
    "uniform-ladder",
    "ladder-matrix",
    "redundant-power",
    "metro-network",
    "ducted-ring",
    "data-centre",
    "data-hall",
    "uncertain-hall",
    "web-service",
    "two-regions",
    "water-works",
    "protection-loop",
    "street",
    "k4-ladder",
    "fan",
    "satellite",
    "fabric",
];

pub fn find(name: &str) -> Result<&'static str> {
    let names = || ALL.iter().map(|(name, _)| *name);
    position(names(), name)
        .map(|index| ALL[index].1)
        .ok_or_else(|| unknown("sample", name, names()))
}
