//! Solving finds the n, k or param value at which a target is just met.
//!
//! A search in growing strides finds a value, and a survey of the values that it jumped corrects
//! it. It is called the smallest or the largest only where that can then be proven.

mod proof;
mod search;
mod survey;
mod trials;

pub use search::Edge;
pub use trials::{Trial, Unknown};

use super::target::Target;
use super::{Study, curve};
use crate::error::{Result, bail};
use search::Found;
use trials::Trials;

#[derive(Clone)]
pub struct Solution {
    pub unknown: Unknown,
    pub trial: Trial,
    pub edge: Edge,
    /// It is proven that no value beyond the edge meets the target.
    pub is_proven: bool,
    /// Some value met the target only by leaving the system mostly down.
    pub has_passed_over: bool,
}

/// A search takes about so many evaluations.
const USUAL_TRIALS: usize = 40;

pub const PASSED_OVER: &str =
    "values that leave the system down for half of the time or more also meet it, but do not count";

/// Finds a value that meets all the targets, and gives the one that it only just meets.
pub fn solve_all<'a>(
    study: &Study,
    unknown: &Unknown,
    targets: &'a [Target],
) -> Result<(Solution, &'a Target)> {
    if let [only] = targets {
        return Ok((solve(study, unknown, only)?, only));
    }
    let _time = study.control.sharing_deadline(targets.len());
    let each = |target: &'a Target| Ok((solve(study, unknown, target)?, target));
    let mut edges = targets.iter().map(each).collect::<Result<Vec<_>>>()?;
    // A target that every value meets decides nothing.
    edges.sort_by_key(|(solution, _)| solution.edge == Edge::Unbounded);
    for (solution, decisive) in &edges {
        let mut meets_all = true;
        for other in targets.iter().filter(|other| other != decisive) {
            let trial = Trials::new(study, unknown, other)?.at(solution.trial.value.clone())?;
            meets_all &= trial.is_some_and(|trial| trial.is_met);
        }
        if meets_all {
            return Ok((solution.clone(), decisive));
        }
    }
    let name = unknown.name();
    let needs = edges.iter().map(|(solution, target)| {
        format!(
            "{name} = {} gives {}",
            solution.trial.value,
            target.describe()
        )
    });
    bail!(
        "no {name} was found that meets all the targets: {}; solve for one with --target",
        Vec::from_iter(needs).join(", and ")
    )
}

pub fn solve(study: &Study, unknown: &Unknown, target: &Target) -> Result<Solution> {
    target.check_against(study)?;
    let _time = study.control.sharing_deadline(USUAL_TRIALS);
    let trials = Trials::new(study, unknown, target)?;
    let name = unknown.name();
    let Some(start) = search::start(&trials)? else {
        bail!(
            "{} is undefined for every value of {name}; choose another measure",
            target.key()
        )
    };
    let (found, surveyed) = survey::corrected(&trials, search::from(&trials, start)?)?;
    let is_proven = proof::holds(&trials, &found, surveyed)? && !trials.has_met_bounds.get();
    let best = match found {
        Found::Met(trial, edge) => {
            return Ok(Solution {
                unknown: unknown.clone(),
                trial,
                edge,
                is_proven,
                has_passed_over: trials.has_passed_over.get(),
            });
        }
        Found::Unmet(best) => best,
    };
    let unit = study
        .model
        .param(name)
        .map_or(String::new(), |param| param.unit(study.model.time_unit));
    let mut reached = format!(
        "the best found is {}, at {name} = {}{unit}",
        target.reached(&best.outcome, best.merit),
        curve::label(&best.value)
    );
    if trials.has_passed_over.get() {
        reached = format!("{reached}; {PASSED_OVER}");
    }
    if study.evaluator.time().is_none()
        && study.model.system.is_never_repaired()
        && !trials.bound.is_lifetime()
    {
        bail!(
            "nothing is repaired, so the steady state cannot give {}; give a time, or use mttf",
            target.describe()
        );
    }
    if is_proven {
        bail!(
            "{} is out of reach by changing {name}: {reached}",
            target.describe()
        )
    } else {
        bail!(
            "no {name} that was tried gives {}, though not all can be: {reached}",
            target.describe()
        )
    }
}
