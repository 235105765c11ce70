//! Tells which choices are proven never to lower the availability or the cost, so that a search may
//! prune by them. A choice that is not proven so is tried both ways.

use std::collections::BTreeSet;

use super::choices::{self, Choice, Offer, Setting};
use super::reach::{self, Definition};
use crate::error::Key;
use crate::model::Figure;
use crate::scenario::Node;
use crate::scenario::address::Address;
use crate::scenario::costs::mentions;
use crate::scenario::grammar::field::{COUNT, REQUIRED, count_of};
use crate::scenario::grammar::operation::FAILOVER;
use crate::scenario::grammar::operation::TEST;
use crate::scenario::grammar::{NEEDS, Scope};
use crate::scenario::kinds::{Family, kind_of};
use crate::scenario::new_links;
use crate::scenario::options;
use std::cmp::Ordering;

/// What the parts cost depends on these keys.
const PRICED: [&str; 6] = ["cost", "cost_per_km", "km", "n", "width", "count"];

pub struct Monotony<'a> {
    root: &'a Node,
    scope: &'a Scope,
    choices: &'a [Choice],
    is_at_a_time: bool,
    /// A better part may do harm in these. It starts more failovers, takes a crew from another unit, or
    /// stands in a matrix, which need not be monotone.
    exposed: BTreeSet<Definition>,
    exposed_rows: Vec<Vec<Key>>,
    /// An option can put any part under a failover. With tests, one more copy moves the turns of the others,
    /// and a lower q need not be lower at every moment.
    is_all_exposed: bool,
}

/// Returns all that the options set, each with the index of its option among the choices.
pub fn settings(choices: &[Choice]) -> impl Iterator<Item = (usize, &Setting)> {
    let offers = choices
        .iter()
        .enumerate()
        .filter_map(|(index, choice)| match choice {
            Choice::Option(offer) => Some((index, offer)),
            _ => None,
        });
    offers.flat_map(|(index, offer)| offer.settings.iter().map(move |setting| (index, setting)))
}

impl Setting {
    pub fn adds_needs(&self) -> bool {
        self.key() == NEEDS.key && (self.value.len() > 0 || self.value.as_text().is_some())
    }
}

/// Tells whether a failover takes down the whole of this system, and not just one row's copies.
pub fn fails_over(system: &Node) -> bool {
    let is_a_list = kind_of(system).is_ok_and(|kind| matches!(kind.family, Family::List { .. }));
    let usual = FAILOVER.of(system.get("defaults"));
    let is_loose =
        |row: &Node| REQUIRED.of(row).is_null() && !(FAILOVER.of(row).is_null() && usual.is_null());
    if is_a_list {
        system.get("components").iter().any(is_loose)
    } else {
        reach::has_key(system, FAILOVER.key)
    }
}

impl<'a> Monotony<'a> {
    pub fn new(
        root: &'a Node,
        scope: &'a Scope,
        choices: &'a [Choice],
        is_at_a_time: bool,
    ) -> Self {
        let mut exposed = BTreeSet::new();
        let mut exposed_rows = Vec::new();
        for (home, system) in choices::systems(root) {
            if fails_over(system)
                || kind_of(system).is_ok_and(|kind| ["standby", "matrix"].contains(&kind.name))
            {
                exposed.insert(reach::definition_at(&home));
                exposed.extend(reach::from(root, [system]));
            }
            let defaults = system.get("defaults");
            for (index, row) in system.get("components").iter().enumerate() {
                if [row, defaults]
                    .iter()
                    .any(|node| !FAILOVER.of(node).is_null())
                {
                    exposed_rows.push([&home[..], &["components".into(), index.into()]].concat());
                    exposed.extend(reach::from(root, [row, defaults]));
                }
            }
        }
        let has_failover = reach::has_key(root, FAILOVER.key);
        let exposes = |(_, setting): (usize, &Setting)| {
            [FAILOVER.key, TEST.key].contains(&setting.key())
                || (has_failover && setting.adds_needs())
        };
        Monotony {
            root,
            scope,
            choices,
            is_at_a_time,
            exposed,
            exposed_rows,
            is_all_exposed: reach::has_key(root, TEST.key) || settings(choices).any(exposes),
        }
    }

    fn is_exposed(&self, path: &[Key]) -> bool {
        self.is_all_exposed
            || self.exposed.contains(&reach::definition_at(path))
            || self.exposed_rows.iter().any(|row| row == path)
    }

    pub fn only_helps(&self, index: usize) -> bool {
        match &self.choices[index] {
            Choice::Count(range) => self.more_copies_help(&range.path, range.counts[0]),
            Choice::Link(link) => !self.is_exposed(&new_links::home(link.block.as_deref())),
            Choice::Option(offer) => {
                let take = |root: Node, setting: &Setting| {
                    options::set(&root, &setting.name, &setting.value)
                };
                let after = offer.settings.iter().try_fold(self.root.clone(), take);
                after.is_ok_and(|after| {
                    offer
                        .settings
                        .iter()
                        .all(|setting| self.helps(index, setting, &after))
                })
            }
        }
    }

    fn more_copies_help(&self, path: &[Key], least: usize) -> bool {
        let system = self.root.at(&path[..path.len() - 2]);
        let is_a_spare = match kind_of(system).map(|kind| kind.name) {
            Ok("parallel" | "capacity" | "network") => true,
            Ok("k-out-of-n") => system
                .get("mode")
                .as_text()
                .is_none_or(|mode| !mode.eq_ignore_ascii_case("F")),
            _ => false,
        };
        !self.is_exposed(path)
            && (is_a_spare || (least > 0 && !REQUIRED.of(self.root.at(path)).is_null()))
    }

    /// Tells whether a setting of the option with this index makes a part better, whatever else is taken.
    fn helps(&self, index: usize, setting: &Setting, after: &Node) -> bool {
        let Some((before, path)) = setting.address.as_ref().zip(setting.path()) else {
            return false;
        };
        let home = self
            .root
            .at(&path[..if path[0] == Key::from("system") { 1 } else { 2 }]);
        let interferes = |(other, theirs): (usize, &Setting)| match theirs.path() {
            Some(their_path) => {
                other != index && (path.starts_with(their_path) || their_path.starts_with(path))
            }
            // A param may stand for another one, so only a part that names none is safe from it.
            None => self.scope.names().any(|param| {
                mentions(home, &|_| true, param) || setting.value.as_text() == Some(param)
            }),
        };
        if self.is_exposed(path) || settings(self.choices).any(interferes) {
            return false;
        }
        let Ok(now) = Address::find_any(after, self.scope, &setting.name) else {
            return false;
        };
        let falls = |figure: Figure, sign: Ordering| {
            let [old, new] = [before, &now].map(|address| address.figure(self.scope, figure));
            old.zip(new).is_some_and(|(old, new)| new.cmp(&old) != sign)
        };
        match setting.key() {
            "needs" => !setting.adds_needs(),
            "count" => {
                !self.may_save(setting)
                    && self.more_copies_help(path, count_of(self.root.at(path), self.scope))
            }
            _ if self.is_at_a_time => {
                falls(Figure::Lambda, Ordering::Greater) && falls(Figure::Mu, Ordering::Less)
            }
            _ => falls(Figure::Q, Ordering::Greater),
        }
    }

    /// Tells whether an option may make the parts, or another choice, cheaper.
    pub fn can_save(&self, offer: &Offer) -> bool {
        offer.settings.iter().any(|setting| self.may_save(setting))
    }

    fn may_save(&self, setting: &Setting) -> bool {
        let Some((address, path)) = setting.address.as_ref().zip(setting.path()) else {
            let is_priced = |key: &str| {
                PRICED
                    .iter()
                    .any(|priced| key.trim().eq_ignore_ascii_case(priced))
            };
            return mentions(self.root, &is_priced, &setting.name)
                || mentions(self.root.get("params"), &|_| true, &setting.name);
        };
        match setting.key() {
            key if key == COUNT.key => {
                let is_ranged = self
                    .choices
                    .iter()
                    .any(|choice| matches!(choice, Choice::Count(range) if range.path == path));
                let is_raised = self
                    .scope
                    .count(&setting.value, 0)
                    .is_ok_and(|count| count >= count_of(self.root.at(path), self.scope));
                is_ranged || !is_raised
            }
            // Figures take the place of a block, with all that it costs.
            key if Figure::from_key(key).is_some() => {
                address.figure(self.scope, Figure::P).is_none()
            }
            key => PRICED.contains(&key),
        }
    }
}
