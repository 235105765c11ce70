//! The route gives a small scenario its cheapest method. These tests put the others to it too.

use crate::control::Control;
use crate::engine::methods::conditioning::Cases;
use crate::engine::methods::diagram::Diagrammed;
use crate::engine::route::{Allowance, Reply};
use crate::engine::{Compiler, Instance, Outcome};
use crate::error::Result;
use crate::testing::crossed::generate;
use crate::testing::project;

/// Wants the method to agree with the true process, and to answer at least so many scenarios.
fn check(least: usize, method: impl Fn(&Instance, &Control) -> Result<Option<Outcome>>) {
    let control = Control::default();
    let mut answered = 0;
    for seed in 0..300 {
        let mut scenario = generate(seed);
        scenario.demand.truncate(1);
        let yaml = scenario.yaml();
        let system = project(&yaml)
            .unwrap()
            .model
            .system
            .with_takeovers()
            .unwrap();
        let prepared = Compiler::default().prepare_as_written(None, &system, None, &control);
        let Some(found) = method(&prepared.unwrap().instance, &control).unwrap() else {
            continue;
        };
        let truth = scenario.effects(&[], None).0;
        for (found, truth) in [
            (found.down, truth.down),
            (found.as_chance().f, truth.frequency),
        ] {
            let is_close = (found.to_f64() - truth).abs() <= 1e-9 * truth + 1e-14;
            assert!(
                is_close,
                "{found:?} is not {truth}, with seed {seed}:\n{yaml}"
            );
        }
        answered += 1;
    }
    assert!(answered >= least, "only {answered} were answered");
}

#[test]
fn a_decision_diagram_gives_the_truth() {
    check(200, |instance, control| {
        if instance.system.is_opaque() {
            return Ok(None);
        }
        let cells = instance.system.table.cells();
        let diagram = Diagrammed::new(instance, cells, Allowance::Full, control)?;
        diagram.outcome(&[], control).map(Some)
    });
}

#[test]
fn conditioning_gives_the_truth() {
    check(50, |instance, control| {
        let Some(mut cases) = Cases::new(instance) else {
            return Ok(None);
        };
        Ok(
            match cases.outcomes(&[instance.system.table.cells()], &[], control)? {
                Reply::Settled(found) | Reply::Provisional(found) => found[0],
                Reply::Declined => None,
            },
        )
    });
}
