//! This module finds the size n that a row is part of, and how to write other values of it.

use crate::analysis::Study;
use crate::analysis::curve::{Axis, Curve};
use crate::engine::Outcome;
use crate::error::{Key, Result};
use crate::number::Exact;
use crate::project::Project;
use crate::scenario::Node;
use crate::scenario::grammar::field::{COUNT, NAME, REQUIRED, count_of};
use crate::scenario::grammar::{BLOCK, SHARED, Scope};
use crate::scenario::kinds::list::SERIES;
use crate::scenario::kinds::strip::N;
use crate::scenario::kinds::{Family, kind_of};
use crate::text::position;

/// A curve has about so many points.
const POINTS: usize = 12;

/// Each point reads the scenario again, which with more rows than this would hold up the next key.
const MOST_ROWS: usize = 10_000;

#[derive(Clone, PartialEq)]
pub struct Size {
    /// Whose n it is.
    pub name: String,
    now: usize,
    /// These are the mapping that has the number, and its key there.
    path: Vec<Key>,
    key: &'static str,
    least: usize,
    /// So many of the n stand elsewhere than in that number.
    others: usize,
    /// The row is a single part, so more of it are spares.
    adds_spares: bool,
}

/// Gives the rows of the system and of all blocks.
fn rows_in(root: &Node) -> usize {
    let blocks = root.get("blocks").entries().iter().map(|(_, block)| block);
    blocks
        .chain([root.get("system")])
        .flat_map(Node::entries)
        .map(|(_, value)| value.len())
        .sum()
}

impl Size {
    /// Gives the innermost n that is about this row of the system at `home`: the row's own copies,
    /// those of the block that it is, or those of its group. A named part in series has its spares
    /// for an n.
    ///
    /// None stands for the n of the whole system.
    pub fn at(root: &Node, scope: &Scope, home: &[Key], row: usize) -> Option<Size> {
        if rows_in(root) > MOST_ROWS {
            return None;
        }
        let system: &Node = root.at(home);
        let kind = kind_of(system).ok()?;
        if !matches!(kind.family, Family::List { .. }) {
            return Size::of_block(root, scope, home);
        }
        let rows: &Node = system.get("components");
        let own: &Node = rows.item(row);
        let count: usize = count_of(own, scope);
        let required: Option<usize> = REQUIRED.limit(REQUIRED.of(own), scope).ok()?;
        let shared: Option<&str> = SHARED.of(own).as_text();
        let part: &Node = shared.map_or(own, |name| SHARED.of(root).get(name));
        let block: Option<&str> = BLOCK.of(part).as_text();
        let name: Option<&str> = NAME.of(own).as_text().or(block);
        let copies = |adds_spares: bool| Size {
            name: name.map_or_else(|| format!("row {}", row + 1), String::from),
            now: count,
            path: [home, &["components".into(), row.into()]].concat(),
            key: COUNT.key,
            least: required.unwrap_or(1),
            others: 0,
            adds_spares,
        };
        let is_whole_system: bool = home.len() == 1 && rows.len() == 1;
        if required.is_some() || (count > 1 && !is_whole_system) {
            return Some(copies(false));
        }
        let inner = |name: &str| {
            let home: [Key; 2] = ["blocks".into(), name.into()];
            let is_series: bool = kind_of(root.at(&home)).ok()?.name == SERIES.name;
            if is_series {
                None
            } else {
                Size::of_block(root, scope, &home)
            }
        };
        let may_have_spares: bool =
            kind.name == SERIES.name && name.is_some() && count == 1 && shared.is_none();
        match block.and_then(inner) {
            Some(size) if count == 1 => Some(size),
            _ if may_have_spares => Some(copies(true)),
            _ => Size::of_block(root, scope, home),
        }
    }

    /// Gives the n of a block, as its last row repeats.
    fn of_block(root: &Node, scope: &Scope, home: &[Key]) -> Option<Size> {
        let [_, Key::Name(name)] = home else {
            return None;
        };
        position(root.get("blocks").keys(), name)?;
        let block: &Node = root.at(home);
        let kind = kind_of(block).ok()?;
        let size = |now: usize, path: Vec<Key>, key: &'static str, others: usize| Size {
            name: name.trim().into(),
            now,
            path,
            key,
            least: others + 1,
            others,
            adds_spares: false,
        };
        if !N.of(block).is_null() {
            return Some(size(
                scope.count(N.of(block), 0).ok()?,
                home.into(),
                N.key,
                0,
            ));
        }
        let list: &str = kind.main_list().0;
        let rows: &Node = block.get(list);
        let last: usize = rows.len().checked_sub(1)?;
        if matches!(kind.family, Family::Network) || !REQUIRED.of(rows.item(last)).is_null() {
            return None;
        }
        let members = |row: &Node| {
            if REQUIRED.of(row).is_null() {
                count_of(row, scope)
            } else {
                1
            }
        };
        // The n of a strip does not count its first cell.
        let uncounted: usize = usize::from(matches!(kind.family, Family::Ladder | Family::Strip));
        let others: usize = rows
            .iter()
            .take(last)
            .map(members)
            .sum::<usize>()
            .checked_sub(uncounted)?;
        let path: Vec<Key> = [home, &[list.into(), last.into()]].concat();
        Some(size(
            others + count_of(rows.item(last), scope),
            path,
            COUNT.key,
            others,
        ))
    }

    pub fn title(&self) -> String {
        format!("n of {}", self.name)
    }

    fn written(&self, root: &Node, n: usize) -> Node {
        let mut own: Node = match root.at(&self.path) {
            bare @ Node::Text(_) => Node::map([("p", bare.clone())]),
            other => other.clone(),
        };
        if self.adds_spares {
            own = own.with(REQUIRED.key, "1".into());
        }
        root.with_at(&self.path, own.with(self.key, Node::text(n - self.others)))
    }

    /// Gives the results for values of n between these ends, or else around its own.
    pub fn curve(
        &self,
        study: &Study,
        project: &Project,
        ends: Option<[usize; 2]>,
    ) -> Result<Curve> {
        let [low, high]: [usize; 2] =
            ends.unwrap_or([self.least, (self.now + 3).max(self.now * 3 / 2)]);
        let low: usize = low.max(self.least);
        let step: usize = (high + 1).saturating_sub(low).div_ceil(POINTS).max(1);
        let first: usize = low + self.now.saturating_sub(low) % step;
        let _time = study.control.sharing_time(POINTS);
        let point = |n: usize| {
            let outcome: Option<Outcome> = project
                .with_tree(&self.written(&project.applied.root, n), study.control)
                .and_then(|model| study.outcome_of(&model.system))
                .ok();
            study
                .control
                .check()
                .map(|()| (Exact::whole(n as u64), outcome))
        };
        let sizes = (first..=high).step_by(step);
        Ok(Curve {
            axis: Axis::N,
            unit: String::new(),
            own: sizes.clone().position(|n| n == self.now),
            points: sizes.map(point).collect::<Result<_>>()?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::yaml;

    #[test]
    fn past_the_limit_of_rows_the_n_is_the_whole_systems() {
        let title_with = |rows: usize| {
            let others = ", 0.9".repeat(rows - 1);
            let text = format!(
                "system: {{kind: series, components: [{{name: fan, p: 0.9, count: 3, required: 2}}{others}]}}"
            );
            let root = yaml::parse(&text).unwrap();
            let scope = Scope::read(&root, &[]).unwrap();
            Size::at(&root, &scope, &["system".into()], 0).map(|size| size.title())
        };
        assert_eq!(title_with(10_000).as_deref(), Some("n of fan"));
        assert_eq!(title_with(10_001), None);
    }
}
