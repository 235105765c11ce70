//! This module shows, reads and adds the shared parts that a part needs.

use super::mentions::{PartMention, is_same_name, names_in};
use super::part::{Holder, PartField};
use super::{Content, Origin, Sheet, Shown, Tab};
use crate::error::{Key, Result, bail, unknown};
use crate::scenario::Node;
use crate::scenario::grammar::{AllowedParts, NEEDS, SHARED};

/// The word for an empty list of needs, which overrides those of the defaults.
const NONE: &str = "none";

impl PartField {
    /// Returns the part's own needs, or else those of its defaults.
    pub fn needs(&self, root: &Node) -> Vec<String> {
        let place = PartMention {
            part: root.at(&self.path),
            defaults: &self.defaults,
            copies: 1,
        };
        names_in(place.needs()).map(String::from).collect()
    }

    pub(super) fn show_needs(&self, root: &Node) -> Shown {
        match (
            NEEDS.of(root.at(&self.path)).is_null(),
            self.needs(root).join(", "),
        ) {
            (true, names) if names.is_empty() => Shown::new("·", Origin::Absent),
            (true, names) => Shown::new(names, Origin::Inherited),
            (false, names) if names.is_empty() => Shown::new(NONE, Origin::Given),
            (false, names) => Shown::new(names, Origin::Given),
        }
    }

    fn with_needs(&self, root: &Node, needs: Node) -> Node {
        if needs.is_null() && NEEDS.of(root.at(&self.path)).is_null() {
            return root.clone();
        }
        let row = self.row(root).with(NEEDS.key, needs);
        let stored = match row.entries() {
            [(key, p)] if key == "p" && self.holder == Holder::Bare => p.clone(),
            [] if matches!(self.path.last(), Some(Key::Name(_))) => Node::Null,
            _ => row,
        };
        root.with_at(&self.path, stored)
    }
}

impl Sheet {
    /// Fails, with the way round it, if the parts of this table cannot depend on shared ones.
    pub fn check_can_share(&self) -> Result<()> {
        match self
            .kind
            .filter(|kind| kind.reach != AllowedParts::Anything && self.tab != Tab::Shared)
        {
            Some(kind) => bail!(
                "a {} system's own parts cannot be or need shared parts; make it a block, and let its row need them",
                kind.name
            ),
            None => Ok(()),
        }
    }

    /// Returns the names in a typed list. A name with a comma, which only a file can have, stays
    /// whole.
    fn typed_names<'a>(&self, text: &'a str) -> Vec<&'a str> {
        match text.trim() {
            whole if self.shared_row(whole).is_some() => vec![whole],
            none if none.eq_ignore_ascii_case(NONE) => Vec::new(),
            list => list
                .split(',')
                .map(str::trim)
                .filter(|name| !name.is_empty())
                .collect(),
        }
    }

    /// Returns the shared parts that this text in a cell would name, and that do not exist.
    pub fn unknown_shared(&self, row: usize, column: usize, text: &str) -> Vec<String> {
        let named = match self.content(row, column) {
            _ if self.check_can_share().is_err() => Vec::new(),
            Content::Needs(_) => self.typed_names(text),
            Content::Part(_) => Vec::from_iter(super::part::shared_in(text)),
            _ => Vec::new(),
        };
        named
            .into_iter()
            .filter(|name| self.shared_row(name).is_none())
            .map(String::from)
            .collect()
    }

    fn set_needs<'a>(
        &mut self,
        part: &PartField,
        names: impl Iterator<Item = &'a str>,
    ) -> Result<()> {
        let mut spelled: Vec<Node> = Vec::new();
        for name in names {
            let known = SHARED.of(&self.document.root).keys();
            let row = self
                .shared_row(name)
                .ok_or_else(|| unknown("shared part", name, known))?;
            if part.path == [SHARED.key.into(), row.into()] {
                bail!("{name} cannot need itself");
            }
            let name = Node::from(self.shared_name(row));
            if !spelled.contains(&name) {
                spelled.push(name);
            }
        }
        self.document.root = part.with_needs(&self.document.root, Node::list(spelled));
        Ok(())
    }

    /// Writes a part's needs. An empty text returns them to those of the defaults.
    pub(super) fn write_needs(&mut self, part: &PartField, text: &str) -> Result<()> {
        if text.is_empty() {
            self.document.root = part.with_needs(&self.document.root, Node::Null);
            return Ok(());
        }
        self.set_needs(part, self.typed_names(text).into_iter())
    }

    /// Makes the part of a cell or its row need one more shared part. Returns false if there is no
    /// part.
    pub fn add_need(&mut self, row: usize, column: usize, name: &str) -> Result<bool> {
        let Some(part) = self.isolated_part(row, column) else {
            return Ok(false);
        };
        let needs = part.needs(&self.document.root);
        if !needs.iter().any(|own| is_same_name(own, name)) {
            self.set_needs(&part, needs.iter().map(String::as_str).chain([name]))?;
        }
        Ok(true)
    }

    /// Gives the part a row of the document to itself, and then acts as [`Sheet::part_at`].
    pub(super) fn isolated_part(&mut self, row: usize, column: usize) -> Option<PartField> {
        self.part_at(row, column)?;
        self.isolate(
            row,
            if self.tab == Tab::Nodes {
                self.first_column()
            } else {
                column
            },
        );
        self.part_at(row, column)
    }
}
