//! A standby group is a list of units, of which k run and the others wait.

use compact_str::CompactString;

use super::capacity::OWN_DEMAND;
use super::description::{DEFAULTS, Description, Family, plain_defaults};
use crate::error::{Error, Result, bail};
use crate::model::blueprint::{Blueprint, Counted, KindRecipe, Supply};
use crate::model::{Table, Waiting};
use crate::number::Exact;
use crate::scenario::Node;
use crate::scenario::grammar::amounts::{Amounts, CAPACITY};
use crate::scenario::grammar::field::{COUNT, NAME, REQUIRED};
use crate::scenario::grammar::{AllowedParts, Field, Form, PartReader, RowRole, Rows, Spec};

const IDLE: Field = Field::new(
    "idle",
    Form::Share { usual: "0" },
    "The share of its failure rate while it waits: 0 is cold, 1 hot",
)
.wide(5);
const START: Field = Field::new(
    "start",
    Form::Share { usual: "1" },
    "The chance that it starts when it is called",
)
.wide(5);
const ROW: [Field; 5] = [NAME, COUNT, IDLE, START, CAPACITY];
const UNITS: Field = Field::new(
    "components",
    Form::Rows(&Rows {
        role: RowRole::Component,
        fields: &ROW,
        leading: 1,
    }),
    "The units, in the order in which they run and are repaired",
)
.required();
const K: Field = Field::new("k", Form::Count { least: 1 }, "How many units must run");
pub const CREWS: Field = Field::new(
    "crews",
    Form::Limit,
    "How many units can be under repair at once",
);

pub const STANDBY: Description = Description {
    name: "standby",
    about: "Spares wait, cold or warm, and crews may be few",
    fields: &[K, UNITS, CREWS, OWN_DEMAND, DEFAULTS],
    alternatives: &[],
    templates: &[("", "components: [{mttf: 1000, mttr: 8, count: 2}]")],
    family: Family::List {
        is_side_by_side: true,
        rule: |node, scope| {
            if let Some(demand) = OWN_DEMAND.of(node).as_text() {
                return format!("standby, must meet {}", demand.trim());
            }
            format!(
                "standby, {} running",
                K.count(K.of(node), scope)
                    .map_or("k".into(), |k| k.to_string())
            )
        },
    },
    reach: AllowedParts::Figures,
    defaults: plain_defaults,
    read,
};

fn read(node: &Node, parts: &mut PartReader) -> Result<Blueprint> {
    let scope = parts.scope;
    let mut names = Vec::new();
    let mut rows = Vec::new();
    let k = K.bound_count(node, scope)?;
    let crews = CREWS.bound(CREWS.of(node), scope)?;
    let amounts: &Amounts = parts.amounts();
    let demand = amounts.of(&OWN_DEMAND, OWN_DEMAND.of(node), scope)?;
    if demand.is_some() && !K.of(node).is_null() {
        bail!("`demand` stands in place of `k`; remove one of them");
    }
    let only_counts = demand.is_none() || amounts.only_counts(UNITS.of(node), OWN_DEMAND.of(node));
    let mut sizes = Vec::new();
    parts.table = Table::new(1);
    parts.is_group = true;
    UNITS.each_row(node, |index, row| {
        if row.is_null() {
            bail!(
                "this row is empty; remove it, or write {{}} for a unit that takes the \
                 defaults"
            );
        }
        if !REQUIRED.of(row).is_null() {
            let cause = "a standby group's `k` says how many units must run; set that, and remove \
                 `required`";
            return Err(Error::new(cause).within(REQUIRED.key));
        }
        let (spec, [name, count, idle, start, capacity]) = Spec::read_with(row, scope, &ROW)?;
        if demand.is_none() && !capacity.is_null() {
            let cause: &str = "this means nothing without a `demand` on the standby group; \
                 give that, or remove this";
            return Err(Error::new(cause).within(CAPACITY.key));
        }
        sizes.push(amounts.capacity(capacity, only_counts, scope)?);
        names.push(CompactString::from(
            NAME.optional_text(name)?.unwrap_or_default(),
        ));
        let idle = IDLE.bound(idle, scope)?.unwrap_or(Exact::ZERO.into());
        let start = START.bound(start, scope)?.unwrap_or(Exact::ONE.into());
        let waiting = Waiting {
            idle: idle.number.clone(),
            start: start.number.clone(),
        };
        rows.push([idle, start]);
        parts.place = (UNITS.key, index as u32);
        let count = parts.count(&COUNT, count, Counted::Copies)?;
        let unit = parts.part(&spec, 0)?;
        waiting.check(&parts.table.parts, unit.part)?;
        parts.table.add_filled_row(&[unit], count, index);
        Ok(())
    })?;
    let supply = demand.is_some().then(|| Supply {
        sizes,
        demand,
        unit: amounts.unit.borrow().clone(),
    });
    Ok(parts.blueprint(
        KindRecipe::Standby {
            k,
            crews,
            rows,
            supply,
        },
        names,
    ))
}
