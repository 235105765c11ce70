//! Parts of unequal size, and the demand that they must meet together.

use std::sync::Arc;

use compact_str::CompactString;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::{Component, Kind, Part, Standby, System, Table};
use crate::error::{Error, Result, bail};
use crate::number::{Exact, format, lowest_terms};

/// Rounding that leaves no more sums than this is sure to be quick.
const EASY_SUMS: f64 = 1e6;

/// Capacities are whole numbers of one grain, so that their sums are exact.
#[derive(Clone, Debug, PartialEq)]
pub struct Capacity {
    /// Each shape of row has so many grains.
    pub sizes: Arc<[u64]>,
    pub grain: Exact,
    pub demand: Exact,
    /// So many grains meet the demand.
    pub needed: u64,
    /// The demand is the scenario's, and for a profile its peak.
    pub follows_scenario: bool,
    pub unit: CompactString,
}

/// Fails unless sums and products of such amounts stay well inside a float's range.
pub fn check_amount(amount: &Exact, text: impl FnOnce() -> String) -> Result<()> {
    if !amount.is_zero() && !(1e-30..=1e30).contains(&amount.to_wide().to_f64()) {
        bail!(
            "{} is outside 1e-30 to 1e30; choose another unit",
            crate::text::quoted(&text())
        );
    }
    Ok(())
}

/// Writes an amount with its unit, if it has one.
pub fn amount_text(amount: &Exact, unit: &str) -> String {
    let text: String = Some(amount.to_string())
        .filter(|text| text.len() <= 12)
        .unwrap_or_else(|| format::rounded(amount.to_wide(), 10));
    format!("{text} {unit}").trim_end().into()
}

fn too_fine(total: f64) -> Error {
    let grain: Exact =
        Exact::power_of_ten((total / EASY_SUMS).log10().ceil().clamp(-300.0, 300.0) as i64);
    Error::too_large(format!(
        "the capacities make too many different sums; round each to a multiple of {grain}, downwards to stay on the safe side"
    ))
}

/// Gives every cell of a list, including those that only stand for a shared part.
fn cells_of(system: &System) -> impl Iterator<Item = Component<'_>> {
    let runs = system.table.runs(system.table.cells());
    runs.flat_map(|run| {
        run.cells()
            .map(move |cell| Component { run, cell, slot: 0 })
    })
}

impl Capacity {
    pub fn new(amounts: &[Exact], demand: &Exact, unit: &str) -> Result<Capacity> {
        let mut top: BigInt = 0.into();
        let mut bottom: BigInt = 1.into();
        for amount in amounts {
            let (own_top, own_bottom): (BigInt, BigInt) = amount.to_rational().into_raw();
            top = top.gcd(&own_top);
            bottom = bottom.lcm(&own_bottom);
        }
        let grain: Exact = lowest_terms(top.max(1.into()), bottom).into();
        let sizes: Option<Arc<[u64]>> = amounts
            .iter()
            .map(|own| own.over(&grain).to_whole())
            .collect();
        let total = || amounts.iter().map(|own| own.to_wide().to_f64()).sum();
        let capacity: Capacity = Capacity {
            sizes: sizes.ok_or_else(|| too_fine(total()))?,
            grain,
            demand: Exact::ZERO,
            needed: 0,
            follows_scenario: false,
            unit: unit.into(),
        };
        Ok(capacity.against(demand))
    }

    pub fn against(&self, demand: &Exact) -> Capacity {
        Capacity {
            needed: self.grains_for(demand),
            demand: demand.clone(),
            ..self.clone()
        }
    }

    pub fn grains_for(&self, demand: &Exact) -> u64 {
        let (top, bottom): (BigInt, BigInt) = demand.over(&self.grain).terms();
        top.div_ceil(&bottom).to_u64().unwrap_or(u64::MAX)
    }

    pub fn amount(&self, grains: u64) -> Exact {
        Exact::whole(grains).times(&self.grain)
    }

    /// Gives the size of each of so many cells.
    pub fn of_cells<'a>(
        &'a self,
        table: &'a Table,
        cells: usize,
    ) -> impl Iterator<Item = u64> + 'a {
        let runs = table.runs(cells);
        runs.flat_map(|run| std::iter::repeat_n(self.sizes[run.shape], run.count))
    }

    /// Gives the grains of so many cells together, unless they pass a machine word.
    pub fn total(&self, table: &Table, cells: usize) -> Result<u64> {
        let each = table
            .runs(cells)
            .map(|run| u128::from(self.sizes[run.shape]) * run.count as u128);
        let total: Option<u64> = u64::try_from(each.sum::<u128>()).ok();
        total
            .filter(|&total| total < u64::MAX / 2)
            .ok_or_else(|| self.too_many_sums(table, cells))
    }

    pub fn too_many_sums(&self, table: &Table, cells: usize) -> Error {
        let grains: f64 = table
            .runs(cells)
            .map(|run| self.sizes[run.shape] as f64 * run.count as f64)
            .sum();
        if grains <= EASY_SUMS || self.sizes.len() == 1 {
            return Error::too_large(
                "the list has too many units for this question; lower a count, or ask only for its results",
            );
        }
        too_fine(grains * self.grain.to_wide().to_f64())
    }

    /// Tells whether the members that `counts` picks meet the demand by themselves.
    pub fn is_met_by(&self, system: &System, counts: impl Fn(&Component) -> bool) -> bool {
        let sizes = cells_of(system)
            .filter(counts)
            .map(|own| self.sizes[own.run.shape]);
        sizes.fold(0, u64::saturating_add) >= self.needed
    }
}

impl System {
    /// Gives the sizes and the demand of a capacity list, or of a standby group that has a demand.
    pub fn capacity(&self) -> Option<&Capacity> {
        match &self.kind {
            Kind::Capacity(capacity) => Some(capacity),
            Kind::Standby(group) => group.capacity.as_ref(),
            _ => None,
        }
    }

    /// Gives the list or the standby group with another demand of its own.
    pub fn against(&self, demand: &Exact) -> System {
        let mut system = self.clone();
        if let Kind::Capacity(capacity)
        | Kind::Standby(Standby {
            capacity: Some(capacity),
            ..
        }) = &mut system.kind
        {
            *capacity = capacity.against(demand);
        }
        system
    }

    /// Gives the smallest n whose units meet the demand, if the last row can be repeated to it.
    pub fn least_n_for_demand(&self) -> Option<usize> {
        let capacity: &Capacity = self.capacity()?;
        let mut lacking: u64 = capacity.needed;
        for run in self.table.runs(self.greatest_n()) {
            let size: u64 = capacity.sizes[run.shape];
            if size > 0 && lacking.div_ceil(size) <= run.count as u64 {
                return Some(run.first_cell + lacking.div_ceil(size).max(1) as usize);
            }
            lacking -= size * run.count as u64;
        }
        None
    }

    pub(super) fn warning_on_demand(&self) -> Option<String> {
        let capacity: &Capacity = self.capacity()?;
        let is_there = |own: &Component| *self.table.parts.variant(own.part()) != Part::Missing;
        let sizes = cells_of(self)
            .filter(is_there)
            .map(|own| capacity.sizes[own.run.shape]);
        let total: u64 = sizes.fold(0, u64::saturating_add);
        (total < capacity.needed).then(|| {
            format!(
                "a demand of {} is above the total capacity of {}, so it is never met; add a unit, or lower the demand",
                amount_text(&capacity.demand, &capacity.unit),
                amount_text(&capacity.amount(total), &capacity.unit)
            )
        })
    }
}
