//! These tests check a row with `required` against a block of that row, a closed form and a
//! published value.

use crate::analysis::{cuts, importance};
use crate::testing::{assert_close, assert_outcomes_close, failure, outcome, study};

const AROUND: &str = "shared: {feed: {p: 0.9, mu: 1}}
blocks:
  pair: {kind: series, components: [{name: x, p: 0.8, mu: 2}, {p: 0.7, mu: 1, needs: feed}]}";

#[test]
fn a_row_with_required_equals_a_k_out_of_n_block_of_that_row() {
    let systems = [
        "{kind: parallel, components: [{p: 0.5, mu: 1, needs: feed}, {ROW}]}",
        "{kind: k-out-of-n, k: 2, components: [{ROW}, {p: 0.5, mu: 1, count: 2}]}",
        "{kind: consecutive, k: 2, components: [{p: 0.5, mu: 1}, {ROW}, {p: 0.6, mu: 1}]}",
        "{kind: network, terminals: all, edges: [{from: A, to: B, ROW}, {from: A, to: B, p: 0.5, mu: 1}]}",
    ];
    let rows = [
        "p: 0.8, mu: 2",
        "p: 0.8, mu: 2, beta: 0.1",
        "p: 0.8, mu: 2, beta: 0.1, needs: feed",
        "block: pair",
        "shared: feed",
    ];
    for (system, row) in systems.iter().flat_map(|own| rows.map(|row| (own, row))) {
        for required in 1..=3 {
            let on_the_row =
                system.replace("ROW", &format!("{row}, count: 3, required: {required}"));
            let block =
                format!("{{kind: k-out-of-n, k: {required}, components: [{{{row}, count: 3}}]}}");
            let as_a_block = system.replace("ROW", "block: group");
            assert_outcomes_close(
                &outcome(&format!("{AROUND}\nsystem: {on_the_row}")),
                &outcome(&format!("{AROUND}\n  group: {block}\nsystem: {as_a_block}")),
                1e-13,
            );
        }
    }
}

#[test]
fn spares_give_the_binomial_sum_and_the_value_of_the_markov_process() {
    let chillers = "system: {kind: series, components: [{p: 0.9, mu: 1, count: 5, required: 4}]}";
    assert_close(
        outcome(chillers).up,
        0.9f64.powi(5) + 0.5 * 0.9f64.powi(4),
        1e-14,
    );
    let found = outcome(
        "shared: {feed: {lambda: 0.02, mu: 0.25}}
system: {kind: parallel, defaults: {lambda: 0.05, mu: 1}, components:
  [{count: 3, required: 2, beta: 0.05}, {count: 2, required: 1, needs: feed}]}",
    );
    assert_close(found.down, 6.445_173_893_230_55e-4, 1e-13);
    assert_close(found.frequency.unwrap(), 1.275_632_051_263_53e-3, 1e-13);
}

#[test]
fn the_copies_keep_their_names() {
    let model = "blocks: {train: {kind: series, components: [{name: ups, p: 0.9}]},
  hall: {kind: series, components: [{name: fan, p: 0.9, count: 2, required: 1, beta: 0.1}]}}
system: {kind: series, components: [{name: A, block: hall}, {name: B, block: train, count: 2, required: 1}]}";
    study(model, |study| {
        let mut names = Vec::new();
        importance::each(study.evaluator, study.control, |part, _| {
            names.push(part.name());
            Ok(())
        })
        .unwrap();
        assert_eq!(
            names,
            [
                "A/fan[1]",
                "A/fan[2]",
                "A/fan[common]",
                "B[1]/ups",
                "B[2]/ups"
            ]
        );
        let found = cuts::cuts(study, None, None).unwrap().likeliest;
        assert!(found.iter().any(|cut| cut.parts[0].name == "A/fan[common]"));
    });
}

#[test]
fn required_is_refused_where_it_cannot_hold() {
    for (kind, row, cause) in [
        ("series", "count: 2, required: 3", "raise the count"),
        ("series", "count: 2, required: 0", "required"),
        ("standby", "count: 2, required: 1", "`k` says"),
    ] {
        let error = failure(&format!(
            "system: {{kind: {kind}, components: [{{p: 0.9, mu: 1, {row}}}]}}"
        ));
        assert!(error.contains(cause), "{error}");
    }
}
