//! The slopes must give what the mixture does, which the safety net compares with the true process.

use super::*;
use crate::testing::crossed::generate;
use crate::testing::project;

type Lines = Vec<(String, Terms)>;

fn collected(each: impl FnOnce(Visit) -> Result<()>) -> Lines {
    let mut lines = Lines::new();
    each(&mut |nested, terms| {
        lines.push((nested.name(), terms));
        Ok(())
    })
    .unwrap();
    lines
}

#[test]
fn the_slopes_give_what_each_window_and_demand_does() {
    let control = &Control::default();
    let mut compared = 0;
    for seed in 0..600 {
        let yaml = generate(seed).with_many_windows().yaml();
        let project = project(&yaml).unwrap();
        let evaluator = project.evaluator(control).unwrap();
        let instance = &*evaluator.instance;
        let Some(drifts) = Drifts::of(instance, control).unwrap() else {
            continue;
        };
        let outcome = evaluator.outcome(control).unwrap();
        let found = collected(|visit| drifts.each(&outcome, visit));
        let in_windows =
            |steady: &Instance, visit: Visit| mixture::over_windows(steady, control, visit);
        let truth = collected(|visit| match instance.system.demand {
            Some(_) => mixture::over_demand(instance, control, in_windows, visit),
            None => in_windows(instance, visit),
        });
        assert_eq!(found.len(), truth.len(), "with seed {seed}:\n{yaml}");
        for ((name, found), (same, truth)) in found.iter().zip(&truth) {
            let all =
                |terms: &Terms| [&terms.products[..], &terms.between, &terms.corners].concat();
            for (index, (found, truth)) in all(found).into_iter().zip(all(truth)).enumerate() {
                let apart = found - truth;
                assert!(
                    name == same
                        && apart.value.abs() <= apart.margin + truth.value.abs() * 1e-13.into(),
                    "term {index} of {name} is {found:?}, not {truth:?}, with seed {seed}:\n{yaml}"
                );
                compared += usize::from(found.error() < 1e-9);
            }
        }
    }
    assert!(compared > 10_000, "only {compared} sure terms");
}
