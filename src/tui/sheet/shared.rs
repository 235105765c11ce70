//! This module has the table of shared parts, and the edits that reach every place where one is
//! named.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::mentions::{PartMention, change_parts, is_same_name, names_in, without_definition};
use super::part::{Holder, PartField, as_map};
use super::{Content, Sheet, Tab};
use crate::error::{Error, Result, bail};
use crate::number::Dimension;
use crate::scenario::grammar::field::BETA;
use crate::scenario::grammar::operation::{self, OF_A_TEST, OF_A_WINDOW};
use crate::scenario::grammar::{BLOCK, Figure, NEEDS, SHARED, Spec};
use crate::scenario::identity::SHARED_PARTS;
use crate::scenario::uncertain;
use crate::scenario::{Entry, Node, templates};
use crate::text::{Names, counted, position, quoted};

/// Returns `part` with the figures, block or shared part of `source` in place of its own.
fn described_as(part: &Node, source: &Node) -> Node {
    let figures = Spec::split(&as_map(source, Holder::Bare)).0;
    let rest = Spec::split(part).1;
    let (names, others): (Vec<&Entry>, Vec<&Entry>) = rest
        .into_iter()
        .partition(|(key, _)| ["name", "from", "to"].contains(&key.as_str()));
    Node::Map(
        names
            .into_iter()
            .chain(figures.entries())
            .chain(others)
            .cloned()
            .collect(),
    )
}

/// Turns the mentioned part into the shared one, with the needs that it had.
fn as_shared(place: &PartMention, name: &str) -> Node {
    let part = described_as(place.part, &Node::map([(SHARED.key, name.into())]));
    place.needing(&part, names_in(place.needs()))
}

/// Turns a use of a shared part into an independent copy, which has the needs of both.
fn as_copy(place: &PartMention, shared: &Node) -> Node {
    let needs = names_in(place.needs()).chain(names_in(NEEDS.of(shared)));
    let keys = [&OF_A_WINDOW[..], &OF_A_TEST].concat();
    place.needing(
        &operation::carried(
            &keys,
            (shared, &Spec::default()),
            described_as(place.part, shared),
        ),
        needs,
    )
}

impl Sheet {
    pub fn shared_parts(&self) -> &[Entry] {
        SHARED.of(&self.document.root).entries()
    }

    pub fn shared_row(&self, name: &str) -> Option<usize> {
        position(SHARED.of(&self.document.root).keys(), name)
    }

    pub(super) fn shared_name(&self, row: usize) -> &str {
        self.shared_parts()
            .get(row)
            .map_or("", |(name, _)| name.trim())
    }

    fn set_shared_parts(&mut self, parts: Vec<Entry>) {
        let parts = if parts.is_empty() {
            Node::Null
        } else {
            Node::Map(parts.into())
        };
        self.document.root = self.document.root.with(SHARED.key, parts);
    }

    /// Fails unless a shared part can be called so. The one in the row `own` may keep its name.
    pub fn check_shared_name(&self, name: &str, own: Option<usize>) -> Result<()> {
        if name.is_empty() || name.contains([',', '=']) || name.starts_with(['&', '▸']) {
            bail!("a shared part needs a name, without a comma, = or leading &");
        }
        if self.shared_row(name).is_some_and(|row| Some(row) != own) {
            bail!(
                "there is already a shared part {}; choose another name",
                quoted(name)
            );
        }
        Ok(())
    }

    /// Adds a shared part from its MTTF or percentage and its MTTR, its p, a block's name or figures such as `q=1e-5`.
    pub fn define_shared(&mut self, name: &str, figures: &str) -> Result<()> {
        self.check_shared_name(name, None)?;
        let texts: Vec<&str> = figures.split(',').map(str::trim).collect();
        let starts_with_p =
            texts.len() == 1 || texts[0].ends_with('%') || super::part::nines(texts[0]).is_some();
        let columns = [
            if starts_with_p {
                Figure::P
            } else {
                Figure::Mttf
            },
            Figure::Mttr,
        ];
        let is_lone_time = texts.len() == 1
            && self.scope.quantity(texts[0], None).map_or(
                texts[0].starts_with(char::is_numeric) && texts[0].contains(' '),
                |own| own.dimension() == Dimension::Time,
            );
        if texts.len() > 2 || texts.contains(&"") || is_lone_time {
            bail!("give its MTTF and MTTR with a comma between, such as 8 y, 24 h; or its p alone");
        }
        let mut root = self
            .document
            .root
            .with_at(&[SHARED.key.into(), name.into()], Node::map([]));
        let mut field = PartField {
            path: vec![SHARED.key.into(), name.into()],
            figure: Figure::P,
            holder: Holder::Bare,
            defaults: Spec::default(),
            is_node: false,
        };
        for (&figure, text) in columns.iter().zip(texts) {
            field.figure = figure;
            root = field.write(&root, &self.scope, text)?.0;
        }
        field
            .resolve(&field.row(&root), &self.scope)
            .map_err(Error::without_hint)?;
        self.document.root = root;
        Ok(())
    }

    pub fn rename_shared(&mut self, row: usize, new: &str) -> Result<()> {
        self.check_shared_name(new, Some(row))?;
        let old = self.shared_name(row).to_string();
        let is_it = |name: &str| {
            is_same_name(name, &old) && (name == old || self.shared_row(name) == Some(row))
        };
        let renamed = |name: &Node| {
            if name.as_text().is_some_and(is_it) {
                new.into()
            } else {
                name.clone()
            }
        };
        let rename = &mut |place: &PartMention| {
            let named = [SHARED, NEEDS]
                .into_iter()
                .filter(|field| names_in(field.of(place.part)).any(is_it));
            named.fold(None, |part: Option<Node>, field| {
                let value = match field.of(place.part) {
                    names @ Node::List(_) => Node::list(names.iter().map(renamed)),
                    name => renamed(name),
                };
                Some(part.as_ref().unwrap_or(place.part).with(field.key, value))
            })
        };
        let before = self.document.root.clone();
        self.document.root = change_parts(&before, &self.scope, rename);
        let mut parts = self.shared_parts().to_vec();
        parts[row].0 = new.into();
        self.set_shared_parts(parts);
        self.document.root = uncertain::renamed(&before, &self.document.root, new);
        self.document
            .identities
            .change(SHARED_PARTS, |ids| ids.rename_node(&old, new));
        Ok(())
    }

    /// Removes shared parts and every need of them. A part that was one of them keeps its figures.
    pub(super) fn remove_shared(&mut self, rows: &[usize]) {
        let old = self.shared_parts().to_vec();
        let names = Names::new(SHARED.of(&self.document.root).keys());
        let rows: FxHashSet<usize> = rows.iter().copied().collect();
        let gone = |name: &str| names.find(name).filter(|row| rows.contains(row));
        let mut freed = 0;
        let mut copied = 0;
        let forget = &mut |place: &PartMention| {
            let mut part = place.part.clone();
            // One shared part may stand for another. The limit on the loop ends a cycle of them.
            for _ in 0..rows.len() {
                let Some(row) = SHARED.of(&part).as_text().and_then(gone) else {
                    break;
                };
                part = as_copy(
                    &PartMention {
                        part: &part,
                        ..*place
                    },
                    &old[row].1,
                );
            }
            let is_copied = !part.is_same(place.part);
            let now = PartMention {
                part: &part,
                ..*place
            };
            let is_freed = names_in(now.needs()).any(|name| gone(name).is_some());
            copied += usize::from(is_copied) * place.copies;
            freed += usize::from(is_freed) * place.copies;
            let left = || names_in(now.needs()).filter(|name| gone(name).is_none());
            if is_freed && !NEEDS.of(&part).is_null() {
                Some(now.needing(&part, left()))
            } else {
                is_copied.then(|| part.clone())
            }
        };
        self.document.root = change_parts(&self.document.root, &self.scope, forget);
        let kept = self
            .shared_parts()
            .iter()
            .enumerate()
            .filter(|(row, _)| !rows.contains(row));
        self.set_shared_parts(kept.map(|(_, part)| part.clone()).collect());
        self.document.identities.change(SHARED_PARTS, |ids| {
            rows.iter()
                .for_each(|&row| ids.remove_node(old[row].0.trim()))
        });
        self.notices.extend(
            (freed > 0)
                .then(|| format!("It is taken out of the needs of {}", counted(freed, "part"))),
        );
        self.notices.extend((copied > 0).then(|| {
            format!(
                "In {}, an independent copy takes its place",
                counted(copied, "place")
            )
        }));
    }

    /// Returns a row for the clipboard: a mapping whose only key is the part's name.
    pub(super) fn copy_of_shared(&self, row: usize) -> Node {
        Node::Map(self.shared_parts().get(row).into_iter().cloned().collect())
    }

    /// Returns a new row to follow this one, with the same figures.
    pub(super) fn shared_after(&self, row: usize) -> Node {
        let figures = self
            .shared_parts()
            .get(row)
            .map(|(_, part)| Spec::split(part).0);
        let is_plain = |part: &Node| BLOCK.of(part).is_null() && SHARED.of(part).is_null();
        let names = Names::new(SHARED.of(&self.document.root).keys());
        let name =
            templates::fresh_name("shared", self.rows() + 1, |name| names.find(name).is_some());
        Node::map([(
            name.as_str(),
            figures.filter(is_plain).unwrap_or(Node::map([])),
        )])
    }

    /// Puts copied rows in place of others. One whose name is taken gets a number.
    pub(super) fn replace_shared(&mut self, rows: Range<usize>, new: Vec<Node>) {
        let mut parts = self.shared_parts().to_vec();
        let start = rows.start.min(parts.len());
        parts.drain(start..rows.end.min(parts.len()));
        let mut names = Names::new(parts.iter().map(|(name, _)| name.as_str()));
        let named = new.iter().flat_map(Node::entries).map(|(name, part)| {
            let is_taken = |name: &str| names.find(name).is_some();
            let name = if is_taken(name) {
                templates::fresh_name(name.trim_end_matches(char::is_numeric), 2, is_taken).into()
            } else {
                name.clone()
            };
            names.push(&name);
            (name, part.clone())
        });
        parts.splice(start..start, named);
        self.set_shared_parts(parts);
    }

    /// Returns the part that a cell, or else its row, describes.
    pub fn part_at(&self, row: usize, column: usize) -> Option<PartField> {
        let own = |column: usize| match self.content(row, column) {
            Content::Part(part) | Content::Needs(part) => Some(part),
            _ => None,
        };
        own(column).or_else(|| {
            (0..self.columns.len())
                .filter(|&own| !self.columns[own].is_whole_part())
                .find_map(own)
        })
    }

    /// Returns the shared part that a cell is about: its row in their table, or the one that it
    /// names.
    pub fn shared_at(&self, row: usize, column: usize) -> Option<String> {
        let root = &self.document.root;
        match self.content(row, column) {
            Content::Blank => None,
            _ if self.tab == Tab::Shared => Some(self.shared_name(row).into()),
            Content::Needs(part) => part.needs(root).into_iter().next(),
            Content::Part(part) => part.shared(root, &self.scope),
            _ => None,
        }
    }

    /// Makes every copy of the block one and the same shared part, and gives its name.
    pub fn share_block(&mut self, block: &str) -> String {
        let entry = Node::map([(BLOCK.key, block.into())]);
        let is_it = |part: &Node| {
            part.entries().len() == 1
                && BLOCK
                    .of(part)
                    .as_text()
                    .is_some_and(|own| is_same_name(own, block))
        };
        let name = match self.shared_parts().iter().position(|(_, part)| is_it(part)) {
            Some(row) => self.shared_name(row).to_string(),
            None if self.shared_row(block).is_none() => block.into(),
            None => templates::fresh_name(block, 2, |name| self.shared_row(name).is_some()),
        };
        let share = &mut |place: &PartMention| {
            let is_copy = BLOCK
                .of(place.part)
                .as_text()
                .is_some_and(|own| is_same_name(own, block));
            is_copy.then(|| as_shared(place, &name))
        };
        // Other shared parts that are this block stay apart: each was named as one of its own.
        let shared = SHARED.of(&self.document.root).clone();
        let root = change_parts(&self.document.root, &self.scope, share);
        let shared = if shared.get(&name).is_null() {
            shared.with(&name, entry)
        } else {
            shared
        };
        self.document.root = root.with(SHARED.key, shared);
        name
    }

    /// Makes a part with figures a shared one of this name, so that its copies are one.
    pub fn share_part(&mut self, row: usize, column: usize, name: &str) -> Result<()> {
        self.check_shared_name(name, None)?;
        let Some(field) = self.isolated_part(row, column) else {
            bail!("put the cursor on a part")
        };
        let root = &self.document.root;
        let part = field.row(&self.document.root);
        if !BETA.of(&part).is_null() {
            bail!("a row with a beta has copies that differ; clear its beta first");
        }
        field.resolve(&part, &self.scope)?;
        let figures = field
            .written_out(root, &self.scope)
            .unwrap_or_else(|| "1".into());
        // The part takes its window and its test along.
        let figures = match figures {
            Node::Map(_) => operation::carried(&OF_A_WINDOW, (&part, &field.defaults), figures),
            bare => bare,
        };
        let part = operation::without(&OF_A_WINDOW, operation::without(&OF_A_TEST, part));
        let place = PartMention {
            part: &part,
            defaults: &field.defaults,
            copies: 1,
        };
        self.document.root = root
            .with_at(&field.path, as_shared(&place, name))
            .with_at(&[SHARED.key.into(), name.into()], figures);
        Ok(())
    }

    /// Makes every use of this shared part an independent copy. The shared part stays while
    /// something needs it.
    pub fn unshare(&mut self, name: &str) {
        let shared = SHARED.of(&self.document.root).get(name).clone();
        let mut is_needed = false;
        let copy = &mut |place: &PartMention| {
            is_needed |= names_in(place.needs()).any(|own| is_same_name(own, name));
            let is_it = SHARED
                .of(place.part)
                .as_text()
                .is_some_and(|own| is_same_name(own, name));
            is_it.then(|| as_copy(place, &shared))
        };
        self.document.root = change_parts(&self.document.root, &self.scope, copy);
        if !is_needed {
            self.document.root = without_definition(&self.document.root, SHARED.key, name);
            self.document
                .identities
                .change(SHARED_PARTS, |ids| ids.remove_node(name));
        }
    }

    /// Returns the block that a cell or its row is a copy of.
    pub fn copied_block(&self, row: usize, column: usize) -> Option<String> {
        self.part_at(row, column)?
            .block(&self.document.root, &self.scope)
    }
}
