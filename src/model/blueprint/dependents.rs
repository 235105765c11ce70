//! The dependents of a param are the parts whose figures follow it. If it sets nothing else, any of
//! its values leaves the structure as it is.

use super::{Assembly, Blueprint, Blueprints, Origin, Recipe};
use super::{Failures, Share};
use crate::error::{Error, Result};
use crate::model::System;
use crate::model::params::Mask;
use crate::model::{Figures, Operation, Params, Part, Parts};
use rustc_hash::FxHashSet;

/// The parts of one pattern of one table.
pub struct Dependent<'a> {
    pub parts: &'a Parts,
    pub pattern: u32,
    recipe: &'a Recipe,
    defaults: &'a Figures,
}

impl Dependent<'_> {
    pub fn failures(&self, params: &Params) -> Option<Failures> {
        self.recipe.failures(self.defaults, params)
    }

    /// Tells whether its parts have only a share of their row's failures.
    pub fn is_split(&self) -> bool {
        !matches!(self.recipe.share, Share::All)
    }

    /// Lists each use of a param in its recipe, or in what that takes from the defaults.
    pub fn params(&self) -> Vec<u32> {
        let figures = self.recipe.figures.completed(self.defaults);
        let beta = match &self.recipe.share {
            Share::All => None,
            Share::Alone(beta) | Share::Common(beta) => Some(beta),
        };
        let practice = figures
            .practice
            .iter()
            .flat_map(|practice| practice.values.iter().flatten());
        let length = self
            .recipe
            .length
            .iter()
            .flat_map(|length| [&length.km, &length.cuts]);
        let others = practice
            .chain(length)
            .chain(beta)
            .filter_map(|value| value.param);
        figures
            .params()
            .map(|(param, _)| param)
            .chain(others)
            .collect()
    }

    /// Makes the pattern's example, and says how it is run.
    pub fn under(&self, params: &Params) -> Result<(Part, Operation)> {
        let defaults = (self.defaults.mask() != 0)
            .then(|| self.defaults.under(params))
            .transpose()?;
        let mut no_blocks = |_: &str| Err(Error::new("a block has no figures"));
        self.recipe.make(
            defaults.as_ref().unwrap_or(self.defaults),
            params,
            &mut no_blocks,
        )
    }
}

impl Blueprints {
    /// Lists where the failures of the installed parts of `whole`, the system as read, follow from a param.
    pub fn failures(&self, whole: &System) -> Vec<Failures> {
        let names =
            FxHashSet::from_iter(whole.with_blocks().into_iter().map(|system| &system.name));
        let tables = whole.shared_tables();
        let is_needed = |row: u32| tables.iter().any(|table| table.owns(row));
        let mut all = Vec::new();
        for assembly in [&self.system]
            .into_iter()
            .chain(&self.blocks)
            .filter(|assembly| names.contains(&assembly.system.name))
        {
            self.collect_failures(
                assembly,
                (&assembly.blueprint, &assembly.system.table.parts),
                &|_| true,
                &mut all,
            );
        }
        for assembly in self
            .shared
            .iter()
            .chain(self.shared_per_block.iter().flatten())
        {
            self.collect_failures(
                assembly,
                (&assembly.blueprint, &assembly.system.table.parts),
                &is_needed,
                &mut all,
            );
        }
        all
    }

    fn collect_failures(
        &self,
        assembly: &Assembly,
        (blueprint, parts): (&Blueprint, &Parts),
        is_needed: &dyn Fn(u32) -> bool,
        all: &mut Vec<Failures>,
    ) {
        for source in blueprint
            .sources
            .iter()
            .filter(|source| parts.is_installed(source.pattern) && is_needed(source.place.1))
        {
            match (&source.origin, parts.example(source.pattern)) {
                (Origin::Group(group), Part::Block(copies)) => {
                    self.collect_failures(assembly, (group, &copies.table.parts), is_needed, all)
                }
                (Origin::Group(_), _) => {}
                (Origin::Recipe(recipe), _) => {
                    all.extend(recipe.failures(&assembly.defaults[recipe.defaults], &self.params))
                }
            }
        }
    }

    /// Gives `None` if one of the `changed` params sets anything but the figures of parts.
    pub fn dependents(&self, changed: Mask) -> Option<Vec<Dependent<'_>>> {
        let mut all = Vec::new();
        let shared = self.shared_per_block.iter().flatten().chain(&self.shared);
        for assembly in self.blocks.iter().chain(shared).chain([&self.system]) {
            collect(
                assembly,
                (&assembly.blueprint, &assembly.system.table.parts),
                changed,
                &mut all,
            )?;
        }
        Some(all)
    }
}

fn collect<'a>(
    assembly: &'a Assembly,
    (blueprint, parts): (&'a Blueprint, &'a Parts),
    changed: Mask,
    all: &mut Vec<Dependent<'a>>,
) -> Option<()> {
    (blueprint.mask_of_layout() & changed == 0).then_some(())?;
    for source in blueprint
        .sources
        .iter()
        .filter(|source| parts.is_listed(source.pattern))
    {
        match (&source.origin, parts.example(source.pattern)) {
            (Origin::Group(group), Part::Block(copies)) => {
                collect(assembly, (group, &copies.table.parts), changed, all)?
            }
            (Origin::Group(_), _) => return None,
            (Origin::Recipe(recipe), example) => {
                let defaults = &assembly.defaults[recipe.defaults];
                if (source.mask | defaults.mask()) & changed != 0 {
                    example.as_block().is_none().then_some(())?;
                    all.push(Dependent {
                        parts,
                        pattern: source.pattern,
                        recipe,
                        defaults,
                    });
                }
            }
        }
    }
    Some(())
}
