//! A standby group's spares wait to be called, and its failed units wait for a crew.

use std::sync::Arc;

use super::Parts;
use super::{Capacity, Component, Kind, Part, System, Window};
use crate::error::{Error, Missing, Result, bail};
use crate::number::Exact;

#[derive(Clone, Debug)]
pub struct Standby {
    /// So many units must run.
    pub k: usize,
    /// A demand stands in place of `k`.
    pub capacity: Option<Capacity>,
    /// `None` is as many as needed.
    pub crews: Option<usize>,
    /// A row of the table has its index here as its shape.
    pub rows: Arc<Vec<Waiting>>,
    /// The group's results count this one window, which is that of the unit in this cell.
    pub serviced: Option<(usize, Window)>,
}

/// This says how the units of one row behave as spares.
#[derive(Clone, Debug)]
pub struct Waiting {
    /// A waiting unit has this share of its failure rate.
    pub idle: Exact,
    /// A unit starts with this chance when it is called.
    pub start: Exact,
}

impl Waiting {
    /// Fails unless a unit that waits in this way can be this part.
    pub fn check(&self, parts: &Parts, part: u32) -> Result<()> {
        let test = parts.test_of(part);
        match parts.variant(part) {
_ if test.is_some() && self.idle.is_zero() => Err(Error::new("only the failures of a waiting unit are hidden, and this has none; give it an `idle` above 0, such as 0.1, or remove this").within("test")),
_ if test.is_some_and(|test| test.is_instant) => Err(Error::missing(Missing::RepairFigure, "a standby unit waits for its repair, so it needs a figure for that; add mttr or mu")),
            Part::Unrated { .. } => Err(Error::missing(
                Missing::StandbyRates,
                "a standby unit needs rates, and this has only an availability; add mttr or mttf",
            )),
            Part::Perfect if self.start != Exact::ONE => bail!(
                "a unit that never fails has no repair after a failed start; remove `start`, or \
                 give it an mttr and a very long mttf, such as 1e9 y"
            ),
            _ => Ok(()),
        }
    }
}

impl System {
    pub fn as_standby(&self) -> Option<&Standby> {
        if let Kind::Standby(group) = &self.kind {
            Some(group)
        } else {
            None
        }
    }

    /// Tells whether it has a number of crews to set.
    pub fn has_crews(&self) -> bool {
        self.as_standby().is_some()
    }

    pub fn check_has_crews(&self) -> Result<()> {
        if !self.has_crews() {
            bail!(
                "only a standby group has crews; for one in a block, give its crews a param and solve for that"
            );
        }
        Ok(())
    }

    pub fn with_crews(&self, crews: usize) -> System {
        let mut system: System = self.clone();
        if let Kind::Standby(group) = &mut system.kind {
            group.crews = Some(crews);
        }
        system
    }

    pub(super) fn with_window_counted(&self, serviced: Option<(usize, Window)>) -> System {
        let mut system = self.clone();
        if let Kind::Standby(group) = &mut system.kind {
            group.serviced = serviced;
        }
        system
    }

    pub(super) fn warning_on_crews(&self) -> Option<String> {
        self.as_standby()?.crews?;
        let is_spent =
            |member: &Component| self.table.parts.variant(member.part()).is_never_repaired();
        let mut units = self.members();
        let spent = units.find(is_spent)?;
        units.any(|member| !is_spent(&member)).then(|| {
        format!(
            "{} is never repaired, so once failed it holds a crew for ever, ahead of the units after it",
            self.name_of(&spent)
        )
    })
    }
}
