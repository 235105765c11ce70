//! The unit tests share these helpers.

mod cases;
#[expect(dead_code, unused_imports, reason = "the safety net uses the rest")]
pub mod crossed;
mod dependent;
mod enumeration;
mod operated;

pub use cases::*;
pub use dependent::*;
pub use operated::*;

use std::sync::Arc;

use num_rational::BigRational;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::analysis::Study;
use crate::control::{Control, Effort, TimeLimit};
use crate::engine::{Evaluator, Outcome};
use crate::error::Result;
use crate::number::{Quantity, TimeUnit, Wide};
use crate::project::{Assignment, Project};
use crate::scenario::Document;

/// Asks for so many cases, unless `PROPTEST_CASES` asks for a longer search.
pub fn seeded(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES")
        .ok()
        .and_then(|asked| asked.parse().ok())
        .unwrap_or(cases);
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        max_shrink_iters: 300,
        ..ProptestConfig::default()
    }
}

pub fn project(yaml: &str) -> Result<Project> {
    let document = Document::parse(yaml.into())?;
    let budget = crate::limits::STATE_BYTES;
    Project::new(document, Assignment::default(), budget, &Control::default())
}

/// Gives time enough on any machine, so that no result depends on its speed.
pub fn patient() -> Control {
    Control::with(Effort {
        digits: None,
        time_limit: TimeLimit::Set(std::time::Duration::from_secs(1000)),
    })
}

pub fn study<T>(yaml: &str, work: impl FnOnce(&Study) -> T) -> T {
    let project = project(yaml).unwrap_or_else(|error| panic!("{error}\n{yaml}"));
    project
        .study(&Control::default(), |study| Ok(work(study)))
        .unwrap()
}

pub fn evaluator(yaml: &str) -> Arc<Evaluator> {
    study(yaml, |study| study.evaluator.clone())
}

pub fn outcome(yaml: &str) -> Outcome {
    evaluator(yaml).outcome(&Control::default()).unwrap()
}

/// Gives the first error on the way from text to results.
pub fn failure(yaml: &str) -> String {
    let control = Control::default();
    let outcome = project(yaml).and_then(|project| project.evaluator(&control)?.outcome(&control));
    outcome.unwrap_err().to_string()
}

pub fn number(text: &str) -> BigRational {
    Quantity::parse(text)
        .unwrap()
        .in_unit(TimeUnit::Hour)
        .to_rational()
}

#[track_caller]
pub fn assert_close(found: impl Into<Wide>, truth: impl Into<Wide>, tolerance: f64) {
    let found: Wide = found.into();
    let truth: Wide = truth.into();
    let is_close = found == truth
        || (truth.is_finite() && (found - truth).abs() <= truth.abs() * tolerance.into());
    assert!(
        is_close,
        "{} is not within {tolerance:e} of {}",
        crate::number::format::full(found),
        crate::number::format::full(truth)
    );
}

#[track_caller]
pub fn assert_outcomes_close(found: &Outcome, truth: &Outcome, tolerance: f64) {
    assert_close(found.up, truth.up, tolerance);
    assert_close(found.down, truth.down, tolerance);
    assert_eq!(found.frequency.is_some(), truth.frequency.is_some());
    assert_close(found.as_chance().f, truth.as_chance().f, tolerance);
}
