//! A report opens with what a customer needs, in sentences.

use jiff::Timestamp;

use super::plain::{Amount, Plain};
use super::results::Regime;
use super::sla::Verdict;
use crate::analysis::Study;
use crate::analysis::nested::Aspect;
use crate::analysis::ranking::Ranked;
use crate::analysis::shares::Share;
use crate::analysis::sla::{Agreement, SEED, Simulation};
use crate::error::Result;
use crate::model::Hold;
use crate::number::{Exact, Quantity, TimeUnit};

/// The opening names the few costliest rows, out of a larger number that are tried.
const COSTS: usize = 3;
const TRIED: usize = 8;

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

struct Cost<'a> {
    part: &'a Ranked,
    hold: Hold,
    share: Share,
}

/// Returns the rows that cost the most downtime, each in a sentence, and whether their shares
/// overlap.
pub fn costs(study: &Study, weakest: &[Ranked]) -> Result<(Vec<String>, bool)> {
    let _time = study.control.sharing_time(TRIED);
    let mut costs: Vec<Cost> = Vec::new();
    // A whole system whose units interact has no row of its own, so those units stand for it.
    let is_group: bool = study.model.system.kind.units_interact();
    for part in weakest.iter().filter(|part| part.is_unit == is_group) {
        let Some(address) = part.path.last().cloned() else {
            continue;
        };
        let hold: Hold = Hold {
            block: part.row.1.clone(),
            address,
            is_up: true,
        };
        if costs.len() < TRIED && costs.iter().all(|own| own.hold != hold) {
            let share: Option<Share> = Share::of(study, &hold).ok().flatten();
            study.control.check()?;
            costs.extend(share.map(|share| Cost { part, hold, share }));
        }
    }
    costs.retain(|own| own.share.ratio > own.share.error && own.share.text() != "?");
    costs.sort_by(|one, other| other.share.ratio.total_cmp(&one.share.ratio));
    costs.truncate(COSTS);
    let sentence = |cost: &Cost| {
        let (name, block) = &cost.part.row;
        let place: String = block
            .as_ref()
            .map_or(String::new(), |block| format!(" in {block}"));
        let Share { ratio, error, .. } = cost.share;
        let is_small: bool = ratio < 0.01;
        let share: String = if is_small && ratio > 1e-5 && error < ratio / 100.0 {
            format!(
                "{}%",
                Amount::new((100.0 * ratio).into(), error / ratio).text()
            )
        } else {
            cost.share
                .text()
                .replace('<', "under ")
                .replace('>', "over ")
        };
        let rest: Plain = Plain {
            outcome: &cost.share.without,
            regime: Regime::Steady,
            unit: study.model.time_unit,
            verdicts: &[],
        };
        let is_common: bool = cost.part.is_common
            && cost.part.importance.criticality() > Some((cost.share.ratio / 2.0).into());
        let how: &str = if cost.part.aspect == Some(Aspect::Failover) {
            ", mostly by failover"
        } else if cost.part.aspect == Some(Aspect::Window) {
            ", mostly by maintenance"
        } else if is_common {
            ", mostly by a common cause"
        } else {
            ""
        };
        let left: String = match study.evaluator.time() {
            None if !is_small => {
                format!(" Without them, {} a year would be left.", rest.downtime())
            }
            _ => String::new(),
        };
        let what: &str = if study.model.system.operations.windows {
            "Failures and servicing"
        } else {
            "Failures"
        };
        format!("{what} of {name}{place} account for {share} of the downtime{how}.{left}")
    };
    let overlap: bool = costs.iter().map(|own| own.share.ratio).sum::<f64>() > 1.02;
    Ok((costs.iter().map(sentence).collect(), overlap))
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
