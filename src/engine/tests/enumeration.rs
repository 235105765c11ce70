//! These tests check every family, in every kind of number, against an enumeration of states.

use std::sync::Arc;

use proptest::prelude::*;

use crate::control::Control;
use crate::engine::methods::pass::Pass;
use crate::engine::precision::{Forward, Precision};
use crate::engine::{Evaluator, Outcome};
use crate::number::Ring;
use crate::testing::*;

/// Checks the exact and the rounded results, and gives the true ones.
pub fn check_results(case: &Case) -> (Arc<Evaluator>, Outcome) {
    let truth = case.enumerate();
    let evaluator = evaluator(&case.yaml);
    let control = Control::default();
    let exact = evaluator.exact(&control).unwrap();
    // The fractions are compared as text, so that one that is not in lowest terms fails.
    let found = [exact.up, exact.down, exact.frequency.unwrap()].map(|value| value.to_string());
    assert_eq!(
        found,
        [&truth.up, &truth.down, &truth.frequency].map(ToString::to_string)
    );

    let truth = Outcome {
        up: truth.up.approximate(),
        down: truth.down.approximate(),
        frequency: Some(truth.frequency.approximate()),
        error: 0.0,
        bounds: None,
    };
    assert_outcomes_close(&evaluator.outcome(&control).unwrap(), &truth, 1e-11);

    (evaluator, truth)
}

fn check(case: &Case) {
    let (evaluator, truth) = check_results(case);
    let control = Control::default();
    // Each precision may lose digits, but never more than it says.
    let table = &evaluator.system.table;
    let sizes = [evaluator.system.table.cells()];
    let chain = evaluator.instance.plan.chain(&sizes).unwrap();
    for precision in [Precision::Float, Precision::Double, Precision::Bits(256)] {
        let job = Forward {
            pass: Pass {
                chain: &chain,
                table,
                sizes: &sizes,
            },
            control: &control,
        };
        let found = precision
            .run(&job, &|part| (&evaluator.instance.values, part))
            .unwrap()[0]
            .unwrap();
        if found.error < 0.1 {
            assert_outcomes_close(&found, &truth, found.error + f64::EPSILON / 2.0);
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn lists_equal_enumeration(case in list_case(piece())) {
        check(&case);
    }

    #[test]
    fn ladders_and_strips_equal_enumeration(case in strip_case(piece())) {
        check(&case);
    }

    #[test]
    fn networks_equal_enumeration(case in network_case(piece())) {
        check(&case);
    }

    #[test]
    fn a_block_equals_its_parts_written_out(inner in list_case(piece()), other in piece()) {
        let count = inner.parts.len();
        let block = inner.yaml.replace("system:", "blocks: {inner:") + "}";
        let yaml = format!(
            "{block}\nsystem: {{kind: parallel, components: [{{block: inner}}, {{{}}}]}}",
            other.fields()
        );
        let parts = inner
            .parts
            .iter()
            .cloned()
            .chain([("#2".into(), other)])
            .collect();
        let whole = Case {
            yaml,
            parts,
            works: std::sync::Arc::new(move |up| up[count] || (inner.works)(&up[..count])),
        };
        let truth = whole.enumerate();
        let evaluator = evaluator(&whole.yaml);
        assert_close(
            evaluator
                .outcome(&Control::default())
                .unwrap()
                .frequency
                .unwrap(),
            truth.frequency.approximate(),
            1e-11,
        );
        prop_assert_eq!(
            evaluator.exact(&Control::default()).unwrap().frequency,
            Some(truth.frequency)
        );
    }
}

#[test]
fn long_exact_work_reports_progress_and_can_be_cancelled() {
    let evaluator =
        evaluator("system: {kind: ladder, n: 1000000, defaults: {edge: {p: 0.987, mu: 1}}}");
    let control = Control::default();
    std::thread::scope(|scope| {
        let work = scope.spawn(|| evaluator.exact(&control));
        while !control.progress().starts_with("exact fractions") {
            std::thread::yield_now();
        }
        control.cancel();
        assert!(work.join().unwrap().unwrap_err().is_cancelled());
    });
}
