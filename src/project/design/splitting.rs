//! Splits a scenario into stages that fail independently and have no choice in common.

use std::collections::BTreeSet;

use super::choices::Choice;
use super::choices::Setting;
use super::monotony::{fails_over, settings};
use super::reach::{self, Definition};
use crate::analysis::design::Module;
use crate::error::Key;
use crate::scenario::grammar::field::{BETA, REQUIRED};
use crate::scenario::grammar::operation::TEST;
use crate::scenario::grammar::operation::{FAILOVER, MAINTENANCE};
use crate::scenario::grammar::{BLOCK, SHARED};
use crate::scenario::kinds::kind_of;
use crate::scenario::{Entry, Node, new_links};
use crate::text::position;

/// A longer list is searched as a whole.
const MOST_ROWS: usize = 500;

pub struct Stage {
    home: Vec<Key>,
    /// The stage has these rows of the list at `home`, or else that whole system.
    rows: Option<Vec<usize>>,
    needed: BTreeSet<Definition>,
    pub choices: Vec<usize>,
}

impl Stage {
    /// Returns the choice and its counts, if the stage is only so many independent copies of one part in parallel.
    pub fn copies<'c>(&self, root: &Node, choices: &'c [Choice]) -> Option<(usize, &'c [usize])> {
        let ([index], Some([_])) = (&self.choices[..], self.rows.as_deref()) else {
            return None;
        };
        let Choice::Count(range) = &choices[*index] else {
            return None;
        };
        let (system, row) = (root.at(&self.home), root.at(&range.path));
        let are_independent =
            self.needed.is_empty() && [BETA, REQUIRED].iter().all(|field| field.of(row).is_null());
        let is_parallel = kind_of(system).is_ok_and(|kind| kind.name == "parallel");
        (are_independent && is_parallel && range.counts.contains(&1))
            .then_some((*index, &range.counts))
    }

    /// Returns a scenario of this stage alone.
    pub fn alone(&self, root: &Node) -> Node {
        let mut system = root.at(&self.home).clone();
        if let Some(rows) = &self.rows {
            let rows = Node::list(
                rows.iter()
                    .map(|&row| system.get("components").item(row).clone()),
            );
            system = system.with("components", rows);
        }
        let needed = |group: &'static str| {
            let is_needed = |(name, _): &&Entry| {
                !self.needed.is_empty() && self.needed.contains(&reach::definition(group, name))
            };
            (
                group,
                Node::Map(
                    root.get(group)
                        .entries()
                        .iter()
                        .filter(is_needed)
                        .cloned()
                        .collect(),
                ),
            )
        };
        let kept = ["time_unit", "params", "demand"].map(|key| (key, root.get(key).clone()));
        Node::map(kept.into_iter().chain([
            needed("blocks"),
            needed(SHARED.key),
            ("system", system),
        ]))
    }
}

/// Returns the stages and how they are joined, if there are several.
pub fn split(root: &Node, choices: &[Choice], has_profile: bool) -> Option<(Module, Vec<Stage>)> {
    // Windows are one at a time in the whole system, and a rise in demand starts failovers. Stages with
    // tests rise and fall together.
    let ties_all = |key: &str| key != FAILOVER.key || has_profile;
    let keys = [MAINTENANCE.key, FAILOVER.key, TEST.key];
    let is_tied = keys
        .iter()
        .any(|key| ties_all(key) && reach::has_key(root, key));
    let ties = |setting: &Setting| {
        setting.address.is_none() || setting.adds_needs() || keys.contains(&setting.key())
    };
    if is_tied || settings(choices).any(|(_, setting)| ties(setting)) {
        return None;
    }
    let of_option =
        settings(choices).filter_map(|(index, setting)| Some((index, setting.path()?.to_vec())));
    let of_other = choices
        .iter()
        .enumerate()
        .filter_map(|(index, choice)| match choice {
            Choice::Count(range) => Some((index, range.path.clone())),
            Choice::Link(link) => Some((index, new_links::home(link.block.as_deref()))),
            Choice::Option(_) => None,
        });
    let places = of_option
        .chain(of_other)
        .map(|(index, path)| (index, reach::definition_at(&path), path));
    let mut splitter = Splitter {
        root,
        places: places.collect(),
        stages: Vec::new(),
    };
    let module = splitter.module(vec!["system".into()]);
    // A choice that lies outside every stage, as in an unused shared part, may still bear on one.
    let placed = BTreeSet::from_iter(splitter.stages.iter().flat_map(|stage| &stage.choices));
    let is_whole = splitter
        .places
        .iter()
        .all(|(index, _, _)| placed.contains(index));
    (splitter.stages.len() > 1 && is_whole).then_some((module, splitter.stages))
}

struct Splitter<'a> {
    root: &'a Node,
    /// Each choice changes something at these paths.
    places: Vec<(usize, Definition, Vec<Key>)>,
    stages: Vec<Stage>,
}

/// Rows that depend on each other.
#[derive(Default)]
struct Cluster {
    rows: Vec<usize>,
    needed: BTreeSet<Definition>,
    choices: BTreeSet<usize>,
}

impl Cluster {
    fn overlaps(&self, other: &Cluster) -> bool {
        let mut common = self.needed.intersection(&other.needed);
        common.any(|(group, _)| *group == SHARED.key) || !self.choices.is_disjoint(&other.choices)
    }

    fn absorb(&mut self, other: Cluster) {
        self.rows.extend(other.rows);
        self.rows.sort_unstable();
        self.needed.extend(other.needed);
        self.choices.extend(other.choices);
    }
}

impl Splitter<'_> {
    /// Returns what lies at or below a path, with the trees that say what it depends on.
    fn cluster<'n>(&self, path: &[Key], trees: impl IntoIterator<Item = &'n Node>) -> Cluster {
        let needed = reach::from(self.root, trees);
        let inside = self.places.iter().filter(|(_, definition, place)| {
            place.starts_with(path) || needed.contains(definition)
        });
        Cluster {
            rows: Vec::new(),
            choices: inside.map(|(index, _, _)| *index).collect(),
            needed,
        }
    }

    fn stage(&mut self, home: &[Key], cluster: Cluster) -> Module {
        self.stages.push(Stage {
            home: home.into(),
            rows: Some(cluster.rows).filter(|rows| !rows.is_empty()),
            needed: cluster.needed,
            choices: cluster.choices.into_iter().collect(),
        });
        Module::Stage(self.stages.len() - 1)
    }

    fn module(&mut self, home: Vec<Key>) -> Module {
        let system = self.root.at(&home);
        let (rows, defaults) = (system.get("components"), system.get("defaults"));
        let kind = kind_of(system).map_or("", |kind| kind.name);
        if !["series", "parallel"].contains(&kind) || fails_over(system) || rows.len() > MOST_ROWS {
            let whole = self.cluster(&home, [system]);
            return self.stage(&home, whole);
        }
        let mut clusters = Vec::<Cluster>::new();
        for (index, row) in rows.iter().enumerate() {
            let path = [&home[..], &["components".into(), index.into()]].concat();
            let mut cluster = Cluster {
                rows: vec![index],
                ..self.cluster(&path, [row, defaults])
            };
            let overlapping =
                Vec::from_iter(clusters.extract_if(.., |other| other.overlaps(&cluster)));
            overlapping
                .into_iter()
                .for_each(|other| cluster.absorb(other));
            clusters.push(cluster);
        }
        let fixed = clusters
            .extract_if(.., |cluster| cluster.choices.is_empty())
            .reduce(|mut all, next| {
                all.absorb(next);
                all
            });
        clusters.extend(fixed);
        let modules = clusters
            .into_iter()
            .map(|cluster| match self.lone_block(&home, &cluster) {
                Some(block) => self.module(block),
                None => self.stage(&home, cluster),
            });
        let modules = modules.collect();
        if kind == "series" {
            Module::Series(modules)
        } else {
            Module::Parallel(modules)
        }
    }

    /// Returns the path of the block, if the cluster is one copy of it and nothing else.
    fn lone_block(&self, home: &[Key], cluster: &Cluster) -> Option<Vec<Key>> {
        let [index] = cluster.rows[..] else {
            return None;
        };
        let system = self.root.at(home);
        let row = system.get("components").item(index);
        let path = [home, &["components".into(), index.into()]].concat();
        let is_plain = row
            .keys()
            .all(|key| ["name", BLOCK.key, "cost"].contains(&key))
            && system.get("defaults").get("needs").is_null()
            && !self.places.iter().any(|(_, _, place)| *place == path)
            && !reach::has_key(SHARED.of(self.root), "per");
        let blocks = self.root.get("blocks");
        let block = position(blocks.keys(), BLOCK.of(row).as_text()?)?;
        (is_plain && !cluster.choices.is_empty())
            .then(|| vec!["blocks".into(), blocks.entries()[block].0.as_str().into()])
    }
}
