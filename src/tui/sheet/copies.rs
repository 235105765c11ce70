//! The copies of a block share all the shared parts that it needs, but those that are `per` that block.

use super::mentions::{copies_of, is_same_name};
use super::part::{Holder, as_map};
use super::{Sheet, Tab, uses};
use crate::scenario::Node;
use crate::scenario::grammar::{PER, SHARED};
use crate::text::listed;

/// A block with several copies is all that needs these shared parts.
#[derive(Clone)]
pub struct SoleUse {
    pub block: String,
    pub parts: Vec<String>,
}

impl SoleUse {
    /// Tells whether the block had no second copy in this earlier sheet.
    pub fn is_new_since(&self, earlier: &Sheet) -> bool {
        copies_of(&earlier.document.root, &earlier.scope, &self.block) <= Some(1)
    }

    /// Gives the scenario in which each copy of the block has its own such parts.
    pub fn per_copy(&self, root: &Node) -> Node {
        self.parts.iter().fold(root.clone(), |root, name| {
            let path = [SHARED.key.into(), name.as_str().into()];
            let part = as_map(root.at(&path), Holder::Bare);
            root.with_at(&path, part.with(PER.key, self.block.as_str().into()))
        })
    }
}

impl Sheet {
    /// Says what the copies of the cell's block have in common, if it has several. Copying is easily
    /// taken for sharing, and sharing for copying.
    pub fn note_copies(&mut self, row: usize, column: usize) {
        let Some(block) = self.copied_block(row, column) else {
            return;
        };
        let root = &self.document.root;
        let copies = copies_of(root, &self.scope, &block).unwrap_or(0);
        if copies <= 1 || self.tab == Tab::Shared {
            return;
        }
        let mut common = uses::needed_by(root, &self.scope, &block);
        common.retain(|&(row, is_used_outside)| {
            is_used_outside || PER.of(&self.shared_parts()[row].1).is_null()
        });
        let name = |&(row, _): &(usize, bool)| self.shared_name(row).to_string();
        let notice = match &common[..] {
            [] => format!(
                "{copies} copies of {block} fail independently; Space ~ makes them one shared part"
            ),
            _ => format!(
                "{copies} copies of {block} share {}; Space $ shows the shared parts",
                listed(&Vec::from_iter(common.iter().map(name)), 3)
            ),
        };
        let parts = Vec::from_iter(
            common
                .iter()
                .filter(|(_, is_used_outside)| !is_used_outside)
                .map(name),
        );
        self.notices.push(notice);
        self.sole_use = (!parts.is_empty()).then_some(SoleUse { block, parts });
    }

    /// Gives the rows of the shared parts that each copy of a block has to itself.
    pub(super) fn shared_per(&self, block: &str) -> Vec<usize> {
        let is_its = |&row: &usize| {
            let owner = PER.of(&self.shared_parts()[row].1).as_text();
            owner.is_some_and(|owner| is_same_name(owner, block))
        };
        (0..self.shared_parts().len()).filter(is_its).collect()
    }
}
