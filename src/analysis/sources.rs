//! Downtime has three sources: failures, failover and maintenance.

use super::Study;
use super::shares::Share;
use crate::engine::Outcome;
use crate::error::Result;
use crate::model::Operations;
use crate::number::Wide;

/// Gives each source that the model has with its share, unless it has only failures.
pub fn of(study: &Study) -> Result<Vec<(&'static str, Share)>> {
    let Operations { failover, .. } = study.model.system.operations;
    let windows: bool = study.evaluator.has_windows();
    let whole: Outcome = study.evaluator.outcome(study.control)?;
    if !(failover || windows) || whole.down == Wide::ZERO {
        return Ok(Vec::new());
    }
    let between: Outcome = study.evaluator.between_windows().outcome(study.control)?;
    let plain: Outcome = if failover {
        study.outcome_between_windows(&study.model.system.without_failover()?)?
    } else {
        between
    };
    let never: Outcome = Outcome {
        down: Wide::ZERO,
        error: 0.0,
        ..plain
    };
    let step = |from: &Outcome, to: &Outcome| {
        let [low, high]: [f64; 2] = [from, to].map(|own| (own.down / whole.down).to_f64());
        Share {
            ratio: high - low,
            error: low * from.error + high * (to.error + whole.error) + f64::EPSILON,
        }
    };
    let mut sources: Vec<(&'static str, Share)> = vec![("failures", step(&never, &plain))];
    sources.extend(failover.then(|| ("failover", step(&plain, &between))));
    sources.extend(windows.then(|| ("maintenance", step(&between, &whole))));
    Ok(sources)
}
