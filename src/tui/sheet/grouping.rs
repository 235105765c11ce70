//! Grouping turns rows into a block, and a block back into rows. Neither changes a result.

use super::mentions::{PartMention, copies_of, names_in, without_definition};
use super::part::{Holder, PartField, as_map};
use super::rows::stretches;
use super::{Sheet, Tab};
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::scenario::grammar::field::Field;
use crate::scenario::grammar::field::{COUNT, NAME, REQUIRED};
use crate::scenario::grammar::operation::{self, FAILOVER, MAINTENANCE, OF_A_TEST};
use crate::scenario::grammar::{BLOCK, Figure, NEEDS, PER, SHARED, Spec};
use crate::scenario::kinds::kind_of;
use crate::text::quoted;

const ROWS: &str = "components";

/// Returns whether any rows of this kind may stand as one row of the same kind.
fn is_associative(kind: &str) -> bool {
    matches!(kind, "series" | "parallel")
}

impl Sheet {
    fn list_kind(&self) -> Result<&'static str> {
        match self.kind {
            Some(kind) if self.tab == Tab::Components => Ok(kind.name),
            _ => bail!(
                "only a list's components can be grouped or ungrouped; B makes any one part a block"
            ),
        }
    }

    /// Fails if these rows cannot be one block with the same results.
    pub fn check_group(&self, rows: &[usize]) -> Result<()> {
        let kind = self.list_kind()?;
        if !is_associative(kind) && rows.len() < self.rows() {
            bail!(
                "a {kind} system counts each row, so grouping only some would change the results; select them all"
            );
        }
        Ok(())
    }

    /// Moves ascending rows into a new block, and gives the row that stands for it.
    pub fn group(&mut self, rows: &[usize], name: &str) -> Result<usize> {
        self.check_group(rows)?;
        if name.is_empty() || !self.document.root.get("blocks").get(name).is_null() {
            bail!(
                "the name {} is empty or already a block's; choose another",
                quoted(name)
            );
        }
        let system = self.system().clone();
        let first = rows[0];
        let block = system.with(ROWS, Node::list(self.copy_rows(rows)?));
        self.document.root = self
            .document
            .root
            .with_at(&["blocks".into(), name.into()], block);
        self.document
            .identities
            .change(Some(name), |ids| ids.truncate(0));
        let mut row = Node::map([(BLOCK.key, name.into())]);
        // The rows take their defaults along, so the block must not need what one of them does not.
        if names_in(NEEDS.of(system.get("defaults"))).next().is_some() {
            row = row.with(NEEDS.key, Node::list([]));
        }
        for field in [FAILOVER, MAINTENANCE]
            .iter()
            .filter(|field| !field.of(system.get("defaults")).is_null())
        {
            row = row.with(field.key, "0".into());
        }
        if !is_associative(self.list_kind()?) {
            let plain = Node::map([("kind", "series".into()), (ROWS, system.get(ROWS).clone())]);
            self.set_system(plain.with("defaults", system.get("defaults").clone()));
        }
        for stretch in stretches(rows) {
            let new = Vec::from_iter((stretch.start == first).then(|| row.clone()));
            self.splice(stretch, new)?;
        }
        Ok(first)
    }

    /// Puts a block's rows in place of the row that is a copy of it, and gives its name.
    pub fn ungroup(&mut self, row: usize) -> Result<String> {
        let kind = self.list_kind()?;
        let root = self.document.root.clone();
        let Some((field, name)) = self.part_at(row, 0).zip(self.copied_block(row, 0)) else {
            bail!("this row is not a copy of a block; Space ~ makes a shared block one")
        };
        let own = field.row(&root);
        let block = root.get("blocks").get(&name);
        let inner = kind_of(block)?.name;
        let needs = field.needs(&root);
        if !REQUIRED.of(&own).is_null() {
            bail!(
                "this row is a group of copies of {name} with spares, which its own rows cannot stand for"
            );
        }
        if COUNT.count(COUNT.of(&own), &self.scope)? > 1 {
            bail!(
                "this row is several copies of {name}; give it a count of 1, and Space D repeats it"
            );
        }
        let is_run = |key: &&Field| {
            let value = operation::carried(&[**key], (&own, &field.defaults), Node::map([]));
            key.of(&value)
                .as_text()
                .is_some_and(|value| value.trim() != "0")
        };
        if let Some(key) = [FAILOVER, MAINTENANCE].iter().find(is_run) {
            bail!(
                "this row's {} is that of the whole block, which its own rows cannot stand for; set it to 0 first",
                key.key
            );
        }
        let its_shared = self.shared_per(&name);
        if !its_shared.is_empty() && copies_of(&root, &self.scope, &name) > Some(1) {
            bail!(
                "each copy of {name} has shared parts of its own, which its rows cannot keep apart"
            );
        }
        let rows = block.get(ROWS);
        let is_lone = rows.len() == 1 && COUNT.of(rows.item(0)).is_null();
        if !(is_associative(inner) && (inner == kind || is_lone)) {
            if !is_associative(kind) || self.rows() > 1 || !needs.is_empty() {
                bail!(
                    "{name} is a {inner} system inside a {kind} one, so ungrouping it would change the results"
                );
            }
            self.set_system(block.clone());
            self.change_ids(|ids| ids.truncate(0));
            self.refresh();
        } else {
            let usual = PartField {
                defaults: Spec::read(block.get("defaults"), &self.scope)?,
                ..field.clone()
            };
            let lifted = rows
                .iter()
                .map(|part| self.lifted(part, (block.get("defaults"), &usual), &field, &needs));
            let mut lifted = lifted.collect::<Result<Vec<Node>>>()?;
            if let [only] = &mut lifted[..]
                && !NAME.of(&own).is_null()
                && NAME.of(only).is_null()
            {
                *only = as_map(only, Holder::Bare).with(NAME.key, NAME.of(&own).clone());
            }
            self.splice(row..row + 1, lifted)?;
        }
        if copies_of(&self.document.root, &self.scope, &name).is_none() {
            self.document.root = without_definition(&self.document.root, "blocks", &name);
            // They now belong to the system that has the rows.
            let owner = self.block().map_or(Node::Null, Node::from);
            for row in its_shared {
                let path = [SHARED.key.into(), row.into(), PER.key.into()];
                self.document.root = self.document.root.with_at(&path, owner.clone());
            }
            self.document
                .identities
                .change(Some(&name), |ids| ids.truncate(0));
        }
        Ok(name)
    }

    /// Returns a block's row with all that it took from the block's defaults, and what the block
    /// needed.
    fn lifted(
        &self,
        part: &Node,
        (defaults, inner): (&Node, &PartField),
        outer: &PartField,
        needs: &[String],
    ) -> Result<Node> {
        let old = as_map(part, Holder::Bare);
        let is_alike = Spec::split(defaults).0 == Spec::split(self.system().get("defaults")).0;
        let mut new = if is_alike {
            old.clone()
        } else {
            with_defaults(&old, defaults)
        };
        let [inside, outside] = [defaults, self.system().get("defaults")];
        let differing = Vec::from_iter(
            operation::FIELDS
                .into_iter()
                .filter(|key| key.of(inside) != key.of(outside) && key.of(&old).is_null()),
        );
        let is_a_part = inner.resolve(&old, &self.scope)?.is_some();

        for key in differing
            .iter()
            .filter(|key| is_a_part || OF_A_TEST.iter().all(|test| test.key != key.key))
        {
            if key.of(inside).is_null() {
                bail!(
                    "the rows of the block would take the default {} here; give them their own first",
                    key.key
                );
            }
            new = new.with(key.key, key.of(inside).clone());
        }
        if inner.resolve(&old, &self.scope)? != outer.resolve(&new, &self.scope)? {
            bail!(
                "a row of the block has only a p, and would take a rate from the defaults here; give it its own first"
            );
        }
        let place = |part, field: &'_ PartField| {
            PartMention {
                part,
                defaults: &field.defaults,
                copies: 1,
            }
            .needs()
            .clone()
        };
        let had = place(&old, inner);
        let all = names_in(&had).chain(needs.iter().map(String::as_str));
        let new = PartMention {
            part: &new,
            defaults: &outer.defaults,
            copies: 1,
        }
        .needing(&new, all);
        Ok(if new == old { part.clone() } else { new })
    }
}

/// Returns the part with the keys that it would take from these defaults: repair, failure,
/// availability.
fn with_defaults(part: &Node, defaults: &Node) -> Node {
    let own = Spec::split(part).0;
    let usual = as_map(&Spec::split(defaults).0, Holder::Bare);
    let aspect = |key: &str| Figure::from_key(key).map(|figure| figure.aspect() as usize);
    let mut offered = usual.entries().to_vec();
    offered.sort_by_key(|(key, _)| std::cmp::Reverse(aspect(key)));
    let is_reference = own.keys().any(|key| aspect(key).is_none());
    offered.retain(|(key, _)| match aspect(key) {
        None => own.entries().is_empty(),
        lacking => !is_reference && own.keys().all(|key| aspect(key) != lacking),
    });
    offered.truncate(2usize.saturating_sub(own.entries().len()));
    offered
        .into_iter()
        .fold(part.clone(), |part, (key, value)| part.with(&key, value))
}
