//! A standby group is a list of units, of which k run and the others wait.

use std::sync::Arc;

use compact_str::CompactString;

use super::capacity::OWN_DEMAND;
use super::description::{DEFAULTS, Description, Family, plain_defaults};
use crate::error::{Error, Missing, Result, bail};
use crate::model::{Capacity, Kind, Part, Standby, System, Table, Waiting};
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

fn read(node: &Node, parts: &mut PartReader) -> Result<System> {
    let scope = parts.scope;
    let mut names = Vec::new();
    let mut rows = Vec::new();
    let k = K.count(K.of(node), scope)?;
    let crews = CREWS.limit(CREWS.of(node), scope)?;
    let amounts: &Amounts = parts.amounts();
    let demand: Option<Exact> = amounts.of(&OWN_DEMAND, OWN_DEMAND.of(node), scope)?;
    if demand.is_some() && !K.of(node).is_null() {
        bail!("`demand` stands in place of `k`; remove one of them");
    }
    let mut sizes: Vec<Exact> = Vec::new();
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
        sizes.push(
            amounts
                .of(&CAPACITY, capacity, scope)?
                .unwrap_or(Exact::ONE),
        );
        names.push(CompactString::from(
            NAME.optional_text(name)?.unwrap_or_default(),
        ));
        rows.push(Waiting {
            idle: IDLE.share(idle, scope)?.unwrap_or(Exact::ZERO),
            start: START.share(start, scope)?.unwrap_or(Exact::ONE),
        });
        let count: usize = parts.count(count, parts.table.cells())?;
        let unit = parts.part(&spec, 0)?;
        if matches!(parts.table.parts.variant(unit.part), Part::Unrated { .. }) {
            return Err(Error::missing(
                Missing::StandbyRates,
                "a standby unit needs rates, and this has only an availability; add mttr or mttf",
            ));
        }
        let may_balk = rows.last().is_some_and(|row| row.start != Exact::ONE);
        if may_balk && matches!(parts.table.parts.variant(unit.part), Part::Perfect) {
            bail!(
                "a unit that never fails has no repair after a failed start; remove `start`, or \
                 give it an mttr and a very long mttf, such as 1e9 y"
            );
        }
        parts.table.add_filled_row(&[unit], count, index);
        Ok(())
    })?;
    let group = Standby {
        k,
        capacity: demand
            .map(|demand| Capacity::new(&sizes, &demand, &amounts.unit.borrow()))
            .transpose()?,
        crews,
        rows: Arc::new(rows),
    };
    System::new(Kind::Standby(group), parts.take_table(), names)
}
