//! A verdict says whether a model meets its targets.

use super::target::{Bound, Target};
use super::{Study, lifetime};
use crate::engine::{ExactOutcome, Outcome};
use crate::error::{Error, Result};
use crate::number::Exact;

#[derive(Clone, Debug)]
pub struct Verdict {
    pub target: Target,
    pub bound: Bound,
    /// This says whether the target is met, or else why that cannot be told.
    pub is_met: std::result::Result<bool, String>,
}

impl Verdict {
    /// Judges the same target by results that were found without the model's fractions.
    pub fn against(&self, outcome: &Outcome) -> Verdict {
        Verdict {
            is_met: compare(&self.bound, outcome, None),
            ..self.clone()
        }
    }
}

fn compare(
    bound: &Bound,
    outcome: &Outcome,
    exact: Option<&ExactOutcome>,
) -> std::result::Result<bool, String> {
    let has_fraction = || {
        exact
            .zip(bound.measure())
            .and_then(|(own, measure)| own.get(measure))
    };
    if bound.merit(outcome).is_none() {
        Err("its measure has no value".into())
    } else if bound.is_straddled(outcome) {
        Err("the bounds lie on both sides of it".into())
    } else if outcome.bounds.is_none() && bound.is_close(outcome) && has_fraction().is_none() {
        Err("the result is too close to it for the digits that are sure".into())
    } else {
        Ok(bound.is_met(outcome, exact))
    }
}

fn judge(study: &Study, target: &Target, bound: &Bound) -> Result<bool> {
    let evaluator = study.evaluator;
    let control = study.control;
    target.check_against(study)?;
    if bound.is_lifetime() {
        let cells: usize = evaluator.system.table.cells();
        let time = lifetime::mean_time_to_failure(evaluator, cells, study.compiler, control)?;
        let time = time.ok_or_else(|| Error::new("there is no mean time to failure"))?;
        return Ok(bound.judge_lifetime(time).0);
    }
    if bound.is_delivery() {
        let judged = bound.judge_delivery(evaluator, evaluator.system.table.cells(), control)?;
        return judged
            .map(|(is_met, _)| is_met)
            .ok_or_else(|| Error::new("its measure has no value"));
    }
    let outcome: Outcome = evaluator.outcome(control)?;
    // A model that is built to its target often hits it exactly, which only fractions can show.
    let needs_fractions: bool =
        bound.is_close(&outcome) && outcome.bounds.is_none() && evaluator.has_fractions();
    let exact: Option<ExactOutcome> = needs_fractions
        .then(|| evaluator.exact(control))
        .transpose()?;
    compare(bound, &outcome, exact.as_ref()).map_err(Error::new)
}

/// Gives a verdict for each of the scenario's targets.
pub fn all(study: &Study) -> Result<Vec<Verdict>> {
    of(study, study.targets())
}

pub fn of(study: &Study, targets: &[Target]) -> Result<Vec<Verdict>> {
    let one = |target: &Target| {
        let bound: Bound = target.bound(study.model.time_unit)?;
        let is_met: Result<bool> = judge(study, target, &bound);
        study.control.check()?;
        Ok(Verdict {
            target: target.clone(),
            bound,
            is_met: is_met.map_err(|error| error.cause().into()),
        })
    };
    targets.iter().map(one).collect()
}

/// Tells whether all are met. One miss decides, and otherwise the answer is `None` if any cannot be
/// told.
pub fn are_met(verdicts: &[Verdict]) -> Option<bool> {
    if verdicts.iter().any(|own| own.is_met == Ok(false)) {
        Some(false)
    } else {
        verdicts
            .iter()
            .all(|own| own.is_met.is_ok())
            .then_some(true)
    }
}

/// Gives the strictest target on the availability, with the share of the time that it lets the
/// system be down.
pub fn budget(targets: &[Target]) -> Option<(&Target, Exact)> {
    // No unit bears on a share of the time.
    let budget = |target: &Target| target.bound(Default::default()).ok()?.budget();
    (targets.iter())
        .filter_map(|target| Some((target, budget(target)?)))
        .min_by(|(_, one), (_, other)| one.cmp(other))
}

/// Tells whether a high enough availability meets all the targets.
pub fn are_budgets(targets: &[Target]) -> bool {
    targets
        .iter()
        .all(|target| budget(std::slice::from_ref(target)).is_some())
}

/// Gives what sites are held to where no target is given: the scenario's budget, which is for the
/// long run.
pub fn for_sites(targets: &[Target], is_at_a_time: bool) -> Option<&Target> {
    let (target, _): (&Target, Exact) = budget(targets)?;
    (!is_at_a_time).then_some(target)
}
