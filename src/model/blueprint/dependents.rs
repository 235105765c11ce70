//! The dependents of a param are the parts whose figures follow it. If it sets nothing else, any of
//! its values leaves the structure as it is.

use super::{Assembly, Blueprint, Blueprints, Origin, Recipe};
use crate::error::{Error, Result};
use crate::model::params::Mask;
use crate::model::{Figures, Operation, Params, Part, Parts};

/// The parts of one pattern of one table.
pub struct Dependent<'a> {
    pub parts: &'a Parts,
    pub pattern: u32,
    recipe: &'a Recipe,
    defaults: &'a Figures,
}

impl Dependent<'_> {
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
