//! Every way of finding all the windows at once is checked against an evaluation of each by itself.

use super::demand;
use super::drift::Drifts;
use super::effects::{Effects, one_by_one};
use super::from_slopes::from_slopes;
use super::windows::{Maintained, summed};
use crate::control::Control;
use crate::engine::methods::decomposition::Decomposer;
use crate::engine::methods::stages::Stages;
use crate::engine::questions::maintained::in_one_pass;
use crate::engine::route::Reply;
use crate::engine::{Figure, Instance, Outcome};
use crate::number::Wide;
use crate::testing::crossed::{Scenario, generate};
use crate::testing::project;

struct Case<'a> {
    scenario: &'a Scenario,
    instance: &'a Instance,
    between: Outcome,
    each: Effects,
    control: Control,
}

/// Gives most rows of each crossed scenario a window, and wants `check` to take so many of them.
fn check_serviced(least: usize, check: impl Fn(&Case) -> Option<()>) {
    let mut taken = 0;
    for seed in 0..500 {
        let scenario = generate(seed).with_many_windows();
        let control = Control::default();
        let project = project(&scenario.yaml()).unwrap();
        let evaluator = project.evaluator(&control).unwrap();
        let instance = &*evaluator.instance;
        let between = demand::outcome(instance, &control).unwrap();
        let each = one_by_one(
            instance,
            &instance.system.serviced().unwrap(),
            &between,
            &control,
        )
        .unwrap();
        taken += usize::from(
            check(&Case {
                scenario: &scenario,
                instance,
                between,
                each,
                control,
            })
            .is_some(),
        );
    }
    assert!(taken >= least, "only {taken} scenarios were taken");
}

impl Case<'_> {
    /// The margins must cover the difference, and be small beside the `scale`.
    #[track_caller]
    fn assert_same(&self, found: Figure, truth: Figure, scale: Wide) {
        let gap = found - truth;
        let is_same =
            gap.value.abs() <= gap.margin && found.margin <= scale * 1e-9.into() + truth.margin;
        assert!(
            is_same,
            "{found:?} is not {truth:?}:\n{}",
            self.scenario.yaml()
        );
    }

    #[track_caller]
    fn assert_is_the_sum(&self, found: Maintained) {
        let truth = summed(&self.between, &self.each);
        let [at_once, summed] = [found, truth].map(|maintained| maintained.outcome.limits());
        for (at_once, summed) in [
            (at_once.up, summed.up),
            (at_once.down, summed.down),
            (at_once.frequency, summed.frequency),
        ] {
            self.assert_same(at_once.into(), summed.into(), summed.high);
        }
        self.assert_same(found.added.down, truth.added.down, summed.down.high);
        self.assert_same(found.added.shortfall, truth.added.shortfall, Wide::ONE);
    }
}

#[test]
fn slopes_give_the_effect_of_each_window() {
    check_serviced(350, |case| {
        let found = from_slopes(case.instance, &case.between, &case.control).unwrap()?;
        assert_eq!(found.all.len(), case.each.all.len());
        let usual = case.between.as_chance();
        for (found, truth) in found.all.iter().zip(&case.each.all) {
            let down = truth.during.down.high + usual.q;
            case.assert_same(found.change.down, truth.change.down, down);
            case.assert_same(found.change.frequency, truth.change.frequency, Wide::ONE);
            case.assert_same(found.change.shortfall, truth.change.shortfall, Wide::ONE);
        }
        Some(())
    });
}

#[test]
fn a_chain_or_a_convolution_carries_the_drift_of_all_the_windows() {
    check_serviced(100, |case| {
        let sizes = [case.instance.system.table.cells()];
        case.assert_is_the_sum(in_one_pass(case.instance, &sizes, &case.control).unwrap()?[0]?);
        Some(())
    });
}

#[test]
fn a_decomposition_carries_the_drift_and_has_the_slopes() {
    check_serviced(25, |case| {
        let system = &case.instance.system;
        system.as_graph()?;
        let drifts = Drifts::of(case.instance, &case.control).unwrap()?;
        let decomposer = Decomposer::new(case.instance, &[]);
        let (Reply::Settled(found), Reply::Settled(slopes)) = (
            decomposer.maintained(&drifts, &case.control).unwrap(),
            decomposer.slopes(&case.control).unwrap(),
        ) else {
            return None;
        };
        case.assert_is_the_sum(found);
        for (serviced, truth) in system.serviced().unwrap().iter().zip(&case.each.all) {
            let event = serviced.path[0];
            if serviced.path.len() > 1 || system.position_of(event).is_none() {
                continue;
            }
            let part = case.instance.chance(system.member_of(event)?.part());
            let slope = slopes.get(&[], event);
            let frequency = slope.frequency.times(part.p) - slope.down.times(part.f);
            case.assert_same(
                slope.down.times(part.p).widened(1e-14),
                truth.change.down,
                Wide::ONE,
            );
            case.assert_same(frequency.widened(1e-14), truth.change.frequency, Wide::ONE);
        }
        Some(())
    });
}

#[test]
fn stages_give_the_true_means_over_the_demand() {
    check_serviced(50, |case| {
        case.instance.system.varies_with_demand().then_some(())?;
        let (_, served) = Stages::evaluated(case.instance, &case.control).ok()??;
        let truth = case.scenario.effects(&[], None).0;
        let found = served.outcome.as_chance();
        for (found, truth) in [
            (found.q, truth.down),
            (found.f, truth.frequency),
            (served.shortfall.value, truth.shortfall),
        ] {
            let truth = Figure {
                value: truth.into(),
                margin: (1e-9 * truth + 1e-14).into(),
            };
            case.assert_same(Figure::around(found, 0.0), truth, Wide::ONE);
        }
        Some(())
    });
}

#[test]
fn a_decomposition_shows_that_windows_can_lower_the_downtime() {
    let evaluator = crate::testing::evaluator(
        "blocks: {site: {kind: parallel, components: [{q: 1e-9, mu: 1}, {lambda: 0.01, mu: 1, failover: 1, maintenance: 876}]}}
system: {kind: network, terminals: [A, B], nodes: [{name: A, block: site}], edges: [{from: A, to: B, q: 1e-9, mu: 1}]}",
    );
    let control = Control::default();
    let drifts = Drifts::of(&evaluator.instance, &control).unwrap().unwrap();
    let Reply::Settled(found) = Decomposer::new(&evaluator.instance, &[])
        .maintained(&drifts, &control)
        .unwrap()
    else {
        panic!("the decomposition declined");
    };
    // The failovers take 1 h of each 102, and stop for a tenth of the time.
    crate::testing::assert_close(-found.added.down.value, 0.1 / 102.0, 1e-6);
}
