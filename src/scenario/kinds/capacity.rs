//! A capacity list has parts of unequal size, which must meet a demand together.

use std::collections::BTreeMap;

use super::description::{DEFAULTS, Description, Family};
use super::list::{self, SERIES};
use crate::error::Result;
use crate::model::blueprint::{Blueprint, KindRecipe, Supply};
use crate::scenario::Node;
use crate::scenario::grammar::amounts::{Amounts, CAPACITY};
use crate::scenario::grammar::field::{BETA, COUNT, NAME, REQUIRED};
use crate::scenario::grammar::{Field, Form, PartReader, RowRole, Rows, Scope, Spec};

pub const OWN_DEMAND: Field = Field::new(
    "demand",
    Form::Amount { usual: "" },
    "The steady amount that it must deliver, whatever the scenario's demand",
)
.labelled("own demand");
const ROW: [Field; 5] = [NAME, CAPACITY, COUNT, REQUIRED, BETA];
const COMPONENTS: Field = Field::new(
    "components",
    Form::Rows(&Rows {
        role: RowRole::Component,
        fields: &ROW,
        leading: 2,
    }),
    "The units, each with its capacity",
)
.required();

pub const LIST: Description = Description {
    name: "capacity",
    about: "Parts of unequal size must meet a demand together",
    fields: &[OWN_DEMAND, COMPONENTS, DEFAULTS],
    templates: &[(
        "",
        "demand: 900, components: [{capacity: 500, p: 0.99, count: 2}, {capacity: 400, p: 0.99}]",
    )],
    family: Family::List {
        is_side_by_side: true,
        rule,
    },
    read,
    ..SERIES
};

fn rule(node: &Node, _: &Scope) -> String {
    let demand: Option<&str> = OWN_DEMAND.of(node).as_text();
    format!("must meet {}", demand.map_or("the demand", str::trim))
}

fn read(node: &Node, parts: &mut PartReader) -> Result<Blueprint> {
    let scope: &Scope = parts.scope;
    let amounts: &Amounts = parts.amounts();
    let demand = amounts.of(&OWN_DEMAND, OWN_DEMAND.of(node), scope)?;
    let only_counts = amounts.only_counts(COMPONENTS.of(node), OWN_DEMAND.of(node));
    // Rows of one capacity have one shape, and so share their steps.
    let mut shapes = BTreeMap::new();
    let mut sizes = Vec::new();
    let names = list::read_rows(node, parts, |row| {
        let (spec, [name, capacity, count, required, beta]) = Spec::read_with(row, scope, &ROW)?;
        let size = amounts.capacity(capacity, only_counts, scope)?;
        let shape: usize = *shapes.entry(size).or_insert_with_key(|size| {
            sizes.push(size.clone());
            sizes.len() - 1
        });
        Ok((spec, [name, count, required, beta], shape))
    })?;
    let unit = amounts.unit.borrow().clone();
    Ok(parts.blueprint(
        KindRecipe::Capacity(Supply {
            sizes,
            demand,
            unit,
        }),
        names,
    ))
}
