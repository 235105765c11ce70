//! The scenario's demand is shown as settings and as the table of a profile.

use super::{Content, Sheet};
use crate::error::{Key, Result};
use crate::scenario::Node;
use crate::scenario::demand::{DEMAND, SCALE, STEP, VALUES};
use crate::scenario::grammar::Field;
use crate::scenario::grammar::amounts::{Amounts, split_unit};
use crate::scenario::kinds::capacity::{LIST, OWN_DEMAND};

impl Sheet {
    pub fn has_profile(&self) -> bool {
        matches!(DEMAND.of(&self.document.root), Node::Map(_))
    }

    fn is_capacity_list(&self) -> bool {
        self.kind.is_some_and(|kind| kind.name == LIST.name)
    }

    /// Tells whether the whole system takes the scenario's demand, so that it needs no setting for its own.
    pub(super) fn hides(&self, field: &Field) -> bool {
        let is_whole: bool = self.home.len() == 1;
        field.key == OWN_DEMAND.key
            && self.is_capacity_list()
            && is_whole
            && field.of(self.system()).is_null()
    }

    pub(super) fn demand_settings(&self) -> Vec<(String, Content)> {
        let setting =
            |field: Field, path: Vec<Key>| (field.label.into(), Content::Value { path, field });
        let mut settings: Vec<(String, Content)> = Vec::new();
        if self.takes_demand() {
            settings.push(setting(DEMAND, vec![DEMAND.key.into()]));
        }
        if self.has_profile() {
            settings.extend(
                [SCALE, STEP]
                    .map(|field| setting(field, vec![DEMAND.key.into(), field.key.into()])),
            );
        }
        settings
    }

    pub fn takes_demand(&self) -> bool {
        self.is_capacity_list() || !DEMAND.of(&self.document.root).is_null()
    }

    pub(super) fn check_amount_text(&self, text: &str) -> Result<()> {
        Amounts::default().read(&text.into(), &self.scope).map(drop)
    }

    /// Reads a typed demand. Several values make a profile, which keeps its step and scale if it had them.
    pub(super) fn typed_demand(&self, text: &str) -> Result<Node> {
        let old: &Node = DEMAND.of(&self.document.root);
        if self.has_profile() && text == Sheet::profile_text(old) {
            return Ok(old.clone());
        }
        let values: Vec<&str> = text
            .split(['\n', '\t', ';'])
            .flat_map(|line| line.split(", "))
            .map(str::trim)
            .filter(|own| !own.is_empty())
            .collect();
        values
            .iter()
            .try_for_each(|value| self.check_amount_text(value))?;
        if let [value] = values[..] {
            return Ok(value.into());
        }
        Ok(self
            .as_profile()
            .with(VALUES.key, Node::list(values.into_iter().map(Node::from))))
    }

    /// Gives the demand as a profile. A steady one becomes its only value.
    pub fn as_profile(&self) -> Node {
        let old: &Node = DEMAND.of(&self.document.root);
        if self.has_profile() {
            return old.clone();
        }
        let profile = Node::map([(STEP.key, "1 h".into())]);
        let Some(text) = old.as_text() else {
            return profile;
        };
        if self.scope.is_param(text.trim()) {
            return profile
                .with(SCALE.key, text.into())
                .with(VALUES.key, Node::list(["1".into()]));
        }
        // The scale keeps the unit, so that it outlasts the first value.
        let (number, unit): (&str, &str) = split_unit(text.trim());
        let scale: Node = if unit.is_empty() {
            Node::Null
        } else {
            Node::text(format!("1 {unit}"))
        };
        profile
            .with(SCALE.key, scale)
            .with(VALUES.key, Node::list([number.into()]))
    }

    pub(super) fn profile_text(profile: &Node) -> String {
        crate::text::counted(VALUES.of(profile).len(), "value")
    }
}
