//! Files and text to and from the model.
//!
//! Text becomes a [`Node`] tree that keeps every typed digit. Editing changes the tree,
//! [`build`] turns it into a model, and saving patches the text to match it.

pub mod address;
mod align;
mod brackets;
pub mod build;
pub mod costs;
mod delta;
pub mod demand;
pub mod difference;
mod document;
pub mod emit;
pub mod encoding;
pub mod file;
pub mod grammar;
pub mod identity;
pub mod import;
pub mod kinds;
mod legible;
mod moved;
pub mod new_links;
mod node;
pub mod options;
pub mod part_field;
mod patch;
mod reading;
mod regions;
pub mod samples;
pub mod schema;
mod spelling;
mod survey;
pub mod targets;
pub mod templates;
pub mod trial;
pub mod uncertain;
pub mod yaml;

#[cfg(test)]
mod tests;

pub use document::{Document, Opened};
pub use node::{Entry, Node};

/// This is the newest version of the format.
pub const VERSION: u64 = 1;
