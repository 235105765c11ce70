//! What the unit tests share.

mod cases;
mod enumeration;

pub use cases::*;

use std::sync::Arc;

use num_rational::BigRational;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::analysis::Study;
use crate::control::Control;
use crate::engine::{Compiler, Evaluator, Outcome};
use crate::number::{Exact, Quantity, TimeUnit, Wide};
use crate::scenario::Document;

/// So many cases, unless `PROPTEST_CASES` asks for a longer search.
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

pub fn study<T>(yaml: &str, work: impl FnOnce(&Study) -> T) -> T {
    let (control, compiler) = (Control::default(), Compiler::default());
    let document = Document::parse(yaml.into()).unwrap();
    let model = document
        .model(&[], &control)
        .unwrap_or_else(|error| panic!("{error}\n{yaml}"));
    let evaluator = compiler.prepare(&model.system, None, &control).unwrap();
    let rebuild = |name: &str, value: &Exact| {
        document.model(&[(name.into(), value.clone().into())], &control)
    };
    work(&Study {
        model: &model,
        evaluator: &evaluator,
        rebuild: &rebuild,
        compiler: &compiler,
        control: &control,
    })
}

pub fn evaluator(yaml: &str) -> Arc<Evaluator> {
    study(yaml, |study| study.evaluator.clone())
}

pub fn outcome(yaml: &str) -> Outcome {
    evaluator(yaml).outcome(&Control::default()).unwrap()
}

/// The first error on the way from text to results.
pub fn failure(yaml: &str) -> String {
    let control = Control::default();
    let model = Document::parse(yaml.into()).and_then(|document| document.model(&[], &control));
    model
        .and_then(|model| {
            Compiler::default()
                .prepare(&model.system, None, &control)?
                .outcome(&control)
        })
        .unwrap_err()
        .to_string()
}

pub fn number(text: &str) -> BigRational {
    Quantity::parse(text)
        .unwrap()
        .in_unit(TimeUnit::Hour)
        .to_rational()
}

#[track_caller]
pub fn assert_close(found: impl Into<Wide>, truth: impl Into<Wide>, tolerance: f64) {
    let (found, truth): (Wide, Wide) = (found.into(), truth.into());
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
    assert_close(
        found.frequency.unwrap(),
        truth.frequency.unwrap(),
        tolerance,
    );
}
