//! Tracks which part is which, however its row moves and whatever it is renamed to.
//!
//! The text has no room for this, so it travels beside the tree and is never saved.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use compact_str::{CompactString, format_compact};
use rustc_hash::FxHashMap;

use crate::model::Address;

/// No table has this many rows.
const ENDLESS: usize = 1 << 26;

/// Shared parts are tracked by name, as the nodes of a block whose name no file can have.
pub const SHARED_PARTS: Option<&str> = Some("\0");

/// Reserves `count` numbers that nothing has had, and returns the first.
fn unused(count: usize) -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    NEXT.fetch_add(count, Relaxed)
}

/// Identifies a part in every version of a document that has it.
#[derive(Clone, Debug, PartialEq)]
pub struct PartId {
    pub block: Option<CompactString>,
    /// This is the part's address, with a row's lasting number in place of its index, and a node's
    /// original name.
    lasting: Address,
}

#[derive(Clone, Debug)]
pub struct Identities {
    /// The numbers start here in a system whose rows have not changed.
    first: usize,
    changed: Arc<FxHashMap<Option<CompactString>, SystemIds>>,
}

/// These are the identities in one system.
#[derive(Clone, Debug)]
pub struct SystemIds {
    /// The rows have these numbers, in order.
    rows: Vec<Range<usize>>,
    /// Each node that has been renamed has its original name.
    nodes: FxHashMap<CompactString, CompactString>,
}

impl Default for Identities {
    fn default() -> Self {
        Identities {
            first: unused(ENDLESS),
            changed: Arc::default(),
        }
    }
}

impl Identities {
    pub fn of(&self, block: Option<&str>) -> SystemIds {
        let known = self.changed.get(&block.map(Into::into));
        known.cloned().unwrap_or_else(|| SystemIds {
            rows: std::iter::once(self.first..self.first + ENDLESS).collect(),
            nodes: FxHashMap::default(),
        })
    }

    fn around(&self, block: Option<&str>, address: &Address) -> SystemIds {
        self.of(if matches!(address, Address::Shared(_)) {
            SHARED_PARTS
        } else {
            block
        })
    }

    pub fn change(&mut self, block: Option<&str>, change: impl FnOnce(&mut SystemIds)) {
        let mut ids = self.of(block);
        change(&mut ids);
        Arc::make_mut(&mut self.changed).insert(block.map(Into::into), ids);
    }

    pub fn id(&self, block: Option<&str>, address: &Address) -> Option<PartId> {
        let block = if matches!(address, Address::Shared(_)) {
            None
        } else {
            block
        };
        let ids = self.around(block, address);
        let lasting = translated(
            address,
            |row| ids.number_at(row),
            |name| Some(ids.first_name(name)),
        )?;
        Some(PartId {
            block: block.map(Into::into),
            lasting,
        })
    }

    /// Returns where the part is in its system, unless it is gone.
    pub fn address(&self, part: &PartId) -> Option<Address> {
        let ids = self.around(part.block.as_deref(), &part.lasting);
        translated(
            &part.lasting,
            |number| ids.row_of(number),
            |first| ids.present_name(first),
        )
    }
}

fn translated(
    address: &Address,
    row: impl Fn(usize) -> Option<usize>,
    node: impl Fn(&CompactString) -> Option<CompactString>,
) -> Option<Address> {
    Some(match address {
        Address::Row(own) => Address::Row(row(*own)?),
        Address::InRow(own, name) => Address::InRow(row(*own)?, name.clone()),
        Address::InEveryCell(_) => address.clone(),
        Address::Shared(name) => Address::Shared(node(name)?),
        Address::Node(name) => Address::Node(node(name)?),
    })
}

impl SystemIds {
    fn number_at(&self, mut row: usize) -> Option<usize> {
        for span in &self.rows {
            match row.checked_sub(span.len()) {
                Some(rest) => row = rest,
                None => return Some(span.start + row),
            }
        }
        None
    }

    fn row_of(&self, number: usize) -> Option<usize> {
        let span = self.rows.iter().position(|span| span.contains(&number))?;
        Some(
            self.rows[..span].iter().map(Range::len).sum::<usize>() + number
                - self.rows[span].start,
        )
    }

    fn first_name(&self, name: &CompactString) -> CompactString {
        self.nodes.get(name).unwrap_or(name).clone()
    }

    fn present_name(&self, first: &CompactString) -> Option<CompactString> {
        let renamed = self.nodes.iter().find(|(_, own)| *own == first);
        renamed
            .map(|(name, _)| name)
            .or((!self.nodes.contains_key(first)).then_some(first))
            .cloned()
    }

    /// Makes a span start at this row, and gives that span.
    fn split_at(&mut self, mut row: usize) -> usize {
        for (index, span) in self.rows.iter_mut().enumerate() {
            if row < span.len() {
                let tail = span.start + row..span.end;
                span.end = tail.start;
                self.rows.insert(index + 1, tail);
                return index + 1;
            }
            row -= span.len();
        }
        self.rows.len()
    }

    /// Records that these rows made way for so many new ones.
    pub fn splice(&mut self, rows: Range<usize>, added: usize) {
        let spans = self.split_at(rows.start)..self.split_at(rows.end);
        let first = unused(added);
        self.rows
            .splice(spans, std::iter::once(first..first + added));
        self.rows.retain(|span| !span.is_empty());
    }

    /// Records that whatever comes to stand from this row on is new.
    pub fn truncate(&mut self, row: usize) {
        self.splice(row..usize::MAX, ENDLESS);
    }

    /// Records that the rows from `middle` on changed places with those before it.
    pub fn swap(&mut self, rows: Range<usize>, middle: usize) {
        let [start, middle, end] = [rows.start, middle, rows.end].map(|row| self.split_at(row));
        self.rows[start..end].rotate_left(middle - start);
        self.rows.retain(|span| !span.is_empty());
    }

    pub fn rename_node(&mut self, old: &str, new: &str) {
        let first = self.first_name(&old.into());
        self.remove_node(old);
        self.nodes.insert(new.into(), first);
    }

    /// Records that a node which takes this name later is another one.
    pub fn remove_node(&mut self, name: &str) {
        self.nodes
            .insert(name.into(), format_compact!("\0{}", unused(1)));
    }
}
