//! This module reads the scenario's demand, and the param that stands for it.

use super::Node;
use super::grammar::amounts::{Amounts, split_unit};
use super::grammar::{Field, Form, Scope, mapping};
use crate::error::Missing;
use crate::error::{Error, Key, Result, Within, bail};
use crate::model::Demand;
use crate::model::blueprint::DemandRecipe;
use crate::number::{Dimension, Exact};
use crate::text::{position, quoted};

pub const DEMAND: Field = Field::new(
    "demand",
    Form::Demand,
    "What the capacity lists must deliver: a value, or a profile that repeats",
);
pub const STEP: Field = Field::new(
    "step",
    Form::Time { usual: "" },
    "How long each value lasts",
)
.required();
pub const SCALE: Field = Field::new(
    "scale",
    Form::Amount { usual: "1" },
    "What each value is multiplied by",
);
pub const VALUES: Field = Field::new(
    "values",
    Form::Amount { usual: "" },
    "The demand in each step",
)
.required()
.wide(12);

/// A profile's values are kept as they were last read, so that an edit elsewhere need not sort them
/// again.
pub type Known = Option<(Node, Demand)>;

fn values(node: &Node, scope: &Scope, amounts: &Amounts) -> Result<Demand> {
    if node.is_null() || (matches!(node, Node::List(_)) && node.len() == 0) {
        let cause = "the profile is empty; list the demand in each step, such as [500, 700, 900]";
        return Err(Error::missing(Missing::Rows, cause));
    }
    let own: Amounts = Amounts::default();
    let read = |(index, value): (usize, &Node)| {
        if let Some(text) = value.as_text().filter(|text| scope.is_param(text.trim())) {
            let cause: String = format!(
                "a profile's values are numbers, and {} is a param; give that as its `scale`",
                quoted(text)
            );
            return Err(Error::new(cause).within(index));
        }
        own.read(value, scope).within(index)
    };
    let values: Vec<Exact> = mapping::list(node)?.map(read).collect::<Result<_>>()?;
    let unit = own.unit.into_inner();
    amounts.note_unit(&unit, &unit)?;
    Ok(Demand {
        unit,
        ..Demand::of(values)
    })
}

pub fn read(
    node: &Node,
    scope: &Scope,
    amounts: &Amounts,
    known: &mut Known,
) -> Result<Option<DemandRecipe>> {
    match node {
        Node::Map(_) => {}
        Node::List(_) => {
            bail!("a profile needs a step; write it as {{step: 1 h, values: [500, 700, 900]}}")
        }
        _ if node.is_null() => return Ok(None),
        _ => {
            let demand = Demand::steady(Exact::ONE);
            return Ok(Some(DemandRecipe {
                demand,
                scale: amounts.bound(node, scope)?,
                step: None,
            }));
        }
    }
    let [step, scale, list] = mapping::read(node, [STEP.key, SCALE.key, VALUES.key])?;
    let profile: Demand = match known.take().filter(|(old, _)| old.is_same(list)) {
        Some((_, profile)) => amounts
            .note_unit(&profile.unit, &profile.unit)
            .map(|()| profile)?,
        None => values(list, scope, amounts).within(VALUES.key)?,
    };
    *known = Some((list.clone(), profile.clone()));
    if step.is_null() {
        bail!("`step` is missing; say how long each value lasts, such as 1 h");
    }
    Ok(Some(DemandRecipe {
        demand: profile,
        step: Some(scope.bound(step, Dimension::Time).within(STEP.key)?),
        scale: amounts
            .of(&SCALE, scale, scope)?
            .unwrap_or(Exact::ONE.into()),
    }))
}

/// Gives where the demand stands that the name `demand` means, unless a param has that name.
pub fn place(root: &Node) -> Option<Vec<Key>> {
    let places: [Vec<Key>; 2] = [
        vec![DEMAND.key.into()],
        vec!["system".into(), DEMAND.key.into()],
    ];
    let is_free: bool = position(root.get("params").keys(), DEMAND.key).is_none();
    places
        .into_iter()
        .find(|place| is_free && !root.at(place).is_null())
}

/// Gives the scenario with another demand, which for a profile is its peak.
pub fn with_peak(root: &Node, peak: &Exact, scope: &Scope, known: &mut Known) -> Result<Node> {
    let Some(mut place) = place(root) else {
        return Ok(root.clone());
    };
    let mut value: Exact = peak.clone();
    if let node @ Node::Map(_) = root.at(&place)
        && let Some(profile) = read(node, scope, &Amounts::default(), known).within(DEMAND.key)?
    {
        value = profile
            .make(&scope.values)
            .within(DEMAND.key)?
            .with_peak(peak)
            .scale;
        place.push(SCALE.key.into());
    }
    let (_, unit): (&str, &str) = split_unit(root.at(&place).as_text().unwrap_or_default().trim());
    Ok(root.with_at(&place, format!("{value} {unit}").trim_end().into()))
}
