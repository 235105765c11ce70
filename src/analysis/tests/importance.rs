use num_rational::BigRational;
use proptest::prelude::*;

use crate::analysis::conditioned::Conditioned;
use crate::analysis::importance;
use crate::analysis::ranking;
use crate::control::Control;
use crate::number::{Ring, Wide};
use crate::testing::*;

fn importances(yaml: &str) -> Vec<(String, importance::Importance)> {
    let mut importances = Vec::new();
    let keep = |place: &crate::analysis::nested::Nested, importance: &importance::Importance| {
        importances.push((place.name(), *importance));
        Ok(())
    };
    importance::each(&evaluator(yaml), &Control::default(), keep).unwrap();
    importances
}

fn check(case: &Case) {
    let truth = case.enumerate();
    let importances = importances(&case.yaml);
    let ratio =
        |top: BigRational, bottom: &BigRational| top.approximate().ratio(bottom.approximate());
    for ((name, piece), (failed, perfect)) in case.parts.iter().zip(&truth.conditional) {
        let birnbaum = failed.minus(perfect);
        let q = number(&piece.q);
        let frequency = if q == Ring::one() {
            Ring::zero()
        } else {
            q.times(&number(piece.mu))
        };
        let expected = [
            Some(birnbaum.approximate()),
            ratio(birnbaum.times(&q), &truth.down),
            ratio(birnbaum.times(&frequency), &truth.frequency),
            ratio(failed.clone(), &truth.down),
            ratio(truth.down.clone(), perfect),
        ];
        let importance = importances
            .iter()
            .find(|(own, _)| own == name)
            .unwrap_or_else(|| panic!("no {name}"))
            .1;
        for (found, expected) in importance.all().into_iter().zip(expected) {
            assert_eq!(found.is_some(), expected.is_some(), "{name}");
            found
                .zip(expected)
                .into_iter()
                .for_each(|(found, expected)| {
                    assert_close(found, expected, importance.error.min(1e-9))
                });
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_measure_equals_enumeration(case in any_case(piece())) {
        check(&case);
    }

    #[test]
    fn shared_parts_and_those_that_need_them_equal_enumeration(
        case in prop_oneof![sharing_case(), nested_sharing_case()],
    ) {
        check(&case);
    }

    #[test]
    fn parts_inside_copies_of_a_block_equal_enumeration(
        pieces in prop::collection::vec(piece(), 3),
    ) {
        let [a, b, c] = [0, 1, 2].map(|index| pieces[index].fields());
        let yaml = format!(
            "blocks: {{pair: {{kind: parallel, components: [{{name: a, {a}}}, {{name: b, {b}}}]}}}}
system: {{kind: k-out-of-n, k: 2, components: [{{name: x, block: pair, count: 2}}, {{{c}}}]}}"
        );
        let parts = ["x[1]/a", "x[1]/b", "x[2]/a", "x[2]/b", "#3"]
            .into_iter()
            .zip([0, 1, 0, 1, 2])
            .map(|(name, index)| (name.into(), pieces[index].clone()))
            .collect();
        check(&Case {
            yaml,
            parts,
            works: std::sync::Arc::new(|up| {
                [up[0] || up[1], up[2] || up[3], up[4]]
                    .iter()
                    .filter(|up| **up)
                    .count()
                    >= 2
            }),
        });
    }

    #[test]
    fn a_conditioned_part_gives_the_same_results_as_a_pass(
        case in any_case(piece()),
        pick in any::<prop::sample::Index>(),
    ) {
        let evaluator = evaluator(&case.yaml);
        let control = Control::default();
        let members: Vec<_> = evaluator.system.members().collect();
        let member = pick.get(&members);
        let conditioned = Conditioned::new(
            &evaluator,
            vec![crate::model::EventId(
                member.cell * evaluator.system.table.width() + member.slot,
            )],
            &control,
        )
        .unwrap();
        if let Some(found) = conditioned.with_part(&evaluator.system.table.parts.get(member.part()))
        {
            assert_outcomes_close(&found, &evaluator.outcome(&control).unwrap(), 1e-11);
        }
    }
}

#[test]
fn large_systems_match_closed_forms() {
    // For 980-out-of-1000 at q = 1e-5, B = C(999, 20) q^20 p^979.
    let choose = (0..20).fold(1.0, |product, index| {
        product * f64::from(999 - index) / f64::from(index + 1)
    });
    let rows = importances(
        "system: {kind: k-out-of-n, k: 980, components: [{q: 1e-5, mu: 1, count: 1000}]}",
    );
    assert_close(
        rows[500].1.birnbaum(),
        choose * 1e-100 * (979.0 * (-1e-5f64).ln_1p()).exp(),
        1e-9,
    );
    assert_close(
        rows.iter().fold(Wide::ZERO, |sum, (_, importance)| {
            sum + importance.frequency_share().unwrap()
        }),
        1.0,
        1e-9,
    );

    // One weak node carries nearly all of a long ladder's unavailability.
    let ladder = |node: &str| {
        format!(
            "system: {{kind: ladder, defaults: {{edge: {{q: 1e-9, mu: 1}}}}, cells: [{{count: 900}}, {{T: {node}}}]}}"
        )
    };
    let rows = importances(&ladder("{q: 0.01, mu: 1}"));
    assert_close(
        rows.last().unwrap().1.rrw().unwrap(),
        outcome(&ladder("0.99")).down / outcome(&ladder("1")).down,
        1e-9,
    );

    assert!(
        importances("system: {kind: parallel, components: [{p: 0.9, mu: 1, count: 1000}]}")
            .iter()
            .all(|(_, importance)| importance.rrw() == Some(Wide::INFINITY))
    );
}

#[test]
fn ranking_keeps_the_model_order_of_equal_parts() {
    let evaluator = evaluator(
        "system: {kind: series, defaults: {mu: 1}, components: [{p: 0.99, count: 30}, {name: weak, p: 0.9}]}",
    );
    let ranked = ranking::ranked(&evaluator, 1, 3, &Control::default()).unwrap();
    assert_eq!(
        ranked
            .iter()
            .map(|part| part.name.as_str())
            .collect::<Vec<_>>(),
        ["weak", "#1", "#2"]
    );
}
