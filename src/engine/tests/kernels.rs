//! These tests check the fast paths against the general pass in high precision.

use proptest::prelude::*;

use crate::control::Control;
use crate::engine::methods::kernel::{ladder::Ladder, tilted::Tilted};
use crate::engine::methods::pass::Pass;
use crate::engine::methods::{kernel, transfer};
use crate::engine::precision::{Forward, Precision};
use crate::engine::sensitivity::Sensitivity;
use crate::engine::{Evaluator, Outcome};
use crate::model::{EventId, Mode};
use crate::number::Ring;
use crate::testing::*;

fn precisely(evaluator: &Evaluator, sizes: &[usize]) -> Vec<Outcome> {
    let table = &evaluator.system.table;
    let chain = evaluator.instance.plan.chain(sizes).unwrap();
    let control = Control::default();
    let job = Forward {
        pass: Pass {
            chain: &chain,
            table,
            sizes,
        },
        control: &control,
    };
    Precision::Bits(2048)
        .run(&job, &|part| (&evaluator.instance.values, part))
        .unwrap()
        .into_iter()
        .flatten()
        .collect()
}

fn assert_same_importance(evaluator: &Evaluator, found: &Sensitivity) {
    let truth = transfer::sensitivity(&evaluator.instance, &Control::default()).unwrap();
    for member in evaluator.system.members() {
        let index = member.cell * evaluator.system.table.width() + member.slot;
        assert_close(
            found.birnbaum[index],
            truth.birnbaum[index],
            found.error + truth.error,
        );
    }
    assert!(found.error < 1e-10);
}

fn moderate_piece() -> impl Strategy<Value = Piece> {
    piece().prop_filter("within the ladder kernel's range", |piece| {
        !piece.q.contains("e-") || number(&piece.q) > number("1e-14")
    })
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_ladder_kernel_equals_the_pass(
        cells in prop::collection::vec((prop::collection::vec(moderate_piece(), 5), 2..6usize), 1..8),
        nodes in any::<bool>(),
        to_s in any::<bool>(),
    ) {
        let row = |(pieces, count): &(Vec<Piece>, usize)| {
            let slots =
                ["a", "b", "c", "S", "T"]
                    .iter()
                    .zip(pieces)
                    .take(if nodes { 5 } else { 3 });
            format!(
                "{{count: {count}{}}}",
                slots
                    .map(|(slot, piece)| format!(", {slot}: {{{}}}", piece.fields()))
                    .collect::<String>()
            )
        };
        let rows: Vec<String> = cells.iter().map(row).collect();
        let evaluator = evaluator(&format!(
            "system: {{kind: ladder, terminal: {}, cells: [{}]}}",
            if to_s { "S" } else { "T" },
            rows.join(", ")
        ));
        let kernel = Ladder::of(&evaluator.system, &evaluator.instance.values).unwrap();
        let control = Control::default();
        let sizes = [
            1,
            evaluator.system.table.cells(),
            evaluator.system.table.cells() + 3,
        ];
        let outcomes = kernel.outcomes(&sizes, &control).unwrap();
        let birnbaum = kernel.birnbaum(&control).unwrap();
        // Very rarely the states drift too far apart, and the kernel declines.
        prop_assume!(outcomes.is_some() && birnbaum.is_some());
        for (found, truth) in outcomes.unwrap().iter().zip(precisely(&evaluator, &sizes)) {
            assert_outcomes_close(found, &truth, found.error + truth.error);
        }
        assert_same_importance(&evaluator, &birnbaum.unwrap());
    }

    #[test]
    fn the_tilted_kernel_equals_the_pass(
        rows in prop::collection::vec((piece(), 1..12usize), 2..14),
        share in 0.0..1.0f64,
        counts_working in any::<bool>(),
    ) {
        let n: usize = rows.iter().map(|(_, count)| count).sum();
        let k = 1 + (share * n as f64) as usize;
        let mode = if counts_working { Mode::G } else { Mode::F };
        let rows: Vec<String> = rows
            .iter()
            .map(|(piece, count)| format!("{{count: {count}, {}}}", piece.fields()))
            .collect();
        let evaluator = evaluator(&format!(
            "system: {{kind: k-out-of-n, k: {k}, mode: {mode:?}, components: [{}]}}",
            rows.join(", ")
        ));
        let truth = precisely(&evaluator, &[n])[0];
        let control = Control::default();
        match Tilted::new(
            k,
            mode,
            &evaluator.system.table,
            n,
            &evaluator.instance.values,
            &control,
        )
        .unwrap()
        {
            Some(kernel) => {
                assert_outcomes_close(
                    &kernel.outcome(),
                    &truth,
                    kernel.outcome().error + truth.error,
                );
                assert_same_importance(&evaluator, &kernel.birnbaum(&control).unwrap());
            }
            None => prop_assert!(truth.up.is_zero() || truth.down.is_zero()),
        }
    }
}

#[test]
fn a_long_ladder_of_different_cells_keeps_a_tiny_availability() {
    let rows: String = (0..3000)
        .map(|cell| {
            format!(
                ", {{a: 0.{}, b: 0.3, c: 0.{}}}",
                300 + cell % 97,
                200 + cell % 89
            )
        })
        .collect();
    let evaluator = evaluator(&format!(
        "system: {{kind: ladder, defaults: {{edge: {{p: 0.5, mu: 1}}}}, cells: [{{}}{rows}]}}"
    ));
    let found = evaluator.outcome(&Control::default()).unwrap();
    let control = Control::default();
    assert!(found.up.log10() < -1000.0);
    assert_outcomes_close(&found, &precisely(&evaluator, &[3001])[0], 1e-11);
    assert_same_importance(
        &evaluator,
        &kernel::sensitivity(&evaluator.instance, &control)
            .unwrap()
            .unwrap(),
    );
}

#[test]
fn a_dominant_link_is_found_in_either_half_of_a_long_ladder() {
    for before in [100, 500] {
        let ladder = |link: &str| {
            let after = 600 - before;
            format!(
                "system: {{kind: ladder, defaults: {{edge: {{q: 1e-9, mu: 1}}}}, cells: [{{}}, {{count: {before}}}, {{a: {link}, c: 0}}, {{count: {after}}}]}}"
            )
        };
        let found = kernel::sensitivity(&evaluator(&ladder("0.99")).instance, &Control::default())
            .unwrap()
            .unwrap();
        // The missing link beside it is dominant too.
        assert_eq!(found.improved.len(), 2);
        assert_close(
            found.improved[&EventId(5 * (before + 1))],
            outcome(&ladder("1")).down,
            1e-11,
        );
    }
}

#[test]
fn the_ladder_kernel_declines_states_that_drift_apart_and_the_pass_takes_over() {
    // Without rungs the top rail fades to 1e-1806 of the bottom one, and at the end only it counts.
    let yaml = "system: {kind: ladder, terminal: S, defaults: {edge: 0}, cells: [{b: 1}, {a: {p: 0.5, mu: 1}, c: 1, count: 6000}]}";
    let evaluator = evaluator(yaml);
    assert_eq!(
        Ladder::of(&evaluator.system, &evaluator.instance.values)
            .unwrap()
            .outcomes(&[6001], &Control::default())
            .unwrap(),
        None
    );
    assert_close(
        outcome(yaml).up,
        crate::number::Wide::from(0.5).power(6000),
        1e-14,
    );
}

#[test]
fn a_thousand_different_components_keep_eleven_digits() {
    let rows: Vec<String> = (0..1000)
        .map(|index| format!("{{q: {}e-5, mu: {}}}", 1 + index * 7 % 911, 1 + index % 5))
        .collect();
    for head in [
        "k-out-of-n, k: 960",
        "consecutive, k: 30",
        "series",
        "consecutive, k: 6, circular: true",
    ] {
        let evaluator = evaluator(&format!(
            "system: {{kind: {head}, components: [{}]}}",
            rows.join(", ")
        ));
        assert_outcomes_close(
            &evaluator.outcome(&Control::default()).unwrap(),
            &precisely(&evaluator, &[1000])[0],
            1e-11,
        );
    }
}
