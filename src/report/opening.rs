//! A report opens with what a customer needs, in sentences.

use jiff::Timestamp;

use super::plain::Plain;
use super::results::Regime;
use super::sla::Verdict;
use crate::analysis::Study;
use crate::analysis::nested::Aspect;
use crate::analysis::ranking::Ranked;
use crate::analysis::shares::Share;
use crate::analysis::sla::{Agreement, SEED, Simulation};
use crate::error::Result;
use crate::number::{Exact, Quantity, TimeUnit};

/// The opening names so many of the costliest rows.
const COSTS: usize = 3;

/// Returns today's date in UTC, or the one that `SOURCE_DATE_EPOCH` sets for a reproducible report.
pub fn date() -> String {
    let set = std::env::var("SOURCE_DATE_EPOCH")
        .ok()
        .and_then(|seconds| seconds.parse::<u64>().ok());
    let time = set.map_or_else(Timestamp::now, |seconds| {
        i64::try_from(seconds)
            .ok()
            .and_then(|seconds| Timestamp::from_second(seconds).ok())
            .unwrap_or(Timestamp::MAX)
    });
    time.strftime("%F").to_string()
}

/// Returns the rows that cost the most downtime, each in a sentence, and whether their shares
/// overlap.
pub fn costs(study: &Study, weakest: &[Ranked]) -> Result<(Vec<String>, bool)> {
    // A whole system whose units interact has no row of its own, so those units stand for it.
    let is_group = study.model.system.kind.units_interact();
    let rows = weakest.iter().filter(|row| row.is_unit == is_group);
    let rows = rows.filter_map(|row| Some((row, row.share?)));
    let is_sure = |(_, share): &(&Ranked, Share)| share.ratio > share.error && share.text() != "?";
    let costs = Vec::from_iter(rows.filter(is_sure).take(COSTS));
    let sentence = |&(row, share): &(&Ranked, Share)| {
        let is_common =
            row.is_common && row.importance.criticality() > Some((share.ratio / 2.0).into());
        let how = match row.aspect {
            Some(Aspect::Failover) => ", mostly by failover",
            Some(Aspect::Window) => ", mostly by maintenance",
            None if is_common => ", mostly by a common cause",
            None => "",
        };
        let mut left = String::new();
        if study.evaluator.time().is_none() && share.ratio >= 0.01 {
            let rest = Plain {
                outcome: &study.holding(row.hold().as_slice())?,
                regime: Regime::Steady,
                unit: study.model.time_unit,
                verdicts: &[],
            };
            left = format!(" Without them, {} a year would be left.", rest.downtime());
        }
        let what = if study.model.system.operations.windows {
            "Failures and servicing"
        } else {
            "Failures"
        };
        let share = share.text().replace('<', "under ").replace('>', "over ");
        Ok(format!(
            "{what} of {} account for {share} of the downtime{how}.{left}",
            row.label
        ))
    };
    let overlap = costs.iter().map(|(_, share)| share.ratio).sum::<f64>() > 1.02;
    Ok((costs.iter().map(sentence).collect::<Result<_>>()?, overlap))
}

/// Returns the chance of being down for more than this share of a month, and of a year.
pub fn chances(study: &Study, budget: &Exact) -> Result<Vec<String>> {
    let simulation: Simulation = Simulation::new(study, false)?;
    let unit: TimeUnit = study.model.time_unit;
    let promised: Quantity = Quantity::percent(&budget.complement());
    let sentence = |(window, noun): (TimeUnit, &str)| {
        let agreement: Agreement = Agreement::new(&Quantity::one(window), &promised, unit)?;
        Ok(Verdict::new(&simulation, agreement, unit, SEED)?.sentence(noun))
    };
    [(TimeUnit::Month, "month"), (TimeUnit::Year, "year")]
        .into_iter()
        .map(sentence)
        .collect()
}
