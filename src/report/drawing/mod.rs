//! A system is drawn as an SVG picture: a map of a network or a strip, or a block diagram of a
//! list.

mod blocks;
mod network;
mod strip;
mod style;

use std::sync::Arc;

use crate::model::{Arrangement, System};
use crate::scenario::Node;

/// At most so many cells of a strip are drawn.
pub const MOST_CELLS: usize = 30;

/// Draws a system, or returns `None` for a matrix product and for what is too large to make out.
/// A map marks the rows of `edges` in `new_links`.
pub fn system(system: &Arc<System>, root: &Node, new_links: &[usize]) -> Option<String> {
    match system.kind.arrangement() {
        Arrangement::List => Some(blocks::diagram(system)),
        Arrangement::Strip(strip) if system.table.cells() <= MOST_CELLS => {
            strip::cells(strip, &*system.as_network().ok()?, system.table.cells())
        }
        _ => network::map(system, root, new_links),
    }
}
