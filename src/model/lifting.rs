//! Lifts what a block needs in series onto the row that names it, so that the block stands as one
//! event. The events and their names stay as they were.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::loss::Loss;
use super::{Need, Part, System};
use crate::error::Result;

/// This holds a block without the shared parts from outside it, and those parts.
type Lifted = (Arc<System>, Vec<Need>);

/// What has been done already, so that the copies of a block stay one.
#[derive(Default)]
struct Lifter {
    lifted: FxHashMap<*const System, Option<Lifted>>,
    stripped: FxHashMap<(*const System, Vec<u32>), Arc<System>>,
    /// Each entry keeps its key's system, whose address might otherwise be used again.
    freed: FxHashMap<*const System, [Arc<System>; 2]>,
}

impl System {
    /// Gives the same system with no entangled block, if lifting frees them all. The same is done
    /// within each block that has shared parts of its own.
    pub fn lifted(self: &Arc<System>) -> Result<Arc<System>> {
        Lifter::default().freed(self)
    }

    /// Gives a block without the shared parts from outside it, and those parts, if it needs them only
    /// in series.
    pub fn without_needs(self: &Arc<System>) -> Option<Lifted> {
        Lifter::default().block(self)
    }
}

impl Lifter {
    fn freed(&mut self, system: &Arc<System>) -> Result<Arc<System>> {
        if system.sharing.is_none() && !system.has_sharing_blocks {
            return Ok(system.clone());
        } else if let Some([_, known]) = self.freed.get(&Arc::as_ptr(system)) {
            return Ok(known.clone());
        }
        let may_lift = !system.needs_shared_parts && system.has_entangled_blocks();
        let mut freed = may_lift
            .then(|| self.whole(system))
            .flatten()
            .unwrap_or(system.clone());
        if freed.has_sharing_blocks {
            freed = freed.with_inner(|inner| self.freed(inner))?;
        }
        self.freed
            .insert(Arc::as_ptr(system), [system.clone(), freed.clone()]);
        Ok(freed)
    }

    fn whole(&mut self, system: &System) -> Option<Arc<System>> {
        let mut whole = self.rows(system)?;
        if let Some(sharing) = &mut whole.sharing {
            sharing.system = Arc::new(self.rows(&sharing.system)?);
        }
        Some(Arc::new(whole))
    }

    /// Lifts the needs of all the system's blocks onto its rows.
    fn rows(&mut self, system: &System) -> Option<System> {
        let mut parts = system.table.parts.clone();
        let mut added = FxHashMap::default();
        for (part, block) in system.entangled_blocks() {
            let (closed, needs) = self.block(block)?;
            parts.set_pattern(parts.pattern_of(part), Part::Block(closed));
            added.insert(part, needs);
        }
        let mut table = system.table.with_more_needs(&added);
        table.parts = parts;
        system.with_table(table).ok()
    }

    fn block(&mut self, block: &Arc<System>) -> Option<Lifted> {
        if let Some(known) = self.lifted.get(&Arc::as_ptr(block)) {
            return known.clone();
        }
        let (rows, tables) = (block.outer_needs(), block.shared_tables());
        let is_in_series = rows.iter().all(|&row| Loss::of(row, &tables).takes(block));
        let stripped = is_in_series
            .then(|| self.stripped(block, &rows).ok())
            .flatten();
        let lifted = stripped.map(|stripped| {
            let mut closed = Arc::unwrap_or_clone(stripped);
            closed.unlifted = Some(block.clone());
            (
                Arc::new(closed),
                rows.into_iter().map(Need::Shared).collect(),
            )
        });
        self.lifted.insert(Arc::as_ptr(block), lifted.clone());
        lifted
    }

    /// Gives a system in which nothing needs these ascending rows.
    fn stripped(&mut self, system: &Arc<System>, rows: &[u32]) -> Result<Arc<System>> {
        let is_gone = |row: &u32| rows.binary_search(row).is_ok();
        let key = (
            Arc::as_ptr(system),
            Vec::from_iter(system.outer_needs().into_iter().filter(is_gone)),
        );
        if key.1.is_empty() {
            return Ok(system.clone());
        } else if let Some(known) = self.stripped.get(&key) {
            return Ok(known.clone());
        }
        let mut rest = Arc::unwrap_or_clone(system.with_inner(|inner| self.stripped(inner, rows))?);
        if let Some(sharing) = &mut rest.sharing {
            sharing.outer = sharing
                .outer
                .iter()
                .copied()
                .filter(|row| !is_gone(row))
                .collect();
        }
        let is_kept = |need: &Need| !need.shared().is_some_and(|row| is_gone(&row));
        let table = rest
            .table
            .with_needs(|_, needs| (needs.iter().copied().filter(is_kept).collect(), false));
        let stripped = Arc::new(rest.with_table(table)?);
        self.stripped.insert(key, stripped.clone());
        Ok(stripped)
    }
}
